/* All of a job's side layers, and the core's extras. */
#ifndef VF_GDAL_JOBS_SIDE_INPUTS_H
#define VF_GDAL_JOBS_SIDE_INPUTS_H

#include "core/model/extras.h"
#include "gdal/read/side_layer.h"

/* Starts zeroed; vf_side_inputs_free accepts it after a failure too. */
typedef struct vf_side_inputs {
    vf_side_layers of[VF_SIDE_KINDS];
    vorofit_extras extras; /* borrows from those */
    /* As in vf_input, for the lines that bend most. */
    double bend;
    bool follows_edges;
} vf_side_inputs;

/* Reads the kinds that the job takes, which is a VOROFIT_FOR_..., in the input's CRS, and chains
 * their origins to the input's. Old sites are left to old_sites.h, since they come before the
 * source. With `edges_as_drawn`, reprojected edges are not followed, whatever the tolerance. */
bool vf_side_inputs_read(vf_run *run, const vorofit_options *options, unsigned job,
                         bool edges_as_drawn, vf_input *input, vf_side_inputs *side);
void vf_side_inputs_free(vf_side_inputs *side);

/* Whether sites with these stored options were fitted to lines that were not followed. */
bool vf_side_inputs_were_as_drawn(char **stored);

/* The index of what each of `count` FIDs names: -1 for null, and one that nothing has for an
 * unknown FID, which the verifier rejects. The caller frees them. */
int32_t *vf_indices_named(vf_run *run, const int64_t *names, size_t count, const int64_t *fids,
                          size_t fid_count);

#endif

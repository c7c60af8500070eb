/* The side layers of a fit or a verification, --keep-points and --lines, as the core's extras. */
#ifndef VF_GDAL_JOBS_SIDE_INPUTS_H
#define VF_GDAL_JOBS_SIDE_INPUTS_H

#include "core/model/extras.h"
#include "gdal/read/side_layer.h"

/* Starts zeroed; vf_side_inputs_free accepts it after a failure too. */
typedef struct vf_side_inputs {
    vf_points points;
    vf_side_lines lines;
    vorofit_extras extras; /* borrows from those two */
    /* As in vf_input, for the lines that bend most. */
    double bend;
    bool follows_edges;
} vf_side_inputs;

/* Reads them in the input's CRS, and chains their origins to the input's. With `edges_as_drawn`,
 * reprojected lines are not followed, whatever the tolerance. */
bool vf_side_inputs_read(vf_run *run, const vorofit_options *options, bool edges_as_drawn,
                         vf_input *input, vf_side_inputs *side);
void vf_side_inputs_free(vf_side_inputs *side);

/* Refuses OPTION-layer, OPTION-where or OPTION-srs without the option itself. */
bool vf_side_option_check(vf_run *run, const vorofit_options *options, const char *option);

/* Adds to a site layer's stored options what it was fitted with; returns the list. */
char **vf_side_inputs_store(const vf_side_inputs *side, char **stored);

/* Whether sites with these stored options were fitted to lines that were not followed. */
bool vf_side_inputs_were_as_drawn(char **stored);

/* Gives notice of those that the sites were fitted with, and that the options leave out. */
void vf_side_inputs_note_missing(vf_run *run, const vorofit_options *options, char **stored);

/* The index of what each of `count` FIDs names: -1 for null, and one that nothing has for an
 * unknown FID, which the verifier rejects. The caller frees them. */
int32_t *vf_indices_named(vf_run *run, const int64_t *names, size_t count, const int64_t *fids,
                          size_t fid_count);

#endif

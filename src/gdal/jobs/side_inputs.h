/* All of a job's side layers, and the core's extras. */
#ifndef VF_GDAL_JOBS_SIDE_INPUTS_H
#define VF_GDAL_JOBS_SIDE_INPUTS_H

#include "core/model/extras.h"
#include "gdal/read/side_layer.h"
#include "gdal/write/geocoder.h"

/* Starts zeroed; vf_side_inputs_free accepts it after a failure too. */
typedef struct vf_side_inputs {
    vf_side_layers of[VF_SIDE_KINDS];
    vorofit_extras extras;        /* borrows from those */
    vf_following following;       /* of these and the source, in metres */
    bool has_curves;              /* any of them, which were followed */
    VF_LIST(char *) match_values; /* the kept points', then the polygons' */
} vf_side_inputs;

/* Reads the kinds that the job takes, which is a VOROFIT_FOR_..., in the input's CRS, and chains
 * their origins to the input's. Old sites are left to old_sites.h, since they come before the
 * source. `edges` is NULL for the options' own rules. */
bool vf_side_inputs_read(vf_run *run, const vorofit_options *options, unsigned job,
                         const vf_edge_rules *edges, vf_input *input, vf_side_inputs *side);
void vf_side_inputs_free(vf_side_inputs *side);

/* The map of the options' schema, from the fields of the source and the kept points. */
bool vf_side_inputs_map(vf_run *run, const vorofit_options *options, const vf_input *input,
                        const vf_side_inputs *side, vf_map *map);

/* Gives the extras the values of --keep-points-match, or of the match that a schema's map implies.
 * The map is zeroed if there is no schema. */
bool vf_side_inputs_match(vf_run *run, const vorofit_options *options, const vf_map *map,
                          vf_input *input, vf_side_inputs *side);

/* vf_options_settings_in, with what following all the layers' edges asks. */
bool vf_side_inputs_settings(vf_run *run, const vorofit_options *options, const vf_input *input,
                             const vf_side_inputs *side, vf_settings *settings);

/* The index of what each of `count` FIDs names: -1 for null, and one that nothing has for an
 * unknown FID, which the verifier rejects. The caller frees them. */
int32_t *vf_indices_named(vf_run *run, const int64_t *names, size_t count, const int64_t *fids,
                          size_t fid_count);

#endif

/* The survey: each chunk of the layer is repaired once, whole polygons at a time, and a sample of
 * its edges is taken for the plan. */
#ifndef VF_TILES_SURVEY_H
#define VF_TILES_SURVEY_H

#include "core/tiles/figures.h"
#include "core/tiles/packet.h"

/* The first section of a packet "sample". The second has the middles of the sampled edges. */
typedef struct vf_survey {
    vf_tile_figures figures;
    vf_box box;
    bool is_lines;
} vf_survey;

/* One edge in this many is sampled, which leaves a few hundred for each tile. */
static inline int64_t vf_sample_stride(int64_t tile_edges) {
    return tile_edges / 256 + 1;
}

bool vf_survey_chunk(vf_run *run, const vf_store *store, int64_t chunk,
                     const vorofit_shapes *shapes, int64_t first_feature, int64_t tile_edges,
                     const vf_settings *settings);

#endif

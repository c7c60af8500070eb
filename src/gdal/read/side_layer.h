/* Side layers: what an option names beside the source, read in the fit's CRS. Each kind is a row
 * of VF_SIDE_LAYERS, in core/options/layer_kinds.h. */
#ifndef VF_GDAL_READ_SIDE_LAYER_H
#define VF_GDAL_READ_SIDE_LAYER_H

#include "gdal/read/input.h"

typedef struct vf_side_shapes {
    VF_LIST(vf_input) layers; /* one for each value of the option */
    vorofit_shapes shapes;    /* all their features in turn; `ids` are their FIDs */
    vf_new_shapes arrays;     /* what `shapes` borrows */
    VF_LIST(int64_t) ids;
} vf_side_shapes;

/* All the layers of one kind. What the kind does not want, or no option names, stays zeroed. */
typedef struct vf_side_layers {
    vf_side_shapes polygons, lines;
    /* All the layers' points in turn, with their fields joined by name, and the first one's origin.
     * A feature that is no point, or has no place in the fit's CRS, is NaN. */
    vf_points points;
    VF_LIST(vf_origin) later_points;
    VF_LIST(size_t) point_ends; /* per layer: the number of points up to its end */
} vf_side_layers;

/* Reads every value of the option of the request's kind, as its path. Free after a failure too. */
bool vf_side_read(vf_run *run, const vf_read_request *request, vf_side_layers *side);
void vf_side_free(vf_side_layers *side);

/* Chains the origins of all its layers to `first`. */
void vf_side_chain(vf_side_layers *side, vf_origin *first);

/* Refuses the kind's flags for a layer, a filter and so on, unless it has just one dataset. */
bool vf_check_naming(vf_run *run, const vorofit_options *options, const vf_layer_kind *kind,
                     int datasets);

static inline size_t vf_side_first_point(const vf_side_layers *side, size_t layer) {
    return layer > 0 ? side->point_ends.at[layer - 1] : 0;
}

/* The layer of a feature of `shapes`. *feature becomes its index there, and its row. */
static inline const vf_input *vf_side_layer_of(const vf_side_shapes *side, size_t *feature) {
    const vf_input *layer = side->layers.at;
    while (*feature >= layer->shapes.feature_count)
        *feature -= layer++->shapes.feature_count;
    return layer;
}

#endif

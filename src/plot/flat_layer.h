/* A flat layer: a layer's fields and outlines as plain arrays, which take a tenth of the memory of
 * its features. */
#ifndef VF_PLOT_FLAT_LAYER_H
#define VF_PLOT_FLAT_LAYER_H

#include "core/base/text.h"
#include "core/geom/vec.h"
#include "vorofit/grid.h"

/* Starts zeroed, and owns all that it points to. */
typedef struct vf_flat_layer {
    size_t row_count;
    VF_LIST(vorofit_field) fields;
    VF_LIST(vf_vec2) points; /* each line or closed ring is followed by a NaN */
    VF_LIST(size_t) first;   /* per row, and one more: where its points start */
} vf_flat_layer;

/* A mesh's layers. Those that it lacks are empty. */
typedef enum vf_mesh_layer {
    VF_CELL_LAYER,
    VF_POINT_LAYER,
    VF_REACH_LAYER,
    VF_FACE_LAYER,
    VF_MESH_LAYERS
} vf_mesh_layer;

const char *vf_mesh_layer_name(vf_mesh_layer layer);

/* Whether a field's name is the wanted one, or what a shapefile keeps of it. */
bool vf_field_is_named(const char *name, const char *wanted);

/* Whether it is one that every mesh gives its cells. Those hold numbers. */
bool vf_is_own_cell_field(const char *name);

/* The first field of that name, or NULL. */
const vorofit_field *vf_flat_field(const vf_flat_layer *layer, const char *name);

/* NULL for a null. A number is written into `digits`. */
const char *vf_field_text(const vorofit_field *field, size_t row, vf_digits *digits);

/* Whether two rows have the same value, or are both null. */
static inline bool vf_field_agrees(const vorofit_field *field, size_t a, size_t b) {
    return field->values[a] == field->values[b] ||
           (isnan(field->values[a]) && isnan(field->values[b]));
}

/* Whether a segment runs from point i to the next. */
static inline bool vf_flat_has_segment(const vf_flat_layer *layer, size_t i) {
    return !isnan(layer->points.at[i].x) && !isnan(layer->points.at[i + 1].x);
}

void vf_field_free_labels(vorofit_field *field);
void vf_flat_layer_free(vf_flat_layer *layer);

#endif

#include "plot/flat_layer.h"

#include <string.h>

#include "core/model/mesh.h"

#define SHAPEFILE_NAME 10 /* bytes */

const char *vf_mesh_layer_name(vf_mesh_layer layer) {
    static const char *const names[VF_MESH_LAYERS] = {"cells", "points", "reaches", "faces"};
    return names[layer];
}

bool vf_field_is_named(const char *name, const char *wanted) {
    return vf_text_equal_up_to(name, wanted,
                               strlen(name) == SHAPEFILE_NAME ? SHAPEFILE_NAME : SIZE_MAX);
}

bool vf_is_own_cell_field(const char *name) {
    static const char *const names[] = {"cell_no", "src_fid", "point_fid",
                                        "site_x",  "site_y",  "cell_area"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (vf_field_is_named(name, names[i]))
            return true;
    for (vf_quality_kind kind = 0; kind < VF_QUALITY_KINDS; kind++)
        if (vf_field_is_named(name, vf_quality_name(kind)))
            return true;
    return false;
}

const vorofit_field *vf_flat_field(const vf_flat_layer *layer, const char *name) {
    for (size_t f = 0; f < layer->fields.count; f++)
        if (vf_field_is_named(layer->fields.at[f].name, name))
            return &layer->fields.at[f];
    return NULL;
}

const char *vf_field_text(const vorofit_field *field, size_t row, vf_digits *digits) {
    double value = field->values[row];
    if (isnan(value))
        return NULL;
    if (field->labels)
        return field->labels[(size_t)value];
    *digits = vf_text_exact(value);
    return digits->text;
}

void vf_field_free_labels(vorofit_field *field) {
    for (size_t i = 0; i < field->label_count; i++)
        free((void *)field->labels[i]);
    free((void *)field->labels);
    field->labels = NULL;
    field->label_count = 0;
}

void vf_flat_layer_free(vf_flat_layer *layer) {
    for (size_t f = 0; f < layer->fields.count; f++) {
        vorofit_field *field = &layer->fields.at[f];
        vf_field_free_labels(field);
        free((void *)field->name);
        free((void *)field->values);
    }
    free(layer->fields.at);
    free(layer->points.at);
    free(layer->first.at);
    *layer = (vf_flat_layer){0};
}

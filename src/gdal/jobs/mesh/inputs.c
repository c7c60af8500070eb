/* Reading a mesh's layers, and the sizes that --size-field gives their features. */
#include "gdal/jobs/mesh/mesh_job.h"

#include "gdal/crs/crs.h"

typedef struct size_reader {
    vf_run *run;
    const char *field;
    bool is_found; /* in any layer */
} size_reader;

/* NaN for a null, an empty text, a zero, or a layer without the field. */
static double size_in_row(size_reader *reader, const vf_table *table, size_t row,
                          const vf_origin *origin, int64_t fid) {
    int field = table->fields ? OGR_FD_GetFieldIndex(table->fields, reader->field) : -1;
    reader->is_found |= field >= 0;
    double size = NAN;
    if (field >= 0 && (!vf_table_number(table, row, field, &size) || size < 0))
        vf_record_failure(reader->run, VOROFIT_ERROR_INPUT,
                          "in '%s', feature %lld has the %s '%.40s'; a size is a number above 0 "
                          "in the mesh's units, or empty",
                          vf_show(origin->path).text, (long long)fid, reader->field,
                          OGR_F_GetFieldAsString(table->rows.at[row], field));
    return size > 0 ? size : NAN;
}

/* These two fill `sizes`, and give the place after the last. */
static double *put_sizes(size_reader *reader, const vf_input *layer, double *sizes) {
    for (size_t f = 0; sizes && f < layer->shapes.feature_count; f++)
        *sizes++ = size_in_row(reader, &layer->table, f, &layer->origin, layer->shapes.ids[f]);
    return sizes;
}

static double *put_point_sizes(size_reader *reader, const vf_side_layers *side, size_t layer,
                               double *sizes) {
    const vf_points *points = &side->points;
    const vf_origin *origin = layer > 0 ? &side->later_points.at[layer - 1] : &points->origin;
    for (size_t p = vf_side_first_point(side, layer); sizes && p < side->point_ends.at[layer]; p++)
        *sizes++ =
            size_in_row(reader, &points->table, (size_t)points->row[p], origin, points->fid[p]);
    return sizes;
}

static double *sizes_of_layers(size_reader *reader, const vf_input *layers, size_t layer_count) {
    size_t count = 0;
    for (size_t i = 0; i < layer_count; i++)
        count += layers[i].shapes.feature_count;
    double *sizes = VF_NEW(reader->run, double, count), *next = sizes;
    for (size_t i = 0; i < layer_count; i++)
        next = put_sizes(reader, &layers[i], next);
    return sizes;
}

static double *sizes_to_refine_to(size_reader *reader, const vf_mesh_inputs *in, size_t layer) {
    const vf_side_layers *side = &in->side.of[VF_REFINEMENTS];
    const vorofit_refinement *own = &in->refinements.at[layer];
    double *sizes =
        VF_NEW(reader->run, double,
               own->polygons.feature_count + own->lines.feature_count + own->point_count);
    double *next = put_sizes(reader, &side->polygons.layers.at[layer], sizes);
    put_point_sizes(reader, side, layer, put_sizes(reader, &side->lines.layers.at[layer], next));
    return sizes;
}

static bool read_sizes(vf_run *run, const char *field, vf_mesh_inputs *in) {
    size_reader reader = {run, field, false};
    const vf_side_shapes *lines = &in->side.of[VF_LINES].lines,
                         *rivers = &in->side.of[VF_RIVERS].lines;
    const vf_side_layers *kept = &in->side.of[VF_KEPT_POINTS];
    in->sizes[VOROFIT_MESH_ZONES] = sizes_of_layers(&reader, &in->zones, 1);
    in->sizes[VOROFIT_MESH_LINES] = sizes_of_layers(&reader, lines->layers.at, lines->layers.count);
    in->sizes[VOROFIT_MESH_RIVERS] =
        sizes_of_layers(&reader, rivers->layers.at, rivers->layers.count);
    double *next = in->sizes[VOROFIT_MESH_POINTS] = VF_NEW(run, double, kept->points.count);
    for (size_t i = 0; i < kept->point_ends.count; i++)
        next = put_point_sizes(&reader, kept, i, next);
    for (size_t i = 0; i < in->overlays.count; i++)
        in->overlays.at[i].sizes =
            sizes_of_layers(&reader, &in->side.of[VF_OVERLAYS].polygons.layers.at[i], 1);
    for (size_t i = 0; i < in->refinements.count; i++)
        in->refinements.at[i].sizes = sizes_to_refine_to(&reader, in, i);
    for (int input = 0; input < VF_MESH_INPUTS; input++)
        in->side.extras.sizes[input] = in->sizes[input];
    return !vf_failed(run) &&
           (reader.is_found || vf_fail(run, VOROFIT_ERROR_INPUT,
                                       "--size-field: none of the layers has a field '%s'; with "
                                       "-select, name it there too",
                                       field));
}

static bool list_layers(vf_run *run, vf_mesh_inputs *in) {
    const vf_side_shapes *overlays = &in->side.of[VF_OVERLAYS].polygons;
    const vf_side_layers *side = &in->side.of[VF_REFINEMENTS];
    for (size_t i = 0; i < overlays->layers.count; i++)
        if (!VF_PUSH(run, in->overlays, (vorofit_overlay){overlays->layers.at[i].shapes, NULL}))
            return false;
    for (size_t i = 0; i < side->point_ends.count; i++) {
        size_t first = vf_side_first_point(side, i), count = side->point_ends.at[i] - first;
        vorofit_refinement layer = {side->polygons.layers.at[i].shapes,
                                    side->lines.layers.at[i].shapes,
                                    count > 0 ? &side->points.xy[first].x : NULL, count, NULL};
        if (!VF_PUSH(run, in->refinements, layer))
            return false;
    }
    vorofit_extras *extras = &in->side.extras;
    extras->overlays = in->overlays.at;
    extras->overlay_count = in->overlays.count;
    extras->refinements = in->refinements.at;
    extras->refinement_count = in->refinements.count;
    return true;
}

static bool refuse_degrees(vf_run *run, const vorofit_options *options, const vf_input *zones) {
    if (vf_option_is_set(options, "t_srs"))
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "-t_srs gives longitude and latitude, where cells would have no true shape; "
                       "name a projected CRS, or give -t_srs auto");
    bool is_on_globe = vf_box_magnitude(zones->extent) <= 360;
    return vf_fail(run, VOROFIT_ERROR_INPUT,
                   "'%s' is in longitude and latitude, where cells would have no true shape; "
                   "project it with -t_srs, for example -t_srs auto%s",
                   vf_show(zones->origin.path).text,
                   is_on_globe ? "" : ", or name its true CRS with -a_srs");
}

bool vf_mesh_inputs_read(vf_run *run, const vf_read_request *zones, const vorofit_options *options,
                         vf_mesh_inputs *inputs) {
    vf_read_request polygons = *zones;
    polygons.wanted = VF_WANT_POLYGONS;
    if (!vf_input_read(run, &polygons, &inputs->zones))
        return false;
    OGRSpatialReferenceH srs = inputs->zones.srs;
    if (vf_crs_degrees_per_unit(srs) > 0)
        return refuse_degrees(run, options, &inputs->zones);
    if (!vf_side_inputs_read(run, options, VOROFIT_FOR_MESH, NULL, &inputs->zones, &inputs->side))
        return false;
    const char *field = vf_option_text(options, "size-field");
    return list_layers(run, inputs) && (!field || read_sizes(run, field, inputs));
}

void vf_mesh_inputs_free(vf_mesh_inputs *inputs) {
    for (int input = 0; input < VF_MESH_INPUTS; input++)
        free(inputs->sizes[input]);
    for (size_t i = 0; i < inputs->overlays.count; i++)
        free((void *)inputs->overlays.at[i].sizes);
    for (size_t i = 0; i < inputs->refinements.count; i++)
        free((void *)inputs->refinements.at[i].sizes);
    free(inputs->overlays.at);
    free(inputs->refinements.at);
    vf_side_inputs_free(&inputs->side);
    vf_input_free(&inputs->zones);
}

#include "gdal/jobs/outputs/picture.h"

#include <cpl_conv.h>
#include <cpl_string.h>

bool vf_picture_draw(vf_target *target, const vf_scene *scene) {
    vf_plot_format format;
    return vf_plot_format_of(target->run, target->path, &format) && vf_target_stream(target) &&
           vf_plot_write(target->run, scene, format, target->stream);
}

/* The fewest digits that read back as the number. GDAL would pad it to its field's precision. */
static const char *real_text(double value, bool is_single) {
    for (int digits = is_single ? 6 : 15; digits < 17; digits++) {
        const char *text = CPLSPrintf("%.*g", digits, value);
        if (is_single ? (float)CPLAtof(text) == (float)value : CPLAtof(text) == value)
            return text;
    }
    return CPLSPrintf("%.17g", value);
}

const char *vf_picture_field_text(OGRFeatureH feature, int field) {
    OGRFieldDefnH definition = OGR_F_GetFieldDefnRef(feature, field);
    if (!OGR_F_IsFieldSetAndNotNull(feature, field))
        return NULL;
    if (OGR_Fld_GetType(definition) == OFTInteger && OGR_Fld_GetSubType(definition) == OFSTBoolean)
        return OGR_F_GetFieldAsInteger(feature, field) ? "true" : "false";
    if (OGR_Fld_GetType(definition) == OFTReal)
        return real_text(OGR_F_GetFieldAsDouble(feature, field),
                         OGR_Fld_GetSubType(definition) == OFSTFloat32);
    return OGR_F_GetFieldAsString(feature, field);
}

static const char *table_text(const void *data, int64_t row, int field) {
    const vf_table *table = data;
    return row < 0 ? OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(table->fields, field))
                   : vf_picture_field_text(table->rows.at[row], field);
}

vf_attributes vf_picture_attributes(const vf_table *table) {
    return (vf_attributes){table->rows.count, vf_table_field_count(table), table_text, table};
}

static int64_t *point_fids_of(vf_run *run, const vorofit_result *result) {
    int64_t *fids = result->site_point ? VF_NEW(run, int64_t, result->fit.sites.count) : NULL;
    for (size_t i = 0; fids && i < result->fit.sites.count; i++)
        fids[i] = result->site_point[i] == VF_NO_POINT
                      ? VF_NULL_ID
                      : result->source.points.ids[result->site_point[i]];
    return fids;
}

static bool draw_fit(vf_target *target, const vorofit_result *result, const vf_input *input,
                     const vf_table *points) {
    const vorofit_shapes *shapes = &result->source.shapes;
    int64_t *point_fids = point_fids_of(target->run, result);
    vf_scene scene = {.title = input && input->origin.name ? input->origin.name : "sites",
                      .metric = result->settings.metric,
                      .sites = result->fit.sites,
                      .feature_count = shapes->feature_count,
                      .ids = shapes->ids,
                      .shapes = shapes,
                      .lines = result->source.lines ? &result->source.lines->shapes : NULL,
                      .role = result->site_role,
                      .point_fid = point_fids,
                      .circles = result->fit.circles.at,
                      .circle_count = result->fit.circles.count};
    if (input && vf_table_field_count(&input->table) > 0) {
        scene.attributes = vf_picture_attributes(&input->table);
        scene.row = scene.sites.feature;
    }
    if (points && vf_table_field_count(points) > 0) {
        scene.point_attributes = vf_picture_attributes(points);
        scene.point_row = result->site_point;
    }
    vf_scene_add_counts(&scene, shapes->feature_count, result->source.edge_count);
    vf_scene_add_text(&scene, "method", vorofit_result_label(result, "method"));
    vf_scene_add_tolerance(&scene, result->settings.tolerance, result->reading.units);
    vf_scene_add_text(&scene, "verified", result->verdict.holds ? "yes" : "no");
    bool drawn = !vf_failed(target->run) && vf_picture_draw(target, &scene);
    free(point_fids);
    return drawn;
}

bool vf_picture_draw_result(vf_target *target, const vorofit_result *result) {
    return draw_fit(target, result, NULL, NULL);
}

bool vf_write_fit_picture(const vf_product *product, vf_target *target) {
    return draw_fit(target, product->result, product->input, product->kept_points);
}

/* The picture of Thiessen areas. Each is a feature of the scene, with its row of the layer. */
#include <cpl_string.h>

#include "core/pipeline/thiessen_run.h"
#include "gdal/jobs/outputs/picture.h"

#define OWN_FIELDS 4

static const char *own_text(const vf_product *product, int64_t area, int field) {
    static const char *const names[OWN_FIELDS] = {"src_fid", "zone_fid", "area", "share"};
    const vorofit_thiessen *made = product->areas;
    if (area < 0)
        return names[field];
    if (field >= 2)
        return CPLSPrintf(field == 2 ? "%.10g" : "%.4g",
                          (field == 2 ? made->area : made->share)[area]);
    int32_t row = (field ? made->zone : made->feature)[area];
    const vf_input *layer = field ? product->zones : product->input;
    return row < 0 ? NULL : CPLSPrintf("%lld", (long long)layer->shapes.ids[row]);
}

static const char *area_text(const void *data, int64_t area, int field) {
    const vf_product *product = data;
    if (field < OWN_FIELDS)
        return own_text(product, area, field);
    int past = field - OWN_FIELDS - vf_table_field_count(&product->input->table);
    const vf_table *table = past < 0 ? &product->input->table : &product->zones->table;
    const int32_t *rows = past < 0 ? product->areas->feature : product->areas->zone;
    return area >= 0 && rows[area] < 0
               ? NULL
               : vf_picture_attributes(table).text(table, area < 0 ? -1 : rows[area],
                                                   past < 0 ? field - OWN_FIELDS : past);
}

/* Points are drawn as kept sites. */
static bool add_points(vf_run *run, const vorofit_shapes *points, vf_scene *scene) {
    size_t count = vf_point_count(points);
    uint8_t *role = VF_NEW(run, uint8_t, count);
    scene->role = role;
    scene->sites =
        (vf_sites){count, VF_NEW(run, vf_vec2, count), .feature = VF_NEW(run, int32_t, count)};
    for (size_t i = 0; i < count && !vf_failed(run); i++) {
        scene->sites.xy[i] = ((const vf_vec2 *)points->xy)[i];
        scene->sites.feature[i] = VF_NO_FEATURE;
        role[i] = VOROFIT_ROLE_KEPT;
    }
    return !vf_failed(run);
}

bool vf_write_thiessen_picture(const vf_product *product, vf_target *target) {
    const vorofit_thiessen *made = product->areas;
    const vorofit_result *result = made->result;
    const vorofit_shapes *features = &result->source.shapes;
    size_t count = made->shapes.feature_count;
    int fields = OWN_FIELDS + vf_table_field_count(&product->input->table) +
                 vf_table_field_count(&product->zones->table);
    vf_scene scene = {.title = product->input->origin.name,
                      .metric = result->settings.metric,
                      .feature_count = count,
                      .without_ids = true,
                      .attributes = {count, fields, area_text, product},
                      .areas = &made->shapes,
                      .owner = made->feature,
                      .shapes = made->figures.zones ? &made->zones.shapes : NULL,
                      .lines = made->are_points ? NULL : features};
    vf_scene_add_count(&scene, "features", (int64_t)features->feature_count);
    if (scene.shapes)
        vf_scene_add_count(&scene, "zones", made->figures.zones);
    vf_scene_add_count(&scene, "areas", (int64_t)count);
    vf_scene_add_tolerance(&scene, result->settings.tolerance, result->reading.units);
    vf_scene_add_text(&scene, "verified", result->verdict.holds ? "yes" : "no");
    bool drawn = (!made->are_points || add_points(product->run, features, &scene)) &&
                 vf_picture_draw(target, &scene);
    vf_sites_free(&scene.sites);
    free((void *)scene.role);
    return drawn;
}

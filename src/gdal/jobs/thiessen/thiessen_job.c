#include "gdal/jobs/thiessen/thiessen_job.h"

#include "core/options/ground.h"
#include "gdal/crs/crs.h"
#include "gdal/jobs/outputs/kinds.h"
#include "gdal/read/side_layer.h"

typedef struct job {
    vf_run *run;
    vorofit_options *options; /* the caller's, with the metric that the input decides */
    vf_input features, zones; /* the zones may stay zeroed */
    OGRSpatialReferenceH srs; /* borrowed from one of them */
    vf_settings settings;
    vf_outputs outputs;
    vf_output *layer;
    vorofit_thiessen *made;
} job;

static bool has_zones(const job *j) {
    return j->zones.origin.path != NULL;
}

/* The zones decide the CRS, so that they keep their vertices. */
static bool read_zones(job *j, const char *path) {
    vf_read_request usual = vf_options_read_request(j->options, NULL, NULL);
    vf_read_request request = {
        vf_layer_kind_of(VF_ZONES), j->options,           path,
        .t_srs = usual.t_srs,       .a_srs = usual.a_srs, .need_lonlat = usual.need_lonlat,
        .edges = usual.edges};
    return vf_check_naming(j->run, j->options, request.kind, path != NULL) &&
           (!path ||
            (vf_input_read(j->run, &request, &j->zones) &&
             vf_options_choose_metric(j->run, j->options, VOROFIT_WITH_PLAIN_POINTS, &j->zones)));
}

/* A layer that lacks a CRS takes the other's, unless just one of them could be in degrees. */
static bool check_places(const job *j) {
    vf_box zones = j->zones.extent, features = j->features.extent;
    bool are_apart = !vf_boxes_meet(vf_box_grown(zones, vf_box_size(zones)), features);
    if (j->srs && !(j->zones.srs && j->features.srs)) {
        const vf_input *bare = j->zones.srs ? &j->features : &j->zones;
        const char *flag = j->zones.srs ? "-s_srs" : "--zones-srs";
        if (are_apart && vf_box_is_on_globe(zones) != vf_box_is_on_globe(features))
            return vf_fail(j->run, VOROFIT_ERROR_INPUT,
                           "'%s' has no CRS, and lies far from the other layer; name its CRS "
                           "with %s",
                           vf_show(bare->origin.path).text, flag);
        vf_notice(j->run, "'%s' has no CRS and is taken to be in %s; %s names another",
                  vf_show(bare->origin.path).text, OSRGetName(j->srs), flag);
    }
    if (are_apart)
        vf_notice(j->run, "no feature lies in or near the zones; if some should, check their CRS");
    return true;
}

static bool read_features(job *j, const char *path) {
    vf_read_request request = vf_options_read_request(j->options, path, NULL);
    request.kind = vf_layer_kind_of(VF_FEATURES);
    if (has_zones(j)) {
        request.t_srs = request.a_srs = NULL;
        request.reproject_to = j->zones.srs;
        request.zones = &j->zones;
    }
    if (!vf_input_read(j->run, &request, &j->features))
        return false;
    j->srs = j->zones.srs ? j->zones.srs : j->features.srs;
    if (has_zones(j) && !check_places(j))
        return false;
    return j->zones.srs ||
           vf_options_choose_metric(j->run, j->options, VOROFIT_WITH_PLAIN_POINTS, &j->features);
}

static bool read_settings(job *j) {
    bool ok = vf_options_settings_in(j->run, j->options, j->srs, &j->settings);
    const vf_followed all[] = {j->features.followed, j->features.curves, j->features.clip_followed,
                               j->zones.followed, j->zones.curves};
    vf_following following = {0};
    for (size_t i = 0; i < sizeof all / sizeof *all; i++)
        vf_following_add(&following, VOROFIT_FOLLOWED_OTHER, all[i]);
    j->settings.following = vf_following_in(
        following, j->settings.metric == VF_METRIC_SPHERE ? 1 : vf_crs_metres_per_unit(j->srs));
    return ok;
}

static bool plan(job *j, const char *destination) {
    vf_write_request request = vf_options_write_request(j->options, destination, "areas");
    vf_box extent = has_zones(j) ? j->zones.extent : j->features.extent;
    return read_settings(j) && vf_outputs_spare(&j->outputs, &j->features.origin) &&
           (!has_zones(j) || vf_outputs_spare(&j->outputs, &j->zones.origin)) &&
           (j->layer = vf_outputs_add_dataset(&j->outputs, request)) != NULL &&
           vf_outputs_check(&j->outputs) &&
           vf_output_note_rounding(j->layer, j->srs, extent, "areas");
}

static bool divide(job *j) {
    vorofit_shapes features = j->features.shapes;
    if (j->features.are_points)
        features.ring_offsets = NULL;
    vf_thiessen_request request = {&features, has_zones(j) ? &j->zones.shapes : NULL,
                                   vf_option_switch(j->options, "inside"),
                                   vf_crs_is_lonlat(j->srs)};
    vorofit_thiessen *begun = vf_thiessen_begin(j->run, &request, &j->settings);
    vf_input_free_points(&j->features);
    vf_input_free_points(&j->zones);
    j->made = vf_thiessen_finish(j->run, &request, begun);
    return j->made != NULL;
}

static int64_t fid_of(const vf_input *layer, int32_t index) {
    return index < 0 ? VF_NULL_ID : layer->shapes.ids[index];
}

static vf_field fid_field(const job *j, const char *name, const vf_input *layer) {
    return (vf_field){name,
                      vf_output_id_type(j->layer, layer->shapes.ids, layer->shapes.feature_count)};
}

static bool write_areas(job *j) {
    const vorofit_thiessen *made = j->made;
    size_t count = made->shapes.feature_count;
    const vf_field fields[] = {fid_field(j, "src_fid", &j->features),
                               fid_field(j, "zone_fid", &j->zones),
                               {"area", OFTReal},
                               {"share", OFTReal}};
    vf_layer_spec spec = {.geometry = wkbMultiPolygon,
                          .srs = j->srs,
                          .fields = fields,
                          .field_count = sizeof fields / sizeof *fields,
                          .tables = {&j->features.table, has_zones(j) ? &j->zones.table : NULL},
                          .extent = count ? vf_shapes_box(&made->shapes) : j->features.extent,
                          .feature_count = count};
    bool ok = vf_output_begin_layer(j->layer, &spec);
    for (size_t i = 0; ok && i < count; i++) {
        vf_output_set_integer(j->layer, 0, fid_of(&j->features, made->feature[i]));
        vf_output_set_integer(j->layer, 1, fid_of(&j->zones, made->zone[i]));
        vf_output_set_real(j->layer, 2, made->area[i]);
        vf_output_set_real(j->layer, 3, made->share[i]);
        vf_output_set_row(j->layer, 0, made->feature[i]);
        if (has_zones(j))
            vf_output_set_row(j->layer, 1, made->zone[i]);
        ok = vf_output_add_shape(j->layer, &made->shapes, i) &&
             (i % 1024 != 0 || vf_progress(j->run, (double)i / (double)count));
    }
    return ok;
}

static bool run_job(job *j, const char *destination, const char *features, const char *zones) {
    double start = vf_now();
    vf_begin_stage(j->run, "read");
    if (!vf_options_choose_metric(j->run, j->options, VOROFIT_WITH_PLAIN_POINTS, NULL) ||
        !read_zones(j, zones) || !read_features(j, features) || !plan(j, destination))
        return false;
    double reading = vf_now() - start;
    if (!divide(j))
        return false;
    vf_input read = j->features;
    read.srs = j->srs;
    read.bend = vf_max(read.bend, j->zones.bend);
    vf_product product = vf_product_of(j->run, j->options, &read, j->made->result, reading);
    product.areas = j->made;
    product.zones = &j->zones;
    return write_areas(j) && vf_outputs_commit(&j->outputs, &product);
}

void vf_job_thiessen(vf_run *run, const char *destination, const char *features, const char *zones,
                     const vorofit_options *options, vorofit_thiessen **areas) {
    job j = {run, .options = vf_options_copy(run, options)};
    j.outputs = (vf_outputs){run, j.options, .job = VOROFIT_FOR_THIESSEN};
    bool done =
        j.options && (destination && features
                          ? run_job(&j, destination, features, zones)
                          : vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                                    "vorofit_thiessen_layer needs a destination and the features"));
    if (areas)
        *areas = done ? j.made : NULL;
    if (!done || !areas)
        vorofit_thiessen_destroy(j.made);
    vf_outputs_close(&j.outputs);
    vf_input_free(&j.features);
    vf_input_free(&j.zones);
    vorofit_options_destroy(j.options);
}

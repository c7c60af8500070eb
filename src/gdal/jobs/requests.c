#include "gdal/jobs/requests.h"

#include <cpl_string.h>
#include <string.h>

#include "core/options/ground.h"
#include "gdal/crs/crs.h"

vf_run *vf_call_begin(vf_call *call, const vorofit_options *options) {
    vf_options_begin_run(options, &call->run);
    vf_gdal_begin(&call->gdal, &call->run, vf_option_values(options, "config"));
    if (vf_option_is_set(options, "debug"))
        CPLSetThreadLocalConfigOption("CPL_DEBUG", vf_option_text(options, "debug"));
    (void)vf_options_admit(&call->run, options);
    return &call->run;
}

vorofit_status vf_call_end(vf_call *call, vorofit_error *error) {
    vf_gdal_end(&call->gdal);
    return vf_run_finish(&call->run, error);
}

bool vf_options_settings_in(vf_run *run, const vorofit_options *options, OGRSpatialReferenceH srs,
                            vf_settings *settings) {
    bool ok = vf_options_settings(run, options, vf_crs_metres_per_unit(srs), settings);
    settings->refuses_long_edges = false; /* the reader sees to them */
    return ok;
}

bool vf_options_choose_metric(vf_run *run, vorofit_options *options, unsigned given,
                              const vf_input *input) {
    if (input)
        return !vf_crs_is_lonlat(input->srs) ||
               vf_ground_choose(run, input->extent, given, options);
    const char *name = vf_option_text(options, "t_srs");
    if (!name || EQUAL(name, "auto"))
        return true;
    vf_input target = {.srs = vf_crs_parse(run, "-t_srs", name)};
    bool ok = target.srs && vf_options_choose_metric(run, options, given, &target);
    OSRRelease(target.srs);
    return ok;
}

vf_read_request vf_options_read_request(const vorofit_options *options, const char *path,
                                        const char *layer) {
    return (vf_read_request){
        .options = options,
        .path = path,
        .layer = layer,
        .sql = vf_option_text(options, "sql"),
        .dialect = vf_option_text(options, "dialect"),
        .select = vf_option_text(options, "select"),
        .spat = vf_option_text(options, "spat"),
        .clipsrc = vf_option_text(options, "clipsrc"),
        .t_srs = vf_option_text(options, "t_srs"),
        .a_srs = vf_option_text(options, "a_srs"),
        .spat_srs = vf_option_text(options, "spat_srs"),
        .nlt = vf_option_text(options, "nlt"),
        .formats = vf_option_text(options, "if"),
        .fid = vf_option_integer(options, "fid"),
        .has_fid = vf_option_is_set(options, "fid"),
        .limit = vf_option_integer(options, "limit"),
        .explodecollections = vf_option_switch(options, "explodecollections"),
        .segmentize = vf_option_number(options, "segmentize"),
        .need_lonlat =
            vf_options_metric(options) == VF_METRIC_SPHERE || vf_option_is_set(options, "schema"),
        .need_wgs84 = vf_option_is_set(options, "schema"),
        .edges = vf_edge_rules_of(options, false),
    };
}

vf_write_request vf_options_write_request(const vorofit_options *options, const char *path,
                                          const char *layer) {
    return (vf_write_request){
        .path = path,
        .format = vf_option_text(options, "f"),
        .layer = vf_option_is_set(options, "nln") ? vf_option_text(options, "nln") : layer,
        .dataset_options = vf_option_values(options, "dsco"),
        .layer_options = vf_option_values(options, "lco"),
        .metadata = vf_option_values(options, "mo"),
        .overwrite = vf_option_switch(options, "overwrite"),
        .update = vf_option_switch(options, "update"),
        .append = vf_option_switch(options, "append"),
        .csv_unguarded = !vf_option_switch(options, "csv-guard"),
    };
}

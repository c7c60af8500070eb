#include "gdal/jobs/report_file.h"

#include "core/options/options.h"
#include "gdal/commit/staging.h"
#include "gdal/crs/units.h"

static vf_text_file *open_report(vf_run *run, const vorofit_options *options,
                                 const vf_input *input) {
    const vf_origin *sources[] = {&input->origin};
    const char *path = vf_option_text(options, "report");
    return path ? vf_text_file_open(run, path, true, sources, 1) : NULL;
}

bool vf_check_side_paths(vf_run *run, const vorofit_options *options, const char *destination,
                         const vf_input *input) {
    static const char *const names[] = {"report", "plot", "graph", "disv"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        const char *path = vf_option_text(options, names[i]);
        bool taken = path && destination && vf_paths_meet(path, destination);
        for (size_t k = 0; path && k < i; k++)
            taken = taken || (vf_option_is_set(options, names[k]) &&
                              vf_paths_meet(path, vf_option_text(options, names[k])));
        if (taken)
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                           "--%s '%s' names another output too; give it a file of its own",
                           names[i], path);
    }
    vf_text_file_close(open_report(run, options, input));
    return !vf_failed(run);
}

void vf_describe_reading(const vf_input *input, vf_reading *reading) {
    (void)snprintf(reading->units, sizeof reading->units, "%s", vf_crs_units(input->srs));
    reading->bend = input->bend;
    reading->no_geometry = input->counts.no_geometry;
    reading->other_geometry = input->counts.other_geometry;
}

bool vf_report_write(vf_run *run, const vorofit_options *options, const vf_input *input,
                     const vorofit_result *result, vf_text_file **file) {
    *file = open_report(run, options, input);
    size_t size = vorofit_result_report(result, NULL, 0) + 1;
    char *json = *file ? VF_NEW(run, char, size) : NULL;
    if (!json)
        return !vf_failed(run);
    vorofit_result_report(result, json, size);
    (void)fputs(json, vf_text_file_stream(*file));
    free(json);
    return vf_text_file_flush(*file);
}

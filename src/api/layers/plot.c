/* The entry points of vorofit/plot.h. */
#include "vorofit/plot.h"

#include "gdal/jobs/jobs.h"
#include "gdal/jobs/outputs/picture.h"

vorofit_status vorofit_plot(const char *path, const char *sites, const char *source,
                            const char *layer, const vorofit_options *options,
                            vorofit_error *error) {
    vf_call call;
    vf_job_plot(vf_call_begin(&call, options), path, sites, source, layer, options);
    return vf_call_end(&call, error);
}

vorofit_status vorofit_result_plot(const vorofit_result *result, const char *path,
                                   const vorofit_options *options, vorofit_error *error) {
    vf_call call;
    vf_run *run = vf_call_begin(&call, options);
    vf_outputs outputs = {run, options, .job = VOROFIT_FOR_PLOT};
    vf_plot_format format;
    vf_begin_stage(run, "write");
    if (!result || !path)
        vf_record_failure(run, VOROFIT_ERROR_ARGUMENT, "a plot needs a result and a path");
    else if (vf_plot_format_of(run, path, &format) && vf_outputs_add_file(&outputs, path) &&
             vf_outputs_check(&outputs) && vf_picture_draw_result(outputs.first, result))
        vf_outputs_commit(&outputs, NULL);
    vf_outputs_close(&outputs);
    return vf_call_end(&call, error);
}

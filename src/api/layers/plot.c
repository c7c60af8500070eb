/* The entry points of vorofit/plot.h. */
#include "vorofit/plot.h"

#include "gdal/jobs/jobs.h"
#include "gdal/jobs/picture.h"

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
    vf_picture picture = {0};
    vf_begin_stage(run, "write");
    if (!result || !path)
        vf_record_failure(run, VOROFIT_ERROR_ARGUMENT, "a plot needs a result and a path");
    else if (vf_picture_open(run, path, vf_option_switch(options, "overwrite"), NULL, 0,
                             &picture) &&
             vf_picture_draw_result(run, &picture, result, NULL))
        vf_text_file_commit(picture.file);
    vf_text_file_close(picture.file);
    return vf_call_end(&call, error);
}

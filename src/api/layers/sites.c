/* The entry points of vorofit/sites.h that work on layers. */
#include "vorofit/sites.h"

#include "gdal/jobs/jobs.h"

vorofit_status vorofit_verify_layer(const char *sites, const char *source, const char *layer,
                                    const vorofit_options *options, vorofit_verdict **verdict,
                                    vorofit_error *error) {
    vf_call call;
    vf_job_verify(vf_call_begin(&call, options), sites, source, layer, options, verdict);
    return vf_call_end(&call, error);
}

vorofit_status vorofit_cells_layer(const char *destination, const char *sites,
                                   const vorofit_options *options, size_t *written,
                                   vorofit_error *error) {
    vf_call call;
    vf_job_cells(vf_call_begin(&call, options), destination, sites, options, written);
    return vf_call_end(&call, error);
}

vorofit_status vorofit_locate_layer(const char *destination, const char *sites, const char *points,
                                    const vorofit_options *options, size_t *written,
                                    vorofit_error *error) {
    vf_call call;
    vf_job_locate(vf_call_begin(&call, options), destination, sites, points, options, written);
    return vf_call_end(&call, error);
}

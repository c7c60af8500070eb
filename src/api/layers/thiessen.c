/* The entry point of vorofit/thiessen.h that works on layers. */
#include "gdal/jobs/thiessen/thiessen_job.h"

vorofit_status vorofit_thiessen_layer(const char *destination, const char *features,
                                      const char *zones, const vorofit_options *options,
                                      vorofit_thiessen **areas, vorofit_error *error) {
    vf_call call;
    vf_job_thiessen(vf_call_begin(&call, options), destination, features, zones, options, areas);
    return vf_call_end(&call, error);
}

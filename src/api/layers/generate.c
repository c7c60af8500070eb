/* The entry point of vorofit/generate.h. */
#include "vorofit/generate.h"

#include "gdal/jobs/jobs.h"

vorofit_status vorofit_generate(const char *destination, const vorofit_options *options,
                                vorofit_graph_size *size, vorofit_error *error) {
    vf_call call;
    vf_job_generate(vf_call_begin(&call, options), destination, options, size);
    return vf_call_end(&call, error);
}

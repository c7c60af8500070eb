/* The entry point of vorofit/mesh.h that works on layers. */
#include "gdal/jobs/mesh/mesh_job.h"

vorofit_status vorofit_mesh_layer(const char *destination, const char *zones, const char *layer,
                                  const vorofit_options *options, vorofit_mesh **mesh,
                                  vorofit_error *error) {
    vf_call call;
    vf_read_request request = vf_options_read_request(options, zones, layer);
    vf_job_mesh(vf_call_begin(&call, options), destination, &request, options, mesh);
    return vf_call_end(&call, error);
}

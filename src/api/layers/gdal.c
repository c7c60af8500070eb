/* The entry points of vorofit/gdal.h. */
#include "vorofit/gdal.h"

#include <geos_c.h>
#include <proj.h>
#include <string.h>

#include "gdal/commit/staging.h"
#include "gdal/jobs/jobs.h"

static vorofit_status convert(vf_convert_target target, const vf_read_request *source,
                              const vorofit_options *options, OGRLayerH *sites,
                              vorofit_result **result, vorofit_error *error) {
    vf_call call;
    vf_job_convert(vf_call_begin(&call, options), target, source, options, sites, result);
    return vf_call_end(&call, error);
}

vorofit_status vorofit_convert(const char *destination, const char *source, const char *layer,
                               const vorofit_options *options, vorofit_result **result,
                               vorofit_error *error) {
    vf_read_request request = vf_options_read_request(options, source, layer);
    return convert((vf_convert_target){.path = destination}, &request, options, NULL, result,
                   error);
}

vorofit_status vorofit_convert_into(GDALDatasetH destination, const char *source, const char *layer,
                                    const vorofit_options *options, OGRLayerH *sites,
                                    vorofit_result **result, vorofit_error *error) {
    vf_read_request request = vf_options_read_request(options, source, layer);
    return convert((vf_convert_target){.handle = destination}, &request, options, sites, result,
                   error);
}

vorofit_status vorofit_fit_layer(GDALDatasetH destination, OGRLayerH source,
                                 const vorofit_options *options, OGRLayerH *sites,
                                 vorofit_result **result, vorofit_error *error) {
    vf_read_request request = vf_options_read_request(options, NULL, NULL);
    request.handle = source;
    return convert((vf_convert_target){.handle = destination}, &request, options, sites, result,
                   error);
}

void vorofit_discard_unfinished(const char *destination) {
    if (destination)
        vf_staging_sweep(destination, true);
}

const char *vorofit_library_version(const char *library) {
    if (library && strcmp(library, "GDAL") == 0)
        return GDALVersionInfo("RELEASE_NAME");
    if (library && strcmp(library, "GEOS") == 0)
        return GEOSversion();
    return library && strcmp(library, "PROJ") == 0 ? proj_info().version : NULL;
}

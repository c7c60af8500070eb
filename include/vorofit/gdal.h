/* vorofit on GDAL layers and files.
 *
 * Each call reads a layer through the options' filters (where, spat, t_srs...), fits and verifies
 * it, and writes points with src_fid, cell_id and the source's attributes. GDAL's drivers are
 * registered if none are, and its warnings arrive as notices.
 *
 * `options` may be NULL. So may `result`; otherwise the caller destroys *result, which is NULL
 * after a failure. */
#ifndef VOROFIT_GDAL_H
#define VOROFIT_GDAL_H

#include <gdal.h>

#include "vorofit/vorofit.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The whole command: from the dataset named `source` to the one named `destination`, which is
 * left as it was on failure. `layer` may be NULL if the source has one layer to fit. */
VOROFIT_API vorofit_status vorofit_convert(const char *destination, const char *source,
                                           const char *layer, const vorofit_options *options,
                                           vorofit_result **result, vorofit_error *error);

/* The same into a new layer of an open dataset, which stays the caller's. *sites belongs to that
 * dataset; `sites` may be NULL. On failure the new layer is deleted. */
VOROFIT_API vorofit_status vorofit_convert_into(GDALDatasetH destination, const char *source,
                                                const char *layer, const vorofit_options *options,
                                                OGRLayerH *sites, vorofit_result **result,
                                                vorofit_error *error);

/* The same from an open layer, which is read from its start. Its own filters hold, unless the
 * options "where" and "spat" replace them; those are cleared afterwards. "sql" is refused: pass
 * the layer that GDALDatasetExecuteSQL gives. */
VOROFIT_API vorofit_status vorofit_fit_layer(GDALDatasetH destination, OGRLayerH source,
                                             const vorofit_options *options, OGRLayerH *sites,
                                             vorofit_result **result, vorofit_error *error);

/* Output is written to a hidden folder beside its destination, and moved when complete. This
 * removes the folders that this process, or one that died, made for `destination`. It is for a
 * program about to exit while another thread is still writing. */
VOROFIT_API void vorofit_discard_unfinished(const char *destination);

/* The version in use of "GDAL", "GEOS" or "PROJ"; NULL for any other name. */
VOROFIT_API const char *vorofit_library_version(const char *library);

#ifdef __cplusplus
}
#endif

#endif

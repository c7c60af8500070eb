/* Pictures of sites and their Voronoi cells.
 *
 * A path that ends in .svg gets a drawing, one that ends in .html a self-contained page to pan and
 * zoom in. A file that exists is refused without the option "overwrite", and is as it was after
 * any failure. `options` may be NULL. */
#ifndef VOROFIT_PLOT_H
#define VOROFIT_PLOT_H

#include "vorofit/vorofit.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Draws the mesh or the point layer in the dataset `sites`. With `source`, which may be NULL, it
 * also draws the edges that were fitted; `layer` may be NULL if the sites' metadata or the source
 * leave no doubt. */
VOROFIT_API vorofit_status vorofit_plot(const char *path, const char *sites, const char *source,
                                        const char *layer, const vorofit_options *options,
                                        vorofit_error *error);

/* Draws a fit with its edges. A result holds no attributes, so sites show only their ids. */
VOROFIT_API vorofit_status vorofit_result_plot(const vorofit_result *result, const char *path,
                                               const vorofit_options *options,
                                               vorofit_error *error);

#ifdef __cplusplus
}
#endif

#endif

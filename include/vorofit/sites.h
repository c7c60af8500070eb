/* What can be done with sites once they exist: verify them, draw their cells, and look up places.
 *
 * Each job has a call on plain arrays and one on datasets, named as GDAL names them. `options`
 * may be NULL. A site layer's metadata supplies the options that the caller did not set, and the
 * option "sites-layer" picks the layer in a dataset that has several. A destination is left as it
 * was on failure. */
#ifndef VOROFIT_SITES_H
#define VOROFIT_SITES_H

#include "vorofit/vorofit.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Verifying ---- */

typedef struct vorofit_verdict vorofit_verdict;

/* Judges `count` sites against the promise for these shapes, under the options "tolerance",
 * "metric" and "outside". `features` holds each site's feature index, or -1 for "in no polygon";
 * for lines it may be NULL.
 *
 * Returns VOROFIT_OK if the promise holds, and VOROFIT_ERROR_UNVERIFIED with the fault as the
 * message if it does not. In both cases the caller destroys *verdict; after any other failure it
 * is NULL. `verdict` may be NULL. */
VOROFIT_API vorofit_status vorofit_verify(const vorofit_shapes *shapes, const double *xy,
                                          const int32_t *features, size_t count,
                                          const vorofit_options *options, vorofit_verdict **verdict,
                                          vorofit_error *error);

/* The same for a point layer with the field src_fid, and its source. `layer` may be NULL. */
VOROFIT_API vorofit_status vorofit_verify_layer(const char *sites, const char *source,
                                                const char *layer, const vorofit_options *options,
                                                vorofit_verdict **verdict, vorofit_error *error);

/* A number of the verdict, or NaN for an unknown name:
 *   "holds"           1 or 0
 *   "deviation"       the worst; infinite for a fault that is no distance, such as a repeated site
 *   "x", "y"          where that is
 *   "tolerance"       the T that was applied
 *   "sphere"          1 if lengths are metres along great circles, else 0
 *   "sites", "edges"  how many were judged */
VOROFIT_API double vorofit_verdict_figure(const vorofit_verdict *verdict, const char *name);
VOROFIT_API void vorofit_verdict_destroy(vorofit_verdict *verdict);

/* ---- Cells ---- */

typedef struct vorofit_cells vorofit_cells;

/* The Voronoi cells of `count` sites, under the option "metric". On the plane they are clipped to
 * `extent` (xmin, ymin, xmax, ymax), or with NULL to the sites' own and a tenth more. On the sphere
 * `extent` must be NULL: the cells tile the map of longitude and latitude, and follow great circles
 * to within the option "tolerance". The caller destroys *cells. */
VOROFIT_API vorofit_status vorofit_cells_create(const double *xy, size_t count,
                                                const double *extent,
                                                const vorofit_options *options,
                                                vorofit_cells **cells, vorofit_error *error);

/* The cells as vorofit_cells_layer writes them, without the vertices that the option "tolerance"
 * cannot tell apart. With `groups`, such as vorofit_result_features gives, the cells of one value
 * are merged into the feature of its first site, and those of a negative value are left out. With
 * `region`, a polygon or multipolygon as WKB, what lies outside it is cut off. Either may be NULL,
 * and either can give a feature holes and further parts. The caller destroys *cells. */
VOROFIT_API vorofit_status vorofit_cells_create_with(const double *xy, size_t count,
                                                     const int32_t *groups, const void *region,
                                                     size_t region_size,
                                                     const vorofit_options *options,
                                                     vorofit_cells **cells, vorofit_error *error);

/* One feature per site; they belong to the cells. Polygons are valid, closed, anticlockwise and
 * without holes, and neighbours share their vertices exactly. A feature has no part if its cell
 * misses the extent or is too thin for doubles, or if its site repeats an earlier one, and two
 * across the antimeridian. */
VOROFIT_API const vorofit_shapes *vorofit_cells_shapes(const vorofit_cells *cells);
VOROFIT_API void vorofit_cells_destroy(vorofit_cells *cells);

/* Writes the cells of a point layer with its attributes, under the options "clipdst" and
 * "dissolve". `written`, which may be NULL, gets the number of features. */
VOROFIT_API vorofit_status vorofit_cells_layer(const char *destination, const char *sites,
                                               const vorofit_options *options, size_t *written,
                                               vorofit_error *error);

/* ---- Locating ---- */

typedef struct vorofit_locator vorofit_locator;

/* Indexes `count` sites under the option "metric". The locator keeps no pointer to `xy` or to the
 * options. The caller destroys *locator. */
VOROFIT_API vorofit_status vorofit_locator_create(const double *xy, size_t count,
                                                  const vorofit_options *options,
                                                  vorofit_locator **locator, vorofit_error *error);
VOROFIT_API void vorofit_locator_destroy(vorofit_locator *locator);

/* Sets nearest[i] to the index of the site nearest to point i, or to -1 if that point is not
 * finite or lies beyond a pole. Many points in one call are quicker than one in each. The options
 * give only the threads and the progress callback. Threads may share a locator. */
VOROFIT_API vorofit_status vorofit_locate(const vorofit_locator *locator, const double *xy,
                                          size_t count, const vorofit_options *options,
                                          int64_t *nearest, vorofit_error *error);

/* Writes the features of the point layer `points`, in its own CRS, each with the attributes of its
 * nearest site added. `written`, which may be NULL, gets their number. */
VOROFIT_API vorofit_status vorofit_locate_layer(const char *destination, const char *sites,
                                                const char *points, const vorofit_options *options,
                                                size_t *written, vorofit_error *error);

#ifdef __cplusplus
}
#endif

#endif

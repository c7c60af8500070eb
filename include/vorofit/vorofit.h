/* vorofit: from polygons to points whose Voronoi diagram has every boundary of the input.
 *
 * The promise: take any location. Its nearest site names a polygon that lies within the
 * tolerance T of it; a site that names none means "in no polygon". For lines, every edge lies
 * along Voronoi edges, within T.
 *
 * This header works on plain arrays; vorofit/gdal.h works on GDAL layers. The library never
 * prints or exits and has no global state, so calls on different objects may run in parallel. */
#ifndef VOROFIT_VOROFIT_H
#define VOROFIT_VOROFIT_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#if defined(__GNUC__)
#define VOROFIT_API __attribute__((visibility("default")))
#else
#define VOROFIT_API
#endif

/* The library's version, as "major.minor.patch". */
VOROFIT_API const char *vorofit_version(void);

/* ---- Errors ---- */

/* The values are stable. */
typedef enum vorofit_status {
    VOROFIT_OK = 0,
    VOROFIT_ERROR_ARGUMENT = 1,   /* an unknown option, a bad value or a misused call */
    VOROFIT_ERROR_INPUT = 2,      /* the source cannot be read or cannot be fitted as asked */
    VOROFIT_ERROR_OUTPUT = 3,     /* the destination cannot be written; it is as it was */
    VOROFIT_ERROR_MEMORY = 4,     /* an allocation failed */
    VOROFIT_ERROR_LIMIT = 5,      /* the job would pass max-edges or max-sites */
    VOROFIT_ERROR_CANCELLED = 6,  /* the progress callback asked to stop */
    VOROFIT_ERROR_UNVERIFIED = 7, /* the sites break the promise */
    VOROFIT_ERROR_INTERNAL = 8    /* a fault in vorofit or in a library below it */
} vorofit_status;

/* Filled by a call that fails. Every call also accepts NULL in its place. */
typedef struct vorofit_error {
    vorofit_status status;
    char message[1020]; /* the cause and the remedy, in UTF-8 */
} vorofit_error;

/* ---- Options ---- */

typedef struct vorofit_options vorofit_options;

/* Options at their defaults, or NULL when memory runs out. The caller destroys them. */
VOROFIT_API vorofit_options *vorofit_options_create(void);
VOROFIT_API void vorofit_options_destroy(vorofit_options *options);

/* Sets an option by its flag's name without dashes: ("effort", "best"), ("convexify", "yes"). */
VOROFIT_API vorofit_status vorofit_options_set(vorofit_options *options, const char *name,
                                               const char *value, vorofit_error *error);

/* Called on the calling thread with the stage ("read", "graph", "fit", "verify", "write") and
 * the part of it that is done, 0 to 1. Return 0 to cancel. */
typedef int (*vorofit_progress_fn)(const char *stage, double done, void *user);
VOROFIT_API void vorofit_options_set_progress(vorofit_options *options, vorofit_progress_fn fn,
                                              void *user);

/* Called on the calling thread with a line that the user should see, such as a renamed field. */
typedef void (*vorofit_notice_fn)(const char *message, void *user);
VOROFIT_API void vorofit_options_set_notice(vorofit_options *options, vorofit_notice_fn fn,
                                            void *user);

/* ---- Input ---- */

/* Features as nested offsets, the way GeoArrow stores multipolygons. The caller owns the arrays.
 *
 * Feature f has the parts  feature_offsets[f] .. feature_offsets[f + 1] - 1,
 * part p has the rings     part_offsets[p]    .. part_offsets[p + 1] - 1, its shell first,
 * ring r has the points    ring_offsets[r]    .. ring_offsets[r + 1] - 1.
 *
 * Rings may run either way and need not be closed. With part_offsets NULL the features are
 * lines: feature_offsets then counts rings, each an open path. */
typedef struct vorofit_shapes {
    size_t feature_count;
    const size_t *feature_offsets;
    const size_t *part_offsets;
    const size_t *ring_offsets;
    const double *xy;   /* x0, y0, x1, y1, ... */
    const int64_t *ids; /* what messages call each feature; NULL for its index */
} vorofit_shapes;

/* ---- Fitting ---- */

typedef struct vorofit_result vorofit_result;

/* Fits sites to the shapes and verifies them. `options` may be NULL. On success the caller
 * destroys *result; on failure it is NULL. */
VOROFIT_API vorofit_status vorofit_fit(const vorofit_shapes *shapes, const vorofit_options *options,
                                       vorofit_result **result, vorofit_error *error);

VOROFIT_API void vorofit_result_destroy(vorofit_result *result);

/* The arrays belong to the result and have one entry per site (two for xy). */
VOROFIT_API size_t vorofit_result_count(const vorofit_result *result);
VOROFIT_API const double *vorofit_result_xy(const vorofit_result *result);
/* The index of each site's feature, or -1 for "in no polygon". */
VOROFIT_API const int32_t *vorofit_result_features(const vorofit_result *result);
/* The face of the planar graph, or the convex piece, that each site lies in. */
VOROFIT_API const int32_t *vorofit_result_cells(const vorofit_result *result);
/* The T that the promise holds for. */
VOROFIT_API double vorofit_result_tolerance(const vorofit_result *result);

#ifdef __cplusplus
}
#endif

#endif

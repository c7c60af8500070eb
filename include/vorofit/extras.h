/* Fitting with the caller's own points, lines and old sites, on plain arrays. On layers, the
 * options "keep-points", "lines" and "reuse" do the same.
 *
 * With kept points the promise goes on: a location's nearest site also names the nearest of the
 * given points inside that polygon, within T. Extra lines lie along Voronoi edges, within T. */
#ifndef VOROFIT_EXTRAS_H
#define VOROFIT_EXTRAS_H

#include "vorofit/sites.h"

#ifdef __cplusplus
extern "C" {
#endif

/* What a fit is given beside its shapes. It keeps pointers to the caller's arrays, which must last
 * until the last call that takes it. */
typedef struct vorofit_extras vorofit_extras;

/* Nothing yet, or NULL when memory runs out. The caller destroys it. */
VOROFIT_API vorofit_extras *vorofit_extras_create(void);
VOROFIT_API void vorofit_extras_destroy(vorofit_extras *extras);

/* Sets the points to keep as sites; a NULL `xy` takes them away. `ids`, which may be NULL, are
 * what messages call them. Points in no polygon and repeats are skipped, with a notice. */
VOROFIT_API void vorofit_extras_set_points(vorofit_extras *extras, const double *xy,
                                           const int64_t *ids, size_t count);

/* As "keep-points-match", for a fit and its verification: gives each kept point and each polygon a
 * value; NULL lists take them away. A point then serves the polygon with its value that holds it,
 * or else the nearest one. A point whose value is NULL or blank serves any that holds it. Blanks
 * round a value and the case of ASCII letters do not count, and numbers are compared as such. */
VOROFIT_API void vorofit_extras_set_match(vorofit_extras *extras, const char *const *of_points,
                                          const char *const *of_polygons);

/* Sets the lines, which are shapes without part_offsets; NULL takes them away. */
VOROFIT_API void vorofit_extras_set_lines(vorofit_extras *extras, const vorofit_shapes *lines);

/* Sets the sites of an earlier fit, which stay, bit for bit, wherever they still keep the promise;
 * a NULL `xy` takes them away. `labels` may be NULL. They only tell which sites had one label, as
 * that fit's features or FIDs do, with negative ones for the outside. That keeps more sites where
 * the tolerance is wide. */
VOROFIT_API void vorofit_extras_set_old_sites(vorofit_extras *extras, const double *xy,
                                              const int64_t *labels, size_t count);

/* vorofit_fit with extras, which may be NULL. */
VOROFIT_API vorofit_status vorofit_fit_with(const vorofit_shapes *shapes,
                                            const vorofit_extras *extras,
                                            const vorofit_options *options, vorofit_result **result,
                                            vorofit_error *error);

/* The values are stable. */
typedef enum vorofit_role {
    VOROFIT_ROLE_GUARD = 0, /* it makes a border or a line */
    VOROFIT_ROLE_KEPT = 1,  /* it is one of the given points */
    VOROFIT_ROLE_FILL = 2   /* it was added for "max-distance" */
} vorofit_role;

/* "guard", "kept" or "fill"; NULL past the last. */
VOROFIT_API const char *vorofit_role_name(int role);

/* The arrays belong to the result and have one entry per site. */
/* Each site's vorofit_role. NULL for a fit with neither kept points nor lines. */
VOROFIT_API const uint8_t *vorofit_result_roles(const vorofit_result *result);
/* The index of the point whose area each site serves, or -1 outside and in a polygon that has no
 * point. NULL for a fit without kept points. */
VOROFIT_API const int32_t *vorofit_result_points(const vorofit_result *result);
/* The index of the old site that each site is, or -1 for a new one. NULL for a fit without old
 * sites. */
VOROFIT_API const int64_t *vorofit_result_reused(const vorofit_result *result);

/* vorofit_verify with extras, which may be NULL. `points` is as vorofit_result_points gives it,
 * and is needed only with kept points. */
VOROFIT_API vorofit_status vorofit_verify_with(const vorofit_shapes *shapes,
                                               const vorofit_extras *extras, const double *xy,
                                               const int32_t *features, const int32_t *points,
                                               size_t count, const vorofit_options *options,
                                               vorofit_verdict **verdict, vorofit_error *error);

#ifdef __cplusplus
}
#endif

#endif

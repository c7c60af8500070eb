/* Thiessen areas: zones shared out among points, lines or polygons, by which is nearest.
 *
 * There is one area for each feature and zone that share ground. The options "inside",
 * "max-distance", "tolerance", "metric" and "overlap" are read. Every result is verified: the areas
 * are valid, they tile each zone, and every location in one lies within T of a location whose
 * nearest feature is that area's. */
#ifndef VOROFIT_THIESSEN_H
#define VOROFIT_THIESSEN_H

#include "vorofit/vorofit.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef struct vorofit_thiessen vorofit_thiessen;

/* `features` are points if part_offsets and ring_offsets are both NULL. feature_offsets then counts
 * points, and may be NULL for one each. `zones` are polygons, or NULL. On success the caller
 * destroys *areas; on failure it is NULL. */
VOROFIT_API vorofit_status vorofit_thiessen_create(const vorofit_shapes *features,
                                                   const vorofit_shapes *zones,
                                                   const vorofit_options *options,
                                                   vorofit_thiessen **areas, vorofit_error *error);

/* The same from datasets to a layer, as `vorofit thiessen` does. `zones` and `areas` may be NULL.
 * It is not in a core-only build. */
VOROFIT_API vorofit_status vorofit_thiessen_layer(const char *destination, const char *features,
                                                  const char *zones, const vorofit_options *options,
                                                  vorofit_thiessen **areas, vorofit_error *error);

VOROFIT_API void vorofit_thiessen_destroy(vorofit_thiessen *areas);

/* ---- All of these belong to the areas. ---- */

/* It has T and the report, with figures such as "thiessen.areas", but no sites. */
VOROFIT_API const vorofit_result *vorofit_thiessen_result(const vorofit_thiessen *areas);

/* One feature for each area, by zone and then by feature. Rings are closed. */
VOROFIT_API const vorofit_shapes *vorofit_thiessen_shapes(const vorofit_thiessen *areas);

/* Per area: the index of its feature, or -1 for the part of a zone that none gets; and that of its
 * zone, or -1 without zones. */
VOROFIT_API const int32_t *vorofit_thiessen_features(const vorofit_thiessen *areas);
VOROFIT_API const int32_t *vorofit_thiessen_zones(const vorofit_thiessen *areas);

/* Per area: its size, and its share of its zone, or without zones of all areas. Sizes are in the
 * coordinates' units, but in square metres on WGS 84 if the metric is the sphere or the unit is
 * called "degree". */
VOROFIT_API const double *vorofit_thiessen_sizes(const vorofit_thiessen *areas);
VOROFIT_API const double *vorofit_thiessen_shares(const vorofit_thiessen *areas);

#ifdef __cplusplus
}
#endif

#endif

/* For a program that reprojects shapes itself before a call on arrays. An edge that is straight in
 * its own CRS bends in another, so it needs more vertices: it is followed. These make that a part
 * of the tolerance, as the calls on layers do. They need vorofit_options_set_unit, and all their
 * lengths are in metres. */
#ifndef VOROFIT_FOLLOWING_H
#define VOROFIT_FOLLOWING_H

#include "vorofit/vorofit.h"

#ifdef __cplusplus
extern "C" {
#endif

typedef enum vorofit_followed_layer {
    VOROFIT_FOLLOWED_SOURCE,
    VOROFIT_FOLLOWED_LINES,
    VOROFIT_FOLLOWED_OTHER
} vorofit_followed_layer;

/* Writes the CRS that "t_srs" = "auto" chooses for `count` pairs of longitude and latitude, as text
 * that PROJ reads. Gives 0 if they are not on the globe. Pairs that are not finite do not count. */
#define VOROFIT_AUTO_CRS_SIZE 160
VOROFIT_API int vorofit_auto_crs(const double *lonlat, size_t count, char *text);

/* Gives the `limit` within which to follow a layer's edges: a share of the option "tolerance", or
 * of the least default that costs few sites. `bends` has how far each edge would lie from its true
 * course if it were drawn straight; `largest` is the largest reprojected coordinate. */
VOROFIT_API vorofit_status vorofit_following_limit(const vorofit_options *options,
                                                   const double *bends, size_t count,
                                                   double largest, double *limit,
                                                   vorofit_error *error);

/* Tells later calls with these options of a layer that was followed within `limit`, the largest of
 * its `bends`, and how many distinct edges it gained. */
VOROFIT_API void vorofit_options_add_followed(vorofit_options *options,
                                              vorofit_followed_layer layer, double limit,
                                              double largest_bend, int64_t added_edges);

#ifdef __cplusplus
}
#endif

#endif

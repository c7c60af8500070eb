/* Tessellations to experiment on. */
#ifndef VOROFIT_GENERATE_H
#define VOROFIT_GENERATE_H

#include "vorofit/vorofit.h"

#ifdef __cplusplus
extern "C" {
#endif

/* The faces are the polygons: the outside is not counted. */
typedef struct vorofit_graph_size {
    int64_t vertices, edges, faces;
} vorofit_graph_size;

/* Writes the polygon layer that the options "kind", "points", "edges", "seed", "width", "clearance"
 * and "angle" describe. The same options give the same coordinates on any platform. With
 * `destination` NULL it only counts. `options` and `size` may be NULL. On failure the destination
 * is as it was. */
VOROFIT_API vorofit_status vorofit_generate(const char *destination, const vorofit_options *options,
                                            vorofit_graph_size *size, vorofit_error *error);

#ifdef __cplusplus
}
#endif

#endif

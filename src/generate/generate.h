/* Tessellations to experiment on. They come from seeded integers by arithmetic that IEEE 754
 * fixes, so that every platform makes the same ones. */
#ifndef VF_GENERATE_GENERATE_H
#define VF_GENERATE_GENERATE_H

#include "core/base/memory.h"
#include "core/geom/vec.h"

/* The rectangle that they lie in starts at the origin, and is half as wide again as it is high. */
static inline vf_vec2 vf_generate_corner(double width) {
    return (vf_vec2){width, width * 2 / 3};
}

typedef enum vf_tessellation_kind {
    VF_TESSELLATION_RANDOM,
    VF_TESSELLATION_VORONOI,
    VF_TESSELLATION_GRID
} vf_tessellation_kind;

typedef struct vf_generate_request {
    vf_tessellation_kind kind;
    int64_t points; /* for the other kinds, the cells */
    int64_t chords;
    uint64_t seed;
    int64_t max_edges;
    double width;
    double clearance, angle; /* the least, for the random kind; 0 for no limit. See spacing.h. */
} vf_generate_request;

/* Faces without holes, each an open anticlockwise ring. Starts zeroed; vf_tessellation_free
 * accepts it after a failure too. */
typedef struct vf_tessellation {
    VF_LIST(vf_vec2) corners;
    VF_LIST(size_t) starts; /* face f has the corners starts[f] .. starts[f + 1] - 1 */
    int64_t vertex_count, edge_count, face_count;
} vf_tessellation;

bool vf_generate(vf_run *run, const vf_generate_request *request, vf_tessellation *tessellation);
void vf_tessellation_free(vf_tessellation *tessellation);

#endif

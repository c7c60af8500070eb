/* The brief: all that the mesher is given. */
#ifndef VF_MESH_BRIEF_H
#define VF_MESH_BRIEF_H

#include "core/model/pslg.h"
#include "core/model/source.h"

/* How one attempt at a mesh differs from the first. Each is plainer than the one before. */
typedef enum vf_mesh_attempt {
    VF_MESH_BEST,
    VF_MESH_STILL_GUARDS, /* smoothing leaves the guards where they were laid */
    VF_MESH_SOLVED,       /* the solver guards the edges, and nothing is smoothed */
    VF_MESH_UNTIED,       /* it also breaks ties, which leaves tiny ridges but none to weld */
    VF_MESH_ATTEMPTS
} vf_mesh_attempt;

/* A size is the distance between neighbouring sites. Each array has one for every feature. */
typedef struct vf_mesh_sizes {
    double *zone, *line, *river, *point;
    double largest; /* of the zones' */
    double border;  /* along the zones' borders, where a zone's own is not smaller */
    double growth;  /* the largest ratio of sizes from one cell to the next */
} vf_mesh_sizes;

typedef struct vf_mesh_brief {
    const vf_pslg *graph;
    const vf_settings *settings;
    const vorofit_shapes *zones;  /* the source's */
    const vorofit_shapes *rivers; /* lines with finite points and none repeated; may have none */
    double river_stray;           /* how far outside the mesh one may run and still have a reach */
    size_t line_count; /* of the graph's lines, the user's; the overlays' polygons follow */
    const vf_source *overlays;
    size_t overlay_count;
    const struct vf_refinement *refinement;
    const vf_kept_points *given;
    /* Those of them to keep as sites, which are in a zone and clear of the edges and of each other.
     * The guests follow, which only ask for a size and draw the nearest site towards them. */
    const vf_vec2 *points;
    const int32_t *point_index; /* per point: its place among the given ones */
    size_t point_count, guest_count;
    vf_mesh_sizes sizes;
    double scale; /* the largest |coordinate| */
    double exact; /* how far a ridge may lie from the edge that it stands for */
    vf_mesh_attempt attempt;
} vf_mesh_brief;

/* Of the largest coordinate. Smaller cells would lose their shape to rounding. */
#define VF_SMALLEST_SIZE 1e-10

/* Arcs are numbered in 32 bits, and a site has six. */
#define VF_MOST_MESH_SITES 300000000

/* The area of a regular hexagon whose neighbours' sites are one unit away. */
#define VF_HEXAGON_AREA 0.8660254037844386

/* How fast the size may grow with distance: cells of sizes s and g s are (1 + g) s / 2 apart. */
static inline double vf_brief_slope(const vf_mesh_brief *brief) {
    return 2 * (brief->sizes.growth - 1) / (brief->sizes.growth + 1);
}

static inline bool vf_brief_is_zone(const vf_mesh_brief *brief, int32_t face) {
    return brief->graph->face_feature[face] != VF_NO_FEATURE;
}

/* Infinite outside the zones. */
static inline double vf_brief_face_size(const vf_mesh_brief *brief, int32_t face) {
    return vf_brief_is_zone(brief, face) ? brief->sizes.zone[brief->graph->face_feature[face]]
                                         : INFINITY;
}

/* Lines outside the zones have no cells beside them, and so need no guards. */
static inline bool vf_brief_needs_edge(const vf_mesh_brief *brief, int32_t edge) {
    const int32_t *face = brief->graph->face + 2 * (size_t)edge;
    return vf_brief_is_zone(brief, face[0]) || vf_brief_is_zone(brief, face[1]);
}

static inline vf_vec2 vf_brief_start(const vf_mesh_brief *brief, int32_t half_edge) {
    return brief->graph->vertex[brief->graph->origin[half_edge]];
}

#endif

/* The sites while they are thinned, and the check that a change to them keeps the promise.
 *
 * Each site lists some neighbours. The bisectors with those bound a region that holds its cell,
 * whichever they are, so the check is sound even where a list misses a true neighbour. It needs
 * only that the lists are mutual: when a site moves, all whose regions it bounds are checked. */
#ifndef VF_THIN_CELLS_H
#define VF_THIN_CELLS_H

#include "core/areas/areas.h"
#include "core/refine/thin/segment_tree.h"
#include "core/refine/thin/wall.h"

/* In T: cells keep this far from walls, which closes the cracks that rounding leaves in those. */
#define VF_WALL_CLEARANCE 0.002

typedef struct vf_neighbours {
    int count;
    int32_t at[VF_MOST_BOUNDS];
} vf_neighbours;

typedef struct vf_thin_site {
    vf_vec3 at;
    vf_site_names names;
    int32_t face;
    int32_t shard;  /* in this pass; VF_NO_SHARD if its cell must not change */
    bool is_pinned; /* it may neither move nor go */
    bool is_astray; /* it may stand beyond its walls, so its cell cannot be checked */
    bool is_dropped, has_moved;
    uint16_t tries; /* to drop it */
} vf_thin_site;

#define VF_NO_SHARD (-1) /* shards count from 0 */

typedef struct vf_thin_cells {
    vf_wall_scale scale;
    double rounding; /* how far a site may yet be moved, by doubles and by the output format */
    double spacing;  /* a site that moves stays this far from the others */
    double farthest_border; /* from its sites, between two labels or areas; 0 for no limit */
    const vf_areas *areas;
    vf_wall_list walls;
    bool has_shores;      /* among those */
    vf_segment_tree tree; /* of the walls */
    vf_thin_site *site;
    vf_neighbours *neighbours; /* per site */
    int32_t count;
} vf_thin_cells;

void vf_region_of_site(const vf_thin_cells *cells, int32_t site, vf_convex_region *region);

/* Room for all the free sites of a local fit. */
#define VF_MOST_MOVES 24

/* One site goes, and some move. All their neighbours are in their shard. */
typedef struct vf_change {
    int32_t dropped;
    int move_count;
    int32_t moved[VF_MOST_MOVES];
    vf_vec3 to[VF_MOST_MOVES];
} vf_change;

/* A local fit learns from these; a change with more is far from good. */
#define VF_MOST_BREACHES 24

/* What a check found: cells that meet walls which they must not. */
typedef struct vf_breaches {
    int count;
    struct {
        int32_t site;
        vf_segment_part wall;
    } at[VF_MOST_BREACHES];
    int64_t work; /* in the units of a local fit's */
} vf_breaches;

/* Makes the change if every cell then clears its walls, and returns whether it did. It may also
 * refuse with no breach to show. */
bool vf_try_change(vf_thin_cells *cells, const vf_change *change, vf_breaches *breaches);

#endif

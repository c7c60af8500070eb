/* The fit that always succeeds: circles and sentinel pairs, each as near its edge as its own
 * surroundings need. */
#ifndef VF_SOLVER_SENTINEL_SENTINEL_H
#define VF_SOLVER_SENTINEL_SENTINEL_H

#include "core/solver/cover/cover.h"
#include "core/solver/cover/tree.h"

#define sentinel_cover SPACE(sentinel_cover)
#define stations_start SPACE(stations_start)
#define stations_refine SPACE(stations_refine)
#define stations_free SPACE(stations_free)

/* Refuses once the sites pass the limit by more than `spare`. */
bool sentinel_cover(vf_run *run, const net *n, int64_t max_sites, int64_t spare, cover *result);

/* ---- Shared by the files that build it ---- */

/* A pair that serves one edge. */
typedef struct station {
    offset at;
    int crowding; /* how many were squeezed in before it, each next to the last */
} station;

/* In order along the edge. The first and last are on the vertices' circles; `more`, once there
 * are others, holds them all. */
typedef struct station_row {
    station *more;
    int32_t count;
    float sine[2]; /* of the bearings of the two on the circles */
    double radius[2];
} station_row;

typedef VF_LIST(station) station_list;

/* Trees of sites whose sizes at least halve, so that adding some is cheap. Items are edges. */
typedef struct site_forest {
    tree tree[TREE_DEPTH];
    int count;
} site_forest;

typedef struct stations {
    vf_run *run;
    const net *net;
    tree edges;
    station_row *row;
    site_forest sites;
} stations;

/* Draws the vertices' circles and sets a pair on them for every edge. */
bool stations_start(stations *all);
void stations_free(stations *all);

/* Appends to `added` a station for each disc of the edge that holds a site, or is too large.
 * Only the trees from `first_tree` on are searched. */
bool stations_refine(const stations *all, int32_t edge, int first_tree, station_list *added);

/* The edge's stations; `ends` is room for those of an edge with just two. */
static inline const station *stations_of(const stations *all, int32_t edge, const frame *f,
                                         station ends[2]) {
    const station_row *row = &all->row[edge];
    if (row->more)
        return row->more;
    for (int end = 0; end < 2; end++) {
        double sine = row->sine[end], cosine = sqrt(1 - sine * sine);
        ends[end] = (station){
            frame_on_circle(f, end ? f->length : 0, row->radius[end], end ? -cosine : cosine, sine),
            0};
    }
    return ends;
}

#endif

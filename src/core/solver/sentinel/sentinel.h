/* The first cover, of sentinels: each edge has pairs of its own, as near to it as its surroundings
 * need. It takes many sites but always exists, so every later step has a valid cover to start from.
 */
#ifndef VF_SOLVER_SENTINEL_SENTINEL_H
#define VF_SOLVER_SENTINEL_SENTINEL_H

#include "core/solver/cover/standing.h"

#define first_cover SPACE(first_cover)
#define sentinel_cover SPACE(sentinel_cover)
#define sentinels_start SPACE(sentinels_start)
#define sentinels_refine SPACE(sentinels_refine)
#define sentinels_free SPACE(sentinels_free)
#define clearance_at SPACE(clearance_at)
#define gap_place SPACE(gap_place)
#define gap_add_stations SPACE(gap_add_stations)
#define gap_is_in_reach SPACE(gap_is_in_reach)
#define gap_hides_narrowing SPACE(gap_hides_narrowing)
#define gap_station SPACE(gap_station)
#define gap_waits SPACE(gap_waits)
#define square_stations SPACE(square_stations)
#define find_spoiled_discs SPACE(find_spoiled_discs)
#define add_shield SPACE(add_shield)

/* The sentinel cover, within the settings' limits. It sets each edge's clearance too. */
bool first_cover(vf_run *run, solver_graph *graph, cover *c);

/* Refuses once the sites pass the limit by more than `spare`. */
bool sentinel_cover(vf_run *run, const solver_graph *graph, int64_t max_sites, int64_t spare,
                    cover *result);

/* ---- Shared by the files that build it ---- */

/* In rounding errors: pairs that were placed abreast, by a few sums each, are off by less. */
#define ABREAST 32
/* The widest between the banks of a channel, as a sine: squaring takes them for parallel. */
#define CHANNEL_ANGLE 0.2
/* On the progress bar: about their share of the sentinels' time. */
#define CIRCLES_DONE 0.3

/* A pair that serves one edge. */
typedef struct sentinel_pair {
    offset at;
    int crowding;   /* how many were squeezed in before it, each next to the last */
    bool is_shared; /* one of its sites is in the middle of a channel, for both banks */
    bool is_fixed;  /* its sites are two fixed ones */
    bool is_clear;  /* the disc between it and the pair before held no site when last searched */
} sentinel_pair;

/* An edge's pairs, in order along it. The first and last are on the vertices' circles; `more`, once
 * there are others, holds them all. */
typedef struct pair_row {
    sentinel_pair *more;
    signed count : 31;
    bool is_waiting : 1; /* for the next round */
    float sine[2];       /* of the bearings of the two on the circles */
    uint16_t radius[2];  /* a standard radius has so few digits that a double's top bits hold it */
} pair_row;

#define RADIUS_SHIFT 48 /* leaves the sign, the exponent and four bits */

static inline double row_radius(const pair_row *row, int end) {
    uint64_t bits = (uint64_t)row->radius[end] << RADIUS_SHIFT;
    double radius;
    memcpy(&radius, &bits, sizeof radius);
    return radius;
}

static inline void row_set_radius(pair_row *row, int end, double radius) {
    uint64_t bits;
    memcpy(&bits, &radius, sizeof bits);
    row->radius[end] = (uint16_t)(bits >> RADIUS_SHIFT);
    assert(row_radius(row, end) == radius);
}

typedef VF_LIST(sentinel_pair) pair_list;

#define FOREST_TREES 40 /* more than halving a count of 32 bits can give */

/* Trees of sites whose sizes at least halve, so that adding some is cheap. Items are edges. */
typedef struct site_forest {
    tree tree[FOREST_TREES];
    int count;
} site_forest;

/* Every edge's pairs, with indexes of the edges and of the sites. */
typedef struct sentinels {
    vf_run *run;
    const solver_graph *graph;
    tree edges;
    pair_row *row;
    site_forest sites;
    int round;
} sentinels;

/* The part of an edge between two neighbouring pairs, and the disc through both. */
typedef struct gap {
    const sentinels *all;
    int32_t edge;
    frame frame;
    sentinel_pair before, after;
    double centre;
} gap;

/* Draws the vertices' circles and sets a pair on them for every edge. */
bool sentinels_start(sentinels *all);
void sentinels_free(sentinels *all);

/* Appends to `added` a pair for each disc of the edge that holds a site, or is too large.
 * Only the trees from `first_tree` on are searched, and for a disc that was clear only the last. */
bool sentinels_refine(const sentinels *all, int32_t edge, int first_tree, pair_list *added);

/* The distance from a point to the nearest edge but `own`, and but those that end at `vertex`.
 * A standing site counts as an edge. */
double clearance_at(const sentinels *all, point p, double limit, int32_t own, int32_t vertex);

/* A pair at t, as far out as `wanted` if there is room for that. */
offset gap_place(const gap *g, double t, double wanted);

/* The pair, widened if it can then share a site with the facing bank. */
sentinel_pair gap_station(const gap *g, offset at);

/* If both banks of a channel chose new pairs at once, each would have to copy the other's as well.
 * So they take turns, except to copy. This says whether a gap whose disc is too wide for rounded
 * pairs has to wait a round, before it answers a site at that distance from its edge. */
bool gap_waits(const gap *g, double intruder_height);

/* Whether its pairs will guard a disc of that radius once they are squared. */
bool gap_is_in_reach(const gap *g, double radius);

/* Where squared pairs hand over, rounding hides which site of a station is nearest. A program that
 * follows a line from cell to cell then goes by the next handover, and is misled if the channel has
 * become too narrow there to hold the line. Whether that is so; `after` is an index in the row. */
bool gap_hides_narrowing(const gap *g, const sentinel_pair *row, int32_t after);

/* For a gap whose disc is empty but too wide even for that. Appends the stations that it needs, if
 * it is the edge's turn. False if the gap is to be halved instead. */
bool gap_add_stations(const gap *g, double radius, pair_list *added);

/* `any` tells whether it moved a site. */
bool square_stations(const sentinels *all, cover *c, bool *any);

/* A disc that holds a site since squaring. */
typedef struct spoiled_disc {
    int32_t edge, after; /* the pair that follows it in the edge's row */
    double intruder_at;  /* along the edge */
    double share;        /* of its radius, at which it would do */
} spoiled_disc;

typedef VF_LIST(spoiled_disc) spoiled_discs;

/* Appends them in the order of the cover. */
bool find_spoiled_discs(const sentinels *all, const cover *c, spoiled_discs *spoiled);
bool add_shield(const sentinels *all, spoiled_disc spoiled, pair_list *added);

/* False if the pair has no sites. */
static inline bool sites_of(const solver_graph *graph, const frame *f, sentinel_pair *pair,
                            point site[2]) {
    if (!frame_pair(f, &pair->at, site))
        return false;
    for (int side = LEFT; pair->is_fixed && side <= RIGHT; side++) {
        int32_t nearest = standing_nearest(graph->standing, site[side], &(double){HUGE_VAL});
        site[side] = graph->standing->site.at[nearest].at;
    }
    return true;
}

/* The edge's pairs; `ends` is storage for those of an edge with just two. */
static inline const sentinel_pair *pairs_of(const sentinels *all, int32_t edge, const frame *f,
                                            sentinel_pair ends[2]) {
    const pair_row *row = &all->row[edge];
    if (row->more)
        return row->more;
    for (int end = 0; end < 2; end++) {
        double sine = row->sine[end], cosine = sqrt(1 - sine * sine);
        ends[end] =
            (sentinel_pair){.at = frame_on_circle(f, end ? f->length : 0, row_radius(row, end),
                                                  end ? -cosine : cosine, sine)};
    }
    return ends;
}

#endif

/* The short lists that the beam tests every pair against: sites and discs, each with an array for
 * each of its numbers, so that they are read in lanes. A list must be sealed before that. */
#ifndef VF_SOLVER_SEARCH_PATCH_LISTS_H
#define VF_SOLVER_SEARCH_PATCH_LISTS_H

#include <float.h>

#include "core/solver/cover/solver_graph.h"

/* A leg's own, and all that a route can have placed. */
#define LISTED_SITES 176
/* Round a leg. One with more is left alone, which bounds the work of a move, unless they stand
 * round fixed sites. */
#define LISTED_DISCS 256

/* Sites as a leg sees them: each one's offset, and its place. A squared range, less s^2, is a
 * straight line in s, so the nearest sites along a leg are a lower envelope of lines. */
typedef struct leg_sites {
    int count;
    double t[LISTED_SITES + LANES], h[LISTED_SITES + LANES], q[LISTED_SITES + LANES];
    double c[DIMS][LISTED_SITES + LANES];
} leg_sites;

/* Sites that are yet to be seen from a leg. */
typedef struct point_list {
    int count;
    double c[DIMS][LISTED_SITES + LANES];
} point_list;

/* As many as a mask has bits. Only so short a list can be asked which sites pass a test. */
#define MASKED_SITES 64

typedef struct disc_list {
    int count;
    double c[DIMS][LISTED_DISCS + LANES], radius2[LISTED_DISCS + LANES];
} disc_list;

static inline offset listed_offset(const leg_sites *l, int i) {
    return (offset){l->t[i], l->h[i], l->q[i]};
}

static inline point listed_site(const leg_sites *l, int i) {
    point site;
    EACH_AXIS(k) site.c[k] = l->c[k][i];
    return site;
}

static inline void list_site(leg_sites *l, offset at, point site) {
    int i = l->count++;
    l->t[i] = at.t;
    l->h[i] = at.h;
    l->q[i] = at.q;
    EACH_AXIS(k) l->c[k][i] = site.c[k];
}

/* Writes it past the end. The caller counts it in, if it is wanted. */
static inline void offer_point(point_list *l, point p) {
    EACH_AXIS(k) l->c[k][l->count] = p.c[k];
}

/* The places past its end get sites that are infinitely far, and on neither side. */
static inline void seal_sites(leg_sites *l) {
    lanes_put(l->t + l->count, (lanes){0});
    lanes_put(l->h + l->count, (lanes){0});
    lanes_put(l->q + l->count, lanes_all(HUGE_VAL));
    EACH_AXIS(k) lanes_put(l->c[k] + l->count, lanes_all(HUGE_VAL));
}

/* Fills a list with some sites that are seen from the frame already, and some more. */
static inline void view_sites(const frame *f, const leg_sites *seen, const point_list *more,
                              leg_sites *all) {
    EACH_LANES(i, seen->count) {
        lanes_put(all->t + i, lanes_at(seen->t + i));
        lanes_put(all->h + i, lanes_at(seen->h + i));
        lanes_put(all->q + i, lanes_at(seen->q + i));
        EACH_AXIS(k) lanes_put(all->c[k] + i, lanes_at(seen->c[k] + i));
    }
    EACH_LANES(i, more->count) {
        int to = seen->count + i;
        point_lanes some = POINTS_AT(more->c, i);
        lanes h = lanes_along(some, f->origin, f->normal), q = h * h;
#ifdef VF_SPHERE
        q += lanes_square(lanes_along(some, f->origin, f->up));
#endif
        lanes_put(all->t + to, lanes_along(some, f->origin, f->along));
        lanes_put(all->h + to, h);
        lanes_put(all->q + to, q);
        EACH_AXIS(k) lanes_put(all->c[k] + to, some.c[k]);
    }
    all->count = seen->count + more->count;
    seal_sites(all);
}

/* As range2, for the sites from place i on. */
static inline lanes listed_range2(const leg_sites *l, int i, double s) {
    return lanes_square(s - lanes_at(l->t + i)) + lanes_at(l->q + i);
}

/* As allowance, likewise. */
static inline lanes listed_allowance(const leg_sites *l, int i, const limits *lim, double s) {
    lanes h = lanes_abs(lanes_at(l->h + i));
    return 2 * lanes_min(lanes_all(lim->stray), h / 8) * h +
           lim->noise * (lanes_abs(s - lanes_at(l->t + i)) +
                         (DIMS == 2 ? h : lanes_sqrt(lanes_at(l->q + i))));
}

static inline double least_range2(const leg_sites *l, double s) {
    lanes least = lanes_all(HUGE_VAL);
    EACH_LANES(i, l->count)
        least = lanes_min(least, listed_range2(l, i, s));
    return least_lane(least);
}

/* The sites whose squared range at s, less a share of their allowance, is within `most`. */
static inline uint64_t sites_within(const leg_sites *l, const limits *lim, double s, double share,
                                    double most) {
    assert(l->count <= MASKED_SITES);
    uint64_t bits = 0;
    EACH_LANES(i, l->count)
        bits |=
            lane_bits(LANES_WHERE(listed_range2(l, i, s) - share * listed_allowance(l, i, lim, s) <=
                                  vf_min(most, DBL_MAX)))
            << i;
    return bits;
}

/* Whether a site lies within that squared distance of either point. */
static inline bool sites_near(const leg_sites *l, point one, point other, double apart2) {
    lane_mask near = {0};
    EACH_LANES(i, l->count) {
        point_lanes some = POINTS_AT(l->c, i);
        near |= LANES_WHERE(lanes_min(lanes_distance2(some, one), lanes_distance2(some, other)) <=
                            apart2);
    }
    return lane_bits(near) != 0;
}

static inline bool sites_hold(const leg_sites *l, point site) {
    lane_mask any = {0};
    EACH_LANES(i, l->count) {
        lane_mask same = ~(lane_mask){0};
        EACH_AXIS(k) same &= LANES_WHERE(lanes_at(l->c[k] + i) == site.c[k]);
        any |= same;
    }
    return lane_bits(any) != 0;
}

static inline point listed_centre(const disc_list *l, int i) {
    point centre;
    EACH_AXIS(k) centre.c[k] = l->c[k][i];
    return centre;
}

/* Writes it past the end. The caller counts it in, if it is wanted. */
static inline void offer_disc(disc_list *l, disc d) {
    EACH_AXIS(k) l->c[k][l->count] = d.centre.c[k];
    l->radius2[l->count] = d.radius2;
}

/* The places past its end get discs that hold nothing. */
static inline void seal_discs(disc_list *l) {
    lanes_put(l->radius2 + l->count, lanes_all(-HUGE_VAL));
}

/* Whether a disc holds either point. */
static inline bool discs_hold(const disc_list *l, point one, point other) {
    lane_mask inside = {0};
    EACH_LANES(i, l->count) {
        point_lanes centres = POINTS_AT(l->c, i);
        inside |=
            LANES_WHERE(lanes_min(lanes_distance2(centres, one), lanes_distance2(centres, other)) <
                        lanes_at(l->radius2 + i));
    }
    return lane_bits(inside) != 0;
}

#endif

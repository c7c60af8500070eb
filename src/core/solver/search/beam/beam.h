/* The beam search for the cheapest way to guard a patch. Each choice of a pair limits the next
 * leg's, and there are endless choices, so it goes leg by leg and keeps only the few best routes.
 */
#ifndef VF_SOLVER_SEARCH_BEAM_BEAM_H
#define VF_SOLVER_SEARCH_BEAM_BEAM_H

#include <stddef.h>

#include "core/solver/search/patch/patch.h"

#define beam_improve SPACE(beam_improve)
#define beam_cross_leg SPACE(beam_cross_leg)
#define expected_saving SPACE(expected_saving)
#define collect_proposals SPACE(collect_proposals)

#define BEAM_WIDTH 8     /* the widest of any style */
#define MOST_BEARINGS 10 /* likewise */
#define BEAM_MEMORY 6    /* the legs whose states are kept, so that the search can back up */
/* Four for each leg of a full patch, which is what sentinels take; a dearer route is dropped. */
#define STATE_SITES (LISTED_SITES - LEG_SITES)
/* Five for each leg, likewise. */
#define STATE_DISCS 160
/* The costs that one leg's routes may spread over: two sites for each piece, and two more. */
#define LEG_LEVELS 14
/* More than the width, as unfinished routes are ranked more roughly. */
#define LEVEL_ROUTES (BEAM_WIDTH + 2)
/* Every route tries each, so anchors may not add them without end. */
#define MOST_PROPOSALS 24

/* Guesses at what a route will save later, in sites. They steer the search and never its checks, as
 * do the bare fractions that rank routes and draw pairs in this folder: any would give a valid
 * cover. */
#define WORTH_OF_SMALL_CIRCLE 1.7 /* ending on a circle that is small beside the next leg */
#define WORTH_OF_CORNER 0.35      /* turning one more corner by a mirror */
#define WORTH_OF_CLOSING 0.95     /* a run that ends on a fixed circle needs no new pair there */
#define WORTH_OF_ANCHOR 0.3       /* a site that a later leg may use */

/* How hard one search tries. */
typedef struct beam_style {
    int width;     /* the routes kept after each leg */
    int parents;   /* of those at one cost, how many try new pairs */
    int bearings;  /* the new pairs that each of them tries */
    int end_pairs; /* the pairs tried for the far end of a leg */
    int retreats;  /* how often it backs up from a dead end */
    double window; /* how much worse than the best a route may look */
    double reach;  /* times the usual radius of the discs that it may make */
    bool retries;  /* whether a pair that is barred tries another bearing */
    bool shortens; /* whether, at a dead end, it gives up the rest of the patch and keeps its gains
                    */
    bool anchors;  /* whether it aims pairs at later legs' anchors */
} beam_style;

/* A piece of a route, with its pair. It starts where the one before ends. */
typedef struct route_piece {
    offset at;
    point site[2];
    double end;
    int fresh; /* bits LEFT and RIGHT: the sites that it adds */
} route_piece;

/* A way across one leg, or the start of one, from a state of the leg before. */
typedef struct route {
    double score;  /* the cost, less the saving */
    double saving; /* what its last pair should save on later legs */
    int parent, cost, count;
    uint32_t anchored; /* a bit for each leg that one of its sites was placed to suit */
    /* While it is unfinished: the squared range at its end, the nearby site that is nearest beyond
     * that or -1, and how far it stays so. */
    int owner;
    double nearest, owner_end;
    route_piece piece[SPAN_PIECES];
} route;

/* All that a route and its ancestors have placed. */
typedef struct state {
    point_list sites;
    disc_list discs;
    leg_sites nearby; /* of its own and the fixed sites, on the current leg */
} state;

/* A pair worth trying after any route. */
typedef struct proposal {
    offset at;
    point site[2];
    double saving; /* below 0 if it is not worked out yet */
    uint32_t anchored;
} proposal;

typedef struct beam {
    beam_style style;
    bool afresh; /* whether it does without the old pairs */
    vf_random random;
    patch patch;
    obstacles obstacles;
    int route_count[PATCH_LEGS + 1];
    route route[PATCH_LEGS + 1][BEAM_WIDTH]; /* after each leg, best first */
    state state[BEAM_MEMORY][BEAM_WIDTH];
    int level_count[LEG_LEVELS];
    route level[LEG_LEVELS][LEVEL_ROUTES]; /* the current leg's unfinished routes, by cost */
    int proposal_count;
    proposal proposal[MOST_PROPOSALS];
} beam;

/* Searches the prepared patch, which it may shorten, and rewrites the shard's cover if that needs
 * at most `extra_sites` more than the patch's cost. Returns the sites used, or -1 if nothing has
 * changed. */
int beam_improve(beam *s, shard_cover *sc, int extra_sites);

/* Fills route[index + 1] with the best ways across a leg. */
void beam_cross_leg(beam *s, const shard_cover *sc, int index, state *states, int most);

/* The sites that a pair at the end of a leg should save by being mirrored round the corners ahead.
 */
double expected_saving(const patch *p, int index, const point site[2]);

void collect_proposals(beam *s, const shard_cover *sc, int index);

static inline void copy_route(route *to, const route *from) {
    /* Few routes have more than two pieces, and a copy of fixed size needs no call. */
    memcpy(to, from, offsetof(route, piece[2]));
    if (from->count > 2)
        memcpy(to->piece + 2, from->piece + 2, (size_t)(from->count - 2) * sizeof *to->piece);
}

/* A bearing as tan(angle / 4), from 0 ahead to 1 behind: near enough to the angle for sampling,
 * and free of trigonometry, whose last bits differ between platforms. */
static inline offset at_bearing(const frame *f, double s, double radius, double bearing) {
    double b2 = bearing * bearing, scale = 1 / square(1 + b2);
    return frame_on_circle(f, s, radius, (1 - 6 * b2 + b2 * b2) * scale,
                           4 * bearing * (1 - b2) * scale);
}

/* The pair where the circles about two positions cross. */
static inline offset through(double s, double range_s, double z, double range_z) {
    double ahead = 0.5 * (z - s + (range_s - range_z) / (z - s));
    return (offset){s + ahead, 0, range_s - ahead * ahead};
}

static inline bool circles_cross(disc a, disc b, point crossings[2]) {
    double apart2 = distance2(a.centre, b.centre);
    if (square(apart2 - a.radius2 - b.radius2) >= 4 * a.radius2 * b.radius2 || apart2 == 0)
        return false;
    frame between = frame_between(a.centre, b.centre);
    offset at = through(0, a.radius2, between.length, b.radius2);
    return frame_pair(&between, &at, crossings);
}

/* Whether a site on an anchor lies where the anchor's leg can use it. */
static inline bool suits(const patch *p, const anchor *a, point site) {
    const leg *g = &p->leg[a->leg];
    offset at = frame_offset(&g->frame, site);
    bool at_start = same_point(a->circle.centre, g->end_point[0]);
    double s = at_start ? g->from : g->to, range = range2(at, s) + allowance(&g->limits, at, s);
    EACH_BIT(i, sites_within(&g->nearby, &g->limits, s, 0, range))
        if ((g->nearby.t[i] > at.t) == at_start)
            return false;
    return true;
}

/* Whether the later legs at a leg's end all leave it between the two sites of its last pair. Behind
 * the pair, the circle there lies in the piece's other disc, so no site could guard such a leg. */
static inline bool lets_legs_pass(const patch *p, const leg *g, const point pair[2]) {
    point across = difference(pair[LEFT], pair[RIGHT]);
    for (uint32_t legs = g->onward; legs; legs &= legs - 1) {
        const leg *later = &p->leg[__builtin_ctz(legs)];
        double away = same_point(later->end_point[0], g->end_point[1]) ? 1 : -1;
        bool turns_left = away * dot(across, later->frame.along) > 0;
        double h = away * frame_offset(&later->frame, pair[!turns_left]).h;
        if (turns_left ? h <= 0 : h >= 0)
            return false;
    }
    return true;
}

#endif

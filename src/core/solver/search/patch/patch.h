/* A patch: the few spans that one move guards anew, with the fixed sites and discs round them.
 * Gathering those once lets the beam try many routes without looking at the rest of the cover. */
#ifndef VF_SOLVER_SEARCH_PATCH_PATCH_H
#define VF_SOLVER_SEARCH_PATCH_PATCH_H

#include "core/base/random.h"
#include "core/solver/search/patch/lists.h"
#include "core/solver/search/patch/shard_cover.h"

#define patch_choose_walk SPACE(patch_choose_walk)
#define patch_choose_spot SPACE(patch_choose_spot)
#define patch_begin SPACE(patch_begin)
#define patch_add SPACE(patch_add)
#define patch_shorten SPACE(patch_shorten)
#define patch_prepare SPACE(patch_prepare)
#define find_obstacles SPACE(find_obstacles)
#define leg_find_envelope SPACE(leg_find_envelope)
#define keep_nearest SPACE(keep_nearest)

#define PATCH_LEGS 32 /* a bit for each in a uint32_t */
/* Fixed spans. A leg with more round it is left alone, which bounds the work of a move. */
#define LEG_NEIGHBOURS 192
/* On or near its envelope, likewise. */
#define LEG_SITES 48

/* Edges that are still to be guarded, in a leg's (t, h). The leg's sites must not lie beyond them.
 */
typedef struct barriers {
    int count;
    double from[2][PATCH_LEGS + LANES], along[2][PATCH_LEGS + LANES];
} barriers;

/* A span in the direction and order that the search walks it. */
typedef struct leg {
    int32_t start; /* the span's end at which it is entered */
    unsigned kept; /* a bit for each old site that stays: 2 * piece + side */
    frame frame;
    limits limits;
    double from, to;
    point end_point[2];
    double reach;      /* no disc may be wider: fixed sites were sought no farther */
    double end_range2; /* the largest squared range that the fixed sites leave at its end */
    double end_cap2;   /* a tighter limit on that, which the beam sets after a dead end */
    bool pinned[2];    /* per end: the circle there is set before the search comes to it */
    bool fixed[2];     /* per end: it is set by a piece that stays */
    int next;          /* a later leg that starts at its end, or -1 */
    uint32_t onward;   /* a bit for each later leg that meets it there */
    leg_sites nearby;  /* the fixed sites that are nearest somewhere along it */
    int corner_count;
    disc corner[LEG_SITES + 1]; /* on the corners of their envelope; new sites stay in these */
    int neighbour_count;
    int32_t neighbour[LEG_NEIGHBOURS]; /* the fixed spans whose discs may reach into those */
} leg;

/* The circle on a leg's fixed end. A site on it can guard that leg right up to the end. */
typedef struct anchor {
    disc circle;
    int leg;
} anchor;

/* What a leg's new sites must keep clear of. */
typedef struct obstacles {
    int anchor_count;
    anchor anchor[2 * PATCH_LEGS]; /* of later legs, where its sites could stand */
    disc_list discs;
    const struct standing *unlisted; /* if its discs are too many for the list; or else NULL */
    barriers barriers;
} obstacles;

typedef struct patch {
    int32_t mark; /* its serial number, which its spans carry */
    int64_t work; /* of all moves so far; see search_budget */
    double reach; /* as in beam_style. Wider discs make its legs look farther. */
    int leg_count;
    int chosen_count; /* with the legs that it has given up, which follow the others */
    int cost;         /* the sites that only its old pieces need */
    int anchor_count;
    anchor anchor[2 * PATCH_LEGS]; /* the later legs' first */
    leg leg[PATCH_LEGS];
} patch;

/* A move chooses its patch by emptying it, then adding each span by the end where it is entered. */
void patch_begin(patch *p);
void patch_add(patch *p, shard_cover *sc, int32_t start);

/* Gives up all but the first `count` legs. Their spans are fixed from then on. */
void patch_shorten(patch *p, shard_cover *sc, int count);

/* A walk of about `size` spans through the seed, with the side branches and the facing banks that
 * have to change with it: those within `corridor` times a span's length. It prefers spans with no
 * more than `round` visits. */
void patch_choose_walk(patch *p, shard_cover *sc, int32_t seed, int size, double corridor,
                       int round, vf_random *random);

/* The spans that use any of about `size` neighbouring sites; their other sites stay. */
void patch_choose_spot(patch *p, shard_cover *sc, int32_t seed, int size, vf_random *random);

/* Completes the legs from `first` on, and collects the fixed sites and discs near them; false if
 * they are too many. */
bool patch_prepare(patch *p, const shard_cover *sc, int first);

/* Collects the obstacles of leg `index`; false if they are too many. */
bool find_obstacles(const patch *p, const shard_cover *sc, int index, bool anchors,
                    obstacles *found);

/* Fills in the leg's nearby sites, corners, neighbours and end_range2; false if they are too many.
 */
bool leg_find_envelope(patch *p, const shard_cover *sc, leg *g);

/* Keeps the sites that can be nearest somewhere on the leg. */
void keep_nearest(const leg *g, leg_sites *sites);

#endif

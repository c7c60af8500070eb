/* A few spans whose pieces are taken out and found again, and all that stands round them. */
#ifndef VF_SOLVER_SEARCH_PATCH_PATCH_H
#define VF_SOLVER_SEARCH_PATCH_PATCH_H

#include "core/base/random.h"
#include "core/solver/search/patch/tile_cover.h"

#define patch_choose SPACE(patch_choose)
#define patch_choose_spot SPACE(patch_choose_spot)
#define patch_begin SPACE(patch_begin)
#define patch_add SPACE(patch_add)
#define patch_survey SPACE(patch_survey)
#define patch_scout SPACE(patch_scout)
#define leg_find_lines SPACE(leg_find_lines)
#define lines_prune SPACE(lines_prune)

#define PATCH_LEGS 32
/* A leg with more round it is left alone, which bounds the work of a move. */
#define LEG_NEIGHBOURS 192
#define LEG_DISCS 256
#define LEG_LINES 48

/* A site as a leg sees it. Its squared range, less s^2, is a straight line in s: the nearest sites
 * along a leg are a lower envelope of lines. */
typedef struct line {
    offset at;
    point site;
} line;

/* An edge that is still to be guarded, flattened into a leg's (t, h). */
typedef struct wall {
    vf_vec2 from, along;
} wall;

/* A span in the direction and order that the search walks it. */
typedef struct leg {
    int32_t start; /* the span's end at which it is entered */
    unsigned kept; /* a bit for each old site that stays: 2 * piece + side */
    frame frame;
    limits limits;
    double from, to;
    point end_point[2];
    double reach;   /* no disc may be wider: the survey looked no farther */
    double ceiling; /* the largest squared range that the fixed sites leave at its end */
    double caution; /* the same, but set by the search after it has run into a dead end */
    bool pinned[2]; /* per end: the circle there is set before the search comes to it */
    bool fixed[2];  /* by a piece that stays */
    int next;       /* a later leg that starts at its end, or -1 */
    int line_count;
    line line[LEG_LINES]; /* the fixed sites that are nearest somewhere along it */
    int corner_count;
    disc corner[LEG_LINES + 1]; /* on the corners of their envelope; new sites stay in these */
    int neighbour_count;
    int32_t neighbour[LEG_NEIGHBOURS]; /* the fixed spans whose discs may reach into those */
} leg;

/* The circle on a leg's fixed end. A site on it can guard that leg right up to the end. */
typedef struct anchor {
    disc circle;
    int leg;
} anchor;

/* What a leg's new sites must keep clear of. */
typedef struct hazards {
    int disc_count, wall_count, anchor_count;
    anchor anchor[2 * PATCH_LEGS]; /* of later legs, where its sites could stand */
    disc disc[LEG_DISCS];
    wall wall[PATCH_LEGS];
} hazards;

typedef struct patch {
    int32_t mark;
    int leg_count;
    int cost; /* the sites that only its old pieces need */
    int anchor_count;
    anchor anchor[2 * PATCH_LEGS]; /* the later legs' first */
    leg leg[PATCH_LEGS];
} patch;

void patch_begin(patch *p);
void patch_add(patch *p, board *b, int32_t start);

/* A walk of about `size` spans through the seed, with the side branches and the facing walls that
 * have to change with it. It prefers spans with no more than `round` visits. */
void patch_choose(patch *p, board *b, int32_t seed, int size, int round, vf_random *random);

/* The spans that use any of about `size` neighbouring sites; their other sites stay. */
void patch_choose_spot(patch *p, board *b, int32_t seed, int size, vf_random *random);

/* Completes the legs and collects the fixed sites and discs near them; false if they are too many.
 */
bool patch_survey(patch *p, const board *b);

bool patch_scout(const patch *p, const board *b, int index, bool anchors, hazards *found);

/* Fills in the leg's lines, corners, neighbours and ceiling. */
bool leg_find_lines(const patch *p, const board *b, leg *g);

/* Keeps the lines that can be nearest somewhere on the leg, and returns their count. */
int lines_prune(const leg *g, line *lines, int count);

#endif

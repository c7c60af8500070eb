/* A refit: the state that the files of this folder share. It is the standing cover, with what is
 * still to be done to each edge. */
#ifndef VF_SOLVER_GIVEN_REFIT_H
#define VF_SOLVER_GIVEN_REFIT_H

#include "core/solver/cover/cover.h"
#include "core/solver/cover/standing.h"

#define refit_start SPACE(refit_start)
#define refit_free SPACE(refit_free)
#define refit_index_edges SPACE(refit_index_edges)
#define refit_index_sites SPACE(refit_index_sites)
#define refit_find_site SPACE(refit_find_site)
#define refit_adopt SPACE(refit_adopt)
#define refit_lift SPACE(refit_lift)
#define refit_want SPACE(refit_want)
#define match_given SPACE(match_given)
#define walk_owners SPACE(walk_owners)
#define clear_the_way SPACE(clear_the_way)
#define guard_wanted SPACE(guard_wanted)
#define want_crossed_cuts SPACE(want_crossed_cuts)
#define list_matched_cuts_at SPACE(list_matched_cuts_at)
#define want_invaded SPACE(want_invaded)
#define undo_invasions SPACE(undo_invasions)
#define label_sites SPACE(label_sites)
#define locate_site SPACE(locate_site)

typedef enum edge_state {
    EDGE_WANTED,   /* it is still to be guarded */
    EDGE_MATCHED,  /* given sites guard it */
    EDGE_DRAFTED,  /* it has new pieces, which the search has yet to improve */
    EDGE_SEARCHED, /* it has new pieces */
    /* An outer border with --outside drop, which no foreign cell is known to cross; or an
     * optional edge that the given sites do not guard. */
    EDGE_EXEMPT
} edge_state;

typedef VF_LIST(int32_t) index_list;

typedef struct refit {
    vf_run *run;
    solver_graph *graph;
    const vf_given *given;
    standing standing;
    uint8_t *state;    /* per edge */
    uint8_t *failures; /* per edge: the rounds that could not guard it */
    bool *released;    /* per edge: it was not wanted from the start */
    index_list wanted; /* the edges in that state */
    int32_t *position; /* per edge: in the standing tree */
    int32_t *slot;     /* a hash table of the sites' indices, each plus one */
    size_t slot_count;
    index_list refused; /* fixed sites that lay too near an edge */
} refit;

/* Takes in the given sites. Free the refit after a failure too. */
bool refit_start(vf_run *run, solver_graph *graph, refit *r);
void refit_free(refit *r);

/* Builds the standing tree of edges, once the given sites are matched. */
bool refit_index_edges(refit *r);

/* Brings the standing trees of sites up to date. */
bool refit_index_sites(refit *r);

/* The site at this very point, present or not, or NO_SITE. */
int32_t refit_find_site(const refit *r, point at);

/* Makes an edge's pieces in a cover its standing ones. */
bool refit_adopt(refit *r, int32_t edge, const piece *pieces, size_t count, edge_state state);

/* Takes an edge's standing pieces away, with the new sites that no other piece uses. */
void refit_lift(refit *r, int32_t edge);

/* The same, and the edge becomes a wanted one. */
bool refit_want(refit *r, int32_t edge);

static inline bool is_fixed(const refit *r, int32_t site) {
    return (size_t)site < r->given->fixed_count;
}

static inline bool is_offered(const refit *r, int32_t site) {
    return (size_t)site >= r->given->fixed_count + r->given->busy_count;
}

static inline bool is_given(const refit *r, int32_t site) {
    return (size_t)site < r->given->count;
}

static inline bool is_outside(const refit *r, int32_t face) {
    return r->graph->problem->graph->face_feature[face] == VF_NO_FEATURE;
}

/* ---- The steps, in their order ---- */

/* Sets every edge's first state, and the pieces of those that the given sites guard. */
bool match_given(refit *r);

/* Drops the sites that stand in the way of the wanted edges, which may make more edges wanted. */
bool clear_the_way(refit *r);

/* Guards the wanted edges, and those that have to change with them. */
bool guard_wanted(refit *r);

/* Wants the exempt edges that a foreign cell crosses: of a long row of them, every `stride`th. */
bool want_invaded(refit *r, size_t stride);

/* Per site, a half-edge that has it on its left, or -1 if it is not present. The caller frees it.
 */
int32_t *label_sites(const refit *r);

/* Finishing does not see the exempt edges. Where it has let a foreign cell cross one, this puts the
 * sites back in their `unfinished` places, which it overwrites. */
bool undo_invasions(refit *r, const int32_t *label, point *unfinished);

/* ---- Cuts ---- */

/* Wants the matched cuts through whose discs a wanted border runs. */
bool want_crossed_cuts(refit *r);

/* Appends the matched cuts that share a vertex with the edge. */
bool list_matched_cuts_at(const refit *r, int32_t edge, index_list *cuts);

/* ---- Searches ---- */

/* The half-edge nearest to a point that has it on its left. */
int32_t locate_site(const standing *st, point site);

/* An owner of an edge is the standing site that is nearest from one position on it to another. */
typedef void (*owner_fn)(void *context, int32_t site, double from, double to);

/* Shows `visit` the owners in their order, or NO_SITE if no site is present. */
void walk_owners(const standing *st, const frame *f, owner_fn visit, void *context);

#endif

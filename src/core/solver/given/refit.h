/* A refit: the given sites, the pieces that stand, and what is still to be done to each edge. The
 * edges that the given sites guard already are left as they are, and the solver's other steps see
 * only the rest. A fresh fit is a refit round nothing. See "Given sites" in
 * docs/internals/method.md. */
#ifndef VF_SOLVER_GIVEN_REFIT_H
#define VF_SOLVER_GIVEN_REFIT_H

#include "core/solver/cover/site_set.h"

#define refit_start SPACE(refit_start)
#define guard_wanted SPACE(guard_wanted)
#define label_draft SPACE(label_draft)
#define label_sites SPACE(label_sites)
#define gather_sites SPACE(gather_sites)
#define refit_free SPACE(refit_free)
#define subgraph_free SPACE(subgraph_free)
#define refit_index_sites SPACE(refit_index_sites)
#define refit_adopt SPACE(refit_adopt)
#define refit_lift SPACE(refit_lift)
#define refit_want SPACE(refit_want)
#define subgraph_build SPACE(subgraph_build)
#define subgraph_pin SPACE(subgraph_pin)
#define subgraph_lift SPACE(subgraph_lift)
#define match_given SPACE(match_given)
#define clear_the_way SPACE(clear_the_way)

typedef enum edge_state {
    EDGE_WANTED,  /* it is still to be guarded */
    EDGE_MATCHED, /* given sites guard it */
    EDGE_DRAFTED, /* it has new pieces */
    EDGE_EXEMPT   /* it is optional, and the given sites do not guard it */
} edge_state;

typedef VF_LIST(int32_t) index_list;

/* With no given sites nothing stands, and it keeps no books: its arrays are NULL. */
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
    int32_t *label;    /* per site: a half-edge with it on its left, or -1; see label_sites */
} refit;

/* A subgraph: some edges as a graph of their own, with a cover. The solver's other steps work on it
 * as on any graph, so their cost does not depend on the rest, which is standing. Where nothing
 * stands it is the whole graph, and borrows that one's arrays. */
typedef struct subgraph {
    solver_graph graph;
    cover cover;
    index_list edge; /* per edge: its index in the whole graph; empty for the whole */
} subgraph;

static inline bool subgraph_is_whole(const subgraph *p) {
    return !p->graph.standing;
}

/* ---- The steps, in their order ---- */

/* Takes in the given sites, and finds the edges that they guard. */
bool refit_start(vf_run *run, solver_graph *graph, refit *r);

/* Guards the wanted edges, and those that have to change with them. The draft is that subgraph,
 * with a valid cover for the search to improve. */
bool guard_wanted(refit *r, subgraph *draft);

/* Labels all sites as they stand with the draft, which is then ready for finishing. */
bool label_draft(refit *r, subgraph *draft);

/* Makes the finished sites of the draft into all the fit's, the given ones first and in their
 * order. Their half-edges are then the whole graph's. */
bool gather_sites(refit *r, site_set *set);

/* Both accept what a failure has left. */
void refit_free(refit *r);
void subgraph_free(subgraph *p);

/* ---- The books ---- */

/* Brings the standing trees of sites up to date. */
bool refit_index_sites(refit *r);

/* Labels the sites that are present. */
bool label_sites(refit *r);

/* Makes the pieces of a subgraph's edge its standing ones. */
bool refit_adopt(refit *r, const subgraph *from, int32_t index, edge_state state);

/* Takes an edge's standing pieces away, with the new sites that no other piece uses. */
void refit_lift(refit *r, int32_t edge);

/* The same, and the edge becomes a wanted one. */
bool refit_want(refit *r, int32_t edge);

static inline bool is_offered(const refit *r, int32_t site) {
    return (size_t)site >= r->given->fixed_count + r->given->busy_count;
}

static inline bool is_given(const refit *r, int32_t site) {
    return (size_t)site < r->given->count;
}

static inline bool is_outside(const refit *r, int32_t face) {
    return r->graph->problem->graph->face_feature[face] == VF_NO_FEATURE;
}

/* ---- Subgraphs ---- */

/* Of the edges in one state, with no cover yet. */
bool subgraph_build(const refit *r, edge_state state, subgraph *p);

/* Counts the standing edges in the vertices' degrees, which tells the search that the circles there
 * are fixed. The sentinels need the subgraph's own degrees, so they come before this. */
void subgraph_pin(const refit *r, subgraph *p);

/* Moves the edges' standing pieces into the subgraph's cover. */
bool subgraph_lift(refit *r, subgraph *p);

/* ---- Within the steps ---- */

/* Sets every edge's first state, and the pieces of those that the given sites guard. */
bool match_given(refit *r);

/* Drops the sites that stand in the way of the wanted edges, which may make more edges wanted. */
bool clear_the_way(refit *r);

#endif

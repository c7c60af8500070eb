/* The distinct sites of a cover, each with an index. Pieces store their sites by value, so whatever
 * moves or writes a shared site needs this to treat it once. */
#ifndef VF_SOLVER_COVER_SITE_SET_H
#define VF_SOLVER_COVER_SITE_SET_H

#include "core/solver/cover/standing.h"

#define site_set_build SPACE(site_set_build)
#define site_set_tree SPACE(site_set_tree)
#define site_set_free SPACE(site_set_free)

typedef struct distinct_site {
    point at;
    int32_t half_edge;   /* one that it guards, from the left: its label is that side's */
    float twin_distance; /* there, in rounding errors; the nearest twin gives the surest label */
} distinct_site;

typedef struct site_set {
    VF_LIST(distinct_site) site;
    int32_t *of_piece;    /* two per piece: its LEFT and RIGHT site */
    int32_t *in_standing; /* per site: its index there; NULL if nothing stands */
} site_set;

bool site_set_build(vf_run *run, const solver_graph *graph, const cover *c, site_set *set);
void site_set_free(site_set *set);

/* Such a site never moves. */
static inline bool site_is_given(const solver_graph *graph, const site_set *set, size_t site) {
    return set->in_standing && (size_t)set->in_standing[site] < graph->standing->given_count;
}

/* A tree of the sites, still to be fitted. Its items are their indices. */
bool site_set_tree(vf_run *run, const site_set *set, tree *sites);

#endif

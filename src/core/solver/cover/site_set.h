/* The distinct sites of a cover, each with an index. Pieces store their sites by value, so whatever
 * moves, drops or writes a shared site needs this to treat it once. */
#ifndef VF_SOLVER_COVER_SITE_SET_H
#define VF_SOLVER_COVER_SITE_SET_H

#include "core/solver/cover/cover.h"
#include "core/solver/cover/tree.h"

#define site_set_build SPACE(site_set_build)
#define site_set_tree SPACE(site_set_tree)
#define site_set_free SPACE(site_set_free)

typedef struct distinct_site {
    point at;
    int32_t half_edge;   /* one that it guards, from the left: its label is that side's */
    float twin_distance; /* there, in rounding errors; the nearest twin gives the surest label */
} distinct_site;

#define DROPPED_SITE (-1)

typedef struct site_set {
    VF_LIST(distinct_site) site;
    int32_t *of_piece; /* two per piece: its LEFT and RIGHT site, or DROPPED_SITE */
} site_set;

bool site_set_build(vf_run *run, const solver_graph *graph, const cover *c, site_set *set);
void site_set_free(site_set *set);

/* A tree of the sites, still to be fitted. Its items are their indices. */
bool site_set_tree(vf_run *run, const site_set *set, tree *sites);

#endif

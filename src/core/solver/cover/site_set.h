/* The distinct sites of a cover. */
#ifndef VF_SOLVER_COVER_SITE_SET_H
#define VF_SOLVER_COVER_SITE_SET_H

#include "core/solver/cover/cover.h"
#include "core/solver/cover/tree.h"

#define roster_build SPACE(roster_build)
#define roster_plant SPACE(roster_plant)
#define roster_free SPACE(roster_free)

typedef struct roster_site {
    point at;
    int32_t half_edge; /* one that it guards, from the left: its label is that side's */
    float margin;      /* how near its twin is there; the nearest twin is the surest witness */
} roster_site;

typedef struct roster {
    VF_LIST(roster_site) site;
    int32_t *of_piece; /* two per piece: its LEFT and RIGHT site */
} roster;

bool roster_build(vf_run *run, const net *n, const cover *c, roster *r);
void roster_free(roster *r);

/* A tree of the sites, still to be fitted. Its items are their indices. */
bool roster_plant(vf_run *run, const roster *r, tree *sites);

#endif

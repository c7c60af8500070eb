/* The state of putting generators into a cover. structure.c does that, and retreat.c gives up the
 * generators that stand in the way. */
#ifndef VF_SOLVER_STRUCTURE_ADOPTION_H
#define VF_SOLVER_STRUCTURE_ADOPTION_H

#include "core/solver/cover/cover.h"
#include "core/solver/cover/tree.h"
#include "core/solver/structure/generators.h"

#define retreat_from_hairlines SPACE(retreat_from_hairlines)
#define retreat_from_others SPACE(retreat_from_others)
#define retreat_from_seams SPACE(retreat_from_seams)

typedef enum edge_kind {
    ORDINARY,
    STRUCTURAL,
    SPOILED
} edge_kind;

typedef struct adoption {
    vf_run *run;
    solver_graph *graph;
    const cover *sentinels;
    generators found;
    uint8_t *kind; /* per edge */
    /* The generators, and their images beyond the regions' borders. An image's item is its edge,
     * and a generator's is ~ its face. */
    tree sites;
    tree discs;      /* on the vertices of structural edges */
    double *radius2; /* per vertex: the largest of them */
} adoption;

static inline generator *generator_of(const adoption *a, int32_t half_edge) {
    return &a->found.of_face[a->graph->edge.at[half_edge >> 1].face[half_edge & 1]];
}

/* Each forgets the generators that conflict with some open pieces of the cover, and the first two
 * say whether there were any. */

/* With pieces of hair-thin channels, which no search can close. The cover is a fresh draft. */
bool retreat_from_hairlines(adoption *a, const cover *c);
/* With pieces of edges that touch no region. */
bool retreat_from_others(adoption *a, const cover *c);
/* With all the rest. */
void retreat_from_seams(adoption *a, const cover *c);

#endif

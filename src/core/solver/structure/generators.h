/* The generators of the parts of a graph that already are Voronoi diagrams or grids. The search
 * only looks at a few edges at a time, and would not find them. */
#ifndef VF_SOLVER_STRUCTURE_GENERATORS_H
#define VF_SOLVER_STRUCTURE_GENERATORS_H

#include "core/solver/cover/solver_graph.h"

#define find_generators SPACE(find_generators)
#define generators_free SPACE(generators_free)

typedef struct generator {
    point at;
    int32_t half_edge; /* one of the face's */
    bool convex, found;
} generator;

typedef struct generators {
    generator *of_face;
    int32_t face_count, found_count;
} generators;

/* A generator counts as found when it nearly mirrors its neighbours', in a region too large for
 * that to be chance. How nearly is for the caller to check. */
bool find_generators(vf_run *run, const solver_graph *graph, generators *result);
void generators_free(generators *g);

#endif

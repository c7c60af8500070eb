/* The lattice of doubles, as an edge sees it. Rounding a pair turns its bisector, which in a
 * hair-thin channel would call for pairs every few metres. But a twin may be any double near the
 * image, and among thousands of those some lie almost exactly square to the edge. Continued
 * fractions of the edge's slope find them. This is for the plane. */
#ifndef VF_SOLVER_COVER_LATTICE_H
#define VF_SOLVER_COVER_LATTICE_H

#include "core/solver/cover/standing.h"

#define lattice_for SPACE(lattice_for)
#define lattice_step_near SPACE(lattice_step_near)
#define squared_reach SPACE(squared_reach)

/* A step between doubles, and its parts along the edge and to its left. */
typedef struct lattice_vector {
    point step;
    double t, h;
} lattice_vector;

/* Two steps that lead to every point of the lattice. */
typedef struct lattice {
    lattice_vector square; /* the squarest to the edge of those that are short enough */
    lattice_vector other;
} lattice;

/* For pairs that stand h from the edge. */
lattice lattice_for(const solver_graph *graph, int32_t edge, double h);

/* A step near to the one with the parts (t, h), and above all with nearly that t. */
lattice_vector lattice_step_near(const lattice *l, double t, double h);

/* The largest range at which a squared pair that stands h from the edge guards it. */
double squared_reach(const solver_graph *graph, int32_t edge, double h);

/* Every multiple of this near the graph is a double. */
static inline double lattice_unit(const solver_graph *graph) {
    return ldexp(1, ilogb(graph->error));
}

/* The leverage that a pair may have if it is only rounded. */
static inline double plain_leverage(const solver_graph *graph, int32_t edge) {
    return VF_SHARE_OF_ROUNDING * (graph->edge.at[edge].slack + graph->leeway) / graph->error;
}

/* Whether a disc of the piece is too wide for a pair that is only rounded. Such a piece is left as
 * the sentinels made it. A pair is 2h wide, hence a half, and a little more for rounding. */
static inline bool piece_is_squared(const solver_graph *graph, int32_t edge, const piece *p) {
    return DIMS == 2 &&
           vf_max(p->radius2[0], p->radius2[1]) > square(0.51 * plain_leverage(graph, edge)) *
                                                      distance2(p->site[LEFT], p->site[RIGHT]) &&
           !is_fixed_pair(graph, p->site);
}

#endif

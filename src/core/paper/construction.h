/* The construction of Aloupis et al., "Fitting Voronoi Diagrams to Planar Tesselations":
 *
 *   1. draw an initial circle about each vertex                        initial.c
 *   2. choose epsilon                                                  initial.c
 *   3. put a pair of sentinels on it for each edge, epsilon from it    paper.c
 *   4. cover the rest of each edge with inner circles and their pairs  inner.c
 *
 * An edge is worked in its own frame: it runs from (0, 0) to (length, 0), and a pair stands at
 * (t, +-epsilon). The edge is guarded when the circle through each two neighbouring pairs is
 * empty, which holds when that circle keeps out of every other edge's strip of width epsilon. */
#ifndef VF_PAPER_CONSTRUCTION_H
#define VF_PAPER_CONSTRUCTION_H

#include "core/geom/box_tree.h"
#include "core/model/fit.h"
#include "core/model/pslg.h"

/* Between the initial circles, other edges stay this many epsilons away: one for their strip and
 * a little over sqrt(2) for the circle through two pairs that stand 2 epsilon apart. */
#define VF_PAPER_CLEARANCE 2.5

typedef struct vf_paper {
    vf_run *run;
    const vf_pslg *graph;
    const vf_settings *settings;
    vf_fit *fit;
    vf_box_tree tree;      /* of the edges */
    VF_LIST(int32_t) near; /* what vf_paper_gather found */
    double *radius;        /* per vertex: of its initial circle */
    double *sine;          /* per vertex: of its smallest angle, or 1 if that is not acute */
    double *epsilon;       /* per edge */
    vf_vec2 *left;         /* per edge: from it to its left sentinels, about epsilon long */
    double largest_epsilon;
    vf_vec2 tightest, sharpest; /* the vertices that give rho0 and alpha */
    VF_LIST(double) pairs;      /* of the edge in hand, in rising order of t */
    size_t site_capacity;
    size_t work; /* since the last poll */
} vf_paper;

typedef struct vf_paper_edge {
    int32_t index, from, to;
    vf_vec2 origin, along;
    double length, epsilon;
    double first, last; /* the pairs on its two initial circles */
    double step;        /* between the doubles along it */
    double noise;       /* how far rounding can move a sentinel */
    double reach;       /* the radius up to which a pair's bisector stays within the tolerance */
    double largest;     /* the radius that this, distances in doubles and --max-distance allow */
} vf_paper_edge;

static inline vf_vec2 vf_paper_end(const vf_paper *paper, int32_t half_edge) {
    return paper->graph->vertex[paper->graph->origin[half_edge]];
}

static inline vf_vec2 vf_paper_point(const vf_paper_edge *edge, double t) {
    return vf_add(edge->origin, vf_scale(edge->along, t));
}

/* Half the chord that a circle centred on an edge cuts from the line of its sentinels. */
static inline double vf_paper_half_chord(double radius, double epsilon) {
    return sqrt((radius - epsilon) * (radius + epsilon));
}

/* edges.c */
bool vf_paper_index(vf_paper *paper);
vf_paper_edge vf_paper_edge_at(const vf_paper *paper, int32_t index);
double vf_paper_distance(const vf_paper *paper, vf_vec2 point, int32_t edge);
/* Fills paper->near with the edges within `reach` of the segment a-b, and some others. */
bool vf_paper_gather(vf_paper *paper, vf_vec2 a, vf_vec2 b, double reach);
/* The step between doubles at the larger coordinate of a box. */
double vf_paper_step_in(vf_box box);
/* Counts work, and polls for cancellation now and then. */
bool vf_paper_spend(vf_paper *paper, size_t work);

/* rounding.c */
bool vf_paper_set_epsilon(vf_paper *paper, int32_t index, double epsilon);
void vf_paper_allow_for_rounding(const vf_paper *paper, vf_paper_edge *edge);
vf_vec2 vf_paper_sentinel(const vf_paper *paper, const vf_paper_edge *edge, double t, bool right);

/* initial.c */
bool vf_paper_initial_circles(vf_paper *paper);

/* refusal.c: fails if epsilon is too small for doubles or the sites would be too many. */
bool vf_paper_check_feasible(vf_paper *paper);
bool vf_paper_refuse_count(vf_paper *paper, const vf_paper_edge *edge, double least);

/* inner.c: fills paper->pairs. */
bool vf_paper_cover(vf_paper *paper, const vf_paper_edge *edge);

#endif

/* The state of the search for generators, and its least squares. generators.c guesses them and
 * agreement.c tests the guesses; each calls the other, so they share this. */
#ifndef VF_SOLVER_STRUCTURE_GENERATOR_SEARCH_H
#define VF_SOLVER_STRUCTURE_GENERATOR_SEARCH_H

#include "core/solver/structure/generators.h"

#define spread_generators SPACE(spread_generators)
#define refine_generators SPACE(refine_generators)

#define LOOSENESS 12 /* times the slack, before least squares has evened the errors out */

typedef struct generator_search {
    vf_run *run;
    const solver_graph *graph;
    generator *face;
    int32_t face_count;
    int32_t *queue;
    bool *reached;
} generator_search;

#define EACH_SIDE(h, f, g)                                                                         \
    for (int32_t h = (g)->half_edge, more = 1; more;                                               \
         h = half_edge_turn((f)->graph, h ^ 1), more = h != (g)->half_edge)

static inline generator *face_of(const generator_search *f, int32_t half_edge) {
    return &f->face[f->graph->edge.at[half_edge >> 1].face[half_edge & 1]];
}

static inline point tail_of(const generator_search *f, int32_t half_edge) {
    return f->graph->vertex.at[half_edge_origin(f->graph, half_edge)];
}

static inline double slack_of(const generator_search *f, int32_t half_edge) {
    return f->graph->edge.at[half_edge >> 1].slack;
}

/* Least squares for a point that should lie on several lines. */
typedef struct line_fit {
    double xx, xy, yy, x, y;
} line_fit;

/* The line normal . p = level. */
static inline void line_fit_add(line_fit *fit, point normal, double level, double weight) {
    double nx = normal.c[0], ny = normal.c[1];
    *fit = (line_fit){fit->xx + weight * nx * nx, fit->xy + weight * nx * ny,
                      fit->yy + weight * ny * ny, fit->x + weight * nx * level,
                      fit->y + weight * ny * level};
}

/* Damping holds still whatever the lines leave open. */
static inline bool line_fit_solve(line_fit fit, double damping, point *solution) {
    double trace = fit.xx + fit.yy;
    fit.xx += damping * trace;
    fit.yy += damping * trace;
    double determinant = fit.xx * fit.yy - fit.xy * fit.xy;
    if (!(determinant > 1e-6 * trace * trace))
        return false;
    *solution = (point){{(fit.x * fit.yy - fit.y * fit.xy) / determinant,
                         (fit.y * fit.xx - fit.x * fit.xy) / determinant}};
    return true;
}

/* Mirrors the generators of the first `count` faces in the queue into all that they lead to. */
void spread_generators(generator_search *f, int32_t count);

/* Evens out the guesses' errors and forgets those that their neighbours do not bear out. */
bool refine_generators(generator_search *f, int32_t polygons, int32_t *found);

#endif

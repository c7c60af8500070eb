#include "core/solver/cover/lattice.h"

#include <float.h>

/* How far squaring may move a site, in its distance from the edge: it must stay clear of it. */
#define SHIFT_OF_HEIGHT 0.1
/* Whoever asks which of a pair is nearer compares squared ranges that differ by 4 h y, at y from
 * the edge. Doubles must show that at this share of the slack. */
#define TOLD_APART 0.25

static lattice_vector vector_of(const frame *f, point step) {
    return (lattice_vector){step, dot(step, f->along), dot(step, f->normal)};
}

/* Euclid's algorithm on the parts along the edge. */
lattice lattice_for(const solver_graph *graph, int32_t edge, double h) {
    frame f = half_edge_frame(graph, 2 * edge);
    double unit = lattice_unit(graph),
           longest = vf_min(VF_SHARE_OF_SQUARING * graph->edge.at[edge].slack, SHIFT_OF_HEIGHT * h);
    lattice_vector x = vector_of(&f, (point){{unit, 0}}), y = vector_of(&f, (point){{0, unit}});
    lattice l = fabs(x.t) < fabs(y.t) ? (lattice){x, y} : (lattice){y, x};
    while (l.square.t != 0) {
        lattice_vector next =
            vector_of(&f, moved(l.other.step, l.square.step, -rint(l.other.t / l.square.t)));
        if (!(fabs(next.h) <= longest && fabs(next.t) < fabs(l.square.t)))
            break;
        l = (lattice){next, l.square};
    }
    return l;
}

/* The lattice is rows of `square` steps, so the row settles t, and the place in it h. */
lattice_vector lattice_step_near(const lattice *l, double t, double h) {
    const lattice_vector *a = &l->square, *b = &l->other;
    double row = rint((a->t * h - a->h * t) / (a->t * b->h - a->h * b->t));
    double place = rint((h - row * b->h) / a->h);
    return (lattice_vector){moved(scaled(b->step, row), a->step, place), row * b->t + place * a->t,
                            row * b->h + place * a->h};
}

double squared_reach(const solver_graph *graph, int32_t edge, double h) {
    lattice l = lattice_for(graph, edge, h);
    double slack = graph->edge.at[edge].slack;
    /* Rows are close together, or else they are nearly square and a pair stays in one. */
    double row_gap = square(lattice_unit(graph)) / fabs(l.square.h);
    double skew =
        vf_min(0.5 * row_gap, 2 * h * fabs(l.square.t / l.square.h)) + 0.5 * fabs(l.square.t);
    double told_apart = sqrt(4 * h * TOLD_APART * slack / DBL_EPSILON);
    double allowed = (VF_SHARE_OF_ROUNDING - VF_SHARE_OF_SQUARING) * slack * 2 * h;
    return skew * told_apart > allowed ? allowed / skew : told_apart;
}

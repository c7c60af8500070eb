/* Points need no sweep: their borders are the ridges of their diagram, as far as the limit lets
 * those reach, and arcs of the limit in between. */
#include "core/areas/thiessen/pen.h"

/* A ridge meets its neighbours at an angle of at least its points' gap over its reach, and is drawn
 * at an angle of at most a few strays over its length. These keep the first well above the second.
 */
#define LEAST_GAP 0.02    /* of the reach */
#define LEAST_STRAYS 1000 /* in the length, and in the gap */

/* The part of a ridge that is within the limit of its two points. */
typedef struct piece {
    vf_ridge ridge;
    int32_t neighbour;
    double from, to;
    bool is_cut; /* the limit ends it, and an arc follows */
} piece;

/* Of a cell, anticlockwise. */
typedef struct walk {
    vf_pen *pen;
    const vf_diagram *diagram;
    const vf_stop *limit;
    int32_t cell;
    piece first, last;
    bool has_pieces;
} walk;

static bool on_sphere(const walk *w) {
    return w->diagram->metric == VF_METRIC_SPHERE;
}

static int32_t feature_of(const walk *w, int32_t cell) {
    return vf_shore_feature(w->pen->shores, w->diagram->site[cell]);
}

/* On the sphere, the sine of half the angle. */
static double half_gap(const walk *w, int32_t neighbour) {
    return vf_length3(vf_gap(w->diagram, w->cell, neighbour)) / 2;
}

/* How far a ridge may run each way from its middle; negative if it is out of reach. */
static double half_length(const walk *w, int32_t neighbour) {
    double k = w->limit->curvature, half = half_gap(w, neighbour);
    double radius = on_sphere(w) ? 1 / sqrt(1 + k * k) : 1 / k;
    double square = (radius - half) * (radius + half);
    if (square <= 0)
        return k < 0 ? INFINITY : -1;
    return on_sphere(w) ? atan2(sqrt(square), k * radius) : sqrt(square);
}

static vf_chart chart_of(const walk *w) {
    return vf_chart_at(&w->pen->shores->linework.surface, w->diagram->point[w->cell]);
}

static double bearing_of(const walk *w, int32_t neighbour) {
    vf_chart chart = chart_of(w);
    vf_vec3 gap = vf_gap(w->diagram, w->cell, neighbour);
    return atan2(vf_dot3(gap, chart.y), vf_dot3(gap, chart.x));
}

/* At the cell's point, from the neighbour to a position on their ridge. */
static double angle_to(const walk *w, int32_t neighbour, double at) {
    double half = half_gap(w, neighbour);
    return on_sphere(w) ? atan2(sin(at), half * cos(at)) : atan2(at, half);
}

static bool draw_arc(const walk *w, double start, double angle) {
    int32_t point = w->diagram->site[w->cell];
    vf_shore shore = {feature_of(w, w->cell), -1, point, point, .length = 4};
    vf_chart chart = chart_of(w);
    for (int i = 0; i <= shore.length; i++) {
        double bearing = start + angle * (1 - (double)i / shore.length);
        shore.normal[i] =
            vf_add3(vf_scale3(chart.x, cos(bearing)), vf_scale3(chart.y, sin(bearing)));
    }
    double k = w->limit->curvature;
    return vf_draw_stretch(w->pen, &shore, &(vf_stretch){0, shore.length, *w->limit, k, k});
}

/* The turn from one neighbour to the next has room for both pieces, which tells a whole turn from
 * none. */
static bool draw_arc_between(const walk *w, const piece *before, const piece *after) {
    double bearing = bearing_of(w, before->neighbour);
    double leaving = angle_to(w, before->neighbour, before->to);
    double taken = leaving - angle_to(w, after->neighbour, after->from);
    double turn = bearing_of(w, after->neighbour) - bearing;
    turn += turn < 0 ? 2 * VF_PI : 0;
    turn += turn < taken / 2 ? 2 * VF_PI : 0;
    return turn <= taken || draw_arc(w, bearing + leaving, turn - taken);
}

static bool is_clear(const walk *w, const piece *own) {
    double half = half_gap(w, own->neighbour), reach = vf_max(fabs(own->from), fabs(own->to));
    return half > LEAST_GAP * reach &&
           vf_min(half, own->to - own->from) > LEAST_STRAYS * w->pen->stray;
}

static bool add_piece(walk *w, piece next) {
    int32_t own = feature_of(w, w->cell), other = feature_of(w, next.neighbour);
    if (w->has_pieces && w->last.is_cut && !draw_arc_between(w, &w->last, &next))
        return false;
    w->first = w->has_pieces ? w->first : next;
    w->last = next;
    w->has_pieces = true;
    return own >= other || vf_draw_ridge(w->pen, &next.ridge, next.from, next.to,
                                         (vf_stroke){own, other, .is_clear = is_clear(w, &next)});
}

/* On the sphere, a ridge may leave the limit and come back from behind. */
static bool add_side(walk *w, int32_t side) {
    int32_t neighbour = w->diagram->ring[side];
    double most = neighbour == VF_OPEN ? -1 : half_length(w, neighbour);
    if (most < 0)
        return true;
    vf_ridge ridge = vf_ridge_of(w->diagram, w->cell, side);
    int turns = on_sphere(w) && isfinite(most);
    for (int turn = -turns; turn <= turns; turn++) {
        double middle = 2 * VF_PI * turn;
        piece own = {ridge, neighbour, vf_max(ridge.from.at, middle - most),
                     vf_min(ridge.to.at, middle + most), ridge.to.at >= middle + most};
        if (own.from < own.to && !add_piece(w, own))
            return false;
    }
    return true;
}

bool vf_draw_cell(vf_pen *pen, const vf_stop *limit, int32_t cell) {
    const vf_diagram *diagram = &pen->shores->diagram;
    walk w = {pen, diagram, limit, .cell = cell};
    for (int32_t side = diagram->first[cell]; side < diagram->first[cell + 1]; side++)
        if (!add_side(&w, side))
            return false;
    if (!w.has_pieces)
        return limit->curvature == VF_NO_LIMIT || draw_arc(&w, 0, 2 * VF_PI);
    return !w.last.is_cut || draw_arc_between(&w, &w.last, &w.first);
}

#include "core/diagram/cells/cell_complex.h"

#include <float.h>

#include "core/diagram/ridge.h"
#include "core/diagram/search.h"

#define NOISE (64 * DBL_EPSILON) /* of a coordinate: what working out a corner may lose */
#define SNAP 1e-12               /* degrees: nearer to the map's rim, a point is on it */

static int32_t degree(const vf_diagram *d, int32_t cell) {
    return d->first[cell + 1] - d->first[cell];
}

/* The third cell tells the two apart where sites on one circle have a neighbour twice. */
static int32_t find_twin(const vf_diagram *d, int32_t cell, int32_t side) {
    int32_t other = d->ring[side], third = d->ring[vf_side_after(d, cell, side)], found = -1;
    for (int32_t twin = d->first[other]; twin < d->first[other + 1]; twin++)
        if (d->ring[twin] == cell &&
            (found < 0 || d->ring[vf_side_before(d, other, twin)] == third))
            found = twin;
    return found;
}

/* Each ridge is looked up in the shorter ring, or a hub would make this quadratic. */
static bool pair_sides(vf_cell_complex *t) {
    const vf_diagram *d = t->diagram;
    for (int32_t side = 0; side < d->first[d->count]; side++)
        t->twin[side] = t->end[side] = -1;
    for (int32_t cell = 0; cell < d->count && vf_poll_at(t->run, (size_t)cell); cell++) {
        for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
            if (t->twin[side] < 0 && d->ring[side] != VF_OPEN &&
                degree(d, d->ring[side]) <= degree(d, cell)) {
                t->twin[side] = find_twin(d, cell, side);
                t->twin[t->twin[side]] = side;
            }
        }
    }
    return !vf_failed(t->run);
}

static vf_vec2 lonlat_of(vf_vec3 place) {
    vf_vec2 xy = vf_to_lonlat(place);
    if (90 - fabs(xy.y) < SNAP)
        return (vf_vec2){0, copysign(90, xy.y)};
    return (vf_vec2){180 - fabs(xy.x) < SNAP ? 180 : xy.x, xy.y};
}

static double snapped(double value, double low, double high, double noise) {
    noise = vf_min(noise, 1e-6 * (high - low));
    return fabs(value - low) < noise ? low : fabs(value - high) < noise ? high : value;
}

double vf_cell_complex_harm(const vf_cell_complex *cells, int32_t corner, vf_vec2 to) {
    const vf_diagram *d = cells->diagram;
    const vf_corner *c = &cells->corners.at[corner];
    vf_vec3 place = vf_to_space(d->metric, to);
    /* The same bisectors also meet on the far side of the sphere. */
    if (d->metric == VF_METRIC_SPHERE && vf_dot3(place, vf_to_space(d->metric, c->xy)) < 0)
        return INFINITY;
    double harm = 0;
    for (int i = 0; i < 3; i++) {
        int32_t cell = vf_cell_of_side(cells, c->side[i]);
        harm = vf_max(harm, fabs(vf_clearance(d, cell, d->ring[c->side[i]], place)));
    }
    return harm;
}

static bool add_corner(vf_cell_complex *t, int32_t cell, int32_t side, vf_box extent) {
    const vf_diagram *d = t->diagram;
    int32_t id = (int32_t)t->corners.count, best_cell = cell, best_side = side;
    vf_corner corner = {.merged = id, .fellow = id};
    double least = INFINITY;
    /* The bisector of the two closest sites is the one that is known best. */
    for (int i = 0; i < 3; i++) {
        vf_vec3 gap = vf_sub3(d->point[d->ring[side]], d->point[cell]);
        if (vf_dot3(gap, gap) < least) {
            least = vf_dot3(gap, gap);
            best_cell = cell;
            best_side = side;
        }
        t->end[side] = id;
        corner.side[i] = side;
        cell = d->ring[side];
        side = vf_side_before(d, cell, t->twin[side]);
    }
    vf_ridge ridge = vf_ridge_of(d, best_cell, best_side);
    /* On the plane, sites in a row have a corner at infinity; it is outside any extent. */
    vf_vec3 place = vf_ridge_point(&ridge, vf_clamp(ridge.to.at, -1e100, 1e100));
    corner.doubt =
        (float)vf_min(ridge.to.doubt * vf_length3(vf_sub3(place, d->point[best_cell])), FLT_MAX);
    double noise = NOISE * vf_box_magnitude(extent);
    corner.xy = d->metric == VF_METRIC_SPHERE
                    ? lonlat_of(place)
                    : (vf_vec2){snapped(place.x, extent.low.x, extent.high.x, noise),
                                snapped(place.y, extent.low.y, extent.high.y, noise)};
    if (!VF_PUSH(t->run, t->corners, corner))
        return false;
    /* Sites on one parallel meet at its poles, but rounding scatters their corners about them. */
    vf_vec2 pole = {0, copysign(90, place.z)};
    if (d->metric == VF_METRIC_SPHERE && fabs(corner.xy.y) > 89.9 &&
        vf_cell_complex_harm(t, id, pole) < VF_HARMLESS) {
        t->corners.at[id].xy = pole;
        t->corners.at[id].doubt = 0;
    }
    return true;
}

static bool add_corners(vf_cell_complex *t, vf_box extent) {
    const vf_diagram *d = t->diagram;
    if (!VF_RESERVE(t->run, t->corners, 2 * (size_t)d->count))
        return false;
    for (int32_t cell = 0; cell < d->count && vf_poll_at(t->run, (size_t)cell); cell++)
        for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++)
            if (t->end[side] < 0 && d->ring[side] != VF_OPEN &&
                d->ring[vf_side_after(d, cell, side)] != VF_OPEN &&
                !add_corner(t, cell, side, extent))
                return false;
    return !vf_failed(t->run);
}

int32_t vf_cell_complex_end(vf_cell_complex *cells, int32_t side) {
    vf_corner *corners = cells->corners.at;
    int32_t id = cells->end[side];
    assert(id >= 0);
    while (corners[id].merged != id) {
        corners[id].merged = corners[corners[id].merged].merged;
        id = corners[id].merged;
    }
    return id;
}

int32_t vf_cell_complex_less_sure(const vf_cell_complex *cells, int32_t a, int32_t b) {
    float one = cells->corners.at[a].doubt, other = cells->corners.at[b].doubt;
    return one > other || (one == other && a > b) ? a : b;
}

void vf_cell_complex_merge(vf_cell_complex *cells, int32_t a, int32_t b) {
    vf_corner *corners = cells->corners.at;
    assert(a != b && corners[a].merged == a && corners[b].merged == b);
    int32_t moved = vf_cell_complex_less_sure(cells, a, b), fellow = corners[a].fellow;
    corners[moved].merged = moved == a ? b : a;
    corners[a].fellow = corners[b].fellow;
    corners[b].fellow = fellow;
}

int32_t vf_cell_complex_weld(vf_cell_complex *cells, vf_weld_rule rule, const void *context) {
    int32_t welds = 0, sides = cells->diagram->first[cells->diagram->count];
    for (int32_t side = 0; side < sides && vf_poll_at(cells->run, (size_t)side); side++) {
        int32_t twin = cells->twin[side];
        if (side > twin || cells->end[side] < 0 || cells->end[twin] < 0)
            continue;
        int32_t a = vf_cell_complex_end(cells, side), b = vf_cell_complex_end(cells, twin);
        if (a != b && rule(cells, side, context)) {
            vf_cell_complex_merge(cells, a, b);
            welds++;
        }
    }
    return welds;
}

static double east_of(double from, double to) {
    double step = to - from;
    return step > 180 ? step - 360 : step < -180 ? step + 360 : step;
}

/* Sites on one circle give corners that differ by rounding alone. */
static bool is_rounding(vf_cell_complex *t, int32_t side, const void *context) {
    (void)context;
    int32_t a = vf_cell_complex_end(t, side), b = vf_cell_complex_end(t, t->twin[side]);
    vf_vec2 p = t->corners.at[a].xy, q = t->corners.at[b].xy;
    bool sphere = t->diagram->metric == VF_METRIC_SPHERE;
    double apart = vf_max(fabs(sphere ? east_of(p.x, q.x) : q.x - p.x), fabs(q.y - p.y));
    if (apart > NOISE * (sphere ? 180 : vf_max(fabs(p.x), fabs(p.y))))
        return false;
    vf_vec3 gap = vf_sub3(t->diagram->point[t->diagram->ring[side]],
                          t->diagram->point[vf_cell_of_side(t, side)]);
    /* A cell may be that small too. */
    return apart <= 1e-3 * vf_length3(gap) / (sphere ? VF_DEGREE : 1);
}

double vf_bow_between(vf_vec2 a, vf_vec2 b) {
    if (fabs(a.y) == 90 || fabs(b.y) == 90)
        return 0;
    double lon = fabs(east_of(a.x, b.x)), lat = fabs(b.y - a.y);
    /* Polynomials that are no less than the sine and the cosine. */
    double high = vf_max(fabs(a.y), fabs(b.y)) / 90;
    double low = a.y * b.y > 0 ? vf_min(fabs(a.y), fabs(b.y)) / 90 : 0;
    return VF_DEGREE / 8 * lon * high * (2 - high) * (2 * lat + (1 - low * low) * lon);
}

/* Near a pole, the arc is cut where the longitude is halved, which may be on the pole itself. */
static vf_vec3 middle_of(vf_vec3 a, vf_vec3 b, vf_vec2 from, vf_vec2 to) {
    if (fabs(east_of(from.x, to.x)) < 45)
        return vf_unit3(vf_add3(a, b));
    return vf_unit3(vf_add3(vf_scale3(a, hypot(b.x, b.y)), vf_scale3(b, hypot(a.x, a.y))));
}

static bool insert_bend(vf_cell_complex *t, int32_t side, int32_t before, vf_vec2 xy) {
    if (t->bends.count == INT32_MAX)
        return vf_fail(t->run, VOROFIT_ERROR_LIMIT,
                       "the cells need too many vertices; raise --tolerance");
    if (!VF_RESERVE(t->run, t->bends, t->bends.count + 1))
        return false;
    int32_t *link = before ? &t->bends.at[before].next : &t->first_bend[side];
    t->bends.at[t->bends.count] = (vf_bend){xy, *link};
    *link = (int32_t)t->bends.count++;
    return vf_poll_at(t->run, t->bends.count);
}

bool vf_cell_complex_bend(vf_cell_complex *cells, int32_t side, int32_t before, vf_vec2 a,
                          vf_vec2 b) {
    vf_vec3 middle = middle_of(vf_from_lonlat(a), vf_from_lonlat(b), a, b);
    return insert_bend(cells, side, before, lonlat_of(middle));
}

typedef struct point {
    vf_vec2 xy;
    vf_vec3 place;
} point;

static bool needs_bend(vf_vec2 a, vf_vec2 b, double bow) {
    double found = vf_bow_between(a, b);
    return found > bow || (found > 0 && fabs(east_of(a.x, b.x)) > 45);
}

/* Exact to rounding below 2 degrees, at a tenth of the library's cost. */
static double small_angle(double rise, double run) {
    double t = rise / run, s = t * t;
    return t * (1 - s * (1.0 / 3 - s * (1.0 / 5 - s * (1.0 / 7 - s * (1.0 / 9))))) / VF_DEGREE;
}

static bool divide_evenly(vf_cell_complex *t, int32_t side, point a, point b, int pieces) {
    vf_vec2 start = {a.place.x, a.place.y};
    double start_radius = vf_length(start);
    for (int i = pieces - 1; i > 0; i--) {
        vf_vec3 p = vf_add3(a.place, vf_scale3(vf_sub3(b.place, a.place), (double)i / pieces));
        vf_vec2 flat = {p.x, p.y};
        double radius = vf_length(flat);
        double lon = east_of(0, a.xy.x + small_angle(vf_cross(start, flat), vf_dot(start, flat)));
        double lat = a.xy.y + small_angle(p.z * start_radius - radius * a.place.z,
                                          radius * start_radius + p.z * a.place.z);
        if (!insert_bend(t, side, 0, (vf_vec2){180 - fabs(lon) < SNAP ? 180 : lon, lat}))
            return false;
    }
    return true;
}

/* Bends are put in from the far end, each at the head of the list. */
static bool follow_arc(vf_cell_complex *t, int32_t side, point a, point b) {
    if (!needs_bend(a.xy, b.xy, t->bow))
        return true;
    double lon = fabs(east_of(a.xy.x, b.xy.x)), lat = fabs(b.xy.y - a.xy.y);
    /* Short, and far from the poles for its length, an arc bows evenly. */
    if (lon + lat < 2 && 30 * lat < 90 - vf_max(fabs(a.xy.y), fabs(b.xy.y)))
        return divide_evenly(t, side, a, b,
                             1 + (int)sqrt(1.1 * vf_bow_between(a.xy, b.xy) / t->bow));
    vf_vec3 place = middle_of(a.place, b.place, a.xy, b.xy);
    point middle = {lonlat_of(place), place};
    return follow_arc(t, side, middle, b) && insert_bend(t, side, 0, middle.xy) &&
           follow_arc(t, side, a, middle);
}

static bool follow_ridge(vf_cell_complex *t, int32_t cell, int32_t side) {
    const vf_diagram *d = t->diagram;
    vf_vec2 from = t->corners.at[vf_cell_complex_end(t, t->twin[side])].xy;
    vf_vec2 to = t->corners.at[vf_cell_complex_end(t, side)].xy;
    if (d->count > 2 && fabs(to.y - from.y) + fabs(to.x - from.x) < 45 &&
        !needs_bend(from, to, t->bow))
        return true;
    point a = {from, vf_from_lonlat(from)}, b = {to, vf_from_lonlat(to)};
    if (d->count == 2 || vf_dot3(a.place, b.place) < 0.5) { /* its ends do not tell its way */
        vf_ridge ridge = vf_ridge_of(d, cell, side);
        for (int i = 3; i > 0; i--) {
            vf_vec3 place =
                vf_ridge_point(&ridge, ridge.from.at + (ridge.to.at - ridge.from.at) * i / 4);
            point middle = {lonlat_of(place), place};
            if (!follow_arc(t, side, middle, b) || !insert_bend(t, side, 0, middle.xy))
                return false;
            b = middle;
        }
    }
    return follow_arc(t, side, a, b);
}

bool vf_cell_complex_redraw(vf_cell_complex *cells, int32_t side) {
    if (!cells->first_bend)
        return true;
    side = side < cells->twin[side] ? side : cells->twin[side];
    cells->first_bend[side] = 0;
    return follow_ridge(cells, vf_cell_of_side(cells, side), side);
}

static bool finish_ridges(vf_cell_complex *t) {
    const vf_diagram *d = t->diagram;
    (void)vf_cell_complex_weld(t, is_rounding, NULL);
    if (d->metric == VF_METRIC_PLANE)
        return !vf_failed(t->run);
    t->first_bend = VF_NEW(t->run, int32_t, d->first[d->count]);
    if (!t->first_bend || !VF_PUSH(t->run, t->bends, (vf_bend){0}))
        return false;
    for (int32_t cell = 0; cell < d->count && vf_poll_at(t->run, (size_t)cell); cell++)
        for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++)
            if (side < t->twin[side] && !follow_ridge(t, cell, side))
                return false;
    return !vf_failed(t->run);
}

bool vf_cell_complex_build(vf_run *run, const vf_diagram *diagram, vf_box extent, double bow,
                           vf_cell_complex *cells) {
    *cells = (vf_cell_complex){.run = run, .diagram = diagram, .bow = bow};
    cells->twin = VF_NEW(run, int32_t, diagram->first[diagram->count]);
    cells->end = VF_NEW(run, int32_t, diagram->first[diagram->count]);
    return cells->twin && cells->end && pair_sides(cells) && add_corners(cells, extent) &&
           finish_ridges(cells);
}

void vf_cell_complex_free(vf_cell_complex *cells) {
    free(cells->twin);
    free(cells->end);
    free(cells->first_bend);
    free(cells->corners.at);
    free(cells->bends.at);
    *cells = (vf_cell_complex){0};
}

static bool add_steps(vf_cell_complex *t, int32_t side, vf_vec2 from, vf_vec2 to, vf_trace *trace) {
    bool forward = side < t->twin[side];
    int32_t bend = t->first_bend ? t->first_bend[forward ? side : t->twin[side]] : 0, before = 0;
    size_t first = trace->steps.count;
    for (vf_vec2 a = forward ? from : to;; before = bend, bend = t->bends.at[bend].next) {
        vf_vec2 b = bend ? t->bends.at[bend].xy : forward ? to : from;
        vf_step step = {forward ? a : b, forward ? b : a, side, before};
        if (!vf_same_point(a, b) && !VF_PUSH(t->run, trace->steps, step))
            return false;
        if (!bend)
            break;
        a = b;
    }
    for (size_t i = first, j = trace->steps.count; !forward && i + 1 < j; i++, j--) {
        vf_step step = trace->steps.at[i];
        trace->steps.at[i] = trace->steps.at[j - 1];
        trace->steps.at[j - 1] = step;
    }
    return true;
}

static bool draw_on_map(vf_run *run, vf_trace *trace) {
    const vf_step *steps = trace->steps.at;
    for (size_t i = 0; i < trace->steps.count; i++)
        if (!vf_map_loop_add(run, &trace->rings, steps[i].from, steps[i].to, (int32_t)i))
            return false;
    return vf_map_loop_close(run, &trace->rings);
}

bool vf_trace_steps(vf_cell_complex *cells, int32_t cell, vf_trace *trace) {
    const vf_diagram *d = cells->diagram;
    trace->steps.count = 0;
    int32_t from = vf_cell_complex_end(cells, d->first[cell + 1] - 1);
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        int32_t to = vf_cell_complex_end(cells, side);
        if ((from != to || d->count == 2) &&
            !add_steps(cells, side, cells->corners.at[from].xy, cells->corners.at[to].xy, trace))
            return false;
        from = to;
    }
    return true;
}

bool vf_trace_cell(vf_cell_complex *cells, int32_t cell, vf_trace *trace) {
    vf_run *run = cells->run;
    trace->steps.count = 0;
    vf_map_rings_clear(&trace->rings);
    if (cells->diagram->count == 1)
        return vf_map_rings_add_world(run, &trace->rings);
    if (!vf_trace_steps(cells, cell, trace))
        return false;
    if (cells->diagram->metric == VF_METRIC_SPHERE)
        return trace->steps.count < 3 || draw_on_map(run, trace);
    for (size_t step = 0; step < trace->steps.count; step++)
        if (!vf_map_rings_add_point(run, &trace->rings, trace->steps.at[step].from, (int32_t)step))
            return false;
    return vf_map_rings_end_ring(run, &trace->rings);
}

void vf_trace_free(vf_trace *trace) {
    free(trace->steps.at);
    vf_map_rings_free(&trace->rings);
}

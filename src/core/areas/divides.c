/* A divide is the part of a ridge between two kept points' cells that lies in their polygon. The
 * ridge is broken wherever the polygon's links meet it, and each part is tested at its middle. */
#include "core/areas/divider.h"
#include "core/base/select.h"

/* In radians, of a link and of one search: within VF_LONGEST_ARC. */
#define LONGEST_PIECE 0.14

typedef struct tracer {
    vf_divider *divider;
    vf_run *run;
    const vf_surface *surface;
    int32_t polygon;
    vf_extent extent;
    vf_ridge ridge;
    vf_vec3 across;         /* the ridge's normal */
    VF_LIST(double) breaks; /* positions on the ridge, as its ends are measured */
    vf_vec3 ends[2];        /* the first and the last, as places */
} tracer;

static bool is_border_of(const vf_link *link, int32_t polygon) {
    return (link->left == polygon) != (link->right == polygon);
}

static double offset_of(const tracer *c, vf_vec3 place) {
    return vf_dot3(c->across, vf_sub3(place, c->ridge.middle));
}

/* Where three cells meet, anticlockwise. It has the same bits whichever comes first, so that their
 * divides join however ill-defined the place is. */
static vf_vec3 corner_of(const vf_diagram *d, int32_t a, int32_t b, int32_t c) {
    const int32_t cell[3] = {a, b, c};
    int base = 0; /* the one opposite the longest side, which loses the fewest digits */
    double longest = -1;
    for (int i = 0; i < 3; i++) {
        vf_vec3 side = vf_gap(d, cell[(i + 1) % 3], cell[(i + 2) % 3]);
        double square = vf_dot3(side, side);
        if (square > longest || (square == longest && cell[i] < cell[base])) {
            longest = square;
            base = i;
        }
    }
    vf_vec3 u = vf_gap(d, cell[base], cell[(base + 1) % 3]);
    vf_vec3 v = vf_gap(d, cell[base], cell[(base + 2) % 3]), normal = vf_cross3(u, v);
    if (d->metric == VF_METRIC_SPHERE)
        return vf_unit3(normal);
    vf_vec3 arm = vf_sub3(vf_scale3(v, vf_dot3(u, u)), vf_scale3(u, vf_dot3(v, v)));
    return vf_add3(d->point[cell[base]], vf_scale3((vf_vec3){arm.y, -arm.x, 0}, 0.5 / normal.z));
}

static int pieces_in(const tracer *c, double from, double to) {
    return c->surface->sphere ? 1 + (int)((to - from) / LONGEST_PIECE) : 1;
}

static bool add_break(tracer *c, vf_vec3 place, double from, double to) {
    double at = vf_ridge_position(&c->ridge, place, (from + to) / 2);
    return !(at > from && at <= to) || VF_PUSH(c->run, c->breaks, at);
}

static bool find_breaks(tracer *c, double from, double to) {
    const vf_linework *linework = c->divider->linework;
    double near = c->divider->reach / 16;
    vf_box_search search;
    vf_shadow_search(c->surface, &search, &c->divider->finder.tree, vf_ridge_point(&c->ridge, from),
                     vf_ridge_point(&c->ridge, to), c->divider->reach);
    for (int32_t item; (item = vf_box_search_next(&search)) >= 0;) {
        const vf_link *link = &linework->links.at[item];
        if (!is_border_of(link, c->polygon))
            continue;
        vf_vec3 a = linework->points.at[link->from], b = linework->points.at[link->to];
        double before = offset_of(c, a), after = offset_of(c, b);
        if ((fabs(before) <= near && !add_break(c, a, from, to)) ||
            (fabs(after) <= near && !add_break(c, b, from, to)) ||
            ((before < 0) != (after < 0) &&
             !add_break(c, vf_surface_between(c->surface, a, b, before / (before - after)), from,
                        to)))
            return false;
    }
    return true;
}

/* Adds the part between break i and the next. */
static bool add_fence(const tracer *c, size_t i) {
    vf_linework *linework = c->divider->linework;
    double from = c->breaks.at[i], to = c->breaks.at[i + 1];
    int pieces = pieces_in(c, from, to);
    for (int k = 0; k <= pieces; k++) {
        double at = k == pieces ? to : from + (to - from) * k / pieces;
        vf_vec3 place = i == 0 && k == 0                          ? c->ends[0]
                        : i + 2 == c->breaks.count && k == pieces ? c->ends[1]
                                                                  : vf_ridge_point(&c->ridge, at);
        int32_t end = (int32_t)linework->points.count;
        vf_link fence = {end - 1, end, VF_FENCE, VF_FENCE, 0, .dirty = true};
        if (!VF_PUSH(c->run, linework->points, place) ||
            (k > 0 && !VF_PUSH(c->run, linework->links, fence)))
            return false;
    }
    return linework->links.count <= VF_MAX_LINKS ||
           vf_fail(c->run, VOROFIT_ERROR_LIMIT, "there are too many points to keep; take a part");
}

static bool trace_ridge(tracer *c, const vf_diagram *d, int32_t cell, int32_t side) {
    c->ridge = vf_ridge_of(d, cell, side);
    c->across = vf_ridge_left(&c->ridge);
    double from, to;
    if (!vf_clip_ridge(&c->ridge, c->extent, &from, &to))
        return true;
    int32_t other = d->ring[side], behind = d->ring[vf_side_before(d, cell, side)],
            ahead = d->ring[vf_side_after(d, cell, side)];
    c->ends[0] = from == c->ridge.from.at && behind != other ? corner_of(d, cell, behind, other)
                                                             : vf_ridge_point(&c->ridge, from);
    c->ends[1] = to == c->ridge.to.at && ahead != other ? corner_of(d, cell, other, ahead)
                                                        : vf_ridge_point(&c->ridge, to);
    c->breaks.count = 0;
    bool ok = VF_PUSH(c->run, c->breaks, from);
    for (int k = 0, pieces = pieces_in(c, from, to); ok && k < pieces; k++)
        ok = find_breaks(c, from + (to - from) * k / pieces,
                         k + 1 == pieces ? to : from + (to - from) * (k + 1) / pieces);
    if (c->breaks.count > 2)
        qsort(c->breaks.at + 1, c->breaks.count - 1, sizeof *c->breaks.at, vf_rising_doubles);
    ok = ok && VF_PUSH(c->run, c->breaks, to);
    for (size_t i = 0; ok && i + 1 < c->breaks.count; i++) {
        vf_vec3 middle = vf_ridge_point(&c->ridge, (c->breaks.at[i] + c->breaks.at[i + 1]) / 2);
        ok = vf_finder_label(&c->divider->finder, middle) != c->polygon || add_fence(c, i);
    }
    return ok;
}

static bool divide_polygon(tracer *c, const vf_diagram *d) {
    for (int32_t cell = 0; cell < d->count; cell++)
        for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++)
            if (!vf_poll_at(c->run, (size_t)side) ||
                (d->ring[side] > cell && !trace_ridge(c, d, cell, side)))
                return false;
    return true;
}

bool vf_add_divides(vf_divider *divider) {
    size_t polygons = divider->source->shapes.feature_count;
    tracer c = {.divider = divider, .run = divider->run, .surface = &divider->linework->surface};
    bool ok = true;
    for (size_t f = 0; ok && f < polygons; f++) {
        c.polygon = (int32_t)f;
        if (divider->areas->diagram[f].count < 2)
            continue;
        c.extent = vf_extent_of(&divider->source->shapes, f, divider->settings);
        ok = divide_polygon(&c, &divider->areas->diagram[f]);
    }
    free(c.breaks.at);
    return ok;
}

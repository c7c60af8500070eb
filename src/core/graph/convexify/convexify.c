/* Triangulates each face that is not convex, then takes out the diagonals that no corner needs
 * (Hertel and Mehlhorn). */
#include "core/graph/convexify/convexify.h"

/* A face on the sphere is flattened from the centre, which needs it well within a hemisphere. */
#define LEAST_COSINE 0.02

/* GEOS takes quadratic time on a face and cannot be cancelled. */
#define MOST_CORNERS 32000
#define MOST_HOLES 200     /* it joins each hole to the shell by a search of all corners */
#define STRIP_CORNERS 1000 /* a larger face is sliced into strips that it does in a moment */

typedef enum stage {
    SLICE, /* the largest faces, into strips */
    TRIANGULATE,
    FINISH /* rays through the faces where GEOS failed */
} stage;

typedef struct cutter {
    vf_run *run;
    vf_linework *linework;
    const vf_label_rules *rules;
    double straight;
    vf_faces faces;
    vf_buckets border;
    vf_geos geos;
    int32_t *corner_of; /* per half-edge */
    VF_LIST(vf_face_corner) corners;
    vf_chart chart; /* of the corners */
    vf_diagonals diagonals;
    vf_cuts rays;
} cutter;

static vf_vec3 tail_of(const cutter *c, int32_t half_edge) {
    return c->linework->points.at[c->faces.origin[half_edge]];
}

static bool is_convex_corner(const cutter *c, int32_t arriving, int32_t leaving) {
    const vf_surface *surface = &c->linework->surface;
    vf_vec3 a = tail_of(c, arriving), b = tail_of(c, leaving), d = tail_of(c, leaving ^ 1);
    return vf_surface_orient(surface, a, b, d) > 0 ||
           vf_surface_distance(surface, b, a, d) < c->straight;
}

static bool is_convex_face(const cutter *c, int32_t face) {
    for (int32_t i = c->border.start[face]; i < c->border.start[face + 1]; i++)
        if (!is_convex_corner(c, c->border.item[i], c->faces.next[c->border.item[i]]))
            return false;
    return true;
}

/* Moves towards the farthest vertex, ever less, and so to the centre of the smallest cap. */
static vf_vec3 centre_of(const cutter *c, const int32_t *border, size_t count) {
    vf_vec3 centre = tail_of(c, border[0]);
    for (int step = 2; step < 64; step++) {
        vf_vec3 farthest = centre;
        for (size_t i = 0; i < count; i++)
            if (vf_squared_gap(centre, tail_of(c, border[i])) > vf_squared_gap(centre, farthest))
                farthest = tail_of(c, border[i]);
        centre = vf_add3(centre, vf_scale3(vf_sub3(farthest, centre), 1.0 / step));
    }
    return vf_length3(centre) > 0 ? vf_unit3(centre) : tail_of(c, border[0]);
}

static double height_of(const cutter *c, vf_vec3 p) {
    return c->linework->surface.sphere ? vf_dot3(p, c->chart.origin) : 1;
}

static bool flatten_face(cutter *c, const int32_t *border, size_t count, int32_t feature) {
    const vf_surface *surface = &c->linework->surface;
    if (!VF_RESERVE(c->run, c->corners, count))
        return false;
    c->chart =
        vf_chart_at(surface, surface->sphere ? centre_of(c, border, count) : (vf_vec3){0, 0, 0});
    for (size_t i = 0; i < count; i++)
        c->corner_of[border[i]] = (int32_t)i;
    bool fits = true;
    for (size_t i = 0; fits && i < count; i++) {
        vf_vec3 p = tail_of(c, border[i]);
        double height = height_of(c, p);
        fits = height > LEAST_COSINE;
        c->corners.at[i] = (vf_face_corner){vf_scale(vf_chart_place(&c->chart, p), 1 / height),
                                            c->faces.origin[border[i]],
                                            c->corner_of[c->faces.next[border[i]]], false};
    }
    for (size_t i = 0; fits && i < count; i++)
        c->corners.at[c->corners.at[i].next].reflex =
            !is_convex_corner(c, border[i], c->faces.next[border[i]]);
    double doubled_area = 0;
    for (size_t i = 0; fits && surface->sphere && i < count; i++)
        doubled_area += vf_cross(c->corners.at[i].at, c->corners.at[c->corners.at[i].next].at);
    return (fits && doubled_area >= 0) ||
           vf_fail(c->run, VOROFIT_ERROR_INPUT,
                   "feature %lld does not fit in a hemisphere, so it cannot be cut into convex "
                   "pieces; split it, or use --no-convexify",
                   vf_shapes_id(c->rules->shapes, (size_t)feature));
}

static bool add_fence(cutter *c, int32_t from, int32_t to) {
    return VF_PUSH(c->run, c->linework->links,
                   (vf_link){from, to, VF_FENCE, VF_FENCE, 0, .dirty = true});
}

static bool add_diagonals(cutter *c, size_t count) {
    bool ok = vf_triangulate(&c->geos, c->corners.at, count, &c->diagonals);
    for (size_t i = 0; ok && i < c->diagonals.count; i++)
        ok = add_fence(c, c->diagonals.at[i].from, c->diagonals.at[i].to);
    return ok;
}

static bool add_ray_end(cutter *c, vf_cut_end end) {
    const vf_face_corner *corners = c->corners.at;
    vf_linework *linework = c->linework;
    vf_vec3 a = linework->points.at[corners[end.side].point];
    vf_vec3 b = linework->points.at[corners[corners[end.side].next].point];
    double weight = end.part / height_of(c, b);
    double part = weight / (weight + (1 - end.part) / height_of(c, a));
    return VF_PUSH(c->run, linework->points, vf_surface_between(&linework->surface, a, b, part));
}

static bool add_rays(cutter *c) {
    for (size_t i = 0; i < c->rays.count; i++) {
        int32_t first = (int32_t)c->linework->points.count;
        if (!add_ray_end(c, c->rays.at[i].from) || !add_ray_end(c, c->rays.at[i].to) ||
            !add_fence(c, first, first + 1))
            return false;
    }
    return true;
}

/* Marks the half-edges that it has passed in corner_of. */
static bool is_too_large(const cutter *c, const int32_t *border, size_t count) {
    size_t cycles = 0;
    for (size_t i = 0; i < count; i++) {
        cycles += !c->corner_of[border[i]];
        for (int32_t h = border[i]; !c->corner_of[h]; h = c->faces.next[h])
            c->corner_of[h] = 1;
    }
    return count > 2 * STRIP_CORNERS && (count > MOST_CORNERS || cycles > MOST_HOLES);
}

static bool cut_face(cutter *c, int32_t face, int32_t feature, stage now) {
    const int32_t *border = c->border.item + c->border.start[face];
    size_t count = (size_t)(c->border.start[face + 1] - c->border.start[face]);
    if (feature == VF_NO_FEATURE || is_convex_face(c, face) ||
        (now == SLICE && !is_too_large(c, border, count)))
        return true;
    if (!vf_poll(c->run) || !flatten_face(c, border, count, feature))
        return false;
    if (now == TRIANGULATE)
        return add_diagonals(c, count);
    return (now == SLICE ? vf_slice_face(c->run, c->corners.at, count, STRIP_CORNERS, &c->rays)
                         : vf_cast_rays(c->run, c->corners.at, count, &c->rays)) &&
           add_rays(c);
}

static bool cut_faces(cutter *c, stage now) {
    c->corner_of = VF_NEW(c->run, int32_t, 2 * c->linework->links.count);
    bool ok = c->corner_of && vf_faces_build(c->run, c->linework, &c->faces) &&
              vf_faces_borders(c->run, &c->faces, &c->border);
    int32_t *label = ok ? vf_faces_label(c->run, c->linework, &c->faces, c->rules) : NULL;
    ok = label != NULL;
    for (int32_t face = 0; ok && face < c->faces.face_count; face++)
        ok = vf_poll_at(c->run, (size_t)face) && cut_face(c, face, label[face], now);
    vf_buckets_free(&c->border);
    vf_faces_free(&c->faces);
    free(c->corner_of);
    free(label);
    return ok;
}

typedef struct measured {
    double length;
    int32_t edge;
} measured;

static int compare_lengths(const void *first, const void *second) {
    const measured *a = first, *b = second;
    if (a->length != b->length)
        return a->length < b->length ? -1 : 1;
    return a->edge - b->edge;
}

/* A diagonal that goes is left with no length. */
static void merge_across(cutter *c, int32_t *previous, int32_t edge) {
    int32_t *next = c->faces.next;
    for (int32_t h = 2 * edge; h < 2 * edge + 2; h++)
        if (!is_convex_corner(c, previous[h], next[h ^ 1]))
            return;
    for (int32_t h = 2 * edge; h < 2 * edge + 2; h++) {
        next[previous[h]] = next[h ^ 1];
        previous[next[h ^ 1]] = previous[h];
    }
    c->linework->links.at[edge].to = c->linework->links.at[edge].from;
}

/* The shortest go first, which leaves the fewest. */
static bool merge_triangles(cutter *c, size_t first_diagonal) {
    size_t count = c->linework->links.count - first_diagonal;
    measured *order = VF_NEW(c->run, measured, count);
    int32_t *previous = VF_NEW(c->run, int32_t, 2 * c->linework->links.count);
    bool ok = order && previous && vf_faces_link(c->run, c->linework, &c->faces);
    for (int32_t h = 0; ok && h < 2 * c->faces.edge_count; h++)
        previous[c->faces.next[h]] = h;
    for (size_t i = 0; ok && i < count; i++) {
        int32_t edge = (int32_t)(first_diagonal + i);
        order[i] = (measured){vf_squared_gap(tail_of(c, 2 * edge), tail_of(c, 2 * edge + 1)), edge};
    }
    if (ok)
        qsort(order, count, sizeof *order, compare_lengths);
    for (size_t i = 0; ok && i < count; i++) {
        merge_across(c, previous, order[i].edge);
        ok = vf_poll_at(c->run, i);
    }
    vf_faces_free(&c->faces);
    free(order);
    free(previous);
    return ok;
}

static bool halve_long_arcs(vf_run *run, vf_linework *linework, size_t first_diagonal) {
    for (size_t i = first_diagonal; i < linework->links.count;) {
        vf_link rest = linework->links.at[i];
        vf_vec3 a = linework->points.at[rest.from], b = linework->points.at[rest.to];
        if (vf_surface_spans(&linework->surface, a, b)) {
            i++;
            continue;
        }
        rest.from = linework->links.at[i].to = (int32_t)linework->points.count;
        if (!VF_PUSH(run, linework->points, vf_surface_between(&linework->surface, a, b, 0.5)) ||
            !VF_PUSH(run, linework->links, rest))
            return false;
    }
    return true;
}

bool vf_linework_convexify(vf_run *run, vf_linework *linework, const vf_snap_rules *snap,
                           const vf_label_rules *label) {
    cutter c = {.run = run, .linework = linework, .rules = label, .straight = snap->reach};
    bool ok = vf_geos_open(run, &c.geos);
    for (stage now = SLICE; ok && now <= FINISH; now++) {
        size_t first = linework->links.count;
        ok = cut_faces(&c, now);
        if (ok && linework->links.count > first)
            ok = (now != TRIANGULATE || merge_triangles(&c, first)) &&
                 halve_long_arcs(run, linework, first) && vf_linework_node(run, linework, snap);
    }
    vf_geos_close(&c.geos);
    free(c.corners.at);
    free(c.diagonals.at);
    free(c.rays.at);
    return ok && vf_linework_label_pieces(run, linework, label);
}

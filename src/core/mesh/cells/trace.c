/* Tracing the cells. Each Delaunay triangle gives a corner. Where four sites or more lie on one
 * circle, as they do on every disc, their triangles are welded into one vertex: a model cannot use
 * the faces of no length between them. */
#include <float.h>

#include "core/base/disjoint_sets.h"
#include "core/geom/hilbert.h"
#include "core/mesh/cells/cells.h"
#include "core/mesh/triangles.h"

/* A face is welded shut if it has fewer rounding steps than this, ... */
#define FEWEST_STEPS 1500
/* ... or if it is this short beside the distances between its sites, ... */
#define WELDING_LENGTH 2e-4
/* ... turns the faces beside it by less than this angle, ... */
#define WELDING_TURN 2e-4
/* ... and between guards, where it may end on a border, is no longer than this share of T. */
#define WELDING_SHIFT (1.0 / 64)
/* A face that welding or rounding has turned by this angle goes too, up to this share of T. */
#define MOST_SKEW 1e-3
#define LONGEST_SKEWED (1.0 / 8)
#define SKEW_SWEEPS 8

typedef struct tracing {
    vf_run *run;
    const vf_mesh_border *border;
    const vf_sites *sites;
    vf_triangles triangles;
    vf_vec2 *centre; /* per triangle */
    int32_t *welded; /* disjoint sets of triangles */
    int32_t *vertex; /* per triangle at the root of a set: its number, plus 1 */
    int32_t *cell;   /* per site, or VF_NO_CELL */
    vf_mesh *mesh;
} tracing;

/* The disc that is the triangle's circle, or -1. */
static int32_t disc_of(const tracing *t, int32_t triangle) {
    const vf_arc *arcs = t->triangles.net.arc + 3 * (size_t)triangle;
    return t->border->pairs.count > 0 ? vf_border_disc_of(t->border, arcs) : -1;
}

/* Whether moving the corner of the arc's triangle by `shift` leaves the other two faces square. */
static bool barely_turns(const tracing *t, int32_t a, vf_vec2 shift, double negligible) {
    for (int32_t b = vf_arc_next(a); b != a; b = vf_arc_next(b)) {
        int32_t twin = t->triangles.net.arc[b].twin;
        if (twin < 0)
            return false;
        vf_vec2 face = vf_sub(t->centre[twin / 3], t->centre[a / 3]);
        double length2 = vf_dot(face, face);
        if (length2 > negligible * negligible &&
            (fabs(vf_cross(shift, face)) > WELDING_TURN * length2 ||
             vf_dot(shift, shift) > length2 / 100))
            return false;
    }
    return true;
}

static bool has_long_sides(const tracing *t, int32_t triangle, double least2) {
    const vf_arc *arc = t->triangles.net.arc;
    for (int32_t a = 3 * triangle; a < 3 * triangle + 3; a++)
        if (vf_distance2(t->sites->xy[arc[a].origin], t->sites->xy[vf_arc_end(arc, a)]) < least2)
            return false;
    return true;
}

static bool is_tie(const tracing *t, int32_t a) {
    const vf_arc *arc = t->triangles.net.arc;
    vf_vec2 shift = vf_sub(t->centre[a / 3], t->centre[arc[a].twin / 3]);
    double length2 = vf_dot(shift, shift);
    double negligible = FEWEST_STEPS * DBL_EPSILON / 2 * t->border->edges->brief->scale;
    if (length2 <= negligible * negligible)
        return true;
    double farthest = WELDING_SHIFT * t->border->edges->brief->settings->tolerance;
    size_t after_guards = VF_FAR_VERTICES + t->border->guards.count;
    if ((size_t)arc[a].origin < after_guards && (size_t)vf_arc_end(arc, a) < after_guards &&
        length2 > farthest * farthest)
        return false;
    double least2 = length2 / (WELDING_LENGTH * WELDING_LENGTH);
    return has_long_sides(t, a / 3, least2) && has_long_sides(t, arc[a].twin / 3, least2) &&
           barely_turns(t, a, shift, negligible) && barely_turns(t, arc[a].twin, shift, negligible);
}

static bool is_skewed(const tracing *t, int32_t a, int32_t from, int32_t to) {
    const vf_arc *arc = t->triangles.net.arc;
    double longest = LONGEST_SKEWED * t->border->edges->brief->settings->tolerance;
    vf_vec2 face = vf_sub(t->centre[to], t->centre[from]);
    if (vf_dot(face, face) > longest * longest)
        return false;
    vf_vec2 link = vf_sub(t->sites->xy[vf_arc_end(arc, a)], t->sites->xy[arc[a].origin]);
    return fabs(vf_dot(link, face)) >= MOST_SKEW * vf_cross(link, face);
}

/* Each weld turns the faces beside it, so this goes on until they are long enough to bear it. */
static void weld_skewed_faces(tracing *t) {
    const vf_arc *arc = t->triangles.net.arc;
    for (int sweep = 0, welds = 1; welds > 0 && sweep < SKEW_SWEEPS; sweep++) {
        welds = 0;
        for (int32_t a = 0; a < t->triangles.net.arc_count; a++) {
            if (a > arc[a].twin)
                continue;
            int32_t from = vf_sets_root(t->welded, arc[a].twin / 3);
            int32_t to = vf_sets_root(t->welded, a / 3);
            if (from != to && is_skewed(t, a, from, to)) {
                vf_sets_join(t->welded, from, to);
                welds++;
            }
        }
    }
}

static bool find_corners(tracing *t) {
    const vf_arc *arc = t->triangles.net.arc;
    const vf_vec2 *xy = t->sites->xy;
    int32_t count = t->triangles.net.arc_count / 3;
    t->centre = VF_NEW(t->run, vf_vec2, count);
    t->welded = vf_sets_create(t->run, (size_t)count);
    t->vertex = VF_NEW(t->run, int32_t, count);
    if (vf_failed(t->run))
        return false;
    for (int32_t i = 0; i < count; i++) {
        const vf_arc *own = arc + 3 * (size_t)i;
        int32_t disc = disc_of(t, i);
        t->centre[i] =
            disc >= 0 ? t->border->discs.at[disc].centre
                      : vf_circumcentre(xy[own[0].origin], xy[own[1].origin], xy[own[2].origin]);
    }
    for (int32_t a = 0; a < 3 * count; a++)
        if (a < arc[a].twin && is_tie(t, a))
            vf_sets_join(t->welded, a / 3, arc[a].twin / 3);
    /* A disc's centre is on its edge, so the welded vertex goes there. */
    for (int32_t i = 0; i < count; i++)
        if (t->welded[i] != i && disc_of(t, i) >= 0)
            t->centre[vf_sets_root(t->welded, i)] = t->centre[i];
    weld_skewed_faces(t);
    return vf_poll(t->run);
}

/* Cells are numbered along a Hilbert curve, so that neighbours have near numbers. */
static int32_t *number_cells(tracing *t) {
    const vf_sites *sites = t->sites;
    const vf_mesh_brief *brief = t->border->edges->brief;
    const vf_vec2 *near = sites->xy + VF_FAR_VERTICES;
    size_t count = sites->count - VF_FAR_VERTICES;
    vf_hilbert_item *order = vf_hilbert_sort(t->run, near, count, vf_box_of(near, count));
    int32_t *site_of = VF_NEW(t->run, int32_t, count);
    t->cell = VF_NEW(t->run, int32_t, sites->count);
    for (size_t i = 0; !vf_failed(t->run) && i < sites->count; i++) {
        size_t site = i < count ? order[i].index + VF_FAR_VERTICES : i - count;
        t->cell[site] = VF_NO_CELL;
        if (i < count && vf_brief_is_zone(brief, sites->cell[site])) {
            t->cell[site] = t->mesh->cell_count;
            site_of[t->mesh->cell_count++] = (int32_t)site;
        }
    }
    free(order);
    return site_of;
}

static bool trace_cell(tracing *t, int32_t site, int32_t *side) {
    const vf_arc *arc = t->triangles.net.arc;
    vf_mesh *mesh = t->mesh;
    int32_t first = t->triangles.arc_of.at[site], a = first;
    do {
        int32_t from = vf_sets_root(t->welded, arc[a].twin / 3);
        if (from == vf_sets_root(t->welded, a / 3))
            continue;
        if (!t->vertex[from]) {
            if (!VF_PUSH(t->run, mesh->vertices, t->centre[from]))
                return false;
            t->vertex[from] = (int32_t)mesh->vertices.count;
        }
        mesh->corner[*side] = t->vertex[from] - 1;
        mesh->neighbour[(*side)++] = t->cell[vf_arc_end(arc, a)];
    } while ((a = vf_arc_turn(arc, a)) != first);
    return true;
}

static bool trace_cells(tracing *t, const int32_t *site_of) {
    const vf_mesh_brief *brief = t->border->edges->brief;
    vf_mesh *mesh = t->mesh;
    mesh->site = VF_NEW(t->run, vf_vec2, mesh->cell_count);
    mesh->zone = VF_NEW(t->run, int32_t, mesh->cell_count);
    mesh->point = VF_NEW(t->run, int32_t, mesh->cell_count);
    mesh->first = VF_NEW(t->run, int32_t, mesh->cell_count + 1);
    mesh->corner = VF_NEW(t->run, int32_t, t->triangles.net.arc_count);
    mesh->neighbour = VF_NEW(t->run, int32_t, t->triangles.net.arc_count);
    if (vf_failed(t->run))
        return false;
    for (int32_t c = 0, side = 0; c < mesh->cell_count; c++) {
        size_t site = (size_t)site_of[c], point = site - VF_FAR_VERTICES - t->border->guards.count;
        mesh->site[c] = t->sites->xy[site];
        mesh->zone[c] = t->sites->feature[site];
        mesh->point[c] = point < brief->point_count ? brief->point_index[point] : -1;
        /* A site that repeats another gets no sides, and the verifier objects. */
        if ((t->triangles.arc_of.at[site] >= 0 && !trace_cell(t, site_of[c], &side)) ||
            !vf_poll_at(t->run, (size_t)c))
            return false;
        mesh->first[c + 1] = side;
    }
    return true;
}

bool vf_mesh_trace(vf_run *run, const vf_mesh_border *border, vf_sites *sites, vf_mesh *mesh) {
    tracing t = {.run = run, .border = border, .sites = sites, .mesh = mesh};
    int32_t *site_of = number_cells(&t);
    bool ok = !vf_failed(run) && vf_triangles_build(run, sites->xy, sites->count, &t.triangles) &&
              find_corners(&t) && trace_cells(&t, site_of);
    free(site_of);
    vf_triangles_free(&t.triangles);
    free(t.centre);
    free(t.welded);
    free(t.vertex);
    free(t.cell);
    return ok;
}

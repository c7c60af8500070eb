/* A mesh's cells, from the cell complex. Where four sites or more lie on one circle, as they do on
 * every disc, their corners are welded into one vertex: a model cannot use the ridges of no length
 * between them. */
#include <float.h>

#include "core/diagram/cells/cell_complex.h"
#include "core/mesh/cells/cells.h"

/* A ridge of fewer rounding steps has no direction that the verifier's 0.1 degrees could trust. */
#define FEWEST_STEPS 1500
/* One this short beside the distances between its sites goes too: its cells hardly change, ... */
#define WELDING_LENGTH 2e-4
/* ... if it turns its neighbours by less than this angle, a ninth of what the verifier allows, ...
 */
#define WELDING_TURN 2e-4
/* ... and between guards, where it may end on a border, is no longer than this share of `exact`. */
#define WELDING_SHIFT (1.0 / 64)
/* So does a ridge that welding or rounding has turned by this angle, over half of what passes, ...
 */
#define MOST_SKEW 1e-3
/* ... up to this share of `exact`, so that a few welds in a row stay within an edge's slack. */
#define LONGEST_SKEWED (1.0 / 8)
/* Only a bound on the work: the verifier objects to whatever is still skewed. */
#define SKEW_SWEEPS 8

static vf_vec2 site_of(const vf_diagram *d, int32_t cell) {
    return (vf_vec2){d->point[cell].x, d->point[cell].y};
}

/* From a side's own site to its neighbour's. */
static vf_vec2 across(const vf_cell_complex *cells, int32_t side) {
    const vf_diagram *d = cells->diagram;
    return vf_sub(site_of(d, d->ring[side]), site_of(d, vf_cell_of_side(cells, side)));
}

/* A disc's centre is on its edge, so a corner that is welded to one goes there. */
static void put_corners_on_discs(const vf_mesh_cordon *cordon, vf_cell_complex *cells) {
    const vf_diagram *d = cells->diagram;
    for (size_t i = 0; cordon->pairs.count > 0 && i < cells->corners.count; i++) {
        vf_corner *corner = &cells->corners.at[i];
        int32_t guard[3];
        for (int k = 0; k < 3; k++)
            guard[k] = d->site[d->ring[corner->side[k]]];
        int32_t disc = vf_cordon_disc_of(cordon, guard);
        if (disc < 0)
            continue;
        vf_corner *welded = &cells->corners.at[vf_cell_complex_end(cells, corner->side[0])];
        corner->xy = welded->xy = cordon->discs.at[disc].centre;
        corner->doubt = welded->doubt = 0;
    }
}

/* Whether the corner where a side ends may move by `shift`: its sites are far enough apart, and its
 * other two ridges stay square to theirs. */
static bool may_shift(const vf_cell_complex *cells, int32_t side, vf_vec2 shift,
                      double negligible) {
    const vf_corner *corner = &cells->corners.at[cells->end[side]];
    for (int k = 0; k < 3; k++) {
        vf_vec2 link = across(cells, corner->side[k]);
        if (vf_dot(shift, shift) > WELDING_LENGTH * WELDING_LENGTH * vf_dot(link, link))
            return false;
        int32_t far = cells->end[cells->twin[corner->side[k]]];
        if (corner->side[k] == side || far < 0)
            continue;
        vf_vec2 ridge = vf_sub(cells->corners.at[far].xy, corner->xy);
        double length2 = vf_dot(ridge, ridge);
        if (length2 > negligible * negligible &&
            (fabs(vf_cross(shift, ridge)) > WELDING_TURN * length2 ||
             vf_dot(shift, shift) > length2 / 100))
            return false;
    }
    return true;
}

/* It judges the corners where they were before any weld. */
static bool is_tie(vf_cell_complex *cells, int32_t side, const void *context) {
    const vf_mesh_cordon *cordon = context;
    const vf_diagram *d = cells->diagram;
    int32_t twin = cells->twin[side];
    vf_vec2 shift =
        vf_sub(cells->corners.at[cells->end[side]].xy, cells->corners.at[cells->end[twin]].xy);
    double length2 = vf_dot(shift, shift);
    double negligible = FEWEST_STEPS * DBL_EPSILON / 2 * cordon->edges->brief->scale;
    if (length2 <= negligible * negligible)
        return true;
    double farthest = WELDING_SHIFT * cordon->edges->brief->exact;
    if ((size_t)d->site[d->ring[side]] < cordon->guards.count &&
        (size_t)d->site[d->ring[twin]] < cordon->guards.count && length2 > farthest * farthest)
        return false;
    return may_shift(cells, side, shift, negligible) && may_shift(cells, twin, shift, negligible);
}

/* Far from two sites that are close together, a much smaller turn makes a ridge point past one. */
static bool is_skewed(vf_cell_complex *cells, int32_t side, const void *context) {
    double longest = LONGEST_SKEWED * ((const vf_mesh_brief *)context)->exact;
    vf_vec2 start = cells->corners.at[vf_cell_complex_end(cells, cells->twin[side])].xy;
    vf_vec2 ridge = vf_sub(cells->corners.at[vf_cell_complex_end(cells, side)].xy, start);
    if (vf_dot(ridge, ridge) > longest * longest)
        return false;
    vf_vec2 link = across(cells, side);
    vf_vec2 arm = vf_sub(start, site_of(cells->diagram, vf_cell_of_side(cells, side)));
    return fabs(vf_dot(link, ridge)) >= MOST_SKEW * vf_cross(link, ridge) ||
           vf_cross(arm, ridge) <= 0 || vf_cross(arm, ridge) >= vf_cross(link, ridge);
}

/* Each weld turns the ridges beside it, so this goes on until they are long enough to bear it. */
static bool weld(const vf_mesh_cordon *cordon, vf_cell_complex *cells) {
    put_corners_on_discs(cordon, cells);
    (void)vf_cell_complex_weld(cells, is_tie, cordon);
    for (int sweep = 0; sweep < SKEW_SWEEPS; sweep++)
        if (vf_cell_complex_weld(cells, is_skewed, cordon->edges->brief) == 0)
            break;
    return !vf_failed(cells->run);
}

typedef struct tracing {
    vf_cell_complex cells;
    vf_trace trace;
    int32_t *number; /* per cell of the diagram: the mesh's, or VF_NO_CELL */
    int32_t *order;  /* per cell of the mesh: the diagram's */
    int32_t *vertex; /* per corner: the mesh's vertex plus one, or 0 */
    vf_mesh *mesh;
} tracing;

static bool is_bounded(const vf_diagram *d, int32_t cell) {
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++)
        if (d->ring[side] == VF_OPEN)
            return false;
    return true;
}

/* A cell that is not bounded gets no sides, and the verifier objects. */
static bool add_sides(tracing *t, int32_t cell) {
    const vf_diagram *d = t->cells.diagram;
    vf_mesh *mesh = t->mesh;
    int32_t *end = &mesh->first[t->number[cell] + 1];
    *end = end[-1];
    if (!is_bounded(d, cell))
        return true;
    if (!vf_trace_steps(&t->cells, cell, &t->trace))
        return false;
    for (const vf_step *step = t->trace.steps.at; step < t->trace.steps.at + t->trace.steps.count;
         step++) {
        int32_t *vertex = &t->vertex[vf_cell_complex_end(&t->cells, t->cells.twin[step->side])];
        if (!*vertex && !VF_PUSH(t->cells.run, mesh->vertices, step->from))
            return false;
        *vertex = *vertex ? *vertex : (int32_t)mesh->vertices.count;
        mesh->corner[*end] = *vertex - 1;
        mesh->neighbour[(*end)++] = t->number[d->ring[step->side]];
    }
    return true;
}

static bool add_cells(tracing *t, const vf_mesh_cordon *cordon, const vf_sites *sites) {
    const vf_mesh_brief *brief = cordon->edges->brief;
    const vf_diagram *d = t->cells.diagram;
    vf_run *run = t->cells.run;
    vf_mesh *mesh = t->mesh;
    t->number = VF_NEW(run, int32_t, d->count);
    for (int32_t cell = 0; t->number && cell < d->count; cell++)
        t->number[cell] =
            vf_brief_is_zone(brief, sites->cell[d->site[cell]]) ? mesh->cell_count++ : VF_NO_CELL;
    t->order = t->number ? vf_number_cells(run, d, t->number) : NULL;
    t->vertex = VF_NEW(run, int32_t, t->cells.corners.count);
    mesh->site = VF_NEW(run, vf_vec2, mesh->cell_count);
    mesh->zone = VF_NEW(run, int32_t, mesh->cell_count);
    mesh->graph_face = VF_NEW(run, int32_t, mesh->cell_count);
    mesh->first = VF_NEW(run, int32_t, mesh->cell_count + 1);
    mesh->corner = VF_NEW(run, int32_t, d->first[d->count]);
    mesh->neighbour = VF_NEW(run, int32_t, d->first[d->count]);
    if (!t->order || vf_failed(run))
        return false;
    for (int32_t c = 0; c < mesh->cell_count; c++) {
        int32_t cell = t->order[c];
        size_t site = (size_t)d->site[cell];
        mesh->site[c] = sites->xy[site];
        mesh->zone[c] = sites->feature[site];
        mesh->graph_face[c] = sites->cell[site];
        if (!add_sides(t, cell) || !vf_poll_at(run, (size_t)c))
            return false;
    }
    return true;
}

bool vf_mesh_trace(vf_run *run, const vf_mesh_cordon *cordon, const vf_sites *sites,
                   vf_mesh *mesh) {
    vf_diagram diagram;
    tracing t = {.mesh = mesh};
    bool ok = vf_diagram_build(run, VF_METRIC_PLANE, sites->xy, sites->count, &diagram) &&
              vf_cell_complex_build(run, &diagram, (vf_box){{0, 0}, {0, 0}}, 0, &t.cells) &&
              weld(cordon, &t.cells) && add_cells(&t, cordon, sites);
    free(t.number);
    free(t.order);
    free(t.vertex);
    vf_trace_free(&t.trace);
    vf_cell_complex_free(&t.cells);
    vf_diagram_free(&diagram);
    return ok;
}

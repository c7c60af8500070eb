#include <float.h>
#include <stdio.h>

#include "core/verify/mesh/checks.h"

void vf_mesh_reject(const vf_mesh_judge *j, const char *what, vf_vec2 where, const char *fault) {
    if (!j->verdict->holds)
        return;
    *j->verdict = (vf_verdict){.deviation = INFINITY, .where = where};
    (void)snprintf(j->verdict->fault, sizeof j->verdict->fault, "%s at (%.15g, %.15g) %s", what,
                   where.x, where.y, fault);
}

double vf_mesh_gap(const vf_mesh *mesh, int32_t cell, vf_vec2 p) {
    double gap = INFINITY;
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
        vf_vec2 a = vf_mesh_side_start(mesh, side), b = vf_mesh_side_end(mesh, cell, side);
        if (vf_cross(vf_sub(a, p), vf_sub(b, p)) < 0)
            gap = vf_min(gap, vf_distance(p, vf_nearest_on_segment(a, b, p)));
    }
    return isinf(gap) ? 0 : gap;
}

bool vf_mesh_is_near(const vf_mesh_judge *j, vf_vec2 p, double within) {
    vf_box_search search;
    vf_box_search_begin(&search, &j->cells, vf_box_around(p, p, within));
    for (int32_t cell; (cell = vf_box_search_next(&search)) >= 0;)
        if (vf_mesh_gap(j->mesh, cell, p) <= within)
            return true;
    return false;
}

static bool index_cells(vf_mesh_judge *j) {
    vf_box *boxes = VF_NEW(j->run, vf_box, j->mesh->cell_count);
    for (int32_t cell = 0; boxes && cell < j->mesh->cell_count; cell++)
        boxes[cell] = vf_mesh_cell_box(j->mesh, cell);
    return vf_box_tree_take(j->run, boxes, (size_t)j->mesh->cell_count, &j->cells);
}

bool vf_verify_mesh(vf_run *run, const vf_mesh_promise *promise, const vf_mesh *mesh,
                    vf_verdict *verdict) {
    double noise = 16 * DBL_EPSILON * (promise->source->largest_coordinate + promise->tolerance);
    vf_mesh_judge j = {run,     promise, mesh,
                       verdict, noise,   .limit = 1.0002 * promise->tolerance + noise};
    bool ok = vf_outline_build(run, &promise->source->shapes, VF_METRIC_PLANE, &j.zones) &&
              vf_judge_mesh_cells(&j) && vf_judge_mesh_overlays(&j);
    if (ok && verdict->holds &&
        promise->line_count + promise->rivers->shapes.feature_count + promise->points->count > 0)
        ok = index_cells(&j) && vf_judge_mesh_lines(&j) && vf_judge_mesh_rivers(&j) &&
             vf_judge_mesh_points(&j);
    vf_box_tree_free(&j.cells);
    vf_outline_free(&j.zones);
    return ok;
}

/* What the checks of a mesh share. Each may stop once the verdict no longer holds, and returns
 * false only if it could not be finished. */
#ifndef VF_VERIFY_MESH_CHECKS_H
#define VF_VERIFY_MESH_CHECKS_H

#include "core/geom/box_tree.h"
#include "core/geom/segment.h"
#include "core/verify/deviation.h"
#include "core/verify/verify_mesh.h"

typedef struct vf_mesh_judge {
    vf_run *run;
    const vf_mesh_promise *promise;
    const vf_mesh *mesh;
    vf_verdict *verdict;
    double noise; /* a shorter length may be rounding alone */
    double limit; /* T, with that */
    vf_outline zones;
    vf_box_tree cells; /* empty without lines, rivers and points */
} vf_mesh_judge;

static inline bool vf_mesh_judging(const vf_mesh_judge *j, size_t step) {
    return j->verdict->holds && vf_poll_at(j->run, step);
}

/* Puts "<what> at (x, y) <fault>" in the verdict, unless that has a fault already. */
void vf_mesh_reject(const vf_mesh_judge *j, const char *what, vf_vec2 where, const char *fault);

/* The distance from p to the cell; 0 inside. */
double vf_mesh_gap(const vf_mesh *mesh, int32_t cell, vf_vec2 p);

/* Whether a cell is `within` that distance of p. */
bool vf_mesh_is_near(const vf_mesh_judge *j, vf_vec2 p, double within);

bool vf_judge_mesh_cells(const vf_mesh_judge *j);
bool vf_judge_mesh_overlays(const vf_mesh_judge *j);
bool vf_judge_mesh_lines(const vf_mesh_judge *j);
bool vf_judge_mesh_rivers(const vf_mesh_judge *j);
bool vf_judge_mesh_points(const vf_mesh_judge *j);

#endif

/* Each cell is a convex ring round its site. Each face is shared whole and lies on the bisector of
 * its two sites. Where the zone changes or the mesh ends, it lies within T of that border. No line
 * runs deeper than T in a cell. */
#include "core/model/segment_index.h"
#include "core/verify/mesh/checks.h"

/* The sine of the angle by which a face may be out of square, or a corner bend the wrong way: a
 * tenth of a degree, which changes the flow across a face by parts in a million. */
#define MOST_SKEW 1.7e-3

typedef struct cell_judge {
    const vf_mesh *mesh;
    double noise;
    vf_segment_index lines;
    vf_deviations deviations;
} cell_judge;

static bool is_shared(const vf_mesh *mesh, int32_t cell, int32_t side) {
    int32_t other = mesh->neighbour[side];
    for (int32_t twin = mesh->first[other]; twin < mesh->first[other + 1]; twin++)
        if (mesh->neighbour[twin] == cell)
            return mesh->corner[twin] == mesh->corner[vf_mesh_side_after(mesh, cell, side)] &&
                   mesh->corner[side] == mesh->corner[vf_mesh_side_after(mesh, other, twin)];
    return false;
}

static const char *fault_of_side(cell_judge *j, int32_t cell, int32_t side) {
    const vf_mesh *mesh = j->mesh;
    vf_vec2 start = vf_mesh_side_start(mesh, side), end = vf_mesh_side_end(mesh, cell, side);
    vf_vec2 a = vf_sub(start, mesh->site[cell]), b = vf_sub(end, mesh->site[cell]);
    vf_vec2 face = vf_sub(end, start);
    vf_vec2 next = vf_sub(vf_mesh_side_end(mesh, cell, vf_mesh_side_after(mesh, cell, side)), end);
    if (!(vf_cross(a, b) > 0))
        return "does not surround its site";
    if (vf_cross(face, next) < -MOST_SKEW * vf_length(face) * vf_length(next))
        return "is not convex";
    int32_t other = mesh->neighbour[side];
    int32_t beyond = other == VF_NO_CELL ? VF_NO_FEATURE : mesh->zone[other];
    if (beyond != mesh->zone[cell] && other < cell)
        vf_measure_segment(&j->deviations, mesh->zone[cell], beyond, start, end);
    if (j->deviations.worst.deviation > j->deviations.limit)
        return other == VF_NO_CELL
                   ? "has a face without a neighbour that is not on the outer border"
                   : "meets another zone's cell away from their border";
    if (other == VF_NO_CELL)
        return NULL;
    if (!is_shared(mesh, cell, side))
        return "does not share a face's vertices with its neighbour";
    vf_vec2 link = vf_sub(mesh->site[other], mesh->site[cell]);
    double apart = vf_length(link);
    if (fabs(vf_dot(link, face)) > MOST_SKEW * apart * vf_length(face))
        return "has a face that is not square to the line between its sites";
    if (fabs(vf_dot(link, a) / apart - apart / 2) >
        j->noise + MOST_SKEW * vf_max(apart, vf_length(a)))
        return "has a face that is not midway between its sites";
    return NULL;
}

static bool is_crossed(const cell_judge *j, int32_t cell) {
    vf_box_search search;
    vf_box_search_begin(&search, &j->lines.tree, vf_mesh_cell_box(j->mesh, cell));
    for (int32_t i; (i = vf_segment_index_next(&j->lines, &search)) >= 0;) {
        double from = 0, to = 1;
        if (vf_mesh_clip(j->mesh, cell, j->lines.xy[i], j->lines.xy[i + 1], j->deviations.limit,
                         &from, &to))
            return true;
    }
    return false;
}

static const char *fault_of_cell(cell_judge *j, int32_t cell) {
    const vf_mesh *mesh = j->mesh;
    int32_t sides = mesh->first[cell + 1] - mesh->first[cell];
    if (sides > VF_MOST_SIDES && !mesh->has_solved_guards)
        return "has more than eight sides";
    const char *fault = sides < 3 ? "has no area" : NULL;
    for (int32_t side = mesh->first[cell]; !fault && side < mesh->first[cell + 1]; side++)
        fault = fault_of_side(j, cell, side);
    return !fault && j->lines.xy && is_crossed(j, cell) ? "lies across a line" : fault;
}

bool vf_judge_mesh_cells(const vf_mesh_judge *j) {
    const vf_source *lines = j->promise->source->lines;
    cell_judge c = {j->mesh, j->noise,
                    .deviations = {.outline = &j->zones, .noise = j->noise, .limit = j->limit}};
    bool ok = !lines || vf_segment_index_build(j->run, &lines->shapes, &c.lines);
    for (int32_t cell = 0; ok && cell < j->mesh->cell_count && vf_mesh_judging(j, (size_t)cell);
         cell++) {
        const char *fault = fault_of_cell(&c, cell);
        if (fault)
            vf_mesh_reject(j, "the cell", j->mesh->site[cell], fault);
    }
    vf_segment_index_free(&c.lines);
    return !vf_failed(j->run);
}

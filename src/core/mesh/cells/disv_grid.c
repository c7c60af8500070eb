#include "core/mesh/cells/disv_grid.h"

#include "core/base/disjoint_sets.h"
#include "core/geom/segment.h"

#define FLOPY_DIGITS 9 /* significant ones: FloPy's default format has eight after the point */
/* In steps of the last of those digits: the shortest ridge, and the nearest that a site may be to
 * one. */
#define SHORTEST_RIDGE 1.5
#define NEAREST_RIDGE 1.5 /* rounding both moves them together by up to the root of 2 */
/* A release point lies this part of the way from the centroid to the longest side, ... */
#define RELEASE_OFFSET 0.05
#define RELEASE_ALONG 0.4 /* ... towards a place that no symmetry of the cell singles out */

typedef struct builder {
    vf_run *run;
    const vf_mesh *mesh;
    vorofit_disv *grid;
    double step;     /* of the last digit */
    int32_t *number; /* per vertex of the mesh: the grid's vertex */
} builder;

/* The origin is a round number, so that FloPy's digits hold it exactly. */
vf_vec2 vf_disv_origin(const vf_mesh *mesh) {
    vf_box box = vf_box_of(mesh->vertices.at, mesh->vertices.count);
    double unit = pow(10, vf_max(floor(log10(vf_box_size(box))) - 2,
                                 ceil(log10(vf_box_magnitude(box))) - FLOPY_DIGITS + 1));
    return (vf_vec2){floor(box.low.x / unit) * unit + 0.0, floor(box.low.y / unit) * unit + 0.0};
}

static void choose_origin(builder *b) {
    b->grid->origin = vf_disv_origin(b->mesh);
    vf_vec2 reach =
        vf_sub(vf_box_of(b->mesh->vertices.at, b->mesh->vertices.count).high, b->grid->origin);
    b->step = pow(10, floor(log10(vf_max(reach.x, reach.y))) + 1 - FLOPY_DIGITS);
}

/* Whether the cell would still have an area with one side less. */
static bool can_lose_side(const vf_mesh *mesh, int32_t *welded, int32_t cell) {
    if (cell == VF_NO_CELL)
        return true;
    int sides = 0;
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++)
        sides += vf_sets_root(welded, mesh->corner[side]) !=
                 vf_sets_root(welded, mesh->corner[vf_mesh_side_after(mesh, cell, side)]);
    return sides > 3;
}

static bool number_vertices(builder *b) {
    const vf_mesh *mesh = b->mesh;
    int32_t *welded = vf_sets_create(b->run, mesh->vertices.count), fragile = VF_NO_CELL;
    b->number = VF_NEW(b->run, int32_t, mesh->vertices.count);
    for (int32_t cell = 0; welded && cell < mesh->cell_count; cell++)
        for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
            vf_vec2 from = vf_mesh_side_start(mesh, side), to = vf_mesh_side_end(mesh, cell, side);
            double length = vf_distance(from, to);
            bool is_short = length < SHORTEST_RIDGE * b->step;
            if (is_short && can_lose_side(mesh, welded, cell) &&
                can_lose_side(mesh, welded, mesh->neighbour[side]))
                vf_sets_join(welded, mesh->corner[side],
                             mesh->corner[vf_mesh_side_after(mesh, cell, side)]);
            if (vf_cross(vf_sub(to, from), vf_sub(mesh->site[cell], from)) <
                NEAREST_RIDGE * b->step * length)
                fragile = cell;
        }
    for (int32_t v = 0; welded && b->number && v < (int32_t)mesh->vertices.count; v++) {
        b->number[v] =
            welded[v] == v ? b->grid->vertex_count++ : b->number[vf_sets_root(welded, v)];
        if (welded[v] == v)
            b->grid->vertices[b->number[v]] = vf_sub(mesh->vertices.at[v], b->grid->origin);
    }
    if (fragile != VF_NO_CELL)
        vf_notice(
            b->run,
            "cell %d, counting from 1, is too narrow for the nine digits that FloPy writes by "
            "default; "
            "before it writes the grid, raise its float_precision, or take a larger --tolerance",
            fragile + 1);
    free(welded);
    return !vf_failed(b->run);
}

static void list_corners(const builder *b) {
    const vf_mesh *mesh = b->mesh;
    for (int32_t cell = 0, count = 0; cell < mesh->cell_count; cell++) {
        for (int32_t side = mesh->first[cell + 1]; side-- > mesh->first[cell];) {
            int32_t number = b->number[mesh->corner[side]];
            if (number != b->number[mesh->corner[vf_mesh_side_after(mesh, cell, side)]])
                b->grid->corner[count++] = number;
        }
        b->grid->first[cell + 1] = count;
    }
}

/* PRT cuts a cell into triangles round its centroid, and loses a particle on their rims. */
vf_vec2 vf_disv_release_point(const vf_mesh *mesh, vf_vec2 origin, int32_t cell) {
    vf_vec2 site = mesh->site[cell], moment = {0, 0}, aim = {0, 0};
    double area = 0, longest = 0;
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
        vf_vec2 from = vf_sub(vf_mesh_side_start(mesh, side), site);
        vf_vec2 to = vf_sub(vf_mesh_side_end(mesh, cell, side), site);
        area += vf_cross(from, to);
        moment = vf_moved(moment, vf_add(from, to), vf_cross(from, to) / 3);
        if (vf_distance(from, to) > longest) {
            longest = vf_distance(from, to);
            aim = vf_moved(from, vf_sub(to, from), RELEASE_ALONG);
        }
    }
    vf_vec2 centroid = vf_scale(moment, 1 / area);
    return vf_add(vf_sub(site, origin), vf_moved(centroid, vf_sub(aim, centroid), RELEASE_OFFSET));
}

const char *vf_disv_length_units(double metres) {
    return metres == 1 ? "meters" : fabs(metres - 0.3048) < 1e-5 ? "feet" : NULL;
}

vorofit_disv *vf_disv_grid_create(vf_run *run, const vf_mesh *mesh) {
    vorofit_disv *grid = VF_NEW(run, vorofit_disv, 1);
    if (!grid)
        return NULL;
    grid->vertices = VF_NEW(run, vf_vec2, mesh->vertices.count);
    grid->first = VF_NEW(run, int32_t, (size_t)mesh->cell_count + 1);
    grid->corner = VF_NEW(run, int32_t, (size_t)mesh->first[mesh->cell_count]);
    grid->release = VF_NEW(run, vf_vec2, mesh->cell_count);
    builder b = {.run = run, .mesh = mesh, .grid = grid};
    choose_origin(&b);
    bool ok = grid->vertices && grid->first && grid->corner && grid->release &&
              number_vertices(&b) && b.number;
    if (ok)
        list_corners(&b);
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++)
        grid->release[cell] = vf_disv_release_point(mesh, grid->origin, cell);
    free(b.number);
    if (ok)
        return grid;
    vf_disv_grid_destroy(grid);
    return NULL;
}

void vf_disv_grid_destroy(vorofit_disv *grid) {
    if (!grid)
        return;
    free(grid->vertices);
    free(grid->first);
    free(grid->corner);
    free(grid->release);
    free(grid);
}

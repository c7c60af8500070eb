#include "property/mesh_oracle.h"

#include <math.h>
#include <string.h>

#define MOST_SKEW (0.1 * M_PI / 180)
#define SEARCHED_CELLS 40

typedef struct point {
    double x, y;
} point;

static point between(const double *from, const double *to) {
    return (point){to[0] - from[0], to[1] - from[1]};
}

static double length_of(point p) {
    return sqrt(p.x * p.x + p.y * p.y);
}

static const double *site_of(const vorofit_mesh *mesh, int32_t cell) {
    return vorofit_mesh_sites(mesh) + 2 * (size_t)cell;
}

/* The start of a cell's side, or with `end` its end. */
static const double *corner_of(const vorofit_mesh *mesh, int32_t cell, int32_t side, bool end) {
    const int32_t *offsets = vorofit_mesh_offsets(mesh);
    side = side + end < offsets[cell + 1] ? side + end : offsets[cell];
    return vorofit_mesh_vertices(mesh) + 2 * (size_t)vorofit_mesh_corners(mesh)[side];
}

static bool has_side(const vorofit_mesh *mesh, int32_t cell, const double *from, const double *to) {
    const int32_t *offsets = vorofit_mesh_offsets(mesh);
    for (int32_t side = offsets[cell]; side < offsets[cell + 1]; side++)
        if (corner_of(mesh, cell, side, false) == from && corner_of(mesh, cell, side, true) == to)
            return true;
    return false;
}

static bool has_nearer_site(const vorofit_mesh *mesh, int32_t cell, const double *corner) {
    double own = length_of(between(site_of(mesh, cell), corner));
    for (int32_t other = 0; other < (int32_t)vorofit_mesh_cell_count(mesh); other++)
        if (length_of(between(site_of(mesh, other), corner)) < 0.995 * own)
            return true;
    return false;
}

static const char *side_fault(const vorofit_mesh *mesh, int32_t cell, int32_t side) {
    const double *from = corner_of(mesh, cell, side, false),
                 *to = corner_of(mesh, cell, side, true);
    point spoke = between(site_of(mesh, cell), from), face = between(from, to);
    if (!(spoke.x * face.y - spoke.y * face.x > 0))
        return "a site is not inside its cell";
    size_t stride = vorofit_mesh_cell_count(mesh) / SEARCHED_CELLS + 1;
    if ((size_t)cell % stride == 0 && has_nearer_site(mesh, cell, from))
        return "a cell is not its site's Voronoi cell";
    int32_t other = vorofit_mesh_neighbours(mesh)[side];
    if (other < 0)
        return NULL;
    if (!has_side(mesh, other, to, from))
        return "a face is not shared";
    point link = between(site_of(mesh, cell), site_of(mesh, other));
    return fabs(link.x * face.x + link.y * face.y) > MOST_SKEW * length_of(link) * length_of(face)
               ? "a face is not square"
               : NULL;
}

const char *mesh_fault(const vorofit_mesh *mesh) {
    const int32_t *offsets = vorofit_mesh_offsets(mesh);
    const char *fault = vorofit_mesh_cell_count(mesh) == 0 ? "there is no cell" : NULL;
    for (int32_t cell = 0; !fault && cell < (int32_t)vorofit_mesh_cell_count(mesh); cell++) {
        fault = offsets[cell + 1] - offsets[cell] < 3 ? "a cell has no area" : NULL;
        for (int32_t side = offsets[cell]; !fault && side < offsets[cell + 1]; side++)
            fault = side_fault(mesh, cell, side);
    }
    return fault;
}

double mesh_cell_distance(const vorofit_mesh *mesh, int32_t cell, const double *xy) {
    const int32_t *offsets = vorofit_mesh_offsets(mesh);
    double least = INFINITY;
    bool is_inside = true;
    for (int32_t side = offsets[cell]; side < offsets[cell + 1]; side++) {
        const double *from = corner_of(mesh, cell, side, false);
        point face = between(from, corner_of(mesh, cell, side, true)), p = between(from, xy);
        double t = (face.x * p.x + face.y * p.y) / (face.x * face.x + face.y * face.y);
        t = fmin(fmax(t, 0), 1);
        least = fmin(least, length_of((point){p.x - t * face.x, p.y - t * face.y}));
        is_inside &= face.x * p.y >= face.y * p.x;
    }
    return is_inside ? 0 : least;
}

double mesh_distance(const vorofit_mesh *mesh, const double *xy) {
    double least = INFINITY;
    for (int32_t cell = 0; least > 0 && cell < (int32_t)vorofit_mesh_cell_count(mesh); cell++)
        least = fmin(least, mesh_cell_distance(mesh, cell, xy));
    return least;
}

bool meshes_equal(const vorofit_mesh *one, const vorofit_mesh *other) {
    size_t cells = vorofit_mesh_cell_count(one), vertices = vorofit_mesh_vertex_count(one);
    return cells == vorofit_mesh_cell_count(other) &&
           vertices == vorofit_mesh_vertex_count(other) &&
           memcmp(vorofit_mesh_sites(one), vorofit_mesh_sites(other), cells * sizeof(point)) == 0 &&
           memcmp(vorofit_mesh_vertices(one), vorofit_mesh_vertices(other),
                  vertices * sizeof(point)) == 0;
}

double mesh_shortest_face(const vorofit_mesh *mesh) {
    const int32_t *offsets = vorofit_mesh_offsets(mesh);
    const double *area = vorofit_mesh_cell_figures(mesh, "area");
    double shortest = INFINITY;
    for (int32_t cell = 0; cell < (int32_t)vorofit_mesh_cell_count(mesh); cell++)
        for (int32_t side = offsets[cell]; side < offsets[cell + 1]; side++) {
            point face =
                between(corner_of(mesh, cell, side, false), corner_of(mesh, cell, side, true));
            if (vorofit_mesh_neighbours(mesh)[side] >= 0)
                shortest = fmin(shortest, length_of(face) / sqrt(area[cell]));
        }
    return shortest;
}

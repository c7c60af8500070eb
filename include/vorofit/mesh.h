/* Meshes: well-shaped Voronoi cells that follow every border of a layer of zones.
 *
 * The option "size" or "cells" is needed. "border-size", "line-size", "river-size", "point-size",
 * "growth", "tolerance", "overlap" and the limits are read too. Every mesh is verified: each cell
 * is convex and lies within T of its zone, no cell crosses a line by more than T, and neighbours
 * share their vertices. */
#ifndef VOROFIT_MESH_H
#define VOROFIT_MESH_H

#include "vorofit/extras.h"

#ifdef __cplusplus
extern "C" {
#endif

/* ---- What only a mesh takes from the extras. Their points and lines count too. ---- */

/* Sets the lines along which sites stand; NULL takes them away. */
VOROFIT_API void vorofit_extras_set_rivers(vorofit_extras *extras, const vorofit_shapes *rivers);

/* The values are stable. */
typedef enum vorofit_mesh_input {
    VOROFIT_MESH_ZONES = 0,
    VOROFIT_MESH_LINES = 1,
    VOROFIT_MESH_RIVERS = 2,
    VOROFIT_MESH_POINTS = 3
} vorofit_mesh_input;

/* Gives each feature of an input its own size, in the coordinates' units. NaN leaves a feature the
 * options' size, and a NULL `sizes` all of them. */
VOROFIT_API void vorofit_extras_set_sizes(vorofit_extras *extras, vorofit_mesh_input input,
                                          const double *sizes);

/* A further layer of polygons, such as pits or land use, whose borders lie on faces too. */
typedef struct vorofit_overlay {
    vorofit_shapes polygons;
    const double *sizes; /* NULL, or the size in each polygon; NaN leaves it the zones' */
} vorofit_overlay;

/* A layer that sets the size and makes no border. Zero the members that it does not have. */
typedef struct vorofit_refinement {
    vorofit_shapes polygons, lines;
    const double *xy;
    size_t point_count;
    /* NULL, or for the polygons, the lines and the points in turn. NaN stands for the option
     * "refine-size", which has one value for all the layers, or one for each. */
    const double *sizes;
} vorofit_refinement;

/* Each borrows its array, of at most 16 overlays. A count of 0 takes them away. */
VOROFIT_API void vorofit_extras_set_overlays(vorofit_extras *extras,
                                             const vorofit_overlay *overlays, size_t count);
VOROFIT_API void vorofit_extras_set_refinements(vorofit_extras *extras,
                                                const vorofit_refinement *refinements,
                                                size_t count);

/* ---- Making a mesh ---- */

typedef struct vorofit_mesh vorofit_mesh;

/* `zones` are polygons in plane coordinates. `extras` may be NULL. On success the caller destroys
 * *mesh; on failure it is NULL. */
VOROFIT_API vorofit_status vorofit_mesh_create(const vorofit_shapes *zones,
                                               const vorofit_extras *extras,
                                               const vorofit_options *options, vorofit_mesh **mesh,
                                               vorofit_error *error);

/* The same from a dataset to the layers of a mesh, as `vorofit mesh` does.
 * `layer` and `mesh` may be NULL. It is not in a core-only build. */
VOROFIT_API vorofit_status vorofit_mesh_layer(const char *destination, const char *zones,
                                              const char *layer, const vorofit_options *options,
                                              vorofit_mesh **mesh, vorofit_error *error);

VOROFIT_API void vorofit_mesh_destroy(vorofit_mesh *mesh);

/* The mesh as a fit, which belongs to it. Its sites include those outside the zones, which have no
 * cell. Its report has the mesh's figures too: "mesh.cells", "compactness.p5" and so on. */
VOROFIT_API const vorofit_result *vorofit_mesh_result(const vorofit_mesh *mesh);

/* ---- Arrays. All belong to the mesh, and all indices count from 0. ---- */

VOROFIT_API size_t vorofit_mesh_cell_count(const vorofit_mesh *mesh);
/* Per cell: its site's x and y, its zone's index, and of the points in it the index of the
 * nearest to the site, or -1. */
VOROFIT_API const double *vorofit_mesh_sites(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_zones(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_points(const vorofit_mesh *mesh);

/* Per cell: the index of its polygon in an overlay, or -1. NULL past the last overlay. */
VOROFIT_API const int32_t *vorofit_mesh_overlay(const vorofit_mesh *mesh, size_t overlay);

/* Per given point: its cell and its distance from that cell's site; outside the mesh, -1 and NaN.
 * Several points may be in one cell. */
VOROFIT_API size_t vorofit_mesh_point_count(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_point_cells(const vorofit_mesh *mesh);
VOROFIT_API const double *vorofit_mesh_point_distances(const vorofit_mesh *mesh);

/* The figures of each cell: "area", "compactness", "drift", "area_ratio" and "shortest_face"; NULL
 * past the last. */
VOROFIT_API const char *vorofit_mesh_figure_name(size_t index);
/* One of them for every cell, or NULL for an unknown name. The last two are NaN for a cell that has
 * no neighbour. */
VOROFIT_API const double *vorofit_mesh_cell_figures(const vorofit_mesh *mesh, const char *name);

VOROFIT_API size_t vorofit_mesh_vertex_count(const vorofit_mesh *mesh);
VOROFIT_API const double *vorofit_mesh_vertices(const vorofit_mesh *mesh); /* x and y */

/* Cell c has the corners offsets[c] .. offsets[c + 1] - 1, anticlockwise and not closed; MODFLOW
 * wants them the other way round. corners[k] is a vertex, and neighbours[k] is the cell across the
 * face from there to the next corner, or -1 on the outer border. */
VOROFIT_API const int32_t *vorofit_mesh_offsets(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_corners(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_neighbours(const vorofit_mesh *mesh);

/* The faces on a line or on the outer border. Each has two vertices, from and to; two cells, on its
 * left and on its right, the latter -1 outside; and its line's index or -1. */
VOROFIT_API size_t vorofit_mesh_face_count(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_face_vertices(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_face_cells(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_face_lines(const vorofit_mesh *mesh);

/* The reaches: the parts of rivers that lie in one cell each, upstream first. Reach r runs through
 * the points offsets[r] .. offsets[r + 1] - 1, which are x and y, and flows into the later reach
 * receivers[r], or at an outlet -1. */
VOROFIT_API size_t vorofit_mesh_reach_count(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_reach_rivers(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_reach_cells(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_reach_receivers(const vorofit_mesh *mesh);
VOROFIT_API const double *vorofit_mesh_reach_lengths(const vorofit_mesh *mesh);
VOROFIT_API const int32_t *vorofit_mesh_reach_offsets(const vorofit_mesh *mesh);
VOROFIT_API const double *vorofit_mesh_reach_points(const vorofit_mesh *mesh);

/* ---- The grid as MODFLOW 6's DISV package has it ---- */

typedef struct vorofit_disv vorofit_disv;

/* The geometry that the option "disv" writes: it is safe to round to nine digits, or a notice says
 * otherwise. The options give only the callbacks. The caller destroys *disv. */
VOROFIT_API vorofit_status vorofit_disv_create(const vorofit_mesh *mesh,
                                               const vorofit_options *options, vorofit_disv **disv,
                                               vorofit_error *error);
VOROFIT_API void vorofit_disv_destroy(vorofit_disv *disv);

/* The arrays belong to the grid. Vertices count from the origin; each cell's centre is its site,
 * less the origin. Offsets and corners are as the mesh's, but clockwise. */
VOROFIT_API const double *vorofit_disv_origin(const vorofit_disv *disv);
VOROFIT_API size_t vorofit_disv_vertex_count(const vorofit_disv *disv);
VOROFIT_API const double *vorofit_disv_vertices(const vorofit_disv *disv);
VOROFIT_API const int32_t *vorofit_disv_offsets(const vorofit_disv *disv);
VOROFIT_API const int32_t *vorofit_disv_corners(const vorofit_disv *disv);

/* Per cell, from the origin: x and y of a place beside its middle at which to release a particle.
 * MODFLOW's PRT stops at one on the very centre. */
VOROFIT_API const double *vorofit_disv_release_points(const vorofit_disv *disv);

/* LENGTH_UNITS for a unit of that many metres, or NULL if MODFLOW has no name for it. */
VOROFIT_API const char *vorofit_disv_length_units(double metres);

#ifdef __cplusplus
}
#endif

#endif

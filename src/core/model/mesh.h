/* A mesh: the Voronoi cells inside the zones, as rings of shared vertices, with what a model
 * needs to know about them. It is what the mesher makes and the verifier judges. */
#ifndef VF_MODEL_MESH_H
#define VF_MODEL_MESH_H

#include "core/base/memory.h"
#include "core/geom/box.h"

/* The neighbour across the outer border. */
#define VF_NO_CELL (-1)

#define VF_MOST_SIDES 8 /* of a cell: HEC-RAS allows no more */

/* The figures of a cell's quality, which docs/reference/mesh.md defines. */
typedef enum vf_quality_kind {
    VF_COMPACTNESS,
    VF_DRIFT,
    VF_AREA_RATIO,
    VF_SHORTEST_FACE,
    VF_QUALITY_KINDS
} vf_quality_kind;

/* The faces on a line or on the outer border. */
typedef struct vf_mesh_faces {
    VF_LIST(int32_t) vertices; /* two each: from and to */
    VF_LIST(int32_t) cells;    /* two each: on the left, and on the right or VF_NO_CELL */
    VF_LIST(int32_t) line;     /* its index, or VF_NO_FEATURE */
} vf_mesh_faces;

/* The parts of rivers that lie in one cell each. They are cut by river and then along it, and
 * routing puts them in the order of flow. */
typedef struct vf_mesh_reaches {
    VF_LIST(int32_t) river, cell;
    VF_LIST(double) length;
    VF_LIST(int32_t) first; /* per reach, and one more: where its points start */
    VF_LIST(vf_vec2) points;
    VF_LIST(int32_t) segment; /* as cut: the point of the rivers that it starts at or after */
    VF_LIST(int32_t) next;    /* as routed: the later reach that it flows into, or -1 */
    double *bed, *slope;      /* NULL without levels */
} vf_mesh_reaches;

/* Where each of the given points is. */
typedef struct vf_mesh_points {
    size_t count;
    int32_t *cell;    /* VF_NO_CELL outside the mesh */
    double *distance; /* from that cell's site, or NaN */
} vf_mesh_points;

/* A number for each cell, found once the cells are final: a level, or a raster's sample. */
typedef struct vf_cell_field {
    char *name;
    double *value; /* NaN for null */
    bool is_whole; /* it is written as an integer */
} vf_cell_field;

/* Starts zeroed. Side k of a cell runs from its corner k to the next, anticlockwise. */
typedef struct vf_mesh {
    int32_t cell_count;
    vf_vec2 *site;
    int32_t *zone;       /* per cell: the feature's index */
    int32_t *point;      /* per cell: the one of its points that is nearest to its site, or -1 */
    int32_t *graph_face; /* per cell; the verifier does not read it */
    int32_t *overlay;    /* see vf_mesh_overlay */
    size_t overlay_count;
    int32_t *first;     /* per cell, and one more: where its sides start */
    int32_t *corner;    /* per side: the vertex that it starts at */
    int32_t *neighbour; /* per side: the cell across it, or VF_NO_CELL */
    VF_LIST(vf_vec2) vertices;
    double *area;
    double *quality[VF_QUALITY_KINDS]; /* per cell; the last two are NaN without neighbours */
    /* Their discs may cover a cell, and then it keeps its sides, however many. */
    bool has_solved_guards;
    vf_mesh_faces faces;
    vf_mesh_reaches reaches;
    vf_mesh_points points;
    /* With levels, the first are top, bottom_1 and so on, and top_layer. The samples follow. */
    VF_LIST(vf_cell_field) fields;
    int32_t level_count; /* the top and the bottoms; 0 if none were given */
} vf_mesh;

/* A mesh without levels has one layer, from 1 down to 0. */
static inline int32_t vf_mesh_layer_count(const vf_mesh *mesh) {
    return mesh->level_count > 0 ? mesh->level_count - 1 : 1;
}

/* Layer k, from 0, reaches from level k down to level k + 1. They are equal where it pinches out.
 */
static inline double vf_mesh_level(const vf_mesh *mesh, int32_t level, int32_t cell) {
    return mesh->level_count > 0 ? mesh->fields.at[level].value[cell] : 1 - level;
}

static inline bool vf_mesh_has_layer(const vf_mesh *mesh, int32_t layer, int32_t cell) {
    return vf_mesh_level(mesh, layer + 1, cell) < vf_mesh_level(mesh, layer, cell);
}

/* The first layer that a cell has whose bottom is below a height, or -1. */
int32_t vf_mesh_layer_at(const vf_mesh *mesh, int32_t cell, double height);

/* MODFLOW's IDOMAIN. Where a layer pinches out, water passes through if there is one on each side.
 */
int vf_mesh_domain(const vf_mesh *mesh, int32_t layer, int32_t cell);

/* Per cell: its polygon in one of the overlays, or VF_NO_FEATURE. */
static inline int32_t *vf_mesh_overlay(const vf_mesh *mesh, size_t overlay) {
    return mesh->overlay + overlay * (size_t)mesh->cell_count;
}

static inline int32_t vf_mesh_side_after(const vf_mesh *mesh, int32_t cell, int32_t side) {
    return side + 1 < mesh->first[cell + 1] ? side + 1 : mesh->first[cell];
}

static inline vf_vec2 vf_mesh_side_start(const vf_mesh *mesh, int32_t side) {
    return mesh->vertices.at[mesh->corner[side]];
}

static inline vf_vec2 vf_mesh_side_end(const vf_mesh *mesh, int32_t cell, int32_t side) {
    return vf_mesh_side_start(mesh, vf_mesh_side_after(mesh, cell, side));
}

/* The larger area over the smaller, across a side that has a neighbour. */
static inline double vf_mesh_area_ratio(const vf_mesh *mesh, int32_t cell, int32_t side) {
    double own = mesh->area[cell], other = mesh->area[mesh->neighbour[side]];
    return vf_max(own, other) / vf_min(own, other);
}

vf_box vf_mesh_cell_box(const vf_mesh *mesh, int32_t cell);

/* Narrows [*from, *to] to the t for which a + t (b - a) lies `depth` or more inside the cell. False
 * if nothing is left. */
bool vf_mesh_clip(const vf_mesh *mesh, int32_t cell, vf_vec2 a, vf_vec2 b, double depth,
                  double *from, double *to);

/* "compactness", and so on: the name of a field and of a group in the report. */
const char *vf_quality_name(vf_quality_kind kind);

/* Leaves the first `count`. */
void vf_mesh_drop_fields(vf_mesh *mesh, size_t count);
void vf_mesh_reaches_free(vf_mesh_reaches *reaches);
void vf_mesh_free(vf_mesh *mesh);

#endif

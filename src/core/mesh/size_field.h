/* The size field: the distance wanted between neighbouring sites, at any place. It is the least,
 * over all seeds, of the seed's size plus a slope times the distance to it, so that sizes change
 * gradually. */
#ifndef VF_MESH_SIZE_FIELD_H
#define VF_MESH_SIZE_FIELD_H

#include "core/base/memory.h"
#include "core/geom/box_tree.h"
#include "core/mesh/edge_index.h"
#include "core/model/source.h"

/* A segment, or with equal ends a point, along which the size is at most `size`. */
typedef struct vf_seed {
    vf_vec2 a, b;
    double size;
} vf_seed;

/* Starts zeroed but for the slope. */
typedef struct vf_size_field {
    double slope;
    VF_LIST(vf_seed) seeds;
    vf_box_tree tree;
    double *least; /* per node of the tree: the least size of its seeds */
} vf_size_field;

static inline bool vf_size_field_add(vf_run *run, vf_size_field *field, vf_vec2 a, vf_vec2 b,
                                     double size) {
    return VF_PUSH(run, field->seeds, (vf_seed){a, b, size});
}

/* Makes the seeds that were added count. */
bool vf_size_field_index(vf_run *run, vf_size_field *field);

/* The size at p, or `most` if that is less. */
double vf_size_at(const vf_size_field *field, vf_vec2 p, double most);

void vf_size_field_free(vf_size_field *field);

/* ---- seeds.c ---- */

/* The size asked for along a needed edge. */
double vf_edge_size(const vf_mesh_brief *brief, int32_t edge);

/* Fills and indexes a zeroed field with the sizes that were asked for, where they are smaller than
 * the zones' own. The brief needs no graph and no points yet. */
bool vf_sow_asked_sizes(vf_run *run, const vf_mesh_brief *brief, const vf_source *source,
                        const vf_kept_points *points, vf_size_field *field);

/* The same for all that the brief's graph and points call for. */
bool vf_sow_sizes(vf_run *run, const vf_edge_index *edges, vf_size_field *field);

#endif

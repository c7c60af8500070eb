/* The snapper: a hash grid that gives near points one index, which is how points are snapped
 * together. */
#ifndef VF_GRAPH_NODE_SNAP_H
#define VF_GRAPH_NODE_SNAP_H

#include "core/geom/point_table.h"
#include "core/graph/linework/linework.h"

typedef struct vf_snapper {
    vf_vec3_list *points;
    double cubes_per_unit;
    vf_point_table table; /* the points, by the grid's cube that they are in */
} vf_snapper;

/* `points` must be empty; `reach` is the largest that will be asked for. */
bool vf_snapper_init(vf_run *run, vf_snapper *snapper, vf_vec3_list *points, size_t expected,
                     double reach);

/* The nearest point within `reach` of p. If there is none, p is added. -1 on failure. */
int32_t vf_snap(vf_run *run, vf_snapper *snapper, vf_vec3 p, double reach);

/* Starts loading what a later vf_snap of p will read. */
void vf_snap_prefetch(const vf_snapper *snapper, vf_vec3 p);

void vf_snapper_free(vf_snapper *snapper);

#endif

/* The welder: a hash grid that gives near points one index, which is how points are snapped
 * together. */
#ifndef VF_GRAPH_NODE_WELD_H
#define VF_GRAPH_NODE_WELD_H

#include "core/geom/point_table.h"
#include "core/graph/linework/linework.h"

typedef struct vf_welder {
    vf_vec3_list *points;
    double cubes_per_unit;
    vf_point_table table; /* the points, by the grid's cube that they are in */
} vf_welder;

/* `points` must be empty; `reach` is the largest that will be asked for. */
bool vf_welder_init(vf_run *run, vf_welder *welder, vf_vec3_list *points, size_t expected,
                    double reach);

/* The nearest point within `reach` of p. If there is none, p is added. -1 on failure. */
int32_t vf_weld(vf_run *run, vf_welder *welder, vf_vec3 p, double reach);

/* Starts loading what a later vf_weld of p will read. */
void vf_weld_prefetch(const vf_welder *welder, vf_vec3 p);

void vf_welder_free(vf_welder *welder);

#endif

/* The labels of old sites whose polygon is small beside T. All of them may lie in its neighbours,
 * so only their cells tell which polygon they stand for. */
#ifndef VF_REUSE_SMALL_GROUPS_H
#define VF_REUSE_SMALL_GROUPS_H

#include "core/diagram/diagram.h"
#include "core/model/sites.h"
#include "core/reuse/vicinity.h"

#define VF_SMALL_GROUP 64 /* sites */

/* Starts zeroed but for the first three members. */
typedef struct vf_group_judge {
    const vf_vicinity *vicinity;
    bool drops_outside;
    vf_sites *sites;
    vf_diagram diagram;
    int32_t *cell; /* per site */
} vf_group_judge;

/* Free it after a failure too. */
bool vf_group_judge_start(vf_run *run, vf_group_judge *judge);
void vf_group_judge_free(vf_group_judge *judge);

/* Unless the members' labels suit their cells, gives all of them a feature that does, if there is
 * one. */
void vf_relabel_small_group(const vf_group_judge *judge, const int32_t *members, size_t count);

#endif

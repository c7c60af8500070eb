/* The partition: the source's polygons as links that meet only at their ends, with overlaps given
 * to their owners, before a large tolerance simplifies them. Thinning judges sites against it. */
#ifndef VF_MODEL_PARTITION_H
#define VF_MODEL_PARTITION_H

#include <stdint.h>
#include <stdlib.h>

#include "core/geom/vec.h"

typedef struct vf_partition_link {
    int32_t from, to;
    int32_t left, right; /* two different labels */
    double spent;        /* how far it may lie from the source */
} vf_partition_link;

/* On the sphere, points are unit vectors, links are great-circle arcs and lengths are radians. */
typedef struct vf_partition {
    int32_t point_count, link_count;
    vf_vec3 *point;
    vf_partition_link *link;
} vf_partition;

static inline void vf_partition_free(vf_partition *partition) {
    free(partition->point);
    free(partition->link);
    *partition = (vf_partition){0};
}

#endif

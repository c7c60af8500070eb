/* Repairs: the faults of the input that were put right on the way to the graph, counted for the
 * report and placed for the option "graph". */
#ifndef VF_MODEL_REPAIRS_H
#define VF_MODEL_REPAIRS_H

#include "core/base/memory.h"
#include "core/geom/vec.h"
#include "core/model/settings.h"

typedef enum vf_repair_kind {
    VF_REPAIR_NOT_FINITE, /* a feature with NaN or infinite coordinates was skipped */
    VF_REPAIR_EMPTY,      /* a feature with no area, or no length, was skipped */
    VF_REPAIR_INVALID,    /* a polygon was made valid */
    VF_REPAIR_SNAPPED,    /* a vertex moved onto a near one */
    VF_REPAIR_T_JUNCTION, /* an edge was split at a vertex on it */
    VF_REPAIR_CROSSING,   /* two edges were split where they cross */
    VF_REPAIR_OVERLAP,    /* a face that several polygons cover went to one of them */
    VF_REPAIR_SLIVER,     /* a face narrower than T was closed */
    VF_REPAIR_KINDS
} vf_repair_kind;

typedef struct vf_repair {
    vf_repair_kind kind;
    int32_t feature;
    vf_vec2 where;
} vf_repair;

typedef struct vf_repairs {
    int64_t count[VF_REPAIR_KINDS];
    VF_LIST(vf_repair) places; /* filled only with keep_graph */
} vf_repairs;

/* The kind's key in the report. */
const char *vf_repair_name(vf_repair_kind kind);

/* Counts a repair, and keeps its place with keep_graph. */
bool vf_repair_note(vf_run *run, const vf_settings *settings, vf_repairs *repairs,
                    vf_repair repair);

#endif

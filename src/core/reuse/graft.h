/* Grafting: a graph that follows the old sites' borders wherever those keep the promise, and the
 * source's graph elsewhere. With a wide T, old sites can be right and yet guard none of the edges
 * that simplifying gives today. They do guard the grafted graph, but for what has changed.
 *
 * The two sets of borders cut the ground into faces that have a label from each. A face keeps its
 * old label if the promise allows that, so the graph passes from one set to the other where they
 * cross. */
#ifndef VF_REUSE_GRAFT_H
#define VF_REUSE_GRAFT_H

#include "core/model/pslg.h"
#include "core/model/sites.h"
#include "core/reuse/vicinity.h"

/* In T. An old border is within T of the source, and a fault within T of that border. */
#define VF_FAULT_REACH 3

typedef struct vf_graft_request {
    const vf_settings *settings;
    const vf_vicinity *vicinity;
    const vf_pslg *graph;      /* the source's */
    const int32_t *face_point; /* of that graph; NULL without kept points */
    const vf_sites *old;       /* labelled; four at least */
    int32_t first_site_face;   /* where the first old site lies, whatever its label */
    const vf_vec2 *faults;     /* places where an earlier graft kept what was wrong */
    size_t fault_count;
} vf_graft_request;

/* With kept points, it also makes *face_point for the grafted graph. */
bool vf_graft(vf_run *run, const vf_graft_request *request, vf_pslg *grafted, int32_t **face_point);

/* Per edge: whether it is part of the frame that old cells reach to where the outside is dropped.
 * Guarding that would put sites far out. The caller frees it. */
bool *vf_frame_edges(vf_run *run, const vf_graft_request *request, const vf_pslg *grafted);

#endif

/* The faces of a graph as simple loops, each with its face on the left. Dead ends are left out. */
#ifndef VF_PLOT_LOOPS_H
#define VF_PLOT_LOOPS_H

#include "base/memory.h"
#include "graph/pslg.h"

typedef struct vf_loop {
    size_t first, count; /* its corners; the first is not repeated */
    int32_t next;        /* the face's next loop, or -1 */
} vf_loop;

/* Starts zeroed; vf_loops_free accepts it after a failure too. */
typedef struct vf_loops {
    VF_LIST(vf_vec2) corners;
    VF_LIST(vf_loop) all;
    int32_t *of_face; /* its first loop, or -1 */
} vf_loops;

bool vf_loops_trace(vf_run *run, const vf_pslg *graph, vf_loops *loops);
void vf_loops_free(vf_loops *loops);

#endif

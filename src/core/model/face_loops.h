/* The faces of a graph as simple loops, each with its face on the left. Dead ends are left out. */
#ifndef VF_MODEL_FACE_LOOPS_H
#define VF_MODEL_FACE_LOOPS_H

#include "core/base/memory.h"
#include "core/model/pslg.h"

typedef struct vf_face_loop {
    size_t first, count; /* its corners; the first is not repeated */
    int32_t next;        /* the face's next loop, or -1 */
} vf_face_loop;

/* Starts zeroed; vf_face_loops_free accepts it after a failure too. */
typedef struct vf_face_loops {
    VF_LIST(vf_vec2) corners;
    VF_LIST(vf_face_loop) all;
    int32_t *of_face; /* its first loop, or -1 */
} vf_face_loops;

bool vf_face_loops_trace(vf_run *run, const vf_pslg *graph, vf_face_loops *loops);
void vf_face_loops_free(vf_face_loops *loops);

#endif

#include "core/model/face_loops.h"

typedef struct tracer {
    vf_run *run;
    const vf_pslg *graph;
    vf_face_loops *loops;
    bool *walked;   /* per half-edge */
    int32_t *path;  /* the vertices of the walk that are in no loop yet */
    int32_t *place; /* per vertex: one more than its index in the path, or 0 */
    int32_t length;
} tracer;

/* Takes the path from `start` on as a loop, and leaves it ending at that vertex. */
static bool close_loop(tracer *t, int32_t start, int32_t face) {
    vf_face_loops *loops = t->loops;
    vf_face_loop loop = {loops->corners.count, (size_t)(t->length - start), loops->of_face[face]};
    if (loop.count > 2) {
        for (int32_t i = start; i < t->length; i++)
            if (!VF_PUSH(t->run, loops->corners, t->graph->vertex[t->path[i]]))
                return false;
        loops->of_face[face] = (int32_t)loops->all.count;
        if (!VF_PUSH(t->run, loops->all, loop))
            return false;
    }
    while (t->length > start + 1)
        t->place[t->path[--t->length]] = 0;
    return true;
}

static bool walk_around(tracer *t, int32_t first) {
    const vf_pslg *graph = t->graph;
    for (int32_t h = first;; h = graph->next[h]) {
        int32_t vertex = graph->origin[h];
        if (t->place[vertex] == 0) {
            t->path[t->length++] = vertex;
            t->place[vertex] = t->length;
        } else if (!close_loop(t, t->place[vertex] - 1, graph->face[first])) {
            return false;
        }
        if (t->walked[h])
            break;
        t->walked[h] = true;
    }
    t->place[t->path[--t->length]] = 0;
    return vf_poll(t->run);
}

bool vf_face_loops_trace(vf_run *run, const vf_pslg *graph, vf_face_loops *loops) {
    tracer t = {.run = run, .graph = graph, .loops = loops};
    bool traced = (loops->of_face = VF_NEW(run, int32_t, graph->face_count)) != NULL &&
                  (t.walked = VF_NEW(run, bool, 2 * (size_t)graph->edge_count)) != NULL &&
                  (t.path = VF_NEW(run, int32_t, graph->vertex_count)) != NULL &&
                  (t.place = VF_NEW(run, int32_t, graph->vertex_count)) != NULL;
    for (int32_t face = 0; traced && face < graph->face_count; face++)
        loops->of_face[face] = -1;
    for (int32_t h = 0; traced && h < 2 * graph->edge_count; h++)
        traced = t.walked[h] || walk_around(&t, h);
    free(t.walked);
    free(t.path);
    free(t.place);
    return traced;
}

void vf_face_loops_free(vf_face_loops *loops) {
    free(loops->corners.at);
    free(loops->all.at);
    free(loops->of_face);
    *loops = (vf_face_loops){0};
}

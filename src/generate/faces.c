/* From a drawing's edges to the rings of its faces. Edge e has the half-edges 2e and 2e + 1. */
#include "generate/drawing.h"

typedef struct spoke {
    vf_vec2 direction;
    int32_t half_edge;
} spoke;

static int32_t origin(const vf_drawing *drawing, int32_t half_edge) {
    vf_chord edge = drawing->edges.at[half_edge / 2];
    return half_edge % 2 ? edge.to : edge.from;
}

static bool points_down(vf_vec2 direction) {
    return direction.y < 0 || (direction.y == 0 && direction.x < 0);
}

/* Anticlockwise from the east, without atan2, whose last bit differs between platforms. */
static int compare_spokes(const void *left, const void *right) {
    const spoke *a = left, *b = right;
    if (points_down(a->direction) != points_down(b->direction))
        return points_down(a->direction) ? 1 : -1;
    double turn = vf_cross(a->direction, b->direction);
    return turn != 0 ? (turn > 0 ? -1 : 1) : a->half_edge - b->half_edge;
}

/* `ends` has a zeroed entry for each vertex and one more. */
static bool link_faces(vf_run *run, const vf_drawing *drawing, spoke *spokes, int32_t *ends,
                       int32_t *next) {
    int32_t halves = 2 * (int32_t)drawing->edges.count;
    for (int32_t h = 0; h < halves; h++)
        ends[origin(drawing, h) + 1]++;
    for (size_t v = 0; v < drawing->vertices.count; v++)
        ends[v + 1] += ends[v];
    for (int32_t h = 0; h < halves; h++) {
        const vf_vec2 *at = drawing->vertices.at;
        spokes[ends[origin(drawing, h)]++] =
            (spoke){vf_sub(at[origin(drawing, h ^ 1)], at[origin(drawing, h)]), h};
    }
    for (int32_t v = 0, start = 0; v < (int32_t)drawing->vertices.count; start = ends[v++]) {
        if (!vf_poll_at(run, (size_t)v))
            return false;
        qsort(spokes + start, (size_t)(ends[v] - start), sizeof *spokes, compare_spokes);
        for (int32_t i = start, before = ends[v] - 1; i < ends[v]; before = i++)
            next[spokes[i].half_edge ^ 1] = spokes[before].half_edge;
    }
    return true;
}

/* Uses up `next` along the ring. The outer face runs clockwise, and is left out. */
static bool trace_face(vf_run *run, const vf_drawing *drawing, int32_t *next, int32_t half_edge,
                       vf_tessellation *tessellation) {
    const vf_vec2 *at = drawing->vertices.at, first = at[origin(drawing, half_edge)];
    size_t start = tessellation->corners.count;
    double area = 0;
    for (int32_t h = half_edge, after; (after = next[h]) >= 0; h = after) {
        next[h] = -1;
        area += vf_cross(vf_sub(at[origin(drawing, h)], first),
                         vf_sub(at[origin(drawing, after)], first));
        if (!VF_PUSH(run, tessellation->corners, at[origin(drawing, h)]))
            return false;
    }
    if (area > 0)
        return VF_PUSH(run, tessellation->starts, tessellation->corners.count) && vf_poll(run);
    tessellation->corners.count = start;
    return true;
}

bool vf_trace_faces(vf_run *run, const vf_drawing *drawing, vf_tessellation *tessellation) {
    int32_t halves = 2 * (int32_t)drawing->edges.count;
    spoke *spokes = VF_NEW(run, spoke, halves);
    int32_t *ends = VF_NEW(run, int32_t, drawing->vertices.count + 1);
    int32_t *next = VF_NEW(run, int32_t, halves);
    bool traced = spokes && ends && next && link_faces(run, drawing, spokes, ends, next);
    free(spokes);
    free(ends);
    for (int32_t h = 0; traced && h < halves; h++)
        traced = next[h] < 0 || trace_face(run, drawing, next, h, tessellation);
    free(next);
    return traced;
}

/* The graph's edges: their frames, and which of them lie near a place. */
#include "core/paper/construction.h"

bool vf_paper_index(vf_paper *paper) {
    int32_t count = paper->graph->edge_count;
    vf_box *boxes = VF_NEW(paper->run, vf_box, count);
    for (int32_t e = 0; boxes && e < count; e++)
        boxes[e] = vf_box_around(vf_paper_end(paper, 2 * e), vf_paper_end(paper, 2 * e + 1), 0);
    return vf_box_tree_take(paper->run, boxes, (size_t)count, &paper->tree);
}

double vf_paper_step_in(vf_box box) {
    double size = vf_box_magnitude(box);
    return nextafter(size, INFINITY) - size;
}

vf_paper_edge vf_paper_edge_at(const vf_paper *paper, int32_t index) {
    const vf_pslg *graph = paper->graph;
    vf_vec2 a = vf_paper_end(paper, 2 * index), b = vf_paper_end(paper, 2 * index + 1);
    vf_paper_edge edge = {.index = index,
                          .from = graph->origin[2 * index],
                          .to = graph->origin[2 * index + 1],
                          .origin = a,
                          .length = vf_length(vf_sub(b, a)),
                          .epsilon = vf_length(paper->left[index])};
    edge.along = vf_scale(vf_sub(b, a), 1 / edge.length);
    edge.first = vf_paper_half_chord(paper->radius[edge.from], edge.epsilon);
    edge.last = edge.length - vf_paper_half_chord(paper->radius[edge.to], edge.epsilon);
    vf_paper_allow_for_rounding(paper, &edge);
    return edge;
}

double vf_paper_distance(const vf_paper *paper, vf_vec2 point, int32_t edge) {
    vf_vec2 a = vf_paper_end(paper, 2 * edge), span = vf_sub(vf_paper_end(paper, 2 * edge + 1), a);
    vf_vec2 offset = vf_sub(point, a);
    double part = vf_clamp(vf_dot(offset, span) / vf_dot(span, span), 0, 1);
    return vf_length(vf_sub(offset, vf_scale(span, part)));
}

bool vf_paper_gather(vf_paper *paper, vf_vec2 a, vf_vec2 b, double reach) {
    vf_box_search search;
    if (vf_same_point(a, b))
        vf_box_search_begin(&search, &paper->tree, vf_box_around(a, a, reach));
    else
        vf_box_search_along(&search, &paper->tree, a, b,
                            reach + 4 * vf_paper_step_in(vf_box_around(a, b, 0)));
    paper->near.count = 0;
    for (int32_t edge; (edge = vf_box_search_next(&search)) >= 0;)
        if (!VF_PUSH(paper->run, paper->near, edge))
            return false;
    return vf_paper_spend(paper, paper->near.count);
}

bool vf_paper_spend(vf_paper *paper, size_t work) {
    paper->work += work + 16;
    if (paper->work < 100000)
        return true;
    paper->work = 0;
    return vf_poll(paper->run);
}

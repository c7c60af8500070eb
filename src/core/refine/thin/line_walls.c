#include "core/refine/thin/walls.h"

#include "core/diagram/diagram.h"

/* These are in T. The direction of a shorter edge than this says little about its line's. */
#define SHORTEST_GATE 8
/* A line of such edges gets the gates of the graph's edges instead. Those may lie T from it. */
#define GRAPH_GIVE 2
/* Gates end this far from an edge's ends, where cells rightly go round, or a fifth of the way. */
#define GATE_TRIM 3
/* On the sphere, edges are curves. A wall bows this far from its piece of one, and a gate, which
 * spans two pieces so that gates overlap, four times as far. */
#define BOW 0.0125

typedef struct builder {
    vf_run *run;
    const vf_wall_scale *scale;
    vf_wall_list *walls;
    vf_wall_list gates; /* they come last, so that the walls of a line follow on from each other */
} builder;

static vf_wall wall_of(vf_wall_kind kind, vf_segment segment, double give) {
    return (vf_wall){segment, VF_NO_LABEL, VF_NO_LABEL, (float)(give * (1 - 1e-7)), kind};
}

static bool add_gate(builder *b, vf_segment s, bool trim_start, bool trim_end, double give) {
    double length = vf_segment_length(s) / b->scale->tolerance;
    double trim = vf_min(GATE_TRIM / length, 0.2);
    vf_segment gate = {vf_segment_point(s, trim_start ? trim : 0),
                       vf_segment_point(s, trim_end ? 1 - trim : 1)};
    return length < SHORTEST_GATE || VF_PUSH(b->run, b->gates, wall_of(VF_WALL_GATE, gate, give));
}

vf_chords vf_chords_of(const vf_wall_scale *scale, vf_vec2 from, vf_vec2 to) {
    if (!scale->sphere)
        return (vf_chords){from, to, 1, 0};
    vf_vec2 turn = vf_scale(vf_sub(to, from), VF_PI / 180);
    /* No less than the edge's acceleration along the sphere. It bows by an eighth of that. */
    double bend = fabs(turn.x) * (fabs(turn.x) / 2 + 2 * fabs(turn.y)) / scale->tolerance;
    int32_t count =
        1 + (int32_t)vf_max(sqrt(bend / (8 * BOW)), 2 * vf_length(turn) / VF_LONGEST_CHORD);
    return (vf_chords){from, to, count, bend / (8.0 * count * count)};
}

vf_vec3 vf_chord_start(const vf_wall_scale *scale, const vf_chords *chords, int32_t i) {
    vf_vec2 part = vf_scale(vf_sub(chords->to, chords->from), 1.0 * i / chords->count);
    return vf_to_space(scale->sphere ? VF_METRIC_SPHERE : VF_METRIC_PLANE,
                       i < chords->count ? vf_add(chords->from, part) : chords->to);
}

static bool add_edge(builder *b, vf_vec2 from, vf_vec2 to) {
    vf_chords chords = vf_chords_of(b->scale, from, to);
    double give = b->scale->width / b->scale->tolerance;
    vf_vec3 before = vf_chord_start(b->scale, &chords, 0), start = before;
    for (int32_t i = 1; i <= chords.count; i++) {
        vf_vec3 end = vf_chord_start(b->scale, &chords, i);
        bool ends_gate = i > 1 || chords.count == 1;
        if (!vf_poll_at(b->run, b->walls->count) ||
            !VF_PUSH(b->run, *b->walls,
                     wall_of(VF_WALL_LINE, (vf_segment){start, end}, give - chords.bow)) ||
            (ends_gate && !add_gate(b, (vf_segment){before, end}, i <= 2, i == chords.count,
                                    give - 4 * chords.bow)))
            return false;
        before = start;
        start = end;
    }
    return true;
}

static bool add_graph_gates(builder *b, const vf_pslg *graph) {
    for (int32_t e = 0; e < graph->edge_count; e++) {
        vf_segment s = {
            vf_to_space(graph->metric, graph->vertex[graph->origin[2 * (size_t)e]]),
            vf_to_space(graph->metric, graph->vertex[graph->origin[2 * (size_t)e + 1]])};
        bool is_line = graph->edge_feature || (graph->edge_line && graph->edge_line[e] >= 0);
        if (!vf_poll_at(b->run, (size_t)e) || (is_line && !add_gate(b, s, true, true, GRAPH_GIVE)))
            return false;
    }
    return true;
}

bool vf_add_line_walls(vf_run *run, const vorofit_shapes *lines, const vf_pslg *graph,
                       const vf_wall_scale *scale, vf_wall_list *walls) {
    builder b = {.run = run, .scale = scale, .walls = walls};
    const vf_vec2 *xy = (const vf_vec2 *)lines->xy;
    bool ok = true;
    for (size_t ring = 0; ok && ring < vf_first_ring(lines, lines->feature_count); ring++)
        for (size_t i = lines->ring_offsets[ring] + 1; ok && i < lines->ring_offsets[ring + 1]; i++)
            ok = add_edge(&b, xy[i - 1], xy[i]);
    ok = ok && add_graph_gates(&b, graph);
    for (size_t i = 0; ok && i < b.gates.count; i++)
        ok = VF_PUSH(run, *walls, b.gates.at[i]);
    free(b.gates.at);
    return ok;
}

#include "core/diagram/cells/trace.h"

static bool add_steps(vf_cell_complex *t, int32_t side, vf_vec2 from, vf_vec2 to, vf_trace *trace) {
    bool forward = side < t->twin[side];
    int32_t bend = t->first_bend ? t->first_bend[forward ? side : t->twin[side]] : 0, before = 0;
    size_t first = trace->steps.count;
    for (vf_vec2 a = forward ? from : to;; before = bend, bend = t->bends.at[bend].next) {
        vf_vec2 b = bend ? t->bends.at[bend].xy : forward ? to : from;
        vf_step step = {forward ? a : b, forward ? b : a, side, before};
        if (!vf_same_point(a, b) && !VF_PUSH(t->run, trace->steps, step))
            return false;
        if (!bend)
            break;
        a = b;
    }
    for (size_t i = first, j = trace->steps.count; !forward && i + 1 < j; i++, j--) {
        vf_step step = trace->steps.at[i];
        trace->steps.at[i] = trace->steps.at[j - 1];
        trace->steps.at[j - 1] = step;
    }
    return true;
}

static bool draw_on_map(vf_run *run, vf_trace *trace) {
    const vf_step *steps = trace->steps.at;
    for (size_t i = 0; i < trace->steps.count; i++)
        if (!vf_map_loop_add(run, &trace->rings, steps[i].from, steps[i].to, (int32_t)i))
            return false;
    return vf_map_loop_close(run, &trace->rings);
}

bool vf_trace_cell(vf_cell_complex *cells, int32_t cell, vf_trace *trace) {
    const vf_diagram *d = cells->diagram;
    vf_run *run = cells->run;
    trace->steps.count = 0;
    vf_map_rings_clear(&trace->rings);
    if (d->count == 1)
        return vf_map_rings_add_world(run, &trace->rings);
    int32_t from = vf_cell_complex_end(cells, d->first[cell + 1] - 1);
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        int32_t to = vf_cell_complex_end(cells, side);
        if ((from != to || d->count == 2) &&
            !add_steps(cells, side, cells->corners.at[from].xy, cells->corners.at[to].xy, trace))
            return false;
        from = to;
    }
    if (d->metric == VF_METRIC_SPHERE)
        return trace->steps.count < 3 || draw_on_map(run, trace);
    for (size_t step = 0; step < trace->steps.count; step++)
        if (!vf_map_rings_add_point(run, &trace->rings, trace->steps.at[step].from, (int32_t)step))
            return false;
    return vf_map_rings_end_ring(run, &trace->rings);
}

void vf_trace_free(vf_trace *trace) {
    free(trace->steps.at);
    vf_map_rings_free(&trace->rings);
}

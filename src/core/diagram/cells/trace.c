#include "core/diagram/cells/trace.h"

#include "core/diagram/cells/ring.h"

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

static size_t ring_start(const vf_trace *trace) {
    return trace->ring_ends.count ? trace->ring_ends.at[trace->ring_ends.count - 1] : 0;
}

static bool add_point(vf_run *run, vf_trace *trace, vf_vec2 xy, int32_t step) {
    size_t count = trace->points.count;
    if (count > ring_start(trace) && vf_same_point(trace->points.at[count - 1], xy))
        trace->points.count = trace->point_steps.count = count - 1;
    return VF_PUSH(run, trace->points, xy) && VF_PUSH(run, trace->point_steps, step);
}

static bool end_ring(vf_run *run, vf_trace *trace) {
    size_t start = ring_start(trace), end = trace->points.count;
    if (end > start && vf_same_point(trace->points.at[start], trace->points.at[end - 1]))
        end--;
    trace->points.count = trace->point_steps.count = end - start < 3 ? start : end;
    return end - start < 3 || VF_PUSH(run, trace->ring_ends, end);
}

/* ---- The sphere, drawn on the map of longitude and latitude ---- */

static bool draw_line(vf_run *run, vf_trace *trace, vf_vec2 a, vf_vec2 b, int32_t step) {
    size_t count = trace->marks.count;
    if (count && vf_same_point(trace->marks.at[count - 1].xy, a))
        trace->marks.at[count - 1].step = step;
    else if (!VF_PUSH(run, trace->chains, (vf_border_run){.first = count}) ||
             !VF_PUSH(run, trace->marks, (vf_mark){a, step}))
        return false;
    trace->chains.at[trace->chains.count - 1].end = trace->marks.count + 1;
    return VF_PUSH(run, trace->marks, (vf_mark){b, -1});
}

static bool draw_step(vf_run *run, vf_trace *trace, int32_t step) {
    vf_vec2 a = trace->steps.at[step].from, b = trace->steps.at[step].to;
    if (fabs(a.y) == 90)
        a.x = b.x;
    if (fabs(b.y) == 90)
        b.x = a.x;
    if (fabs(a.x) == 180 && fabs(b.x) == 180) /* the cell is on the left */
        a.x = b.x = b.y > a.y ? 180 : -180;
    else if (fabs(a.x) == 180)
        a.x = copysign(180, b.x);
    else if (fabs(b.x) == 180)
        b.x = copysign(180, a.x);
    if (fabs(b.x - a.x) <= 180)
        return draw_line(run, trace, a, b, step);
    vf_vec2 east = a.x > 0 ? a : b, west = a.x > 0 ? b : a;
    double y = east.y + (west.y - east.y) * ((180 - east.x) / ((180 - east.x) + (180 + west.x)));
    return draw_line(run, trace, a, (vf_vec2){copysign(180, a.x), y}, step) &&
           draw_line(run, trace, (vf_vec2){copysign(180, b.x), y}, b, step);
}

/* A place on the map's rim, anticlockwise: side s starts at rim_corners[s]. */
typedef struct rim_place {
    int side;
    double along;
} rim_place;

static const vf_vec2 rim_corners[4] = {{-180, -90}, {180, -90}, {180, 90}, {-180, 90}};

static rim_place on_rim(vf_vec2 p) {
    return p.y == -90   ? (rim_place){0, p.x}
           : p.x == 180 ? (rim_place){1, p.y}
           : p.y == 90  ? (rim_place){2, -p.x}
                        : (rim_place){3, -p.y};
}

/* The chain that goes on from the end of another, and the map's corners that lie between. */
static size_t next_chain(const vf_trace *trace, vf_vec2 end, int *corners) {
    rim_place from = on_rim(end), best = {5, 0};
    size_t found = 0;
    for (size_t c = 0; c < trace->chains.count; c++) {
        vf_vec2 start = trace->marks.at[trace->chains.at[c].first].xy;
        if (vf_same_point(start, end)) {
            *corners = 0;
            return c;
        }
        if (fabs(start.x) != 180 && fabs(start.y) != 90)
            continue;
        rim_place to = on_rim(start);
        to.side = to.side == from.side && to.along < from.along ? 4 : (to.side - from.side + 4) % 4;
        if (to.side < best.side || (to.side == best.side && to.along < best.along)) {
            best = to;
            found = c;
        }
    }
    *corners = best.side;
    return found;
}

static bool close_chains(vf_run *run, vf_trace *trace, size_t c) {
    while (!trace->chains.at[c].used) {
        vf_border_run *chain = &trace->chains.at[c];
        chain->used = true;
        for (size_t i = chain->first; i < chain->end; i++)
            if (!add_point(run, trace, trace->marks.at[i].xy, trace->marks.at[i].step))
                return false;
        vf_vec2 end = trace->marks.at[chain->end - 1].xy;
        int corners;
        c = next_chain(trace, end, &corners);
        for (int i = 1; i <= corners; i++)
            if (!add_point(run, trace, rim_corners[(on_rim(end).side + i) % 4], -1))
                return false;
    }
    return end_ring(run, trace);
}

static bool draw_on_map(vf_run *run, vf_trace *trace) {
    trace->marks.count = trace->chains.count = 0;
    for (size_t step = 0; step < trace->steps.count; step++)
        if (!draw_step(run, trace, (int32_t)step))
            return false;
    for (size_t c = 0; c < trace->chains.count; c++)
        if (!close_chains(run, trace, c))
            return false;
    return true;
}

bool vf_trace_cell(vf_cell_complex *cells, int32_t cell, vf_trace *trace) {
    const vf_diagram *d = cells->diagram;
    vf_run *run = cells->run;
    trace->steps.count = trace->points.count = trace->point_steps.count = 0;
    trace->ring_ends.count = 0;
    if (d->count == 1) {
        for (int i = 0; i < 4; i++)
            if (!add_point(run, trace, rim_corners[i], -1))
                return false;
        return end_ring(run, trace);
    }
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
        if (!add_point(run, trace, trace->steps.at[step].from, (int32_t)step))
            return false;
    return end_ring(run, trace);
}

void vf_trace_free(vf_trace *trace) {
    free(trace->steps.at);
    free(trace->points.at);
    free(trace->point_steps.at);
    free(trace->ring_ends.at);
    free(trace->marks.at);
    free(trace->chains.at);
}

/* A cell that meets the part either has its site there, or crosses a line that runs just beyond the
 * part's edge. */
#include "core/verify/window_sites.h"

#include "core/diagram/search.h"

/* Arcs along each side, on the sphere. With so many, even a whole parallel needs under 10 m of
 * padding. */
#define STEPS 2048
#define ROUNDING 1e-9 /* of the window's magnitude: far more than a walk's rounding */

/* More than an arc of one step can stray from its parallel. */
static double padding(vf_metric metric, vf_box window) {
    double step = metric == VF_METRIC_SPHERE ? (window.high.x - window.low.x + 1) / STEPS : 0;
    return step * step * (VF_PI / 180) / 8 + ROUNDING * vf_box_magnitude(window);
}

/* Moves out only the sides that it has. */
static vf_box padded(vf_metric metric, vf_box window, double pad) {
    vf_box moved = vf_box_grown(window, pad);
    if (vf_window_is_ring(metric, window)) {
        moved.low.x = window.low.x;
        moved.high.x = window.high.x;
    }
    if (metric == VF_METRIC_SPHERE) {
        moved.low.y = window.low.y > -90 ? vf_max(moved.low.y, -90) : -90;
        moved.high.y = window.high.y < 90 ? vf_min(moved.high.y, 90) : 90;
    }
    return moved;
}

static void mark_along(const vf_diagram *d, const vf_vec2 ends[2], bool *marked) {
    int steps = d->metric == VF_METRIC_SPHERE ? STEPS : 1;
    vf_vec3 from = vf_to_space(d->metric, ends[0]);
    int32_t cell = vf_cell_near(d, vf_from_space(d->metric, from));
    for (int i = 1; i <= steps; i++) {
        vf_vec2 end = vf_add(ends[0], vf_scale(vf_sub(ends[1], ends[0]), (double)i / steps));
        vf_vec3 to = vf_to_space(d->metric, end);
        vf_walk walk = vf_walk_begin(d, from, to, vf_cell_at(d, from, cell));
        do
            marked[d->site[walk.cell]] = true;
        while (vf_walk_on(d, &walk));
        cell = walk.cell;
        from = to;
    }
}

bool *vf_cells_meeting(vf_run *run, vf_metric metric, const vf_sites *sites, vf_box window,
                       vf_window_part part) {
    bool *marked = VF_NEW(run, bool, sites->count);
    if (!marked || sites->count == 0)
        return marked;
    bool inside = part == VF_INSIDE_WINDOW;
    double pad = (inside ? 1 : -1) * padding(metric, window);
    vf_box line = padded(metric, window, pad), sure = padded(metric, window, 2 * pad);
    bool is_thin = !(sure.low.x < sure.high.x && sure.low.y < sure.high.y);
    for (size_t i = 0; i < sites->count; i++)
        marked[i] = is_thin || vf_window_holds(metric, sure, sites->xy[i]) == inside;
    vf_diagram diagram = {0};
    bool ok = vf_diagram_build(run, metric, sites->xy, sites->count, &diagram);
    for (vf_side side = 0; ok && side < VF_SIDES; side++) {
        vf_vec2 ends[2];
        if (vf_window_side(metric, line, side, ends))
            mark_along(&diagram, ends, marked);
    }
    vf_diagram_free(&diagram);
    if (ok)
        return marked;
    free(marked);
    return NULL;
}

#include "core/reuse/old_borders.h"

#include <string.h>

#include "core/diagram/border.h"

#define FRAME_SITES 4
#define FRAME_MARGIN 2 /* times the size of what it holds */
#define ARC_STEP (0.9 * VF_LONGEST_ARC)

typedef struct tracer {
    vf_run *run;
    const vf_sites *sites;
    int32_t first_label;
    vf_linework *linework;
    vf_diagram diagram;
    int32_t *corner; /* per side: 1 + the point where its border ends, or 0 */
} tracer;

static int32_t label_of(const tracer *t, int32_t cell) {
    size_t site = (size_t)t->diagram.site[cell];
    return site < t->sites->count && t->sites->feature[site] != VF_NO_FEATURE
               ? t->first_label + t->sites->feature[site]
               : VF_NO_FEATURE;
}

static int32_t add_point(tracer *t, vf_vec3 place) {
    return VF_PUSH(t->run, t->linework->points, place) ? (int32_t)t->linework->points.count - 1
                                                       : -1;
}

static int32_t side_towards(const vf_diagram *d, int32_t cell, int32_t neighbour) {
    int32_t side = d->first[cell];
    while (side + 1 < d->first[cell + 1] && d->ring[side] != neighbour)
        side++;
    return side;
}

/* The three borders that meet in a corner must share one point, or the links would not close. So
 * it is always worked out in the cell with the lowest number. -1 on failure. */
static int32_t corner_after(tracer *t, int32_t cell, int32_t side) {
    const vf_diagram *d = &t->diagram;
    int32_t second = d->ring[side], third = d->ring[vf_side_after(d, cell, side)];
    if (second < cell && second < third) {
        side = side_towards(d, second, third);
        cell = second;
    } else if (third < cell) {
        side = side_towards(d, third, cell);
        cell = third;
    }
    if (t->corner[side] == 0) {
        vf_border border = vf_border_of(d, cell, side);
        t->corner[side] = 1 + add_point(t, vf_border_point(&border, border.to.at));
    }
    return t->corner[side] - 1;
}

static bool add_border(tracer *t, int32_t cell, int32_t side, vf_link link) {
    const vf_diagram *d = &t->diagram;
    vf_border border = vf_border_of(d, cell, side);
    double length = border.to.at - border.from.at;
    int steps = d->metric == VF_METRIC_SPHERE ? 1 + (int)(vf_max(length, 0) / ARC_STEP) : 1;
    link.left = label_of(t, cell);
    link.right = label_of(t, d->ring[side]);
    link.to = corner_after(t, cell, vf_side_before(d, cell, side));
    for (int i = 1; i <= steps; i++) {
        link.from = link.to;
        link.to = i < steps
                      ? add_point(t, vf_border_point(&border, border.from.at + length * i / steps))
                      : corner_after(t, cell, side);
        if (link.from < 0 || link.to < 0 || !VF_PUSH(t->run, t->linework->links, link))
            return false;
    }
    return true;
}

/* On the plane, four more sites stand round all others, so that every labelled cell is closed. */
static bool build_diagram(tracer *t) {
    size_t count = t->sites->count;
    if (t->linework->surface.sphere)
        return vf_diagram_build(t->run, VF_METRIC_SPHERE, t->sites->xy, count, &t->diagram);
    vf_vec2 *xy = VF_NEW(t->run, vf_vec2, count + FRAME_SITES);
    if (!xy)
        return false;
    memcpy(xy, t->sites->xy, count * sizeof *xy);
    vf_box frame = vf_box_of(xy, count);
    for (size_t i = 0; i < t->linework->points.count; i++)
        frame = vf_box_with(frame, vf_surface_xy(&t->linework->surface, t->linework->points.at[i]));
    frame = vf_box_grown(frame, FRAME_MARGIN * vf_box_size(frame));
    for (size_t i = 0; i < FRAME_SITES; i++)
        xy[count + i] =
            (vf_vec2){i & 1 ? frame.high.x : frame.low.x, i & 2 ? frame.high.y : frame.low.y};
    bool ok = vf_diagram_build(t->run, VF_METRIC_PLANE, xy, count + FRAME_SITES, &t->diagram);
    free(xy);
    return ok;
}

bool vf_linework_add_old_borders(vf_run *run, const vf_sites *sites, int32_t first_label,
                                 vf_link like, vf_linework *linework) {
    tracer t = {run, sites, first_label, linework, .corner = NULL};
    const vf_diagram *d = &t.diagram;
    bool ok = build_diagram(&t) && (t.corner = VF_NEW(run, int32_t, d->first[d->count])) != NULL;
    for (int32_t cell = 0; ok && cell < d->count; cell++) {
        for (int32_t side = d->first[cell]; ok && side < d->first[cell + 1]; side++)
            if (d->ring[side] > cell && label_of(&t, cell) != label_of(&t, d->ring[side]))
                ok = add_border(&t, cell, side, like);
        ok = ok && vf_poll_at(run, (size_t)cell);
    }
    free(t.corner);
    vf_diagram_free(&t.diagram);
    return ok;
}

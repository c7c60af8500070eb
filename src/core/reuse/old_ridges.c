#include "core/reuse/old_ridges.h"

#include <string.h>

#include "core/diagram/ridge.h"

/* The corners of a box. */
#define FRAME_SITES 4
/* Times the size of what it holds, so that no place there is nearest to a corner. */
#define FRAME_MARGIN 2
/* It leaves room for the snapping that follows. */
#define ARC_STEP (0.9 * VF_LONGEST_ARC)

typedef struct tracer {
    vf_run *run;
    const vf_old_cells *cells;
    vf_linework *linework;
    int32_t *corner; /* per side: 1 + the point where its ridge ends, or 0 */
} tracer;

static int32_t add_point(tracer *t, vf_vec3 place) {
    return VF_PUSH(t->run, t->linework->points, place) ? (int32_t)t->linework->points.count - 1
                                                       : -1;
}

/* The three ridges that meet in a corner must share one point, or the links would not close. So
 * it is always worked out in the cell with the lowest number. -1 on failure. */
static int32_t corner_after(tracer *t, int32_t cell, int32_t side) {
    const vf_diagram *d = &t->cells->diagram;
    int32_t second = d->ring[side], third = d->ring[vf_side_after(d, cell, side)];
    if (second < cell && second < third) {
        side = vf_side_towards(d, second, third);
        cell = second;
    } else if (third < cell) {
        side = vf_side_towards(d, third, cell);
        cell = third;
    }
    if (t->corner[side] == 0) {
        vf_ridge ridge = vf_ridge_of(d, cell, side);
        t->corner[side] = 1 + add_point(t, vf_ridge_point(&ridge, ridge.to.at));
    }
    return t->corner[side] - 1;
}

/* Links the point `link.from` to the point `last` along a ridge, between two positions. */
static bool add_links(tracer *t, const vf_ridge *ridge, double from, double to, vf_link link,
                      int32_t last) {
    int steps = ridge->metric == VF_METRIC_SPHERE ? 1 + (int)(vf_max(to - from, 0) / ARC_STEP) : 1;
    for (int i = 1; i <= steps; i++, link.from = link.to) {
        link.to =
            i < steps ? add_point(t, vf_ridge_point(ridge, from + (to - from) * i / steps)) : last;
        if (link.from < 0 || link.to < 0 || !VF_PUSH(t->run, t->linework->links, link))
            return false;
    }
    return true;
}

static bool add_ridge(tracer *t, int32_t cell, int32_t side, vf_link link) {
    const vf_diagram *d = &t->cells->diagram;
    vf_line_stretch line = t->cells->along_line ? t->cells->along_line[side] : (vf_line_stretch){0};
    link.left = t->cells->label[cell];
    link.right = t->cells->label[d->ring[side]];
    link.extra_line = line.extra_line;
    if (link.left == link.right && !link.extra_line)
        return true;
    vf_ridge ridge = vf_ridge_of(d, cell, side);
    double from = link.left == link.right ? line.from : ridge.from.at;
    double to = link.left == link.right ? line.to : ridge.to.at;
    link.from = from == ridge.from.at ? corner_after(t, cell, vf_side_before(d, cell, side))
                                      : add_point(t, vf_ridge_point(&ridge, from));
    int32_t last =
        to == ridge.to.at ? corner_after(t, cell, side) : add_point(t, vf_ridge_point(&ridge, to));
    return add_links(t, &ridge, from, to, link, last);
}

bool vf_linework_add_old_ridges(vf_run *run, const vf_old_cells *cells, vf_link like,
                                vf_linework *linework) {
    const vf_diagram *d = &cells->diagram;
    tracer t = {run, cells, linework, VF_NEW(run, int32_t, d->first[d->count])};
    bool ok = t.corner != NULL;
    for (int32_t cell = 0; ok && cell < d->count; cell++) {
        for (int32_t side = d->first[cell]; ok && side < d->first[cell + 1]; side++)
            ok = d->ring[side] <= cell || add_ridge(&t, cell, side, like);
        ok = ok && vf_poll_at(run, (size_t)cell);
    }
    free(t.corner);
    return ok;
}

/* On the plane, four more sites stand round all others, so that every labelled cell is closed. */
static bool build_diagram(vf_run *run, const vf_sites *sites, const vf_linework *linework,
                          vf_diagram *diagram) {
    size_t count = sites->count;
    if (linework->surface.sphere)
        return vf_diagram_build(run, VF_METRIC_SPHERE, sites->xy, count, diagram);
    vf_vec2 *xy = VF_NEW(run, vf_vec2, count + FRAME_SITES);
    if (!xy)
        return false;
    memcpy(xy, sites->xy, count * sizeof *xy);
    vf_box frame = vf_box_of(xy, count);
    for (size_t i = 0; i < linework->points.count; i++)
        frame = vf_box_with(frame, vf_surface_xy(&linework->surface, linework->points.at[i]));
    frame = vf_box_grown(frame, FRAME_MARGIN * vf_box_size(frame));
    for (size_t i = 0; i < FRAME_SITES; i++)
        xy[count + i] =
            (vf_vec2){i & 1 ? frame.high.x : frame.low.x, i & 2 ? frame.high.y : frame.low.y};
    bool ok = vf_diagram_build(run, VF_METRIC_PLANE, xy, count + FRAME_SITES, diagram);
    free(xy);
    return ok;
}

bool vf_old_cells_build(vf_run *run, const vf_sites *sites, const vf_linework *linework,
                        vf_old_cells *cells) {
    *cells = (vf_old_cells){0};
    cells->cell = VF_NEW(run, int32_t, sites->count + FRAME_SITES);
    cells->label = VF_NEW(run, int32_t, sites->count + FRAME_SITES);
    if (!cells->cell || !cells->label || !build_diagram(run, sites, linework, &cells->diagram))
        return false;
    for (int32_t cell = 0; cell < cells->diagram.count; cell++) {
        cells->cell[cells->diagram.site[cell]] = cell;
        cells->label[cell] = VF_NO_FEATURE;
    }
    return true;
}

void vf_old_cells_free(vf_old_cells *cells) {
    vf_diagram_free(&cells->diagram);
    free(cells->cell);
    free(cells->label);
    free(cells->along_line);
}

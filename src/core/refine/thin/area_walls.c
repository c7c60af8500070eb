/* A kept point's walls are the sides of its cell among its polygon's points, moved outwards. They
 * cut across the corners, so no place inside them is farther than their width from that cell. */
#include "core/refine/thin/walls.h"

#include "core/model/window.h"

/* The cosine of the sharpest turn that one wall cuts across. It then keeps 0.87 of its width. */
#define SHARP_TURN 0.5

typedef struct tracer {
    vf_run *run;
    const vf_wall_scale *scale;
    vf_wall_list *walls;
    const vf_diagram *diagram;
    vf_extent extent;
    vf_wall wall; /* the last one */
} tracer;

static vf_vec3 beside(const tracer *t, vf_vec3 place, vf_vec3 direction) {
    vf_vec3 moved = vf_add3(place, vf_scale3(direction, t->scale->width));
    return t->scale->sphere ? vf_unit3(moved) : moved;
}

static bool extend(tracer *t, vf_vec3 corner) {
    t->wall.segment = (vf_segment){t->wall.segment.b, corner};
    return VF_PUSH(t->run, *t->walls, t->wall);
}

/* Goes round the corner at the start of a ridge, from beside the ridge before it. */
static bool add_corner(tracer *t, const vf_ridge *before, const vf_ridge *ridge) {
    vf_vec3 corner = vf_ridge_point(ridge, ridge->from.at);
    vf_vec3 first = vf_ridge_left(before), second = vf_ridge_left(ridge);
    vf_vec3 tip = vf_cross3(vf_sub3(first, second), t->scale->sphere ? corner : (vf_vec3){0, 0, 1});
    t->wall.segment.b = beside(t, vf_ridge_point(before, before->to.at), vf_scale3(first, -1));
    return (vf_dot3(first, second) > SHARP_TURN || extend(t, beside(t, corner, vf_unit3(tip)))) &&
           extend(t, beside(t, corner, vf_scale3(second, -1)));
}

static bool add_side(tracer *t, int32_t cell, int32_t side) {
    vf_ridge ridge = vf_ridge_of(t->diagram, cell, side);
    double from, to;
    if (!vf_clip_ridge(&ridge, t->extent, &from, &to))
        return true;
    int32_t behind = vf_side_before(t->diagram, cell, side);
    if (from == ridge.from.at && behind != side) {
        vf_ridge before = vf_ridge_of(t->diagram, cell, behind);
        if (!add_corner(t, &before, &ridge))
            return false;
    }
    vf_vec3 right = vf_scale3(vf_ridge_left(&ridge), -1);
    t->wall.segment.b = beside(t, vf_ridge_point(&ridge, from), right);
    int pieces = t->scale->sphere ? 1 + (int)(fabs(to - from) / VF_LONGEST_CHORD) : 1;
    for (int i = 1; i <= pieces; i++) {
        double at = i == pieces ? to : from + (to - from) * i / pieces;
        if (!extend(t, beside(t, vf_ridge_point(&ridge, at), right)))
            return false;
    }
    return true;
}

static bool add_window(vf_run *run, vf_box window, const vf_wall_scale *scale,
                       vf_wall_list *walls) {
    for (vf_side side = 0; side < VF_SIDES; side++) {
        vf_vec2 ends[2];
        if (!vf_window_side(scale->sphere ? VF_METRIC_SPHERE : VF_METRIC_PLANE, window, side, ends))
            continue;
        vf_chords chords = vf_chords_of(scale, ends[0], ends[1]);
        for (int32_t i = 0; i < chords.count; i++) {
            vf_segment chord = {vf_chord_start(scale, &chords, i),
                                vf_chord_start(scale, &chords, i + 1)};
            if (!vf_poll_at(run, (size_t)i) ||
                !VF_PUSH(run, *walls, (vf_wall){chord, VF_NO_LABEL, VF_NO_LABEL, 0, VF_WALL_SHORE}))
                return false;
        }
    }
    return true;
}

bool vf_add_area_walls(vf_run *run, const vf_areas *areas, const vorofit_shapes *shapes,
                       const vf_settings *settings, const vf_wall_scale *scale,
                       vf_wall_list *walls) {
    tracer t = {run, scale, walls, .wall = {.guest = VF_NO_LABEL, .kind = VF_WALL_OF_AREA}};
    for (size_t polygon = 0; polygon < areas->polygon_count; polygon++) {
        const vf_diagram *d = t.diagram = &areas->diagram[polygon];
        if (d->count < 2)
            continue;
        t.extent = vf_extent_of(shapes, polygon, settings);
        for (int32_t cell = 0; cell < d->count; cell++) {
            t.wall.label = areas->members.item[areas->members.start[polygon] + d->site[cell]];
            for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++)
                if (!vf_poll_at(run, (size_t)side) ||
                    (d->ring[side] != VF_OPEN && !add_side(&t, cell, side)))
                    return false;
        }
    }
    return !areas->window || add_window(run, *areas->window, scale, walls);
}

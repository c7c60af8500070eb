#include "core/geom/antimeridian.h"

void vf_map_rings_clear(vf_map_rings *rings) {
    rings->points.count = rings->tags.count = rings->ring_ends.count = 0;
    rings->drawn.count = rings->paths.count = 0;
}

void vf_map_rings_free(vf_map_rings *rings) {
    free(rings->points.at);
    free(rings->tags.at);
    free(rings->ring_ends.at);
    free(rings->drawn.at);
    free(rings->paths.at);
    *rings = (vf_map_rings){0};
}

static size_t ring_start(const vf_map_rings *rings) {
    return rings->ring_ends.count ? rings->ring_ends.at[rings->ring_ends.count - 1] : 0;
}

bool vf_map_rings_add_point(vf_run *run, vf_map_rings *rings, vf_vec2 xy, int32_t tag) {
    size_t count = rings->points.count;
    if (count > ring_start(rings) && vf_same_point(rings->points.at[count - 1], xy))
        rings->points.count = rings->tags.count = count - 1;
    return VF_PUSH(run, rings->points, xy) && VF_PUSH(run, rings->tags, tag);
}

bool vf_map_rings_end_ring(vf_run *run, vf_map_rings *rings) {
    size_t start = ring_start(rings), end = rings->points.count;
    if (end > start && vf_same_point(rings->points.at[start], rings->points.at[end - 1]))
        end--;
    rings->points.count = rings->tags.count = end - start < 3 ? start : end;
    return end - start < 3 || VF_PUSH(run, rings->ring_ends, end);
}

static bool draw_line(vf_run *run, vf_map_rings *rings, vf_vec2 a, vf_vec2 b, int32_t tag) {
    size_t count = rings->drawn.count;
    if (count && vf_same_point(rings->drawn.at[count - 1].xy, a))
        rings->drawn.at[count - 1].tag = tag;
    else if (!VF_PUSH(run, rings->paths, (vf_map_path){.first = count}) ||
             !VF_PUSH(run, rings->drawn, (vf_map_point){a, tag}))
        return false;
    rings->paths.at[rings->paths.count - 1].end = rings->drawn.count + 1;
    return VF_PUSH(run, rings->drawn, (vf_map_point){b, VF_ON_RIM});
}

bool vf_map_loop_add(vf_run *run, vf_map_rings *rings, vf_vec2 a, vf_vec2 b, int32_t tag) {
    if (fabs(a.y) == 90)
        a.x = b.x;
    if (fabs(b.y) == 90)
        b.x = a.x;
    if (fabs(a.x) == 180 && fabs(b.x) == 180) /* the region is on the left */
        a.x = b.x = b.y > a.y ? 180 : -180;
    else if (fabs(a.x) == 180)
        a.x = copysign(180, b.x);
    else if (fabs(b.x) == 180)
        b.x = copysign(180, a.x);
    if (!vf_wraps_around(a, b))
        return draw_line(run, rings, a, b, tag);
    vf_vec2 east = a.x > 0 ? a : b, west = a.x > 0 ? b : a;
    double y = east.y + (west.y - east.y) * ((180 - east.x) / ((180 - east.x) + (180 + west.x)));
    return draw_line(run, rings, a, (vf_vec2){copysign(180, a.x), y}, tag) &&
           draw_line(run, rings, (vf_vec2){copysign(180, b.x), y}, b, tag);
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

/* The path that goes on from the end of another, and the map's corners that lie between. */
static size_t next_path(const vf_map_rings *rings, vf_vec2 end, int *corners) {
    rim_place from = on_rim(end), best = {5, 0};
    size_t found = 0;
    for (size_t c = 0; c < rings->paths.count; c++) {
        vf_vec2 start = rings->drawn.at[rings->paths.at[c].first].xy;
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

static bool close_paths(vf_run *run, vf_map_rings *rings, size_t c) {
    while (!rings->paths.at[c].used) {
        vf_map_path *path = &rings->paths.at[c];
        path->used = true;
        for (size_t i = path->first; i < path->end; i++)
            if (!vf_map_rings_add_point(run, rings, rings->drawn.at[i].xy, rings->drawn.at[i].tag))
                return false;
        vf_vec2 end = rings->drawn.at[path->end - 1].xy;
        int corners;
        c = next_path(rings, end, &corners);
        for (int i = 1; i <= corners; i++)
            if (!vf_map_rings_add_point(run, rings, rim_corners[(on_rim(end).side + i) % 4],
                                        VF_ON_RIM))
                return false;
    }
    return vf_map_rings_end_ring(run, rings);
}

bool vf_map_loop_close(vf_run *run, vf_map_rings *rings) {
    for (size_t c = 0; c < rings->paths.count; c++)
        if (!close_paths(run, rings, c))
            return false;
    return true;
}

bool vf_map_rings_add_world(vf_run *run, vf_map_rings *rings) {
    for (int i = 0; i < 4; i++)
        if (!vf_map_rings_add_point(run, rings, rim_corners[i], VF_ON_RIM))
            return false;
    return vf_map_rings_end_ring(run, rings);
}

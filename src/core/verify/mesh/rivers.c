/* Each river's reaches add up to it. They are followed along the river: each is a later part of it
 * than the one before, has its true length and lies in its cell. What they pass over must be
 * outside the mesh and the zones. */
#include "core/verify/mesh/checks.h"

/* Of the largest coordinate: a river's parts meet within this, since those that only touch a cell
 * are dropped. It is a hundredth of the least default tolerance. */
#define SEAM 1e-10
/* A reach on the rim is given to a cell by its middle, so at a corner its ends may be farther. */
#define STRAY_AT_ENDS 2

/* A place on a river. Its segment is known by its first point. */
typedef struct wader {
    const vf_mesh_judge *j;
    const vorofit_shapes *rivers;
    const vf_vec2 *xy;
    double seam;
    size_t ring, end_ring, segment;
    vf_vec2 at;
} wader;

static bool is_in_or_on_zones(const vf_mesh_judge *j, vf_vec2 p) {
    vf_ray ray = {.at = p, .scale = {1, 1}, .heading = {1, 0}};
    vf_outline_cursor cursor = {0};
    for (int32_t zone; vf_outline_next_polygon(&j->zones, &ray, &cursor, &zone);)
        if (vf_outline_holds(&j->zones, zone, p) ||
            vf_outline_nearest(&j->zones, zone, &ray, j->noise).edge >= 0)
            return true;
    return false;
}

/* Goes on to `to`, in the same segment, with no reach. Each cell nearby is asked for its part. Far
 * from the cells, a zone's ground is a speck or a spur that the tolerance took. */
static void pass_over(wader *w, vf_vec2 to) {
    const vf_mesh_judge *j = w->j;
    vf_vec2 from = w->at, span = vf_sub(to, from);
    double length = vf_length(span);
    w->at = to;
    if (length <= 8 * w->seam)
        return;
    vf_box_search search;
    vf_box_search_along(&search, &j->cells, from, to, j->limit);
    for (int32_t cell; (cell = vf_box_search_next(&search)) >= 0;) {
        double start = 2 * w->seam / length, end = 1 - start;
        if (!vf_mesh_clip(j->mesh, cell, from, to, -j->limit / 2, &start, &end))
            continue;
        vf_vec2 middle = vf_moved(from, span, (start + end) / 2);
        if ((vf_mesh_gap(j->mesh, cell, middle) < j->promise->tolerance / 2 &&
             is_in_or_on_zones(j, middle)) ||
            vf_mesh_clip(j->mesh, cell, from, to, w->seam, &start, &end))
            vf_mesh_reject(j, "the river", middle, "has no reach");
    }
}

static void begin_ring(wader *w) {
    w->segment = w->rivers->ring_offsets[w->ring];
    if (w->ring < w->end_ring)
        w->at = w->xy[w->segment];
}

static void next_segment(wader *w) {
    pass_over(w, w->xy[++w->segment]);
    if (w->segment + 1 == w->rivers->ring_offsets[w->ring + 1]) {
        w->ring++;
        begin_ring(w);
    }
}

static bool is_on(const wader *w, vf_vec2 from, vf_vec2 p) {
    return vf_distance(p, vf_nearest_on_segment(from, w->xy[w->segment + 1], p)) <= w->seam;
}

/* False if pq is no later part of the river. */
static bool wade_through(wader *w, vf_vec2 p, vf_vec2 q) {
    while (w->ring < w->end_ring && !(is_on(w, w->at, p) && is_on(w, p, q)))
        next_segment(w);
    if (w->ring == w->end_ring)
        return false;
    pass_over(w, p);
    w->at = q;
    return true;
}

static const char *fault_of_reach(wader *w, size_t reach) {
    const vf_mesh_judge *j = w->j;
    const vf_mesh_reaches *reaches = &j->mesh->reaches;
    double length = 0;
    for (int32_t i = reaches->first.at[reach]; i < reaches->first.at[reach + 1]; i++) {
        vf_vec2 p = reaches->points.at[i];
        double gap = vf_mesh_gap(j->mesh, reaches->cell.at[reach], p);
        if (gap > w->seam + STRAY_AT_ENDS * j->promise->river_stray)
            return "is not in its cell";
        if (i == reaches->first.at[reach])
            continue;
        vf_vec2 before = reaches->points.at[i - 1];
        vf_vec2 middle = vf_moved(before, vf_sub(p, before), 0.5);
        if (vf_mesh_gap(j->mesh, reaches->cell.at[reach], middle) > w->seam &&
            vf_mesh_is_near(j, middle, 0))
            return "runs through another cell";
        if (!wade_through(w, before, p))
            return "is not the next part of its river";
        length += vf_distance(before, p);
    }
    return length > 0 && fabs(length - reaches->length.at[reach]) <= w->seam
               ? NULL
               : "has the wrong length";
}

bool vf_judge_mesh_rivers(const vf_mesh_judge *j) {
    const vorofit_shapes *rivers = &j->promise->rivers->shapes;
    const vf_mesh_reaches *reaches = &j->mesh->reaches;
    wader w = {j, rivers, (const vf_vec2 *)rivers->xy,
               .seam = SEAM * vf_max(j->promise->source->largest_coordinate,
                                     j->promise->rivers->largest_coordinate)};
    size_t reach = 0;
    for (size_t f = 0; f < rivers->feature_count && vf_mesh_judging(j, f); f++) {
        w.ring = rivers->feature_offsets[f];
        w.end_ring = rivers->feature_offsets[f + 1];
        begin_ring(&w);
        for (; reach < reaches->cell.count && (size_t)reaches->river.at[reach] == f; reach++) {
            const char *fault = fault_of_reach(&w, reach);
            if (fault)
                vf_mesh_reject(j, "the reach", reaches->points.at[reaches->first.at[reach]], fault);
        }
        while (w.ring < w.end_ring)
            next_segment(&w);
    }
    if (reach < reaches->cell.count && !vf_failed(j->run))
        vf_mesh_reject(j, "the reach", reaches->points.at[reaches->first.at[reach]],
                       "is out of order");
    return !vf_failed(j->run);
}

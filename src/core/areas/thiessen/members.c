/* A feature's edges are cut where they cross the zones' borders, and each piece is tried a little
 * to the side of its middle. So a wall on a block's border counts for that block alone, and a
 * street along it for both, however they were rounded. */
#include "core/areas/thiessen/steps.h"
#include "core/base/select.h"
#include "core/geom/segment.h"
#include "core/model/polygon_index.h"
#include "core/model/segment_index.h"

/* Tries the shapes of one layer in the polygons of the other. */
typedef struct trier {
    vf_run *run;
    const vorofit_shapes *tried;
    bool tries_zones;
    vf_polygon_index polygons;
    vf_segment_index edges;
    double tolerance; /* in the coordinates' units */
    VF_LIST(double) cuts;
    vf_pairs *members;
} trier;

static bool try_place(trier *t, int32_t shape, vf_vec2 place) {
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &t->polygons, place);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);) {
        vf_pair pair =
            t->tries_zones ? (vf_pair){shape, hit.feature} : (vf_pair){hit.feature, shape};
        const vf_pair *last = t->members->count ? &t->members->at[t->members->count - 1] : NULL;
        if ((!last || last->zone != pair.zone || last->feature != pair.feature) &&
            !VF_PUSH(t->run, *t->members, pair))
            return false;
    }
    return true;
}

static bool find_cuts(trier *t, vf_vec2 a, vf_vec2 b) {
    vf_box_search search;
    vf_box_search_along(&search, &t->edges.tree, a, b, t->tolerance);
    t->cuts.count = 0;
    for (int32_t edge; (edge = vf_segment_index_next(&t->edges, &search)) >= 0;) {
        vf_vec2 c = t->edges.xy[edge], way = vf_sub(t->edges.xy[edge + 1], c);
        double at = vf_cross(way, vf_sub(c, a)) / vf_cross(way, vf_sub(b, a));
        if (at > 0 && at < 1 && vf_segments_meet(a, b, c, t->edges.xy[edge + 1]) &&
            !VF_PUSH(t->run, t->cuts, at))
            return false;
    }
    if (!VF_PUSH(t->run, t->cuts, 1))
        return false;
    qsort(t->cuts.at, t->cuts.count, sizeof *t->cuts.at, vf_rising_doubles);
    return true;
}

static bool try_edge(trier *t, int32_t shape, vf_vec2 a, vf_vec2 b) {
    double length = vf_distance(a, b);
    vf_vec2 way = vf_sub(b, a), aside = vf_scale(vf_left_of(way), t->tolerance / 2 / length);
    bool ok = find_cuts(t, a, b);
    for (size_t i = 0; ok && i < t->cuts.count; i++) {
        double from = i ? t->cuts.at[i - 1] : 0, part = t->cuts.at[i] - from;
        vf_vec2 middle = vf_moved(a, way, from + part / 2);
        if (part * length > t->tolerance || part >= 0.5)
            ok = try_place(t, shape, vf_add(middle, aside)) &&
                 (vf_shapes_are_polygons(t->tried) || try_place(t, shape, vf_sub(middle, aside)));
    }
    return ok;
}

static bool try_shapes(trier *t) {
    const vorofit_shapes *shapes = t->tried;
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    bool ok = true;
    for (size_t f = 0; f < shapes->feature_count; f++)
        for (size_t ring = vf_first_ring(shapes, f); ring < vf_first_ring(shapes, f + 1); ring++) {
            size_t first = shapes->ring_offsets[ring], last = shapes->ring_offsets[ring + 1] - 1;
            ok = ok && (first < last || try_place(t, (int32_t)f, xy[first]));
            for (size_t i = first; ok && i < last; i++)
                ok = try_edge(t, (int32_t)f, xy[i], xy[i + 1]) && vf_poll_at(t->run, i);
        }
    return ok;
}

static bool try_layer(vf_run *run, const vf_thiessen_task *task, bool tries_zones,
                      vf_pairs *members) {
    const vorofit_shapes *polygons = tries_zones ? task->features : task->zones;
    trier t = {run, tries_zones ? task->zones : task->features, tries_zones,
               .tolerance = vf_on_map(task, task->settings->tolerance), .members = members};
    bool ok = vf_polygon_index_build(run, polygons, task->settings->metric, &t.polygons) &&
              (task->are_points || vf_segment_index_build(run, polygons, &t.edges)) &&
              try_shapes(&t);
    vf_polygon_index_free(&t.polygons);
    vf_segment_index_free(&t.edges);
    free(t.cuts.at);
    return ok;
}

static int compare_pairs(const void *first, const void *second) {
    const vf_pair *a = first, *b = second;
    return a->zone != b->zone ? VF_COMPARE(a->zone, b->zone) : VF_COMPARE(a->feature, b->feature);
}

bool vf_find_members(vf_run *run, const vf_thiessen_task *task, vf_pairs *members) {
    /* A polygon may also hold a whole zone. */
    if (!VF_RESERVE(run, *members, 1) || !try_layer(run, task, false, members) ||
        (vf_shapes_are_polygons(task->features) && !try_layer(run, task, true, members)))
        return false;
    qsort(members->at, members->count, sizeof *members->at, compare_pairs);
    size_t kept = 0;
    for (size_t i = 0; i < members->count; i++)
        if (kept == 0 || compare_pairs(&members->at[kept - 1], &members->at[i]))
            members->at[kept++] = members->at[i];
    members->count = kept;
    return true;
}

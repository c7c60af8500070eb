/* Strays: kept points that no polygon with their value holds. The nearest such polygon may be in
 * any tile, so the census seeks it, and every tile's verification judges the claim. */
#include <stdio.h>

#include "core/areas/areas.h"
#include "core/areas/nearest_polygon.h"
#include "core/tiles/excerpt.h"
#include "core/tiles/labels.h"
#include "core/tiles/steps.h"
#include "core/verify/outline.h"

typedef struct seeker {
    const vf_plan *plan;
    const vf_tile_source *source;
    int32_t key;
} seeker;

static bool has_key(const void *context, int32_t polygon) {
    const seeker *s = context;
    return s->plan->polygon_key[s->source->index[polygon]] == s->key;
}

/* Whether the tile may have a polygon that is as near to the point as its home so far. */
static bool may_reach(const vf_plan *plan, int64_t tile, const vf_tile_point *point) {
    vf_metric metric = vf_plan_metric(plan);
    return isinf(point->gap) ||
           vf_windows_meet(metric, vf_excerpt_window(plan, tile),
                           vf_window_grown(metric, (vf_box){point->xy, point->xy}, point->gap));
}

/* The tile that holds a point is searched first, which mostly rules out all others. */
static bool is_sought(const vf_plan *plan, int64_t tile, bool is_first,
                      const vf_tile_point *point) {
    return point->key >= 0 && (point->home == VF_HOME_OUTSIDE || vf_is_stray(point)) &&
           vf_window_holds(vf_plan_metric(plan), plan->tile[tile].box, point->xy) == is_first &&
           may_reach(plan, tile, point);
}

static bool search_tile(vf_run *run, const vf_plan *plan, int64_t tile, bool is_first,
                        vf_tile_point *point) {
    vf_tile_point *end = point + plan->point_count;
    while (point < end && !is_sought(plan, tile, is_first, point))
        point++;
    if (point == end)
        return true;
    vf_tile_source source;
    vf_border_index borders = {0};
    vf_labels keys = {0};
    bool ok = vf_tile_source_read(run, plan, tile, NULL, 0, &source) &&
              vf_tile_keys(run, plan, &source, &keys) &&
              (source.source.edge_count == 0 ||
               vf_border_index_build(run, &source.source.shapes, vf_plan_metric(plan), &borders));
    for (; ok && point < end; point++) {
        if (!is_sought(plan, tile, is_first, point) || vf_labels_rank(&keys, point->key) < 0)
            continue;
        vf_polygon_filter filter = {has_key, &(seeker){plan, &source, point->key}};
        int32_t nearer = vf_nearer_polygon(&borders, point->xy, filter, &point->gap);
        if (nearer != VF_NO_FEATURE) {
            point->home = source.index[nearer];
            point->gap_tile = (int32_t)tile;
        }
        ok = vf_poll(run);
    }
    free(keys.at);
    vf_border_index_free(&borders);
    vf_tile_source_free(&source);
    return ok;
}

static bool mark_repeats(vf_run *run, const vf_plan *plan, vf_tile_point *point) {
    vf_vec2 *xy = VF_NEW(run, vf_vec2, plan->point_count);
    int32_t *home = xy ? VF_NEW(run, int32_t, plan->point_count) : NULL;
    for (int64_t p = 0; home && p < plan->point_count; p++) {
        xy[p] = point[p].xy;
        home[p] = vf_is_stray(&point[p]) ? point[p].home : VF_HOME_OUTSIDE;
    }
    vf_source all = {.points = {(size_t)plan->point_count, xy, NULL},
                     .largest_coordinate = plan->layer->scale};
    bool ok = home && vf_mark_repeats(run, &all, &plan->layer->settings, home);
    for (int64_t p = 0; ok && p < plan->point_count; p++)
        if (vf_is_stray(&point[p]))
            point[p].home = home[p];
    free(home);
    free(xy);
    return ok;
}

bool vf_house_strays(vf_run *run, const vf_plan *plan, vf_tile_point *point) {
    bool ok = true;
    for (int round = 0; round < 2; round++)
        for (int64_t tile = 0; ok && tile < plan->tile_count; tile++)
            ok = search_tile(run, plan, tile, round == 0, point);
    return ok && mark_repeats(run, plan, point);
}

/* ---- Verifying, by the verifier's own index ---- */

/* No polygon with its value is nearer than the gap, and in the gap's tile its home is that near. */
static bool is_housed(const vf_plan *plan, int64_t tile, const vf_tile_source *source,
                      const vf_outline *outline, const vf_tile_point *point) {
    double tolerance = plan->layer->settings.tolerance;
    vf_vec2 place = point->xy;
    if (vf_plan_metric(plan) == VF_METRIC_SPHERE)
        place.x = remainder(place.x, 360);
    bool is_seen = point->gap_tile != tile;
    for (int32_t f = 0; (size_t)f < source->source.shapes.feature_count; f++) {
        if (plan->polygon_key[source->index[f]] != point->key || outline->root[f] < 0)
            continue;
        double gap = vf_outline_gap(outline, f, place, point->gap + tolerance, tolerance / 4);
        if (gap < point->gap - tolerance / 2)
            return false;
        is_seen |= source->index[f] == point->home && gap <= point->gap + tolerance / 2;
    }
    return is_seen;
}

bool vf_judge_strays(vf_run *run, const vf_plan *plan, int64_t tile, const vf_tile_source *source,
                     vf_verdict *verdict) {
    if (!plan->polygon_key || source->source.edge_count == 0)
        return true;
    vf_outline outline = {0};
    bool ok = vf_outline_build(run, &source->source.shapes, vf_plan_metric(plan), &outline);
    for (int64_t p = 0; ok && verdict->holds && p < plan->point_count; p++) {
        const vf_tile_point *point = &plan->point[p];
        ok = vf_poll_at(run, (size_t)p);
        if (!vf_is_stray(point) || point->home < 0 ||
            (point->gap_tile != tile && !may_reach(plan, tile, point)) ||
            is_housed(plan, tile, source, &outline, point))
            continue;
        *verdict = (vf_verdict){.deviation = INFINITY, .where = point->xy};
        (void)snprintf(verdict->fault, sizeof verdict->fault,
                       "the point at (%.15g, %.15g) is nearer to another polygon that it matches",
                       point->xy.x, point->xy.y);
    }
    vf_outline_free(&outline);
    return ok;
}

/* A point's home is the polygon of the source that holds it. With matches, only those that it
 * matches count, and if none of them holds it, the nearest is its home. */
#include "core/areas/divider.h"
#include "core/areas/nearest_polygon.h"
#include "core/geom/hilbert.h"
#include "core/graph/node/snap.h"
#include "core/model/polygon_index.h"
#include "core/model/tolerance.h"

/* The nearer a site is to an edge, the farther rounding lets its cell slip across. So its distance
 * times the edge's slack must be at least this many squares of the fine tolerance. */
#define LEAST_ROOM 20

static bool has_room(const vf_divider *d, vf_vec3 place) {
    const vf_linework *linework = d->linework;
    bool sphere = linework->surface.sphere;
    double fine = VF_FINE_TOLERANCE * (sphere ? VF_PI : d->source->largest_coordinate);
    double tolerance = d->settings->tolerance / vf_metric_unit(d->settings->metric);
    double least = LEAST_ROOM * fine * fine;
    vf_box_search search;
    vf_shadow_search(&linework->surface, &search, &d->finder.tree, place, place,
                     least / ((1 - VF_GRAPH_LIMIT) * tolerance) + d->finder.rounding);
    for (int32_t item; (item = vf_box_search_next(&search)) >= 0;) {
        const vf_link *link = &linework->links.at[item];
        double distance =
            vf_surface_distance(&linework->surface, place, linework->points.at[link->from],
                                linework->points.at[link->to]);
        if (distance * (tolerance - link->spent) < least)
            return false;
    }
    return true;
}

/* On a border or in an overlap, the graph's label decides, which follows the overlap rule. */
static int32_t holder_of(const vf_polygon_index *index, const vf_source *source, size_t point,
                         int32_t label) {
    int32_t holder = VF_HOME_OUTSIDE;
    vf_polygon_search search;
    vf_polygon_search_begin(&search, index, source->points.xy[point]);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);) {
        if (!vf_may_serve(&source->matches, point, hit.feature))
            continue;
        if (hit.feature == label)
            return label;
        if (holder == VF_HOME_OUTSIDE || hit.feature < holder)
            holder = hit.feature;
    }
    return holder;
}

/* Lists the points that may lie in a polygon: the others could be anything, NaN included. */
static size_t list_candidates(const vf_divider *d, vf_vec2 *xy, int32_t *point) {
    const vf_kept_points *points = &d->source->points;
    vf_metric metric = d->settings->metric;
    vf_box bounds = vf_shapes_box(&d->source->shapes);
    size_t count = 0;
    for (size_t p = 0; p < points->count; p++) {
        d->areas->home[p] = VF_HOME_OUTSIDE;
        if (vf_is_place(metric, points->xy[p]) &&
            (metric == VF_METRIC_SPHERE || vf_box_holds(bounds, points->xy[p]))) {
            xy[count] = points->xy[p];
            point[count++] = (int32_t)p;
        }
    }
    return count;
}

/* `is_in_face` is set where the graph has the point well inside its home. */
static bool find_holders(vf_divider *d, bool *is_in_face) {
    vf_metric metric = d->settings->metric;
    vf_vec2 *xy = VF_NEW(d->run, vf_vec2, d->source->points.count);
    int32_t *point = VF_NEW(d->run, int32_t, d->source->points.count);
    size_t count = xy && point ? list_candidates(d, xy, point) : 0;
    vf_hilbert_item *order =
        count ? vf_hilbert_sort(d->run, xy, count, vf_box_of(xy, count)) : NULL;
    vf_polygon_index index = {0};
    if (order && vf_polygon_index_build(d->run, &d->source->shapes, metric, &index))
        for (size_t i = 0; i < count && vf_poll_at(d->run, i); i++) {
            uint32_t k = order[i].index;
            vf_vec3 place = vf_to_space(metric, xy[k]);
            int32_t label = vf_finder_label(&d->finder, place);
            d->areas->home[point[k]] = holder_of(&index, d->source, (size_t)point[k], label);
            is_in_face[point[k]] = d->areas->home[point[k]] == label && has_room(d, place);
        }
    vf_polygon_index_free(&index);
    free(order);
    free(point);
    free(xy);
    return !vf_failed(d->run);
}

static bool house_strays(const vf_divider *d, bool *is_in_face) {
    const vf_source *source = d->source;
    vf_border_index index = {0};
    for (size_t p = 0; p < source->points.count && vf_poll_at(d->run, p); p++) {
        if (d->areas->home[p] != VF_HOME_OUTSIDE || vf_point_key(&source->matches, p) < 0)
            continue;
        if (!index.polygon &&
            !vf_border_index_build(d->run, &source->shapes, d->settings->metric, &index))
            break;
        int32_t nearest = vf_nearest_match(&index, source, p);
        d->areas->home[p] = nearest == VF_NO_FEATURE ? VF_HOME_OUTSIDE : nearest;
        d->areas->is_away[p] = true;
        is_in_face[p] = false;
    }
    vf_border_index_free(&index);
    return !vf_failed(d->run);
}

bool vf_mark_repeats(vf_run *run, const vf_source *source, const vf_settings *settings,
                     int32_t *home) {
    const vf_kept_points *points = &source->points;
    vf_metric metric = settings->metric;
    double reach = vf_repeat_reach(source, settings) / vf_metric_unit(metric);
    int32_t *first_home = VF_NEW(run, int32_t, points->count);
    vf_vec3_list places = {0};
    vf_snapper snapper = {0};
    bool ok = first_home && vf_snapper_init(run, &snapper, &places, points->count, reach);
    for (size_t p = 0; ok && p < points->count; p++) {
        if (home[p] == VF_HOME_OUTSIDE)
            continue;
        size_t known = places.count;
        int32_t place = vf_snap(run, &snapper, vf_to_space(metric, points->xy[p]), reach);
        ok = place >= 0 && vf_poll_at(run, p);
        if (ok && (size_t)place == known)
            first_home[place] = home[p];
        else if (ok && first_home[place] == home[p])
            home[p] = VF_HOME_REPEAT;
    }
    vf_snapper_free(&snapper);
    free(places.at);
    free(first_home);
    return ok;
}

/* The points without a home go in a last bucket. */
static bool list_points(vf_divider *d, const bool *is_in_face) {
    const vf_kept_points *points = &d->source->points;
    size_t polygons = d->source->shapes.feature_count;
    vf_areas *areas = d->areas;
    areas->fixed_xy = VF_NEW(d->run, vf_vec2, points->count);
    areas->fixed_point = VF_NEW(d->run, int32_t, points->count);
    int32_t *keys = VF_NEW(d->run, int32_t, points->count);
    bool ok = areas->fixed_xy && areas->fixed_point && keys;
    for (size_t p = 0; ok && p < points->count; p++) {
        keys[p] = areas->home[p] < 0 ? (int32_t)polygons : areas->home[p];
        if (areas->home[p] >= 0 && is_in_face[p]) {
            areas->fixed_xy[areas->fixed_count] = points->xy[p];
            areas->fixed_point[areas->fixed_count++] = (int32_t)p;
        }
    }
    ok =
        ok && vf_buckets_build(d->run, keys, (int32_t)points->count, polygons + 1, &areas->members);
    free(keys);
    return ok;
}

static bool settle_homes(vf_divider *d, bool *is_in_face) {
    if (!d->areas->known_home)
        return find_holders(d, is_in_face) && house_strays(d, is_in_face) &&
               vf_mark_repeats(d->run, d->source, d->settings, d->areas->home);
    for (size_t p = 0; p < d->source->points.count; p++)
        d->areas->home[p] = d->areas->known_home[p];
    return true;
}

bool vf_find_homes(vf_divider *divider) {
    size_t count = divider->source->points.count;
    divider->areas->home = VF_NEW(divider->run, int32_t, count);
    divider->areas->is_away = VF_NEW(divider->run, bool, count);
    bool *is_in_face = VF_NEW(divider->run, bool, count);
    bool ok = divider->areas->home && divider->areas->is_away && is_in_face &&
              settle_homes(divider, is_in_face) && list_points(divider, is_in_face);
    free(is_in_face);
    return ok;
}

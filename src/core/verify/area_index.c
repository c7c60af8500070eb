#include "core/verify/area_index.h"

#include "core/base/parallel.h"
#include "core/diagram/search.h"
#include "core/model/shapes.h"
#include "core/model/window.h"

typedef struct builder {
    vf_run *run;
    const vf_judge *judge;
    const vf_matches *matches;
    const vf_sites *sites;
    const int32_t *site_point;
    vf_area_index *index;
    int32_t *named_in; /* per point: 1 + a polygon whose sites name it, or 0 */
    int32_t *same_key; /* per polygon, with matches: the next in a chain of those with its key */
} builder;

/* On the sphere, the outline looks only one turn east and west. */
static vf_vec2 on_map(vf_metric metric, vf_vec2 place) {
    if (metric == VF_METRIC_SPHERE)
        place.x -= 360 * rint(place.x / 360);
    return place;
}

/* How far a point lies inside a polygon, up to twice the limit; negative outside. */
static double depth_of(const builder *b, int32_t polygon, int32_t point) {
    const vf_deviations *d = &b->judge->deviations;
    vf_vec2 place = b->index->points->xy[point];
    vf_ray ray = {.at = on_map(d->metric, place), .scale = vf_scale_at(d->metric, place)};
    double distance = vf_outline_nearest(d->outline, polygon, &ray, 2 * d->limit).distance;
    return vf_outline_holds(d->outline, polygon, ray.at) ? distance : -distance;
}

/* The polygon that a point matches which is nearer than any other by more than the limit, or
 * VF_NO_FEATURE. `least` gets the gap to the nearest. */
static int32_t nearest_match(const builder *b, int32_t point, double *least) {
    const vf_deviations *d = &b->judge->deviations;
    vf_vec2 place = on_map(d->metric, b->index->points->xy[point]);
    int32_t key = vf_point_key(b->matches, (size_t)point), nearest = VF_NO_FEATURE;
    *least = INFINITY;
    for (int32_t polygon = key; polygon >= 0; polygon = b->same_key[polygon]) {
        if (d->outline->root[polygon] < 0)
            continue;
        double gap =
            vf_outline_gap(d->outline, polygon, place, *least + 2 * d->limit, d->limit / 4);
        if (gap <= *least + d->limit)
            nearest = gap < *least - d->limit ? polygon : VF_NO_FEATURE;
        *least = vf_min(*least, gap);
    }
    return nearest;
}

static bool is_in_window(const builder *b, int32_t point) {
    const vf_deviations *d = &b->judge->deviations;
    return !d->window || (vf_window_holds(d->metric, *d->window, b->index->points->xy[point]) &&
                          vf_point_key(b->matches, (size_t)point) != VF_STRAY);
}

/* Why a point cannot serve a polygon, or NULL. */
static const char *fault_of_home(const builder *b, int32_t polygon, int32_t point) {
    const vf_deviations *d = &b->judge->deviations;
    if (b->judge->point_home && b->judge->point_home[point] != polygon)
        return "names a point of another polygon";
    if (!is_in_window(b, point))
        return NULL;
    if (!vf_may_serve(b->matches, (size_t)point, polygon))
        return "names a point that does not match its polygon";
    if (depth_of(b, polygon, point) >= -d->limit)
        return NULL;
    if (vf_point_key(b->matches, (size_t)point) == VF_NO_KEY)
        return "names a point that is not in its polygon";
    double least;
    vf_vec2 place = on_map(d->metric, b->index->points->xy[point]);
    return nearest_match(b, point, &least) == polygon ||
                   vf_outline_gap(d->outline, polygon, place, INFINITY, d->limit / 4) <=
                       least + d->limit
               ? NULL
               : "names a point that is nearer to another polygon that it matches";
}

static bool reject(const builder *b, size_t site, const char *fault) {
    b->index->bad_site = site;
    b->index->fault = fault;
    return true;
}

static bool add_named_points(const builder *b) {
    const vf_kept_points *points = b->index->points;
    for (size_t site = 0; site < b->sites->count; site++) {
        int32_t polygon = b->sites->feature[site], point = b->site_point[site];
        if (!vf_poll_at(b->run, site))
            return false;
        if (point == VF_NO_POINT)
            continue;
        if (point < 0 || (size_t)point >= points->count ||
            !vf_is_place(b->judge->deviations.metric, points->xy[point]))
            return reject(b, site, "names none of the given points");
        if (polygon == VF_NO_FEATURE)
            return reject(b, site, "names a point, but no polygon");
        if (b->named_in[point] == polygon + 1)
            continue;
        const char *fault = fault_of_home(b, polygon, point);
        if (fault)
            return reject(b, site, fault);
        b->named_in[point] = polygon + 1;
        if (!VF_PUSH(b->run, b->index->areas, (vf_area){polygon, point, 0}))
            return false;
    }
    return true;
}

/* The polygon that a point is surely one of, or VF_NO_FEATURE. In an overlap, that is the one that
 * the sites give the ground to. */
static int32_t sure_polygon(const builder *b, int32_t point) {
    const vf_deviations *d = &b->judge->deviations;
    vf_vec2 place = b->index->points->xy[point];
    if (!vf_is_place(d->metric, place))
        return VF_NO_FEATURE;
    if (!is_in_window(b, point))
        return b->judge->point_home[point];
    double least;
    int32_t key = vf_point_key(b->matches, (size_t)point);
    int32_t found = key >= 0 ? nearest_match(b, point, &least) : VF_NO_FEATURE, holders = 0;
    if (found != VF_NO_FEATURE)
        return found;
    const vf_diagram *diagram = b->judge->diagram;
    vf_ray ray = {.at = on_map(d->metric, place)};
    vf_outline_cursor cursor = {0};
    least = INFINITY;
    for (int32_t polygon; vf_outline_next_polygon(d->outline, &ray, &cursor, &polygon);) {
        double depth = depth_of(b, polygon, point);
        if (depth < -d->noise || polygon == found ||
            !vf_may_serve(b->matches, (size_t)point, polygon))
            continue;
        least = vf_min(least, depth);
        if (holders++ == 0 ||
            polygon == b->judge->label[vf_cell_at(diagram, vf_to_space(d->metric, place),
                                                  vf_cell_near(diagram, place))])
            found = polygon;
    }
    return least > (holders > 1 ? d->limit : d->noise) ? found : VF_NO_FEATURE;
}

static int compare_areas(const void *first, const void *second) {
    const vf_area *a = first, *b = second;
    if (a->polygon != b->polygon)
        return a->polygon < b->polygon ? -1 : 1;
    return (a->point > b->point) - (a->point < b->point);
}

static void build_diagram(void *context, size_t polygon, int worker) {
    (void)worker;
    const builder *b = context;
    vf_area_index *index = b->index;
    size_t count = index->first[polygon + 1] - index->first[polygon];
    vf_vec2 *xy = count > 1 ? VF_NEW(b->run, vf_vec2, count) : NULL;
    if (!xy)
        return;
    vf_area *area = index->areas.at + index->first[polygon];
    for (size_t i = 0; i < count; i++)
        xy[i] = index->points->xy[area[i].point];
    vf_diagram *d = &index->diagram[polygon];
    vf_diagram_free(d);
    if (vf_diagram_build(b->run, b->judge->deviations.metric, xy, count, d)) {
        for (size_t i = 0; d->repeated_site >= 0 && i < count; i++)
            area[i].cell = vf_cell_at(d, vf_to_space(d->metric, xy[i]), vf_cell_near(d, xy[i]));
        for (int32_t cell = 0; cell < d->count; cell++)
            area[d->site[cell]].cell = cell;
    }
    free(xy);
}

static bool index_areas(builder *b) {
    vf_area_index *index = b->index;
    vf_area *area = index->areas.at;
    if (index->areas.count > 1)
        qsort(area, index->areas.count, sizeof *area, compare_areas);
    size_t count = 0;
    for (size_t i = 0; i < index->areas.count; i++)
        if (count == 0 || compare_areas(&area[count - 1], &area[i]) != 0)
            area[count++] = area[i];
    index->areas.count = count;
    for (size_t polygon = 0, i = 0; polygon <= index->polygon_count; polygon++) {
        while (i < count && (size_t)area[i].polygon < polygon)
            i++;
        index->first[polygon] = i;
    }
    return vf_parallel(b->run, index->polygon_count, build_diagram, b);
}

/* Whether one of the polygon's indexed points is within reach. */
static bool is_repeat(const builder *b, int32_t polygon, int32_t point, double reach) {
    const vf_area_index *index = b->index;
    if (index->first[polygon] == index->first[polygon + 1])
        return false;
    vf_metric metric = b->judge->deviations.metric;
    const vf_diagram *d = &index->diagram[polygon];
    vf_vec2 xy = index->points->xy[point];
    vf_vec3 place = vf_to_space(metric, xy);
    vf_vec3 nearest =
        d->count > 0
            ? d->point[vf_cell_at(d, place, vf_cell_near(d, xy))]
            : vf_to_space(metric, index->points->xy[index->areas.at[index->first[polygon]].point]);
    return vf_length3(vf_sub3(nearest, place)) *
               (metric == VF_METRIC_SPHERE ? VF_EARTH_RADIUS : 1) <=
           reach + b->judge->deviations.noise;
}

static bool add_unnamed_points(builder *b, double repeat_reach) {
    size_t before = b->index->areas.count;
    for (int32_t point = 0; (size_t)point < b->index->points->count; point++) {
        int32_t polygon = b->named_in[point] ? VF_NO_FEATURE : sure_polygon(b, point);
        if (!vf_poll_at(b->run, (size_t)point) ||
            (polygon != VF_NO_FEATURE && !is_repeat(b, polygon, point, repeat_reach) &&
             !VF_PUSH(b->run, b->index->areas, (vf_area){polygon, point, 0})))
            return false;
    }
    return b->index->areas.count == before || index_areas(b);
}

static bool find_areas_of_cells(const builder *b) {
    vf_area_index *index = b->index;
    const vf_diagram *d = b->judge->diagram;
    for (int32_t cell = 0; cell < d->count; cell++) {
        vf_area named = {b->sites->feature[d->site[cell]], b->site_point[d->site[cell]], 0};
        size_t first = named.polygon < 0 ? 0 : index->first[named.polygon];
        size_t count = named.polygon < 0 ? 0 : index->first[named.polygon + 1] - first;
        const vf_area *area =
            count ? bsearch(&named, index->areas.at + first, count, sizeof named, compare_areas)
                  : NULL;
        if (count && !area)
            return reject(b, (size_t)d->site[cell], "names no point, but its polygon has one");
        index->area_of[cell] = area ? (int32_t)(area - index->areas.at) : -1;
    }
    return true;
}

/* A key is the first of its polygons. */
static bool chain_keys(builder *b) {
    const int32_t *key = b->matches->polygon_key;
    b->same_key = key ? VF_NEW(b->run, int32_t, b->index->polygon_count) : NULL;
    for (int32_t f = 0; b->same_key && (size_t)f < b->index->polygon_count; f++) {
        b->same_key[f] = VF_NO_FEATURE;
        if (key[f] >= 0 && key[f] != f) {
            b->same_key[f] = b->same_key[key[f]];
            b->same_key[key[f]] = f;
        }
    }
    return !key || b->same_key;
}

bool vf_area_index_build(const vf_judge *judge, const vf_source *source, const vf_sites *sites,
                         const int32_t *site_point, double repeat_reach, vf_area_index *index) {
    vf_run *run = judge->run;
    size_t polygons = source->shapes.feature_count;
    *index = (vf_area_index){.points = &source->points,
                             .polygon_count = polygons,
                             .first = VF_NEW(run, size_t, polygons + 1),
                             .diagram = VF_NEW(run, vf_diagram, polygons),
                             .area_of = VF_NEW(run, int32_t, judge->diagram->count)};
    builder b = {run,
                 judge,
                 &source->matches,
                 sites,
                 site_point,
                 index,
                 .named_in = VF_NEW(run, int32_t, source->points.count)};
    bool ok = index->first && index->diagram && index->area_of && b.named_in && chain_keys(&b) &&
              add_named_points(&b) &&
              (index->fault || (index_areas(&b) && add_unnamed_points(&b, repeat_reach) &&
                                find_areas_of_cells(&b)));
    free(b.named_in);
    free(b.same_key);
    return ok;
}

void vf_area_index_free(vf_area_index *index) {
    for (size_t polygon = 0; index->diagram && polygon < index->polygon_count; polygon++)
        vf_diagram_free(&index->diagram[polygon]);
    free(index->diagram);
    free(index->first);
    free(index->area_of);
    free(index->areas.at);
}

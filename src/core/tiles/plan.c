#include "core/tiles/plan.h"

#include <stdio.h>
#include <string.h>

#include "core/areas/areas.h"
#include "core/graph/repair/source.h"
#include "core/model/following.h"
#include "core/model/tolerance.h"

/* In T. A cut through a polygon changes the graph only within about 2 T of it. */
#define MARGIN 4
/* Where tiles that go round the globe begin: not on the antimeridian, where borders run. */
#define FIRST_MERIDIAN (-179.38196601125)

#define DIVIDES_PER_POINT 3 /* as in any diagram */

enum {
    LAYER,
    TILES,
    CHUNKS,
    POINTS,
    KEYS
};

typedef struct planner {
    vf_run *run;
    vf_layer_terms layer;
    vf_box *chunk;
    vf_tile_point *point;
    vf_matches matches;
    VF_LIST(vf_vec2) sample;
} planner;

static bool add_survey(planner *p, int64_t chunk, const vf_packet *packet) {
    const vf_survey *survey = packet->section[0].at;
    size_t count = VF_SECTION_COUNT(packet->section[1], vf_vec2);
    if (chunk > 0 && survey->is_lines != p->layer.is_lines)
        return vf_fail(p->run, VOROFIT_ERROR_ARGUMENT, "some chunks are polygons, and some lines");
    if (!VF_RESERVE(p->run, p->sample, p->sample.count + count + 1))
        return false;
    memcpy(p->sample.at + p->sample.count, packet->section[1].at, packet->section[1].size);
    p->sample.count += count;
    p->chunk[chunk] = survey->box;
    p->layer.box = vf_box_union(p->layer.box, survey->box);
    p->layer.is_lines = survey->is_lines;
    vf_tile_figures_add(&p->layer.figures, &survey->figures);
    return true;
}

static bool read_surveys(planner *p, const vf_store *store, int64_t chunk_count) {
    bool ok = true;
    p->layer.box = vf_box_empty();
    for (int64_t chunk = 0; ok && chunk < chunk_count; chunk++) {
        vf_packet packet;
        ok = vf_packet_get(p->run, store, (vf_key){"sample", chunk, 0}, &packet) &&
             add_survey(p, chunk, &packet) && vf_poll(p->run);
        vf_packet_free(&packet);
    }
    return ok && (p->layer.box.low.x <= p->layer.box.high.x || vf_refuse_empty_source(p->run));
}

static void decide_terms(vf_layer_terms *layer) {
    vf_settings *settings = &layer->settings;
    layer->scale = vf_box_magnitude(layer->box);
    if (settings->tolerance == 0)
        settings->tolerance =
            vf_max(vf_default_tolerance(&(vf_source){.largest_coordinate = layer->scale},
                                        settings->metric),
                   settings->following.tolerance);
    vf_following_spend(settings);
    settings->convexify = VF_CHOICE_NO;
    layer->margin =
        MARGIN * settings->tolerance + (settings->metric == VF_METRIC_SPHERE ? VF_JOIN_BULGE : 0);
    layer->box = vf_window_grown(settings->metric, layer->box, layer->margin);
    if (vf_window_is_ring(settings->metric, layer->box)) {
        layer->box.low.x = FIRST_MERIDIAN;
        layer->box.high.x = FIRST_MERIDIAN + 360;
    }
}

/* They are sampled too, for the divides that they bring. */
static bool take_points(planner *p, const vf_kept_points *points, int64_t stride) {
    if (points->count >= (size_t)(INT32_MAX - p->layer.figures.features))
        return vf_fail(p->run, VOROFIT_ERROR_LIMIT, "%zu points are too many to keep; take a part",
                       points->count);
    p->point = VF_NEW(p->run, vf_tile_point, points->count);
    for (size_t i = 0; p->point && points->xy && i < points->count; i++) {
        vf_vec2 xy = points->xy[i];
        p->point[i] = (vf_tile_point){xy,      vf_kept_point_id(points, i),  VF_HOME_OUTSIDE,
                                      -1,      vf_point_key(&p->matches, i), -1,
                                      INFINITY};
        if (p->layer.settings.metric == VF_METRIC_SPHERE && xy.x < p->layer.box.low.x)
            xy.x += 360;
        if ((int64_t)i % stride < DIVIDES_PER_POINT && vf_box_holds(p->layer.box, xy) &&
            !VF_PUSH(p->run, p->sample, xy))
            return false;
    }
    return p->point != NULL;
}

/* An edge between two polygons was sampled twice. */
static void tidy_sample(planner *p) {
    vf_vec2 *place = p->sample.at;
    for (size_t i = 0; i < p->sample.count; i++)
        if (place[i].x < p->layer.box.low.x)
            place[i].x += 360;
    qsort(place, p->sample.count, sizeof *place, vf_by_place);
    size_t kept = 0;
    for (size_t i = 0; i < p->sample.count; i++)
        if (kept == 0 || !vf_same_point(place[i], place[kept - 1]))
            place[kept++] = place[i];
    p->sample.count = kept;
}

vf_traits vf_layer_traits(const vf_layer_terms *layer) {
    return VF_TRAIT_TILES | vf_option_traits(&layer->settings) |
           vf_trait_if(layer->has_points, VF_TRAIT_POINTS) |
           vf_trait_if(layer->is_lines, VF_TRAIT_LINE_SOURCE) |
           vf_thinning_trait(&layer->settings, &(vf_source){.largest_coordinate = layer->scale});
}

bool vf_plan_make(vf_run *run, const vf_store *store, int64_t chunk_count, int64_t tile_edges,
                  const vorofit_extras *extras, const vf_settings *settings, const char *units) {
    const vf_kept_points *points = &extras->points;
    planner p;
    memset(&p, 0, sizeof p);
    p.run = run;
    p.layer.settings = *settings;
    p.layer.has_points = p.layer.awaits_homes = points->xy != NULL;
    (void)snprintf(p.layer.units, sizeof p.layer.units, "%s", units);
    p.chunk = VF_NEW(run, vf_box, chunk_count > 0 ? chunk_count : 0);
    vf_tile_list tiles = {0};
    vf_begin_stage(run, "index");
    bool ok = p.chunk && VF_RESERVE(run, p.sample, 1) && read_surveys(&p, store, chunk_count);
    if (ok) {
        decide_terms(&p.layer);
        ok = (!points->xy || !extras->match.of_points || !extras->match.of_polygons ||
              vf_matches_build(run, extras, (size_t)p.layer.figures.features, settings->metric,
                               &p.matches)) &&
             take_points(&p, points, vf_sample_stride(tile_edges));
    }
    if (ok) {
        tidy_sample(&p);
        vf_edge_sample sample = {p.sample.at, p.sample.count, vf_sample_stride(tile_edges)};
        ok = vf_admit(run, vf_layer_traits(&p.layer), &p.layer.settings) &&
             vf_draw_tiles(run, &p.layer, sample, tile_edges, &tiles);
    }
    vf_plan plan = {*store,
                    .layer = &p.layer,
                    tiles.at,
                    p.chunk,
                    p.point,
                    p.matches.polygon_key,
                    (int64_t)tiles.count,
                    chunk_count,
                    (int64_t)points->count};
    ok = ok && vf_plan_write(run, &plan);
    vf_matches_free(&p.matches);
    free(p.point);
    free(tiles.at);
    free(p.sample.at);
    free(p.chunk);
    return ok;
}

bool vf_plan_write(vf_run *run, const vf_plan *plan) {
    int64_t key_count = plan->polygon_key ? plan->layer->figures.features : 0;
    vf_packet packet = {.section = {[LAYER] = VF_SECTION(plan->layer, 1),
                                    [TILES] = VF_SECTION(plan->tile, plan->tile_count),
                                    [CHUNKS] = VF_SECTION(plan->chunk, plan->chunk_count),
                                    [POINTS] = VF_SECTION(plan->point, plan->point_count),
                                    [KEYS] = VF_SECTION(plan->polygon_key, key_count)}};
    return vf_packet_put(run, &plan->store, (vf_key){"plan", 0, 0}, &packet);
}

bool vf_plan_read(vf_run *run, vf_plan *plan) {
    vf_packet_free(&plan->packet);
    bool ok = vf_packet_get(run, &plan->store, (vf_key){"plan", 0, 0}, &plan->packet);
    const vf_section *section = plan->packet.section;
    plan->layer = section[LAYER].at;
    plan->tile = section[TILES].at;
    plan->chunk = section[CHUNKS].at;
    plan->point = section[POINTS].at;
    plan->polygon_key = section[KEYS].size > 0 ? section[KEYS].at : NULL;
    plan->point_count = (int64_t)VF_SECTION_COUNT(section[POINTS], vf_tile_point);
    plan->tile_count = (int64_t)VF_SECTION_COUNT(section[TILES], vf_tile);
    plan->chunk_count = (int64_t)VF_SECTION_COUNT(section[CHUNKS], vf_box);
    return ok;
}

/* A tile needs all the kept points of its polygons, however far off. So first each tile finds the
 * homes of the points in its box, and the census puts those into the plan. */
#include <string.h>

#include "core/base/id_list.h"
#include "core/tiles/borders.h"
#include "core/tiles/steps.h"

typedef struct address {
    int32_t point, home;
    int32_t tile; /* as in vf_tile_point */
} address;

bool vf_house_points(vf_run *run, const vf_plan *plan, int64_t tile) {
    if (!plan->layer->awaits_homes)
        return true;
    vf_tile_source source;
    vf_pslg graph = {0};
    vf_areas areas = {0};
    vf_repairs repairs = {0};
    vf_begin_stage(run, "graph");
    bool ok = vf_tile_source_read(run, plan, tile, NULL, 0, &source);
    size_t count = source.source.edge_count > 0 ? source.source.points.count : 0;
    ok = ok && (count == 0 || vf_tile_graph(run, plan->layer, &source, (vf_division){0}, &graph,
                                            &areas, &repairs));
    address *found = ok ? VF_NEW(run, address, count) : NULL;
    for (size_t i = 0; found && i < count; i++) {
        int32_t home = areas.is_away[i] ? VF_HOME_OUTSIDE : areas.home[i];
        found[i] = (address){source.point[i], home < 0 ? home : source.index[home], -1};
    }
    for (size_t i = 0; found && i < areas.fixed_count; i++)
        found[areas.fixed_point[i]].tile = (int32_t)tile;
    ok = found && vf_packet_put(run, &plan->store, (vf_key){"homes", tile, 0},
                                &(vf_packet){.section = {VF_SECTION(found, count)}});
    free(found);
    free(repairs.places.at);
    vf_areas_free(&areas);
    vf_pslg_free(&graph);
    vf_tile_source_free(&source);
    return ok;
}

/* Why a point may be no site. */
typedef enum fate {
    NO_PLACE,
    OUTSIDE,
    REPEATED,
    AWAY,
    TOO_NEAR,
    UNMATCHED, /* of which the plan has given notice */
    FIXED
} fate;

static fate fate_of(const vf_tile_point *point) {
    return !isfinite(point->xy.x + point->xy.y) ? NO_PLACE
           : point->key == VF_UNMATCHED         ? UNMATCHED
           : point->home == VF_HOME_OUTSIDE     ? OUTSIDE
           : point->home == VF_HOME_REPEAT      ? REPEATED
           : vf_is_stray(point)                 ? AWAY
           : point->tile < 0                    ? TOO_NEAR
                                                : FIXED;
}

static void announce(vf_run *run, const vf_plan *plan) {
    static const char *const reasons[] = {"being no single point with a place in the fit's CRS",
                                          "lying in no polygon", "repeating an earlier one",
                                          "lying outside the polygons that they match",
                                          "lying too near a border"};
    vf_id_list lists[FIXED + 1] = {0};
    for (int64_t p = 0; p < plan->point_count; p++)
        vf_id_list_add(&lists[fate_of(&plan->point[p])], plan->point[p].id);
    for (fate why = NO_PLACE; why <= TOO_NEAR; why++)
        if (lists[why].count > 0)
            vf_notice(run, "%s %lld of the points to keep, for %s: FID %s",
                      why >= AWAY ? "only an area, and no site, for" : "skipped",
                      (long long)lists[why].count, reasons[why], vf_names_finish(&lists[why]));
}

vf_point_counts vf_count_points(const vf_plan *plan, int64_t kept) {
    int64_t count[FIXED + 1] = {0};
    for (int64_t p = 0; p < plan->point_count; p++)
        count[fate_of(&plan->point[p])]++;
    return (vf_point_counts){.kept = kept,
                             .too_near = count[TOO_NEAR] + count[FIXED] - kept,
                             .outside = count[OUTSIDE],
                             .repeated = count[REPEATED],
                             .no_place = count[NO_PLACE],
                             .unmatched = count[UNMATCHED],
                             .away = count[AWAY]};
}

/* A point on a join goes to the earlier tile, so that one is read last. */
static bool read_homes(vf_run *run, const vf_plan *plan, vf_tile_point *point) {
    bool ok = true;
    for (int64_t tile = plan->tile_count - 1; ok && tile >= 0; tile--) {
        vf_packet packet;
        ok = vf_packet_get(run, &plan->store, (vf_key){"homes", tile, 0}, &packet) && vf_poll(run);
        const address *found = packet.section[0].at;
        for (size_t i = 0; i < VF_SECTION_COUNT(packet.section[0], address); i++)
            if (found[i].point < plan->point_count) {
                point[found[i].point].home = found[i].home;
                point[found[i].point].tile = found[i].tile;
            }
        vf_packet_free(&packet);
    }
    return ok;
}

static bool has_any_home(vf_run *run, const vf_plan *plan) {
    for (int64_t p = 0; p < plan->point_count; p++)
        if (plan->point[p].home >= 0)
            return true;
    return plan->point_count == 0 ||
           vf_fail(run, VOROFIT_ERROR_INPUT,
                   "none of the points to keep lies in a polygon; check that they are points, "
                   "their CRS, and that x and y are not swapped");
}

bool vf_take_census(vf_run *run, const vf_plan *plan) {
    if (!plan->layer->has_points)
        return true;
    vf_tile_point *point = VF_NEW(run, vf_tile_point, plan->point_count);
    if (!point)
        return false;
    memcpy(point, plan->point, (size_t)plan->point_count * sizeof *point);
    vf_layer_terms layer = *plan->layer;
    layer.awaits_homes = false;
    vf_plan housed = *plan;
    housed.layer = &layer;
    housed.point = point;
    bool ok = read_homes(run, plan, point) &&
              (!plan->polygon_key || vf_house_strays(run, plan, point)) &&
              has_any_home(run, &housed) && vf_plan_write(run, &housed);
    if (ok)
        announce(run, &housed);
    free(point);
    return ok;
}

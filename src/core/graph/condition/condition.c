/* The order of the stages. The range within which things crowd each other doubles from one to the
 * next, so the finest detail goes first and each move has few neighbours to mind. */
#include <float.h>

#include "core/graph/condition/stage.h"

#define MOST_STAGES 24      /* they then begin below what doubles can tell apart in a mesh */
#define HAIRLINE_STAGES 2   /* snapping leaves little that is finer than a tolerance */
#define ROUNDING_STEPS 64   /* what a few crossings and feet in a row may lose */
#define ZONES_PER_HIDDEN 10 /* hidden zones that are rarer are stray copies */

typedef struct conditioner {
    vf_run *run;
    vf_linework *linework;
    const vf_source *source;
    vf_limits limits;
    vf_web web;
    vf_move move;
} conditioner;

static bool settle(const conditioner *c, double reach) {
    vf_snap_rules snap = {reach, c->limits.snap->budget, c->limits.snap->settings, NULL};
    vf_label_rules label = {&c->source->shapes, snap.settings, NULL, 0};
    return vf_linework_node(c->run, c->linework, &snap) &&
           vf_linework_label(c->run, c->linework, &label);
}

static bool run_stages(conditioner *c, int first) {
    for (int stage = first; stage >= 0; stage--)
        if (!vf_run_stage(&c->move, (vf_stage_rules){
                                        .range = ldexp(VF_VERTEX_RANGE, -stage),
                                    }))
            return false;
    return true;
}

/* ---- For a mesh ---- */

/* The first has a range of about the shortest edges. */
static int count_stages(const vf_web *web) {
    size_t shorter[MOST_STAGES + 1] = {0};
    for (int32_t h = 0; h < 2 * (int32_t)web->edges.count; h += 2) {
        double range = VF_VERTEX_RANGE * web->vertices.at[vf_web_origin(web, h)].size;
        double length = vf_length(vf_web_way(web, h));
        for (int stage = 0; stage <= MOST_STAGES && length < ldexp(range, -stage); stage++)
            shorter[stage]++;
    }
    int stages = MOST_STAGES;
    while (stages > 5 && shorter[stages] < web->edges.count / 20 + 1)
        stages--;
    return stages;
}

/* Zones that are only nested are a heap too, but each of them is meant to show. */
static bool hides_zones(const vf_source *source) {
    const size_t *drawn = source->shapes.feature_offsets,
                 *shown = vf_source_shown(source)->feature_offsets;
    size_t hidden = 0;
    for (size_t f = 0; f < source->shapes.feature_count; f++)
        hidden += drawn[f] < drawn[f + 1] && shown[f] == shown[f + 1];
    return hidden * ZONES_PER_HIDDEN > source->shapes.feature_count;
}

static bool condition_for_mesh(conditioner *c) {
    size_t zones = c->source->shapes.feature_count, links = c->linework->links.count;
    double reach = c->limits.snap->reach;
    c->move.area = VF_NEW(c->run, double, zones + 1);
    if (hides_zones(c->source))
        c->limits.whole_area = vf_overlap_priorities(
            c->run, &(vf_label_rules){&c->source->shapes,
                                      &(vf_settings){.overlap = VF_OVERLAP_SMALLEST}, NULL, 0});
    if (!c->move.area || vf_failed(c->run) || !vf_limits_build(&c->limits, c->linework, zones))
        return false;
    for (size_t zone = 0; zone <= zones; zone++)
        c->move.area[zone] = c->limits.area[zone];
    vf_stage_rules spreading = {VF_VERTEX_RANGE, .spreads = true};
    return (!c->source->lines ||
            vf_join_ends(&c->limits, &c->source->lines->shapes, c->linework)) &&
           (c->linework->links.count == links || settle(c, reach)) &&
           vf_web_load(&c->web, c->linework) && vf_web_index(&c->web) &&
           vf_loosen_detail(&c->web) && vf_cut_corners(&c->web, true) &&
           run_stages(c, count_stages(&c->web)) && vf_run_stage(&c->move, spreading) &&
           vf_cut_corners(&c->web, false) && vf_run_stage(&c->move, spreading) &&
           vf_square_crossings(&c->move) && vf_web_store(&c->web) && settle(c, reach);
}

/* ---- For a fit ---- */

static bool start_fit(conditioner *c) {
    const vf_source *lines = c->linework->lines ? c->source : c->source->lines;
    return (!lines ||
            vf_line_sets_start(c->run, lines->shapes.feature_count, &c->linework->line_sets)) &&
           vf_limits_build(&c->limits, c->linework, 0);
}

/* What is still nearer than the clearance is snapped. A fit names only the first line of a link. */
static bool finish_fit(conditioner *c, double clearance) {
    vf_linework *linework = c->linework;
    if (!vf_web_store(&c->web))
        return false;
    for (vf_link *link = linework->links.at; link < linework->links.at + linework->links.count;
         link++)
        link->extra_line = 1 + vf_line_set_first(&linework->line_sets, link->extra_line);
    linework->line_sets.count = 0;
    return vf_band_refund(c->run, &c->limits.band, linework) &&
           settle(c, vf_max(c->limits.snap->reach, clearance));
}

static bool close_near_misses(conditioner *c) {
    vf_near_misses misses = {0};
    double reach = 2 * c->limits.width * c->limits.conditions->tolerance;
    bool ok = vf_linework_near_misses(c->run, c->linework, reach, &misses) &&
              (misses.count == 0 || (start_fit(c) && vf_web_load(&c->web, c->linework)));
    for (size_t i = 0; ok && i < misses.count; i++) {
        const vf_link *link = &c->linework->links.at[misses.at[i].link];
        vf_web_vertex *vertex = c->web.vertices.at;
        vertex[misses.at[i].point].is_loose = vertex[link->from].is_loose =
            vertex[link->to].is_loose = true;
    }
    free(misses.at);
    return ok && (misses.count == 0 ||
                  (vf_web_index(&c->web) && run_stages(c, HAIRLINE_STAGES) && finish_fit(c, 0)));
}

/* Straightening finds far longer links than moves do. With drop_outside there is hardly any
 * clearance, since ground that snapping gave to the outside would have no site near it. */
static bool simplify(conditioner *c) {
    double tolerance = c->limits.conditions->tolerance;
    bool drops = c->limits.snap->settings->drop_outside;
    vf_straighten_rules rules = {tolerance, c->limits.width * tolerance, true, drops,
                                 .snap = c->limits.snap};
    return start_fit(c) && vf_linework_straighten(c->run, c->linework, &rules) &&
           settle(c, c->limits.snap->reach) && vf_web_load(&c->web, c->linework) &&
           vf_simplify_web(&c->move) &&
           finish_fit(c, VF_SIMPLIFY_CLEARANCE * tolerance / (drops ? 64 : 1));
}

/* ---- Both ---- */

static bool condition(conditioner *c, bool (*steps)(conditioner *)) {
    double scale = c->linework->surface.sphere ? 1 : vf_source_reach(c->source);
    c->limits.rounding = ROUNDING_STEPS * DBL_EPSILON * scale;
    c->web.limits = &c->limits;
    c->move = vf_move_in(&c->web);
    bool ok = steps(c);
    free(c->move.area);
    vf_move_free(&c->move);
    vf_web_free(&c->web);
    vf_limits_free(&c->limits);
    return ok;
}

bool vf_condition_for_mesh(vf_run *run, vf_linework *linework, const vf_source *source,
                           const vf_conditions *conditions, const vf_snap_rules *snap) {
    conditioner c = {run, linework, source,
                     .limits = {run, conditions, snap, .width = VF_CONDITION_WIDTH}};
    return condition(&c, condition_for_mesh);
}

bool vf_condition_for_fit(vf_run *run, vf_linework *linework, const vf_source *source,
                          double tolerance, bool simplifies, const vf_snap_rules *snap) {
    vf_conditions conditions = {.tolerance = tolerance};
    conditioner c = {run, linework, source,
                     .limits = {run, &conditions, snap,
                                .width = simplifies ? VF_SIMPLIFY_WIDTH : VF_HAIRLINE_BUDGET}};
    return condition(&c, simplifies ? simplify : close_near_misses);
}

/* Verifying a tile, by its own sites and the others' fringes. Nothing here relies on how they were
 * fitted. */
#include <float.h>
#include <stdio.h>

#include "core/graph/repair/source.h"
#include "core/pipeline/verdict.h"
#include "core/refine/fill.h"
#include "core/tiles/excerpt.h"
#include "core/tiles/steps.h"

/* Of max_distance: for rounding, and for the chords that stand for edges on the sphere. */
#define DISTANCE_NOISE 1e-5

typedef struct inspector {
    vf_run *run;
    const vf_plan *plan;
    int64_t tile;
    vf_metric metric;
    vf_box box;
    vf_sites sites;
    vf_tile_figures figures;
} inspector;

/* No tile judges the ground beyond them all, but no polygon is near it. A cell that brings a label
 * there has its site there, or else is wrong on the way out. */
static bool has_stray_site(const inspector *in, vf_verdict *verdict) {
    const vf_layer_terms *layer = in->plan->layer;
    for (size_t i = 0; !layer->is_lines && !layer->settings.drop_outside && i < in->sites.count;
         i++) {
        vf_vec2 site = in->sites.xy[i];
        if (in->sites.feature[i] == VF_NO_FEATURE || vf_window_holds(in->metric, layer->box, site))
            continue;
        *verdict = (vf_verdict){.deviation = INFINITY, .where = site};
        (void)snprintf(verdict->fault, sizeof verdict->fault,
                       "the site at (%.15g, %.15g) names a polygon, but lies beyond the layer",
                       site.x, site.y);
        return true;
    }
    return false;
}

typedef struct segment {
    vf_vec2 low, high;
} segment;

static int by_ends(const void *first, const void *second) {
    const segment *a = first, *b = second;
    int order = vf_by_place(&a->low, &b->low);
    return order ? order : vf_by_place(&a->high, &b->high);
}

/* Each distinct edge counts in the tile that has its lower end. */
static bool count_edges(inspector *in, const vorofit_shapes *shapes) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    /* Lines are cut on the box itself, within rounding. */
    vf_box box = vf_box_grown(in->box, -8 * DBL_EPSILON * in->plan->layer->scale);
    segment *edge = VF_NEW(in->run, segment, vf_point_count(shapes));
    size_t count = 0;
    for (size_t ring = 0; edge && ring < vf_first_ring(shapes, shapes->feature_count); ring++)
        for (size_t i = shapes->ring_offsets[ring]; i + 1 < shapes->ring_offsets[ring + 1]; i++) {
            bool is_rising = vf_by_place(&xy[i], &xy[i + 1]) < 0;
            edge[count] = (segment){xy[i + !is_rising], xy[i + is_rising]};
            count += vf_window_holds(in->metric, box, edge[count].low);
        }
    if (edge)
        qsort(edge, count, sizeof *edge, by_ends);
    for (size_t i = 0; i < count; i++)
        in->figures.edges += i == 0 || by_ends(&edge[i - 1], &edge[i]) != 0;
    free(edge);
    return !vf_failed(in->run);
}

static bool judge_distance(inspector *in, const vorofit_shapes *shapes, vf_verdict *verdict) {
    vf_settings settings = in->plan->layer->settings;
    settings.max_distance *= 1 + DISTANCE_NOISE;
    vf_vec2 gap = {NAN, NAN};
    if (!verdict->holds || in->sites.count == 0)
        return true;
    if (!vf_find_fill_gap(in->run, &settings, shapes, in->box, &in->sites, &gap))
        return false;
    if (!isnan(gap.x)) {
        *verdict = (vf_verdict){.deviation = verdict->deviation, .where = gap};
        (void)snprintf(verdict->fault, sizeof verdict->fault,
                       "(%.15g, %.15g) is farther than --max-distance from every site", gap.x,
                       gap.y);
    }
    return true;
}

static bool judge(inspector *in, vf_verdict *verdict) {
    const vf_layer_terms *layer = in->plan->layer;
    vf_tile_source source;
    bool ok =
        vf_tile_source_for(in->run, in->plan, in->tile, &in->sites, &source) &&
        count_edges(in, &source.source.shapes) &&
        vf_verify_window(in->run, &source.source, &in->sites, source.site_point, &layer->settings,
                         (vf_layer_window){in->box, source.home}, verdict) &&
        judge_distance(in, &source.source.shapes, verdict) &&
        vf_judge_strays(in->run, in->plan, in->tile, &source, verdict);
    vf_tile_source_free(&source);
    return ok;
}

bool vf_verify_tile(vf_run *run, const vf_plan *plan, int64_t tile, vorofit_verdict *verdict) {
    inspector in = {run, plan, tile, vf_plan_metric(plan), plan->tile[tile].box, .sites = {0}};
    double start = vf_now();
    *verdict = (vorofit_verdict){.settings = plan->layer->settings};
    vf_begin_stage(run, "verify");
    bool ok =
        vf_read_tile_sites(run, plan, (vf_key){"sites", tile, 0}, &in.sites, &in.figures) &&
        (has_stray_site(&in, &verdict->found) ||
         (vf_take_fringes(run, plan, tile, "fringe", &in.sites) && judge(&in, &verdict->found)));
    vf_sites_free(&in.sites);
    verdict->sites = (size_t)in.figures.sites.count;
    verdict->edges = in.figures.edges;
    in.figures.deviation = verdict->found.deviation;
    in.figures.seconds.verify = vf_now() - start;
    return ok && (!verdict->found.holds ||
                  vf_packet_put(run, &plan->store, (vf_key){"verdict", tile, 0},
                                &(vf_packet){.section = {VF_SECTION(&in.figures, 1)}}));
}

/* Verifying a tile. It takes the fringes of other tiles, ever farther off, until none can have the
 * nearest site to any location in it. Within the tile, the diagram of those is that of the whole
 * layer's sites. Nothing here relies on how they were fitted. */
#include <float.h>
#include <stdio.h>

#include "core/diagram/diagram.h"
#include "core/graph/repair/source.h"
#include "core/pipeline/verdict.h"
#include "core/tiles/excerpt.h"
#include "core/tiles/labels.h"
#include "core/tiles/steps.h"
#include "core/verify/window_sites.h"

/* More fringe sites than this are weeded, which bounds memory beside thousands of small tiles. */
#define MANY_SITES 200000

typedef struct inspector {
    vf_run *run;
    const vf_plan *plan;
    int64_t tile;
    vf_metric metric;
    vf_box box;
    vf_sites sites;
    size_t weeded;   /* the count after the last weeding */
    double farthest; /* no location in the tile is farther from its nearest site */
    vf_tile_figures figures;
} inspector;

static void bound_distance(inspector *in, size_t first) {
    vf_vec2 size = vf_window_size(in->metric, in->box);
    vf_vec3 centre = vf_to_space(in->metric, vf_box_centre(in->box));
    double chord = INFINITY;
    for (size_t i = first; i < in->sites.count; i++)
        chord =
            vf_min(chord, vf_length3(vf_sub3(vf_to_space(in->metric, in->sites.xy[i]), centre)));
    double distance = in->metric == VF_METRIC_SPHERE && isfinite(chord)
                          ? 2 * VF_EARTH_RADIUS * asin(vf_min(chord / 2, 1))
                          : chord;
    in->farthest = vf_min(in->farthest, distance + (size.x + size.y) / 2);
}

static bool weed(inspector *in) {
    vf_sites *sites = &in->sites;
    bool *matters = vf_cells_meeting(in->run, in->metric, sites, in->box, VF_INSIDE_WINDOW);
    if (!matters)
        return false;
    in->weeded = 0;
    for (size_t i = 0; i < sites->count; i++)
        if (matters[i]) {
            sites->xy[in->weeded] = sites->xy[i];
            sites->feature[in->weeded++] = sites->feature[i];
        }
    sites->count = in->weeded;
    free(matters);
    return true;
}

static bool take_fringe(inspector *in, int64_t other) {
    size_t first = in->sites.count;
    if (!vf_read_tile_sites(in->run, in->plan, (vf_key){"fringe", other, 0}, &in->sites, NULL))
        return false;
    bound_distance(in, first);
    return vf_poll(in->run) && (in->sites.count < in->weeded + MANY_SITES || weed(in));
}

static bool take_fringes(inspector *in) {
    const vf_plan *plan = in->plan;
    bool *is_taken = VF_NEW(in->run, bool, plan->tile_count), ok = is_taken != NULL;
    int64_t left = plan->tile_count - 1;
    in->weeded = in->sites.count;
    bound_distance(in, 0);
    for (double reach = 0; ok && left > 0 && reach < in->farthest;) {
        reach = vf_min(in->farthest, vf_max(2 * reach, plan->tile[in->tile].radius));
        vf_box window = vf_window_grown(in->metric, in->box, reach);
        for (int64_t t = 0; ok && t < plan->tile_count; t++)
            if (t != in->tile && !is_taken[t] &&
                vf_windows_meet(in->metric, window, plan->tile[t].halo)) {
                is_taken[t] = true;
                left--;
                ok = take_fringe(in, t);
            }
    }
    free(is_taken);
    return ok;
}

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

/* From the layer's features to those of the tile's source. */
static bool rename_features(inspector *in, const vf_tile_source *source) {
    size_t count = source->source.shapes.feature_count;
    vf_labels labels = {0};
    int32_t *own = VF_NEW(in->run, int32_t, count);
    bool ok = own && vf_labels_collect(in->run, source->index, count, &labels);
    for (size_t f = 0; ok && f < count; f++)
        own[vf_labels_rank(&labels, source->index[f])] = (int32_t)f;
    for (size_t i = 0; ok && i < in->sites.count; i++)
        if (in->sites.feature[i] != VF_NO_FEATURE)
            in->sites.feature[i] = own[vf_labels_rank(&labels, in->sites.feature[i])];
    free(labels.at);
    free(own);
    return ok;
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

static bool judge(inspector *in, vf_verdict *verdict) {
    const vf_layer_terms *layer = in->plan->layer;
    vf_tile_source source;
    bool ok =
        vf_tile_source_read(in->run, in->plan, in->tile, in->sites.feature, in->sites.count,
                            &source) &&
        rename_features(in, &source) && count_edges(in, &source.source.shapes) &&
        vf_verify_window(in->run, &source.source, &in->sites, &layer->settings, in->box, verdict);
    vf_tile_source_free(&source);
    return ok;
}

bool vf_verify_tile(vf_run *run, const vf_plan *plan, int64_t tile, vorofit_verdict *verdict) {
    inspector in = {
        run, plan, tile, vf_plan_metric(plan), plan->tile[tile].box, .farthest = INFINITY};
    double start = vf_now();
    *verdict = (vorofit_verdict){.settings = plan->layer->settings};
    vf_begin_stage(run, "verify");
    bool ok = vf_read_tile_sites(run, plan, (vf_key){"sites", tile, 0}, &in.sites, &in.figures) &&
              (has_stray_site(&in, &verdict->found) ||
               (take_fringes(&in) && judge(&in, &verdict->found)));
    vf_sites_free(&in.sites);
    verdict->sites = (size_t)in.figures.sites.count;
    verdict->edges = in.figures.edges;
    in.figures.deviation = verdict->found.deviation;
    in.figures.seconds.verify = vf_now() - start;
    return ok && (!verdict->found.holds ||
                  vf_packet_put(run, &plan->store, (vf_key){"verdict", tile, 0},
                                &(vf_packet){.section = {VF_SECTION(&in.figures, 1)}}));
}

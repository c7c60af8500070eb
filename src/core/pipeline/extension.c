#include "core/pipeline/extension.h"

#include "core/model/following.h"
#include "core/pipeline/thiessen_run.h"

/* Of T. As with following, the fit loses few sites by it, and vertices grow only with its root. */
#define SHARE VF_FOLLOW_SHARE
/* What three shares leave of the tolerance, even if following has taken its two first. */
#define REST (1 - 3 * SHARE / (1 - 2 * VF_FOLLOW_SHARE))

/* The areas come by feature. One whose ground all lies under others has none, and so no parts. */
static void take_areas(vf_thiessen *areas, vorofit_shapes *shapes) {
    size_t *first_part = (size_t *)shapes->feature_offsets;
    for (size_t f = 0, area = 0; f <= shapes->feature_count; f++) {
        first_part[f] = areas->first_part.at[area];
        area += area < areas->owners.count && (size_t)areas->owners.at[area].feature == f;
    }
    free((void *)shapes->part_offsets);
    free((void *)shapes->ring_offsets);
    free((void *)shapes->xy);
    shapes->part_offsets = areas->rings.part_offsets.at;
    shapes->ring_offsets = areas->rings.ring_offsets.at;
    shapes->xy = (const double *)areas->rings.xy.at;
    areas->rings = (vf_rings){0};
}

static bool extend(vf_run *run, vf_source *source, const vf_settings *settings) {
    vf_settings own = *settings;
    own.max_distance = settings->extend;
    own.tolerance = SHARE * settings->tolerance;
    vf_thiessen areas = {0};
    double seconds;
    vf_keep_on_map(settings, source);
    if (vf_thiessen_verified(run, (vf_thiessen_task){.features = &source->shapes}, &own, &areas,
                             &seconds)) {
        take_areas(&areas, &source->shapes);
        source->unextended_edges = source->edge_count;
        source->edge_count = vf_distinct_edges(run, &source->shapes);
        source->largest_coordinate = vf_box_magnitude(vf_shapes_box(&source->shapes));
        vf_begin_stage(run, "graph");
    }
    vf_thiessen_free(&areas);
    return !vf_failed(run);
}

bool vf_resolve_and_extend(vf_run *run, vf_source *source, vf_settings *settings) {
    double least = settings->tolerance > 0 ? 0 : VF_EXTENDED_TOLERANCE * settings->extend;
    if (!vf_resolve_tolerance(run, source, settings))
        return false;
    settings->tolerance = vf_max(settings->tolerance, least);
    return settings->extend == 0 || extend(run, source, settings);
}

double vf_extension_spend(vf_settings *settings) {
    double before = settings->tolerance;
    settings->tolerance *= settings->extend > 0 ? REST : 1;
    return before;
}

/* --robust may have widened the tolerance. */
void vf_extension_repay(vf_settings *settings, double before) {
    double used = settings->tolerance;
    if (settings->extend > 0)
        settings->tolerance = used <= before * REST ? before : vf_rounded_up(used / REST, 3);
}

void vf_extension_uncount(vf_source *source) {
    if (source->unextended_edges > 0)
        source->edge_count = source->unextended_edges;
}

vf_settings vf_extension_judging(const vf_settings *settings) {
    vf_settings judging = *settings;
    judging.tolerance *= settings->extend > 0 ? 1 - SHARE : 1;
    return judging;
}

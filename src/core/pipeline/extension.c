#include "core/pipeline/extension.h"

#include "core/base/id_list.h"
#include "core/graph/repair/source.h"
#include "core/model/following.h"
#include "core/model/tolerance.h"
#include "core/pipeline/thiessen_run.h"

/* Of T. As with following, the fit loses few sites by it, and vertices grow only with its root. */
#define SHARE VF_FOLLOW_SHARE
/* What three shares leave of the tolerance, even if following has taken its two first. */
#define REST (1 - 3 * SHARE / (1 - 2 * VF_FOLLOW_SHARE))

/* Sites round a cape grow with the root of D over T. At this share of D, a turn takes about 100. */
#define DEFAULT_OF_REACH 1e-3
/* Of the extent, as for Thiessen areas. A long reach must not blur the borders on land. */
#define DEFAULT_OF_EXTENT 1e-6
/* Of the largest coordinate that the areas may have. Their share of less would be rounding. */
#define LEAST_TOLERANCE (VF_FINE_TOLERANCE / 3)

double vf_extended_tolerance(const vf_settings *settings, vf_box extent) {
    double unit = settings->metric == VF_METRIC_SPHERE ? VF_DEGREE * VF_EARTH_RADIUS : 1;
    return vf_min(DEFAULT_OF_REACH * settings->extend,
                  DEFAULT_OF_EXTENT * vf_box_size(extent) * unit);
}

static bool check_tolerance(vf_run *run, const vf_source *source, const vf_settings *settings) {
    double least = LEAST_TOLERANCE * (settings->metric == VF_METRIC_SPHERE
                                          ? VF_PI * VF_EARTH_RADIUS
                                          : source->largest_coordinate + 2 * settings->extend);
    return settings->tolerance >= least ||
           vf_fail(run, VOROFIT_ERROR_INPUT,
                   "a tolerance of %g is too fine to extend these polygons by %g; give --tolerance "
                   "%g or more",
                   settings->tolerance, settings->extend, vf_rounded_up(least, 1));
}

/* The areas come by feature. One whose ground all lies under others has none, and so no parts. */
static void take_areas(vf_run *run, vf_thiessen *areas, vorofit_shapes *shapes) {
    vf_id_list hidden = {0};
    size_t *first_part = (size_t *)shapes->feature_offsets;
    for (size_t f = 0, area = 0; f <= shapes->feature_count; f++) {
        bool has_area = area < areas->owners.count && (size_t)areas->owners.at[area].feature == f;
        if (!has_area && f < shapes->feature_count && first_part[f] < first_part[f + 1])
            vf_id_list_add(&hidden, vf_shapes_id(shapes, f));
        first_part[f] = areas->first_part.at[area];
        area += has_area;
    }
    vf_id_list_announce(run, &hidden, "skipped", "whose ground --overlap gives to others");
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
    vf_source_drop_shown(source);
    vf_keep_on_map(settings, source);
    if (vf_thiessen_verified(run, (vf_thiessen_task){.features = &source->shapes}, &own, &areas,
                             &seconds)) {
        take_areas(run, &areas, &source->shapes);
        source->unextended_edges = source->edge_count;
        source->edge_count = vf_distinct_edges(run, &source->shapes);
        source->largest_coordinate = vf_box_magnitude(vf_shapes_box(&source->shapes));
        vf_begin_stage(run, "graph");
    }
    vf_thiessen_free(&areas);
    return !vf_failed(run);
}

bool vf_resolve_and_extend(vf_run *run, vf_source *source, vf_settings *settings) {
    bool is_default = settings->tolerance == 0;
    if (!vf_resolve_tolerance(run, source, settings))
        return false;
    if (settings->extend == 0)
        return true;
    if (is_default)
        settings->tolerance = vf_max(
            settings->tolerance, vf_extended_tolerance(settings, vf_shapes_box(&source->shapes)));
    return check_tolerance(run, source, settings) && extend(run, source, settings);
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

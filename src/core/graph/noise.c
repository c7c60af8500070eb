/* A layer's noise: the width of the hair-thin gaps between neighbours that were meant to touch. */
#include "core/graph/graph.h"

#include "core/base/select.h"
#include "core/graph/linework/label.h"
#include "core/model/tolerance.h"

#define SLENDERNESS 300   /* a gap that is fewer times as long as it is wide may be a street */
#define LINKS_PER_GAP 200 /* gaps that are rarer are no noise */
/* Of the gaps are no wider than the usual one: a few wide ones cannot set it. */
#define USUAL_SHARE 0.9
#define OUTLIER 2 /* times the usual gap */
/* Of the links' lengths: odd, and enough for a median within a few ranks in 100. */
#define SAMPLES 1001

static double median_length(const vf_linework *linework) {
    double length[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++) {
        const vf_link *link = &linework->links.at[i * linework->links.count / SAMPLES];
        length[i] = vf_squared_gap(linework->points.at[link->from], linework->points.at[link->to]);
    }
    return sqrt(vf_select_number(length, SAMPLES, SAMPLES / 2));
}

/* The widest gap that is no outlier, or 0 if few are wider than `closed`. */
static bool measure_gaps(vf_run *run, vf_linework *linework, double closed, double *widest) {
    vf_near_misses misses = {0};
    bool ok =
        vf_linework_near_misses(run, linework, median_length(linework) / SLENDERNESS, &misses);
    double *gap = ok ? VF_NEW(run, double, misses.count) : NULL;
    size_t count = 0;
    for (size_t i = 0; gap && i < misses.count; i++) {
        const vf_near_miss *miss = &misses.at[i];
        if ((linework->lines || miss->label == VF_NO_FEATURE) && miss->gap > closed &&
            miss->length >= SLENDERNESS * miss->gap)
            gap[count++] = miss->gap;
    }
    if (count > 0 && count * LINKS_PER_GAP >= linework->links.count) {
        double usual = vf_select_number(gap, count, (size_t)(USUAL_SHARE * (double)count));
        for (size_t i = 0; i < count; i++)
            if (gap[i] <= OUTLIER * usual)
                *widest = vf_max(*widest, gap[i]);
    }
    free(misses.at);
    free(gap);
    return !vf_failed(run);
}

/* On the sphere it measures in degrees, none of which is longer than at the equator. */
bool vf_tolerance_for_noise(vf_run *run, const vf_source *source, const vf_settings *settings,
                            double *tolerance) {
    double unit = settings->metric == VF_METRIC_SPHERE ? VF_EARTH_RADIUS * VF_PI / 180 : 1;
    double fine = vf_default_tolerance(source, VF_METRIC_PLANE), widest = 0;
    *tolerance = vf_default_tolerance(source, settings->metric);
    double closed =
        settings->metric == VF_METRIC_SPHERE ? *tolerance / unit : 2 * VF_HAIRLINE_BUDGET * fine;
    vf_snap_rules snap = {VF_SNAP_REACH * fine, VF_SNAP_BUDGET * fine, settings, NULL};
    vf_label_rules label = {&source->shapes, settings, NULL, 0};
    vf_linework linework;
    bool ok = vf_linework_load(run, source, &linework) && vf_linework_node(run, &linework, &snap) &&
              vf_linework_label(run, &linework, &label) &&
              (linework.links.count == 0 || measure_gaps(run, &linework, closed, &widest));
    vf_linework_free(&linework);
    if (widest > 0)
        *tolerance = vf_rounded_up(VF_NOISE_FACTOR * widest * unit, 2);
    return ok;
}

bool vf_resolve_tolerance(vf_run *run, const vf_source *source, vf_settings *settings) {
    double plain = vf_default_tolerance(source, settings->metric), wide = plain;
    if (settings->closes_noise && !vf_tolerance_for_noise(run, source, settings, &wide))
        return false;
    if (settings->tolerance == 0 || wide > plain)
        settings->tolerance = vf_max(wide, settings->following.tolerance);
    return true;
}

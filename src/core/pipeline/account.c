/* The account of a finished fit: kept points, old sites and slivers. */
#include "core/pipeline/trial.h"

#include "core/base/id_list.h"
#include "core/diagram/diagram.h"
#include "core/geom/point_table.h"
#include "core/graph/graph.h"
#include "core/model/tolerance.h"

/* Slivers are worth a word if closing them would save this share of the sites, ... */
#define LARGEST_SHARE 0.25
/* ... in a fit that is not tiny, and has more sites than clean layers take: about a pair for each
 * edge. */
#define FEW_SITES 100
#define FEW_PER_EDGE 2.5 /* a pair, and some to spare */
#define FEW_PER_POINT 10 /* scattered kept points take up to about eight each */

/* Of max_distance: a little less than --robust takes. */
#define FILL_GAP 0.99

/* ---- Roles and kept points ---- */

/* Old sites come without their roles. But fill is put only where no site is within max_distance,
 * and a guard has others much nearer. */
static bool find_old_fill(vf_run *run, const vf_settings *settings, vf_sites *sites) {
    double gap = FILL_GAP * settings->max_distance / vf_metric_unit(settings->metric);
    double chord = settings->metric == VF_METRIC_SPHERE ? 2 * sin(vf_min(gap, VF_PI) / 2) : gap;
    vf_diagram d;
    bool ok = vf_diagram_build(run, settings->metric, sites->xy, sites->count, &d);
    for (int32_t cell = 0; ok && cell < d.count; cell++) {
        size_t site = (size_t)d.site[cell];
        bool is_fill = sites->origin[site] >= 0 && sites->feature[site] != VF_NO_FEATURE;
        for (int32_t side = d.first[cell]; is_fill && side < d.first[cell + 1]; side++)
            is_fill = d.ring[side] == VF_OPEN || vf_length3(vf_gap(&d, cell, d.ring[side])) > chord;
        if (is_fill && !vf_site_is_fixed(sites, site))
            sites->origin[site] = VF_FILL_SITE;
    }
    vf_diagram_free(&d);
    return ok;
}

/* By its coordinates, since a reused site may stand on a point that today's graph has no room for.
 */
static vorofit_role role_of(const vorofit_result *result, size_t site) {
    const vf_sites *sites = &result->fit.sites;
    int32_t point = result->site_point ? result->site_point[site] : VF_NO_POINT;
    if (point != VF_NO_POINT && vf_same_point(sites->xy[site], result->source.points.xy[point]))
        return VOROFIT_ROLE_KEPT;
    return vf_site_origin(sites, site) == VF_FILL_SITE ? VOROFIT_ROLE_FILL : VOROFIT_ROLE_GUARD;
}

bool vf_find_roles(vf_run *run, vorofit_result *result) {
    vf_sites *sites = &result->fit.sites;
    if (result->reuse.kept > 0 && result->settings.max_distance > 0 &&
        !find_old_fill(run, &result->settings, sites))
        return false;
    result->site_role = VF_NEW(run, uint8_t, sites->count);
    for (size_t i = 0; result->site_role && i < sites->count; i++)
        result->site_role[i] = (uint8_t)role_of(result, i);
    return result->site_role != NULL;
}

static void announce(vf_run *run, vf_id_list *list, const char *before, const char *after) {
    if (list->count > 0)
        vf_notice(run, "%s%lld of the points to keep%s: FID %s", before, (long long)list->count,
                  after, vf_names_finish(list));
}

static bool count_points(vf_run *run, const vf_areas *areas, vorofit_result *result) {
    const vf_kept_points *points = &result->source.points;
    const vf_sites *sites = &result->fit.sites;
    bool *is_site = VF_NEW(run, bool, points->count);
    if (!is_site)
        return false;
    for (size_t i = 0; i < sites->count; i++)
        if (result->site_role[i] == VOROFIT_ROLE_KEPT)
            is_site[result->site_point[i]] = true;
    vf_id_list no_place = {0}, outside = {0}, repeated = {0}, too_near = {0}, away = {0};
    for (size_t p = 0; p < points->count; p++) {
        int32_t home = areas->home[p];
        if (is_site[p])
            result->points.kept++;
        else if (vf_point_key(&result->source.matches, p) == VF_UNMATCHED)
            result->points.unmatched++;
        else
            vf_id_list_add(!isfinite(points->xy[p].x + points->xy[p].y) ? &no_place
                           : home == VF_HOME_OUTSIDE                    ? &outside
                           : home == VF_HOME_REPEAT                     ? &repeated
                           : areas->is_away[p]                          ? &away
                                                                        : &too_near,
                           vf_kept_point_id(points, p));
    }
    free(is_site);
    result->points.no_place = no_place.count;
    result->points.outside = outside.count;
    result->points.repeated = repeated.count;
    result->points.too_near = too_near.count;
    result->points.away = away.count;
    announce(run, &no_place, "skipped ",
             ", for being no single point with a place in the fit's CRS");
    announce(run, &outside, "skipped ", ", for lying in no polygon");
    announce(run, &repeated, "skipped ", ", for repeating an earlier one");
    announce(run, &away, "only an area, and no site, for ",
             ", outside the polygons that they match");
    announce(run, &too_near, "only an area, and no site, for ",
             result->source.lines ? ", too near a border or a line" : ", too near a border");
    return true;
}

/* ---- Old sites ---- */

/* By their coordinates, since an old site may have come back as a kept point or as fill. */
static bool count_reused(vf_run *run, const vf_old_sites *old, vorofit_result *result) {
    const vf_sites *sites = &result->fit.sites;
    vf_reuse *reuse = &result->reuse;
    vf_point_table table;
    if (!vf_point_table_init(run, old->count, &table))
        return false;
    reuse->old_site = VF_NEW(run, int64_t, sites->count);
    reuse->given = (int64_t)old->count;
    for (size_t i = 0; reuse->old_site && i < old->count; i++) {
        vf_lookup lookup = vf_point_table_find(&table, old->xy, old->xy[i]);
        if (lookup.item < 0)
            vf_lookup_put(&lookup, (int32_t)i);
    }
    for (size_t i = 0; reuse->old_site && i < sites->count; i++) {
        reuse->old_site[i] = vf_point_table_find(&table, old->xy, sites->xy[i]).item;
        reuse->kept += reuse->old_site[i] >= 0;
    }
    free(table.slot);
    return reuse->old_site != NULL;
}

/* ---- Slivers ---- */

static bool announce_slivers(vf_run *run, const vorofit_result *result) {
    const vf_settings *settings = &result->settings;
    const vf_crowding *crowding = &result->fit.crowding;
    double few = vf_max(FEW_SITES, FEW_PER_EDGE * (double)result->source.edge_count) +
                 FEW_PER_POINT * (double)result->source.points.count,
           closing;
    if (crowding->share <= LARGEST_SHARE || (double)result->fit.sites.count < few ||
        settings->method != VF_METHOD_COMPACT || settings->max_distance > 0 || settings->robust)
        return true;
    if (crowding->is_divide) {
        vf_notice(run,
                  "the narrow areas of points in a row take %.0f%% of the sites, most of all near "
                  "(%.10g, %.10g); --tolerance %g would save many of them, and 'vorofit thiessen' "
                  "makes the areas without any sites",
                  100 * crowding->share, crowding->where.x, crowding->where.y,
                  vf_rounded_up(2 * vf_max(crowding->width, settings->tolerance), 1));
        return true;
    }
    if (!vf_tolerance_for_noise(run, &result->source, settings, &closing))
        return false;
    bool is_noise = closing > settings->tolerance;
    if (!is_noise)
        closing = vf_rounded_up(2 * vf_max(crowding->width, settings->tolerance), 1);
    vf_notice(
        run,
        "%s take %.0f%% of the sites, most of all near (%.10g, %.10g); --tolerance %g%s would "
        "close %s",
        is_noise ? "slivers between neighbours" : "slivers or a fan of edges",
        100 * crowding->share, crowding->where.x, crowding->where.y, closing,
        is_noise ? ", which --tolerance auto finds," : "", is_noise ? "them" : "most of them");
    return true;
}

/* With old sites, thinning is missed only if some were added. */
static bool announce_thinning(const vf_trial *t, vorofit_result *result) {
    vf_settings *settings = &result->settings;
    return (size_t)result->reuse.kept == result->fit.sites.count ||
           vf_admit(t->run,
                    t->inputs | vf_option_traits(settings) | vf_thinning_trait(settings, t->source),
                    settings);
}

bool vf_give_account(const vf_trial *t, vorofit_result *result) {
    vf_run *run = t->run;
    return announce_slivers(run, result) && (!t->old.xy || count_reused(run, &t->old, result)) &&
           (!vf_source_has_extras(t->source) || vf_find_roles(run, result)) &&
           (!t->source->points.xy || count_points(run, &t->areas, result)) &&
           announce_thinning(t, result);
}

#include "core/pipeline/extras.h"

#include "core/base/id_list.h"

bool vf_extras_suit_settings(vf_run *run, const vf_source *source, vf_settings *settings) {
    if (!vf_source_has_extras(source))
        return true;
    bool has_points = source->points.xy != NULL;
    if (settings->convexify == VF_CHOICE_YES)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "%s does not go with --convexify; leave that out",
                       has_points ? "--keep-points" : "--lines");
    settings->convexify = VF_CHOICE_NO;
    if (has_points && vf_method_is_paper(settings->method))
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "the paper's methods cannot keep points; use --method compact or sentinel");
    return !has_points || !settings->robust ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                   "--robust moves sites, and --keep-points must not; leave one of them out");
}

bool vf_extras_track_origins(vf_run *run, vorofit_result *result) {
    vf_sites *sites = &result->fit.sites;
    if (sites->origin || !vf_source_has_extras(&result->source))
        return true;
    sites->origin = VF_NEW(run, int32_t, sites->count);
    for (size_t i = 0; sites->origin && i < sites->count; i++)
        sites->origin[i] = VF_GUARD_SITE;
    return sites->origin != NULL;
}

bool vf_extras_find_site_points(vf_run *run, vorofit_result *result) {
    const vf_sites *sites = &result->fit.sites;
    const vf_areas *areas = &result->areas;
    if (!result->source.points.xy)
        return true;
    free(result->site_point);
    result->site_point = VF_NEW(run, int32_t, sites->count);
    for (size_t i = 0; result->site_point && i < sites->count; i++) {
        int32_t origin = vf_site_origin(sites, i);
        result->site_point[i] = origin >= 0 && (size_t)origin < areas->fixed_count
                                    ? areas->fixed_point[origin]
                                    : areas->face_point[sites->cell[i]];
    }
    return result->site_point != NULL;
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

static bool find_roles(vf_run *run, vorofit_result *result) {
    const vf_sites *sites = &result->fit.sites;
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

static bool count_points(vf_run *run, vorofit_result *result) {
    const vf_kept_points *points = &result->source.points;
    const vf_sites *sites = &result->fit.sites;
    bool *is_site = VF_NEW(run, bool, points->count);
    if (!is_site)
        return false;
    for (size_t i = 0; i < sites->count; i++)
        if (result->site_role[i] == VOROFIT_ROLE_KEPT)
            is_site[result->site_point[i]] = true;
    vf_id_list no_place = {0}, outside = {0}, repeated = {0}, too_near = {0};
    for (size_t p = 0; p < points->count; p++) {
        int32_t home = result->areas.home[p];
        if (is_site[p])
            result->points.kept++;
        else
            vf_id_list_add(!isfinite(points->xy[p].x + points->xy[p].y) ? &no_place
                           : home == VF_HOME_OUTSIDE                    ? &outside
                           : home == VF_HOME_REPEAT                     ? &repeated
                                                                        : &too_near,
                           vf_kept_point_id(points, p));
    }
    free(is_site);
    result->points.no_place = no_place.count;
    result->points.outside = outside.count;
    result->points.repeated = repeated.count;
    result->points.too_near = too_near.count;
    announce(run, &no_place, "skipped ",
             ", for being no single point with a place in the fit's CRS");
    announce(run, &outside, "skipped ", ", for lying in no polygon");
    announce(run, &repeated, "skipped ", ", for repeating an earlier one");
    announce(run, &too_near, "only an area, and no site, for ",
             result->source.lines ? ", too near a border or a line" : ", too near a border");
    return true;
}

bool vf_extras_account(vf_run *run, vorofit_result *result) {
    return !vf_source_has_extras(&result->source) ||
           (find_roles(run, result) && (!result->source.points.xy || count_points(run, result)));
}

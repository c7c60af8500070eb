#include "core/pipeline/thiessen_run.h"

#include <stdio.h>

#include "core/base/id_list.h"
#include "core/geom/fold.h"
#include "core/graph/repair/source.h"

/* WGS 84, on which areas in degrees are measured. */
#define POLAR_RADIUS 6356752.314245179
#define ECCENTRICITY 0.08181919084262149 /* likewise */
#define DEGREES_PER_PIECE 2 /* of latitude, over which Gauss's rule is right to rounding */

/* ---- The sources ---- */

static bool add_point(vf_run *run, const vf_settings *settings, long long id, vf_vec2 p,
                      vf_rings *rings) {
    if (settings->metric == VF_METRIC_SPHERE
            ? fabs(p.x) > VF_FARTHEST_LONGITUDE || fabs(p.y) > 90 + VF_DEGREES_OF_GRACE
            : vf_max(fabs(p.x), fabs(p.y)) > VF_LARGEST_COORDINATE)
        return vf_fail(run, VOROFIT_ERROR_INPUT, "feature %lld is at (%.15g, %.15g), which is %s",
                       id, p.x, p.y,
                       settings->metric == VF_METRIC_SPHERE
                           ? "no longitude and latitude; name the layer's CRS with -s_srs"
                           : "too far out; repair it, or leave it out with -where");
    if (settings->metric == VF_METRIC_SPHERE && fabs(p.x) > 180)
        p.x = vf_longitude_near(p.x, 0);
    return vf_rings_add(run, rings, p) && VF_PUSH(run, rings->ring_offsets, rings->xy.count);
}

/* Each point becomes a line of one vertex. */
static bool copy_points(vf_run *run, const vorofit_shapes *points, vorofit_result *result) {
    size_t count = points->feature_count, *offsets = VF_NEW(run, size_t, count + 1);
    int64_t *ids = VF_NEW(run, int64_t, count);
    vf_rings rings;
    vf_id_list skipped = {0};
    bool ok = vf_rings_init(run, &rings) && offsets && ids;
    for (size_t f = 0; ok && f < count; f++) {
        size_t first = points->feature_offsets ? points->feature_offsets[f] : f;
        size_t end = points->feature_offsets ? points->feature_offsets[f + 1] : f + 1;
        ids[f] = vf_shapes_id(points, f);
        ok = (first <= end && end <= VF_MAX_LINKS && (points->xy || first == end)) ||
             vf_fail(run, VOROFIT_ERROR_ARGUMENT, "the points of feature %zu are not in xy", f);
        for (size_t i = first; ok && i < end; i++) {
            vf_vec2 p = ((const vf_vec2 *)points->xy)[i];
            ok = !isfinite(p.x) || !isfinite(p.y) ||
                 add_point(run, &result->settings, ids[f], p, &rings);
        }
        if ((offsets[f + 1] = rings.xy.count) == offsets[f])
            vf_id_list_add(&skipped, ids[f]);
    }
    result->repairs.count[VF_REPAIR_NOT_FINITE] = skipped.count;
    vf_id_list_announce(run, &skipped, "skipped", "with no place");
    result->source.shapes = (vorofit_shapes){
        count, offsets, NULL, rings.ring_offsets.at, (const double *)rings.xy.at, ids};
    free(rings.part_offsets.at);
    return ok;
}

void vf_keep_on_map(const vf_settings *settings, vf_source *source) {
    vf_vec2 *xy = (vf_vec2 *)source->shapes.xy;
    size_t count = settings->metric == VF_METRIC_SPHERE ? vf_point_count(&source->shapes) : 0;
    for (size_t i = 0; i < count; i++)
        xy[i] = (vf_vec2){vf_clamp(xy[i].x, -180, 180), vf_clamp(xy[i].y, -90, 90)};
}

static bool copy_features(vf_run *run, const vorofit_shapes *features, vorofit_thiessen *made) {
    vorofit_result *result = made->result;
    made->are_points = !features->part_offsets && !features->ring_offsets;
    if (!(made->are_points ? copy_points(run, features, result)
                           : vf_source_build_part(run, features, &result->settings, &result->source,
                                                  &result->repairs)))
        return false;
    vf_keep_on_map(&result->settings, &result->source);
    return vf_point_count(&result->source.shapes) > 0 ||
           vf_fail(run, VOROFIT_ERROR_INPUT,
                   "there are no features: no point has a place, no line any length and no polygon "
                   "any area");
}

static bool copy_zones(vf_run *run, const vorofit_shapes *zones, vorofit_thiessen *made) {
    vorofit_result *result = made->result;
    if (!vf_shapes_are_polygons(zones))
        return vf_fail(run, VOROFIT_ERROR_INPUT, "the zones must be polygons");
    if (!vf_source_build_part(run, zones, &result->settings, &made->zones, &result->repairs))
        return false;
    vf_keep_on_map(&result->settings, &made->zones);
    return made->zones.edge_count > 0 || vf_fail(run, VOROFIT_ERROR_INPUT, "no zone has any area");
}

static bool check_request(vf_run *run, const vf_thiessen_request *request,
                          const vf_settings *settings) {
    if (request->is_inside && !request->zones)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "--inside needs zones for the features to be in; give those too");
    return !settings->closes_noise ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                   "--tolerance auto closes gaps for a fit, and areas have none; give a length, or "
                   "leave it out");
}

vorofit_thiessen *vf_thiessen_begin(vf_run *run, const vf_thiessen_request *request,
                                    const vf_settings *settings) {
    vorofit_thiessen *made = VF_NEW(run, struct vorofit_thiessen, 1);
    double start = vf_now();
    vf_begin_stage(run, "graph");
    if (made && (made->result = VF_NEW(run, vorofit_result, 1)) != NULL) {
        made->result->settings = *settings;
        made->result->thiessen = &made->figures;
        if (check_request(run, request, settings) && copy_features(run, request->features, made) &&
            (!request->zones || copy_zones(run, request->zones, made))) {
            made->result->seconds.graph = vf_now() - start;
            return made;
        }
    }
    vorofit_thiessen_destroy(made);
    return NULL;
}

/* ---- The account ---- */

/* Of the ellipsoid between the equator and a latitude, for each radian of longitude. */
static double area_up_to(double latitude) {
    double s = ECCENTRICITY * sin(latitude * VF_DEGREE);
    return POLAR_RADIUS * POLAR_RADIUS / (2 * ECCENTRICITY) * (s / (1 - s * s) + atanh(s));
}

static double mean_area_up_to(double from, double to) {
    int pieces = 1 + (int)(fabs(to - from) / DEGREES_PER_PIECE);
    double step = (to - from) / pieces, aside = sqrt(0.15) * step, sum = 0;
    for (int i = 0; i < pieces; i++) {
        double middle = from + (i + 0.5) * step;
        sum +=
            8 * area_up_to(middle) + 5 * (area_up_to(middle - aside) + area_up_to(middle + aside));
    }
    return sum / (18 * pieces);
}

static double area_of(const vorofit_shapes *shapes, size_t feature, bool in_degrees) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    double area = 0;
    for (size_t r = vf_first_ring(shapes, feature); r < vf_first_ring(shapes, feature + 1); r++) {
        size_t first = shapes->ring_offsets[r];
        double base = in_degrees ? area_up_to(xy[first].y) : xy[first].y;
        for (size_t i = first; i + 1 < shapes->ring_offsets[r + 1]; i++)
            area += (xy[i].x - xy[i + 1].x) *
                    (in_degrees ? (mean_area_up_to(xy[i].y, xy[i + 1].y) - base) * VF_DEGREE
                                : ((xy[i].y - base) + (xy[i + 1].y - base)) / 2);
    }
    return vf_max(area, 0);
}

static bool measure(vf_run *run, const vf_thiessen_request *request, vorofit_thiessen *made) {
    size_t count = made->areas.owners.count;
    const vf_pair *owner = made->areas.owners.at;
    bool in_degrees = request->in_degrees || made->result->settings.metric == VF_METRIC_SPHERE;
    made->shapes = vf_thiessen_shapes(&made->areas);
    made->feature = VF_NEW(run, int32_t, count);
    made->zone = VF_NEW(run, int32_t, count);
    made->area = VF_NEW(run, double, count);
    made->share = VF_NEW(run, double, count);
    for (size_t first = 0, end = 0; first < count && !vf_failed(run); first = end) {
        double whole = 0;
        for (; end < count && owner[end].zone == owner[first].zone && vf_poll_at(run, end); end++)
            whole += made->area[end] = area_of(&made->shapes, end, in_degrees);
        for (size_t i = first; i < end; i++) {
            made->feature[i] = owner[i].feature;
            made->zone[i] = request->zones ? owner[i].zone : -1;
            made->share[i] = whole > 0 ? made->area[i] / whole : 1 / (double)(end - first);
            made->figures.null_areas += owner[i].feature < 0;
        }
        made->figures.area += whole;
    }
    made->figures.zones = (int64_t)made->zones.shapes.feature_count;
    made->figures.areas = (int64_t)count;
    made->figures.vertices = (int64_t)vf_point_count(&made->shapes);
    return !vf_failed(run);
}

static bool name_hidden(vf_run *run, vorofit_thiessen *made) {
    const vorofit_shapes *features = &made->result->source.shapes;
    vf_names names = {0};
    for (size_t f = 0; f < features->feature_count; f++) {
        int32_t other = made->areas.hidden_by[f];
        if (other < 0)
            continue;
        char name[64];
        (void)snprintf(name, sizeof name, made->are_points ? "%lld (at %lld)" : "%lld",
                       vf_shapes_id(features, f), vf_shapes_id(features, (size_t)other));
        vf_names_add(&names, name);
        if (!VF_PUSH(run, made->figures.hidden, vf_shapes_id(features, f)))
            return false;
    }
    if (names.count > 0)
        vf_notice(run, "%lld feature%s in the same place as %s, which gets that ground: FID %s",
                  (long long)names.count, names.count == 1 ? " lies" : "s lie",
                  vf_shapes_are_polygons(features) ? "another" : "an earlier one",
                  vf_names_finish(&names));
    return true;
}

static bool count_features(vf_run *run, vorofit_thiessen *made) {
    size_t count = made->result->source.shapes.feature_count;
    bool *has_area = VF_NEW(run, bool, count);
    for (size_t i = 0; has_area && i < made->areas.owners.count; i++)
        if (made->feature[i] >= 0)
            has_area[made->feature[i]] = true;
    for (size_t f = 0; has_area && f < count; f++)
        made->figures.features_without_area += !has_area[f];
    free(has_area);
    return has_area && name_hidden(run, made);
}

vorofit_thiessen *vf_thiessen_finish(vf_run *run, const vf_thiessen_request *request,
                                     vorofit_thiessen *made) {
    if (!made)
        return NULL;
    vorofit_result *result = made->result;
    vf_thiessen_task task = {&result->source.shapes, made->are_points,
                             request->zones ? &made->zones.shapes : NULL,
                             .is_inside = request->is_inside};
    double start = vf_now();
    if (vf_thiessen_verified(run, task, &result->settings, &made->areas, &result->seconds.verify) &&
        measure(run, request, made) && count_features(run, made)) {
        result->seconds.fit = vf_now() - start - result->seconds.verify;
        result->verdict.holds = true;
        return made;
    }
    vorofit_thiessen_destroy(made);
    return NULL;
}

void vorofit_thiessen_destroy(vorofit_thiessen *made) {
    if (!made)
        return;
    vorofit_result_destroy(made->result);
    vf_source_free(&made->zones);
    vf_thiessen_free(&made->areas);
    free(made->feature);
    free(made->zone);
    free(made->area);
    free(made->share);
    free(made->figures.hidden.at);
    free(made);
}

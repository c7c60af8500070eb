/* The step from linework in longitude and latitude to linework on the sphere. The source's edges
 * are straight in degrees, but borders of cells are great circles, so each link becomes short
 * arcs. */
#include "core/graph/node/node.h"

#include "core/base/random.h"

/* Parts of the tolerance. */
#define ARC_ERROR (1.0 / 20)
#define SEAM_REACH (1.0 / 4) /* a link this near the antimeridian must meet those beyond it */

/* Radians: 8 degrees, so that arcs stay under 10 when their ends move. */
#define LONGEST_PIECE 0.14
#define LANDMARK_TRIALS 48 /* random places; all fail only if links crowd the whole sphere */

/* An edge that is straight in degrees, traced over t from 0 to 1, has an acceleration along the
 * sphere of at most this, so it strays from its arc by an eighth of it. */
static double bend_of(vf_vec3 a, vf_vec3 b) {
    double lon = fabs(b.x - a.x) * VF_DEGREE, lat = fabs(b.y - a.y) * VF_DEGREE;
    double high = vf_min(vf_max(fabs(a.y), fabs(b.y)), 90) * VF_DEGREE;
    double low = a.y * b.y > 0 ? vf_min(vf_min(fabs(a.y), fabs(b.y)), 90) * VF_DEGREE : 0;
    double north = lon * lon * sin(2 * vf_clamp(VF_PI / 4, low, high)) / 2;
    double east = 2 * lon * lat * sin(high);
    return 1.01 * hypot(north, east);
}

static double piece_count(vf_vec3 a, vf_vec3 b, double tolerance) {
    double length = sqrt(vf_squared_gap(a, b)) * VF_DEGREE;
    return ceil(vf_max(length / LONGEST_PIECE, sqrt(bend_of(a, b) / (8 * ARC_ERROR * tolerance))));
}

/* Every longitude of a pole, and both sides of the antimeridian, give the same bits. */
static vf_vec3 point_to_sphere(vf_vec3 degrees) {
    if (fabs(degrees.y) >= 90)
        return (vf_vec3){0, 0, degrees.y > 0 ? 1 : -1};
    return vf_from_lonlat((vf_vec2){degrees.x == -180 ? 180 : degrees.x, degrees.y});
}

static double antimeridian_offset(vf_vec3 degrees) {
    return fabs(fabs(degrees.x) - 180);
}

/* Moves the links that run beside the antimeridian onto it. No degree is longer than at the
 * equator. */
static bool pull_to_antimeridian(vf_run *run, vf_linework *linework, double tolerance) {
    double *shift = VF_NEW(run, double, linework->points.count);
    if (!shift)
        return false;
    vf_vec3 *at = linework->points.at;
    for (size_t i = 0; i < linework->links.count; i++) {
        const vf_link *link = &linework->links.at[i];
        double from = antimeridian_offset(at[link->from]) * VF_DEGREE,
               to = antimeridian_offset(at[link->to]) * VF_DEGREE;
        if (vf_max(from, to) < SEAM_REACH * tolerance) {
            shift[link->from] = from;
            shift[link->to] = to;
        }
    }
    for (size_t i = 0; i < linework->links.count; i++) {
        vf_link *link = &linework->links.at[i];
        link->spent = link->spent * VF_DEGREE + vf_max(shift[link->from], shift[link->to]);
    }
    for (size_t p = 0; p < linework->points.count; p++)
        if (shift[p] > 0)
            at[p].x = copysign(180, at[p].x);
    free(shift);
    return true;
}

static bool link_to_sphere(vf_run *run, const vf_linework *flat, vf_link link, double tolerance,
                           vf_linework *round) {
    vf_vec3 a = flat->points.at[link.from], b = flat->points.at[link.to];
    double pieces = vf_max(piece_count(a, b, tolerance), 1);
    int32_t end = link.to;
    link.spent += bend_of(a, b) / (8 * pieces * pieces);
    link.dirty = true;
    for (int32_t i = 1; i < (int32_t)pieces; i++) {
        link.to = (int32_t)round->points.count;
        vf_vec3 cut = point_to_sphere(vf_surface_between(&flat->surface, a, b, i / pieces));
        if (!vf_poll_at(run, round->links.count) || !VF_PUSH(run, round->points, cut) ||
            !VF_PUSH(run, round->links, link))
            return false;
        link.from = link.to;
    }
    link.to = end;
    return VF_PUSH(run, round->links, link);
}

static bool links_to_sphere(vf_run *run, const vf_linework *flat, const vf_settings *settings,
                            double tolerance, vf_linework *round) {
    double total = 0;
    for (size_t i = 0; i < flat->links.count; i++)
        total += piece_count(flat->points.at[flat->links.at[i].from],
                             flat->points.at[flat->links.at[i].to], tolerance);
    /* Simplification leaves about a fifth of the pieces. */
    if (total > vf_min(5 * (double)settings->max_edges, VF_MAX_LINKS))
        return vf_fail(run, VOROFIT_ERROR_LIMIT,
                       "following the edges on the sphere within %g m takes about %.0f arcs; give "
                       "a larger --tolerance or raise --max-edges",
                       settings->tolerance, total / 5);
    for (size_t p = 0; p < flat->points.count; p++)
        if (!vf_poll_at(run, p) ||
            !VF_PUSH(run, round->points, point_to_sphere(flat->points.at[p])))
            return false;
    for (size_t i = 0; i < flat->links.count; i++)
        if (!vf_poll_at(run, i) || !link_to_sphere(run, flat, flat->links.at[i], tolerance, round))
            return false;
    return true;
}

/* Finds the label of a place by adding up the changes of label along the ray from it to the
 * east. */
static int32_t label_at(const vf_linework *flat, vf_vec2 place) {
    int64_t sum = VF_NO_FEATURE;
    for (size_t i = 0; i < flat->links.count; i++) {
        const vf_link *link = &flat->links.at[i];
        vf_vec2 a = vf_surface_xy(&flat->surface, flat->points.at[link->from]);
        vf_vec2 b = vf_surface_xy(&flat->surface, flat->points.at[link->to]);
        sum += vf_ray_crossing(a, b, place) * ((int64_t)link->left - link->right);
    }
    return (int32_t)sum;
}

static double room_around(const vf_linework *round, vf_vec3 p, double at_least) {
    double room = 1;
    for (size_t i = 0; room > at_least && i < round->links.count; i++)
        room = vf_min(room, vf_surface_distance(&round->surface, p,
                                                round->points.at[round->links.at[i].from],
                                                round->points.at[round->links.at[i].to]));
    return room;
}

static bool place_landmark(vf_run *run, const vf_linework *flat, vf_linework *round,
                           double *tolerance) {
    vf_random random = {0};
    double best = -1;
    vf_vec2 place = {0, 0};
    for (int trial = 0; trial < LANDMARK_TRIALS && best < 1.25 * *tolerance; trial++) {
        vf_vec2 tried;
        tried.x = 358 * vf_random_unit(&random) - 179;
        tried.y = 170 * vf_random_unit(&random) - 85;
        double room = room_around(round, vf_from_lonlat(tried), best);
        if (room > best) {
            best = room;
            place = tried;
        }
        if (!vf_poll(run))
            return false;
    }
    *tolerance = vf_min(*tolerance, best / 1.25);
    round->landmark = vf_from_lonlat(place);
    round->landmark_label = label_at(flat, place);
    return true;
}

/* Shadows are cast along the layer's mean direction, where they are least squeezed. */
static void choose_view(vf_linework *round) {
    vf_vec3 sum = {0, 0, 0};
    for (size_t p = 0; p < round->points.count; p++)
        sum = vf_add3(sum, round->points.at[p]);
    round->surface.view = vf_chart_at(
        &round->surface, vf_length3(sum) > 0.1 ? vf_unit3(sum) : (vf_vec3){0.48, 0.6, 0.64});
}

bool vf_linework_to_sphere(vf_run *run, vf_linework *linework, const vf_settings *settings,
                           double *tolerance) {
    assert(!linework->surface.sphere);
    vf_linework round = {.surface.sphere = true,
                         .lines = linework->lines,
                         .has_extra_lines = linework->has_extra_lines};
    bool ok = pull_to_antimeridian(run, linework, *tolerance) &&
              links_to_sphere(run, linework, settings, *tolerance, &round) &&
              place_landmark(run, linework, &round, tolerance);
    choose_view(&round);
    vf_linework_free(linework);
    *linework = round;
    return ok;
}

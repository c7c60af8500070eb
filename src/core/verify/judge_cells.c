/* A region of one label that strays from its polygon does so with its rim, unless it swallows a
 * hole whole. So every ridge between two labels is measured against both. */
#include "core/diagram/ridge.h"
#include "core/verify/judge.h"

/* Of T: how far a piece may bow from straight. It is less than the sphere's allowance on T. */
#define BOW 0.004

int32_t vf_judge_pieces(const vf_judge *judge, vf_vec2 a, vf_vec2 b) {
    if (judge->deviations.metric == VF_METRIC_PLANE)
        return 1;
    const double radian = VF_PI / 180;
    double lon = fabs(b.x - a.x) * radian, lat = fabs(b.y - a.y) * radian;
    double sine = sin(vf_min(90, vf_max(fabs(a.y), fabs(b.y))) * radian);
    double cosine = a.y * b.y > 0 ? fabs(cos(vf_min(fabs(a.y), fabs(b.y)) * radian)) : 1;
    /* Once the promise is broken, all that is left is to find the worst deviation. */
    double length = vf_max(judge->tolerance, judge->deviations.worst.deviation);
    double angle = vf_max(length, judge->deviations.noise / BOW) / VF_EARTH_RADIUS;
    double straight = sqrt(lon * sine * (2 * lat + cosine * lon) / (8 * BOW * angle));
    double even = vf_min(lat * sine / (BOW * cosine), 4 * lat / angle);
    return 1 + (int32_t)vf_min(vf_max(vf_max(straight, even), (lon + lat) / 0.05), 1e7);
}

typedef struct point {
    vf_vec3 place;
    vf_vec2 xy;
} point;

/* An arc stays within twice its chord of either end. */
static bool misses(const vf_box *window, vf_vec2 end, double chord) {
    return window && !vf_window_holds(VF_METRIC_SPHERE, *window, end) &&
           !vf_window_holds(VF_METRIC_SPHERE, vf_window_grown(VF_METRIC_SPHERE, *window, 2 * chord),
                            end);
}

static void judge_arc(vf_judge *j, int32_t one, int32_t other, point a, point b) {
    b.xy.x -= 360 * rint((b.xy.x - a.xy.x) / 360);
    double length = vf_length3(vf_sub3(b.place, a.place)) * VF_EARTH_RADIUS;
    if (misses(j->deviations.window, a.xy, length) ||
        misses(j->within ? &j->within->bounds : NULL, a.xy, length))
        return;
    if (length < BOW * j->tolerance + j->deviations.noise) {
        vf_measure_segment(&j->deviations, one, other, a.xy, a.xy);
    } else if (vf_judge_pieces(j, a.xy, b.xy) == 1) {
        vf_measure_segment(&j->deviations, one, other, a.xy, b.xy);
    } else if (length < 1e5 || vf_poll(j->run)) {
        vf_vec3 place = vf_unit3(vf_add3(a.place, b.place));
        point middle = {place, vf_to_lonlat(place)};
        judge_arc(j, one, other, a, middle);
        judge_arc(j, one, other, middle, b);
    }
}

void vf_judge_stretch(vf_judge *judge, int32_t one, int32_t other, vf_vec3 a, vf_vec3 b) {
    if (judge->deviations.metric == VF_METRIC_SPHERE)
        judge_arc(judge, one, other, (point){a, vf_to_lonlat(a)}, (point){b, vf_to_lonlat(b)});
    else
        vf_measure_segment(&judge->deviations, one, other, (vf_vec2){a.x, a.y},
                           (vf_vec2){b.x, b.y});
}

/* Where three sites are nearly in line, rounding them slides the tip of a needle-thin cell a
 * long way. The part where the third site is as near as rounding can tell is left out. */
static double sure_end(const vf_judge *j, const vf_ridge *ridge, int32_t cell, vf_ridge_end end,
                       double clipped, double sign) {
    double radius = vf_length3(vf_sub3(vf_ridge_point(ridge, clipped), j->diagram->point[cell]));
    return sign * vf_min(sign * clipped, sign * end.at - j->site_rounding * radius * end.doubt);
}

bool vf_judge_sure_ridge(const vf_judge *judge, int32_t cell, int32_t side, vf_ridge *ridge) {
    const vf_diagram *d = judge->diagram;
    *ridge = vf_ridge_of(d, cell, side);
    double from = ridge->from.at, to = ridge->to.at;
    if (d->metric == VF_METRIC_PLANE &&
        !vf_box_clip(judge->frame, vf_from_space(d->metric, ridge->middle),
                     vf_from_space(d->metric, ridge->along), &from, &to))
        return false;
    ridge->from.at = sure_end(judge, ridge, cell, ridge->from, from, -1);
    ridge->to.at = sure_end(judge, ridge, cell, ridge->to, to, 1);
    return ridge->from.at < ridge->to.at;
}

static void judge_side(vf_judge *j, int32_t cell, int32_t side) {
    const vf_diagram *d = j->diagram;
    vf_ridge ridge;
    if (!vf_judge_sure_ridge(j, cell, side, &ridge))
        return;
    double from = ridge.from.at, to = ridge.to.at;
    int arcs = d->metric == VF_METRIC_SPHERE ? 1 + (int)(to - from) : 1;
    for (int i = 0; i < arcs; i++)
        vf_judge_stretch(j, j->label[cell], j->label[d->ring[side]],
                         vf_ridge_point(&ridge, from + (to - from) * i / arcs),
                         vf_ridge_point(&ridge, to - (to - from) * (arcs - 1 - i) / arcs));
}

void vf_judge_cell(vf_judge *judge, int32_t cell) {
    const vf_diagram *d = judge->diagram;
    vf_measure_point(&judge->deviations, judge->label[cell], judge->site_xy[d->site[cell]]);
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        if (side % 1024 == 0 && !vf_poll(judge->run))
            break;
        if (d->ring[side] > cell && judge->label[d->ring[side]] != judge->label[cell])
            judge_side(judge, cell, side);
    }
}

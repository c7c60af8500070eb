/* A segment is judged in strides. From a location near enough to an edge, all is well while that
 * edge stays near; from one on the right side of the rim, until the rim is reached. */
#include "core/verify/deviation.h"

/* What is known of a ray: how far it is no worse than the worst, or else its deviation. */
typedef struct outlook {
    double clear; /* negative if the ray's own place is worse */
    double deviation;
    int32_t feature;
} outlook;

/* Strides end a hundredth beyond `allowed`, so that each gains ground, but hardly past the limit.
 */
static double stride_radius(const vf_deviations *deviations, double allowed) {
    double radius = allowed * 1.01;
    return (allowed <= deviations->limit ? vf_min(radius, deviations->limit * 1.0002) : radius) +
           deviations->noise;
}

static outlook look(const vf_deviations *deviations, const vf_ray *ray, int32_t polygon,
                    bool want_inside, double allowed) {
    const vf_outline *o = deviations->outline;
    /* Of a polygon that does not come near the window, all that is known is that it is too far. */
    if (o->root[polygon] < 0)
        return allowed < 2 * deviations->limit ? (outlook){-1, 2 * deviations->limit, polygon}
                                               : (outlook){.clear = ray->length};
    if (ray->length > 0) {
        vf_sighting near = vf_outline_nearest(o, polygon, ray, allowed);
        if (near.edge >= 0)
            return (outlook){.clear =
                                 vf_sighting_lasts(&near, ray, stride_radius(deviations, allowed))};
    }
    if (vf_outline_holds(o, polygon, ray->at) == want_inside)
        return (outlook){
            .clear = ray->length > 0 ? vf_outline_approach(o, polygon, ray, allowed / 2) : 0};
    vf_sighting near = vf_outline_nearest(o, polygon, ray, INFINITY);
    if (near.distance > allowed)
        return (outlook){-1, near.distance, polygon};
    return (outlook){.clear = vf_sighting_lasts(&near, ray, stride_radius(deviations, allowed))};
}

static outlook look_outside(const vf_deviations *deviations, vf_ray ray, double allowed) {
    outlook all = {.clear = ray.length};
    vf_outline_cursor cursor = {0};
    for (int32_t polygon; vf_outline_next_polygon(deviations->outline, &ray, &cursor, &polygon);) {
        outlook one = look(deviations, &ray, polygon, false, allowed);
        if (one.clear < 0 && (all.clear >= 0 || one.deviation > all.deviation))
            all = one;
        all.clear = vf_min(all.clear, one.clear);
        ray.length = vf_max(0, all.clear);
    }
    return all;
}

/* How far nothing is worse than the worst; negative if the ray's place has just become that. */
static double stride(vf_deviations *deviations, int32_t label, const vf_ray *ray) {
    double allowed = vf_max(deviations->worst.deviation, deviations->noise);
    outlook own = label < 0 ? look_outside(deviations, *ray, allowed)
                            : look(deviations, ray, label, true, allowed);
    if (own.clear >= 0)
        return own.clear;
    if (label >= 0 && deviations->least_depth > 0) {
        outlook out = look_outside(deviations, *ray, deviations->least_depth);
        if (out.clear >= 0)
            return out.clear;
    }
    deviations->worst = (vf_finding){own.deviation, ray->at, label, own.feature};
    return -1;
}

static vf_ray ray_at(vf_metric metric, vf_vec2 place) {
    return (vf_ray){.at = place, .scale = vf_scale_at(metric, place), .heading = {1, 0}};
}

bool vf_location_counts(const vf_deviations *deviations, vf_vec2 place) {
    return deviations->least_depth == 0 ||
           look_outside(deviations, ray_at(deviations->metric, place), deviations->least_depth)
                   .clear < 0;
}

void vf_measure_point(vf_deviations *deviations, int32_t label, vf_vec2 place) {
    if (deviations->window && !vf_window_holds(deviations->metric, *deviations->window, place))
        return;
    vf_ray ray = ray_at(deviations->metric, place);
    (void)stride(deviations, label, &ray);
}

static vf_ray ray_between(vf_metric metric, vf_vec2 a, vf_vec2 b) {
    vf_vec2 scale = vf_scale_at(metric, vf_scale(vf_add(a, b), 0.5));
    vf_vec2 span = {(b.x - a.x) * scale.x, (b.y - a.y) * scale.y};
    double length = vf_length(span);
    return (vf_ray){a, scale, length > 0 ? vf_scale(span, 1 / length) : (vf_vec2){1, 0}, length};
}

static void follow(vf_deviations *deviations, int32_t label, vf_ray ray, vf_vec2 b) {
    vf_vec2 a = ray.at;
    double length = ray.length, gone = 0;
    bool end_tried = false;
    do {
        double clear = stride(deviations, label, &ray);
        while (clear < 0) {
            /* The worst rises by only 1% at a time, so trying the far end saves many steps. */
            if (!end_tried)
                vf_measure_point(deviations, label, b);
            end_tried = true;
            clear = stride(deviations, label, &ray);
        }
        gone += vf_max(clear, deviations->noise);
        ray.at = vf_add(a, vf_scale(vf_sub(b, a), gone / vf_max(length, deviations->noise)));
        ray.length = length - gone;
    } while (gone < length);
}

static void measure_whole(vf_deviations *deviations, int32_t one, int32_t other, vf_vec2 a,
                          vf_vec2 b) {
    int32_t polygon = one > other ? one : other, rest = one > other ? other : one;
    vf_ray ray = ray_between(deviations->metric, a, b);
    if (one == other || deviations->outline->root[polygon] < 0) {
        follow(deviations, one, ray, b);
        if (other != one)
            follow(deviations, other, ray, b);
        return;
    }
    /* Nearly always, a border runs along one edge that has just these two labels. */
    vf_ray middle = ray;
    middle.at = vf_scale(vf_add(a, b), 0.5);
    double allowed = vf_max(deviations->worst.deviation, deviations->noise);
    vf_sighting near =
        vf_outline_near(deviations->outline, polygon, &middle, allowed, deviations->last_edge);
    deviations->last_edge = near.edge >= 0 ? near.edge : deviations->last_edge;
    bool along = near.edge >= 0 && vf_sighting_lasts(&near, &middle, allowed) >= ray.length / 2;
    middle.heading = vf_scale(ray.heading, -1);
    along = along && vf_sighting_lasts(&near, &middle, allowed) >= ray.length / 2;
    if (!along)
        follow(deviations, polygon, ray, b);
    if (!along || deviations->outline->right[near.edge] != rest)
        follow(deviations, rest, ray, b);
}

void vf_measure_segment(vf_deviations *deviations, int32_t one, int32_t other, vf_vec2 a,
                        vf_vec2 b) {
    const vf_box *window = deviations->window;
    if (!window || (vf_box_holds(*window, a) && vf_box_holds(*window, b))) {
        measure_whole(deviations, one, other, a, b);
        return;
    }
    vf_vec2 span = vf_sub(b, a);
    for (int turn = -deviations->outline->turns; turn <= deviations->outline->turns; turn++) {
        double from = 0, to = 1;
        if (vf_box_clip(*window, (vf_vec2){a.x + 360 * turn, a.y}, span, &from, &to))
            measure_whole(deviations, one, other, vf_add(a, vf_scale(span, from)),
                          vf_add(a, vf_scale(span, to)));
    }
}

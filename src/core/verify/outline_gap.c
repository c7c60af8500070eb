/* The way from a place to a polygon, however far. On the sphere the scale at one place will not do
 * for that, so boxes of longitude and latitude are halved until none can hold a nearer place. */
#include "core/verify/outline.h"

typedef struct hunt {
    vf_vec2 at;
    double best, precision; /* in metres */
} hunt;

static double haversine(double degrees) {
    double half = sin(degrees * VF_DEGREE / 2);
    return half * half;
}

/* No place of the box is nearer. For a box that is one place, it is exact. */
static double least_way(const hunt *h, vf_box box) {
    double north = h->at.y - vf_clamp(h->at.y, box.low.y, box.high.y);
    double east = fabs(remainder(h->at.x - vf_box_centre(box).x, 360));
    east = vf_max(0, east - (box.high.x - box.low.x) / 2);
    double narrowest = cos(vf_max(fabs(box.low.y), fabs(box.high.y)) * VF_DEGREE);
    double sum = haversine(north) + cos(h->at.y * VF_DEGREE) * narrowest * haversine(east);
    return 2 * VF_EARTH_RADIUS * asin(sqrt(vf_clamp(sum, 0, 1)));
}

static void hunt_along(hunt *h, vf_vec2 a, vf_vec2 b) {
    if (least_way(h, vf_box_around(a, b, 0)) >= h->best - h->precision)
        return;
    vf_vec2 middle = vf_scale(vf_add(a, b), 0.5);
    double to_a = least_way(h, (vf_box){a, a}), to_b = least_way(h, (vf_box){b, b});
    h->best = vf_min(h->best, vf_min(to_a, to_b));
    if (vf_same_point(middle, a) || vf_same_point(middle, b))
        return;
    hunt_along(h, to_a < to_b ? a : b, middle);
    hunt_along(h, to_a < to_b ? b : a, middle);
}

static void hunt_under(hunt *h, const vf_outline *o, int32_t index) {
    const vf_outline_node *nodes = o->nodes.at, *node = &nodes[index];
    if (least_way(h, node->bounds) >= h->best - h->precision)
        return;
    if (node->skip == index + 1) {
        for (int32_t e = node->first; e < node->last; e++)
            hunt_along(h, o->point[e], o->point[e + 1]);
        return;
    }
    int32_t child[2] = {index + 1, nodes[index + 1].skip};
    int nearer = least_way(h, nodes[child[1]].bounds) < least_way(h, nodes[child[0]].bounds);
    hunt_under(h, o, child[nearer]);
    hunt_under(h, o, child[!nearer]);
}

double vf_outline_gap(const vf_outline *outline, int32_t polygon, vf_vec2 place, double within,
                      double precision) {
    if (vf_outline_holds(outline, polygon, place))
        return 0;
    if (outline->turns == 0)
        return vf_outline_nearest(outline, polygon, &(vf_ray){.at = place, .scale = {1, 1}}, within)
            .distance;
    hunt h = {place, within, precision};
    hunt_under(&h, outline, outline->root[polygon]);
    return h.best;
}

/* A quick proof for the area of a lone point, whose true ground is convex. If each vertex is in
 * that ground after a short step towards the point, then all between them is near it too. */
#include "core/verify/thiessen/checks.h"

#define WIDEST_ANGLE 0.1 /* radians, within which the sphere's distances are those in space ... */
#define ROUNDNESS 1.02   /* ... but for this factor */
#define HALVINGS 12      /* of an edge in degrees, each of which quarters its bow */

typedef struct ground {
    const vf_evidence *evidence;
    vf_vec3 point;
    double radius;                 /* within which no other rivals matter */
    vf_vec3 rival[VF_NEAR_STICKS]; /* from the point */
    int rivals;
} ground;

typedef struct vertex {
    vf_vec2 xy;
    double height; /* the sine of its latitude */
    double step;   /* that takes it into the ground */
} vertex;

static vf_vec3 place_of(const vf_evidence *e, vf_vec2 xy) {
    return e->on_sphere ? vf_from_lonlat(xy) : (vf_vec3){xy.x, xy.y, 0};
}

static vertex vertex_at(const ground *g, vf_vec2 xy, vf_vec3 place) {
    vf_vec3 arm = vf_sub3(place, g->point);
    double length = vf_length3(arm), kept = vf_min(1, g->evidence->limit / length);
    for (int i = 0; i < g->rivals; i++) {
        double along = 2 * vf_dot3(g->rival[i], arm), square = vf_dot3(g->rival[i], g->rival[i]);
        if (along * kept > square)
            kept = square / along;
    }
    return (vertex){xy, place.z, length <= g->radius ? (1 - kept) * length : INFINITY};
}

/* From the great circle: an eighth of the largest acceleration along the ground. */
static double bow_of(const vertex *a, const vertex *b) {
    double east = fabs(b->xy.x - a->xy.x) * VF_DEGREE, north = fabs(b->xy.y - a->xy.y) * VF_DEGREE;
    double lowest = a->height * b->height > 0 ? vf_min(fabs(a->height), fabs(b->height)) : 0;
    double turn = sqrt(east * east * (1 - lowest * lowest) + 4 * north * north);
    return east + north > WIDEST_ANGLE ? INFINITY
                                       : east * vf_max(fabs(a->height), fabs(b->height)) * turn / 8;
}

static bool edge_holds(const ground *g, const vertex *a, const vertex *b, int halvings) {
    double room = g->evidence->tolerance / ROUNDNESS - vf_max(a->step, b->step);
    if (room < 0 || !g->evidence->on_sphere || bow_of(a, b) <= room)
        return room >= 0;
    vf_vec2 xy = vf_partway(a->xy, b->xy, 0.5);
    vertex middle = vertex_at(g, xy, vf_from_lonlat(xy));
    return halvings > 0 && edge_holds(g, a, &middle, halvings - 1) &&
           edge_holds(g, &middle, b, halvings - 1);
}

bool vf_is_surely_nearest(vf_area_judge *judge, size_t area) {
    const vf_evidence *e = judge->evidence;
    const size_t *first = &e->shapes.ring_offsets[vf_first_ring(&e->shapes, area)];
    const size_t *end = &e->shapes.ring_offsets[vf_first_ring(&e->shapes, area + 1)];
    const vf_vec2 *xy = (const vf_vec2 *)e->shapes.xy;
    ground g;
    g.evidence = e;
    g.point = e->sticks.points.at[e->sticks.first[judge->owner.feature]];
    if (!VF_RESERVE(e->run, judge->places, *end - *first))
        return false;
    vf_vec3 *place = judge->places.at;
    double square = 0;
    for (size_t i = *first; i < *end; i++) {
        place[i - *first] = place_of(e, xy[i]);
        square = vf_max(square, vf_squared_gap(place[i - *first], g.point));
    }
    g.radius = ROUNDNESS * sqrt(square);
    if (e->on_sphere && g.radius > WIDEST_ANGLE)
        return false;
    g.rivals = vf_sticks_near((vf_stick_set){&e->sticks, judge->rivals, judge->owner.feature},
                              g.point, 2 * g.radius, g.rival);
    if (g.rivals < 0)
        return false;
    for (const size_t *ring = first; ring < end; ring++) {
        vertex a = vertex_at(&g, xy[ring[0]], place[ring[0] - *first]);
        for (size_t i = ring[0] + 1; i < ring[1]; i++) {
            vertex b = vertex_at(&g, xy[i], place[i - *first]);
            if (!edge_holds(&g, &a, &b, HALVINGS))
                return false;
            a = b;
        }
    }
    return true;
}

#include "core/verify/outline.h"

#include "core/geom/segment.h"

#define MOST_COVERS 8 /* two or three polygons of a heap cover most of its edges */

#define HINT_EDGES 4 /* on each side: together they cost a few levels of a tree */

static vf_vec2 turned(vf_vec2 place, int turn) {
    return (vf_vec2){place.x + 360 * turn, place.y};
}

static vf_vec2 scaled(vf_vec2 v, vf_vec2 scale) {
    return (vf_vec2){v.x * scale.x, v.y * scale.y};
}

/* Counts crossings to the east. A path wholly to the east crosses an odd number of times just if
 * its ends are on different sides, so only the bounds that hold the place are opened. */
static bool tree_holds(const vf_outline *o, int32_t root, vf_vec2 place) {
    const vf_outline_node *nodes = o->nodes.at;
    const vf_vec2 *p = o->point;
    bool inside = false;
    for (int32_t i = root; i < nodes[root].skip;) {
        const vf_outline_node *node = &nodes[i];
        if (!vf_box_holds(node->bounds, place)) {
            if (place.x < node->bounds.low.x)
                inside ^= (p[node->first].y > place.y) != (p[node->last].y > place.y);
            i = node->skip;
            continue;
        }
        if (node->skip > ++i)
            continue;
        for (int32_t e = node->first; e < node->last; e++) {
            bool rising = p[e + 1].y > place.y;
            if ((p[e].y > place.y) != rising)
                inside ^= (vf_cross(vf_sub(p[e + 1], p[e]), vf_sub(place, p[e])) > 0) == rising;
        }
    }
    return inside;
}

bool vf_outline_holds(const vf_outline *outline, int32_t polygon, vf_vec2 place) {
    for (int turn = -outline->turns; turn <= outline->turns; turn++)
        if (tree_holds(outline, outline->root[polygon], turned(place, turn)))
            return true;
    return false;
}

typedef struct hunt {
    const vf_outline *o;
    vf_vec2 at, scale;
    double square; /* of the least distance so far */
    vf_sighting found;
} hunt;

static double square_to_node(const hunt *h, int32_t node) {
    vf_box b = h->o->nodes.at[node].bounds;
    vf_vec2 gap = {h->at.x - vf_clamp(h->at.x, b.low.x, b.high.x),
                   h->at.y - vf_clamp(h->at.y, b.low.y, b.high.y)};
    gap = scaled(gap, h->scale);
    return vf_dot(gap, gap);
}

static double square_to_segment(vf_vec2 a, vf_vec2 b) {
    vf_vec2 span = vf_sub(b, a);
    if (vf_dot(a, span) >= 0)
        return vf_dot(a, a);
    if (vf_dot(b, span) <= 0)
        return vf_dot(b, b);
    double area = vf_cross(a, span);
    return area * area / vf_dot(span, span);
}

static void hunt_in_leaf(hunt *h, const vf_outline_node *leaf) {
    vf_vec2 b = scaled(vf_sub(h->o->point[leaf->first], h->at), h->scale);
    for (int32_t e = leaf->first; e < leaf->last; e++) {
        vf_vec2 a = b;
        b = scaled(vf_sub(h->o->point[e + 1], h->at), h->scale);
        double square = square_to_segment(a, b);
        if (square <= h->square) {
            h->square = square;
            h->found = (vf_sighting){.edge = e, .a = a, .b = b};
        }
    }
}

static void hunt_under(hunt *h, int32_t node) {
    const vf_outline_node *nodes = h->o->nodes.at;
    if (nodes[node].skip == node + 1) {
        hunt_in_leaf(h, &nodes[node]);
        return;
    }
    int32_t child[2] = {node + 1, nodes[node + 1].skip};
    double square[2] = {square_to_node(h, child[0]), square_to_node(h, child[1])};
    int nearer = square[1] < square[0];
    if (square[nearer] <= h->square)
        hunt_under(h, child[nearer]);
    if (square[!nearer] <= h->square)
        hunt_under(h, child[!nearer]);
}

vf_sighting vf_outline_nearest(const vf_outline *outline, int32_t polygon, const vf_ray *ray,
                               double within) {
    hunt h = {.o = outline, .scale = ray->scale, .square = within * within, .found.edge = -1};
    for (int turn = -outline->turns; turn <= outline->turns; turn++) {
        h.at = turned(ray->at, turn);
        if (square_to_node(&h, outline->root[polygon]) <= h.square)
            hunt_under(&h, outline->root[polygon]);
    }
    h.found.distance = sqrt(h.square);
    return h.found;
}

vf_sighting vf_outline_near(const vf_outline *outline, int32_t polygon, const vf_ray *ray,
                            double within, int32_t hint) {
    hunt h = {.o = outline,
              .at = ray->at,
              .scale = ray->scale,
              .square = within * within,
              .found.edge = -1};
    vf_outline_node path = {.first = hint, .last = hint};
    while (path.last <= hint + HINT_EDGES && outline->left[path.last] == polygon)
        path.last++;
    while (path.first > hint - HINT_EDGES && path.first > 0 &&
           outline->left[path.first - 1] == polygon)
        path.first--;
    hunt_in_leaf(&h, &path);
    h.found.distance = sqrt(h.square);
    return h.found.edge >= 0 ? h.found : vf_outline_nearest(outline, polygon, ray, within);
}

typedef struct range {
    double from, to;
} range;

static void widen_by_disc(range *r, vf_vec2 centre, double radius) {
    double square = (radius - centre.y) * (radius + centre.y);
    if (square < 0)
        return;
    r->from = vf_min(r->from, centre.x - sqrt(square));
    r->to = vf_max(r->to, centre.x + sqrt(square));
}

/* Where the line through the origin is within `radius` of the segment; from > to if nowhere. */
static range near_segment(vf_vec2 heading, vf_vec2 a, vf_vec2 b, double radius) {
    a = (vf_vec2){vf_dot(heading, a), vf_cross(heading, a)};
    b = (vf_vec2){vf_dot(heading, b), vf_cross(heading, b)};
    range none = {INFINITY, -INFINITY}, r = {-INFINITY, INFINITY};
    if (vf_min(a.y, b.y) > radius || vf_max(a.y, b.y) < -radius)
        return none;
    double length = vf_length(vf_sub(b, a));
    if (length > 0) {
        vf_vec2 along = vf_scale(vf_sub(b, a), 1 / length);
        vf_clip_range(-vf_dot(along, a), along.x, 0, length, &r.from, &r.to);
        vf_clip_range(-vf_cross(along, a), -along.y, -radius, radius, &r.from, &r.to);
    }
    if (length == 0 || r.from > r.to)
        r = none;
    widen_by_disc(&r, a, radius);
    widen_by_disc(&r, b, radius);
    return r;
}

double vf_sighting_lasts(const vf_sighting *sighting, const vf_ray *ray, double within) {
    return vf_max(0, near_segment(ray->heading, sighting->a, sighting->b, within).to);
}

/* Whether the ray, from `at` and for `length`, may come `within` that distance of the bounds. */
static bool passes(const vf_ray *ray, vf_vec2 at, double length, vf_box b, double within) {
    vf_vec2 low = scaled(vf_sub(b.low, at), ray->scale);
    vf_vec2 high = scaled(vf_sub(b.high, at), ray->scale);
    vf_vec2 h = ray->heading, end = vf_scale(h, length);
    if (low.x > vf_max(0, end.x) + within || high.x < vf_min(0, end.x) - within ||
        low.y > vf_max(0, end.y) + within || high.y < vf_min(0, end.y) - within)
        return false;
    vf_vec2 size = vf_sub(high, low);
    return fabs(vf_cross(h, vf_add(low, high))) <=
           fabs(h.x) * size.y + fabs(h.y) * size.x + 2 * within;
}

static double approach_tree(const vf_outline *o, int32_t root, const vf_ray *ray, vf_vec2 at,
                            double length, double within) {
    const vf_outline_node *nodes = o->nodes.at;
    for (int32_t i = root; i < nodes[root].skip;) {
        const vf_outline_node *node = &nodes[i];
        if (!passes(ray, at, length, node->bounds, within)) {
            i = node->skip;
            continue;
        }
        if (node->skip > ++i)
            continue;
        for (int32_t e = node->first; e < node->last; e++) {
            range r = near_segment(ray->heading, scaled(vf_sub(o->point[e], at), ray->scale),
                                   scaled(vf_sub(o->point[e + 1], at), ray->scale), within);
            if (r.to >= 0)
                length = vf_min(length, vf_max(0, r.from));
        }
    }
    return length;
}

double vf_outline_approach(const vf_outline *outline, int32_t polygon, const vf_ray *ray,
                           double within) {
    double length = ray->length;
    for (int turn = -outline->turns; turn <= outline->turns; turn++)
        length = approach_tree(outline, outline->root[polygon], ray, turned(ray->at, turn), length,
                               within);
    return length;
}

/* Of bounds that hold the place, those with the nearer middle are likely to hold it more deeply. */
int32_t vf_outline_likely_holder(const vf_outline *outline, vf_vec2 place) {
    const vf_outline_node *nodes = outline->nodes.at;
    int32_t node = outline->top;
    while (nodes[node].skip > node + 1) {
        int32_t child[2] = {node + 1, nodes[node + 1].skip};
        double square[2];
        for (int k = 0; k < 2; k++)
            square[k] = vf_box_holds(nodes[child[k]].bounds, place)
                            ? vf_distance2(vf_box_centre(nodes[child[k]].bounds), place)
                            : INFINITY;
        node = child[square[1] < square[0]];
    }
    return nodes[node].first;
}

bool vf_outline_buries(const vf_outline *outline, vf_ray ray, double depth) {
    for (int tries = 0; tries < MOST_COVERS; tries++) {
        int32_t polygon = vf_outline_likely_holder(outline, ray.at);
        if (!vf_outline_holds(outline, polygon, ray.at) ||
            vf_outline_nearest(outline, polygon, &ray, depth).edge >= 0)
            return false;
        double stride = vf_outline_approach(outline, polygon, &ray, depth);
        if (stride >= ray.length)
            return true;
        ray.at.x += stride * ray.heading.x / ray.scale.x;
        ray.at.y += stride * ray.heading.y / ray.scale.y;
        ray.length -= stride;
    }
    return false;
}

bool vf_outline_next_polygon(const vf_outline *outline, const vf_ray *ray,
                             vf_outline_cursor *cursor, int32_t *polygon) {
    if (outline->top < 0)
        return false;
    const vf_outline_node *nodes = outline->nodes.at;
    for (; cursor->turn <= 2 * outline->turns; cursor->turn++, cursor->node = 0) {
        vf_vec2 at = turned(ray->at, cursor->turn - outline->turns);
        for (int32_t i = outline->top + cursor->node; i < nodes[outline->top].skip;) {
            const vf_outline_node *node = &nodes[i];
            if (ray->length == 0 ? !vf_box_holds(node->bounds, at)
                                 : !passes(ray, at, ray->length, node->bounds, 0)) {
                i = node->skip;
            } else if (node->skip == ++i) {
                cursor->node = i - outline->top;
                *polygon = node->first;
                return true;
            }
        }
    }
    return false;
}

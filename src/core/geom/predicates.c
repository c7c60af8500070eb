/* Numbers as sums of doubles whose bits do not overlap, smallest first, after Shewchuk's
 * "Adaptive Precision Floating-Point Arithmetic and Fast Robust Geometric Predicates". */
#include "core/geom/predicates.h"

/* Terms that do not overlap take at least a bit each of a double's range. */
#define MOST_TERMS 2100

typedef struct sum {
    int count;
    double *term;
} sum;

static void add(sum *s, double value) {
    if (value == 0)
        return;
    int kept = 0;
    for (int i = 0; i < s->count; i++) {
        double total = value + s->term[i], taken = total - value;
        double lost = (value - (total - taken)) + (s->term[i] - taken);
        if (lost != 0)
            s->term[kept++] = lost;
        value = total;
    }
    if (value != 0)
        s->term[kept++] = value;
    s->count = kept;
}

static void add_product(sum *s, sum a, sum b, double sign) {
    for (int i = 0; i < a.count; i++) {
        for (int j = 0; j < b.count; j++) {
            double factor = sign * a.term[i], product = factor * b.term[j];
            add(s, fma(factor, b.term[j], -product));
            add(s, product);
        }
    }
}

static int sign_of(sum s) {
    return s.count ? vf_sign(s.term[s.count - 1]) : 0;
}

typedef struct offset {
    sum x, y;
    double room[4];
} offset;

static void subtract(offset *result, vf_vec2 a, vf_vec2 b) {
    result->x = (sum){0, result->room};
    result->y = (sum){0, result->room + 2};
    add(&result->x, a.x);
    add(&result->x, -b.x);
    add(&result->y, a.y);
    add(&result->y, -b.y);
}

static void add_cross(sum *s, const offset *u, const offset *v) {
    add_product(s, u->x, v->y, 1);
    add_product(s, u->y, v->x, -1);
}

int vf_orient_exactly(vf_vec2 a, vf_vec2 b, vf_vec2 p) {
    offset u, v;
    subtract(&u, a, p);
    subtract(&v, b, p);
    double room[16];
    sum area = {0, room};
    add_cross(&area, &u, &v);
    return sign_of(area);
}

int vf_in_circle_exactly(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 p) {
    offset arm[3];
    subtract(&arm[0], a, p);
    subtract(&arm[1], b, p);
    subtract(&arm[2], c, p);
    double room[MOST_TERMS];
    sum total = {0, room};
    for (int i = 0; i < 3; i++) {
        double area_room[16], square_room[16];
        sum area = {0, area_room}, square = {0, square_room};
        add_cross(&area, &arm[(i + 1) % 3], &arm[(i + 2) % 3]);
        add_product(&square, arm[i].x, arm[i].x, 1);
        add_product(&square, arm[i].y, arm[i].y, 1);
        add_product(&total, square, area, 1);
    }
    return sign_of(total);
}

static void add_triple(sum *s, double a, double b, double c) {
    double room[2];
    sum product = {0, room};
    add_product(&product, (sum){1, &a}, (sum){1, &b}, 1);
    add_product(s, product, (sum){1, &c}, 1);
}

int vf_orient_sphere(vf_vec3 a, vf_vec3 b, vf_vec3 c) {
    vf_vec3 u = vf_sub3(b, a), v = vf_sub3(c, a);
    double volume = vf_dot3(a, vf_cross3(u, v));
    double size = fabs(a.x) * (fabs(u.y * v.z) + fabs(u.z * v.y)) +
                  fabs(a.y) * (fabs(u.z * v.x) + fabs(u.x * v.z)) +
                  fabs(a.z) * (fabs(u.x * v.y) + fabs(u.y * v.x));
    if (fabs(volume) >= 4 * DBL_EPSILON * size)
        return vf_sign(volume);
    double room[24];
    sum total = {0, room};
    const vf_vec3 corner[5] = {a, b, c, a, b};
    for (int i = 0; i < 3; i++) {
        add_triple(&total, corner[i].x, corner[i + 1].y, corner[i + 2].z);
        add_triple(&total, -corner[i].x, corner[i + 1].z, corner[i + 2].y);
    }
    return sign_of(total);
}

bool vf_ring_encloses(const vf_vec2 *ring, size_t count, vf_vec2 p) {
    int winding = 0;
    for (size_t i = 0, before = count - 1; i < count; before = i++)
        winding += vf_ray_crossing(ring[before], ring[i], p);
    return winding % 2 != 0;
}

/* A simple ring turns at its leftmost corner the way that it runs. */
bool vf_ring_is_anticlockwise(const vf_vec2 *ring, size_t count) {
    size_t corner = 0;
    for (size_t i = 1; i < count; i++)
        if (ring[i].x < ring[corner].x ||
            (ring[i].x == ring[corner].x && ring[i].y < ring[corner].y))
            corner = i;
    return vf_orient(ring[(corner + count - 1) % count], ring[corner], ring[(corner + 1) % count]) >
           0;
}

bool vf_segments_cross(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 d) {
    return vf_orient(a, b, c) * vf_orient(a, b, d) < 0 &&
           vf_orient(c, d, a) * vf_orient(c, d, b) < 0;
}

static bool ranges_meet(double a, double b, double c, double d) {
    return vf_min(a, b) <= vf_max(c, d) && vf_min(c, d) <= vf_max(a, b);
}

bool vf_segments_meet(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 d) {
    return ranges_meet(a.x, b.x, c.x, d.x) && ranges_meet(a.y, b.y, c.y, d.y) &&
           vf_orient(a, b, c) * vf_orient(a, b, d) <= 0 &&
           vf_orient(c, d, a) * vf_orient(c, d, b) <= 0;
}

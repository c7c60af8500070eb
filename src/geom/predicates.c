#include "geom/predicates.h"

#include <float.h>

/* A sum without rounding: terms that do not overlap, from the smallest up (Shewchuk, "Adaptive
 * Precision Floating-Point Arithmetic and Fast Robust Geometric Predicates"). */
typedef struct exact_sum {
    int count;
    double term[24];
} exact_sum;

static void add_term(exact_sum *sum, double value) {
    int kept = 0;
    for (int i = 0; i < sum->count; i++) {
        double total = value + sum->term[i];
        double taken = total - value;
        double lost = (value - (total - taken)) + (sum->term[i] - taken);
        if (lost != 0)
            sum->term[kept++] = lost;
        value = total;
    }
    if (value != 0)
        sum->term[kept++] = value;
    sum->count = kept;
}

static void add_product(exact_sum *sum, double a, double b) {
    double product = a * b;
    add_term(sum, fma(a, b, -product));
    add_term(sum, product);
}

static void add_triple(exact_sum *sum, double a, double b, double c) {
    double product = a * b;
    add_product(sum, fma(a, b, -product), c);
    add_product(sum, product, c);
}

static int sign_of(double value) {
    return (value > 0) - (value < 0);
}

static int sign_of_sum(const exact_sum *sum) {
    return sum->count ? sign_of(sum->term[sum->count - 1]) : 0;
}

int vf_orient(vf_vec2 a, vf_vec2 b, vf_vec2 c) {
    double plus = (b.x - a.x) * (c.y - a.y), minus = (b.y - a.y) * (c.x - a.x);
    if (fabs(plus - minus) >= 2 * DBL_EPSILON * (fabs(plus) + fabs(minus)))
        return sign_of(plus - minus);
    exact_sum sum = {0};
    const vf_vec2 corner[4] = {a, b, c, a};
    for (int i = 0; i < 3; i++) {
        add_product(&sum, corner[i].x, corner[i + 1].y);
        add_product(&sum, -corner[i].y, corner[i + 1].x);
    }
    return sign_of_sum(&sum);
}

int vf_orient_sphere(vf_vec3 a, vf_vec3 b, vf_vec3 c) {
    vf_vec3 u = vf_sub3(b, a), v = vf_sub3(c, a);
    double volume = vf_dot3(a, vf_cross3(u, v));
    double size = fabs(a.x) * (fabs(u.y * v.z) + fabs(u.z * v.y)) +
                  fabs(a.y) * (fabs(u.z * v.x) + fabs(u.x * v.z)) +
                  fabs(a.z) * (fabs(u.x * v.y) + fabs(u.y * v.x));
    if (fabs(volume) >= 4 * DBL_EPSILON * size)
        return sign_of(volume);
    exact_sum sum = {0};
    const vf_vec3 corner[5] = {a, b, c, a, b};
    for (int i = 0; i < 3; i++) {
        add_triple(&sum, corner[i].x, corner[i + 1].y, corner[i + 2].z);
        add_triple(&sum, -corner[i].x, corner[i + 1].z, corner[i + 2].y);
    }
    return sign_of_sum(&sum);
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

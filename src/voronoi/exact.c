/* Numbers as sums of doubles whose bits do not overlap, smallest first, after Shewchuk's
 * "Adaptive Precision Floating-Point Arithmetic and Fast Robust Geometric Predicates". */
#include "voronoi/exact.h"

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

static double leading(sum s) {
    return s.count ? s.term[s.count - 1] : 0;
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

double vf_exact_turn(vf_vec2 a, vf_vec2 b, vf_vec2 p) {
    offset u, v;
    subtract(&u, a, p);
    subtract(&v, b, p);
    double room[16];
    sum area = {0, room};
    add_cross(&area, &u, &v);
    return leading(area);
}

double vf_exact_encircled(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 p) {
    offset arm[3];
    subtract(&arm[0], a, p);
    subtract(&arm[1], b, p);
    subtract(&arm[2], c, p);
    double room[MOST_TERMS];
    sum total = {0, room};
    for (int i = 0; i < 3; i++) {
        double area_room[16], lift_room[16];
        sum area = {0, area_room}, lift = {0, lift_room};
        add_cross(&area, &arm[(i + 1) % 3], &arm[(i + 2) % 3]);
        add_product(&lift, arm[i].x, arm[i].x, 1);
        add_product(&lift, arm[i].y, arm[i].y, 1);
        add_product(&total, lift, area, 1);
    }
    return leading(total);
}

#include "support/site_patterns.h"

#include <stdio.h>

/* Each gives site i, in -1 to 1. */
static vf_vec2 scattered(size_t i) {
    vf_random random = {i * 977};
    double x = 2 * vf_random_unit(&random) - 1;
    return (vf_vec2){x, 2 * vf_random_unit(&random) - 1};
}

static vf_vec2 polar(double radius, double angle) {
    return (vf_vec2){radius * cos(angle), radius * sin(angle)};
}

static vf_vec2 grid(size_t i) {
    size_t row = i / 16;
    return (vf_vec2){(double)(i % 16) / 8 - 0.9375, (double)row / 8 - 0.9375};
}

static vf_vec2 turned_grid(size_t i) {
    return vf_add(polar(0.6 * grid(i).x, 0.3), polar(0.6 * grid(i).y, 0.3 + VF_PI / 2));
}

static vf_vec2 circle(size_t i) {
    return polar(0.9, (double)i * 2 * VF_PI / 500);
}

static vf_vec2 wheel(size_t i) {
    return i ? circle(i) : (vf_vec2){0.1, 0};
}

static vf_vec2 row(size_t i) {
    return (vf_vec2){(double)i / 64 - 1, 0};
}

static vf_vec2 parallel(size_t i) {
    return (vf_vec2){row(i).x, 0.5};
}

static vf_vec2 column(size_t i) {
    return (vf_vec2){0, row(i).x};
}

static vf_vec2 comb(size_t i) {
    return i ? row(i) : (vf_vec2){0, 0.3};
}

/* Rings of pairs that stand 1e-4 to 1e-8 of their spacing apart. */
static vf_vec2 close_pairs(size_t i) {
    size_t ring = i / 12, pair = i / 2;
    double angle = (double)pair * 1.1 + (double)(i % 2) * pow(10, -4 - (double)(pair % 5));
    return vf_add(vf_scale(scattered(ring), 0.8), polar(0.05, angle));
}

static vf_vec2 needles(size_t i) {
    size_t needle = i / 3;
    return polar(0.7, (double)needle * 0.41 + (double)(i % 3) * 1e-6);
}

static vf_vec2 cluster(size_t i) {
    return vf_scale(scattered(i), i < 3 ? 1 : 1e-6);
}

static const struct {
    const char *name;
    vf_vec2 (*site)(size_t i);
    size_t count;
} shapes[] = {{"one", scattered, 1},        {"two", scattered, 2},
              {"three", scattered, 3},      {"four", scattered, 4},
              {"many", scattered, 500},     {"grid", grid, 256},
              {"turned", turned_grid, 256}, {"circle", circle, 500},
              {"wheel", wheel, 500},        {"row", row, 128},
              {"short row", row, 3},        {"parallel", parallel, 128},
              {"column", column, 129},      {"comb", comb, 128},
              {"pairs", close_pairs, 600},  {"needles", needles, 45},
              {"cluster", cluster, 300}};

static const struct {
    const char *name;
    vf_metric metric;
    vf_vec2 centre, size;
} settings[] = {{"at the origin", VF_METRIC_PLANE, {0, 0}, {1, 1}},
                {"far away", VF_METRIC_PLANE, {500000, 4000000}, {1000, 1000}},
                {"on the globe", VF_METRIC_SPHERE, {0, 0}, {180, 90}},
                {"at the antimeridian", VF_METRIC_SPHERE, {180, 60}, {2, 1}}};

bool make_site_pattern(int index, site_pattern *pattern) {
    int kinds = sizeof shapes / sizeof *shapes, kind = index % kinds, where = index / kinds;
    if (where == sizeof settings / sizeof *settings)
        return false;
    vf_vec2 centre = settings[where].centre, size = settings[where].size;
    *pattern = (site_pattern){.metric = settings[where].metric, .count = shapes[kind].count};
    (void)snprintf(pattern->name, sizeof pattern->name, "%s %s", shapes[kind].name,
                   settings[where].name);
    for (size_t i = 0; i < pattern->count; i++) {
        vf_vec2 p = shapes[kind].site(i);
        pattern->xy[i] = vf_add(centre, (vf_vec2){p.x * size.x, p.y * size.y});
    }
    size = vf_scale(size, size.y == 90 ? 1 : 1.5);
    pattern->bounds = (vf_box){vf_sub(centre, size), vf_add(centre, size)};
    return true;
}

vf_vec2 place_about(const site_pattern *pattern, vf_random *random) {
    vf_vec2 low = pattern->bounds.low, size = vf_sub(pattern->bounds.high, low);
    double x = low.x + size.x * vf_random_unit(random);
    return (vf_vec2){x, low.y + size.y * vf_random_unit(random)};
}

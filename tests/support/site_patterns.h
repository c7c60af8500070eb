/* Sets of distinct sites, most of them degenerate, on the plane and on the sphere. */
#ifndef TESTS_SUPPORT_SITE_PATTERNS_H
#define TESTS_SUPPORT_SITE_PATTERNS_H

#include "core/base/random.h"
#include "core/geom/box.h"
#include "core/model/settings.h"

#define PATTERN_SITES 600

typedef struct site_pattern {
    char name[64];
    vf_metric metric;
    size_t count;
    vf_vec2 xy[PATTERN_SITES];
    vf_box bounds; /* a little more than the sites' */
} site_pattern;

/* False when `index` is past the last pattern. */
bool make_site_pattern(int index, site_pattern *pattern);

/* A random place in the pattern's bounds. */
vf_vec2 place_about(const site_pattern *pattern, vf_random *random);

#endif

/* Judges sites by the promise's own words: it takes locations, finds each one's nearest site by
 * brute force, and looks at the polygon that the site names. It shares no code with the library. */
#ifndef TESTS_PROPERTY_ORACLE_H
#define TESTS_PROPERTY_ORACLE_H

#include "property/layer.h"

#define METRES_PER_DEGREE (6371008.8 * 3.14159265358979323846 / 180)

typedef struct oracle {
    const test_layer *layer;
    size_t site_count;
    const double *site_xy;
    const int32_t *site_features;
    double tolerance;
    double max_distance; /* 0: none */
    bool sphere;
    bool inside_only;
    const test_layer *lines; /* extra lines, or NULL */
    size_t point_count;      /* of kept points */
    const double *point_xy;
    const int32_t *site_points;
    const double *focus; /* x and y of a place that deserves more probes, or NULL */
    char fault[256];
} oracle;

oracle oracle_of(const test_layer *layer, const vorofit_result *result);

/* False, with `fault` filled, if some location breaks the promise. */
bool oracle_accepts(oracle *judge);

/* The same for the locations within a fifth of T of one place, against polygons and kept points. */
bool oracle_accepts_near(oracle *judge, double x, double y);

#endif

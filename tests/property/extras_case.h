/* A random layer with kept points and extra lines, and the calls on arrays that fit and judge it.
 */
#ifndef TESTS_PROPERTY_EXTRAS_CASE_H
#define TESTS_PROPERTY_EXTRAS_CASE_H

#include "core/geom/vec.h"
#include "property/families.h"
#include "property/oracle.h"
#include "vorofit/extras.h"

enum {
    KEPT_POINTS = 24
};

typedef struct extras_case {
    test_layer layer, lines;
    vf_vec2 points[KEPT_POINTS], low, high;
    bool sphere, inside_only, sentinels, thinned, robust, without_points, without_lines;
    double size, tolerance, max_distance;
    vf_random random;
    vorofit_result *result;
} extras_case;

/* The seed's low bits choose the sphere, a wide tolerance and `inside_only`. */
void extras_case_draw(extras_case *c, const layer_family *family, unsigned long seed);

/* `old` has sites to reuse, or is NULL. It sets `result`, and `tolerance` to the one that holds. */
vorofit_status extras_case_fit(extras_case *c, const vorofit_result *old, vorofit_error *error);

/* An oracle for the case's result. */
oracle extras_case_oracle(const extras_case *c);

/* The library's verdict on the oracle's sites. */
vorofit_status extras_case_verify(const extras_case *c, const oracle *sites,
                                  vorofit_verdict **verdict, vorofit_error *error);

#endif

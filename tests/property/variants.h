/* The ways of fitting that the property tests and the fuzzer go through. */
#ifndef TESTS_PROPERTY_VARIANTS_H
#define TESTS_PROPERTY_VARIANTS_H

#include "property/layer.h"

typedef struct fit_variant {
    const char *name;
    const char *method, *effort; /* NULL for the default */
    const char *flag;            /* a switch to turn on */
    bool paper;                  /* may refuse a layer that is too narrow for one global epsilon */
    bool sphere;
    bool drop_outside;
    bool wide_tolerance;
    bool max_distance;
} fit_variant;

/* Ends with a NULL name. */
extern const fit_variant fit_variants[];

typedef struct fit_case {
    const fit_variant *variant;
    const test_layer *layer;
    double tolerance;    /* 0: the default */
    double max_distance; /* 0: none */
    int threads;
} fit_case;

vorofit_status case_fit(const fit_case *job, vorofit_result **result, vorofit_error *error);

/* Whether the oracle accepts the result. If not, `error` says why. */
bool case_holds(const fit_case *job, const vorofit_result *result, vorofit_error *error);

/* Writes the layer, then the command's flags. */
void case_print(const fit_case *job, FILE *file);

bool results_equal(const vorofit_result *a, const vorofit_result *b);

#endif

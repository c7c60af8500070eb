/* The ways of fitting that the property tests and the fuzzer go through. */
#ifndef TESTS_PROPERTY_VARIANTS_H
#define TESTS_PROPERTY_VARIANTS_H

#include "property/layer.h"

typedef struct fit_variant {
    const char *name;
    const char *method, *effort; /* NULL for the default */
    bool convexify, robust;
    bool paper; /* may refuse a layer that is too narrow for one global epsilon */
    bool sphere;
    bool drop_outside;
    bool wide_tolerance;
    bool max_distance;
    bool alone; /* not worth combining: it is slow, or much like another */
} fit_variant;

/* Ends with a NULL name. */
extern const fit_variant fit_variants[];

/* A variant that has two options at once. It must not be moved, since it holds its own name. */
typedef struct variant_pair {
    fit_variant variant;
    char name[64];
} variant_pair;

/* Makes the variant "first+second", unless the two set the same option or exclude each other. */
bool variant_combine(const fit_variant *first, const fit_variant *second, variant_pair *pair);

typedef struct fit_case {
    const fit_variant *variant;
    const test_layer *layer;
    double tolerance;    /* 0: the default */
    double max_distance; /* 0: none */
    int threads;
    int *retries;  /* counts the "fitting again" notices; may be NULL */
    int max_sites; /* 0: few enough to keep the fit and the brute-force search short */
} fit_case;

vorofit_status case_fit(const fit_case *job, vorofit_result **result, vorofit_error *error);

/* Whether the oracle accepts the result. If not, `error` says why. */
bool case_holds(const fit_case *job, const vorofit_result *result, vorofit_error *error);

/* Writes the layer, then the command's flags. */
void case_print(const fit_case *job, FILE *file);

bool results_equal(const vorofit_result *a, const vorofit_result *b);

#endif

/* Seeded layers for Thiessen areas, most of them degenerate, and a judge that uses brute force. */
#ifndef TESTS_SUPPORT_THIESSEN_CASE_H
#define TESTS_SUPPORT_THIESSEN_CASE_H

#include "core/base/random.h"
#include "core/pipeline/thiessen_run.h"

typedef struct drawn_layer {
    vf_rings rings;
    VF_LIST(size_t) offsets;
    vorofit_shapes shapes;
} drawn_layer;

/* It must stay where it is. */
typedef struct thiessen_case {
    char name[96];
    vf_run run;
    vf_random random;
    vf_settings settings;
    vf_vec2 origin, across, up; /* layers are drawn from 0 to 10, and placed by these */
    drawn_layer features, zones;
    vf_thiessen_request request;
    struct vorofit_thiessen *made;
} thiessen_case;

void thiessen_case_draw(thiessen_case *c, uint64_t seed);
/* May be called again. False if the run fails. */
bool thiessen_case_run(thiessen_case *c, int threads);
void thiessen_case_print(const thiessen_case *c);
void thiessen_case_free(thiessen_case *c);

/* What is wrong with the areas at a location, or NULL. */
const char *thiessen_fault_at(const thiessen_case *c, vf_vec2 place);

#endif

/* Labelled points: what the solvers make and the verifier judges. */
#ifndef VF_MODEL_SITES_H
#define VF_MODEL_SITES_H

#include <stdint.h>
#include <stdlib.h>

#include "core/geom/vec.h"

typedef struct vf_sites {
    size_t count;
    vf_vec2 *xy;
    int32_t *feature; /* the feature's index, or -1 for "in no polygon" */
    int32_t *cell;    /* the graph's face; the verifier does not read it */
} vf_sites;

static inline void vf_sites_move(vf_sites *sites, size_t from, size_t to) {
    sites->xy[to] = sites->xy[from];
    sites->feature[to] = sites->feature[from];
    sites->cell[to] = sites->cell[from];
}

static inline void vf_sites_free(vf_sites *sites) {
    free(sites->xy);
    free(sites->feature);
    free(sites->cell);
    *sites = (vf_sites){0};
}

#endif

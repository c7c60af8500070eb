/* Labelled points: what the solvers make and the verifier judges. */
#ifndef VF_MODEL_SITES_H
#define VF_MODEL_SITES_H

#include <stdint.h>
#include <stdlib.h>

#include "core/geom/vec.h"

/* The origins of sites that were not given. */
#define VF_GUARD_SITE (-1)
#define VF_FILL_SITE (-2) /* added for max_distance */

typedef struct vf_sites {
    size_t count;
    vf_vec2 *xy;
    int32_t *feature; /* the feature's index, or -1 for "in no polygon" */
    int32_t *cell;    /* the graph's face; the verifier does not read it */
    /* The site's index among the given ones, VF_GUARD_SITE or VF_FILL_SITE. NULL if none were
     * given. */
    int32_t *origin;
    size_t fixed_count; /* the origins below this are of fixed sites */
} vf_sites;

static inline int32_t vf_site_origin(const vf_sites *sites, size_t site) {
    return sites->origin ? sites->origin[site] : VF_GUARD_SITE;
}

/* Whether no later step may move or drop it. */
static inline bool vf_site_is_fixed(const vf_sites *sites, size_t site) {
    int32_t origin = vf_site_origin(sites, site);
    return origin >= 0 && (size_t)origin < sites->fixed_count;
}

static inline void vf_sites_move(vf_sites *sites, size_t from, size_t to) {
    sites->xy[to] = sites->xy[from];
    sites->feature[to] = sites->feature[from];
    sites->cell[to] = sites->cell[from];
    if (sites->origin)
        sites->origin[to] = sites->origin[from];
}

static inline void vf_sites_free(vf_sites *sites) {
    free(sites->xy);
    free(sites->feature);
    free(sites->cell);
    free(sites->origin);
    *sites = (vf_sites){0};
}

#endif

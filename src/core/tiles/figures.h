/* What each step adds to the report of a tiled fit. The figures travel with the packets. */
#ifndef VF_TILES_FIGURES_H
#define VF_TILES_FIGURES_H

#include "core/model/imprint.h"
#include "core/pipeline/pipeline.h"

typedef struct vf_tile_figures {
    int64_t features, edges;
    vf_imprint sites;
    int64_t repairs[VF_REPAIR_KINDS];
    double deviation;
    vf_seconds seconds;
} vf_tile_figures;

static inline void vf_tile_figures_add(vf_tile_figures *sum, const vf_tile_figures *more) {
    sum->features += more->features;
    sum->edges += more->edges;
    vf_imprint_add(&sum->sites, &more->sites);
    for (int kind = 0; kind < VF_REPAIR_KINDS; kind++)
        sum->repairs[kind] += more->repairs[kind];
    sum->deviation = vf_max(sum->deviation, more->deviation);
    sum->seconds.graph += more->seconds.graph;
    sum->seconds.fit += more->seconds.fit;
    sum->seconds.verify += more->seconds.verify;
}

#endif

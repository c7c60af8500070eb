/* The solvers: a planar graph in, sites out. */
#ifndef VF_FIT_FIT_H
#define VF_FIT_FIT_H

#include "base/memory.h"
#include "geom/sites.h"
#include "graph/pslg.h"

/* A circle centred on an edge that holds no site. */
typedef struct vf_circle {
    vf_vec2 centre;
    double radius;
} vf_circle;

/* The quantities of the paper's construction. */
typedef struct vf_paper_figures {
    double alpha_degrees, epsilon, rho0;
    int64_t initial_circles, inner_circles;
} vf_paper_figures;

/* Starts zeroed; vf_fit_free accepts it after a failure too. */
typedef struct vf_fit {
    vf_sites sites;
    VF_LIST(vf_circle) circles; /* filled only with keep_circles */
    bool is_voronoi;            /* the input is a Voronoi diagram: one site per face */
    vf_paper_figures paper;
} vf_fit;

/* The compact and sentinel methods. With max_distance, no circle's radius passes half of it. */
bool vf_fit_graph(vf_run *run, const vf_pslg *graph, const vf_settings *settings, vf_fit *fit);

/* The naive, sequential and recursive methods. */
bool vf_fit_paper(vf_run *run, const vf_pslg *graph, const vf_settings *settings, vf_fit *fit);

void vf_fit_free(vf_fit *fit);

#endif

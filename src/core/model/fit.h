/* A fit: what a solver gives back. */
#ifndef VF_MODEL_FIT_H
#define VF_MODEL_FIT_H

#include "core/base/memory.h"
#include "core/model/sites.h"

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

/* The sites that slivers and fans take. */
typedef struct vf_crowding {
    double share;   /* of all sites */
    double width;   /* that most of those slivers stay under */
    vf_vec2 where;  /* the edge with the most */
    bool is_divide; /* that edge parts the areas of two kept points */
} vf_crowding;

/* Starts zeroed; vf_fit_free accepts it after a failure too. */
typedef struct vf_fit {
    vf_sites sites;
    /* For pruning, per site as the solver left them: it is new, and guards only outer borders. NULL
     * if all of them are needed. */
    bool *is_spare;
    VF_LIST(vf_circle) circles; /* filled only with keep_circles */
    bool is_voronoi;            /* the input is a Voronoi diagram: one site per face */
    vf_paper_figures paper;
    vf_crowding crowding;
} vf_fit;

void vf_fit_free(vf_fit *fit);

#endif

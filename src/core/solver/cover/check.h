/* The check of the cover's invariant, that no disc holds a site. It runs only for a problem with an
 * observer, and so names the step that broke a fit, which the verifier cannot. It measures from the
 * sites themselves, and trusts neither the stored radii nor the allowance. */
#ifndef VF_SOLVER_COVER_CHECK_H
#define VF_SOLVER_COVER_CHECK_H

#include "core/solver/cover/site_set.h"

#define check_cover SPACE(check_cover)
#define check_sites SPACE(check_sites)
#define deepest_intrusion SPACE(deepest_intrusion)

/* A site in a disc, and how far its cell reaches across the edge there. */
typedef struct intrusion {
    double depth;
    point site;
} intrusion;

/* For the disc through a pair. One of the pair itself counts by how far their bisector misses the
 * centre. */
intrusion deepest_intrusion(const tree *sites, point centre, const point pair[2]);

/* Both report to the observer, if there is one, and return false only if the run has failed. */
bool check_cover(vf_run *run, const solver_graph *graph, const cover *c, const char *step,
                 int pass);

/* For the finishing steps, which move and drop the sites of the set and leave the cover's alone. */
bool check_sites(vf_run *run, const solver_graph *graph, const cover *c, const site_set *set,
                 const char *step);

#endif

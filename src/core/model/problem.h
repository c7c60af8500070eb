/* The problem: all that a solver is given. */
#ifndef VF_MODEL_PROBLEM_H
#define VF_MODEL_PROBLEM_H

#include "core/model/pslg.h"

/* What is decided before a fit starts: sites that it must work round, and edges that it need not
 * guard. Kept points, old sites and tiles are cases of this, and a fresh fit is the one that is all
 * zeros.
 *
 * The solver never moves a given site, and labels it by the face that it lies in. Of sites that
 * coincide, only the first comes back. They come in three kinds, in this order:
 *
 * - A fixed site is in the fit, unless it lies on an edge or too near one to be guarded round.
 * - A busy site guards edges that the graph does not have, so it stays likewise. But it stands
 *   clear of the edges to be fitted, and so asks for no more search.
 * - An offered site also goes where it is in the way of an edge that it does not guard. */
typedef struct vf_given {
    const vf_vec2 *xy; /* borrowed */
    size_t count, fixed_count, busy_count;
    /* Per edge: it may stay unguarded if the given sites do not guard it. NULL if none may. */
    const bool *is_optional;
} vf_given;

/* How one attempt at a fit differs from the first, which is all zeros. The pipeline sets these;
 * the user's choices are in vf_settings. */
typedef struct vf_attempt {
    double caution; /* 0 to 1: how much of the slack that it could spend the solver leaves */
    double spacing; /* for a robust fit: sites stay this far apart, even at a cost */
    double leeway;  /* for a robust fit: how far rounding may move a boundary beyond its slack */
} vf_attempt;

/* The site that lies deepest in a disc of the cover, after one step of the solver. */
typedef struct vf_step_report {
    const char *step; /* sentinels, structure, walks, spots, spreading, ties or tips */
    int pass;         /* from 1 in the search's steps, and 0 in the others */
    /* How far the site's cell reaches across the edge, as a share of the edge's slack and the
     * leeway. The invariant holds up to 1. Infinite if a piece lacks its pair. */
    double depth;
    int32_t edge;         /* of the problem's graph; -1 if every disc is quite empty */
    vf_vec2 centre, site; /* the disc's centre, and the site */
} vf_step_report;

/* With an observer, the solver checks its cover after every step. That is for tests: it takes time
 * and changes no result. It is called on the calling thread. */
typedef struct vf_observer {
    void (*after_step)(const vf_step_report *report, void *user);
    void *user;
} vf_observer;

/* Finishing moves sites, so the discs of given ones may be this many times the largest radius. */
#define VF_MATCHED_RADIUS 1.1

/* The layer that a graph is a part of. All zeros if the graph is the whole. */
typedef struct vf_whole {
    double scale;          /* its largest |coordinate|, which sets the rounding */
    double largest_radius; /* of a new disc, so that the parts can be joined */
    double other_share;    /* of its edges, that other graphs have */
} vf_whole;

typedef struct vf_problem {
    const vf_pslg *graph;
    const vf_settings *settings;
    vf_attempt attempt;
    vf_observer observer; /* all zeros for none */
    vf_given given;
    vf_whole whole;
} vf_problem;

#endif

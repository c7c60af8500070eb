/* Following: an edge that is straight in its own CRS bends in the fit's, so whoever reprojects it
 * adds vertices. This is what that takes of the tolerance, which is then true of the user's edges.
 *
 *     T ─┬─ a share within which the edges were followed
 *        ├─ as much again, since a later verification may follow them with other vertices
 *        └─ the rest, which the fit works with */
#ifndef VF_MODEL_FOLLOWING_H
#define VF_MODEL_FOLLOWING_H

#include "core/base/run.h"
#include "core/model/settings.h"
#include "core/model/source.h"

/* Small enough that the fit loses few sites by it, while vertices grow only with its root. */
#define VF_FOLLOW_SHARE (1.0 / 32)
/* Metres. Maps are seldom truer, and straight borders then need a vertex only every km or so. */
#define VF_WIDEST_FOLLOWING 1.0
/* Metres: PROJ's results are no steadier, so no edge can be followed more closely. */
#define VF_PROJ_NOISE 1e-7

/* How one layer was followed; zeroed if it was not. Lengths are in metres. */
typedef struct vf_followed {
    double tolerance; /* of which it took its share */
    double bend;      /* the largest of an edge that is drawn straight */
    int64_t added_edges;
} vf_followed;

/* The default T for edges that bend so far when they are drawn straight: the least that costs few
 * sites, and at most 1 m. All lengths are in metres, the largest coordinate too. */
double vf_following_tolerance(const double *bends, size_t count, double largest_coordinate);

/* Of shapes as they were given, with no repairs. */
int64_t vf_distinct_edges(vf_run *run, const vorofit_shapes *shapes);

void vf_following_add(vf_following *following, vorofit_followed_layer layer, vf_followed how);

/* From metres to a unit of so many; one that is not known counts as a metre. */
vf_following vf_following_in(vf_following following, double metres);

/* Before a fit, the first takes following's shares out of the tolerance, if that is known. After
 * it, the second makes the tolerance and the counts of edges those of the user's own layers. */
void vf_following_spend(vf_settings *settings);
void vf_following_repay(vf_settings *settings, vf_source *source);

/* The second of those alone. */
void vf_following_uncount(const vf_following *following, vf_source *source);

#endif

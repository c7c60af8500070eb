/* A label's band: the ground near the borders that it had before simplifying, which the promise
 * lets it take.
 *
 * A change to the linework that only adds to a label's winding number inside that label's band
 * keeps the promise, and since the band never changes, such changes do not add up. */
#ifndef VF_GRAPH_CONDITION_BAND_H
#define VF_GRAPH_CONDITION_BAND_H

#include "core/graph/linework/linework.h"

typedef struct vf_band {
    vf_run *run;
    vf_linework linework;
    double *share; /* per link: its own width, over the one that is asked about; NULL for 1 */
    vf_box_tree tree;
    size_t steps; /* a measure of the work done so far */
    size_t next_poll;
} vf_band;

/* Copies labelled linework. */
bool vf_band_build(vf_run *run, const vf_linework *linework, vf_band *band);
/* For one that was filled with links and their shares, on the plane. Ask it about the width 1. */
bool vf_band_index(vf_band *band);
void vf_band_free(vf_band *band);

/* Whether all of a point, a segment or a triangle lies within `width` of the label's borders in
 * the input. In doubt, and once the run has failed, the answer is no. */
bool vf_band_holds(vf_band *band, int32_t label, const vf_vec3 *corners, int count, double width);

/* For a band of one share throughout: measures again the links that seem to have spent all of it,
 * and lowers what it can. */
bool vf_band_refund(vf_band *band, vf_linework *linework);

#endif

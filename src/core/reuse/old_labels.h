/* The labels of old sites. A site gets the feature that it lies in, since the source's rows may
 * have changed places. But within T of a border it may well stand for the other side. There the
 * sites that had one label before decide together, and where they are few, their cells tell. */
#ifndef VF_REUSE_OLD_LABELS_H
#define VF_REUSE_OLD_LABELS_H

#include "core/model/problem.h"
#include "core/model/sites.h"
#include "core/reuse/vicinity.h"

/* Starts zeroed but for the first five members. */
typedef struct vf_labeller {
    vf_run *run;
    const vf_vicinity *vicinity;
    const vf_pslg *graph;
    bool drops_outside;
    /* Labelled by where they lie in the graph. Their origins count the kept points first, which
     * keep their labels, and then the old sites. */
    vf_sites *sites;
    vf_diagram diagram;
    int32_t *cell; /* per site */
} vf_labeller;

/* `groups` has a value for each old site, or is NULL. Equal ones had one label, and negative ones
 * none. Free the labeller after a failure too. */
bool vf_relabel(vf_labeller *labeller, const int64_t *groups);

/* Afterwards: gives a cell that is wrong at the place a label that suits all of it. False if there
 * is none, so that the source must have changed, or if the run fails. */
bool vf_relabel_at(vf_labeller *labeller, vf_vec2 fault);

/* The promise lets any polygon have an overlap, so the verifier would not miss an enclave that has
 * been drawn on top of another. This tells whether the labels follow --overlap too, as far as one
 * place inside each edge can. It needs no vf_relabel before. */
bool vf_follow_overlap_rule(vf_labeller *labeller, const vf_settings *settings, bool *follow);

void vf_labeller_free(vf_labeller *labeller);

#endif

/* Chains: the links from one junction to the next. Simplifying works on whole chains, so that
 * the faces on both sides get the same new border. */
#ifndef VF_GRAPH_LINEWORK_CHAINS_H
#define VF_GRAPH_LINEWORK_CHAINS_H

#include "core/graph/linework/linework.h"

/* The links of a chain run from end to end, all with the same labels. A ring that is free of
 * junctions starts at a corner. */
typedef struct vf_chains {
    vf_links links;
    VF_LIST(size_t) ends; /* per chain: where its links end, and those of the next begin */
} vf_chains;

/* Of labelled linework. The caller frees both lists, after a failure too. */
bool vf_linework_chains(vf_run *run, const vf_linework *linework, vf_chains *chains);

#endif

/* Chains: the links from one junction to the next. Simplifying works on whole chains, so that
 * the faces on both sides get the same new border. */
#ifndef VF_GRAPH_CONDITION_CHAINS_H
#define VF_GRAPH_CONDITION_CHAINS_H

#include "core/graph/linework/linework.h"

/* Links from end to end, all with the same labels. */
typedef struct vf_chain {
    vf_link *link; /* a copy that the visitor may change */
    size_t count;
    bool ring; /* closed and free of junctions; it starts at a corner */
} vf_chain;

/* Appends what replaces the chain to `out`. It may add points to the linework. */
typedef bool (*vf_chain_fn)(void *context, vf_chain chain, vf_links *out);

/* Replaces the links of labelled linework, chain by chain. With `keep_outside`, the chains that
 * border no polygon on one side stay as they are. */
bool vf_linework_rewrite(vf_run *run, vf_linework *linework, bool keep_outside, vf_chain_fn rewrite,
                         void *context);

bool vf_chain_copy(vf_run *run, vf_chain chain, vf_links *out);

#endif

/* Straightening: replacing each chain by few links that stay near it. It is the main step of
 * simplifying. */
#ifndef VF_GRAPH_SIMPLIFY_STRAIGHTEN_H
#define VF_GRAPH_SIMPLIFY_STRAIGHTEN_H

#include "core/graph/linework/linework.h"

typedef struct vf_straighten_rules {
    double step;   /* how far a chain may move */
    double budget; /* and how much its links may have spent afterwards */
    bool free;     /* whether new vertices may lie beside the old ones */
    bool keep_outside;
} vf_straighten_rules;

/* The linework must be labelled. New links are dirty: they may cross others. */
bool vf_linework_straighten(vf_run *run, vf_linework *linework, const vf_straighten_rules *rules);

#endif

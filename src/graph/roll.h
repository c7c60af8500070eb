/* A list of features for one notice: all are counted, the first few named. */
#ifndef VF_GRAPH_ROLL_H
#define VF_GRAPH_ROLL_H

#include "base/run.h"

#define VF_ROLL_NAMES 10

typedef struct vf_roll {
    long long count;
    char names[VF_ROLL_NAMES * 24];
} vf_roll;

void vf_roll_add(vf_roll *roll, long long id);

/* "<verb> 2 features <reason>: FID 4, 7", unless the roll is empty. */
void vf_roll_announce(vf_run *run, const vf_roll *roll, const char *verb, const char *reason);

#endif

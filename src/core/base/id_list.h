/* A list of features for one notice: all are counted, the first few named. */
#ifndef VF_BASE_ID_LIST_H
#define VF_BASE_ID_LIST_H

#include "core/base/run.h"

#define VF_ID_LIST_NAMES 10

typedef struct vf_id_list {
    long long count;
    char names[VF_ID_LIST_NAMES * 24];
} vf_id_list;

void vf_id_list_add(vf_id_list *roll, long long id);

/* "<verb> 2 features <reason>: FID 4, 7", unless the roll is empty. */
void vf_id_list_announce(vf_run *run, const vf_id_list *roll, const char *verb, const char *reason);

#endif

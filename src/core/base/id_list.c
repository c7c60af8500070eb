#include "core/base/id_list.h"

#include <stdio.h>
#include <string.h>

void vf_id_list_add(vf_id_list *roll, long long id) {
    size_t used = strlen(roll->names);
    if (roll->count++ < VF_ID_LIST_NAMES)
        (void)snprintf(roll->names + used, sizeof roll->names - used, "%s%lld", used ? ", " : "",
                       id);
}

void vf_id_list_announce(vf_run *run, const vf_id_list *roll, const char *verb,
                         const char *reason) {
    if (roll->count == 0)
        return;
    char more[40] = "";
    if (roll->count > VF_ID_LIST_NAMES)
        (void)snprintf(more, sizeof more, " and %lld more", roll->count - VF_ID_LIST_NAMES);
    vf_notice(run, "%s %lld feature%s %s: FID %s%s", verb, roll->count, roll->count == 1 ? "" : "s",
              reason, roll->names, more);
}

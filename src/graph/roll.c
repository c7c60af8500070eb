#include "graph/roll.h"

#include <stdio.h>
#include <string.h>

void vf_roll_add(vf_roll *roll, long long id) {
    size_t used = strlen(roll->names);
    if (roll->count++ < VF_ROLL_NAMES)
        (void)snprintf(roll->names + used, sizeof roll->names - used, "%s%lld", used ? ", " : "",
                       id);
}

void vf_roll_announce(vf_run *run, const vf_roll *roll, const char *verb, const char *reason) {
    if (roll->count == 0)
        return;
    char more[40] = "";
    if (roll->count > VF_ROLL_NAMES)
        (void)snprintf(more, sizeof more, " and %lld more", roll->count - VF_ROLL_NAMES);
    vf_notice(run, "%s %lld feature%s %s: FID %s%s", verb, roll->count, roll->count == 1 ? "" : "s",
              reason, roll->names, more);
}

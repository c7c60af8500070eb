#include "core/base/id_list.h"

#include <stdio.h>

void vf_id_list_add(vf_id_list *list, long long id) {
    char digits[24];
    (void)snprintf(digits, sizeof digits, "%lld", id);
    vf_names_add(list, digits);
}

void vf_id_list_announce(vf_run *run, const vf_id_list *list, const char *verb,
                         const char *reason) {
    vf_names names = *list;
    if (names.count > 0)
        vf_notice(run, "%s %lld feature%s %s: FID %s", verb, (long long)names.count,
                  names.count == 1 ? "" : "s", reason, vf_names_finish(&names));
}

/* The FIDs of the features that one notice is about. All are counted, but only the first few are
 * named, so that the notice stays one line. */
#ifndef VF_BASE_ID_LIST_H
#define VF_BASE_ID_LIST_H

#include "core/base/text.h"

typedef vf_names vf_id_list; /* starts zeroed */

void vf_id_list_add(vf_id_list *list, long long id);

/* "<verb> 2 features <reason>: FID 4, 7", unless the list is empty. */
void vf_id_list_announce(vf_run *run, const vf_id_list *list, const char *verb, const char *reason);

#endif

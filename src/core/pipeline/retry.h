/* Local retries: where the verifier objects, the sites round the fault are found again and all the
 * others stay. So one bad place does not cost a second fit of the whole layer. */
#ifndef VF_PIPELINE_RETRY_H
#define VF_PIPELINE_RETRY_H

#include "core/pipeline/pipeline.h"

/* Goes on from a fit that the verifier rejects, and whose sites guard the graph's edges. The
 * verdict may still be against it afterwards. */
bool vf_retry_locally(vf_run *run, vorofit_result *result);

#endif

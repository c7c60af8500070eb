#include "support/testing.h"

void assert_run_ok(const vf_run *run) {
    if (vf_failed(run))
        fail_msg("%s", run->error.message);
}

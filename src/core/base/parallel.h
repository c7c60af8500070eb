/* Independent tasks on the run's threads. */
#ifndef VF_BASE_PARALLEL_H
#define VF_BASE_PARALLEL_H

#include "core/base/run.h"

/* `worker` is below vf_worker_count() and picks per-thread scratch space. A task that fails
 * records why in the run. */
typedef void (*vf_task_fn)(void *context, size_t task, int worker);

int vf_worker_count(const vf_run *run);

/* Runs tasks 0 .. count - 1, handed out in order, and polls for cancellation between them.
 * Returns false if the run has failed; some tasks may then not have run. */
bool vf_parallel(vf_run *run, size_t count, vf_task_fn fn, void *context);

/* Two jobs at once, for a run of several threads. */
typedef void (*vf_job_fn)(vf_run *run, void *context);
typedef struct vf_two_jobs {
    vf_job_fn own;   /* has the calling thread */
    vf_job_fn idle;  /* follows that, and only waits, as for a disk */
    vf_job_fn other; /* has the other threads, and one more once `own` is done. So its run's worker
                        count may grow; and that run gives no notices */
    void *context;
} vf_two_jobs;

/* A failure of either stops both, and false is returned. */
bool vf_side_by_side(vf_run *run, vf_two_jobs jobs);

#endif

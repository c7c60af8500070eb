/* The state of one call into the library: its error, its callbacks and its threads. */
#ifndef VF_BASE_RUN_H
#define VF_BASE_RUN_H

#include <assert.h>
#include <stdatomic.h>
#include <stdbool.h>

#include "core/base/system.h"
#include "vorofit/wording.h"

#define VF_PRINTF(string, first) __attribute__((format(printf, string, first)))

typedef struct vf_callbacks {
    vorofit_progress_fn progress;
    void *progress_user;
    vorofit_notice_fn notice;
    void *notice_user;
    vorofit_wording_fn wording;
    void *wording_user;
} vf_callbacks;

/* The stretch of a stage's bar that the step in hand fills. */
typedef struct vf_progress_part {
    double from, width;
} vf_progress_part;

typedef struct vf_run {
    vf_callbacks callbacks;
    int threads;
    uintptr_t caller; /* its thread */
    const char *stage;
    vf_progress_part part;
    _Atomic double done;           /* any thread moves it, and the calling one reports it */
    double last_report, last_done; /* its time, and `done` then */
    double polls_reported;         /* in this stage: reports at which `done` had not moved */
    atomic_int status;             /* the first failure wins */
    vorofit_error error;
} vf_run;

/* `callbacks` may be NULL; `threads` 0 means all cores. A run needs no clean-up. */
void vf_run_init(vf_run *run, const vf_callbacks *callbacks, int threads);

/* Copies the run's failure, if any, to `error` (which may be NULL) and returns its status. */
vorofit_status vf_run_finish(const vf_run *run, vorofit_error *error);

/* Records a failure, from any thread. Functions that can fail return false, hence
 * `return vf_fail(run, ...)`. Here and in a notice, name an option by its flag and put the user's
 * text in 'quotes': the caller then gets it in its own words, as vorofit/wording.h says. */
void vf_record_failure(vf_run *run, vorofit_status status, const char *format, ...) VF_PRINTF(3, 4);
#define vf_fail(...) (vf_record_failure(__VA_ARGS__), vf_false())
static inline bool vf_false(void) {
    return false;
}

static inline bool vf_failed(const vf_run *run) {
    return atomic_load_explicit(&run->status, memory_order_relaxed) != VOROFIT_OK;
}

/* Calling thread only. */
void vf_notice(vf_run *run, const char *format, ...) VF_PRINTF(2, 3);
void vf_begin_stage(vf_run *run, const char *stage);

/* Reports the part of the stage that is done, and returns false once the run has failed or was
 * cancelled. Any thread may call it; it costs a clock reading, so call it every millisecond or
 * so of work. vf_poll is for a step that cannot tell how far it is. */
bool vf_progress(vf_run *run, double done);
bool vf_poll(vf_run *run);

/* Calling thread only. Lets the next step's progress fill a stretch of the current part. Returns
 * that part, for the caller to put back in run->part. */
vf_progress_part vf_narrow_progress(vf_run *run, double from, double to);

/* Polls on every 4096th step of a loop. */
static inline bool vf_poll_at(vf_run *run, size_t step) {
    return step % 4096 != 0 || vf_poll(run);
}

#endif

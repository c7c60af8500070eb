#include "core/base/run.h"

#include <stdarg.h>
#include <stdio.h>

/* Seconds between two reports: as often as a screen is drawn. */
#define REPORT_INTERVAL 0.02
/* Reports without news that take the bar half of its way to the end. */
#define POLLS_TO_HALF 1000.0

void vf_run_init(vf_run *run, const vf_callbacks *callbacks, int threads) {
    *run = (vf_run){.caller = vf_this_thread(), .stage = "read", .part = {0, 1}};
    if (callbacks)
        run->callbacks = *callbacks;
    run->threads = threads > 0 ? threads : vf_core_count();
    atomic_init(&run->status, VOROFIT_OK);
}

static void reword(const vf_run *run, const char *message, char *text) {
    vorofit_reword(message, run->callbacks.wording, run->callbacks.wording_user, text,
                   sizeof run->error.message);
}

vorofit_status vf_run_finish(const vf_run *run, vorofit_error *error) {
    if (error) {
        error->status = run->error.status;
        reword(run, run->error.message, error->message);
    }
    return run->error.status;
}

void vf_record_failure(vf_run *run, vorofit_status status, const char *format, ...) {
    int expected = VOROFIT_OK;
    if (!atomic_compare_exchange_strong(&run->status, &expected, (int)status))
        return;
    run->error.status = status;
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(run->error.message, sizeof run->error.message, format, arguments);
    va_end(arguments);
}

void vf_notice(vf_run *run, const char *format, ...) {
    if (!run->callbacks.notice)
        return;
    char message[sizeof run->error.message], worded[sizeof message];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    reword(run, message, worded);
    run->callbacks.notice(worded, run->callbacks.notice_user);
}

/* Many steps cannot know how far they are, and only poll. Each report from one takes a shrinking
 * share off what is left, so the bar stands still only if the work does. */
static void report(vf_run *run) {
    double done = run->done;
    run->polls_reported += done == run->last_done;
    run->last_done = done;
    done += (1 - done) * run->polls_reported / (run->polls_reported + POLLS_TO_HALF);
    if (!run->callbacks.progress(run->stage, done, run->callbacks.progress_user))
        vf_record_failure(run, VOROFIT_ERROR_CANCELLED, "cancelled");
}

void vf_begin_stage(vf_run *run, const char *stage) {
    run->stage = stage;
    run->part = (vf_progress_part){0, 1};
    run->done = 0;
    run->last_done = -1;
    run->polls_reported = 0;
    if (run->callbacks.progress)
        report(run);
}

bool vf_progress(vf_run *run, double done) {
    if (!run->callbacks.progress)
        return !vf_failed(run);
    done = run->part.from + run->part.width * done;
    done = done < 1 ? done : 1;
    for (double old = run->done; done > old;)
        if (atomic_compare_exchange_weak(&run->done, &old, done))
            break;
    if (vf_this_thread() == run->caller) {
        double now = vf_now();
        if (now - run->last_report >= REPORT_INTERVAL) {
            run->last_report = now;
            report(run);
        }
    }
    return !vf_failed(run);
}

vf_progress_part vf_narrow_progress(vf_run *run, double from, double to) {
    vf_progress_part whole = run->part;
    run->part = (vf_progress_part){whole.from + whole.width * from, whole.width * (to - from)};
    return whole;
}

bool vf_poll(vf_run *run) {
    return vf_progress(run, 0);
}

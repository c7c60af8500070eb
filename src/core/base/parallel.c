#include "core/base/parallel.h"

typedef struct queue {
    vf_run *run;
    vf_task_fn fn;
    void *context;
    size_t count;
    atomic_size_t next;
    int workers;
    atomic_bool regroups; /* the run has gained a thread */
} queue;

static void take_tasks(void *context, int worker) {
    queue *q = context;
    while (vf_poll(q->run)) {
        if (worker == 0 && vf_worker_count(q->run) > q->workers)
            q->regroups = true;
        if (q->regroups)
            break;
        size_t task = atomic_fetch_add(&q->next, 1);
        if (task >= q->count)
            break;
        q->fn(q->context, task, worker);
    }
}

/* Only the calling thread hears of a cancellation, so it keeps polling while it waits. */
static void keep_polling(void *context) {
    vf_poll(((queue *)context)->run);
}

int vf_worker_count(const vf_run *run) {
    return run->threads < VF_MAX_WORKERS ? run->threads : VF_MAX_WORKERS;
}

bool vf_parallel(vf_run *run, size_t count, vf_task_fn fn, void *context) {
    queue q = {.run = run, .fn = fn, .context = context, .count = count};
    do {
        q.workers = vf_worker_count(run);
        q.regroups = false;
        vf_run_workers(count < (size_t)q.workers ? (int)count : q.workers, take_tasks, keep_polling,
                       &q);
    } while (q.regroups);
    return !vf_failed(run);
}

/* ---- Two jobs at once ---- */

typedef struct duet {
    vf_run *run, beside;
    vf_two_jobs jobs;
    atomic_bool is_own_done;
    bool is_other_done;
} duet;

/* The progress callback of the run beside. */
static int follow_run(const char *stage, double done, void *context) {
    (void)stage;
    duet *d = context;
    if (!d->is_own_done)
        return !vf_failed(d->run);
    d->beside.threads = d->run->threads;
    return vf_progress(d->run, done);
}

static void play_part(void *context, int worker) {
    duet *d = context;
    if (worker == 0) {
        d->jobs.own(d->run, d->jobs.context);
        d->is_own_done = true;
        if (!vf_failed(d->run))
            d->jobs.idle(d->run, d->jobs.context);
        return;
    }
    vf_run_init(&d->beside, &(vf_callbacks){.progress = follow_run, .progress_user = d},
                d->run->threads - 1);
    d->jobs.other(&d->beside, d->jobs.context);
    if (vf_failed(&d->beside))
        vf_record_failure(d->run, d->beside.error.status, "%s", d->beside.error.message);
    d->is_other_done = true;
}

static void poll_run(void *context) {
    vf_poll(((duet *)context)->run);
}

bool vf_side_by_side(vf_run *run, vf_two_jobs jobs) {
    assert(run->threads > 1);
    duet d = {.run = run, .jobs = jobs};
    vf_run_workers(2, play_part, poll_run, &d);
    if (!d.is_other_done && !vf_failed(run)) /* its thread could not start */
        jobs.other(run, jobs.context);
    return !vf_failed(run);
}

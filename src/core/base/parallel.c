#include "core/base/parallel.h"

typedef struct queue {
    vf_run *run;
    vf_task_fn fn;
    void *context;
    size_t count;
    atomic_size_t next;
} queue;

static void take_tasks(void *context, int worker) {
    queue *q = context;
    while (vf_poll(q->run)) {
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
    queue q = {run, fn, context, count, 0};
    int workers = vf_worker_count(run);
    vf_run_workers(count < (size_t)workers ? (int)count : workers, take_tasks, keep_polling, &q);
    return !vf_failed(run);
}

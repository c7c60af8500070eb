#include "core/base/parallel.h"

#include <time.h>

typedef struct team {
    vf_run *run;
    vf_task_fn fn;
    void *context;
    size_t count;
    atomic_size_t next;
    pthread_mutex_t lock;
    pthread_cond_t finished;
    int busy;
} team;

typedef struct member {
    team *team;
    int worker;
    pthread_t thread;
} member;

static void take_tasks(team *t, int worker) {
    while (vf_poll(t->run)) {
        size_t task = atomic_fetch_add(&t->next, 1);
        if (task >= t->count)
            break;
        t->fn(t->context, task, worker);
    }
}

static void *member_main(void *argument) {
    member *self = argument;
    take_tasks(self->team, self->worker);
    pthread_mutex_lock(&self->team->lock);
    self->team->busy--;
    pthread_cond_signal(&self->team->finished);
    pthread_mutex_unlock(&self->team->lock);
    return NULL;
}

/* Only the calling thread hears of a cancellation, so it keeps polling while it waits. */
static void await_members(team *t, int started) {
    pthread_mutex_lock(&t->lock);
    t->busy += started;
    while (t->busy > 0) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += 50000000;
        until.tv_sec += until.tv_nsec / 1000000000;
        until.tv_nsec %= 1000000000;
        pthread_cond_timedwait(&t->finished, &t->lock, &until);
        vf_poll(t->run);
    }
    pthread_mutex_unlock(&t->lock);
}

int vf_worker_count(const vf_run *run) {
    return run->threads < VF_MAX_WORKERS ? run->threads : VF_MAX_WORKERS;
}

bool vf_parallel(vf_run *run, size_t count, vf_task_fn fn, void *context) {
    team t = {run, fn, context, count, 0, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0};
    member members[VF_MAX_WORKERS];
    int started = 0;
    /* A thread that cannot start only leaves more work for the others. */
    while (started + 1 < vf_worker_count(run) && (size_t)started + 1 < count) {
        members[started] = (member){.team = &t, .worker = started + 1};
        if (pthread_create(&members[started].thread, NULL, member_main, &members[started]) != 0)
            break;
        started++;
    }
    take_tasks(&t, 0);
    await_members(&t, started);
    for (int i = 0; i < started; i++)
        pthread_join(members[i].thread, NULL);
    pthread_cond_destroy(&t.finished);
    pthread_mutex_destroy(&t.lock);
    return !vf_failed(run);
}

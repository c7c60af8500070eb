#include "core/base/system.h"

#include <assert.h>
#include <locale.h>
#include <pthread.h>
#include <sched.h>
#include <time.h>
#include <unistd.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* Between two calls of `wait`: too short for a person to notice that Ctrl-C was late. */
#define WAIT_NANOSECONDS 50000000

double vf_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

int vf_core_count(void) {
#ifdef CPU_COUNT
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
#endif
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? (int)online : 1;
}

uintptr_t vf_this_thread(void) {
    return (uintptr_t)pthread_self();
}

typedef struct team {
    void (*work)(void *context, int worker);
    void *context;
    pthread_mutex_t lock;
    pthread_cond_t finished;
    int ended;
} team;

typedef struct member {
    team *team;
    int worker;
    pthread_t thread;
} member;

static void *member_main(void *argument) {
    const member *self = argument;
    team *t = self->team;
    t->work(t->context, self->worker);
    pthread_mutex_lock(&t->lock);
    t->ended++;
    pthread_cond_signal(&t->finished);
    pthread_mutex_unlock(&t->lock);
    return NULL;
}

static void await_members(team *t, int count, void (*wait)(void *context)) {
    pthread_mutex_lock(&t->lock);
    while (t->ended < count) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_nsec += WAIT_NANOSECONDS;
        until.tv_sec += until.tv_nsec / 1000000000;
        until.tv_nsec %= 1000000000;
        pthread_cond_timedwait(&t->finished, &t->lock, &until);
        wait(t->context);
    }
    pthread_mutex_unlock(&t->lock);
}

void vf_run_workers(int count, void (*work)(void *context, int worker), void (*wait)(void *context),
                    void *context) {
    assert(count <= VF_MAX_WORKERS);
    team t = {work, context, PTHREAD_MUTEX_INITIALIZER, PTHREAD_COND_INITIALIZER, 0};
    member members[VF_MAX_WORKERS];
    int started = 0;
    for (; started + 1 < count; started++) {
        members[started] = (member){.team = &t, .worker = started + 1};
        if (pthread_create(&members[started].thread, NULL, member_main, &members[started]) != 0)
            break;
    }
    work(context, 0);
    await_members(&t, started, wait);
    for (int i = 0; i < started; i++)
        pthread_join(members[i].thread, NULL);
    pthread_cond_destroy(&t.finished);
    pthread_mutex_destroy(&t.lock);
}

vf_c_locale vf_enter_c_locale(void) {
    locale_t ours = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    return (vf_c_locale){ours, ours ? uselocale(ours) : ours};
}

void vf_leave_c_locale(vf_c_locale entered) {
    if (entered.ours) {
        uselocale(entered.before);
        freelocale(entered.ours);
    }
}

void vf_release_free_memory(void) {
#ifdef __GLIBC__
    (void)malloc_trim(0);
#endif
}

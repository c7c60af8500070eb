#include "cli/posix.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "vorofit/gdal.h"

#define PATIENCE_NANOSECONDS 400000000L
#define SPARE_MEMORY (1 << 20)
#define WATCHER_STACK (512 << 10)

static const cli_call *running;
static pthread_mutex_t ending = PTHREAD_MUTEX_INITIALIZER;
static sigset_t stop_signals;
static atomic_int received;
static pthread_t watcher;
static bool is_watched;
static void *spare_memory;

bool cli_has_terminal(void) {
    return isatty(STDERR_FILENO);
}

double cli_seconds_now(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

bool cli_is_interrupted(void) {
    return atomic_load(&received) != 0;
}

static void discard_outputs(void) {
    vorofit_discard_unfinished(running->operands[0]);
    const vorofit_option_info *option;
    for (size_t i = 0; (option = vorofit_option_at(i)); i++) {
        if (option->type != VOROFIT_OPTION_FILE && option->type != VOROFIT_OPTION_FILES)
            continue;
        const char *path;
        for (size_t k = 0; (path = vorofit_options_get_at(running->options, option->name, k)); k++)
            vorofit_discard_unfinished(path);
    }
}

static void say_plainly(const char *line) {
    if (cli_has_terminal() && write(STDERR_FILENO, "\r\033[K", 4) < 0)
        return;
    ssize_t written = write(STDERR_FILENO, line, strlen(line));
    (void)written;
}

static void die_of_signal(void) {
    say_plainly("vorofit: interrupted\n");
    (void)signal(atomic_load(&received), SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &stop_signals, NULL);
    (void)raise(atomic_load(&received));
}

/* The library stops at its next progress report. A call into GDAL or GEOS that makes none, such as
 * building a spatial index, is not waited for. */
static void *watch(void *unused) {
    (void)unused;
    int number = 0;
    while (sigwait(&stop_signals, &number) != 0)
        continue;
    pthread_mutex_lock(&ending);
    bool is_over = !running;
    if (!is_over)
        atomic_store(&received, number);
    pthread_mutex_unlock(&ending);
    if (is_over)
        return NULL;
    nanosleep(&(struct timespec){.tv_nsec = PATIENCE_NANOSECONDS}, NULL);
    pthread_mutex_lock(&ending);
    if (running) {
        discard_outputs();
        die_of_signal();
    }
    pthread_mutex_unlock(&ending);
    return NULL;
}

/* GDAL and PROJ abort when one of their own allocations fails. That interrupts no other code, so
 * the handler may clean up, with the memory that was set aside for it. */
static void on_abort(int number) {
    if (errno == ENOMEM) {
        say_plainly("vorofit: error: out of memory; take a part of the layer (-where, -spat) or a "
                    "larger --tolerance\n");
        free(spare_memory);
        if (running)
            discard_outputs();
        _exit(CLI_FAILED);
    }
    (void)signal(number, SIG_DFL);
}

void cli_interrupt_begin(const cli_call *call) {
    running = call;
    spare_memory = malloc(SPARE_MEMORY);
    /* These become errors of the write that caused them. */
    (void)signal(SIGXFSZ, SIG_IGN);
    (void)signal(SIGPIPE, SIG_IGN);
    (void)sigaction(SIGABRT, &(struct sigaction){.sa_handler = on_abort}, NULL);
    sigemptyset(&stop_signals);
    sigaddset(&stop_signals, SIGINT);
    sigaddset(&stop_signals, SIGTERM);
    struct sigaction hangup;
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN) /* nohup */
        sigaddset(&stop_signals, SIGHUP);
    pthread_sigmask(SIG_BLOCK, &stop_signals, NULL);
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, WATCHER_STACK);
    is_watched = pthread_create(&watcher, &attributes, watch, NULL) == 0;
    pthread_attr_destroy(&attributes);
    if (!is_watched)
        pthread_sigmask(SIG_UNBLOCK, &stop_signals, NULL);
}

void cli_interrupt_end(int exit_code) {
    pthread_mutex_lock(&ending);
    if (cli_is_interrupted() && exit_code != CLI_DONE)
        die_of_signal();
    running = NULL;
    pthread_mutex_unlock(&ending);
    if (is_watched) {
        pthread_kill(watcher, SIGINT);
        pthread_join(watcher, NULL);
    }
}

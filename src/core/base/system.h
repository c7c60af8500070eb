/* All that the core asks of the system beyond C11: a clock, threads, a thread's locale and the
 * heap. A port to a system without POSIX rewrites system.c alone. */
#ifndef VF_BASE_SYSTEM_H
#define VF_BASE_SYSTEM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Seconds on a monotonic clock. */
double vf_now(void);

/* The cores that this process may use. */
int vf_core_count(void);

/* A number that no other running thread has. */
uintptr_t vf_this_thread(void);

/* What is kept for each worker can then be on the stack. */
#define VF_MAX_WORKERS 256

/* Calls `work` for up to `count` workers at once, worker 0 on this thread, and returns when all
 * have ended. A worker whose thread cannot start is left out. While this thread waits for the
 * others it calls `wait` now and then. */
void vf_run_workers(int count, void (*work)(void *context, int worker), void (*wait)(void *context),
                    void *context);

/* The C locale for this thread alone, while the host program keeps its own decimal mark. `ours` is
 * NULL if memory ran out, and the locale is then unchanged. */
typedef struct vf_c_locale {
    void *ours, *before;
} vf_c_locale;
vf_c_locale vf_enter_c_locale(void);
void vf_leave_c_locale(vf_c_locale entered);

/* Hands freed memory back to the system, where the heap does not do so by itself. */
void vf_release_free_memory(void);

#endif

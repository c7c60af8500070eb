/* Checked allocation: a failure is recorded in the run. Release with free(). */
#ifndef VF_BASE_MEMORY_H
#define VF_BASE_MEMORY_H

#include <stdlib.h>

#include "core/base/run.h"

/* Zeroed room for `count` items, or NULL. A count of 0 still gives a pointer. */
void *vf_allocate(vf_run *run, size_t count, size_t size);
#define VF_NEW(run, type, count) ((type *)vf_allocate(run, (size_t)(count), sizeof(type)))

/* Hands freed memory back to the system before a peak, if a job of that many items is large enough
 * to gain by it. The large arrays that follow could not use the gaps that small ones have left. */
void vf_trim_heap(size_t items);

/* A growing array; zero it to start. */
#define VF_LIST(type)                                                                              \
    struct {                                                                                       \
        type *at;                                                                                  \
        size_t count, capacity;                                                                    \
    }

/* `items` is the address of the array's pointer, which stays valid on failure. */
bool vf_grow(vf_run *run, void *items, size_t *capacity, size_t wanted, size_t size);

/* Both give false when memory runs out. `list` is evaluated more than once. */
#define VF_RESERVE(run, list, wanted)                                                              \
    ((size_t)(wanted) <= (list).capacity ||                                                        \
     vf_grow(run, &(list).at, &(list).capacity, (size_t)(wanted), sizeof *(list).at))
#define VF_PUSH(run, list, ...)                                                                    \
    (VF_RESERVE(run, list, (list).count + 1) &&                                                    \
     ((list).at[(list).count] = (__VA_ARGS__), (list).count++, true))

#endif

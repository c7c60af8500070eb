/* Selection: putting the item of one rank in its place, without sorting the rest. And the orders
 * of plain numbers, for qsort. */
#ifndef VF_BASE_SELECT_H
#define VF_BASE_SELECT_H

#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Never NaN. */
typedef double (*vf_key_fn)(const void *item, const void *context);

/* Afterwards no item before `nth` has a larger key than it, and none after it a smaller one. It is
 * inline so that each caller's key and size are compiled in: trees are built of little else. */
__attribute__((always_inline)) static inline void
vf_select(void *items, size_t count, size_t size, size_t nth, vf_key_fn key, const void *context) {
    char *at = items, held[64];
    assert(nth < count && size <= sizeof held);
    ptrdiff_t low = 0, high = (ptrdiff_t)count - 1, step = (ptrdiff_t)size;
    for (uint64_t shuffle = count; low < high;) {
        /* The median of three taken by Knuth's linear generator. Rings arrive sorted in runs, which
         * defeats any fixed choice. */
        double k[3];
        for (int s = 0; s < 3; s++) {
            shuffle = shuffle * 6364136223846793005U + 1442695040888963407U;
            uint64_t drawn = ((shuffle >> 32) * (uint64_t)(high - low + 1)) >> 32;
            k[s] = key(at + (low + (ptrdiff_t)drawn) * step, context);
        }
        double less = k[1] < k[2] ? k[1] : k[2], more = k[1] > k[2] ? k[1] : k[2];
        double pivot = k[0] > less ? k[0] : less;
        pivot = pivot < more ? pivot : more;
        ptrdiff_t i = low, j = high;
        while (i <= j) {
            while (key(at + i * step, context) < pivot)
                i++;
            while (key(at + j * step, context) > pivot)
                j--;
            if (i <= j) {
                memcpy(held, at + i * step, size);
                memmove(at + i++ * step, at + j * step, size);
                memcpy(at + j-- * step, held, size);
            }
        }
        low = j < (ptrdiff_t)nth ? i : low;
        high = (ptrdiff_t)nth < i ? j : high;
    }
}

static inline double vf_number_key(const void *item, const void *context) {
    (void)context;
    return *(const double *)item;
}

/* The value of that rank, counting from 0. It leaves the smaller ones before it. */
static inline double vf_select_number(double *values, size_t count, size_t nth) {
    vf_select(values, count, sizeof *values, nth, vf_number_key, NULL);
    return values[nth];
}

/* -1, 0 or 1 as a is less than, equal to or more than b. Both are evaluated twice. */
#define VF_COMPARE(a, b) (((a) > (b)) - ((a) < (b)))

static inline int vf_rising_doubles(const void *a, const void *b) {
    return VF_COMPARE(*(const double *)a, *(const double *)b);
}

static inline int vf_rising_indices(const void *a, const void *b) {
    return VF_COMPARE(*(const int32_t *)a, *(const int32_t *)b);
}

#endif

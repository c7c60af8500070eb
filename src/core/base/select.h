/* Selection: putting the item of one rank in its place, without sorting the rest. And the orders
 * of plain numbers, for qsort. */
#ifndef VF_BASE_SELECT_H
#define VF_BASE_SELECT_H

#include <assert.h>
#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* Never NaN. */
typedef double (*vf_key_fn)(const void *item, const void *context);

#define VF_INLINED __attribute__((always_inline)) static inline

#define VF_SELECT_BATCH 64 /* misplaced items that are noted at once: a few cache lines of them */

/* Moves the items below the pivot to the front, and returns their count. It notes the misplaced
 * ones first and swaps them after, since a branch on each would be guessed wrong half the time. */
VF_INLINED size_t vf_select_below(char *at, size_t count, size_t size, double pivot, vf_key_fn key,
                                  const void *context) {
    size_t cut = 0;
    for (size_t i = 0; i < count; i++)
        cut += key(at + i * size, context) < pivot;
    size_t misplaced[2][VF_SELECT_BATCH], noted[2] = {0, 0};
    size_t next[2] = {0, cut}, end[2] = {cut, count};
    do {
        for (int side = 0; side < 2; side++) {
            size_t room = VF_SELECT_BATCH - noted[side], left = end[side] - next[side];
            for (size_t steps = room < left ? room : left; steps > 0; steps--, next[side]++) {
                misplaced[side][noted[side]] = next[side];
                noted[side] += (key(at + next[side] * size, context) < pivot) == side;
            }
        }
        while (noted[0] > 0 && noted[1] > 0) {
            char held[64], *one = at + misplaced[0][--noted[0]] * size,
                           *other = at + misplaced[1][--noted[1]] * size;
            assert(size <= sizeof held);
            memcpy(held, one, size);
            memcpy(one, other, size);
            memcpy(other, held, size);
        }
    } while ((next[0] < cut || noted[0] > 0) && (next[1] < count || noted[1] > 0));
    return cut;
}

/* A key near the one of rank `nth`, and on the side of it that leaves less to do. Its samples are
 * drawn by Knuth's linear generator: rings arrive sorted in runs, which defeats a fixed choice. */
VF_INLINED double vf_select_pivot(const char *at, size_t count, size_t size, size_t nth,
                                  vf_key_fn key, const void *context, uint64_t *shuffle) {
    double sorted[31];
    size_t samples = count < 64 ? 3 : count < 1024 ? 7 : 31; /* a small share of a pass's time */
    for (size_t s = 0; s < samples; s++) {
        *shuffle = *shuffle * 6364136223846793005U + 1442695040888963407U;
        double drawn = key(at + (((*shuffle >> 32) * count) >> 32) * size, context);
        for (size_t i = 0; i < s; i++) {
            double less = drawn < sorted[i] ? drawn : sorted[i];
            drawn = drawn > sorted[i] ? drawn : sorted[i];
            sorted[i] = less;
        }
        sorted[s] = drawn;
    }
    return sorted[1 + nth * (samples - 2) / count];
}

/* Afterwards no item before `nth` has a larger key than it, and none after it a smaller one. It is
 * inline so that each caller's key and size are compiled in: trees are built of little else. */
VF_INLINED void vf_select(void *items, size_t count, size_t size, size_t nth, vf_key_fn key,
                          const void *context) {
    char *at = items;
    assert(nth < count);
    uint64_t shuffle = count;
    while (count > 1) {
        double pivot = vf_select_pivot(at, count, size, nth, key, context, &shuffle);
        size_t cut = vf_select_below(at, count, size, pivot, key, context);
        /* The pivot is the least key, so its equals are set apart, or the range would not shrink.
         */
        if (cut == 0) {
            cut = vf_select_below(at, count, size, nextafter(pivot, HUGE_VAL), key, context);
            if (nth < cut || pivot == HUGE_VAL)
                return;
        }
        size_t skipped = nth < cut ? 0 : cut;
        count = nth < cut ? cut : count - cut;
        at += skipped * size;
        nth -= skipped;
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

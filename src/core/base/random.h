/* A seeded generator (SplitMix64) that gives the same numbers on every platform. */
#ifndef VF_BASE_RANDOM_H
#define VF_BASE_RANDOM_H

#include <stdint.h>

typedef struct vf_random {
    uint64_t state;
} vf_random;

static inline uint64_t vf_random_bits(vf_random *random) {
    uint64_t z = random->state += 0x9e3779b97f4a7c15U;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9U;
    z = (z ^ (z >> 27)) * 0x94d049bb133111ebU;
    return z ^ (z >> 31);
}

/* In [0, 1). */
static inline double vf_random_unit(vf_random *random) {
    return (double)(int64_t)(vf_random_bits(random) >> 11) * 0x1p-53;
}

/* In 0 .. count - 1. */
static inline uint32_t vf_random_below(vf_random *random, uint32_t count) {
    return (uint32_t)(((vf_random_bits(random) >> 32) * count) >> 32);
}

#endif

/* Four floats at a time, in the 128-bit vectors that every processor has. */
#ifndef VF_THIN_LANES_H
#define VF_THIN_LANES_H

#include <stdint.h>

#define VF_LANES 4 /* floats in 128 bits */

typedef float vf_floats __attribute__((vector_size(16)));
typedef int32_t vf_ints __attribute__((vector_size(16)));

static inline vf_floats vf_in_all_lanes(float value) {
    return (vf_floats){value, value, value, value};
}

/* Where `a` is no number, it is `b`. */
static inline vf_floats vf_lesser(vf_floats a, vf_floats b) {
#ifdef __SSE__
    return __builtin_ia32_minps(a, b);
#else
    return (vf_floats)((vf_ints)b ^ (((vf_ints)a ^ (vf_ints)b) & (a < b)));
#endif
}

/* The lanes of the mask become no number. */
static inline vf_floats vf_unless(vf_floats a, vf_ints mask) {
    return (vf_floats)((vf_ints)a | mask);
}

static inline vf_floats vf_magnitudes(vf_floats a) {
    return (vf_floats)((vf_ints)a & INT32_MAX);
}

/* The union of the lanes' bits. */
static inline uint32_t vf_bits_of(vf_ints a) {
    a |= (vf_ints){a[2], a[3], a[0], a[1]};
    return (uint32_t)(a[0] | a[1]);
}

#endif

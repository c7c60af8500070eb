/* The hash of a point, for tables that find equal coordinates. No result may depend on its
 * value, so that it is free to change. */
#ifndef VF_GEOM_POINT_HASH_H
#define VF_GEOM_POINT_HASH_H

#include <string.h>

#include "core/base/random.h"
#include "core/geom/vec.h"

/* All 64 bits are well mixed. Zero and minus zero, which are equal, hash alike. */
static inline uint64_t vf_hash_coordinates(const double *coordinates, int count) {
    vf_random mixer = {0};
    for (int i = 0; i < count; i++) {
        uint64_t bits;
        double value = coordinates[i] + 0.0;
        memcpy(&bits, &value, sizeof bits);
        mixer.state = (mixer.state ^ bits ^ (bits >> 32)) * 0x9e3779b97f4a7c15U;
    }
    return vf_random_bits(&mixer);
}

static inline uint64_t vf_hash_point(vf_vec2 p) {
    return vf_hash_coordinates((const double[]){p.x, p.y}, 2);
}

#endif

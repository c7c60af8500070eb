/* Clashes: what does not combine, in one table with the reasons. docs/reference/clashes.md shows
 * it. */
#ifndef VF_MODEL_CLASHES_H
#define VF_MODEL_CLASHES_H

#include "core/base/run.h"
#include "core/model/settings.h"
#include "core/model/source.h"

/* A trait is something that a call is asked for or given. */
enum {
    VF_TRAIT_PAPER = 1 << 0,
    VF_TRAIT_SOLVER = 1 << 1,
    VF_TRAIT_EPSILON = 1 << 2,
    VF_TRAIT_GEOS_NODER = 1 << 3,
    VF_TRAIT_SPHERE = 1 << 4,
    VF_TRAIT_ROBUST = 1 << 5,
    VF_TRAIT_CONVEXIFY = 1 << 6,
    VF_TRAIT_AUTO_TOLERANCE = 1 << 7,
    VF_TRAIT_MAX_DISTANCE = 1 << 8,
    VF_TRAIT_DROP_OUTSIDE = 1 << 9,
    VF_TRAIT_EXTEND = 1 << 10,
    VF_TRAIT_LINE_SOURCE = 1 << 11,
    VF_TRAIT_POINTS = 1 << 12,
    VF_TRAIT_LINES = 1 << 13,
    VF_TRAIT_OLD_SITES = 1 << 14,
    VF_TRAIT_RIVERS = 1 << 15,
    VF_TRAIT_SIZES = 1 << 16,
    VF_TRAIT_THINNING = 1 << 17,
    VF_TRAIT_FIT = 1 << 18, /* or its verification */
    VF_TRAIT_TILES = 1 << 19,
    VF_TRAIT_MESH = 1 << 20,
    /* Of the calls on layers. */
    VF_TRAIT_OVERWRITE = 1 << 21,
    VF_TRAIT_APPEND = 1 << 22,
    VF_TRAIT_RELATED_TABLE = 1 << 23,
    VF_TRAIT_SCHEMA = 1 << 24,
    VF_TRAIT_A_SRS = 1 << 25,
    VF_TRAIT_T_SRS = 1 << 26,
    VF_TRAIT_CHORD_COUNT = 1 << 27,
    VF_TRAIT_CLEARANCE = 1 << 28,
    VF_TRAIT_ANGLE = 1 << 29,
    VF_TRAIT_NO_CHORDS = 1 << 30
};
typedef unsigned vf_traits;

static inline vf_traits vf_trait_if(bool holds, vf_traits trait) {
    return holds ? trait : 0;
}

vf_traits vf_option_traits(const vf_settings *settings);
/* `extras` may be NULL. */
vf_traits vf_input_traits(const vorofit_shapes *shapes, const vorofit_extras *extras);
/* VF_TRAIT_THINNING if the method thins and the resolved tolerance is wide enough for it. */
vf_traits vf_thinning_trait(const vf_settings *settings, const vf_source *source);

/* What messages and the manual call one trait. */
const char *vf_trait_name(vf_traits trait);

typedef struct vf_clash {
    vf_traits any; /* each of these clashes ... */
    vf_traits all; /* ... with all of these together */
    const char *reason;
    const char *remedy; /* NULL if the call goes on, and leaves the first off */
} vf_clash;

/* NULL past the last. */
const vf_clash *vf_clash_at(size_t index);

/* Refuses traits that clash. What is only left off gets a notice, and goes from the settings. */
bool vf_admit(vf_run *run, vf_traits traits, vf_settings *settings);

/* The traits without those that are left off. */
vf_traits vf_admitted(vf_traits traits);

#endif

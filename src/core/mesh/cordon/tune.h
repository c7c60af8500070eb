/* Tuning: moving the guards onto the cordon's rules. Each rule in turn moves its sites as little
 * as it can, and wakes the other rules of those sites. That converges where all can be kept, and a
 * disturbance dies out within a few edges. */
#ifndef VF_MESH_CORDON_TUNE_H
#define VF_MESH_CORDON_TUNE_H

#include "core/mesh/cordon/cordon.h"

/* Rule v is the circle of vertex v, and rule vertex_count + p the mirror of pair p. */
typedef struct vf_tuner {
    const vf_mesh_cordon *cordon;
    vf_vec2 *xy;
    bool exactly;   /* as exactly as doubles can, or only roughly */
    int32_t *awake; /* a ring of rules */
    bool *is_awake;
    size_t capacity, first, count;
    int32_t *moved; /* the guards that have moved since it last forgot them */
    bool *has_moved;
    size_t moved_count;
} vf_tuner;

/* Free it after a failure too. */
bool vf_tuner_start(vf_run *run, const vf_mesh_cordon *cordon, vf_vec2 *xy, vf_tuner *s);
void vf_tuner_free(vf_tuner *s);

/* Moves a guard, and wakes its rules. */
void vf_tuner_move(vf_tuner *s, int32_t guard, vf_vec2 place);
void vf_tuner_forget_moves(vf_tuner *s);

/* Whether the woken rules could be kept. If not, *worst is a pair that breaks them most. */
bool vf_tune(vf_tuner *s, int32_t *worst);

/* Tunes every cluster, and appends a conflict for each that fails. */
bool vf_cordon_tune(vf_run *run, const vf_mesh_cordon *cordon, vf_vec2 *xy, bool exactly,
                    vf_conflict_list *conflicts);

#endif

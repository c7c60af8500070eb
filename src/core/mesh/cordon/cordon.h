/* The cordon of a mesh: rows of mirror pairs that guard every edge, about one size apart.
 *
 * Two rules make its discs meet. A pair's sites mirror each other across their edge, and the pairs
 * next to a vertex lie on one circle round it. At a corner or in a corridor, two pairs may share a
 * site. The sites can move, so long as they are tuned to those rules again. */
#ifndef VF_MESH_CORDON_CORDON_H
#define VF_MESH_CORDON_CORDON_H

#include "core/mesh/edge_index.h"
#include "core/mesh/size_field.h"
#include "core/model/fit.h"

typedef struct vf_guard_pair {
    int32_t edge;
    int32_t site[2];  /* on the edge's left and right */
    double size;      /* of the field, where it was laid */
    bool is_on_shell; /* of a fan */
    double lowest;    /* it stands at least this far from its edge */
} vf_guard_pair;

typedef struct vf_guard {
    int32_t face;
    int32_t cluster; /* sites that the rules tie together are in one */
    double size;
    double height; /* the least distance from an edge that it was laid at */
} vf_guard;

/* Starts zeroed. Where the solver placed the guards there are no pairs, and nothing may move. */
typedef struct vf_mesh_cordon {
    const vf_edge_index *edges;
    VF_LIST(vf_vec2) xy;
    VF_LIST(vf_guard) guards;
    VF_LIST(vf_guard_pair) pairs; /* by edge, and in order along it */
    int32_t *first_pair;          /* per edge, and one more */
    int32_t *cap;                 /* per vertex: the site beyond a line's dead end, or -1 */

    int32_t *point_face; /* per kept point, from the solver alone: it may make guards of them */

    int32_t cluster_count;
    int32_t *cluster_first, *cluster_pair; /* each cluster's pairs */
    bool *is_rigid;                        /* per cluster: too thin for smoothing to move it */

    /* Disc v is on vertex v. Disc vertex_count + p lies between pair p and the next on its edge.
     * One that does not exist has the radius 0. */
    VF_LIST(vf_circle) discs;
    int32_t *first_disc, *disc_of; /* the discs that each guard lies on, ... */
    int32_t *pair_of;              /* ... and the pair that puts it on each */
} vf_mesh_cordon;

/* Guards every needed edge. It adds seeds to the field wherever the guards need more room. */
bool vf_cordon_lay(vf_run *run, const vf_edge_index *edges, vf_size_field *field,
                   vf_mesh_cordon *cordon);
void vf_cordon_free(vf_mesh_cordon *cordon);

/* ---- For smoothing. `xy` stands in for the cordon's own. ---- */

/* Takes out of each guard's wish to move what its twin contradicts. */
void vf_cordon_mirror_moves(const vf_mesh_cordon *cordon, vf_vec2 *move);

/* Brings the sites nearer to the rules, and measures the discs. */
void vf_cordon_relax(vf_mesh_cordon *cordon, vf_vec2 *xy);

/* Tunes the sites exactly and makes them the cordon's own, except for clusters that would then
 * leave an edge unguarded: those go back. */
bool vf_cordon_adopt(vf_run *run, vf_mesh_cordon *cordon, vf_vec2 *xy);

static inline bool vf_guard_is_on(const vf_mesh_cordon *cordon, int32_t guard, int32_t disc) {
    for (int32_t i = cordon->first_disc[guard]; i < cordon->first_disc[guard + 1]; i++)
        if (cordon->disc_of[i] == disc)
            return true;
    return false;
}

/* The disc that three guards lie on. It is -1 if there is none, or if a number is no guard's. */
int32_t vf_cordon_disc_of(const vf_mesh_cordon *cordon, const int32_t guard[3]);

/* ---- Shared by the files that build it ---- */

/* The pair that is first along a half-edge. */
static inline int32_t vf_end_pair(const vf_mesh_cordon *cordon, int32_t half_edge) {
    return cordon->first_pair[(half_edge >> 1) + (half_edge & 1)] - (half_edge & 1);
}

/* Fills the clusters, and the discs of each guard. */
bool vf_cordon_link(vf_run *run, vf_mesh_cordon *cordon);

/* Places all the discs, or those of one guard. */
void vf_cordon_measure_discs(vf_mesh_cordon *cordon, const vf_vec2 *xy);
void vf_cordon_measure_discs_of(vf_mesh_cordon *cordon, const vf_vec2 *xy, int32_t guard);

/* A pair that does not guard its piece, and the guard that is in the way, or -1. */
typedef struct vf_conflict {
    int32_t pair, intruder;
    vf_vec2 where;
} vf_conflict;
typedef VF_LIST(vf_conflict) vf_conflict_list;

/* Appends the conflicts of tuned sites. `margin` is the room that is wanted round each disc, from
 * 0 to 1. */
bool vf_cordon_conflicts(vf_run *run, vf_mesh_cordon *cordon, const vf_vec2 *xy, double margin,
                         vf_conflict_list *conflicts);

/* The last resort: the solver keeps what it can of the cordon's guards, and adds its own. */
bool vf_cordon_solve(vf_run *run, const vf_size_field *field, vf_mesh_cordon *cordon);

#endif

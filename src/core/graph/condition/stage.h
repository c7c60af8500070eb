/* A stage: sweeps over the web in which each loose vertex tries its moves, until none is left. */
#ifndef VF_GRAPH_CONDITION_STAGE_H
#define VF_GRAPH_CONDITION_STAGE_H

#include "core/graph/condition/move/move.h"

/* In sizes: the distance between vertices that leaves the cells their size. */
#define VF_VERTEX_RANGE 0.8

/* In tolerances: two vertices that are nearer were meant to be one. */
#define VF_ROUNDED_APART 0.25

/* In tolerances: two things that both move can meet from so far. */
#define VF_JOINING_RANGE 2

typedef struct vf_stage_rules {
    double range; /* in sizes: vertices that are nearer crowd each other */
    /* Without it, what is within the tolerance is joined wherever that is allowed. With it every
     * move must pay, and vertices also move apart. */
    bool spreads;
    bool spares_junctions; /* one that has become clean stays as it is */
    size_t other_shards;   /* that share the limit on the work */
    bool resumes;          /* it starts from the vertices that shards have put off, not from all */
} vf_stage_rules;

bool vf_run_stage(vf_move *move, vf_stage_rules rules);

/* ---- shards.c ---- */

/* For a fit: indexes the web, loosens what is untidy and runs a stage, on all threads. */
bool vf_simplify_web(vf_move *move);

/* ---- crossings.c ---- */

/* For a mesh: where a line crosses a wall, turns the piece inside square to the banks. */
bool vf_square_crossings(vf_move *move);

/* ---- detail.c ---- */

/* For a mesh: loosens the vertices of whatever the cells cannot follow. */
bool vf_loosen_detail(vf_web *web);

/* One whose edges have hardly moved. */
bool vf_is_drawn_junction(const vf_web *web, int32_t vertex);
/* Such a one that nothing crowds. The web must be focused on it. */
bool vf_is_clean_junction(vf_web *web, int32_t vertex);

/* For a fit: loosens all but the clean junctions, so that a Voronoi diagram or a grid keeps its
 * shape. It also finds which vertices are alone. */
bool vf_loosen_untidy(vf_web *web);

/* Cuts both sides of each sharp corner, which gives the moves something to work on: where the sides
 * are nearly the tolerance apart, to be joined, or else one cell from the tip, to be parted. */
bool vf_cut_corners(vf_web *web, bool to_join);

#endif

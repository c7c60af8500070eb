/* The walls of lines. Every edge must stay within T of a border of the diagram, and no cell may
 * reach across a line, however thin it is. */
#ifndef VF_THIN_LINE_WALLS_H
#define VF_THIN_LINE_WALLS_H

#include "core/model/pslg.h"
#include "core/refine/thin/wall.h"

/* An edge of a source, as chords that follow it. On the plane, one does. */
typedef struct vf_chords {
    vf_vec2 from, to;
    int32_t count;
    double bow; /* in T: how far the edge may be from them */
} vf_chords;

vf_chords vf_chords_of(const vf_wall_scale *scale, vf_vec2 from, vf_vec2 to);

/* Where chord `i` starts, or the last one ends. */
vf_vec3 vf_chord_start(const vf_wall_scale *scale, const vf_chords *chords, int32_t i);

/* Appends to `walls`. `lines` are a source's, and `graph` was made from them. */
bool vf_add_line_walls(vf_run *run, const vorofit_shapes *lines, const vf_pslg *graph,
                       const vf_wall_scale *scale, vf_wall_list *walls);

#endif

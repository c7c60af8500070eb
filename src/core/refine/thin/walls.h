/* Building the walls: of polygons, of their shores, of areas and of lines. */
#ifndef VF_THIN_WALLS_H
#define VF_THIN_WALLS_H

#include "core/areas/areas.h"
#include "core/refine/thin/flanks.h"

/* Of the flanks' tree, for trimming one wall. A fan would take them all. */
#define VF_MOST_NODES 600

/* Appends those of polygons: each label's flanks, moved outwards by nearly T. */
bool vf_add_polygon_walls(vf_run *run, const vf_flanks *flanks, vf_wall_list *walls);

/* Appends those that keep polygons from gaining ground across 180 degrees. */
bool vf_add_seam_walls(vf_run *run, const vf_flanks *flanks, vf_wall_list *walls);

/* The walls for drop_outside, where only places in polygons count. A cell may spread over the
 * outside as it likes, so walls that stand there go. But it must not come ashore in another
 * polygon, so each shore becomes a wall for the other labels.
 *
 * Rewrites `walls`, which are those of `flanks`. `shapes` are the source's. Marks each feature
 * that has lost ground: a part so thin that the partition lacks it, though the fit does not. */
bool vf_keep_walls_ashore(vf_run *run, const vf_flanks *flanks, const vorofit_shapes *shapes,
                          vf_wall_list *walls, bool *has_lost_ground);

/* Appends those of the kept points' areas, as far as they are near their polygons in `shapes`, and
 * the sides of their window, which no cell may meet. */
bool vf_add_area_walls(vf_run *run, const vf_areas *areas, const vorofit_shapes *shapes,
                       const vf_settings *settings, const vf_wall_scale *scale,
                       vf_wall_list *walls);

/* An edge of a source, as chords that follow it. On the plane, one does. */
typedef struct vf_chords {
    vf_vec2 from, to;
    int32_t count;
    double bow; /* in T: how far the edge may be from them */
} vf_chords;

vf_chords vf_chords_of(const vf_wall_scale *scale, vf_vec2 from, vf_vec2 to);

/* Where chord `i` starts, or the last one ends. */
vf_vec3 vf_chord_start(const vf_wall_scale *scale, const vf_chords *chords, int32_t i);

/* Appends those of lines. Every edge must stay within T of a border of the diagram, and no cell may
 * reach across a line, however thin it is. `lines` are a source's, and `graph` was made from them.
 */
bool vf_add_line_walls(vf_run *run, const vorofit_shapes *lines, const vf_pslg *graph,
                       const vf_wall_scale *scale, vf_wall_list *walls);

#endif

/* The ridges between the cells of old sites that a graft needs, as links: those between different
 * labels, and those that stand for a line. */
#ifndef VF_REUSE_OLD_RIDGES_H
#define VF_REUSE_OLD_RIDGES_H

#include "core/diagram/diagram.h"
#include "core/graph/linework/linework.h"
#include "core/reuse/graft.h"

/* The part of a ridge that stands for a line. */
typedef struct vf_line_stretch {
    int32_t extra_line; /* as in a link: 0 for none */
    double from, to;
} vf_line_stretch;

typedef struct vf_old_cells {
    vf_diagram diagram;
    int32_t *cell;               /* per site */
    int32_t *label;              /* per cell; VF_NO_FEATURE until the caller sets it */
    vf_line_stretch *along_line; /* per side, in the lower of its two cells; or NULL */
} vf_old_cells;

/* On the plane, cells end some way beyond the sites and the linework's points, and beyond that is
 * the outside. Free them after a failure too. */
bool vf_old_cells_build(vf_run *run, const vf_sites *sites, const vf_linework *linework,
                        vf_old_cells *cells);
void vf_old_cells_free(vf_old_cells *cells);

/* Appends links like `like`. */
bool vf_linework_add_old_ridges(vf_run *run, const vf_old_cells *cells, vf_link like,
                                vf_linework *linework);

/* ---- Lines. Where old ridges run within T of one, those stand for it. Today's edges do so only
 * where there are none. ---- */

/* Lines are numbered through both kinds: a source's own come before the extra ones. */
static inline int32_t vf_own_line_count(const vf_source *source) {
    return vf_shapes_are_lines(&source->shapes) ? (int32_t)source->shapes.feature_count : 0;
}

/* Fills `cells->along_line`, and sets `extra_line` in the links that are still needed. The linework
 * has one link for each edge of the request's graph, and `tolerance` is in its units. */
bool vf_follow_lines(vf_run *run, const vf_graft_request *request, double tolerance,
                     vf_old_cells *cells, vf_linework *linework);

#endif

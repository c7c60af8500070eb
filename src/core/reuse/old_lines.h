/* Lines in a graft. Where old borders run within T of a line, those stand for it. Today's edges do
 * so only where there are none. */
#ifndef VF_REUSE_OLD_LINES_H
#define VF_REUSE_OLD_LINES_H

#include "core/reuse/graft.h"
#include "core/reuse/old_borders.h"

/* Lines are numbered through both kinds: a source's own come before the extra ones. */
static inline int32_t vf_own_line_count(const vf_source *source) {
    return vf_shapes_are_lines(&source->shapes) ? (int32_t)source->shapes.feature_count : 0;
}

/* Fills `cells->along_line`, and sets `extra_line` in the links that are still needed. The linework
 * has one link for each edge of the request's graph, and `tolerance` is in its units. */
bool vf_follow_lines(vf_run *run, const vf_graft_request *request, double tolerance,
                     vf_old_cells *cells, vf_linework *linework);

#endif

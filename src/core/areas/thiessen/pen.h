/* The pen draws the borders between features' ground as paths in the layer's coordinates. */
#ifndef VF_AREAS_THIESSEN_PEN_H
#define VF_AREAS_THIESSEN_PEN_H

#include "core/areas/thiessen/shores.h"
#include "core/diagram/ridge.h"

typedef struct vf_stroke {
    int32_t left, right;
    size_t end;    /* of its points; it starts where the one before ends */
    bool is_clear; /* it cannot cross another that is, which spares the noder comparing them */
} vf_stroke;

/* Zero its lists to start, and free them. */
typedef struct vf_pen {
    vf_run *run;
    const vf_shores *shores;
    double stray, least_stray; /* how far a path may lie from its curve, and where space is tight */
    vf_vec3 centre;            /* of a ball that holds the zones; outside it, anything will do */
    double radius;
    VF_LIST(vf_vec2) xy;
    VF_LIST(vf_stroke) paths;
} vf_pen;

/* The shortest way between two places. */
bool vf_draw_line(vf_pen *pen, vf_vec3 from, vf_vec3 to, int32_t left, int32_t right);

bool vf_draw_ridge(vf_pen *pen, const vf_ridge *ridge, double from, double to, vf_stroke stroke);
/* The centres of its discs. */
bool vf_draw_stretch(vf_pen *pen, const vf_shore *shore, const vf_stretch *stretch);

/* Each border is found from both sides, and drawn from one. This draws those that fall to a link's
 * sides and to the corners after them. */
bool vf_draw_borders(vf_pen *pen, vf_sweeper *sweeper, int32_t link);
/* The same for a cell of the points' diagram; it is in points.c. */
bool vf_draw_cell(vf_pen *pen, const vf_stop *limit, int32_t cell);

#endif

/* Tracing: an edge that is straight in one CRS, drawn in another. There it bends, so it may need
 * more vertices; and it jumps where it crosses a seam, a meridian along which the map is cut. */
#ifndef VF_GDAL_CRS_TRACE_H
#define VF_GDAL_CRS_TRACE_H

#include "core/base/memory.h"
#include "gdal/crs/crs.h"

/* Degrees, about a tenth of a millimetre: a place this near a seam is on it. */
#define VF_SEAM_REACH 1e-9
#define VF_MOST_SEAMS 8

/* One place in the source's CRS, in degrees on the target's datum, and in the target's CRS. */
typedef struct vf_sample {
    vf_vec2 source, map, target;
} vf_sample;

typedef enum vf_trace_end {
    VF_TRACE_DONE,
    VF_TRACE_JUMPED, /* at a seam that is not listed; `stop` is beside it */
    VF_TRACE_LOST,   /* PROJ cannot reproject `stop` */
    VF_TRACE_FAILED  /* the run has */
} vf_trace_end;

/* How far edges bend when they are drawn straight. */
typedef struct vf_bends {
    double largest;
    bool lists_all;
    VF_LIST(double) all;
} vf_bends;

typedef struct vf_tracer {
    vf_run *run;
    /* Sets the samples' `target`, which is NaN if there is none, and their `map` if `has_map`. */
    void (*place)(void *context, vf_sample *samples, int count);
    void *context;
    bool has_map;
    double seams[VF_MOST_SEAMS]; /* with `has_map`: the longitudes where a jump is expected */
    int seam_count;
    double source_metres, target_metres; /* per unit */
    bool on_sphere;                      /* bends are in metres, and the target in degrees */
    double limit;                        /* the largest bend to leave; may be infinite */
    bool keeps_edges;                    /* splits none, not even one that turns back on itself */
    vf_bends *met;
    size_t room; /* how many more vertices may be added */

    VF_LIST(vf_sample) path; /* the last edge, with both ends; its longitudes run on past 180 */
    double bend;             /* the largest that was left */
    double step;             /* the largest jump that is no seam: see SMALLEST_SEAM */
    vf_sample stop;
} vf_tracer;

/* The ends have been placed. An edge gets the same vertices in either direction. */
vf_trace_end vf_trace_edge(vf_tracer *tracer, vf_sample a, vf_sample b);

/* From `p` to the segment, in the target's CRS, measured as a bend is. */
double vf_bend_at(bool on_sphere, vf_vec2 p, vf_vec2 a, vf_vec2 b);

#endif

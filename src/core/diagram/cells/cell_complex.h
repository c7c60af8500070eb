/* The cell complex: a diagram's corners and ridges in rounded coordinates. Each is stored once
 * for the cells that share it, so that neighbours get exactly the same vertices. Whatever draws
 * cells welds and traces them here, by rules of its own. */
#ifndef VF_DIAGRAM_CELLS_CELL_COMPLEX_H
#define VF_DIAGRAM_CELLS_CELL_COMPLEX_H

#include "core/diagram/diagram.h"
#include "core/geom/antimeridian.h"

typedef struct vf_corner {
    vf_vec2 xy;
    float doubt;     /* how much rounding moves it; of two that merge, the surer stays */
    int32_t merged;  /* the corner that stands for it, maybe itself */
    int32_t fellow;  /* the next of those merged together, in a circle */
    int32_t side[3]; /* that end here */
} vf_corner;

/* On the sphere, a point inside a ridge, which keeps it near its great circle. */
typedef struct vf_bend {
    vf_vec2 xy;
    int32_t next; /* 0 at the end */
} vf_bend;

typedef struct vf_cell_complex {
    vf_run *run;
    const vf_diagram *diagram;
    double bow;
    int32_t *twin;       /* per side: the neighbour's side on the same ridge, or -1 */
    int32_t *end;        /* per side: the corner where it ends, or -1 at infinity */
    int32_t *first_bend; /* per side that is lower than its twin; NULL on the plane */
    VF_LIST(vf_corner) corners;
    VF_LIST(vf_bend) bends; /* the first is not used */
} vf_cell_complex;

/* Corners within rounding of the extent's sides are put on them, if it has a size. `bow` is in
 * degrees. Free the cells after a failure too. */
bool vf_cell_complex_build(vf_run *run, const vf_diagram *diagram, vf_box extent, double bow,
                           vf_cell_complex *cells);
void vf_cell_complex_free(vf_cell_complex *cells);

/* The corner, after merging, where a side ends. */
int32_t vf_cell_complex_end(vf_cell_complex *cells, int32_t side);

/* How far off its bisectors a corner would be, if it moved. */
double vf_cell_complex_harm(const vf_cell_complex *cells, int32_t corner, vf_vec2 to);
#define VF_HARMLESS 1e-10 /* of a coordinate or of the sphere's radius: the default tolerance */

static inline int32_t vf_cell_of_side(const vf_cell_complex *cells, int32_t side) {
    return cells->diagram->ring[cells->twin[side]];
}

/* Of two different corners, the one that moves when they merge. */
int32_t vf_cell_complex_less_sure(const vf_cell_complex *cells, int32_t a, int32_t b);
void vf_cell_complex_merge(vf_cell_complex *cells, int32_t a, int32_t b);

/* Welds shut each ridge for which the rule holds, in one sweep, and gives their number. The rule
 * is asked once about each that has two corners which are not yet merged. */
typedef bool (*vf_weld_rule)(vf_cell_complex *cells, int32_t side, const void *context);
int32_t vf_cell_complex_weld(vf_cell_complex *cells, vf_weld_rule rule, const void *context);

/* Lays a ridge's bends anew, after one of its corners has moved. */
bool vf_cell_complex_redraw(vf_cell_complex *cells, int32_t side);

/* A bound, in degrees, on how far the segment in longitude and latitude is from the arc. */
double vf_bow_between(vf_vec2 a, vf_vec2 b);

/* Adds a bend between the consecutive points `a` and `b` of a ridge. `side` is the lower of its
 * two, and `before` the bend that comes first along that side, or 0 for the corner. */
bool vf_cell_complex_bend(vf_cell_complex *cells, int32_t side, int32_t before, vf_vec2 a,
                          vf_vec2 b);

/* A trace: one cell of a cell complex as rings. Each segment remembers its ridge, so that a
 * fault in a ring can be put right in the complex. */

/* A straight segment of a ridge, in the cell's direction. */
typedef struct vf_step {
    vf_vec2 from, to;
    int32_t side;
    int32_t before; /* as vf_cell_complex_bend takes it */
} vf_step;

/* Zero it to start. */
typedef struct vf_trace {
    VF_LIST(vf_step) steps;
    vf_map_rings rings; /* their tags are indices of steps */
} vf_trace;

/* On the plane the cell must be bounded. The first fills only the steps. */
bool vf_trace_steps(vf_cell_complex *cells, int32_t cell, vf_trace *trace);
bool vf_trace_cell(vf_cell_complex *cells, int32_t cell, vf_trace *trace);
void vf_trace_free(vf_trace *trace);

/* ---- untangle.c ---- */

/* The cells' open rings. Each ends where the next begins; a cell's rings are consecutive. */
typedef struct vf_drafts {
    struct vf_draft {
        size_t first_ring, end_ring;
    } * of_site;
    VF_LIST(int32_t) hopeless; /* sites to leave out of the next attempt */
    VF_LIST(size_t) ring_offsets;
    VF_LIST(vf_vec2) points;
} vf_drafts;

/* Merges corners, and on the sphere adds bends, until the cells of the first `count` sites are
 * valid polygons. Cells that share their ridges and are all valid can neither gape nor overlap.
 * The drafts are complete only if no site is hopeless. */
bool vf_untangle(vf_cell_complex *shared, const vf_vec2 *xy, size_t count, vf_drafts *drafts);

/* The drafts start zeroed; free them after a failure too. */
void vf_drafts_free(vf_drafts *drafts);

#endif

/* The judge: the state that the verifier's checks share. A check looks at one item, a cell or an
 * edge of the source, so that items can be shared out among threads. */
#ifndef VF_VERIFY_JUDGE_H
#define VF_VERIFY_JUDGE_H

#include "core/diagram/ridge.h"
#include "core/verify/deviation.h"

/* Probes run beside each edge at this many T: just beyond what the allowances on T add up to. */
#define VF_PROBE_OFFSET 1.05

/* A polygon's sites, in the diagram's space. */
typedef struct vf_site_bounds {
    bool is_buried; /* its first vertex lies in another polygon, so its edges may well do */
    bool has_sites;
    vf_vec3 low, high;
} vf_site_bounds;

/* Each task works on its own copy. */
typedef struct vf_judge {
    vf_run *run;
    const vf_diagram *diagram;
    const int32_t *label;              /* per cell */
    const struct vf_area_index *areas; /* while kept points are judged */
    const vf_outline *within;          /* with drop_outside the polygons, and else NULL */
    const int32_t *point_home;         /* in a window; see vf_layer_window */
    const vf_site_bounds *site_bounds; /* per polygon */
    const vf_vec2 *site_xy;
    double tolerance;
    double site_rounding; /* in the diagram's units */
    vf_box frame;         /* unbounded cells are followed to here */
    vf_deviations deviations;
    int32_t last_cell; /* where the last search ended, or -1 */
    int32_t last_edge;
} vf_judge;

typedef void (*vf_judge_fn)(vf_judge *judge, int32_t item);

/* The cell's site, and its ridges with cells of another label. */
void vf_judge_cell(vf_judge *judge, int32_t cell);
/* What the checks of edges need in the judge. The caller frees it. */
vf_site_bounds *vf_bound_sites(const vf_judge *judge);
/* The cells on both sides of a polygon's edge, and with drop_outside those on it. */
void vf_judge_polygon_edge(vf_judge *judge, int32_t edge);
/* The cells that a line's edge runs through. */
void vf_judge_line_edge(vf_judge *judge, int32_t edge);

/* The cell's site, and its ridges with cells of another area. */
void vf_judge_cell_area(vf_judge *judge, int32_t cell);
/* The place of an area's own point. */
void vf_judge_area_point(vf_judge *judge, int32_t area);
/* The areas on an outer edge, where what counts ends with drop_outside. */
void vf_judge_area_edge(vf_judge *judge, int32_t edge);

/* Measures a place in a cell against the kept point that the cell names. In a finding, the label
 * is then that point, and the feature a nearer one. */
void vf_measure_area(vf_judge *judge, int32_t cell, vf_vec3 place);

/* The part of a ridge that is in the frame, and that rounding leaves sure; false if none is. */
bool vf_judge_sure_ridge(const vf_judge *judge, int32_t cell, int32_t side, vf_ridge *ridge);

/* The number of equal pieces to cut a segment into, so that each is straight both in its
 * coordinates and on the surface, and has one scale. Always 1 on the plane. */
int32_t vf_judge_pieces(const vf_judge *judge, vf_vec2 a, vf_vec2 b);

/* Measures a segment, or the short arc above it, that has both labels; they may be the same. */
void vf_judge_stretch(vf_judge *judge, int32_t one, int32_t other, vf_vec3 a, vf_vec3 b);

#endif

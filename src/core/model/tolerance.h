/* The tolerance budget: how T, the distance that a boundary may move, is shared out.
 *
 *     T ─┬─ a reserve for the output format's rounding
 *        └─ the graph: snapping and simplifying
 *             └─ what an edge has left, with the reserve, is its slack, which the solver spends
 *
 * Thinning then moves the sites as far as all of T allows, less the reserve.
 * The verifier knows nothing of these shares: it judges against T itself. */
#ifndef VF_MODEL_TOLERANCE_H
#define VF_MODEL_TOLERANCE_H

#include "core/model/settings.h"
#include "core/model/source.h"

/* ---- T ---- */

/* The default, as a share of the largest coordinate: about half a million rounding steps. */
#define VF_FINE_TOLERANCE 1e-10
/* The default of a mesh, as a share of the size at each place. Its cells can follow no less, ... */
#define VF_MESH_MOVE 0.1
/* ... and if nothing moves, of the largest coordinate: cells must keep their shape when rounded. */
#define VF_MESH_TOLERANCE 1e-8
/* The least, likewise. It leaves snapping a reach of many rounding steps. */
#define VF_SMALLEST_TOLERANCE 0x1p-43
/* A tolerance this many times the fine one is spent on simplifying. */
#define VF_COARSE_FACTOR 16
/* --tolerance auto, in widths of the widest gap between neighbours. */
#define VF_NOISE_FACTOR 2.5

static inline double vf_default_tolerance(const vf_source *source, vf_metric metric) {
    return metric == VF_METRIC_SPHERE ? 1.0 : VF_FINE_TOLERANCE * source->largest_coordinate;
}

/* ---- The output format, in units of the distance by which it may move a site ---- */

/* The solver needs a tolerance this many times what storing may move a site: a bisector swings by
 * that error times the length of its edge over the distance of its sites. */
#define VF_STORAGE_FACTOR 1000
/* What the graph must leave for the solver to work with. */
#define VF_STORAGE_RESERVE 250

static inline double vf_storage_reserve(const vf_settings *settings) {
    return vf_min(VF_STORAGE_RESERVE * settings->storage_error, 0.5 * settings->tolerance);
}

/* ---- The graph, in shares of T less the reserve ---- */

/* A graph that has spent more than this anywhere is built again with half the tolerance. */
#define VF_GRAPH_LIMIT (31.0 / 32)
/* Snapping joins what is within this reach, and less where a link has spent nearly its budget. */
#define VF_SNAP_REACH (1.0 / 8)
#define VF_SNAP_BUDGET (1.0 / 2) /* the other half is the solver's */
/* The noder "geos" rounds to a grid of about this step. It charges each link several steps: a face
 * whose inner points are all within a step of a border can be that wide, and may get either side.
 */
#define VF_GEOS_GRID (1.0 / 128)
#define VF_GEOS_SPENT_STEPS 8 /* a sixteenth of T in all */
/* A kept point repeats an earlier one of its polygon that is this near. */
static inline double vf_repeat_reach(const vf_source *source, const vf_settings *settings) {
    return VF_SNAP_REACH *
           vf_min(settings->tolerance, vf_default_tolerance(source, settings->metric));
}
/* A vertex goes if it is within T divided by this of the line through its neighbours. */
#define VF_COLLINEAR_DIVISOR 10
/* The banks of a hairline may each move this far, to meet. */
#define VF_HAIRLINE_BUDGET 0.88
/* Snapping charges every outer border with its longest move, so beforehand it gets T over this. */
#define VF_HAIRLINE_SNAP_DIVISOR 16
/* Likewise the banks of a wedge near its tip, if at the default T it is sharper than this angle. */
#define VF_WEDGE_BUDGET 0.75
#define VF_WEDGE_ANGLE 4e-5 /* radians; a wider one takes few enough sites as it is */
/* The same angle for a mesh, at its own default. Rounding moves the tip of a cell by a step over
 * the square of its angle. */
#define VF_MESH_WEDGE_ANGLE 2e-3
/* With drop_outside: ground farther than this from what is left of the polygons is lost, and comes
 * back as a strip that reaches this far to each side. */
#define VF_LOST_GROUND_REACH 0.9
#define VF_LOST_GROUND_WIDTH 0.3 /* over twice the snapping reach, or it would close again */

/* What the cells of a mesh are held to, whatever conditioning has moved beforehand. */
static inline double vf_mesh_exactness(const vf_source *source, const vf_settings *settings) {
    return vf_min(VF_MESH_TOLERANCE * source->largest_coordinate,
                  settings->tolerance > 0 ? settings->tolerance : INFINITY);
}

/* How far conditioning moves the borders and lines of a mesh. The rest is for rounding. */
#define VF_CONDITION_WIDTH 0.96

/* With a coarse tolerance: the most that a link is meant to have spent in the end, ... */
#define VF_SIMPLIFY_BUDGET 0.965
/* ... how far borders move, which leaves the rest for snapping, ... */
#define VF_SIMPLIFY_WIDTH 0.9
/* ... the first, quick weeding of vertices, ... */
#define VF_SIMPLIFY_THINNING (1.0 / 40)
/* ... and the least gap left between a vertex and an edge. */
#define VF_SIMPLIFY_CLEARANCE (1.0 / 16) /* a narrower gap would force small discs */

/* ---- The solver, in shares of an edge's slack. The first three add up; the rest is margin. ----
 */

/* Twins need not be exact mirror images, which lets one pair guard a nearly straight run. */
#define VF_SHARE_OF_SEARCH 0.35
/* Rounding a pair turns its bisector, the more the nearer the pair stands to its edge. */
#define VF_SHARE_OF_ROUNDING 0.3
/* Of that, how far a site may move to a double that mirrors its twin better. */
#define VF_SHARE_OF_SQUARING 0.1
/* Sites move a little, so that no four are on one circle. */
#define VF_SHARE_OF_TIES 0.25
/* Of that share, what even the most cautious attempt spends. */
#define VF_LEAST_TIE_USE 0.2
/* In a recognised Voronoi diagram, in place of those: its input's rounding needs nearly all. */
#define VF_SHARE_OF_STRUCTURE 0.93
/* Given sites may have spent all three in an earlier fit, or be its generators. */
#define VF_SHARE_OF_GIVEN 0.95
/* How far a cell's tip may pass the vertex of a spike. */
#define VF_SHARE_OF_TIP 0.6
/* The width at which the walls of a spike part, when its tip is cut off. */
#define VF_SHARE_OF_BLUNTING 0.125

/* ---- Thinning, which starts afresh from the source, in shares of T ---- */

/* How far walls stand from the source, less the reserve. Merging them takes the rest. */
#define VF_WALL_WIDTH 0.996
/* No site moves nearer than this to another. */
#define VF_THINNING_SPACING 0.01

#endif

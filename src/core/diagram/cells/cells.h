/* Voronoi cells as valid polygons, for output. The diagram itself has only each cell's
 * neighbours. */
#ifndef VF_DIAGRAM_CELLS_CELLS_H
#define VF_DIAGRAM_CELLS_CELLS_H

#include "core/base/memory.h"
#include "core/geom/box.h"
#include "core/geom/rings.h"
#include "core/model/settings.h"
#include "core/model/shapes.h"

/* Site s has the rings  site_offsets[s] .. site_offsets[s + 1] - 1,
 * ring r has the points ring_offsets.at[r] .. ring_offsets.at[r + 1] - 1.
 *
 * Each ring is a whole polygon: simple, anticlockwise and closed. Neighbours share their vertices
 * exactly. A site has no ring if its cell misses the extent or is too thin for doubles, or if it
 * repeats an earlier site, and two if its cell is cut by the antimeridian. */
typedef struct vf_cells {
    size_t *site_offsets;
    VF_LIST(size_t) ring_offsets;
    VF_LIST(vf_vec2) points;
} vf_cells;

/* On the plane the cells are clipped to `extent`. On the sphere they tile longitude -180 to 180
 * and latitude -90 to 90, with great circles followed to within `bow` metres. Each metric ignores
 * the other's argument. Free the cells after a failure too. */
bool vf_cells_build(vf_run *run, vf_metric metric, const vf_vec2 *xy, size_t count, vf_box extent,
                    double bow, vf_cells *cells);
void vf_cells_free(vf_cells *cells);

/* ---- overlay.c ---- */

/* Starts zeroed; vf_overlay_free accepts it after a failure too. */
typedef struct vf_overlay {
    vorofit_shapes shapes; /* one feature per cell; it may have no parts */
    size_t *feature_offsets;
    vf_rings rings;
} vf_overlay;

/* A geometry as well-known binary. */
typedef struct vf_wkb {
    const unsigned char *bytes;
    size_t size;
} vf_wkb;

/* With `groups`, the cells of one value are merged into the feature of the first, and those of
 * VF_NULL_ID are left out. With `region`, what is outside it is cut off. Either may be zero. */
bool vf_overlay_cells(vf_run *run, const vorofit_shapes *cells, const int64_t *groups,
                      vf_wkb region, vf_overlay *overlay);
void vf_overlay_free(vf_overlay *overlay);

/* ---- merge_vertices.c ---- */

/* Starts zeroed; vf_merged_free accepts it after a failure too. */
typedef struct vf_merged {
    vorofit_shapes shapes; /* its features and parts are the arrays of the original */
    size_t *ring_offsets;
    vf_vec2 *xy;
} vf_merged;

/* Takes valid polygons with closed rings, whose neighbours share their vertices, and keeps them so.
 * Vertices only go: none moves. No border passes over a site, or moves by more than the tolerance;
 * a coarse tolerance is hardly spent, since the kinks within it are the cells' true shape. */
bool vf_merge_vertices(vf_run *run, const vorofit_shapes *shapes, const vf_vec2 *sites,
                       size_t site_count, const vf_settings *settings, vf_merged *merged);
void vf_merged_free(vf_merged *merged);

#endif

/* Voronoi cells as valid polygons, for output. The diagram itself has only each cell's
 * neighbours. */
#ifndef VF_DIAGRAM_CELLS_CELLS_H
#define VF_DIAGRAM_CELLS_CELLS_H

#include "core/base/memory.h"
#include "core/geom/box.h"
#include "core/model/settings.h"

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

#endif

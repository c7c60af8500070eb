/* The overlay of cells, with GEOS: it merges those of one group and clips them to a region,
 * which is how sites become polygons again. */
#ifndef VF_DIAGRAM_CELLS_OVERLAY_H
#define VF_DIAGRAM_CELLS_OVERLAY_H

#include "core/geom/rings.h"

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

#endif

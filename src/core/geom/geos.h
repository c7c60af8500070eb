/* A GEOS context, and the conversion of plain rings to and from its geometries. GEOS reports
 * errors by callback, so the context keeps the last one for the run's message. */
#ifndef VF_GEOM_GEOS_H
#define VF_GEOM_GEOS_H

#include <geos_c.h>

#include "core/geom/rings.h"

/* Must stay where it was opened. */
typedef struct vf_geos {
    vf_run *run;
    GEOSContextHandle_t handle;
    char complaint[200];
} vf_geos;

bool vf_geos_open(vf_run *run, vf_geos *geos);
void vf_geos_close(vf_geos *geos);

/* Fails the run with GEOS's last complaint. */
bool vf_geos_fail(const vf_geos *geos);

/* The parts from `first_part` on as a multipolygon, or NULL. */
GEOSGeometry *vf_geos_write(vf_geos *geos, const vf_rings *rings, size_t first_part);

/* Appends each polygon in the geometry as a part. */
bool vf_geos_read(vf_geos *geos, const GEOSGeometry *geometry, vf_rings *rings);

/* A valid geometry that covers what the broken one was meant to, or NULL. */
GEOSGeometry *vf_geos_repair(vf_geos *geos, const GEOSGeometry *broken);

void vf_geos_destroy(vf_geos *geos, GEOSGeometry *geometry);

#endif

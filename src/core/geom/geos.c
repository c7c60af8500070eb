#include "core/geom/geos.h"

#include <stdio.h>
#include <string.h>

static void keep_complaint(const char *message, void *user) {
    vf_geos *geos = user;
    (void)snprintf(geos->complaint, sizeof geos->complaint, "%s", message);
    if (strstr(message, "bad_alloc"))
        vf_record_failure(geos->run, VOROFIT_ERROR_MEMORY,
                          "out of memory; take a part of the layer (-where, -spat)");
}

bool vf_geos_fail(const vf_geos *geos) {
    return vf_fail(geos->run, VOROFIT_ERROR_INTERNAL, "GEOS failed: %s", geos->complaint);
}

bool vf_geos_open(vf_run *run, vf_geos *geos) {
    *geos = (vf_geos){.run = run, .handle = GEOS_init_r(), .complaint = "no reason given"};
    if (!geos->handle)
        return vf_geos_fail(geos);
    GEOSContext_setErrorMessageHandler_r(geos->handle, keep_complaint, geos);
    return true;
}

void vf_geos_close(vf_geos *geos) {
    if (geos->handle)
        GEOS_finish_r(geos->handle);
    geos->handle = NULL;
}

void vf_geos_destroy(vf_geos *geos, GEOSGeometry *geometry) {
    if (geometry)
        GEOSGeom_destroy_r(geos->handle, geometry);
}

GEOSGeometry *vf_geos_repair(vf_geos *geos, const GEOSGeometry *broken) {
    GEOSMakeValidParams *params = GEOSMakeValidParams_create_r(geos->handle);
    if (!params)
        return NULL;
    GEOSMakeValidParams_setMethod_r(geos->handle, params, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(geos->handle, params, 0);
    GEOSGeometry *repaired = GEOSMakeValidWithParams_r(geos->handle, broken, params);
    GEOSMakeValidParams_destroy_r(geos->handle, params);
    /* The structure method gives up on some nearly flat rings that the linework method can repair.
     */
    return repaired || vf_failed(geos->run) ? repaired : GEOSMakeValid_r(geos->handle, broken);
}

static GEOSGeometry *write_ring(vf_geos *geos, const vf_rings *rings, size_t ring) {
    const size_t *offset = &rings->ring_offsets.at[ring];
    GEOSCoordSequence *points =
        GEOSCoordSeq_copyFromBuffer_r(geos->handle, (const double *)(rings->xy.at + offset[0]),
                                      (unsigned)(offset[1] - offset[0]), 0, 0);
    return points ? GEOSGeom_createLinearRing_r(geos->handle, points) : NULL;
}

typedef GEOSGeometry *(*write_fn)(vf_geos *geos, const vf_rings *rings, size_t index);

/* All of them, or NULL. The caller frees the array. */
static GEOSGeometry **write_each(vf_geos *geos, const vf_rings *rings, size_t first, size_t count,
                                 write_fn write) {
    GEOSGeometry **members = VF_NEW(geos->run, GEOSGeometry *, count);
    for (size_t i = 0; members && i < count; i++) {
        members[i] = write(geos, rings, first + i);
        if (members[i])
            continue;
        while (i > 0)
            vf_geos_destroy(geos, members[--i]);
        free(members);
        return NULL;
    }
    return members;
}

static GEOSGeometry *write_part(vf_geos *geos, const vf_rings *rings, size_t part) {
    size_t shell = rings->part_offsets.at[part], count = rings->part_offsets.at[part + 1] - shell;
    GEOSGeometry **members = write_each(geos, rings, shell, count, write_ring);
    GEOSGeometry *polygon = members ? GEOSGeom_createPolygon_r(geos->handle, members[0],
                                                               members + 1, (unsigned)count - 1)
                                    : NULL;
    free(members);
    return polygon;
}

GEOSGeometry *vf_geos_write(vf_geos *geos, const vf_rings *rings, size_t first_part) {
    size_t count = vf_rings_part_count(rings) - first_part;
    GEOSGeometry **members = write_each(geos, rings, first_part, count, write_part);
    GEOSGeometry *all = members ? GEOSGeom_createCollection_r(geos->handle, GEOS_MULTIPOLYGON,
                                                              members, (unsigned)count)
                                : NULL;
    free(members);
    if (!all)
        vf_geos_fail(geos);
    return all;
}

static bool read_ring(vf_geos *geos, const GEOSGeometry *ring, vf_rings *rings, bool *kept) {
    const GEOSCoordSequence *points = ring ? GEOSGeom_getCoordSeq_r(geos->handle, ring) : NULL;
    unsigned count = 0;
    if (!points || !GEOSCoordSeq_getSize_r(geos->handle, points, &count))
        return vf_geos_fail(geos);
    for (unsigned i = 0; i < count; i++) {
        vf_vec2 p;
        if (!GEOSCoordSeq_getXY_r(geos->handle, points, i, &p.x, &p.y))
            return vf_geos_fail(geos);
        if (!vf_rings_add(geos->run, rings, p))
            return false;
    }
    return vf_rings_end_ring(geos->run, rings, true, kept);
}

static bool read_polygon(vf_geos *geos, const GEOSGeometry *polygon, vf_rings *rings) {
    bool kept = false;
    if (!read_ring(geos, GEOSGetExteriorRing_r(geos->handle, polygon), rings, &kept))
        return false;
    int holes = kept ? GEOSGetNumInteriorRings_r(geos->handle, polygon) : 0;
    for (int i = 0; i < holes; i++)
        if (!read_ring(geos, GEOSGetInteriorRingN_r(geos->handle, polygon, i), rings, &kept))
            return false;
    return vf_rings_end_part(geos->run, rings);
}

bool vf_geos_read(vf_geos *geos, const GEOSGeometry *geometry, vf_rings *rings) {
    int type = GEOSGeomTypeId_r(geos->handle, geometry);
    if (type == GEOS_POLYGON)
        return read_polygon(geos, geometry, rings);
    if (type != GEOS_MULTIPOLYGON && type != GEOS_GEOMETRYCOLLECTION)
        return true;
    int count = GEOSGetNumGeometries_r(geos->handle, geometry);
    for (int i = 0; i < count; i++)
        if (!vf_geos_read(geos, GEOSGetGeometryN_r(geos->handle, geometry, i), rings))
            return false;
    return true;
}

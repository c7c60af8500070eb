#include "graph/valid.h"

static GEOSGeometry *repair(vf_geos *geos, const GEOSGeometry *broken) {
    GEOSMakeValidParams *params = GEOSMakeValidParams_create_r(geos->handle);
    if (!params)
        return NULL;
    GEOSMakeValidParams_setMethod_r(geos->handle, params, GEOS_MAKE_VALID_STRUCTURE);
    GEOSMakeValidParams_setKeepCollapsed_r(geos->handle, params, 0);
    GEOSGeometry *repaired = GEOSMakeValidWithParams_r(geos->handle, broken, params);
    GEOSMakeValidParams_destroy_r(geos->handle, params);
    return repaired;
}

static bool is_valid(vf_geos *geos, const GEOSGeometry *geometry, vf_vec2 *fault) {
    char *reason = NULL;
    GEOSGeometry *place = NULL;
    bool valid = GEOSisValidDetail_r(geos->handle, geometry, 0, &reason, &place) == 1;
    if (place) {
        GEOSGeomGetX_r(geos->handle, place, &fault->x);
        GEOSGeomGetY_r(geos->handle, place, &fault->y);
    }
    vf_geos_destroy(geos, place);
    GEOSFree_r(geos->handle, reason);
    return valid;
}

static bool repair_with_geos(vf_geos *geos, long long id, vf_rings *rings, size_t first_part,
                             vf_validity *validity) {
    GEOSGeometry *geometry = vf_geos_write(geos, rings, first_part);
    bool ok = geometry != NULL;
    if (ok && !is_valid(geos, geometry, &validity->where)) {
        validity->repaired = true;
        GEOSGeometry *repaired = repair(geos, geometry);
        vf_rings_truncate(rings, first_part);
        ok = repaired ? vf_geos_read(geos, repaired, rings)
                      : vf_fail(geos->run, VOROFIT_ERROR_INPUT,
                                "feature %lld is invalid and cannot be repaired (%s); mend it, or "
                                "leave it out with -where",
                                id, geos->complaint);
        vf_geos_destroy(geos, repaired);
    }
    vf_geos_destroy(geos, geometry);
    return ok;
}

bool vf_make_valid(vf_geos *geos, const vf_settings *settings, long long id, vf_rings *rings,
                   size_t first_part, vf_validity *validity) {
    (void)settings;
    if (!repair_with_geos(geos, id, rings, first_part, validity))
        return false;
    vf_rings_orient(rings, first_part);
    return true;
}

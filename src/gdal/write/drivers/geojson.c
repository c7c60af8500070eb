#include "gdal/write/drivers/geojson.h"

#include <cpl_string.h>

#include "gdal/crs/crs.h"

OGRSpatialReferenceH vf_geojson_crs(OGRSpatialReferenceH srs) {
    if (!srs || OSRGetAuthorityCode(srs, NULL))
        return srs ? OSRClone(srs) : NULL;
    int count = 0, *confidence = NULL, certain = 90;
    OGRSpatialReferenceH *matches = OSRFindMatches(srs, NULL, &count, &confidence);
    OGRSpatialReferenceH best = OSRClone(count > 0 && confidence[0] >= certain ? matches[0] : srs);
    OSRSetAxisMappingStrategy(best, OAMS_TRADITIONAL_GIS_ORDER);
    OSRFreeSRSArray(matches);
    CPLFree(confidence);
    return best;
}

char **vf_geojson_store_crs(vf_destination *destination, char **stored, OGRSpatialReferenceH srs) {
    if (!stored || (srs && OSRGetAuthorityCode(srs, NULL)))
        return stored;
    if (srs && !destination->is_trial)
        vf_notice(destination->run,
                  "GeoJSON cannot name the CRS %s, so other programs will assume WGS 84; a "
                  "GeoPackage keeps it",
                  OSRGetName(srs));
    char *wkt = vf_crs_wkt(srs);
    stored = CSLSetNameValue(stored, "crs", wkt ? wkt : "none");
    CPLFree(wkt);
    return stored;
}

bool vf_geojson_needs_ids(const vf_destination *destination, OGRLayerH layer) {
    return STARTS_WITH(destination->format.name, "GeoJSON") &&
           OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), "id") >= 0;
}

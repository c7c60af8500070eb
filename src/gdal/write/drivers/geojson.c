#include "gdal/write/drivers/geojson.h"

#include <cpl_string.h>

#include "core/base/text.h"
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

char **vf_geojson_store_crs(char **stored, OGRSpatialReferenceH srs) {
    if (!stored || (srs && OSRGetAuthorityCode(srs, NULL)))
        return stored;
    char *wkt = vf_crs_wkt(srs);
    stored = CSLSetNameValue(stored, "crs", wkt ? wkt : "none");
    CPLFree(wkt);
    return stored;
}

char **vf_geojson_name_crs(vf_run *run, char **options, OGRSpatialReferenceH srs) {
    bool needs_name = srs && !OSRGetAuthorityCode(srs, NULL) &&
                      !CPLFetchBool((CSLConstList)options, "RFC7946", false) &&
                      !CSLFetchNameValue(options, "NATIVE_DATA");
    char *wkt = needs_name ? vf_crs_wkt(srs) : NULL;
    if (!wkt)
        return options;
    char *text = CPLEscapeString(wkt, -1, CPLES_BackslashQuotable);
    char *member =
        vf_text_format(run, "{\"CRS\":{\"type\":\"name\",\"properties\":{\"name\":\"%s\"}}}", text);
    options = CSLSetNameValue(options, "NATIVE_DATA", member);
    free(member);
    CPLFree(text);
    CPLFree(wkt);
    return CSLSetNameValue(options, "NATIVE_MEDIA_TYPE", "application/vnd.geo+json");
}

bool vf_geojson_needs_ids(const vf_destination *destination, OGRLayerH layer) {
    return STARTS_WITH(destination->format.name, "GeoJSON") &&
           OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), "id") >= 0;
}

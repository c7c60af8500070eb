/* The name of a CRS's unit, for reports and pictures. */
#ifndef VF_GDAL_CRS_UNITS_H
#define VF_GDAL_CRS_UNITS_H

#include "gdal/crs/crs.h"

/* Empty for NULL, the unknown CRS. The text lasts until the CRS is next used. */
static inline const char *vf_crs_units(OGRSpatialReferenceH srs) {
    char *units = NULL;
    if (vf_crs_is_lonlat(srs))
        return "degree";
    if (srs && OSRIsGeographic(srs))
        OSRGetAngularUnits(srs, &units);
    else if (srs)
        OSRGetLinearUnits(srs, &units);
    return units ? units : "";
}

#endif

#include "core/model/auto_crs.h"

#include <stdio.h>

#include "core/geom/box.h"

#define UTM_REACH 4.5 /* degrees from the central meridian: a zone and a half */

/* The box of longitude and latitude that starts at `west`, so its longitudes may run past 180. */
static vf_box span_of(const vf_vec2 *lonlat, size_t count, double west) {
    vf_box box = vf_box_empty();
    for (size_t i = 0; i < count; i++) {
        if (!isfinite(lonlat[i].x + lonlat[i].y))
            continue;
        double lon = lonlat[i].x - 360 * floor((lonlat[i].x - west) / 360), lat = lonlat[i].y;
        box = vf_box_with(box, (vf_vec2){lon, lat});
    }
    return box;
}

/* The narrower of the boxes that cut the globe at the antimeridian and at Greenwich. */
static vf_box narrowest_span(const vf_vec2 *lonlat, size_t count) {
    vf_box usual = span_of(lonlat, count, -180), pacific = span_of(lonlat, count, 0);
    return pacific.high.x - pacific.low.x < usual.high.x - usual.low.x - 90 ? pacific : usual;
}

/* 0 if it takes a projection of its own. */
static int epsg_code(vf_box box) {
    vf_vec2 centre = vf_box_centre(box);
    double half_width = (box.high.x - box.low.x) / 2, lon = remainder(centre.x, 360);
    int zone = (int)vf_clamp(floor((lon + 180) / 6) + 1, 1, 60);
    if (fabs(lon - (zone * 6 - 183)) + half_width <= UTM_REACH && box.low.y >= -80 &&
        box.high.y <= 84)
        return (centre.y < 0 ? 32700 : 32600) + zone;
    if (half_width > 90 && (box.low.y > 0 || box.high.y < 0)) /* around a pole */
        return centre.y < 0 ? 6932 : 6931;
    return half_width > 90 ? 8857 : 0; /* the world: Equal Earth */
}

bool vf_auto_crs(const vf_vec2 *lonlat, size_t count, char text[VOROFIT_AUTO_CRS_SIZE]) {
    vf_box box = narrowest_span(lonlat, count);
    if (!(box.low.x <= box.high.x && box.low.y >= -90.001 && box.high.y <= 90.001))
        return false;
    int code = epsg_code(box);
    vf_vec2 centre = vf_box_centre(box);
    /* In tenths of a degree, which no locale writes differently. */
    int lat = (int)round(centre.y * 10), lon = (int)round(remainder(centre.x, 360) * 10);
    if (code)
        (void)snprintf(text, VOROFIT_AUTO_CRS_SIZE, "EPSG:%d", code);
    else
        (void)snprintf(text, VOROFIT_AUTO_CRS_SIZE,
                       "+proj=laea +lat_0=%de-1 +lon_0=%de-1 +datum=WGS84 +units=m "
                       "+title=\"WGS 84 / Lambert equal area\"",
                       lat, lon);
    return true;
}

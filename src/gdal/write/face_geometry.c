#include "gdal/write/face_geometry.h"

#include "gdal/common/gdal_scope.h"

static double signed_area(OGRGeometryH ring) {
    vf_vec2 first = {OGR_G_GetX(ring, 0), OGR_G_GetY(ring, 0)}, before = {0, 0};
    double twice = 0;
    for (int i = 1; i < OGR_G_GetPointCount(ring); i++) {
        vf_vec2 at = vf_sub((vf_vec2){OGR_G_GetX(ring, i), OGR_G_GetY(ring, i)}, first);
        twice += vf_cross(before, at);
        before = at;
    }
    return twice / 2;
}

/* The plane's loops run anticlockwise about a face and clockwise about its holes. */
static OGRGeometryH plane_face(const vf_face_loops *loops, int32_t face) {
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    for (int holes = 0; holes < 2 && (!holes || !OGR_G_IsEmpty(polygon)); holes++)
        for (int32_t l = loops->of_face[face]; l >= 0; l = loops->all.at[l].next) {
            const vf_vec2 *corners = loops->corners.at + loops->all.at[l].first;
            OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
            OGR_G_SetPoints(ring, (int)loops->all.at[l].count, &corners->x, sizeof *corners,
                            &corners->y, sizeof *corners, NULL, 0);
            OGR_G_AddPoint_2D(ring, corners->x, corners->y);
            if ((signed_area(ring) <= 0) == holes)
                OGR_G_AddGeometryDirectly(polygon, ring);
            else
                OGR_G_DestroyGeometry(ring);
        }
    return polygon;
}

static OGRGeometryH polygon_of(OGRGeometryH ring) {
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    OGR_G_CloseRings(ring);
    OGR_G_AddGeometryDirectly(polygon, ring);
    return polygon;
}

static OGRGeometryH world(void) {
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
    for (int k = 0; k < 4; k++)
        OGR_G_AddPoint_2D(ring, k == 1 || k == 2 ? 180 : -180, k >= 2 ? 90 : -90);
    return polygon_of(ring);
}

/* Takes both, either of which may be NULL after a failure. */
static OGRGeometryH combine(OGRGeometryH (*operation)(OGRGeometryH, OGRGeometryH), OGRGeometryH a,
                            OGRGeometryH b) {
    OGRGeometryH result = a && b ? operation(a, b) : NULL;
    OGR_G_DestroyGeometry(a);
    OGR_G_DestroyGeometry(b);
    return result;
}

static void add_polygons(OGRGeometryH multi, OGRGeometryH geometry) {
    OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    if (type == wkbPolygon && !OGR_G_IsEmpty(geometry))
        OGR_G_AddGeometry(multi, geometry);
    else if (type == wkbMultiPolygon || type == wkbGeometryCollection)
        for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++)
            add_polygons(multi, OGR_G_GetGeometryRef(geometry, i));
}

/* Takes the geometry, and drops the lines and points that an overlay can leave in it. */
static OGRGeometryH polygons_of(OGRGeometryH geometry) {
    OGRGeometryH multi = geometry ? OGR_G_CreateGeometry(wkbMultiPolygon) : NULL;
    if (geometry)
        add_polygons(multi, geometry);
    OGR_G_DestroyGeometry(geometry);
    return multi;
}

static size_t wrapped(size_t index, size_t count) {
    return index < count ? index : index - count;
}

/* The loop with its longitudes made continuous, moved `turns` times round the globe. A pole becomes
 * a stretch of the map's border. A loop about the axis is closed over the pole on its left, from
 * its corner nearest to that pole. */
static OGRGeometryH unrolled_ring(const vf_vec2 *corners, size_t count, double turns) {
    size_t start = 0;
    double winding = 0;
    for (size_t i = 0; i < count; i++)
        winding += remainder(corners[(i + 1) % count].x - corners[i].x, 360);
    for (size_t i = 1; i < count; i++)
        if (fabs(corners[start].y) == 90 ||
            (fabs(corners[i].y) < 90 && (corners[i].y - corners[start].y) * winding > 0))
            start = i;
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
    double first = corners[start].x + 360 * turns, x = first;
    for (size_t i = 0; i <= count; i++) {
        vf_vec2 at = corners[wrapped(start + i, count)];
        if (fabs(at.y) == 90) {
            double onward = corners[wrapped(start + i + 1, count)].x, laps = (x - onward) / 360;
            OGR_G_AddPoint_2D(ring, x, at.y);
            x = onward + 360 * (at.y > 0 ? floor(laps) : ceil(laps));
        } else {
            x = at.x + 360 * round((x - at.x) / 360);
        }
        OGR_G_AddPoint_2D(ring, x, at.y);
    }
    if (x != first) {
        OGR_G_AddPoint_2D(ring, x, x > first ? 90 : -90);
        OGR_G_AddPoint_2D(ring, first, x > first ? 90 : -90);
    }
    return ring;
}

/* What the loop encloses on the map; *on_left says whether that is the side of its face. */
static OGRGeometryH enclosed(const vf_vec2 *corners, size_t count, bool *on_left) {
    OGRGeometryH ring = unrolled_ring(corners, count, 0);
    OGREnvelope box;
    OGR_G_GetEnvelope(ring, &box);
    *on_left = signed_area(ring) > 0;
    if (box.MinX >= -180 && box.MaxX <= 180)
        return polygon_of(ring);
    OGR_G_DestroyGeometry(ring);
    OGRGeometryH parts = OGR_G_CreateGeometry(wkbMultiPolygon);
    for (int turns = (int)ceil((-180 - box.MaxX) / 360); box.MinX + 360 * turns < 180; turns++) {
        OGRGeometryH copy = polygon_of(unrolled_ring(corners, count, turns));
        OGRGeometryH valid = polygons_of(OGR_G_MakeValid(copy));
        OGR_G_DestroyGeometry(copy);
        parts =
            combine(OGR_G_Union, parts, polygons_of(combine(OGR_G_Intersection, valid, world())));
    }
    return parts;
}

/* What lies to the left of every loop. */
static OGRGeometryH sphere_face(const vf_face_loops *loops, int32_t face) {
    OGRGeometryH region = world(), holes = OGR_G_CreateGeometry(wkbMultiPolygon);
    bool whole = true;
    for (int32_t l = loops->of_face[face]; region && l >= 0; l = loops->all.at[l].next) {
        bool on_left;
        OGRGeometryH part =
            enclosed(loops->corners.at + loops->all.at[l].first, loops->all.at[l].count, &on_left);
        if (part && !on_left) {
            add_polygons(holes, part);
            OGR_G_DestroyGeometry(part);
        } else if (whole) {
            OGR_G_DestroyGeometry(region);
            region = part;
            whole = false;
        } else {
            region = polygons_of(combine(OGR_G_Intersection, region, part));
        }
    }
    if (!OGR_G_IsEmpty(holes))
        return combine(OGR_G_Difference, region, holes);
    OGR_G_DestroyGeometry(holes);
    return region;
}

OGRGeometryH vf_face_geometry(vf_run *run, const vf_face_loops *loops, int32_t face,
                              vf_metric metric) {
    OGRGeometryH multi = polygons_of(metric == VF_METRIC_SPHERE ? sphere_face(loops, face)
                                                                : plane_face(loops, face));
    if (!multi)
        vf_record_failure(run, VOROFIT_ERROR_INTERNAL,
                          "cannot put face %d of the graph on the map (%s); leave out --graph",
                          face, vf_gdal_reason("its overlay failed"));
    return multi;
}

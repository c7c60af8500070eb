#include "gdal/write/face_geometry.h"

#include "core/geom/antimeridian.h"
#include "gdal/common/gdal_scope.h"
#include "gdal/common/wkt.h"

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

static OGRGeometryH ring_of(const vf_vec2 *corners, size_t count) {
    OGRGeometryH ring = OGR_G_CreateGeometry(wkbLinearRing);
    OGR_G_SetPoints(ring, (int)count, &corners->x, sizeof *corners, &corners->y, sizeof *corners,
                    NULL, 0);
    OGR_G_AddPoint_2D(ring, corners->x, corners->y);
    return ring;
}

/* The plane's loops run anticlockwise about a face and clockwise about its holes. */
static OGRGeometryH plane_face(const vf_face_loops *loops, int32_t face) {
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon);
    for (int holes = 0; holes < 2 && (!holes || !OGR_G_IsEmpty(polygon)); holes++)
        for (int32_t l = loops->of_face[face]; l >= 0; l = loops->all.at[l].next) {
            OGRGeometryH ring =
                ring_of(loops->corners.at + loops->all.at[l].first, loops->all.at[l].count);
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

static bool cut_loop(vf_run *run, const vf_vec2 *corners, size_t count, vf_map_rings *rings) {
    vf_map_rings_clear(rings);
    for (size_t i = 0; i < count; i++)
        if (!vf_map_loop_add(run, rings, corners[i], corners[(i + 1) % count], 0))
            return false;
    return vf_map_loop_close(run, rings);
}

/* What a cut loop encloses on the map; *on_left says whether that is the side of its face. */
static OGRGeometryH enclosed(const vf_map_rings *rings, bool *on_left) {
    OGRGeometryH parts = OGR_G_CreateGeometry(wkbMultiPolygon);
    double area = 0;
    for (size_t r = 0, first = 0; r < rings->ring_ends.count; first = rings->ring_ends.at[r++]) {
        OGRGeometryH ring = ring_of(rings->points.at + first, rings->ring_ends.at[r] - first);
        area += signed_area(ring);
        OGR_G_AddGeometryDirectly(parts, polygon_of(ring));
    }
    *on_left = area > 0;
    if (rings->paths.count == 1 && rings->points.count < rings->drawn.count)
        return parts; /* nothing was cut or added */
    /* A ring that is closed along the rim touches itself wherever the loop touches the rim. */
    OGRGeometryH valid = polygons_of(OGR_G_MakeValid(parts));
    OGR_G_DestroyGeometry(parts);
    return valid;
}

/* What lies to the left of every loop. */
static OGRGeometryH sphere_face(vf_run *run, const vf_face_loops *loops, int32_t face) {
    OGRGeometryH region = vf_box_geometry((const double[]){-180, -90, 180, 90}),
                 holes = OGR_G_CreateGeometry(wkbMultiPolygon);
    vf_map_rings rings = {0};
    bool whole = true;
    for (int32_t l = loops->of_face[face]; region && l >= 0; l = loops->all.at[l].next) {
        bool on_left = true;
        const vf_face_loop *loop = &loops->all.at[l];
        OGRGeometryH part = cut_loop(run, loops->corners.at + loop->first, loop->count, &rings)
                                ? enclosed(&rings, &on_left)
                                : NULL;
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
    vf_map_rings_free(&rings);
    if (!OGR_G_IsEmpty(holes))
        return combine(OGR_G_Difference, region, holes);
    OGR_G_DestroyGeometry(holes);
    return region;
}

OGRGeometryH vf_face_geometry(vf_run *run, const vf_face_loops *loops, int32_t face,
                              vf_metric metric) {
    OGRGeometryH multi = polygons_of(metric == VF_METRIC_SPHERE ? sphere_face(run, loops, face)
                                                                : plane_face(loops, face));
    if (!multi && !vf_failed(run))
        vf_record_failure(run, VOROFIT_ERROR_INTERNAL,
                          "cannot put face %d of the graph on the map (%s); leave out --graph",
                          face, vf_gdal_reason("its overlay failed"));
    return multi;
}

/* From a feature's geometry to plain arrays: flattened, straightened, split and clipped. */
#include "gdal/read/reader.h"

#include "gdal/read/drivers/rings.h"

/* Neighbours repeat an edge, and files repeat features; the graph counts the distinct ones. */
bool vf_reader_has_room(vf_reader *in, double more_points) {
    int64_t limit = in->max_edges;
    return (double)in->made->rings.xy.count + more_points <= 4.0 * (double)limit + 1e6 ||
           vf_fail(in->run, VOROFIT_ERROR_LIMIT,
                   "'%s' has far more than %lld edges%s; take a part of it with %s, or "
                   "raise --max-edges",
                   in->dataset.shown.text, (long long)limit,
                   in->dataset.request->segmentize > 0 ? " after -segmentize" : "",
                   in->dataset.kind->where);
}

static bool add_path(vf_reader *in, OGRGeometryH path) {
    vf_rings *rings = &in->made->rings;
    int count = OGR_G_GetPointCount(path);
    if (count == 0)
        return true;
    if (!vf_reader_has_room(in, count) ||
        !VF_RESERVE(in->run, rings->xy, rings->xy.count + (size_t)count))
        return false;
    vf_vec2 *to = rings->xy.at + rings->xy.count;
    OGR_G_GetPoints(path, &to->x, sizeof *to, &to->y, sizeof *to, NULL, 0);
    rings->xy.count += (size_t)count;
    return VF_PUSH(in->run, rings->ring_offsets, rings->xy.count);
}

/* Adds the parts that have the layer's dimension. */
static bool add_parts(vf_reader *in, OGRGeometryH geometry) {
    OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    bool is_polygon = type == wkbPolygon || type == wkbTriangle;
    if (OGR_G_IsEmpty(geometry))
        return true;
    if (is_polygon && in->dimension == VF_READ_LINES) { /* its rings are lines */
        if (vf_dataset_is_mixed(&in->dataset))
            return true;
        OGR_G_CloseRings(geometry);
        is_polygon = false;
    }
    if (type == wkbPoint)
        return in->dimension != VF_READ_POINTS || add_path(in, geometry);
    if (type == wkbLineString)
        return in->dimension != VF_READ_LINES || add_path(in, geometry);
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++) {
        OGRGeometryH part = OGR_G_GetGeometryRef(geometry, i);
        if (!(is_polygon ? add_path(in, part) : add_parts(in, part)))
            return false;
    }
    return !is_polygon || vf_rings_end_part(in->run, &in->made->rings);
}

static int dimension_of(OGRGeometryH geometry) {
    if (OGR_G_IsEmpty(geometry))
        return 0;
    if (wkbFlatten(OGR_G_GetGeometryType(geometry)) != wkbGeometryCollection)
        return OGR_G_GetDimension(geometry);
    int highest = 0;
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++) {
        int dimension = dimension_of(OGR_G_GetGeometryRef(geometry, i));
        highest = dimension > highest ? dimension : highest;
    }
    return highest;
}

void vf_reader_clear(vf_reader *in) {
    vf_table_clear(&in->input->table);
    vf_rings_truncate(&in->made->rings, 0);
    in->ids.count = in->rows.count = 0;
    in->made->feature_offsets.count = 1;
}

/* A layer with any polygon is a polygon layer: the lines read so far are skipped after all. */
static void switch_to_polygons(vf_reader *in) {
    for (size_t f = 0; f < in->ids.count; f++)
        vf_id_list_add(&in->other, in->ids.at[f]);
    vf_reader_clear(in);
    in->dimension = VF_READ_POLYGONS;
}

static double perimeter(OGRGeometryH geometry) {
    double length = 0;
    int parts = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; i < parts; i++)
        length += perimeter(OGR_G_GetGeometryRef(geometry, i));
    return parts == 0 && OGR_G_GetDimension(geometry) == VF_READ_LINES ? OGR_G_Length(geometry)
                                                                       : length;
}

static OGRGeometryH exchanged(OGRGeometryH old, OGRGeometryH new_one) {
    OGR_G_DestroyGeometry(old);
    return new_one;
}

/* Takes the geometry, and returns it flat, straight, split and clipped; NULL on failure. */
static OGRGeometryH prepared(vf_reader *in, OGRGeometryH geometry, int64_t fid) {
    double step = in->dataset.request->segmentize;
    OGR_G_FlattenTo2D(geometry);
    if (OGR_G_HasCurveGeometry(geometry, FALSE))
        geometry = exchanged(geometry, OGR_G_GetLinearGeometry(geometry, 0, NULL));
    OGRGeometryH renested =
        geometry && in->dataset.is_shapefile ? vf_rings_renest(in->run, geometry) : NULL;
    if (renested) {
        geometry = exchanged(geometry, renested);
        vf_id_list_add(&in->renested, fid);
    }
    /* One with a coordinate that is not finite goes on as it is, to be skipped and named. */
    double length = geometry && (step > 0 || in->region.shape) ? perimeter(geometry) : NAN;
    if (isfinite(length) && step > 0) {
        if (!vf_reader_has_room(in, length / step))
            return exchanged(geometry, NULL);
        OGR_G_CloseRings(geometry);
        OGR_G_Segmentize(geometry, step);
    }
    if (isfinite(length) && in->region.shape)
        geometry = vf_region_clip(&in->region, geometry);
    if (!geometry)
        vf_record_failure(in->run, VOROFIT_ERROR_INPUT,
                          "'%s': cannot prepare feature %lld (%s); leave it out with %s",
                          in->dataset.shown.text, (long long)fid, vf_gdal_reason("it is broken"),
                          in->dataset.kind->where);
    return geometry;
}

static size_t item_count(const vf_reader *in) {
    const vf_rings *rings = &in->made->rings;
    return in->dimension == VF_READ_POLYGONS ? vf_rings_part_count(rings)
                                             : rings->ring_offsets.count - 1;
}

static void add_outlines(OGRGeometryH lines, OGRGeometryH polygons) {
    for (int i = 0; i < OGR_G_GetGeometryCount(lines); i++)
        add_outlines(OGR_G_GetGeometryRef(lines, i), polygons);
    int last = wkbFlatten(OGR_G_GetGeometryType(lines)) == wkbLineString
                   ? OGR_G_GetPointCount(lines) - 1
                   : 0;
    if (last >= 3 && OGR_G_GetX(lines, 0) == OGR_G_GetX(lines, last) &&
        OGR_G_GetY(lines, 0) == OGR_G_GetY(lines, last)) {
        OGRGeometryH polygon = OGR_G_ForceToPolygon(OGR_G_Clone(lines));
        OGR_G_AddGeometry(polygons, polygon);
        OGR_G_DestroyGeometry(polygon);
    }
}

/* Where only polygons make sense, closed lines stand for them until a true one comes. Returns
 * whether the feature's lines have become polygons. */
static bool fill_outlines(const vf_reader *in, OGRFeatureH feature) {
    if (in->dataset.wanted != VF_WANT_POLYGONS ||
        (in->dimension == VF_READ_POLYGONS && !in->has_outlines))
        return false;
    OGRGeometryH lines = OGR_G_GetLinearGeometry(OGR_F_GetGeometryRef(feature), 0, NULL);
    OGRGeometryH polygons = OGR_G_CreateGeometry(wkbMultiPolygon);
    if (lines) {
        OGR_G_FlattenTo2D(lines);
        add_outlines(lines, polygons);
    }
    bool is_filled =
        !OGR_G_IsEmpty(polygons) && OGR_F_SetGeometry(feature, polygons) == OGRERR_NONE;
    OGR_G_DestroyGeometry(lines);
    OGR_G_DestroyGeometry(polygons);
    return is_filled;
}

/* Takes the geometry. */
static bool add_geometry(vf_reader *in, OGRFeatureH feature, OGRGeometryH geometry) {
    int64_t fid = OGR_F_GetFID(feature);
    size_t before = item_count(in);
    geometry = prepared(in, geometry, fid);
    bool added = geometry && add_parts(in, geometry);
    OGR_G_DestroyGeometry(geometry);
    if (!added || item_count(in) == before) /* clipped away */
        return added;
    size_t first_end = in->dataset.request->explodecollections ? before + 1 : item_count(in);
    for (size_t end = first_end; added && end <= item_count(in); end++)
        added = VF_PUSH(in->run, in->made->feature_offsets, end) &&
                VF_PUSH(in->run, in->ids, fid) &&
                VF_PUSH(in->run, in->rows, in->dataset.read - 1) &&
                (!in->picked || vf_table_add(in->run, &in->input->table, feature, in->picked));
    return added;
}

/* The first feature of the layer decides what all must be. */
static bool settle_dimension(vf_reader *in, int64_t fid, int dimension) {
    static const char *const names[] = {"points", "lines", "polygons"};
    if (in->ids.count == 0)
        in->dimension = dimension;
    return dimension == in->dimension ||
           vf_fail(in->run, VOROFIT_ERROR_INPUT,
                   "'%s' has both %s (FID %lld) and %s (FID %lld); choose one kind, as with %s "
                   "\"OGR_GEOMETRY LIKE '%%POLYGON'\", or buffer them all into polygons",
                   in->dataset.shown.text, names[in->dimension], (long long)in->ids.at[0],
                   names[dimension], (long long)fid, in->dataset.kind->where);
}

static bool add_place(vf_reader *in, OGRFeatureH feature) {
    vf_vec2 place = vf_place_table_place(&in->dataset, feature);
    in->dimension = VF_READ_POINTS;
    if (isnan(place.x)) {
        if (!vf_is_empty_row(feature))
            vf_id_list_add(&in->empty, OGR_F_GetFID(feature));
        return true;
    }
    OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint);
    OGR_G_SetPoint_2D(point, 0, place.x, place.y);
    if (!in->dataset.spat || OGR_G_Intersects(point, in->dataset.spat))
        return add_geometry(in, feature, point);
    OGR_G_DestroyGeometry(point);
    return true;
}

bool vf_reader_add_feature(vf_reader *in, OGRFeatureH feature) {
    if (in->dataset.places.pairs)
        return add_place(in, feature);
    int64_t fid = OGR_F_GetFID(feature);
    OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
    if (geometry && in->curves.are_followed &&
        (in->curves.are_great_circles || OGR_G_HasCurveGeometry(geometry, TRUE)) &&
        !vf_reader_follow_curves(in, geometry))
        return false;
    if (!geometry || OGR_G_IsEmpty(geometry)) {
        vf_id_list_add(&in->empty, fid);
        return true;
    }
    int dimension = dimension_of(geometry);
    if (in->wanted == VF_WANT_FEATURES && !settle_dimension(in, fid, dimension))
        return false;
    if (dimension == VF_READ_POLYGONS && in->dataset.kind == vf_layer_kind_of(VF_RIVERS))
        return vf_fail(in->run, VOROFIT_ERROR_INPUT,
                       "feature %lld of '%s' is a polygon, which would give reaches along both "
                       "banks; give --rivers its centre line, or make it a zone with --overlay",
                       (long long)fid, in->dataset.shown.text);
    if (dimension == VF_READ_POLYGONS && in->wanted == VF_WANT_LINES)
        dimension = VF_READ_LINES;
    bool is_outline = dimension == VF_READ_LINES && fill_outlines(in, feature);
    dimension += is_outline;
    if (dimension == VF_READ_POLYGONS) {
        if (in->dimension == VF_READ_LINES || is_outline != in->has_outlines)
            switch_to_polygons(in);
        in->has_outlines = is_outline;
    }
    if (dimension < in->dimension) {
        vf_id_list_add(&in->other, fid);
        return true;
    }
    return add_geometry(in, feature, OGR_F_StealGeometry(feature));
}

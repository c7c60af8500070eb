#include "gdal/read/input.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/crs/crs.h"
#include "gdal/formats/stored.h"
#include "gdal/read/dataset.h"
#include "gdal/read/origin.h"
#include "gdal/read/region.h"
#include "gdal/read/reproject.h"
#include "gdal/read/rings.h"

#define LINES 1
#define POLYGONS 2

typedef VF_LIST(size_t) offset_list;

typedef struct reader {
    vf_run *run;
    vf_input *input;
    vf_dataset dataset;
    vf_region region;
    int *picked;
    int dimension; /* LINES until the first polygon */
    offset_list features, parts, rings;
    VF_LIST(vf_vec2) xy;
    VF_LIST(int64_t) ids;
    vf_names empty, other, renested;
} reader;

static void note(vf_names *names, int64_t fid) {
    vf_names_add(names, CPLSPrintf("%lld", (long long)fid));
}

/* Neighbours repeat an edge, and files repeat features; the graph counts the distinct ones. */
static bool within_limit(reader *in, double more_points) {
    int64_t limit = in->dataset.request->max_edges;
    return limit == 0 || (double)in->xy.count + more_points <= 4.0 * (double)limit + 1e6 ||
           vf_fail(in->run, VOROFIT_ERROR_LIMIT,
                   "'%s' has far more than %lld edges%s; take a part of it (-where, -spat) or "
                   "raise --max-edges",
                   in->dataset.shown.text, (long long)limit,
                   in->dataset.request->segmentize > 0 ? " after -segmentize" : "");
}

static bool add_path(reader *in, OGRGeometryH path) {
    int count = OGR_G_GetPointCount(path);
    if (count == 0)
        return true;
    if (!within_limit(in, count) || !VF_RESERVE(in->run, in->xy, in->xy.count + (size_t)count))
        return false;
    vf_vec2 *to = in->xy.at + in->xy.count;
    OGR_G_GetPoints(path, &to->x, sizeof *to, &to->y, sizeof *to, NULL, 0);
    in->xy.count += (size_t)count;
    return VF_PUSH(in->run, in->rings, in->xy.count);
}

/* Adds the parts that have the layer's dimension. */
static bool add_parts(reader *in, OGRGeometryH geometry) {
    OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    bool is_polygon = type == wkbPolygon || type == wkbTriangle;
    if (OGR_G_IsEmpty(geometry) || (is_polygon && in->dimension != POLYGONS))
        return true;
    if (type == wkbLineString)
        return in->dimension != LINES || add_path(in, geometry);
    for (int i = 0; i < OGR_G_GetGeometryCount(geometry); i++) {
        OGRGeometryH part = OGR_G_GetGeometryRef(geometry, i);
        if (!(is_polygon ? add_path(in, part) : add_parts(in, part)))
            return false;
    }
    return !is_polygon || VF_PUSH(in->run, in->parts, in->rings.count - 1);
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

/* A layer with any polygon is a polygon layer: the lines read so far are skipped after all. */
static void switch_to_polygons(reader *in) {
    for (size_t f = 0; f < in->ids.count; f++)
        note(&in->other, in->ids.at[f]);
    vf_table_clear(&in->input->table);
    in->ids.count = in->xy.count = 0;
    in->features.count = in->rings.count = 1;
    in->dimension = POLYGONS;
}

static double perimeter(OGRGeometryH geometry) {
    double length = 0;
    int parts = OGR_G_GetGeometryCount(geometry);
    for (int i = 0; i < parts; i++)
        length += perimeter(OGR_G_GetGeometryRef(geometry, i));
    return parts == 0 && OGR_G_GetDimension(geometry) == LINES ? OGR_G_Length(geometry) : length;
}

static OGRGeometryH exchanged(OGRGeometryH old, OGRGeometryH new_one) {
    OGR_G_DestroyGeometry(old);
    return new_one;
}

/* Takes the geometry, and returns it flat, straight, split and clipped; NULL on failure. */
static OGRGeometryH prepared(reader *in, OGRGeometryH geometry, int64_t fid) {
    double step = in->dataset.request->segmentize;
    OGR_G_FlattenTo2D(geometry);
    if (OGR_G_HasCurveGeometry(geometry, FALSE))
        geometry = exchanged(geometry, OGR_G_GetLinearGeometry(geometry, 0, NULL));
    OGRGeometryH renested =
        geometry && in->dataset.is_shapefile ? vf_rings_renest(in->run, geometry) : NULL;
    if (renested) {
        geometry = exchanged(geometry, renested);
        note(&in->renested, fid);
    }
    /* One with a coordinate that is not finite goes on as it is, to be skipped and named. */
    double length = geometry && (step > 0 || in->region.shape) ? perimeter(geometry) : NAN;
    if (isfinite(length) && step > 0) {
        if (!within_limit(in, length / step))
            return exchanged(geometry, NULL);
        OGR_G_CloseRings(geometry);
        OGR_G_Segmentize(geometry, step);
    }
    if (isfinite(length) && in->region.shape)
        geometry = vf_region_clip(&in->region, geometry);
    if (!geometry)
        vf_record_failure(in->run, VOROFIT_ERROR_INPUT,
                          "'%s': cannot prepare feature %lld (%s); leave it out with -where",
                          in->dataset.shown.text, (long long)fid, vf_gdal_reason("it is broken"));
    return geometry;
}

static size_t item_count(const reader *in) {
    return (in->dimension == POLYGONS ? in->parts.count : in->rings.count) - 1;
}

static bool add_feature(reader *in, OGRFeatureH feature) {
    int64_t fid = OGR_F_GetFID(feature);
    OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
    int dimension = geometry ? dimension_of(geometry) : 0;
    if (dimension > in->dimension)
        switch_to_polygons(in);
    if (dimension < in->dimension) {
        note(!geometry || OGR_G_IsEmpty(geometry) ? &in->empty : &in->other, fid);
        return true;
    }
    size_t before = item_count(in);
    geometry = prepared(in, OGR_F_StealGeometry(feature), fid);
    bool added = geometry && add_parts(in, geometry);
    OGR_G_DestroyGeometry(geometry);
    if (!added || item_count(in) == before) /* clipped away */
        return added;
    return VF_PUSH(in->run, in->features, item_count(in)) && VF_PUSH(in->run, in->ids, fid) &&
           (!in->picked || vf_table_add(in->run, &in->input->table, feature, in->picked));
}

static bool start(reader *in) {
    const vf_read_request *request = in->dataset.request;
    if (!VF_PUSH(in->run, in->features, 0) || !VF_PUSH(in->run, in->parts, 0) ||
        !VF_PUSH(in->run, in->rings, 0) ||
        !vf_reproject_source_crs(&in->dataset, &in->input->srs) ||
        (request->clipsrc &&
         !vf_region_read(in->run, request, "-clipsrc", in->input->srs, &in->region)))
        return false;
    if (request->skip_attributes)
        return true;
    int count;
    in->picked = vf_dataset_pick_fields(&in->dataset, NULL, &count);
    in->input->table.untyped = in->dataset.untyped;
    return in->picked && vf_table_init(in->run, &in->input->table,
                                       OGR_L_GetLayerDefn(in->dataset.layer), in->picked, count);
}

static bool read_features(reader *in) {
    OGRFeatureH feature;
    while ((feature = vf_dataset_next(&in->dataset))) {
        add_feature(in, feature);
        OGR_F_Destroy(feature);
    }
    return !vf_failed(in->run);
}

static const char *why_nothing(reader *in) {
    const vf_read_request *request = in->dataset.request;
    if (in->other.count > 0)
        return ", only points; the destination comes first: vorofit DST SRC";
    if (request->where || request->spat || request->clipsrc || request->sql)
        return " that pass the filters; check -where, -sql, -spat and -clipsrc";
    if (in->dataset.is_text && in->dataset.read > 0)
        return "; it needs a column of WKT";
    return in->dataset.read > 0 ? ": its features have no geometry" : ": it is empty";
}

static void report_skipped(reader *in, vf_names *names, const char *what) {
    if (names->count > 0)
        vf_notice(in->run, "skipped %lld feature%s %s: FID %s", (long long)names->count,
                  names->count == 1 ? "" : "s", what, vf_names_finish(names));
}

static bool account(reader *in) {
    if (in->ids.count == 0)
        return vf_fail(in->run, VOROFIT_ERROR_INPUT, "'%s' has no polygons or lines%s",
                       in->dataset.shown.text, why_nothing(in));
    in->input->counts =
        (vf_read_counts){.features = (int64_t)in->ids.count + in->empty.count + in->other.count,
                         .no_geometry = in->empty.count,
                         .other_geometry = in->other.count};
    report_skipped(in, &in->empty, "with a null or empty geometry");
    report_skipped(in, &in->other, in->dimension == POLYGONS ? "of points or lines" : "of points");
    if (in->renested.count > 0)
        vf_notice(in->run, "rings run the wrong way, so holes were found by nesting: FID %s",
                  vf_names_finish(&in->renested));
    return true;
}

static int by_value(const void *left, const void *right) {
    int64_t a = *(const int64_t *)left, b = *(const int64_t *)right;
    return (a > b) - (a < b);
}

/* A join, or GeoJSON's ids, can repeat a FID; src_fid must name one feature. */
static bool make_ids_unique(reader *in) {
    size_t count = in->ids.count;
    int64_t *sorted = VF_NEW(in->run, int64_t, count);
    if (!sorted)
        return false;
    memcpy(sorted, in->ids.at, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, by_value);
    size_t i = 1;
    while (i < count && sorted[i] != sorted[i - 1])
        i++;
    if (i < count) {
        vf_notice(in->run, "several features have the FID %lld, so src_fid counts them from 0",
                  (long long)sorted[i]);
        for (size_t f = 0; f < count; f++)
            in->ids.at[f] = (int64_t)f;
    }
    free(sorted);
    return true;
}

static size_t first_point(const reader *in, size_t f) {
    size_t item = in->features.at[f];
    return in->rings.at[in->dimension == POLYGONS ? in->parts.at[item] : item];
}

static bool is_finite(const reader *in, size_t f) {
    for (size_t i = first_point(in, f); i < first_point(in, f + 1); i++)
        if (!isfinite(in->xy.at[i].x) || !isfinite(in->xy.at[i].y))
            return false;
    return true;
}

/* Also finds the extent, of the features that have finite coordinates. */
static bool reproject(reader *in, bool *moved) {
    vf_input *input = in->input;
    bool *was_finite = VF_NEW(in->run, bool, in->ids.count);
    for (size_t f = 0; was_finite && f < in->ids.count; f++)
        was_finite[f] = is_finite(in, f);
    bool ok = was_finite && vf_reproject(&in->dataset, &input->srs, in->xy.at, in->xy.count, moved);
    input->low = (vf_vec2){INFINITY, INFINITY};
    input->high = (vf_vec2){-INFINITY, -INFINITY};
    for (size_t f = 0; ok && f < in->ids.count; f++) {
        if (!was_finite[f])
            continue;
        ok = is_finite(in, f) ||
             vf_fail(in->run, VOROFIT_ERROR_INPUT,
                     "'%s': feature %lld cannot be reprojected to %s; check -s_srs and -t_srs, or "
                     "leave it out with -where or -clipsrc",
                     in->dataset.shown.text, (long long)in->ids.at[f], OSRGetName(input->srs));
        for (size_t i = first_point(in, f); i < first_point(in, f + 1); i++) {
            vf_vec2 p = in->xy.at[i];
            input->low = (vf_vec2){vf_min(input->low.x, p.x), vf_min(input->low.y, p.y)};
            input->high = (vf_vec2){vf_max(input->high.x, p.x), vf_max(input->high.y, p.y)};
        }
    }
    free(was_finite);
    return ok;
}

static void store_crs(char ***recipe, const char *name, OGRSpatialReferenceH srs) {
    char *wkt = vf_crs_wkt(srs);
    *recipe = CSLSetNameValue(*recipe, name, wkt ? wkt : "none");
    CPLFree(wkt);
}

/* Written before the reprojection, which adds its own line. */
static bool write_recipe(reader *in) {
    const vf_read_request *request = in->dataset.request;
    vf_input *input = in->input;
    char *region = in->region.shape ? vf_region_text(in->run, &in->region) : NULL;
    vf_digits step = vf_text_exact(request->segmentize);
    const char *const lines[][2] = {
        {"layer", request->sql ? NULL : request->layer},
        {"where", request->where},
        {"sql", input->origin.query},
        {"dialect", request->dialect},
        {"spat", request->spat},
        {"clipsrc", region},
        {"segmentize", request->segmentize > 0 ? step.text : NULL},
    };
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        if (lines[i][1])
            input->recipe = CSLSetNameValue(input->recipe, lines[i][0], lines[i][1]);
    free(region);
    int number = 0;
    for (char **option = request->open_options; option && *option; option++)
        if (vf_stored_allows_open_option(*option))
            input->recipe = CSLSetNameValue(input->recipe, CPLSPrintf("oo_%d", ++number), *option);
    if (request->s_srs)
        store_crs(&input->recipe, "s_srs", input->srs);
    return !vf_failed(in->run);
}

static void hand_over(reader *in) {
    vf_vec2 *tight = in->xy.count ? realloc(in->xy.at, in->xy.count * sizeof *tight) : NULL;
    in->input->shapes = (vorofit_shapes){.feature_count = in->ids.count,
                                         .feature_offsets = in->features.at,
                                         .part_offsets = in->parts.at,
                                         .ring_offsets = in->rings.at,
                                         .xy = (const double *)(tight ? tight : in->xy.at),
                                         .ids = in->ids.at};
    if (in->dimension == LINES) {
        free(in->parts.at);
        in->input->shapes.part_offsets = NULL;
    }
}

bool vf_input_read(vf_run *run, const vf_read_request *request, vf_input *input) {
    reader in = {.run = run, .input = input, .dimension = LINES};
    bool moved = false;
    bool ok = vf_dataset_open(run, request, VF_WANT_SHAPES, &in.dataset, &input->origin) &&
              start(&in) && read_features(&in) && account(&in) && make_ids_unique(&in) &&
              write_recipe(&in) && reproject(&in, &moved);
    if (ok && (moved || request->a_srs))
        store_crs(&input->recipe, moved ? "t_srs" : "a_srs", input->srs);
    hand_over(&in);
    free(in.picked);
    vf_region_free(&in.region);
    vf_dataset_close(&in.dataset);
    return ok;
}

void vf_input_free(vf_input *input) {
    vf_origin_free(&input->origin);
    if (input->srs)
        OSRRelease(input->srs);
    free((void *)input->shapes.feature_offsets);
    free((void *)input->shapes.part_offsets);
    free((void *)input->shapes.ring_offsets);
    free((void *)input->shapes.xy);
    free((void *)input->shapes.ids);
    vf_table_free(&input->table);
    CSLDestroy(input->recipe);
    *input = (vf_input){0};
}

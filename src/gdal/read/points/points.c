#include "gdal/read/input.h"

#include <cpl_string.h>
#include <errno.h>
#include <string.h>

#include "core/base/id_list.h"
#include "core/options/terms.h"
#include "gdal/crs/crs.h"
#include "gdal/formats/csv_layout.h"
#include "gdal/formats/stored.h"
#include "gdal/read/dataset.h"
#include "gdal/read/origin.h"
#include "gdal/read/related.h"
#include "gdal/read/reproject.h"
#include "vorofit/extras.h"

#define RECENT_ROWS 65536
#define SHAPEFILE_TEXT 254 /* what a shapefile keeps of a value */

typedef VF_LIST(int64_t) id_list;

typedef struct reader {
    vf_run *run;
    vf_points *points;
    vf_dataset dataset;
    bool is_sites, has_multipoints;
    int *picked;
    int src_fid_field, cell_id_field, point_fid_field, src_row_field, point_row_field, terms_field;
    int geonameid_field; /* in a geocoder's table that is reused, it stands for the FID */
    int32_t *recent;     /* by a hash of src_fid: 1 + the row that last went with it */
    VF_LIST(vf_vec2) xy;
    id_list fid, src_fid, cell_id, point_fid, src_row, point_row;
    VF_LIST(int32_t) row;
    vf_id_list placeless;
} reader;

static vf_vec2 point_of(OGRGeometryH geometry) {
    OGRwkbGeometryType type = geometry ? wkbFlatten(OGR_G_GetGeometryType(geometry)) : wkbNone;
    if (type == wkbMultiPoint && OGR_G_GetGeometryCount(geometry) == 1)
        return point_of(OGR_G_GetGeometryRef(geometry, 0));
    if (type != wkbPoint || OGR_G_IsEmpty(geometry))
        return (vf_vec2){NAN, NAN};
    return (vf_vec2){OGR_G_GetX(geometry, 0), OGR_G_GetY(geometry, 0)};
}

/* Formats without 64-bit integers hold an id as text, or as a real with zeros after the point. */
static bool parse_id(OGRFeatureH feature, int field, int64_t *id) {
    OGRFieldType type = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, field));
    *id = VF_NULL_ID;
    if (!OGR_F_IsFieldSetAndNotNull(feature, field))
        return true;
    if (type == OFTInteger || type == OFTInteger64) {
        *id = OGR_F_GetFieldAsInteger64(feature, field);
        return true;
    }
    const char *text = OGR_F_GetFieldAsString(feature, field);
    char *end;
    errno = 0;
    int64_t number = strtoll(text, &end, 10);
    *id = end == text ? VF_NULL_ID : number;
    return !errno && !end[strspn(end, *end == '.' ? ".0" : " ")];
}

static bool read_id(reader *in, OGRFeatureH feature, int field, id_list *ids) {
    int64_t id;
    if (field < 0)
        return true;
    if (parse_id(feature, field, &id))
        return VF_PUSH(in->run, *ids, id);
    return vf_fail(in->run, VOROFIT_ERROR_INPUT,
                   "'%s': feature %lld has '%.40s' as its %s, which must be a whole number",
                   in->dataset.shown.text, (long long)OGR_F_GetFID(feature),
                   OGR_F_GetFieldAsString(feature, field),
                   OGR_Fld_GetNameRef(OGR_F_GetFieldDefnRef(feature, field)));
}

/* In sites without kept points, a field of that name is the source's, and may hold anything. */
static bool read_point_fid(reader *in, OGRFeatureH feature) {
    if (in->point_fid_field < 0)
        return true;
    int64_t id;
    bool is_number = parse_id(feature, in->point_fid_field, &id);
    return VF_PUSH(in->run, in->point_fid, is_number ? id : INT64_MAX);
}

/* An index that is no row's number, such as a name, is only an attribute. */
static bool read_row(reader *in, OGRFeatureH feature, int *field, id_list *rows) {
    int64_t row;
    if (*field >= 0 && parse_id(feature, *field, &row))
        return VF_PUSH(in->run, *rows, row);
    free(rows->at);
    *rows = (id_list){0};
    *field = -1;
    return true;
}

/* Takes off the apostrophes that keep text from being run as formulas. */
static void unguard(const reader *in, OGRFeatureH feature) {
    for (int i = 0; i < vf_table_field_count(&in->points->table); i++) {
        const char *text = OGR_F_GetFieldAsString(feature, in->picked[i]);
        if (*text == '\'' && vf_csv_needs_guard(text)) {
            char *plain = CPLStrdup(text + 1);
            OGR_F_SetFieldString(feature, in->picked[i], plain);
            CPLFree(plain);
        }
    }
}

static void unguard_names(vf_table *table) {
    for (int i = 0; i < vf_table_field_count(table); i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(table->fields, i);
        const char *name = OGR_Fld_GetNameRef(field);
        if (*name == '\'' && vf_csv_needs_guard(name))
            OGR_Fld_SetName(field, CPLSPrintf("%s", name + 1));
    }
}

static bool add_row(reader *in, OGRFeatureH feature) {
    vf_table *table = &in->points->table;
    int32_t *recent = NULL;
    if (in->is_sites) {
        const id_list *labels = in->src_fid.count ? &in->src_fid : &in->src_row;
        uint64_t key = labels->count ? (uint64_t)labels->at[labels->count - 1] : 0;
        recent = &in->recent[(key + (key >> 47)) % RECENT_ROWS];
        if (*recent && vf_table_row_matches(table, (size_t)*recent - 1, feature, in->picked))
            return VF_PUSH(in->run, in->row, *recent - 1);
        *recent = (int32_t)table->rows.count + 1;
    }
    return VF_PUSH(in->run, in->row, (int32_t)table->rows.count) &&
           vf_table_add(in->run, table, feature, in->picked);
}

static bool add_point(reader *in, OGRFeatureH feature, OGRGeometryH geometry) {
    vf_vec2 xy =
        in->dataset.places.pairs ? vf_place_table_place(&in->dataset, feature) : point_of(geometry);
    /* Plain points can do without a row; a fit's sites cannot. */
    bool is_fit = in->src_fid_field >= 0 || in->src_row_field >= 0;
    if (in->is_sites && !is_fit && isnan(xy.x) &&
        (in->dataset.places.pairs || !geometry || OGR_G_IsEmpty(geometry))) {
        vf_id_list_add(&in->placeless, OGR_F_GetFID(feature));
        return true;
    }
    if (in->xy.count == INT32_MAX - 1)
        return vf_fail(in->run, VOROFIT_ERROR_LIMIT, "'%s' has more than two billion points",
                       in->dataset.shown.text);
    if (in->is_sites && !isfinite(xy.x + xy.y))
        return vf_fail(in->run, VOROFIT_ERROR_INPUT,
                       "'%s' is not a layer of sites: feature %lld is %s, not a finite point",
                       in->dataset.shown.text, (long long)OGR_F_GetFID(feature),
                       geometry ? OGR_G_GetGeometryName(geometry) : "empty");
    int64_t fid = in->geonameid_field >= 0 ? OGR_F_GetFieldAsInteger64(feature, in->geonameid_field)
                                           : OGR_F_GetFID(feature);
    return VF_PUSH(in->run, in->xy, xy) && VF_PUSH(in->run, in->fid, fid) &&
           read_id(in, feature, in->src_fid_field, &in->src_fid) &&
           read_id(in, feature, in->cell_id_field, &in->cell_id) && read_point_fid(in, feature) &&
           read_row(in, feature, &in->src_row_field, &in->src_row) &&
           read_row(in, feature, &in->point_row_field, &in->point_row) &&
           (!in->picked || add_row(in, feature));
}

/* The points among other geometry, each on its own. */
static bool add_members(reader *in, OGRFeatureH feature, OGRGeometryH geometry) {
    OGRwkbGeometryType type = geometry ? wkbFlatten(OGR_G_GetGeometryType(geometry)) : wkbNone;
    bool is_list = type == wkbMultiPoint || type == wkbGeometryCollection;
    for (int i = 0; is_list && i < OGR_G_GetGeometryCount(geometry); i++)
        if (!add_members(in, feature, OGR_G_GetGeometryRef(geometry, i)))
            return false;
    return type != wkbPoint || add_point(in, feature, geometry);
}

/* Each point of a multipoint is a site. */
static bool add_feature(reader *in, OGRFeatureH feature) {
    OGRGeometryH geometry = OGR_F_GetGeometryRef(feature);
    const vf_dataset *dataset = &in->dataset;
    bool is_multipoint = geometry && wkbFlatten(OGR_G_GetGeometryType(geometry)) == wkbMultiPoint;
    in->has_multipoints = in->has_multipoints || (is_multipoint && !OGR_G_IsEmpty(geometry));
    bool is_table = dataset->places.pairs || dataset->is_text;
    if (is_table && !geometry && dataset->kind != vf_layer_kind_of(VF_LOCATED_POINTS) &&
        vf_is_empty_row(feature))
        return true;
    if (vf_dataset_is_mixed(dataset) && !dataset->places.pairs)
        return add_members(in, feature, geometry);
    if (!in->is_sites)
        return add_point(in, feature, geometry);
    if (in->picked && dataset->is_text && !dataset->is_geonames)
        unguard(in, feature);
    return is_multipoint ? add_members(in, feature, geometry) : add_point(in, feature, geometry);
}

static void read_stored(reader *in) {
    vf_points *points = in->points;
    points->stored = vf_stored_read(in->dataset.layer);
    if (in->dataset.is_geonames)
        points->stored = CSLSetNameValue(points->stored, "metric", "sphere");
    if (in->dataset.name.srs)
        return;
    /* GeoJSON claims WGS 84 for every CRS that it cannot name. */
    const char *crs = CSLFetchNameValue(points->stored, "crs");
    if (crs && vf_terms_allow("a_srs", crs)) {
        if (points->srs)
            OSRRelease(points->srs);
        points->srs = EQUAL(crs, "none") ? NULL : vf_crs_parse(in->run, "the stored CRS", crs);
    }
    if (!points->srs && in->dataset.places.is_lonlat)
        points->srs = vf_crs_wgs84(in->run);
}

/* Python leaves out the rows where its index has them, and a shapefile cuts the index's name. */
static int field_of_rows(OGRFeatureDefnH fields, const char *rows, const char *index) {
    int field = OGR_FD_GetFieldIndex(fields, rows);
    if (field < 0)
        field = OGR_FD_GetFieldIndex(fields, index);
    return field < 0 ? OGR_FD_GetFieldIndex(fields, CPLSPrintf("%.10s", index)) : field;
}

/* The sites' own fields come before their source's, which may have any of these names. */
static void find_links(reader *in, OGRFeatureDefnH fields) {
    int fid = OGR_FD_GetFieldIndex(fields, "src_fid");
    int row = field_of_rows(fields, "row_source", "index_source");
    bool has_rows = in->is_sites && row >= 0 && (fid < 0 || row < fid);
    in->src_fid_field = in->is_sites && !has_rows ? fid : -1;
    in->src_row_field = has_rows ? row : -1;
    in->point_row_field = has_rows ? field_of_rows(fields, "row_point", "index_point") : -1;
}

static bool start(reader *in) {
    static const char *const own_fields[] = {"src_fid", "cell_id", VF_TERMS_FIELD, NULL};
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(in->dataset.layer);
    if (!vf_reproject_source_crs(&in->dataset, &in->points->srs))
        return false;
    read_stored(in);
    find_links(in, fields);
    bool are_old_places =
        in->dataset.kind == vf_layer_kind_of(VF_OLD_SITES) && in->src_fid_field < 0;
    in->geonameid_field = are_old_places ? OGR_FD_GetFieldIndex(fields, "geonameid") : -1;
    in->cell_id_field = in->is_sites ? OGR_FD_GetFieldIndex(fields, "cell_id") : -1;
    in->point_fid_field = in->is_sites ? OGR_FD_GetFieldIndex(fields, "point_fid") : -1;
    bool needs_terms = in->is_sites && !in->points->stored; /* the metadata have more */
    in->terms_field = needs_terms ? OGR_FD_GetFieldIndex(fields, VF_TERMS_FIELD) : -1;
    if (in->terms_field >= 0) /* until their row is found */
        in->points->stored = CSLAddString(NULL, "sites=more");
    bool may_be_places = /* of a geocoder, which have no other labels than their values */
        in->dataset.kind == vf_layer_kind_of(VF_SITES) && in->src_fid_field < 0 &&
        in->src_row_field < 0;
    if (in->dataset.request->skip_attributes && !may_be_places)
        return true;
    int count;
    const char *const *taken = own_fields + (in->src_fid_field < 0);
    in->picked = vf_dataset_pick_fields(&in->dataset, in->is_sites ? taken : NULL, &count);
    in->recent = VF_NEW(in->run, int32_t, RECENT_ROWS);
    in->points->table.untyped = in->dataset.untyped;
    in->points->table.marks = in->dataset.marks;
    if (!in->picked || !in->recent ||
        !vf_table_init(in->run, &in->points->table, fields, in->picked, count))
        return false;
    if (in->is_sites && in->dataset.is_text)
        unguard_names(&in->points->table);
    return vf_table_keep_domains(in->run, &in->points->table, in->dataset.handle);
}

static void look_for_terms(reader *in, OGRFeatureH feature) {
    const char *line = OGR_F_GetFieldAsString(feature, in->terms_field);
    const char *cut = strlen(line) == SHAPEFILE_TEXT ? strrchr(line, '&') : NULL;
    char **terms = vf_stored_parse(cut ? CPLSPrintf("%.*s", (int)(cut - line), line) : line);
    if (terms) {
        CSLDestroy(in->points->stored);
        in->points->stored = terms;
        in->terms_field = -1;
    }
}

/* A format without metadata still shows that the fit had extras: only then do sites have roles. */
static void look_for_extras(reader *in, OGRFeatureH feature) {
    int field = OGR_F_GetFieldIndex(feature, "role");
    char ***terms = &in->points->stored;
    if (field < 0 || in->src_fid_field < 0 || vf_terms_get(*terms, "version"))
        return;
    for (int role = 0; vorofit_role_name(role); role++)
        if (strcmp(OGR_F_GetFieldAsString(feature, field), vorofit_role_name(role)) == 0)
            *terms = CSLSetNameValue(
                *terms, in->point_fid_field >= 0 ? "with_points" : "with_lines", "yes");
}

static bool read_features(reader *in) {
    OGRFeatureH feature;
    while ((feature = vf_dataset_next(&in->dataset))) {
        if (in->terms_field >= 0)
            look_for_terms(in, feature);
        if (in->xy.count == 0 && in->dataset.kind == vf_layer_kind_of(VF_OLD_SITES))
            look_for_extras(in, feature);
        add_feature(in, feature);
        OGR_F_Destroy(feature);
    }
    if (vf_failed(in->run) || !vf_encoding_check(&in->dataset, &in->points->table))
        return false;
    bool any = !in->is_sites && in->xy.count == 0;
    for (size_t i = 0; i < in->xy.count && !any; i++)
        any = !isnan(in->xy.at[i].x);
    if (!any && in->has_multipoints)
        return vf_fail(in->run, VOROFIT_ERROR_INPUT,
                       "'%s' has several points in each feature; split them first, with ogr2ogr "
                       "-explodecollections",
                       in->dataset.shown.text);
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(in->dataset.layer);
    vf_place_columns places = in->dataset.places;
    if (!any && in->dataset.read > 0 && places.pairs)
        return vf_fail(in->run, VOROFIT_ERROR_INPUT,
                       "'%s' has no points: no row has coordinates in the columns %s and %s; "
                       "write them as %s",
                       in->dataset.shown.text,
                       OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(fields, places.x - 1)),
                       OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(fields, places.y - 1)),
                       places.is_lonlat ? "-78.9, 78.9 W or 78°54'W" : "500250.5 or 500 250,5");
    if (!any)
        return vf_fail(in->run, VOROFIT_ERROR_INPUT, "'%s' has no points", in->dataset.shown.text);
    vf_id_list_announce(in->run, &in->placeless, "skipped", "with no coordinates that can be read");
    return true;
}

bool vf_points_read(vf_run *run, const vf_read_request *request, vf_point_role role,
                    vf_points *points) {
    reader in = {.run = run, .points = points, .is_sites = role == VF_POINTS_SITES};
    bool ok = vf_dataset_open(run, request, in.is_sites ? VF_WANT_SITES : VF_WANT_POINTS,
                              &in.dataset, &points->origin) &&
              start(&in) && read_features(&in) &&
              vf_reproject_points(&in.dataset, &points->srs, in.xy.at, in.xy.count);
    points->count = in.xy.count;
    points->xy = in.xy.at;
    points->fid = in.fid.at;
    points->src_fid = in.src_fid.at;
    points->cell_id = in.cell_id.at;
    points->point_fid = in.point_fid.at;
    points->src_row = in.src_row.at;
    points->point_row = in.point_row.at;
    points->row = in.row.at;
    if (ok && in.is_sites && points->row && points->src_fid)
        ok = vf_related_join(&in.dataset, points);
    free(in.picked);
    free(in.recent);
    vf_dataset_close(&in.dataset);
    return ok;
}

void vf_points_free(vf_points *points) {
    vf_origin_free(&points->origin);
    if (points->srs)
        OSRRelease(points->srs);
    free(points->xy);
    free(points->fid);
    free(points->src_fid);
    free(points->cell_id);
    free(points->point_fid);
    free(points->src_row);
    free(points->point_row);
    free(points->row);
    vf_table_free(&points->table);
    CSLDestroy(points->stored);
    *points = (vf_points){0};
}

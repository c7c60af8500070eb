#include "gdal/write/output.h"

#include <cpl_string.h>
#include <string.h>

#include "core/base/random.h"
#include "gdal/common/path.h"
#include "gdal/common/wkt.h"
#include "gdal/crs/crs.h"
#include "gdal/formats/csv_layout.h"
#include "gdal/formats/stored.h"
#include "gdal/write/column.h"
#include "gdal/write/destination.h"
#include "gdal/write/field_names.h"
#include "gdal/write/gpkg_index.h"

#define TRIAL_POINTS 200
#define NO_ROW (-2)

struct vf_output {
    vf_run *run;
    vf_destination destination;
    bool is_csv, writes_wkt;

    /* The layer being written. */
    OGRLayerH layer;
    char *layer_name;
    OGRwkbGeometryType geometry;
    OGRFeatureH feature;
    int *column; /* the layer's field for each of the spec's, then for each of the tables' */
    int wkt_column;
    const vf_table *tables[VF_MAX_TABLES];
    int table_start[VF_MAX_TABLES];
    int64_t row[VF_MAX_TABLES];
    bool trims_digits; /* harmlessly, so GDAL is not to warn of it for each feature */
    bool packs_index;
    vf_gpkg_index index;
};

static vf_output *finish_opening(vf_output *output, bool opened) {
    if (!opened) {
        vf_output_close(output);
        return NULL;
    }
    const vf_destination *destination = &output->destination;
    output->run = destination->run;
    output->is_csv = vf_format_is(&destination->format, "CSV");
    output->writes_wkt =
        vf_format_takes_wkt(&destination->format, destination->request.layer_options);
    return output;
}

vf_output *vf_output_open(vf_run *run, const vf_write_request *request) {
    vf_output *output = VF_NEW(run, vf_output, 1);
    return finish_opening(output,
                          output && vf_destination_open(run, request, &output->destination));
}

/* ---- Layers ---- */

static bool write_index(vf_output *output) {
    return !output->index.statements ||
           vf_gpkg_index_write(&output->index, &output->destination, output->layer);
}

static void end_layer(vf_output *output) {
    vf_gpkg_index_free(&output->index);
    output->packs_index = output->trims_digits = false;
    OGR_F_Destroy(output->feature);
    free(output->column);
    free(output->layer_name);
    output->feature = NULL;
    output->column = NULL;
    output->layer_name = NULL;
}

/* Formats that name a CRS by its code need one, and a .prj file gives none. */
static OGRSpatialReferenceH with_code(OGRSpatialReferenceH srs) {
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

static char **store_unnamed_crs(vf_output *output, char **stored, OGRSpatialReferenceH srs) {
    if (!stored || (srs && OSRGetAuthorityCode(srs, NULL)))
        return stored;
    if (srs && !output->destination.is_trial)
        vf_notice(output->run,
                  "GeoJSON cannot name the CRS %s, so other programs will assume WGS 84; a "
                  "GeoPackage keeps it",
                  OSRGetName(srs));
    char *wkt = vf_crs_wkt(srs);
    stored = CSLSetNameValue(stored, "crs", wkt ? wkt : "none");
    CPLFree(wkt);
    return stored;
}

static bool write_prj(vf_output *output, OGRSpatialReferenceH srs) {
    const char *staged = output->destination.staged;
    char *wkt = NULL;
    if (!srs || !staged || !*vf_path_extension(staged) ||
        OSRExportToWkt(srs, &wkt) != OGRERR_NONE) {
        CPLFree(wkt);
        return true;
    }
    char *path = vf_text_format(output->run, "%.*s.prj", vf_path_stem_length(staged), staged);
    char *lines[] = {wkt, NULL};
    vf_destination_clear_errors();
    bool ok = path && vf_destination_check(&output->destination, CSLSave(lines, path) == 1);
    free(path);
    CPLFree(wkt);
    return ok;
}

static bool create_layer(vf_output *output, const vf_layer_spec *spec, const char *name) {
    vf_destination *destination = &output->destination;
    const vf_format *format = &destination->format;
    bool is_geojson = vf_format_is(format, "GeoJSON");
    OGRSpatialReferenceH srs = is_geojson ? with_code(spec->srs) : spec->srs;
    char **stored = CSLDuplicate(spec->stored);
    if (is_geojson)
        stored = store_unnamed_crs(output, stored, srs);
    char **options =
        vf_format_layer_options(format, destination->request.layer_options, spec, stored);
    if (vf_format_is(format, "PostgreSQL") && destination->request.overwrite)
        options = CSLSetNameValue(options, "OVERWRITE", "YES");
    if (output->is_csv && destination->path && EQUAL(vf_path_extension(destination->path), "tsv") &&
        !CSLFetchNameValue(options, "SEPARATOR"))
        options = CSLSetNameValue(options, "SEPARATOR", "TAB");
    output->packs_index = vf_gpkg_index_suits(destination, name, spec->geometry);
    if (output->packs_index)
        options = CSLSetNameValue(options, "SPATIAL_INDEX", "NO");
    vf_destination_clear_errors();
    output->layer =
        GDALDatasetCreateLayer(destination->handle, name, output->writes_wkt ? NULL : srs,
                               output->writes_wkt ? wkbNone : spec->geometry, options);
    bool ok = output->layer || vf_destination_check(destination, false);
    CSLDestroy(options);
    CSLDestroy(stored);
    if (is_geojson && srs)
        OSRRelease(srs);
    return ok && (!output->writes_wkt || write_prj(output, spec->srs));
}

static bool check_appendable(vf_output *output, const vf_layer_spec *spec) {
    OGRwkbGeometryType type = OGR_L_GetGeomType(output->layer);
    OGRSpatialReferenceH srs = OGR_L_GetSpatialRef(output->layer);
    if (type != wkbUnknown && type != spec->geometry)
        return vf_destination_fail(
            &output->destination, "-append: the layer is for %s, not %s; use -overwrite",
            OGRGeometryTypeToName(type), OGRGeometryTypeToName(spec->geometry));
    return !srs || !spec->srs || vf_crs_same(srs, spec->srs) ||
           vf_destination_fail(&output->destination,
                               "-append: the layer is in %s, not %s; use -t_srs or -overwrite",
                               OSRGetName(srs), OSRGetName(spec->srs));
}

/* The table that has the i-th of all fields, or -1 for one of the spec's own. */
static int table_of(const vf_output *output, int i) {
    int t = VF_MAX_TABLES - 1;
    while (t >= 0 && !(output->tables[t] && i >= output->table_start[t]))
        t--;
    return t;
}

/* The i-th of all fields, which has `type` unless it is a table's. Returns its index in the layer,
 * or -1. */
static int create_field(vf_output *output, const char *name, OGRFieldType type, int i) {
    vf_destination *destination = &output->destination;
    const vf_format *format = &destination->format;
    int before = OGR_FD_GetFieldCount(OGR_L_GetLayerDefn(output->layer));
    int present = OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(output->layer), name);
    if (present >= 0)
        return present;
    int t = table_of(output, i);
    vf_column column =
        t < 0 ? (vf_column){.definition = OGR_Fld_Create(name, vf_format_field_type(format, type))}
              : vf_column_define(output->run, format, name, output->tables[t],
                                 i - output->table_start[t]);
    output->trims_digits |= column.is_trimmed;
    CPLErrorReset();
    bool created = OGR_L_CreateField(output->layer, column.definition, TRUE) == OGRERR_NONE;
    OGR_Fld_Destroy(column.definition);
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(output->layer);
    present = OGR_FD_GetFieldIndex(fields, name);
    if (created && (present >= 0 || OGR_FD_GetFieldCount(fields) > before))
        return present >= 0 ? present : before;
    vf_destination_fail(destination, "%s cannot hold the field '%s' (%s); use a GeoPackage%s",
                        format->name, name, vf_gdal_reason("it has fixed fields"),
                        t >= 0 ? ", or leave the field out with -select" : "");
    return -1;
}

static char **reserved_names(const vf_output *output) {
    const char *const names[] = {"fid", "geom", OGR_L_GetFIDColumn(output->layer),
                                 OGR_L_GetGeometryColumn(output->layer),
                                 output->is_csv ? "WKT" : ""};
    char **reserved = NULL;
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (names[i] && *names[i])
            reserved = CSLAddString(reserved, names[i]);
    if (vf_format_is(&output->destination.format, "PostgreSQL")) {
        char **system = CSLTokenizeString2("tableoid xmin cmin xmax cmax ctid", " ", 0);
        reserved = CSLInsertStrings(reserved, -1, system);
        CSLDestroy(system);
    }
    return reserved;
}

static bool guards(const vf_output *output, const char *text) {
    return output->is_csv && !output->destination.request.csv_unguarded && vf_csv_needs_guard(text);
}

static char **wanted_names(vf_output *output, const vf_layer_spec *spec) {
    char **wanted = NULL;
    for (int i = 0; i < spec->field_count; i++)
        wanted = CSLAddString(wanted, spec->fields[i].name);
    for (int t = 0; t < VF_MAX_TABLES; t++) {
        output->tables[t] = spec->tables[t];
        output->table_start[t] = CSLCount(wanted);
        output->row[t] = NO_ROW;
        for (int i = 0; spec->tables[t] && i < vf_table_field_count(spec->tables[t]); i++) {
            const char *name = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(spec->tables[t]->fields, i));
            wanted =
                CSLAddString(wanted, guards(output, name) ? CPLSPrintf("'%.999s", name) : name);
        }
    }
    return wanted;
}

static bool create_fields(vf_output *output, const vf_layer_spec *spec) {
    char **wanted = wanted_names(output, spec), **reserved = reserved_names(output);
    char **names = vf_field_names_choose(wanted, reserved, output->destination.format.name_limit);
    int count = CSLCount(names);
    output->column = VF_NEW(output->run, int, count);
    if (output->writes_wkt)
        output->wkt_column = create_field(output, "WKT", OFTString, -1);
    for (int i = 0; i < count && !vf_failed(output->run); i++) {
        if (strcmp(names[i], wanted[i]) != 0)
            vf_notice(output->run, "the field '%s' is renamed to '%s'", wanted[i], names[i]);
        OGRFieldType type = i < spec->field_count ? spec->fields[i].type : OFTString;
        output->column[i] = create_field(output, names[i], type, i);
    }
    CSLDestroy(wanted);
    CSLDestroy(reserved);
    CSLDestroy(names);
    return !vf_failed(output->run);
}

bool vf_output_begin_layer(vf_output *output, const vf_layer_spec *spec) {
    vf_destination *destination = &output->destination;
    const char *name = spec->name ? spec->name : destination->request.layer;
    if (!write_index(output))
        return false;
    end_layer(output);
    if (!vf_destination_make_room(destination, name, &output->layer) ||
        !(output->layer ? check_appendable(output, spec) : create_layer(output, spec, name)) ||
        !create_fields(output, spec))
        return false;
    if (destination->format.traits & VF_FORMAT_ITEMS)
        vf_stored_write_items(output->layer, spec->stored);
    if (output->packs_index && !vf_gpkg_index_begin(&output->index, destination, output->layer))
        return false;
    output->geometry = spec->geometry;
    output->layer_name = vf_text_format(output->run, "%s", OGR_L_GetName(output->layer));
    output->feature = OGR_F_Create(OGR_L_GetLayerDefn(output->layer));
    if (!output->feature)
        return vf_fail(output->run, VOROFIT_ERROR_MEMORY, "out of memory");
    for (int i = 0; i < spec->field_count; i++)
        OGR_F_SetFieldNull(output->feature, output->column[i]);
    for (int t = 0; t < VF_MAX_TABLES; t++)
        vf_output_set_row(output, t, -1);
    return !vf_failed(output->run);
}

/* ---- Features ---- */

void vf_output_set_integer(vf_output *output, int field, int64_t value) {
    if (value == VF_NULL_ID)
        OGR_F_SetFieldNull(output->feature, output->column[field]);
    else
        OGR_F_SetFieldInteger64(output->feature, output->column[field], value);
}

void vf_output_set_real(vf_output *output, int field, double value) {
    if (isnan(value))
        OGR_F_SetFieldNull(output->feature, output->column[field]);
    else
        OGR_F_SetFieldDouble(output->feature, output->column[field], value);
}

void vf_output_set_text(vf_output *output, int field, const char *value) {
    char *guarded =
        value && guards(output, value) ? vf_text_format(output->run, "'%s", value) : NULL;
    if (value)
        OGR_F_SetFieldString(output->feature, output->column[field], guarded ? guarded : value);
    else
        OGR_F_SetFieldNull(output->feature, output->column[field]);
    free(guarded);
}

static void copy_field(vf_output *output, const vf_table *table, OGRFeatureH row, int i,
                       int field) {
    int column = output->column[field];
    OGRFieldType from = OGR_Fld_GetType(OGR_FD_GetFieldDefn(table->fields, i));
    OGRFieldType to = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(output->feature, column));
    if (from == to && from != OFTString) {
        OGR_F_SetFieldRaw(output->feature, column, OGR_F_GetRawFieldRef(row, i));
        return;
    }
    vf_digits digits =
        from == OFTReal ? vf_text_exact(OGR_F_GetFieldAsDouble(row, i)) : (vf_digits){""};
    const char *text = from == OFTReal ? digits.text : OGR_F_GetFieldAsString(row, i);
    if (from == OFTString && !(table->untyped && output->is_csv && vf_csv_is_number(text)))
        vf_output_set_text(output, field, text);
    else
        OGR_F_SetFieldString(output->feature, column, text);
}

void vf_output_set_row(vf_output *output, int table, int64_t row) {
    const vf_table *source = output->tables[table];
    if (!source || output->row[table] == row)
        return;
    output->row[table] = row;
    for (int i = 0, count = vf_table_field_count(source); i < count; i++) {
        int field = output->table_start[table] + i;
        if (row >= 0 && OGR_F_IsFieldSetAndNotNull(source->rows.at[row], i))
            copy_field(output, source, source->rows.at[row], i, field);
        else
            OGR_F_SetFieldNull(output->feature, output->column[field]);
    }
}

static bool write_feature(vf_output *output) {
    OGR_F_SetFID(output->feature, OGRNullFID);
    vf_destination_clear_errors();
    if (output->trims_digits)
        CPLPushErrorHandler(CPLQuietErrorHandler);
    bool created = OGR_L_CreateFeature(output->layer, output->feature) == OGRERR_NONE;
    if (output->trims_digits)
        CPLPopErrorHandler();
    return vf_destination_check(&output->destination, created) &&
           (!output->packs_index ||
            vf_gpkg_index_add(&output->index, output->run, output->feature)) &&
           vf_poll(output->run);
}

bool vf_output_add_geometry(vf_output *output, OGRGeometryH geometry) {
    if (!output->writes_wkt) {
        OGR_F_SetGeometryDirectly(output->feature, geometry);
        return write_feature(output);
    }
    char *wkt = geometry ? vf_wkt_write(output->run, geometry) : NULL;
    OGR_F_SetFieldString(output->feature, output->wkt_column, wkt ? wkt : "");
    free(wkt);
    OGR_G_DestroyGeometry(geometry);
    return !vf_failed(output->run) && write_feature(output);
}

bool vf_output_add_point(vf_output *output, vf_vec2 xy) {
    if (isnan(xy.x) || isnan(xy.y))
        return vf_output_add_geometry(output, NULL);
    OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint);
    OGR_G_SetPoint_2D(point, 0, xy.x, xy.y);
    return vf_output_add_geometry(output, point);
}

bool vf_output_add_shape(vf_output *output, const vorofit_shapes *shapes, size_t f) {
    OGRGeometryH geometry = vf_shape_geometry(shapes, f);
    bool single = output->geometry == wkbPolygon || output->geometry == wkbLineString;
    if (single && OGR_G_GetGeometryCount(geometry) == 1)
        geometry = OGR_G_ForceTo(geometry, output->geometry, NULL);
    return vf_output_add_geometry(output, geometry);
}

bool vf_output_finish(vf_output *output) {
    OGR_F_Destroy(output->feature);
    output->feature = NULL;
    return !vf_failed(output->run) && write_index(output) &&
           vf_destination_finish(&output->destination);
}

bool vf_output_commit(vf_output *output) {
    return vf_output_finish(output) && vf_destination_commit(&output->destination);
}

void vf_output_close(vf_output *output) {
    if (!output)
        return;
    end_layer(output);
    vf_destination_close(&output->destination);
    free(output);
}

const char *vf_output_format(const vf_output *output) {
    return output->destination.format.name;
}

OGRFieldType vf_output_id_type(const vf_output *output, int64_t largest) {
    const vf_format *format = &output->destination.format;
    if (vf_format_is(format, "MapInfo File") || /* which reads a null number as 0 */
        (vf_format_is(format, "ESRI Shapefile") && largest > VF_DBF_LARGEST_INTEGER))
        return OFTString;
    OGRFieldType wide = vf_format_field_type(format, OFTInteger64);
    return wide != OFTInteger64 && largest < INT32_MAX ? OFTInteger : wide;
}

bool vf_output_keeps_metadata(const vf_output *output) {
    return vf_format_keeps_metadata(&output->destination.format,
                                    output->destination.request.layer_options);
}

OGRLayerH vf_output_layer(const vf_output *output) {
    return output->layer;
}

/* ---- What the format stores ---- */

bool vf_output_is_exact(const vf_output *output) {
    const vf_destination *destination = &output->destination;
    return vf_format_is_exact(&destination->format, destination->request.layer_options);
}

bool vf_output_read_back(vf_output *output, vf_points *points) {
    vf_destination *destination = &output->destination;
    vf_read_request request = {.skip_attributes = true};
    if (!vf_output_finish(output))
        return false;
    if (!destination->staged)
        request.handle = output->layer;
    request.path = destination->staged;
    request.layer = destination->route == VF_ROUTE_COPY ? output->layer_name : NULL;
    /* A run of its own, so that a failure can be told in terms of the destination. */
    vf_callbacks callbacks = output->run->callbacks;
    callbacks.notice = NULL;
    vf_run reading;
    vf_run_init(&reading, &callbacks, 1);
    reading.stage = output->run->stage;
    reading.done = destination->is_trial ? output->run->done : 1;
    if (vf_points_read(&reading, &request, VF_POINTS_SITES, points) && points->src_fid)
        return true;
    if (vf_failed(&reading) && reading.error.status != VOROFIT_ERROR_INPUT)
        return vf_fail(output->run, reading.error.status, "%s", reading.error.message);
    return vf_destination_fail(destination,
                               "%s does not give back points with their src_fid, so they cannot "
                               "be verified; use a GeoPackage",
                               destination->format.name);
}

static bool write_trial(vf_output *trial, const vf_layer_spec *spec, vf_vec2 *sample) {
    static const vf_field id = {"src_fid", OFTInteger};
    vf_layer_spec bare = {.geometry = wkbPoint,
                          .srs = spec->srs,
                          .fields = &id,
                          .field_count = 1,
                          .low = spec->low,
                          .high = spec->high};
    vf_vec2 low = spec->low, high = spec->high;
    if (vf_crs_is_lonlat(spec->srs)) {
        low = (vf_vec2){vf_clamp(low.x, -180, 179), vf_clamp(low.y, -90, 89)};
        high = (vf_vec2){vf_clamp(high.x, -179, 180), vf_clamp(high.y, -89, 90)};
    }
    vf_random random = {1};
    bool ok = vf_output_begin_layer(trial, &bare);
    for (int i = 0; ok && i < TRIAL_POINTS; i++) {
        sample[i].x = low.x + vf_random_unit(&random) * (high.x - low.x);
        sample[i].y = low.y + vf_random_unit(&random) * (high.y - low.y);
        vf_output_set_integer(trial, 0, i);
        ok = vf_output_add_point(trial, sample[i]);
    }
    return ok;
}

static bool compare_trial(vf_output *output, const vf_layer_spec *spec, const vf_vec2 *sample,
                          const vf_points *stored, vf_storage *storage) {
    double worst = 0, unseen_margin = 1.25, datum_shift = 1e-7;
    bool complete = stored->count == TRIAL_POINTS;
    for (size_t i = 0; complete && i < stored->count; i++) {
        int64_t id = stored->src_fid[i];
        complete = id >= 0 && id < TRIAL_POINTS;
        if (complete)
            worst = vf_max(worst, vf_length(vf_sub(stored->xy[i], sample[id])));
    }
    storage->error = worst * unseen_margin;
    storage->reprojects = worst > datum_shift && vf_crs_is_lonlat(stored->srs) && spec->srs &&
                          !vf_crs_same(stored->srs, spec->srs);
    return complete ||
           vf_destination_fail(&output->destination,
                               "%s does not give back the points written to it, so they "
                               "cannot be verified; use a GeoPackage",
                               output->destination.format.name);
}

/* Told before the trial, since these formats fail on coordinates that are no degrees. */
static bool holds_only_wgs84(const vf_destination *destination) {
    static const char *const formats[] = {"KML", "LIBKML", "GeoJSONSeq", "GPX", "GeoRSS", NULL};
    return CSLFindString((CSLConstList)formats, destination->format.name) >= 0 ||
           CSLFetchBoolean(destination->request.layer_options, "RFC7946", FALSE);
}

bool vf_output_measure(vf_output *output, const vf_layer_spec *spec, vf_storage *storage) {
    const vf_destination *destination = &output->destination;
    *storage =
        (vf_storage){.reprojects = holds_only_wgs84(destination) && !vf_crs_is_lonlat(spec->srs)};
    if (storage->reprojects || vf_output_is_exact(output) ||
        destination->route == VF_ROUTE_TRANSACTION)
        return true;
    vf_output *trial = VF_NEW(output->run, vf_output, 1);
    trial =
        finish_opening(trial, trial && vf_destination_open_trial(destination, &trial->destination));
    vf_vec2 sample[TRIAL_POINTS];
    vf_points stored = {0};
    bool ok = trial && write_trial(trial, spec, sample) && vf_output_read_back(trial, &stored) &&
              compare_trial(output, spec, sample, &stored, storage);
    vf_points_free(&stored);
    vf_output_close(trial);
    return ok;
}

#include "gdal/jobs/related_output.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/formats/stored.h"
#include "gdal/read/related.h"
#include "gdal/write/existing.h"

#define LARGE_OUTPUT 20e6   /* bytes of attributes */
#define BARE_SITE_BYTES 100 /* a point, its ids and its entry in an index */
#define NUMBER_BYTES 8

static bool holds_tables(const vf_output *output) {
    static const char *const formats[] = {"GPKG",   "SQLite", "OpenFileGDB", "PostgreSQL",
                                          "PGDUMP", "Memory", "MEM",         NULL};
    return CSLFindString((CSLConstList)formats, vf_output_format(output)) >= 0;
}

static vf_layer_spec table_spec(const vf_field *id, const vf_input *input) {
    return (vf_layer_spec){.geometry = wkbNone,
                           .fields = id,
                           .field_count = 1,
                           .tables = {&input->table},
                           .feature_count = input->shapes.feature_count};
}

static vf_path table_name(const vf_output *output) {
    vf_path name = vf_path_of(vf_output_first_name(output));
    (void)CPLStrlcat(name.text, VF_RELATED_ENDING, sizeof name.text);
    return name;
}

bool vf_related_plan(vf_run *run, vf_output *output, const vf_field *id, const vf_input *input) {
    const char *format = vf_output_format(output);
    if (!holds_tables(output))
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "--related-table: %s cannot hold a table beside the sites; use a "
                       "GeoPackage, SQLite, a file geodatabase or PostGIS",
                       format);
    vf_layer_spec spec = table_spec(id, input);
    return vf_output_declare_layer(output, table_name(output).text) &&
           vf_output_check_limits(output, &spec);
}

/* Whether a reader joins these sites to their table, as gdal/read/related.h says. */
static bool is_joined(OGRLayerH sites) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(sites);
    char **terms = vf_stored_read(sites);
    int field = OGR_FD_GetFieldIndex(fields, VF_TERMS_FIELD);
    OGRFeatureH first = !terms && field >= 0 ? OGR_L_GetNextFeature(sites) : NULL;
    if (first)
        terms = vf_stored_parse(OGR_F_GetFieldAsString(first, field));
    OGR_F_Destroy(first);
    int next = OGR_FD_GetFieldIndex(fields, "cell_id") + 1;
    bool joined = terms ? CSLFetchNameValue(terms, VF_RELATED_ITEM) != NULL
                        : next > 0 && (next == OGR_FD_GetFieldCount(fields) ||
                                       next == OGR_FD_GetFieldIndex(fields, "point_fid") ||
                                       next == OGR_FD_GetFieldIndex(fields, "role"));
    CSLDestroy(terms);
    return joined;
}

static bool would_be_joined(const vf_output *output, const vf_layer_spec *sites) {
    const char *last = sites->fields[sites->field_count - 1].name;
    return !vf_output_keeps_metadata(output) && !EQUAL(last, VF_TERMS_FIELD) &&
           (EQUAL(last, "role") || vf_table_field_count(sites->tables[0]) == 0);
}

bool vf_related_retire(vf_run *run, vf_output *output, const vf_layer_spec *sites) {
    vf_destination *to = vf_output_destination(output);
    bool is_there = to->route == VF_ROUTE_COPY || to->route == VF_ROUTE_TRANSACTION;
    CPLPushErrorHandler(CPLQuietErrorHandler);
    GDALDatasetH dataset = is_there ? vf_existing_open(to, to->path, 0) : NULL;
    CPLPopErrorHandler();
    if (!dataset)
        return true;
    OGRLayerH table = vf_existing_layer(to, dataset, table_name(output).text);
    OGRLayerH old = vf_existing_layer(to, dataset, to->request.layer);
    if (table && OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(table), "src_fid") >= 0) {
        const char *name = OGR_L_GetName(table);
        if (old && to->request.overwrite && OGR_L_GetGeomType(table) == wkbNone && is_joined(old) &&
            !vf_existing_is_input(to, dataset, name) &&
            vf_existing_may_replace(to, dataset, table)) {
            to->retired = vf_text_format(run, "%s", table_name(output).text);
            vf_notice(run, "the related table '%s' goes with the sites that are replaced", name);
        } else if (would_be_joined(output, sites)) {
            vf_destination_fail(to,
                                "its table '%s' would be taken for the sites' attributes; name the "
                                "new layer with -nln NAME",
                                name);
        }
    }
    GDALClose(dataset);
    return !vf_failed(run);
}

bool vf_related_write(vf_output *output, const vf_field *id, const vf_input *input,
                      char ***stored) {
    vf_layer_spec spec = table_spec(id, input);
    vf_path name = table_name(output);
    spec.name = name.text;
    bool ok = vf_output_begin_layer(output, &spec);
    if (ok)
        *stored = CSLSetNameValue(*stored, VF_RELATED_ITEM, OGR_L_GetName(vf_output_layer(output)));
    for (size_t f = 0; ok && f < input->shapes.feature_count; f++) {
        vf_output_set_integer(output, 0, input->shapes.ids[f]);
        vf_output_set_row(output, 0, (int64_t)f);
        ok = vf_output_add_geometry(output, NULL);
    }
    return ok;
}

static double row_bytes(OGRFeatureH row) {
    double bytes = 0;
    for (int i = 0; i < OGR_F_GetFieldCount(row); i++) {
        OGRFieldType type = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(row, i));
        bool is_number = type == OFTInteger || type == OFTInteger64 || type == OFTReal;
        if (OGR_F_IsFieldSetAndNotNull(row, i))
            bytes += is_number ? NUMBER_BYTES : (double)strlen(OGR_F_GetFieldAsString(row, i));
    }
    return bytes;
}

void vf_related_suggest(vf_run *run, const vf_output *output, const vf_input *input,
                        const vf_sites *sites) {
    size_t *copies = VF_NEW(run, size_t, input->table.rows.count + 1);
    for (size_t i = 0; copies && input->table.rows.count && i < sites->count; i++)
        if (sites->feature[i] >= 0)
            copies[sites->feature[i]]++;
    double once = 0, repeated = 0;
    for (size_t f = 0; copies && f < input->table.rows.count; f++) {
        double bytes = row_bytes(input->table.rows.at[f]);
        once += bytes;
        repeated += bytes * (double)copies[f];
    }
    free(copies);
    if (repeated > LARGE_OUTPUT && repeated > 2 * once + BARE_SITE_BYTES * (double)sites->count)
        vf_notice(
            run,
            "copies of the attributes are most of the output, about %.0f MB; %s--related-table "
            "writes them once, and -select keeps fewer",
            repeated / 1e6, holds_tables(output) ? "" : "in a GeoPackage ");
}

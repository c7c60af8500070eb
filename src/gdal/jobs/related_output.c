#include "gdal/jobs/related_output.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/read/related.h"

#define LARGE_OUTPUT 20e6   /* bytes of attributes */
#define BARE_SITE_BYTES 100 /* a point, its ids and its entry in an index */
#define NUMBER_BYTES 8
#define LONGEST_POSTGRES_NAME 63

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

bool vf_related_plan(vf_run *run, vf_output *output, const vf_field *id, const vf_input *input) {
    const char *format = vf_output_format(output), *name = vf_output_first_name(output);
    if (!holds_tables(output))
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "--related-table: %s cannot hold a table beside the sites; use a "
                       "GeoPackage, SQLite, a file geodatabase or PostGIS",
                       format);
    const char *dot = strchr(name, '.');
    if ((EQUAL(format, "PostgreSQL") || EQUAL(format, "PGDUMP")) &&
        strlen(dot ? dot + 1 : name) + strlen(VF_RELATED_ENDING) > LONGEST_POSTGRES_NAME)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "--related-table: PostgreSQL would cut the name '%s" VF_RELATED_ENDING
                       "'; give a shorter one with -nln",
                       name);
    vf_layer_spec spec = table_spec(id, input);
    return vf_output_check_limits(output, &spec);
}

bool vf_related_write(vf_run *run, vf_output *output, const vf_field *id, const vf_input *input,
                      char ***stored) {
    vf_layer_spec spec = table_spec(id, input);
    char *name = vf_text_format(run, "%s" VF_RELATED_ENDING, vf_output_first_name(output));
    spec.name = name;
    bool ok = name && vf_output_begin_layer(output, &spec);
    free(name);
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

/* Creating the fields of an output's layer, under names and types that the format can hold. */
#include "gdal/write/output_state.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/formats/csv_layout.h"
#include "gdal/write/column.h"
#include "gdal/write/drivers/postgis.h"
#include "gdal/write/field_names.h"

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
    if (vf_format_is(&output->destination.format, "PostgreSQL"))
        reserved = vf_postgis_add_system_columns(reserved);
    return reserved;
}

bool vf_output_guards(const vf_output *output, const char *text) {
    return output->is_csv && !output->destination.request.csv_unguarded && vf_csv_needs_guard(text);
}

static char **wanted_names(vf_output *output, const vf_layer_spec *spec) {
    char **wanted = NULL;
    for (int i = 0; i < spec->field_count; i++)
        wanted = CSLAddString(wanted, spec->fields[i].name);
    for (int t = 0; t < VF_MAX_TABLES; t++) {
        output->tables[t] = spec->tables[t];
        output->table_start[t] = CSLCount(wanted);
        output->row[t] = VF_ROW_UNSET;
        for (int i = 0; spec->tables[t] && i < vf_table_field_count(spec->tables[t]); i++) {
            const char *name = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(spec->tables[t]->fields, i));
            wanted = CSLAddString(
                wanted, vf_output_guards(output, name) ? CPLSPrintf("'%.999s", name) : name);
        }
    }
    return wanted;
}

bool vf_output_create_fields(vf_output *output, const vf_layer_spec *spec) {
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

OGRFieldType vf_output_id_type(const vf_output *output, int64_t largest) {
    const vf_format *format = &output->destination.format;
    if (vf_format_is(format, "MapInfo File") || /* which reads a null number as 0 */
        (vf_format_is(format, "ESRI Shapefile") && largest > VF_DBF_LARGEST_INTEGER))
        return OFTString;
    OGRFieldType wide = vf_format_field_type(format, OFTInteger64);
    return wide != OFTInteger64 && largest < INT32_MAX ? OFTInteger : wide;
}

/* Creating the fields of an output's layer, under names and types that the format can hold. */
#include "gdal/write/output_state.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/common/domain.h"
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

static bool holds_own(OGRFieldDefnH column, OGRFieldType type) {
    OGRFieldType to = OGR_Fld_GetType(column);
    bool is_number = to == OFTInteger || to == OFTInteger64 || to == OFTReal;
    bool is_whole = type == OFTInteger || type == OFTInteger64;
    return OGR_Fld_GetSubType(column) == OFSTNone &&
           (to == type || to == OFTString || (is_whole && is_number));
}

/* Fails if a column that the layer has already would change the values of the i-th field. */
static bool check_present(vf_output *output, int present, OGRFieldType type, int i) {
    OGRFieldDefnH column = OGR_FD_GetFieldDefn(OGR_L_GetLayerDefn(output->layer), present);
    vf_destination *destination = &output->destination;
    if (!destination->appends)
        return true;
    int t = table_of(output, i), field = t < 0 ? i : i - output->table_start[t];
    OGRFeatureH misfit =
        t < 0 ? NULL : vf_column_misfit(&destination->format, column, output->tables[t], field);
    if (t < 0 ? holds_own(column, type) : !misfit)
        return true;
    return vf_destination_fail(
        destination,
        "-append: the layer's column '%s' (%s) cannot hold %s; change it, or use -overwrite",
        OGR_Fld_GetNameRef(column), OGR_GetFieldTypeName(OGR_Fld_GetType(column)),
        misfit ? CPLSPrintf("'%.60s'", OGR_F_GetFieldAsString(misfit, field))
               : OGR_GetFieldTypeName(type));
}

/* A GeoPackage refuses a second field with the same alias. */
static void give_alias(const vf_output *output, OGRFieldDefnH model, OGRFieldDefnH column) {
    const char *alias = OGR_Fld_GetAlternativeNameRef(model);
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(output->layer);
    for (int i = 0; *alias && i < OGR_FD_GetFieldCount(fields); i++)
        if (strcmp(alias, OGR_Fld_GetAlternativeNameRef(OGR_FD_GetFieldDefn(fields, i))) == 0)
            return;
    OGR_Fld_SetAlternativeName(column, alias);
}

static void give_domain(vf_output *output, OGRFieldDomainH domain, OGRFieldDefnH column) {
    GDALDatasetH dataset = output->destination.handle;
    const char *name = OGR_FldDomain_GetName(domain);
    OGRFieldDomainH present = GDALDatasetGetFieldDomain(dataset, name);
    if (present ? vf_domains_agree(present, domain)
                : GDALDatasetTestCapability(dataset, ODsCAddFieldDomain) &&
                      GDALDatasetAddFieldDomain(dataset, domain, NULL))
        OGR_Fld_SetDomainName(column, name);
    else
        vf_notice(output->run, "the field '%s' loses its domain '%s', since %s",
                  OGR_Fld_GetNameRef(column), name,
                  present ? "the destination has another of that name"
                          : CPLSPrintf("%s cannot hold it", output->destination.format.name));
}

static vf_column column_for(vf_output *output, const char *name, const vf_table *table, int field) {
    vf_column column =
        vf_column_define(output->run, &output->destination.format, name, table, field);
    OGRFieldDefnH model = OGR_FD_GetFieldDefn(table->fields, field);
    OGRFieldDomainH domain = vf_table_domain(table, field);
    give_alias(output, model, column.definition);
    if (domain && OGR_Fld_GetType(model) == OGR_Fld_GetType(column.definition))
        give_domain(output, domain, column.definition);
    return column;
}

/* The i-th of all fields, which has `type` unless it is a table's. Returns its index in the layer,
 * or -1. */
static int create_field(vf_output *output, const char *name, OGRFieldType type, int i) {
    vf_destination *destination = &output->destination;
    const vf_format *format = &destination->format;
    int before = OGR_FD_GetFieldCount(OGR_L_GetLayerDefn(output->layer));
    int present = OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(output->layer), name);
    if (present >= 0)
        return check_present(output, present, type, i) ? present : -1;
    int t = table_of(output, i);
    vf_column column =
        t < 0 ? (vf_column){.definition = OGR_Fld_Create(name, vf_format_field_type(format, type))}
              : column_for(output, name, output->tables[t], i - output->table_start[t]);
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
            /* A name in a file that we wrote has its guard already. */
            bool needs_guard = *name != '\'' && vf_output_guards(output, name);
            output->guarded += needs_guard;
            wanted = CSLAddString(wanted, needs_guard ? CPLSPrintf("'%.999s", name) : name);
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

OGRFieldType vf_output_id_type(const vf_output *output, const int64_t *ids, size_t count) {
    int64_t largest = 0;
    for (size_t i = 0; i < count; i++) {
        int64_t size = ids[i] < 0 ? ~ids[i] : ids[i];
        largest = size > largest ? size : largest;
    }
    const vf_format *format = &output->destination.format;
    if (vf_format_is(format, "MapInfo File") || /* which reads a null number as 0 */
        (vf_format_is(format, "ESRI Shapefile") && largest > VF_DBF_LARGEST_INTEGER))
        return OFTString;
    OGRFieldType wide = vf_format_field_type(format, OFTInteger64);
    return wide != OFTInteger64 && largest < INT32_MAX ? OFTInteger : wide;
}

#include "gdal/write/column.h"

#include <cpl_string.h>
#include <math.h>
#include <string.h>

/* A .dbf holds numbers as digits in columns of one width. GDAL gives reals these. */
#define DBF_WIDTH 24
#define DBF_DECIMALS 15
#define DBF_WIDEST_NUMBER 80
#define MAPINFO_WIDEST_NUMBER 20
#define MAPINFO_MOST_DECIMALS 16
#define LONGEST_TEXT 254  /* bytes, in both */
#define WIDEST_DECIMAL 38 /* in most databases, and in Parquet */

/* The characters before and after the point. */
typedef struct number_size {
    int whole, decimals;
} number_size;

static int larger(int a, int b) {
    return a > b ? a : b;
}

static number_size size_of(double value) {
    vf_digits digits = vf_text_exact(value);
    int mantissa = (int)strcspn(digits.text, "e"), point = (int)strcspn(digits.text, ".e");
    int exponent = digits.text[mantissa] ? (int)strtol(digits.text + mantissa + 1, NULL, 10) : 0;
    return (number_size){point + larger(exponent, 0), larger(mantissa - point - 1, 0) - exponent};
}

/* GDAL prints all the decimals, and then cuts the text to the width. */
static bool reals_fit(const vf_table *table, int field, int width, int decimals,
                      vf_column *column) {
    bool is_float = OGR_Fld_GetSubType(column->definition) == OFSTFloat32, is_trimmed = false;
    for (size_t i = 0; i < table->rows.count; i++) {
        double value = OGR_F_GetFieldAsDouble(table->rows.at[i], field);
        char text[DBF_WIDEST_NUMBER + 2];
        size_t end = width < DBF_WIDEST_NUMBER ? (size_t)width : DBF_WIDEST_NUMBER;
        CPLsnprintf(text, sizeof text, "%.*f", decimals, value);
        is_trimmed |= strlen(text) > end;
        text[end] = '\0';
        double stored = CPLAtof(text);
        if (isfinite(value) && (is_float ? (float)stored != (float)value : stored != value))
            return false;
    }
    column->is_trimmed = is_trimmed;
    return true;
}

/* False if the column grows too wide. */
static bool make_room_for_reals(const vf_table *table, int field, vf_column *column) {
    bool has_width = OGR_Fld_GetWidth(column->definition) > 0;
    int width = has_width ? OGR_Fld_GetWidth(column->definition) : DBF_WIDTH;
    int decimals = has_width ? OGR_Fld_GetPrecision(column->definition) : DBF_DECIMALS;
    if (reals_fit(table, field, width, decimals, column))
        return true;
    number_size needed = {1, 1}; /* with no decimals, it could be read as an integer */
    for (size_t i = 0; i < table->rows.count; i++) {
        double value = OGR_F_GetFieldAsDouble(table->rows.at[i], field);
        number_size own = isfinite(value) ? size_of(value) : needed;
        needed.whole = larger(needed.whole, own.whole);
        needed.decimals = larger(needed.decimals, own.decimals);
    }
    OGR_Fld_SetWidth(column->definition, larger(width, needed.whole + 1 + needed.decimals));
    OGR_Fld_SetPrecision(column->definition, needed.decimals);
    return needed.whole + 1 + needed.decimals <= DBF_WIDEST_NUMBER;
}

static bool integers_fit(const vf_table *table, int field) {
    for (size_t i = 0; i < table->rows.count; i++) {
        GIntBig value = OGR_F_GetFieldAsInteger64(table->rows.at[i], field);
        if (value > VF_DBF_LARGEST_INTEGER || value < -(VF_DBF_LARGEST_INTEGER / 10))
            return false;
    }
    return true;
}

/* False if only text can hold the values. */
static bool suit_dbf(const vf_table *table, int field, vf_column *column) {
    OGRFieldType type = OGR_Fld_GetType(column->definition);
    if (type == OFTInteger64)
        return integers_fit(table, field);
    return type != OFTReal || make_room_for_reals(table, field, column);
}

/* MapInfo counts the bytes that it prints. SQL counts letters, and of a number only the digits. */
static number_size size_of_field(OGRFeatureH row, int field, bool as_printed) {
    OGRFieldType type = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(row, field));
    if (type == OFTReal) {
        double value = OGR_F_GetFieldAsDouble(row, field);
        number_size size = isfinite(value) ? size_of(value) : (number_size){1, 0};
        size.whole += as_printed ? 1 : -(signbit(value) != 0) - (fabs(value) < 1);
        return size;
    }
    const char *text = OGR_F_GetFieldAsString(row, field);
    if (as_printed)
        return (number_size){(int)strlen(text), 0};
    return (number_size){CPLStrlenUTF8(text) - (type != OFTString && *text == '-'), 0};
}

/* Sources do not hold to their widths: ArcGIS puts 1.6e9 and 1.2e-7 in a column of 19 and 11. */
static void widen_for_values(const vf_format *format, const vf_table *table, int field,
                             OGRFieldDefnH column) {
    OGRFieldType type = OGR_Fld_GetType(column);
    int width = OGR_Fld_GetWidth(column);
    if (width == 0 || OGR_Fld_GetSubType(column) != OFSTNone ||
        (type != OFTString && type != OFTReal && type != OFTInteger && type != OFTInteger64))
        return;
    bool is_mapinfo = vf_format_is(format, "MapInfo File");
    int decimals = type == OFTReal ? OGR_Fld_GetPrecision(column) : 0, whole = width - decimals;
    for (size_t i = 0; i < table->rows.count; i++) {
        number_size own = size_of_field(table->rows.at[i], field, is_mapinfo);
        whole = larger(whole, own.whole);
        decimals = larger(decimals, own.decimals);
    }
    int widest = is_mapinfo ? MAPINFO_WIDEST_NUMBER : larger(width, WIDEST_DECIMAL);
    bool must_float = type == OFTReal && (whole + decimals > widest ||
                                          (is_mapinfo && decimals > MAPINFO_MOST_DECIMALS));
    OGR_Fld_SetWidth(column, must_float ? 0 : whole + decimals);
    OGR_Fld_SetPrecision(column, must_float ? 0 : decimals);
}

static void announce_cut_texts(vf_run *run, const char *format_name, const char *name,
                               const vf_table *table, int field) {
    size_t cut = 0;
    for (size_t i = 0; i < table->rows.count; i++)
        cut += strlen(OGR_F_GetFieldAsString(table->rows.at[i], field)) > LONGEST_TEXT;
    if (cut > 0)
        vf_notice(run,
                  "%s cuts text at %d bytes, and so %zu value%s of the field '%s'; "
                  "a GeoPackage keeps it whole",
                  format_name, LONGEST_TEXT, cut, cut == 1 ? "" : "s", name);
}

vf_column vf_column_define(vf_run *run, const vf_format *format, const char *name,
                           const vf_table *table, int field) {
    OGRFieldDefnH model = OGR_FD_GetFieldDefn(table->fields, field);
    OGRFieldType type = OGR_Fld_GetType(model);
    OGRFieldDefnH column = OGR_Fld_Create(name, vf_format_field_type(format, type));
    if (OGR_Fld_GetType(column) == type) {
        OGR_Fld_SetSubType(column, OGR_Fld_GetSubType(model));
        OGR_Fld_SetWidth(column, OGR_Fld_GetWidth(model));
        OGR_Fld_SetPrecision(column, OGR_Fld_GetPrecision(model));
    } else {
        vf_notice(run, "%s has no type %s, so the field '%s' is written as text", format->name,
                  OGR_GetFieldTypeName(type), name);
    }
    vf_column made = {.definition = column};
    bool is_dbf = vf_format_is(format, "ESRI Shapefile");
    if (OGR_Fld_GetType(column) == OFTString && (is_dbf || vf_format_is(format, "MapInfo File")))
        announce_cut_texts(run, is_dbf ? "a shapefile" : "MapInfo", name, table, field);
    if (!is_dbf && !(format->traits & VF_FORMAT_ANY_WIDTH))
        widen_for_values(format, table, field, column);
    if (!is_dbf || suit_dbf(table, field, &made))
        return made;
    vf_notice(run, "the field '%s' has too many digits for a shapefile, so it is written as text",
              name);
    OGR_Fld_Destroy(column);
    return (vf_column){.definition = OGR_Fld_Create(name, OFTString)};
}

#include "gdal/write/column.h"

#include <cpl_string.h>
#include <math.h>
#include <string.h>

#include "gdal/common/list_field.h"

/* A .dbf holds numbers as digits in columns of one width. GDAL gives reals these. */
#define DBF_WIDTH 24
#define DBF_DECIMALS 15
#define DBF_TEXT_WIDTH 80
#define DBF_WIDEST_INTEGER 20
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

static int letters_in(const char *text) {
    int count = 0;
    for (; *text; text++)
        count += (*text & 0xC0) != 0x80;
    return count;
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
    return (number_size){letters_in(text) - (type != OFTString && *text == '-'), 0};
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

static size_t text_bytes(OGRFeatureH row, int field) {
    if (!vf_field_type_is_list(OGR_Fld_GetType(OGR_F_GetFieldDefnRef(row, field))))
        return strlen(OGR_F_GetFieldAsString(row, field));
    char *json = vf_list_as_json(row, field);
    size_t bytes = strlen(json);
    CPLFree(json);
    return bytes;
}

/* GDAL would widen the column as values come, past what a record can hold. */
static void make_room_for_texts(const vf_table *table, int field, OGRFieldDefnH column) {
    size_t width = OGR_Fld_GetWidth(column) ? (size_t)OGR_Fld_GetWidth(column) : DBF_TEXT_WIDTH;
    for (size_t i = 0; i < table->rows.count; i++) {
        size_t bytes = text_bytes(table->rows.at[i], field);
        width = bytes > width ? bytes : width;
    }
    OGR_Fld_SetWidth(column, width < LONGEST_TEXT ? (int)width : LONGEST_TEXT);
}

static void announce_cut_texts(vf_run *run, const char *format_name, const char *name,
                               const vf_table *table, int field) {
    size_t cut = 0;
    for (size_t i = 0; i < table->rows.count; i++)
        cut += text_bytes(table->rows.at[i], field) > LONGEST_TEXT;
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
        vf_notice(run, "%s has no type %s, so the field '%s' is written as %s", format->name,
                  OGR_GetFieldTypeName(type), name, vf_field_type_is_list(type) ? "JSON" : "text");
        if (vf_field_type_is_list(type) && (format->traits & VF_FORMAT_SQLITE))
            OGR_Fld_SetSubType(column, OFSTJSON);
    }
    vf_column made = {.definition = column};
    bool is_dbf = vf_format_is(format, "ESRI Shapefile");
    if (OGR_Fld_GetType(column) == OFTString && (is_dbf || vf_format_is(format, "MapInfo File")))
        announce_cut_texts(run, is_dbf ? "a shapefile" : "MapInfo", name, table, field);
    if (is_dbf && OGR_Fld_GetType(column) == OFTString)
        make_room_for_texts(table, field, column);
    if (!is_dbf && !(format->traits & VF_FORMAT_ANY_WIDTH))
        widen_for_values(format, table, field, column);
    if (!is_dbf || suit_dbf(table, field, &made))
        return made;
    vf_notice(run, "the field '%s' has too many digits for a shapefile, so it is written as text",
              name);
    OGR_Fld_Destroy(column);
    return (vf_column){.definition = OGR_Fld_Create(name, OFTString)};
}

int vf_column_bytes(const vf_format *format, const vf_table *table, int field) {
    vf_run silent;
    vf_run_init(&silent, &(vf_callbacks){0}, 1);
    OGRFieldDefnH column = vf_column_define(&silent, format, "", table, field).definition;
    OGRFieldType type = OGR_Fld_GetType(column);
    int width = OGR_Fld_GetWidth(column);
    OGR_Fld_Destroy(column);
    bool is_dbf = vf_format_is(format, "ESRI Shapefile");
    if (type == OFTString && width == 0)
        return is_dbf ? DBF_TEXT_WIDTH : LONGEST_TEXT;
    if (type == OFTString)
        return width < LONGEST_TEXT ? width : LONGEST_TEXT;
    if (type == OFTReal)
        return width ? width : is_dbf ? DBF_WIDTH : (int)sizeof(double);
    /* Integers widen as values come, too. */
    return larger(width, type == OFTInteger64 ? DBF_WIDEST_INTEGER : (int)sizeof "2147483648");
}

/* ---- A column that exists ---- */

static bool holds_integer(OGRFieldDefnH column, const char *text) {
    GIntBig value = CPLAtoGIntBig(text), most = INT64_MAX;
    if (OGR_Fld_GetSubType(column) == OFSTBoolean)
        return strcmp(text, "0") == 0 || strcmp(text, "1") == 0;
    if (OGR_Fld_GetType(column) == OFTInteger)
        most = OGR_Fld_GetSubType(column) == OFSTInt16 ? INT16_MAX : INT32_MAX;
    return value <= most && value >= -most - 1 &&
           strcmp(text, CPLSPrintf(CPL_FRMT_GIB, value)) == 0;
}

static bool holds_real(OGRFieldDefnH column, OGRFeatureH row, int field, int width) {
    OGRFieldDefnH model = OGR_F_GetFieldDefnRef(row, field);
    double value = OGR_F_GetFieldAsDouble(row, field);
    if (OGR_Fld_GetType(model) != OFTReal) {
        CPLValueType kind = CPLGetValueType(OGR_F_GetFieldAsString(row, field));
        if (kind == CPL_VALUE_STRING || (kind == CPL_VALUE_INTEGER && fabs(value) >= 0x1p53))
            return false;
    }
    if (!isfinite(value))
        return true;
    if (OGR_Fld_GetSubType(column) == OFSTFloat32)
        return OGR_Fld_GetSubType(model) == OFSTFloat32 || (double)(float)value == value;
    return width == 0 || size_of(value).decimals <= OGR_Fld_GetPrecision(column);
}

static bool holds(const vf_format *format, OGRFieldDefnH column, OGRFeatureH row, int field) {
    OGRFieldType to = OGR_Fld_GetType(column);
    OGRFieldType from = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(row, field));
    int width = format->traits & VF_FORMAT_ANY_WIDTH ? 0 : OGR_Fld_GetWidth(column);
    vf_digits digits =
        from == OFTReal ? vf_text_exact(OGR_F_GetFieldAsDouble(row, field)) : (vf_digits){""};
    const char *text = from == OFTReal ? digits.text : OGR_F_GetFieldAsString(row, field);
    if (to == OFTString)
        return width == 0 || (vf_field_type_is_list(from) ? (int)text_bytes(row, field)
                                                          : letters_in(text)) <= width;
    if (to == OFTInteger || to == OFTInteger64)
        return holds_integer(column, text);
    if (to == OFTReal)
        return holds_real(column, row, field, width);
    return to == from || (to == OFTDateTime && from == OFTDate);
}

OGRFeatureH vf_column_misfit(const vf_format *format, OGRFieldDefnH column, const vf_table *table,
                             int field) {
    for (size_t i = 0; i < table->rows.count; i++)
        if (OGR_F_IsFieldSetAndNotNull(table->rows.at[i], field) &&
            !holds(format, column, table->rows.at[i], field))
            return table->rows.at[i];
    return NULL;
}

#include "gdal/formats/geocoder_schema.h"

#include <cpl_string.h>
#include <math.h>
#include <string.h>
#include <time.h>

#include "core/base/text.h"

/* The fallbacks are what clients that parse or filter a column accept. The lengths are those of
 * GeoNames' own table, which clients copy: one longer value stops Immich's whole import. */
static const vf_schema_field geonames[VF_GEONAMES_COLUMNS + 1] = {
    {"geonameid", NULL, VF_ROLE_NUMBER, NULL, VF_FORM_TEXT, 0},
    {"name", NULL, VF_ROLE_TEXT, "", VF_FORM_TEXT, 200},
    {"asciiname", NULL, VF_ROLE_ASCII, "", VF_FORM_TEXT, 200},
    {"alternatenames", NULL, VF_ROLE_TEXT, "", VF_FORM_TEXT, 10000},
    {"latitude", NULL, VF_ROLE_LATITUDE, NULL, VF_FORM_TEXT, 0},
    {"longitude", NULL, VF_ROLE_LONGITUDE, NULL, VF_FORM_TEXT, 0},
    {"feature_class", "fclass", VF_ROLE_TEXT, "P", VF_FORM_TEXT, 1},
    {"feature_code", "fcode", VF_ROLE_TEXT, "PPL", VF_FORM_TEXT, 10},
    {"cc", "country_code", VF_ROLE_TEXT, "", VF_FORM_COUNTRY, 0},
    {"cc2", NULL, VF_ROLE_TEXT, "", VF_FORM_TEXT, 200},
    {"admin1", "admin1_code", VF_ROLE_TEXT, "", VF_FORM_TEXT, 20},
    {"admin2", "admin2_code", VF_ROLE_TEXT, "", VF_FORM_TEXT, 80},
    {"admin3", "admin3_code", VF_ROLE_TEXT, "", VF_FORM_TEXT, 20},
    {"admin4", "admin4_code", VF_ROLE_TEXT, "", VF_FORM_TEXT, 20},
    {"population", NULL, VF_ROLE_TEXT, "0", VF_FORM_INTEGER, 0},
    {"elevation", NULL, VF_ROLE_TEXT, "", VF_FORM_INTEGER, 0},
    {"dem", NULL, VF_ROLE_TEXT, "0", VF_FORM_INTEGER, 0},
    {"timezone", NULL, VF_ROLE_TEXT, "", VF_FORM_TEXT, 40},
    {"modification_date", "moddate", VF_ROLE_TEXT, "1970-01-01", VF_FORM_DATE, 0},
};

static const vf_schema_field reverse_geocoder[] = {
    {"lat", NULL, VF_ROLE_LATITUDE, NULL, VF_FORM_TEXT, 0},
    {"lon", NULL, VF_ROLE_LONGITUDE, NULL, VF_FORM_TEXT, 0},
    {"name", NULL, VF_ROLE_TEXT, "", VF_FORM_TEXT, 0},
    {"admin1", "admin1_code", VF_ROLE_TEXT, "", VF_FORM_TEXT, 0},
    {"admin2", "admin2_code", VF_ROLE_TEXT, "", VF_FORM_TEXT, 0},
    {"cc", "country_code", VF_ROLE_TEXT, "", VF_FORM_TEXT, 0},
    {NULL, NULL, VF_ROLE_TEXT, NULL, VF_FORM_TEXT, 0},
};

const vf_schema_field *vf_schema_fields(vf_schema schema) {
    return schema == VF_SCHEMA_GEONAMES ? geonames : reverse_geocoder;
}

const char *vf_schema_column(vf_schema schema, int index) {
    return vf_schema_fields(schema)[index].name;
}

static char *as_country(vf_run *run, const char *text) {
    char code[3] = "";
    for (int i = 0; i < 2; i++) {
        code[i] = text[i] >= 'a' && text[i] <= 'z' ? (char)(text[i] - 'a' + 'A') : text[i];
        if (code[i] < 'A' || code[i] > 'Z')
            return NULL;
    }
    return text[2] ? NULL : vf_text_format(run, "%s", code);
}

static char *as_integer(vf_run *run, const char *text) {
    double value = CPLAtof(text);
    if (CPLGetValueType(text) == CPL_VALUE_STRING || !(fabs(value) < 1e15))
        return NULL;
    return vf_text_format(run, "%lld", llround(value));
}

/* From year, month and day, with dashes, GDAL's slashes or nothing between. A time is left out. */
static char *as_date(vf_run *run, const char *text) {
    char *end;
    long year = strtol(text, &end, 10), month = year / 100 % 100, day = year % 100;
    if (end - text == 8) {
        year /= 10000;
    } else {
        month = *end == '-' || *end == '/' ? strtol(end + 1, &end, 10) : 0;
        day = *end == '-' || *end == '/' ? strtol(end + 1, &end, 10) : 0;
    }
    if (year < 1000 || year > 9999 || month < 1 || month > 12 || day < 1 || day > 31)
        return NULL;
    struct tm date = {.tm_year = (int)year - 1900, .tm_mon = (int)month - 1, .tm_mday = (int)day};
    (void)timegm(&date); /* it turns 30 February into a day of March */
    return date.tm_mday == day ? vf_text_format(run, "%ld-%02ld-%02ld", year, month, day) : NULL;
}

static size_t bytes_of(const char *text, int characters) {
    size_t length = 0;
    for (; text[length] && characters > 0; characters--)
        for (length++; (text[length] & 0xC0) == 0x80;)
            length++;
    return length;
}

char *vf_schema_conform(vf_run *run, const vf_schema_field *column, const char *text,
                        bool *is_lost) {
    if (column->form == VF_FORM_TEXT) {
        size_t length = column->longest ? bytes_of(text, column->longest) : strlen(text);
        *is_lost = text[length] != '\0';
        return vf_text_format(run, "%.*s", (int)length, text);
    }
    char *value = column->form == VF_FORM_COUNTRY   ? as_country(run, text)
                  : column->form == VF_FORM_INTEGER ? as_integer(run, text)
                                                    : as_date(run, text);
    *is_lost = !value && *text;
    return value ? value : vf_text_format(run, "%s", column->fallback);
}

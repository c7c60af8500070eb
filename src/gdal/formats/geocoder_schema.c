#include "gdal/formats/geocoder_schema.h"

#include <stddef.h>

/* The fallbacks are what clients that parse or filter a column accept. */
static const vf_schema_field geonames[VF_GEONAMES_COLUMNS + 1] = {
    {"geonameid", NULL, VF_ROLE_NUMBER, NULL},
    {"name", NULL, VF_ROLE_TEXT, ""},
    {"asciiname", NULL, VF_ROLE_ASCII, ""},
    {"alternatenames", NULL, VF_ROLE_TEXT, ""},
    {"latitude", NULL, VF_ROLE_LATITUDE, NULL},
    {"longitude", NULL, VF_ROLE_LONGITUDE, NULL},
    {"feature_class", "fclass", VF_ROLE_TEXT, "P"},
    {"feature_code", "fcode", VF_ROLE_TEXT, "PPL"},
    {"cc", "country_code", VF_ROLE_TEXT, ""},
    {"cc2", NULL, VF_ROLE_TEXT, ""},
    {"admin1", "admin1_code", VF_ROLE_TEXT, ""},
    {"admin2", "admin2_code", VF_ROLE_TEXT, ""},
    {"admin3", "admin3_code", VF_ROLE_TEXT, ""},
    {"admin4", "admin4_code", VF_ROLE_TEXT, ""},
    {"population", NULL, VF_ROLE_TEXT, "0"},
    {"elevation", NULL, VF_ROLE_TEXT, ""},
    {"dem", NULL, VF_ROLE_TEXT, "0"},
    {"timezone", NULL, VF_ROLE_TEXT, ""},
    {"modification_date", "moddate", VF_ROLE_TEXT, "1970-01-01"},
};

static const vf_schema_field reverse_geocoder[] = {
    {"lat", NULL, VF_ROLE_LATITUDE, NULL},
    {"lon", NULL, VF_ROLE_LONGITUDE, NULL},
    {"name", NULL, VF_ROLE_TEXT, ""},
    {"admin1", "admin1_code", VF_ROLE_TEXT, ""},
    {"admin2", "admin2_code", VF_ROLE_TEXT, ""},
    {"cc", "country_code", VF_ROLE_TEXT, ""},
    {NULL, NULL, VF_ROLE_TEXT, NULL},
};

const vf_schema_field *vf_schema_fields(vf_schema schema) {
    return schema == VF_SCHEMA_GEONAMES ? geonames : reverse_geocoder;
}

const char *vf_schema_column(vf_schema schema, int index) {
    return vf_schema_fields(schema)[index].name;
}

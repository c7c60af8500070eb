#include "gdal/write/drivers/postgis.h"

#include <cpl_string.h>
#include <string.h>

bool vf_postgis_takes_name(const char *layer) {
    const char *dot = strchr(layer, '.');
    return strlen(dot ? dot + 1 : layer) <= VF_POSTGIS_LONGEST_NAME;
}

size_t vf_postgis_schema_prefix(char **layer_options, const char *layer, char *prefix,
                                size_t size) {
    const char *schema = CSLFetchNameValue(layer_options, "SCHEMA");
    return schema && !strchr(layer, '.') ? (size_t)snprintf(prefix, size, "%.200s.", schema) : 0;
}

char **vf_postgis_add_system_columns(char **names) {
    static const char *const system[] = {"tableoid", "xmin", "cmin", "xmax", "cmax", "ctid", NULL};
    return CSLInsertStrings(names, -1, (CSLConstList)system);
}

bool vf_postgis_is_geography(char **layer_options) {
    return EQUAL(CSLFetchNameValueDef(layer_options, "GEOM_TYPE", ""), "geography");
}

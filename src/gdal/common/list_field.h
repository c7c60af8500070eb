/* A list field as text, for formats that have no lists. GDAL's own form, "(2:a,b)", does not tell
 * a comma in an item from one between items. */
#ifndef VF_GDAL_COMMON_LIST_FIELD_H
#define VF_GDAL_COMMON_LIST_FIELD_H

#include <cpl_conv.h>
#include <ogr_api.h>
#include <stdbool.h>

bool vf_field_type_is_list(OGRFieldType type);

/* A JSON array, to release with CPLFree. */
char *vf_list_as_json(OGRFeatureH row, int field);

#endif

/* What is special to writing PostGIS: tables lie in schemas, and have hidden columns. */
#ifndef VF_GDAL_WRITE_DRIVERS_POSTGIS_H
#define VF_GDAL_WRITE_DRIVERS_POSTGIS_H

#include <stdbool.h>
#include <stddef.h>

/* Names are cut at 63 bytes. Those that GDAL gives a table's key and its index add "_pk" and
 * "_geom_geom_idx" to the table's, so they differ only if two more bytes fit. */
#define VF_POSTGIS_LONGEST_NAME 61

bool vf_postgis_takes_name(const char *layer);

/* Writes "SCHEMA." if the creation options put the layer in one, and returns the length. `size` is
 * over 201. */
size_t vf_postgis_schema_prefix(char **layer_options, const char *layer, char *prefix, size_t size);

/* Adds the names that no field may have to a list, and returns it. */
char **vf_postgis_add_system_columns(char **names);

/* Whether the creation options ask for the type geography, which wraps what lies off the globe. */
bool vf_postgis_is_geography(char **layer_options);

#endif

/* An origin: the files or the table that a layer was read from. An output checks what it would
 * replace against them, so that no source is lost. */
#ifndef VF_GDAL_READ_ORIGIN_H
#define VF_GDAL_READ_ORIGIN_H

#include "gdal/read/input.h"

/* Adds the local file that holds `path`: itself, or the archive that it lies in. */
void vf_origin_add_file(vf_origin *origin, const char *path);
void vf_origin_free(vf_origin *origin);

/* Whether `path` is one of the origin's files, under whatever name. */
bool vf_origin_has_file(const vf_origin *origin, const char *path);

/* Whether the origin's rows come from this layer of the dataset at `path`. */
bool vf_origin_has_layer(const vf_origin *origin, const char *path, GDALDatasetH dataset,
                         OGRLayerH layer);

/* What tells a PostgreSQL database from all others, and a layer's SCHEMA.TABLE in it. Both are
 * to release with CPLFree, and NULL for any other kind of dataset. */
char *vf_database_identity(GDALDatasetH dataset);
char *vf_database_table(GDALDatasetH dataset, OGRLayerH layer);

bool vf_driver_is(GDALDatasetH dataset, const char *name);

#endif

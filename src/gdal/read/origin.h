/* An origin: the files or the table that a layer was read from. An output checks what it would
 * replace against them, so that no source is lost. */
#ifndef VF_GDAL_READ_ORIGIN_H
#define VF_GDAL_READ_ORIGIN_H

#include "gdal/read/input.h"

/* Adds the local file that holds `path`: itself, or the archive that it lies in. */
void vf_origin_add_file(vf_origin *origin, const char *path);
void vf_origin_free(vf_origin *origin);

/* Whether `path` is one of the origin's own files, under whatever name. */
bool vf_origin_has_file(const vf_origin *origin, const char *path);

/* Whether the origin's rows come from this layer of the dataset at `path`. */
bool vf_origin_has_layer(const vf_origin *origin, const char *path, GDALDatasetH dataset,
                         const char *layer);

/* Whether the SQL has the name, without its schema, as a word. */
bool vf_query_mentions(const char *query, const char *name);

/* What tells a PostgreSQL database from all others, and a layer's SCHEMA.TABLE in it. Both are
 * to release with CPLFree, and NULL for any other kind of dataset. */
char *vf_database_identity(GDALDatasetH dataset);
char *vf_database_table(GDALDatasetH dataset, OGRLayerH layer);

/* Opening PostgreSQL read-only does not stop a query from writing. A read-only transaction does,
 * and leaves no setting behind on a pooled connection. Other kinds of dataset are left alone. */
bool vf_database_begin_reading(GDALDatasetH dataset);
void vf_database_end_reading(GDALDatasetH dataset);

bool vf_driver_is(GDALDatasetH dataset, const char *name);

#endif

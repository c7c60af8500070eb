/* A column: the type and width that a format is given for a field, so that its values come back. */
#ifndef VF_GDAL_WRITE_COLUMN_H
#define VF_GDAL_WRITE_COLUMN_H

#include "gdal/write/format.h"

/* A wider column of a .dbf is read as real. */
#define VF_DBF_LARGEST_INTEGER 999999999999999999

typedef struct vf_column {
    OGRFieldDefnH definition; /* to destroy */
    bool is_trimmed;          /* GDAL will warn that it cuts digits off, but none that matter */
} vf_column;

/* For a table's field under a new name. It gives notice of any loss. */
vf_column vf_column_define(vf_run *run, const vf_format *format, const char *name,
                           const vf_table *table, int field);

/* At most how much of a shapefile's or MapInfo's record that column takes. */
int vf_column_bytes(const vf_format *format, const vf_table *table, int field);

/* The first row whose value a column that exists would change, or NULL. */
OGRFeatureH vf_column_misfit(const vf_format *format, OGRFieldDefnH column, const vf_table *table,
                             int field);

#endif

/* The attributes of a layer, in memory. */
#ifndef VF_GDAL_COMMON_TABLE_H
#define VF_GDAL_COMMON_TABLE_H

#include <gdal.h>
#include <ogr_api.h>

#include "core/base/text.h"
#include "gdal/common/typed_number.h"

/* Rows are OGR features without geometry: read them with OGR_F_GetFieldAs... Text is UTF-8. */
typedef struct vf_table {
    OGRFeatureDefnH fields; /* NULL if attributes were not asked for */
    VF_LIST(OGRFeatureH) rows;
    VF_LIST(OGRFieldDomainH) domains; /* those that the fields name */
    bool untyped;           /* the format has only text, so text that reads as a number is one */
    vf_decimal_marks marks; /* of numbers that are text, as far as the coordinates show them */
} vf_table;

static inline int vf_table_field_count(const vf_table *table) {
    return table->fields ? OGR_FD_GetFieldCount(table->fields) : 0;
}

vf_names vf_field_names(OGRFeatureDefnH fields);

/* Starts a table with the fields of `source` that `picked` lists by index. */
bool vf_table_init(vf_run *run, vf_table *table, OGRFeatureDefnH source, const int *picked,
                   int count);

/* Copies the domains that the fields name from their dataset, which may be NULL. */
bool vf_table_keep_domains(vf_run *run, vf_table *table, GDALDatasetH dataset);

/* Reads a value as a number, even one that was typed as text. A null or a blank gives NaN, and
 * any other text false. */
bool vf_table_number(const vf_table *table, size_t row, int field, double *number);

/* NULL if the field has none. */
OGRFieldDomainH vf_table_domain(const vf_table *table, int field);

/* Adds the picked fields of a feature as a row, with its FID. */
bool vf_table_add(vf_run *run, vf_table *table, OGRFeatureH feature, const int *picked);

/* Adds the rows of another table. Fields are joined by name, as text if their types differ, and
 * lose their domains. */
bool vf_table_append(vf_run *run, vf_table *table, const vf_table *more);

/* Leaves it only the picked fields, in that order. */
bool vf_table_narrow(vf_run *run, vf_table *table, const int *picked, int count);

/* Adds a row of nulls, and returns it; NULL on failure. */
OGRFeatureH vf_table_add_empty(vf_run *run, vf_table *table);

/* Copies the picked fields of a feature, or its first ones, to a row's fields from `start` on. */
void vf_row_copy(OGRFeatureH row, int start, OGRFeatureH feature, const int *picked, int count);

/* Whether the picked fields of a feature are those of a row. */
bool vf_table_row_matches(const vf_table *table, size_t row, OGRFeatureH feature,
                          const int *picked);

/* Removes the rows. */
void vf_table_clear(vf_table *table);
void vf_table_free(vf_table *table);

#endif

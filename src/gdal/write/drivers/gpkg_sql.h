/* SQL for a new table of a staged GeoPackage. GDAL binds no parameters, so bulk goes into the text
 * of a statement: bytes as one blob, and numbers as one JSON array, which SQLite parses far sooner
 * than a list of rows. */
#ifndef VF_GDAL_WRITE_DRIVERS_GPKG_SQL_H
#define VF_GDAL_WRITE_DRIVERS_GPKG_SQL_H

#include "gdal/write/destination.h"

/* Of a statement: long enough that preparing it costs nothing, and short enough for the cache. */
#define VF_SQL_BATCH_BYTES (1 << 16)

/* How a long statement begins. GDAL searches each for these words, a letter at a time, and would
 * take as long to reach the end as SQLite does to decode it. They only make it count anew. */
#define VF_SQL_INSERT "INSERT INTO /* no rollback */ "

/* Whether a layer of this name will be such a table, with names that need no quoting. */
bool vf_sql_suits(const vf_destination *destination, const char *layer);

/* A statement in the making. It starts zeroed but for the destination, and `text.at` is to be
 * freed. A failure to add is recorded in the run, and the statement is then not sent. */
typedef struct vf_sql {
    vf_destination *destination;
    VF_LIST(char) text;
} vf_sql;

void vf_sql_add(vf_sql *sql, const char *format, ...) VF_PRINTF(2, 3);
void vf_sql_add_hex(vf_sql *sql, const void *bytes, size_t count);
/* A table with a row for each number: `key` counts from 0, and `value` is the number. */
void vf_sql_add_list(vf_sql *sql, const int32_t *numbers, size_t count);

/* Runs the statement, if there is one, and starts the next. The first column of its rows is added
 * to *answers, which may be NULL. */
bool vf_sql_send(vf_sql *sql, char ***answers);

/* A whole statement at once. */
#define vf_sql_run(sql, answers, ...) (vf_sql_add(sql, __VA_ARGS__), vf_sql_send(sql, answers))

#endif

/* Every value, and the head of every geometry, is copied from what GDAL wrote, so the rows are
 * those that it would have written. */
#include "gdal/write/drivers/gpkg_points.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/write/drivers/gpkg_sql.h"

#define MODELS "gpkg_vorofit_models" /* no layer's name may start so */
/* A stored point is a header of 8 bytes and WKB's of 5, then x and y in the machine's order. */
#define HEAD_BYTES 13
#define POINT_BYTES (HEAD_BYTES + sizeof(vf_vec2))
#define BATCH_ROWS (VF_SQL_BATCH_BYTES / (2 * POINT_BYTES))

typedef struct filler {
    vf_sql sql;
    const char *table;
    int field_count;
    char **triggers; /* which would count the rows one by one */
    uint8_t point[BATCH_ROWS][POINT_BYTES];
} filler;

static bool read_head(filler *f) {
    char **hex = NULL;
    int size = 0;
    bool ok = vf_sql_run(&f->sql, &hex, "SELECT hex(point) FROM " MODELS " LIMIT 1");
    GByte *point = hex ? CPLHexToBinary(hex[0], &size) : NULL;
    for (size_t i = 0; size == POINT_BYTES && i < BATCH_ROWS; i++)
        memcpy(f->point[i], point, HEAD_BYTES);
    CPLFree(point);
    CSLDestroy(hex);
    return ok && (size == POINT_BYTES ||
                  vf_destination_fail(f->sql.destination, "its points have an unknown form"));
}

static bool drop_triggers(filler *f) {
    static const char triggers[] = "FROM sqlite_master WHERE type = 'trigger' AND tbl_name =";
    char **names = NULL;
    bool ok = vf_sql_run(&f->sql, &names, "SELECT name || '' %s '%s'", triggers, f->table) &&
              vf_sql_run(&f->sql, &f->triggers, "SELECT sql || '' %s '%s'", triggers, f->table);
    for (char **name = names; ok && name && *name; name++)
        ok = vf_sql_run(&f->sql, NULL, "DROP TRIGGER \"%s\"", *name);
    CSLDestroy(names);
    return ok;
}

static void add_fields(filler *f) {
    for (int i = 0; i < f->field_count; i++)
        vf_sql_add(&f->sql, ", field%d", i);
}

static bool set_models_aside(filler *f) {
    vf_sql *sql = &f->sql;
    vf_sql_add(sql, "CREATE TABLE " MODELS " (model INTEGER PRIMARY KEY, point");
    add_fields(f);
    return vf_sql_run(sql, NULL, ")") &&
           vf_sql_run(sql, NULL, "INSERT INTO " MODELS " SELECT * FROM \"%s\"", f->table) &&
           vf_sql_run(sql, NULL, "DELETE FROM \"%s\"", f->table) &&
           vf_sql_run(sql, NULL, "DELETE FROM sqlite_sequence WHERE name = '%s'", f->table);
}

static bool add_batch(filler *f, const vf_vec2 *xy, const int32_t *model_fid, size_t count) {
    vf_sql *sql = &f->sql;
    for (size_t i = 0; i < count; i++)
        memcpy(f->point[i] + HEAD_BYTES, &xy[i], sizeof *xy);
    vf_sql_add(sql, VF_SQL_INSERT "\"%s\" SELECT NULL, substr(X'", f->table);
    vf_sql_add_hex(sql, f->point, count * POINT_BYTES);
    vf_sql_add(sql, "', 1 + %zu * key, %zu)", POINT_BYTES, POINT_BYTES);
    add_fields(f);
    vf_sql_add(sql, " FROM ");
    vf_sql_add_list(sql, model_fid, count);
    return vf_sql_run(sql, NULL, " CROSS JOIN " MODELS " ON model = value");
}

static bool tidy_up(filler *f, size_t count) {
    bool ok = vf_sql_run(&f->sql, NULL, "DROP TABLE " MODELS);
    for (char **trigger = f->triggers; ok && trigger && *trigger; trigger++)
        ok = vf_sql_run(&f->sql, NULL, "%s", *trigger);
    return ok &&
           (!f->triggers ||
            vf_sql_run(&f->sql, NULL,
                       "UPDATE gpkg_ogr_contents SET feature_count = %zu WHERE table_name = '%s'",
                       count, f->table));
}

bool vf_gpkg_points_write(vf_destination *destination, OGRLayerH layer, const vf_vec2 *xy,
                          const int32_t *model_fid, size_t count) {
    filler *f = VF_NEW(destination->run, filler, 1);
    if (!f)
        return false;
    f->sql.destination = destination;
    f->table = OGR_L_GetName(layer);
    f->field_count = OGR_FD_GetFieldCount(OGR_L_GetLayerDefn(layer));
    bool ok = drop_triggers(f) && set_models_aside(f) && read_head(f);
    for (size_t done = 0; ok && done < count; done += BATCH_ROWS)
        ok = vf_progress(destination->run, (double)done / (double)count) &&
             add_batch(f, xy + done, model_fid + done,
                       count - done < BATCH_ROWS ? count - done : BATCH_ROWS);
    ok = ok && tidy_up(f, count);
    if (ok) /* GDAL forgets its count at any statement that names the layer */
        (void)OGR_L_GetFeatureCount(layer, TRUE);
    CSLDestroy(f->triggers);
    free(f->sql.text.at);
    free(f);
    return ok;
}

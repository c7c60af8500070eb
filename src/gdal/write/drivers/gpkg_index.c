/* SQLite keeps an R-tree NAME in three tables: NAME_node has each node as a blob, NAME_parent each
 * node's parent, and NAME_rowid each entry's leaf. They are filled here by sort-tile-recursive
 * packing. */
#include "gdal/write/drivers/gpkg_index.h"

#include <cpl_string.h>
#include <float.h>
#include <string.h>

#define LONGEST_NAME 100
#define ROOT 1
#define HEADER_BYTES 4
#define CELL_BYTES 24
#define BATCH_BYTES (1 << 16)

/* Such a name needs no quoting within quotes. Any other is left to GDAL. */
static bool is_plain(const char *name) {
    size_t length = strlen(name);
    return length <= LONGEST_NAME && strcspn(name, "'\"\\;") == length;
}

bool vf_gpkg_index_suits(const vf_destination *destination, const char *layer,
                         OGRwkbGeometryType geometry) {
    char **options = destination->request.layer_options;
    return strtol(GDALVersionInfo("VERSION_NUM"), NULL, 10) < GDAL_COMPUTE_VERSION(3, 8, 0) &&
           vf_format_is(&destination->format, "GPKG") && destination->staged &&
           geometry != wkbNone && CSLFetchBoolean(options, "SPATIAL_INDEX", TRUE) &&
           is_plain(layer) && is_plain(CSLFetchNameValueDef(options, "GEOMETRY_NAME", ""));
}

/* Adds the first column of the rows, if there are any, to *answers, which may be NULL. */
static bool execute(vf_destination *destination, const char *sql, char ***answers) {
    vf_destination_clear_errors();
    OGRLayerH rows = GDALDatasetExecuteSQL(destination->handle, sql, NULL, NULL);
    bool ok = vf_destination_check(destination, true);
    for (OGRFeatureH row; rows && answers && (row = OGR_L_GetNextFeature(rows)); OGR_F_Destroy(row))
        *answers = CSLAddString(*answers, OGR_F_GetFieldAsString(row, 0));
    if (rows)
        GDALDatasetReleaseResultSet(destination->handle, rows);
    return ok;
}

/* Has GDAL index the empty layer, notes how, and takes that index away again. */
bool vf_gpkg_index_begin(vf_gpkg_index *index, vf_destination *destination, OGRLayerH layer) {
    const char *table = OGR_L_GetName(layer), *column = OGR_L_GetGeometryColumn(layer);
    OGR_L_ResetReading(layer); /* this makes the table, without which its views fail any SQL */
    char create[512], drop[512], list[1536];
    (void)snprintf(create, sizeof create, "SELECT CreateSpatialIndex('%s', '%s')", table, column);
    (void)snprintf(drop, sizeof drop, "SELECT DisableSpatialIndex('%s', '%s')", table, column);
    (void)snprintf(
        list, sizeof list,
        "SELECT sql || '' FROM sqlite_master WHERE name = 'rtree_%s_%s' OR (type = "
        "'trigger' AND tbl_name = '%s' AND name LIKE 'rtree%%') UNION ALL SELECT "
        "printf('INSERT INTO gpkg_extensions VALUES (%%Q, %%Q, %%Q, %%Q, %%Q)', "
        "table_name, column_name, extension_name, definition, scope) FROM "
        "gpkg_extensions WHERE table_name = '%s' AND extension_name = 'gpkg_rtree_index'",
        table, column, table, table);
    return execute(destination, create, NULL) && execute(destination, list, &index->statements) &&
           execute(destination, drop, NULL) &&
           (index->statements || vf_destination_fail(destination, "GDAL made no spatial index"));
}

static float rounded(double value, float towards) {
    float near = (float)vf_clamp(value, -FLT_MAX, FLT_MAX);
    return (towards > 0 ? near < value : near > value) ? nextafterf(near, towards) : near;
}

bool vf_gpkg_index_add(vf_gpkg_index *index, vf_run *run, OGRFeatureH written) {
    OGRGeometryH geometry = OGR_F_GetGeometryRef(written);
    if (!geometry || OGR_G_IsEmpty(geometry))
        return true;
    OGREnvelope box;
    OGR_G_GetEnvelope(geometry, &box);
    vf_index_entry entry = {{rounded(box.MinX, -INFINITY), rounded(box.MaxX, INFINITY),
                             rounded(box.MinY, -INFINITY), rounded(box.MaxY, INFINITY)},
                            (int32_t)OGR_F_GetFID(written)};
    return VF_PUSH(run, index->entries, entry);
}

/* ---- Packing ---- */

typedef struct packer {
    vf_destination *destination;
    char name[2 * LONGEST_NAME + 16];
    size_t node_bytes, capacity;
    int32_t last_node;
    int32_t *leaf_of, *parent_of; /* by FID, and by node */
    char *sql;                    /* an INSERT that grows by rows */
    size_t length;
} packer;

static bool flush(packer *out) {
    bool is_empty = out->length == 0;
    out->length = 0;
    return is_empty ||
           (execute(out->destination, out->sql, NULL) && vf_poll(out->destination->run));
}

static void put_hex(packer *out, uint64_t value, int bytes) {
    for (int shift = 8 * bytes - 4; shift >= 0; shift -= 4)
        out->sql[out->length++] = "0123456789ABCDEF"[value >> shift & 15];
}

/* GDAL searches each statement for "INSERT INTO" and then for other words, so the long ones begin
 * with that. Only the root is there already. */
static bool put_node(packer *out, int32_t node, int depth, const vf_index_entry *cells,
                     size_t count) {
    if (out->length == 0)
        out->length = (size_t)sprintf(out->sql, "%s INTO \"%s_node\" VALUES ",
                                      node == ROOT ? "REPLACE" : "INSERT", out->name);
    else
        out->sql[out->length++] = ',';
    out->length += (size_t)sprintf(out->sql + out->length, "(%d,X'", node);
    put_hex(out, node == ROOT ? (uint64_t)depth : 0, 2);
    put_hex(out, count, 2);
    for (size_t i = 0; i < count; i++) {
        uint32_t bits[4];
        memcpy(bits, cells[i].box, sizeof bits);
        put_hex(out, (uint64_t)cells[i].id, 8);
        for (int k = 0; k < 4; k++)
            put_hex(out, bits[k], 4);
        (depth == 0 ? out->leaf_of : out->parent_of)[cells[i].id] = node;
    }
    for (size_t used = HEADER_BYTES + count * CELL_BYTES; used < out->node_bytes; used++)
        put_hex(out, 0, 1);
    out->length += (size_t)sprintf(out->sql + out->length, "')");
    return out->length < BATCH_BYTES || flush(out);
}

/* SQLite parses a list of rows slowly, so a batch's nodes go in one text, with as many digits for
 * each, and it cuts them out. Node 0 stands for no row. */
static bool put_links(packer *out, const char *table, const int32_t *node_of, int32_t last) {
    int digits = snprintf(NULL, 0, "%d", out->last_node);
    for (int32_t done = 0, count; done < last; done += count) {
        count = last - done < BATCH_BYTES / digits ? last - done : BATCH_BYTES / digits;
        out->length = (size_t)sprintf(
            out->sql,
            "INSERT INTO \"%s_%s\" WITH RECURSIVE counter(i) AS (SELECT 0 UNION ALL SELECT i + 1 "
            "FROM counter WHERE i < %d) SELECT * FROM (SELECT %d + i, CAST(substr(CAST('",
            out->name, table, count - 1, done + 1);
        for (int32_t i = 1; i <= count; i++, out->length += (size_t)digits)
            for (int32_t left = node_of[done + i], k = digits - 1; k >= 0; left /= 10, k--)
                out->sql[out->length + (size_t)k] = (char)('0' + left % 10);
        (void)sprintf(
            out->sql + out->length,
            "' AS BLOB), 1 + %d * i, %d) AS INTEGER) AS node FROM counter) WHERE node > 0", digits,
            digits);
        if (!flush(out))
            return false;
    }
    return true;
}

static int compare(const vf_index_entry *a, const vf_index_entry *b, int side) {
    return a->box[side] != b->box[side] ? (a->box[side] < b->box[side] ? -1 : 1) : a->id - b->id;
}

static int by_x(const void *a, const void *b) {
    return compare(a, b, 0);
}

static int by_y(const void *a, const void *b) {
    return compare(a, b, 2);
}

static vf_index_entry enclosing(const vf_index_entry *cells, size_t count) {
    vf_index_entry all = cells[0];
    for (size_t i = 1; i < count; i++)
        for (int k = 0; k < 4; k++)
            all.box[k] = (k % 2 ? fmaxf : fminf)(all.box[k], cells[i].box[k]);
    return all;
}

/* Replaces the entries by those of the nodes that hold them, and returns how many; 0 on failure. */
static size_t pack_level(packer *out, int depth, vf_index_entry *entries, size_t count) {
    size_t slice = out->capacity * (size_t)ceil(sqrt((double)count / (double)out->capacity));
    size_t nodes = 0;
    qsort(entries, count, sizeof *entries, by_x);
    for (size_t first = 0; first < count; first += out->capacity) {
        size_t left = count - first, size = left < out->capacity ? left : out->capacity;
        if (first % slice == 0)
            qsort(entries + first, left < slice ? left : slice, sizeof *entries, by_y);
        vf_index_entry node = enclosing(entries + first, size);
        node.id = ++out->last_node;
        if (!put_node(out, node.id, depth, entries + first, size))
            return 0;
        entries[nodes++] = node;
    }
    return nodes;
}

static bool pack(packer *out, vf_index_entry *entries, size_t count) {
    vf_run *run = out->destination->run;
    int32_t last_fid = entries[count - 1].id;
    out->leaf_of = VF_NEW(run, int32_t, (size_t)last_fid + 1);
    out->parent_of = VF_NEW(run, int32_t, 2 * (count / out->capacity) + 64);
    out->sql = VF_NEW(run, char, BATCH_BYTES + 2 * out->node_bytes + sizeof out->name + 512);
    if (!out->leaf_of || !out->parent_of || !out->sql)
        return false;
    int depth = 0;
    for (; count > out->capacity; depth++)
        count = pack_level(out, depth, entries, count);
    return count > 0 && flush(out) && put_node(out, ROOT, depth, entries, count) && flush(out) &&
           put_links(out, "rowid", out->leaf_of, last_fid) &&
           put_links(out, "parent", out->parent_of, out->last_node);
}

/* SQLite chose the size when it made the empty root. */
static bool measure_nodes(packer *out) {
    char sql[sizeof out->name + 64], **answer = NULL;
    (void)snprintf(sql, sizeof sql, "SELECT length(data) FROM \"%s_node\"", out->name);
    bool ok = execute(out->destination, sql, &answer);
    out->node_bytes = answer ? strtoul(answer[0], NULL, 10) : 0;
    CSLDestroy(answer);
    if (!ok || out->node_bytes < HEADER_BYTES + 2 * CELL_BYTES)
        return vf_destination_fail(out->destination, "its spatial index has an unknown form");
    out->capacity = (out->node_bytes - HEADER_BYTES) / CELL_BYTES;
    return true;
}

bool vf_gpkg_index_write(vf_gpkg_index *index, vf_destination *destination, OGRLayerH layer) {
    packer out = {.destination = destination, .last_node = ROOT};
    (void)snprintf(out.name, sizeof out.name, "rtree_%s_%s", OGR_L_GetName(layer),
                   OGR_L_GetGeometryColumn(layer));
    bool ok = true;
    for (char **statement = index->statements; ok && *statement; statement++)
        ok = execute(destination, *statement, NULL);
    if (ok && index->entries.count > 0)
        ok = measure_nodes(&out) && pack(&out, index->entries.at, index->entries.count);
    if (ok) /* GDAL forgets its count at any statement that names the layer */
        (void)OGR_L_GetFeatureCount(layer, TRUE);
    free(out.leaf_of);
    free(out.parent_of);
    free(out.sql);
    vf_gpkg_index_free(index);
    return ok;
}

void vf_gpkg_index_free(vf_gpkg_index *index) {
    CSLDestroy(index->statements);
    free(index->entries.at);
    *index = (vf_gpkg_index){0};
}

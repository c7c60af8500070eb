/* SQLite keeps an R-tree NAME in three tables: NAME_node has each node as a blob, NAME_parent each
 * node's parent, and NAME_rowid each entry's leaf. Here the nodes are filled in the order of a
 * Hilbert curve. */
#include "gdal/write/drivers/gpkg_index.h"

#include <cpl_string.h>
#include <float.h>
#include <string.h>

#include "core/geom/hilbert.h"
#include "gdal/write/drivers/gpkg_sql.h"

#define ROOT 1
#define HEADER_BYTES 4
#define CELL_BYTES 24
#define BATCH_LINKS (VF_SQL_BATCH_BYTES / 8) /* a node's number seldom has more digits */

/* Has GDAL index the empty layer, notes how, and takes that index away again. */
bool vf_gpkg_index_begin(vf_gpkg_index *index, vf_destination *destination, OGRLayerH layer) {
    const char *table = OGR_L_GetName(layer), *column = OGR_L_GetGeometryColumn(layer);
    OGR_L_ResetReading(layer); /* this makes the table, without which its views fail any SQL */
    vf_sql sql = {.destination = destination};
    bool ok = vf_sql_run(&sql, NULL, "SELECT CreateSpatialIndex('%s', '%s')", table, column) &&
              vf_sql_run(
                  &sql, &index->statements,
                  "SELECT sql || '' FROM sqlite_master WHERE name = 'rtree_%s_%s' OR (type = "
                  "'trigger' AND tbl_name = '%s' AND name LIKE 'rtree%%') UNION ALL SELECT "
                  "printf('INSERT INTO gpkg_extensions VALUES (%%Q, %%Q, %%Q, %%Q, %%Q)', "
                  "table_name, column_name, extension_name, definition, scope) FROM "
                  "gpkg_extensions WHERE table_name = '%s' AND extension_name = 'gpkg_rtree_index'",
                  table, column, table, table) &&
              vf_sql_run(&sql, NULL, "SELECT DisableSpatialIndex('%s', '%s')", table, column);
    free(sql.text.at);
    return ok &&
           (index->statements || vf_destination_fail(destination, "GDAL made no spatial index"));
}

/* The nearest float that is not below the value. */
static float rounded_up(double value) {
    float near = (float)vf_clamp(value, -FLT_MAX, FLT_MAX);
    int32_t bits;
    memcpy(&bits, &near, sizeof bits);
    bits += (near < value) * (bits < 0 ? -1 : 1); /* nextafterf, without a branch to mispredict */
    memcpy(&near, &bits, sizeof bits);
    return near;
}

bool vf_gpkg_index_add(vf_gpkg_index *index, vf_run *run, vf_box box, int64_t fid) {
    vf_index_entry entry = {{-rounded_up(-box.low.x), rounded_up(box.high.x),
                             -rounded_up(-box.low.y), rounded_up(box.high.y)},
                            (int32_t)fid};
    return VF_PUSH(run, index->entries, entry);
}

/* ---- Packing ---- */

typedef struct packer {
    vf_sql sql;
    char *name;
    size_t node_bytes, capacity;
    int32_t last_node;
    int32_t *leaf_of, *parent_of; /* by FID, and by node */
    uint8_t *node;
} packer;

static void put_big_endian(uint8_t *to, uint32_t value) {
    for (int i = 0; i < 4; i++)
        to[i] = (uint8_t)(value >> (24 - 8 * i));
}

/* Only the root is there already. */
static bool put_node(packer *out, int32_t node, int depth, const vf_index_entry *cells,
                     size_t count) {
    memset(out->node, 0, out->node_bytes);
    put_big_endian(out->node, (node == ROOT ? (uint32_t)depth << 16 : 0) | (uint32_t)count);
    for (size_t i = 0; i < count; i++) {
        uint32_t words[CELL_BYTES / 4] = {0, (uint32_t)cells[i].id};
        memcpy(words + 2, cells[i].box, sizeof cells[i].box);
        for (size_t k = 0; k < CELL_BYTES / 4; k++)
            put_big_endian(out->node + HEADER_BYTES + i * CELL_BYTES + 4 * k, words[k]);
        (depth == 0 ? out->leaf_of : out->parent_of)[cells[i].id] = node;
    }
    vf_sql *sql = &out->sql;
    bool is_first = sql->text.count == 0;
    if (is_first)
        vf_sql_add(sql, "%s\"%s_node\" VALUES", node == ROOT ? "REPLACE INTO " : VF_SQL_INSERT,
                   out->name);
    vf_sql_add(sql, "%c(%d,X'", is_first ? ' ' : ',', node);
    vf_sql_add_hex(sql, out->node, out->node_bytes);
    vf_sql_add(sql, "')");
    return sql->text.count < VF_SQL_BATCH_BYTES || vf_sql_send(sql, NULL);
}

/* Node 0 stands for no row. */
static bool put_links(packer *out, const char *table, const int32_t *node_of, size_t count) {
    for (size_t done = 0; done < count; done += BATCH_LINKS) {
        vf_sql_add(&out->sql, VF_SQL_INSERT "\"%s_%s\" SELECT %zu + key, value FROM ", out->name,
                   table, done);
        vf_sql_add_list(&out->sql, node_of + done,
                        count - done < BATCH_LINKS ? count - done : BATCH_LINKS);
        if (!vf_sql_run(&out->sql, NULL, " WHERE value > 0"))
            return false;
    }
    return true;
}

static vf_index_entry enclosing(const vf_index_entry *cells, size_t count) {
    vf_index_entry all = cells[0];
    for (size_t i = 1; i < count; i++)
        for (int k = 0; k < 4; k += 2) {
            all.box[k] = (float)vf_min(all.box[k], cells[i].box[k]);
            all.box[k + 1] = (float)vf_max(all.box[k + 1], cells[i].box[k + 1]);
        }
    return all;
}

/* Replaces the entries by those of the nodes that hold them, and returns how many; 0 on failure. */
static size_t pack_level(packer *out, int depth, vf_index_entry *entries, size_t count) {
    size_t nodes = 0;
    for (size_t first = 0; first < count; first += out->capacity) {
        size_t left = count - first, size = left < out->capacity ? left : out->capacity;
        vf_index_entry node = enclosing(entries + first, size);
        node.id = ++out->last_node;
        if (!put_node(out, node.id, depth, entries + first, size))
            return 0;
        entries[nodes++] = node;
    }
    return nodes;
}

/* A copy in the order of their centres along the curve, or NULL. */
static vf_index_entry *sorted(vf_run *run, const vf_index_entry *entries, size_t count) {
    vf_vec2 *centre = VF_NEW(run, vf_vec2, count);
    if (!centre)
        return NULL;
    for (size_t i = 0; i < count; i++) {
        const float *box = entries[i].box;
        centre[i] = (vf_vec2){vf_clamp(0.5 * box[0] + 0.5 * box[1], -FLT_MAX, FLT_MAX),
                              vf_clamp(0.5 * box[2] + 0.5 * box[3], -FLT_MAX, FLT_MAX)};
    }
    vf_hilbert_item *order = vf_hilbert_sort(run, centre, count, vf_box_of(centre, count));
    free(centre);
    vf_index_entry *copy = order ? VF_NEW(run, vf_index_entry, count) : NULL;
    for (size_t i = 0; copy && i < count; i++)
        copy[i] = entries[order[i].index];
    free(order);
    return copy;
}

static bool pack(packer *out, const vf_index_entry *unsorted, size_t count) {
    vf_run *run = out->sql.destination->run;
    size_t fids = (size_t)unsorted[count - 1].id + 1;
    vf_index_entry *entries = sorted(run, unsorted, count);
    out->leaf_of = VF_NEW(run, int32_t, fids);
    out->parent_of = VF_NEW(run, int32_t, 2 * (count / out->capacity) + 64);
    out->node = VF_NEW(run, uint8_t, out->node_bytes);
    int depth = 0;
    for (; count > out->capacity && !vf_failed(run); depth++)
        count = pack_level(out, depth, entries, count);
    bool ok = vf_sql_send(&out->sql, NULL) && put_node(out, ROOT, depth, entries, count) &&
              vf_sql_send(&out->sql, NULL);
    free(entries);
    return ok && put_links(out, "rowid", out->leaf_of, fids) &&
           put_links(out, "parent", out->parent_of, (size_t)out->last_node + 1);
}

/* SQLite chose the size when it made the empty root. */
static bool measure_nodes(packer *out) {
    char **answer = NULL;
    bool ok = vf_sql_run(&out->sql, &answer, "SELECT length(data) FROM \"%s_node\"", out->name);
    out->node_bytes = answer ? strtoul(answer[0], NULL, 10) : 0;
    CSLDestroy(answer);
    if (!ok || out->node_bytes < HEADER_BYTES + 2 * CELL_BYTES)
        return vf_destination_fail(out->sql.destination, "its spatial index has an unknown form");
    out->capacity = (out->node_bytes - HEADER_BYTES) / CELL_BYTES;
    return true;
}

bool vf_gpkg_index_write(vf_gpkg_index *index, vf_destination *destination, OGRLayerH layer) {
    packer out = {.sql.destination = destination, .last_node = ROOT};
    out.name = vf_text_format(destination->run, "rtree_%s_%s", OGR_L_GetName(layer),
                              OGR_L_GetGeometryColumn(layer));
    bool ok = out.name != NULL;
    for (char **statement = index->statements; ok && *statement; statement++)
        ok = vf_sql_run(&out.sql, NULL, "%s", *statement);
    if (ok && index->entries.count > 0)
        ok = measure_nodes(&out) && pack(&out, index->entries.at, index->entries.count);
    if (ok) /* GDAL forgets its count at any statement that names the layer */
        (void)OGR_L_GetFeatureCount(layer, TRUE);
    free(out.leaf_of);
    free(out.parent_of);
    free(out.node);
    free(out.name);
    free(out.sql.text.at);
    vf_gpkg_index_free(index);
    return ok;
}

void vf_gpkg_index_free(vf_gpkg_index *index) {
    CSLDestroy(index->statements);
    free(index->entries.at);
    *index = (vf_gpkg_index){0};
}

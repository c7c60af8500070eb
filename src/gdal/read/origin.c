#include "gdal/read/origin.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/common/path.h"

bool vf_driver_is(GDALDatasetH dataset, const char *name) {
    GDALDriverH driver = dataset ? GDALGetDatasetDriver(dataset) : NULL;
    return driver && EQUAL(GDALGetDriverShortName(driver), name);
}

void vf_origin_add_file(vf_origin *origin, const char *path) {
    vf_path file = vf_path_holder(path);
    if (CSLFindStringCaseSensitive(origin->files, file.text) < 0)
        origin->files = CSLAddString(origin->files, file.text);
}

static bool same_file(const char *a, const char *b) {
    return strcmp(a, b) == 0 || vf_file_is_same(a, b);
}

bool vf_origin_has_file(const vf_origin *origin, const char *path) {
    for (char **file = origin->files; file && *file; file++)
        if (same_file(*file, path))
            return true;
    return false;
}

static char *ask(GDALDatasetH dataset, const char *query) {
    if (!vf_driver_is(dataset, "PostgreSQL"))
        return NULL;
    OGRLayerH answer = GDALDatasetExecuteSQL(dataset, query, NULL, NULL);
    OGRFeatureH row = answer ? OGR_L_GetNextFeature(answer) : NULL;
    char *text = CPLStrdup(row ? OGR_F_GetFieldAsString(row, 0) : "");
    OGR_F_Destroy(row);
    if (answer)
        GDALDatasetReleaseResultSet(dataset, answer);
    return text;
}

char *vf_database_identity(GDALDatasetH dataset) {
    return ask(dataset, "SELECT extract(epoch FROM pg_postmaster_start_time())::text || '/' || "
                        "current_database()");
}

static char *table_named(GDALDatasetH dataset, const char *name) {
    char *schema = ask(dataset, "SELECT current_schema()::text");
    if (!schema)
        return NULL;
    char *table = CPLStrdup(strchr(name, '.') ? name : CPLSPrintf("%.99s.%.199s", schema, name));
    table[strcspn(table, "(")] = '\0'; /* TABLE(COLUMN) names one of several geometries */
    CPLFree(schema);
    return table;
}

char *vf_database_table(GDALDatasetH dataset, OGRLayerH layer) {
    return table_named(dataset, OGR_L_GetName(layer));
}

bool vf_database_begin_reading(GDALDatasetH dataset) {
    if (!vf_driver_is(dataset, "PostgreSQL"))
        return true;
    CPLErrorReset();
    if (GDALDatasetStartTransaction(dataset, FALSE) != OGRERR_NONE)
        return false;
    GDALDatasetExecuteSQL(dataset, "SET TRANSACTION READ ONLY", NULL, NULL);
    return CPLGetLastErrorType() < CE_Failure;
}

void vf_database_end_reading(GDALDatasetH dataset) {
    if (vf_driver_is(dataset, "PostgreSQL"))
        (void)GDALDatasetRollbackTransaction(dataset);
}

static bool is_word_character(char c) {
    return c == '_' || (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
}

bool vf_query_mentions(const char *query, const char *name) {
    const char *dot = strrchr(name, '.');
    const char *word = dot && dot[1] ? dot + 1 : name;
    size_t length = strlen(word);
    for (const char *at = query; *at; at++)
        if (EQUALN(at, word, length) && (at == query || !is_word_character(at[-1])) &&
            !is_word_character(at[length]))
            return true;
    return false;
}

static bool has_own_layer(const vf_origin *origin, const char *path, GDALDatasetH dataset,
                          const char *layer) {
    if (!origin->path)
        return false;
    char *identity = vf_database_identity(dataset), *table = table_named(dataset, layer);
    bool found;
    if (identity ? !origin->database || strcmp(identity, origin->database) != 0
                 : !same_file(origin->path, path))
        found = vf_origin_has_file(origin, path); /* through a VRT, which may read any layer */
    else if (origin->query)
        found = vf_query_mentions(origin->query, layer);
    else if (table && origin->table)
        found = EQUAL(table, origin->table);
    else
        found = origin->name && EQUAL(layer, origin->name);
    CPLFree(identity);
    CPLFree(table);
    return found;
}

bool vf_origin_has_layer(const vf_origin *origin, const char *path, GDALDatasetH dataset,
                         const char *layer) {
    return origin && (has_own_layer(origin, path, dataset, layer) ||
                      vf_origin_has_layer(origin->next, path, dataset, layer));
}

void vf_origin_free(vf_origin *origin) {
    CPLFree(origin->path);
    CPLFree(origin->name);
    CPLFree(origin->query);
    CPLFree(origin->database);
    CPLFree(origin->table);
    CSLDestroy(origin->files);
    *origin = (vf_origin){0};
}

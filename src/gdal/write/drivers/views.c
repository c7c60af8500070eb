#include "gdal/write/drivers/views.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/write/existing.h"

/* One column of the query's rows, to release with CSLDestroy. */
static char **column_of(GDALDatasetH dataset, const char *query, int column) {
    char **values = NULL;
    OGRLayerH rows = GDALDatasetExecuteSQL(dataset, query, NULL, NULL);
    for (OGRFeatureH row; rows && (row = OGR_L_GetNextFeature(rows)); OGR_F_Destroy(row))
        values = CSLAddString(values, OGR_F_GetFieldAsString(row, column));
    if (rows)
        GDALDatasetReleaseResultSet(dataset, rows);
    return values;
}

/* The table's name goes in as hex, which needs no quoting. `dropped` is what DROP ... CASCADE
 * takes; `changed` adds what reads from that. */
#define POSTGRES_DEPENDENTS                                                                        \
    "SELECT * FROM (WITH RECURSIVE "                                                               \
    "named AS (SELECT c.oid AS id, nspname || '.' || relname AS name "                             \
    "FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace), "                               \
    "target AS (SELECT id FROM named WHERE name = convert_from(decode('%s', 'hex'), 'UTF8')), "    \
    "link(base, dependent, falls) AS (SELECT refobjid, ev_class, true FROM pg_depend "             \
    "JOIN pg_rewrite r ON r.oid = objid AND classid = 'pg_rewrite'::regclass "                     \
    "AND refclassid = 'pg_class'::regclass "                                                       \
    "UNION SELECT inhparent, inhrelid, true FROM pg_inherits "                                     \
    "UNION SELECT inhrelid, inhparent, false FROM pg_inherits), "                                  \
    "dropped(id) AS (SELECT id FROM target "                                                       \
    "UNION SELECT dependent FROM link JOIN dropped ON base = id WHERE falls), "                    \
    "changed(id) AS (SELECT id FROM dropped "                                                      \
    "UNION SELECT dependent FROM link JOIN changed ON base = id "                                  \
    "WHERE (base, dependent) NOT IN (SELECT inhparent, inhrelid FROM pg_inherits)) "               \
    "SELECT name FROM %s JOIN named USING (id) WHERE id NOT IN (SELECT id FROM target)) found "    \
    "ORDER BY name"

static char **postgres_dependents(vf_run *run, GDALDatasetH dataset, OGRLayerH layer,
                                  const char *which) {
    char *table = vf_database_table(dataset, layer);
    char *hex = CPLBinaryToHex((int)strlen(table), (const GByte *)table);
    char *query = vf_text_format(run, POSTGRES_DEPENDENTS, hex, which);
    char **names = query ? column_of(dataset, query, 0) : NULL;
    free(query);
    CPLFree(hex);
    CPLFree(table);
    return names;
}

/* SQLite keeps only a view's text, so a view depends on every table that it mentions. */
static char **sqlite_dependents(GDALDatasetH dataset, OGRLayerH layer) {
    static const char query[] =
        "SELECT name || '', sql || '' FROM sqlite_master WHERE type = 'view' ORDER BY name";
    char **views = column_of(dataset, query, 0), **texts = column_of(dataset, query, 1);
    char **found = CSLAddString(NULL, OGR_L_GetName(layer));
    for (int i = 0; found[i]; i++)
        for (int v = 0; views && texts && views[v] && texts[v]; v++)
            if (vf_query_mentions(texts[v], found[i]) && CSLFindString(found, views[v]) < 0)
                found = CSLAddString(found, views[v]);
    char **names = CSLDuplicate(found + 1);
    CSLDestroy(found);
    CSLDestroy(views);
    CSLDestroy(texts);
    return names;
}

static char **dependents(vf_destination *destination, GDALDatasetH dataset, OGRLayerH layer,
                         const char *which) {
    if (vf_driver_is(dataset, "PostgreSQL"))
        return postgres_dependents(destination->run, dataset, layer, which);
    return destination->format.traits & VF_FORMAT_SQLITE ? sqlite_dependents(dataset, layer) : NULL;
}

bool vf_views_spare_sources(vf_destination *destination, GDALDatasetH dataset, OGRLayerH layer) {
    vf_destination_clear_errors();
    char **names = dependents(destination, dataset, layer, "changed");
    bool ok = vf_destination_check(destination, true);
    for (char **name = names; ok && name && *name; name++)
        if (vf_existing_is_input(destination, dataset, *name))
            ok = vf_destination_fail(destination,
                                     "'%s' is the source, and depends on the layer '%s'; name "
                                     "the new layer with -nln NAME",
                                     *name, OGR_L_GetName(layer));
    CSLDestroy(names);
    return ok && !vf_failed(destination->run);
}

void vf_views_announce(vf_destination *destination, OGRLayerH layer) {
    char **names = dependents(destination, destination->handle, layer, "dropped");
    vf_names listed = {0};
    for (char **name = names; name && *name; name++)
        vf_names_add(&listed, *name);
    if (listed.count > 0)
        vf_notice(destination->run, "replacing '%s' %s what depends on it: %s",
                  OGR_L_GetName(layer),
                  vf_driver_is(destination->handle, "PostgreSQL") ? "also drops" : "may break",
                  vf_names_finish(&listed));
    CSLDestroy(names);
}

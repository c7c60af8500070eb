#include "gdal/read/related.h"

#include <cpl_string.h>

#include "core/base/fid_index.h"

typedef struct joiner {
    vf_run *run;
    vf_table table; /* the related one's fields, then the sites' own */
    int related_count;
    VF_LIST(int64_t) ids; /* of the table's first rows, which are the related one's */
} joiner;

static OGRLayerH find_table(vf_dataset *dataset, const vf_points *sites) {
    const char *stored = CSLFetchNameValue(sites->stored, VF_RELATED_ITEM);
    /* Sites with extras have fields of their own, the first of which is one of these two. */
    bool has_attributes = vf_table_field_count(&sites->table) > 0 &&
                          OGR_FD_GetFieldIndex(sites->table.fields, "point_fid") != 0 &&
                          OGR_FD_GetFieldIndex(sites->table.fields, "role") != 0;
    if (!dataset->handle || (!stored && (sites->stored || has_attributes)))
        return NULL;
    char name[512];
    (void)snprintf(name, sizeof name, "%s%s", stored ? stored : sites->origin.name,
                   stored ? "" : VF_RELATED_ENDING);
    CPLPushErrorHandler(CPLQuietErrorHandler);
    OGRLayerH layer = GDALDatasetGetLayerByName(dataset->handle, name);
    CPLPopErrorHandler();
    if (layer && OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), "src_fid") >= 0)
        return layer;
    if (stored)
        vf_notice(dataset->run, "'%s' lacks the related table '%s', so the sites have only ids",
                  dataset->shown.text, name);
    return NULL;
}

/* The sites' own point_fid and role keep their names, as they do beside copied attributes. */
static void yield_name(OGRFeatureDefnH fields, const vf_table *own, const char *name) {
    int field = OGR_FD_GetFieldIndex(fields, name);
    if (field < 0 || OGR_FD_GetFieldIndex(own->fields, name) < 0)
        return;
    char other[32];
    int number = 0;
    do
        (void)snprintf(other, sizeof other, "%s_%d", name, ++number);
    while (OGR_FD_GetFieldIndex(fields, other) >= 0 ||
           OGR_FD_GetFieldIndex(own->fields, other) >= 0);
    OGR_Fld_SetName(OGR_FD_GetFieldDefn(fields, field), other);
}

static bool read_table(joiner *job, OGRLayerH layer, const vf_table *own) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(layer);
    int id_field = OGR_FD_GetFieldIndex(fields, "src_fid");
    job->related_count = OGR_FD_GetFieldCount(fields) - 1;
    int *picked = VF_NEW(job->run, int, job->related_count + 1);
    for (int i = 0; picked && i < job->related_count; i++)
        picked[i] = i + (i >= id_field);
    bool ok = picked && vf_table_init(job->run, &job->table, fields, picked, job->related_count);
    if (ok) {
        yield_name(job->table.fields, own, "point_fid");
        yield_name(job->table.fields, own, "role");
    }
    for (int i = 0; ok && i < vf_table_field_count(own); i++)
        OGR_FD_AddFieldDefn(job->table.fields, OGR_FD_GetFieldDefn(own->fields, i));
    CPLErrorReset();
    OGR_L_ResetReading(layer);
    for (OGRFeatureH feature; ok && (feature = OGR_L_GetNextFeature(layer));) {
        OGRFeatureH row = vf_table_add_empty(job->run, &job->table);
        if (row)
            vf_row_copy(row, 0, feature, picked, job->related_count);
        ok = row && VF_PUSH(job->run, job->ids, OGR_F_GetFieldAsInteger64(feature, id_field)) &&
             vf_poll(job->run);
        OGR_F_Destroy(feature);
    }
    free(picked);
    return ok &&
           (CPLGetLastErrorType() < CE_Failure ||
            vf_fail(job->run, VOROFIT_ERROR_INPUT, "reading the related table '%s' failed: %s",
                    OGR_L_GetName(layer), vf_gdal_reason("it is damaged")));
}

static bool is_blank(OGRFeatureH row) {
    for (int i = 0; i < OGR_F_GetFieldCount(row); i++)
        if (OGR_F_IsFieldSetAndNotNull(row, i))
            return false;
    return true;
}

/* A new row for the related row `index`, or none, with a site's own values. */
static int32_t add_joined(joiner *job, int32_t index, OGRFeatureH own) {
    OGRFeatureH row = vf_table_add_empty(job->run, &job->table);
    if (row && index >= 0)
        vf_row_copy(row, 0, job->table.rows.at[index], NULL, job->related_count);
    if (row && own)
        vf_row_copy(row, job->related_count, own, NULL, OGR_F_GetFieldCount(own));
    return (int32_t)job->table.rows.count - 1;
}

static bool point_at_rows(joiner *job, OGRLayerH layer, vf_points *sites) {
    vf_fid_index index;
    if (!vf_fid_index_build(job->run, job->ids.at, job->ids.count, &index))
        return false;
    if (vf_fid_index_repeat(&index))
        vf_record_failure(job->run, VOROFIT_ERROR_INPUT,
                          "the related table '%s' has several rows with the src_fid %lld; keep one",
                          OGR_L_GetName(layer), (long long)*vf_fid_index_repeat(&index));
    int32_t outside = add_joined(job, -1, NULL), last_found = -1, last_own = -1, last_row = -1;
    size_t unmatched = 0;
    for (size_t i = 0; i < sites->count && !vf_failed(job->run); i++) {
        bool has_id = sites->src_fid[i] != VF_NULL_ID;
        int32_t found = has_id ? vf_fid_index_find(&index, sites->src_fid[i], -1) : -1;
        unmatched += has_id && found < 0;
        if (found != last_found || sites->row[i] != last_own) {
            OGRFeatureH own = sites->table.rows.at[sites->row[i]];
            last_row = !is_blank(own) ? add_joined(job, found, own) : found < 0 ? outside : found;
        }
        last_found = found;
        last_own = sites->row[i];
        sites->row[i] = last_row;
    }
    if (unmatched)
        vf_notice(job->run, "the related table '%s' has no row for %zu sites, which get nulls",
                  OGR_L_GetName(layer), unmatched);
    vf_fid_index_free(&index);
    return !vf_failed(job->run);
}

bool vf_related_join(vf_dataset *dataset, vf_points *sites) {
    OGRLayerH layer = find_table(dataset, sites);
    if (!layer)
        return true;
    joiner job = {.run = dataset->run};
    bool ok = read_table(&job, layer, &sites->table) && point_at_rows(&job, layer, sites) &&
              vf_table_keep_domains(job.run, &job.table, dataset->handle);
    vf_table_free(&sites->table);
    sites->table = job.table;
    free(job.ids.at);
    return ok;
}

#include "gdal/jobs/cells/cell_groups.h"

#include <string.h>

/* A site under its value of the field. */
typedef struct member {
    bool is_null;
    int64_t id; /* the value of src_fid or cell_id, or for a null its src_fid; else 0 */
    char *text; /* the value of any other field */
    size_t site;
} member;

typedef VF_LIST(member) members;

static int compare_values(const member *a, const member *b) {
    if (a->is_null != b->is_null)
        return a->is_null - b->is_null;
    return a->text ? strcmp(a->text, b->text) : (a->id > b->id) - (a->id < b->id);
}

static int compare_members(const void *first, const void *second) {
    const member *a = first, *b = second;
    int order = compare_values(a, b);
    return order ? order : (a->site > b->site) - (a->site < b->site);
}

/* NULL for a null, which in a text format is empty. It lasts until the row's next text is asked
 * for. */
static const char *value_of(const vf_points *points, size_t site, int field) {
    OGRFeatureH row = points->table.rows.at[points->row[site]];
    if (!OGR_F_IsFieldSetAndNotNull(row, field))
        return NULL;
    const char *text = OGR_F_GetFieldAsString(row, field);
    return *text || !points->table.untyped ? text : NULL;
}

static bool list_members(vf_run *run, const vf_points *points, const char *name, members *list) {
    const int64_t *ids = EQUAL(name, "src_fid")   ? vf_points_labels(points)
                         : EQUAL(name, "cell_id") ? points->cell_id
                                                  : NULL;
    int field = OGR_FD_GetFieldIndex(points->table.fields, name);
    if (!ids && field < 0) {
        vf_names names = vf_field_names(points->table.fields);
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "'%s' has no field '%.100s' to merge the cells by%s; its attributes are: %s",
                       vf_show(points->origin.path).text, name,
                       EQUAL(name, "point_fid") ? ", which a fit with --keep-points has"
                       : EQUAL(name, "src_fid") ? ", so leave out --dissolve"
                                                : "",
                       vf_names_finish(&names));
    }
    if (!VF_RESERVE(run, *list, points->count))
        return false;
    for (size_t site = 0; site < points->count && vf_poll_at(run, site); site++) {
        const char *text = ids ? NULL : value_of(points, site, field);
        bool is_null = ids ? ids[site] == VF_NULL_ID : !text;
        const int64_t *key = is_null ? vf_points_labels(points) : ids;
        if (!key || key[site] != VF_NULL_ID)
            list->at[list->count++] = (member){is_null, key ? key[site] : 0,
                                               text ? vf_text_format(run, "%s", text) : NULL, site};
    }
    return !vf_failed(run);
}

static bool have_same_value(const vf_points *points, size_t a, size_t b, int field) {
    if (points->row[a] == points->row[b])
        return true;
    const char *one = value_of(points, a, field), *other = value_of(points, b, field);
    return one && other ? strcmp(one, other) == 0 : one == other;
}

/* A group's number is its first site. Without `ids`, it asks about a field of the table. */
static bool varies(const vf_points *points, const int64_t *groups, const int64_t *ids, int field) {
    for (size_t site = 0; site < points->count; site++) {
        size_t first = groups[site] == VF_NULL_ID ? site : (size_t)groups[site];
        if (ids ? ids[site] != ids[first] : !have_same_value(points, site, first, field))
            return true;
    }
    return false;
}

static bool drop_varying_attributes(vf_run *run, const int64_t *groups, vf_points *points) {
    vf_table *all = &points->table;
    int count = 0, *picked = VF_NEW(run, int, vf_table_field_count(all));
    for (int field = 0; picked && field < vf_table_field_count(all) && vf_poll(run); field++)
        if (!varies(points, groups, NULL, field))
            picked[count++] = field;
    bool ok = !vf_failed(run) && vf_table_narrow(run, all, picked, count);
    free(picked);
    return ok;
}

/* A merged cell has no one cell_id either, unless that is what it is merged by. */
static void drop_varying_ids(const int64_t *groups, bool is_by_face, vf_site_layer *sites) {
    vf_points *points = &sites->points;
    if (points->src_fid && varies(points, groups, points->src_fid, 0)) {
        free(points->src_fid);
        points->src_fid = NULL;
    }
    sites->id_count = 0;
    if (points->src_fid)
        sites->ids[sites->id_count++] = (vf_field){"src_fid", OFTInteger64};
    if (points->cell_id && is_by_face)
        sites->ids[sites->id_count++] = (vf_field){"cell_id", OFTInteger64};
}

int64_t *vf_cell_groups_by(vf_run *run, const char *field, vf_site_layer *sites) {
    vf_points *points = &sites->points;
    members list = {0};
    int64_t *groups = VF_NEW(run, int64_t, points->count);
    bool ok = groups && list_members(run, points, field, &list);
    if (ok) {
        if (list.count > 1)
            qsort(list.at, list.count, sizeof *list.at, compare_members);
        for (size_t site = 0; site < points->count; site++)
            groups[site] = VF_NULL_ID;
        for (size_t i = 0, first = 0; i < list.count; i++) {
            first = compare_values(&list.at[first], &list.at[i]) == 0 ? first : i;
            groups[list.at[i].site] = (int64_t)list.at[first].site;
        }
        drop_varying_ids(groups, EQUAL(field, "cell_id"), sites);
        ok = drop_varying_attributes(run, groups, points);
    }
    for (size_t i = 0; i < list.count; i++)
        free(list.at[i].text);
    free(list.at);
    if (ok)
        return groups;
    free(groups);
    return NULL;
}

#include "gdal/common/table.h"

#include <math.h>
#include <string.h>

#include "gdal/common/domain.h"

vf_names vf_field_names(OGRFeatureDefnH fields) {
    vf_names names = {0};
    for (int i = 0; fields && i < OGR_FD_GetFieldCount(fields); i++)
        vf_names_add(&names, OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(fields, i)));
    return names;
}

/* A field without its constraints: many sites share a value, and outside ones have none. */
static void add_field(OGRFeatureDefnH fields, OGRFieldDefnH source) {
    OGRFieldDefnH field = OGR_Fld_Create(OGR_Fld_GetNameRef(source), OGR_Fld_GetType(source));
    OGR_Fld_SetSubType(field, OGR_Fld_GetSubType(source));
    OGR_Fld_SetWidth(field, OGR_Fld_GetWidth(source));
    OGR_Fld_SetPrecision(field, OGR_Fld_GetPrecision(source));
    OGR_Fld_SetAlternativeName(field, OGR_Fld_GetAlternativeNameRef(source));
    OGR_Fld_SetDomainName(field, OGR_Fld_GetDomainName(source));
    OGR_FD_AddFieldDefn(fields, field);
    OGR_Fld_Destroy(field);
}

bool vf_table_init(vf_run *run, vf_table *table, OGRFeatureDefnH source, const int *picked,
                   int count) {
    table->fields = OGR_FD_Create("attributes");
    if (!table->fields)
        return vf_fail(run, VOROFIT_ERROR_MEMORY, "out of memory");
    OGR_FD_Reference(table->fields);
    OGR_FD_SetGeomType(table->fields, wkbNone);
    for (int i = 0; i < count; i++)
        add_field(table->fields, OGR_FD_GetFieldDefn(source, picked[i]));
    return true;
}

static const char *domain_name(const vf_table *table, int field) {
    return OGR_Fld_GetDomainName(OGR_FD_GetFieldDefn(table->fields, field));
}

OGRFieldDomainH vf_table_domain(const vf_table *table, int field) {
    for (size_t i = 0; i < table->domains.count; i++)
        if (strcmp(OGR_FldDomain_GetName(table->domains.at[i]), domain_name(table, field)) == 0)
            return table->domains.at[i];
    return NULL;
}

bool vf_table_keep_domains(vf_run *run, vf_table *table, GDALDatasetH dataset) {
    for (int i = 0; dataset && i < vf_table_field_count(table); i++) {
        if (!*domain_name(table, i) || vf_table_domain(table, i))
            continue;
        if (!VF_RESERVE(run, table->domains, table->domains.count + 1))
            return false;
        OGRFieldDomainH domain = GDALDatasetGetFieldDomain(dataset, domain_name(table, i));
        OGRFieldDomainH copy = domain ? vf_domain_copy(domain) : NULL;
        if (copy)
            table->domains.at[table->domains.count++] = copy;
    }
    return true;
}

OGRFeatureH vf_table_add_empty(vf_run *run, vf_table *table) {
    if (!VF_RESERVE(run, table->rows, table->rows.count + 1))
        return NULL;
    OGRFeatureH row = OGR_F_Create(table->fields);
    if (row)
        table->rows.at[table->rows.count++] = row;
    else
        vf_record_failure(run, VOROFIT_ERROR_MEMORY,
                          "out of memory; keep fewer fields with -select");
    return row;
}

void vf_row_copy(OGRFeatureH row, int start, OGRFeatureH feature, const int *picked, int count) {
    for (int i = 0; i < count; i++) {
        int field = picked ? picked[i] : i;
        if (OGR_F_IsFieldSetAndNotNull(feature, field))
            OGR_F_SetFieldRaw(row, start + i, OGR_F_GetRawFieldRef(feature, field));
    }
}

bool vf_table_add(vf_run *run, vf_table *table, OGRFeatureH feature, const int *picked) {
    OGRFeatureH row = vf_table_add_empty(run, table);
    if (!row)
        return false;
    OGR_F_SetFID(row, OGR_F_GetFID(feature));
    vf_row_copy(row, 0, feature, picked, vf_table_field_count(table));
    return true;
}

bool vf_table_narrow(vf_run *run, vf_table *table, const int *picked, int count) {
    vf_table wide = {table->fields, .rows = table->rows};
    memset(&table->rows, 0, sizeof table->rows);
    bool ok = vf_table_init(run, table, wide.fields, picked, count);
    for (size_t row = 0; ok && row < wide.rows.count; row++)
        ok = vf_table_add(run, table, wide.rows.at[row], picked);
    vf_table_free(&wide);
    return ok;
}

bool vf_table_append(vf_run *run, vf_table *table, const vf_table *more) {
    const vf_table *parts[] = {table, more};
    vf_table all = {.untyped = table->untyped || more->untyped};
    bool ok = vf_table_init(run, &all, NULL, NULL, 0);
    for (int k = 0; ok && k < 2; k++) {
        for (int i = 0; i < vf_table_field_count(parts[k]); i++) {
            OGRFieldDefnH field = OGR_FD_GetFieldDefn(parts[k]->fields, i);
            int known = OGR_FD_GetFieldIndex(all.fields, OGR_Fld_GetNameRef(field));
            OGRFieldDefnH joined = known < 0 ? NULL : OGR_FD_GetFieldDefn(all.fields, known);
            if (!joined)
                add_field(all.fields, field);
            else if (OGR_Fld_GetType(joined) != OGR_Fld_GetType(field))
                OGR_Fld_Set(joined, OGR_Fld_GetNameRef(field), OFTString, 0, 0, OJUndefined);
        }
    }
    for (int k = 0; k < 2; k++)
        for (size_t r = 0; ok && r < parts[k]->rows.count; r++)
            if ((ok = vf_table_add_empty(run, &all)))
                OGR_F_SetFrom(all.rows.at[all.rows.count - 1], parts[k]->rows.at[r], TRUE);
    vf_table_free(table);
    *table = all;
    return ok;
}

bool vf_table_row_matches(const vf_table *table, size_t row, OGRFeatureH feature,
                          const int *picked) {
    OGRFeatureH known = table->rows.at[row];
    for (int i = 0, count = vf_table_field_count(table); i < count; i++) {
        bool present = OGR_F_IsFieldSetAndNotNull(known, i);
        if (present != (bool)OGR_F_IsFieldSetAndNotNull(feature, picked[i]))
            return false;
        if (!present)
            continue;
        OGRFieldType type = OGR_Fld_GetType(OGR_FD_GetFieldDefn(table->fields, i));
        if (type == OFTReal
                ? OGR_F_GetFieldAsDouble(known, i) != OGR_F_GetFieldAsDouble(feature, picked[i])
                : strcmp(OGR_F_GetFieldAsString(known, i),
                         OGR_F_GetFieldAsString(feature, picked[i])) != 0)
            return false;
    }
    return true;
}

void vf_table_clear(vf_table *table) {
    for (size_t i = 0; i < table->rows.count; i++)
        OGR_F_Destroy(table->rows.at[i]);
    table->rows.count = 0;
}

void vf_table_free(vf_table *table) {
    vf_table_clear(table);
    free((void *)table->rows.at);
    for (size_t i = 0; i < table->domains.count; i++)
        OGR_FldDomain_Destroy(table->domains.at[i]);
    free((void *)table->domains.at);
    if (table->fields)
        OGR_FD_Release(table->fields);
    *table = (vf_table){0};
}

bool vf_table_number(const vf_table *table, size_t row, int field, double *number) {
    OGRFeatureH feature = table->rows.at[row];
    OGRFieldType type = OGR_Fld_GetType(OGR_FD_GetFieldDefn(table->fields, field));
    *number = NAN;
    if (!OGR_F_IsFieldSetAndNotNull(feature, field))
        return true;
    if (type == OFTReal || type == OFTInteger || type == OFTInteger64) {
        *number = OGR_F_GetFieldAsDouble(feature, field);
        return true;
    }
    const char *text = OGR_F_GetFieldAsString(feature, field);
    text += strspn(text, " ");
    return !*text || vf_number_read(text, table->marks, NULL, number);
}

#include "gdal/write/geocoder.h"

#include <cpl_string.h>
#include <string.h>

#include "core/base/fid_index.h"
#include "gdal/formats/csv_layout.h"
#include "gdal/write/drivers/csv.h"

/* ---- The map ---- */

static int find_column(vf_schema schema, const char *name) {
    const vf_schema_field *columns = vf_schema_fields(schema);
    for (int i = 0; columns[i].name; i++)
        if (columns[i].fallback &&
            (EQUAL(name, columns[i].name) || (columns[i].alias && EQUAL(name, columns[i].alias))))
            return i;
    return -1;
}

static bool unknown_column(vf_run *run, vf_schema schema, const char *pair) {
    vf_names names = {0};
    for (const vf_schema_field *each = vf_schema_fields(schema); each->name; each++)
        if (each->fallback)
            vf_names_add(&names, each->name);
    return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                   "--map: '%.100s' is not COLUMN=FIELD with one of these columns: %s", pair,
                   vf_names_finish(&names));
}

static int town_field(const vf_map *map, const char *name) {
    return map->towns && name ? OGR_FD_GetFieldIndex(map->towns->table.fields, name)
                              : VF_MAP_NOTHING;
}

static void refuse_field(vf_run *run, const vf_map *map, const char *name, OGRFeatureDefnH fields) {
    vf_names names = vf_field_names(fields), town_names = {0};
    if (map->towns)
        town_names = vf_field_names(map->towns->table.fields);
    vf_record_failure(run, VOROFIT_ERROR_ARGUMENT,
                      "--map: the source has no field '%.100s'; its fields are: %s%s%s", name,
                      vf_names_finish(&names), town_names.count ? "; the kept points' are: " : "",
                      vf_names_finish(&town_names));
}

static bool map_pair(vf_run *run, const char *pair, OGRFeatureDefnH fields, vf_map *map) {
    char **sides = CSLTokenizeString2(pair, "=", CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
    int index = CSLCount(sides) == 2 ? find_column(map->schema, sides[0]) : -1;
    int field = index >= 0 ? OGR_FD_GetFieldIndex(fields, sides[1]) : -1;
    int of_town = index >= 0 ? town_field(map, sides[1]) : VF_MAP_NOTHING;
    if (index < 0) {
        unknown_column(run, map->schema, pair);
    } else if (field >= 0 || EQUAL(sides[1], "src_fid")) {
        map->source[index] = field >= 0 ? field : VF_MAP_SRC_FID;
        map->fills_gaps[index] = of_town < 0 && index != find_column(map->schema, "name");
        if (of_town >= 0)
            map->town_source[index] = of_town;
    } else if (of_town >= 0) {
        map->town_source[index] = of_town;
    } else {
        refuse_field(run, map, sides[1], fields);
    }
    CSLDestroy(sides);
    return !vf_failed(run);
}

/* Clients key their tables by geonameid, so a list of them is used only if they are distinct. They
 * hold it in 32 bits, and the upper half of that is left for the other places. */
static bool are_good_ids(const vf_fid_index *index) {
    return index->count > 0 && index->entries[0].fid > 0 &&
           index->entries[index->count - 1].fid < INT32_MAX / 2 && !vf_fid_index_repeat(index);
}

static bool choose_ids(vf_run *run, vf_map *map) {
    int field = town_field(map, "geonameid");
    if (field < 0)
        return true;
    int64_t *ids = VF_NEW(run, int64_t, map->towns->count);
    for (size_t p = 0; ids && p < map->towns->count; p++)
        ids[p] = OGR_F_GetFieldAsInteger64(map->towns->table.rows.at[p], field);
    vf_fid_index index = {0};
    bool ok = ids && vf_fid_index_build(run, ids, map->towns->count, &index);
    map->town_id = ok && are_good_ids(&index) ? ids : NULL;
    if (ok && !map->town_id && map->schema == VF_SCHEMA_GEONAMES)
        vf_notice(run,
                  "the towns' values of geonameid are not distinct numbers from 1 to a billion, "
                  "so the places are numbered afresh");
    vf_fid_index_free(&index);
    if (!map->town_id)
        free(ids);
    return ok;
}

static int64_t last_id(const vf_fid_index *index) {
    return index->count > 0 ? index->entries[index->count - 1].fid : 0;
}

/* A town has its own, and a place that stays has its old one unless a town has taken that. The rest
 * are numbered after all of those, so that none gets the number of a place that has gone. */
bool vf_map_sites(vf_run *run, const vorofit_result *result, vf_map *map) {
    const int64_t *old_site = result->reuse.old_site;
    vf_fid_index towns = {0}, old = {0};
    map->site_town = result->site_point;
    map->site_id = VF_NEW(run, int64_t, result->fit.sites.count);
    bool ok = map->site_id &&
              (!map->town_id || vf_fid_index_build(run, map->town_id, map->towns->count, &towns)) &&
              (!old_site || vf_fid_index_build(run, map->old->fid, map->old->count, &old));
    bool has_old_ids = ok && old.count > 0 && old.entries[0].fid > 0 &&
                       last_id(&old) < INT32_MAX - (int64_t)result->fit.sites.count &&
                       !vf_fid_index_repeat(&old);
    int64_t last = has_old_ids && last_id(&old) > last_id(&towns) ? last_id(&old) : last_id(&towns);
    for (size_t site = 0; ok && site < result->fit.sites.count; site++) {
        int64_t before = has_old_ids && old_site[site] >= 0 ? map->old->fid[old_site[site]] : 0;
        if (map->town_id && result->site_role[site] == VOROFIT_ROLE_KEPT)
            map->site_id[site] = map->town_id[map->site_town[site]];
        else if (before > 0 && (towns.count == 0 || vf_fid_index_find(&towns, before, -1) < 0))
            map->site_id[site] = before;
        else
            map->site_id[site] = has_old_ids ? ++last : last + (int64_t)site + 1;
    }
    vf_fid_index_free(&towns);
    vf_fid_index_free(&old);
    return ok;
}

void vf_map_free(vf_map *map) {
    free(map->town_id);
    free(map->site_id);
}

static void choose_names(vf_run *run, vf_map *map) {
    const vf_schema_field *columns = vf_schema_fields(map->schema);
    int name = find_column(map->schema, "name");
    if (map->source[name] == VF_MAP_NOTHING) {
        vf_notice(run, "%sthe column name gets src_fid; choose a field with --map name=FIELD",
                  map->town_source[name] >= 0 ? "in a polygon that has no town, " : "");
        map->source[name] = VF_MAP_SRC_FID;
    } else if (map->towns && map->town_source[name] < 0) {
        vf_notice(run, "the kept points have no field name, so the places are named after their "
                       "polygons; choose a field with --map name=FIELD");
    }
    for (int i = 0; columns[i].name; i++) {
        if (columns[i].role == VF_ROLE_ASCII && map->source[i] == VF_MAP_NOTHING)
            map->source[i] = map->source[name];
        if (columns[i].role == VF_ROLE_ASCII && map->town_source[i] == VF_MAP_NOTHING)
            map->town_source[i] = map->town_source[name];
    }
}

bool vf_map_parse(vf_run *run, vf_schema schema, const char *text, OGRFeatureDefnH fields,
                  const vf_points *towns, vf_map *map) {
    const vf_schema_field *columns = vf_schema_fields(schema);
    *map = (vf_map){.schema = schema, .towns = towns};
    for (int i = 0; columns[i].name; i++) {
        map->source[i] = map->town_source[i] = VF_MAP_NOTHING;
        if (!columns[i].fallback)
            continue;
        map->source[i] = OGR_FD_GetFieldIndex(fields, columns[i].name);
        int own = town_field(map, columns[i].name);
        map->town_source[i] = own >= 0 ? own : town_field(map, columns[i].alias);
    }
    char **pairs = CSLTokenizeString2(text ? text : "", ",", 0);
    for (char **pair = pairs; pair && *pair && map_pair(run, *pair, fields, map);)
        pair++;
    CSLDestroy(pairs);
    if (vf_failed(run))
        return false;
    choose_names(run, map);
    map->fills_gaps[find_column(schema, "cc")] = true;
    return choose_ids(run, map);
}

vf_field_pair vf_map_countries(const vf_map *map) {
    int cc = find_column(map->schema, "cc");
    return map->towns ? (vf_field_pair){map->town_source[cc], map->source[cc]}
                      : (vf_field_pair){VF_MAP_NOTHING, VF_MAP_NOTHING};
}

/* ---- Cells ---- */

/* The bytes of the character at `text` if some reader takes it for the end of a cell or row. */
static size_t break_length(const unsigned char *text) {
    if (text[0] < ' ' || text[0] == 0x7F)
        return 1;
    if (text[0] == 0xC2 && text[1] == 0x85)
        return 2;
    return text[0] == 0xE2 && text[1] == 0x80 && (text[2] == 0xA8 || text[2] == 0xA9) ? 3 : 0;
}

static void remove_breaks(char *text) {
    char *to = text;
    while (*text) {
        size_t skip = break_length((const unsigned char *)text);
        *to++ = skip ? ' ' : *text;
        text += skip ? skip : 1;
    }
    *to = '\0';
}

/* Latin letters lose their accents, and other scripts become question marks. */
static void reduce_to_ascii(char *text) {
    static const char from_c0[] =
        "AAAAAAACEEEEIIIIDNOOOOOxOUUUUYTsaaaaaaaceeeeiiiidnooooo/ouuuuyty"
        "AaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGgGgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlL"
        "lLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";
    char *to = text;
    while (*text) {
        unsigned char lead = (unsigned char)*text++;
        bool latin = lead >= 0xC3 && lead <= 0xC5 && (*text & 0xC0) == 0x80;
        char plain = latin ? from_c0[(lead - 0xC3) * 64 + (*text & 0x3F)] : '?';
        while (lead >= 0x80 && (*text & 0xC0) == 0x80)
            text++;
        *to++ = lead < 0x80 ? (char)lead : plain;
    }
    *to = '\0';
}

/* A list of names has commas between them, as GeoNames' alternate names have. */
static char *field_text(vf_run *run, OGRFeatureH row, int field) {
    if (OGR_Fld_GetType(OGR_F_GetFieldDefnRef(row, field)) != OFTStringList)
        return vf_text_format(run, "%s", OGR_F_GetFieldAsString(row, field));
    CSLConstList items = OGR_F_GetFieldAsStringList(row, field);
    char *text = vf_text_format(run, "%s", items && *items ? *items++ : "");
    for (; text && items && *items; items++) {
        char *longer = vf_text_format(run, "%s,%s", text, *items);
        free(text);
        text = longer;
    }
    return text;
}

/* The polygons or the towns, with the field that each column takes from them. */
typedef struct rows {
    const vf_table *table;
    const int64_t *ids;
    size_t count;
    const int *source;
} rows;

static rows polygon_rows(const vf_map *map, const vf_input *input) {
    return (rows){&input->table, input->shapes.ids, input->shapes.feature_count, map->source};
}

static rows town_rows(const vf_map *map) {
    return (rows){&map->towns->table, map->towns->fid, map->towns->count, map->town_source};
}

static char *source_text(vf_run *run, const vf_map *map, int index, rows from, int32_t feature) {
    const vf_schema_field *own = &vf_schema_fields(map->schema)[index];
    int source = feature < 0 ? VF_MAP_NOTHING : from.source[index];
    if (source == VF_MAP_SRC_FID)
        return vf_text_format(run, "%lld", (long long)from.ids[feature]);
    OGRFeatureH row = source >= 0 ? from.table->rows.at[feature] : NULL;
    bool has_value = row && OGR_F_IsFieldSetAndNotNull(row, source);
    char *text =
        has_value ? field_text(run, row, source) : vf_text_format(run, "%s", own->fallback);
    if (text)
        remove_breaks(text);
    if (text && own->role == VF_ROLE_ASCII)
        reduce_to_ascii(text);
    return text;
}

/* The text of a mapped column for a feature, or for the outside; to release with free(). */
static char *mapped_text(vf_run *run, const vf_map *map, int index, rows from, int32_t feature,
                         bool *is_lost) {
    char *text = source_text(run, map, index, from, feature);
    char *taken =
        text ? vf_schema_conform(run, &vf_schema_fields(map->schema)[index], text, is_lost) : NULL;
    free(text);
    return taken;
}

static void announce_losses_in(vf_run *run, const vf_map *map, int index, rows from) {
    static const char *const forms[] = {[VF_FORM_COUNTRY] = "two letters",
                                        [VF_FORM_INTEGER] = "a number",
                                        [VF_FORM_DATE] = "a date, year first"};
    const vf_schema_field *column = &vf_schema_fields(map->schema)[index];
    size_t count = 0, first = 0;
    for (size_t f = from.count; f-- > 0;) {
        bool is_lost = false;
        free(mapped_text(run, map, index, from, (int32_t)f, &is_lost));
        count += is_lost;
        first = is_lost ? f : first;
    }
    char *example = count ? source_text(run, map, index, from, (int32_t)first) : NULL;
    if (example)
        vf_notice(run, "geocoders take %s in the column %s, so %zu value%s %s; FID %lld has '%s'",
                  column->longest ? CPLSPrintf("%d characters", column->longest)
                                  : forms[column->form],
                  column->name, count, count == 1 ? " is" : "s are",
                  column->longest     ? "cut"
                  : *column->fallback ? CPLSPrintf("written as %s", column->fallback)
                                      : "left empty",
                  (long long)from.ids[first], strlen(example) > 60 ? "..." : example);
    free(example);
}

void vf_map_announce_losses(vf_run *run, const vf_map *map, const vf_input *input) {
    for (int i = 0; vf_schema_column(map->schema, i); i++) {
        if (map->source[i] != VF_MAP_NOTHING)
            announce_losses_in(run, map, i, polygon_rows(map, input));
        if (map->town_source[i] != VF_MAP_NOTHING)
            announce_losses_in(run, map, i, town_rows(map));
    }
}

static bool is_from_town(const vf_map *map, int index, int32_t town) {
    int field = map->town_source[index];
    if (town < 0 || field == VF_MAP_NOTHING)
        return false;
    const char *own = OGR_F_GetFieldAsString(map->towns->table.rows.at[town], field);
    return !map->fills_gaps[index] || own[strspn(own, " \t")];
}

char *vf_map_cell(vf_run *run, const vf_map *map, int index, const vf_input *input, int32_t polygon,
                  int32_t town) {
    bool is_lost;
    if (is_from_town(map, index, town))
        return mapped_text(run, map, index, town_rows(map), town, &is_lost);
    return mapped_text(run, map, index, polygon_rows(map, input), polygon, &is_lost);
}

static char *cell_text(vf_run *run, const vf_map *map, int index, const vf_input *input,
                       const vf_sites *sites, size_t site) {
    vf_schema_role kind = vf_schema_fields(map->schema)[index].role;
    int32_t town = map->towns ? map->site_town[site] : -1;
    if (kind == VF_ROLE_NUMBER)
        return vf_text_format(run, "%lld", (long long)map->site_id[site]);
    if (kind == VF_ROLE_LATITUDE || kind == VF_ROLE_LONGITUDE)
        return vf_text_format(
            run, "%s",
            vf_text_exact(kind == VF_ROLE_LATITUDE ? sites->xy[site].y : sites->xy[site].x).text);
    return vf_map_cell(run, map, index, input, sites->feature[site], town);
}

/* Returns whether the guard changed it. */
static bool put_csv_cell(const char *text, bool guard, FILE *file) {
    bool is_guarded = guard && vf_csv_needs_guard(text) && !vf_csv_is_number(text);
    bool quoted = strpbrk(text, ",\"") != NULL;
    (void)fputs(quoted ? "\"" : "", file);
    (void)fputs(is_guarded ? "'" : "", file);
    for (const char *c = text; *c; c++)
        (void)(*c == '"' ? fputs("\"\"", file) : fputc(*c, file));
    (void)fputs(quoted ? "\"" : "", file);
    return is_guarded;
}

bool vf_geocoder_write_file(vf_run *run, const vf_map *map, const vf_input *input,
                            const vf_sites *sites, bool guard, FILE *file) {
    const vf_schema_field *columns = vf_schema_fields(map->schema);
    bool is_csv = map->schema == VF_SCHEMA_REVERSE_GEOCODER;
    size_t guarded = 0;
    for (int i = 0; is_csv && columns[i].name; i++)
        (void)fprintf(file, "%s%c", columns[i].name, columns[i + 1].name ? ',' : '\n');
    for (size_t site = 0; site < sites->count && !ferror(file); site++) {
        for (int i = 0; columns[i].name; i++) {
            char *text = cell_text(run, map, i, input, sites, site);
            if (text && is_csv)
                guarded += put_csv_cell(text, guard, file);
            else if (text)
                (void)fputs(text, file);
            free(text);
            (void)fputc(!columns[i + 1].name ? '\n' : is_csv ? ',' : '\t', file);
        }
        if (!vf_progress(run, (double)site / (double)sites->count))
            return false;
    }
    vf_csv_announce_guard(run, guarded);
    return true;
}

bool vf_geocoder_write_layer(vf_run *run, const vf_map *map, const vf_input *input,
                             const vf_sites *sites, const vf_layer_spec *spec, vf_output *output) {
    static const OGRFieldType types[] = {OFTString, OFTString, OFTInteger64, OFTReal, OFTReal};
    const vf_schema_field *columns = vf_schema_fields(map->schema);
    vf_field fields[VF_GEONAMES_COLUMNS];
    vf_layer_spec own = {.geometry = wkbPoint,
                         .srs = spec->srs,
                         .fields = fields,
                         .stored = spec->stored,
                         .extent = spec->extent};
    for (const vf_schema_field *each = columns; each->name; each++)
        fields[own.field_count++] = (vf_field){each->name, types[each->role]};
    bool ok = vf_output_begin_layer(output, &own);
    for (size_t site = 0; ok && site < sites->count; site++) {
        for (int i = 0; i < own.field_count; i++) {
            char *text = cell_text(run, map, i, input, sites, site);
            if (text && fields[i].type == OFTReal)
                vf_output_set_real(output, i, CPLAtof(text));
            else
                vf_output_set_text(output, i, text);
            free(text);
        }
        ok = vf_progress(run, (double)site / (double)sites->count) &&
             vf_output_add_point(output, sites->xy[site]);
    }
    return ok;
}

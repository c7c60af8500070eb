/* Every answer that a table could give is written out, and each row is looked up among those. Where
 * several are alike, the one nearest to the row's cell is put to the verifier. */
#include "gdal/jobs/places.h"

#include <string.h>

#include "core/areas/nearest_polygon.h"
#include "core/base/select.h"
#include "core/diagram/ridge.h"
#include "core/graph/repair/source.h"
#include "core/graph/repair/valid.h"
#include "core/model/polygon_index.h"

typedef struct answer {
    char *text; /* of the judged columns, with a tab after each */
    int32_t polygon, town;
} answer;

typedef struct reader {
    vf_run *run;
    const vf_points *places;
    const vf_map *map;
    const vf_input *input;
    const vf_settings *settings;
    vf_source source;
    int field[VF_GEONAMES_COLUMNS]; /* per column: the table's, or -1 if it is not judged */
    vf_polygon_index holders;
    vf_border_index borders;
    VF_LIST(answer) answers;
    VF_LIST(char) text;
    size_t *offered, turn; /* per polygon: the last turn in which it was one to choose from */
    vf_sites sites;
    int32_t *site_town;
} reader;

static OGRFeatureH row_of(const reader *r, size_t site) {
    return r->places->table.rows.at[r->places->row[site]];
}

static void choose_columns(reader *r) {
    const vf_schema_field *columns = vf_schema_fields(r->map->schema);
    vf_names unjudged = {0};
    for (int i = 0; i < VF_GEONAMES_COLUMNS; i++)
        r->field[i] = -1;
    for (int i = 0; columns[i].name; i++) {
        int field = OGR_FD_GetFieldIndex(r->places->table.fields, columns[i].name);
        if (r->map->source[i] != VF_MAP_NOTHING || r->map->town_source[i] != VF_MAP_NOTHING)
            r->field[i] = field;
        bool has_values = false;
        for (size_t site = 0; r->field[i] < 0 && columns[i].fallback && site < r->places->count;
             site++)
            has_values |=
                strcmp(OGR_F_GetFieldAsString(row_of(r, site), field), columns[i].fallback) != 0;
        if (has_values)
            vf_names_add(&unjudged, columns[i].name);
    }
    if (unjudged.count > 0)
        vf_notice(r->run,
                  "no field fills these columns, so they are not judged; repeat the fit's "
                  "--map: %s",
                  vf_names_finish(&unjudged));
}

/* ---- The answers ---- */

/* Readers drop the blanks round a cell. */
static bool append_cell(reader *r, const char *cell) {
    cell += strspn(cell, " ");
    size_t length = strlen(cell);
    while (length > 0 && cell[length - 1] == ' ')
        length--;
    if (!VF_RESERVE(r->run, r->text, r->text.count + length + 2))
        return false;
    memcpy(r->text.at + r->text.count, cell, length);
    r->text.count += length;
    r->text.at[r->text.count++] = '\t';
    r->text.at[r->text.count] = '\0';
    return true;
}

static bool add_answer(reader *r, int32_t polygon, int32_t town) {
    r->text.count = 0;
    for (int i = 0; i < VF_GEONAMES_COLUMNS; i++) {
        char *cell =
            r->field[i] < 0 ? NULL : vf_map_cell(r->run, r->map, i, r->input, polygon, town);
        bool ok = r->field[i] < 0 || (cell && append_cell(r, cell));
        free(cell);
        if (!ok)
            return false;
    }
    return VF_PUSH(r->run, r->answers, (answer){NULL, polygon, town}) &&
           (r->answers.at[r->answers.count - 1].text = vf_text_format(r->run, "%s", r->text.at));
}

static bool add_town(reader *r, int32_t town) {
    const vf_matches *matches = &r->source.matches;
    vf_vec2 xy = r->source.points.xy[town];
    size_t before = r->answers.count;
    if (!vf_is_place(r->settings->metric, xy))
        return true;
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &r->holders, xy);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
        if (vf_may_serve(matches, (size_t)town, hit.feature) && !add_answer(r, hit.feature, town))
            return false;
    if (r->answers.count > before || vf_point_key(matches, (size_t)town) < 0)
        return true;
    int32_t nearest = vf_nearest_match(&r->borders, &r->source, (size_t)town);
    return nearest == VF_NO_FEATURE || add_answer(r, nearest, town);
}

static int compare_answers(const void *first, const void *second) {
    const answer *a = first, *b = second;
    int order = strcmp(a->text, b->text);
    return order                ? order
           : a->town != b->town ? VF_COMPARE(a->town, b->town)
                                : VF_COMPARE(a->polygon, b->polygon);
}

static bool list_answers(reader *r) {
    const vorofit_shapes *shapes = &r->source.shapes;
    bool ok = add_answer(r, VF_NO_FEATURE, VF_NO_POINT);
    for (size_t f = 0; ok && f < shapes->feature_count; f++)
        ok = shapes->feature_offsets[f] == shapes->feature_offsets[f + 1] ||
             add_answer(r, (int32_t)f, VF_NO_POINT);
    for (size_t town = 0; ok && town < r->source.points.count; town++)
        ok = vf_poll_at(r->run, town) && add_town(r, (int32_t)town);
    if (ok)
        qsort(r->answers.at, r->answers.count, sizeof *r->answers.at, compare_answers);
    return ok;
}

/* The answers that a row could be: from the result up to *end. NULL on failure. */
static const answer *look_up(reader *r, size_t site, const answer **end) {
    r->text.count = 0;
    for (int i = 0; i < VF_GEONAMES_COLUMNS; i++)
        if (r->field[i] >= 0 &&
            !append_cell(r, OGR_F_GetFieldAsString(row_of(r, site), r->field[i])))
            return NULL;
    const answer *first = r->answers.at, *last = first + r->answers.count;
    for (const answer *high = last; first < high;) {
        const answer *middle = first + (high - first) / 2;
        if (strcmp(middle->text, r->text.at) < 0)
            first = middle + 1;
        else
            high = middle;
    }
    for (*end = first; *end < last && strcmp((*end)->text, r->text.at) == 0;)
        ++*end;
    return first;
}

/* ---- Choosing among answers that are alike ---- */

/* A site may stand across a border by T, but the mean of its cell's corners hardly does. Without
 * outside sites, cells run far out to sea. */
static vf_vec2 middle_of(const reader *r, const vf_diagram *d, int32_t cell) {
    vf_vec3 sum = d->point[cell];
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        if (d->ring[side] == VF_OPEN || r->settings->drop_outside)
            return r->places->xy[d->site[cell]];
        vf_ridge ridge = vf_ridge_of(d, cell, side);
        if (!isfinite(ridge.from.at))
            return r->places->xy[d->site[cell]];
        sum = vf_add3(sum, vf_ridge_point(&ridge, ridge.from.at));
    }
    return vf_from_space(d->metric,
                         vf_scale3(sum, 1.0 / (1 + d->first[cell + 1] - d->first[cell])));
}

static bool is_offered(const void *context, int32_t polygon) {
    const reader *r = context;
    return r->offered[polygon] == r->turn;
}

static int32_t choose_polygon(reader *r, const answer *first, const answer *end, vf_vec2 place) {
    bool are_one = true;
    r->turn++;
    for (const answer *a = first; a < end; a++) {
        are_one &= a->polygon == first->polygon;
        if (a->polygon != VF_NO_FEATURE)
            r->offered[a->polygon] = r->turn;
    }
    if (are_one)
        return first->polygon;
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &r->holders, place);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
        if (is_offered(r, hit.feature))
            return hit.feature;
    return first->polygon == VF_NO_FEATURE
               ? VF_NO_FEATURE
               : vf_nearest_polygon(&r->borders, place, (vf_polygon_filter){is_offered, r});
}

static void choose(reader *r, size_t site, const answer *first, const answer *end, vf_vec2 place) {
    vf_metric metric = r->settings->metric;
    vf_vec3 from = vf_to_space(metric, place);
    double least = INFINITY;
    r->sites.feature[site] = choose_polygon(r, first, end, place);
    r->site_town[site] = VF_NO_POINT;
    for (const answer *a = first; a < end; a++) {
        if (a->polygon != r->sites.feature[site] || a->town == VF_NO_POINT)
            continue;
        double gap = vf_length3(vf_sub3(vf_to_space(metric, r->source.points.xy[a->town]), from));
        r->site_town[site] = gap < least ? a->town : r->site_town[site];
        least = vf_min(least, gap);
    }
}

/* Chains the polygons that have no town and are alike. `head` is the first of each chain. */
static void chain_alike(const reader *r, bool *has_town, int32_t *head, int32_t *next) {
    const answer *end = r->answers.at + r->answers.count, *last = NULL;
    for (size_t f = 0; f < r->source.shapes.feature_count; f++) {
        head[f] = (int32_t)f;
        next[f] = VF_NO_FEATURE;
    }
    for (const answer *a = r->answers.at; a < end; a++)
        if (a->town != VF_NO_POINT)
            has_town[a->polygon] = true;
    for (const answer *a = r->answers.at; a < end; a++) {
        if (a->polygon == VF_NO_FEATURE || has_town[a->polygon])
            continue;
        if (last && strcmp(last->text, a->text) == 0) {
            head[a->polygon] = head[last->polygon];
            next[last->polygon] = a->polygon;
        }
        last = a;
    }
}

/* The table has no border between those, so each chain becomes one polygon. Repairing the parts
 * unites them. */
static bool merge_alike(reader *r, vf_new_shapes *merged) {
    const vorofit_shapes *shapes = &r->source.shapes;
    bool *has_town = VF_NEW(r->run, bool, shapes->feature_count);
    int32_t *head = VF_NEW(r->run, int32_t, shapes->feature_count);
    int32_t *next = VF_NEW(r->run, int32_t, shapes->feature_count);
    vf_geos geos = {0};
    bool ok = has_town && head && next && vf_geos_open(r->run, &geos) &&
              vf_new_shapes_begin(r->run, shapes, merged);
    if (ok)
        chain_alike(r, has_town, head, next);
    for (int32_t f = 0; ok && (size_t)f < shapes->feature_count; f++) {
        size_t first_part = vf_rings_part_count(&merged->rings);
        for (int32_t member = f; ok && head[f] == f && member >= 0; member = next[member])
            ok = vf_new_shapes_copy(r->run, shapes, (size_t)member, merged);
        ok = ok &&
             (head[f] != f || next[f] < 0 ||
              vf_make_valid(&geos, r->settings, vf_shapes_id(shapes, (size_t)f), &merged->rings,
                            first_part, &(vf_validity){0})) &&
             vf_new_shapes_end_feature(r->run, merged);
    }
    for (size_t site = 0; ok && site < r->sites.count; site++)
        if (r->sites.feature[site] != VF_NO_FEATURE)
            r->sites.feature[site] = head[r->sites.feature[site]];
    vf_geos_close(&geos);
    free(next);
    free(head);
    free(has_town);
    return ok;
}

static void reject_row(const reader *r, size_t site, vorofit_verdict *made) {
    vf_vec2 xy = r->places->xy[site];
    OGRFeatureH row = row_of(r, site);
    const char *name = OGR_F_GetFieldAsString(row, OGR_F_GetFieldIndex(row, "name"));
    made->sites = r->places->count;
    made->edges = r->source.unextended_edges ? r->source.unextended_edges : r->source.edge_count;
    made->found = (vf_verdict){.deviation = INFINITY, .where = xy};
    (void)snprintf(made->found.fault, sizeof made->found.fault,
                   "the place '%s' at (%.15g, %.15g) has values that no %s gives",
                   strlen(name) > 80 ? "..." : name, xy.x, xy.y,
                   r->source.points.xy ? "town or polygon" : "polygon");
}

/* Rows that repeat a place have no cell, and the verifier rejects them whatever they name. */
static bool label_and_judge(reader *r, const vf_diagram *d, vorofit_verdict *made) {
    for (int32_t cell = 0; cell < d->count; cell++) {
        size_t site = (size_t)d->site[cell];
        const answer *end, *first = look_up(r, site, &end);
        if (!first || !vf_poll_at(r->run, (size_t)cell))
            return false;
        if (first == end) {
            reject_row(r, site, made);
            return true;
        }
        choose(r, site, first, end, middle_of(r, d, cell));
    }
    vf_new_shapes merged = {0};
    vf_source source = r->source;
    bool done = merge_alike(r, &merged);
    source.shapes = merged.shapes;
    done = done && vf_verdict_reach(r->run, &source, &r->sites, r->site_town, made);
    vf_new_shapes_free(&merged);
    return done;
}

bool vf_places_judge(vf_run *run, const vf_points *places, const vf_map *map, const vf_input *input,
                     const vorofit_extras *extras, vorofit_verdict *made) {
    reader r = {run, places, map, input, .settings = &made->settings};
    vf_metric metric = made->settings.metric;
    vf_diagram diagram = {0};
    r.sites = (vf_sites){.count = places->count, .xy = places->xy};
    choose_columns(&r);
    bool done = vf_verdict_source(run, &input->shapes, extras, &made->settings, &r.source) &&
                (r.sites.feature = VF_NEW(run, int32_t, places->count)) &&
                (r.site_town = VF_NEW(run, int32_t, places->count)) &&
                (r.offered = VF_NEW(run, size_t, input->shapes.feature_count)) &&
                vf_polygon_index_build(run, &r.source.shapes, metric, &r.holders) &&
                vf_border_index_build(run, &r.source.shapes, metric, &r.borders) &&
                list_answers(&r) &&
                vf_diagram_build(run, metric, places->xy, places->count, &diagram) &&
                label_and_judge(&r, &diagram, made);
    vf_diagram_free(&diagram);
    for (size_t i = 0; i < r.answers.count; i++)
        free(r.answers.at[i].text);
    free(r.answers.at);
    free(r.text.at);
    free(r.offered);
    free(r.site_town);
    free(r.sites.feature);
    vf_border_index_free(&r.borders);
    vf_polygon_index_free(&r.holders);
    vf_source_free(&r.source);
    return done;
}

#include "plot/mesh.h"

#include <cpl_string.h>
#include <string.h>

#include "core/geom/point_table.h"

/* ---- Grades ---- */

const double *vf_grade_limits(vf_quality_kind kind) {
    static const double limits[VF_QUALITY_KINDS][VF_GRADES - 1] = {
        [VF_COMPACTNESS] = {0.85, 0.78, 0.7, 0.5},
        [VF_DRIFT] = {0.05, 0.1, 0.2, 0.4},
        [VF_AREA_RATIO] = {1.25, 1.5, 2, 3},
        [VF_SHORTEST_FACE] = {0.45, 0.3, 0.2, 0.1}};
    return limits[kind];
}

static int grade_of(const double *limit, double value) {
    int grade = 0;
    while (grade < VF_GRADES - 1 &&
           (limit[0] < limit[1] ? value > limit[grade] : value < limit[grade]))
        grade++;
    return grade;
}

vf_digits vf_grade_range(vf_quality_kind kind, int grade) {
    const double *limit = vf_grade_limits(kind);
    vf_digits range;
    if (grade > 0 && grade < VF_GRADES - 1)
        CPLsnprintf(range.text, sizeof range.text, "%g to %g", limit[grade - 1], limit[grade]);
    else
        CPLsnprintf(range.text, sizeof range.text, "%s %g",
                    (grade == 0) == (limit[0] < limit[1]) ? "under" : "over",
                    limit[grade ? grade - 1 : 0]);
    return range;
}

/* ---- Paths ---- */

static bool add_segment(vf_run *run, const vf_vec2 *ends, vf_segments *segments) {
    return VF_PUSH(run, *segments, ends[0]) && VF_PUSH(run, *segments, ends[1]);
}

/* The segments of the rows that have a value in `needed`, or of all if that is NULL. */
static bool add_rows(vf_run *run, const vf_flat_layer *layer, const vorofit_field *needed,
                     vf_segments *segments) {
    for (size_t row = 0; row < layer->row_count; row++)
        for (size_t i = layer->first.at[row]; i < layer->first.at[row + 1]; i++)
            if (!(needed && isnan(needed->values[row])) && vf_flat_has_segment(layer, i) &&
                !add_segment(run, layer->points.at + i, segments))
                return false;
    return true;
}

/* The FID of a polygon that the cell lies in: its zone, or one of an overlay. */
static bool names_polygon(const vorofit_field *field) {
    size_t length = strlen(field->name);
    return length > 4 && vf_text_equal(field->name + length - 4, "_fid") &&
           !vf_field_is_named(field->name, "point_fid");
}

static bool is_border(const vf_flat_layer *cells, size_t one, size_t other) {
    for (size_t f = 0; f < cells->fields.count; f++)
        if (!vf_field_agrees(&cells->fields.at[f], one, other) &&
            names_polygon(&cells->fields.at[f]))
            return true;
    return false;
}

/* Neighbours share their vertices exactly, so a side that no other cell has is on the outline. */
static bool add_borders(vf_run *run, const vf_flat_layer *cells, vf_style *style) {
    const vf_vec2 *xy = cells->points.at;
    vf_point_table table = {0};
    size_t *lone = VF_NEW(run, size_t, cells->points.count); /* per side: its cell plus one */
    bool ok = lone && vf_point_table_init(run, cells->points.count, &table);
    for (size_t cell = 0; ok && cell < cells->row_count; cell++)
        for (size_t i = cells->first.at[cell]; ok && i < cells->first.at[cell + 1]; i++) {
            if (!vf_flat_has_segment(cells, i))
                continue;
            vf_lookup twin = vf_lookup_begin(&table, vf_hash_point(vf_add(xy[i], xy[i + 1])));
            while (vf_lookup_next(&twin) &&
                   !(lone[twin.item] && vf_same_point(xy[twin.item], xy[i + 1]) &&
                     vf_same_point(xy[twin.item + 1], xy[i])))
                continue;
            if (twin.item < 0) {
                vf_lookup_put(&twin, (int32_t)i);
                lone[i] = cell + 1;
                continue;
            }
            ok = !is_border(cells, cell, lone[twin.item] - 1) ||
                 add_segment(run, xy + i, &style->cuts);
            lone[twin.item] = 0;
        }
    for (size_t i = 0; ok && i < cells->points.count; i++)
        ok = !lone[i] || add_segment(run, xy + i, &style->outline);
    free(lone);
    free(table.slot);
    return ok && vf_poll(run);
}

static bool add_wells(vf_run *run, const vf_flat_layer *points, vf_style *style) {
    const vorofit_field *cell = vf_flat_field(points, "cell_no");
    for (size_t row = 0; cell && row < points->row_count; row++)
        if (!isnan(cell->values[row]) && points->first.at[row] < points->first.at[row + 1] &&
            !VF_PUSH(run, style->wells, points->points.at[points->first.at[row]]))
            return false;
    return true;
}

bool vf_style_add_mesh(vf_run *run, const vf_mesh_scene *mesh, vf_style *style) {
    const vf_flat_layer *faces = &mesh->layers[VF_FACE_LAYER];
    const vorofit_field *line = vf_flat_field(faces, "line_fid");
    return add_borders(run, &mesh->layers[VF_CELL_LAYER], style) &&
           add_wells(run, &mesh->layers[VF_POINT_LAYER], style) &&
           add_rows(run, &mesh->layers[VF_REACH_LAYER], NULL, &style->rivers) &&
           (!line || add_rows(run, faces, line, &style->lines));
}

/* ---- The scene ---- */

typedef struct builder {
    vf_run *run;
    const vf_flat_layer *cells;
    vf_scene scene;
    vf_mesh_scene mesh;
    uint8_t *role;
    VF_LIST(int64_t) ids; /* per zone */
    size_t *first_cell;   /* likewise */
    VF_LIST(const vorofit_field *) zone_fields;
} builder;

static bool list_sites(builder *b) {
    size_t count = b->cells->row_count;
    const double *x = vf_flat_field(b->cells, "site_x")->values,
                 *y = vf_flat_field(b->cells, "site_y")->values;
    const vorofit_field *point = vf_flat_field(b->cells, "point_fid");
    vf_sites *sites = &b->scene.sites;
    *sites = (vf_sites){count, VF_NEW(b->run, vf_vec2, count),
                        .feature = VF_NEW(b->run, int32_t, count)};
    b->scene.role = b->role = VF_NEW(b->run, uint8_t, count);
    if (vf_failed(b->run))
        return false;
    for (size_t cell = 0; cell < count; cell++) {
        sites->xy[cell] = (vf_vec2){x[cell], y[cell]};
        b->role[cell] =
            point && !isnan(point->values[cell]) ? VOROFIT_ROLE_KEPT : VOROFIT_ROLE_FILL;
    }
    return true;
}

static bool list_zones(builder *b) {
    const vorofit_field *fid = vf_flat_field(b->cells, "src_fid");
    vf_point_table table;
    b->first_cell = VF_NEW(b->run, size_t, b->cells->row_count);
    bool ok = vf_point_table_init(b->run, b->cells->row_count, &table) && b->first_cell;
    for (size_t cell = 0; ok && cell < b->cells->row_count; cell++) {
        vf_lookup zone = vf_lookup_begin(&table, vf_hash_point((vf_vec2){fid->values[cell], 0}));
        while (vf_lookup_next(&zone) && !vf_field_agrees(fid, cell, b->first_cell[zone.item]))
            continue;
        if (zone.item < 0) {
            vf_digits digits;
            const char *text = vf_field_text(fid, cell, &digits);
            vf_lookup_put(&zone, (int32_t)b->ids.count);
            b->first_cell[zone.item] = cell;
            ok = VF_PUSH(b->run, b->ids, text ? CPLAtoGIntBig(text) : -1);
        }
        b->scene.sites.feature[cell] = zone.item;
    }
    free(table.slot);
    b->scene.feature_count = b->ids.count;
    b->scene.ids = b->ids.at;
    return ok;
}

/* The layer does not say which fields were the zones': they are those after the levels that no zone
 * varies in. */
static bool is_of_zone(const builder *b, const vorofit_field *field) {
    const vorofit_field *last_level = vf_flat_field(b->cells, "top_layer");
    if (vf_is_own_cell_field(field->name) || (last_level && field <= last_level))
        return false;
    for (size_t cell = 0; cell < b->cells->row_count; cell++)
        if (!vf_field_agrees(field, cell, b->first_cell[b->scene.sites.feature[cell]]))
            return false;
    return true;
}

static const char *zone_text(const void *data, int64_t zone, int index) {
    const builder *b = data;
    const vorofit_field *field = b->zone_fields.at[index];
    vf_digits digits;
    const char *text = zone < 0 ? field->name : vf_field_text(field, b->first_cell[zone], &digits);
    return text == digits.text ? CPLSPrintf("%s", text) : text;
}

static bool list_zone_fields(builder *b) {
    const vorofit_field *fields = b->cells->fields.at;
    b->mesh.is_of_zone = VF_NEW(b->run, bool, b->cells->fields.count);
    for (size_t f = 0; b->mesh.is_of_zone && f < b->cells->fields.count; f++)
        if ((b->mesh.is_of_zone[f] = is_of_zone(b, &fields[f])) &&
            !VF_PUSH(b->run, b->zone_fields, &fields[f]))
            return false;
    b->scene.attributes = (vf_attributes){b->ids.count, (int)b->zone_fields.count, zone_text, b};
    b->scene.row = b->scene.sites.feature;
    return b->mesh.is_of_zone != NULL;
}

static const char *range_text(const void *data, int64_t grade, int field) {
    (void)field;
    vf_quality_kind kind = (vf_quality_kind)((const vf_mesh_scene *)data)->figure;
    return grade < 0 ? vf_quality_name(kind)
                     : CPLSPrintf("%s", vf_grade_range(kind, (int)grade).text);
}

/* A drawing takes each grade for a feature. The page grades the cells itself. */
static void grade_cells(builder *b) {
    vf_quality_kind kind = (vf_quality_kind)b->mesh.figure;
    const double *value = vf_flat_field(b->cells, vf_quality_name(kind))->values;
    vf_scene *scene = &b->scene;
    for (size_t cell = 0; cell < b->cells->row_count; cell++)
        scene->sites.feature[cell] = grade_of(vf_grade_limits(kind), value[cell]);
    scene->is_graded = scene->without_ids = true;
    scene->feature_count = VF_GRADES;
    scene->ids = NULL;
    scene->attributes = (vf_attributes){VF_GRADES, 1, range_text, &b->mesh};
}

bool vf_plot_mesh(vf_run *run, const vf_flat_layer layers[VF_MESH_LAYERS], int figure,
                  const vf_scene *frame, vf_plot_format format, FILE *stream) {
    builder b = {run, &layers[VF_CELL_LAYER], *frame, .mesh = {layers, figure}};
    b.scene.mesh = &b.mesh;
    bool ok = list_sites(&b) && list_zones(&b) && list_zone_fields(&b);
    if (ok && figure >= 0 && format == VF_PLOT_SVG)
        grade_cells(&b);
    ok = ok && vf_plot_write(run, &b.scene, format, stream);
    vf_sites_free(&b.scene.sites);
    free(b.mesh.is_of_zone);
    free(b.role);
    free(b.ids.at);
    free(b.first_cell);
    free(b.zone_fields.at);
    return ok;
}

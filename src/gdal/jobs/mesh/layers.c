/* A mesh's layers. Cells are known by cell_no, which counts from 1 as MODFLOW does. */
#include "gdal/jobs/mesh/mesh_job.h"

#include "core/mesh/cells/disv_grid.h"
#include "gdal/write/destination.h"

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof *(array)))

typedef struct writer {
    vf_run *run;
    const vorofit_options *options;
    const vf_mesh_inputs *in;
    const vf_mesh *mesh;
    vf_output *output;
    const char *name; /* of the layer in hand; NULL for the cells */
} writer;

static unsigned format_traits(const writer *w) {
    return vf_output_destination(w->output)->format.traits;
}

/* With -nln NAME, the cells are NAME and the other layers NAME_sites and so on. Where each layer is
 * a file, the destination's stem comes before the name already. */
static char *layer_name(const writer *w, const char *name) {
    return vf_option_is_set(w->options, "nln") && !(format_traits(w) & VF_FORMAT_ONE_LAYER)
               ? vf_text_format(w->run, "%s_%s", vf_output_first_name(w->output), name)
               : vf_text_format(w->run, "%s", name);
}

static bool begin(const writer *w, vf_layer_spec spec) {
    char *own = w->name ? layer_name(w, w->name) : NULL;
    spec.name = own;
    spec.srs = w->in->zones.srs;
    spec.extent = w->in->zones.extent;
    bool ok = !vf_failed(w->run) && vf_output_begin_layer(w->output, &spec);
    free(own);
    return ok;
}

static int64_t fid_of(const int64_t *fids, int32_t index) {
    return index < 0 ? VF_NULL_ID : fids[index];
}

static OGRGeometryH line_through(OGRwkbGeometryType type, const vf_vec2 *points, int count) {
    OGRGeometryH line = OGR_G_CreateGeometry(type);
    OGR_G_SetPoints(line, count, &points->x, sizeof *points, &points->y, sizeof *points, NULL, 0);
    return line;
}

static OGRGeometryH cell_polygon(const vf_mesh *mesh, int32_t cell) {
    int32_t first = mesh->first[cell], count = mesh->first[cell + 1] - first;
    OGRGeometryH polygon = OGR_G_CreateGeometry(wkbPolygon),
                 ring = OGR_G_CreateGeometry(wkbLinearRing);
    OGR_G_SetPointCount(ring, count + 1);
    for (int32_t k = 0; k <= count; k++) {
        vf_vec2 p = vf_mesh_side_start(mesh, first + k % count);
        OGR_G_SetPoint_2D(ring, k, p.x, p.y);
    }
    OGR_G_AddGeometryDirectly(polygon, ring);
    return polygon;
}

enum {
    CELL_NO,
    SRC_FID,
    POINT_FID,
    SITE_X,
    SITE_Y,
    AREA,
    FIRST_QUALITY,
    CELL_FIELDS = FIRST_QUALITY + VF_QUALITY_KINDS
};

static void list_cell_fields(const writer *w, vf_field fields[CELL_FIELDS]) {
    const vorofit_shapes *zones = &w->in->zones.shapes;
    const vf_points *points = &w->in->side.of[VF_KEPT_POINTS].points;
    fields[CELL_NO] = (vf_field){"cell_no", OFTInteger};
    fields[SRC_FID] =
        (vf_field){"src_fid", vf_output_id_type(w->output, zones->ids, zones->feature_count)};
    fields[POINT_FID] =
        (vf_field){"point_fid", vf_output_id_type(w->output, points->fid, points->count)};
    fields[SITE_X] = (vf_field){"site_x", OFTReal};
    fields[SITE_Y] = (vf_field){"site_y", OFTReal};
    fields[AREA] = (vf_field){"cell_area", OFTReal};
    for (vf_quality_kind kind = 0; kind < VF_QUALITY_KINDS; kind++)
        fields[FIRST_QUALITY + kind] = (vf_field){vf_quality_name(kind), OFTReal};
}

static void set_ids(const writer *w, int32_t cell) {
    vf_output_set_integer(w->output, CELL_NO, cell + 1);
    vf_output_set_integer(w->output, SRC_FID, w->in->zones.shapes.ids[w->mesh->zone[cell]]);
    vf_output_set_integer(w->output, POINT_FID,
                          fid_of(w->in->side.of[VF_KEPT_POINTS].points.fid, w->mesh->point[cell]));
}

static bool report(const writer *w, int32_t cell, double from, double share) {
    return cell % 1024 != 0 || vf_progress(w->run, from + share * cell / w->mesh->cell_count);
}

static const vf_input *overlay_of(const writer *w, size_t k) {
    return &w->in->side.of[VF_OVERLAYS].polygons.layers.at[k];
}

/* After the fields that every mesh has come its levels and samples, and then the overlays' FIDs. */
static bool begin_cells(const writer *w) {
    const vf_mesh *mesh = w->mesh;
    size_t count = CELL_FIELDS + mesh->fields.count + mesh->overlay_count;
    vf_field *fields = VF_NEW(w->run, vf_field, count);
    if (!fields)
        return false;
    vf_layer_spec spec = {.geometry = wkbPolygon,
                          .fields = fields,
                          .field_count = (int)count,
                          .tables = {&w->in->zones.table},
                          .feature_count = (size_t)mesh->cell_count};
    list_cell_fields(w, fields);
    vf_field *next = fields + CELL_FIELDS;
    for (size_t i = 0; i < mesh->fields.count; i++)
        *next++ =
            (vf_field){mesh->fields.at[i].name, mesh->fields.at[i].is_whole ? OFTInteger : OFTReal};
    char names[VF_MOST_MESH_LAYERS][40];
    for (size_t k = 0; k < mesh->overlay_count; k++) {
        const vorofit_shapes *shapes = &overlay_of(w, k)->shapes;
        (void)snprintf(names[k], sizeof names[k], "overlay%.0zu_fid", k > 0 ? k + 1 : 0);
        *next++ =
            (vf_field){names[k], vf_output_id_type(w->output, shapes->ids, shapes->feature_count)};
        spec.tables[k + 1] = &overlay_of(w, k)->table;
    }
    bool ok = begin(w, spec);
    free(fields);
    return ok;
}

static void set_overlays(const writer *w, int32_t cell) {
    for (size_t k = 0; k < w->mesh->overlay_count; k++) {
        int32_t polygon = vf_mesh_overlay(w->mesh, k)[cell];
        vf_output_set_integer(w->output, (int)(CELL_FIELDS + w->mesh->fields.count + k),
                              fid_of(overlay_of(w, k)->shapes.ids, polygon));
        vf_output_set_row(w->output, (int)k + 1, polygon);
    }
}

static bool write_cells(const writer *w) {
    const vf_mesh *mesh = w->mesh;
    bool ok = begin_cells(w);
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++) {
        set_ids(w, cell);
        vf_output_set_real(w->output, SITE_X, mesh->site[cell].x);
        vf_output_set_real(w->output, SITE_Y, mesh->site[cell].y);
        vf_output_set_real(w->output, AREA, mesh->area[cell]);
        for (int kind = 0; kind < VF_QUALITY_KINDS; kind++)
            vf_output_set_real(w->output, FIRST_QUALITY + kind, mesh->quality[kind][cell]);
        for (size_t i = 0; i < mesh->fields.count; i++)
            vf_output_set_real(w->output, CELL_FIELDS + (int)i, mesh->fields.at[i].value[cell]);
        vf_output_set_row(w->output, 0, mesh->zone[cell]);
        set_overlays(w, cell);
        ok =
            vf_output_add_geometry(w->output, cell_polygon(mesh, cell)) && report(w, cell, 0, 0.65);
    }
    return ok;
}

/* With a DISV package, each also has its cell's release point, in that package's coordinates. */
static bool write_sites(const writer *w) {
    vf_field fields[CELL_FIELDS];
    list_cell_fields(w, fields);
    fields[SITE_X].name = "release_x";
    fields[SITE_Y].name = "release_y";
    bool has_release = vf_option_is_set(w->options, "disv");
    vf_vec2 origin = vf_disv_origin(w->mesh);
    bool ok = begin(w, (vf_layer_spec){.geometry = wkbPoint,
                                       .fields = fields,
                                       .field_count = has_release ? AREA : SITE_X,
                                       .feature_count = (size_t)w->mesh->cell_count});
    for (int32_t cell = 0; ok && cell < w->mesh->cell_count; cell++) {
        set_ids(w, cell);
        if (has_release) {
            vf_vec2 release = vf_disv_release_point(w->mesh, origin, cell);
            vf_output_set_real(w->output, SITE_X, release.x);
            vf_output_set_real(w->output, SITE_Y, release.y);
        }
        ok = vf_output_add_point(w->output, w->mesh->site[cell]) && report(w, cell, 0.65, 0.3);
    }
    return ok;
}

/* The FID of a line, and after it, where there are several layers, which of them it is in. */
static void set_line(const writer *w, const vf_side_shapes *lines, int32_t line, int fid_field,
                     int layer_field) {
    size_t feature = (size_t)line;
    vf_output_set_integer(w->output, fid_field, fid_of(lines->shapes.ids, line));
    if (lines->layers.count > 1)
        vf_output_set_integer(w->output, layer_field,
                              line < 0 ? VF_NULL_ID
                                       : vf_side_layer_of(lines, &feature) - lines->layers.at + 1);
}

static bool write_faces(const writer *w) {
    const vf_side_shapes *lines = &w->in->side.of[VF_LINES].lines;
    const vf_mesh_faces *faces = &w->mesh->faces;
    const vf_field fields[] = {
        {"cell_no", OFTInteger},
        {"other_no", OFTInteger},
        {"line_fid", vf_output_id_type(w->output, lines->shapes.ids, lines->shapes.feature_count)},
        {"length", OFTReal},
        {"layer_no", OFTInteger}};
    bool ok =
        begin(w, (vf_layer_spec){.geometry = wkbLineString,
                                 .fields = fields,
                                 .field_count = COUNT_OF(fields) - (lines->layers.count <= 1)});
    for (size_t i = 0; ok && i < faces->line.count; i++) {
        const int32_t *cells = faces->cells.at + 2 * i, *vertices = faces->vertices.at + 2 * i;
        vf_vec2 ends[] = {w->mesh->vertices.at[vertices[0]], w->mesh->vertices.at[vertices[1]]};
        vf_output_set_integer(w->output, 0, cells[0] + 1);
        vf_output_set_integer(w->output, 1, cells[1] == VF_NO_CELL ? VF_NULL_ID : cells[1] + 1);
        set_line(w, lines, faces->line.at[i], 2, 4);
        vf_output_set_real(w->output, 3, vf_length(vf_sub(ends[1], ends[0])));
        ok = vf_output_add_geometry(w->output, line_through(wkbLineString, ends, 2));
    }
    return ok;
}

enum {
    RIVER_FID,
    REACH_NO,
    REACH_CELL,
    LENGTH,
    REACH_ID,
    TO_REACH,
    BED,
    SLOPE,
    BED_LAYER
};

static void set_bed(const writer *w, size_t reach) {
    const vf_mesh_reaches *reaches = &w->mesh->reaches;
    int32_t layer = vf_mesh_layer_at(w->mesh, reaches->cell.at[reach], reaches->bed[reach]);
    vf_output_set_real(w->output, BED, reaches->bed[reach]);
    vf_output_set_real(w->output, SLOPE, reaches->slope[reach]);
    vf_output_set_integer(w->output, BED_LAYER, layer < 0 ? VF_NULL_ID : layer + 1);
}

static bool write_reaches(const writer *w) {
    const vf_side_shapes *rivers = &w->in->side.of[VF_RIVERS].lines;
    const vf_mesh_reaches *reaches = &w->mesh->reaches;
    vf_field fields[BED_LAYER + 2] = {
        {"river_fid",
         vf_output_id_type(w->output, rivers->shapes.ids, rivers->shapes.feature_count)},
        {"reach_no", OFTInteger},
        {"cell_no", OFTInteger},
        {"length", OFTReal},
        {"reach_id", OFTInteger},
        {"to_reach", OFTInteger},
        {"bed", OFTReal},
        {"slope", OFTReal},
        {"bed_layer", OFTInteger}};
    int last = reaches->bed ? BED_LAYER + 1 : BED;
    fields[last] = (vf_field){"layer_no", OFTInteger};
    int32_t *counts = VF_NEW(w->run, int32_t, rivers->shapes.feature_count);
    bool ok = counts && begin(w, (vf_layer_spec){.geometry = wkbLineString,
                                                 .fields = fields,
                                                 .field_count = last + (rivers->layers.count > 1)});
    for (size_t i = 0; ok && i < reaches->cell.count; i++) {
        const int32_t *first = reaches->first.at + i, next = reaches->next.at[i];
        set_line(w, rivers, reaches->river.at[i], RIVER_FID, last);
        vf_output_set_integer(w->output, REACH_NO, ++counts[reaches->river.at[i]]);
        vf_output_set_integer(w->output, REACH_CELL, reaches->cell.at[i] + 1);
        vf_output_set_real(w->output, LENGTH, reaches->length.at[i]);
        vf_output_set_integer(w->output, REACH_ID, (int64_t)i + 1);
        vf_output_set_integer(w->output, TO_REACH, next < 0 ? VF_NULL_ID : next + 1);
        if (reaches->bed)
            set_bed(w, i);
        ok = vf_output_add_geometry(
            w->output,
            line_through(wkbLineString, reaches->points.at + first[0], first[1] - first[0]));
    }
    free(counts);
    return ok;
}

static bool write_points(const writer *w) {
    const vf_side_layers *side = &w->in->side.of[VF_KEPT_POINTS];
    const vf_points *given = &side->points;
    const vf_mesh_points *points = &w->mesh->points;
    const vf_field fields[] = {
        {"point_fid", vf_output_id_type(w->output, given->fid, given->count)},
        {"cell_no", OFTInteger},
        {"distance", OFTReal},
        {"layer_no", OFTInteger}};
    bool has_several = side->point_ends.count > 1;
    bool ok = begin(w, (vf_layer_spec){.geometry = wkbPoint,
                                       .fields = fields,
                                       .field_count = COUNT_OF(fields) - !has_several,
                                       .tables = {given->count > 0 ? &given->table : NULL}});
    for (size_t i = 0, layer = 0; ok && i < given->count; i++) {
        while (i == side->point_ends.at[layer])
            layer++;
        vf_output_set_integer(w->output, 0, given->fid[i]);
        vf_output_set_integer(w->output, 1,
                              points->cell[i] == VF_NO_CELL ? VF_NULL_ID : points->cell[i] + 1);
        vf_output_set_real(w->output, 2, points->distance[i]);
        if (has_several)
            vf_output_set_integer(w->output, 3, (int64_t)layer + 1);
        vf_output_set_row(w->output, 0, given->row[i]);
        ok = vf_output_add_point(w->output, given->xy[i]);
    }
    return ok;
}

/* The layers after the cells. */
static const struct {
    const char *name;
    bool (*write)(const writer *w);
} later_layers[] = {{"sites", write_sites},
                    {"faces", write_faces},
                    {"reaches", write_reaches},
                    {"points", write_points}};

bool vf_mesh_write_layers(vf_run *run, const vorofit_options *options, const vf_mesh_inputs *inputs,
                          const vf_mesh *mesh, vf_output *output) {
    writer w = {run, options, inputs, mesh, .output = output};
    bool ok = write_cells(&w);
    for (int i = 0; ok && i < COUNT_OF(later_layers); i++) {
        w.name = later_layers[i].name;
        ok = later_layers[i].write(&w);
    }
    return ok;
}

static bool note_losses(const writer *w) {
    const vf_input *zones = &w->in->zones;
    const char *format = vf_output_format(w->output);
    if ((format_traits(w) & VF_FORMAT_ONE_LAYER) &&
        vf_path_is_device(vf_output_destination(w->output)->path))
        vf_notice(w->run, "%s holds one layer, so a pipe gets only the cells; -f GPKG holds all",
                  format);
    return vf_output_note_rounding(w->output, zones->srs, zones->extent, "cells");
}

bool vf_mesh_plan_layers(vf_outputs *outputs, const vf_mesh_inputs *inputs, vf_output *output) {
    writer w = {outputs->run, outputs->options, inputs, .output = output};
    for (int i = 0; i < COUNT_OF(later_layers) && !vf_failed(w.run); i++) {
        char *name = layer_name(&w, later_layers[i].name);
        (void)(name && vf_output_declare_layer(output, name));
        free(name);
    }
    vf_output_destination(output)->mark = "cell_no";
    return vf_outputs_check(outputs) && note_losses(&w);
}

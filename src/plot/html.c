/* The page: its code from src/plot/page, the scene's text as JSON, its arrays in base64. */
#include <cpl_string.h>
#include <string.h>

#include "core/base/json.h"
#include "plot/mesh.h"
#include "plot/page.h"

/* One array on its way into the page, least significant bytes first. */
typedef struct packer {
    vf_run *run;
    FILE *stream;
    unsigned char bytes[3 * 8 * 512]; /* whole groups of base64, and whole values */
    size_t count;
} packer;

static void drain(packer *p) {
    char *text = CPLBase64Encode((int)p->count, p->bytes);
    if (vf_poll(p->run))
        fputs(text, p->stream);
    CPLFree(text);
    p->count = 0;
}

static void pack(packer *p, uint64_t bits, int size) {
    for (int k = 0; k < size; k++)
        p->bytes[p->count++] = (unsigned char)(bits >> 8 * k);
    if (p->count == sizeof p->bytes)
        drain(p);
}

static void begin_array(packer *p, const char *name) {
    fprintf(p->stream, "<script type=\"text/plain\" id=\"%s\">", name);
}

static void end_array(packer *p) {
    drain(p);
    fputs("</script>\n", p->stream);
}

static void put_doubles(packer *p, const char *name, const void *values, size_t count) {
    begin_array(p, name);
    for (size_t i = 0; i < count && !vf_failed(p->run); i++) {
        uint64_t bits;
        memcpy(&bits, (const double *)values + i, sizeof bits);
        pack(p, bits, 8);
    }
    end_array(p);
}

static void put_integers(packer *p, const char *name, const int32_t *values, size_t count) {
    begin_array(p, name);
    for (size_t i = 0; i < count && !vf_failed(p->run); i++)
        pack(p, (uint32_t)(values ? values[i] : -1), 4);
    end_array(p);
}

static void put_rings(packer *p, const char *corners, const char *name,
                      const vorofit_shapes *shapes) {
    size_t rings = shapes ? vf_first_ring(shapes, shapes->feature_count) : 0;
    put_doubles(p, corners, shapes ? shapes->xy : NULL,
                shapes ? 2 * shapes->ring_offsets[rings] : 0);
    begin_array(p, name);
    for (size_t r = 0; shapes && r <= rings; r++)
        pack(p, shapes->ring_offsets[r], 4);
    end_array(p);
}

static void put_areas(packer *p, const vorofit_shapes *areas) {
    put_rings(p, "areaCorners", "areaRings", areas);
    begin_array(p, "areaFirstRing");
    for (size_t area = 0; area <= areas->feature_count; area++)
        pack(p, vf_first_ring(areas, area), 4);
    end_array(p);
}

static void put_extras(packer *p, const vf_scene *scene, const vf_style *style) {
    put_doubles(p, "cuts", style->cuts.at, 2 * style->cuts.count);
    put_doubles(p, "outline", style->outline.at, 2 * style->outline.count);
    put_doubles(p, "lines", style->lines.at, 2 * style->lines.count);
    put_doubles(p, "rivers", style->rivers.at, 2 * style->rivers.count);
    put_doubles(p, "wells", style->wells.at, 2 * style->wells.count);
    begin_array(p, "kept");
    for (size_t site = 0; site < scene->sites.count; site++)
        if (vf_scene_is_kept(scene, site))
            pack(p, site, 4);
    end_array(p);
    begin_array(p, "pointFids");
    for (size_t site = 0; scene->point_fid && site < scene->sites.count; site++)
        pack(p, (uint64_t)scene->point_fid[site], 8);
    end_array(p);
    put_integers(p, "pointRow", scene->point_row, scene->point_row ? scene->sites.count : 0);
}

/* The page has the sites and the zones' fields already, and lists no faces. */
static bool is_listed(const vf_mesh_scene *mesh, vf_mesh_layer layer, size_t f) {
    const char *name = mesh->layers[layer].fields.at[f].name;
    if (layer != VF_CELL_LAYER)
        return layer != VF_FACE_LAYER;
    return !mesh->is_of_zone[f] && !vf_field_is_named(name, "src_fid") &&
           !vf_field_is_named(name, "site_x") && !vf_field_is_named(name, "site_y");
}

static const char *array_name(vf_mesh_layer layer, size_t f) {
    return CPLSPrintf("%s-%zu", vf_mesh_layer_name(layer), f);
}

static void put_mesh_arrays(packer *p, const vf_mesh_scene *mesh) {
    for (vf_mesh_layer which = 0; which < VF_MESH_LAYERS; which++) {
        const vf_flat_layer *layer = &mesh->layers[which];
        for (size_t f = 0; f < layer->fields.count; f++)
            if (is_listed(mesh, which, f))
                put_doubles(p, array_name(which, f), layer->fields.at[f].values, layer->row_count);
    }
}

static void put_arrays(vf_run *run, const vf_scene *scene, const vf_style *style, FILE *stream) {
    _Static_assert(sizeof(vf_circle) == 3 * sizeof(double), "circles are packed as doubles");
    packer p = {.run = run, .stream = stream};
    const vf_sites *sites = &scene->sites;
    put_doubles(&p, "xy", sites->xy, 2 * sites->count);
    put_integers(&p, "feature", sites->feature, sites->count);
    put_integers(&p, "cell", sites->cell, scene->mesh ? 0 : sites->count);
    put_integers(&p, "row", scene->row, sites->count);
    put_doubles(&p, "circles", scene->circles, 3 * scene->circle_count);
    put_rings(&p, "corners", "rings", scene->shapes);
    if (scene->areas)
        put_areas(&p, scene->areas);
    put_extras(&p, scene, style);
    if (scene->mesh)
        put_mesh_arrays(&p, scene->mesh);
}

static void put_row(vf_json *json, const char *key, const vf_attributes *attributes, int64_t row) {
    vf_json_open(json, key, '[');
    for (int field = 0; field < attributes->field_count; field++)
        vf_json_text(json, NULL, attributes->text(attributes->table, row, field));
    vf_json_close(json, ']');
}

static void put_attributes(vf_json *json, const char *names, const char *rows,
                           const vf_attributes *attributes) {
    put_row(json, names, attributes, -1);
    vf_json_open(json, rows, '[');
    for (size_t row = 0; row < attributes->row_count && vf_poll(json->run); row++)
        put_row(json, NULL, attributes, (int64_t)row);
    vf_json_close(json, ']');
}

/* Ids are strings, because JavaScript's numbers would round those of 64 bits. */
static void put_features(vf_json *json, const vf_scene *scene, const vf_style *style) {
    vf_json_truth(json, "withIds", !scene->without_ids);
    vf_json_open(json, "ids", '[');
    for (size_t f = 0; f < scene->feature_count; f++)
        vf_json_text(json, NULL, CPLSPrintf("%lld", vf_scene_id(scene, f)));
    vf_json_close(json, ']');
    vf_json_open(json, "colours", '[');
    for (size_t f = 0; f < scene->feature_count; f++)
        vf_json_integer(json, NULL, style->colour[f]);
    vf_json_close(json, ']');
    put_attributes(json, "fields", "rows", &scene->attributes);
    put_attributes(json, "pointFields", "pointRows", &scene->point_attributes);
    vf_json_truth(json, "rowsHavePoint", scene->rows_are_per_site);
}

static void put_shade(vf_json *json, const vf_shade *shade) {
    vf_json_open(json, NULL, '{');
    vf_json_text(json, "fill", shade->fill);
    vf_json_text(json, "ink", shade->ink);
    vf_json_close(json, '}');
}

static void put_field(vf_json *json, const vorofit_field *field, const char *array) {
    vf_json_open(json, NULL, '{');
    vf_json_text(json, "name", field->name);
    vf_json_text(json, "array", array);
    vf_json_open(json, "labels", '[');
    for (size_t i = 0; i < field->label_count; i++)
        vf_json_text(json, NULL, field->labels[i]);
    vf_json_close(json, ']');
    vf_json_close(json, '}');
}

static void put_figure(vf_json *json, vf_quality_kind kind) {
    vf_json_open(json, NULL, '{');
    vf_json_text(json, "name", vf_quality_name(kind));
    vf_json_open(json, "limits", '[');
    for (int grade = 0; grade < VF_GRADES - 1; grade++)
        vf_json_number(json, NULL, vf_grade_limits(kind)[grade]);
    vf_json_close(json, ']');
    vf_json_open(json, "ranges", '[');
    for (int grade = 0; grade < VF_GRADES; grade++)
        vf_json_text(json, NULL, vf_grade_range(kind, grade).text);
    vf_json_close(json, ']');
    vf_json_close(json, '}');
}

static void put_mesh(vf_json *json, const vf_mesh_scene *mesh) {
    vf_json_open(json, "mesh", '{');
    vf_json_text(json, "colouring",
                 mesh->figure < 0 ? "zone" : vf_quality_name((vf_quality_kind)mesh->figure));
    vf_json_open(json, "figures", '[');
    for (vf_quality_kind kind = 0; kind < VF_QUALITY_KINDS; kind++)
        put_figure(json, kind);
    vf_json_close(json, ']');
    vf_json_open(json, "grades", '[');
    for (int grade = 0; grade < VF_GRADES; grade++)
        put_shade(json, vf_grade_shade(grade));
    vf_json_close(json, ']');
    for (vf_mesh_layer which = 0; which < VF_FACE_LAYER; which++) {
        vf_json_open(json, vf_mesh_layer_name(which), '[');
        for (size_t f = 0; f < mesh->layers[which].fields.count; f++)
            if (is_listed(mesh, which, f))
                put_field(json, &mesh->layers[which].fields.at[f], array_name(which, f));
        vf_json_close(json, ']');
    }
    vf_json_close(json, '}');
}

static void put_style(vf_json *json, const vf_style *style) {
    const vf_box *box = &style->extent;
    const double extent[] = {box->low.x, box->low.y, box->high.x, box->high.y};
    vf_json_open(json, "extent", '[');
    for (size_t i = 0; i < 4; i++)
        vf_json_number(json, NULL, extent[i]);
    vf_json_close(json, ']');
    vf_json_number(json, "stretch", style->stretch);
    vf_json_text(json, "edgeColour", VF_EDGE_COLOUR);
    vf_json_text(json, "circleColour", VF_CIRCLE_COLOUR "90");
    vf_json_text(json, "lineColour", VF_LINE_COLOUR);
    vf_json_text(json, "riverColour", VF_RIVER_COLOUR);
    vf_json_open(json, "palette", '[');
    for (size_t i = 0; i < VF_PALETTE_SIZE; i++)
        put_shade(json, &style->palette[i]);
    vf_json_close(json, ']');
}

static void put_scene(vf_run *run, const vf_scene *scene, const vf_style *style, FILE *stream) {
    vf_json json = {.run = run, .is_in_html = true};
    vf_json_open(&json, NULL, '{');
    vf_json_text(&json, "title", scene->title);
    vf_json_truth(&json, "sphere", scene->metric == VF_METRIC_SPHERE);
    vf_json_truth(&json, "areas", scene->areas != NULL);
    if (scene->mesh)
        put_mesh(&json, scene->mesh);
    put_style(&json, style);
    vf_json_open(&json, "summary", '[');
    for (int i = 0; i < scene->fact_count; i++) {
        vf_json_open(&json, NULL, '[');
        vf_json_text(&json, NULL, scene->facts[i].name);
        vf_json_text(&json, NULL, scene->facts[i].value);
        vf_json_close(&json, ']');
    }
    vf_json_close(&json, ']');
    put_features(&json, scene, style);
    vf_json_close(&json, '}');
    if (!vf_failed(run))
        fprintf(stream, "<script type=\"application/json\" id=\"scene\">%s</script>\n", json.text);
    free(json.text);
}

bool vf_write_html(vf_run *run, const vf_scene *scene, const vf_style *style, FILE *stream) {
    fputs("<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n"
          "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n"
          "<meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; "
          "script-src 'unsafe-inline'; style-src 'unsafe-inline'\">\n<title>",
          stream);
    vf_put_xml(stream, scene->title);
    fprintf(stream, " - vorofit</title>\n<style>\n%s</style>\n</head>\n<body>\n%s",
            vf_page_style_css, vf_page_body_html);
    put_scene(run, scene, style, stream);
    put_arrays(run, scene, style, stream);
    fprintf(stream,
            "<script>\n\"use strict\";\n%s\n%s\n%s\n%s\n%s\n%s\n%s</script>\n</body>\n</html>\n",
            vf_page_nearest_js, vf_page_cells_js, vf_page_frame_js, vf_page_card_js,
            vf_page_mesh_js, vf_page_areas_js, vf_page_viewer_js);
    return !vf_failed(run);
}

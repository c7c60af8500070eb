#include "gdal/jobs/mesh/flat.h"

#include <cpl_hash_set.h>
#include <cpl_string.h>
#include <string.h>

#include "core/geom/point_table.h"
#include "gdal/jobs/mesh/mesh_job.h"
#include "gdal/jobs/outputs/picture.h"
#include "gdal/read/dataset.h"
#include "gdal/write/companions.h"

#define LARGEST_EXACT 1e15 /* whole numbers under it are written without an exponent */

/* ---- One layer ---- */

typedef struct column {
    OGRFieldDefnH definition;
    VF_LIST(double) values;
    VF_LIST(const char *) labels;
    vf_point_table table; /* of the labels */
} column;

static uint64_t hash_of(const char *text) {
    return vf_hash_point((vf_vec2){(double)(uint32_t)CPLHashSetHashStr(text), 0});
}

/* The index of a label, which is added if it is new. */
static bool find_label(vf_run *run, column *c, const char *text, double *index) {
    if (c->labels.count == c->table.capacity) {
        free(c->table.slot);
        if (!vf_point_table_init(run, 2 * c->labels.count + 1, &c->table))
            return false;
        for (size_t i = 0; i < c->labels.count; i++)
            vf_point_table_add(&c->table, hash_of(c->labels.at[i]), (int32_t)i);
    }
    vf_lookup lookup = vf_lookup_begin(&c->table, hash_of(text));
    while (vf_lookup_next(&lookup) && strcmp(c->labels.at[lookup.item], text) != 0)
        continue;
    if (lookup.item < 0) {
        if (!VF_PUSH(run, c->labels, vf_text_format(run, "%s", text)))
            return false;
        vf_lookup_put(&lookup, (int32_t)c->labels.count - 1);
    }
    *index = lookup.item;
    return !vf_failed(run);
}

/* A 64-bit integer is text until it is known that a double holds them all. */
static bool add_value(vf_run *run, column *c, OGRFeatureH feature, int field) {
    OGRFieldType type = OGR_Fld_GetType(c->definition);
    double value = NAN;
    if (!OGR_F_IsFieldSetAndNotNull(feature, field))
        return VF_PUSH(run, c->values, value);
    if (type == OFTReal && OGR_Fld_GetSubType(c->definition) == OFSTFloat32)
        value = CPLAtof(vf_picture_field_text(feature, field));
    else if (type == OFTInteger || type == OFTReal)
        value = OGR_F_GetFieldAsDouble(feature, field);
    else if (!find_label(run, c, OGR_F_GetFieldAsString(feature, field), &value))
        return false;
    return VF_PUSH(run, c->values, value);
}

/* Some formats have only text, or keep ids as text. */
static bool holds_numbers(const column *c) {
    const char *name = OGR_Fld_GetNameRef(c->definition);
    bool is_id = OGR_Fld_GetType(c->definition) == OFTInteger64 ||
                 vf_field_is_named(name, "src_fid") || vf_field_is_named(name, "point_fid") ||
                 vf_field_is_named(name, "line_fid");
    for (size_t i = 0; is_id && i < c->labels.count; i++)
        if (!(fabs(CPLAtof(c->labels.at[i])) < LARGEST_EXACT))
            return false;
    return is_id || vf_is_own_cell_field(name);
}

/* The field takes the column's arrays. */
static vorofit_field field_of(vf_run *run, column *c) {
    OGRFieldType type = OGR_Fld_GetType(c->definition);
    vorofit_field field = {vf_text_format(run, "%s", OGR_Fld_GetNameRef(c->definition)),
                           c->values.at, c->labels.at, c->labels.count,
                           .is_whole = type == OFTInteger || type == OFTInteger64};
    if (!field.labels || vf_failed(run) || !holds_numbers(c))
        return field;
    for (double *value = c->values.at; value < c->values.at + c->values.count; value++) {
        const char *text = isnan(*value) ? "" : field.labels[(size_t)*value];
        *value = *text ? CPLAtof(text) : NAN;
    }
    vf_field_free_labels(&field);
    return field;
}

static bool add_outlines(vf_run *run, OGRGeometryH geometry, vf_flat_layer *flat) {
    if (!geometry || OGR_G_IsEmpty(geometry))
        return true;
    int parts = OGR_G_GetGeometryCount(geometry), count = parts ? 0 : OGR_G_GetPointCount(geometry);
    for (int i = 0; i < parts; i++)
        if (!add_outlines(run, OGR_G_GetGeometryRef(geometry, i), flat))
            return false;
    for (int i = 0; i < count; i++)
        if (!VF_PUSH(run, flat->points,
                     (vf_vec2){OGR_G_GetX(geometry, i), OGR_G_GetY(geometry, i)}))
            return false;
    return count == 0 || VF_PUSH(run, flat->points, (vf_vec2){NAN, NAN});
}

static bool flatten(vf_dataset *dataset, vf_flat_layer *flat) {
    vf_run *run = dataset->run;
    int count = 0, *picked = vf_dataset_pick_fields(dataset, NULL, &count);
    column *columns = picked ? VF_NEW(run, column, count) : NULL;
    if (!columns || !VF_RESERVE(run, flat->fields, count) || !VF_PUSH(run, flat->first, 0))
        count = 0;
    for (int i = 0; i < count; i++)
        columns[i].definition = OGR_FD_GetFieldDefn(OGR_L_GetLayerDefn(dataset->layer), picked[i]);
    OGRFeatureH feature;
    while ((feature = vf_dataset_next(dataset))) {
        for (int i = 0; i < count && !vf_failed(run); i++)
            add_value(run, &columns[i], feature, picked[i]);
        flat->row_count += add_outlines(run, OGR_F_GetGeometryRef(feature), flat) &&
                           VF_PUSH(run, flat->first, flat->points.count);
        OGR_F_Destroy(feature);
    }
    for (int i = 0; i < count; i++) {
        flat->fields.at[flat->fields.count++] = field_of(run, &columns[i]);
        free(columns[i].table.slot);
    }
    free(columns);
    free(picked);
    return !vf_failed(run);
}

static bool read_layer(vf_run *run, vf_read_request request, vf_mesh_layer which,
                       vf_flat_mesh *mesh) {
    vf_dataset dataset = {0};
    request.kind = vf_layer_kind_of(VF_SITES);
    bool ok = vf_dataset_open(run, &request, VF_WANT_SHAPES, &dataset, &mesh->origins[which]) &&
              flatten(&dataset, &mesh->layers[which]);
    if (which != VF_CELL_LAYER)
        vf_origin_chain(mesh->origins, &mesh->origins[which]);
    else if (ok && vf_dataset_crs(&dataset))
        mesh->srs = OSRClone(vf_dataset_crs(&dataset));
    vf_dataset_close(&dataset);
    return ok;
}

/* ---- A mesh's layers ---- */

/* With -nln NAME, the cells are NAME and the others NAME_reaches and so on. */
static OGRLayerH layer_beside(GDALDatasetH dataset, OGRLayerH cells, vf_mesh_layer which) {
    const char *first = OGR_L_GetName(cells), *name = vf_mesh_layer_name(which);
    OGRLayerH layer = GDALDatasetGetLayerByName(dataset, CPLSPrintf("%.999s_%s", first, name));
    return layer || !EQUAL(first, "cells") ? layer : GDALDatasetGetLayerByName(dataset, name);
}

/* `path` is the dataset's, or NULL for one in memory. */
static bool read_other_layers(vf_run *run, GDALDatasetH dataset, OGRLayerH cells, const char *path,
                              vf_flat_mesh *mesh) {
    for (vf_mesh_layer which = VF_CELL_LAYER + 1; which < VF_MESH_LAYERS; which++) {
        vf_read_request request = {.handle = layer_beside(dataset, cells, which)};
        vf_path file = vf_companions_later_layer(path ? path : "", vf_mesh_layer_name(which));
        if (!request.handle && path && vf_path_exists(file.text))
            request.path = file.text;
        if ((request.handle || request.path) && !read_layer(run, request, which, mesh))
            return false;
    }
    return true;
}

/* The real layers have given the notices, and moved the progress bar. */
bool vf_flat_mesh_of(const vf_product *product, vf_flat_mesh *mesh) {
    vf_run *run = product->run;
    vorofit_notice_fn notice = run->callbacks.notice;
    run->callbacks.notice = NULL;
    vf_progress_part part = vf_narrow_progress(run, 0, 0);
    const char *driver = GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 11, 0) ? "MEM" : "Memory";
    GDALDatasetH memory = GDALCreate(GDALGetDriverByName(driver), "", 0, 0, 0, GDT_Unknown, NULL);
    const char *name = vf_option_text(product->options, "nln");
    vf_outputs outputs = {run, .options = product->options};
    vf_output *output = vf_outputs_add_dataset(
        &outputs, (vf_write_request){.handle = memory, .layer = name ? name : "cells"});
    bool ok = output && vf_mesh_plan_layers(&outputs, product->mesh_inputs, output) &&
              vf_mesh_write_layers(run, product->options, product->mesh_inputs,
                                   &product->mesh->cells, output);
    OGRLayerH cells = ok ? GDALDatasetGetLayer(memory, 0) : NULL;
    ok = ok && read_layer(run, (vf_read_request){.handle = cells}, VF_CELL_LAYER, mesh) &&
         read_other_layers(run, memory, cells, NULL, mesh);
    vf_outputs_close(&outputs);
    GDALClose(memory);
    run->part = part;
    run->callbacks.notice = notice;
    return ok;
}

static bool holds_cells(OGRLayerH layer) {
    static const char *const names[] = {"cell_no", "src_fid", "site_x", "site_y"};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        if (OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), names[i]) < 0)
            return false;
    return wkbFlatten(OGR_L_GetGeomType(layer)) != wkbPoint;
}

/* The layer that the user named, or else the only one that will do; NULL if there is none. */
static OGRLayerH find_cells(vf_run *run, const vf_dataset *dataset) {
    if (dataset->name.layer)
        return dataset->layer && holds_cells(dataset->layer) ? dataset->layer : NULL;
    vf_names names = {0};
    OGRLayerH found = NULL;
    for (int i = 0; i < GDALDatasetGetLayerCount(dataset->handle); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset->handle, i);
        if (layer && holds_cells(layer))
            vf_names_add(&names, OGR_L_GetName(found = layer));
    }
    if (names.count > 1)
        vf_record_failure(run, VOROFIT_ERROR_INPUT,
                          "'%s' has several meshes; name one of them with --sites-layer: %s",
                          dataset->shown.text, vf_names_finish(&names));
    return names.count == 1 ? found : NULL;
}

static bool check_sites(vf_run *run, const vf_flat_layer *cells, const char *shown) {
    const vorofit_field *x = vf_flat_field(cells, "site_x"), *y = vf_flat_field(cells, "site_y");
    if (cells->row_count == 0)
        return vf_fail(run, VOROFIT_ERROR_INPUT, "'%s' holds no cells", shown);
    size_t stray = 0;
    for (size_t cell = 0; cell < cells->row_count; cell++) {
        size_t first = cells->first.at[cell], count = cells->first.at[cell + 1] - first;
        vf_box box = count ? vf_box_of(cells->points.at + first, count - 1) : vf_box_empty();
        vf_vec2 site = {x->values[cell], y->values[cell]};
        if (!isfinite(site.x + site.y))
            stray = cells->row_count;
        stray += !vf_box_holds(box, site);
    }
    /* A format that rounds may leave a few sites just outside narrow cells. */
    return stray <= cells->row_count / 2 ||
           vf_fail(run, VOROFIT_ERROR_INPUT,
                   "the cells of '%s' do not lie at their site_x and site_y; plot the mesh in the "
                   "CRS that it was made in",
                   shown);
}

bool vf_flat_mesh_read(vf_run *run, const char *path, const vorofit_options *options,
                       vf_flat_mesh *mesh) {
    const char *colon = strchr(path, ':');
    if (strstr(path, "/vsistdin") || vf_path_is_device(colon ? colon + 1 : path))
        return true; /* it could not be read again as sites */
    vf_run trial;    /* whatever is wrong with the dataset is said when it is read */
    vf_run_init(&trial, NULL, 1);
    vf_read_request request = {vf_layer_kind_of(VF_SITES), options, .path = path};
    vf_dataset dataset = {0};
    vf_origin origin = {0};
    (void)vf_dataset_open(&trial, &request, VF_WANT_SHAPES, &dataset, &origin);
    OGRLayerH cells = dataset.handle ? find_cells(run, &dataset) : NULL;
    request.layer = cells ? OGR_L_GetName(cells) : NULL;
    (void)(cells && read_layer(run, request, VF_CELL_LAYER, mesh) &&
           check_sites(run, mesh->layers, dataset.shown.text) &&
           read_other_layers(run, dataset.handle, cells, dataset.name.path, mesh));
    vf_dataset_close(&dataset);
    vf_origin_free(&origin);
    return !vf_failed(run);
}

void vf_flat_mesh_free(vf_flat_mesh *mesh) {
    for (vf_mesh_layer which = 0; which < VF_MESH_LAYERS; which++) {
        vf_flat_layer_free(&mesh->layers[which]);
        vf_origin_free(&mesh->origins[which]);
    }
    if (mesh->srs)
        OSRRelease(mesh->srs);
}

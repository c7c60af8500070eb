/* The job `plot`: draws a site layer, or a mesh. */
#include "gdal/jobs/jobs.h"

#include "core/base/fid_index.h"
#include "core/graph/repair/source.h"
#include "core/options/units.h"
#include "gdal/crs/units.h"
#include "gdal/jobs/mesh/flat.h"
#include "gdal/jobs/outputs/picture.h"
#include "gdal/jobs/site_layer.h"
#include "gdal/read/side_layer.h"

typedef struct job {
    vf_run *run;
    vf_site_layer layer;
    vf_flat_mesh mesh;
    vf_input input;
    vf_source source;
    vf_repairs repairs;
    vf_outputs outputs;
    VF_LIST(int64_t) ids; /* each src_fid once, in order */
    vf_fid_index index;   /* into `ids` */
    int32_t *feature, *cell;
    uint8_t *role;
    vf_side_layers side;
} job;

static bool list_ids(job *work) {
    const vf_points *points = &work->layer.points;
    for (size_t i = 0; i < points->count; i++) {
        int64_t id = vf_points_labels(points)[i];
        if (id != VF_NULL_ID && (i == 0 || id != vf_points_labels(points)[i - 1]) &&
            !VF_PUSH(work->run, work->ids, id))
            return false;
    }
    if (!vf_fid_index_build(work->run, work->ids.at, work->ids.count, &work->index))
        return false;
    size_t kept = 0;
    for (size_t i = 0; i < work->index.count; i++) {
        vf_fid_entry *entry = &work->index.entries[i];
        if (kept == 0 || entry->fid != work->ids.at[kept - 1])
            work->ids.at[kept++] = entry->fid;
        entry->feature = (int32_t)kept - 1;
    }
    work->ids.count = kept;
    return vf_poll(work->run);
}

/* Without src_fid, as in a geocoder's file, sites with the same attributes make a polygon. */
static bool label_sites(job *work, vf_scene *scene) {
    const vf_points *points = &work->layer.points;
    if (!(work->feature = VF_NEW(work->run, int32_t, points->count)) ||
        !(work->cell = VF_NEW(work->run, int32_t, points->count)) ||
        (vf_points_labels(points) && !list_ids(work)))
        return false;
    for (size_t i = 0; i < points->count; i++) {
        int64_t cell = points->cell_id ? points->cell_id[i] : -1;
        work->feature[i] =
            vf_points_labels(points)
                ? vf_fid_index_find(&work->index, vf_points_labels(points)[i], VF_NO_FEATURE)
                : points->row[i];
        work->cell[i] = cell >= 0 && cell <= INT32_MAX ? (int32_t)cell : -1;
    }
    scene->sites = (vf_sites){points->count, points->xy, work->feature, .cell = work->cell};
    scene->feature_count = vf_points_labels(points) ? work->ids.count : points->table.rows.count;
    scene->ids = work->ids.at;
    scene->without_ids = !points->src_fid;
    scene->row = points->row;
    scene->attributes = vf_picture_attributes(&points->table);
    return true;
}

static bool find_kept_points(job *work, vf_scene *scene) {
    const vf_points *points = &work->layer.points;
    int field = OGR_FD_GetFieldIndex(points->table.fields, "role");
    if (!points->point_fid || field < 0)
        return true;
    work->role = VF_NEW(work->run, uint8_t, points->count);
    for (size_t i = 0; work->role && i < points->count; i++)
        if (EQUAL(OGR_F_GetFieldAsString(points->table.rows.at[points->row[i]], field),
                  vorofit_role_name(VOROFIT_ROLE_KEPT)))
            work->role[i] = VOROFIT_ROLE_KEPT;
    scene->role = work->role;
    scene->point_fid = points->point_fid;
    scene->rows_are_per_site = true;
    return work->role != NULL;
}

static vf_settings settings_of(const job *work) {
    vf_settings settings = vf_settings_default();
    settings.metric = vf_options_metric(work->layer.options);
    settings.max_edges = vf_option_integer(work->layer.options, "max-edges");
    return settings;
}

static bool read_lines(job *work) {
    vf_settings settings = settings_of(work);
    const vf_side_shapes *lines = &work->side.lines;
    vf_read_request request = {vf_layer_kind_of(VF_LINES), work->layer.options,
                               .reproject_to = work->layer.points.srs,
                               .edges = vf_site_layer_edges(&work->layer, true)};
    if (!vf_side_read(work->run, &request, &work->side))
        return false;
    vf_side_chain(&work->side, &work->layer.points.origin);
    return lines->layers.count == 0 ||
           vf_source_add_lines(work->run, &lines->shapes, &settings, &work->source);
}

static bool read_source(job *work, const char *path, const char *layer) {
    vf_settings settings = settings_of(work);
    bool ok =
        vf_site_layer_read_source(work->run, &work->layer, path, layer, &work->input) &&
        vf_source_build(work->run, &work->input.shapes, &settings, &work->source, &work->repairs);
    vf_following_add(&settings.following, VOROFIT_FOLLOWED_SOURCE, work->input.followed);
    vf_following_uncount(&settings.following, &work->source);
    return ok;
}

static bool plot(job *work, const char *path, const char *sites, const char *source,
                 const char *layer, const vorofit_options *options) {
    vf_run *run = work->run;
    const vf_origin *origins[] = {&work->layer.points.origin, &work->input.origin};
    vf_outputs *outputs = &work->outputs;
    vf_plot_format format;
    vf_begin_stage(run, "read");
    if (!vf_plot_format_of(run, path, &format) ||
        !vf_flat_mesh_read(run, sites, options, &work->mesh))
        return false;
    if (work->mesh.layers[VF_CELL_LAYER].row_count > 0)
        return vf_flat_mesh_plot(run, path, &work->mesh, source, layer, options);
    if (!vf_site_layer_read(run, VOROFIT_FOR_PLOT, sites, options, true, &work->layer) ||
        (source && !read_source(work, source, layer)) || !read_lines(work) ||
        !vf_outputs_spare(outputs, origins[1]) || !vf_outputs_spare(outputs, origins[0]) ||
        !vf_outputs_add_file(outputs, path) || !vf_outputs_check(outputs))
        return false;
    const char *title = origins[source ? 1 : 0]->name;
    vf_scene scene = {.title = title ? title : "sites",
                      .metric = vf_options_metric(work->layer.options),
                      .shapes = source ? &work->source.shapes : NULL,
                      .lines = work->source.lines ? &work->source.lines->shapes : NULL};
    vf_begin_stage(run, "write");
    if (!label_sites(work, &scene) || !find_kept_points(work, &scene))
        return false;
    vf_scene_add_counts(&scene, source ? work->source.shapes.feature_count : scene.feature_count,
                        work->source.edge_count);
    vf_quantity tolerance;
    const char *stored = vf_option_text(work->layer.options, "tolerance");
    if (stored && vf_quantity_parse(stored, &tolerance))
        vf_scene_add_tolerance(&scene, tolerance.value, vf_crs_units(work->layer.points.srs));
    return vf_picture_draw(outputs->first, &scene) && vf_outputs_commit(outputs, NULL);
}

void vf_job_plot(vf_run *run, const char *path, const char *sites, const char *source,
                 const char *layer, const vorofit_options *options) {
    job work = {.run = run, .outputs = {run, options, .job = VOROFIT_FOR_PLOT}};
    if (path && sites)
        plot(&work, path, sites, source, layer, options);
    else
        vf_record_failure(work.run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_plot needs a path and the sites");
    vf_outputs_close(&work.outputs);
    vf_site_layer_free(&work.layer);
    vf_flat_mesh_free(&work.mesh);
    vf_input_free(&work.input);
    vf_source_free(&work.source);
    free(work.repairs.places.at);
    free(work.ids.at);
    vf_fid_index_free(&work.index);
    free(work.feature);
    free(work.cell);
    free(work.role);
    vf_side_free(&work.side);
}

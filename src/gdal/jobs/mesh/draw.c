/* The picture of a mesh: that of --plot, and that of a stored one. */
#include "gdal/jobs/mesh/flat.h"
#include "gdal/jobs/mesh/mesh_job.h"
#include "plot/mesh.h"

static bool draw(vf_target *target, const vorofit_options *options, const vf_flat_mesh *mesh,
                 const vf_scene *frame) {
    int figure = vf_option_choice(options, "colour-by") - 1;
    const char *name = figure < 0 ? "src_fid" : vf_quality_name((vf_quality_kind)figure);
    if (!vf_flat_field(mesh->layers, name))
        return vf_fail(target->run, VOROFIT_ERROR_INPUT,
                       "--colour-by: the cells have lost their field '%s'", name);
    vf_plot_format format;
    return vf_plot_format_of(target->run, target->path, &format) && vf_target_stream(target) &&
           vf_plot_mesh(target->run, mesh->layers, figure, frame, format, target->stream);
}

bool vf_write_mesh_picture(const vf_product *product, vf_target *target) {
    const vorofit_result *result = product->result;
    const char *name = product->input->origin.name;
    vf_scene frame = {.title = name ? name : "mesh", .shapes = &result->source.shapes};
    vf_scene_add_count(&frame, "cells", product->mesh->cells.cell_count);
    vf_scene_add_tolerance(&frame, result->settings.tolerance, result->reading.units);
    vf_scene_add_text(&frame, "verified", result->verdict.holds ? "yes" : "no");
    vf_flat_mesh mesh = {0};
    bool drawn = vf_flat_mesh_of(product, &mesh) && draw(target, product->options, &mesh, &frame);
    vf_flat_mesh_free(&mesh);
    return drawn;
}

/* Only a file's name is sure to hold no password. */
static const char *title_of(const vf_origin *cells) {
    return vf_path_exists(cells->path) ? vf_path_name(cells->path) : cells->name;
}

bool vf_flat_mesh_plot(vf_run *run, const char *path, const vf_flat_mesh *mesh, const char *source,
                       const char *layer, const vorofit_options *options) {
    vf_outputs outputs = {run, options, .job = VOROFIT_FOR_PLOT};
    vf_input zones = {0};
    vf_read_request request = vf_options_read_request(options, source, layer);
    request.skip_attributes = true;
    request.reproject_to = request.a_srs ? NULL : mesh->srs;
    bool ok = (!source || vf_input_read(run, &request, &zones)) &&
              vf_outputs_spare(&outputs, &zones.origin) &&
              vf_outputs_spare(&outputs, mesh->origins) && vf_outputs_add_file(&outputs, path) &&
              vf_outputs_check(&outputs);
    if (ok) {
        vf_scene frame = {.title = source ? zones.origin.name : title_of(mesh->origins),
                          .shapes = source ? &zones.shapes : NULL};
        vf_scene_add_count(&frame, "cells", (int64_t)mesh->layers->row_count);
        vf_begin_stage(run, "write");
        ok = draw(outputs.first, options, mesh, &frame) && vf_outputs_commit(&outputs, NULL);
    }
    vf_outputs_close(&outputs);
    vf_input_free(&zones);
    return ok;
}

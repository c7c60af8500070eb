/* The job `generate`: writes a random tessellation. */
#include "gdal/jobs/jobs.h"

#include "gdal/crs/crs.h"
#include "gdal/jobs/outputs/outputs.h"
#include "generate/generate.h"

static bool read_request(vf_run *run, const vorofit_options *options,
                         vf_generate_request *request) {
    *request =
        (vf_generate_request){.kind = (vf_tessellation_kind)vf_option_choice(options, "kind"),
                              .points = vf_option_integer(options, "points"),
                              .chords = vf_option_integer(options, "edges"),
                              .seed = (uint64_t)vf_option_integer(options, "seed"),
                              .max_edges = vf_option_integer(options, "max-edges"),
                              .width = vf_option_number(options, "width"),
                              .clearance = vf_option_number(options, "clearance"),
                              .angle = vf_option_number(options, "angle")};
    if (request->width < 1e-6 || request->width > 1e15)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "--width must lie between 1e-6 and 1e15");
    if (request->angle > 90)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "--angle is in degrees, and at most 90");
    if (!vf_option_is_set(options, "edges"))
        request->chords = request->points / 2;
    return !vf_failed(run);
}

static bool write_faces(vf_run *run, vf_output *output, OGRSpatialReferenceH srs, double width,
                        const vf_tessellation *tessellation) {
    static const vf_field field = {"face", OFTInteger};
    static const size_t one[] = {0, 1};
    vf_layer_spec spec = {.geometry = wkbPolygon,
                          .srs = srs,
                          .fields = &field,
                          .field_count = 1,
                          .extent = {{0, 0}, vf_generate_corner(width)}};
    vf_begin_stage(run, "write");
    if (!vf_output_begin_layer(output, &spec))
        return false;
    for (int64_t f = 0; f < tessellation->face_count; f++) {
        vorofit_shapes face = {.feature_count = 1,
                               .feature_offsets = one,
                               .part_offsets = one,
                               .ring_offsets = tessellation->starts.at + f,
                               .xy = &tessellation->corners.at->x};
        vf_output_set_integer(output, 0, f + 1);
        if (!vf_output_add_shape(output, &face, 0) ||
            !vf_progress(run, (double)f / (double)tessellation->face_count))
            return false;
    }
    return true;
}

static bool generate_into(vf_run *run, const char *destination, const vorofit_options *options,
                          const vf_generate_request *request, vf_tessellation *tessellation) {
    const char *crs = vf_option_text(options, "a_srs");
    OGRSpatialReferenceH srs = crs ? vf_crs_parse(run, "-a_srs", crs) : NULL;
    if (crs && !srs)
        return false;
    vf_outputs outputs = {run, options, .job = VOROFIT_FOR_GENERATE};
    vf_output *output = vf_outputs_add_dataset(
        &outputs, vf_options_write_request(options, destination, "tessellation"));
    bool written = vf_outputs_check(&outputs) && vf_generate(run, request, tessellation) &&
                   write_faces(run, output, srs, request->width, tessellation) &&
                   vf_outputs_commit(&outputs, NULL);
    vf_outputs_close(&outputs);
    if (srs)
        OSRRelease(srs);
    return written;
}

void vf_job_generate(vf_run *run, const char *destination, const vorofit_options *options,
                     vorofit_graph_size *size) {
    vf_generate_request request;
    vf_tessellation made = {0};
    bool done = read_request(run, options, &request) &&
                (destination ? generate_into(run, destination, options, &request, &made)
                             : vf_generate(run, &request, &made));
    if (size)
        *size = done ? (vorofit_graph_size){made.vertex_count, made.edge_count, made.face_count}
                     : (vorofit_graph_size){0};
    vf_tessellation_free(&made);
}

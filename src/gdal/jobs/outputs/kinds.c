#include "gdal/jobs/outputs/kinds.h"

#include <cpl_string.h>
#include <string.h>

#include "core/pipeline/pipeline.h"
#include "gdal/crs/units.h"

#define NAMES(...) ((const char *const[]){__VA_ARGS__, NULL})

static bool write_report(const vf_product *product, vf_target *target) {
    product->result->seconds.write = vf_now() - product->writing_began;
    char *json = vf_target_stream(target) ? vf_report_text(product->run, product->result) : NULL;
    if (json)
        (void)fputs(json, target->stream);
    free(json);
    return !vf_failed(product->run);
}

/* An option's rows stand together. The report comes last, since it times the others. */
static const vf_output_kind kinds[] = {
    {"graph", VOROFIT_FOR_CONVERT, vf_write_graph, .layers = NAMES("faces", "repairs")},
    {"disv", VOROFIT_FOR_MESH, .write = vf_write_disv},
    {"grid", VOROFIT_FOR_MESH, vf_write_grid, .extensions = NAMES("nc", "vtu")},
    {"plot", VOROFIT_FOR_CONVERT, vf_write_fit_picture, .extensions = NAMES("svg", "html", "htm")},
    {"plot", VOROFIT_FOR_MESH, vf_write_mesh_picture, .extensions = NAMES("svg", "html", "htm")},
    {"plot", VOROFIT_FOR_THIESSEN, vf_write_thiessen_picture,
     .extensions = NAMES("svg", "html", "htm")},
    {"report", VOROFIT_FOR_CONVERT | VOROFIT_FOR_MESH | VOROFIT_FOR_THIESSEN, write_report,
     .mark = "\"vorofit_version\""},
    {0}};

const char *vf_output_option_at(unsigned job, size_t index) {
    const char *last = "";
    for (const vf_output_kind *kind = kinds; kind->option; kind++) {
        if (!(kind->jobs & job) || strcmp(kind->option, last) == 0)
            continue;
        if (index-- == 0)
            return kind->option;
        last = kind->option;
    }
    return NULL;
}

const vf_output_kind *vf_output_kind_of(vf_run *run, unsigned job, const char *option,
                                        const char *path) {
    vf_names known = {0};
    for (const vf_output_kind *kind = kinds; kind->option; kind++) {
        if (!(kind->jobs & job) || strcmp(kind->option, option) != 0)
            continue;
        if (!kind->extensions ||
            CSLFindString((CSLConstList)kind->extensions, vf_path_extension(path)) >= 0)
            return kind;
        for (const char *const *extension = kind->extensions; *extension; extension++)
            vf_names_add(&known, CPLSPrintf(".%s", *extension));
    }
    vf_record_failure(run, VOROFIT_ERROR_ARGUMENT, "--%s '%s': the name must end in one of %s",
                      option, vf_show(path).text, vf_names_finish(&known));
    return NULL;
}

vf_product vf_product_of(vf_run *run, const vorofit_options *options, const vf_input *input,
                         vorofit_result *result, double seconds_of_reading) {
    vf_reading *reading = &result->reading;
    (void)snprintf(reading->units, sizeof reading->units, "%s", vf_crs_units(input->srs));
    reading->bend = input->bend;
    reading->no_geometry = input->counts.no_geometry;
    reading->other_geometry = input->counts.other_geometry;
    result->seconds.read = seconds_of_reading;
    vf_begin_stage(run, "write");
    return (vf_product){run, options, input, result, .writing_began = vf_now()};
}

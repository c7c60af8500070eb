/* The entry points of vorofit/rasters.h. */
#include "core/mesh/fields/fields.h"
#include "core/options/options.h"
#include "core/pipeline/meshing.h"

const char *vorofit_statistic_name(size_t statistic) {
    static const char *const names[] = {"mean", "min", "max", "mode"};
    return statistic < sizeof names / sizeof *names ? names[statistic] : NULL;
}

vorofit_status vorofit_mesh_sample(vorofit_mesh *mesh, const char *name,
                                   const vorofit_raster *raster, vorofit_statistic statistic,
                                   const vorofit_options *options, vorofit_error *error) {
    vf_run run;
    vf_options_begin_run(options, &run);
    if (mesh && name && raster && vorofit_statistic_name(statistic))
        vf_mesh_add_sample(&run, &mesh->cells, name, raster, statistic);
    else
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_mesh_sample needs a mesh, a name, a raster and a statistic");
    return vf_run_finish(&run, error);
}

vorofit_status vorofit_mesh_set_levels(vorofit_mesh *mesh, const vorofit_level *levels,
                                       size_t count, const vorofit_options *options,
                                       vorofit_error *error) {
    vf_run run;
    vf_options_begin_run(options, &run);
    if (mesh && levels)
        vf_meshing_set_levels(&run, mesh, levels, count);
    else
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_mesh_set_levels needs a mesh and its levels");
    return vf_run_finish(&run, error);
}

const char *vorofit_mesh_field_name(const vorofit_mesh *mesh, size_t index) {
    return index < mesh->cells.fields.count ? mesh->cells.fields.at[index].name : NULL;
}

const double *vorofit_mesh_field(const vorofit_mesh *mesh, size_t index) {
    return index < mesh->cells.fields.count ? mesh->cells.fields.at[index].value : NULL;
}

void vorofit_mesh_domains(const vorofit_mesh *mesh, int32_t *domains) {
    for (int32_t layer = 0; layer < vf_mesh_layer_count(&mesh->cells); layer++)
        for (int32_t cell = 0; cell < mesh->cells.cell_count; cell++)
            *domains++ = vf_mesh_domain(&mesh->cells, layer, cell);
}

const double *vorofit_mesh_reach_beds(const vorofit_mesh *mesh) {
    return mesh->cells.reaches.bed;
}

const double *vorofit_mesh_reach_slopes(const vorofit_mesh *mesh) {
    return mesh->cells.reaches.slope;
}

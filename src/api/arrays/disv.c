/* A mesh's grid for MODFLOW, on plain arrays. */
#include "core/mesh/cells/disv_grid.h"
#include "core/options/options.h"
#include "core/pipeline/meshing.h"

vorofit_status vorofit_disv_create(const vorofit_mesh *mesh, const vorofit_options *options,
                                   vorofit_disv **disv, vorofit_error *error) {
    vf_run run;
    vf_options_begin_run(options, &run);
    if (disv)
        *disv = mesh ? vf_disv_grid_create(&run, &mesh->cells) : NULL;
    if (!mesh || !disv)
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_disv_create needs a mesh and a place for its result");
    return vf_run_finish(&run, error);
}

void vorofit_disv_destroy(vorofit_disv *disv) {
    vf_disv_grid_destroy(disv);
}

const double *vorofit_disv_origin(const vorofit_disv *disv) {
    return (const double *)&disv->origin;
}

size_t vorofit_disv_vertex_count(const vorofit_disv *disv) {
    return (size_t)disv->vertex_count;
}

const double *vorofit_disv_vertices(const vorofit_disv *disv) {
    return (const double *)disv->vertices;
}

const int32_t *vorofit_disv_offsets(const vorofit_disv *disv) {
    return disv->first;
}

const int32_t *vorofit_disv_corners(const vorofit_disv *disv) {
    return disv->corner;
}

const double *vorofit_disv_release_points(const vorofit_disv *disv) {
    return (const double *)disv->release;
}

const char *vorofit_disv_length_units(double metres) {
    return vf_disv_length_units(metres);
}

/* --grid: a mesh, with the fields of its cells, for other programs. */
#include "core/mesh/grid/grid.h"

#include <cpl_conv.h>

#include "gdal/crs/crs.h"
#include "gdal/jobs/mesh/flat.h"

bool vf_write_grid(const vf_product *product, vf_target *target) {
    vf_run *run = product->run;
    const vf_mesh *mesh = &product->mesh->cells;
    OGRSpatialReferenceH srs = product->input->srs;
    vf_grid_writer *write = vf_grid_writer_for(run, target->path);
    const double **levels = VF_NEW(run, const double *, mesh->level_count);
    for (int32_t level = 0; levels && level < mesh->level_count; level++)
        levels[level] = mesh->fields.at[level].value;
    vf_flat_mesh flat = {0};
    char *crs = srs ? vf_crs_wkt(srs) : NULL;
    bool ok = write && levels && vf_flat_mesh_of(product, &flat) && vf_target_stream(target);
    vorofit_grid grid = {.cell_count = (size_t)mesh->cell_count,
                         .vertex_count = mesh->vertices.count,
                         .sites = (const double *)mesh->site,
                         .vertices = (const double *)mesh->vertices.at,
                         .offsets = mesh->first,
                         .corners = mesh->corner,
                         .level_count = (size_t)mesh->level_count,
                         .levels = levels,
                         .field_count = flat.layers[VF_CELL_LAYER].fields.count,
                         .fields = flat.layers[VF_CELL_LAYER].fields.at,
                         .crs = crs,
                         .metres_per_unit = vf_crs_metres_per_unit(srs)};
    ok = ok && write(run, &grid, target->stream);
    CPLFree(crs);
    vf_flat_mesh_free(&flat);
    free((void *)levels);
    return ok;
}

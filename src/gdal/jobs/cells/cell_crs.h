/* What -t_srs does for `cells`. The cells are made in the sites' CRS, since a projection does not
 * keep bisectors, and reprojected as polygons. */
#ifndef VF_GDAL_JOBS_CELLS_CELL_CRS_H
#define VF_GDAL_JOBS_CELLS_CELL_CRS_H

#include "core/model/source.h"
#include "gdal/jobs/site_layer.h"
#include "gdal/read/region.h"

/* Starts zeroed; vf_cell_crs_free accepts it after a failure too. */
typedef struct vf_cell_crs {
    OGRSpatialReferenceH target; /* NULL if the cells stay in the sites' CRS */
    vf_source moved;
} vf_cell_crs;

/* `options` are the caller's own: the -t_srs that the sites record is their fit's. "auto" leaves
 * a projected CRS as it is. */
bool vf_cell_crs_choose(vf_run *run, const vorofit_options *options, const vf_points *sites,
                        vf_cell_crs *crs);

/* Reads -clipdst, whose coordinates are the destination's, into the sites' CRS. */
bool vf_cell_crs_read_region(vf_run *run, const vf_cell_crs *crs, const vorofit_options *options,
                             const vf_points *sites, vf_region *region);

/* Points *cells at the reprojected ones, if there is a target. Their edges are followed within a
 * tolerance of so many metres, unless that is 0. */
bool vf_cell_crs_apply(vf_run *run, vf_cell_crs *crs, double metres, const vf_points *sites,
                       const vorofit_shapes **cells);
void vf_cell_crs_free(vf_cell_crs *crs);

#endif

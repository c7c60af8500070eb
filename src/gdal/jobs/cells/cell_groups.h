/* The groups that --dissolve-by merges cells in, and the attributes that a merged cell has. */
#ifndef VF_GDAL_JOBS_CELLS_CELL_GROUPS_H
#define VF_GDAL_JOBS_CELLS_CELL_GROUPS_H

#include "gdal/jobs/site_layer.h"

/* Per site, a number that those with the same value of the field share. Where the field is null,
 * those of one polygon share a number, and those in no polygon get VF_NULL_ID. The caller frees
 * them; NULL on failure.
 *
 * The layer loses the fields that differ within a group, since a merged cell has no one value for
 * them. */
int64_t *vf_cell_groups_by(vf_run *run, const char *field, vf_site_layer *sites);

#endif

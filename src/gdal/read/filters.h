/* The filters of an open source, which choose its features: -sql, -where, -spat, -fid, -limit. */
#ifndef VF_GDAL_READ_FILTERS_H
#define VF_GDAL_READ_FILTERS_H

#include "gdal/read/dataset.h"

/* Replaces @FILE by the SQL in that file. *sql is to release with CPLFree. */
bool vf_filters_load_sql(vf_run *run, const char *flag, char **sql);

/* Makes the result of -sql the dataset's layer. */
bool vf_filters_run_query(vf_dataset *dataset, const char *query);

bool vf_filters_apply(vf_dataset *dataset);

/* The next feature that passes, to destroy; NULL at the end, or with an error of GDAL's. */
OGRFeatureH vf_filters_next(vf_dataset *dataset);

/* Frees the filters, and takes them off a layer that is the caller's. */
void vf_filters_end(vf_dataset *dataset);

#endif

/* A related table: the attributes of a site layer, once for each src_fid, as a layer without
 * geometry in the same dataset. The sites' metadata names it; without metadata, its name does. */
#ifndef VF_GDAL_READ_RELATED_H
#define VF_GDAL_READ_RELATED_H

#include "gdal/read/dataset.h"

#define VF_RELATED_ENDING "_attributes"
#define VF_RELATED_ITEM "attributes"

/* Puts the fields of the sites' related table, if they have one, before their own. */
bool vf_related_join(vf_dataset *dataset, vf_points *sites);

#endif

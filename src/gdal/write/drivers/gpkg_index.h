/* A GeoPackage's spatial index, packed in one pass. GDAL inserts the features one by one, which
 * takes longer than writing the layer. */
#ifndef VF_GDAL_WRITE_DRIVERS_GPKG_INDEX_H
#define VF_GDAL_WRITE_DRIVERS_GPKG_INDEX_H

#include "gdal/write/destination.h"

typedef struct vf_index_entry {
    float box[4]; /* xmin, xmax, ymin, ymax */
    int32_t id;   /* a FID, or the number of a node */
} vf_index_entry;

/* Starts zeroed, and is in use while `statements` is set. */
typedef struct vf_gpkg_index {
    char **statements; /* that make the empty index, as GDAL would */
    VF_LIST(vf_index_entry) entries;
} vf_gpkg_index;

/* For a layer that suits SQL, made with SPATIAL_INDEX=NO, that has its fields and no features. */
bool vf_gpkg_index_begin(vf_gpkg_index *index, vf_destination *destination, OGRLayerH layer);
/* By rising FID. */
bool vf_gpkg_index_add(vf_gpkg_index *index, vf_run *run, vf_box box, int64_t fid);
bool vf_gpkg_index_write(vf_gpkg_index *index, vf_destination *destination, OGRLayerH layer);
void vf_gpkg_index_free(vf_gpkg_index *index);

#endif

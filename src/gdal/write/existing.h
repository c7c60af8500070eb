/* What is at a destination already. It decides the route that the writing takes, and whether
 * writing would lose something that the user did not ask to replace. */
#ifndef VF_GDAL_WRITE_EXISTING_H
#define VF_GDAL_WRITE_EXISTING_H

#include "gdal/write/destination.h"

/* Chooses the route, or refuses. It runs again when the writing starts, since a fit takes time. */
bool vf_existing_inspect(vf_destination *destination);

/* Opens `path` in the destination's format, with more GDAL_OF_ flags. NULL if it does not open. */
GDALDatasetH vf_existing_open(const vf_destination *destination, const char *path, unsigned flags);

/* The layer that a new one of this name would meet, or NULL. */
OGRLayerH vf_existing_layer(const vf_destination *destination, GDALDatasetH dataset,
                            const char *name);

/* Whether the job reads this layer of the dataset. */
bool vf_existing_is_input(const vf_destination *destination, GDALDatasetH dataset,
                          const char *layer);

/* Fails unless the options let the layer be replaced or filled, and it is no source. */
bool vf_existing_may_replace(vf_destination *destination, GDALDatasetH dataset, OGRLayerH layer);

#endif

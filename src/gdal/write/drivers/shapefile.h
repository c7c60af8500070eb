/* The byte that ends a shapefile's table. GDAL writes it after every record and seeks back over it,
 * which takes half of its time. So it is told to leave that out, and it is added once. */
#ifndef VF_GDAL_WRITE_DRIVERS_SHAPEFILE_H
#define VF_GDAL_WRITE_DRIVERS_SHAPEFILE_H

#include "gdal/write/destination.h"

/* Adds to a new layer's options, and returns them. */
char **vf_shapefile_put_off_end(const vf_destination *destination, char **options);

/* Once the staged dataset is closed. Both do nothing for other formats. */
bool vf_shapefile_add_end(vf_destination *destination);

#endif

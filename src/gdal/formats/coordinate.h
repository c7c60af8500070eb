/* A coordinate as people type it in a table: -78.9, −78,9, 78.9 W, W 78 54 or 78°54'0"W. */
#ifndef VF_GDAL_FORMATS_COORDINATE_H
#define VF_GDAL_FORMATS_COORDINATE_H

#include <stdbool.h>
#include <stddef.h>

typedef struct vf_coordinate_style {
    const char *hemispheres; /* the letters of its axis, the positive one first: "EW" or "NS" */
    bool decimal_comma;      /* whether 1,234 is known to be a fraction; else it is refused */
} vf_coordinate_style;

/* False unless all `size` bytes of the UTF-8 text make one coordinate. */
bool vf_coordinate_read(const char *text, size_t size, vf_coordinate_style style, double *value);

#endif

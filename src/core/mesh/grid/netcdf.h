/* Writing netCDF's classic format with 64-bit offsets: a header that lists dimensions and
 * variables, then each variable's values in turn. Every netCDF reader opens it. */
#ifndef VF_MESH_GRID_NETCDF_H
#define VF_MESH_GRID_NETCDF_H

#include <stdio.h>

#include "core/base/memory.h"

typedef enum vf_nc_type {
    VF_NC_CHAR = 2,
    VF_NC_INT = 4,
    VF_NC_DOUBLE = 6
} vf_nc_type;

/* Text, or without a type nothing if `text` is NULL; else one number. */
typedef struct vf_nc_attribute {
    const char *name, *text;
    vf_nc_type type;
    double number;
} vf_nc_attribute;

#define VF_NC_ATTRIBUTES 10 /* as many as UGRID's topology has */

typedef struct vf_nc_dimension {
    char name[32];
    size_t length; /* not 0, which means unlimited */
} vf_nc_dimension;

typedef struct vf_nc_variable {
    const char *name;
    vf_nc_type type;
    int rank;
    size_t dimensions[2]; /* indices */
    /* A number or a byte of text. A dimension that it lacks has the index 0. NULL gives zeros. */
    double (*value)(const void *data, size_t row, size_t column);
    const void *data;
    vf_nc_attribute attributes[VF_NC_ATTRIBUTES];
} vf_nc_variable;

/* Starts zeroed. The caller frees the two lists. */
typedef struct vf_nc_file {
    VF_LIST(vf_nc_dimension) dimensions;
    VF_LIST(vf_nc_variable) variables;
    vf_nc_attribute attributes[VF_NC_ATTRIBUTES];
} vf_nc_file;

bool vf_nc_write(vf_run *run, const vf_nc_file *file, FILE *stream);

#endif

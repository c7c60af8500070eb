/* The columns of the tables that offline reverse geocoders load. Reading needs them as well as
 * writing, since a GeoNames file has no header. */
#ifndef VF_GDAL_FORMATS_GEOCODER_SCHEMA_H
#define VF_GDAL_FORMATS_GEOCODER_SCHEMA_H

#include "core/base/run.h"

/* In the order of the option's choices. */
typedef enum vf_schema {
    VF_SCHEMA_GEONAMES,
    VF_SCHEMA_REVERSE_GEOCODER
} vf_schema;

#define VF_GEONAMES_COLUMNS 19

typedef enum vf_schema_role {
    VF_ROLE_TEXT,
    VF_ROLE_ASCII, /* the name, unless it is mapped, without its accents */
    VF_ROLE_NUMBER,
    VF_ROLE_LATITUDE,
    VF_ROLE_LONGITUDE
} vf_schema_role;

/* What clients take in a column. */
typedef enum vf_schema_form {
    VF_FORM_TEXT,
    VF_FORM_COUNTRY, /* two letters */
    VF_FORM_INTEGER,
    VF_FORM_DATE /* yyyy-MM-dd */
} vf_schema_form;

typedef struct vf_schema_field {
    const char *name;
    const char *alias; /* its name in the other schema, or in GeoNames' own documentation */
    vf_schema_role role;
    const char *fallback;
    vf_schema_form form;
    int longest; /* in characters; 0 if there is no limit */
} vf_schema_field;

/* They end with one that has no name. */
const vf_schema_field *vf_schema_fields(vf_schema schema);

/* The text as clients take it in this column, to release with free(). Sets *is_lost if that meant
 * cutting it, or putting the fallback in its place. */
char *vf_schema_conform(vf_run *run, const vf_schema_field *column, const char *text,
                        bool *is_lost);

/* NULL past the last. */
const char *vf_schema_column(vf_schema schema, int index);

#endif

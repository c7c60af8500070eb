/* The columns of the tables that offline reverse geocoders load. Reading needs them as well as
 * writing, since a GeoNames file has no header. */
#ifndef VF_GDAL_FORMATS_GEOCODER_SCHEMA_H
#define VF_GDAL_FORMATS_GEOCODER_SCHEMA_H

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

typedef struct vf_schema_field {
    const char *name;
    const char *alias; /* its name in the other schema, or in GeoNames' own documentation */
    vf_schema_role role;
    const char *fallback;
} vf_schema_field;

/* They end with one that has no name. */
const vf_schema_field *vf_schema_fields(vf_schema schema);

/* NULL past the last. */
const char *vf_schema_column(vf_schema schema, int index);

#endif

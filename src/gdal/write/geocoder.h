/* The tables of places that offline reverse geocoders load. */
#ifndef VF_GDAL_WRITE_GEOCODER_H
#define VF_GDAL_WRITE_GEOCODER_H

#include <stdio.h>

#include "core/model/sites.h"
#include "gdal/formats/geocoder_schema.h"
#include "gdal/write/output.h"

/* Where a column's text comes from: a field's index, or one of these. */
enum {
    VF_MAP_NOTHING = -1,
    VF_MAP_SRC_FID = -2
};

typedef struct vf_map {
    vf_schema schema;
    int source[VF_GEONAMES_COLUMNS];
} vf_map;

/* Reads "COLUMN=FIELD,...", which may be NULL. A column that it leaves out takes the field of its
 * own name, if there is one. */
bool vf_map_parse(vf_run *run, vf_schema schema, const char *text, OGRFeatureDefnH fields,
                  vf_map *map);

/* Gives notice of the values that clients would not take, and that are written otherwise. */
void vf_map_announce_losses(vf_run *run, const vf_map *map, const vf_input *input);

/* The schema's own file. `guard` is for the one that is CSV. */
bool vf_geocoder_write_file(vf_run *run, const vf_map *map, const vf_input *input,
                            const vf_sites *sites, bool guard, FILE *file);

/* The same rows as a point layer. `spec` gives all but the fields. */
bool vf_geocoder_write_layer(vf_run *run, const vf_map *map, const vf_input *input,
                             const vf_sites *sites, const vf_layer_spec *spec, vf_output *output);

#endif

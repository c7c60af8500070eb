/* The tables of places that offline reverse geocoders load. */
#ifndef VF_GDAL_WRITE_GEOCODER_H
#define VF_GDAL_WRITE_GEOCODER_H

#include <stdio.h>

#include "core/pipeline/pipeline.h"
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
    /* With kept points, a site is written as its town's row, and its polygon fills the rest. */
    const vf_points *towns;
    int town_source[VF_GEONAMES_COLUMNS];
    bool fills_gaps[VF_GEONAMES_COLUMNS]; /* the polygon's value stands for a town's empty one */
    int64_t *town_id;                     /* per town: its geonameid; NULL if those are of no use */
    const vf_points *old;     /* the sites to reuse, if any: their FIDs are their geonameids */
    const int32_t *site_town; /* these two are per site, and vf_map_sites sets them */
    int64_t *site_id;
} vf_map;

/* Reads "COLUMN=FIELD,...", which may be NULL. A column that it leaves out takes the field of its
 * own name, if there is one. `towns` are the kept points, or NULL. Their values come before the
 * source's. */
bool vf_map_parse(vf_run *run, vf_schema schema, const char *text, OGRFeatureDefnH fields,
                  const vf_points *towns, vf_map *map);

/* Indices of fields; negative for none. */
typedef struct vf_field_pair {
    int of_points, of_polygons;
} vf_field_pair;

/* The fields that fill the column cc. A map that is zeroed or has no towns has none. */
vf_field_pair vf_map_countries(const vf_map *map);

/* Gives notice of the values that clients would not take, and that are written otherwise. */
void vf_map_announce_losses(vf_run *run, const vf_map *map, const vf_input *input);

/* The text of a column that fields fill, for a polygon and a town; either may be -1. Release it
 * with free(). */
char *vf_map_cell(vf_run *run, const vf_map *map, int index, const vf_input *input, int32_t polygon,
                  int32_t town);

/* Before the writing: gives each site its town and its geonameid. */
bool vf_map_sites(vf_run *run, const vorofit_result *result, vf_map *map);

/* It accepts a zeroed map, and one whose parsing failed. */
void vf_map_free(vf_map *map);

/* The schema's own file. `guard` is for the one that is CSV. */
bool vf_geocoder_write_file(vf_run *run, const vf_map *map, const vf_input *input,
                            const vf_sites *sites, bool guard, FILE *file);

/* The same rows as a point layer. `spec` gives all but the fields. */
bool vf_geocoder_write_layer(vf_run *run, const vf_map *map, const vf_input *input,
                             const vf_sites *sites, const vf_layer_spec *spec, vf_output *output);

#endif

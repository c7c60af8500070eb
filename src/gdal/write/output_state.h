/* The inside of a vf_output, for the files that make it up: output.c opens and closes, layer.c
 * and fields.c define a layer, features.c fills it, and storage.c finds out what is kept. */
#ifndef VF_GDAL_WRITE_OUTPUT_STATE_H
#define VF_GDAL_WRITE_OUTPUT_STATE_H

#include "gdal/write/destination.h"
#include "gdal/write/drivers/gpkg_index.h"

#define VF_ROW_UNSET (-2) /* differs from every row, and from the -1 of nulls */

struct vf_output {
    vf_run *run;
    vf_destination destination;
    bool is_csv, writes_wkt;
    size_t guarded; /* cells that the CSV guard has changed */

    /* The layer being written. */
    OGRLayerH layer;
    char *layer_name;
    OGRwkbGeometryType geometry;
    OGRFeatureH feature;
    int *column; /* the layer's field for each of the spec's, then for each of the tables' */
    int wkt_column;
    const vf_table *tables[VF_MAX_TABLES];
    int table_start[VF_MAX_TABLES];
    int64_t row[VF_MAX_TABLES];
    size_t guarded_in_row[VF_MAX_TABLES];
    bool trims_digits; /* harmlessly, so GDAL is not to warn of it for each feature */
    bool is_geography;
    GIntBig next_fid; /* OGRNullFID if the driver counts */
    bool takes_sql, packs_index;
    vf_gpkg_index index;
};

/* An empty output of the same format, which is never committed. NULL on failure. */
vf_output *vf_output_open_trial(const vf_output *real);

/* Gives the new layer the spec's fields, and fills `column`. */
bool vf_output_create_fields(vf_output *output, const vf_layer_spec *spec);

/* Whether this text needs a quote before it, lest a spreadsheet run it as a formula. */
bool vf_output_guards(const vf_output *output, const char *text);

/* Writes the layer's spatial index, if we pack it ourselves. */
bool vf_output_write_index(vf_output *output);

/* Frees what was kept for the layer. */
void vf_output_end_layer(vf_output *output);

#endif

/* Writing layers. A job's set of outputs opens, checks, commits and closes an output: see
 * gdal/jobs/outputs/outputs.h. In between come:
 *
 *     vf_output_declare_layer(output, name);         before the check, for each but the first
 *     vf_output_begin_layer(output, &spec);          once per layer
 *     vf_output_set_...; vf_output_add_point(...);   once per feature
 */
#ifndef VF_GDAL_WRITE_OUTPUT_H
#define VF_GDAL_WRITE_OUTPUT_H

#include "core/model/settings.h"
#include "gdal/read/origin.h"

#define VF_MAX_TABLES (1 + VF_MOST_MESH_LAYERS) /* those of the zones and the overlays */

/* What a job reads. Each origin stands for those that are chained to it too. */
typedef struct vf_spared {
    VF_LIST(const vf_origin *) origins; /* the source's is the first */
    const vf_origin *renewed; /* the one of them that the job's destination may replace, or NULL */
} vf_spared;

typedef struct vf_write_request {
    const char *path;
    GDALDatasetH handle; /* the caller's open dataset, in place of the path */
    const char *format;  /* NULL: by the path */
    const char *layer;   /* the first layer's name */
    char **dataset_options, **layer_options;
    char **metadata; /* -mo */
    bool overwrite, update, append;
    bool csv_unguarded; /* write text that looks like a formula as it is */
    vf_spared inputs;   /* borrowed from the set of outputs */
} vf_write_request;

typedef struct vf_field {
    const char *name;
    OGRFieldType type;
} vf_field;

/* The layer's own fields come first, then those of each table. Names that collide or that the
 * format cannot hold are changed, with a notice. */
typedef struct vf_layer_spec {
    const char *name; /* NULL: the request's. In a one-layer format, a later layer goes to the
                         file STEM_NAME.EXT */
    OGRwkbGeometryType geometry;
    OGRSpatialReferenceH srs;
    const vf_field *fields;
    int field_count;
    const vf_table *tables[VF_MAX_TABLES];
    char **stored;        /* NAME=VALUE options to keep in the layer's metadata */
    vf_box extent;        /* optional: holds all coordinates, so that a format's grid can be fine */
    size_t feature_count; /* optional: so that a layer too large for the format is not begun */
} vf_layer_spec;

typedef struct vf_output vf_output;

/* NULL on failure. The request's strings must outlive the output. */
vf_output *vf_output_open(vf_run *run, const vf_write_request *request);
bool vf_output_declare_layer(vf_output *output, const char *name);
/* Refuses a layer that the format has no room for. Beginning the layer does so too. */
bool vf_output_check_limits(vf_output *output, const vf_layer_spec *spec);
bool vf_output_begin_layer(vf_output *output, const vf_layer_spec *spec);

/* Values hold until they are set again, and start as null. `field` counts the spec's own fields;
 * VF_NULL_ID, NaN, NULL and a row of -1 give null. */
void vf_output_set_integer(vf_output *output, int field, int64_t value);
void vf_output_set_real(vf_output *output, int field, double value);
void vf_output_set_text(vf_output *output, int field, const char *value);
void vf_output_set_row(vf_output *output, int table, int64_t row);

/* Each writes one feature and polls for cancellation. A NaN point has no geometry. */
bool vf_output_add_point(vf_output *output, vf_vec2 xy);
/* All the features of a layer at once: finite points, of which many have the same values. `model`
 * gives for each an earlier one with its values, or itself; it is overwritten. `describe` sets the
 * values of a point. This fills the progress bar. */
typedef void (*vf_describe_fn)(const void *context, size_t point);
bool vf_output_add_points(vf_output *output, const vf_vec2 *xy, int32_t *model, size_t count,
                          vf_describe_fn describe, const void *context);
/* Takes the geometry, which may be NULL. */
bool vf_output_add_geometry(vf_output *output, OGRGeometryH geometry);
/* Feature f of the shapes, as the layer's kind of polygon or line. Rings get closed. */
bool vf_output_add_shape(vf_output *output, const vorofit_shapes *shapes, size_t f);

/* The first ends the writing. The second does that too, and puts it on disk. */
bool vf_output_end(vf_output *output);
bool vf_output_finish(vf_output *output);
/* Whether nobody else sees or waits for what is written, until the commit. */
bool vf_output_is_staged(const vf_output *output);
/* For such an output, once it is finished: throws its layers away, to write them again. */
void vf_output_discard(vf_output *output);
/* Discards what was not committed. Accepts NULL. */
void vf_output_close(vf_output *output);

/* ---- For layers whose coordinates must survive exactly ---- */

typedef struct vf_storage {
    double error;    /* how far storing may move a point, in layer units; 0 if doubles are kept */
    bool reprojects; /* the format stores WGS 84 longitude and latitude only */
} vf_storage;

/* Finds out by writing sample points from the spec's extent, before any layer is begun. */
bool vf_output_measure(vf_output *output, const vf_layer_spec *spec, vf_storage *storage);

/* Gives notice if the format would move the vertices of `what`, such as "cells". */
bool vf_output_note_rounding(vf_output *output, OGRSpatialReferenceH srs, vf_box extent,
                             const char *what);

/* Whether the format, with these options, is known to keep doubles. A layer that was there
 * before never is: it may have a grid, another type or a trigger. */
bool vf_output_is_exact(const vf_output *output);

/* Ends the writing and reads the last layer as stored, without attributes. Commit may follow. */
bool vf_output_read_back(vf_output *output, vf_points *points);

const char *vf_output_format(const vf_output *output);
/* The name of a layer whose spec gives none. */
const char *vf_output_first_name(const vf_output *output);
/* Whether -append fills a layer that exists. */
bool vf_output_appends(const vf_output *output);
bool vf_output_keeps_metadata(const vf_output *output);

/* The field type that holds null, and each of these ids. */
OGRFieldType vf_output_id_type(const vf_output *output, const int64_t *ids, size_t count);

/* The last layer, in the caller's dataset. */
OGRLayerH vf_output_layer(const vf_output *output);

#endif

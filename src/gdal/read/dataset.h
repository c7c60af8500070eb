/* An open source: the dataset, the chosen layer and its filters. */
#ifndef VF_GDAL_READ_DATASET_H
#define VF_GDAL_READ_DATASET_H

#include "gdal/common/gdal_scope.h"
#include "gdal/common/links.h"
#include "gdal/common/typed_number.h"
#include "gdal/formats/place_columns.h"
#include "gdal/read/input.h"

/* A layer as the user named it, by flags or in the dataset's name. Each may be NULL. */
typedef struct vf_layer_name {
    char *path, *layer, *srs;
    char *where; /* the condition itself, if it was given as @FILE */
    char **open_options;
} vf_layer_name;

/* Starts zeroed; vf_dataset_close accepts it after a failure too. */
typedef struct vf_dataset {
    vf_run *run;
    const vf_read_request *request;
    const vf_layer_kind *kind; /* its flags are the ones for messages to name */
    vf_layer_name name;
    vf_wanted wanted;
    vf_shown shown;

    /* What GDAL opens. A format's preparation may point these at a mended copy in `scratch`. */
    char *path;
    char **open_options;
    char scratch[64];

    vf_fence fence;
    bool lacks_crs;      /* it was a link, and GDAL claims WGS 84 in its place */
    GDALDatasetH handle; /* NULL for the caller's layer */
    OGRLayerH layer;
    bool is_query, is_shapefile, has_prj;
    int geometry_field;     /* of the layer's geometry columns, the one that is read */
    bool chose_geometry;    /* there were several */
    int64_t expected, read; /* features; `expected` is 0 if unknown */

    /* The filters. */
    OGRGeometryH spat; /* in the layer's CRS */
    OGRSpatialReferenceH spat_srs;

    /* Set for delimited text. */
    bool is_text, untyped, is_geonames;
    char *geometry_column;
    bool has_place_columns; /* they outrank any geometry that GDAL finds */

    /* Set for a table of points, in any format. */
    vf_place_columns places;
    vf_decimal_marks marks;
    vf_vec2 sum; /* of the places so far */
} vf_dataset;

bool vf_dataset_open(vf_run *run, const vf_read_request *request, vf_wanted wanted,
                     vf_dataset *dataset, vf_origin *origin);

/* The CRS that the source gives for the geometry that is read, or NULL. The dataset owns it. */
OGRSpatialReferenceH vf_dataset_crs(const vf_dataset *dataset);

/* The next feature, to destroy, with the geometry that is read as its first. NULL at the end, or
 * when the run has failed. */
OGRFeatureH vf_dataset_next(vf_dataset *dataset);

/* The indices of the fields to keep, to release with free(). `without` ends with NULL. */
int *vf_dataset_pick_fields(vf_dataset *dataset, const char *const *without, int *count);

/* The names in a value of -select, to release with CSLDestroy. `fields` may be NULL. */
char **vf_select_names(const char *select, OGRFeatureDefnH fields);

void vf_dataset_close(vf_dataset *dataset);

/* For a format's preparation: the path of a file in `scratch`, to release with free(). */
char *vf_dataset_scratch_path(vf_dataset *dataset, const char *stem_from, const char *extension);
/* Takes the path that GDAL is to open. False if it is NULL. */
bool vf_dataset_set_path(vf_dataset *dataset, char *path);
/* Copies the file beside the dataset with this extension to `scratch`, if there is one. */
bool vf_dataset_copy_sibling(vf_dataset *dataset, const char *extension);

/* Whether the layer is read once for each kind of geometry, of which it may lack any. */
static inline bool vf_dataset_is_mixed(const vf_dataset *dataset) {
    return dataset->kind->wanted == VF_WANT_ANY;
}

/* Records that the source cannot be read. */
bool vf_dataset_refuse(vf_dataset *dataset, const char *reason);

/* The steps before GDAL opens a source, which are in drivers/. The first two set `path`; the
 * others each mend one format. */
bool vf_stream_resolve(vf_dataset *dataset);
bool vf_archive_resolve(vf_dataset *dataset);
bool vf_shapefile_prepare(vf_dataset *dataset);
bool vf_delimited_prepare(vf_dataset *dataset);
bool vf_json_prepare(vf_dataset *dataset);

/* Tables of points. The finder has the names that the user chose, if any. */
vf_place_finder vf_place_finder_for(const vf_dataset *dataset);
vf_place_columns vf_place_table_columns(const vf_dataset *dataset, OGRLayerH layer);
/* Sets `places` and `marks`, unless the layer has geometry. */
bool vf_place_table_open(vf_dataset *dataset);
/* NaN if the row has none. */
vf_vec2 vf_place_table_place(vf_dataset *dataset, OGRFeatureH feature);
bool vf_is_empty_row(OGRFeatureH feature);

/* As vf_reproject. It fails, with the likely cause, if the points miss the request's zones. */
bool vf_reproject_points(vf_dataset *dataset, OGRSpatialReferenceH *srs, vf_vec2 *xy, size_t count);

/* For a format that GDAL does not decode: the encoding that is named, or that the file's first
 * bytes state; NULL for UTF-8. GDAL then does not get the option. */
const char *vf_encoding_take(vf_dataset *dataset, const char *start);
/* The bytes as UTF-8, and its size, to release with free(). NULL on failure. */
char *vf_encoding_decode(vf_dataset *dataset, const char *encoding, char *bytes, size_t *size);
/* Refuses a table that was read from the dataset unless all its text is UTF-8. */
bool vf_encoding_check(vf_dataset *dataset, vf_table *table);
/* Records that the text of `where`, such as "row 3", is not valid. */
bool vf_encoding_refuse(vf_dataset *dataset, const char *where);

#endif

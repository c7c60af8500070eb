/* A layer of shapes while it is read. input.c leads; geometry.c adds each feature, input_crs.c
 * reprojects them all, and recipe.c notes how to read the same shapes again. */
#ifndef VF_GDAL_READ_READER_H
#define VF_GDAL_READ_READER_H

#include "core/base/id_list.h"
#include "gdal/crs/trace.h"
#include "gdal/read/dataset.h"
#include "gdal/read/region.h"

/* The dimensions of geometry, as GDAL counts them. */
#define VF_READ_POINTS 0
#define VF_READ_LINES 1
#define VF_READ_POLYGONS 2

/* Lengths are in metres. */
typedef struct vf_curves {
    bool are_followed, are_great_circles;
    double metres; /* per unit */
    double limit;  /* the largest bend to leave; 0 while they are only measured */
    vf_bends met;
} vf_curves;

typedef struct vf_reader {
    vf_run *run;
    vf_input *input;
    vf_dataset dataset;
    vf_region region;
    vf_wanted wanted;
    int64_t max_edges;
    int *picked;         /* the fields to keep; NULL without attributes */
    int dimension;       /* VF_READ_LINES until the first polygon */
    bool has_outlines;   /* the polygons so far are closed lines, as CAD files have them */
    vf_new_shapes *made; /* the input's */
    VF_LIST(int64_t) ids, rows;
    vf_curves curves;
    vf_id_list empty, other, renested;
} vf_reader;

/* Adds a feature to the arrays, or notes it as skipped. It may take the feature's geometry. */
bool vf_reader_add_feature(vf_reader *in, OGRFeatureH feature);

/* Fails if so many more points would pass the limit on edges. */
bool vf_reader_has_room(vf_reader *in, double more_points);

/* Forgets the features so far. */
void vf_reader_clear(vf_reader *in);

/* Measures the geometry's curves, or with a limit gives them more vertices. */
bool vf_reader_follow_curves(vf_reader *in, OGRGeometryH geometry);

/* Reprojects the arrays as the request asks, and finds the input's extent. */
bool vf_reader_reproject(vf_reader *in, bool *moved);

/* Fills the input's recipe. It comes before the reprojection, which adds its own line. */
bool vf_reader_write_recipe(vf_reader *in);
void vf_recipe_set_crs(char ***recipe, const char *name, OGRSpatialReferenceH srs);

#endif

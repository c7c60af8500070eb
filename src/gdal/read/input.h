/* Layers in memory, as shapes (vf_input) or as points (vf_points), since the core takes arrays.
 * Results start zeroed, and their free functions accept them after a failure. */
#ifndef VF_GDAL_READ_INPUT_H
#define VF_GDAL_READ_INPUT_H

#include <gdal.h>
#include <ogr_srs_api.h>

#include "core/geom/box.h"
#include "core/model/shapes.h"
#include "core/options/layer_kinds.h"
#include "gdal/common/table.h"
#include "gdal/crs/edge_rules.h"
#include "gdal/crs/shape_transform.h"

/* What to read. Text members are ogr2ogr's flags of the same name, or NULL. */
typedef struct vf_read_request {
    const vf_layer_kind *kind;      /* NULL for the source */
    const vorofit_options *options; /* those that name this kind of layer are used; may be NULL */
    const char *path;
    const char *layer;        /* NULL: the one so named, or the only one with the right geometry */
    const char *likely_layer; /* if none is named: this one, if the dataset has it */
    OGRLayerH handle;         /* an open layer, in place of the three above */
    const char *sql, *dialect, *select, *spat, *spat_srs, *clipsrc, *t_srs, *a_srs, *nlt;
    const char *formats; /* -if, with commas between */
    int64_t fid, limit;  /* a limit of 0 is none */
    bool has_fid, explodecollections;
    bool keep_typed; /* a CSV's x and y stay text if, as numbers, they would be spelled otherwise */
    double segmentize;
    OGRSpatialReferenceH
        reproject_to; /* without t_srs: reproject to this, if the layer has a CRS */
    bool need_lonlat; /* reproject if need be, and refuse what is not degrees */
    bool need_wgs84;  /* likewise for degrees on another datum */
    vf_edge_rules edges;
    const struct vf_input
        *zones; /* polygons in `reproject_to`, of which some point must lie in one */
    bool skip_attributes;
    vf_wanted wanted; /* of shapes: SHAPES, POLYGONS or LINES; if 0, as the kind has it */
} vf_read_request;

/* Where a layer came from, so that no output replaces it. */
typedef struct vf_origin {
    char *path;             /* NULL for an open layer */
    char *name;             /* the layer's */
    char **files;           /* every file of the dataset */
    char *query;            /* the -sql statement, or NULL */
    char *database, *table; /* for PostgreSQL */
    struct vf_origin *next; /* of a side layer, which is spared with it; borrowed */
} vf_origin;

/* Makes an output that spares `first` spare another layer too. */
static inline void vf_origin_chain(vf_origin *first, vf_origin *side) {
    side->next = first->next;
    first->next = side;
}

typedef struct vf_read_counts {
    int64_t features;       /* that passed the filters, the skipped ones included */
    int64_t no_geometry;    /* skipped: null or empty */
    int64_t other_geometry; /* skipped: points, or lines among polygons */
} vf_read_counts;

/* Polygons or lines. Feature f has the FID shapes.ids[f], which is
 * unique, and the attributes table.rows.at[f]. */
typedef struct vf_input {
    vf_origin origin;
    OGRSpatialReferenceH srs; /* of the coordinates as read, x first; NULL if unknown */
    vorofit_shapes shapes;    /* owns its ids; the rest is in `arrays` */
    bool are_points;          /* each is a line of one vertex; only with VF_WANT_FEATURES */
    vf_new_shapes arrays;
    vf_box extent; /* of the features whose coordinates are finite */
    int64_t *rows; /* per feature: how many were read before it, the skipped ones too */
    vf_table table;
    vf_read_counts counts;
    double bend; /* how far reprojected edges lie from the source's, in the tolerance's units */
    vf_followed followed, curves, clip_followed; /* through a reprojection, and the two others */
    vf_origin clip; /* of the layer that it was clipped to, which is chained to its own */
    char **recipe;  /* NAME=VALUE options that read the same shapes again, needing no other file */
} vf_input;

bool vf_input_read(vf_run *run, const vf_read_request *request, vf_input *input);
/* Frees the shapes' coordinates early, once a source has copied them. The rest stays. */
void vf_input_free_points(vf_input *input);
void vf_input_free(vf_input *input);

/* If a FID repeats, counts them all from 0, with a notice: "several <what> have the FID 3, so
 * <outcome> from 0". */
bool vf_make_fids_unique(vf_run *run, int64_t *fids, size_t count, const char *what,
                         const char *outcome);

typedef enum vf_point_role {
    VF_POINTS_ANY,  /* a row per feature; one that is not a point has NaN coordinates */
    VF_POINTS_SITES /* src_fid and cell_id are taken out of the table, and equal rows are shared */
} vf_point_role;

/* A point layer in any format that we write, geocoder files and CSV with x and y included. */
typedef struct vf_points {
    vf_origin origin;
    OGRSpatialReferenceH srs;
    size_t count;
    vf_vec2 *xy;
    int64_t *fid;
    int64_t *src_fid, *cell_id; /* for sites, each NULL if the layer has no such field */
    int64_t *point_fid;         /* likewise, but it stays in the table; INT64_MAX if no number */
    /* Python's sites have these for src_fid and point_fid. They count the rows of a layer from 0,
     * and stay in the table. */
    int64_t *src_row, *point_row;
    int32_t *row; /* per point, its row of the table; NULL with skip_attributes */
    vf_table table;
    char **stored; /* the terms of their fit, as in core/options/terms.h */
} vf_points;

/* Per site, a number for its polygon or VF_NULL_ID; NULL if the layer has none. */
static inline const int64_t *vf_points_labels(const vf_points *points) {
    return points->src_fid ? points->src_fid : points->src_row;
}

bool vf_points_read(vf_run *run, const vf_read_request *request, vf_point_role role,
                    vf_points *points);
void vf_points_free(vf_points *points);

#endif

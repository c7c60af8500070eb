/* Side layers: the points and lines that an option names beside the source, read in the fit's CRS.
 *
 * The option's value is PATH, and may go on as a layer's source does in QGIS:
 *
 *     PATH|layername=NAME|crs=CRS|subset=CONDITION
 *
 * The options OPTION-layer, OPTION-srs and OPTION-where say the same, if the table has them.
 * Results start zeroed and stay so if the option is not set; free them after a failure too. */
#ifndef VF_GDAL_READ_SIDE_LAYER_H
#define VF_GDAL_READ_SIDE_LAYER_H

#include "gdal/read/input.h"

/* Makes an output that spares `first` spare a side layer too. */
static inline void vf_origin_chain(vf_origin *first, vf_origin *side) {
    side->next = first->next;
    first->next = side;
}

/* `srs` is the fit's, or NULL. A feature that is no point, or has no place there, is NaN. */
bool vf_side_points_read(vf_run *run, const vorofit_options *options, const char *option,
                         OGRSpatialReferenceH srs, vf_points *points);

/* The same for a layer of sites, in its own CRS and without attributes. */
bool vf_side_sites_read(vf_run *run, const vorofit_options *options, const char *option,
                        vf_points *points);

/* The lines of every value of an option. Polygons give their outlines. */
typedef struct vf_side_lines {
    vf_edge_rules edges; /* may be set before the reading */
    VF_LIST(vf_input) layers;
    vorofit_shapes shapes; /* all the layers' features in turn; `ids` are their FIDs */
} vf_side_lines;

bool vf_side_lines_read(vf_run *run, const vorofit_options *options, const char *option,
                        OGRSpatialReferenceH srs, vf_side_lines *lines);
void vf_side_lines_free(vf_side_lines *lines);

/* The layer of a feature of `shapes`. *feature becomes its index there, and its row. */
static inline const vf_input *vf_side_lines_layer(const vf_side_lines *lines, size_t *feature) {
    const vf_input *layer = lines->layers.at;
    while (*feature >= layer->shapes.feature_count)
        *feature -= layer++->shapes.feature_count;
    return layer;
}

#endif

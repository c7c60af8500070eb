/* The kinds of layer that jobs read, and the options that name each one.
 *
 * Any of them is a dataset, with a layer, a filter, a CRS and open options. Those four are given by
 * the kind's flags, or after the dataset's name as QGIS writes them, the filter last:
 *
 *     PATH|layername=NAME|crs=CRS|option:KEY=VALUE|subset=CONDITION */
#ifndef VF_OPTIONS_LAYER_KINDS_H
#define VF_OPTIONS_LAYER_KINDS_H

#include <stdbool.h>

/* The geometry that is wanted of a layer. */
typedef enum vf_wanted {
    VF_WANT_SHAPES, /* polygons, or lines if it has none */
    VF_WANT_POLYGONS,
    VF_WANT_LINES, /* polygons give their outlines */
    VF_WANT_POINTS,
    VF_WANT_SITES,
    VF_WANT_FEATURES, /* points, lines or polygons, but only one of those */
    VF_WANT_ANY       /* polygons, lines and points, each as what it is */
} vf_wanted;

static inline bool vf_wants_points(vf_wanted wanted) {
    return wanted == VF_WANT_POINTS || wanted == VF_WANT_SITES;
}

/* Whether a table with columns of coordinates will do. */
static inline bool vf_takes_points(vf_wanted wanted) {
    return vf_wants_points(wanted) || wanted == VF_WANT_FEATURES;
}

/* The side layers, a row for each: its name in the code and as an option, its label, the geometry
 * that is wanted, DATASETS if it may be repeated or else DATASET, its jobs, and its help. A row
 * gives the options NAME, NAME-layer, NAME-where, NAME-srs and NAME-oo, and has those jobs read it.
 */
#define VF_SIDE_LAYERS(ROW)                                                                        \
    ROW(KEPT_POINTS, "keep-points", "Points to keep", POINTS, DATASETS, FITTERS | VERIFY | MESH,   \
        "Points to keep as sites, such as towns or wells. Each site then names, in point_fid, "    \
        "the nearest of them inside its polygon; a mesh gives each a cell, and lists them in its " \
        "layer points. It may be repeated.")                                                       \
    ROW(LINES, "lines", "Lines to follow", LINES, DATASETS, FITTERS | VERIFY | PLOT | MESH,        \
        "Lines that must lie along Voronoi edges too, such as rivers or faults. It may be "        \
        "repeated; FILE|layername=NAME|subset=CONDITION chooses within one dataset.")              \
    ROW(RIVERS, "rivers", "Rivers", LINES, DATASETS, MESH,                                         \
        "Lines that sites stand along, giving way near borders and kept points. It may be "        \
        "repeated.")                                                                               \
    ROW(OVERLAYS, "overlay", "Overlay", POLYGONS, DATASETS, MESH,                                  \
        "More polygons whose borders lie on faces, such as pits or land use. Each cell gets the "  \
        "FID and the attributes of the one that it is in. It may be repeated.")                    \
    ROW(REFINEMENTS, "refine", "Places to refine", ANY, DATASETS, MESH,                            \
        "Polygons, lines or points that set the size and make no border. It may be repeated.")     \
    ROW(OLD_SITES, "reuse", "Sites to reuse", SITES, DATASET, FITTERS,                             \
        "The sites of an earlier fit. They stay where they still keep the promise, and only the "  \
        "places that have changed are fitted again.")

#define VF_SIDE_NAME(id, ...) VF_##id,
typedef enum vf_layer_id {
    VF_SIDE_LAYERS(VF_SIDE_NAME) VF_SIDE_KINDS,
    VF_SOURCE = VF_SIDE_KINDS,
    VF_SITES,
    VF_CELL_SITES, /* the one operand of `cells`, which takes the source's flags */
    VF_LOCATED_POINTS,
    VF_FEATURES, /* the operands of `thiessen` */
    VF_ZONES,
    VF_SOURCE_CLIP,
    VF_CELL_CLIP,
    VF_LAYER_KINDS
} vf_layer_id;

/* The texts are flags, with their dashes; NULL where an operand serves. */
typedef struct vf_layer_kind {
    vf_wanted wanted;
    const char *dataset, *layer, *where, *srs, *oo;
} vf_layer_kind;

const vf_layer_kind *vf_layer_kind_of(vf_layer_id id);

/* The name of the option that has this flag. */
static inline const char *vf_flag_name(const char *flag) {
    return flag + (flag[1] == '-' ? 2 : 1);
}

#endif

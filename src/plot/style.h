/* The style of a plot: the part of the map to show, and its colours. SVG and HTML
 * share it, so that they look alike. */
#ifndef VF_PLOT_STYLE_H
#define VF_PLOT_STYLE_H

#include "core/base/xml.h"
#include "core/diagram/diagram.h"
#include "core/model/shapes.h"
#include "plot/plot.h"

#define VF_EDGE_COLOUR "#1f2933"
#define VF_CIRCLE_COLOUR "#c2185b"
#define VF_LINE_COLOUR "#0057d8"
#define VF_RIVER_COLOUR "#0097a7"
#define VF_PALETTE_SIZE 9

typedef struct vf_shade {
    const char *fill, *ink; /* for a cell and for its site */
} vf_shade;

/* From the best grade of quality to the worst. */
const vf_shade *vf_grade_shade(int grade);

typedef VF_LIST(vf_vec2) vf_segments; /* two points each */

typedef struct vf_style {
    vf_shade palette[VF_PALETTE_SIZE]; /* the first is for "in no polygon" */
    vf_box extent;
    double stretch;      /* of x, so that shapes on the sphere keep their proportions */
    uint8_t *colour;     /* per feature: its place in the palette, unlike its neighbours' */
    vf_segments cuts;    /* between the areas of one polygon, or the zones of a mesh */
    vf_segments outline; /* of a mesh */
    vf_segments lines, rivers;
    VF_LIST(vf_vec2) wells; /* of a mesh, where they were given; else the kept sites are marked */
} vf_style;

/* The caller frees its arrays, after a failure too. */
bool vf_style_choose(vf_run *run, const vf_scene *scene, vf_style *style);
/* Its first step, for Thiessen areas. */
bool vf_style_colour_areas(vf_run *run, const vf_scene *scene, vf_style *style);
/* Its last step. The diagram is the sites'. */
bool vf_style_add_extras(vf_run *run, const vf_scene *scene, const vf_diagram *diagram,
                         vf_style *style);

static inline size_t vf_scene_ring_count(const vf_scene *scene) {
    const vorofit_shapes *shapes = scene->shapes;
    size_t parts = shapes ? shapes->feature_offsets[shapes->feature_count] : 0;
    return shapes && vf_shapes_are_polygons(shapes) ? shapes->part_offsets[parts] : parts;
}

static inline long long vf_scene_id(const vf_scene *scene, size_t feature) {
    return scene->ids ? (long long)scene->ids[feature] : (long long)feature;
}

bool vf_write_svg(vf_run *run, const vf_scene *scene, const vf_style *style, FILE *stream);
bool vf_write_html(vf_run *run, const vf_scene *scene, const vf_style *style, FILE *stream);

#endif

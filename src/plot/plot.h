/* Plots: pictures of a fit, as SVG or as a page of HTML, for checking it by eye without a GIS. */
#ifndef VF_PLOT_PLOT_H
#define VF_PLOT_PLOT_H

#include <stdio.h>

#include "core/model/fit.h"
#include "core/model/settings.h"
#include "core/model/shapes.h"
#include "vorofit/extras.h"

#define VF_MAX_FACTS 12
#define VF_GRADES 5

/* A line of the summary. */
typedef struct vf_fact {
    const char *name;
    char value[40];
} vf_fact;

/* text() gives a field's name for row -1, and NULL for a null. The text need only last until the
 * next call. */
typedef struct vf_attributes {
    size_t row_count;
    int field_count;
    const char *(*text)(const void *table, int64_t row, int field);
    const void *table;
} vf_attributes;

/* What to draw. It owns nothing. */
typedef struct vf_scene {
    const char *title;
    vf_metric metric;
    vf_sites sites; /* a cell below 0 is null */
    size_t feature_count;
    const int64_t *ids; /* per feature, its src_fid; NULL for its index */
    bool without_ids;   /* the sites have no src_fid or cell_id to show */
    const int32_t *row; /* per site, its row of the attributes, or -1 */
    vf_attributes attributes;
    const vorofit_shapes *shapes; /* those of a vf_source, or NULL */
    const vorofit_shapes *lines;  /* likewise, the extra lines */
    const uint8_t *role;          /* per site, a vorofit_role; may be NULL */
    const int64_t *point_fid;     /* per site, or VF_NULL_ID; NULL without kept points */
    bool rows_are_per_site;   /* the attributes have the point's too, so no polygon has one row */
    const int32_t *point_row; /* else per site, its row of the kept points' attributes, or -1 */
    vf_attributes point_attributes;
    const struct vf_mesh_scene *mesh; /* NULL for a fit; else the sites are its cells' */
    /* Thiessen areas, or NULL. They are the features, and area i has row i. Their owners are the
     * sites or the lines, by index or -1, and the shapes are their zones. */
    const vorofit_shapes *areas;
    const int32_t *owner;
    bool is_graded; /* the features are the VF_GRADES grades of quality, from the best */
    const vf_circle *circles;
    size_t circle_count;
    vf_fact facts[VF_MAX_FACTS];
    int fact_count;
} vf_scene;

void vf_scene_add_text(vf_scene *scene, const char *name, const char *value);
void vf_scene_add_count(vf_scene *scene, const char *name, int64_t count);
/* `units` is the name of the coordinates' unit; empty if unknown. */
void vf_scene_add_tolerance(vf_scene *scene, double tolerance, const char *units);
/* The facts that every plot starts with. `edges` is 0 if unknown. */
void vf_scene_add_counts(vf_scene *scene, size_t features, int64_t edges);

static inline bool vf_scene_is_kept(const vf_scene *scene, size_t site) {
    return scene->role && scene->role[site] == VOROFIT_ROLE_KEPT;
}

typedef enum vf_plot_format {
    VF_PLOT_SVG,
    VF_PLOT_HTML
} vf_plot_format;

/* By the path's extension. */
bool vf_plot_format_of(vf_run *run, const char *path, vf_plot_format *format);

/* Errors in writing stay in the stream, for the caller to find. */
bool vf_plot_write(vf_run *run, const vf_scene *scene, vf_plot_format format, FILE *stream);

#endif

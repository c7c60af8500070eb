/* The picture of a mesh. To colour it by quality, each grade of cells is drawn as a feature. */
#include <cpl_string.h>

#include "gdal/jobs/mesh/mesh_job.h"
#include "gdal/jobs/outputs/picture.h"

/* Where each grade after the best begins. */
static const double limits[VF_QUALITY_KINDS][VF_GRADES - 1] = {
    [VF_COMPACTNESS] = {0.85, 0.78, 0.7, 0.5},
    [VF_DRIFT] = {0.05, 0.1, 0.2, 0.4},
    [VF_AREA_RATIO] = {1.25, 1.5, 2, 3},
    [VF_SHORTEST_FACE] = {0.45, 0.3, 0.2, 0.1}};

typedef struct grading {
    vf_quality_kind kind;
    char range[VF_GRADES][40];
} grading;

static int grade_of(const double *limit, double value) {
    int grade = 0;
    while (grade < VF_GRADES - 1 &&
           (limit[0] < limit[1] ? value > limit[grade] : value < limit[grade]))
        grade++;
    return grade;
}

static const char *range_text(const void *data, int64_t row, int field) {
    (void)field;
    const grading *grades = data;
    return row < 0 ? vf_quality_name(grades->kind) : grades->range[row];
}

static void name_grades(grading *grades, vf_scene *scene) {
    static const char *const colours[VF_GRADES] = {"blue", "pale", "yellow", "orange", "red"};
    const double *limit = limits[grades->kind];
    vf_scene_add_text(scene, "coloured by", vf_quality_name(grades->kind));
    for (int g = 0; g < VF_GRADES; g++) {
        char *text = grades->range[g];
        if (g > 0 && g < VF_GRADES - 1)
            CPLsnprintf(text, sizeof *grades->range, "%g to %g", limit[g - 1], limit[g]);
        else
            CPLsnprintf(text, sizeof *grades->range, "%s %g",
                        (g == 0) == (limit[0] < limit[1]) ? "under" : "over", limit[g ? g - 1 : 0]);
        vf_scene_add_text(scene, colours[g], text);
    }
}

/* The cells' sites, and then those outside the zones, which close the cells on the outer border. */
static void list_sites(const vorofit_mesh *mesh, const grading *grades, vf_sites *sites) {
    const vf_mesh *cells = &mesh->cells;
    const vf_sites *all = &mesh->result->fit.sites;
    for (int32_t cell = 0; cell < cells->cell_count; cell++) {
        sites->xy[cell] = cells->site[cell];
        sites->cell[cell] = cell + 1;
        sites->feature[cell] =
            grades ? grade_of(limits[grades->kind], cells->quality[grades->kind][cell])
                   : cells->zone[cell];
    }
    sites->count = (size_t)cells->cell_count;
    for (size_t i = 0; i < all->count; i++)
        if (all->feature[i] == VF_NO_FEATURE) {
            sites->xy[sites->count] = all->xy[i];
            sites->feature[sites->count] = sites->cell[sites->count] = VF_NO_FEATURE;
            sites->count++;
        }
}

static bool draw(int colouring, const vf_mesh_inputs *inputs, const vorofit_mesh *mesh,
                 vf_target *target, vf_scene *scene) {
    const vorofit_result *result = mesh->result;
    grading grades = {.kind = (vf_quality_kind)(colouring ? colouring - 1 : 0)};
    list_sites(mesh, colouring ? &grades : NULL, &scene->sites);
    vf_scene_add_count(scene, "cells", mesh->cells.cell_count);
    vf_scene_add_tolerance(scene, result->settings.tolerance, result->reading.units);
    vf_scene_add_text(scene, "verified", result->verdict.holds ? "yes" : "no");
    if (colouring) {
        name_grades(&grades, scene);
        scene->is_graded = scene->without_ids = true;
        scene->feature_count = VF_GRADES;
        scene->ids = NULL;
        scene->attributes = (vf_attributes){VF_GRADES, 1, range_text, &grades};
    } else {
        scene->attributes = vf_picture_attributes(&inputs->zones.table);
    }
    scene->row = scene->attributes.field_count > 0 ? scene->sites.feature : NULL;
    return vf_picture_draw(target, scene);
}

bool vf_write_mesh_picture(const vf_product *product, vf_target *target) {
    vf_run *run = product->run;
    const vorofit_mesh *mesh = product->mesh;
    const vf_mesh_inputs *inputs = product->mesh_inputs;
    const vf_source *source = &mesh->result->source;
    size_t count = mesh->result->fit.sites.count;
    uint8_t *role = VF_NEW(run, uint8_t, count);
    for (int32_t cell = 0; role && cell < mesh->cells.cell_count; cell++)
        role[cell] = mesh->cells.point[cell] >= 0 ? VOROFIT_ROLE_KEPT : VOROFIT_ROLE_FILL;
    vf_scene scene = {.title = inputs->zones.origin.name ? inputs->zones.origin.name : "mesh",
                      .sites = {.xy = VF_NEW(run, vf_vec2, count),
                                .feature = VF_NEW(run, int32_t, count),
                                .cell = VF_NEW(run, int32_t, count)},
                      .is_mesh = true,
                      .feature_count = source->shapes.feature_count,
                      .ids = source->shapes.ids,
                      .shapes = &source->shapes,
                      .lines = source->lines ? &source->lines->shapes : NULL,
                      .rivers = inputs->side.extras.rivers.feature_count > 0 ? &mesh->rivers.shapes
                                                                             : NULL,
                      .role = role};
    bool drawn = !vf_failed(run) && draw(vf_option_choice(product->options, "colour-by"), inputs,
                                         mesh, target, &scene);
    vf_sites_free(&scene.sites);
    free(role);
    return drawn;
}

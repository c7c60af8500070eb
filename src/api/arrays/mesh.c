/* The entry points of vorofit/mesh.h that work on plain arrays. */
#include <stdio.h>
#include <string.h>

#include "api/arrays/call.h"
#include "core/model/following.h"
#include "core/pipeline/meshing.h"

void vorofit_extras_set_rivers(vorofit_extras *extras, const vorofit_shapes *rivers) {
    extras->rivers = rivers ? *rivers : (vorofit_shapes){0};
}

void vorofit_extras_set_sizes(vorofit_extras *extras, vorofit_mesh_input input,
                              const double *sizes) {
    if ((unsigned)input < VF_MESH_INPUTS)
        extras->sizes[input] = sizes;
}

void vorofit_extras_set_overlays(vorofit_extras *extras, const vorofit_overlay *overlays,
                                 size_t count) {
    extras->overlays = overlays;
    extras->overlay_count = overlays ? count : 0;
}

void vorofit_extras_set_refinements(vorofit_extras *extras, const vorofit_refinement *refinements,
                                    size_t count) {
    extras->refinements = refinements;
    extras->refinement_count = refinements ? count : 0;
}

vorofit_status vorofit_mesh_create(const vorofit_shapes *zones, const vorofit_extras *extras,
                                   const vorofit_options *options, vorofit_mesh **mesh,
                                   vorofit_error *error) {
    vf_run run;
    vf_settings settings;
    if (mesh)
        *mesh = NULL;
    if (vf_begin_call(&run, options, "vorofit_mesh_create", zones && mesh,
                      "the zones and a place for its result", &settings)) {
        vf_following_spend(&settings);
        *mesh = vf_meshing_run(&run, zones, extras, &settings);
    }
    if (mesh && *mesh) {
        vf_following_repay(&(*mesh)->result->settings, &(*mesh)->result->source);
        (*mesh)->unit = vf_options_unit(options).metres;
        vf_reading *reading = &(*mesh)->result->reading;
        (void)snprintf(reading->units, sizeof reading->units, "%s", vf_options_unit(options).name);
    }
    return vf_run_finish(&run, error);
}

const vorofit_result *vorofit_mesh_result(const vorofit_mesh *mesh) {
    return mesh->result;
}

const char *vorofit_mesh_figure_name(size_t index) {
    if (index == 0)
        return "area";
    return index <= VF_QUALITY_KINDS ? vf_quality_name((vf_quality_kind)(index - 1)) : NULL;
}

const double *vorofit_mesh_cell_figures(const vorofit_mesh *mesh, const char *name) {
    for (size_t i = 0; name && i <= VF_QUALITY_KINDS; i++)
        if (strcmp(name, vorofit_mesh_figure_name(i)) == 0)
            return i == 0 ? mesh->cells.area : mesh->cells.quality[i - 1];
    return NULL;
}

size_t vorofit_mesh_cell_count(const vorofit_mesh *mesh) {
    return (size_t)mesh->cells.cell_count;
}

const double *vorofit_mesh_sites(const vorofit_mesh *mesh) {
    return (const double *)mesh->cells.site;
}

const int32_t *vorofit_mesh_zones(const vorofit_mesh *mesh) {
    return mesh->cells.zone;
}

const int32_t *vorofit_mesh_points(const vorofit_mesh *mesh) {
    return mesh->cells.point;
}

const int32_t *vorofit_mesh_overlay(const vorofit_mesh *mesh, size_t overlay) {
    return overlay < mesh->cells.overlay_count ? vf_mesh_overlay(&mesh->cells, overlay) : NULL;
}

size_t vorofit_mesh_point_count(const vorofit_mesh *mesh) {
    return mesh->cells.points.count;
}

const int32_t *vorofit_mesh_point_cells(const vorofit_mesh *mesh) {
    return mesh->cells.points.cell;
}

const double *vorofit_mesh_point_distances(const vorofit_mesh *mesh) {
    return mesh->cells.points.distance;
}

size_t vorofit_mesh_vertex_count(const vorofit_mesh *mesh) {
    return mesh->cells.vertices.count;
}

const double *vorofit_mesh_vertices(const vorofit_mesh *mesh) {
    return (const double *)mesh->cells.vertices.at;
}

const int32_t *vorofit_mesh_offsets(const vorofit_mesh *mesh) {
    return mesh->cells.first;
}

const int32_t *vorofit_mesh_corners(const vorofit_mesh *mesh) {
    return mesh->cells.corner;
}

const int32_t *vorofit_mesh_neighbours(const vorofit_mesh *mesh) {
    return mesh->cells.neighbour;
}

size_t vorofit_mesh_face_count(const vorofit_mesh *mesh) {
    return mesh->cells.faces.line.count;
}

const int32_t *vorofit_mesh_face_vertices(const vorofit_mesh *mesh) {
    return mesh->cells.faces.vertices.at;
}

const int32_t *vorofit_mesh_face_cells(const vorofit_mesh *mesh) {
    return mesh->cells.faces.cells.at;
}

const int32_t *vorofit_mesh_face_lines(const vorofit_mesh *mesh) {
    return mesh->cells.faces.line.at;
}

size_t vorofit_mesh_reach_count(const vorofit_mesh *mesh) {
    return mesh->cells.reaches.cell.count;
}

const int32_t *vorofit_mesh_reach_rivers(const vorofit_mesh *mesh) {
    return mesh->cells.reaches.river.at;
}

const int32_t *vorofit_mesh_reach_cells(const vorofit_mesh *mesh) {
    return mesh->cells.reaches.cell.at;
}

const int32_t *vorofit_mesh_reach_receivers(const vorofit_mesh *mesh) {
    return mesh->cells.reaches.next.at;
}

const double *vorofit_mesh_reach_lengths(const vorofit_mesh *mesh) {
    return mesh->cells.reaches.length.at;
}

const int32_t *vorofit_mesh_reach_offsets(const vorofit_mesh *mesh) {
    return mesh->cells.reaches.first.at;
}

const double *vorofit_mesh_reach_points(const vorofit_mesh *mesh) {
    return (const double *)mesh->cells.reaches.points.at;
}

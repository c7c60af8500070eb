/* The mesh API on two blocks, and the verifier on meshes that were spoiled on purpose. */
#include <stdio.h>
#include <string.h>

#include "core/geom/segment.h"
#include "core/mesh/cells/cell_index.h"
#include "core/mesh/cells/cells.h"
#include "core/pipeline/meshing.h"
#include "core/verify/verify_mesh.h"
#include "support/testing.h"
#include "vorofit/mesh.h"

static const size_t one_each[] = {0, 1, 2};
static const double corners[] = {0, 0, 60, 0, 40, 100, 0, 100, 60, 0, 100, 0, 100, 100, 40, 100};
static const vorofit_shapes blocks = {2,       one_each, one_each, (const size_t[]){0, 4, 8},
                                      corners, NULL};
static const double fault_xy[] = {10, 20, 90, 20}, river_xy[] = {-20, 70, 80, 70},
                    well[] = {20, 45};
static const size_t one_segment[] = {0, 2};
static const vorofit_shapes fault = {1, one_each, NULL, one_segment, fault_xy, NULL};
static const vorofit_shapes river = {1, one_each, NULL, one_segment, river_xy, NULL};

static const double pit_xy[] = {60, 40, 90, 40, 75, 60};
static const vorofit_overlay pit = {{1, one_each, one_each, (const size_t[]){0, 3}, pit_xy, NULL},
                                    NULL};
static const vorofit_refinement spring = {
    .xy = (const double[]){70, 88}, .point_count = 1, .sizes = (const double[]){5}};

static vorofit_status mesh_blocks(vorofit_options *options, vorofit_mesh **mesh,
                                  vorofit_error *error) {
    vorofit_extras *extras = vorofit_extras_create();
    vorofit_extras_set_lines(extras, &fault);
    vorofit_extras_set_rivers(extras, &river);
    vorofit_extras_set_overlays(extras, &pit, 1);
    vorofit_extras_set_refinements(extras, &spring, 1);
    vorofit_extras_set_points(extras, well, NULL, 1);
    vorofit_extras_set_sizes(extras, VOROFIT_MESH_POINTS, (const double[]){2});
    vorofit_status status = vorofit_mesh_create(&blocks, extras, options, mesh, error);
    vorofit_extras_destroy(extras);
    vorofit_options_destroy(options);
    return status;
}

static vorofit_options *with_size(const char *size) {
    vorofit_options *options = vorofit_options_create();
    assert_int_equal(vorofit_options_set(options, "size", size, NULL), VOROFIT_OK);
    return options;
}

/* The verifier judges the reaches as they were cut, before routing folds the tiny ones. */
static bool cut_reaches_again(vorofit_mesh *mesh) {
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_mesh_brief brief = {.zones = &mesh->result->source.shapes,
                           .rivers = &mesh->rivers.shapes,
                           .river_stray = 1e-6,
                           .scale = 100};
    vf_box_tree cells = {0};
    vf_mesh_reaches_free(&mesh->cells.reaches);
    bool ok = vf_cell_index_build(&run, &mesh->cells, &cells) &&
              vf_mesh_find_reaches(&run, &brief, &cells, &mesh->cells);
    vf_box_tree_free(&cells);
    return ok;
}

static int make_mesh(void **state) {
    return mesh_blocks(with_size("8"), (vorofit_mesh **)state, NULL) == VOROFIT_OK ? 0 : -1;
}

static int make_mesh_to_spoil(void **state) {
    return make_mesh(state) == 0 && cut_reaches_again(*state) ? 0 : -1;
}

static int free_mesh(void **state) {
    vorofit_mesh_destroy(*state);
    return 0;
}

static size_t cell_of_well(const vorofit_mesh *mesh) {
    size_t cell = 0;
    while (vorofit_mesh_points(mesh)[cell] != 0)
        assert_true(++cell < vorofit_mesh_cell_count(mesh));
    return cell;
}

static void cells_fill_each_zone(void **state) {
    double area[2] = {0, 0};
    for (size_t cell = 0; cell < vorofit_mesh_cell_count(*state); cell++)
        area[vorofit_mesh_zones(*state)[cell]] += vorofit_mesh_cell_figures(*state, "area")[cell];
    assert_true(fabs(area[0] - 5000) < 1e-6 && fabs(area[1] - 5000) < 1e-6);
}

static void cells_fill_the_overlay(void **state) {
    double area = 0;
    for (size_t cell = 0; cell < vorofit_mesh_cell_count(*state); cell++)
        if (vorofit_mesh_overlay(*state, 0)[cell] == 0)
            area += vorofit_mesh_cell_figures(*state, "area")[cell];
    assert_true(fabs(area - 300) < 1e-6);
    assert_null(vorofit_mesh_overlay(*state, 1));
}

static void a_well_has_a_regular_cell_of_its_size(void **state) {
    size_t cell = cell_of_well(*state);
    assert_memory_equal(vorofit_mesh_sites(*state) + 2 * cell, well, sizeof well);
    assert_true(fabs(vorofit_mesh_cell_figures(*state, "area")[cell] - 2 * sqrt(3)) < 1e-9);
    assert_true(vorofit_mesh_cell_figures(*state, "drift")[cell] < 1e-9);
}

static void faces_and_reaches_add_up(void **state) {
    const vf_vec2 *vertex = (const vf_vec2 *)vorofit_mesh_vertices(*state);
    const int32_t *ends = vorofit_mesh_face_vertices(*state);
    double outer = 0, on_fault = 0, flowing = 0;
    for (size_t f = 0; f < vorofit_mesh_face_count(*state); f++) {
        double length = vf_distance(vertex[ends[2 * f]], vertex[ends[2 * f + 1]]);
        outer += vorofit_mesh_face_cells(*state)[2 * f + 1] < 0 ? length : 0;
        on_fault += vorofit_mesh_face_lines(*state)[f] == 0 ? length : 0;
    }
    for (size_t r = 0; r < vorofit_mesh_reach_count(*state); r++) {
        size_t start = (size_t)vorofit_mesh_reach_offsets(*state)[r];
        assert_true(fabs(vorofit_mesh_reach_points(*state)[2 * start] - flowing) < 1e-6);
        flowing += vorofit_mesh_reach_lengths(*state)[r];
    }
    assert_true(fabs(outer - 400) < 1e-6 && fabs(on_fault - 80) < 1e-6 &&
                fabs(flowing - 80) < 1e-6);
}

static void assert_rejected_at(const vorofit_mesh *mesh, double tolerance, double joining_reach,
                               const char *reason) {
    vf_run run;
    vf_run_init(&run, NULL, 1);
    vf_verdict verdict = {.holds = true};
    vf_kept_points points = {1, (const vf_vec2 *)well, NULL};
    vf_mesh_promise promise = {.source = &mesh->result->source,
                               .rivers = &mesh->rivers,
                               .points = &points,
                               .line_count = 1,
                               .overlays = mesh->overlays,
                               .overlay_count = 1,
                               .tolerance = tolerance,
                               .joining_reach = joining_reach};
    assert_true(vf_verify_mesh(&run, &promise, &mesh->cells, &verdict));
    assert_false(verdict.holds);
    if (!strstr(verdict.fault, reason))
        fail_msg("%s", verdict.fault);
}

static void assert_rejected(const vorofit_mesh *mesh, const char *reason) {
    assert_rejected_at(mesh, 1e-6, 0, reason);
}

static vf_mesh *cells_of(void **state) {
    return &((vorofit_mesh *)*state)->cells;
}

static void a_moved_vertex_is_rejected(void **state) {
    vf_mesh *cells = cells_of(state);
    cells->vertices.at[cells->corner[cells->first[cell_of_well(*state)]]].x += 0.05;
    assert_rejected(*state, "has a face that is not");
}

static void a_cell_of_the_wrong_zone_is_rejected(void **state) {
    ((vorofit_mesh *)*state)->cells.zone[cell_of_well(*state)] = 1;
    assert_rejected(*state, "away from their border");
}

static void a_cell_of_the_wrong_overlay_is_rejected(void **state) {
    vf_mesh *cells = cells_of(state);
    for (int32_t cell = 0; cell < cells->cell_count; cell++)
        cells->overlay[cell] = VF_NO_FEATURE;
    assert_rejected(*state, "of an overlay");
}

static void a_lost_neighbour_is_rejected(void **state) {
    vf_mesh *cells = cells_of(state);
    cells->neighbour[cells->first[cell_of_well(*state)]] = VF_NO_CELL;
    assert_rejected(*state, "neighbour");
}

static void a_cell_of_nine_sides_is_rejected(void **state) {
    cells_of(state)->first[1] = 9;
    assert_rejected(*state, "more than eight sides");
}

static void a_line_through_cells_is_rejected(void **state) {
    vorofit_shapes *lines = &((vorofit_mesh *)*state)->result->source.lines->shapes;
    memcpy((double *)lines->xy, river_xy, sizeof river_xy);
    assert_rejected(*state, "across a line");
}

/* The line of the face that is nearest to a place. */
static int32_t *line_at(const vf_mesh *cells, vf_vec2 place) {
    int32_t *nearest = NULL;
    double least = INFINITY;
    for (size_t f = 0; f < cells->faces.line.count; f++) {
        const int32_t *ends = cells->faces.vertices.at + 2 * f;
        double distance =
            vf_distance(place, vf_nearest_on_segment(cells->vertices.at[ends[0]],
                                                     cells->vertices.at[ends[1]], place));
        nearest = distance < least ? &cells->faces.line.at[f] : nearest;
        least = vf_min(least, distance);
    }
    return nearest;
}

static void a_missing_face_is_rejected_even_within_the_tolerance(void **state) {
    *line_at(cells_of(state), (vf_vec2){35, 20}) = VF_NO_FEATURE;
    assert_rejected(*state, "has no face");
    assert_rejected_at(*state, 8, 0, "has a gap");
}

static void a_face_that_is_not_on_its_line_is_rejected(void **state) {
    *line_at(cells_of(state), (vf_vec2){35, 0}) = 0;
    assert_rejected(*state, "is not on the line");
}

static void an_end_that_was_to_be_joined_is_rejected(void **state) {
    assert_rejected_at(*state, 1e-6, 10.1, "does not meet");
}

static void reaches_that_are_not_the_river_are_rejected(void **state) {
    vf_mesh_reaches *reaches = &cells_of(state)->reaches;
    reaches->cell.count--;
    assert_rejected(*state, "has no reach");
    reaches->length.at[2] *= 2;
    assert_rejected(*state, "the wrong length");
    reaches->cell.at[1] = reaches->cell.at[3];
    assert_rejected(*state, "is not in its cell");
}

static void a_point_in_the_wrong_cell_is_rejected(void **state) {
    vf_mesh *cells = cells_of(state);
    cells->points.cell[0] = cells->neighbour[cells->first[cells->points.cell[0]]];
    assert_rejected_at(*state, 5, 0, "is not in its cell");
    cells->points.cell[0] = VF_NO_CELL;
    assert_rejected(*state, "has no cell");
}

static void keep_notice(const char *message, void *text) {
    (void)snprintf(text, 256, "%s", message);
}

static void a_cell_with_over_eight_sides_is_named(void **state) {
    const vorofit_mesh *mesh = *state;
    char notice[256] = "";
    vf_run run;
    vf_run_init(&run, &(vf_callbacks){.notice = keep_notice, .notice_user = notice}, 1);
    for (int32_t sides = VF_MOST_SIDES; sides <= VF_MOST_SIDES + 1; sides++) {
        vf_mesh_figures figures = {0};
        assert_string_equal(notice, "");
        cells_of(state)->first[1] = sides;
        assert_true(vf_mesh_summarise(&run, &mesh->cells, &mesh->result->source.shapes, &figures));
    }
    assert_non_null(strstr(notice, "more than eight sides"));
    assert_non_null(strstr(notice, ": cell_no 1"));
}

static int cancel_when_due(const char *stage, double done, void *due) {
    (void)done;
    return strcmp(stage, due) != 0;
}

static void each_stage_can_be_cancelled(void **state) {
    (void)state;
    static char stages[][8] = {"graph", "fit", "cells", "verify"};
    for (size_t i = 0; i < sizeof stages / sizeof *stages; i++) {
        vorofit_options *options = with_size("8");
        vorofit_options_set_progress(options, cancel_when_due, stages[i]);
        vorofit_mesh *mesh;
        assert_int_equal(mesh_blocks(options, &mesh, NULL), VOROFIT_ERROR_CANCELLED);
        assert_null(mesh);
    }
}

static void a_size_that_is_missing_or_far_too_small_is_refused(void **state) {
    (void)state;
    vorofit_mesh *mesh;
    assert_int_equal(mesh_blocks(vorofit_options_create(), &mesh, NULL), VOROFIT_ERROR_ARGUMENT);
    assert_int_equal(mesh_blocks(with_size("1e-4"), &mesh, NULL), VOROFIT_ERROR_LIMIT);
    assert_null(mesh);
}

#define ON_MESH(test) cmocka_unit_test_setup_teardown(test, make_mesh, free_mesh)
#define TO_SPOIL(test) cmocka_unit_test_setup_teardown(test, make_mesh_to_spoil, free_mesh)

int main(void) {
    const struct CMUnitTest tests[] = {
        ON_MESH(cells_fill_each_zone),
        ON_MESH(a_well_has_a_regular_cell_of_its_size),
        ON_MESH(faces_and_reaches_add_up),
        TO_SPOIL(a_moved_vertex_is_rejected),
        TO_SPOIL(a_cell_of_the_wrong_zone_is_rejected),
        ON_MESH(cells_fill_the_overlay),
        TO_SPOIL(a_cell_of_the_wrong_overlay_is_rejected),
        TO_SPOIL(a_lost_neighbour_is_rejected),
        TO_SPOIL(a_cell_of_nine_sides_is_rejected),
        TO_SPOIL(a_line_through_cells_is_rejected),
        TO_SPOIL(a_missing_face_is_rejected_even_within_the_tolerance),
        TO_SPOIL(a_face_that_is_not_on_its_line_is_rejected),
        TO_SPOIL(an_end_that_was_to_be_joined_is_rejected),
        TO_SPOIL(reaches_that_are_not_the_river_are_rejected),
        TO_SPOIL(a_point_in_the_wrong_cell_is_rejected),
        ON_MESH(a_cell_with_over_eight_sides_is_named),
        cmocka_unit_test(each_stage_can_be_cancelled),
        cmocka_unit_test(a_size_that_is_missing_or_far_too_small_is_refused),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Nasty layers, with lines, rivers and points thrown in, always give a mesh. Dirty studies give one
 * at the first attempt.
 *
 * MESH_SEEDS=FIRST,END runs other seeds of the first kind, and STUDY_SEEDS of the second. A single
 * seed also prints its layers and flags, for the command. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/geom/box.h"
#include "core/geom/segment.h"
#include "property/dirty_study.h"
#include "property/mesh_oracle.h"
#include "property/oracle.h"
#include "property/thin_families.h"
#include "support/testing.h"
#include "vorofit/rasters.h"

#define DEFAULT_SEEDS 60
#define SHALLOW_SEED 8819
#define RIVER_SAMPLES 8    /* along each segment */
#define MOST_RETRIES 0.085 /* for each nasty layer */
#define THREADS_TURN 7     /* one seed in this many is meshed again on three threads */
#define ORACLE_TURN 11     /* and one in this many has all its sites judged */

/* Draws a layer of the kind that it already is. Gives the family's name. */
static const char *draw(test_layer *layer, vf_random *random, double width) {
    size_t families = 0;
    while (layer_families[families].name)
        families++;
    for (bool lines = layer->lines;;) {
        size_t family = vf_random_below(random, (uint32_t)(families + thin_family_count));
        layer_clear(layer, false);
        if (family < families)
            layer_families[family].draw(layer, random);
        else
            thin_families[family - families].draw(layer, random, width);
        if (layer->lines == lines)
            return family < families ? layer_families[family].name
                                     : thin_families[family - families].name;
    }
}

/* Anywhere, or on a vertex of the zones, or next to one. */
static void draw_points(mesh_case *c, vf_random *random) {
    for (uint32_t left = 1 + vf_random_below(random, 5); left > 0; left--) {
        size_t vertex = vf_random_below(random, (uint32_t)c->zones.point_count);
        const double *xy = &c->zones.xy[2 * vertex];
        double reach = (double[]){0, 1e-3, 3, 3, 3}[vf_random_below(random, 5)];
        double x = xy[0] + random_between(random, -reach, reach);
        layer_add_point(&c->points, x, xy[1] + random_between(random, -reach, reach));
    }
}

/* The default tolerance depends on where the layer is put, so a bare frame is put there first. */
static double default_tolerance(test_layer *frame, vf_random placing) {
    layer_clear(frame, false);
    layer_add_point(frame, FAMILY_SIZE, FAMILY_SIZE);
    double unit = place_on_plane(frame, &placing) / FAMILY_SIZE;
    return 1e-8 * fmax(fabs(frame->xy[0]), fabs(frame->xy[1])) / unit;
}

static void make_case(unsigned long seed, mesh_case *c) {
    vf_random random = {seed};
    vf_random placing = {vf_random_bits(&random)};
    c->size = random_between(&random, 0.3, 1.5);
    c->is_wide = vf_random_below(&random, 2) == 0;
    double tolerance = c->is_wide ? c->size / 20 : default_tolerance(&c->zones, placing);
    double width = fmin(tolerance * random_magnitude(&random, -1, 3), 0.3);
    test_layer *layers[] = {&c->zones, &c->lines, &c->rivers, &c->points};
    for (int i = 0; i < 4; i++)
        layer_clear(layers[i], i > 0);
    layer_clear(&c->overlay, false);
    layer_clear(&c->refined, false);
    c->family = draw(&c->zones, &random, width);
    for (int i = 1; i < 3; i++)
        if (vf_random_below(&random, 3) == 0)
            draw(layers[i], &random, width);
    if (vf_random_below(&random, 3) == 0)
        draw_points(c, &random);
    double unit = 0;
    for (int i = 0; i < 4; i++)
        unit = place_on_plane(layers[i], &(vf_random){placing.state}) / FAMILY_SIZE;
    c->size *= unit;
    c->tolerance = c->is_wide ? c->size / 20 : 0;
}

static void print_case(const mesh_case *c) {
    printf("--size %.17g --river-size %.17g --point-size %.17g", c->size, c->size / 2, c->size / 4);
    printf(" --refine-size %.17g", c->size / 2);
    printf(c->tolerance > 0 ? " --tolerance %.17g\n" : "\n", c->tolerance);
    const test_layer *layers[] = {&c->zones, &c->lines, &c->rivers, &c->overlay, &c->refined};
    for (int i = 0; i < 5; i++) {
        puts((const char *[]){"zones:", "lines:", "rivers:", "overlay:", "refine:"}[i]);
        layer_print(layers[i], stdout);
    }
    puts("points:\nx,y");
    for (size_t i = 0; i < c->points.point_count; i++)
        printf("%.17g,%.17g\n", c->points.xy[2 * i], c->points.xy[2 * i + 1]);
}

static void set_number(vorofit_options *options, const char *name, double value) {
    char text[32];
    (void)snprintf(text, sizeof text, "%.17g", value);
    assert_int_equal(vorofit_options_set(options, name, text, NULL), VOROFIT_OK);
}

static void count_retries(const char *message, void *retries) {
    if (!strstr(message, "meshing again"))
        return;
    ++*(int *)retries;
    print_message("%s\n", message);
}

static vorofit_mesh *make_mesh(const mesh_case *c, int threads, int *retries,
                               vorofit_error *error) {
    vorofit_options *options = vorofit_options_create();
    vorofit_extras *extras = vorofit_extras_create();
    vorofit_shapes zones = layer_shapes(&c->zones), lines = layer_shapes(&c->lines),
                   rivers = layer_shapes(&c->rivers);
    vorofit_extras_set_lines(extras, &lines);
    vorofit_extras_set_rivers(extras, &rivers);
    vorofit_extras_set_points(extras, c->points.xy, NULL, c->points.point_count);
    vorofit_overlay overlay = {layer_shapes(&c->overlay), NULL};
    vorofit_refinement refined = {.polygons = layer_shapes(&c->refined)};
    vorofit_extras_set_overlays(extras, &overlay, c->overlay.feature_count > 0);
    vorofit_extras_set_refinements(extras, &refined, c->refined.feature_count > 0);
    set_number(options, "refine-size", c->size / 2);
    vorofit_options_set_notice(options, count_retries, retries);
    set_number(options, "size", c->size);
    set_number(options, "river-size", c->size / 2);
    set_number(options, "point-size", c->size / 4);
    set_number(options, "threads", threads);
    set_number(options, "max-sites", 200000);
    if (c->tolerance > 0)
        set_number(options, "tolerance", c->tolerance);
    vorofit_mesh *mesh;
    vorofit_mesh_create(&zones, extras, options, &mesh, error);
    vorofit_extras_destroy(extras);
    vorofit_options_destroy(options);
    return mesh;
}

static const char *fault_of_points(const mesh_case *c, const vorofit_mesh *mesh) {
    double tolerance = vorofit_result_tolerance(vorofit_mesh_result(mesh));
    for (size_t i = 0; i < c->points.point_count; i++) {
        const double *xy = &c->points.xy[2 * i];
        int32_t cell = vorofit_mesh_point_cells(mesh)[i];
        double least = mesh_distance(mesh, xy);
        if (cell < 0 ? least < 0.999 * tolerance
                     : mesh_cell_distance(mesh, cell, xy) > least + 1e-3 * tolerance)
            return "a point is not in its cell";
    }
    return NULL;
}

/* The reaches are no longer than the rivers, and no shorter than their samples that are in cells.
 */
static const char *fault_of_rivers(const mesh_case *c, const vorofit_mesh *mesh) {
    const vf_vec2 *xy = (const vf_vec2 *)c->rivers.xy;
    double whole = 0, inside = 0, found = 0;
    for (size_t r = 0; r < c->rivers.ring_count; r++)
        for (size_t i = c->rivers.ring_offsets[r] + 1; i < c->rivers.ring_offsets[r + 1]; i++) {
            double length = vf_distance(xy[i - 1], xy[i]), slack = 2.0 / RIVER_SAMPLES, share = 0;
            for (int k = 0; length > c->size / 4 && k < RIVER_SAMPLES; k++) {
                vf_vec2 p =
                    vf_moved(xy[i - 1], vf_sub(xy[i], xy[i - 1]), (k + 0.5) / RIVER_SAMPLES);
                share += (mesh_distance(mesh, &p.x) == 0) / (double)RIVER_SAMPLES;
            }
            whole += length;
            inside += share == 1 ? (1 - slack) * length : 0;
        }
    for (size_t r = 0; r < vorofit_mesh_reach_count(mesh); r++)
        found += vorofit_mesh_reach_lengths(mesh)[r];
    return found > 1.000001 * whole || found < inside ? "the reaches do not add up" : NULL;
}

/* On rough ground that turns some rivers: no length is lost, and water and beds only run down. */
static const char *fault_of_streams(vorofit_mesh *mesh, unsigned long seed) {
    enum {
        SIDE = 16
    };
    vf_random random = {seed};
    vf_box box =
        vf_box_of((const vf_vec2 *)vorofit_mesh_vertices(mesh), vorofit_mesh_vertex_count(mesh));
    double heights[SIDE * SIDE], pixel = 1.01 * vf_box_size(box) / SIDE, length = 0;
    for (int i = 0; i < SIDE * SIDE; i++)
        heights[i] = i % SIDE + random_between(&random, 0, 3);
    vorofit_raster ground = {.width = SIDE,
                             .height = SIDE,
                             .placement = {box.low.x, pixel, 0, box.low.y, 0, pixel},
                             .values = heights};
    for (size_t r = 0; r < vorofit_mesh_reach_count(mesh); r++)
        length += vorofit_mesh_reach_lengths(mesh)[r];
    vorofit_level levels[] = {{.raster = &ground}, {.number = -1e9}};
    if (vorofit_mesh_set_levels(mesh, levels, 2, NULL, NULL) != VOROFIT_OK)
        return "the levels are refused";
    const double *bed = vorofit_mesh_reach_beds(mesh), *top = vorofit_mesh_field(mesh, 0);
    double left = length;
    for (size_t r = 0; r < vorofit_mesh_reach_count(mesh); r++) {
        int32_t next = vorofit_mesh_reach_receivers(mesh)[r];
        left -= vorofit_mesh_reach_lengths(mesh)[r];
        if (bed[r] > top[vorofit_mesh_reach_cells(mesh)[r]] ||
            !(vorofit_mesh_reach_slopes(mesh)[r] > 0) ||
            (next >= 0 && ((size_t)next <= r || !(bed[next] < bed[r]))))
            return "a stream runs uphill";
    }
    return fabs(left) > 1e-9 * length ? "turning rivers changes their length" : NULL;
}

static const char *fault_of(const mesh_case *c, vorofit_mesh *mesh, unsigned long seed) {
    static oracle judge;
    judge = oracle_of(&c->zones, vorofit_mesh_result(mesh));
    if (seed % ORACLE_TURN == 0 && judge.site_count < 1000 && !oracle_accepts(&judge))
        return judge.fault;
    if (c->is_wide && mesh_shortest_face(mesh) < 0.01)
        return "a face is too short";
    if ((c->is_wide || strcmp(c->family, DIRTY_STUDY) == 0) &&
        vorofit_result_figure(vorofit_mesh_result(mesh), "mesh.most_sides") > 8)
        return "a cell has more than eight sides";
    if (seed % THREADS_TURN == 0) {
        vorofit_mesh *again = make_mesh(c, 3, &(int){0}, NULL);
        bool is_same = again && meshes_equal(mesh, again);
        vorofit_mesh_destroy(again);
        if (!is_same)
            return "three threads give another mesh";
    }
    const char *fault = mesh_fault(mesh);
    fault = fault ? fault : fault_of_points(c, mesh);
    fault = fault || strcmp(c->family, DIRTY_STUDY) != 0 ? fault : fault_of_rivers(c, mesh);
    return fault ? fault : fault_of_streams(mesh, seed);
}

/* Gives the number of retries for each case. */
static double run_cases(const char *variable, void (*make)(unsigned long, mesh_case *)) {
    static mesh_case c;
    unsigned long first = 0, end = DEFAULT_SEEDS;
    char *seeds = getenv(variable);
    if (!seeds && (getenv("MESH_SEEDS") || getenv("STUDY_SEEDS")))
        return 0;
    if (seeds) {
        first = strtoul(seeds, &seeds, 10);
        end = *seeds ? strtoul(seeds + 1, NULL, 10) : first + 1;
    }
    int failed = 0, retries = 0;
    for (unsigned long seed = first; seed < end; seed++) {
        int earlier = retries;
        make(seed, &c);
        if (end == first + 1)
            print_case(&c);
        vorofit_error error;
        vorofit_mesh *mesh = make_mesh(&c, 1, &retries, &error);
        const char *fault = mesh ? fault_of(&c, mesh, seed) : error.message;
        if (fault || retries > earlier)
            print_error("%s=%lu (%s): %s\n", variable, seed, c.family, fault ? fault : "retried");
        failed += fault != NULL;
        vorofit_mesh_destroy(mesh);
    }
    print_message("%lu layers: %d failed, %d retries\n", end - first, failed, retries);
    assert_int_equal(failed, 0);
    return retries / (double)(end - first);
}

static void nasty_layers_give_a_mesh(void **state) {
    (void)state;
    assert_true(run_cases("MESH_SEEDS", make_case) <= MOST_RETRIES);
}

static void dirty_studies_give_a_mesh_at_the_first_attempt(void **state) {
    (void)state;
    assert_true(run_cases("STUDY_SEEDS", draw_dirty_study) == 0);
}

/* In this study a small region lies mostly in one polygon of the overlay, but has a corner that is
 * near only another. */
static void a_shallow_region_names_a_polygon_near_all_of_it(void **state) {
    (void)state;
    static mesh_case c;
    int retries = 0;
    draw_dirty_study(SHALLOW_SEED, &c);
    vorofit_mesh *mesh = make_mesh(&c, 1, &retries, NULL);
    assert_non_null(mesh);
    const char *fault = fault_of(&c, mesh, SHALLOW_SEED);
    vorofit_mesh_destroy(mesh);
    assert_null(fault);
    assert_int_equal(retries, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(nasty_layers_give_a_mesh),
        cmocka_unit_test(dirty_studies_give_a_mesh_at_the_first_attempt),
        cmocka_unit_test(a_shallow_region_names_a_polygon_near_all_of_it)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

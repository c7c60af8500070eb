/* What a row of the table of side layers may ask for: any geometry, from several datasets. */
#include "support/testing.h"

#include <cpl_vsi.h>
#include <string.h>

#include "gdal/common/gdal_scope.h"
#include "gdal/read/side_layer.h"

/* Reads the texts as CSV files, under the flags of --lines. */
static void read_side(vf_wanted wanted, const char *first, const char *second,
                      vf_side_layers *side) {
    const char *const files[][2] = {{"/vsimem/a.csv", first}, {"/vsimem/b.csv", second}};
    vorofit_options *options = vorofit_options_create();
    for (int i = 0; i < 2; i++) {
        VSIFCloseL(
            VSIFileFromMemBuffer(files[i][0], (GByte *)files[i][1], strlen(files[i][1]), FALSE));
        vorofit_options_set(options, "lines", files[i][0], NULL);
    }
    vf_layer_kind kind = *vf_layer_kind_of(VF_LINES);
    kind.wanted = wanted;
    vf_run run;
    vf_gdal_scope scope;
    vf_run_init(&run, NULL, 1);
    vf_gdal_begin(&scope, &run, NULL);
    if (!vf_side_read(&run, &(vf_read_request){.kind = &kind, .options = options}, side))
        fail_msg("%s", run.error.message);
    vf_gdal_end(&scope);
    VSIUnlink(files[0][0]);
    VSIUnlink(files[1][0]);
    vorofit_options_destroy(options);
}

static void polygons_of_several_layers_are_joined(void **state) {
    (void)state;
    vf_side_layers side = {0};
    read_side(VF_WANT_POLYGONS, "n,WKT\na,\"POLYGON ((0 0,9 0,0 9,0 0),(1 1,2 1,1 2,1 1))\"\n",
              "n,WKT\nb,\"MULTIPOLYGON (((20 0,21 0,20 1,20 0)),((30 0,31 0,30 1,30 0)))\"\n",
              &side);
    const vorofit_shapes *all = &side.polygons.shapes;
    const size_t features[] = {0, 1, 3}, parts[] = {0, 2, 3, 4}, rings[] = {0, 4, 8, 12, 16};
    assert_int_equal(all->feature_count, 2);
    assert_memory_equal(all->feature_offsets, features, sizeof features);
    assert_memory_equal(all->part_offsets, parts, sizeof parts);
    assert_memory_equal(all->ring_offsets, rings, sizeof rings);
    assert_true(all->xy[2 * rings[3]] == 30);
    vf_side_free(&side);
}

static void points_of_several_layers_are_joined_by_their_fields_names(void **state) {
    (void)state;
    vf_side_layers side = {0};
    read_side(VF_WANT_POINTS, "n,x,y\na,1,2\n", "depth,x,y,n\n7,3,4,b\n", &side);
    const vf_points *points = &side.points;
    assert_int_equal(points->count, 2);
    assert_true(points->xy[1].x == 3 && points->fid[0] != points->fid[1]);
    OGRFeatureH row = points->table.rows.at[points->row[1]];
    assert_string_equal(OGR_F_GetFieldAsString(row, 0), "b");
    assert_string_equal(OGR_F_GetFieldAsString(row, 3), "7");
    vf_origin first = {0};
    vf_side_chain(&side, &first);
    assert_string_equal(first.next->next->path, "/vsimem/b.csv");
    vf_side_free(&side);
}

static void mixed_geometry_is_sorted_by_its_kind(void **state) {
    (void)state;
    vf_side_layers side = {0};
    read_side(VF_WANT_ANY,
              "n,WKT\na,\"LINESTRING (0 0,1 1)\"\nb,\"MULTIPOINT (1 2,3 4)\"\n"
              "c,\"GEOMETRYCOLLECTION (POINT (5 6),POLYGON ((0 0,9 0,0 9,0 0)))\"\n",
              "x,y\n7,8\n", &side);
    assert_true(side.lines.shapes.feature_count == 1 && side.lines.shapes.ids[0] == 1);
    assert_true(side.polygons.shapes.feature_count == 1 && side.polygons.shapes.ids[0] == 3);
    const vf_vec2 points[] = {{1, 2}, {3, 4}, {5, 6}, {7, 8}};
    assert_int_equal(side.points.count, 4);
    assert_memory_equal(side.points.xy, points, sizeof points);
    vf_side_free(&side);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(polygons_of_several_layers_are_joined),
        cmocka_unit_test(points_of_several_layers_are_joined_by_their_fields_names),
        cmocka_unit_test(mixed_geometry_is_sorted_by_its_kind),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

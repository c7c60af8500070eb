/* Edges of the web that become one. */
#include "core/graph/condition/web.h"
#include "support/testing.h"

/* Two edges to one vertex have zone 1 between them, with 0 on the left and 2 on the right. The left
 * one starts at the height y, where the right one starts at 0. */
static void check_joint(double y) {
    vf_linework linework = {0};
    vf_web_vertex vertices[] = {{.at = {0, y, 0}}, {.at = {1, 0, 0}}, {.at = {9, 0, 0}}};
    vf_web_edge edges[] = {{.origin = {0, 2}, .label = {0, 1}},
                           {.origin = {1, 2}, .label = {1, 2}}};
    vf_web web = {.linework = &linework, .vertices.at = vertices, .edges.at = edges};
    for (int32_t one = 0; one <= 2; one += 2) {
        int32_t label[2];
        vf_web_joint_labels(&web, one, 2 - one, label);
        assert_int_equal(label[0], 0);
        assert_int_equal(label[1], 2);
    }
}

static void the_face_between_goes_however_its_corners_are_rounded(void **state) {
    (void)state;
    check_joint(1);
    check_joint(0);
    check_joint(-1e-16);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_face_between_goes_however_its_corners_are_rounded)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

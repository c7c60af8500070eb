/* The geometry that thinning rests on, against brute force. */
#include "support/testing.h"

#include "core/base/random.h"
#include "core/model/shapes.h"
#include "core/refine/thin/walls.h"

enum {
    CORNERS = 40,
    SEGMENTS = 300
};

static double between(vf_random *random, double low, double high) {
    return low + (high - low) * vf_random_unit(random);
}

/* One jagged polygon, feature 0, round the origin. */
typedef struct star {
    vf_vec3 point[CORNERS];
    vf_partition_link link[CORNERS];
} star;

static void draw_star(vf_random *random, star *s) {
    for (int32_t i = 0; i < CORNERS; i++) {
        double angle = (i + between(random, 0, 0.9)) * 2 * VF_PI / CORNERS;
        double radius = between(random, 4, 12);
        s->point[i] = (vf_vec3){radius * cos(angle), radius * sin(angle), 0};
        s->link[i] = (vf_partition_link){i, (i + 1) % CORNERS, 0, VF_NO_FEATURE, 0};
    }
}

static double distance_to(vf_segment s, vf_vec3 p) {
    vf_vec3 span = vf_sub3(s.b, s.a);
    double t = vf_clamp(vf_dot3(vf_sub3(p, s.a), span) / vf_dot3(span, span), 0, 1);
    return vf_length3(vf_sub3(p, vf_segment_point(s, t)));
}

/* How far a place is from the label's ground; negative inside it. */
static double signed_distance(const star *s, int32_t label, vf_vec3 p) {
    double distance = INFINITY;
    bool is_inside = false;
    for (int i = 0; i < CORNERS; i++) {
        vf_vec3 a = s->point[i], b = s->point[(i + 1) % CORNERS];
        distance = vf_min(distance, distance_to((vf_segment){a, b}, p));
        if ((a.y > p.y) != (b.y > p.y))
            is_inside ^= p.x < a.x + (p.y - a.y) / (b.y - a.y) * (b.x - a.x);
    }
    return is_inside == (label == 0) ? -distance : distance;
}

static bool separates(vf_segment line, vf_segment s) {
    vf_vec3 left = vf_left_on_surface(false, line);
    return vf_dot3(left, vf_sub3(s.a, line.a)) * vf_dot3(left, vf_sub3(s.b, line.a)) <= 0;
}

static bool crosses_a_wall(const vf_wall_list *walls, int32_t label, vf_segment path) {
    for (const vf_wall *wall = walls->at; wall < walls->at + walls->count; wall++)
        if (wall->label == label && separates(wall->segment, path) &&
            separates(path, wall->segment))
            return true;
    return false;
}

static vf_vec3 any_place(vf_random *random, double reach) {
    double x = between(random, -reach, reach);
    return (vf_vec3){x, between(random, -reach, reach), 0};
}

static void walls_enclose_each_label_at_nearly_their_width(void **state) {
    (void)state;
    vf_random random = {1};
    vf_run run;
    vf_run_init(&run, NULL, 1);
    int paths = 0;
    for (int trial = 0; trial < 60; trial++) {
        star s;
        draw_star(&random, &s);
        double width = pow(10, between(&random, -2, 0.5));
        vf_partition partition = {CORNERS, CORNERS, s.point, s.link};
        vf_flanks flanks;
        vf_wall_list walls = {0};
        assert_true(vf_flanks_build(&run, &partition, 1, (vf_wall_scale){false, width, width},
                                    false, &flanks));
        assert_true(vf_add_polygon_walls(&run, &flanks, &walls));
        for (const vf_wall *wall = walls.at; wall < walls.at + walls.count; wall++)
            for (int i = 0; i <= 4; i++) {
                double distance =
                    signed_distance(&s, wall->label, vf_segment_point(wall->segment, i / 4.0));
                assert_true(distance > 0.93 * width && distance < 1.004 * width);
            }
        for (int i = 0; i < 1000; i++) {
            int32_t label = i % 2 - 1;
            vf_segment path = {any_place(&random, 16), any_place(&random, 16)};
            double from = signed_distance(&s, label, path.a) / width;
            if (from < 0.9)
                assert_false(vf_is_astray(&flanks, path.a, label, width));
            else if (from > 0.95 && from < 1.1)
                assert_true(vf_is_astray(&flanks, path.a, label, width));
            if (from < 0.9 && signed_distance(&s, label, path.b) > 1.004 * width) {
                assert_true(crosses_a_wall(&walls, label, path));
                paths++;
            }
        }
        free(walls.at);
        vf_flanks_free(&flanks);
    }
    assert_true(paths > 5000);
}

/* On the sphere, a patch of it about a tenth of a radian wide. On the plane, one so far from the
 * origin that floats could not tell its places apart. */
static vf_vec3 placed(bool sphere, vf_vec3 p) {
    return sphere ? vf_unit3((vf_vec3){0.6 + p.x / 200, 0.5 + p.y / 200, 0.6})
                  : vf_add3(p, (vf_vec3){3e9, -2e9, 0});
}

static vf_convex_region any_cell(vf_random *random, bool sphere) {
    vf_vec3 site = any_place(random, 10);
    vf_convex_region region = {.origin = placed(sphere, site)};
    for (int bounds = (int)vf_random_below(random, 9); region.count < bounds;) {
        vf_vec3 gap = vf_sub3(placed(sphere, vf_add3(site, any_place(random, 4))), region.origin);
        region.bound[region.count++] = (vf_bound){vf_unit3(gap), vf_length3(gap) / 2, 0};
    }
    return region;
}

static void the_tree_finds_all_that_meets_a_region(void **state) {
    (void)state;
    vf_random random = {2};
    vf_run run;
    vf_run_init(&run, NULL, 1);
    for (int sphere = 0; sphere < 2; sphere++) {
        vf_segment segments[SEGMENTS];
        vf_vec3 pen = {0};
        for (int i = 0; i < SEGMENTS; i++) {
            pen = i % 11 ? pen : any_place(&random, 10);
            segments[i].a = placed(sphere, pen);
            pen = vf_add3(pen, any_place(&random, 1));
            segments[i].b = placed(sphere, pen);
        }
        vf_segment_tree tree;
        assert_true(vf_segment_tree_build(&run, segments, sizeof *segments, SEGMENTS, &tree));
        int meetings = 0, cut_short = 0;
        for (int trial = 0; trial < 500; trial++) {
            vf_convex_region regions[2] = {any_cell(&random, sphere), any_cell(&random, sphere)};
            vf_segment_part found[SEGMENTS] = {0};
            vf_segment_search search;
            vf_segment_search_in(&search, &tree, sphere, regions, 2, 1e-5, 0);
            while (vf_segment_search_next(&search)) {
                vf_reaches reaches = vf_no_reaches();
                uint32_t met = search.met & 2 ? vf_segments_in_region(&search, 1, &reaches) : 0;
                for (int k = 0; k < VF_LONGEST_RUN; k++)
                    if (met >> k & 1)
                        found[search.run.first + k] =
                            vf_part_reached(&reaches, search.run.first, k);
            }
            for (int i = 0; i < SEGMENTS; i++) {
                bool is_found = found[i].to > 0;
                assert_true(is_found || !vf_region_meets(&regions[1], segments[i], 1e-5));
                assert_true(!is_found || vf_region_meets(&regions[1], segments[i], 1e-3));
                vf_segment before = {segments[i].a, vf_segment_point(segments[i], found[i].from)};
                vf_segment after = {vf_segment_point(segments[i], found[i].to), segments[i].b};
                assert_false(found[i].from > 0 && vf_region_meets(&regions[1], before, 0));
                assert_false(found[i].to < 1 && vf_region_meets(&regions[1], after, 0));
                meetings += is_found;
                cut_short += found[i].from > 0;
            }
        }
        assert_true(meetings > 1000 && cut_short > 100);
        free(tree.node);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(walls_enclose_each_label_at_nearly_their_width),
        cmocka_unit_test(the_tree_finds_all_that_meets_a_region),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

#include "property/thin_families.h"

#include <math.h>

#include "core/geom/vec.h"

static vf_vec2 near(vf_random *random, vf_vec2 place, double noise) {
    place.x += random_between(random, -noise, noise);
    place.y += random_between(random, -noise, noise);
    return place;
}

static void add_points(test_layer *layer, const vf_vec2 *points, size_t count) {
    for (size_t i = 0; i < count; i++)
        layer_add_point(layer, points[i].x, points[i].y);
    layer_end_feature(layer);
}

#define ADD_FEATURE(layer, ...)                                                                    \
    add_points(layer, (const vf_vec2[]){__VA_ARGS__},                                              \
               sizeof((const vf_vec2[]){__VA_ARGS__}) / sizeof(vf_vec2))

/* A spike or a notch that ends in a point, with walls of different lengths. */
static void draw_needle(test_layer *layer, vf_random *random, double width) {
    double tip = 4 + (vf_random_below(random, 2) ? 3 : -3) * random_magnitude(random, -3, 0);
    ADD_FEATURE(layer, {0, 0}, {4, 4}, {4, tip}, {4 + width, 4}, {8, 0});
}

/* Two needles that point opposite ways, as where a ring doubles back on itself. */
static void draw_zigzag(test_layer *layer, vf_random *random, double width) {
    double back = random_between(random, 0.1, 0.9), other = width * random_between(random, 1, 3);
    ADD_FEATURE(layer, {8, 4}, {4, 4}, {4 + 4 * back, 4 - width}, {4, 4 - other}, {0, 2}, {1, 8});
}

static void draw_thin_island(test_layer *layer, vf_random *random, double width) {
    ADD_FEATURE(layer, {0, 0}, {2, 0}, {0, 2});
    double end = 3 + 5 * random_magnitude(random, -4, 0);
    if (vf_random_below(random, 2))
        ADD_FEATURE(layer, {3, 1}, {end, 1}, {end, 1 + width});
    else
        ADD_FEATURE(layer, {3, 1}, {end, 1}, {end, 1 + width}, {3, 1 + width});
}

/* A bent sliver whose banks may cross, under a second polygon. */
static void draw_crossed_sliver(test_layer *layer, vf_random *random, double width) {
    vf_vec2 bend = near(random, (vf_vec2){4, 4}, 0.3);
    vf_vec2 other_bend = near(random, bend, 4 * width), end = near(random, (vf_vec2){0, 4}, width);
    ADD_FEATURE(layer, {8, 4}, bend, {0, 4}, end, other_bend);
    vf_vec2 corner = near(random, (vf_vec2){7, 4}, 0.5);
    ADD_FEATURE(layer, {1, 3.8}, corner, {7.5, 5});
}

/* A vertex that misses the edge of its neighbour. */
static void draw_t_junction(test_layer *layer, vf_random *random, double width) {
    vf_vec2 junction = near(random, (vf_vec2){random_between(random, 1, 7), 4}, width);
    ADD_FEATURE(layer, {0, 4}, {8, 4}, {4, 8});
    ADD_FEATURE(layer, {0, 4}, {4, 0}, junction);
    ADD_FEATURE(layer, junction, {4, 0}, {8, 4});
}

/* Triangles round a corner, each with its own copy of it. */
static void draw_loose_corner(test_layer *layer, vf_random *random, double width) {
    int count = 2 + (int)vf_random_below(random, 3);
    double step = vf_random_below(random, 2) ? M_PI / 2 : random_between(random, 0.5, 1.5);
    for (int i = 0; i < count; i++) {
        vf_vec2 corner = near(random, (vf_vec2){4, 4}, width);
        ADD_FEATURE(layer, corner, {4 + 4 * cos(i * step), 4 + 4 * sin(i * step)},
                    {4 + 4 * cos((i + 1) * step), 4 + 4 * sin((i + 1) * step)});
    }
}

static void draw_thin_wedges(test_layer *layer, vf_random *random, double width) {
    vf_vec2 end = {8, 4};
    for (int left = 1 + (int)vf_random_below(random, 3); left >= 0; left--) {
        vf_vec2 start = end;
        double slope =
            (start.y - 4) / start.x + (left ? random_between(random, 0.02, 0.3) * width : 0.3);
        end.x = vf_random_below(random, 2) ? start.x : random_between(random, 2, 8);
        end.y = 4 + slope * end.x;
        ADD_FEATURE(layer, {0, 4}, start, end);
    }
}

/* A gap between two polygons, with one bend. */
static void draw_bent_gap(test_layer *layer, vf_random *random, double width) {
    vf_vec2 bank[3] = {{0, 4}, near(random, (vf_vec2){4, 5}, 1), {8, 4}};
    ADD_FEATURE(layer, bank[0], {4, 0}, bank[2], bank[1]);
    for (int i = 0; i < 3; i++)
        bank[i] = near(random, (vf_vec2){bank[i].x, bank[i].y + width / 2}, width);
    ADD_FEATURE(layer, bank[0], bank[1], bank[2], {4, 8});
}

/* A hole or an island that is small both ways, beside an edge. */
static void draw_speck(test_layer *layer, vf_random *random, double width) {
    ADD_FEATURE(layer, {0, 4}, {8, 4}, {4, 8});
    vf_vec2 corner[3];
    for (int i = 0; i < 3; i++)
        corner[i] = near(random, (vf_vec2){4, 4}, 2 * width);
    add_points(layer, corner, 3);
}

/* Lines that nearly meet in one point, and may nearly coincide. */
static void draw_loose_lines(test_layer *layer, vf_random *random, double width) {
    double angle = 0;
    layer->lines = true;
    for (int left = 2 + (int)vf_random_below(random, 2); left > 0; left--) {
        double behind = vf_random_below(random, 2) ? 0 : 3;
        vf_vec2 start = {4 - behind * cos(angle), 4 - behind * sin(angle)};
        start = near(random, start, width);
        ADD_FEATURE(layer, start, {4 + 4 * cos(angle), 4 + 4 * sin(angle)});
        angle += vf_random_below(random, 2) ? width : random_between(random, 0.3, 1.5);
    }
}

const thin_family thin_families[] = {
    {"needle", draw_needle},
    {"zigzag", draw_zigzag},
    {"thin_island", draw_thin_island},
    {"crossed_sliver", draw_crossed_sliver},
    {"t_junction", draw_t_junction},
    {"loose_corner", draw_loose_corner},
    {"thin_wedges", draw_thin_wedges},
    {"bent_gap", draw_bent_gap},
    {"speck", draw_speck},
    {"loose_lines", draw_loose_lines},
};

const size_t thin_family_count = sizeof thin_families / sizeof *thin_families;

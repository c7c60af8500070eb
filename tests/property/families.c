#include "property/families.h"

#include <math.h>

#include "property/oracle.h"

enum {
    MESH_SIDE = 4
};

double random_between(vf_random *random, double low, double high) {
    return low + (high - low) * vf_random_unit(random);
}

double random_magnitude(vf_random *random, double low, double high) {
    return pow(10, random_between(random, low, high));
}

static int from_to(vf_random *random, int low, int high) {
    return low + (int)vf_random_below(random, (uint32_t)(high - low + 1));
}

static bool one_in(vf_random *random, uint32_t count) {
    return vf_random_below(random, count) == 0;
}

/* C leaves the order of arguments open, so no call may draw two numbers in its arguments. */
static void add_near(test_layer *layer, vf_random *random, double x, double y, double noise) {
    x += random_between(random, -noise, noise);
    y += random_between(random, -noise, noise);
    layer_add_point(layer, x, y);
}

static void add_random_points(test_layer *layer, vf_random *random, int count, bool whole) {
    for (int i = 0; i < count; i++) {
        double x = random_between(random, 0, FAMILY_SIZE);
        double y = random_between(random, 0, FAMILY_SIZE);
        layer_add_point(layer, whole ? round(x) : x, whole ? round(y) : y);
    }
}

static void add_polar(test_layer *layer, double radius, double angle) {
    layer_add_point(layer, 4 + radius * cos(angle), 4 + radius * sin(angle));
}

/* Quadrilaterals and triangles on a lattice that is shaken by `jitter`. Each polygon gets its own
 * copy of a corner, off by `noise`. */
static void draw_lattice(test_layer *layer, vf_random *random, double jitter, double noise) {
    static const int corner[5][2] = {{0, 0}, {1, 0}, {1, 1}, {0, 1}, {0, 0}};
    double at[MESH_SIDE + 1][MESH_SIDE + 1][2] = {0};
    int side = from_to(random, 2, MESH_SIDE);
    for (int i = 0; i <= side; i++)
        for (int j = 0; j <= side; j++) {
            at[i][j][0] = 2 * i + random_between(random, -jitter, jitter);
            at[i][j][1] = 2 * j + random_between(random, -jitter, jitter);
        }
    for (int cell = 0; cell < side * side; cell++) {
        if (cell > 0 && one_in(random, 8))
            continue;
        int halves = one_in(random, 3) ? 2 : 1;
        for (int half = 0; half < halves; half++) {
            for (int k = 2 * half; k < 2 * half + 5 - halves; k++) {
                const double *p = at[cell / side + corner[k][0]][cell % side + corner[k][1]];
                add_near(layer, random, p[0], p[1], noise);
            }
            layer_end_feature(layer);
        }
    }
}

static void draw_mesh(test_layer *layer, vf_random *random) {
    draw_lattice(layer, random, 0.45, 0);
}

static void draw_near_grid(test_layer *layer, vf_random *random) {
    draw_lattice(layer, random, one_in(random, 4) ? 0 : random_magnitude(random, -15, -4), 0);
}

static void draw_digitised_apart(test_layer *layer, vf_random *random) {
    double jitter = one_in(random, 2) ? 0.45 : 0;
    draw_lattice(layer, random, jitter, random_magnitude(random, -14, -2));
}

static void add_box(test_layer *layer, double x0, double y0, double x1, double y1) {
    layer_add_point(layer, x0, y0);
    layer_add_point(layer, x1, y0);
    layer_add_point(layer, x1, y1);
    layer_add_point(layer, x0, y1);
}

static void draw_integer_boxes(test_layer *layer, vf_random *random) {
    for (int left = from_to(random, 1, 10); left > 0; left--) {
        int x = from_to(random, 0, FAMILY_SIZE - 1), y = from_to(random, 0, FAMILY_SIZE - 1);
        int right = from_to(random, x + 1, FAMILY_SIZE), top = from_to(random, y + 1, FAMILY_SIZE);
        add_box(layer, x, y, right, top);
        layer_end_feature(layer);
    }
}

static void draw_integer_triangles(test_layer *layer, vf_random *random) {
    add_box(layer, 2, 2, 6, 6);
    layer_end_feature(layer);
    for (int left = from_to(random, 1, 6); left > 0; left--) {
        add_random_points(layer, random, 3, true);
        layer_end_feature(layer);
    }
}

static void add_star(test_layer *layer, vf_random *random, double inner, double outer) {
    int count = from_to(random, 8, 24);
    double turn = (one_in(random, 2) ? 2 : -2) * M_PI / count;
    for (int i = 0; i < count; i++) {
        double angle = turn * (i + random_between(random, 0, 0.95));
        add_polar(layer, random_between(random, inner, outer), angle);
    }
    layer_end_ring(layer);
}

/* A jagged shell with a hole, and in the hole an island of the same or of another feature. */
static void draw_islands(test_layer *layer, vf_random *random) {
    add_star(layer, random, 2.5, 4);
    add_star(layer, random, 1, 1.7);
    if (one_in(random, 2))
        layer_end_part(layer);
    else
        layer_end_feature(layer);
    double size = random_magnitude(random, -7, -0.2);
    add_star(layer, random, size / 4, size);
    layer_end_feature(layer);
}

static void draw_bow_ties(test_layer *layer, vf_random *random) {
    bool whole = one_in(random, 2);
    add_box(layer, 0, 0, 1, 1);
    layer_end_feature(layer);
    for (int left = from_to(random, 1, 3); left > 0; left--) {
        add_random_points(layer, random, from_to(random, 4, 6), whole);
        layer_end_feature(layer);
    }
}

static void draw_wedges(test_layer *layer, vf_random *random) {
    double angle = 0, radius = 4, thinnest = random_between(random, -11, -1);
    for (int left = from_to(random, 2, 14); left > 0; left--) {
        layer_add_point(layer, 4, 4);
        add_polar(layer, radius, angle);
        angle += left == 1 ? 0.4 : 0.4 * random_magnitude(random, thinnest, 0);
        if (one_in(random, 2))
            radius = random_between(random, 1, 4);
        add_polar(layer, radius, angle);
        layer_end_feature(layer);
    }
}

static void draw_corridors(test_layer *layer, vf_random *random) {
    double y = 1, thinnest = random_between(random, -12, -1);
    add_box(layer, 0, 0, FAMILY_SIZE, y);
    layer_end_feature(layer);
    for (int left = from_to(random, 1, 6); left > 0; left--) {
        double top = y + random_magnitude(random, thinnest, 0);
        double start = one_in(random, 2) ? 0 : random_between(random, 0, 3);
        double end = one_in(random, 2) ? FAMILY_SIZE : random_between(random, 5, FAMILY_SIZE);
        if (!one_in(random, 4)) {
            add_box(layer, start, y, end, top);
            layer_end_feature(layer);
        }
        y = top;
    }
}

/* A river: two winding banks, with vertices that do or do not face each other. */
static void draw_channel(test_layer *layer, vf_random *random) {
    double y[FAMILY_SIZE + 1], width = random_magnitude(random, -9, -0.5);
    for (int x = 0; x <= FAMILY_SIZE; x++)
        y[x] = random_between(random, 2, 6);
    for (int bank = 0; bank < 2; bank++) {
        for (int x = 0; x <= FAMILY_SIZE; x++) {
            double lift = bank * width * random_between(random, 0.5, 1.5);
            layer_add_point(layer, x, y[x] + lift);
            if (x < FAMILY_SIZE && one_in(random, 3)) {
                double t = random_between(random, 0.1, 0.9);
                layer_add_point(layer, x + t, y[x] + t * (y[x + 1] - y[x]) + lift);
            }
        }
        layer_add_point(layer, FAMILY_SIZE, bank * FAMILY_SIZE);
        layer_add_point(layer, 0, bank * FAMILY_SIZE);
        layer_end_feature(layer);
    }
}

/* A block whose top has spikes and slits, some of no width, and repeated points. */
static void draw_spikes(test_layer *layer, vf_random *random) {
    layer_add_point(layer, FAMILY_SIZE, 4);
    layer_add_point(layer, FAMILY_SIZE, 0);
    layer_add_point(layer, 0, 0);
    layer_add_point(layer, 0, 4);
    for (int x = 1; x < FAMILY_SIZE; x++) {
        double width = one_in(random, 4) ? 0 : random_magnitude(random, -13, -1);
        double lean = one_in(random, 2) ? 0 : random_between(random, -0.4, 0.4);
        double height = (one_in(random, 2) ? 3 : -3) * random_magnitude(random, -3, 0);
        layer_add_point(layer, x, 4);
        layer_add_point(layer, x + lean, 4 + (one_in(random, 8) ? 0 : height));
        layer_add_point(layer, x + width, 4);
    }
    layer_end_feature(layer);
}

/* Regular polygons about one centre: everything is cocircular. */
static void draw_rings(test_layer *layer, vf_random *random) {
    int count = from_to(random, 3, 16);
    double radius = 4;
    for (int left = from_to(random, 1, 4); left > 0; left--) {
        double phase = one_in(random, 3) ? 0.5 : 0;
        for (int i = 0; i < count; i++)
            add_polar(layer, radius, 2 * M_PI * (i + phase) / count);
        layer_end_feature(layer);
        radius *= 1 - 0.9 * random_magnitude(random, -6, 0);
    }
}

static void draw_paths(test_layer *layer, vf_random *random, bool whole) {
    layer->lines = true;
    layer_add_point(layer, 0, 0);
    layer_add_point(layer, 1, 2);
    layer_end_feature(layer);
    for (int left = from_to(random, 0, 5); left > 0; left--) {
        add_random_points(layer, random, from_to(random, 2, 4), whole);
        layer_end_feature(layer);
    }
}

static void draw_lines(test_layer *layer, vf_random *random) {
    draw_paths(layer, random, false);
}

static void draw_integer_lines(test_layer *layer, vf_random *random) {
    draw_paths(layer, random, true);
}

/* Lines that nearly meet in one point. */
static void draw_pencil(test_layer *layer, vf_random *random) {
    double miss = random_magnitude(random, -15, -3);
    layer->lines = true;
    for (int left = from_to(random, 3, 7); left > 0; left--) {
        double angle = random_between(random, 0, M_PI);
        add_near(layer, random, 4 + 4 * cos(angle), 4 + 4 * sin(angle), miss);
        add_near(layer, random, 4 - 4 * cos(angle), 4 - 4 * sin(angle), miss);
        layer_end_feature(layer);
    }
}

const layer_family layer_families[] = {
    {"mesh", draw_mesh},
    {"near_grid", draw_near_grid},
    {"digitised_apart", draw_digitised_apart},
    {"integer_boxes", draw_integer_boxes},
    {"integer_triangles", draw_integer_triangles},
    {"islands", draw_islands},
    {"bow_ties", draw_bow_ties},
    {"wedges", draw_wedges},
    {"corridors", draw_corridors},
    {"channel", draw_channel},
    {"spikes", draw_spikes},
    {"rings", draw_rings},
    {"lines", draw_lines},
    {"integer_lines", draw_integer_lines},
    {"pencil", draw_pencil},
    {NULL, NULL},
};

static void place(test_layer *layer, vf_random *random, double scale, double x0, double y0) {
    double angle = one_in(random, 2) ? 0 : random_between(random, 0, 2 * M_PI);
    double c = cos(angle) * scale, s = sin(angle) * scale;
    for (size_t i = 0; i < layer->point_count; i++) {
        double x = layer->xy[2 * i], y = layer->xy[2 * i + 1];
        layer->xy[2 * i] = x0 + (c * x - s * y);
        layer->xy[2 * i + 1] = y0 + (s * x + c * y);
    }
}

double place_on_plane(test_layer *layer, vf_random *random) {
    double scale = one_in(random, 4) ? 1 : random_magnitude(random, -6, 9);
    double away = one_in(random, 2) ? 0 : scale * round(random_magnitude(random, 0, 7));
    place(layer, random, scale, away, one_in(random, 2) ? away : -away / 4);
    return scale * FAMILY_SIZE;
}

double place_on_sphere(test_layer *layer, vf_random *random, double largest_degrees) {
    double degrees = largest_degrees * random_magnitude(random, -2, 0);
    double longitude = random_between(random, -1, 1) * (180 - 2 * degrees);
    double latitude = random_between(random, -1, 1) * (85 - 2 * degrees);
    place(layer, random, degrees / FAMILY_SIZE, longitude, latitude);
    return degrees * METRES_PER_DEGREE;
}

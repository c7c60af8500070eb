#include "property/dirty_study.h"

#include <math.h>

#include "core/geom/segment.h"
#include "property/families.h"

#define EXTENT 1000.0
enum {
    MOST_BLOCKS = 3, /* along each side */
    MOST_STEPS = 40  /* of the border between two corners */
};

typedef struct path {
    int count;
    vf_vec2 at[2 * MOST_STEPS + 1];
} path;

typedef struct drawing {
    vf_random random;
    mesh_case *c;
    int blocks[2];
    path border[2][MOST_BLOCKS + 1][MOST_BLOCKS + 1]; /* from each corner, along x and along y */
} drawing;

void layer_clear(test_layer *layer, bool lines) {
    layer->lines = lines;
    layer->feature_count = layer->part_count = layer->ring_count = layer->point_count = 0;
}

static int below(drawing *d, int count) {
    return (int)vf_random_below(&d->random, (uint32_t)count);
}

static vf_vec2 around(drawing *d, vf_vec2 p, double reach) {
    p.x += random_between(&d->random, -reach, reach);
    p.y += random_between(&d->random, -reach, reach);
    return p;
}

static vf_vec2 anywhere(drawing *d) {
    return around(d, (vf_vec2){EXTENT / 2, EXTENT / 2}, 0.55 * EXTENT);
}

/* By how much a hand misses: not at all, or from a ten-thousandth of the size to a sixth. */
static double slip(drawing *d) {
    return below(d, 4) == 0 ? 0 : d->c->size * random_magnitude(&d->random, -4, -0.8);
}

static void add(test_layer *layer, vf_vec2 p) {
    layer_add_point(layer, p.x, p.y);
}

/* Straight, wavy, or in pixels. */
static void draw_path(drawing *d, vf_vec2 a, vf_vec2 b, path *made) {
    int style = below(d, 4), steps = style == 0 ? 1 : 2 + below(d, MOST_STEPS - 1);
    double swing = random_between(&d->random, 0, 0.06), waves = VF_PI * (1 + below(d, 6));
    vf_vec2 span = vf_sub(b, a), last = a;
    *made = (path){1, {a}};
    for (int i = 1; i <= steps; i++) {
        double t = (double)i / steps;
        vf_vec2 p = i == steps
                        ? b
                        : vf_moved(vf_moved(a, span, t), vf_left_of(span), swing * sin(waves * t));
        if (style == 1)
            made->at[made->count++] = (vf_vec2){p.x, last.y};
        made->at[made->count++] = last = p;
    }
}

static void draw_borders(drawing *d) {
    vf_vec2 corner[MOST_BLOCKS + 1][MOST_BLOCKS + 1] = {0};
    for (int axis = 0; axis < 2; axis++)
        d->blocks[axis] = 1 + below(d, MOST_BLOCKS);
    for (int i = 0; i <= d->blocks[0]; i++)
        for (int k = 0; k <= d->blocks[1]; k++) {
            vf_vec2 p = {EXTENT * i / d->blocks[0], EXTENT * k / d->blocks[1]};
            corner[i][k] = around(d, p, 0.08 * EXTENT);
            if (i > 0)
                draw_path(d, corner[i - 1][k], corner[i][k], &d->border[0][i - 1][k]);
            if (k > 0)
                draw_path(d, corner[i][k - 1], corner[i][k], &d->border[1][i][k - 1]);
        }
}

static void trace(drawing *d, test_layer *layer, const path *p, bool backwards, double by) {
    for (int i = 0; i + 1 < p->count; i++)
        add(layer, around(d, p->at[backwards ? p->count - 1 - i : i], by));
}

static void add_strip(test_layer *layer, vf_vec2 a, vf_vec2 b, double width) {
    vf_vec2 across = vf_scale(vf_left_of(vf_sub(b, a)), width / vf_distance(a, b));
    add(layer, a);
    add(layer, b);
    add(layer, vf_add(b, across));
    add(layer, vf_add(a, across));
    layer_end_feature(layer);
}

/* Each is traced on its own. A wall or a speck may lie on top. */
static void draw_zones(drawing *d) {
    test_layer *zones = &d->c->zones;
    for (int i = 0; i < d->blocks[0]; i++)
        for (int k = 0; k < d->blocks[1]; k++) {
            double by = below(d, 2) ? 0 : slip(d) / 4;
            trace(d, zones, &d->border[0][i][k], false, by);
            trace(d, zones, &d->border[1][i + 1][k], false, by);
            trace(d, zones, &d->border[0][i][k + 1], true, by);
            trace(d, zones, &d->border[1][i][k], true, by);
            layer_end_feature(zones);
        }
    if (below(d, 4) == 0) {
        vf_vec2 start = anywhere(d);
        vf_vec2 end = around(d, start, below(d, 2) ? EXTENT / 2 : d->c->size / 10);
        add_strip(zones, start, end, d->c->size * random_magnitude(&d->random, -1.7, -0.5));
    }
}

static const path *any_border(drawing *d) {
    int axis = below(d, 2), i = below(d, d->blocks[0] + axis);
    return &d->border[axis][i][below(d, d->blocks[1] + !axis)];
}

/* Anywhere, or close to a border or to one of the layer's lines. */
static vf_vec2 place_near(drawing *d, const test_layer *lines) {
    int kind = below(d, 4);
    const path *border = any_border(d);
    const vf_vec2 *ends = border->at + below(d, border->count - 1);
    if (kind == 0)
        return anywhere(d);
    if (kind == 1 && lines->ring_count > 0) {
        const size_t *start = lines->ring_offsets + below(d, (int)lines->ring_count);
        ends = (const vf_vec2 *)lines->xy + start[0] + below(d, (int)(start[1] - start[0]) - 1);
    }
    double t = below(d, 3) ? vf_random_unit(&d->random) : below(d, 2);
    return around(d, vf_moved(ends[0], vf_sub(ends[1], ends[0]), t), slip(d));
}

static void draw_lines(drawing *d, test_layer *lines, int count) {
    for (; count > 0; count--) {
        path own;
        const path *p = below(d, 3) == 0 ? any_border(d) : &own;
        vf_vec2 start = place_near(d, lines), end = place_near(d, lines);
        if (vf_distance(start, end) == 0)
            continue;
        draw_path(d, start, end, &own);
        double by = p == &own ? 0 : slip(d);
        trace(d, lines, p, false, by);
        add(lines, around(d, p->at[p->count - 1], by));
        layer_end_feature(lines);
    }
}

static void draw_wells(drawing *d, int count) {
    for (vf_vec2 last = anywhere(d); count > 0; count--) {
        last = below(d, 3) == 0 ? around(d, last, slip(d)) : place_near(d, &d->c->lines);
        add(&d->c->points, last);
    }
}

/* Strips from thin to square, and polygons with one side along a border. */
static void draw_patches(drawing *d, test_layer *layer, int count) {
    for (; count > 0; count--) {
        vf_vec2 start = place_near(d, &d->c->lines);
        if (below(d, 2)) {
            vf_vec2 end = around(d, start, EXTENT / 3);
            add_strip(layer, start, end, d->c->size * random_magnitude(&d->random, -1.7, 0.5));
            continue;
        }
        const path *border = any_border(d);
        trace(d, layer, border, false, slip(d) / 4);
        add(layer, border->at[border->count - 1]);
        add(layer, start);
        layer_end_feature(layer);
    }
}

void draw_dirty_study(unsigned long seed, mesh_case *c) {
    static drawing d;
    d = (drawing){.random = {~(uint64_t)seed}, .c = c};
    c->family = DIRTY_STUDY;
    c->size = random_between(&d.random, 60, 200);
    c->is_wide = below(&d, 3) == 0;
    c->tolerance = c->is_wide ? c->size / 20 : 0;
    test_layer *layers[] = {&c->zones, &c->lines, &c->rivers, &c->points, &c->overlay, &c->refined};
    size_t layer_count = sizeof layers / sizeof(test_layer *);
    for (size_t i = 0; i < layer_count; i++)
        layer_clear(layers[i], i > 0 && i < 4);
    draw_borders(&d);
    draw_zones(&d);
    draw_lines(&d, &c->lines, below(&d, 7));
    draw_lines(&d, &c->rivers, below(&d, 3));
    draw_wells(&d, below(&d, 7));
    draw_patches(&d, &c->overlay, below(&d, 5) - 2);
    draw_patches(&d, &c->refined, below(&d, 5) - 3);
    vf_vec2 origin = below(&d, 4) ? (vf_vec2){500000, 4000000} : (vf_vec2){0, 0};
    for (size_t i = 0; i < layer_count; i++)
        for (size_t p = 0; p < layers[i]->point_count; p++) {
            layers[i]->xy[2 * p] += origin.x;
            layers[i]->xy[2 * p + 1] += origin.y;
        }
}

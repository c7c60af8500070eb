#include "core/tiles/plan.h"

#include "core/geom/box_tree.h"

/* Of tile_edges, which splitting aims at. The rest is for the error of sampling. */
#define FILL 0.9
/* A join lies this far across a gap between samples: no grid has a line there. */
#define ODD_SHARE 0.41421356237
/* A wide gap is sought among this share of a box's samples, to either side. */
#define JOIN_CHOICE 0.02
/* In T. A smaller one would be mostly margin. */
#define SMALLEST_TILE 16
/* In T. Smaller discs could not span what simplifying leaves. */
#define LEAST_RADIUS 4
/* A radius. A view is then still less than a hemisphere. */
#define LARGEST_ON_SPHERE (0.1 * VF_EARTH_RADIUS)
/* A tile's longer side, in radii. Long edges need a pair every two radii, so a sparse tile beside a
 * crowded one is split. */
#define FEWEST_RADII 8
#define MOST_RADII 256 /* 128 pairs for an edge right across it */
/* That any tile can afford to read beside its own: a tenth of a usual one. With fewer, small tiles'
 * radii are too short for a straight border, or for kept points to guard their own divides. */
#define FEW_EDGES 10000

typedef struct splitter {
    vf_run *run;
    const vf_layer_terms *layer;
    vf_metric metric;
    vf_box_tree tree;
    double per_tile, per_band; /* samples: the most in a tile, and in the edges that it reads */
    size_t in_all;
    vf_tile_list *tiles;
} splitter;

static bool holds_more_than(const splitter *s, vf_box window, double most) {
    int turns = s->metric == VF_METRIC_SPHERE;
    if (vf_window_is_ring(s->metric, window)) {
        window.low.x = -INFINITY;
        window.high.x = INFINITY;
        turns = 0;
    }
    double count = 0;
    for (int turn = -turns; s->in_all > 0 && turn <= turns; turn++) {
        vf_vec2 shift = {360 * turn, 0};
        vf_box_search search;
        vf_box_search_begin(&search, &s->tree,
                            (vf_box){vf_add(window.low, shift), vf_add(window.high, shift)});
        while (count <= most && vf_box_search_next(&search) >= 0)
            count++;
    }
    return count > most;
}

static double power_of_two_below(double value) {
    return ldexp(1, ilogb(value));
}

/* The largest that keeps few the other tiles' edges which it must read. Powers of two give few
 * different radii, and so leave the order free. */
static double choose_radius(const splitter *s, vf_tile tile, double longer_side, size_t count) {
    double least = 2 * power_of_two_below(LEAST_RADIUS * s->layer->settings.tolerance);
    double most = vf_min(longer_side / FEWEST_RADII,
                         s->metric == VF_METRIC_SPHERE ? LARGEST_ON_SPHERE : INFINITY);
    tile.radius = vf_max(power_of_two_below(most), least);
    while (tile.radius > least && holds_more_than(s, vf_tile_grown(s->layer, &tile, VF_TILE_EDGES),
                                                  (double)count + s->per_band))
        tile.radius /= 2;
    return tile.radius;
}

static int by_y(const void *first, const void *second) {
    const vf_vec2 *a = first, *b = second;
    return VF_COMPARE(a->y, b->y);
}

static double along(vf_vec2 place, bool across_x) {
    return across_x ? place.x : place.y;
}

/* In the widest gap near the share of the sorted samples that evens out the tiles, so that no
 * border runs along it. NAN if there is no gap. */
static double join_among(const splitter *s, const vf_vec2 *place, size_t count, bool across_x) {
    double parts = vf_max(2, ceil((double)count / (FILL * s->per_tile)));
    size_t aim = (size_t)((double)count * floor(parts / 2) / parts);
    double widest = 0, join = NAN;
    for (size_t away = 0;
         away < count && (widest == 0 || (double)away <= JOIN_CHOICE * (double)count); away++)
        for (int side = 0; side < 2; side++) {
            size_t i = side ? aim + away : aim - away; /* a negative one wraps beyond the count */
            double gap =
                i > 0 && i < count ? along(place[i], across_x) - along(place[i - 1], across_x) : 0;
            /* Samples that differ by rounding alone are on one line. */
            if (gap > widest && gap > 1e-11 * s->layer->scale) {
                widest = gap;
                join = along(place[i - 1], across_x) + ODD_SHARE * gap;
            }
        }
    return join;
}

static bool split(const splitter *s, vf_box box, vf_vec2 *place, size_t count) {
    vf_vec2 size = vf_window_size(s->metric, box);
    /* Joins must not meet at a pole, where borders do. */
    if (s->metric == VF_METRIC_SPHERE && (box.low.y <= -90 || box.high.y >= 90))
        size.x = 0;
    bool across_x = size.x > size.y, is_crowded = (double)count > s->per_tile;
    double longer = vf_max(size.x, size.y);
    bool can_split = longer > SMALLEST_TILE * s->layer->settings.tolerance;
    if (!is_crowded || !can_split) {
        vf_tile tile = {.box = box, .share = (double)(count + 1) / (double)(s->in_all + 1)};
        tile.radius = choose_radius(s, tile, longer, count);
        tile.halo = vf_tile_grown(s->layer, &tile, VF_TILE_HALO);
        tile.view = vf_tile_grown(s->layer, &tile, VF_TILE_VIEW);
        if (longer <= MOST_RADII * tile.radius)
            return vf_poll(s->run) && VF_PUSH(s->run, *s->tiles, tile);
    }
    qsort(place, count, sizeof *place, across_x ? vf_by_place : by_y);
    double join = is_crowded ? join_among(s, place, count, across_x) : NAN;
    if (isnan(join))
        join = along(box.low, across_x) + ODD_SHARE * along(vf_sub(box.high, box.low), across_x);
    size_t below = 0;
    while (below < count && along(place[below], across_x) < join)
        below++;
    vf_box low = box, high = box;
    *(across_x ? &low.high.x : &low.high.y) = *(across_x ? &high.low.x : &high.low.y) = join;
    return split(s, low, place, below) && split(s, high, place + below, count - below);
}

typedef struct turn {
    vf_tile tile;
    size_t colour, number;
} turn;

static int earliest_first(const void *first, const void *second) {
    const turn *a = first, *b = second;
    if (a->tile.radius != b->tile.radius)
        return a->tile.radius < b->tile.radius ? -1 : 1;
    if (a->colour != b->colour)
        return a->colour < b->colour ? -1 : 1;
    return VF_COMPARE(a->number, b->number);
}

/* By radius, and then by a colouring in which neighbours differ, so that few tiles wait in a row.
 */
static bool put_in_order(vf_run *run, vf_metric metric, vf_tile_list *tiles) {
    const vf_tile *tile = tiles->at;
    turn *turns = VF_NEW(run, turn, tiles->count);
    size_t *barred_for = VF_NEW(run, size_t, tiles->count); /* per colour: a tile, plus one */
    bool ok = turns && barred_for;
    for (size_t t = 0; ok && t < tiles->count; t++) {
        for (size_t other = 0; other < t; other++)
            if (tile[other].radius == tile[t].radius &&
                vf_are_neighbours(metric, &tile[t], &tile[other]))
                barred_for[turns[other].colour] = t + 1;
        turns[t] = (turn){tile[t], 0, t};
        while (barred_for[turns[t].colour] == t + 1)
            turns[t].colour++;
        ok = vf_poll(run);
    }
    if (ok)
        qsort(turns, tiles->count, sizeof *turns, earliest_first);
    for (size_t t = 0; ok && t < tiles->count; t++)
        tiles->at[t] = turns[t].tile;
    free(barred_for);
    free(turns);
    return ok;
}

static bool index_sample(vf_run *run, vf_edge_sample sample, vf_box_tree *tree) {
    if (sample.count > INT32_MAX / 2)
        return vf_fail(run, VOROFIT_ERROR_LIMIT, "that makes too many tiles; raise tile_edges");
    return vf_box_tree_of_points(run, sample.place, sample.count, 0, tree);
}

bool vf_draw_tiles(vf_run *run, const vf_layer_terms *layer, vf_edge_sample sample,
                   int64_t tile_edges, vf_tile_list *tiles) {
    splitter s = {run,
                  layer,
                  layer->settings.metric,
                  .per_tile = (double)tile_edges / (double)sample.stride,
                  .per_band = ((double)tile_edges + FEW_EDGES) / (double)sample.stride,
                  .in_all = sample.count,
                  .tiles = tiles};
    bool ok =
        index_sample(run, sample, &s.tree) && split(&s, layer->box, sample.place, sample.count);
    vf_box_tree_free(&s.tree);
    return ok && put_in_order(run, s.metric, tiles);
}

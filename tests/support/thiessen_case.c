#include "support/thiessen_case.h"

#include <stdio.h>

#include "core/geom/predicates.h"
#include "core/geom/segment.h"
#include "support/testing.h"

/* ---- Drawing ---- */

typedef enum kind {
    POINTS,
    LINES,
    POLYGONS
} kind;

static double any(thiessen_case *c, double below) {
    return below * vf_random_unit(&c->random);
}

static int whole(thiessen_case *c, int below) {
    return (int)vf_random_below(&c->random, (uint32_t)below);
}

static vf_vec2 anywhere(thiessen_case *c) {
    double x = any(c, 10);
    return (vf_vec2){x, any(c, 10)};
}

static vf_vec2 on_grid(thiessen_case *c, int below) {
    double x = whole(c, below);
    return (vf_vec2){x, whole(c, below)};
}

static vf_vec2 round_about(vf_vec2 centre, double radius, double turns) {
    return vf_moved(centre, (vf_vec2){cos(2 * VF_PI * turns), sin(2 * VF_PI * turns)}, radius);
}

static void put(thiessen_case *c, drawn_layer *layer, vf_vec2 p) {
    p = vf_moved(vf_moved(c->origin, c->across, p.x), c->up, p.y);
    if (c->settings.metric == VF_METRIC_SPHERE)
        p.y = vf_clamp(p.y, -90, 90);
    assert_true(VF_PUSH(&c->run, layer->rings.xy, p));
}

static void end_ring(thiessen_case *c, drawn_layer *layer) {
    assert_true(VF_PUSH(&c->run, layer->rings.ring_offsets, layer->rings.xy.count));
}

static void put_box(thiessen_case *c, drawn_layer *layer, vf_vec2 low, double width,
                    double height) {
    for (int i = 0; i < 4; i++)
        put(c, layer, vf_add(low, (vf_vec2){i == 1 || i == 2 ? width : 0, i >= 2 ? height : 0}));
    end_ring(c, layer);
}

static void end_feature(thiessen_case *c, drawn_layer *layer, kind is) {
    vf_rings *rings = &layer->rings;
    if (is == LINES)
        end_ring(c, layer);
    assert_true(vf_rings_end_part(&c->run, rings));
    assert_true(VF_PUSH(&c->run, layer->offsets,
                        is == POINTS  ? rings->xy.count
                        : is == LINES ? rings->ring_offsets.count - 1
                                      : vf_rings_part_count(rings)));
    layer->shapes = (vorofit_shapes){layer->offsets.count - 1,
                                     layer->offsets.at,
                                     is == POLYGONS ? rings->part_offsets.at : NULL,
                                     is == POINTS ? NULL : rings->ring_offsets.at,
                                     &rings->xy.at->x,
                                     NULL};
}

/* Each draws the i-th of n features. */
typedef void (*family_fn)(thiessen_case *c, drawn_layer *layer, int i, int n);
#define FAMILY(name)                                                                               \
    static void name(thiessen_case *c, drawn_layer *layer, __attribute__((unused)) int i,          \
                     __attribute__((unused)) int n)

FAMILY(scattered) {
    put(c, layer, anywhere(c));
}

FAMILY(lattice) {
    put(c, layer, vf_scale(on_grid(c, 6), 2));
}

FAMILY(cocircular) {
    put(c, layer, round_about((vf_vec2){5, 5}, 4, (double)i / n));
}

FAMILY(twins) {
    vf_vec2 centre = vf_scale(on_grid(c, 3), 4);
    double gap = pow(10, -any(c, 14));
    put(c, layer, round_about(centre, gap, any(c, 1)));
}

FAMILY(multipoints) {
    for (int k = whole(c, 6); k >= 0; k--)
        put(c, layer, i % 2 ? anywhere(c) : on_grid(c, 11));
}

FAMILY(chords) {
    for (int k = 2 + whole(c, 2); k > 0; k--)
        put(c, layer, anywhere(c));
}

FAMILY(streets) {
    vf_vec2 at = vf_add(on_grid(c, 5), (vf_vec2){3, 3});
    for (int k = 2 + whole(c, 3); k > 0; k--) {
        put(c, layer, at);
        at = vf_add(at, vf_sub(on_grid(c, 3), (vf_vec2){1, 1}));
    }
    put(c, layer, vf_add(at, (vf_vec2){0.5, 0}));
}

FAMILY(spokes) {
    put(c, layer, (vf_vec2){5, 5});
    double length = 1 + whole(c, 4);
    put(c, layer,
        round_about((vf_vec2){5, 5}, length, n % 2 ? (double)i / n : pow(10, -any(c, 9))));
}

FAMILY(rivers) {
    vf_vec2 at = vf_add(vf_scale(anywhere(c), 0.6), (vf_vec2){2, 2});
    double heading = any(c, 1), bend = pow(10, -any(c, 12));
    for (int k = 0; k < 8; k++) {
        put(c, layer, at);
        at = round_about(at, 0.25, heading += bend * (any(c, 1) - 0.5));
    }
}

FAMILY(blocks) {
    vf_vec2 low = on_grid(c, 8), size = on_grid(c, 3);
    put_box(c, layer, low, 1 + size.x, 1 + size.y);
}

FAMILY(terraces) {
    double gap = whole(c, 3) ? pow(10, -any(c, 14)) : 0, setback = whole(c, 2) ? gap : 0;
    put_box(c, layer, (vf_vec2){i % 8 + gap, 3 * floor(i / 8.0) + setback}, 1 - gap * whole(c, 2),
            2);
}

FAMILY(shards) {
    vf_vec2 centre = vf_add(vf_scale(anywhere(c), 0.6), (vf_vec2){2, 2});
    for (int k = 3 + whole(c, 2); k > 0; k--)
        put(c, layer, vf_moved(centre, vf_sub(anywhere(c), (vf_vec2){5, 5}), 0.3));
    end_ring(c, layer);
}

FAMILY(courtyards) {
    vf_vec2 low = vf_scale(on_grid(c, 2), 5);
    if (i % 2) {
        put_box(c, layer, vf_moved(vf_add(low, (vf_vec2){1, 1}), on_grid(c, 4), 0.5), 0.5, 0.5);
        return;
    }
    put_box(c, layer, low, 4, 4);
    put_box(c, layer, vf_add(low, (vf_vec2){0.5, 0.5}), 3, 3);
}

FAMILY(islands) {
    for (int part = whole(c, 3); part >= 0; part--) {
        vf_vec2 centre = vf_add(vf_scale(on_grid(c, 5), 2), (vf_vec2){1, 1});
        int corners = 3 + whole(c, 12);
        for (int k = 0; k < corners; k++)
            put(c, layer, round_about(centre, i % 2 ? 1 : 0.3 + any(c, 0.7), (double)k / corners));
        end_ring(c, layer);
        assert_true(vf_rings_end_part(&c->run, &layer->rings));
    }
}

FAMILY(quarters) {
    put_box(c, layer, (vf_vec2){5 * (i % 2), 5 * floor(i % 4 / 2.0)}, 5, 5);
}

#define ROW(name, is)                                                                              \
    { #name, name, is }
static const struct family {
    const char *name;
    family_fn draw;
    kind is;
} families[] = {ROW(scattered, POINTS),    ROW(lattice, POINTS),     ROW(cocircular, POINTS),
                ROW(twins, POINTS),        ROW(multipoints, POINTS), ROW(chords, LINES),
                ROW(streets, LINES),       ROW(spokes, LINES),       ROW(rivers, LINES),
                ROW(blocks, POLYGONS),     ROW(terraces, POLYGONS),  ROW(shards, POLYGONS),
                ROW(courtyards, POLYGONS), ROW(islands, POLYGONS),   ROW(quarters, POLYGONS)};
#define FAMILIES (sizeof families / sizeof *families)
#define ZONE_FAMILIES 6 /* the last */

static void draw_layer(thiessen_case *c, drawn_layer *layer, const struct family *family, int n) {
    for (int i = 0; i < n; i++) {
        family->draw(c, layer, i, n);
        end_feature(c, layer, family->is);
    }
}

/* Gives the length of one unit of the drawing. */
static double place_on_plane(thiessen_case *c) {
    double unit = whole(c, 2) ? 1 : pow(10, any(c, 10) - 5);
    c->across = round_about((vf_vec2){0, 0}, unit, whole(c, 2) ? 0 : any(c, 1));
    c->up = vf_left_of(c->across);
    c->origin = vf_scale(anywhere(c), whole(c, 2) ? 0 : unit * pow(10, any(c, 5)));
    return unit;
}

static double place_on_sphere(thiessen_case *c) {
    static const struct {
        vf_vec2 origin, step;
    } places[] = {{{8, 50}, {1e-4, 1e-4}},       {{-100, -5}, {1, 1}},    {{175, -20}, {1, 1}},
                  {{179.995, 65}, {1e-3, 1e-3}}, {{-180, -90}, {36, 18}}, {{-180, 89}, {36, 0.1}},
                  {{100, -90}, {10, 0.01}}};
    int i = whole(c, sizeof places / sizeof *places);
    c->settings.metric = VF_METRIC_SPHERE;
    c->origin = places[i].origin;
    c->across = (vf_vec2){places[i].step.x, 0};
    c->up = (vf_vec2){0, places[i].step.y};
    return places[i].step.y * VF_DEGREE * VF_EARTH_RADIUS;
}

void thiessen_case_draw(thiessen_case *c, uint64_t seed) {
    *c = (thiessen_case){.random = {seed}, .settings = vf_settings_default()};
    vf_run_init(&c->run, NULL, 1);
    assert_true(vf_rings_init(&c->run, &c->features.rings) &&
                vf_rings_init(&c->run, &c->zones.rings) &&
                VF_PUSH(&c->run, c->features.offsets, 0) && VF_PUSH(&c->run, c->zones.offsets, 0));
    const struct family *family = &families[seed % FAMILIES];
    bool on_sphere = whole(c, 3) == 0;
    double unit = on_sphere ? place_on_sphere(c) : place_on_plane(c);
    draw_layer(c, &c->features, family, 1 + whole(c, whole(c, 4) ? 24 : 3));
    c->request = (vf_thiessen_request){.features = &c->features.shapes};
    if (whole(c, 3)) {
        const struct family *zones = &families[FAMILIES - 1 - (size_t)whole(c, ZONE_FAMILIES)];
        draw_layer(c, &c->zones, zones, 1 + whole(c, 8));
        c->request.zones = &c->zones.shapes;
        c->request.is_inside = whole(c, 3) == 0;
    }
    if (whole(c, 3) == 0)
        c->settings.max_distance =
            unit * (whole(c, 2) ? 0.5 * (1 + whole(c, 3)) : pow(10, any(c, 3) - 2));
    if (on_sphere ? whole(c, 8) : whole(c, 2)) /* the default takes the sphere longest */
        c->settings.tolerance = unit * pow(10, -0.5 - any(c, on_sphere ? 2.5 : 4));
    (void)snprintf(c->name, sizeof c->name, "seed %llu: %s%s%s%s%s", (unsigned long long)seed,
                   family->name, on_sphere ? ", sphere" : "", c->request.zones ? ", zones" : "",
                   c->request.is_inside ? ", inside" : "",
                   c->settings.max_distance ? ", limit" : "");
}

bool thiessen_case_run(thiessen_case *c, int threads) {
    vorofit_thiessen_destroy(c->made);
    vf_run_init(&c->run, NULL, threads);
    c->made = vf_thiessen_finish(&c->run, &c->request,
                                 vf_thiessen_begin(&c->run, &c->request, &c->settings));
    return c->made != NULL;
}

static void print_layer(const vorofit_shapes *s) {
    puts("id,WKT");
    for (size_t f = 0; f < s->feature_count; f++) {
        printf("%zu,\"MULTI%s (", f,
               s->part_offsets   ? "POLYGON"
               : s->ring_offsets ? "LINESTRING"
                                 : "POINT");
        for (size_t part = s->feature_offsets[f]; part < s->feature_offsets[f + 1]; part++) {
            size_t first = s->part_offsets ? s->part_offsets[part] : part;
            printf("%s%s", part > s->feature_offsets[f] ? "," : "", s->part_offsets ? "(" : "");
            for (size_t r = first; r < (s->part_offsets ? s->part_offsets[part + 1] : part + 1);
                 r++) {
                size_t start = s->ring_offsets ? s->ring_offsets[r] : r;
                size_t count = s->ring_offsets ? s->ring_offsets[r + 1] - start : 1;
                for (size_t i = 0; i < count + (s->part_offsets != NULL); i++)
                    printf("%s%.17g %.17g",
                           i           ? ","
                           : r > first ? ",("
                                       : "(",
                           s->xy[2 * (start + i % count)], s->xy[2 * (start + i % count) + 1]);
                printf(")");
            }
            printf("%s", s->part_offsets ? ")" : "");
        }
        puts(")\"");
    }
}

void thiessen_case_print(const thiessen_case *c) {
    printf("%s; tolerance %.17g, max-distance %.17g\n", c->name, c->settings.tolerance,
           c->settings.max_distance);
    print_layer(&c->features.shapes);
    print_layer(&c->zones.shapes);
}

void thiessen_case_free(thiessen_case *c) {
    vorofit_thiessen_destroy(c->made);
    vf_rings_free(&c->features.rings);
    vf_rings_free(&c->zones.rings);
    free(c->features.offsets.at);
    free(c->zones.offsets.at);
}

/* ---- Brute force ---- */

static bool holds(const vorofit_shapes *shapes, size_t f, vf_vec2 p) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    bool inside = false;
    for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++)
        for (size_t i = shapes->ring_offsets[r]; i + 1 < shapes->ring_offsets[r + 1]; i++)
            inside ^= vf_ray_crossing(xy[i], xy[i + 1], p) != 0;
    return inside && vf_shapes_are_polygons(shapes);
}

static double on_ground(vf_vec3 p, vf_vec2 a, vf_vec2 b, double part) {
    vf_vec3 q = vf_from_lonlat(vf_moved(a, vf_sub(b, a), part));
    return VF_EARTH_RADIUS * atan2(vf_length3(vf_cross3(p, q)), vf_dot3(p, q));
}

/* To an edge that is straight in degrees, by a golden section of each piece that may be nearest. */
static double ground_distance(vf_vec2 place, vf_vec2 a, vf_vec2 b, double least) {
    vf_vec3 p = vf_from_lonlat(place);
    int pieces = 1 + (int)(vf_distance(a, b) / 20);
    double longest = vf_distance(a, b) * VF_DEGREE * VF_EARTH_RADIUS / pieces;
    for (int k = 0; k < pieces; k++) {
        double low = (double)k / pieces, high = (k + 1.0) / pieces;
        double ends = vf_min(on_ground(p, a, b, low), on_ground(p, a, b, high));
        least = vf_min(least, ends);
        while (longest > 0 && ends - longest / 2 < least && high - low > 1e-8) {
            double one = low + 0.382 * (high - low), other = high - 0.382 * (high - low);
            double first = on_ground(p, a, b, one), second = on_ground(p, a, b, other);
            *(first < second ? &high : &low) = first < second ? other : one;
            least = vf_min(least, vf_min(first, second));
        }
    }
    return least;
}

static double to_edges(vf_metric metric, const vorofit_shapes *shapes, size_t f, vf_vec2 p,
                       double least) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++)
        for (size_t i = shapes->ring_offsets[r]; i < shapes->ring_offsets[r + 1]; i++) {
            vf_vec2 next = xy[i + (i + 1 < shapes->ring_offsets[r + 1])];
            least = metric == VF_METRIC_SPHERE
                        ? ground_distance(p, xy[i], next, least)
                        : vf_min(least, vf_distance(p, vf_nearest_on_segment(xy[i], next, p)));
        }
    return least;
}

static bool counts(const thiessen_case *c, vf_pair pair) {
    const vf_pairs *members = &c->made->areas.members;
    for (size_t i = 0; i < members->count; i++)
        if (members->at[i].zone == pair.zone && members->at[i].feature == pair.feature)
            return true;
    return !c->request.is_inside;
}

/* By how much the owner is farther than the nearest. The null owner is as far as the limit. */
static double excess_at(const thiessen_case *c, vf_pair owner, vf_vec2 p) {
    const vorofit_shapes *features = &c->made->result->source.shapes;
    double own = c->settings.max_distance > 0 ? c->settings.max_distance : INFINITY, least = own;
    for (int32_t f = 0; (size_t)f < features->feature_count; f++) {
        bool is_own = f == owner.feature;
        if (!counts(c, (vf_pair){owner.zone, f}))
            continue;
        double distance =
            holds(features, (size_t)f, p)
                ? 0
                : to_edges(c->settings.metric, features, (size_t)f, p, is_own ? INFINITY : least);
        own = is_own ? distance : own;
        least = vf_min(least, distance);
    }
    return own == least ? 0 : own - least;
}

/* A step of T changes the excess by at most 2 T. Where it changes less, as between neighbours seen
 * from afar, the excess round the location shows whether it can reach 0 within T. */
static bool is_far_from_ground(const thiessen_case *c, vf_pair owner, vf_vec2 p) {
    double tolerance = c->made->result->settings.tolerance, excess = excess_at(c, owner, p);
    if (excess == 0 || excess > 2 * tolerance || c->settings.metric == VF_METRIC_SPHERE)
        return excess > 2 * tolerance;
    double least = excess, most = excess;
    for (int k = 0; k < 16; k++) {
        excess = excess_at(c, owner, round_about(p, tolerance, k / 16.0));
        least = vf_min(least, excess);
        most = vf_max(most, excess);
    }
    double rounding = 1e-10 * vf_length(c->up) * 10 + 1e-12 * vf_length(p);
    return least > (most - least) + rounding;
}

const char *thiessen_fault_at(const thiessen_case *c, vf_vec2 place) {
    const vorofit_thiessen *made = c->made;
    const vorofit_shapes *zones = &made->zones.shapes;
    for (size_t z = 0; z < zones->feature_count || z == 0; z++) {
        int found = 0;
        for (size_t i = 0; i < made->shapes.feature_count; i++) {
            if ((size_t)made->areas.owners.at[i].zone != z || !holds(&made->shapes, i, place))
                continue;
            found++;
            if (is_far_from_ground(c, made->areas.owners.at[i], place))
                return "its area's feature is not the nearest";
        }
        if (found > 1)
            return "it is in two areas of one zone";
        if (c->request.zones && found != holds(zones, z, place) &&
            to_edges(VF_METRIC_PLANE, zones, z, place, INFINITY) >
                1e-9 * vf_length(c->across) + 1e-12 * vf_length(place))
            return found ? "it is outside its area's zone" : "it is in a zone, but in no area";
        if (!c->request.zones && c->settings.max_distance > 0 && !found &&
            is_far_from_ground(c, (vf_pair){0, VF_NO_FEATURE}, place))
            return "it is within reach, but in no area";
    }
    return NULL;
}

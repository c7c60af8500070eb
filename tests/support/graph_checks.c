#include "support/graph_checks.h"

#include <stdio.h>
#include <string.h>

#include "core/base/random.h"
#include "core/geom/predicates.h"
#include "support/testing.h"

static void keep_notice(const char *message, void *user) {
    graph_case *c = user;
    size_t used = strlen(c->notices);
    (void)snprintf(c->notices + used, sizeof c->notices - used, "%s\n", message);
}

void graph_case_init(graph_case *c) {
    *c = (graph_case){.settings = vf_settings_default()};
    vf_run_init(&c->run, &(vf_callbacks){.notice = keep_notice, .notice_user = c}, 1);
    assert_true(vf_rings_init(&c->run, &c->rings) && VF_PUSH(&c->run, c->feature_offsets, 0));
}

static void drop_results(graph_case *c) {
    vf_source_free(&c->source);
    vf_pslg_free(&c->graph);
    free(c->repairs.places.at);
    c->repairs = (vf_repairs){0};
}

void graph_case_free(graph_case *c) {
    drop_results(c);
    vf_rings_free(&c->rings);
    free(c->feature_offsets.at);
}

void graph_case_ring(graph_case *c, const vf_vec2 *points, size_t count) {
    for (size_t i = 0; i < count; i++)
        assert_true(VF_PUSH(&c->run, c->rings.xy, points[i]));
    assert_true(VF_PUSH(&c->run, c->rings.ring_offsets, c->rings.xy.count));
}

void graph_case_end_feature(graph_case *c) {
    assert_true(vf_rings_end_part(&c->run, &c->rings));
    size_t end = c->lines ? c->rings.ring_offsets.count - 1 : vf_rings_part_count(&c->rings);
    assert_true(VF_PUSH(&c->run, c->feature_offsets, end));
}

void graph_case_feature(graph_case *c, const vf_vec2 *points, size_t count) {
    graph_case_ring(c, points, count);
    graph_case_end_feature(c);
}

void graph_case_box(graph_case *c, double west, double south, double east, double north) {
    GRAPH_FEATURE(c, {west, south}, {east, south}, {east, north}, {west, north});
}

bool graph_case_build(graph_case *c) {
    drop_results(c);
    vf_callbacks callbacks = c->run.callbacks;
    vf_run_init(&c->run, &callbacks, 1 + c->more_threads);
    vorofit_shapes shapes = {c->feature_offsets.count - 1,
                             c->feature_offsets.at,
                             c->lines ? NULL : c->rings.part_offsets.at,
                             c->rings.ring_offsets.at,
                             (const double *)c->rings.xy.at,
                             NULL};
    if (!vf_source_build(&c->run, &shapes, &c->settings, &c->source, &c->repairs))
        return false;
    if (c->settings.tolerance == 0)
        c->settings.tolerance = vf_default_tolerance(&c->source, c->settings.metric);
    return vf_graph_build(&c->run, &c->source, &c->settings, NULL, &c->graph, &c->repairs);
}

static bool on_sphere(const graph_case *c) {
    return c->settings.metric == VF_METRIC_SPHERE;
}

static double unit_of(const graph_case *c) {
    return on_sphere(c) ? VF_EARTH_RADIUS : 1;
}

static vf_vec3 in_space(const graph_case *c, vf_vec2 p) {
    return on_sphere(c) ? vf_from_lonlat(p) : (vf_vec3){p.x, p.y, 0};
}

static vf_vec2 lower(const graph_case *c, vf_vec3 p) {
    return on_sphere(c) ? vf_to_lonlat(p) : (vf_vec2){p.x, p.y};
}

static double gap(vf_vec3 a, vf_vec3 b) {
    return vf_length3(vf_sub3(a, b));
}

static vf_vec3 left_of(const graph_case *c, vf_vec3 a, vf_vec3 b) {
    vf_vec3 normal = vf_cross3(on_sphere(c) ? a : (vf_vec3){0, 0, 1}, vf_sub3(b, a));
    return vf_scale3(normal, 1 / vf_length3(normal));
}

static int turn(const graph_case *c, vf_vec3 a, vf_vec3 b, vf_vec3 p) {
    return on_sphere(c) ? vf_orient_sphere(a, b, p)
                        : vf_orient(lower(c, a), lower(c, b), lower(c, p));
}

static bool cross(const graph_case *c, vf_vec3 a, vf_vec3 b, vf_vec3 p, vf_vec3 q) {
    int side = turn(c, a, b, p);
    return side && turn(c, a, b, q) == -side && turn(c, p, q, b) == side &&
           turn(c, p, q, a) == -side;
}

static double edge_distance(const graph_case *c, vf_vec3 p, vf_vec3 a, vf_vec3 b) {
    vf_vec3 span = vf_sub3(b, a);
    if (vf_dot3(vf_sub3(p, a), span) <= 0 || vf_dot3(vf_sub3(p, b), span) >= 0 ||
        (on_sphere(c) && gap(p, a) > 1))
        return fmin(gap(p, a), gap(p, b)) * unit_of(c);
    return fabs(vf_dot3(vf_sub3(p, a), left_of(c, a, b))) * unit_of(c);
}

/* The start of each half-edge; the caller frees them. */
static vf_vec3 *tails_in_space(const graph_case *c) {
    vf_vec3 *tail = calloc(2 * (size_t)c->graph.edge_count + 1, sizeof *tail);
    for (int32_t h = 0; tail && h < 2 * c->graph.edge_count; h++)
        tail[h] = in_space(c, c->graph.vertex[c->graph.origin[h]]);
    return tail;
}

static int32_t count_components(const vf_pslg *g) {
    int32_t *parent = calloc((size_t)g->vertex_count + 1, sizeof *parent);
    int32_t count = g->vertex_count;
    for (int32_t e = 0; parent && e < g->edge_count; e++) {
        int32_t a = g->origin[2 * e], b = g->origin[2 * e + 1];
        while (parent[a])
            a = parent[a] - 1;
        while (parent[b])
            b = parent[b] - 1;
        if (a != b) {
            parent[a > b ? a : b] = (a < b ? a : b) + 1;
            count--;
        }
    }
    free(parent);
    return count;
}

void assert_graph_sound(const graph_case *c, double clearance) {
    const vf_pslg *g = &c->graph;
    double tolerance = c->settings.tolerance;
    assert_run_ok(&c->run);
    assert_int_equal(g->vertex_count - g->edge_count + g->face_count, 1 + count_components(g));
    vf_vec3 *tail = tails_in_space(c);
    for (int32_t h = 0; h < 2 * g->edge_count; h++) {
        assert_int_equal(g->origin[g->next[h]], g->origin[h ^ 1]);
        assert_int_equal(g->face[g->next[h]], g->face[h]);
        assert_true(g->slack[h / 2] >= tolerance / 32 && g->slack[h / 2] <= tolerance);
        assert_true(!on_sphere(c) || gap(tail[h], tail[h ^ 1]) < 2 * sin(VF_PI / 36));
        assert_true(c->lines || c->settings.convexify == VF_CHOICE_YES ||
                    g->face_feature[g->face[h]] != g->face_feature[g->face[h ^ 1]]);
        for (int32_t k = 0; k < 2 * g->edge_count; k += 2) {
            if (g->origin[h] == g->origin[k] || g->origin[h] == g->origin[k + 1])
                continue;
            double distance = edge_distance(c, tail[h], tail[k], tail[k + 1]);
            if (distance < clearance * tolerance)
                fail_msg("vertex %d is %g T from edge %d", g->origin[h], distance / tolerance,
                         k / 2);
            if (k > h && h % 2 == 0 && g->origin[h + 1] != g->origin[k] &&
                g->origin[h + 1] != g->origin[k + 1])
                assert_false(cross(c, tail[h], tail[h + 1], tail[k], tail[k + 1]));
        }
    }
    free(tail);
}

/* Positive if the other edge is wholly on p's side of the edge, negative if on the far side. */
static int side_of_edge(const graph_case *c, const vf_vec3 *edge, const vf_vec3 *other, vf_vec3 p) {
    return turn(c, edge[0], edge[1], p) *
           (turn(c, edge[0], edge[1], other[0]) + turn(c, edge[0], edge[1], other[1]));
}

/* The first edge on the way from the place to an edge's middle tells the face. */
static int32_t feature_at(const graph_case *c, const vf_vec3 *tail, vf_vec3 p) {
    const vf_pslg *g = &c->graph;
    if (g->edge_count == 0)
        return g->face_feature[0];
    int32_t first = 0;
    double least = INFINITY;
    for (int32_t h = 0; h < 2 * g->edge_count; h += 2) {
        double distance = edge_distance(c, p, tail[h], tail[h + 1]);
        if (distance < least &&
            fabs(vf_dot3(vf_sub3(p, tail[h]), left_of(c, tail[h], tail[h + 1]))) * unit_of(c) >
                1e-3 * distance) {
            least = distance;
            first = h;
        }
    }
    vf_vec3 span = vf_sub3(tail[first + 1], tail[first]);
    double part =
        vf_clamp(vf_dot3(vf_sub3(p, tail[first]), span) / vf_dot3(span, span), 0.01, 0.99);
    vf_vec3 target = vf_add3(tail[first], vf_scale3(span, part));
    for (int32_t h = 0, aimed = first; h < 2 * g->edge_count; h += 2) {
        if (h == aimed || !cross(c, p, target, tail[h], tail[h + 1]))
            continue;
        int nearer = side_of_edge(c, tail + first, tail + h, p);
        if (nearer > 0 || (nearer == 0 && side_of_edge(c, tail + h, tail + first, p) < 0))
            first = h;
    }
    return g->face_feature[g->face[first + (turn(c, tail[first], tail[first + 1], p) < 0)]];
}

int32_t graph_feature_at(const graph_case *c, vf_vec2 place) {
    vf_vec3 *tail = tails_in_space(c);
    int32_t feature = feature_at(c, tail, in_space(c, place));
    free(tail);
    return feature;
}

/* On the sphere the segment is straight in degrees, and the distance is found by narrowing in. */
static double segment_distance(const graph_case *c, vf_vec2 place, vf_vec2 a, vf_vec2 b) {
    vf_vec3 p = in_space(c, place);
    if (!on_sphere(c))
        return edge_distance(c, p, in_space(c, a), in_space(c, b));
    double degrees = 2 * c->settings.tolerance / 111e3;
    if (place.y < fmin(a.y, b.y) - degrees || place.y > fmax(a.y, b.y) + degrees)
        return INFINITY;
    if (fabs(b.x - a.x) > 60) {
        vf_vec2 middle = vf_scale(vf_add(a, b), 0.5);
        return fmin(segment_distance(c, place, a, middle), segment_distance(c, place, middle, b));
    }
    double best = 0.5, least = INFINITY, step = 0.125;
    for (int round = 0; round < 20 && least * VF_EARTH_RADIUS > c->settings.tolerance / 2000;
         round++) {
        double centre = best;
        for (int k = -4; k <= 4; k++) {
            double t = vf_clamp(centre + k * step, 0, 1);
            double distance = gap(p, in_space(c, vf_add(a, vf_scale(vf_sub(b, a), t))));
            best = distance < least ? t : best;
            least = fmin(least, distance);
        }
        if (least - step * vf_length(vf_sub(b, a)) * VF_PI / 180 > degrees)
            break;
        step /= 4;
    }
    return least * VF_EARTH_RADIUS;
}

static bool inside_feature(const graph_case *c, size_t feature, vf_vec2 place) {
    const vorofit_shapes *s = &c->source.shapes;
    const vf_vec2 *xy = (const vf_vec2 *)s->xy;
    bool inside = false;
    for (size_t r = vf_first_ring(s, feature); r < vf_first_ring(s, feature + 1); r++)
        for (size_t i = s->ring_offsets[r]; i + 1 < s->ring_offsets[r + 1]; i++) {
            int north = (xy[i + 1].y > place.y) - (xy[i].y > place.y);
            inside ^= north && vf_orient(xy[i], xy[i + 1], place) == north;
        }
    return inside;
}

static bool near_border(const graph_case *c, size_t feature, vf_vec2 place, double reach) {
    const vorofit_shapes *s = &c->source.shapes;
    const vf_vec2 *xy = (const vf_vec2 *)s->xy;
    for (size_t r = vf_first_ring(s, feature); r < vf_first_ring(s, feature + 1); r++)
        for (size_t i = s->ring_offsets[r]; i + 1 < s->ring_offsets[r + 1]; i++)
            if (segment_distance(c, place, xy[i], xy[i + 1]) <= reach)
                return true;
    return false;
}

static void assert_label_within(const graph_case *c, vf_vec2 place, int32_t label, double reach) {
    reach += 1e-3 * c->settings.tolerance;
    if (label >= 0 && !inside_feature(c, (size_t)label, place) &&
        !near_border(c, (size_t)label, place, reach))
        fail_msg("(%.17g, %.17g) gets feature %d, which is not within %g", place.x, place.y, label,
                 reach);
    for (size_t f = 0; label < 0 && f < c->source.shapes.feature_count; f++)
        if (inside_feature(c, f, place) && !near_border(c, f, place, reach))
            fail_msg("(%.17g, %.17g) gets no feature, but lies in %zu", place.x, place.y, f);
}

static void assert_near_edge(const graph_case *c, const vf_vec3 *tail, vf_vec2 place) {
    for (int32_t e = 0; e < c->graph.edge_count; e++)
        if (edge_distance(c, in_space(c, place), tail[2 * e], tail[2 * e + 1]) +
                c->graph.slack[e] <=
            1.001 * c->settings.tolerance)
            return;
    fail_msg("no edge passes near (%.17g, %.17g)", place.x, place.y);
}

static void probe_segment(const graph_case *c, const vf_vec3 *tail, const vf_vec2 *ends,
                          vf_random *random) {
    for (int k = 0; k < 4; k++) {
        double part = k ? vf_random_unit(random) : 0;
        vf_vec2 place = vf_add(ends[0], vf_scale(vf_sub(ends[1], ends[0]), part));
        if (c->lines) {
            assert_near_edge(c, tail, place);
            continue;
        }
        vf_vec3 p = in_space(c, place);
        double reach =
            (1 + k * k * vf_random_unit(random) / 4) * c->settings.tolerance / unit_of(c);
        p.x += reach * (2 * vf_random_unit(random) - 1);
        p.y += reach * (2 * vf_random_unit(random) - 1);
        p.z += on_sphere(c) ? reach * (2 * vf_random_unit(random) - 1) : 0;
        place = lower(c, p);
        assert_label_within(c, place, feature_at(c, tail, in_space(c, place)),
                            c->settings.tolerance);
    }
}

void assert_graph_faithful(const graph_case *c) {

    const vf_pslg *g = &c->graph;
    const vorofit_shapes *s = &c->source.shapes;
    vf_random random = {7};
    vf_vec3 *tail = tails_in_space(c);
    for (size_t r = 0; r < vf_first_ring(s, s->feature_count); r++)
        for (size_t i = s->ring_offsets[r]; i + 1 < s->ring_offsets[r + 1]; i++)
            probe_segment(c, tail, (const vf_vec2 *)s->xy + i, &random);
    for (int32_t h = 0; !c->lines && h < 2 * g->edge_count; h++)
        for (int k = 0; k < 3 && g->face_feature[g->face[h]] != g->face_feature[g->face[h ^ 1]];
             k++) {
            vf_vec3 p = vf_add3(
                tail[h], vf_scale3(vf_sub3(tail[h ^ 1], tail[h]), k ? vf_random_unit(&random) : 0));
            assert_label_within(c, lower(c, p), g->face_feature[g->face[h]],
                                c->settings.tolerance - g->slack[h / 2]);
        }
    free(tail);
}

void assert_graph_convex(const graph_case *c) {
    const vf_pslg *g = &c->graph;
    vf_vec3 *tail = tails_in_space(c);
    for (int32_t h = 0; h < 2 * g->edge_count; h++) {
        vf_vec3 a = tail[h], b = tail[h ^ 1], d = tail[g->next[h] ^ 1];
        if (g->face_feature[g->face[h]] >= 0 && turn(c, a, b, d) <= 0 &&
            edge_distance(c, b, a, d) > c->settings.tolerance / 2)
            fail_msg("face %d has a dent at vertex %d", g->face[h], g->origin[h ^ 1]);
    }
    free(tail);
}

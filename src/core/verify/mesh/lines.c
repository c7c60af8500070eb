/* Lines are tight barriers. The faces that name a line lie within T of it, cover it, and leave no
 * gap. An end that was drawn close to another line or to a border meets one. */
#include "core/base/disjoint_sets.h"
#include "core/model/segment_index.h"
#include "core/verify/mesh/checks.h"

/* What a vertex is tied to, if that is not just one thing. */
#define UNTIED (-1)
#define FAST (-2) /* no index, like UNTIED */

typedef struct range {
    double from, to;
} range;

typedef struct line_judge {
    const vf_mesh_judge *j;
    const vf_mesh_faces *faces;
    const vorofit_shapes *lines;
    vf_segment_index segments;
    vf_box_tree face_tree;
    VF_LIST(range) covered;
    int32_t *first_face, *next_face; /* each line's faces, as a list that ends in -1 */
    /* Per vertex: the vertex that all lines and borders lead to from it, and the line in hand. */
    int32_t *tie, *own_tie;
    int32_t *part;   /* the sets of vertices that the line in hand joins */
    int32_t *holder; /* per vertex: the last line in hand that had a face at it */
    bool *is_outer;
} line_judge;

static int32_t vertex_of(const line_judge *l, int32_t face, int end) {
    return l->faces->vertices.at[2 * (size_t)face + (size_t)end];
}

static vf_vec2 end_of(const line_judge *l, int32_t face, int end) {
    return l->j->mesh->vertices.at[vertex_of(l, face, end)];
}

static bool is_outer_face(const line_judge *l, int32_t face) {
    return l->faces->cells.at[2 * (size_t)face + 1] == VF_NO_CELL;
}

static bool is_of_line(const line_judge *l, int32_t segment, int32_t line) {
    const size_t *start = l->lines->ring_offsets, *ring = l->lines->feature_offsets + line;
    return (size_t)segment >= start[ring[0]] && (size_t)segment < start[ring[1]];
}

static double distance_to(vf_vec2 p, vf_vec2 a, vf_vec2 b) {
    return vf_distance(p, vf_nearest_on_segment(a, b, p));
}

/* ---- Cover ---- */

static void widen(range *all, range part) {
    if (part.from <= part.to)
        *all = (range){vf_min(all->from, part.from), vf_max(all->to, part.to)};
}

static range range_in_disc(vf_vec2 p, vf_vec2 span, vf_vec2 centre, double radius) {
    double length = vf_length(span), off = vf_cross(span, vf_sub(centre, p)) / length;
    double foot = vf_dot(span, vf_sub(centre, p)) / length;
    double half = fabs(off) <= radius ? sqrt((radius - off) * (radius + off)) : -INFINITY;
    return (range){(foot - half) / length, (foot + half) / length};
}

/* Notes the t for which p + t (q - p) is within T of the segment ab. */
static bool cover(line_judge *l, vf_vec2 p, vf_vec2 q, vf_vec2 a, vf_vec2 b) {
    double limit = l->j->limit, length = vf_distance(a, b);
    vf_vec2 span = vf_sub(q, p), along = vf_scale(vf_sub(b, a), 1 / length), start = vf_sub(p, a);
    range all = {INFINITY, -INFINITY}, beside = {0, 1};
    vf_clip_range(vf_dot(along, start), vf_dot(along, span), 0, length, &beside.from, &beside.to);
    vf_clip_range(vf_cross(along, start), vf_cross(along, span), -limit, limit, &beside.from,
                  &beside.to);
    widen(&all, beside);
    widen(&all, range_in_disc(p, span, a, limit));
    widen(&all, range_in_disc(p, span, b, limit));
    return all.from > all.to || all.from > 1 || VF_PUSH(l->j->run, l->covered, all);
}

static int by_start(const void *one, const void *other) {
    const range *a = one, *b = other;
    return (a->from > b->from) - (a->from < b->from);
}

/* Objects to a part of pq that is not covered; with `in_cells`, only if it is in the mesh. */
static bool judge_cover(line_judge *l, vf_vec2 p, vf_vec2 q, bool in_cells) {
    if (!VF_PUSH(l->j->run, l->covered, (range){1, 1}))
        return false;
    qsort(l->covered.at, l->covered.count, sizeof *l->covered.at, by_start);
    double done = 0;
    for (const range *r = l->covered.at; r < l->covered.at + l->covered.count; r++) {
        vf_vec2 middle = vf_moved(p, vf_sub(q, p), (done + r->from) / 2);
        if ((r->from - done) * vf_distance(p, q) > l->j->noise &&
            (!in_cells || vf_mesh_is_near(l->j, middle, l->j->noise)))
            vf_mesh_reject(l->j, in_cells ? "the line" : "the face", middle,
                           in_cells ? "has no face" : "is not on the line that it names");
        done = vf_max(done, r->to);
    }
    l->covered.count = 0;
    return true;
}

static bool judge_face(line_judge *l, int32_t face, int32_t line) {
    vf_vec2 p = end_of(l, face, 0), q = end_of(l, face, 1);
    vf_box_search search;
    vf_box_search_along(&search, &l->segments.tree, p, q, l->j->limit);
    for (int32_t i; (i = vf_segment_index_next(&l->segments, &search)) >= 0;)
        if (is_of_line(l, i, line) && !cover(l, p, q, l->segments.xy[i], l->segments.xy[i + 1]))
            return false;
    return judge_cover(l, p, q, false);
}

/* What is within T of the outer border may have been moved out of the mesh. */
static bool judge_segment(line_judge *l, size_t segment, int32_t line) {
    vf_vec2 p = l->segments.xy[segment], q = l->segments.xy[segment + 1];
    vf_box_search search;
    vf_box_search_along(&search, &l->face_tree, p, q, l->j->limit);
    for (int32_t face; (face = vf_box_search_next(&search)) >= 0;)
        if ((l->faces->line.at[face] == line || is_outer_face(l, face)) &&
            !cover(l, p, q, end_of(l, face, 0), end_of(l, face, 1)))
            return false;
    return judge_cover(l, p, q, true);
}

/* A part that is no longer than both its ends may move can shrink to nothing. */
static bool judge_segments(line_judge *l, int32_t line) {
    const size_t *start = l->lines->ring_offsets;
    for (size_t r = l->lines->feature_offsets[line]; r < l->lines->feature_offsets[line + 1]; r++) {
        if (vf_box_size(vf_box_of(l->segments.xy + start[r], start[r + 1] - start[r])) <=
            2 * l->j->limit)
            continue;
        for (size_t i = start[r]; i + 1 < start[r + 1]; i++)
            if (!judge_segment(l, i, line))
                return false;
    }
    return true;
}

/* ---- Where a line's faces stop ---- */

static void add_tie(int32_t *tie, int32_t to) {
    *tie = *tie == UNTIED || *tie == to ? to : FAST;
}

static vf_vec2 nearest_end(const line_judge *l, int32_t line, vf_vec2 p) {
    vf_vec2 nearest = {INFINITY, INFINITY};
    for (size_t r = l->lines->feature_offsets[line]; r < l->lines->feature_offsets[line + 1]; r++)
        for (size_t last = 0; last < 2; last++) {
            vf_vec2 end = l->segments.xy[l->lines->ring_offsets[r + last] - last];
            nearest = vf_distance2(p, end) < vf_distance2(p, nearest) ? end : nearest;
        }
    return nearest;
}

/* Whether the line's faces stop at `tip`, heading for p within 45 degrees. */
static bool points_at(const line_judge *l, int32_t tip, vf_vec2 p) {
    const vf_vec2 *xy = l->j->mesh->vertices.at;
    if (l->own_tie[tip] < 0)
        return false;
    vf_vec2 heading = vf_sub(xy[tip], xy[l->own_tie[tip]]), way = vf_sub(p, xy[tip]);
    return vf_dot(heading, way) >= fabs(vf_cross(heading, way));
}

/* Whether they go on just ahead, with no way there along the line. A hairpin that was closed stops
 * too, but faces nothing. A wider gap leaves the line uncovered. */
static bool is_at_gap(const line_judge *l, int32_t line, int32_t tip) {
    vf_vec2 p = l->j->mesh->vertices.at[tip];
    vf_box_search search;
    vf_box_search_begin(&search, &l->face_tree, vf_box_around(p, p, 2 * l->j->limit));
    for (int32_t face; (face = vf_box_search_next(&search)) >= 0;)
        for (int end = 0; end < 2 && l->faces->line.at[face] == line; end++) {
            int32_t other = vertex_of(l, face, end);
            vf_vec2 q = end_of(l, face, end);
            if (vf_distance(p, q) <= 2 * l->j->limit && !l->is_outer[other] &&
                points_at(l, tip, q) && points_at(l, other, p) &&
                vf_sets_root(l->part, other) != vf_sets_root(l->part, tip))
                return true;
        }
    return false;
}

static bool is_border(const vf_mesh *mesh, int32_t cell, int32_t side) {
    int32_t other = mesh->neighbour[side];
    return other == VF_NO_CELL || mesh->zone[other] != mesh->zone[cell];
}

/* Where a line's faces stop. */
typedef struct stop {
    int32_t line;
    vf_vec2 at, drawn; /* their tip, and the line's end */
    double near;       /* what was within the reach of that end is now within this of the tip */
} stop;

/* At its tip; or at a slant just before, which is as tight, though nearer than T it would be an
 * overshoot. If it also stops at the vertex, the tip was only a corner near its end. */
static bool meets_at(const line_judge *l, const stop *s, int32_t vertex) {
    double distance = vf_distance(s->at, l->j->mesh->vertices.at[vertex]);
    return l->holder[vertex] == s->line && distance <= 2 * s->near &&
           (l->own_tie[vertex] != FAST || distance > l->j->limit);
}

/* Whether a border was drawn within the reach, and the mesh has one near that it does not meet. */
static bool misses_border(const line_judge *l, const stop *s) {
    const vf_mesh_judge *j = l->j;
    vf_ray ray = {.at = s->drawn, .scale = {1, 1}, .heading = {1, 0}};
    bool is_near = false, is_met = false;
    vf_box_search search;
    vf_box_search_begin(&search, &j->cells, vf_box_around(s->at, s->at, 2 * s->near));
    for (int32_t cell; (cell = vf_box_search_next(&search)) >= 0;)
        for (int32_t side = j->mesh->first[cell]; side < j->mesh->first[cell + 1]; side++) {
            if (!is_border(j->mesh, cell, side))
                continue;
            is_met |= meets_at(l, s, j->mesh->corner[side]);
            is_near |=
                distance_to(s->at, vf_mesh_side_start(j->mesh, side),
                            vf_mesh_side_end(j->mesh, cell, side)) <= s->near &&
                vf_outline_nearest(&j->zones, j->mesh->zone[cell], &ray, j->promise->joining_reach)
                        .edge >= 0;
        }
    return is_near && !is_met;
}

/* The same for another line. */
static bool misses_line(const line_judge *l, const stop *s) {
    double reach = l->j->promise->joining_reach;
    vf_box_search drawn, search;
    vf_box_search_begin(&drawn, &l->segments.tree, vf_box_around(s->drawn, s->drawn, reach));
    for (int32_t i; (i = vf_segment_index_next(&l->segments, &drawn)) >= 0;) {
        if (distance_to(s->drawn, l->segments.xy[i], l->segments.xy[i + 1]) > reach)
            continue;
        bool is_near = false, is_met = false;
        vf_box_search_begin(&search, &l->face_tree, vf_box_around(s->at, s->at, 2 * s->near));
        for (int32_t face; (face = vf_box_search_next(&search)) >= 0;)
            if (l->faces->line.at[face] >= 0 && is_of_line(l, i, l->faces->line.at[face])) {
                is_near |= distance_to(s->at, end_of(l, face, 0), end_of(l, face, 1)) <= s->near;
                is_met |=
                    meets_at(l, s, vertex_of(l, face, 0)) || meets_at(l, s, vertex_of(l, face, 1));
            }
        if (is_near && !is_met)
            return true;
    }
    return false;
}

static void judge_stop(const line_judge *l, int32_t line, int32_t tip) {
    const vf_mesh_judge *j = l->j;
    vf_vec2 p = j->mesh->vertices.at[tip];
    stop s = {line, p, nearest_end(l, line, p), j->promise->joining_reach + 2 * j->limit};
    if (vf_distance(p, s.drawn) > j->limit) {
        if (is_at_gap(l, line, tip))
            vf_mesh_reject(j, "the line", p, "has a gap between its faces");
    } else if (l->tie[tip] != FAST && (misses_border(l, &s) || misses_line(l, &s)))
        vf_mesh_reject(j, "the line", p, "does not meet what it ends beside");
}

static bool judge_line(line_judge *l, int32_t line) {
    for (int32_t face = l->first_face[line]; face >= 0; face = l->next_face[face])
        for (int end = 0; end < 2; end++) {
            int32_t vertex = vertex_of(l, face, end);
            l->own_tie[vertex] = UNTIED;
            l->part[vertex] = vertex;
            l->holder[vertex] = line;
        }
    for (int32_t face = l->first_face[line]; face >= 0; face = l->next_face[face]) {
        for (int end = 0; end < 2; end++)
            add_tie(&l->own_tie[vertex_of(l, face, end)], vertex_of(l, face, !end));
        (void)vf_sets_join(l->part, vertex_of(l, face, 0), vertex_of(l, face, 1));
        if (!judge_face(l, face, line))
            return false;
    }
    if (!judge_segments(l, line))
        return false;
    for (int32_t face = l->first_face[line]; face >= 0; face = l->next_face[face])
        for (int end = 0; end < 2; end++) {
            int32_t vertex = vertex_of(l, face, end);
            if (l->own_tie[vertex] != FAST && !l->is_outer[vertex])
                judge_stop(l, line, vertex);
        }
    return true;
}

static void fasten_borders(const line_judge *l) {
    const vf_mesh *mesh = l->j->mesh;
    for (size_t v = 0; v < mesh->vertices.count; v++)
        l->tie[v] = l->holder[v] = UNTIED;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
        for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
            l->is_outer[mesh->corner[side]] |= mesh->neighbour[side] == VF_NO_CELL;
            if (is_border(mesh, cell, side))
                l->tie[mesh->corner[side]] = FAST;
        }
}

static bool prepare(line_judge *l) {
    vf_run *run = l->j->run;
    size_t vertices = l->j->mesh->vertices.count, faces = l->faces->line.count;
    l->first_face = VF_NEW(run, int32_t, l->lines->feature_count);
    l->next_face = VF_NEW(run, int32_t, faces);
    l->tie = VF_NEW(run, int32_t, vertices);
    l->own_tie = VF_NEW(run, int32_t, vertices);
    l->part = VF_NEW(run, int32_t, vertices);
    l->holder = VF_NEW(run, int32_t, vertices);
    l->is_outer = VF_NEW(run, bool, vertices);
    if (vf_failed(run) || !vf_segment_index_build(run, l->lines, &l->segments))
        return false;
    fasten_borders(l);
    for (size_t line = 0; line < l->lines->feature_count; line++)
        l->first_face[line] = -1;
    vf_box *boxes = VF_NEW(run, vf_box, faces);
    for (int32_t face = 0; boxes && (size_t)face < faces; face++) {
        int32_t line = l->faces->line.at[face];
        boxes[face] = vf_box_around(end_of(l, face, 0), end_of(l, face, 1), 0);
        if (line < 0)
            continue;
        for (int end = 0; end < 2; end++)
            add_tie(&l->tie[vertex_of(l, face, end)], vertex_of(l, face, !end));
        l->next_face[face] = l->first_face[line];
        l->first_face[line] = face;
    }
    return vf_box_tree_take(run, boxes, faces, &l->face_tree);
}

bool vf_judge_mesh_lines(const vf_mesh_judge *j) {
    if (j->promise->line_count == 0)
        return true;
    vorofit_shapes lines = j->promise->source->lines->shapes;
    lines.feature_count = j->promise->line_count;
    line_judge l = {.j = j, .faces = &j->mesh->faces, .lines = &lines};
    bool ok = prepare(&l);
    for (size_t line = 0; ok && line < lines.feature_count && vf_mesh_judging(j, line); line++)
        ok = judge_line(&l, (int32_t)line);
    vf_segment_index_free(&l.segments);
    vf_box_tree_free(&l.face_tree);
    free(l.covered.at);
    free(l.first_face);
    free(l.next_face);
    free(l.tie);
    free(l.own_tie);
    free(l.part);
    free(l.holder);
    free(l.is_outer);
    return !vf_failed(j->run);
}

/* Reaches: each river, cut where it passes from one cell to the next. A river on the mesh's rim may
 * lie just outside the cells. It goes to the nearest one where it is still in a zone, and where it
 * only strays: it comes back, or ends, without going farther than the brief allows. */
#include <float.h>

#include "core/mesh/cells/cell_index.h"
#include "core/mesh/cells/cells.h"
#include "core/model/polygon_index.h"
#include "core/model/segment_index.h"

/* Of the largest coordinate: a place this near to a side is on it, for all that rounding tells. */
#define ON_SIDE (64 * DBL_EPSILON)
/* Likewise the length that this gives a river in a cell whose corner it passes, even at a slant. */
#define TOUCH (100 * ON_SIDE)

typedef enum standing {
    COUNTS,
    STRAYS, /* outside the zones, but near a cell */
    IS_AWAY
} standing;

/* A part of a river's segment, which is known by its first point. */
typedef struct stretch {
    int32_t segment, cell;
    double from, to;
    standing standing;
} stretch;
typedef VF_LIST(stretch) stretch_list;

typedef struct cutter {
    vf_run *run;
    const vf_mesh_brief *brief;
    const vf_box_tree *cells;
    vf_mesh *mesh;
    const vf_vec2 *xy;
    double noise;
    vf_polygon_index zones;
    vf_segment_index borders;
    stretch_list crossings, line; /* of the segment in hand, and all of the line so far */
    VF_LIST(double) cuts;
} cutter;

static vf_vec2 place_on(const cutter *c, int32_t segment, double t) {
    vf_vec2 a = c->xy[segment], b = c->xy[segment + 1];
    return t == 1 ? b : vf_moved(a, vf_sub(b, a), t);
}

/* ---- Outside the cells ---- */

static bool is_in_zones(const cutter *c, vf_vec2 p) {
    vf_box_search near;
    vf_box_search_begin(&near, &c->borders.tree, vf_box_around(p, p, c->noise));
    for (int32_t i; (i = vf_segment_index_next(&c->borders, &near)) >= 0;)
        if (vf_distance_to_segment(c->borders.xy[i], c->borders.xy[i + 1], p) <= c->noise)
            return true;
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &c->zones, p);
    return vf_polygon_search_next(&search, &(vf_polygon_hit){0});
}

/* Cuts the gap where it meets the line through p that is square to `normal`. */
static bool cut_at(cutter *c, stretch gap, vf_vec2 p, vf_vec2 normal) {
    vf_vec2 a = c->xy[gap.segment], span = vf_sub(c->xy[gap.segment + 1], a);
    double t = vf_dot(vf_sub(p, a), normal) / vf_dot(span, normal);
    return !(t > gap.from && t < gap.to) || VF_PUSH(c->run, c->cuts, t);
}

/* At the ends of a side on the rim, and round the ground that is surely near it. */
static bool cut_at_side(cutter *c, stretch gap, vf_vec2 a, vf_vec2 b) {
    vf_vec2 along = vf_scale(vf_sub(b, a), c->brief->river_stray / 2 / vf_distance(a, b));
    vf_vec2 inwards = vf_left_of(along);
    return cut_at(c, gap, a, along) && cut_at(c, gap, b, along) &&
           cut_at(c, gap, vf_sub(a, along), along) && cut_at(c, gap, vf_add(b, along), along) &&
           cut_at(c, gap, vf_sub(a, inwards), inwards);
}

/* Wherever the nearest cell may change, or the river may enter or leave the zones. */
static bool list_cuts(cutter *c, stretch gap) {
    const vf_mesh *mesh = c->mesh;
    vf_vec2 start = place_on(c, gap.segment, gap.from), end = place_on(c, gap.segment, gap.to);
    c->cuts.count = 0;
    bool ok = VF_PUSH(c->run, c->cuts, gap.to);
    vf_box_search search;
    vf_box_search_along(&search, c->cells, start, end, c->brief->river_stray);
    for (int32_t cell; ok && (cell = vf_box_search_next(&search)) >= 0;)
        for (int32_t side = mesh->first[cell]; ok && side < mesh->first[cell + 1]; side++)
            ok = mesh->neighbour[side] != VF_NO_CELL ||
                 cut_at_side(c, gap, vf_mesh_side_start(mesh, side),
                             vf_mesh_side_end(mesh, cell, side));
    vf_box_search_along(&search, &c->borders.tree, start, end, c->noise);
    for (int32_t i; ok && (i = vf_segment_index_next(&c->borders, &search)) >= 0;) {
        vf_vec2 a = c->borders.xy[i], along = vf_sub(c->borders.xy[i + 1], a);
        ok = cut_at(c, gap, a, vf_left_of(along)) && cut_at(c, gap, a, along);
    }
    return ok;
}

static int rising(const void *one, const void *other) {
    double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

static int32_t cell_near(const cutter *c, vf_vec2 p) {
    return vf_cell_index_nearest(c->cells, c->mesh, p, c->brief->river_stray);
}

static bool add_gap(cutter *c, stretch gap) {
    double least = c->noise / vf_distance(c->xy[gap.segment], c->xy[gap.segment + 1]);
    if (gap.to - gap.from <= least)
        return true;
    if (!list_cuts(c, gap))
        return false;
    qsort(c->cuts.at, c->cuts.count, sizeof *c->cuts.at, rising);
    for (size_t i = 0; i < c->cuts.count; i++) {
        gap.to = c->cuts.at[i];
        if (gap.to - gap.from <= least)
            continue;
        vf_vec2 middle = place_on(c, gap.segment, (gap.from + gap.to) / 2);
        gap.cell = cell_near(c, middle);
        if (gap.cell != VF_NO_CELL && is_in_zones(c, middle))
            gap.standing = COUNTS;
        else
            gap.standing = gap.cell != VF_NO_CELL &&
                                   cell_near(c, place_on(c, gap.segment, gap.from)) != VF_NO_CELL &&
                                   cell_near(c, place_on(c, gap.segment, gap.to)) != VF_NO_CELL
                               ? STRAYS
                               : IS_AWAY;
        if (!VF_PUSH(c->run, c->line, gap))
            return false;
        gap.from = gap.to;
    }
    return true;
}

/* What strays on its way out, or in, is away too. */
static void settle_strays(const stretch_list *line) {
    for (size_t i = 1; i < line->count; i++)
        if (line->at[i].standing == STRAYS && line->at[i - 1].standing == IS_AWAY)
            line->at[i].standing = IS_AWAY;
    for (size_t i = line->count; i-- > 1;)
        if (line->at[i - 1].standing == STRAYS && line->at[i].standing == IS_AWAY)
            line->at[i - 1].standing = IS_AWAY;
}

/* ---- Through the cells ---- */

static int along_segment(const void *one, const void *other) {
    const stretch *a = one, *b = other;
    return a->from != b->from ? (a->from < b->from ? -1 : 1) : a->cell - b->cell;
}

/* A cell also claims what runs along its rim. */
static bool list_crossings(cutter *c, int32_t segment) {
    vf_vec2 a = c->xy[segment], b = c->xy[segment + 1];
    c->crossings.count = 0;
    vf_box_search search;
    vf_box_search_along(&search, c->cells, a, b, c->noise);
    for (int32_t cell; (cell = vf_box_search_next(&search)) >= 0;) {
        stretch found = {segment, cell, 0, 1, COUNTS};
        if (vf_mesh_clip(c->mesh, cell, a, b, -c->noise, &found.from, &found.to) &&
            !VF_PUSH(c->run, c->crossings, found))
            return false;
    }
    if (c->crossings.count > 0)
        qsort(c->crossings.at, c->crossings.count, sizeof *c->crossings.at, along_segment);
    return true;
}

/* A river that only touches a cell, as at a corner, has no reach in it. */
static bool only_touches(const cutter *c, stretch s) {
    vf_vec2 start = place_on(c, s.segment, s.from), end = place_on(c, s.segment, s.to);
    return vf_distance(start, end) < TOUCH * c->brief->scale;
}

static bool cut_segment(cutter *c, int32_t segment) {
    double done = 0;
    if (!list_crossings(c, segment))
        return false;
    for (size_t i = 0; i < c->crossings.count; i++) {
        stretch next = c->crossings.at[i];
        next.from = vf_max(next.from, done);
        if (next.to <= next.from || only_touches(c, next))
            continue;
        stretch gap = {segment, VF_NO_CELL, done, next.from, IS_AWAY};
        if (!(only_touches(c, gap) || add_gap(c, gap)) || !VF_PUSH(c->run, c->line, next))
            return false;
        done = next.to;
    }
    stretch rest = {segment, VF_NO_CELL, done, 1, IS_AWAY};
    return only_touches(c, rest) || add_gap(c, rest);
}

/* ---- Reaches ---- */

static bool join_stretches(const cutter *c, int32_t river) {
    vf_mesh_reaches *reaches = &c->mesh->reaches;
    for (const stretch *s = c->line.at; s < c->line.at + c->line.count; s++) {
        if (s->standing == IS_AWAY)
            continue;
        vf_vec2 start = place_on(c, s->segment, s->from), end = place_on(c, s->segment, s->to);
        bool flows_on = s > c->line.at && s[-1].standing != IS_AWAY;
        bool is_same = flows_on && s[-1].cell == s->cell;
        if (flows_on)
            start = reaches->points.at[reaches->points.count - 1];
        if (!is_same &&
            !(VF_PUSH(c->run, reaches->river, river) && VF_PUSH(c->run, reaches->cell, s->cell) &&
              VF_PUSH(c->run, reaches->segment, s->segment) &&
              VF_PUSH(c->run, reaches->length, 0) && VF_PUSH(c->run, reaches->first, 0) &&
              VF_PUSH(c->run, reaches->points, start)))
            return false;
        reaches->points.count -= is_same && s[-1].segment == s->segment;
        if (!VF_PUSH(c->run, reaches->points, end))
            return false;
        reaches->length.at[reaches->length.count - 1] += vf_distance(start, end);
        reaches->first.at[reaches->first.count - 1] = (int32_t)reaches->points.count;
    }
    return true;
}

static bool cut_rivers(cutter *c) {
    const vorofit_shapes *rivers = c->brief->rivers;
    for (size_t f = 0; f < rivers->feature_count; f++)
        for (size_t r = rivers->feature_offsets[f]; r < rivers->feature_offsets[f + 1]; r++) {
            c->line.count = 0;
            for (size_t i = rivers->ring_offsets[r]; i + 1 < rivers->ring_offsets[r + 1]; i++)
                if (!cut_segment(c, (int32_t)i) || !vf_poll_at(c->run, i))
                    return false;
            settle_strays(&c->line);
            if (c->line.count > 0 && !join_stretches(c, (int32_t)f))
                return false;
        }
    return true;
}

bool vf_mesh_find_reaches(vf_run *run, const vf_mesh_brief *brief, const vf_box_tree *cells,
                          vf_mesh *mesh) {
    if (!VF_PUSH(run, mesh->reaches.first, 0) || brief->rivers->feature_count == 0)
        return !vf_failed(run);
    cutter c = {run,
                brief,
                cells,
                mesh,
                (const vf_vec2 *)brief->rivers->xy,
                .noise = ON_SIDE * brief->scale};
    bool ok = vf_polygon_index_build(run, brief->zones, VF_METRIC_PLANE, &c.zones) &&
              vf_segment_index_build(run, brief->zones, &c.borders) && cut_rivers(&c);
    vf_polygon_index_free(&c.zones);
    vf_segment_index_free(&c.borders);
    free(c.crossings.at);
    free(c.line.at);
    free(c.cuts.at);
    return ok;
}

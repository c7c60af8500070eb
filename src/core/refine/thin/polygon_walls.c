/* A wall too many only holds the sites back, while a gap would let a cell through. So in doubt,
 * nothing is trimmed, and arcs become chords on their inner side. */
#include "core/refine/thin/walls.h"

#include <string.h>

#include "core/base/parallel.h"
#include "core/geom/box.h"
#include "core/refine/thin/chart.h"
#include "core/refine/thin/offset.h"

/* A few milliseconds of work. */
#define FLANKS_PER_TASK 4096

/* These are shares of a flank's width. Curves are trimmed a little less than they might be, so
 * that their ends overlap; more so on the sphere, where no two charts quite agree. */
#define PLANE_REACH (1 - 1e-6)
#define SPHERE_REACH (1 - 5e-4) /* a chart's error over VF_LONGEST_CHORD is less */
#define JOINT 0.03              /* ends this near belong to one chain */
/* Fewer, longer walls stand for a chain, at most this far inside and outside it. */
#define INWARD 0.04
#define OUTWARD 0.003 /* within what VF_WALL_WIDTH leaves of T */
/* Of an arc's parameter: chords of up to 14 degrees, which run well within INWARD of it. */
#define ARC_STEP 0.12

/* Corners, by one wall. Each new one tests all of them again. */
#define MOST_SKIPPED 24

/* The corners of a chain since the end of its last wall. */
typedef struct chain {
    vf_run *run;
    vf_wall_list *walls;
    bool sphere;
    int32_t label;
    double width;
    int count;
    vf_vec3 corner[MOST_SKIPPED + 2];
} chain;

typedef struct builder {
    vf_run *run;
    const vf_flanks *flanks;
    vf_wall_list *walls; /* per task */
} builder;

static bool may_skip_to(const chain *c, vf_vec3 end) {
    vf_segment wall = {c->corner[0], end};
    double length = vf_segment_length(wall);
    if (c->count > MOST_SKIPPED || length == 0 || (c->sphere && length > VF_LONGEST_CHORD))
        return false;
    vf_vec3 left = vf_left_on_surface(c->sphere, wall),
            along = vf_scale3(vf_sub3(end, wall.a), 1 / length);
    for (int i = c->count - 1; i > 0; i--) {
        vf_vec3 arm = vf_sub3(c->corner[i], wall.a);
        double side = vf_dot3(arm, left), ahead = vf_dot3(arm, along);
        if (side > OUTWARD * c->width || side < -INWARD * c->width || ahead < -JOINT * c->width ||
            ahead > length + JOINT * c->width)
            return false;
    }
    return true;
}

static bool end_wall(chain *c) {
    if (c->count < 2)
        return true;
    vf_wall wall = {
        {c->corner[0], c->corner[c->count - 1]}, c->label, VF_NO_LABEL, 0, VF_WALL_OF_LABEL};
    c->corner[0] = wall.segment.b;
    c->count = 1;
    return VF_PUSH(c->run, *c->walls, wall);
}

static bool extend(chain *c, vf_vec3 corner) {
    if (c->count > 1 && !may_skip_to(c, corner) && !end_wall(c))
        return false;
    c->corner[c->count++] = corner;
    return true;
}

static bool begin_at(chain *c, vf_vec3 corner, int32_t label, double width) {
    double gap = c->count > 0 && label == c->label
                     ? vf_length3(vf_sub3(corner, c->corner[c->count - 1]))
                     : INFINITY;
    if (gap < JOINT * width)
        return gap < 1e-4 * width || extend(c, corner);
    if (!end_wall(c))
        return false;
    c->label = label;
    c->width = width;
    c->count = 0;
    return extend(c, corner);
}

static bool add_curve(chain *c, const vf_flat_chart *chart, const vf_offset_curve *curve,
                      int32_t label) {
    for (const vf_interval *p = curve->part; p < curve->part + curve->part_count; p++) {
        int steps = curve->is_arc ? 1 + (int)((p->to - p->from) / ARC_STEP) : 1;
        if (!begin_at(c, vf_from_chart(chart, vf_curve_point(curve, p->from)), label, chart->unit))
            return false;
        for (int i = 1; i <= steps; i++) {
            double t = p->from + (p->to - p->from) * i / steps;
            if (!extend(c, vf_from_chart(chart, vf_curve_point(curve, t))))
                return false;
        }
    }
    return true;
}

static vf_vec2 right_of(vf_vec2 span) {
    return vf_scale((vf_vec2){span.y, -span.x}, 1 / vf_length(span));
}

/* The side of one flank and the arc round its end, on a chart about that end. */
typedef struct offsets {
    const vf_flanks *flanks;
    const vf_flank *flank;
    vf_flat_chart chart;
    vf_offset_curve side, arc;
    vf_box box; /* round what is left of them */
} offsets;

static bool is_fellow(const offsets *o, const vf_flank *other) {
    return other->label == o->flank->label && vf_flank_has_wall(o->flanks, other);
}

/* Returns whether anything is left. */
static bool trim_by(offsets *o, const vf_flank *other) {
    if (is_fellow(o, other) && vf_chart_height(&o->chart, other->segment.a) > 0.5) {
        double reach =
            (o->chart.sphere ? SPHERE_REACH : PLANE_REACH) * other->width / o->flank->width;
        vf_vec2 c = vf_to_chart(&o->chart, other->segment.a);
        vf_vec2 d = vf_to_chart(&o->chart, other->segment.b);
        if (vf_min(c.x, d.x) > o->box.high.x + reach || vf_max(c.x, d.x) < o->box.low.x - reach ||
            vf_min(c.y, d.y) > o->box.high.y + reach || vf_max(c.y, d.y) < o->box.low.y - reach)
            return true;
        vf_curve_trim(&o->side, c, d, reach);
        vf_curve_trim(&o->arc, c, d, reach);
    }
    return o->side.part_count + o->arc.part_count > 0;
}

static vf_box box_with_curve(vf_box box, const vf_offset_curve *curve) {
    if (curve->part_count == 0)
        return box;
    vf_vec2 from = vf_curve_point(curve, curve->part[0].from);
    vf_vec2 to = vf_curve_point(curve, curve->part[curve->part_count - 1].to);
    /* An arc of up to half a turn leaves its chord by no more than a quarter of that squared. */
    double bulge = curve->is_arc ? vf_dot(vf_sub(to, from), vf_sub(to, from)) / 4 : 0;
    vf_box own = vf_box_with((vf_box){from, from}, to);
    box = vf_box_with(box, vf_sub(own.low, (vf_vec2){bulge, bulge}));
    return vf_box_with(box, vf_add(own.high, (vf_vec2){bulge, bulge}));
}

/* The flanks next to it in the list hide most of what is hidden, so they come first. */
static void trim(offsets *o) {
    enum {
        NEXT_DOOR = 2
    };
    const vf_flank *first = o->flanks->list.at;
    ptrdiff_t own = o->flank - first, count = (ptrdiff_t)o->flanks->list.count;
    const vf_box all = {{-INFINITY, -INFINITY}, {INFINITY, INFINITY}}, none = {all.high, all.low};
    o->box = all;
    for (ptrdiff_t step = 1; step <= NEXT_DOOR; step++)
        if ((own + step < count && !trim_by(o, o->flank + step)) ||
            (own >= step && !trim_by(o, o->flank - step)))
            return;
    o->box = box_with_curve(box_with_curve(none, &o->side), &o->arc);
    double sag = o->chart.sphere ? VF_SAG : 0;
    vf_segment_search search;
    vf_segment_search_near(&search, &o->flanks->tree, o->flank->segment,
                           2 * o->flanks->scale.width + sag);
    while (search.visited < VF_MOST_NODES && vf_segment_search_next(&search))
        for (int32_t i = search.run.first; i < search.run.end; i++)
            if ((i < own - NEXT_DOOR || i > own + NEXT_DOOR) && !trim_by(o, first + i))
                return;
}

static bool add_flank(chain *c, const vf_flanks *flanks, const vf_flank *flank) {
    offsets o = {flanks, flank,
                 .chart = vf_flat_chart_at(c->sphere, flank->segment.b, flank->width)};
    vf_vec2 start = vf_to_chart(&o.chart, flank->segment.a);
    if (vf_dot(start, start) == 0)
        return true;
    vf_vec2 right = right_of(vf_scale(start, -1)), turned = vf_scale(right, -1);
    const vf_flank *next = &flanks->list.at[flank->next];
    bool goes_on = is_fellow(&o, next);
    vf_vec2 onward = goes_on ? vf_to_chart(&o.chart, next->segment.b) : (vf_vec2){0, 0};
    goes_on = vf_dot(onward, onward) > 0;
    o.side = vf_straight_curve(vf_add(start, right), right);
    o.arc = vf_arc_curve(right, goes_on ? right_of(onward) : turned);
    if (goes_on && vf_cross(onward, start) < 0)
        o.arc.part_count = 0;
    trim(&o);
    return add_curve(c, &o.chart, &o.side, flank->label) &&
           add_curve(c, &o.chart, &o.arc, flank->label);
}

/* Where a flank that has walls starts on a shore, they go round its start as well. */
static bool add_start(chain *c, const vf_flanks *flanks, const vf_flank *flank) {
    offsets o = {flanks, flank,
                 .chart = vf_flat_chart_at(c->sphere, flank->segment.a, flank->width)};
    vf_vec2 end = vf_to_chart(&o.chart, flank->segment.b);
    if (vf_dot(end, end) == 0 || is_fellow(&o, &flanks->list.at[flank->previous]))
        return true;
    o.arc = vf_arc_curve(vf_scale(right_of(end), -1), right_of(end));
    trim(&o);
    return add_curve(c, &o.chart, &o.arc, flank->label);
}

static void build_some(void *context, size_t task, int worker) {
    (void)worker;
    const builder *b = context;
    const vf_flanks *flanks = b->flanks;
    chain c = {.run = b->run, .walls = &b->walls[task], .sphere = flanks->scale.sphere};
    for (size_t i = task * FLANKS_PER_TASK;
         i < flanks->list.count && i < (task + 1) * FLANKS_PER_TASK; i++) {
        const vf_flank *flank = &flanks->list.at[i];
        vf_wall barrier = {flank->segment, VF_NO_LABEL, VF_NO_LABEL, 0, VF_WALL_SHORE};
        if (vf_flank_is_polar(flanks, flank) && !VF_PUSH(b->run, *c.walls, barrier))
            return;
        if (vf_flank_has_wall(flanks, flank) &&
            ((flanks->inland_only && !add_start(&c, flanks, flank)) ||
             !add_flank(&c, flanks, flank)))
            return;
    }
    (void)(end_wall(&c) &&
           vf_progress(b->run, (double)(task * FLANKS_PER_TASK) / (double)flanks->list.count));
}

bool vf_add_polygon_walls(vf_run *run, const vf_flanks *flanks, vf_wall_list *walls) {
    size_t tasks = (flanks->list.count + FLANKS_PER_TASK - 1) / FLANKS_PER_TASK,
           total = walls->count;
    builder b = {run, flanks, VF_NEW(run, vf_wall_list, tasks)};
    if (!b.walls)
        return false;
    bool ok = vf_parallel(run, tasks, build_some, &b);
    for (size_t i = 0; i < tasks; i++)
        total += b.walls[i].count;
    ok = ok && VF_RESERVE(run, *walls, total);
    for (size_t i = 0; i < tasks; i++) {
        if (ok && b.walls[i].count > 0) {
            memcpy(walls->at + walls->count, b.walls[i].at, b.walls[i].count * sizeof(vf_wall));
            walls->count += b.walls[i].count;
        }
        free(b.walls[i].at);
    }
    free(b.walls);
    return ok;
}

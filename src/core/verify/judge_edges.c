/* Probes: segments beside the source's edges, walked through the diagram from cell to cell. */
#include "core/diagram/search.h"
#include "core/model/shapes.h"
#include "core/verify/judge.h"

/* Where thousands of edges meet, every probe crosses the cells of all the others. It gives up
 * after this many short stretches in a row; the borders between those cells are judged anyway. */
#define FAN_CELLS 24
#define FAN_STRETCH 16 /* in T: a stretch under this is short */
/* In T: nothing that a probe looks for begins at an edge this deep in another polygon. */
#define BURIED_DEPTH 4

typedef struct segment {
    vf_vec2 a, b;
} segment;

static vf_vec2 point_along(segment s, double t) {
    return t == 1 ? s.b : vf_add(s.a, vf_scale(vf_sub(s.b, s.a), t));
}

/* A piece of an edge, with steps of unit length along it and to its left, in coordinates. */
typedef struct piece {
    segment s;
    vf_vec2 along, left;
    double length;
} piece;

static piece piece_of(vf_metric metric, segment s) {
    vf_vec2 scale = vf_scale_at(metric, point_along(s, 0.5));
    vf_vec2 span = {(s.b.x - s.a.x) * scale.x, (s.b.y - s.a.y) * scale.y};
    double length = vf_length(span);
    vf_vec2 unit = length > 0 ? vf_scale(span, 1 / length) : (vf_vec2){1, 0};
    return (piece){
        s, {unit.x / scale.x, unit.y / scale.y}, {-unit.y / scale.x, unit.x / scale.y}, length};
}

static vf_vec2 beside(const piece *p, vf_vec2 from, double along, double left) {
    return vf_add(from, vf_add(vf_scale(p->along, along), vf_scale(p->left, left)));
}

static double unit_length(const vf_judge *j) {
    return j->deviations.metric == VF_METRIC_SPHERE ? VF_EARTH_RADIUS : 1;
}

/* A segment to walk from its middle to both ends. */
typedef struct probe {
    vf_vec3 start, end[2];
    int32_t cell;
    double half_length;
} probe;

static probe probe_of(vf_judge *j, vf_vec2 a, vf_vec2 b) {
    vf_metric metric = j->deviations.metric;
    vf_vec2 middle = vf_scale(vf_add(a, b), 0.5);
    probe p = {.start = vf_to_space(metric, middle),
               .end = {vf_to_space(metric, a), vf_to_space(metric, b)}};
    p.half_length = vf_length3(vf_sub3(p.end[1], p.start)) * unit_length(j);
    int32_t near = j->last_cell >= 0 ? j->last_cell : vf_cell_near(j->diagram, middle);
    p.cell = j->last_cell = vf_cell_at(j->diagram, p.start, near);
    return p;
}

/* The probe at `offset` to the left, drawn back from the corners, where other edges begin. */
static probe probe_beside(vf_judge *j, const piece *p, double offset, const bool corner[2]) {
    double trim = vf_min(4 * fabs(offset), p->length / 4);
    return probe_of(j, beside(p, p->s.a, corner[0] ? trim : 0, offset),
                    beside(p, p->s.b, corner[1] ? -trim : 0, offset));
}

static bool in_fan(const vf_judge *j, const probe *p, const vf_walk *walk, int *streak) {
    bool brief = (walk->to - walk->from) * p->half_length < FAN_STRETCH * j->tolerance;
    *streak = brief ? *streak + 1 : 0;
    return *streak > FAN_CELLS;
}

/* Measures the stretches, no shorter than `least`, whose label is not the expected one. Returns
 * whether one had the label `intruder`. */
static bool judge_probe(vf_judge *j, probe p, int32_t expected, int32_t intruder, double least) {
    bool intruded = false;
    for (int half = 0; half < 2; half++) {
        vf_walk walk = vf_walk_begin(j->diagram, p.start, p.end[half], p.cell);
        int streak = 0;
        do {
            int32_t label = j->label[walk.cell];
            if (label == expected) {
                streak = 0;
                continue;
            }
            intruded |= label == intruder;
            if ((walk.to - walk.from) * p.half_length >= least)
                vf_judge_stretch(j, label, label, vf_walk_point(&walk, walk.from),
                                 vf_walk_point(&walk, walk.to));
            if (in_fan(j, &p, &walk, &streak))
                break;
        } while (vf_walk_on(j->diagram, &walk));
    }
    return intruded;
}

/* The other side's label has come across the edge, so a hole or an island may have been
 * swallowed whole. Any part of it that is deeper than T is bounded by lines at T from its edges
 * and by arcs about its corners, so those are probed. */
static void judge_rim(vf_judge *j, const piece *p, double side, int32_t expected) {
    /* Quarter circles as three chords, which keep between T and the probes' offset. */
    static const vf_vec2 arc[] = {{0, 1}, {0.5, 0.866025404}, {0.866025404, 0.5}, {1, 0}};
    double radius = VF_PROBE_OFFSET * j->tolerance, offset = side * j->deviations.limit * 1.001;
    probe line = probe_of(j, beside(p, p->s.a, 0, offset), beside(p, p->s.b, 0, offset));
    (void)judge_probe(j, line, expected, expected, vf_min(j->tolerance, line.half_length) / 2);
    for (int end = 0; end < 2; end++) {
        vf_vec2 corner = end ? p->s.b : p->s.a;
        double out = end ? radius : -radius;
        for (int i = 0; i < 3; i++) {
            probe chord =
                probe_of(j, beside(p, corner, out * arc[i].x, side * radius * arc[i].y),
                         beside(p, corner, out * arc[i + 1].x, side * radius * arc[i + 1].y));
            (void)judge_probe(j, chord, expected, expected, chord.half_length * 0.99);
        }
    }
}

/* With drop_outside, what counts ends at the outer edges, so a region that strays may do so with no
 * border near. This is the part of such an edge that is walked: all of it, just inside. */
static piece just_inside(const vf_judge *j, piece p) {
    double offset = 2 * j->deviations.least_depth;
    p.s = (segment){beside(&p, p.s.a, 0, offset), beside(&p, p.s.b, 0, offset)};
    return p;
}

/* ---- Buried edges ----
 * In a heap each edge crosses a great many cells. But one that lies deep in other polygons is no
 * part of the outer border, so all that can be wrong beside it is that its own polygon has
 * swallowed a hole or a bay. It is probed only outside, and only near that polygon's sites. */

static bool is_buried(const vf_judge *j, const piece *p) {
    vf_ray ray = {p->s.a, vf_scale_at(j->deviations.metric, point_along(p->s, 0.5)),
                  .length = p->length};
    ray.heading = (vf_vec2){p->along.x * ray.scale.x, p->along.y * ray.scale.y};
    return vf_outline_buries(j->deviations.outline, ray, BURIED_DEPTH * j->tolerance);
}

static vf_vec3 least_of(vf_vec3 a, vf_vec3 b) {
    return (vf_vec3){vf_min(a.x, b.x), vf_min(a.y, b.y), vf_min(a.z, b.z)};
}

static vf_vec3 most_of(vf_vec3 a, vf_vec3 b) {
    return (vf_vec3){vf_max(a.x, b.x), vf_max(a.y, b.y), vf_max(a.z, b.z)};
}

vf_site_bounds *vf_bound_sites(const vf_judge *judge) {
    const vf_outline *o = judge->deviations.outline;
    vf_site_bounds *bounds = VF_NEW(judge->run, vf_site_bounds, o->shapes->feature_count);
    for (size_t f = 0; bounds && f < o->shapes->feature_count; f++)
        if (o->root[f] >= 0) {
            vf_vec2 first = o->point[o->shapes->ring_offsets[vf_first_ring(o->shapes, f)]];
            piece vertex = piece_of(judge->deviations.metric, (segment){first, first});
            bounds[f].is_buried = is_buried(judge, &vertex);
        }
    for (int32_t cell = 0; bounds && cell < judge->diagram->count; cell++) {
        if (judge->label[cell] < 0 || !bounds[judge->label[cell]].is_buried)
            continue;
        vf_site_bounds *b = &bounds[judge->label[cell]];
        vf_vec3 site = judge->diagram->point[cell];
        b->low = b->has_sites ? least_of(b->low, site) : site;
        b->high = b->has_sites ? most_of(b->high, site) : site;
        b->has_sites = true;
    }
    return bounds;
}

/* Going t from the middle, the site there is at most t farther, and the polygon's at most t nearer.
 */
static void judge_buried_piece(vf_judge *j, int32_t polygon, const piece *p, const bool corner[2]) {
    const vf_site_bounds *b = &j->site_bounds[polygon];
    j->last_cell = -1;
    probe line = probe_beside(j, p, -VF_PROBE_OFFSET * j->tolerance, corner);
    vf_vec3 nearest = least_of(most_of(line.start, b->low), b->high);
    double to_own = vf_length3(vf_sub3(nearest, line.start)) * unit_length(j);
    double to_any = vf_length3(vf_sub3(j->diagram->point[line.cell], line.start)) * unit_length(j);
    double margin = 2 * BURIED_DEPTH * j->tolerance; /* for the arcs round its ends */
    if (to_own - to_any > p->length + margin)
        return;
    if (to_own > 2 * (to_any + margin)) {
        vf_vec2 middle = point_along(p->s, 0.5);
        piece half = {{p->s.a, middle}, p->along, p->left, p->length / 2};
        judge_buried_piece(j, polygon, &half, (bool[]){corner[0], false});
        half.s = (segment){middle, p->s.b};
        judge_buried_piece(j, polygon, &half, (bool[]){false, corner[1]});
    } else if (judge_probe(j, line, VF_NO_FEATURE, polygon, 0)) {
        judge_rim(j, p, -1, VF_NO_FEATURE);
    }
}

/* ---- The checks ---- */

static void judge_polygon_piece(vf_judge *j, int32_t edge, const piece *p, const bool corner[2]) {
    int32_t label[2] = {j->deviations.outline->left[edge], j->deviations.outline->right[edge]};
    if (j->site_bounds[label[0]].is_buried && label[1] < 0 && is_buried(j, p)) {
        if (j->site_bounds[label[0]].has_sites)
            judge_buried_piece(j, label[0], p, corner);
        j->last_cell = -1;
        return;
    }
    for (int i = 0; i < 2; i++) {
        double side = i ? -1 : 1;
        probe line = probe_beside(j, p, side * VF_PROBE_OFFSET * j->tolerance, corner);
        if (judge_probe(j, line, label[i], label[!i], 0))
            judge_rim(j, p, side, label[i]);
    }
    if (j->deviations.least_depth > 0 && label[1] < 0) {
        segment s = just_inside(j, *p).s;
        (void)judge_probe(j, probe_of(j, s.a, s.b), label[0], label[0], 0);
    }
}

static void note(vf_judge *j, int32_t edge, double deviation, vf_vec3 place) {
    if (deviation > vf_max(j->deviations.worst.deviation, j->deviations.noise))
        j->deviations.worst = (vf_finding){deviation, vf_from_space(j->deviations.metric, place),
                                           -1, j->deviations.outline->left[edge]};
}

/* The clearance to one bisector: linear along a walk, and never less than that of the cell. */
typedef struct ceiling {
    int32_t neighbour;
    double start, slope;
} ceiling;

/* A cell with many neighbours is searched by bearing, which deep inside it can miss the closest
 * border. So a depth that would be the worst fault so far is measured against them all. */
static int32_t closest_border(const vf_judge *j, int32_t cell, vf_vec3 place) {
    const vf_diagram *d = j->diagram;
    int32_t best = vf_closest_neighbour(d, cell, place);
    if (best == VF_OPEN || vf_clearance(d, cell, best, place) * unit_length(j) <=
                               vf_max(j->tolerance, j->deviations.worst.deviation))
        return best;
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++)
        if (d->ring[side] != VF_OPEN &&
            vf_clearance(d, cell, d->ring[side], place) < vf_clearance(d, cell, best, place))
            best = d->ring[side];
    return best;
}

static ceiling ceiling_at(const vf_judge *j, const vf_walk *walk, double t) {
    const vf_diagram *d = j->diagram;
    int32_t neighbour = closest_border(j, walk->cell, vf_walk_point(walk, t));
    if (neighbour == VF_OPEN)
        return (ceiling){neighbour, INFINITY, 0};
    vf_vec3 across = vf_unit3(vf_gap(d, walk->cell, neighbour));
    return (ceiling){neighbour,
                     vf_clearance(d, walk->cell, neighbour, walk->start) * unit_length(j),
                     -vf_dot3(across, walk->step) * unit_length(j)};
}

/* Finds where the stretch is deepest in its cell. The depth is concave, so its peak is under the
 * point where a rising and a falling ceiling meet. */
static void judge_depth(vf_judge *j, int32_t edge, const vf_walk *walk) {
    double t = (walk->from + walk->to) / 2;
    ceiling rising = {.neighbour = VF_OPEN}, falling = rising;
    for (int tries = 0; tries < 64; tries++) {
        ceiling c = ceiling_at(j, walk, t);
        note(j, edge, c.start + c.slope * t, vf_walk_point(walk, t));
        if (c.neighbour == rising.neighbour || c.neighbour == falling.neighbour)
            return;
        *(c.slope > 0 ? &rising : &falling) = c;
        t = falling.neighbour == VF_OPEN ? walk->to
            : rising.neighbour == VF_OPEN
                ? walk->from
                : vf_clamp((falling.start - rising.start) / (rising.slope - falling.slope),
                           walk->from, walk->to);
        if (c.start + c.slope * t <= j->deviations.worst.deviation)
            return;
    }
}

/* Whether the cell meets the segment from p->end[0] to p->end[1]. */
static bool cell_meets(const vf_diagram *d, int32_t cell, const probe *p) {
    vf_walk line = {.start = p->end[0], .step = vf_sub3(p->end[1], p->end[0]), .to = 1};
    for (int tries = 0; tries < 64 && line.from < line.to; tries++) {
        double t = (line.from + line.to) / 2;
        int32_t neighbour = vf_closest_neighbour(d, cell, vf_walk_point(&line, t));
        if (neighbour == VF_OPEN || vf_clearance(d, cell, neighbour, vf_walk_point(&line, t)) > 0)
            return true;
        double start = vf_clearance(d, cell, neighbour, p->end[0]);
        double end = vf_clearance(d, cell, neighbour, p->end[1]);
        vf_clip_range(start, end - start, 0, INFINITY, &line.from, &line.to);
    }
    return false;
}

static void judge_line_piece(vf_judge *j, int32_t edge, const piece *p, const bool corner[2]) {
    double offset = VF_PROBE_OFFSET * j->tolerance;
    probe left = probe_beside(j, p, offset, corner), right = probe_beside(j, p, -offset, corner);
    probe line = probe_of(j, p->s.a, p->s.b);
    for (int half = 0; half < 2; half++) {
        vf_walk walk = vf_walk_begin(j->diagram, line.start, line.end[half], line.cell);
        int streak = 0;
        do {
            judge_depth(j, edge, &walk);
            /* A thin cell may cross the edge and yet be nowhere deep. The direction of an edge
             * of a few T means nothing, though. */
            if (p->length > 10 * j->tolerance && j->deviations.worst.deviation < offset &&
                cell_meets(j->diagram, walk.cell, &left) &&
                cell_meets(j->diagram, walk.cell, &right))
                note(j, edge, offset, vf_walk_point(&walk, (walk.from + walk.to) / 2));
        } while (!(in_fan(j, &line, &walk, &streak) &&
                   (1 - walk.to) * line.half_length < j->tolerance) &&
                 vf_walk_on(j->diagram, &walk));
    }
}

/* How far the ray surely stays on one side of the line that runs `margin` inside the rims. */
static double stride_within(const vf_outline *o, double margin, vf_ray ray, bool *is_inside) {
    double stride = ray.length;
    vf_outline_cursor cursor = {0};
    for (int32_t polygon; vf_outline_next_polygon(o, &ray, &cursor, &polygon);) {
        vf_sighting near = vf_outline_nearest(o, polygon, &ray, 1.02 * margin);
        double clear = near.edge >= 0 ? vf_sighting_lasts(&near, &ray, 1.04 * margin)
                                      : vf_outline_approach(o, polygon, &ray, margin);
        *is_inside = near.edge < 0 && vf_outline_holds(o, polygon, ray.at);
        if (*is_inside)
            return clear;
        stride = vf_min(stride, clear);
    }
    return stride;
}

typedef void (*piece_fn)(vf_judge *j, int32_t edge, const piece *p, const bool corner[2]);

/* Judges the parts of a piece that lie `margin` deep in the judge's polygons. */
static void judge_parts_within(vf_judge *j, int32_t edge, const piece *p, const bool corner[2],
                               double margin, piece_fn judge) {
    vf_ray ray = {.scale = vf_scale_at(j->deviations.metric, point_along(p->s, 0.5))};
    ray.heading = (vf_vec2){p->along.x * ray.scale.x, p->along.y * ray.scale.y};
    double gone = 0;
    while (gone < p->length) {
        bool is_inside = false;
        ray.at = point_along(p->s, gone / p->length);
        ray.length = p->length - gone;
        double stride = stride_within(j->within, margin, ray, &is_inside);
        double next = vf_min(gone + vf_max(stride, j->deviations.noise), p->length);
        piece part = {
            {ray.at, point_along(p->s, next / p->length)}, p->along, p->left, next - gone};
        if (is_inside)
            judge(j, edge, &part, (bool[]){corner[0] || gone > 0, corner[1] || next < p->length});
        gone = next;
    }
}

/* With drop_outside, no site guards a line outside the polygons or along their outer border. */
static void judge_line_piece_within(vf_judge *j, int32_t edge, const piece *p,
                                    const bool corner[2]) {
    judge_parts_within(j, edge, p, corner, j->deviations.limit, judge_line_piece);
}

static void judge_area_part(vf_judge *j, int32_t edge, const piece *p, const bool corner[2]) {
    (void)edge, (void)corner;
    probe line = probe_of(j, p->s.a, p->s.b);
    for (int half = 0; half < 2; half++) {
        vf_walk walk = vf_walk_begin(j->diagram, line.start, line.end[half], line.cell);
        do {
            for (int end = 0; end < 2; end++) {
                vf_vec3 place = vf_walk_point(&walk, end ? walk.to : walk.from);
                vf_measure_area(j, walk.cell,
                                j->diagram->metric == VF_METRIC_SPHERE ? vf_unit3(place) : place);
            }
        } while (vf_walk_on(j->diagram, &walk));
    }
}

/* The parts end a little deeper than a location must lie to count, so that their ends do. */
static void judge_area_piece(vf_judge *j, int32_t edge, const piece *p, const bool corner[2]) {
    if (j->site_bounds[j->within->left[edge]].is_buried && is_buried(j, p))
        return;
    piece inside = just_inside(j, *p);
    judge_parts_within(j, edge, &inside, corner, 1.5 * j->deviations.least_depth, judge_area_part);
}

static void judge_pieces(vf_judge *j, int32_t edge, piece_fn judge) {
    const vf_vec2 *point = j->deviations.outline->point;
    segment whole = {point[edge], point[edge + 1]};
    if (j->deviations.metric == VF_METRIC_SPHERE && whole.a.y == whole.b.y &&
        (90 - fabs(whole.a.y)) * VF_METRES_PER_DEGREE < j->tolerance)
        return; /* it runs along a pole */
    if (edge != j->last_edge + 1)
        j->last_cell = -1;
    j->last_edge = edge;
    int32_t count = vf_judge_pieces(j, whole.a, whole.b);
    for (int32_t i = 0; i < count && (i % 256 < 255 || vf_poll(j->run)); i++) {
        piece p = piece_of(j->deviations.metric, (segment){point_along(whole, (double)i / count),
                                                           point_along(whole, (i + 1.0) / count)});
        judge(j, edge, &p, (bool[]){i == 0, i == count - 1});
    }
}

void vf_judge_polygon_edge(vf_judge *judge, int32_t edge) {
    const vf_outline *o = judge->deviations.outline;
    bool shared_with_earlier = o->right[edge] >= 0 && o->right[edge] < o->left[edge];
    if (o->left[edge] != VF_NO_EDGE && !shared_with_earlier)
        judge_pieces(judge, edge, judge_polygon_piece);
}

void vf_judge_line_edge(vf_judge *judge, int32_t edge) {
    if (judge->deviations.outline->left[edge] != VF_NO_EDGE)
        judge_pieces(judge, edge, judge->within ? judge_line_piece_within : judge_line_piece);
}

void vf_judge_area_edge(vf_judge *judge, int32_t edge) {
    if (judge->within->left[edge] != VF_NO_EDGE && judge->within->right[edge] < 0)
        judge_pieces(judge, edge, judge_area_piece);
}

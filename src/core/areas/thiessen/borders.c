/* The pen's paths become linework. Their ends are snapped into joints. At a joint, as many paths
 * with a label on their left should arrive as leave; where rounding has made two shores disagree,
 * the loose ends of each label are tied together, the nearest first. */
#include "core/areas/thiessen/pen.h"
#include "core/areas/thiessen/steps.h"
#include "core/base/parallel.h"
#include "core/base/select.h"
#include "core/diagram/cells/cell_complex.h"
#include "core/graph/node/snap.h"

/* Shares of T: how far a path strays, which leaves the verifier room to prove it; ... */
#define STRAY 0.65
/* ... the least that it is held to on the sphere, where the features' own edges stray half that; */
#define LEAST_SPHERE_STRAY (1.0 / 32)
/* ... and how far apart the ends of one joint may be. */
#define JOINT_REACH (1.0 / 256)

#define LINKS_PER_TASK 256 /* a few milliseconds of work */
#define TASKS_PER_BATCH 64 /* whose paths are held at once */
#define REACH_GROWTH 16 /* from one round of tying to the next: few rounds, yet near ends first */

/* How many more paths of a label leave a joint than arrive. */
typedef struct loose_end {
    int32_t joint, label, surplus;
    int32_t next; /* at the same joint, or of the unused ones; 0 at the end */
} loose_end;

typedef struct joint {
    int32_t point; /* of the linework */
    int32_t loose; /* its first loose end, or 0 */
} joint;

typedef struct joiner {
    vf_run *run;
    const vf_thiessen_task *task;
    vf_linework *linework;
    vf_shores shores;
    vf_pen pen; /* the settings of all */
    vf_stop limit;
    double reach;
    vf_vec3_list places; /* per joint */
    vf_snapper snapper;
    VF_LIST(joint) joints;
    VF_LIST(loose_end) loose; /* the first is not used */
    int32_t unused;
    vf_pen *pens; /* per task of a batch */
    int32_t batch_start;
} joiner;

static bool on_sphere(const joiner *j) {
    return j->shores.linework.surface.sphere;
}

/* ---- Links, on the plane or the map ---- */

static int32_t add_point(joiner *j, vf_vec2 xy) {
    vf_vec3_list *points = &j->linework->points;
    return VF_PUSH(j->run, *points, (vf_vec3){xy.x, xy.y, 0}) ? (int32_t)points->count - 1 : -1;
}

static vf_vec2 xy_of(const joiner *j, int32_t point) {
    return (vf_vec2){j->linework->points.at[point].x, j->linework->points.at[point].y};
}

static bool add_link(joiner *j, int32_t from, int32_t to, const vf_stroke *path) {
    int64_t most = j->task->settings->max_edges;
    if ((int64_t)j->linework->links.count >= (most < VF_MAX_LINKS ? most : VF_MAX_LINKS))
        return vf_fail(j->run, VOROFIT_ERROR_LIMIT,
                       "the areas need more edges than --max-edges %lld; raise that, or give a "
                       "larger --tolerance",
                       (long long)most);
    return from >= 0 && to >= 0 &&
           VF_PUSH(j->run, j->linework->links,
                   (vf_link){from, to, path->left, path->right, .dirty = !path->is_clear});
}

static bool is_on_rim(vf_vec2 xy) {
    return fabs(xy.x) == 180 || fabs(xy.y) == 90;
}

/* Leads a path that ends on the map's rim along it, to or from the south-west corner. All loops
 * then close. The label at the north pole lacks a loop round the whole map, and is the landmark's.
 */
static bool lead_along_rim(joiner *j, vf_vec2 end, bool leaves, const vf_stroke *path) {
    if (!is_on_rim(end))
        return true;
    vf_stroke way = leaves ? *path : (vf_stroke){.left = path->right, .right = path->left};
    vf_vec2 corner = end.y == 90 ? (vf_vec2){-180, 90} : (vf_vec2){end.x, -90};
    int32_t start = add_point(j, (vf_vec2){-180, -90}), turn = add_point(j, corner);
    return add_link(j, start, turn, &way) && add_link(j, turn, add_point(j, end), &way);
}

static bool add_rim_link(joiner *j, vf_vec2 a, vf_vec2 b, const vf_stroke *of) {
    const vf_stroke *path = &(vf_stroke){.left = of->left, .right = of->right};
    int32_t from = add_point(j, a);
    return add_link(j, from, add_point(j, b), path) && lead_along_rim(j, a, true, path) &&
           lead_along_rim(j, b, false, path);
}

static bool add_step(joiner *j, int32_t from, int32_t to, const vf_stroke *path) {
    if (from < 0 || to < 0 || from == to)
        return from >= 0 && to >= 0;
    vf_vec2 a = xy_of(j, from), b = xy_of(j, to);
    if (!on_sphere(j) || !(is_on_rim(a) || is_on_rim(b) || vf_wraps_around(a, b)))
        return add_link(j, from, to, path);
    a.x = fabs(a.y) == 90 ? b.x : a.x;
    b.x = fabs(b.y) == 90 ? a.x : b.x;
    a.x = fabs(a.x) == 180 ? copysign(180, b.x) : a.x;
    b.x = fabs(b.x) == 180 ? copysign(180, a.x) : b.x;
    if (!vf_wraps_around(a, b))
        return add_rim_link(j, a, b, path);
    double y = a.y + (b.y - a.y) * (180 - fabs(a.x)) / (360 - fabs(a.x) - fabs(b.x));
    return add_rim_link(j, a, (vf_vec2){copysign(180, a.x), y}, path) &&
           add_rim_link(j, (vf_vec2){copysign(180, b.x), y}, b, path);
}

/* The only label whose loops run clockwise, or `otherwise` if there are none. */
static bool find_polar_label(joiner *j, int32_t otherwise) {
    int32_t count = j->limit.feature + 1, least = otherwise < 0 ? j->limit.feature : otherwise;
    double *area = VF_NEW(j->run, double, count);
    for (size_t i = 0; area && i < j->linework->links.count; i++) {
        const vf_link *link = &j->linework->links.at[i];
        vf_vec2 a = xy_of(j, link->from), b = xy_of(j, link->to);
        if (link->left >= 0 && link->left < count)
            area[link->left] += (a.x - b.x) * (a.y + b.y);
        if (link->right >= 0 && link->right < count)
            area[link->right] -= (a.x - b.x) * (a.y + b.y);
    }
    for (int32_t label = 0; area && label < count; label++)
        least = area[label] < vf_min(area[least], 0) ? label : least;
    j->linework->landmark_label = least;
    free(area);
    return area != NULL;
}

/* ---- Joints ---- */

/* -1 on failure. One that is nearly on the map's rim is put on it. */
static int32_t joint_at(joiner *j, vf_vec2 xy) {
    vf_vec3 place = vf_surface_point(&j->shores.linework.surface, xy);
    int32_t index = vf_snap(j->run, &j->snapper, place, j->reach);
    if (index < 0 || (size_t)index < j->joints.count)
        return index;
    if (on_sphere(j) && hypot(place.x, place.y) < j->reach)
        xy.y = copysign(90, xy.y);
    else if (on_sphere(j) && place.x < 0 && fabs(place.y) < j->reach)
        xy.x = copysign(180, xy.x);
    int32_t point = add_point(j, xy);
    return point >= 0 && VF_PUSH(j->run, j->joints, (joint){point, 0}) ? index : -1;
}

static bool count_end(joiner *j, int32_t at, int32_t label, int32_t surplus) {
    if (!VF_RESERVE(j->run, j->loose, j->loose.count + 1))
        return false;
    int32_t *slot = &j->joints.at[at].loose;
    while (*slot && j->loose.at[*slot].label != label)
        slot = &j->loose.at[*slot].next;
    if (!*slot) {
        *slot = j->unused ? j->unused : (int32_t)j->loose.count++;
        j->unused = j->unused ? j->loose.at[j->unused].next : 0;
        j->loose.at[*slot] = (loose_end){at, label, 0, 0};
    }
    int32_t index = *slot;
    loose_end *end = &j->loose.at[index];
    if ((end->surplus += surplus) == 0) {
        *slot = end->next;
        end->next = j->unused;
        j->unused = index;
    }
    return true;
}

/* Near a pole, a joint may have quite another longitude than the end that it stands for. */
static bool keeps_end(const joiner *j, int32_t at, vf_vec2 end, vf_vec2 inner) {
    return on_sphere(j) && vf_bow_between(xy_of(j, j->joints.at[at].point), inner) >
                               vf_bow_between(end, inner) + j->pen.least_stray / VF_DEGREE;
}

static bool add_between(joiner *j, int32_t from, int32_t to, const vf_vec2 *xy, size_t count,
                        const vf_stroke *path) {
    int32_t last = j->joints.at[from].point;
    size_t end = count - !keeps_end(j, to, xy[count - 1], xy[count - 2]);
    for (size_t i = !keeps_end(j, from, xy[0], xy[1]); i < end; i++) {
        int32_t next = add_point(j, xy[i]);
        if (!add_step(j, last, next, path))
            return false;
        last = next;
    }
    return add_step(j, last, j->joints.at[to].point, path);
}

static bool add_path(joiner *j, const vf_vec2 *xy, size_t count, const vf_stroke *path) {
    if (count < 2)
        return true;
    int32_t from = joint_at(j, xy[0]), to = from < 0 ? -1 : joint_at(j, xy[count - 1]);
    return to >= 0 && add_between(j, from, to, xy, count, path) &&
           count_end(j, from, path->left, 1) && count_end(j, to, path->left, -1) &&
           count_end(j, from, path->right, -1) && count_end(j, to, path->right, 1);
}

static bool add_shared_borders(joiner *j) {
    const vf_linework *shores = &j->shores.linework;
    for (size_t i = 0; i < j->shores.shared_vertices.count; i++)
        if (joint_at(j, j->shores.shared_vertices.at[i]) < 0)
            return false;
    for (size_t i = 0; i < j->shores.shared.count; i++) {
        const vf_link *link = &j->shores.shared.at[i];
        vf_vec2 xy[2] = {vf_surface_xy(&shores->surface, shores->points.at[link->from]),
                         vf_surface_xy(&shores->surface, shores->points.at[link->to])};
        if (!vf_poll_at(j->run, i) ||
            !add_path(j, xy, 2, &(vf_stroke){.left = link->left, .right = link->right}))
            return false;
    }
    return true;
}

/* ---- Loose ends ---- */

static int compare_loose(const void *first, const void *second) {
    const loose_end *a = first, *b = second;
    return a->label != b->label ? VF_COMPARE(a->label, b->label) : VF_COMPARE(a->joint, b->joint);
}

static bool tie(joiner *j, loose_end *arriving, loose_end *leaving) {
    vf_pen *pen = &j->pens[0];
    pen->xy.count = pen->paths.count = 0;
    arriving->surplus++;
    leaving->surplus--;
    return vf_draw_line(pen, j->places.at[arriving->joint], j->places.at[leaving->joint],
                        arriving->label, VF_NO_FEATURE) &&
           add_between(j, arriving->joint, leaving->joint, pen->xy.at, pen->xy.count,
                       pen->paths.at);
}

static loose_end *nearest_leaving(const joiner *j, const loose_end *from, loose_end *ends,
                                  size_t count, double reach) {
    loose_end *nearest = NULL;
    double least = reach * reach;
    for (size_t i = 0; i < count; i++) {
        double square = vf_squared_gap(j->places.at[from->joint], j->places.at[ends[i].joint]);
        if (ends[i].surplus > 0 && square < least) {
            least = square;
            nearest = &ends[i];
        }
    }
    return nearest;
}

static size_t keep_loose(loose_end *ends, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (ends[i].surplus)
            ends[kept++] = ends[i];
    return kept;
}

static bool tie_label(joiner *j, loose_end *ends, size_t count) {
    for (double reach = j->reach; count > 0 && isfinite(reach); count = keep_loose(ends, count)) {
        reach *= REACH_GROWTH;
        for (size_t i = 0; i < count; i++)
            for (loose_end *other;
                 ends[i].surplus < 0 && (other = nearest_leaving(j, &ends[i], ends, count, reach));)
                if (!tie(j, &ends[i], other) || !vf_poll_at(j->run, i + 1))
                    return false;
    }
    return true;
}

static bool tie_loose_ends(joiner *j) {
    loose_end *ends = j->loose.at;
    size_t count = keep_loose(ends, j->loose.count);
    qsort(ends, count, sizeof *ends, compare_loose);
    for (size_t first = 0, end = 0; first < count; first = end) {
        while (end < count && ends[end].label == ends[first].label)
            end++;
        if (!tie_label(j, ends + first, end - first))
            return false;
    }
    return true;
}

/* ---- Drawing ---- */

/* The links, or the cells of points. Both stand with their neighbours. */
static int32_t item_count(const joiner *j) {
    return j->task->are_points ? j->shores.diagram.count : j->shores.tree.count;
}

static void draw_task(void *context, size_t task, int worker) {
    (void)worker;
    joiner *j = context;
    vf_sweeper sweeper = {.run = j->run, .shores = &j->shores, .limit = j->limit, .hint = -1};
    vf_pen pen = j->pens[task];
    pen.xy.count = pen.paths.count = 0;
    int32_t first = j->batch_start + (int32_t)task * LINKS_PER_TASK;
    for (int32_t i = first; i < first + LINKS_PER_TASK && i < item_count(j); i++)
        if (j->task->are_points ? !vf_draw_cell(&pen, &j->limit, i)
                                : !vf_draw_borders(&pen, &sweeper, j->shores.tree.item[i]))
            break;
    j->pens[task] = pen;
    free(sweeper.ahead.at);
    free(sweeper.stretches.at);
}

static bool add_drawn(joiner *j, const vf_pen *pen) {
    for (size_t i = 0, start = 0; i < pen->paths.count; start = pen->paths.at[i++].end)
        if (!add_path(j, pen->xy.at + start, pen->paths.at[i].end - start, &pen->paths.at[i]))
            return false;
    return true;
}

static bool draw_all(joiner *j, bool in_parallel) {
    int32_t count = item_count(j);
    for (; j->batch_start < count; j->batch_start += LINKS_PER_TASK * TASKS_PER_BATCH) {
        size_t tasks = (size_t)(count - j->batch_start - 1) / LINKS_PER_TASK + 1;
        tasks = tasks < TASKS_PER_BATCH ? tasks : TASKS_PER_BATCH;
        if (in_parallel && !(vf_progress(j->run, 0.2 + 0.6 * j->batch_start / count) &&
                             vf_parallel(j->run, tasks, draw_task, j)))
            return false;
        for (size_t task = 0; task < tasks; task++) {
            if (!in_parallel)
                draw_task(j, task, 0);
            if (vf_failed(j->run) || !add_drawn(j, &j->pens[task]))
                return false;
        }
    }
    return true;
}

/* A ball round the zones. On the sphere, a box of degrees is farthest from its middle at a corner,
 * as long as it is under half a turn wide. */
static void enclose_zones(joiner *j) {
    const vf_surface *surface = &j->shores.linework.surface;
    const vorofit_shapes *zones = j->task->zones;
    vf_box box = vf_shapes_box(zones);
    if (on_sphere(j) && box.high.x - box.low.x > 180) { /* perhaps it lies across 180 degrees */
        box = vf_box_empty();
        for (size_t ring = 0; ring < vf_first_ring(zones, zones->feature_count); ring++) {
            const size_t *first = &zones->ring_offsets[ring];
            vf_box own = vf_box_of((const vf_vec2 *)zones->xy + first[0], first[1] - first[0]);
            vf_vec2 turn = {own.low.x < 0 ? 360 : 0, 0};
            box = vf_box_union(box, (vf_box){vf_add(own.low, turn), vf_add(own.high, turn)});
        }
    }
    vf_pen *pen = &j->pen;
    pen->centre = vf_surface_point(surface, vf_box_centre(box));
    pen->radius =
        on_sphere(j) && box.high.x - box.low.x > 180
            ? 2
            : sqrt(vf_max(vf_squared_gap(pen->centre, vf_surface_point(surface, box.low)),
                          vf_squared_gap(pen->centre, vf_surface_point(surface, box.high))));
}

/* Discs end at the distance that was asked for, or else well past the zones. */
static double limit_curvature(const joiner *j) {
    const vf_linework *shores = &j->shores.linework;
    double nearest = INFINITY, asked = vf_on_surface(j->task, j->task->settings->max_distance);
    for (size_t i = 0; i < shores->links.count; i++)
        nearest = vf_min(
            nearest, vf_squared_gap(j->pen.centre, shores->points.at[shores->links.at[i].from]));
    /* An arc is at most 1.6 times its chord, and a margin is left beyond that. */
    double radius = 2 * (sqrt(nearest) + j->pen.radius + j->pen.stray);
    radius = asked > 0 ? vf_min(asked, radius) : radius;
    return !on_sphere(j) ? 1 / radius : radius < VF_PI ? 1 / tan(radius) : VF_NO_LIMIT;
}

static bool begin(joiner *j) {
    double tolerance = vf_on_surface(j->task, j->task->settings->tolerance);
    j->reach = vf_max(JOINT_REACH * tolerance, j->shores.rounding / 8);
    j->pen = (vf_pen){.run = j->run,
                      .shores = &j->shores,
                      .stray = STRAY * tolerance,
                      .least_stray = on_sphere(j) ? LEAST_SPHERE_STRAY * tolerance : j->reach};
    enclose_zones(j);
    j->limit =
        (vf_stop){-1, -1, (int32_t)j->task->features->feature_count, false, limit_curvature(j)};
    j->linework->landmark_label = j->limit.feature;
    j->pens = VF_NEW(j->run, vf_pen, TASKS_PER_BATCH);
    for (int i = 0; j->pens && i < TASKS_PER_BATCH; i++)
        j->pens[i] = j->pen;
    return j->pens && VF_PUSH(j->run, j->loose, (loose_end){0}) &&
           vf_snapper_init(j->run, &j->snapper, &j->places, j->shores.linework.points.count,
                           j->reach);
}

bool vf_add_borders(vf_run *run, const vf_thiessen_task *task, bool in_parallel, int32_t *hidden_by,
                    vf_linework *linework) {
    joiner j = {.run = run, .task = task, .linework = linework};
    bool ok = vf_shores_build(run, task, hidden_by, &j.shores) && begin(&j) &&
              add_shared_borders(&j) && draw_all(&j, in_parallel) && tie_loose_ends(&j) &&
              (!on_sphere(&j) || find_polar_label(&j, j.shores.any_feature));
    for (int i = 0; j.pens && i < TASKS_PER_BATCH; i++) {
        free(j.pens[i].xy.at);
        free(j.pens[i].paths.at);
    }
    free(j.pens);
    vf_shores_free(&j.shores);
    vf_snapper_free(&j.snapper);
    free(j.places.at);
    free(j.joints.at);
    free(j.loose.at);
    return ok;
}

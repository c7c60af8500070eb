/* If an area's whole border is within T of its feature's true ground, all that can still be wrong
 * is a hole in that ground. A hole is a rival's, and then has a part of that rival in it, or lies
 * beyond the largest distance. */
#include "core/verify/thiessen/checks.h"

#include "core/base/parallel.h"

/* Shares of T, on the sphere: how far sticks lie from the features' edges, and the difference of
 * distance within which lines or polygons are equally near, since their edges are only followed. */
#define STICK_STRAY (1.0 / 64)
#define SPHERE_SLACK (1.0 / 8) /* several strays, and still a small part of T */

#define EDGES_PER_RUN 16  /* most buildings are then one item of the tree */
#define AREAS_PER_TASK 32 /* a few milliseconds of work */
/* The search for ground beyond the largest distance halves an area's box so often, and more often
 * where no border passes. */
#define HALVINGS_AT_BORDERS 5
#define MOST_HALVINGS 11 /* a millionth of the box, which bounds the work along a ridge */

bool vf_counts_in(const vf_evidence *evidence, vf_pair pair) {
    if (!evidence->task->is_inside)
        return true;
    const vf_pair *members = evidence->areas->members.at;
    size_t low = evidence->first_member[pair.zone], end = evidence->first_member[pair.zone + 1];
    for (size_t high = end; low < high;) {
        size_t middle = low + (high - low) / 2;
        *(members[middle].feature < pair.feature ? &low : &high) =
            middle + (members[middle].feature < pair.feature);
    }
    return low < end && members[low].feature == pair.feature;
}

/* ---- Holes ---- */

static bool judge_rival(vf_area_judge *j, vf_run_of_edges edges) {
    const vf_vec2 *xy = (const vf_vec2 *)j->evidence->task->features->xy;
    double within = j->evidence->task->settings->tolerance / j->evidence->per_unit;
    for (int32_t i = edges.first; i < edges.last || i == edges.first; i++) {
        vf_vec2 a = xy[i], b = xy[i + (i < edges.last)];
        if (!vf_boxes_meet(vf_box_around(a, b, 0), j->region.box))
            continue;
        if (!vf_region_cut(j->evidence->run, &j->region, a, b, within))
            return false;
        for (size_t k = 0; k < j->region.cuts.count; k++) {
            double from = k ? j->region.cuts.at[k - 1] : 0;
            vf_vec2 piece[2] = {vf_partway(a, b, from), vf_partway(a, b, j->region.cuts.at[k])};
            if (vf_region_holds(&j->region, vf_partway(piece[0], piece[1], 0.5)) &&
                !vf_judge_path(j, piece, 2))
                return false;
        }
    }
    return true;
}

static bool judge_far_ground(vf_area_judge *j, vf_box box, int halvings) {
    const vf_evidence *e = j->evidence;
    vf_vec2 centre = vf_box_centre(box), twice[2] = {centre, centre};
    double radius = vf_length(vf_sub(box.high, centre));
    bool has_border = vf_region_is_near(&j->region, centre, centre, radius);
    bool is_in = vf_region_holds(&j->region, centre);
    if (!has_border && !is_in)
        return true;
    double beyond = vf_distance_to_owner(j, centre) - e->limit;
    if (is_in && beyond > 0 && !vf_judge_path(j, twice, 2))
        return false;
    if (beyond + radius * (e->on_sphere ? VF_DEGREE : 1) <= e->tolerance ||
        halvings >= (has_border ? HALVINGS_AT_BORDERS : MOST_HALVINGS))
        return true;
    for (int corner = 0; corner < 4; corner++) {
        vf_vec2 far = {corner & 1 ? box.high.x : box.low.x, corner & 2 ? box.high.y : box.low.y};
        if (!judge_far_ground(j, vf_box_around(centre, far, 0), halvings + 1))
            return false;
    }
    return true;
}

static bool has_one_stick(const vf_area_judge *j) {
    const int32_t *first = j->evidence->sticks.first;
    return j->owner.feature >= 0 && first[j->owner.feature + 1] - first[j->owner.feature] == 2;
}

static bool judge_holes(vf_area_judge *j, size_t area) {
    const vf_evidence *e = j->evidence;
    int32_t own = j->owner.feature;
    bool is_one_stick = has_one_stick(j);
    if (is_one_stick && e->task->are_points && !e->on_sphere) /* its ground is convex */
        return true;
    if (!vf_region_index_load(e->run, &e->shapes, area, &j->region))
        return false;
    vf_box_search search;
    vf_box_search_begin(&search, &e->run_tree, j->region.box);
    for (int32_t item; (item = vf_box_search_next(&search)) >= 0;) {
        vf_run_of_edges edges = e->runs.at[item];
        if (edges.feature != own && vf_counts_in(e, (vf_pair){j->owner.zone, edges.feature}) &&
            !judge_rival(j, edges))
            return false;
    }
    /* One stick encloses nothing, unless its reach closes on the far side of the globe. */
    return own < 0 || isinf(e->limit) || (is_one_stick && (!e->on_sphere || e->limit < 1)) ||
           judge_far_ground(j, j->region.box, 0);
}

/* ---- Areas and zones ---- */

static bool choose_rivals(vf_area_judge *j) {
    const vf_evidence *e = j->evidence;
    int32_t zone = j->owner.zone;
    j->rivals = e->task->is_inside ? &j->members : &e->all;
    if (!e->task->is_inside || j->members_of == zone + 1)
        return true;
    vf_stick_tree_free(&j->members);
    j->members_of = zone + 1;
    for (size_t i = e->first_member[zone]; i < e->first_member[zone + 1]; i++)
        if (!vf_stick_tree_add(e->run, &e->sticks, e->areas->members.at[i].feature, &j->members))
            return false;
    return vf_stick_tree_build(e->run, &e->sticks, &j->members);
}

static bool judge_area(vf_area_judge *j, size_t area) {
    const vorofit_shapes *shapes = &j->evidence->shapes;
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    j->owner = j->evidence->areas->owners.at[area];
    if (!vf_judge_validity(j, area) || !choose_rivals(j))
        return false;
    const size_t *ring = &shapes->ring_offsets[vf_first_ring(shapes, area)];
    if (j->owner.feature >= 0 && !vf_counts_in(j->evidence, j->owner))
        return vf_find_flaw(j, VF_FLAW_MEMBER, xy[ring[0]]);
    if (j->evidence->task->are_points && has_one_stick(j) && vf_is_surely_nearest(j, area))
        return true;
    for (; ring < &shapes->ring_offsets[vf_first_ring(shapes, area + 1)]; ring++)
        if (!vf_judge_path(j, xy + ring[0], ring[1] - ring[0]))
            return false;
    return judge_holes(j, area);
}

typedef struct court {
    vf_evidence evidence;
    vf_area_judge *judges;
    size_t zone_tasks, tasks; /* the zones come first, since one may take long */
} court;

static void judge_task(void *context, size_t task, int worker) {
    court *c = context;
    const vf_evidence *e = &c->evidence;
    vf_area_judge *j = &c->judges[worker];
    if (j->verdict.flaw != VF_FLAW_NONE)
        return;
    j->flawed_task = task;
    if (task < c->zone_tasks) {
        j->owner = (vf_pair){(int32_t)task, VF_NO_FEATURE};
        (void)(vf_judge_tiling(j, (int32_t)task) &&
               (!e->task->is_inside || vf_judge_members(j, (int32_t)task)));
        return;
    }
    size_t first = (task - c->zone_tasks) * AREAS_PER_TASK;
    for (size_t area = first; area < first + AREAS_PER_TASK && area < e->shapes.feature_count;
         area++)
        if (!judge_area(j, area))
            return;
    (void)vf_progress(e->run, (double)task / (double)c->tasks);
}

/* ---- The evidence ---- */

static bool index_runs(vf_evidence *e) {
    const vorofit_shapes *shapes = e->task->features;
    for (size_t f = 0; f < shapes->feature_count; f++)
        for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++) {
            int32_t first = (int32_t)shapes->ring_offsets[r];
            int32_t last = (int32_t)shapes->ring_offsets[r + 1] - 1;
            do {
                int32_t end = last - first > EDGES_PER_RUN ? first + EDGES_PER_RUN : last;
                if (!VF_PUSH(e->run, e->runs, (vf_run_of_edges){(int32_t)f, first, end}))
                    return false;
                first = end;
            } while (first < last);
        }
    vf_box *boxes = VF_NEW(e->run, vf_box, e->runs.count);
    for (size_t i = 0; boxes && i < e->runs.count; i++)
        boxes[i] = vf_box_of((const vf_vec2 *)shapes->xy + e->runs.at[i].first,
                             (size_t)(e->runs.at[i].last - e->runs.at[i].first) + 1);
    return vf_box_tree_take(e->run, boxes, e->runs.count, &e->run_tree);
}

/* Per zone and one more, where its pairs start. */
static size_t *starts_of(const vf_evidence *e, const vf_pairs *pairs) {
    size_t zones = e->task->zones->feature_count, *start = VF_NEW(e->run, size_t, zones + 1), i = 0;
    for (size_t zone = 0; start && zone < zones; zone++) {
        while (i < pairs->count && (size_t)pairs->at[i].zone == zone)
            i++;
        start[zone + 1] = i;
    }
    if (start && i < pairs->count)
        vf_record_failure(e->run, VOROFIT_ERROR_INTERNAL,
                          "the areas are not in their zones' order");
    return start;
}

static bool gather(vf_evidence *e) {
    const vf_thiessen_task *task = e->task;
    const vf_settings *settings = task->settings;
    double radius = e->on_sphere ? VF_EARTH_RADIUS : 1, limit = settings->max_distance / radius;
    e->per_unit = e->on_sphere ? VF_EARTH_RADIUS * VF_DEGREE : 1;
    e->tolerance = settings->tolerance / radius;
    e->slack = vf_max(task->rounding / radius,
                      e->on_sphere && !task->are_points ? SPHERE_SLACK * e->tolerance : 0);
    e->limit = limit == 0 || (e->on_sphere && limit >= VF_PI) ? INFINITY
               : e->on_sphere                                 ? 2 * sin(limit / 2)
                                                              : limit;
    e->first_area = starts_of(e, &e->areas->owners);
    e->first_member = starts_of(e, &e->areas->members);
    bool ok = !vf_failed(e->run) && index_runs(e) &&
              vf_sticks_build(e->run, task->features, settings->metric, STICK_STRAY * e->tolerance,
                              &e->sticks) &&
              (!vf_shapes_are_polygons(task->features) ||
               vf_outline_build(e->run, task->features, settings->metric, &e->outline));
    for (size_t f = 0; ok && !task->is_inside && f < task->features->feature_count; f++)
        ok = vf_stick_tree_add(e->run, &e->sticks, (int32_t)f, &e->all);
    return ok && vf_stick_tree_build(e->run, &e->sticks, &e->all);
}

static void evidence_free(vf_evidence *e) {
    vf_sticks_free(&e->sticks);
    vf_stick_tree_free(&e->all);
    vf_outline_free(&e->outline);
    free(e->runs.at);
    vf_box_tree_free(&e->run_tree);
    free(e->first_area);
    free(e->first_member);
}

bool vf_verify_thiessen(vf_run *run, const vf_thiessen_task *task, const vf_thiessen *areas,
                        vf_thiessen_verdict *verdict) {
    int workers = vf_worker_count(run);
    court c = {{run, task, areas, vf_thiessen_shapes(areas),
                .on_sphere = task->settings->metric == VF_METRIC_SPHERE},
               VF_NEW(run, vf_area_judge, workers),
               .zone_tasks = task->zones->feature_count};
    c.tasks = c.zone_tasks + (areas->owners.count + AREAS_PER_TASK - 1) / AREAS_PER_TASK;
    for (int i = 0; c.judges && i < workers; i++)
        c.judges[i].evidence = &c.evidence;
    bool ok = c.judges && gather(&c.evidence) && vf_parallel(run, c.tasks, judge_task, &c);
    *verdict = (vf_thiessen_verdict){0};
    size_t earliest = SIZE_MAX;
    for (int i = 0; c.judges && i < workers; i++) {
        vf_area_judge *j = &c.judges[i];
        if (j->verdict.flaw != VF_FLAW_NONE && j->flawed_task < earliest) {
            earliest = j->flawed_task;
            *verdict = j->verdict;
        }
        vf_stick_tree_free(&j->members);
        vf_region_index_free(&j->region);
        free(j->places.at);
        free(j->ring.crossings.at);
        vf_geos_close(&j->geos);
    }
    free(c.judges);
    evidence_free(&c.evidence);
    return ok;
}

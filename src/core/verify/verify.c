#include "core/verify/verify.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>

#include "core/base/parallel.h"
#include "core/diagram/search.h"
#include "core/model/shapes.h"
#include "core/verify/judge.h"

#define ITEMS_PER_TASK 2048

typedef struct pass {
    const vf_judge *start;
    vf_judge_fn fn;
    int32_t count;
    double done_before, share; /* of the progress bar */
    vf_finding *worst;         /* per task */
} pass;

static void run_task(void *context, size_t task, int worker) {
    (void)worker;
    const pass *p = context;
    vf_judge judge = *p->start;
    int32_t first = (int32_t)task * ITEMS_PER_TASK;
    double done = p->done_before + p->share * first / p->count;
    for (int32_t item = first; item < p->count && item < first + ITEMS_PER_TASK; item++) {
        if (item % 64 == 0 && !vf_progress(judge.run, done))
            break;
        p->fn(&judge, item);
    }
    p->worst[task] = judge.deviations.worst;
}

/* Every task starts from the same finding, so the result does not depend on the threads. */
static bool run_pass(vf_judge *judge, vf_judge_fn fn, int32_t count, double from, double to) {
    size_t tasks = ((size_t)count + ITEMS_PER_TASK - 1) / ITEMS_PER_TASK;
    pass p = {judge, fn, count, from, to - from, VF_NEW(judge->run, vf_finding, tasks)};
    bool done = p.worst && vf_parallel(judge->run, tasks, run_task, &p);
    for (size_t task = 0; done && task < tasks; task++)
        if (p.worst[task].deviation > judge->deviations.worst.deviation)
            judge->deviations.worst = p.worst[task];
    free(p.worst);
    return done;
}

/* A probe only touches the rim of a swallowed hole; the worst place is in its middle. */
static void climb(vf_judge *j) {
    static const vf_vec2 compass[] = {{1, 0},  {0.7, 0.7},   {0, 1},  {-0.7, 0.7},
                                      {-1, 0}, {-0.7, -0.7}, {0, -1}, {0.7, -0.7}};
    vf_metric metric = j->deviations.metric;
    int32_t cell = vf_cell_near(j->diagram, j->deviations.worst.where);
    double step = 1;
    for (int tries = 0; tries < 200 && step > 1e-3 && vf_poll(j->run); tries++) {
        vf_finding from = j->deviations.worst;
        vf_vec2 scale = vf_scale_at(metric, from.where);
        for (int i = 0; i < 8; i++) {
            vf_vec2 move = vf_scale(compass[i], step * from.deviation);
            vf_vec2 place = vf_add(from.where, (vf_vec2){move.x / scale.x, move.y / scale.y});
            if (!vf_box_holds(j->frame, place))
                continue;
            cell = vf_cell_at(j->diagram, vf_to_space(metric, place), cell);
            vf_measure_point(&j->deviations, j->label[cell], place);
        }
        if (j->deviations.worst.deviation == from.deviation)
            step /= 2;
    }
}

static int64_t name_of(const vorofit_shapes *shapes, int32_t feature) {
    return shapes->ids ? shapes->ids[feature] : feature;
}

static void describe(const vorofit_shapes *shapes, vf_metric metric, vf_finding worst,
                     vf_verdict *verdict) {
    char place[64], length[32];
    (void)snprintf(place, sizeof place, "(%.15g, %.15g)", worst.where.x, worst.where.y);
    (void)snprintf(length, sizeof length, "%.3g%s", worst.deviation,
                   metric == VF_METRIC_SPHERE ? " m" : "");
    int64_t name = name_of(shapes, worst.feature);
    if (vf_shapes_are_lines(shapes))
        (void)snprintf(verdict->fault, sizeof verdict->fault,
                       "at %s a cell reaches %s to both sides of line %" PRId64, place, length,
                       name);
    else if (worst.label < 0)
        (void)snprintf(verdict->fault, sizeof verdict->fault,
                       "%s gets no polygon, but lies %s inside polygon %" PRId64, place, length,
                       name);
    else
        (void)snprintf(verdict->fault, sizeof verdict->fault,
                       "%s gets polygon %" PRId64 ", but lies %s outside it", place, name, length);
}

static vf_judge judge_for(vf_run *run, const vf_settings *settings, const vf_diagram *diagram,
                          const vf_outline *outline) {
    bool sphere = settings->metric == VF_METRIC_SPHERE;
    double largest = sphere ? VF_EARTH_RADIUS * VF_PI : vf_box_magnitude(outline->bounds);
    double noise = 16 * DBL_EPSILON * (largest + settings->tolerance);
    vf_box frame =
        vf_box_grown(outline->bounds, vf_box_size(outline->bounds) + 4 * settings->tolerance);
    /* On the sphere, straight pieces stand in for curves; see vf_judge_pieces. */
    double limit = settings->tolerance * (sphere ? 1.005 : 1.0002) + noise;
    return (vf_judge){
        .run = run,
        .diagram = diagram,
        .tolerance = settings->tolerance,
        .site_rounding = 8 * DBL_EPSILON * (sphere ? VF_PI : largest),
        .frame = sphere ? (vf_box){{-360, -90}, {360, 90}} : frame,
        .deviations = {.outline = outline,
                       .metric = settings->metric,
                       .scope = settings->drop_outside ? VF_SCOPE_INSIDE : VF_SCOPE_ALL,
                       .noise = noise,
                       .limit = limit,
                       .worst.where = outline->point[0]},
        .last_cell = -1};
}

static bool judge_polygons(vf_judge *j, const vf_sites *sites) {
    const vf_diagram *d = j->diagram;
    int32_t *label = VF_NEW(j->run, int32_t, d->count);
    if (!label)
        return false;
    for (int32_t cell = 0; cell < d->count; cell++)
        label[cell] = sites->feature[d->site[cell]];
    j->label = label;
    j->site_xy = sites->xy;
    bool done = run_pass(j, vf_judge_cell, d->count, 0.4, 0.75) &&
                run_pass(j, vf_judge_polygon_edge, j->deviations.outline->point_count, 0.75, 1);
    if (done && j->deviations.worst.deviation > j->deviations.limit)
        climb(j);
    j->label = NULL;
    free(label);
    return !vf_failed(j->run);
}

/* Faults that no distance measures. Returns true: the check itself was finished. */
static bool reject_site(vf_verdict *verdict, vf_vec2 site, const char *why) {
    *verdict = (vf_verdict){.deviation = INFINITY, .where = site};
    (void)snprintf(verdict->fault, sizeof verdict->fault, "the site at (%.15g, %.15g) %s", site.x,
                   site.y, why);
    return true;
}

static bool judge_sites(vf_run *run, const vf_diagram *diagram, const vf_outline *outline,
                        const vf_sites *sites, const vf_settings *settings, vf_verdict *verdict) {
    if (diagram->repeated_site >= 0)
        return reject_site(verdict, sites->xy[diagram->repeated_site], "coincides with another");
    const vorofit_shapes *shapes = outline->shapes;
    for (size_t i = 0; vf_shapes_are_polygons(shapes) && i < sites->count; i++) {
        int32_t f = sites->feature[i];
        if (f != -1 && (f < 0 || (size_t)f >= shapes->feature_count || outline->root[f] < 0))
            return reject_site(verdict, sites->xy[i], "names no polygon of the source");
    }
    if (outline->point_count == 0)
        return vf_fail(run, VOROFIT_ERROR_INPUT, "the source has no edges to verify against");
    vf_judge judge = judge_for(run, settings, diagram, outline);
    if (!(vf_shapes_are_polygons(shapes)
              ? judge_polygons(&judge, sites)
              : run_pass(&judge, vf_judge_line_edge, outline->point_count, 0.4, 1)))
        return false;
    vf_finding worst = judge.deviations.worst;
    *verdict = (vf_verdict){.holds = worst.deviation <= judge.deviations.limit,
                            .deviation = worst.deviation,
                            .where = worst.where};
    if (!verdict->holds)
        describe(shapes, settings->metric, worst, verdict);
    return true;
}

bool vf_verify(vf_run *run, const vorofit_shapes *shapes, const vf_sites *sites,
               const vf_settings *settings, vf_verdict *verdict) {
    *verdict = (vf_verdict){.deviation = INFINITY, .fault = "there are no sites"};
    if (sites->count == 0)
        return true;
    for (size_t i = 0; i < sites->count; i++)
        if (!vf_is_place(settings->metric, sites->xy[i]))
            return reject_site(verdict, sites->xy[i],
                               settings->metric == VF_METRIC_SPHERE
                                   ? "is not a longitude and latitude"
                                   : "is not finite");
    vf_diagram diagram = {0};
    vf_outline outline = {0};
    bool done = vf_diagram_build(run, settings->metric, sites->xy, sites->count, &diagram) &&
                vf_outline_build(run, shapes, settings->metric, &outline) &&
                judge_sites(run, &diagram, &outline, sites, settings, verdict);
    vf_outline_free(&outline);
    vf_diagram_free(&diagram);
    return done;
}

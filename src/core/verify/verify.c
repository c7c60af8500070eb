#include "core/verify/verify.h"

#include <float.h>
#include <inttypes.h>
#include <stdio.h>

#include "core/base/parallel.h"
#include "core/diagram/search.h"
#include "core/model/tolerance.h"
#include "core/verify/area_index.h"

#define ITEMS_PER_TASK 2048 /* a few milliseconds of work, against which sharing it out is free */
/* With drop_outside, the depth in T from which a location is surely inside. Rounding may move a
 * border across an edge that it follows, and on the sphere a piece's bow may. */
#define PLANE_DEPTH 0.0004
#define SPHERE_DEPTH 0.006 /* deeper, for that bow */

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
    else if (shapes->feature_offsets[worst.feature] == shapes->feature_offsets[worst.feature + 1])
        (void)snprintf(verdict->fault, sizeof verdict->fault,
                       "%s gets feature %" PRId64 " of the layer, which comes nowhere near", place,
                       name);
    else
        (void)snprintf(verdict->fault, sizeof verdict->fault,
                       "%s gets polygon %" PRId64 ", but lies %s outside it", place, name, length);
}

static vf_judge judge_for(vf_run *run, const vf_settings *settings, const vf_diagram *diagram,
                          const vf_outline *outline, const vf_box *window) {
    bool sphere = settings->metric == VF_METRIC_SPHERE;
    vf_box bounds = window ? *window : outline->bounds;
    double largest = sphere ? VF_EARTH_RADIUS * VF_PI : vf_box_magnitude(bounds);
    double noise = 16 * DBL_EPSILON * (largest + settings->tolerance);
    vf_box frame = vf_box_grown(bounds, vf_box_size(bounds) + 4 * settings->tolerance);
    /* On the sphere, straight pieces stand in for curves; see vf_judge_pieces. */
    double limit = settings->tolerance * (sphere ? 1.005 : 1.0002) + noise;
    double least_depth = settings->tolerance * (sphere ? SPHERE_DEPTH : PLANE_DEPTH) + noise;
    return (vf_judge){
        .run = run,
        .diagram = diagram,
        .tolerance = settings->tolerance,
        .site_rounding = 8 * DBL_EPSILON * (sphere ? VF_PI : largest),
        .frame = sphere ? (vf_box){{-360, -90}, {360, 90}} : frame,
        .deviations = {.outline = outline,
                       .metric = settings->metric,
                       .least_depth = settings->drop_outside ? least_depth : 0,
                       .window = window,
                       .noise = noise,
                       .limit = limit,
                       .worst.where = window ? vf_box_centre(*window) : outline->point[0]},
        .within =
            settings->drop_outside && vf_shapes_are_polygons(outline->shapes) ? outline : NULL,
        .last_cell = -1};
}

/* Faults that no distance measures. Returns true: the check itself was finished. */
static bool reject_site(vf_verdict *verdict, vf_vec2 site, const char *why) {
    *verdict = (vf_verdict){.deviation = INFINITY, .where = site};
    (void)snprintf(verdict->fault, sizeof verdict->fault, "the site at (%.15g, %.15g) %s", site.x,
                   site.y, why);
    return true;
}

static void conclude(const vf_judge *j, vf_verdict *verdict) {
    vf_finding worst = j->deviations.worst;
    *verdict = (vf_verdict){.holds = worst.deviation <= j->deviations.limit,
                            .deviation = worst.deviation,
                            .where = worst.where};
}

/* A window may have no site, no edge and no border between labels, and still one wrong label. */
static void judge_window_centre(vf_judge *j) {
    vf_vec2 centre = vf_box_centre(*j->deviations.window);
    vf_vec3 place = vf_to_space(j->deviations.metric, centre);
    int32_t near = vf_cell_near(j->diagram, vf_from_space(j->deviations.metric, place));
    vf_measure_point(&j->deviations, j->label[vf_cell_at(j->diagram, place, near)], centre);
}

static bool judge_shapes(vf_judge *j, vf_verdict *verdict) {
    const vf_outline *outline = j->deviations.outline;
    if (j->deviations.window && j->label)
        judge_window_centre(j);
    if (vf_shapes_are_lines(outline->shapes))
        (void)run_pass(j, vf_judge_line_edge, outline->point_count, 0.4, 0.9);
    else if (run_pass(j, vf_judge_cell, j->diagram->count, 0.4, 0.7) &&
             run_pass(j, vf_judge_polygon_edge, outline->point_count, 0.7, 0.9) &&
             j->deviations.worst.deviation > j->deviations.limit)
        climb(j);
    conclude(j, verdict);
    if (!verdict->holds)
        describe(outline->shapes, j->deviations.metric, j->deviations.worst, verdict);
    return !vf_failed(j->run);
}

static bool judge_extra_lines(vf_judge *j, const vorofit_shapes *lines, vf_verdict *verdict) {
    vf_outline outline = {0};
    vf_judge own = *j;
    own.deviations.outline = &outline;
    bool done = vf_outline_build(j->run, lines, j->deviations.metric, &outline) &&
                run_pass(&own, vf_judge_line_edge, outline.point_count, 0.9, 0.95);
    j->deviations.worst = own.deviations.worst;
    conclude(j, verdict);
    if (!verdict->holds)
        describe(lines, j->deviations.metric, j->deviations.worst, verdict);
    vf_outline_free(&outline);
    return done;
}

static bool judge_areas(vf_judge *j, const vf_source *source, const vf_sites *sites,
                        const int32_t *site_point, double repeat_reach, vf_verdict *verdict) {
    vf_area_index index;
    bool done = vf_area_index_build(j, source, sites, site_point, repeat_reach, &index);
    j->areas = &index;
    if (done && index.fault) {
        reject_site(verdict, sites->xy[index.bad_site], index.fault);
    } else if (done) {
        done = run_pass(j, vf_judge_cell_area, j->diagram->count, 0.95, 0.98) &&
               run_pass(j, vf_judge_area_point, (int32_t)index.areas.count, 0.98, 0.99) &&
               (!j->within ||
                run_pass(j, vf_judge_area_edge, j->deviations.outline->point_count, 0.99, 1));
        conclude(j, verdict);
        vf_finding worst = j->deviations.worst;
        if (!verdict->holds)
            (void)snprintf(verdict->fault, sizeof verdict->fault,
                           "(%.15g, %.15g) gets point %lld, but lies %.3g%s past its bisector with "
                           "point %lld",
                           worst.where.x, worst.where.y,
                           vf_kept_point_id(&source->points, (size_t)worst.label), worst.deviation,
                           j->deviations.metric == VF_METRIC_SPHERE ? " m" : "",
                           vf_kept_point_id(&source->points, (size_t)worst.feature));
    }
    j->areas = NULL;
    vf_area_index_free(&index);
    return done;
}

/* The first part of the promise that is broken ends it. */
static bool judge_source(vf_judge *j, const vf_source *source, const vf_sites *sites,
                         const int32_t *site_point, const vf_settings *settings,
                         vf_verdict *verdict) {
    const vf_diagram *d = j->diagram;
    int32_t *label =
        vf_shapes_are_polygons(&source->shapes) ? VF_NEW(j->run, int32_t, d->count) : NULL;
    for (int32_t cell = 0; label && cell < d->count; cell++)
        label[cell] = sites->feature[d->site[cell]];
    j->label = label;
    j->site_xy = sites->xy;
    vf_site_bounds *bounds = label ? vf_bound_sites(j) : NULL;
    j->site_bounds = bounds;
    bool done =
        !vf_failed(j->run) && judge_shapes(j, verdict) &&
        (!verdict->holds || !source->lines ||
         judge_extra_lines(j, &source->lines->shapes, verdict)) &&
        (!verdict->holds || !source->points.xy ||
         judge_areas(j, source, sites, site_point, vf_repeat_reach(source, settings), verdict));
    j->label = NULL;
    j->site_bounds = NULL;
    free(bounds);
    free(label);
    return done;
}

static bool judge_sites(vf_run *run, const vf_diagram *diagram, const vf_outline *outline,
                        const vf_source *source, const vf_sites *sites, const int32_t *site_point,
                        const vf_settings *settings, const vf_layer_window *window,
                        vf_verdict *verdict) {
    if (diagram->repeated_site >= 0)
        return reject_site(verdict, sites->xy[diagram->repeated_site], "coincides with another");
    const vorofit_shapes *shapes = outline->shapes;
    for (size_t i = 0; vf_shapes_are_polygons(shapes) && i < sites->count; i++) {
        int32_t f = sites->feature[i];
        if (f != -1 &&
            (f < 0 || (size_t)f >= shapes->feature_count || (outline->root[f] < 0 && !window)))
            return reject_site(verdict, sites->xy[i], "names no polygon of the source");
    }
    if (outline->point_count == 0 && !window)
        return vf_fail(run, VOROFIT_ERROR_INPUT, "the source has no edges to verify against");
    vf_judge judge = judge_for(run, settings, diagram, outline, window ? &window->box : NULL);
    judge.point_home = window ? window->point_home : NULL;
    return judge_source(&judge, source, sites, site_point, settings, verdict);
}

static bool verify(vf_run *run, const vf_source *source, const vf_sites *sites,
                   const int32_t *site_point, const vf_settings *settings,
                   const vf_layer_window *window, vf_verdict *verdict) {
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
    bool done =
        vf_diagram_build(run, settings->metric, sites->xy, sites->count, &diagram) &&
        vf_outline_build(run, &source->shapes, settings->metric, &outline) &&
        judge_sites(run, &diagram, &outline, source, sites, site_point, settings, window, verdict);
    vf_outline_free(&outline);
    vf_diagram_free(&diagram);
    return done;
}

bool vf_verify(vf_run *run, const vorofit_shapes *shapes, const vf_sites *sites,
               const vf_settings *settings, vf_verdict *verdict) {
    return verify(run, &(vf_source){.shapes = *shapes}, sites, NULL, settings, NULL, verdict);
}

bool vf_verify_source(vf_run *run, const vf_source *source, const vf_sites *sites,
                      const int32_t *site_point, const vf_settings *settings, vf_verdict *verdict) {
    return verify(run, source, sites, site_point, settings, NULL, verdict);
}

bool vf_verify_window(vf_run *run, const vf_source *source, const vf_sites *sites,
                      const int32_t *site_point, const vf_settings *settings,
                      vf_layer_window window, vf_verdict *verdict) {
    return verify(run, source, sites, site_point, settings, &window, verdict);
}

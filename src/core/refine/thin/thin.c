#include "core/refine/thin/thin.h"

#include <float.h>

#include "core/base/parallel.h"
#include "core/diagram/nearest.h"
#include "core/model/tolerance.h"
#include "core/refine/thin/drop.h"
#include "core/refine/thin/walls.h"

/* In radians: the charts on which walls are drawn are true enough up to this T. */
#define WIDEST_ON_SPHERE 0.006
/* Of max_distance: more than the solver takes, and less than the half that fill needs. */
#define FARTHEST_BORDER 0.4995
/* Of the progress bar: about their share of the time. */
#define WALLS_SHARE 0.15
#define SITES_PER_TASK 4096 /* a millisecond or two */
#define DIVIDES_PER_POINT 3 /* as in any diagram; they earn work as the source's edges do */

static void set_scale(const vf_problem *problem, const vf_source *source, vf_thin_cells *cells) {
    const vf_settings *settings = problem->settings;
    bool sphere = settings->metric == VF_METRIC_SPHERE;
    double unit = vf_metric_unit(problem->settings->metric), tolerance = settings->tolerance / unit;
    tolerance = vf_min(tolerance, sphere ? WIDEST_ON_SPHERE : INFINITY);
    double width =
        VF_WALL_WIDTH * tolerance * (1 - vf_storage_reserve(settings) / settings->tolerance);
    cells->scale = (vf_wall_scale){sphere, tolerance, width};
    cells->rounding = settings->storage_error / unit +
                      8 * DBL_EPSILON * (sphere ? VF_PI : vf_source_reach(source) + tolerance);
    cells->farthest_border = FARTHEST_BORDER * settings->max_distance / unit;
    cells->spacing = vf_max(VF_THINNING_SPACING * tolerance, problem->attempt.spacing);
}

static bool load_sites(vf_run *run, const vf_sites *sites, const vf_areas *areas, vf_metric metric,
                       vf_thin_cells *cells) {
    cells->site = VF_NEW(run, vf_thin_site, sites->count);
    cells->neighbours = VF_NEW(run, vf_neighbours, sites->count);
    if (!cells->site || !cells->neighbours)
        return false;
    cells->count = (int32_t)sites->count;
    for (size_t i = 0; i < sites->count && vf_poll_at(run, i); i++) {
        vf_site_names names = {sites->feature[i], vf_area_of_site(areas, sites, i)};
        cells->site[i] = (vf_thin_site){
            .at = vf_to_space(metric, sites->xy[i]),
            .names = names,
            .face = sites->cell[i],
            .is_pinned = vf_site_origin(sites, i) >= 0,
            .is_astray = vf_nearest_point(areas, names.label, sites->xy[i]) != names.area};
    }
    return !vf_failed(run);
}

typedef struct stray_search {
    const vf_flanks *flanks;
    const bool *has_lost_ground;
    double reach;
    vf_thin_cells *cells;
} stray_search;

static void find_strays(void *context, size_t task, int worker) {
    (void)worker;
    const stray_search *s = context;
    for (size_t i = task * SITES_PER_TASK;
         i < (size_t)s->cells->count && i < (task + 1) * SITES_PER_TASK; i++) {
        vf_thin_site *site = &s->cells->site[i];
        int32_t label = site->names.label;
        site->is_astray |= (label >= 0 && s->has_lost_ground[label]) ||
                           vf_is_astray(s->flanks, site->at, label, s->reach);
    }
}

static bool add_polygons(vf_run *run, const vf_problem *problem, const vorofit_shapes *shapes,
                         vf_thin_cells *cells) {
    bool inland_only = problem->settings->drop_outside;
    double reach = (problem->settings->tolerance + problem->attempt.leeway) /
                   vf_metric_unit(problem->settings->metric);
    bool *has_lost_ground = VF_NEW(run, bool, shapes->feature_count);
    vf_flanks flanks = {0};
    bool ok = has_lost_ground &&
              vf_flanks_build(run, &problem->graph->partition, shapes->feature_count, cells->scale,
                              inland_only, &flanks) &&
              vf_add_polygon_walls(run, &flanks, &cells->walls) &&
              (!inland_only ||
               vf_keep_walls_ashore(run, &flanks, shapes, &cells->walls, has_lost_ground)) &&
              vf_add_seam_walls(run, &flanks, &cells->walls);
    stray_search search = {&flanks, has_lost_ground, reach, cells};
    ok = ok && vf_parallel(run, 1 + (size_t)cells->count / SITES_PER_TASK, find_strays, &search);
    vf_flanks_free(&flanks);
    free(has_lost_ground);
    return ok;
}

static bool build_walls(vf_run *run, const vf_problem *problem, const vf_source *source,
                        const vf_areas *areas, vf_thin_cells *cells) {
    bool is_lines = vf_shapes_are_lines(&source->shapes);
    const vf_source *lines = is_lines ? source : source->lines;
    cells->has_shores = problem->settings->drop_outside;
    return (is_lines || add_polygons(run, problem, vf_source_shown(source), cells)) &&
           vf_add_area_walls(run, areas, &source->shapes, problem->settings, &cells->scale,
                             &cells->walls) &&
           (!lines ||
            vf_add_line_walls(run, &lines->shapes, problem->graph, &cells->scale, &cells->walls));
}

typedef struct indexing {
    vf_run *run;
    const vf_sites *sites;
    vf_thin_cells *cells;
} indexing;

static void build_index(void *context, size_t task, int worker) {
    (void)worker;
    const indexing *job = context;
    const vf_wall_list *walls = &job->cells->walls;
    (void)(task == 0 ? vf_find_neighbours(job->run, job->sites, job->cells)
                     : vf_segment_tree_build(job->run, walls->at, sizeof(vf_wall), walls->count,
                                             &job->cells->tree));
}

/* A face that has one site, beside others that do, is a cell of a Voronoi diagram or a grid. Its
 * site is the generator, which users want back. */
static bool pin_generators(vf_run *run, const vf_pslg *graph, vf_thin_cells *cells) {
    int32_t *sites = VF_NEW(run, int32_t, graph->face_count);
    int32_t *likes = VF_NEW(run, int32_t, graph->face_count);
    bool ok = sites && likes;
    for (int32_t i = 0; ok && i < cells->count; i++)
        sites[cells->site[i].face]++;
    for (int32_t h = 0; ok && h < 2 * graph->edge_count; h++)
        likes[graph->face[h]] += sites[graph->face[h ^ 1]] == 1;
    for (int32_t i = 0; ok && i < cells->count; i++) {
        int32_t face = cells->site[i].face;
        cells->site[i].is_pinned = sites[face] == 1 && likes[face] >= 2;
    }
    free(sites);
    free(likes);
    return ok;
}

/* The solver's circles keep their centres, and reach to the site that is nearest in the end. */
static bool refit_circles(vf_run *run, vf_metric metric, vf_fit *fit) {
    double unit = vf_metric_unit(metric);
    vf_diagram diagram;
    bool ok = vf_diagram_build(run, metric, fit->sites.xy, fit->sites.count, &diagram);
    for (size_t i = 0; ok && i < fit->circles.count; i++) {
        vf_circle *circle = &fit->circles.at[i];
        vf_vec2 site = fit->sites.xy[vf_nearest_site(&diagram, circle->centre)];
        vf_segment radius = {vf_to_space(metric, circle->centre), vf_to_space(metric, site)};
        circle->radius = unit * vf_segment_length(radius);
        ok = vf_poll_at(run, i);
    }
    vf_diagram_free(&diagram);
    return ok;
}

bool vf_thin(vf_run *run, const vf_problem *problem, const vf_source *source, const vf_areas *areas,
             vf_fit *fit) {
    if (fit->is_voronoi || fit->sites.count < 3)
        return true;
    const vf_settings *settings = problem->settings;
    int64_t edge_count = source->edge_count + (source->lines ? source->lines->edge_count : 0);
    edge_count += DIVIDES_PER_POINT * (int64_t)areas->fixed_count;
    /* An exact fit with over a pair for each edge takes longer too. */
    edge_count = (int64_t)vf_max((double)edge_count, (double)fit->sites.count / 2);
    vf_thin_cells cells = {.areas = areas};
    set_scale(problem, source, &cells);
    vf_progress_part whole = vf_narrow_progress(run, 0, WALLS_SHARE);
    bool ok = load_sites(run, &fit->sites, areas, settings->metric, &cells) &&
              (problem->given.count > 0 || pin_generators(run, problem->graph, &cells)) &&
              build_walls(run, problem, source, areas, &cells);
    (void)vf_narrow_progress(run, 1, 1);
    ok = ok && vf_parallel(run, 2, build_index, &(indexing){run, &fit->sites, &cells});
    run->part = whole;
    (void)vf_narrow_progress(run, WALLS_SHARE, 1);
    ok = ok && vf_run_passes(run, settings->effort, edge_count, &cells, &fit->sites);
    run->part = whole;
    ok = ok && (fit->circles.count == 0 || refit_circles(run, settings->metric, fit));
    free(cells.site);
    free(cells.neighbours);
    free(cells.walls.at);
    free(cells.tree.node);
    return ok;
}

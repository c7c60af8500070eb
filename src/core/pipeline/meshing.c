#include "core/pipeline/meshing.h"

#include "core/graph/heap.h"
#include "core/graph/repair/source.h"
#include "core/mesh/mesher.h"
#include "core/mesh/overlays.h"
#include "core/mesh/refinement.h"
#include "core/model/tolerance.h"
#include "core/pipeline/ladder.h"
#include "core/verify/verify_mesh.h"

/* Below the first, one small cell makes the whole mesh fine. Past the second, neighbours would
 * differ more than fourfold in area. */
#define LEAST_GROWTH 1.01
#define MOST_GROWTH 2.0 /* squared, it is that ratio of areas */
/* Of the tolerance at a line's end: a gap that is sure to be closed, a little under what may move.
 */
#define JOINED_SHARE 0.9

typedef struct meshing {
    vf_run *run;
    const vorofit_extras *extras;
    vorofit_mesh *mesh;
    vorofit_result *result;
    double given_tolerance; /* or 0 */
    vf_trial trial;
    vf_mesh_brief brief;
    vf_refinement refinement;
    vf_size_field asked;
    vf_point_choice points;
    vf_mesh_promise promise;
} meshing;

bool vf_check_size(vf_run *run, bool has_size, bool has_cells) {
    return has_size != has_cells ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT, "%s",
                   has_size ? "--cells finds the --size; give only one of them"
                            : "a mesh needs --size, the distance between neighbouring sites, as in "
                              "--size 100m, or else --cells");
}

static void resolve_shares(vf_mesh_settings *asked) {
    double *sizes[] = {&asked->border_size, &asked->line_size, &asked->river_size,
                       &asked->point_size};
    for (size_t i = 0, named = sizeof sizes / sizeof *sizes; i < named + asked->refine_count; i++) {
        double *size = i < named ? sizes[i] : &asked->refine_size[i - named];
        *size *= *size < 0 ? -asked->size : 1;
    }
}

static bool check_request(vf_run *run, const vorofit_shapes *zones, const vorofit_extras *extras,
                          vf_settings *settings) {
    const vf_mesh_settings *asked = &settings->mesh;
    if (!vf_check_size(run, asked->size > 0, asked->cells > 0))
        return false;
    if (asked->growth < LEAST_GROWTH || asked->growth > MOST_GROWTH)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "--growth must be from 1.01 to 2");
    if (!vf_admit(run, VF_TRAIT_MESH | vf_input_traits(zones, extras) | vf_option_traits(settings),
                  settings))
        return false;
    settings->convexify = VF_CHOICE_NO;
    return extras->overlay_count <= VF_MOST_MESH_LAYERS ||
           vf_fail(run, VOROFIT_ERROR_LIMIT,
                   "a mesh takes at most %d layers of --overlay; join some", VF_MOST_MESH_LAYERS);
}

/* A size for each feature: its own, else the option's, else the mesh's. */
static double *resolve_sizes(const meshing *m, vorofit_mesh_input input, size_t count,
                             const int64_t *ids, double option) {
    static const char *const names[] = {"zone", "line", "river", "point"};
    const double *own = m->extras->sizes[input];
    double *size = VF_NEW(m->run, double, count);
    for (size_t f = 0; size && f < count && !vf_failed(m->run); f++) {
        size[f] = own && !isnan(own[f]) ? own[f]
                  : option > 0          ? option
                                        : m->result->settings.mesh.size;
        if (!(size[f] >= VF_SMALLEST_SIZE * m->brief.scale && isfinite(size[f])))
            vf_record_failure(
                m->run, VOROFIT_ERROR_INPUT,
                "%s %lld has the size %g; at coordinates like these it must be %.1g or more",
                names[input], ids ? (long long)ids[f] : (long long)f, size[f],
                1.5 * VF_SMALLEST_SIZE * m->brief.scale);
    }
    return size;
}

/* As lines, they follow the user's. */
static bool size_overlay_borders(meshing *m) {
    vf_mesh_sizes *sizes = &m->brief.sizes;
    const vf_source *lines = m->result->source.lines;
    size_t capacity = m->brief.line_count, count = lines ? lines->shapes.feature_count : 0;
    if (count > capacity && !vf_grow(m->run, &sizes->line, &capacity, count, sizeof *sizes->line))
        return false;
    for (size_t i = m->brief.line_count; i < count; i++)
        sizes->line[i] = sizes->border;
    return true;
}

static bool write_brief(meshing *m, const vorofit_shapes *zones) {
    const vf_mesh_settings *asked = &m->result->settings.mesh;
    const vorofit_extras *extras = m->extras;
    /* Without extra lines, the borders are the only lines that a line size can mean. */
    double border = asked->border_size > 0 || extras->lines.feature_count > 0 ? asked->border_size
                                                                              : asked->line_size;
    m->brief = (vf_mesh_brief){
        .graph = &m->trial.graph,
        .settings = &m->result->settings,
        .zones = vf_source_shown(&m->result->source),
        .rivers = &m->mesh->rivers.shapes,
        .line_count = extras->lines.feature_count,
        .overlays = m->mesh->overlays,
        .overlay_count = extras->overlay_count,
        .refinement = &m->refinement,
        .given = &extras->points,
        .sizes = {.border = border > 0 ? border : INFINITY, .growth = asked->growth},
        .scale = m->result->source.largest_coordinate,
        .exact = vf_mesh_exactness(&m->result->source, &m->result->settings)};
    vf_mesh_sizes *sizes = &m->brief.sizes;
    sizes->zone = resolve_sizes(m, VOROFIT_MESH_ZONES, zones->feature_count, zones->ids, 0);
    for (size_t f = 0; sizes->zone && f < zones->feature_count; f++)
        sizes->largest = vf_max(sizes->largest, sizes->zone[f]);
    sizes->line = resolve_sizes(m, VOROFIT_MESH_LINES, extras->lines.feature_count,
                                extras->lines.ids, asked->line_size);
    sizes->river = resolve_sizes(m, VOROFIT_MESH_RIVERS, extras->rivers.feature_count,
                                 extras->rivers.ids, asked->river_size);
    sizes->point = resolve_sizes(m, VOROFIT_MESH_POINTS, extras->points.count, extras->points.ids,
                                 asked->point_size);
    return !vf_failed(m->run) && size_overlay_borders(m) &&
           vf_refinement_plan(m->run, extras, &m->brief, &m->refinement);
}

static bool read_sources(meshing *m, const vorofit_shapes *zones) {
    vorofit_result *result = m->result;
    vf_settings *settings = &result->settings;
    if (!vf_source_build(m->run, zones, settings, &result->source, &result->repairs) ||
        !vf_source_uncover(m->run, settings, &result->source, &result->repairs) ||
        (m->extras->lines.feature_count > 0 &&
         !vf_source_add_lines(m->run, &m->extras->lines, settings, &result->source)))
        return false;
    for (size_t k = 0; k < m->extras->overlay_count; k++)
        if (!vf_source_build_side(m->run, &m->extras->overlays[k].polygons, VF_SHAPES_POLYGONS,
                                  settings, &m->mesh->overlays[k]))
            return false;
    return vf_overlays_add_lines(m->run, m->mesh->overlays, m->extras->overlay_count,
                                 &result->source) &&
           vf_source_build_side(m->run, &m->extras->rivers, VF_SHAPES_LINES, settings,
                                &m->mesh->rivers) &&
           vf_refinement_read(m->run, m->extras, settings, &m->refinement);
}

static double asked_size(const void *context, vf_vec2 place, int32_t left, int32_t right) {
    const meshing *m = context;
    const vf_mesh_sizes *sizes = &m->brief.sizes;
    return vf_size_at(&m->asked, place,
                      vf_min(left >= 0 ? sizes->zone[left] : sizes->largest,
                             right >= 0 ? sizes->zone[right] : sizes->largest));
}

static bool build_graph(meshing *m) {
    vorofit_result *result = m->result;
    vf_conditions conditions = {asked_size,
                                m,
                                result->settings.tolerance,
                                m->brief.exact,
                                m->extras->points.xy,
                                m->extras->points.count};
    if (!vf_sow_asked_sizes(m->run, &m->brief, &result->source, &m->extras->points, &m->asked) ||
        (result->settings.tolerance == 0 && !vf_overlays_sow_thin(m->run, &m->brief, &m->asked)) ||
        !vf_graph_build_for_mesh(m->run, &result->source, &conditions, &result->settings,
                                 &m->trial.graph, &m->trial.repairs))
        return false;
    m->trial.settings.tolerance = result->settings.tolerance;
    bool has_zone = false;
    for (int32_t e = 0; e < m->trial.graph.edge_count; e++)
        has_zone |= vf_brief_needs_edge(&m->brief, e);
    return has_zone || vf_fail(m->run, VOROFIT_ERROR_INPUT,
                               "no zone is left at this --tolerance; give a smaller one");
}

static bool check_count(const meshing *m) {
    const vorofit_result *result = m->result;
    vf_cell_estimate cells;
    if (!vf_estimate_cells(m->run, &m->brief, &cells))
        return false;
    double fewest = cells.plain + cells.refined;
    return fewest <= vf_min((double)result->settings.max_sites, VF_MOST_MESH_SITES) ||
           vf_fail(m->run, VOROFIT_ERROR_LIMIT,
                   "these sizes make about %.2g cells, more than %.0f; take %s%s", fewest,
                   vf_min((double)result->settings.max_sites, VF_MOST_MESH_SITES),
                   cells.plain > cells.refined
                       ? "a larger --size"
                       : "a larger --growth, or larger sizes where the mesh is refined",
                   fewest < VF_MOST_MESH_SITES ? ", or raise --max-sites"
                                               : " to stay within --max-sites");
}

static double least_of(const double *sizes, size_t count, double most) {
    for (size_t i = 0; i < count; i++)
        most = vf_min(most, sizes[i]);
    return most;
}

/* What holds everywhere comes from the least size, if no tolerance was given. */
static void make_promise(meshing *m) {
    double given = m->given_tolerance;
    const vf_mesh_sizes *sizes = &m->brief.sizes;
    const vorofit_extras *extras = m->extras;
    double tolerance = m->result->settings.tolerance;
    double in_zones = least_of(sizes->zone, m->brief.zones->feature_count, INFINITY);
    double along_rivers = least_of(sizes->river, extras->rivers.feature_count, in_zones);
    double least = in_zones;
    for (size_t i = 0; i < m->asked.seeds.count; i++)
        least = vf_min(least, m->asked.seeds.at[i].size);
    m->brief.river_stray = given > 0 ? tolerance : vf_max(tolerance, VF_MESH_MOVE * along_rivers);
    m->promise = (vf_mesh_promise){
        .source = &m->result->source,
        .rivers = &m->mesh->rivers,
        .points = &extras->points,
        .line_count = extras->lines.feature_count,
        .overlays = m->mesh->overlays,
        .overlay_count = extras->overlay_count,
        .tolerance = tolerance,
        .joining_reach = JOINED_SHARE * (given > 0 ? vf_min(given, least) : VF_MESH_MOVE * least),
        .river_stray = m->brief.river_stray};
}

static bool attempt_mesh(vf_trial *t, int rung, void *job) {
    meshing *m = job;
    vf_mesh *cells = &m->mesh->cells;
    double start = vf_now();
    vf_begin_stage(t->run, "fit");
    vf_mesh_free(cells);
    vf_fit_free(&t->fit);
    m->brief.attempt = (vf_mesh_attempt)rung;
    if (!vf_make_mesh(t->run, &m->brief, cells, &t->fit.sites))
        return false;
    double made = vf_now();
    t->seconds->fit += made - start;
    vf_begin_stage(t->run, "verify");
    bool ok = vf_verify(t->run, &t->source->shapes, &t->fit.sites, &t->settings, &t->verdict) &&
              (!t->verdict.holds || vf_verify_mesh(t->run, &m->promise, cells, &t->verdict));
    t->seconds->verify += vf_now() - made;
    return ok;
}

/* A model would silently lack these rivers and lines. */
static bool notice_unused(const meshing *m) {
    const vf_mesh *cells = &m->mesh->cells;
    vf_missing_notice rivers = {"no reach names", "of --rivers outside the mesh", true};
    vf_missing_notice lines = {
        "no face names",
        "of --lines outside the mesh, along another, or too short for the tolerance", true};
    vf_missing_notice polygons = {
        "no cell names",
        "of --overlay outside the mesh, covered by others, or too thin for the tolerance", false};
    for (size_t k = 0; k < cells->overlay_count; k++)
        if (!vf_announce_missing(m->run, &m->mesh->overlays[k].shapes, vf_mesh_overlay(cells, k),
                                 (size_t)cells->cell_count, polygons))
            return false;
    return vf_announce_missing(m->run, &m->extras->rivers, cells->reaches.river.at,
                               cells->reaches.river.count, rivers) &&
           vf_announce_missing(m->run, &m->extras->lines, cells->faces.line.at,
                               cells->faces.line.count, lines);
}

static bool sum_up(meshing *m) {
    const vorofit_shapes *zones = m->brief.zones;
    vf_mesh_figures *figures = &m->mesh->figures;
    figures->size = m->result->settings.mesh.size;
    figures->growth = m->result->settings.mesh.growth;
    m->result->mesh = figures;
    if (!vf_mesh_summarise(m->run, &m->mesh->cells, &m->result->source.shapes, figures))
        return false;
    if (!vf_mesh_count_points(m->run, &m->mesh->cells, zones, &m->extras->points, figures))
        return false;
    if (!vf_mesh_explain_count(m->run, &m->brief, &m->asked, m->given_tolerance, m->mesh))
        return false;
    vf_mesh *cells = &m->mesh->cells;
    if (!notice_unused(m) ||
        !vf_streams_begin(m->run, m->brief.rivers, m->brief.sizes.river, cells,
                          &m->mesh->streams) ||
        !vf_streams_route(m->run, &m->mesh->streams, cells, &cells->reaches))
        return false;
    figures->reaches = (int64_t)cells->reaches.cell.count;
    return vf_estimate_changed_area(m->run, zones, &m->trial.graph, &figures->changed_area);
}

static bool run_stages(meshing *m, const vorofit_shapes *zones) {
    double start = vf_now();
    vf_begin_stage(m->run, "graph");
    if (!read_sources(m, zones))
        return false;
    m->trial = vf_trial_for(m->run, m->extras, m->result);
    m->given_tolerance = m->result->settings.tolerance;
    if (!write_brief(m, zones) || !build_graph(m) ||
        !vf_choose_points(m->run, &m->brief, &m->points) || !check_count(m))
        return false;
    make_promise(m);
    m->result->seconds.graph = vf_now() - start;
    return vf_climb(&m->trial, (vf_climber){attempt_mesh, m, VF_MESH_ATTEMPTS, "mesh"}) &&
           sum_up(m) && vf_trial_publish(&m->trial, m->result);
}

vorofit_mesh *vf_meshing_run(vf_run *run, const vorofit_shapes *zones, const vorofit_extras *extras,
                             const vf_settings *settings) {
    static const vorofit_extras none;
    meshing m = {.run = run, .extras = extras ? extras : &none};
    vf_settings admitted = *settings;
    if (!check_request(run, zones, m.extras, &admitted) ||
        (admitted.mesh.cells > 0 && !vf_find_size(run, zones, m.extras, &admitted)) ||
        !(m.mesh = VF_NEW(run, vorofit_mesh, 1)))
        return NULL;
    resolve_shares(&admitted.mesh);
    m.result = m.mesh->result = VF_NEW(run, vorofit_result, 1);
    if (m.result)
        m.result->settings = admitted;
    bool ok = m.result && run_stages(&m, zones);
    vf_trial_free(&m.trial);
    free(m.brief.sizes.zone);
    free(m.brief.sizes.line);
    free(m.brief.sizes.river);
    free(m.brief.sizes.point);
    vf_size_field_free(&m.asked);
    vf_refinement_free(&m.refinement);
    free(m.points.xy.at);
    free(m.points.index.at);
    if (ok)
        return m.mesh;
    vorofit_mesh_destroy(m.mesh);
    return NULL;
}

bool vf_meshing_set_levels(vf_run *run, vorofit_mesh *mesh, const vorofit_level *levels,
                           size_t count) {
    vf_level_context context = {&mesh->result->source.shapes, &mesh->streams, mesh->unit};
    bool ok = vf_mesh_set_levels(run, &mesh->cells, context, levels, count);
    mesh->figures.reaches = (int64_t)mesh->cells.reaches.cell.count;
    return ok;
}

void vorofit_mesh_destroy(vorofit_mesh *mesh) {
    if (!mesh)
        return;
    vorofit_result_destroy(mesh->result);
    vf_source_free(&mesh->rivers);
    for (int k = 0; k < VF_MOST_MESH_LAYERS; k++)
        vf_source_free(&mesh->overlays[k]);
    vf_mesh_free(&mesh->cells);
    vf_streams_free(&mesh->streams);
    free(mesh->figures.vanished.at);
    free(mesh);
}

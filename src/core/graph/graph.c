/* The steps from the source to the graph, in their order. */
#include "core/graph/graph.h"

#include <string.h>

#include "core/base/id_list.h"
#include "core/graph/convexify/convexify.h"
#include "core/model/tolerance.h"

/* In radians: arcs stay under 10 degrees when their ends move this far. */
#define LARGEST_SPHERE_TOLERANCE 0.006

#define MOST_ATTEMPTS 64 /* each halves the tolerance, so a double's digits run out first */
/* A round zips one wedge at each vertex. */
#define ZIP_ROUNDS 4
#define MESH_ZIP_ROUNDS 3 /* fewer: a mesh zips wider wedges, and each round nodes again */
#define LEAST_WEEDING 0.1 /* of the links: fewer are not worth noding again */

typedef struct builder {
    vf_run *run;
    const vf_source *source;
    const vf_settings *settings;
    const vf_narrows *narrows;
    bool for_mesh;
    vf_repairs *repairs;
    vf_repairs first_repairs; /* the counts before the graph was begun */
    vf_linework linework;
    vf_partition partition;
    vf_snap_rules last_snap; /* for links that are added to the finished borders */
} builder;

static void start_again(builder *b) {
    vf_linework_free(&b->linework);
    vf_partition_free(&b->partition);
    memcpy(b->repairs->count, b->first_repairs.count, sizeof b->repairs->count);
    b->repairs->places.count = b->first_repairs.places.count;
}

static bool on_sphere(const builder *b) {
    return b->settings->metric == VF_METRIC_SPHERE;
}

static double smallest_tolerance(const builder *b) {
    return VF_SMALLEST_TOLERANCE *
           (on_sphere(b) ? VF_COARSE_FACTOR * VF_PI : vf_source_reach(b->source));
}

static bool settle(builder *b, double tolerance, double narrow, vf_repairs *repairs) {
    vf_snap_rules snap = {VF_SNAP_REACH * tolerance, VF_SNAP_BUDGET * tolerance, b->settings,
                          repairs};
    vf_label_rules label = {&b->source->shapes, b->settings, repairs, narrow};
    return vf_linework_node(b->run, &b->linework, &snap) &&
           vf_linework_label(b->run, &b->linework, &label);
}

/* Only a mesh names every line along an edge. */
static bool add_lines(builder *b) {
    const vorofit_shapes *lines = &b->source->lines->shapes;
    return (!b->for_mesh ||
            vf_line_sets_start(b->run, lines->feature_count, &b->linework.line_sets)) &&
           vf_linework_add_lines(b->run, lines, &b->linework);
}

/* Settling what GEOS has noded only joins points that its grid left a step or two apart. */
static bool load_by_geos(builder *b, double tolerance, double narrow) {
    vf_label_rules rules = {vf_source_shown(b->source), b->settings, b->repairs, narrow};
    return vf_linework_load(b->run, b->source, &b->linework) &&
           (!b->source->lines || add_lines(b)) &&
           vf_linework_node_by_geos(b->run, &b->linework, tolerance, &rules) &&
           settle(b, tolerance, narrow, b->repairs);
}

/* Extra lines join borders that are settled already, so that their crossings are no repairs. */
static bool load(builder *b, double tolerance, double narrow) {
    return vf_linework_load(b->run, b->source, &b->linework) &&
           settle(b, tolerance, narrow, b->repairs) &&
           (!b->source->lines || (add_lines(b) && settle(b, tolerance, narrow, NULL)));
}

/* The step is within the snapping reach, so the labels hold unless noding finds something. */
static bool drop_collinear_vertices(builder *b, double tolerance) {
    size_t links = b->linework.links.count;
    int64_t changes = b->linework.changes;
    vf_straighten_rules rules = {.step = tolerance / VF_COLLINEAR_DIVISOR,
                                 .budget = VF_SNAP_BUDGET * tolerance};
    vf_snap_rules snap = {VF_SNAP_REACH * tolerance, VF_SNAP_BUDGET * tolerance, b->settings, NULL};
    vf_label_rules label = {&b->source->shapes, b->settings, NULL, 0};
    return vf_linework_straighten(b->run, &b->linework, &rules) &&
           (b->linework.links.count == links || vf_linework_node(b->run, &b->linework, &snap)) &&
           (b->linework.changes == changes || vf_linework_label(b->run, &b->linework, &label));
}

static bool start_on_plane(builder *b, double tolerance) {
    start_again(b);
    return (b->settings->noder == VF_NODER_GEOS ? load_by_geos : load)(b, tolerance,
                                                                       b->settings->tolerance);
}

static bool settle_closed(builder *b, double tolerance) {
    vf_snap_rules snap = {VF_SNAP_REACH * tolerance, VF_HAIRLINE_BUDGET * tolerance, b->settings,
                          NULL};
    vf_label_rules label = {&b->source->shapes, b->settings, NULL, 0};
    return vf_linework_node(b->run, &b->linework, &snap) &&
           vf_linework_label(b->run, &b->linework, &label);
}

/* A robust fit that closes narrows leaves the wedges to the solver, which has its leeway. */
static bool zip_wedges(builder *b, double tolerance) {
    if (b->narrows)
        return true;
    double scale = b->source->largest_coordinate / tolerance;
    double angle = b->for_mesh ? VF_MESH_WEDGE_ANGLE * sqrt(VF_MESH_TOLERANCE * scale)
                               : VF_WEDGE_ANGLE * VF_FINE_TOLERANCE * scale;
    for (int rounds = b->for_mesh ? MESH_ZIP_ROUNDS : ZIP_ROUNDS; rounds > 0; rounds--) {
        int64_t changes = b->linework.changes;
        if (!vf_linework_zip_wedges(b->run, &b->linework, vf_min(angle, 0.01),
                                    VF_WEDGE_BUDGET * tolerance, b->settings->drop_outside))
            return false;
        if (b->linework.changes == changes)
            break;
        if (!settle_closed(b, tolerance))
            return false;
    }
    return true;
}

static bool close_hairlines(builder *b, double tolerance) {
    vf_snap_rules snap = {VF_SNAP_REACH * tolerance, VF_HAIRLINE_BUDGET * tolerance, b->settings,
                          b->repairs};
    return vf_condition_for_fit(b->run, &b->linework, b->source, tolerance, false, &snap);
}

static bool restore_ground(builder *b, double tolerance, double noise) {
    if (!b->settings->drop_outside || b->linework.lines)
        return true;
    vf_snap_rules snap = {noise, VF_SIMPLIFY_BUDGET * tolerance, b->settings, NULL};
    vf_label_rules label = {&b->source->shapes, b->settings, NULL, 0};
    vf_linework original = {0};
    double arc_tolerance = tolerance;
    bool ok =
        vf_linework_load(b->run, b->source, &original) &&
        (!on_sphere(b) || vf_linework_to_sphere(b->run, &original, b->settings, &arc_tolerance)) &&
        vf_linework_restore_ground(b->run, &b->linework, &original, tolerance, &snap, &label);
    vf_linework_free(&original);
    return ok;
}

/* An attempt that is given less of the tolerance closes narrows within a shorter reach. */
static bool close_narrows(builder *b, double tolerance) {
    if (!b->narrows)
        return true;
    vf_narrows narrows = *b->narrows;
    narrows.reach *= tolerance / b->settings->tolerance;
    vf_label_rules label = {&b->source->shapes, b->settings, NULL, 0};
    return vf_linework_close_narrows(b->run, &b->linework, narrows, &label, b->repairs);
}

static bool copy_partition(vf_run *run, const vf_linework *linework, vf_partition *partition) {
    partition->point = VF_NEW(run, vf_vec3, linework->points.count);
    partition->link = VF_NEW(run, vf_partition_link, linework->links.count);
    if (!partition->point || !partition->link)
        return false;
    for (size_t p = 0; p < linework->points.count; p++)
        partition->point[partition->point_count++] = linework->points.at[p];
    for (size_t i = 0; i < linework->links.count; i++) {
        vf_link link = linework->links.at[i];
        if (link.left != link.right)
            partition->link[partition->link_count++] =
                (vf_partition_link){link.from, link.to, link.left, link.right, link.spent};
    }
    return true;
}

/* If every polygon is thinner than the tolerance, one triangle at a border stands for the layer. */
static bool keep_a_triangle(builder *b, double tolerance) {
    vf_linework *linework = &b->linework;
    if (linework->links.count > 0 || linework->landmark_label != VF_NO_FEATURE ||
        b->partition.link_count == 0 || b->settings->drop_outside)
        return true;
    const vf_partition_link *border = &b->partition.link[0];
    int32_t feature = border->left != VF_NO_FEATURE ? border->left : border->right;
    vf_chart chart = vf_chart_at(&linework->surface, b->partition.point[border->from]);
    static const vf_vec2 corners[3] = {{0.5, 0}, {-0.25, 0.4}, {-0.25, -0.4}};
    int32_t first = (int32_t)linework->points.count;
    for (int32_t i = 0; i < 3; i++) {
        vf_vec3 step = vf_add3(vf_scale3(chart.x, corners[i].x), vf_scale3(chart.y, corners[i].y));
        vf_link side = {first + i, first + (i + 1) % 3, feature, VF_NO_FEATURE,
                        .spent = VF_SIMPLIFY_BUDGET * tolerance};
        if (!VF_PUSH(
                b->run, linework->points,
                vf_surface_move(&linework->surface, chart.origin, vf_scale3(step, tolerance))) ||
            !VF_PUSH(b->run, linework->links, side))
            return false;
    }
    return true;
}

static bool simplify(builder *b, double tolerance, double noise) {
    bool drops = b->settings->drop_outside;
    vf_straighten_rules weeding = {VF_SIMPLIFY_THINNING * tolerance, VF_SIMPLIFY_WIDTH * tolerance,
                                   .keep_outside = drops, .least_saving = LEAST_WEEDING};
    vf_snap_rules snap = {noise, VF_SIMPLIFY_BUDGET * tolerance, b->settings, NULL};
    vf_label_rules label = {&b->source->shapes, b->settings, NULL, 0};
    size_t links = b->linework.links.count;
    bool ok =
        vf_progress(b->run, 0.5) && vf_linework_straighten(b->run, &b->linework, &weeding) &&
        (b->linework.links.count == links || (vf_linework_node(b->run, &b->linework, &snap) &&
                                              vf_linework_label(b->run, &b->linework, &label))) &&
        (b->linework.lines || copy_partition(b->run, &b->linework, &b->partition));
    snap.repairs = b->repairs;
    return ok && vf_condition_for_fit(b->run, &b->linework, b->source, tolerance, true, &snap) &&
           keep_a_triangle(b, tolerance);
}

static bool convexify(builder *b, double tolerance, double noise) {
    b->last_snap = (vf_snap_rules){noise, VF_SIMPLIFY_BUDGET * tolerance, b->settings, NULL};
    vf_label_rules label = {&b->source->shapes, b->settings, NULL, 0};
    return b->settings->convexify != VF_CHOICE_YES || b->linework.lines || b->source->lines ||
           vf_linework_convexify(b->run, &b->linework, &b->last_snap, &label);
}

static bool build_on_plane(builder *b, double tolerance) {
    double fine = VF_FINE_TOLERANCE * b->source->largest_coordinate;
    bool coarse = tolerance > VF_COARSE_FACTOR * fine;
    fine = coarse ? fine : tolerance;
    bool spares = !coarse && b->settings->noder == VF_NODER_NATIVE;
    double spared = vf_max(fine / VF_HAIRLINE_SNAP_DIVISOR, vf_min(fine, smallest_tolerance(b)));
    if (!start_on_plane(b, spares ? spared : fine))
        return false;
    return (coarse ? simplify(b, tolerance, VF_SNAP_REACH * fine)
                   : close_hairlines(b, tolerance) && drop_collinear_vertices(b, tolerance) &&
                         zip_wedges(b, tolerance)) &&
           restore_ground(b, tolerance, VF_SNAP_REACH * fine) && close_narrows(b, tolerance) &&
           convexify(b, tolerance, VF_SNAP_REACH * fine);
}

/* The borders are found in degrees, where the input is straight. */
static bool build_on_sphere(builder *b, double tolerance) {
    double degrees = 180 / VF_PI,
           fine = vf_min(VF_FINE_TOLERANCE * VF_PI, tolerance / VF_COARSE_FACTOR);
    double narrow = b->settings->tolerance / VF_EARTH_RADIUS * degrees;
    start_again(b);
    return load(b, fine * degrees, narrow) &&
           vf_linework_to_sphere(b->run, &b->linework, b->settings, &tolerance) &&
           settle(b, fine, 0, NULL) && simplify(b, tolerance, VF_SNAP_REACH * fine) &&
           restore_ground(b, tolerance, VF_SNAP_REACH * fine) &&
           convexify(b, tolerance, VF_SNAP_REACH * fine);
}

/* In the linework's units. */
static double usable_tolerance(const builder *b) {
    double usable = b->settings->tolerance;
    vf_box box = vf_shapes_box(&b->source->shapes);
    double extent = vf_length(vf_sub(box.high, box.low));
    if (!on_sphere(b))
        return vf_min(usable, extent);
    return vf_min(vf_min(usable / VF_EARTH_RADIUS, LARGEST_SPHERE_TOLERANCE), extent * VF_PI / 180);
}

static bool check_tolerance(const builder *b) {
    double unit = on_sphere(b) ? VF_EARTH_RADIUS : 1;
    return b->settings->tolerance / unit >= smallest_tolerance(b) ||
           vf_fail(b->run, VOROFIT_ERROR_INPUT,
                   "a tolerance of %g is finer than coordinates of this size can hold; give "
                   "--tolerance %.1g or more",
                   b->settings->tolerance, 1.5 * smallest_tolerance(b) * unit);
}

/* Starts again with half the tolerance if snapping spent too much of it, or if the whole layer is
 * so thin that nothing is left. */
static bool build_linework(builder *b) {
    double unit = on_sphere(b) ? VF_EARTH_RADIUS : 1, smallest = smallest_tolerance(b);
    if (!check_tolerance(b))
        return false;
    double usable = vf_max(usable_tolerance(b), smallest);
    for (int attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
        double tolerance = ldexp(usable, -attempt);
        if (tolerance < smallest)
            break;
        if (!(on_sphere(b) ? build_on_sphere(b, tolerance) : build_on_plane(b, tolerance)))
            return false;
        bool empty = b->linework.links.count == 0 && b->linework.landmark_label == VF_NO_FEATURE;
        if (!empty &&
            vf_linework_most_spent(&b->linework) * unit <= VF_GRAPH_LIMIT * b->settings->tolerance)
            return true;
    }
    return vf_fail(b->run, VOROFIT_ERROR_INPUT,
                   "the shapes are too thin to tell apart at coordinates of this size; move the "
                   "layer nearer to the origin, for example with -t_srs auto");
}

static bool divide(builder *b, vf_division division) {
    if (!division.add_fences)
        return true;
    vf_label_rules label = {&b->source->shapes, b->settings, NULL, 0};
    size_t borders = b->linework.links.count;
    return division.add_fences(division.context, &b->linework, b->last_snap.reach) &&
           (b->linework.links.count == borders ||
            (vf_linework_node_dirty(b->run, &b->linework, &b->last_snap) &&
             vf_linework_label_pieces(b->run, &b->linework, &label)));
}

static bool check_size(const builder *b) {
    return (int64_t)b->linework.links.count <= b->settings->max_edges ||
           vf_fail(b->run, VOROFIT_ERROR_LIMIT,
                   "the graph has %zu edges once they are cut where they meet, more than "
                   "--max-edges %lld; raise that, or give a larger --tolerance",
                   b->linework.links.count, (long long)b->settings->max_edges);
}

bool vf_announce_missing(vf_run *run, const vorofit_shapes *shapes, const int32_t *features,
                         size_t count, vf_missing_notice notice) {
    bool *is_named = VF_NEW(run, bool, shapes->feature_count);
    if (!is_named)
        return false;
    for (size_t i = 0; i < count; i++)
        if (features[i] != VF_NO_FEATURE)
            is_named[features[i]] = true;
    vf_id_list lost = {0};
    for (size_t f = 0; f < shapes->feature_count; f++)
        if (!is_named[f] &&
            (notice.names_empty || shapes->feature_offsets[f] < shapes->feature_offsets[f + 1]))
            vf_id_list_add(&lost, vf_shapes_id(shapes, f));
    vf_id_list_announce(run, &lost, notice.verb, notice.why);
    free(is_named);
    return true;
}

bool vf_announce_unnamed(vf_run *run, const vorofit_shapes *shapes, const int32_t *features,
                         size_t count) {
    vf_missing_notice notice = {"no site names", "covered by others or too thin for the tolerance",
                                false};
    return vf_shapes_are_lines(shapes) || vf_announce_missing(run, shapes, features, count, notice);
}

/* Frees the linework, whether it is finished or not. */
static bool finish(builder *b, bool is_finished, vf_pslg *graph) {
    bool ok = is_finished && check_size(b) &&
              vf_linework_export(b->run, &b->linework, b->settings, graph);
    graph->partition = b->partition;
    vf_linework_free(&b->linework);
    return ok && vf_announce_unnamed(b->run, &b->source->shapes, graph->face_feature,
                                     (size_t)graph->face_count);
}

bool vf_graph_build(vf_run *run, const vf_source *source, const vf_settings *settings,
                    const vf_narrows *narrows, vf_pslg *graph, vf_repairs *repairs) {
    return vf_graph_build_divided(run, source, settings, narrows, (vf_division){0}, graph, repairs);
}

bool vf_graph_build_divided(vf_run *run, const vf_source *source, const vf_settings *settings,
                            const vf_narrows *narrows, vf_division division, vf_pslg *graph,
                            vf_repairs *repairs) {
    builder b = {run, source, settings, narrows, .repairs = repairs, .first_repairs = *repairs};
    return finish(&b, build_linework(&b) && vf_progress(run, 0.9) && divide(&b, division), graph);
}

/* Only what rounding keeps apart is snapped beforehand, since a thin wall may be real. */
static bool condition(builder *b, const vf_conditions *conditions, double exact) {
    double fine = vf_max(exact * (VF_FINE_TOLERANCE / VF_MESH_TOLERANCE), smallest_tolerance(b));
    vf_snap_rules snap = {VF_SNAP_REACH * fine, VF_SNAP_BUDGET * fine, b->settings, NULL};
    return check_tolerance(b) && start_on_plane(b, fine) && drop_collinear_vertices(b, fine) &&
           vf_progress(b->run, 0.3) &&
           vf_condition_for_mesh(b->run, &b->linework, b->source, conditions, &snap) &&
           zip_wedges(b, exact);
}

bool vf_graph_build_for_mesh(vf_run *run, const vf_source *source, const vf_conditions *conditions,
                             vf_settings *settings, vf_pslg *graph, vf_repairs *repairs) {
    builder b = {
        run, source, settings, .for_mesh = true, .repairs = repairs, .first_repairs = *repairs};
    bool is_given = settings->tolerance > 0;
    double exact = vf_mesh_exactness(source, settings);
    settings->tolerance = is_given ? settings->tolerance : exact;
    bool ok = condition(&b, conditions, exact);
    double needed = vf_max(vf_linework_most_spent(&b.linework), b.linework.cancelled_spent) /
                    VF_CONDITION_WIDTH;
    if (!is_given && needed > exact)
        settings->tolerance = vf_rounded_up(needed * (1 - 1e-6), 3);
    ok = finish(&b, ok, graph);
    /* Walls and fine cells are owed much less than the widest tolerance. */
    for (int32_t e = 0; ok && e < graph->edge_count; e++)
        graph->slack[e] = vf_min(graph->slack[e], exact);
    return ok;
}

#include "core/tiles/borders.h"

#include "core/base/disjoint_sets.h"
#include "core/geom/fold.h"
#include "core/graph/heap.h"

/* In degrees: a frame's links stay well within VF_LONGEST_ARC. */
#define MERIDIAN_STEP 4.0

typedef struct finder {
    vf_run *run;
    const vf_plan *plan;
    const vf_layer_terms *layer;
    const vf_tile *tile;
    vf_metric metric;
    vf_tile_source source;
    vf_pslg graph;
    vf_areas areas;
    vf_tile_borders *borders;
} finder;

/* The point of a join along a parallel that has this longitude. Tiles of different widths then
 * agree on the join between them. */
static vf_vec2 on_join(vf_vec2 place) {
    double off_middle = place.x - (floor(place.x / VF_JOIN_STEP) + 0.5) * VF_JOIN_STEP;
    double bulge = cos(off_middle * VF_DEGREE) / cos(VF_JOIN_STEP / 2 * VF_DEGREE);
    return (vf_vec2){place.x, atan(tan(place.y * VF_DEGREE) * bulge) / VF_DEGREE};
}

/* The next corner of the frame, from `at` towards `end`. */
static vf_vec2 step_along(vf_side side, vf_vec2 at, vf_vec2 end) {
    if (side == VF_BOTTOM)
        at.x = vf_min((floor(at.x / VF_JOIN_STEP) + 1) * VF_JOIN_STEP, end.x);
    else if (side == VF_TOP)
        at.x = vf_max((ceil(at.x / VF_JOIN_STEP) - 1) * VF_JOIN_STEP, end.x);
    else
        at.y = side == VF_RIGHT ? vf_min(at.y + MERIDIAN_STEP, end.y)
                                : vf_max(at.y - MERIDIAN_STEP, end.y);
    return at;
}

static bool add_corner(const finder *f, vf_linework *linework, vf_vec2 place) {
    return VF_PUSH(f->run, linework->points,
                   vf_surface_point(&linework->surface,
                                    f->metric == VF_METRIC_SPHERE ? on_join(place) : place));
}

/* The frame's links are fences, and count as extra lines so that the graph tells their sides. */
static bool add_frame(void *context, vf_linework *linework, double reach) {
    (void)reach;
    const finder *f = context;
    linework->has_extra_lines = true;
    for (vf_side side = 0; side < VF_SIDES; side++) {
        vf_vec2 ends[2];
        if (!vf_window_side(f->metric, f->tile->box, side, ends))
            continue;
        if (!add_corner(f, linework, ends[0]))
            return false;
        for (vf_vec2 at = ends[0]; !vf_same_point(at, ends[1]);) {
            at = f->metric == VF_METRIC_SPHERE ? step_along(side, at, ends[1]) : ends[1];
            int32_t end = (int32_t)linework->points.count;
            vf_link fence = {end - 1,
                             end,
                             VF_FENCE,
                             VF_FENCE,
                             0,
                             .dirty = true,
                             .extra_line = (int32_t)side + 1};
            if (!add_corner(f, linework, at) || !VF_PUSH(f->run, linework->links, fence))
                return false;
        }
    }
    return true;
}

/* A repair in the margin is another tile's to count. */
static void count_repairs(const finder *f, const vf_repairs *repairs, vf_tile_figures *figures) {
    for (size_t i = 0; i < repairs->places.count; i++)
        figures->repairs[repairs->places.at[i].kind] +=
            vf_window_holds(f->metric, f->tile->box, repairs->places.at[i].where);
}

bool vf_tile_graph(vf_run *run, const vf_layer_terms *layer, vf_tile_source *source,
                   vf_division frame, vf_pslg *graph, vf_areas *areas, vf_repairs *repairs) {
    vf_settings settings = layer->settings;
    settings.keep_graph = true;
    if (settings.overlap == VF_OVERLAP_SMALLEST)
        settings.overlap = VF_OVERLAP_FIRST;
    /* No tile can tell whether a polygon has a site elsewhere. */
    vf_callbacks callbacks = run->callbacks;
    run->callbacks.notice = NULL;
    *areas = (vf_areas){.known_home = source->home, .frame = frame};
    bool ok = vf_source_uncover(run, &settings, &source->source, repairs) &&
              (layer->has_points
                   ? vf_areas_build(run, &source->source, &settings, NULL, graph, repairs, areas)
                   : vf_graph_build_divided(run, &source->source, &settings, NULL, frame, graph,
                                            repairs));
    run->callbacks = callbacks;
    return ok;
}

static bool build_graph(finder *f, vf_tile_figures *figures) {
    vf_repairs repairs = {0};
    vf_division frame = {f->layer->is_lines ? NULL : add_frame, f};
    bool ok = vf_tile_graph(f->run, f->layer, &f->source, frame, &f->graph, &f->areas, &repairs);
    count_repairs(f, &repairs, figures);
    free(repairs.places.at);
    return ok;
}

static bool is_frame(const vf_pslg *graph, int32_t edge) {
    return graph->edge_line && graph->edge_line[edge] >= 0;
}

/* A half-edge of the frame with the tile on its left: the longest, whose direction is sure. */
static int32_t find_inner_side(const finder *f) {
    static const vf_vec2 direction[VF_SIDES] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
    const vf_pslg *graph = &f->graph;
    int32_t inner = -1;
    double longest = 0;
    for (int32_t h = 0; h < 2 * graph->edge_count; h++) {
        if (!is_frame(graph, h / 2))
            continue;
        vf_vec2 from = graph->vertex[graph->origin[h]], to = graph->vertex[graph->origin[h ^ 1]];
        if (f->metric == VF_METRIC_SPHERE)
            to.x = vf_longitude_near(to.x, from.x);
        double length = vf_dot(vf_sub(to, from), direction[graph->edge_line[h / 2]]);
        if (length > longest) {
            longest = length;
            inner = h;
        }
    }
    return inner;
}

/* Per face; all of them if there is no frame. The caller frees it. */
static bool *find_inner_faces(const finder *f) {
    const vf_pslg *graph = &f->graph;
    int32_t *sets = vf_sets_create(f->run, (size_t)graph->face_count), inner = find_inner_side(f);
    bool *is_inner = sets ? VF_NEW(f->run, bool, graph->face_count) : NULL;
    for (int32_t e = 0; is_inner && e < graph->edge_count; e++)
        if (!is_frame(graph, e))
            vf_sets_join(sets, graph->face[2 * e], graph->face[2 * e + 1]);
    for (int32_t face = 0; is_inner && face < graph->face_count; face++)
        is_inner[face] =
            inner < 0 || vf_sets_root(sets, face) == vf_sets_root(sets, graph->face[inner]);
    free(sets);
    return is_inner;
}

static int32_t label_left_of(const finder *f, int32_t half_edge) {
    const vf_pslg *graph = &f->graph;
    int32_t point = f->areas.face_point ? f->areas.face_point[graph->face[half_edge]] : VF_NO_POINT;
    if (point != VF_NO_POINT)
        return vf_point_label(f->plan, f->source.point[point]);
    int32_t feature = graph->edge_feature ? graph->edge_feature[half_edge / 2]
                                          : graph->face_feature[graph->face[half_edge]];
    return feature == VF_NO_FEATURE ? feature : f->source.index[feature];
}

bool vf_add_border(vf_run *run, vf_metric metric, vf_tile_border whole, double longest,
                   vf_tile_borders *borders) {
    vf_surface surface = {.sphere = metric == VF_METRIC_SPHERE};
    vf_vec3 a = vf_surface_point(&surface, whole.from), b = vf_surface_point(&surface, whole.to);
    double length = sqrt(vf_squared_gap(a, b)) * vf_metric_unit(metric);
    int pieces = whole.right == VF_BEYOND_TILE ? 1 : 1 + (int)(length / longest);
    vf_tile_border piece = whole;
    for (int i = 1; i <= pieces; i++, piece.from = piece.to) {
        piece.to =
            i < pieces
                ? vf_surface_xy(&surface, vf_surface_between(&surface, a, b, (double)i / pieces))
                : whole.to;
        if (!VF_PUSH(run, *borders, piece))
            return false;
    }
    return true;
}

static bool list_borders(const finder *f) {
    const vf_pslg *graph = &f->graph;
    bool *is_inner = find_inner_faces(f);
    bool ok = is_inner != NULL;
    for (int32_t e = 0; ok && e < graph->edge_count; e++) {
        int32_t h = 2 * e + !is_inner[graph->face[2 * e]];
        if (!is_inner[graph->face[h]])
            continue;
        vf_tile_border border = {graph->vertex[graph->origin[h]],
                                 graph->vertex[graph->origin[h ^ 1]], label_left_of(f, h),
                                 is_inner[graph->face[h ^ 1]] ? label_left_of(f, h ^ 1)
                                                              : VF_BEYOND_TILE,
                                 graph->slack[e]};
        ok = vf_add_border(f->run, f->metric, border, VF_LONGEST_TILE_EDGE * f->tile->radius,
                           f->borders);
    }
    free(is_inner);
    return ok;
}

bool vf_find_borders(vf_run *run, const vf_plan *plan, int64_t tile, vf_tile_borders *borders,
                     vf_tile_figures *figures) {
    finder f = {
        run, plan, plan->layer, &plan->tile[tile], vf_plan_metric(plan), .borders = borders};
    bool ok = vf_tile_source_read(run, plan, tile, NULL, 0, &f.source) &&
              (f.source.source.edge_count == 0 || (build_graph(&f, figures) && list_borders(&f)));
    vf_areas_free(&f.areas);
    vf_pslg_free(&f.graph);
    vf_tile_source_free(&f.source);
    return ok;
}

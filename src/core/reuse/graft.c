#include "core/reuse/graft.h"

#include "core/graph/graph.h"
#include "core/graph/linework/label.h"
#include "core/graph/node/node.h"
#include "core/model/tolerance.h"
#include "core/reuse/old_ridges.h"

/* Of T. How much an old border has spent is not known, so the solver may add little to it. */
#define OLD_BORDER_SLACK 0.02
/* Along one edge. They only guide, and the verifier finds what they miss. */
#define MOST_SAMPLES 8

/* In the linework, the graph's labels keep their numbers, and the old sites' follow them. */
typedef struct grafter {
    vf_run *run;
    const vf_graft_request *request;
    int32_t labels;
    double tolerance; /* in the linework's units */
    vf_linework linework;
    vf_faces faces;
    int32_t *new_label, *old_label; /* per face */
} grafter;

static int32_t face_label(const vf_graft_request *request, int32_t face) {
    return vf_face_label(request->vicinity, request->graph, request->face_point, face);
}

static int32_t site_label(const vf_graft_request *request, size_t site) {
    return vf_site_label(request->vicinity, request->old->feature[site], request->old->xy[site]);
}

static bool add_graph(grafter *g, double unit) {
    const vf_pslg *graph = g->request->graph;
    vf_linework *linework = &g->linework;
    if (!VF_RESERVE(g->run, linework->points, graph->vertex_count + 1) ||
        !VF_RESERVE(g->run, linework->links, graph->edge_count + 1))
        return false;
    for (int32_t v = 0; v < graph->vertex_count; v++)
        linework->points.at[linework->points.count++] =
            vf_surface_point(&linework->surface, graph->vertex[v]);
    for (int32_t h = 0; h < 2 * graph->edge_count; h += 2)
        linework->links.at[linework->links.count++] =
            (vf_link){.from = graph->origin[h],
                      .to = graph->origin[h + 1],
                      .left = face_label(g->request, graph->face[h]),
                      .right = face_label(g->request, graph->face[h + 1]),
                      .spent = g->tolerance - graph->slack[h / 2] / unit,
                      .dirty = true};
    return true;
}

static bool add_old_ridges(grafter *g, vf_link like) {
    const vf_sites *old = g->request->old;
    vf_old_cells cells;
    bool ok = vf_old_cells_build(g->run, old, &g->linework, &cells);
    for (size_t i = 0; ok && i < old->count; i++) {
        int32_t label = site_label(g->request, i);
        cells.label[cells.cell[i]] = label == VF_NO_FEATURE ? label : g->labels + label;
        ok = vf_poll_at(g->run, i);
    }
    ok = ok && vf_follow_lines(g->run, g->request, g->tolerance, &cells, &g->linework) &&
         vf_linework_add_old_ridges(g->run, &cells, like, &g->linework);
    vf_old_cells_free(&cells);
    return ok;
}

static bool overlay(grafter *g) {
    const vf_settings *settings = g->request->settings;
    vf_linework *linework = &g->linework;
    bool sphere = linework->surface.sphere = settings->metric == VF_METRIC_SPHERE;
    double unit = vf_metric_unit(settings->metric);
    double slack =
        vf_max(OLD_BORDER_SLACK * settings->tolerance, vf_storage_reserve(settings)) / unit;
    g->tolerance = settings->tolerance / unit;
    vf_link like = {.spent = g->tolerance - slack, .dirty = true};
    if (sphere)
        linework->landmark = vf_from_lonlat(g->request->old->xy[0]);
    linework->surface.view = vf_chart_at(&linework->surface, linework->landmark);
    if (!add_graph(g, unit) || !add_old_ridges(g, like))
        return false;
    double largest = 0;
    for (size_t i = 0; i < linework->points.count; i++)
        largest = vf_max(largest, vf_length3(linework->points.at[i]));
    if (!sphere)
        linework->landmark = (vf_vec3){-2 * largest, -2 * largest, 0};
    /* The old borders must stay where their sites have them, so next to nothing is snapped. */
    vf_snap_rules snap = {vf_min(16 * VF_SMALLEST_TOLERANCE * largest, VF_SNAP_REACH * slack),
                          g->tolerance, settings, NULL};
    return vf_linework_node(g->run, linework, &snap) && vf_faces_build(g->run, linework, &g->faces);
}

/* The labels of one set, as if it won every overlap with the other. */
static int32_t *label_faces(grafter *g, bool old) {
    const vf_graft_request *request = g->request;
    int32_t first = old ? g->labels : 0;
    int32_t at_landmark = !g->linework.surface.sphere ? VF_NO_FEATURE
                          : old                       ? site_label(request, 0)
                                : face_label(request, request->first_site_face);
    g->linework.landmark_label = at_landmark == VF_NO_FEATURE ? VF_NO_FEATURE : first + at_landmark;
    vorofit_shapes both = {.feature_count = 2 * (size_t)g->labels};
    vf_settings settings = *request->settings;
    settings.overlap = old ? VF_OVERLAP_LAST : VF_OVERLAP_FIRST;
    int32_t *label = vf_faces_label(g->run, &g->linework, &g->faces,
                                    &(vf_label_rules){&both, &settings, NULL, 0});
    for (int32_t f = 0; label && f < g->faces.face_count; f++)
        label[f] =
            label[f] >= first && label[f] < first + g->labels ? label[f] - first : VF_NO_FEATURE;
    return label;
}

static bool edge_allows(const grafter *g, int32_t label, vf_vec3 a, vf_vec3 b) {
    const vf_surface *surface = &g->linework.surface;
    const vf_graft_request *request = g->request;
    for (size_t i = 0; i < request->fault_count; i++)
        if (vf_surface_distance(surface, vf_surface_point(surface, request->faults[i]), a, b) <
            VF_FAULT_REACH * g->tolerance)
            return false;
    int samples = 1 + (int)vf_min(4 * sqrt(vf_squared_gap(a, b)) / g->tolerance, MOST_SAMPLES - 1);
    for (int i = 0; i < samples; i++) {
        vf_vec3 place = vf_surface_between(surface, a, b, (double)i / samples);
        if (!vf_is_near_label(request->vicinity, label, vf_surface_xy(surface, place)))
            return false;
    }
    return true;
}

/* Its rim must be near the old label's polygon, and it must be too narrow to hold ground that is
 * far from its rim. Ground that is dropped may have any label, but where it meets another polygon
 * the solver lets that label stray ashore. */
static bool may_keep_old_label(const grafter *g, int32_t face, const vf_buckets *borders) {
    bool is_dropped = g->request->settings->drop_outside && g->new_label[face] == VF_NO_FEATURE;
    const vf_vec3 *at = g->linework.points.at;
    vf_vec3 doubled_area = {0, 0, 0};
    double perimeter = 0;
    for (int32_t i = borders->start[face]; i < borders->start[face + 1]; i++) {
        int32_t h = borders->item[i];
        vf_vec3 base = at[g->faces.origin[borders->item[borders->start[face]]]];
        vf_vec3 a = at[g->faces.origin[h]], b = at[g->faces.origin[h ^ 1]];
        int32_t beyond = g->new_label[g->faces.face[h ^ 1]];
        bool is_free = is_dropped && (beyond == VF_NO_FEATURE || beyond == g->old_label[face]);
        if (!is_free && !edge_allows(g, g->old_label[face], a, b))
            return false;
        doubled_area = vf_add3(doubled_area, vf_cross3(vf_sub3(a, base), vf_sub3(b, base)));
        perimeter += sqrt(vf_squared_gap(a, b));
    }
    return is_dropped || vf_length3(doubled_area) < 2 * g->tolerance * perimeter;
}

/* Leaves the chosen labels in `old_label`. */
static bool choose_labels(grafter *g) {
    vf_buckets borders = {0};
    bool ok = vf_faces_borders(g->run, &g->faces, &borders);
    for (int32_t f = 0; ok && f < g->faces.face_count; f++) {
        if (g->new_label[f] != g->old_label[f] && !may_keep_old_label(g, f, &borders))
            g->old_label[f] = g->new_label[f];
        ok = f % 256 != 0 || vf_poll(g->run);
    }
    vf_buckets_free(&borders);
    return ok;
}

/* A source's own lines went through the graft as extra ones. */
static bool restore_own_lines(vf_run *run, const vf_source *source, vf_pslg *grafted) {
    int32_t own = vf_own_line_count(source);
    if (!vf_shapes_are_lines(&source->shapes))
        return true;
    grafted->edge_feature = VF_NEW(run, int32_t, grafted->edge_count);
    for (int32_t e = 0; grafted->edge_feature && e < grafted->edge_count; e++) {
        int32_t line = grafted->edge_line[e];
        grafted->edge_feature[e] = line < own ? line : VF_NO_FEATURE;
        grafted->edge_line[e] = line < own ? -1 : line - own;
    }
    return grafted->edge_feature != NULL;
}

/* The faces come with labels in place of features. */
static bool restore_areas(vf_run *run, const vf_vicinity *vicinity, vf_pslg *grafted,
                          int32_t **face_point) {
    if (!vicinity->source->points.xy)
        return true;
    *face_point = VF_NEW(run, int32_t, grafted->face_count);
    for (int32_t f = 0; *face_point && f < grafted->face_count; f++) {
        (*face_point)[f] = vf_point_of_label(vicinity, grafted->face_feature[f]);
        grafted->face_feature[f] = vf_feature_of_label(vicinity, grafted->face_feature[f]);
    }
    return *face_point != NULL;
}

bool *vf_frame_edges(vf_run *run, const vf_graft_request *request, const vf_pslg *grafted) {
    bool has_frame = request->settings->drop_outside && !grafted->edge_feature &&
                     grafted->metric == VF_METRIC_PLANE;
    vf_box near =
        vf_box_grown(vf_shapes_box(request->vicinity->shapes), request->settings->tolerance);
    bool *is_frame = VF_NEW(run, bool, grafted->edge_count);
    for (int32_t h = 0; has_frame && is_frame && h < 2 * grafted->edge_count; h += 2)
        is_frame[h / 2] =
            (grafted->face[h] == 0 || grafted->face[h + 1] == 0) &&
            !vf_boxes_meet(near, vf_box_around(grafted->vertex[grafted->origin[h]],
                                               grafted->vertex[grafted->origin[h + 1]], 0));
    return is_frame;
}

bool vf_graft(vf_run *run, const vf_graft_request *request, vf_pslg *grafted,
              int32_t **face_point) {
    assert(request->old->count >= 4);
    grafter g = {run, request, .labels = vf_label_count(request->vicinity)};
    bool ok = overlay(&g) && (g.new_label = label_faces(&g, false)) != NULL &&
              (g.old_label = label_faces(&g, true)) != NULL && choose_labels(&g);
    if (ok) {
        vf_linework_relabel(&g.linework, &g.faces, g.old_label, 0);
        g.linework.landmark_label = g.old_label[0];
        ok = vf_linework_export(run, &g.linework, request->settings, grafted) &&
             restore_own_lines(run, request->vicinity->source, grafted) &&
             restore_areas(run, request->vicinity, grafted, face_point);
    }
    free(g.new_label);
    free(g.old_label);
    vf_faces_free(&g.faces);
    vf_linework_free(&g.linework);
    return ok;
}

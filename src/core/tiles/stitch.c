#include <float.h>

#include "core/graph/graph.h"
#include "core/graph/linework/faces.h"
#include "core/graph/node/node.h"
#include "core/graph/node/snap.h"
#include "core/model/tolerance.h"
#include "core/tiles/borders.h"
#include "core/tiles/labels.h"

/* Marks a link that has been a part of a frame. */
#define ON_FRAME 1

typedef struct stitcher {
    vf_run *run;
    const vf_layer_terms *layer;
    double unit, tolerance; /* the linework's unit of length, and T in it */
    vf_linework linework;
} stitcher;

/* Noding looks only at the frames, so the other borders must come with their common ends joined. */
static bool load(stitcher *s, const vf_tile_borders *borders) {
    vf_linework *linework = &s->linework;
    if (borders->count > VF_MAX_LINKS / 2)
        return vf_fail(s->run, VOROFIT_ERROR_LIMIT, "a tile is too large; lower tile_edges");
    double rounding = DBL_EPSILON * (linework->surface.sphere ? 1 : s->layer->scale);
    vf_snapper snapper = {0};
    vf_vec3 sum = {0, 0, 0};
    bool ok = VF_RESERVE(s->run, linework->links, borders->count + 1) &&
              vf_snapper_init(s->run, &snapper, &linework->points, borders->count, rounding);
    for (const vf_tile_border *b = borders->at; ok && b < borders->at + borders->count; b++) {
        vf_vec3 start = vf_surface_point(&linework->surface, b->from);
        bool on_frame = b->right == VF_BEYOND_TILE;
        vf_link link = {.left = b->left,
                        .right = b->right,
                        .spent = s->tolerance - b->slack / s->unit,
                        .dirty = on_frame || linework->lines,
                        .extra_line = on_frame ? ON_FRAME : 0};
        link.from = vf_snap(s->run, &snapper, start, rounding);
        link.to = vf_snap(s->run, &snapper, vf_surface_point(&linework->surface, b->to), rounding);
        linework->links.at[linework->links.count++] = link;
        sum = vf_add3(sum, start);
        ok = link.from >= 0 && link.to >= 0;
    }
    vf_snapper_free(&snapper);
    linework->surface.view =
        vf_chart_at(&linework->surface, vf_length3(sum) > 0.1 ? vf_unit3(sum) : (vf_vec3){0, 0, 1});
    return ok;
}

/* With the reach of the tiles' own last snapping, by which their frames may have moved. */
static bool node(stitcher *s) {
    double fine = s->linework.surface.sphere
                      ? vf_min(VF_FINE_TOLERANCE * VF_PI, s->tolerance / VF_COARSE_FACTOR)
                      : vf_min(VF_FINE_TOLERANCE * s->layer->scale, s->tolerance);
    if (!s->linework.surface.sphere && s->tolerance <= VF_COARSE_FACTOR * fine)
        fine = s->tolerance;
    vf_snap_rules snap = {VF_SNAP_REACH * fine, VF_SIMPLIFY_BUDGET * s->tolerance,
                          &s->layer->settings, NULL};
    return vf_linework_node_dirty(s->run, &s->linework, &snap);
}

/* Leaves one link of each bundle, and of the frames only what parts two labels. The ground beside
 * that may have spent all that any graph may. */
static void drop_frames(stitcher *s) {
    vf_linework *linework = &s->linework;
    size_t kept = 0;
    for (size_t i = 0; i < linework->links.count; i++) {
        vf_link link = linework->links.at[i];
        const vf_link *last = kept > 0 ? &linework->links.at[kept - 1] : NULL;
        if (vf_link_has(&link, VF_BEYOND_TILE) || (link.left == link.right && !linework->lines) ||
            (last && last->from == link.from && last->to == link.to))
            continue;
        link.spent = link.extra_line == ON_FRAME
                         ? VF_GRAPH_LIMIT * s->tolerance
                         : vf_min(link.spent, VF_GRAPH_LIMIT * s->tolerance);
        linework->links.at[kept++] = link;
    }
    linework->links.count = kept;
}

static bool export_labels(const stitcher *s, vf_pslg *graph) {
    const vf_linework *linework = &s->linework;
    graph->face = VF_NEW(s->run, int32_t, 2 * graph->edge_count);
    graph->slack = VF_NEW(s->run, double, graph->edge_count);
    graph->edge_feature = linework->lines ? VF_NEW(s->run, int32_t, graph->edge_count) : NULL;
    if (vf_failed(s->run))
        return false;
    for (int32_t h = 0; h < 2 * graph->edge_count; h++) {
        graph->face[h] = linework->lines ? VF_NO_FEATURE : vf_label_left_of(linework, h);
        graph->slack[h / 2] = (s->tolerance - linework->links.at[h / 2].spent) * s->unit;
        if (linework->lines)
            graph->edge_feature[h / 2] = linework->links.at[h / 2].left;
    }
    vf_labels labels = {0};
    bool ok = vf_labels_collect(s->run, graph->face, 2 * (size_t)graph->edge_count, &labels);
    for (int32_t h = 0; ok && h < 2 * graph->edge_count; h++)
        graph->face[h] = vf_labels_rank(&labels, graph->face[h]);
    graph->face_feature = labels.at;
    graph->face_count = (int32_t)labels.count;
    return ok;
}

static bool export(const stitcher *s, vf_pslg *graph) {
    vf_faces faces;
    bool ok = vf_faces_link(s->run, &s->linework, &faces);
    free(faces.first_link);
    *graph = (vf_pslg){.metric = s->layer->settings.metric,
                       .edge_count = faces.edge_count,
                       .origin = faces.origin,
                       .next = faces.next};
    return ok && vf_export_vertices(s->run, &s->linework, graph) && export_labels(s, graph);
}

bool vf_stitch(vf_run *run, const vf_layer_terms *layer, const vf_tile_borders *borders,
               vf_pslg *graph) {
    bool sphere = layer->settings.metric == VF_METRIC_SPHERE;
    double unit = vf_metric_unit(layer->settings.metric);
    stitcher s = {run,
                  layer,
                  unit,
                  layer->settings.tolerance / unit,
                  {.surface.sphere = sphere, .lines = layer->is_lines}};
    *graph = (vf_pslg){0};
    bool ok = load(&s, borders) && node(&s);
    if (ok)
        drop_frames(&s);
    ok = ok && export(&s, graph);
    vf_linework_free(&s.linework);
    return ok;
}

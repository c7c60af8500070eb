/* The last step of building the graph: finished linework becomes the vf_pslg that the solvers
 * read, so that they need know nothing of links. */
#include "core/graph/graph.h"

#include "core/graph/linework/faces.h"

bool vf_export_vertices(vf_run *run, const vf_linework *linework, vf_pslg *graph) {
    int32_t *number = vf_linework_degrees(run, linework);
    graph->vertex = VF_NEW(run, vf_vec2, linework->points.count);
    bool ok = number && graph->vertex;
    for (size_t p = 0; ok && p < linework->points.count; p++) {
        if (number[p] > 0) {
            graph->vertex[graph->vertex_count] =
                vf_surface_xy(&linework->surface, linework->points.at[p]);
            number[p] = graph->vertex_count++;
        }
        ok = vf_poll_at(run, p);
    }
    for (int32_t h = 0; ok && h < 2 * graph->edge_count; h++)
        graph->origin[h] = number[graph->origin[h]];
    free(number);
    return ok;
}

static bool export_labels(vf_run *run, const vf_linework *linework, double tolerance,
                          vf_pslg *graph) {
    graph->face_feature = VF_NEW(run, int32_t, graph->face_count);
    graph->slack = VF_NEW(run, double, graph->edge_count);
    graph->edge_feature = linework->lines ? VF_NEW(run, int32_t, graph->edge_count) : NULL;
    graph->edge_line = linework->has_extra_lines ? VF_NEW(run, int32_t, graph->edge_count) : NULL;
    if (vf_failed(run))
        return false;
    graph->face_feature[0] = linework->landmark_label;
    for (int32_t h = 0; h < 2 * graph->edge_count; h++)
        graph->face_feature[graph->face[h]] =
            linework->lines ? VF_NO_FEATURE : vf_label_left_of(linework, h);
    double unit = linework->surface.sphere ? VF_EARTH_RADIUS : 1;
    for (int32_t e = 0; e < graph->edge_count; e++) {
        graph->slack[e] = tolerance - linework->links.at[e].spent * unit;
        if (linework->lines)
            graph->edge_feature[e] = linework->links.at[e].left;
        if (graph->edge_line)
            graph->edge_line[e] =
                vf_line_set_first(&linework->line_sets, linework->links.at[e].extra_line);
    }
    return true;
}

static bool export_lines(vf_run *run, const vf_linework *linework, vf_pslg *graph) {
    const vf_line_sets *sets = &linework->line_sets;
    VF_LIST(int32_t) lines = {0};
    graph->line_start = VF_NEW(run, int32_t, graph->edge_count + 1);
    bool ok = graph->line_start != NULL;
    for (int32_t e = 0; ok && e < graph->edge_count; e++) {
        for (int32_t set = linework->links.at[e].extra_line; ok && set;
             set = vf_line_set_rest(sets, set))
            ok = VF_PUSH(run, lines, vf_line_set_first(sets, set));
        graph->line_start[e + 1] = (int32_t)lines.count;
    }
    graph->line_of = lines.at;
    return ok;
}

bool vf_linework_export(vf_run *run, const vf_linework *linework, const vf_settings *settings,
                        vf_pslg *graph) {
    vf_faces faces;
    bool ok = vf_faces_build(run, linework, &faces);
    free(faces.first_link);
    *graph = (vf_pslg){.metric = settings->metric,
                       .edge_count = faces.edge_count,
                       .face_count = faces.face_count,
                       .origin = faces.origin,
                       .next = faces.next,
                       .face = faces.face};
    return ok && vf_export_vertices(run, linework, graph) &&
           export_labels(run, linework, settings->tolerance, graph) &&
           (linework->line_sets.count == 0 || export_lines(run, linework, graph));
}

void vf_pslg_free(vf_pslg *graph) {
    free(graph->vertex);
    free(graph->origin);
    free(graph->next);
    free(graph->face);
    free(graph->face_feature);
    free(graph->edge_feature);
    free(graph->edge_line);
    free(graph->line_start);
    free(graph->line_of);
    free(graph->slack);
    vf_partition_free(&graph->partition);
    *graph = (vf_pslg){0};
}

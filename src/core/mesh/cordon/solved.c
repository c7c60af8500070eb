/* A cordon that the solver finishes. Its aligned pairs guard any graph, in cells of any shape. */
#include "core/mesh/cordon/cordon.h"
#include "core/mesh/size_field.h"
#include "core/solver/solver.h"

/* A site this near a disc, in radii, counts as on it. */
#define ON_DISC 1.001

static bool solve(vf_run *run, const vf_mesh_cordon *cordon, vf_fit *fit) {
    const vf_mesh_brief *brief = cordon->edges->brief;
    size_t fixed = brief->point_count, count = fixed + cordon->xy.count;
    vf_vec2 *given = VF_NEW(run, vf_vec2, count);
    vf_pslg graph = *brief->graph;
    graph.slack = VF_NEW(run, double, graph.edge_count);
    for (int32_t e = 0; graph.slack && e < graph.edge_count; e++)
        graph.slack[e] = brief->graph->slack[e] / 2; /* the rest is for welding */
    for (size_t i = 0; given && i < count; i++)
        given[i] = i < fixed ? brief->points[i] : cordon->xy.at[i - fixed];
    double largest = 0;
    for (size_t i = 0; i < cordon->edges->needed.count; i++)
        largest = vf_max(largest, vf_edge_size(brief, cordon->edges->needed.at[i]));
    vf_settings settings = *brief->settings;
    settings.method = VF_METHOD_COMPACT;
    settings.effort = VF_EFFORT_FAST;
    settings.keep_circles = true;
    settings.max_distance = 0.7 * largest;
    /* With full caution no tie is broken, so ties can be welded and leave no tiny ridges. */
    vf_problem problem = {.graph = &graph,
                          .settings = &settings,
                          .attempt.caution = brief->attempt == VF_MESH_UNTIED ? 0 : 1,
                          .given = {.xy = given, .count = count, .fixed_count = fixed}};
    bool ok = given && graph.slack && vf_solve(run, &problem, fit);
    free(given);
    free(graph.slack);
    return ok;
}

static bool list_discs(vf_run *run, vf_mesh_cordon *cordon) {
    vf_box *boxes = VF_NEW(run, vf_box, cordon->discs.count);
    for (size_t i = 0; boxes && i < cordon->discs.count; i++) {
        vf_circle disc = cordon->discs.at[i];
        boxes[i] = vf_box_around(disc.centre, disc.centre, ON_DISC * disc.radius);
    }
    vf_box_tree tree = {0};
    VF_LIST(int32_t) found = {0};
    cordon->first_disc = VF_NEW(run, int32_t, cordon->xy.count + 1);
    bool ok = boxes && cordon->first_disc &&
              vf_box_tree_build(run, boxes, (int32_t)cordon->discs.count, &tree);
    for (size_t g = 0; ok && g < cordon->xy.count; g++) {
        vf_vec2 p = cordon->xy.at[g];
        vf_box_search search;
        vf_box_search_begin(&search, &tree, (vf_box){p, p});
        for (int32_t d; ok && (d = vf_box_search_next(&search)) >= 0;)
            if (vf_distance(p, cordon->discs.at[d].centre) <= ON_DISC * cordon->discs.at[d].radius)
                ok = VF_PUSH(run, found, d);
        cordon->first_disc[g + 1] = (int32_t)found.count;
    }
    cordon->disc_of = found.at;
    vf_box_tree_free(&tree);
    free(boxes);
    return ok;
}

bool vf_cordon_solve(vf_run *run, const vf_size_field *field, vf_mesh_cordon *cordon) {
    const vf_mesh_brief *brief = cordon->edges->brief;
    vf_fit fit = {0};
    bool ok = solve(run, cordon, &fit);
    vf_cordon_free(cordon);
    ok = ok && (cordon->point_face = VF_NEW(run, int32_t, brief->point_count)) != NULL;
    for (size_t i = 0; ok && i < fit.sites.count; i++) {
        int32_t origin = vf_site_origin(&fit.sites, i), face = fit.sites.cell[i];
        if (origin >= 0 && (size_t)origin < brief->point_count) {
            cordon->point_face[origin] = face;
            continue;
        }
        double size = vf_size_at(field, fit.sites.xy[i], vf_brief_face_size(brief, face));
        ok = VF_PUSH(run, cordon->xy, fit.sites.xy[i]) &&
             VF_PUSH(run, cordon->guards, (vf_guard){face, 0, size, 0});
    }
    for (size_t i = 0; ok && i < fit.circles.count; i++)
        ok = VF_PUSH(run, cordon->discs, fit.circles.at[i]);
    vf_fit_free(&fit);
    return ok && list_discs(run, cordon);
}

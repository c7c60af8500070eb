#include "core/mesh/cordon/caps.h"

/* Places that are tried on a disc, 15 degrees apart and from straight ahead. Any will do. */
#define TURNS 23
/* Of its radius: a place this deep in a disc is still on it, as on one that is listed twice. */
#define ROUNDING 1e-9

typedef struct capping {
    vf_run *run;
    const vf_size_field *field;
    vf_mesh_cordon *cordon;
    vf_box_tree discs, guards;
} capping;

static int32_t disc_at(const capping *c, vf_vec2 vertex, double within) {
    int32_t nearest = -1;
    vf_box_search search;
    vf_box_search_begin(&search, &c->discs, (vf_box){vertex, vertex});
    for (int32_t d; (d = vf_box_search_next(&search)) >= 0;) {
        double distance = vf_distance(vertex, c->cordon->discs.at[d].centre);
        nearest = distance <= within ? d : nearest;
        within = vf_min(within, distance);
    }
    return nearest;
}

static bool is_in_disc(const capping *c, vf_vec2 p, int32_t own) {
    vf_box_search search;
    vf_box_search_begin(&search, &c->discs, (vf_box){p, p});
    for (int32_t d; (d = vf_box_search_next(&search)) >= 0;) {
        vf_circle disc = c->cordon->discs.at[d];
        if (d != own && vf_distance(p, disc.centre) < (1 - ROUNDING) * disc.radius)
            return true;
    }
    return false;
}

/* A third guard so near the disc stops the ridge as well. */
static bool is_stopped(const capping *c, vf_circle disc, double slack) {
    int count = 0;
    vf_box_search search;
    vf_box_search_begin(&search, &c->guards,
                        vf_box_around(disc.centre, disc.centre, disc.radius + slack));
    for (int32_t g; (g = vf_box_search_next(&search)) >= 0;)
        count += vf_distance(disc.centre, c->cordon->xy.at[g]) <= disc.radius + slack;
    return count > 2;
}

static bool cap_end(const capping *c, int32_t half_edge) {
    vf_mesh_cordon *cordon = c->cordon;
    const vf_mesh_brief *brief = cordon->edges->brief;
    int32_t d = disc_at(c, vf_brief_start(brief, half_edge), brief->graph->slack[half_edge >> 1]);
    if (d < 0 || is_stopped(c, cordon->discs.at[d], brief->exact))
        return true;
    vf_circle disc = cordon->discs.at[d];
    vf_vec2 ahead = vf_scale(cordon->edges->frame[half_edge >> 1].along,
                             half_edge & 1 ? disc.radius : -disc.radius);
    for (int turn = 0; turn < TURNS; turn++) {
        double angle = (turn & 1 ? turn + 1 : -turn) * VF_PI / (TURNS + 1);
        vf_vec2 p =
            vf_moved(vf_moved(disc.centre, ahead, cos(angle)), vf_left_of(ahead), sin(angle));
        if (is_in_disc(c, p, d))
            continue;
        int32_t face = brief->graph->face[half_edge];
        double size = vf_size_at(c->field, p, vf_brief_face_size(brief, face));
        return VF_PUSH(c->run, cordon->xy, p) &&
               VF_PUSH(c->run, cordon->guards, (vf_guard){face, 0, size, 0});
    }
    return true;
}

bool vf_cordon_cap_ends(vf_run *run, const vf_size_field *field, vf_mesh_cordon *cordon) {
    const vf_edge_index *edges = cordon->edges;
    if (cordon->pairs.count > 0 || !edges->brief->graph->edge_line)
        return true;
    capping c = {run, field, cordon, {0}, {0}};
    size_t before = cordon->xy.count, capacity = before + 1;
    vf_box *boxes = VF_NEW(run, vf_box, cordon->discs.count);
    for (size_t d = 0; boxes && d < cordon->discs.count; d++)
        boxes[d] = vf_box_around(cordon->discs.at[d].centre, cordon->discs.at[d].centre,
                                 cordon->discs.at[d].radius);
    bool ok = vf_box_tree_take(run, boxes, cordon->discs.count, &c.discs) &&
              vf_box_tree_of_points(run, cordon->xy.at, before, 0, &c.guards);
    for (int32_t v = 0; ok && v < edges->brief->graph->vertex_count; v++) {
        int32_t h = edges->outgoing[v];
        ok = h < 0 || edges->turn[h] != h || cap_end(&c, h);
    }
    ok = ok && vf_grow(run, &cordon->first_disc, &capacity, cordon->xy.count + 1, sizeof(int32_t));
    for (size_t g = before; ok && g < cordon->xy.count; g++)
        cordon->first_disc[g + 1] = cordon->first_disc[g];
    vf_box_tree_free(&c.discs);
    vf_box_tree_free(&c.guards);
    return ok;
}

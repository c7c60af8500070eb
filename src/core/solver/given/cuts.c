/* Kept points guard the cuts between their areas, but a border's guards may have to stand in the
 * discs of those cuts. This chooses the cuts that give way. Each that does crowds the next, so they
 * are taken as few at a time as may do. */
#include "core/solver/given/refit.h"

static bool is_cut(const refit *r, int32_t edge) {
    const vf_pslg *pslg = r->graph->problem->graph;
    const solver_edge *own = &r->graph->edge.at[edge];
    return r->given->fixed_count > 0 && !(pslg->edge_line && pslg->edge_line[own->source] >= 0) &&
           pslg->face_feature[own->face[LEFT]] == pslg->face_feature[own->face[RIGHT]];
}

static bool is_matched_cut(const refit *r, int32_t edge) {
    return r->state[edge] == EDGE_MATCHED && is_cut(r, edge);
}

typedef struct crossing {
    refit *refit;
    frame border;
} crossing;

static bool want_if_crossed(void *context, disc d, int32_t edge) {
    const crossing *c = context;
    return !is_matched_cut(c->refit, edge) || frame_distance2(&c->border, d.centre) >= d.radius2 ||
           refit_want(c->refit, edge);
}

/* A border that runs through the disc of a cut can hardly be guarded from outside that disc, and
 * the search would be slow to find that out. An outer border can, by the points' images. */
bool want_crossed_cuts(refit *r) {
    for (size_t i = 0, count = r->wanted.count; i < count; i++) {
        int32_t edge = r->wanted.at[i];
        const int32_t *face = r->graph->edge.at[edge].face;
        if (is_cut(r, edge) || is_outside(r, face[LEFT]) || is_outside(r, face[RIGHT]))
            continue;
        crossing c = {r, half_edge_frame(r->graph, 2 * edge)};
        box along = frame_box(&c.border, 0, c.border.length, 0);
        if (!vf_poll_at(r->run, i) ||
            !standing_visit_discs(&r->standing, &along, want_if_crossed, &c))
            return false;
    }
    return true;
}

bool list_matched_cuts_at(const refit *r, int32_t edge, index_list *cuts) {
    for (int32_t first = 2 * edge; first < 2 * edge + 2; first++)
        for (int32_t h = half_edge_turn(r->graph, first); h != first;
             h = half_edge_turn(r->graph, h))
            if (is_matched_cut(r, h >> 1) && !VF_PUSH(r->run, *cuts, h >> 1))
                return false;
    return true;
}

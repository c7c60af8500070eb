/* What ties the border's guards together: their clusters, and the discs that they lie on. */
#include "core/base/disjoint_sets.h"
#include "core/mesh/border/border.h"

/* A cluster with a pair lower than this, in sizes, is rigid. */
#define RIGID_HEIGHT 0.02

static void join_guards(const vf_mesh_border *border, int32_t *parent) {
    const vf_edge_index *edges = border->edges;
    const vf_guard_pair *pair = border->pairs.at;
    for (size_t p = 0; p < border->pairs.count; p++)
        vf_sets_join(parent, pair[p].site[0], pair[p].site[1]);
    for (size_t i = 0; i < 2 * edges->needed.count; i++) {
        int32_t h = 2 * edges->needed.at[i / 2] + (int32_t)(i % 2);
        int32_t cap = border->cap[edges->brief->graph->origin[h]];
        vf_sets_join(parent, pair[vf_end_pair(border, h)].site[0],
                     cap >= 0 ? cap : pair[vf_end_pair(border, edges->turn[h])].site[0]);
    }
}

static bool find_clusters(vf_run *run, vf_mesh_border *border) {
    vf_guard *guard = border->guards.at;
    int32_t *parent = vf_sets_create(run, border->guards.count);
    if (!parent)
        return false;
    join_guards(border, parent);
    for (int32_t g = 0; g < (int32_t)border->guards.count; g++) {
        int32_t root = vf_sets_root(parent, g);
        guard[g].cluster = root == g ? border->cluster_count++ : guard[root].cluster;
    }
    free(parent);
    int32_t *first = border->cluster_first = VF_NEW(run, int32_t, border->cluster_count + 2);
    border->cluster_pair = VF_NEW(run, int32_t, border->pairs.count);
    border->is_rigid = VF_NEW(run, bool, border->cluster_count);
    if (!first || !border->cluster_pair || !border->is_rigid)
        return false;
    for (size_t p = 0; p < border->pairs.count; p++)
        first[guard[border->pairs.at[p].site[0]].cluster + 2]++;
    for (int32_t c = 0; c < border->cluster_count; c++)
        first[c + 2] += first[c + 1];
    for (size_t p = 0; p < border->pairs.count; p++) {
        const vf_guard *own = &guard[border->pairs.at[p].site[0]];
        border->cluster_pair[first[own->cluster + 1]++] = (int32_t)p;
        border->is_rigid[own->cluster] |= own->height < RIGID_HEIGHT * own->size;
    }
    return true;
}

/* Counts the guards' discs, or lists them. A site that is shared in a corner has its disc twice. */
static void visit_discs(vf_mesh_border *border, bool list) {
    const vf_pslg *graph = border->edges->brief->graph;
    int32_t *first = border->first_disc;
    for (int32_t p = 0; p < (int32_t)border->pairs.count; p++) {
        const vf_guard_pair *pair = &border->pairs.at[p];
        const int32_t *row = border->first_pair + pair->edge;
        const int32_t *ends = graph->origin + 2 * (size_t)pair->edge;
        int32_t disc[2] = {p == row[0] ? ends[0] : graph->vertex_count + p - 1,
                           p + 1 == row[1] ? ends[1] : graph->vertex_count + p};
        for (int i = 0; i < 4; i++) {
            if (list)
                border->disc_of[first[pair->site[i / 2] + 1]++] = disc[i % 2];
            else
                first[pair->site[i / 2] + 2]++;
        }
    }
    for (int32_t v = 0; v < graph->vertex_count; v++) {
        if (border->cap[v] >= 0 && list)
            border->disc_of[first[border->cap[v] + 1]++] = v;
        else if (border->cap[v] >= 0)
            first[border->cap[v] + 2]++;
    }
}

bool vf_border_link(vf_run *run, vf_mesh_border *border) {
    size_t guards = border->guards.count;
    size_t discs = (size_t)border->edges->brief->graph->vertex_count + border->pairs.count;
    border->first_disc = VF_NEW(run, int32_t, guards + 2);
    border->disc_of = VF_NEW(run, int32_t, 4 * border->pairs.count + guards);
    border->discs.at = VF_NEW(run, vf_circle, discs);
    if (!border->first_disc || !border->disc_of || !border->discs.at)
        return false;
    border->discs.count = border->discs.capacity = discs;
    visit_discs(border, false);
    for (size_t g = 0; g < guards; g++)
        border->first_disc[g + 2] += border->first_disc[g + 1];
    visit_discs(border, true);
    return find_clusters(run, border);
}

int32_t vf_border_common_disc(const vf_mesh_border *border, const int32_t *guards, int count) {
    for (int32_t i = border->first_disc[guards[0]]; i < border->first_disc[guards[0] + 1]; i++) {
        int on = 1;
        while (on < count && vf_guard_is_on(border, guards[on], border->disc_of[i]))
            on++;
        if (on == count)
            return border->disc_of[i];
    }
    return -1;
}

/* What ties the cordon's guards together: their clusters, and the discs that they lie on. */
#include "core/base/disjoint_sets.h"
#include "core/mesh/cordon/cordon.h"

/* A cluster with a pair lower than this, in sizes, is rigid. */
#define RIGID_HEIGHT 0.02

static void join_guards(const vf_mesh_cordon *cordon, int32_t *parent) {
    const vf_edge_index *edges = cordon->edges;
    const vf_guard_pair *pair = cordon->pairs.at;
    for (size_t p = 0; p < cordon->pairs.count; p++)
        vf_sets_join(parent, pair[p].site[0], pair[p].site[1]);
    for (size_t i = 0; i < 2 * edges->needed.count; i++) {
        int32_t h = 2 * edges->needed.at[i / 2] + (int32_t)(i % 2);
        int32_t cap = cordon->cap[edges->brief->graph->origin[h]];
        vf_sets_join(parent, pair[vf_end_pair(cordon, h)].site[0],
                     cap >= 0 ? cap : pair[vf_end_pair(cordon, edges->turn[h])].site[0]);
    }
}

static bool find_clusters(vf_run *run, vf_mesh_cordon *cordon) {
    vf_guard *guard = cordon->guards.at;
    int32_t *parent = vf_sets_create(run, cordon->guards.count);
    if (!parent)
        return false;
    join_guards(cordon, parent);
    for (int32_t g = 0; g < (int32_t)cordon->guards.count; g++) {
        int32_t root = vf_sets_root(parent, g);
        guard[g].cluster = root == g ? cordon->cluster_count++ : guard[root].cluster;
    }
    free(parent);
    int32_t *first = cordon->cluster_first = VF_NEW(run, int32_t, cordon->cluster_count + 2);
    cordon->cluster_pair = VF_NEW(run, int32_t, cordon->pairs.count);
    cordon->is_rigid = VF_NEW(run, bool, cordon->cluster_count);
    if (!first || !cordon->cluster_pair || !cordon->is_rigid)
        return false;
    for (size_t p = 0; p < cordon->pairs.count; p++)
        first[guard[cordon->pairs.at[p].site[0]].cluster + 2]++;
    for (int32_t c = 0; c < cordon->cluster_count; c++)
        first[c + 2] += first[c + 1];
    for (size_t p = 0; p < cordon->pairs.count; p++) {
        const vf_guard *own = &guard[cordon->pairs.at[p].site[0]];
        cordon->cluster_pair[first[own->cluster + 1]++] = (int32_t)p;
        cordon->is_rigid[own->cluster] |=
            own->height < RIGID_HEIGHT * own->size || cordon->pairs.at[p].is_on_shell;
    }
    return true;
}

/* Counts a disc of a guard, or lists it. */
static void visit(vf_mesh_cordon *cordon, bool list, int32_t guard, int32_t disc, int32_t pair) {
    int32_t at = cordon->first_disc[guard + (list ? 1 : 2)]++;
    if (list) {
        cordon->disc_of[at] = disc;
        cordon->pair_of[at] = pair;
    }
}

/* A site that is shared in a corner has its disc twice. */
static void visit_discs(vf_mesh_cordon *cordon, bool list) {
    const vf_pslg *graph = cordon->edges->brief->graph;
    for (int32_t p = 0; p < (int32_t)cordon->pairs.count; p++) {
        const vf_guard_pair *pair = &cordon->pairs.at[p];
        const int32_t *row = cordon->first_pair + pair->edge;
        const int32_t *ends = graph->origin + 2 * (size_t)pair->edge;
        int32_t disc[2] = {p == row[0] ? ends[0] : graph->vertex_count + p - 1,
                           p + 1 == row[1] ? ends[1] : graph->vertex_count + p};
        for (int i = 0; i < 4; i++)
            visit(cordon, list, pair->site[i / 2], disc[i % 2], p);
    }
    for (int32_t v = 0; v < graph->vertex_count; v++)
        if (cordon->cap[v] >= 0)
            visit(cordon, list, cordon->cap[v], v, vf_end_pair(cordon, cordon->edges->outgoing[v]));
}

bool vf_cordon_link(vf_run *run, vf_mesh_cordon *cordon) {
    size_t guards = cordon->guards.count;
    size_t discs = (size_t)cordon->edges->brief->graph->vertex_count + cordon->pairs.count;
    cordon->first_disc = VF_NEW(run, int32_t, guards + 2);
    cordon->disc_of = VF_NEW(run, int32_t, 4 * cordon->pairs.count + guards);
    cordon->pair_of = VF_NEW(run, int32_t, 4 * cordon->pairs.count + guards);
    cordon->discs.at = VF_NEW(run, vf_circle, discs);
    if (!cordon->first_disc || !cordon->disc_of || !cordon->pair_of || !cordon->discs.at)
        return false;
    cordon->discs.count = cordon->discs.capacity = discs;
    visit_discs(cordon, false);
    for (size_t g = 0; g < guards; g++)
        cordon->first_disc[g + 2] += cordon->first_disc[g + 1];
    visit_discs(cordon, true);
    return find_clusters(run, cordon);
}

/* The disc after a pair, which is not the last of its edge. */
static vf_circle disc_after(const vf_mesh_cordon *cordon, const vf_vec2 *xy, int32_t p) {
    const vf_guard_pair *pair = &cordon->pairs.at[p];
    const vf_edge_frame *frame = &cordon->edges->frame[pair->edge];
    vf_vec2 a = vf_frame_offset(frame, xy[pair->site[0]]);
    vf_vec2 b = vf_frame_offset(frame, xy[pair[1].site[0]]);
    double gap = b.x - a.x;
    double ahead = gap > 0 ? (gap + (b.y - a.y) * (b.y + a.y) / gap) / 2 : 0;
    return (vf_circle){vf_frame_place(frame, a.x + ahead, 0), sqrt(ahead * ahead + a.y * a.y)};
}

static vf_circle disc_on(const vf_mesh_cordon *cordon, const vf_vec2 *xy, int32_t vertex) {
    vf_vec2 centre = cordon->edges->brief->graph->vertex[vertex];
    int32_t p = vf_end_pair(cordon, cordon->edges->outgoing[vertex]);
    return (vf_circle){centre, vf_distance(centre, xy[cordon->pairs.at[p].site[0]])};
}

void vf_cordon_measure_discs(vf_mesh_cordon *cordon, const vf_vec2 *xy) {
    int32_t vertices = cordon->edges->brief->graph->vertex_count;
    for (int32_t v = 0; v < vertices; v++)
        if (cordon->edges->outgoing[v] >= 0)
            cordon->discs.at[v] = disc_on(cordon, xy, v);
    for (int32_t p = 0; p < (int32_t)cordon->pairs.count; p++)
        if (p + 1 < cordon->first_pair[cordon->pairs.at[p].edge + 1])
            cordon->discs.at[vertices + p] = disc_after(cordon, xy, p);
}

void vf_cordon_measure_discs_of(vf_mesh_cordon *cordon, const vf_vec2 *xy, int32_t guard) {
    int32_t vertices = cordon->edges->brief->graph->vertex_count;
    for (int32_t i = cordon->first_disc[guard]; i < cordon->first_disc[guard + 1]; i++) {
        int32_t disc = cordon->disc_of[i];
        cordon->discs.at[disc] =
            disc < vertices ? disc_on(cordon, xy, disc) : disc_after(cordon, xy, disc - vertices);
    }
}

int32_t vf_cordon_disc_of(const vf_mesh_cordon *cordon, const int32_t guard[3]) {
    for (int i = 0; i < 3; i++)
        if ((size_t)guard[i] >= cordon->guards.count)
            return -1;
    for (int32_t i = cordon->first_disc[guard[0]]; i < cordon->first_disc[guard[0] + 1]; i++)
        if (vf_guard_is_on(cordon, guard[1], cordon->disc_of[i]) &&
            vf_guard_is_on(cordon, guard[2], cordon->disc_of[i]))
            return cordon->disc_of[i];
    return -1;
}

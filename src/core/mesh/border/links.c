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
        border->is_rigid[own->cluster] |=
            own->height < RIGID_HEIGHT * own->size || border->pairs.at[p].is_on_shell;
    }
    return true;
}

/* Counts a disc of a guard, or lists it. */
static void visit(vf_mesh_border *border, bool list, int32_t guard, int32_t disc, int32_t pair) {
    int32_t at = border->first_disc[guard + (list ? 1 : 2)]++;
    if (list) {
        border->disc_of[at] = disc;
        border->pair_of[at] = pair;
    }
}

/* A site that is shared in a corner has its disc twice. */
static void visit_discs(vf_mesh_border *border, bool list) {
    const vf_pslg *graph = border->edges->brief->graph;
    for (int32_t p = 0; p < (int32_t)border->pairs.count; p++) {
        const vf_guard_pair *pair = &border->pairs.at[p];
        const int32_t *row = border->first_pair + pair->edge;
        const int32_t *ends = graph->origin + 2 * (size_t)pair->edge;
        int32_t disc[2] = {p == row[0] ? ends[0] : graph->vertex_count + p - 1,
                           p + 1 == row[1] ? ends[1] : graph->vertex_count + p};
        for (int i = 0; i < 4; i++)
            visit(border, list, pair->site[i / 2], disc[i % 2], p);
    }
    for (int32_t v = 0; v < graph->vertex_count; v++)
        if (border->cap[v] >= 0)
            visit(border, list, border->cap[v], v, vf_end_pair(border, border->edges->outgoing[v]));
}

bool vf_border_link(vf_run *run, vf_mesh_border *border) {
    size_t guards = border->guards.count;
    size_t discs = (size_t)border->edges->brief->graph->vertex_count + border->pairs.count;
    border->first_disc = VF_NEW(run, int32_t, guards + 2);
    border->disc_of = VF_NEW(run, int32_t, 4 * border->pairs.count + guards);
    border->pair_of = VF_NEW(run, int32_t, 4 * border->pairs.count + guards);
    border->discs.at = VF_NEW(run, vf_circle, discs);
    if (!border->first_disc || !border->disc_of || !border->pair_of || !border->discs.at)
        return false;
    border->discs.count = border->discs.capacity = discs;
    visit_discs(border, false);
    for (size_t g = 0; g < guards; g++)
        border->first_disc[g + 2] += border->first_disc[g + 1];
    visit_discs(border, true);
    return find_clusters(run, border);
}

/* The disc after a pair, which is not the last of its edge. */
static vf_circle disc_after(const vf_mesh_border *border, const vf_vec2 *xy, int32_t p) {
    const vf_guard_pair *pair = &border->pairs.at[p];
    const vf_edge_frame *frame = &border->edges->frame[pair->edge];
    vf_vec2 a = vf_frame_offset(frame, xy[pair->site[0]]);
    vf_vec2 b = vf_frame_offset(frame, xy[pair[1].site[0]]);
    double gap = b.x - a.x;
    double ahead = gap > 0 ? (gap + (b.y - a.y) * (b.y + a.y) / gap) / 2 : 0;
    return (vf_circle){vf_frame_place(frame, a.x + ahead, 0), sqrt(ahead * ahead + a.y * a.y)};
}

static vf_circle disc_on(const vf_mesh_border *border, const vf_vec2 *xy, int32_t vertex) {
    vf_vec2 centre = border->edges->brief->graph->vertex[vertex];
    int32_t p = vf_end_pair(border, border->edges->outgoing[vertex]);
    return (vf_circle){centre, vf_distance(centre, xy[border->pairs.at[p].site[0]])};
}

void vf_border_measure_discs(vf_mesh_border *border, const vf_vec2 *xy) {
    int32_t vertices = border->edges->brief->graph->vertex_count;
    for (int32_t v = 0; v < vertices; v++)
        if (border->edges->outgoing[v] >= 0)
            border->discs.at[v] = disc_on(border, xy, v);
    for (int32_t p = 0; p < (int32_t)border->pairs.count; p++)
        if (p + 1 < border->first_pair[border->pairs.at[p].edge + 1])
            border->discs.at[vertices + p] = disc_after(border, xy, p);
}

void vf_border_measure_discs_of(vf_mesh_border *border, const vf_vec2 *xy, int32_t guard) {
    int32_t vertices = border->edges->brief->graph->vertex_count;
    for (int32_t i = border->first_disc[guard]; i < border->first_disc[guard + 1]; i++) {
        int32_t disc = border->disc_of[i];
        border->discs.at[disc] =
            disc < vertices ? disc_on(border, xy, disc) : disc_after(border, xy, disc - vertices);
    }
}

int32_t vf_border_disc_of(const vf_mesh_border *border, const int32_t guard[3]) {
    for (int i = 0; i < 3; i++)
        if ((size_t)guard[i] >= border->guards.count)
            return -1;
    for (int32_t i = border->first_disc[guard[0]]; i < border->first_disc[guard[0] + 1]; i++)
        if (vf_guard_is_on(border, guard[1], border->disc_of[i]) &&
            vf_guard_is_on(border, guard[2], border->disc_of[i]))
            return border->disc_of[i];
    return -1;
}

/* The bookkeeping of a refit: which sites are present, and which pieces stand. */
#include "core/solver/given/refit.h"

static size_t slot_of(const refit *r, point at) {
    size_t mask = r->slot_count - 1, slot = point_hash(at) & mask;
    while (r->slot[slot] && !same_point(r->standing.site.at[r->slot[slot] - 1].at, at))
        slot = (slot + 1) & mask;
    return slot;
}

int32_t refit_find_site(const refit *r, point at) {
    return r->slot[slot_of(r, at)] - 1;
}

/* Keeps the table at most half full. */
static bool reserve_sites(refit *r, size_t count) {
    if (count >= INT32_MAX)
        return vf_fail(r->run, VOROFIT_ERROR_LIMIT, "a fit cannot have %zu sites", count);
    if (!VF_RESERVE(r->run, r->standing.site, count + 1))
        return false;
    if (2 * count < r->slot_count)
        return true;
    int32_t *old = r->slot;
    size_t old_count = r->slot_count;
    for (r->slot_count = 64; r->slot_count <= 2 * count;)
        r->slot_count *= 2;
    r->slot = VF_NEW(r->run, int32_t, r->slot_count);
    for (size_t i = 0; r->slot && i < old_count; i++)
        if (old[i])
            r->slot[slot_of(r, r->standing.site.at[old[i] - 1].at)] = old[i];
    free(old);
    return r->slot != NULL;
}

static box site_box(const void *context, const tree_entry *entry) {
    const standing *st = context;
    return st->site.at[entry->item].present ? box_around(entry->at, 0) : box_empty();
}

/* A tree of the present sites from `first` on. */
static bool plant(refit *r, size_t first, tree *t) {
    const standing *st = &r->standing;
    tree_free(t);
    tree_entry *entries = VF_NEW(r->run, tree_entry, st->site.count - first);
    size_t count = 0;
    for (size_t i = first; entries && i < st->site.count; i++)
        if (st->site.at[i].present)
            entries[count++] = (tree_entry){st->site.at[i].at, (int32_t)i};
    return entries && tree_build(r->run, t, entries, count, true) &&
           tree_fit(r->run, t, NULL, NULL, true);
}

bool refit_index_sites(refit *r) {
    standing *st = &r->standing;
    return tree_fit(r->run, &st->sites[GIVEN_SITES], site_box, st, true) &&
           plant(r, r->given->count, &st->sites[NEW_SITES]);
}

static bool take_given(refit *r) {
    standing *st = &r->standing;
    if (!reserve_sites(r, r->given->count))
        return false;
    for (size_t i = 0; i < r->given->count; i++) {
        vf_vec2 xy = r->given->xy[i];
        if (!isfinite(xy.x) || !isfinite(xy.y) || (DIMS == 3 && fabs(xy.y) > 90))
            return vf_fail(r->run, VOROFIT_ERROR_INPUT, "the given site (%g, %g) is not %s", xy.x,
                           xy.y, DIMS == 3 ? "a longitude and latitude" : "finite");
        point at = point_from_layer(xy);
        int32_t *slot = &r->slot[slot_of(r, at)];
        st->site.at[st->site.count++] = (standing_site){at, 0, *slot == 0};
        *slot = *slot ? *slot : (int32_t)st->site.count;
        if (!vf_poll_at(r->run, i))
            return false;
    }
    return plant(r, 0, &st->sites[GIVEN_SITES]);
}

bool refit_start(vf_run *run, solver_graph *graph, refit *r) {
    *r = (refit){.run = run, .graph = graph, .given = &graph->problem->given};
    r->standing.whole = graph;
    r->standing.of_edge = VF_NEW(run, piece_range, graph->edge.count);
    r->state = VF_NEW(run, uint8_t, graph->edge.count);
    r->failures = VF_NEW(run, uint8_t, graph->edge.count);
    r->released = VF_NEW(run, bool, graph->edge.count);
    return r->standing.of_edge && r->state && r->released && r->failures && take_given(r);
}

void refit_free(refit *r) {
    free(r->standing.site.at);
    free(r->standing.piece.at);
    free(r->standing.of_edge);
    for (int i = 0; i < SITE_TREES; i++)
        tree_free(&r->standing.sites[i]);
    tree_free(&r->standing.edges);
    free(r->standing.discs.node);
    free(r->standing.disc_box);
    free(r->state);
    free(r->released);
    free(r->failures);
    free(r->wanted.at);
    free(r->position);
    free(r->slot);
    free(r->refused.at);
    *r = (refit){0};
}

static box edge_box(const void *context, const tree_entry *entry) {
    frame f = half_edge_frame(context, 2 * entry->item);
    return frame_box(&f, 0, f.length, 0);
}

static box box_of_discs(const standing *st, int32_t edge) {
    box extent = box_empty();
    size_t pieces = st->of_edge[edge].count;
    for (size_t i = 0; pieces > 0 && i <= pieces; i++) {
        disc d = standing_disc(st, edge, i);
        extent = box_union(extent, box_around(d.centre, sqrt(vf_max(d.radius2, 0))));
    }
    return extent;
}

static box stored_box(const void *context, const tree_entry *entry) {
    const standing *st = context;
    return st->disc_box[entry - st->discs.entry];
}

static box store_box(const void *context, const tree_entry *entry) {
    const standing *st = context;
    return st->disc_box[entry - st->discs.entry] = box_of_discs(st, entry->item);
}

bool refit_index_edges(refit *r) {
    const solver_graph *graph = r->graph;
    tree *edges = &r->standing.edges;
    r->position = VF_NEW(r->run, int32_t, graph->edge.count);
    tree_entry *entries = r->position ? VF_NEW(r->run, tree_entry, graph->edge.count) : NULL;
    if (!entries)
        return false;
    for (size_t e = 0; e < graph->edge.count; e++) {
        const int32_t *ends = graph->edge.at[e].vertex;
        point a = graph->vertex.at[ends[0]], b = graph->vertex.at[ends[1]];
        entries[e] = (tree_entry){moved(a, difference(b, a), 0.5), (int32_t)e};
    }
    if (!tree_build(r->run, edges, entries, graph->edge.count, true))
        return false;
    for (size_t i = 0; i < edges->count; i++)
        r->position[edges->entry[i].item] = (int32_t)i;
    tree *discs = &r->standing.discs;
    *discs = *edges;
    discs->node = VF_NEW(r->run, box, 2 * edges->leaf_count);
    r->standing.disc_box = VF_NEW(r->run, box, edges->count);
    return discs->node && r->standing.disc_box && tree_fit(r->run, edges, edge_box, graph, true) &&
           tree_fit(r->run, discs, store_box, &r->standing, true);
}

static void index_discs(refit *r, int32_t edge) {
    standing *st = &r->standing;
    if (!st->disc_box) /* the given sites are still being matched */
        return;
    size_t position = (size_t)r->position[edge];
    st->disc_box[position] = box_of_discs(st, edge);
    tree_refit_leaf(&st->discs, tree_leaf_of(&st->discs, position), stored_box, st);
}

/* A dropped site that the search has placed again, bit for bit, comes back. */
static int32_t use_site(refit *r, point at) {
    standing *st = &r->standing;
    int32_t *slot = &r->slot[slot_of(r, at)];
    if (*slot == 0) {
        st->site.at[st->site.count++] = (standing_site){.at = at};
        *slot = (int32_t)st->site.count;
    }
    st->site.at[*slot - 1].present = true;
    st->site.at[*slot - 1].uses++;
    return *slot - 1;
}

bool refit_adopt(refit *r, int32_t edge, const piece *pieces, size_t count, edge_state state) {
    standing *st = &r->standing;
    if (!reserve_sites(r, st->site.count + 2 * count) ||
        !VF_RESERVE(r->run, st->piece, st->piece.count + count))
        return false;
    st->of_edge[edge] = (piece_range){st->piece.count, count};
    for (const piece *p = pieces; p < pieces + count; p++) {
        int32_t left = use_site(r, p->site[LEFT]), right = use_site(r, p->site[RIGHT]);
        st->piece.at[st->piece.count++] =
            (standing_piece){{left, right}, p->end, {p->radius2[0], p->radius2[1]}};
    }
    r->state[edge] = (uint8_t)state;
    index_discs(r, edge);
    return true;
}

void refit_lift(refit *r, int32_t edge) {
    standing *st = &r->standing;
    piece_range *range = &st->of_edge[edge];
    for (size_t i = range->first; i < range->first + range->count; i++)
        for (int side = LEFT; side <= RIGHT; side++) {
            int32_t site = st->piece.at[i].site[side];
            if (--st->site.at[site].uses == 0 && !is_given(r, site))
                st->site.at[site].present = false;
        }
    range->count = 0;
    index_discs(r, edge);
}

bool refit_want(refit *r, int32_t edge) {
    if (r->state[edge] == EDGE_WANTED)
        return true;
    refit_lift(r, edge);
    r->state[edge] = EDGE_WANTED;
    r->released[edge] = true;
    return VF_PUSH(r->run, r->wanted, edge);
}

/* The bookkeeping of a refit: which sites are present, and which pieces stand. */
#include "core/solver/given/refit.h"

/* Enters a site in the table, unless an earlier one has its place. Returns whether it did. */
static bool enter_site(standing *st, size_t site) {
    vf_lookup lookup = standing_find(st, st->site.at[site].at);
    if (lookup.item < 0)
        vf_lookup_put(&lookup, (int32_t)site);
    return (size_t)lookup.item == site;
}

static bool reserve_sites(refit *r, size_t count) {
    standing *st = &r->standing;
    if (count < st->by_place.capacity)
        return true;
    free(st->by_place.slot);
    /* Half as many again, so that the table is seldom made anew. */
    size_t room = count + count / 2 + 1;
    if (!vf_point_table_init(r->run, room, &st->by_place) || !VF_RESERVE(r->run, st->site, room))
        return false;
    for (size_t i = 0; i < st->site.count; i++)
        enter_site(st, i);
    return true;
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
        st->site.at[st->site.count++] = (standing_site){.at = point_from_layer(xy)};
        st->site.at[i].present = enter_site(st, i);
        if (!vf_poll_at(r->run, i))
            return false;
    }
    return plant(r, 0, &st->sites[GIVEN_SITES]);
}

void refit_free(refit *r) {
    free(r->standing.site.at);
    free(r->standing.by_place.slot);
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
    free(r->label);
    *r = (refit){0};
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

static bool index_edges(refit *r) {
    standing *st = &r->standing;
    r->position = VF_NEW(r->run, int32_t, r->graph->edge.count);
    if (!r->position || !edge_tree_build(r->run, r->graph, &st->edges))
        return false;
    for (size_t i = 0; i < st->edges.count; i++)
        r->position[st->edges.entry[i].item] = (int32_t)i;
    st->disc_box = VF_NEW(r->run, box, st->edges.count);
    return st->disc_box && tree_like(r->run, &st->edges, &st->discs) &&
           tree_fit(r->run, &st->discs, store_box, st, true);
}

bool refit_start(vf_run *run, solver_graph *graph, refit *r) {
    const vf_given *given = &graph->problem->given;
    assert(given->fixed_count + given->busy_count <= given->count);
    *r = (refit){run, graph, given, .standing = {.whole = graph, .given_count = given->count}};
    if (given->count == 0)
        return true;
    r->standing.of_edge = VF_NEW(run, piece_range, graph->edge.count);
    r->state = VF_NEW(run, uint8_t, graph->edge.count);
    r->failures = VF_NEW(run, uint8_t, graph->edge.count);
    r->released = VF_NEW(run, bool, graph->edge.count);
    return !vf_failed(run) && take_given(r) && match_given(r) && index_edges(r);
}

static void index_discs(refit *r, int32_t edge) {
    standing *st = &r->standing;
    if (!st->disc_box) /* the given sites are still being matched */
        return;
    size_t position = (size_t)r->position[edge];
    st->disc_box[position] = box_of_discs(st, edge);
    tree_refit(&st->discs, position, stored_box, st);
}

/* A dropped site that the search has placed again, bit for bit, comes back. */
static int32_t use_site(refit *r, point at) {
    standing *st = &r->standing;
    vf_lookup lookup = standing_find(st, at);
    if (lookup.item < 0) {
        vf_lookup_put(&lookup, (int32_t)st->site.count);
        st->site.at[st->site.count++] = (standing_site){.at = at};
    }
    st->site.at[lookup.item].present = true;
    st->site.at[lookup.item].uses++;
    return lookup.item;
}

bool refit_adopt(refit *r, const subgraph *from, int32_t index, edge_state state) {
    standing *st = &r->standing;
    int32_t edge = from->edge.at[index];
    const piece *pieces = from->cover.piece + from->cover.first[index];
    size_t count = from->cover.first[index + 1] - from->cover.first[index];
    assert(st->of_edge[edge].count == 0);
    if (!reserve_sites(r, st->site.count + 2 * count) ||
        !VF_RESERVE(r->run, st->piece, st->piece.count + count))
        return false;
    st->of_edge[edge] = (piece_range){st->piece.count, count};
    for (const piece *p = pieces; p < pieces + count; p++) {
        assert(!piece_is_open(p));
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
            assert(st->site.at[site].uses > 0);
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

bool label_draft(refit *r, subgraph *draft) {
    if (subgraph_is_whole(draft))
        return true;
    for (int32_t e = 0; e < (int32_t)draft->edge.count; e++)
        if (!refit_adopt(r, draft, e, EDGE_DRAFTED))
            return false;
    subgraph_free(draft);
    return label_sites(r) && subgraph_build(r, EDGE_DRAFTED, draft) && subgraph_lift(r, draft);
}

bool gather_sites(refit *r, site_set *set) {
    const standing *st = &r->standing;
    if (r->given->count == 0)
        return true;
    for (size_t i = 0; i < set->site.count; i++) {
        point *place = &st->site.at[set->in_standing[i]].at;
        assert(!is_given(r, set->in_standing[i]) || same_point(*place, set->site.at[i].at));
        *place = set->site.at[i].at;
    }
    site_set_free(set);
    set->in_standing = VF_NEW(r->run, int32_t, st->site.count);
    if (!set->in_standing || !VF_RESERVE(r->run, set->site, st->site.count))
        return false;
    for (size_t i = 0; i < st->site.count; i++)
        if (r->label[i] >= 0) {
            set->in_standing[set->site.count] = (int32_t)i;
            set->site.at[set->site.count++] = (distinct_site){st->site.at[i].at, r->label[i], 0};
        }
    return true;
}

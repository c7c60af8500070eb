#include "core/solver/search/patch/shard_cover.h"

static double span_ref_start(const cover *c, const span_ref *s) {
    return s->starts_edge ? 0 : c->piece[s->first - 1].end;
}

box span_ref_bounds(const solver_graph *graph, const cover *c, const span_ref *s) {
    frame f = half_edge_frame(graph, 2 * s->edge);
    double from = span_ref_start(c, s), at = from, widest2 = 0;
    for (const piece *p = c->piece + s->first; p < c->piece + s->first + s->count; p++) {
        widest2 = vf_max(widest2, distance2(frame_point(&f, at), p->site[LEFT]));
        at = p->end;
        widest2 = vf_max(widest2, distance2(frame_point(&f, at), p->site[LEFT]));
    }
    /* More than a move keeps from the shard's bounds, so that the old pairs can be tried again. */
    return frame_box(&f, from, at, 1.05 * sqrt(widest2));
}

static box span_extent(const span *s) {
    box extent = box_empty();
    if (s->count == 0)
        return frame_box(&s->frame, s->from, s->to, 0);
    for (int i = 0; i <= s->count; i++) {
        disc d = span_disc(s, i);
        extent = box_union(extent, box_around(d.centre, sqrt(vf_max(d.radius2, 0))));
    }
    /* The allowance leaves the sites just outside the discs. */
    for (int i = 0; i < s->count; i++)
        extent = box_union(extent, box_union(box_around(s->piece[i].site[LEFT], 0),
                                             box_around(s->piece[i].site[RIGHT], 0)));
    return extent;
}

static box stored_extent(const void *context, const tree_entry *entry) {
    return ((const shard_cover *)context)->span.at[entry->item].extent;
}

static void load_span(const solver_graph *graph, const cover *c, const span_ref *from, span *s) {
    const int32_t *ends = graph->edge.at[from->edge].vertex;
    s->frame = half_edge_frame(graph, 2 * from->edge);
    s->edge = from->edge;
    s->count = from->count;
    s->visits = from->visits;
    s->mark = s->leg = 0;
    memcpy(s->piece, c->piece + from->first, from->count * sizeof(piece));
    s->from = span_ref_start(c, from);
    s->to = s->piece[s->count - 1].end;
    s->end_point[0] = from->starts_edge ? s->frame.origin : frame_point(&s->frame, s->from);
    s->end_point[1] = from->ends_edge ? graph->vertex.at[ends[1]] : frame_point(&s->frame, s->to);
    s->degree[0] = from->starts_edge ? graph->degree[ends[0]] : 2;
    s->degree[1] = from->ends_edge ? graph->degree[ends[1]] : 2;
    if (piece_is_open(s->piece))
        s->count = 0;
    s->extent = span_extent(s);
}

static point end_point(const shard_cover *sc, int32_t end) {
    return sc->span.at[end >> 1].end_point[end & 1];
}

/* Links the owned ends that lie on one point. */
static bool join_ends(vf_run *run, shard_cover *sc) {
    vf_point_table table;
    if (!vf_point_table_init(run, 2 * sc->span.count, &table))
        return false;
    for (int32_t end = 0; end < 2 * (int32_t)sc->span.count; end++) {
        span *s = &sc->span.at[end >> 1];
        s->around[end & 1] = end;
        if (!s->owned)
            continue;
        vf_lookup lookup = vf_lookup_begin(&table, point_hash(end_point(sc, end)));
        while (vf_lookup_next(&lookup) &&
               !same_point(end_point(sc, lookup.item), end_point(sc, end)))
            continue;
        if (lookup.item >= 0) {
            int32_t other = lookup.item, *link = &sc->span.at[other >> 1].around[other & 1];
            s->around[end & 1] = *link;
            *link = end;
        }
        vf_lookup_put(&lookup, end);
    }
    free(table.slot);
    return true;
}

bool shard_cover_load(vf_run *run, shard_cover *sc, const cover *c, const span_ref *refs,
                      const int32_t *chosen, size_t count, int32_t shard) {
    tree_free(&sc->tree);
    tree_entry *entries =
        VF_RESERVE(run, sc->span, count + 1) ? VF_NEW(run, tree_entry, count) : NULL;
    if (!entries)
        return false;
    sc->span.count = count;
    for (size_t i = 0; i < count; i++) {
        span *s = &sc->span.at[i];
        load_span(sc->graph, c, &refs[chosen[i]], s);
        s->owned = refs[chosen[i]].shard == shard;
        entries[i] = (tree_entry){frame_point(&s->frame, 0.5 * (s->from + s->to)), (int32_t)i};
    }
    if (!tree_build(run, &sc->tree, entries, count, false) ||
        !tree_fit(run, &sc->tree, stored_extent, sc, false))
        return false;
    for (size_t i = 0; i < count; i++)
        sc->span.at[sc->tree.entry[i].item].position = (int32_t)i;
    return join_ends(run, sc);
}

void shard_cover_update(shard_cover *sc, int32_t index) {
    span *s = &sc->span.at[index];
    s->extent = span_extent(s);
    assert(s->owned && s->count <= SPAN_PIECES);
    assert(box_distance2(&sc->bounds, s->extent.low) + box_distance2(&sc->bounds, s->extent.high) ==
           0);
    tree_refit(&sc->tree, (size_t)s->position, stored_extent, sc);
}

void shard_cover_free(shard_cover *sc) {
    free(sc->span.at);
    tree_free(&sc->tree);
}

/* From rows to pairs. Every post gives two sites, and then two sites become one: in the corners
 * that are planned so, and between the banks of a corridor. Since a site's image is never nearer
 * than the site to anything on its own side, banks that share their sites cannot spoil each other,
 * however close they are. */
#include "core/mesh/cordon/rows.h"

/* A site is shared across a corridor if it stands at least this share of the way to the middle. */
#define NEAR_MIDDLE 0.6
/* In sizes: with less room than this, it is shared wherever it stands. */
#define HAIRLINE 0.04
#define EAGER_HAIRLINE 0.4 /* the same where conflicts last: most corridors then count */
/* In sizes: how far apart along a corridor two sites may be that become one, ... */
#define FARTHEST_MERGED 0.55
/* ... and the room below which a bank gets another pair, for a site that finds no partner. */
#define NEEDS_PARTNER 0.4
/* Of the height that a pair was laid at. */
#define LOWEST 0.38
/* How many banks of a stack of corridors one post may add pairs to. */
#define MOST_HANDED_ON 8

/* A pair while sites are merged. Its sites are the slots 2p and 2p + 1. */
typedef struct draft {
    vf_post post;
    int32_t edge;
    int32_t ring[2]; /* per slot: the next of those that are one site */
    int32_t extra;   /* a pair that was added after this one along the edge, or -1 */
    int generation;  /* 0 for a row's own */
} draft;

typedef struct drafting {
    vf_run *run;
    const vf_rows *rows;
    VF_LIST(draft) drafts; /* the rows' own in order, then the added ones */
    int32_t *first;        /* per edge, and one more: where its own start */
} drafting;

static int32_t *ring_of(const drafting *d, int32_t slot) {
    return &d->drafts.at[slot >> 1].ring[slot & 1];
}

static vf_vec2 place_of(const drafting *d, int32_t slot) {
    const draft *pair = &d->drafts.at[slot >> 1];
    return vf_frame_place(&d->rows->edges->frame[pair->edge], pair->post.t,
                          slot & 1 ? -pair->post.height : pair->post.height);
}

static bool serves_edge(const drafting *d, int32_t slot, int32_t edge) {
    int32_t each = slot;
    do {
        if (d->drafts.at[each >> 1].edge == edge)
            return true;
        each = *ring_of(d, each);
    } while (each != slot);
    return false;
}

/* Refuses if the site would then have two images in one edge. */
static bool merge(drafting *d, int32_t a, int32_t b) {
    int32_t each = a;
    do {
        if (serves_edge(d, b, d->drafts.at[each >> 1].edge))
            return false;
        each = *ring_of(d, each);
    } while (each != a);
    int32_t after_a = *ring_of(d, a);
    *ring_of(d, a) = *ring_of(d, b);
    *ring_of(d, b) = after_a;
    return true;
}

static bool add_draft(drafting *d, int32_t edge, vf_post post, int generation) {
    int32_t slot = 2 * (int32_t)d->drafts.count;
    return VF_PUSH(d->run, d->drafts, (draft){post, edge, {slot, slot + 1}, -1, generation});
}

/* The slot on the left of the pair that has `number` before it along a half-edge. */
static int32_t left_slot(const drafting *d, int32_t half_edge, int32_t number) {
    return half_edge & 1 ? 2 * (d->first[(half_edge >> 1) + 1] - number) - 1
                         : 2 * (d->first[half_edge >> 1] + number);
}

/* On the vertex's circle, and in a fan on every shell. */
static void share_corner(drafting *d, int32_t half_edge) {
    int32_t next = d->rows->edges->turn[half_edge];
    const vf_row *shells = d->rows->shells;
    for (size_t i = 0; i <= shells[half_edge].count && i <= shells[next].count; i++)
        merge(d, left_slot(d, half_edge, (int32_t)i) ^ 1, left_slot(d, next, (int32_t)i));
}

static int32_t next_on_edge(const drafting *d, int32_t own, int32_t pair) {
    if (d->drafts.at[pair].extra >= 0)
        return d->drafts.at[pair].extra;
    return own + 1 < d->first[d->drafts.at[own].edge + 1] ? own + 1 : -1;
}

/* The pairs before and after t on an edge; either may be -1. */
static void find_around(const drafting *d, int32_t edge, double t, int32_t around[2]) {
    int32_t low = d->first[edge], high = d->first[edge + 1];
    around[0] = -1;
    around[1] = low;
    if (t < d->drafts.at[low].post.t)
        return;
    while (high - low > 1) {
        int32_t middle = low + (high - low) / 2;
        *(d->drafts.at[middle].post.t <= t ? &low : &high) = middle;
    }
    for (around[1] = low; around[1] >= 0 && d->drafts.at[around[1]].post.t <= t;) {
        around[0] = around[1];
        around[1] = next_on_edge(d, low, around[0]);
    }
}

static bool share_across(drafting *d, int32_t slot) {
    draft pair = d->drafts.at[slot >> 1];
    int32_t bank = pair.post.bank[slot & 1], around[2];
    if (bank < 0 || serves_edge(d, slot, bank))
        return true;
    double room = pair.post.room[slot & 1];
    bool is_eager = d->rows->is_eager[pair.edge] || d->rows->is_eager[bank];
    bool is_hairline = room < (is_eager ? EAGER_HAIRLINE : HAIRLINE) * pair.post.size;
    if (!is_hairline && pair.post.height < NEAR_MIDDLE * room)
        return true;
    vf_vec2 seen = vf_frame_offset(&d->rows->edges->frame[bank], place_of(d, slot));
    int side = seen.y < 0;
    find_around(d, bank, seen.x, around);
    double gap[2];
    for (int i = 0; i < 2; i++)
        gap[i] = around[i] < 0 ? INFINITY : fabs(d->drafts.at[around[i]].post.t - seen.x);
    int nearer = gap[1] < gap[0];
    const vf_post *partner = &d->drafts.at[around[nearer]].post;
    if (partner->is_on_shell)
        return true;
    if (gap[nearer] < FARTHEST_MERGED * pair.post.size &&
        ((partner->height < 0.4 * fabs(seen.y) && !is_hairline) ||
         merge(d, slot, 2 * around[nearer] + side)))
        return true;
    if (around[0] < 0 || around[1] < 0 || pair.generation == MOST_HANDED_ON ||
        room > NEEDS_PARTNER * pair.post.size)
        return true;
    vf_post post = *partner;
    post.t = seen.x;
    post.height = fabs(seen.y);
    int32_t added = (int32_t)d->drafts.count;
    if (!add_draft(d, bank, post, pair.generation + 1))
        return false;
    d->drafts.at[added].extra = d->drafts.at[around[0]].extra;
    d->drafts.at[around[0]].extra = added;
    merge(d, slot, 2 * added + side);
    return true;
}

static bool draft_pairs(drafting *d) {
    const vf_edge_index *edges = d->rows->edges;
    for (int32_t e = 0; e < edges->brief->graph->edge_count; e++) {
        for (size_t i = 0; i < d->rows->row[e].count; i++)
            if (!add_draft(d, e, d->rows->row[e].at[i], 0))
                return false;
        d->first[e + 1] = (int32_t)d->drafts.count;
    }
    for (int32_t h = 0; d->drafts.at && h < 2 * edges->brief->graph->edge_count; h++)
        if (d->rows->plan[h].shares_corner)
            share_corner(d, h);
    for (size_t slot = 0; slot < 2 * d->drafts.count; slot++)
        if (!share_across(d, (int32_t)slot) || !vf_poll_at(d->run, slot))
            return false;
    return true;
}

static bool add_guard(vf_run *run, vf_mesh_cordon *cordon, vf_vec2 at, vf_guard guard) {
    return VF_PUSH(run, cordon->xy, at) && VF_PUSH(run, cordon->guards, guard);
}

/* One guard for a ring of slots, in their middle. `site` holds each slot's guard, plus 1. */
static bool add_merged(const drafting *d, int32_t slot, int32_t *site, vf_mesh_cordon *cordon) {
    const draft *own = &d->drafts.at[slot >> 1];
    vf_guard guard = {d->rows->edges->brief->graph->face[2 * own->edge + (slot & 1)], 0,
                      own->post.size, own->post.height};
    vf_vec2 base = place_of(d, slot), sum = {0, 0};
    int count = 0;
    for (int32_t each = slot; !site[each]; each = *ring_of(d, each), count++) {
        site[each] = (int32_t)cordon->guards.count + 1;
        sum = vf_add(sum, vf_sub(place_of(d, each), base));
        guard.height = vf_min(guard.height, d->drafts.at[each >> 1].post.height);
    }
    return count == 0 || add_guard(d->run, cordon, vf_moved(base, sum, 1.0 / count), guard);
}

static bool list_pairs(const drafting *d, int32_t *site, vf_mesh_cordon *cordon) {
    for (int32_t e = 0; e < d->rows->edges->brief->graph->edge_count; e++) {
        for (int32_t own = d->first[e]; own < d->first[e + 1]; own++)
            for (int32_t p = own; p >= 0; p = d->drafts.at[p].extra) {
                const vf_post *post = &d->drafts.at[p].post;
                const int32_t *both = site + 2 * (size_t)p;
                if (!add_merged(d, 2 * p, site, cordon) ||
                    !add_merged(d, 2 * p + 1, site, cordon) ||
                    !VF_PUSH(d->run, cordon->pairs,
                             (vf_guard_pair){e,
                                             {both[0] - 1, both[1] - 1},
                                             post->size,
                                             post->is_on_shell,
                                             LOWEST * post->height}))
                    return false;
            }
        cordon->first_pair[e + 1] = (int32_t)cordon->pairs.count;
    }
    return true;
}

/* Tuning puts a cap in its place. */
static bool add_caps(vf_run *run, vf_mesh_cordon *cordon) {
    const vf_edge_index *edges = cordon->edges;
    for (int32_t v = 0; v < edges->brief->graph->vertex_count; v++) {
        int32_t h = edges->outgoing[v];
        cordon->cap[v] = h >= 0 && edges->turn[h] == h ? (int32_t)cordon->guards.count : -1;
        if (cordon->cap[v] >= 0 &&
            !add_guard(run, cordon, edges->brief->graph->vertex[v],
                       cordon->guards.at[cordon->pairs.at[vf_end_pair(cordon, h)].site[0]]))
            return false;
    }
    return true;
}

bool vf_rows_to_pairs(vf_run *run, const vf_rows *rows, vf_mesh_cordon *cordon) {
    assert(cordon->guards.count == 0 && cordon->pairs.count == 0);
    const vf_pslg *graph = rows->edges->brief->graph;
    drafting d = {.run = run, .rows = rows, .first = VF_NEW(run, int32_t, graph->edge_count + 1)};
    cordon->edges = rows->edges;
    cordon->first_pair = VF_NEW(run, int32_t, graph->edge_count + 1);
    cordon->cap = VF_NEW(run, int32_t, graph->vertex_count);
    bool ok = d.first && cordon->first_pair && cordon->cap && draft_pairs(&d);
    int32_t *site = ok ? VF_NEW(run, int32_t, 2 * d.drafts.count) : NULL;
    ok = site && list_pairs(&d, site, cordon) && add_caps(run, cordon);
    free(site);
    free(d.first);
    free(d.drafts.at);
    return ok;
}

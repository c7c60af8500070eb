#include "core/solver/search/sharding.h"

#include "core/base/parallel.h"
#include "core/solver/cover/lattice.h"

/* Enough to make shards of about one size, without sorting every span. */
#define SAMPLES_PER_SHARD 64
#define CUT_PIECES 4 /* the most in a new span: under SPAN_PIECES, so that it can grow */

/* A node of the shards' k-d tree. A child below 0 is the shard ~child. */
typedef struct cut {
    double at;
    int axis;
    int32_t child[2];
} cut;

typedef struct sharder {
    vf_run *run;
    const solver_graph *graph;
    const cover *cover;
    vf_random *random;
    sharding *sharding;
    VF_LIST(cut) cuts;
    int32_t root;
} sharder;

static bool has_squared_piece(const sharder *d, size_t e) {
    for (size_t i = d->cover->first[e]; i < d->cover->first[e + 1]; i++)
        if (piece_is_squared(d->graph, (int32_t)e, &d->cover->piece[i]))
            return true;
    return false;
}

/* Where the outside's sites are dropped, those of a blunted spike's stem are not, and name its
 * polygon. The borders at its root must not take them for twins, or their cells would graze those.
 */
static bool is_at_kept_stem(const solver_graph *graph, size_t e) {
    int32_t unblunted = graph->problem->graph->edge_count;
    if (!graph->drops_outside || graph->standing || graph->edge.count == (size_t)unblunted)
        return false;
    for (int32_t first = 2 * (int32_t)e; first < 2 * (int32_t)e + 2; first++) {
        int32_t h = first;
        do {
            if (h >> 1 >= unblunted && face_left_of(graph, h) == face_left_of(graph, h ^ 1))
                return true;
            h = half_edge_turn(graph, h);
        } while (h != first);
    }
    return false;
}

/* A squared pair stays. So does its edge's pair at the tip of a spike, which finishing may have to
 * move: the search would let the squared one take its place. */
static bool stays_as_it_is(const sharder *d, size_t e, size_t index) {
    const piece *own = &d->cover->piece[index];
    if (piece_is_squared(d->graph, (int32_t)e, own) ||
        (!piece_is_open(own) && is_at_kept_stem(d->graph, e)))
        return true;
    bool is_first = index == d->cover->first[e], is_last = index + 1 == d->cover->first[e + 1];
    return is_first != is_last && !piece_is_open(own) && has_squared_piece(d, e) &&
           half_edge_flanks_spike(d->graph, 2 * (int32_t)e + is_last);
}

static bool cut_spans(sharder *d) {
    const size_t *first = d->cover->first;
    if (!VF_RESERVE(d->run, d->sharding->ref, d->graph->edge.count + d->graph->edge.count / 16))
        return false;
    for (size_t e = 0; e < d->graph->edge.count; e++)
        for (size_t p = first[e], count; p < first[e + 1]; p += count) {
            count = first[e + 1] - p;
            if (count > CUT_PIECES)
                count = 2 + vf_random_below(d->random, CUT_PIECES - 1);
            const piece *own = &d->cover->piece[p];
            bool is_fixed = stays_as_it_is(d, e, p);
            for (size_t i = 1; i < count; i++)
                if (piece_is_open(own + i) != piece_is_open(own) ||
                    stays_as_it_is(d, e, p + i) != is_fixed)
                    count = i;
            span_ref s = {p,
                          (int32_t)e,
                          -1,
                          (uint8_t)count,
                          p == first[e],
                          p + count == first[e + 1],
                          false,
                          is_fixed ? SETTLED : d->cover->visits[e]};
            if (!VF_PUSH(d->run, d->sharding->ref, s))
                return false;
        }
    return true;
}

static bool divide(sharder *d, tree_entry *samples, size_t count, box bounds, int32_t *node) {
    if (count <= SAMPLES_PER_SHARD) {
        *node = ~(int32_t)d->sharding->shard.count;
        return VF_PUSH(d->run, d->sharding->shard, (shard){.bounds = bounds});
    }
    box extent = box_empty();
    for (size_t i = 0; i < count; i++)
        extent = box_union(extent, box_around(samples[i].at, 0));
    /* Near the middle, but elsewhere in each pass. */
    size_t nth = (size_t)((double)count * (0.35 + 0.3 * vf_random_unit(d->random)));
    cut here = {.axis = box_longest_axis(&extent)};
    select_nth(samples, count, nth, here.axis);
    here.at = samples[nth].at.c[here.axis];
    box below = bounds, above = bounds;
    below.high.c[here.axis] = above.low.c[here.axis] = here.at;
    if (!divide(d, samples, nth, below, &here.child[0]) ||
        !divide(d, samples + nth, count - nth, above, &here.child[1]))
        return false;
    *node = (int32_t)d->cuts.count;
    return VF_PUSH(d->run, d->cuts, here);
}

static bool draw_shards(sharder *d, size_t shard_size) {
    size_t spans = d->sharding->ref.count, count = spans * SAMPLES_PER_SHARD / shard_size;
    tree_entry *samples = VF_NEW(d->run, tree_entry, count);
    if (!samples)
        return false;
    for (size_t i = 0; i < count; i++) {
        const span_ref *s = &d->sharding->ref.at[vf_random_below(d->random, (uint32_t)spans)];
        samples[i].at = d->cover->piece[s->first].site[LEFT];
    }
    box everywhere = {box_empty().high, box_empty().low};
    bool ok = divide(d, samples, count, everywhere, &d->root);
    free(samples);
    return ok;
}

static void find_owners(void *context, size_t task, int worker) {
    (void)worker;
    const sharder *d = context;
    EACH_OF_TASK(i, task, d->sharding->ref.count) {
        span_ref *s = &d->sharding->ref.at[i];
        box bounds = span_ref_bounds(d->graph, d->cover, s);
        int32_t node = d->root;
        while (node >= 0) {
            const cut *c = &d->cuts.at[node];
            bool above = bounds.low.c[c->axis] > c->at;
            if (!above && bounds.high.c[c->axis] >= c->at)
                break;
            node = c->child[above];
        }
        s->shard = node < 0 && s->visits != SETTLED ? ~node : -1;
    }
}

static bool list_span(sharder *d, int32_t index, const box *bounds, int32_t node) {
    if (node < 0)
        return VF_PUSH(d->run, d->sharding->shard.at[~node].refs, index);
    const cut *c = &d->cuts.at[node];
    return (bounds->low.c[c->axis] > c->at || list_span(d, index, bounds, c->child[0])) &&
           (bounds->high.c[c->axis] < c->at || list_span(d, index, bounds, c->child[1]));
}

static bool list_spans(sharder *d) {
    for (int32_t i = 0; i < (int32_t)d->sharding->ref.count; i++) {
        const span_ref *s = &d->sharding->ref.at[i];
        box bounds = s->shard < 0 ? span_ref_bounds(d->graph, d->cover, s) : box_empty();
        if (!list_span(d, i, &bounds, s->shard < 0 ? d->root : ~s->shard))
            return false;
    }
    return true;
}

bool sharding_build(vf_run *run, const solver_graph *graph, const cover *c, size_t shard_size,
                    vf_random *random, sharding *t) {
    sharder d = {.run = run, .graph = graph, .cover = c, .random = random, .sharding = t};
    bool ok = cut_spans(&d) && draw_shards(&d, shard_size) &&
              vf_parallel(run, task_count(t->ref.count), find_owners, &d) && list_spans(&d);
    free(d.cuts.at);
    return ok;
}

void sharding_free(sharding *t) {
    for (size_t i = 0; i < t->shard.count; i++) {
        free(t->shard.at[i].refs.at);
        free(t->shard.at[i].result.at);
    }
    free(t->shard.at);
    free(t->ref.at);
    *t = (sharding){0};
}

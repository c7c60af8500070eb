#include "core/solver/search/pass.h"

#include "core/base/parallel.h"
#include "core/solver/search/budget.h"
#include "core/solver/search/tiling.h"

typedef struct worker_state {
    tile_cover tile_cover;
    beam beam;
    pass_outcome outcome;
} worker_state;

typedef struct pass {
    vf_run *run;
    const solver_graph *graph;
    const pass_settings *settings;
    cover *cover;
    uint64_t seed;
    tiling tiling;
    pass_progress progress;
    worker_state *state[VF_MAX_WORKERS];
} pass;

/* A whole edge that has not grown goes back where it was, since no other tile reads it there. The
 * rest waits in the tile, so a pass needs little memory beside the cover's. */
static bool store_span(pass *job, const span *s, span_ref *ref, tile *t) {
    piece open = open_piece(&s->frame, s->from, s->to);
    size_t count = s->count > 0 ? (size_t)s->count : 1;
    ref->is_in_tile = !ref->starts_edge || !ref->ends_edge || count > ref->count;
    if (ref->is_in_tile) {
        if (!VF_RESERVE(job->run, t->result, t->result.count + count))
            return false;
        ref->first = t->result.count;
        t->result.count += count;
    }
    memcpy((ref->is_in_tile ? t->result.at : job->cover->piece) + ref->first,
           s->count > 0 ? s->piece : &open, count * sizeof(piece));
    ref->count = (uint8_t)count;
    ref->visits = (uint16_t)s->visits;
    return true;
}

static void store_result(pass *job, const tile_cover *tc, tile *t) {
    for (size_t i = 0; i < tc->span.count; i++)
        if (tc->span.at[i].owned &&
            !store_span(job, &tc->span.at[i], &job->tiling.ref.at[t->refs.at[i]], t))
            return;
}

static void search_tile(void *context, size_t task, int worker) {
    pass *job = context;
    tile *t = &job->tiling.tile.at[task];
    if (!job->state[worker])
        job->state[worker] = VF_NEW(job->run, worker_state, 1);
    worker_state *w = job->state[worker];
    if (!w)
        return;
    w->tile_cover.graph = job->graph;
    w->tile_cover.bounds = t->bounds;
    vf_random seeds = {job->seed + task};
    w->beam.random = (vf_random){vf_random_bits(&seeds)};
    if (!tile_cover_load(job->run, &w->tile_cover, job->cover, job->tiling.ref.at, t->refs.at,
                         t->refs.count, (int32_t)task))
        return;
    t->work = search_tile_cover(job->run, job->settings, t->most_work, &w->tile_cover, &w->beam,
                                &job->progress, &w->outcome);
    store_result(job, &w->tile_cover, t);
}

static bool same_pair(const piece *a, const piece *b) {
    return !piece_is_open(a) && same_point(a->site[LEFT], b->site[LEFT]) &&
           same_point(a->site[RIGHT], b->site[RIGHT]);
}

static bool resize_cover(pass *job, size_t pieces) {
    size_t capacity = 0;
    return vf_grow(job->run, (void *)&job->cover->piece, &capacity, pieces, sizeof(piece));
}

/* Moves the cover's pieces up by *shift, so that merging never writes over one that it has yet to
 * read. */
static bool make_headroom(pass *job, size_t *shift) {
    const tiling *t = &job->tiling;
    size_t old = job->cover->first[job->graph->edge.count], count = 0;
    *shift = 0;
    for (const span_ref *s = t->ref.at; s < t->ref.at + t->ref.count; count += s++->count)
        if (!s->is_in_tile && count > s->first + *shift)
            *shift = count - s->first;
    if (!resize_cover(job, count > old + *shift ? count : old + *shift))
        return false;
    if (*shift > 0)
        memmove(job->cover->piece + *shift, job->cover->piece, old * sizeof(piece));
    return true;
}

/* Closes the cover up, with the spans that wait in the tiles in their places. */
static bool merge(pass *job, pass_outcome *outcome) {
    const tiling *t = &job->tiling;
    cover *c = job->cover;
    size_t shift, count = 0;
    if (!make_headroom(job, &shift))
        return false;
    piece *merged = c->piece;
    for (const span_ref *s = t->ref.at; s < t->ref.at + t->ref.count; s++) {
        const piece *from =
            (s->is_in_tile ? t->tile.at[s->tile].result.at : c->piece + shift) + s->first;
        int i = 0;
        outcome->open += piece_is_open(from);
        if (s->starts_edge || s->visits < c->visits[s->edge])
            c->visits[s->edge] = s->visits;
        if (s->starts_edge) {
            c->first[s->edge] = count;
        } else if (same_pair(&merged[count - 1], from)) {
            merged[count - 1].end = from->end;
            merged[count - 1].radius2[1] = from->radius2[1];
            i++;
        }
        for (; i < s->count; i++)
            merged[count++] = from[i];
    }
    c->first[job->graph->edge.count] = count;
    return resize_cover(job, count);
}

/* Each tile may work in proportion to the spans that it has to work on. */
static void share_out_work(pass *job) {
    tiling *t = &job->tiling;
    bool closes = pass_only_closes(job->settings);
    for (const span_ref *s = t->ref.at; s < t->ref.at + t->ref.count; s++)
        if (s->tile >= 0 && (!closes || piece_is_open(&job->cover->piece[s->first])))
            t->tile.at[s->tile].most_work++;
    two_threads spans = {0};
    for (size_t i = 0; i < t->tile.count; i++)
        two_threads_add(&spans, t->tile.at[i].most_work);
    double most = job->settings->most_work > 0 ? job->settings->most_work : HUGE_VAL;
    for (tile *each = t->tile.at; each < t->tile.at + t->tile.count; each++)
        each->most_work = each->most_work > 0 ? most * each->most_work / spans.busier : 0;
}

static void charge_work(pass *job, pass_outcome *outcome) {
    two_threads work = {0};
    for (size_t i = 0; i < job->tiling.tile.count; i++) {
        const tile *t = &job->tiling.tile.at[i];
        two_threads_add(&work, t->work);
        outcome->is_cut_short |= t->work > t->most_work;
    }
    job->cover->work += work.busier;
}

bool pass_run(vf_run *run, const solver_graph *graph, const pass_settings *settings,
              vf_random *random, cover *c, pass_outcome *outcome) {
    pass job = {.run = run,
                .graph = graph,
                .settings = settings,
                .cover = c,
                .seed = vf_random_bits(random)};
    *outcome = (pass_outcome){0};
    bool ok = tiling_build(run, graph, c, settings->tile_size, random, &job.tiling);
    for (size_t i = 0; ok && i < job.tiling.tile.count; i++)
        job.progress.total += job.tiling.tile.at[i].refs.count * pass_sweeps(settings);
    if (ok)
        share_out_work(&job);
    ok = ok && vf_parallel(run, job.tiling.tile.count, search_tile, &job) && merge(&job, outcome);
    charge_work(&job, outcome);
    tiling_free(&job.tiling);
    for (int i = 0; i < VF_MAX_WORKERS; i++)
        if (job.state[i]) {
            outcome->saved += job.state[i]->outcome.saved;
            outcome->crowded += job.state[i]->outcome.crowded;
            tile_cover_free(&job.state[i]->tile_cover);
            free(job.state[i]);
        }
    return ok;
}

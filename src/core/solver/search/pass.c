#include "core/solver/search/pass.h"

#include "core/base/parallel.h"
#include "core/solver/search/sharding.h"

/* Each shard starts with a new one, so that nothing depends on what its thread did before. */
typedef struct workspace {
    shard_cover shard_cover;
    beam beam;
} workspace;

typedef struct pass {
    vf_run *run;
    const solver_graph *graph;
    const pass_settings *settings;
    cover *cover;
    uint64_t seed;
    sharding sharding;
    pass_progress progress;
    pass_outcome outcome[VF_MAX_WORKERS];
} pass;

/* A whole edge that has not grown goes back where it was, since no other shard reads it there. The
 * rest waits in the shard, so a pass needs little memory beside the cover's. */
static bool store_span(pass *job, const span *s, span_ref *ref, shard *t) {
    piece open = open_piece(&s->frame, s->from, s->to);
    size_t count = s->count > 0 ? (size_t)s->count : 1;
    ref->is_in_shard = !ref->starts_edge || !ref->ends_edge || count > ref->count;
    if (ref->is_in_shard) {
        if (!VF_RESERVE(job->run, t->result, t->result.count + count))
            return false;
        ref->first = t->result.count;
        t->result.count += count;
    }
    memcpy((ref->is_in_shard ? t->result.at : job->cover->piece) + ref->first,
           s->count > 0 ? s->piece : &open, count * sizeof(piece));
    ref->count = (uint8_t)count;
    ref->visits = (uint16_t)s->visits;
    return true;
}

static void store_result(pass *job, const shard_cover *sc, shard *t) {
    for (size_t i = 0; i < sc->span.count; i++)
        if (sc->span.at[i].owned &&
            !store_span(job, &sc->span.at[i], &job->sharding.ref.at[t->refs.at[i]], t))
            return;
}

static void search_shard(void *context, size_t task, int worker) {
    pass *job = context;
    shard *t = &job->sharding.shard.at[task];
    workspace *w = VF_NEW(job->run, workspace, 1);
    if (!w)
        return;
    w->shard_cover.graph = job->graph;
    w->shard_cover.bounds = t->bounds;
    vf_random seeds = {job->seed + task};
    w->beam.random = (vf_random){vf_random_bits(&seeds)};
    if (shard_cover_load(job->run, &w->shard_cover, job->cover, job->sharding.ref.at, t->refs.at,
                         t->refs.count, (int32_t)task)) {
        t->work = search_shard_cover(job->run, job->settings, t->most_work, &w->shard_cover,
                                     &w->beam, &job->progress, &job->outcome[worker]);
        store_result(job, &w->shard_cover, t);
    }
    shard_cover_free(&w->shard_cover);
    free(w);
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
    const sharding *t = &job->sharding;
    size_t old = job->cover->first[job->graph->edge.count], count = 0;
    *shift = 0;
    for (const span_ref *s = t->ref.at; s < t->ref.at + t->ref.count; count += s++->count)
        if (!s->is_in_shard && count > s->first + *shift)
            *shift = count - s->first;
    if (!resize_cover(job, count > old + *shift ? count : old + *shift))
        return false;
    if (*shift > 0)
        memmove(job->cover->piece + *shift, job->cover->piece, old * sizeof(piece));
    return true;
}

/* Closes the cover up, with the spans that wait in the shards in their places. */
static bool merge(pass *job, pass_outcome *outcome) {
    const sharding *t = &job->sharding;
    cover *c = job->cover;
    size_t shift, count = 0;
    if (!make_headroom(job, &shift))
        return false;
    piece *merged = c->piece;
    for (const span_ref *s = t->ref.at; s < t->ref.at + t->ref.count; s++) {
        const piece *from =
            (s->is_in_shard ? t->shard.at[s->shard].result.at : c->piece + shift) + s->first;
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

/* Each shard may work in proportion to the spans that it has to work on. */
static void share_out_work(pass *job) {
    sharding *t = &job->sharding;
    bool closes = pass_only_closes(job->settings);
    for (const span_ref *s = t->ref.at; s < t->ref.at + t->ref.count; s++)
        if (s->shard >= 0 && (!closes || piece_is_open(&job->cover->piece[s->first])))
            t->shard.at[s->shard].most_work++;
    two_threads spans = {0};
    for (size_t i = 0; i < t->shard.count; i++)
        two_threads_add(&spans, t->shard.at[i].most_work);
    double most = job->settings->most_work > 0 ? job->settings->most_work : HUGE_VAL;
    for (shard *each = t->shard.at; each < t->shard.at + t->shard.count; each++)
        each->most_work = each->most_work > 0 ? most * each->most_work / spans.busier : 0;
}

static void charge_work(pass *job, pass_outcome *outcome) {
    two_threads work = {0};
    for (size_t i = 0; i < job->sharding.shard.count; i++) {
        const shard *t = &job->sharding.shard.at[i];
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
    bool ok = sharding_build(run, graph, c, settings->shard_size, random, &job.sharding);
    for (size_t i = 0; ok && i < job.sharding.shard.count; i++)
        job.progress.total += job.sharding.shard.at[i].refs.count * pass_sweeps(settings);
    if (ok)
        share_out_work(&job);
    ok = ok && vf_parallel(run, job.sharding.shard.count, search_shard, &job) &&
         merge(&job, outcome);
    charge_work(&job, outcome);
    sharding_free(&job.sharding);
    for (int i = 0; i < VF_MAX_WORKERS; i++) {
        outcome->saved += job.outcome[i].saved;
        outcome->crowded += job.outcome[i].crowded;
    }
    return ok;
}

#include "core/solver/search/pass.h"

#include "core/base/parallel.h"
#include "core/solver/search/tiling.h"

typedef struct workbench {
    board board;
    beam beam;
    pass_outcome outcome;
} workbench;

typedef struct pass {
    vf_run *run;
    const net *net;
    const pass_plan *plan;
    cover *cover;
    uint64_t seed;
    tiling tiling;
    workbench *bench[VF_MAX_WORKERS];
} pass;

static bool store_result(pass *job, const board *b, tile *t) {
    size_t pieces = 1;
    for (size_t i = 0; i < b->span.count; i++)
        pieces += (size_t)b->span.at[i].count + (b->span.at[i].count == 0);
    if (!VF_RESERVE(job->run, t->result, pieces))
        return false;
    for (size_t i = 0; i < b->span.count; i++) {
        const span *s = &b->span.at[i];
        if (!s->owned)
            continue;
        stretch *owned = &job->tiling.stretch.at[t->stretches.at[i]];
        owned->first = t->result.count;
        owned->visits = (uint16_t)s->visits;
        for (int k = 0; k < s->count; k++)
            t->result.at[t->result.count++] = s->piece[k];
        if (s->count == 0)
            t->result.at[t->result.count++] = open_piece(&s->frame, s->from, s->to);
        owned->count = (uint8_t)(t->result.count - owned->first);
    }
    return true;
}

static void search_tile(void *context, size_t task, int worker) {
    pass *job = context;
    tile *t = &job->tiling.tile.at[task];
    if (!job->bench[worker])
        job->bench[worker] = VF_NEW(job->run, workbench, 1);
    workbench *w = job->bench[worker];
    if (!w)
        return;
    w->board.net = job->net;
    w->board.bounds = t->bounds;
    vf_random seeds = {job->seed + task};
    w->beam.random = (vf_random){vf_random_bits(&seeds)};
    if (!board_load(job->run, &w->board, job->cover, job->tiling.stretch.at, t->stretches.at,
                    t->stretches.count, (int32_t)task))
        return;
    search_board(job->run, job->plan, &w->board, &w->beam, &w->outcome);
    double done = (double)task / (double)job->tiling.tile.count;
    if (store_result(job, &w->board, t))
        vf_progress(job->run,
                    job->plan->progress_from * (1 - done) + job->plan->progress_to * done);
}

static bool same_pair(const piece *a, const piece *b) {
    return !piece_is_open(a) && same_point(a->site[LEFT], b->site[LEFT]) &&
           same_point(a->site[RIGHT], b->site[RIGHT]);
}

/* Keeps only the stretches that no tile owned, so that two whole covers and the tiles' results
 * are never in memory together. */
static bool shed_cover(pass *job) {
    size_t count = 0;
    for (size_t i = 0; i < job->tiling.stretch.count; i++) {
        stretch *s = &job->tiling.stretch.at[i];
        if (s->tile >= 0)
            continue;
        memmove(job->cover->piece + count, job->cover->piece + s->first, s->count * sizeof(piece));
        s->first = count;
        count += s->count;
    }
    piece *smaller = VF_NEW(job->run, piece, count);
    if (!smaller)
        return false;
    memcpy(smaller, job->cover->piece, count * sizeof(piece));
    free(job->cover->piece);
    job->cover->piece = smaller;
    return true;
}

/* Puts the tiles' results and the untouched stretches together as the new cover. */
static bool merge(pass *job, pass_outcome *outcome) {
    const tiling *t = &job->tiling;
    cover *c = job->cover;
    size_t count = 0;
    for (size_t i = 0; i < t->stretch.count; i++)
        count += t->stretch.at[i].count;
    piece *merged = shed_cover(job) ? VF_NEW(job->run, piece, count) : NULL;
    if (!merged)
        return false;
    count = 0;
    for (const stretch *s = t->stretch.at; s < t->stretch.at + t->stretch.count; s++) {
        const piece *from = (s->tile < 0 ? c->piece : t->tile.at[s->tile].result.at) + s->first;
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
    c->first[job->net->edge.count] = count;
    free(c->piece);
    c->piece = merged;
    return true;
}

bool pass_run(vf_run *run, const net *n, const pass_plan *what, vf_random *random, cover *c,
              pass_outcome *outcome) {
    pass job = {.run = run, .net = n, .plan = what, .cover = c, .seed = vf_random_bits(random)};
    *outcome = (pass_outcome){0};
    bool ok = tiling_build(run, n, c, what->tile_size, random, &job.tiling) &&
              vf_parallel(run, job.tiling.tile.count, search_tile, &job) && merge(&job, outcome);
    tiling_free(&job.tiling);
    for (int i = 0; i < VF_MAX_WORKERS; i++)
        if (job.bench[i]) {
            outcome->saved += job.bench[i]->outcome.saved;
            outcome->crowded += job.bench[i]->outcome.crowded;
            board_free(&job.bench[i]->board);
            free(job.bench[i]);
        }
    return ok;
}

/* Which face each standing site lies in. Most sites learn it from the pieces that they guard; the
 * others look for their nearest edge. */
#include "core/base/parallel.h"
#include "core/solver/given/refit.h"

#define UNCLAIMED (-1) /* no piece has named its face */
#define DISPUTED (-2)  /* two have, and disagree */
#define SURE_LENGTH 16 /* in slacks: on a shorter piece, any two sites can pass for twins */

static void claim(const solver_graph *graph, int32_t half_edge, int32_t *label) {
    if (*label == UNCLAIMED)
        *label = half_edge;
    else if (*label >= 0 && graph->edge.at[*label >> 1].face[*label & 1] !=
                                graph->edge.at[half_edge >> 1].face[half_edge & 1])
        *label = DISPUTED;
}

/* A short piece names no face, but in the second round it may dispute one. */
static void claim_sites(const refit *r, int32_t edge, int round, int32_t *label) {
    const standing *st = &r->standing;
    const standing_piece *first = st->piece.at + st->of_edge[edge].first;
    double start = 0, shortest = SURE_LENGTH * r->graph->edge.at[edge].slack;
    for (const standing_piece *p = first; p < first + st->of_edge[edge].count; p++) {
        for (int side = LEFT; side <= RIGHT; side++)
            if (round == 0 ? p->end - start > shortest : label[p->site[side]] >= 0)
                claim(r->graph, 2 * edge + side, &label[p->site[side]]);
        start = p->end;
    }
}

static void locate_others(void *context, size_t task, int worker) {
    (void)worker;
    const refit *r = context;
    const standing *st = &r->standing;
    EACH_OF_TASK(i, task, st->site.count)
    if (r->label[i] < 0)
        r->label[i] = st->site.at[i].present
                          ? edge_tree_locate(st->whole, &st->edges, st->site.at[i].at)
                          : -1;
}

bool label_sites(refit *r) {
    size_t count = r->standing.site.count;
    free(r->label);
    r->label = VF_NEW(r->run, int32_t, count);
    if (!r->label)
        return false;
    for (size_t i = 0; i < count; i++)
        r->label[i] = UNCLAIMED;
    for (int round = 0; round < 2; round++)
        for (int32_t e = 0; e < (int32_t)r->graph->edge.count; e++)
            claim_sites(r, e, round, r->label);
    return vf_parallel(r->run, task_count(count), locate_others, r);
}

/* The standing sites that are nearest along an edge with no guards, and dropping those that are in
 * the way of its new ones. */
#include "core/base/parallel.h"
#include "core/solver/given/refit.h"

/* Ends the recursion where rounding makes owners take turns; no double has so many bits. */
#define MOST_HALVINGS 64
/* In rounding errors: no pair fits between an edge and a site that is nearer to it than this. */
#define LEAST_GAP 128
/* Failures, after which an edge's old sites count as the cause, and go. */
#define PATIENCE 2
#define IDLE_LAYERS 2 /* the old pairs of an edge that has moved: one twin, then the other */

/* An owner of an edge is the standing site that is nearest from one position on it to another. */
typedef void (*owner_fn)(void *context, int32_t site, double from, double to);

typedef struct owner_walk {
    const standing *standing;
    const frame *frame;
    owner_fn visit;
    void *context;
} owner_walk;

static int32_t owner_at(const owner_walk *w, double s) {
    double radius2 = HUGE_VAL;
    return standing_nearest(w->standing, frame_point(w->frame, s), &radius2);
}

static void walk_between(const owner_walk *w, int32_t first, double from, int32_t last, double to,
                         int depth) {
    if (first == last || first == NO_SITE || last == NO_SITE) {
        w->visit(w->context, first, from, to);
        return;
    }
    double s = handover(frame_offset(w->frame, w->standing->site.at[first].at),
                        frame_offset(w->frame, w->standing->site.at[last].at));
    s = s > from ? vf_min(s, to) : from;
    int32_t middle = s > from && s < to && depth < MOST_HALVINGS ? owner_at(w, s) : first;
    bool is_between = middle != first && middle != last;
    walk_between(w, first, from, is_between ? middle : first, s, depth + 1);
    walk_between(w, is_between ? middle : last, s, last, to, depth + 1);
}

static void walk_owners(const standing *st, const frame *f, owner_fn visit, void *context) {
    owner_walk w = {st, f, visit, context};
    walk_between(&w, owner_at(&w, 0), 0, owner_at(&w, f->length), f->length, 0);
}

typedef struct clearing {
    refit *refit;
    bool drops_idle;   /* offered sites that no standing piece uses */
    index_list *to_go; /* per task */
} clearing;

typedef struct clearer {
    const clearing *job;
    frame frame;
    bool drops_idle;
    index_list *to_go;
} clearer;

static void note_if_in_the_way(void *context, int32_t site, double from, double to) {
    (void)from, (void)to;
    clearer *c = context;
    const refit *r = c->job->refit;
    if (site == NO_SITE)
        return;
    const standing_site *owner = &r->standing.site.at[site];
    offset at = frame_offset(&c->frame, owner->at);
    bool too_near = frame_distance2(&c->frame, owner->at) < square(LEAST_GAP * r->graph->error) &&
                    at.q < square(c->frame.length + LEAST_GAP * r->graph->error);
    if (too_near || (c->drops_idle && owner->uses == 0 && is_offered(r, site)))
        (void)VF_PUSH(r->run, *c->to_go, site);
}

/* An edge that was only in another's way keeps its old sites for a while, as they may serve it
 * again. So do all edges if the old fit has dropped the twins that they need once more. */
static bool starts_afresh(const refit *r, int32_t edge) {
    return r->failures[edge] >= PATIENCE || !(r->released[edge] || r->graph->drops_outside);
}

static void find_in_the_way(void *context, size_t task, int worker) {
    (void)worker;
    const clearing *job = context;
    const refit *r = job->refit;
    EACH_OF_TASK(i, task, r->wanted.count) {
        int32_t edge = r->wanted.at[i];
        clearer c = {job, half_edge_frame(r->graph, 2 * edge),
                     job->drops_idle && starts_afresh(r, edge), &job->to_go[task]};
        walk_owners(&r->standing, &c.frame, note_if_in_the_way, &c);
    }
}

static bool want_users_of_dropped(refit *r) {
    const standing *st = &r->standing;
    for (int32_t e = 0; e < (int32_t)r->graph->edge.count; e++)
        for (size_t i = 0; i < st->of_edge[e].count; i++) {
            const int32_t *pair = st->piece.at[st->of_edge[e].first + i].site;
            if (!(st->site.at[pair[LEFT]].present && st->site.at[pair[RIGHT]].present) &&
                !refit_want(r, e))
                return false;
        }
    return true;
}

static bool drop_listed(refit *r, const index_list *lists, size_t tasks, bool *dropped) {
    bool were_used = false;
    for (const index_list *list = lists; list < lists + tasks; list++)
        for (size_t i = 0; i < list->count; i++) {
            standing_site *site = &r->standing.site.at[list->at[i]];
            site->present = false;
            were_used |= site->uses > 0;
            *dropped = true;
        }
    return !were_used || want_users_of_dropped(r);
}

bool clear_the_way(refit *r) {
    bool ok = true, dropped = true;
    for (int layer = 0; ok && dropped; layer++) {
        size_t tasks = task_count(r->wanted.count);
        clearing job = {r, layer < IDLE_LAYERS, VF_NEW(r->run, index_list, tasks)};
        dropped = false;
        ok = job.to_go && refit_index_sites(r) &&
             vf_parallel(r->run, tasks, find_in_the_way, &job) &&
             drop_listed(r, job.to_go, tasks, &dropped);
        for (size_t i = 0; job.to_go && i < tasks; i++)
            free(job.to_go[i].at);
        free(job.to_go);
    }
    return ok;
}

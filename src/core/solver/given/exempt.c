/* With --outside drop, an outer border is exempt from having guards as long as only the cells of
 * its own face lie along it. This finds the ones for which that is not so. */
#include "core/base/parallel.h"
#include "core/solver/given/refit.h"

/* One site often serves many outer borders. So these first reviews want only every 64th, 16th and
 * 4th of the invaded ones. */
#define THRIFTY_REVIEWS 3

typedef struct patrol {
    const refit *refit;
    atomic_bool *invaded; /* per edge */
} patrol;

typedef struct patroller {
    const patrol *job;
    int32_t edge, face;
} patroller;

static int32_t face_of(const refit *r, int32_t site) {
    return face_left_of(r->graph, r->label[site]);
}

/* Where an inner edge ends, the neighbour's cell takes as much of the border as that edge strays.
 */
static void note_if_foreign(void *context, int32_t site, double from, double to) {
    const patroller *p = context;
    const refit *r = p->job->refit;
    if (site == NO_SITE || (face_of(r, site) != p->face &&
                            to - from > VF_SHARE_OF_TIP * r->graph->edge.at[p->edge].slack))
        p->job->invaded[p->edge] = true;
}

/* Notes the exempt edges that come between a place and its site. */
static void follow_sight(const patrol *job, point from, point site) {
    const refit *r = job->refit;
    box region = box_union(box_around(from, 0), box_around(site, 0));
#ifdef VF_SPHERE
    region = box_union(
        region, box_around(on_surface(moved(from, site, 1)), distance2(from, site) / (8 * RADIUS)));
#endif
    tree_walk walk;
    tree_walk_start(&walk, &r->standing.edges);
    while (tree_next_in_box(&walk, &region))
        for (size_t i = walk.first; i < walk.end; i++) {
            int32_t edge = r->standing.edges.entry[i].item;
            if (r->state[edge] != EDGE_EXEMPT)
                continue;
            frame f = half_edge_frame(r->graph, 2 * edge);
            double near = frame_offset(&f, from).h, far = frame_offset(&f, site).h;
            if (near * far >= 0)
                continue;
            point crossing = moved(from, difference(site, from), near / (near - far));
            double s = frame_abreast(&f, crossing);
            if (s >= 0 && s <= f.length)
                job->invaded[edge] = true;
        }
}

/* Nothing has kept a guard from standing beyond an exempt edge, in another face. */
static void find_strays(const patrol *job, int32_t edge, const frame *f) {
    const standing *st = &job->refit->standing;
    const standing_piece *first = st->piece.at + st->of_edge[edge].first;
    double start = 0;
    for (const standing_piece *p = first; p < first + st->of_edge[edge].count; p++) {
        for (int side = LEFT; side <= RIGHT; side++)
            follow_sight(job, frame_point(f, 0.5 * (start + p->end)),
                         st->site.at[p->site[side]].at);
        start = p->end;
    }
}

static void find_invasions(void *context, size_t task, int worker) {
    (void)worker;
    const patrol *job = context;
    const refit *r = job->refit;
    EACH_OF_TASK(e, task, r->graph->edge.count) {
        const int32_t *face = r->graph->edge.at[e].face;
        patroller p = {job, (int32_t)e, face[is_outside(r, face[LEFT])]};
        frame f = half_edge_frame(r->graph, 2 * (int32_t)e);
        if (r->state[e] != EDGE_EXEMPT)
            find_strays(job, (int32_t)e, &f);
        else if (!is_outside(r, p.face))
            walk_owners(&r->standing, &f, note_if_foreign, &p);
    }
}

/* The sites outside will be dropped, so they do not count. All others that have a label do, even
 * once finishing has taken their pieces away. */
static bool show_outside_sites(refit *r, bool shown) {
    for (size_t i = 0; i < r->standing.site.count; i++)
        if (r->label[i] >= 0)
            r->standing.site.at[i].present = shown || !is_outside(r, face_of(r, (int32_t)i));
    return refit_index_sites(r);
}

/* Per edge, whether it is exempt and invaded. The caller frees it. */
static atomic_bool *find_invaded(refit *r) {
    size_t edges = r->graph->edge.count;
    patrol job = {r, VF_NEW(r->run, atomic_bool, edges)};
    if (job.invaded && show_outside_sites(r, false) &&
        vf_parallel(r->run, task_count(edges), find_invasions, &job) && show_outside_sites(r, true))
        return job.invaded;
    free((void *)job.invaded);
    return NULL;
}

bool want_invaded(refit *r) {
    size_t stride = r->reviews < THRIFTY_REVIEWS ? 1U << 2 * (THRIFTY_REVIEWS - r->reviews) : 1;
    atomic_bool *invaded = find_invaded(r);
    bool ok = invaded != NULL;
    /* The tree has neighbours side by side. */
    for (size_t i = 0, seen = 0; ok && i < r->graph->edge.count; i++) {
        int32_t edge = r->standing.edges.entry[i].item;
        if (invaded[edge] && seen++ % stride == 0)
            ok = refit_want(r, edge);
    }
    free((void *)invaded);
    return ok;
}

static void mark_owner(void *context, int32_t site, double from, double to) {
    (void)from, (void)to;
    if (site != NO_SITE)
        ((bool *)context)[site] = true;
}

static bool mark_owners(refit *r, const atomic_bool *invaded, bool *marked) {
    if (!show_outside_sites(r, false))
        return false;
    for (int32_t e = 0; e < (int32_t)r->graph->edge.count; e++)
        if (invaded[e]) {
            frame f = half_edge_frame(r->graph, 2 * e);
            walk_owners(&r->standing, &f, mark_owner, marked);
        }
    return show_outside_sites(r, true);
}

static void swap_places(standing *st, point *other, const bool *left_alone) {
    for (size_t i = 0; i < st->site.count; i++)
        if (!left_alone || !left_alone[i]) {
            point place = st->site.at[i].at;
            st->site.at[i].at = other[i];
            other[i] = place;
        }
}

/* The owners both before and after finishing go back. */
bool undo_invasions(refit *r, point *unfinished) {
    atomic_bool *invaded = find_invaded(r);
    bool *goes_back = VF_NEW(r->run, bool, r->standing.site.count);
    bool ok = invaded && goes_back && mark_owners(r, invaded, goes_back);
    if (ok) {
        swap_places(&r->standing, unfinished, NULL);
        ok = mark_owners(r, invaded, goes_back);
        swap_places(&r->standing, unfinished, goes_back);
    }
    free((void *)invaded);
    free(goes_back);
    return ok;
}

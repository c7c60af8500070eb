/* Which face each standing site lies in. Most sites learn it from the pieces that they guard; the
 * others look for their nearest edge. */
#include "core/base/parallel.h"
#include "core/solver/given/refit.h"

#define TASK_SIZE 4096
#define UNCLAIMED (-1)
#define DISPUTED (-2)
#define SURE_LENGTH 16 /* in slacks: on a shorter piece, any two sites can pass for twins */

static int32_t with_site_on_left(const solver_graph *graph, int32_t half_edge, point site) {
    frame f = half_edge_frame(graph, half_edge);
    return half_edge ^ (frame_offset(&f, site).h < 0);
}

/* Of the half-edges that leave one vertex, the one that points most nearly at the site. */
static int32_t beside_in_bearing(const solver_graph *graph, int32_t first, point site) {
    int32_t best = first, h = first;
    double least = HUGE_VAL;
    do {
        frame f = half_edge_frame(graph, h);
        point towards = difference(site, f.origin);
#ifdef VF_SPHERE
        point ahead = scaled(cross(f.normal, f.origin), 1 / RADIUS);
#else
        point ahead = f.along;
#endif
        double bearing = atan2(fabs(dot(towards, f.normal)), dot(towards, ahead));
        if (bearing < least) {
            least = bearing;
            best = h;
        }
        h = half_edge_turn(graph, h);
    } while (h != first);
    return best;
}

int32_t locate_site(const standing *st, point site) {
    int32_t nearest = 0;
    bool at_vertex = false;
    double nearest2 = HUGE_VAL;
    tree_walk walk;
    tree_walk_start(&walk, &st->edges);
    while (tree_next_in_disc(&walk, site, nearest2))
        for (size_t i = walk.first; i < walk.end; i++) {
            int32_t h = 2 * st->edges.entry[i].item;
            frame f = half_edge_frame(st->whole, h);
            double s = vf_clamp(frame_abreast(&f, site), 0, f.length);
            double gap2 = distance2(frame_point(&f, s), site);
            if (gap2 < nearest2) {
                nearest2 = gap2;
                nearest = h + (s == f.length);
                at_vertex = s == 0 || s == f.length;
            }
        }
    return with_site_on_left(
        st->whole, at_vertex ? beside_in_bearing(st->whole, nearest, site) : nearest, site);
}

static void claim(const solver_graph *graph, int32_t half_edge, int32_t *label) {
    if (*label == UNCLAIMED)
        *label = half_edge;
    else if (*label >= 0 && graph->edge.at[*label >> 1].face[*label & 1] !=
                                graph->edge.at[half_edge >> 1].face[half_edge & 1])
        *label = DISPUTED;
}

static void claim_sites(const refit *r, int32_t edge, int32_t *label) {
    const standing *st = &r->standing;
    const standing_piece *first = st->piece.at + st->of_edge[edge].first;
    double start = 0, shortest = SURE_LENGTH * r->graph->edge.at[edge].slack;
    for (const standing_piece *p = first; p < first + st->of_edge[edge].count; p++) {
        for (int side = LEFT; side <= RIGHT && p->end - start > shortest; side++)
            claim(r->graph, 2 * edge + side, &label[p->site[side]]);
        start = p->end;
    }
}

typedef struct labelling {
    const standing *standing;
    int32_t *label;
} labelling;

static void locate_others(void *context, size_t task, int worker) {
    (void)worker;
    const labelling *job = context;
    const standing *st = job->standing;
    for (size_t i = task * TASK_SIZE; i < st->site.count && i < (task + 1) * TASK_SIZE; i++)
        if (job->label[i] < 0)
            job->label[i] = st->site.at[i].present ? locate_site(st, st->site.at[i].at) : -1;
}

int32_t *label_sites(const refit *r) {
    size_t count = r->standing.site.count;
    labelling job = {&r->standing, VF_NEW(r->run, int32_t, count)};
    if (!job.label)
        return NULL;
    for (size_t i = 0; i < count; i++)
        job.label[i] = UNCLAIMED;
    for (int32_t e = 0; e < (int32_t)r->graph->edge.count; e++)
        claim_sites(r, e, job.label);
    if (vf_parallel(r->run, count / TASK_SIZE + 1, locate_others, &job))
        return job.label;
    free(job.label);
    return NULL;
}

/* Adds sentinel pairs in rounds until no disc holds a site. Within a round every edge looks at
 * the same frozen sites, so the result does not depend on the threads. */
#include "core/solver/sentinel/sentinel.h"

#include "core/base/parallel.h"
#include "core/solver/cover/check.h"

/* Edges. Fewer than in other tasks, as late rounds have few edges, and slow ones. */
#define ROUND_TASK 128
/* Later rounds would hardly move the progress bar. */
#define ROUNDS_ON_BAR 12
/* Each runs all the rounds again. What is still spoiled is left to the verifier. */
#define MOST_SHIELDINGS 8
/* The search may take out this many sites per edge, so they do not count towards the limit yet. */
#define COMPACTION 6

typedef VF_LIST(tree_entry) entry_list;

typedef struct refinement {
    sentinels all;
    tree reach;               /* the edges' tree again, with boxes round their first discs */
    VF_LIST(int32_t) suspect; /* the edges to test in this round */
    bool *changed;            /* per edge: it got pairs in the last round */
    entry_list *fresh;        /* per task: the sites that it added */
    int64_t site_count;
} refinement;

static size_t round_tasks(size_t items) {
    return items / ROUND_TASK + 1;
}

static bool add_sites(const sentinels *all, const frame *f, int32_t edge, sentinel_pair added,
                      entry_list *sites) {
    vf_run *run = all->run;
    point pair[2];
    return !sites_of(all->graph, f, &added, pair) ||
           (VF_PUSH(run, *sites, (tree_entry){pair[LEFT], edge}) &&
            VF_PUSH(run, *sites, (tree_entry){pair[RIGHT], edge}));
}

/* Merges two sorted rows, and drops the pairs that their neighbours leave nothing to guard. */
static bool insert_pairs(sentinels *all, int32_t edge, const frame *f, const pair_list *added) {
    pair_row *row = &all->row[edge];
    sentinel_pair ends[2];
    const sentinel_pair *old = pairs_of(all, edge, f, ends);
    sentinel_pair *merged = VF_NEW(all->run, sentinel_pair, (size_t)row->count + added->count);
    if (!merged)
        return false;
    int32_t count = 0, i = 0;
    for (size_t k = 0; i < row->count;) {
        bool take_new = i > 0 && k < added->count && added->at[k].at.t < old[i].at.t;
        sentinel_pair next = take_new ? added->at[k++] : old[i++];
        if (take_new && next.at.t <= merged[count - 1].at.t)
            continue;
        while (count > 1 && handover(merged[count - 2].at, merged[count - 1].at) >=
                                handover(merged[count - 1].at, next.at))
            count--;
        next.is_clear &= count > 0 && i > 1 && merged[count - 1].at.t == old[i - 2].at.t;
        merged[count++] = next;
    }
    free(row->more);
    row->more = merged;
    row->count = count;
    return true;
}

static void refine_suspects(void *context, size_t task, int worker) {
    (void)worker;
    refinement *r = context;
    pair_list added = {0};
    for (size_t i = task * ROUND_TASK; i < r->suspect.count && i < (task + 1) * ROUND_TASK; i++) {
        int32_t edge = r->suspect.at[i];
        added.count = 0;
        r->all.row[edge].is_waiting = false;
        if (!sentinels_refine(&r->all, edge, r->changed[edge] ? 0 : r->all.sites.count - 1, &added))
            break;
        r->changed[edge] = added.count > 0;
        if (added.count == 0)
            continue;
        frame f = half_edge_frame(r->all.graph, 2 * edge);
        bool ok = insert_pairs(&r->all, edge, &f, &added);
        for (size_t k = 0; ok && k < added.count; k++)
            ok = add_sites(&r->all, &f, edge, added.at[k], &r->fresh[task]);
        if (!ok || (added.count > ROUND_TASK && !vf_poll(r->all.run)))
            break;
    }
    free(added.at);
    /* Nobody knows how many rounds there will be, so each fills a share of what is left. Late
     * ones would hardly move the bar, and only poll. */
    double rounds = r->all.round + (double)(task + 1) / (double)round_tasks(r->suspect.count);
    rounds = vf_min(rounds, ROUNDS_ON_BAR);
    (void)vf_progress(r->all.run, CIRCLES_DONE + (1 - CIRCLES_DONE) * rounds / (rounds + 3));
}

static bool add_tree(vf_run *run, site_forest *forest, tree_entry *entries, size_t count) {
    assert(forest->count < FOREST_TREES);
    tree *t = &forest->tree[forest->count++];
    return tree_build(run, t, entries, count, true) && tree_fit(run, t, NULL, NULL, true);
}

/* Joins the youngest trees while they are of a size. */
static bool merge_trees(vf_run *run, site_forest *forest) {
    while (forest->count > 1) {
        tree *older = &forest->tree[forest->count - 2], *younger = older + 1;
        if (older->count > 2 * younger->count)
            break;
        size_t count = older->count + younger->count;
        tree_entry *entries = VF_NEW(run, tree_entry, count);
        if (!entries)
            return false;
        memcpy(entries, older->entry, older->count * sizeof *entries);
        memcpy(entries + older->count, younger->entry, younger->count * sizeof *entries);
        tree_free(older);
        tree_free(younger);
        forest->count -= 2;
        if (!add_tree(run, forest, entries, count))
            return false;
    }
    return true;
}

/* Moves the round's sites into a tree of their own, the forest's last. */
static bool gather_fresh(refinement *r, size_t *count) {
    size_t tasks = round_tasks(r->suspect.count);
    *count = 0;
    for (size_t i = 0; i < tasks; i++)
        *count += r->fresh[i].count;
    if (*count == 0)
        return true;
    tree_entry *entries =
        merge_trees(r->all.run, &r->all.sites) ? VF_NEW(r->all.run, tree_entry, *count) : NULL;
    if (!entries)
        return false;
    for (size_t i = 0, at = 0; i < tasks; i++) {
        if (r->fresh[i].count > 0)
            memcpy(entries + at, r->fresh[i].at, r->fresh[i].count * sizeof *entries);
        at += r->fresh[i].count;
        free(r->fresh[i].at);
        r->fresh[i] = (entry_list){0};
    }
    r->site_count += (int64_t)*count;
    return add_tree(r->all.run, &r->all.sites, entries, *count);
}

typedef struct first_sites {
    const sentinels *all;
    size_t *start;       /* per task: where its entries begin */
    tree_entry *entries; /* two for each pair; an item is its edge plus one, or 0 for no site */
} first_sites;

static void list_first_sites(void *context, size_t task, int worker) {
    (void)worker;
    const first_sites *job = context;
    const tree *edges = &job->all->edges;
    tree_entry *next = job->entries + job->start[task];
    for (size_t i = task * ROUND_TASK; i < edges->count && i < (task + 1) * ROUND_TASK; i++) {
        int32_t edge = edges->entry[i].item;
        frame f = half_edge_frame(job->all->graph, 2 * edge);
        sentinel_pair ends[2];
        const sentinel_pair *row = pairs_of(job->all, edge, &f, ends);
        for (int32_t k = 0; k < job->all->row[edge].count; k++, next += 2) {
            sentinel_pair own = row[k];
            point pair[2];
            if (!sites_of(job->all->graph, &f, &own, pair))
                continue;
            next[LEFT] = (tree_entry){pair[LEFT], edge + 1};
            next[RIGHT] = (tree_entry){pair[RIGHT], edge + 1};
        }
    }
}

/* The first round's sites go straight into their tree: they are most of all, and a second copy of
 * them would be the peak of a fit's memory. */
static bool gather_first(refinement *r, size_t *count) {
    const tree *edges = &r->all.edges;
    size_t room = 0, tasks = round_tasks(edges->count);
    first_sites job = {&r->all, VF_NEW(r->all.run, size_t, tasks), NULL};
    for (size_t i = 0; job.start && i < edges->count; i++) {
        if (i % ROUND_TASK == 0)
            job.start[i / ROUND_TASK] = room;
        room += 2 * (size_t)r->all.row[edges->entry[i].item].count;
    }
    job.entries = job.start ? VF_NEW(r->all.run, tree_entry, room) : NULL;
    bool ok = job.entries && vf_parallel(r->all.run, tasks, list_first_sites, &job);
    free(job.start);
    if (!ok) {
        free(job.entries);
        return false;
    }
    *count = 0;
    for (const tree_entry *e = job.entries; e < job.entries + room; e++)
        if (e->item > 0)
            job.entries[(*count)++] = (tree_entry){e->at, e->item - 1};
    r->site_count += (int64_t)*count;
    return add_tree(r->all.run, &r->all.sites, job.entries, *count);
}

static bool any_in_box(const tree *sites, const box *query) {
    tree_walk walk;
    tree_walk_start(&walk, sites);
    while (tree_next_in_box(&walk, query))
        for (size_t i = walk.first; i < walk.end; i++)
            if (box_distance2(query, sites->entry[i].at) == 0)
                return true;
    return false;
}

/* New pairs only shrink the union of an edge's discs, so its first box serves throughout. */
static box reach_box(const void *context, const tree_entry *entry) {
    const sentinels *all = context;
    frame f = half_edge_frame(all->graph, 2 * entry->item);
    sentinel_pair ends[2];
    const sentinel_pair *row = pairs_of(all, entry->item, &f, ends);
    double centre = handover(row[0].at, row[all->row[entry->item].count - 1].at);
    const pair_row *own = &all->row[entry->item];
    return box_union(frame_box(&f, 0, f.length, vf_max(row_radius(own, 0), row_radius(own, 1))),
                     box_around(frame_point(&f, centre), 1.01 * sqrt(range2(row[0].at, centre))));
}

static void add_suspects(refinement *r) {
    const tree *fresh = &r->all.sites.tree[r->all.sites.count - 1];
    tree_walk walk;
    tree_walk_start(&walk, &r->reach);
    while (walk.depth > 0) {
        size_t node = walk.pending[--walk.depth];
        if (tree_walk_lands(&walk, node)) {
            for (size_t i = walk.first; i < walk.end; i++)
                if (!r->all.row[r->reach.entry[i].item].is_waiting)
                    r->suspect.at[r->suspect.count++] = r->reach.entry[i].item;
            continue;
        }
        for (size_t i = WAYS; i-- > 0;) {
            box reach = tree_box(&r->reach, WAYS * node + 1 + i);
            tree_walk_defer(&walk, node, (uint64_t)any_in_box(fresh, &reach) << i);
        }
    }
}

static bool start(refinement *r) {
    vf_run *run = r->all.run;
    size_t edges = r->all.graph->edge.count;
    r->changed = VF_NEW(run, bool, edges);
    r->fresh = VF_NEW(run, entry_list, round_tasks(edges));
    r->suspect.at = VF_NEW(run, int32_t, edges);
    if (!r->changed || !r->fresh || !r->suspect.at)
        return false;
    for (size_t i = 0; i < edges; i++)
        r->suspect.at[r->suspect.count++] = r->all.edges.entry[i].item;
    return tree_like(run, &r->all.edges, &r->reach) &&
           tree_fit(run, &r->reach, reach_box, &r->all, true);
}

static bool refuse(const refinement *r, int64_t max_sites) {
    const tree *fresh = &r->all.sites.tree[r->all.sites.count - 1];
    vf_vec2 where = point_to_layer(fresh->entry[fresh->count / 2].at);
    return vf_fail(r->all.run, VOROFIT_ERROR_LIMIT,
                   "the fit needs more than %lld sites, many near (%.10g, %.10g); raise "
                   "--max-sites, or take a larger --tolerance or --max-distance",
                   (long long)max_sites, where.x, where.y);
}

/* Keeps only the edges that wait, and marks them as changed so that they look at all sites again.
 */
static void keep_waiting(refinement *r) {
    size_t count = 0;
    for (size_t i = 0; i < r->suspect.count; i++)
        if (r->all.row[r->suspect.at[i]].is_waiting) {
            r->changed[r->suspect.at[i]] = true;
            r->suspect.at[count++] = r->suspect.at[i];
        }
    r->suspect.count = count;
}

static bool refine(refinement *r, int64_t max_sites) {
    for (;; r->all.round++) {
        size_t added;
        if (!(r->all.round == 0 ? gather_first : gather_fresh)(r, &added))
            return false;
        if (r->site_count > max_sites)
            return refuse(r, max_sites);
        if (r->all.round > 0)
            keep_waiting(r);
        if (r->all.round > 0 && added > 0)
            add_suspects(r);
        if (r->suspect.count == 0)
            return true;
        if (!vf_parallel(r->all.run, round_tasks(r->suspect.count), refine_suspects, r))
            return false;
    }
}

typedef struct cutting {
    const sentinels *all;
    cover *cover;
} cutting;

static void cut_pieces(void *context, size_t task, int worker) {
    (void)worker;
    const cutting *job = context;
    const solver_graph *graph = job->all->graph;
    for (size_t e = task * ROUND_TASK; e < graph->edge.count && e < (task + 1) * ROUND_TASK; e++) {
        frame f = half_edge_frame(graph, 2 * (int32_t)e);
        limits l = edge_limits(graph, (int32_t)e);
        sentinel_pair ends[2];
        const sentinel_pair *row = pairs_of(job->all, (int32_t)e, &f, ends);
        double from = 0;
        for (int32_t i = 0, count = job->all->row[e].count; i < count; i++) {
            sentinel_pair own = row[i];
            double to = i + 1 < count ? vf_clamp(handover(own.at, row[i + 1].at), from, f.length)
                                      : f.length;
            point pair[2] = {f.origin, f.origin};
            (void)sites_of(graph, &f, &own, pair);
            job->cover->piece[job->cover->first[e] + (size_t)i] =
                piece_make(&f, &l, own.at, pair, from, to);
            from = to;
        }
    }
}

static bool make_cover(sentinels *all, cover *result) {
    size_t edges = all->graph->edge.count;
    while (all->sites.count > 0)
        tree_free(&all->sites.tree[--all->sites.count]);
    tree_free(&all->edges);
    vf_trim_heap(edges);
    result->first = VF_NEW(all->run, size_t, edges + 1);
    result->visits = VF_NEW(all->run, uint16_t, edges);
    if (!result->first || !result->visits)
        return false;
    for (size_t e = 0; e < edges; e++)
        result->first[e + 1] = result->first[e] + (size_t)all->row[e].count;
    result->piece = VF_NEW(all->run, piece, result->first[edges]);
    cutting job = {all, result};
    return result->piece && vf_parallel(all->run, round_tasks(edges), cut_pieces, &job);
}

/* Runs rounds from the pairs that the edges have so far. */
static bool run_rounds(sentinels *all, int64_t max_sites, int64_t spare) {
    all->round = 0;
    refinement r = {.all = *all, .site_count = -spare};
    bool ok = start(&r) && refine(&r, max_sites);
    for (size_t i = 0; r.fresh && i < round_tasks(all->graph->edge.count); i++)
        free(r.fresh[i].at);
    free(r.fresh);
    free(r.changed);
    free(r.suspect.at);
    free(r.reach.node);
    *all = r.all;
    return ok;
}

static bool insert_shields(sentinels *all, const spoiled_discs *spoiled) {
    pair_list added = {0};
    bool ok = edge_tree_build(all->run, all->graph, &all->edges);
    for (size_t i = 0; ok && i < spoiled->count; i++) {
        int32_t edge = spoiled->at[i].edge;
        ok = add_shield(all, spoiled->at[i], &added);
        if (ok && (i + 1 == spoiled->count || spoiled->at[i + 1].edge != edge)) {
            frame f = half_edge_frame(all->graph, 2 * edge);
            ok = insert_pairs(all, edge, &f, &added);
            added.count = 0;
        }
    }
    free(added.at);
    return ok;
}

bool sentinel_cover(vf_run *run, const solver_graph *graph, int64_t max_sites, int64_t spare,
                    cover *result) {
    sentinels all = {.run = run, .graph = graph};
    spoiled_discs spoiled = {0};
    bool ok = sentinels_start(&all);
    for (int shieldings = 0; ok; shieldings++) {
        bool is_squared;
        spoiled.count = 0;
        ok = run_rounds(&all, max_sites, spare) && make_cover(&all, result) &&
             square_stations(&all, result, &is_squared) &&
             (!is_squared || find_spoiled_discs(&all, result, &spoiled));
        if (!ok || spoiled.count == 0 || shieldings == MOST_SHIELDINGS)
            break;
        cover_free(result);
        ok = insert_shields(&all, &spoiled);
    }
    free(spoiled.at);
    sentinels_free(&all);
    return ok;
}

/* Sentinels stand as far out as the other edges allow, so they measure each edge's clearance. */
static void measure_clearance(solver_graph *graph, const cover *c) {
    for (size_t e = 0; e < graph->edge.count; e++) {
        double apart2 = HUGE_VAL;
        for (const piece *p = c->piece + c->first[e]; p < c->piece + c->first[e + 1]; p++)
            if (!is_fixed_pair(graph, p->site))
                apart2 = vf_min(apart2, distance2(p->site[LEFT], p->site[RIGHT]));
        graph->edge.at[e].clearance = 0.5 * sqrt(apart2);
    }
}

/* No piece is longer than its discs are wide, so a small largest distance can be refused at once.
 */
static bool check_length(vf_run *run, const solver_graph *graph, const vf_settings *settings) {
    double pieces = 0;
    for (int32_t e = 0; settings->max_distance > 0 && e < (int32_t)graph->edge.count; e++)
        pieces += half_edge_frame(graph, 2 * e).length / (2 * graph->max_radius);
    return 2 * pieces <= (double)settings->max_sites ||
           vf_fail(run, VOROFIT_ERROR_LIMIT,
                   "with --max-distance %g the borders alone need about %.2g sites, more than "
                   "--max-sites %lld; raise either",
                   settings->max_distance, 2 * pieces, (long long)settings->max_sites);
}

bool first_cover(vf_run *run, solver_graph *graph, cover *c) {
    const vf_settings *settings = graph->problem->settings;
    bool compact = settings->method == VF_METHOD_COMPACT;
    if (!check_length(run, graph, settings) ||
        !sentinel_cover(run, graph, settings->max_sites,
                        compact ? COMPACTION * (int64_t)graph->edge.count : 0, c) ||
        !check_cover(run, graph, c, "sentinels", 0))
        return false;
    measure_clearance(graph, c);
    return true;
}

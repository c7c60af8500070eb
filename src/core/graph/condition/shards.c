/* Shards of a large web: boxes whose moves one thread makes, in a small web of its own.
 *
 * A shard changes only edges that lie within its box, and they stay within it. So they can meet no
 * edge that another changes, and the rest are the same to all. A vertex whose move that forbids is
 * left awake for the whole web. */
#include "core/base/parallel.h"
#include "core/base/select.h"
#include "core/graph/condition/stage.h"

/* The most edges of one: its web fits the cache, and only a few in a hundred cross its sides. */
#define SHARD_EDGES 4096
#define MOST_SHARED 0.25 /* of a box's edges: if more cross a cut, too few could move */
#define SAMPLES 255      /* edges whose median places a cut: it halves them to within a tenth */

typedef VF_LIST(int32_t) indices;

typedef struct shard {
    vf_web web;
    indices edges;    /* of the whole web: those that reach it, and once it is loaded its own */
    indices vertices; /* per vertex of its web: that of the whole */
    vf_repairs repairs;
} shard;

typedef struct sharding {
    vf_run *run;
    vf_web *whole;
    vf_stage_rules rules;
    vf_box *reach; /* per edge: its box, widened by as far as a vertex looks for one to join */
    VF_LIST(shard) shards;
} sharding;

static double *along(vf_vec2 *p, bool is_y) {
    return is_y ? &p->y : &p->x;
}

static double choose_cut(const sharding *s, const indices *edges, bool *is_y) {
    vf_vec2 centre[SAMPLES];
    double key[SAMPLES];
    for (size_t i = 0; i < SAMPLES; i++)
        centre[i] = vf_box_centre(s->reach[edges->at[i * edges->count / SAMPLES]]);
    vf_box box = vf_box_of(centre, SAMPLES);
    *is_y = box.high.y - box.low.y > box.high.x - box.low.x;
    for (size_t i = 0; i < SAMPLES; i++)
        key[i] = *along(&centre[i], *is_y);
    return vf_select_number(key, SAMPLES, SAMPLES / 2);
}

/* Takes the list of the edges that reach the box. */
static bool cut_box(sharding *s, vf_box box, indices edges) {
    vf_box half[2] = {box, box};
    indices part[2] = {0};
    bool ok = true, is_cut = edges.count > SHARD_EDGES;
    if (is_cut) {
        bool is_y;
        double cut = choose_cut(s, &edges, &is_y);
        *along(&half[0].high, is_y) = vf_min(cut, *along(&box.high, is_y));
        *along(&half[1].low, is_y) = vf_max(cut, *along(&box.low, is_y));
        for (int k = 0; k < 2; k++) {
            ok = ok && VF_RESERVE(s->run, part[k], edges.count);
            for (size_t i = 0; ok && i < edges.count; i++)
                if (vf_boxes_meet(half[k], s->reach[edges.at[i]]))
                    part[k].at[part[k].count++] = edges.at[i];
        }
        is_cut = ok && part[0].count < edges.count && part[1].count < edges.count &&
                 (double)(part[0].count + part[1].count) <= (1 + MOST_SHARED) * (double)edges.count;
    }
    if (is_cut) {
        free(edges.at);
        ok = cut_box(s, half[0], part[0]);
        return cut_box(s, half[1], part[1]) && ok;
    }
    free(part[0].at);
    free(part[1].at);
    if (ok && VF_PUSH(s->run, s->shards, (shard){.web.bounds = box, .edges = edges}))
        return true;
    free(edges.at);
    return false;
}

static int32_t place_of(const indices *list, int32_t index) {
    const int32_t *found = bsearch(&index, list->at, list->count, sizeof index, vf_rising_indices);
    return (int32_t)(found - list->at);
}

static bool load_shard(const sharding *s, shard *own) {
    const vf_web *whole = s->whole;
    vf_web *web = &own->web;
    if (!VF_RESERVE(s->run, own->vertices, 2 * own->edges.count) ||
        !VF_RESERVE(s->run, web->edges, own->edges.count))
        return false;
    int32_t *vertex = own->vertices.at;
    for (size_t i = 0; i < 2 * own->edges.count; i++)
        vertex[i] = whole->edges.at[own->edges.at[i / 2]].origin[i % 2];
    qsort(vertex, 2 * own->edges.count, sizeof *vertex, vf_rising_indices);
    for (size_t i = 0; i < 2 * own->edges.count; i++)
        if (i == 0 || vertex[i] != vertex[own->vertices.count - 1]) {
            vertex[own->vertices.count++] = vertex[i];
            if (!VF_PUSH(s->run, web->vertices, whole->vertices.at[vertex[i]]))
                return false;
        }
    size_t kept = 0;
    for (size_t i = 0; i < own->edges.count; i++) {
        vf_web_edge edge = whole->edges.at[own->edges.at[i]];
        edge.is_foreign = !vf_web_bounds_hold(web, whole->vertices.at[edge.origin[0]].at,
                                              whole->vertices.at[edge.origin[1]].at);
        for (int k = 0; k < 2; k++)
            edge.origin[k] = place_of(&own->vertices, edge.origin[k]);
        web->edges.at[web->edges.count++] = edge;
        if (!edge.is_foreign)
            own->edges.at[kept++] = own->edges.at[i];
    }
    own->edges.count = kept;
    return vf_web_index(web);
}

static void run_shard(void *context, size_t task, int worker) {
    const sharding *s = context;
    shard *own = &s->shards.at[task];
    (void)worker;
    own->web.limits = s->whole->limits;
    own->web.linework = s->whole->linework;
    own->web.repairs = s->whole->repairs ? &own->repairs : NULL;
    vf_move move = vf_move_in(&own->web);
    if (load_shard(s, own) && vf_loosen_untidy(&own->web))
        (void)vf_run_stage(&move, s->rules);
    vf_move_free(&move);
}

/* Its own edges take the places of those that it had. */
static bool store_shard(const sharding *s, shard *own) {
    vf_web *whole = s->whole;
    const vf_web *web = &own->web;
    size_t old_vertices = own->vertices.count;
    for (size_t v = 0; v < web->vertices.count; v++) {
        const vf_web_vertex *vertex = &web->vertices.at[v];
        if (v < old_vertices &&
            vf_box_holds(web->bounds, vf_shadow(&web->linework->surface, vertex->at)))
            whole->vertices.at[own->vertices.at[v]] = *vertex;
        if (v >= old_vertices && !(VF_PUSH(s->run, own->vertices, (int32_t)whole->vertices.count) &&
                                   VF_PUSH(s->run, whole->vertices, *vertex)))
            return false;
    }
    size_t slot = 0;
    for (size_t e = 0; e < web->edges.count; e++) {
        vf_web_edge edge = web->edges.at[e];
        if (edge.is_foreign || edge.origin[0] < 0)
            continue;
        for (int k = 0; k < 2; k++)
            edge.origin[k] = own->vertices.at[edge.origin[k]];
        if (slot < own->edges.count)
            whole->edges.at[own->edges.at[slot++]] = edge;
        else if (!VF_PUSH(s->run, whole->edges, edge))
            return false;
    }
    for (; slot < own->edges.count; slot++)
        whole->edges.at[own->edges.at[slot]].origin[0] = -1;
    whole->most_spent = vf_max(whole->most_spent, web->most_spent);
    for (int kind = 0; whole->repairs && kind < VF_REPAIR_KINDS; kind++)
        whole->repairs->count[kind] += own->repairs.count[kind];
    for (size_t i = 0; whole->repairs && i < own->repairs.places.count; i++)
        if (!VF_PUSH(s->run, whole->repairs->places, own->repairs.places.at[i]))
            return false;
    return true;
}

static bool list_shards(sharding *s) {
    const vf_web *whole = s->whole;
    indices all = {0};
    s->reach = VF_NEW(s->run, vf_box, whole->edges.count);
    if (!s->reach || !VF_RESERVE(s->run, all, whole->edges.count))
        return false;
    for (int32_t e = 0; e < (int32_t)whole->edges.count; e++) {
        s->reach[e] = vf_box_grown(vf_web_box(whole, e),
                                   VF_JOINING_RANGE * whole->limits->conditions->tolerance);
        all.at[all.count++] = e;
    }
    return cut_box(s, whole->bounds, all);
}

bool vf_simplify_web(vf_move *move) {
    vf_stage_rules rules = {VF_VERTEX_RANGE, .spares_junctions = true};
    vf_web *whole = move->web;
    sharding s = {whole->limits->run, whole, .rules = rules};
    /* Moves of lines share their sets, and lean on edges that they do not change. */
    if (whole->edges.count <= SHARD_EDGES || whole->linework->line_sets.count > 0)
        return vf_web_index(whole) && vf_loosen_untidy(whole) && vf_run_stage(move, rules);
    bool ok = list_shards(&s);
    free(s.reach);
    s.rules.other_shards = s.shards.count - 1;
    ok = ok && vf_parallel(s.run, s.shards.count, run_shard, &s);
    for (size_t i = 0; i < s.shards.count; i++) {
        shard *own = &s.shards.at[i];
        ok = ok && store_shard(&s, own);
        vf_web_free(&own->web);
        free(own->edges.at);
        free(own->vertices.at);
        free(own->repairs.places.at);
    }
    free(s.shards.at);
    rules.resumes = true;
    return ok && vf_web_index(whole) && vf_run_stage(move, rules);
}

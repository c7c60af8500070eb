#include "core/mesh/cordon/tune.h"

#include <float.h>

#define MOST_SWEEPS 4000 /* only a bound on the work, for an error that keeps halving slowly */
/* Sweeps are given up if this many have not halved the error. */
#define PATIENCE 60
#define RELAXING_SWEEPS 2 /* in a pass of smoothing, which disturbs the rules again anyway */
/* The error of a rough tuning, in squared heights over sizes: that is how discs feel it. */
#define ROUGH_ERROR 5e-3
/* The errors of an exact one, in rounding steps: the aim, and what passes. */
#define EXACT_ERROR 1.5
#define PASSING_ERROR 8 /* conflicts.c allows for as much */

/* ---- The rules. Each gives how far it moved a site. ---- */

static double mirror(const vf_mesh_cordon *cordon, const vf_guard_pair *pair, vf_vec2 *xy) {
    const vf_edge_frame *frame = &cordon->edges->frame[pair->edge];
    vf_vec2 left = vf_frame_offset(frame, xy[pair->site[0]]);
    vf_vec2 right = vf_frame_offset(frame, xy[pair->site[1]]);
    double t = (left.x + right.x) / 2, height = vf_max((left.y - right.y) / 2, pair->lowest);
    xy[pair->site[0]] = vf_frame_place(frame, t, height);
    xy[pair->site[1]] = vf_frame_place(frame, t, -height);
    return vf_max(fabs(t - left.x), vf_max(fabs(height - left.y), fabs(height + right.y)));
}

static double encircle(const vf_mesh_cordon *cordon, int32_t vertex, vf_vec2 *xy) {
    const vf_edge_index *edges = cordon->edges;
    vf_vec2 centre = edges->brief->graph->vertex[vertex];
    int32_t start = edges->outgoing[vertex], h = start;
    double sum = 0, error = 0;
    int count = 0;
    /* Summing differences keeps the mean exact at a vertex of very many edges. */
    double radius = vf_distance(xy[cordon->pairs.at[vf_end_pair(cordon, h)].site[0]], centre);
    do {
        const int32_t *site = cordon->pairs.at[vf_end_pair(cordon, h)].site;
        for (int side = 0; side < 2; side++, count++)
            sum += vf_distance(xy[site[side]], centre) - radius;
    } while ((h = edges->turn[h]) != start);
    radius += sum / count;
    do {
        const int32_t *site = cordon->pairs.at[vf_end_pair(cordon, h)].site;
        for (int side = 0; side < 2; side++) {
            vf_vec2 spoke = vf_sub(xy[site[side]], centre);
            double length = vf_length(spoke);
            if (length > 0)
                xy[site[side]] = vf_moved(centre, spoke, radius / length);
            error = vf_max(error, fabs(radius - length));
        }
    } while ((h = edges->turn[h]) != start);
    if (cordon->cap[vertex] >= 0)
        xy[cordon->cap[vertex]] =
            vf_moved(centre, edges->frame[h >> 1].along, h & 1 ? radius : -radius);
    return error;
}

/* The vertex whose rule goes with this end of the pair's edge, or -1. Each goes with one pair. */
static int32_t vertex_of(const vf_mesh_cordon *cordon, int32_t p, int end) {
    int32_t h = 2 * cordon->pairs.at[p].edge + end;
    int32_t vertex = cordon->edges->brief->graph->origin[h];
    return vf_end_pair(cordon, h) == p && cordon->edges->outgoing[vertex] == h ? vertex : -1;
}

void vf_cordon_relax(vf_mesh_cordon *cordon, vf_vec2 *xy) {
    for (int sweep = 0; sweep < RELAXING_SWEEPS; sweep++)
        for (int32_t c = 0; c < cordon->cluster_count; c++) {
            int32_t first = cordon->cluster_first[c], after = cordon->cluster_first[c + 1];
            if (cordon->is_rigid[c] || (sweep > 0 && after - first == 1))
                continue;
            for (const int32_t *p = cordon->cluster_pair + first; p < cordon->cluster_pair + after;
                 p++) {
                mirror(cordon, &cordon->pairs.at[*p], xy);
                for (int end = 0; end < 2; end++)
                    if (vertex_of(cordon, *p, end) >= 0)
                        encircle(cordon, vertex_of(cordon, *p, end), xy);
            }
        }
    vf_cordon_measure_discs(cordon, xy);
}

void vf_cordon_mirror_moves(const vf_mesh_cordon *cordon, vf_vec2 *move) {
    for (const vf_guard_pair *pair = cordon->pairs.at;
         pair < cordon->pairs.at + cordon->pairs.count; pair++) {
        vf_vec2 along = cordon->edges->frame[pair->edge].along, normal = vf_left_of(along);
        vf_vec2 *left = &move[pair->site[0]], *right = &move[pair->site[1]];
        vf_vec2 slide = vf_scale(along, vf_dot(vf_add(*left, *right), along) / 2);
        double rise = vf_dot(vf_sub(*left, *right), normal) / 2;
        *left = vf_moved(slide, normal, rise);
        *right = vf_moved(slide, normal, -rise);
    }
}

/* ---- The tuner ---- */

static int32_t vertex_count(const vf_tuner *s) {
    return s->cordon->edges->brief->graph->vertex_count;
}

static void wake(vf_tuner *s, int32_t rule) {
    if (s->is_awake[rule])
        return;
    s->is_awake[rule] = true;
    size_t at = s->first + s->count++;
    s->awake[at < s->capacity ? at : at - s->capacity] = rule;
}

static int32_t take_awake(vf_tuner *s) {
    int32_t rule = s->awake[s->first];
    s->first = s->first + 1 < s->capacity ? s->first + 1 : 0;
    s->count--;
    return rule;
}

static void note_move(vf_tuner *s, int32_t guard, bool wakes) {
    const vf_mesh_cordon *cordon = s->cordon;
    if (!s->has_moved[guard])
        s->moved[s->moved_count++] = guard;
    s->has_moved[guard] = true;
    for (int32_t i = cordon->first_disc[guard]; wakes && i < cordon->first_disc[guard + 1]; i++) {
        wake(s, vertex_count(s) + cordon->pair_of[i]);
        if (cordon->disc_of[i] < vertex_count(s))
            wake(s, cordon->disc_of[i]);
    }
}

/* Keeps a rule, and gives its error in aims. */
static double keep_rule(vf_tuner *s, int32_t rule, int32_t *p) {
    const vf_mesh_cordon *cordon = s->cordon;
    bool is_mirror = rule >= vertex_count(s);
    int32_t start = is_mirror ? -1 : cordon->edges->outgoing[rule], h = start;
    *p = is_mirror ? rule - vertex_count(s) : vf_end_pair(cordon, start);
    const vf_guard_pair *pair = &cordon->pairs.at[*p];
    double aim = EXACT_ERROR * DBL_EPSILON * (cordon->edges->brief->scale + pair->size);
    if (!s->exactly)
        aim = vf_max(aim, ROUGH_ERROR * pair->lowest * pair->lowest / pair->size);
    double error = (is_mirror ? mirror(cordon, pair, s->xy) : encircle(cordon, rule, s->xy)) / aim;
    do {
        const int32_t *site =
            is_mirror ? pair->site : cordon->pairs.at[vf_end_pair(cordon, h)].site;
        note_move(s, site[0], error > 1);
        note_move(s, site[1], error > 1);
    } while (!is_mirror && (h = cordon->edges->turn[h]) != start);
    if (!is_mirror && cordon->cap[rule] >= 0)
        note_move(s, cordon->cap[rule], false);
    s->is_awake[rule] = false;
    return error;
}

bool vf_tune(vf_tuner *s, int32_t *worst) {
    double halved = INFINITY, error = 0;
    for (int sweep = 0, since = 0; s->count > 0 && sweep < MOST_SWEEPS && since < PATIENCE;
         sweep++, since++) {
        error = -1;
        for (size_t left = s->count; left > 0; left--) {
            int32_t p;
            double own = keep_rule(s, take_awake(s), &p);
            if (!(own <= error)) {
                error = own;
                *worst = p;
            }
        }
        if (error < halved / 2) {
            halved = error;
            since = 0;
        }
    }
    while (s->count > 0)
        s->is_awake[take_awake(s)] = false;
    return error <= PASSING_ERROR / EXACT_ERROR;
}

void vf_tuner_move(vf_tuner *s, int32_t guard, vf_vec2 place) {
    s->xy[guard] = place;
    note_move(s, guard, true);
}

void vf_tuner_forget_moves(vf_tuner *s) {
    while (s->moved_count > 0)
        s->has_moved[s->moved[--s->moved_count]] = false;
}

bool vf_tuner_start(vf_run *run, const vf_mesh_cordon *cordon, vf_vec2 *xy, vf_tuner *s) {
    size_t rules = cordon->discs.count, guards = cordon->guards.count;
    *s = (vf_tuner){.cordon = cordon,
                    .exactly = true,
                    .awake = VF_NEW(run, int32_t, rules),
                    .is_awake = VF_NEW(run, bool, rules),
                    .capacity = rules,
                    .moved = VF_NEW(run, int32_t, guards),
                    .has_moved = VF_NEW(run, bool, guards)};
    s->xy = xy;
    return s->awake && s->is_awake && s->moved && s->has_moved;
}

void vf_tuner_free(vf_tuner *s) {
    free(s->awake);
    free(s->is_awake);
    free(s->moved);
    free(s->has_moved);
}

bool vf_cordon_tune(vf_run *run, const vf_mesh_cordon *cordon, vf_vec2 *xy, bool exactly,
                    vf_conflict_list *conflicts) {
    vf_tuner s;
    bool ok = vf_tuner_start(run, cordon, xy, &s);
    s.exactly = exactly;
    for (int32_t c = 0, worst = 0; ok && c < cordon->cluster_count; c++) {
        for (int32_t i = cordon->cluster_first[c]; i < cordon->cluster_first[c + 1]; i++)
            note_move(&s, cordon->pairs.at[cordon->cluster_pair[i]].site[0], true);
        ok = c % 256 != 0 || vf_poll(run);
        if (!ok || vf_tune(&s, &worst))
            continue;
        const vf_guard_pair *pair = &cordon->pairs.at[worst];
        vf_vec2 where = vf_nearest_on_edge(cordon->edges, pair->edge, xy[pair->site[0]]);
        ok = VF_PUSH(run, *conflicts, (vf_conflict){worst, -2, where});
    }
    vf_tuner_free(&s);
    return ok;
}

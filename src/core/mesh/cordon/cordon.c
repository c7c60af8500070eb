/* Laying the cordon, in rounds: rows, pairs, tuning and the check. Where the check finds a
 * conflict the size shrinks, which gives the pairs there more room and more freedom. */
#include <string.h>

#include "core/mesh/cordon/rows.h"
#include "core/mesh/cordon/tune.h"

/* Shrinking is given up, and the solver called, after so many rounds, after so many that brought no
 * fewer conflicts, or at this many times the first round's pairs. */
#define MOST_ROUNDS 40
#define PATIENCE 20      /* a conflict that outlasts every change of plan will not go */
#define MOST_GROWTH 2    /* beyond it, the solver's guards are the cheaper */
#define SPARE_PAIRS 3000 /* on top, so that a small mesh can afford one tight place */
/* In a corridor, the size over its half-width; but no less than this share of the size there. */
#define SIZE_PER_ROOM 3.2
#define CORRIDOR_FLOOR 0.4 /* which bounds the cells that a long corridor adds */
/* Of the size at a conflict: gentle at first, since a small size costs cells. */
#define SHRINK 0.8
/* From these rounds on, a conflict also makes its vertex share fewer corners, its fan share none,
 * and its edges eager. */
#define REPLAN_ROUND 5
#define UNSHARE_ROUND 6  /* last, since it shapes cells worst */
#define EAGER_ROUND 4    /* once pushing has had its chance */
#define WALL_HEIGHT 0.06 /* in sizes: a lower pair is in a wall */
/* The widest corner that is still shared at a vertex whose rules could not be kept. */
#define WIDEST_NEEDED 1.1
/* The share of the full margin that smoothed guards must leave. */
#define SMOOTHED_MARGIN 0.1

/* From this round on, an intruder is first pushed out of its disc. That costs no cells, but earlier
 * it would squeeze some that a slightly smaller size shapes well. */
#define PUSH_ROUND 2
#define PUSHES 6          /* each checks the whole cordon, and clears a good part of what is left */
#define PUSH_BERTH 1.15   /* in radii: beyond the margin, since tuning takes some back */
#define LONGEST_PUSH 0.25 /* likewise, so that tuning still converges */

typedef struct rounds {
    vf_run *run;
    vf_rows rows;
    vf_size_field *field, fresh;
    vf_conflict_list conflicts;
    bool pushes;
} rounds;

void vf_cordon_free(vf_mesh_cordon *cordon) {
    free(cordon->xy.at);
    free(cordon->guards.at);
    free(cordon->pairs.at);
    free(cordon->first_pair);
    free(cordon->cap);
    free(cordon->point_face);
    free(cordon->cluster_first);
    free(cordon->cluster_pair);
    free(cordon->is_rigid);
    free(cordon->discs.at);
    free(cordon->first_disc);
    free(cordon->disc_of);
    free(cordon->pair_of);
    *cordon = (vf_mesh_cordon){.edges = cordon->edges};
}

static bool shrink_at(rounds *r, vf_vec2 place, double size) {
    return vf_size_field_add(r->run, r->field, place, place, size) &&
           vf_size_field_add(r->run, &r->fresh, place, place, size);
}

static bool lay_again(rounds *r) {
    if (!vf_size_field_index(r->run, r->field) || !vf_size_field_index(r->run, &r->fresh))
        return false;
    vf_rows_outdate(&r->rows, &r->fresh);
    vf_size_field_free(&r->fresh);
    return vf_rows_lay(r->run, &r->rows);
}

/* Smaller cells in a corridor are better shaped, up to a point: a hairline would take millions. */
static bool shrink_in_corridors(rounds *r) {
    const vf_edge_index *edges = r->rows.edges;
    for (size_t i = 0; i < edges->needed.count; i++) {
        const vf_row *row = &r->rows.row[edges->needed.at[i]];
        for (const vf_post *post = row->at; post < row->at + row->count; post++) {
            double wanted = SIZE_PER_ROOM * vf_min(post->room[0], post->room[1]);
            double floor = CORRIDOR_FLOOR * post->size;
            if (wanted < post->size && wanted > 0.1 * floor &&
                !shrink_at(r, vf_frame_place(&edges->frame[edges->needed.at[i]], post->t, 0),
                           vf_max(wanted, floor)))
                return false;
        }
    }
    return lay_again(r);
}

/* The disc's own pair gives way too, by half as much. */
static void push_out(const vf_mesh_cordon *cordon, const vf_conflict *conflict, vf_vec2 *xy) {
    const int32_t *site = cordon->pairs.at[conflict->pair].site;
    vf_vec2 centre = conflict->where, *intruder = &xy[conflict->intruder];
    double radius = vf_distance(xy[site[0]], centre), distance = vf_distance(*intruder, centre);
    double lack = vf_min(PUSH_BERTH * radius - distance, LONGEST_PUSH * radius);
    if (!(lack > 0 && distance > 0))
        return;
    *intruder = vf_moved(*intruder, vf_sub(*intruder, centre), lack / distance);
    for (int side = 0; side < 2; side++)
        xy[site[side]] =
            vf_moved(xy[site[side]], vf_sub(centre, xy[site[side]]), lack / radius / 2);
}

/* Leaves the list empty, and the sites to be tuned. */
static bool push_apart(vf_run *run, vf_mesh_cordon *cordon, vf_vec2 *xy, double margin,
                       vf_conflict_list *conflicts) {
    for (int left = PUSHES, pushed = 1; left > 0 && pushed > 0; left--) {
        conflicts->count = 0;
        if (!vf_cordon_tune(run, cordon, xy, false, conflicts) ||
            !vf_cordon_conflicts(run, cordon, xy, margin, conflicts))
            return false;
        pushed = 0;
        for (size_t i = 0; i < conflicts->count; i++)
            if (conflicts->at[i].intruder >= 0) {
                push_out(cordon, &conflicts->at[i], xy);
                pushed++;
            }
    }
    conflicts->count = 0;
    return true;
}

static bool find_conflicts(rounds *r, vf_mesh_cordon *cordon) {
    if (r->pushes && !push_apart(r->run, cordon, cordon->xy.at, 1, &r->conflicts))
        return false;
    r->conflicts.count = 0;
    for (int exactly = 0; exactly < 2 && r->conflicts.count == 0; exactly++)
        if (!vf_cordon_tune(r->run, cordon, cordon->xy.at, exactly, &r->conflicts) ||
            !vf_cordon_conflicts(r->run, cordon, cordon->xy.at, exactly ? 0.5 : 1, &r->conflicts))
            return false;
    return true;
}

/* Some conflicts look the same at every size, so those that last get other rules as well. */
static void change_plans(vf_rows *rows, const vf_mesh_cordon *cordon, const vf_conflict *conflict,
                         int round) {
    const vf_guard_pair *pair = &cordon->pairs.at[conflict->pair];
    bool is_in_wall = cordon->guards.at[pair->site[0]].height < WALL_HEIGHT * pair->size;
    const int32_t *turn = rows->edges->turn;
    for (int32_t h = 2 * pair->edge; h <= 2 * pair->edge + 1; h++) {
        /* At the bend of a wall, one bank cannot share its corner while the other does not. */
        if (round < REPLAN_ROUND && !(is_in_wall && turn[turn[h]] == h))
            continue;
        size_t number = (size_t)abs(conflict->pair - vf_end_pair(cordon, h));
        bool is_unshared = round >= UNSHARE_ROUND &&
                           rows->is_fan[rows->edges->brief->graph->origin[h]] &&
                           number <= rows->shells[h].count + 1;
        if (is_unshared || number == 0)
            vf_rows_replan(rows, rows->edges->brief->graph->origin[h],
                           is_unshared ? 0 : WIDEST_NEEDED);
    }
    if (round >= EAGER_ROUND && conflict->intruder >= 0) {
        int32_t other = cordon->pair_of[cordon->first_disc[conflict->intruder]];
        rows->is_eager[pair->edge] = rows->is_eager[cordon->pairs.at[other].edge] = true;
    }
}

static bool ease_conflicts(rounds *r, const vf_mesh_cordon *cordon, int round) {
    const vf_mesh_brief *brief = cordon->edges->brief;
    double factor = round < 4 ? SHRINK : round < 7 ? 0.7 : round < 10 ? 0.5 : 0.3;
    for (const vf_conflict *c = r->conflicts.at; c < r->conflicts.at + r->conflicts.count; c++) {
        const vf_guard_pair *pair = &cordon->pairs.at[c->pair];
        vf_vec2 where = vf_nearest_on_edge(cordon->edges, pair->edge, c->where);
        double size = factor * vf_size_at(r->field, where, pair->size);
        r->rows.is_stale[pair->edge] = true;
        if (!shrink_at(r, where, vf_max(size, 1e-13 * brief->scale)))
            return false;
        change_plans(&r->rows, cordon, c, round);
    }
    return lay_again(r);
}

static bool try_rows(rounds *r, vf_mesh_cordon *cordon) {
    vf_cordon_free(cordon);
    return vf_rows_to_pairs(r->run, &r->rows, cordon) && vf_cordon_link(r->run, cordon) &&
           find_conflicts(r, cordon);
}

/* Goes back to the sizes that had this many seeds, and lets the solver finish their cordon. */
static bool give_up(rounds *r, size_t seeds, vf_mesh_cordon *cordon) {
    vf_vec2 where = r->conflicts.at[0].where;
    if (cordon->edges->brief->attempt == VF_MESH_BEST)
        vf_notice(r->run,
                  "borders lie so close together near (%.10g, %.10g) that the cells along all "
                  "borders are less regular; a larger --tolerance would merge them",
                  where.x, where.y);
    r->field->seeds.count = seeds;
    vf_rows_free(&r->rows);
    return vf_size_field_index(r->run, r->field) && vf_rows_start(r->run, &r->rows) &&
           vf_rows_lay(r->run, &r->rows) && try_rows(r, cordon) &&
           vf_cordon_solve(r->run, r->field, cordon);
}

static bool run_rounds(rounds *r, vf_mesh_cordon *cordon) {
    const vf_mesh_brief *brief = r->rows.edges->brief;
    if (brief->attempt >= VF_MESH_SOLVED)
        return vf_cordon_solve(r->run, r->field, cordon);
    if (!vf_rows_start(r->run, &r->rows) || !vf_rows_lay(r->run, &r->rows) ||
        !shrink_in_corridors(r))
        return false;
    size_t most_pairs = 0, fewest = SIZE_MAX, best_seeds = 0;
    for (int round = 0, best = 0;; round++) {
        r->pushes = round >= PUSH_ROUND;
        if (!try_rows(r, cordon) || !vf_progress(r->run, 0.2 * round / (round + 4)))
            return false;
        if (r->conflicts.count == 0)
            return true;
        if (r->conflicts.count < fewest) {
            fewest = r->conflicts.count;
            best = round;
            best_seeds = r->field->seeds.count;
        }
        most_pairs = round ? most_pairs : MOST_GROWTH * cordon->pairs.count + SPARE_PAIRS;
        if (round == MOST_ROUNDS || round == best + PATIENCE || cordon->pairs.count > most_pairs ||
            (int64_t)cordon->guards.count > brief->settings->max_sites)
            return give_up(r, best_seeds, cordon);
        if (!ease_conflicts(r, cordon, round))
            return false;
    }
}

bool vf_cordon_lay(vf_run *run, const vf_edge_index *edges, vf_size_field *field,
                   vf_mesh_cordon *cordon) {
    rounds r = {run, {.edges = edges, .field = field}, field, .fresh.slope = field->slope};
    cordon->edges = edges;
    bool ok = run_rounds(&r, cordon);
    vf_rows_free(&r.rows);
    vf_size_field_free(&r.fresh);
    free(r.conflicts.at);
    return ok;
}

/* Puts a guard's cluster back where it was, and tells whether that is news. */
static bool mark_to_restore(const vf_mesh_cordon *cordon, int32_t guard, bool *restored) {
    bool *mark = guard < 0 ? NULL : &restored[cordon->guards.at[guard].cluster];
    return mark && !*mark && (*mark = true);
}

static bool restore_conflicting(const vf_mesh_cordon *cordon, const vf_conflict_list *conflicts,
                                bool *restored, vf_vec2 *xy) {
    bool any = false;
    for (const vf_conflict *c = conflicts->at; c < conflicts->at + conflicts->count; c++) {
        const vf_guard_pair *pair = &cordon->pairs.at[c->pair];
        /* The pairs before and after shape its discs too. */
        bool news = mark_to_restore(cordon, pair->site[0], restored) |
                    mark_to_restore(cordon, c->intruder, restored);
        for (int step = -1; !news && step <= 1; step += 2)
            if (c->pair + step >= cordon->first_pair[pair->edge] &&
                c->pair + step < cordon->first_pair[pair->edge + 1])
                any |= mark_to_restore(cordon, pair[step].site[0], restored);
        any |= news;
    }
    for (size_t g = 0; g < cordon->guards.count; g++)
        if (restored[cordon->guards.at[g].cluster])
            xy[g] = cordon->xy.at[g];
    return any;
}

bool vf_cordon_adopt(vf_run *run, vf_mesh_cordon *cordon, vf_vec2 *xy) {
    vf_conflict_list conflicts = {0};
    bool *restored = VF_NEW(run, bool, cordon->cluster_count);
    bool ok = restored && push_apart(run, cordon, xy, 2 * SMOOTHED_MARGIN, &conflicts) &&
              vf_cordon_tune(run, cordon, xy, true, &conflicts);
    if (ok)
        restore_conflicting(cordon, &conflicts, restored, xy);
    do {
        conflicts.count = 0;
        ok = ok && vf_cordon_conflicts(run, cordon, xy, SMOOTHED_MARGIN, &conflicts);
    } while (ok && restore_conflicting(cordon, &conflicts, restored, xy));
    if (ok)
        memcpy(cordon->xy.at, xy, cordon->xy.count * sizeof *xy);
    free(conflicts.at);
    free(restored);
    return ok;
}

/* Mending: the few ridges that smoothing leaves very short are opened or closed one by one. A trial
 * moves one of the four sites that make the ridge, and tunes the guards round it. It is kept if
 * every disc is still empty and the cells nearby are better off. Where no move helps, as amid the
 * four guards of a small rectangle, a new site takes the ridge's place. */
#include "core/mesh/cordon/tune.h"
#include "core/mesh/interior/angles.h"

/* In widths of its cell: a ridge that needs no mending, and one that tracing will weld shut. */
#define LONG_ENOUGH 0.04
#define TIE 1e-6 /* well under what tracing welds */
/* The lack of a ridge that is half as long, which is worth more trouble. */
#define GRAVE_LACK (LONG_ENOUGH * LONG_ENOUGH / 4)
/* A ridge under this many widths is stubborn, and asks for this share of the size. It is left alone
 * if it is nearly a tie, and in a cell that is so many tolerances wide, where the borders' detail
 * may have forced it. */
#define STUBBORN 0.012
#define STUBBORN_TIE 5e-5   /* tracing welds most of those */
#define STUBBORN_SHRINK 0.6 /* enough to give the row there another pair */
#define WIDEST_STUBBORN 50  /* in a wider cell, a smaller size would cost too many */
/* A cell's width is the root of its area, but in a hairline no more than so many thicknesses. */
#define WIDEST 10
/* As in conflicts.c: the room round each disc, in squared heights. */
#define DISC_MARGIN 0.005
#define SWEEPS 4     /* one for each stride of mend_cell */
#define ROUNDS 4     /* all but the last may add sites, which need mending in turn */
#define MOST_NEAR 64 /* over three times the 19 sites that a lattice has within two arcs */
/* The trials are limited to this many, and one for each site. One that moves many guards counts
 * as several. */
#define FREE_TRIALS 20000
#define MOVES_PER_TRIAL 64 /* tuning so many guards costs about as much as judging one trial */

/* The sites up to two arcs from one. Moves are small, so its neighbours stay among them. */
typedef struct vicinity {
    int count;
    int32_t site[MOST_NEAR];
} vicinity;

/* A cell's shortest ridge. */
typedef struct flaw {
    double lack;     /* by how much it is too short, squared */
    double width;    /* of the cell */
    int32_t site[4]; /* on its two sides, and beyond its two ends */
} flaw;

typedef struct judged {
    int32_t site;
    double lack;
} judged;

typedef struct mender {
    vf_layout *layout;
    vf_angles angles; /* its `before` is where the sites are without the trial */
    vf_tuner tuner;
    double *lack; /* per site, as last judged */
    bool *is_judged;
    VF_LIST(int32_t) moved;
    VF_LIST(judged) judged;
    int64_t trials_left;
    int sweep;
} mender;

static bool add_ring(const vf_layout *layout, int32_t site, vicinity *near) {
    int32_t first = layout->triangles.arc_of.at[site], a = first;
    do {
        int32_t other = vf_arc_end(layout->triangles.net.arc, a);
        int i = 0;
        while (i < near->count && near->site[i] != other)
            i++;
        if (i == MOST_NEAR)
            return false;
        if (i == near->count && other >= VF_FAR_VERTICES)
            near->site[near->count++] = other;
    } while ((a = vf_arc_turn(layout->triangles.net.arc, a)) != first);
    return true;
}

/* The site itself comes first. False if there are too many. */
static bool find_vicinity(const vf_layout *layout, int32_t site, vicinity *near) {
    near->count = 1;
    near->site[0] = site;
    bool fits = add_ring(layout, site, near);
    for (int i = 1, ring = near->count; fits && i < ring; i++)
        fits = add_ring(layout, near->site[i], near);
    return fits;
}

/* The length of the ridge to the site `to`, over the distance to it; `ends` are what cuts it off.
 */
static double ridge_towards(const vf_vec2 *offset, int count, int to, int ends[2]) {
    double low = -INFINITY, high = INFINITY;
    for (int i = 1; i < count && low < high; i++) {
        double turn = 2 * vf_cross(offset[to], offset[i]);
        double room = vf_dot(offset[i], vf_sub(offset[i], offset[to]));
        if (turn > 0 && room < high * turn) {
            high = room / turn;
            ends[0] = i;
        } else if (turn < 0 && room < low * turn) {
            low = room / turn;
            ends[1] = i;
        } else if (turn == 0 && room < 0) {
            return 0;
        }
    }
    return vf_max(high - low, 0);
}

static flaw flaw_of(const vf_layout *layout, int32_t site) {
    flaw found = {0};
    vicinity near;
    if (!layout->sites.at[site].has_cell || !find_vicinity(layout, site, &near))
        return found;
    vf_vec2 offset[MOST_NEAR];
    for (int i = 0; i < near.count; i++)
        offset[i] = vf_sub(layout->xy.at[near.site[i]], layout->xy.at[site]);
    double area = 0, thickness = INFINITY, shortest = INFINITY;
    for (int i = 1; i < near.count; i++) {
        int ends[2] = {0, 0};
        double ridge = ridge_towards(offset, near.count, i, ends), apart = vf_length(offset[i]);
        area += ridge * apart * apart / 4;
        thickness = vf_min(thickness, apart);
        if (ridge > TIE && ridge * apart < shortest && layout->sites.at[near.site[i]].has_cell) {
            shortest = ridge * apart;
            found = (flaw){.site = {site, near.site[i], near.site[ends[0]], near.site[ends[1]]}};
        }
    }
    found.width = vf_min(sqrt(area), WIDEST * thickness);
    double lack = vf_max(LONG_ENOUGH - shortest / found.width, 0);
    found.lack = lack * lack;
    return found;
}

static bool keeps_out(const vf_layout *layout, int32_t site, int32_t of) {
    const vf_mesh_cordon *cordon = layout->cordon;
    if (layout->sites.at[of].role != VF_ROLE_GUARD)
        return true;
    int32_t guard = of - VF_FIRST_GUARD;
    bool is_guard = layout->sites.at[site].role == VF_ROLE_GUARD;
    double height = cordon->guards.at[guard].height;
    if (is_guard)
        height = vf_min(height, cordon->guards.at[site - VF_FIRST_GUARD].height);
    for (int32_t i = cordon->first_disc[guard]; i < cordon->first_disc[guard + 1]; i++) {
        vf_circle disc = cordon->discs.at[cordon->disc_of[i]];
        if (vf_distance2(layout->xy.at[site], disc.centre) <
                disc.radius * disc.radius + DISC_MARGIN * height * height &&
            !(is_guard && vf_guard_is_on(cordon, site - VF_FIRST_GUARD, cordon->disc_of[i])))
            return false;
    }
    return true;
}

static void measure_moved_discs(const mender *m) {
    for (size_t i = 0; i < m->tuner.moved_count; i++)
        vf_cordon_measure_discs_of(m->layout->cordon, m->tuner.xy, m->tuner.moved[i]);
}

static bool discs_are_empty(const mender *m) {
    for (size_t i = 0; i < m->moved.count; i++) {
        vicinity near;
        if (!find_vicinity(m->layout, m->moved.at[i], &near))
            return false;
        for (int k = 1; k < near.count; k++)
            if (!keeps_out(m->layout, near.site[0], near.site[k]) ||
                !keeps_out(m->layout, near.site[k], near.site[0]))
                return false;
    }
    return true;
}

/* Judges the cells round the sites that moved, and sums up what they gain. */
static bool judge_cells(mender *m, double *gain) {
    const vf_layout *layout = m->layout;
    for (size_t i = 0; i < m->moved.count; i++) {
        vicinity near = {1, {m->moved.at[i]}};
        double shift = vf_distance(layout->xy.at[near.site[0]], m->angles.before[near.site[0]]);
        if (shift > TIE * TIE * layout->sites.at[near.site[0]].size)
            add_ring(layout, near.site[0], &near);
        for (int k = 0; k < near.count; k++) {
            int32_t site = near.site[k];
            if (m->is_judged[site])
                continue;
            judged cell = {site, flaw_of(layout, site).lack};
            if (!VF_PUSH(layout->run, m->judged, cell))
                return false;
            m->is_judged[site] = true;
            *gain += m->lack[site] - cell.lack;
        }
    }
    return true;
}

/* False if the guards cannot follow, or the run has failed. */
static bool begin_trial(mender *m, int32_t site, vf_vec2 place) {
    vf_layout *layout = m->layout;
    if (layout->sites.at[site].role != VF_ROLE_GUARD) {
        layout->xy.at[site] = place;
        return VF_PUSH(layout->run, m->moved, site);
    }
    int32_t worst;
    vf_tuner_move(&m->tuner, site - VF_FIRST_GUARD, place);
    bool ok = vf_tune(&m->tuner, &worst);
    for (size_t i = 0; i < m->tuner.moved_count; i++)
        ok &= VF_PUSH(layout->run, m->moved, m->tuner.moved[i] + VF_FIRST_GUARD);
    measure_moved_discs(m);
    m->trials_left -= (int64_t)m->tuner.moved_count / MOVES_PER_TRIAL;
    return ok;
}

static void end_trial(mender *m, bool keep) {
    vf_vec2 *from = keep ? m->layout->xy.at : m->angles.before;
    vf_vec2 *to = keep ? m->angles.before : m->layout->xy.at;
    for (size_t i = 0; i < m->moved.count; i++)
        to[m->moved.at[i]] = from[m->moved.at[i]];
    for (size_t i = 0; i < m->judged.count; i++) {
        m->is_judged[m->judged.at[i].site] = false;
        if (keep)
            m->lack[m->judged.at[i].site] = m->judged.at[i].lack;
    }
    measure_moved_discs(m);
    vf_tuner_forget_moves(&m->tuner);
    m->moved.count = m->judged.count = 0;
}

static void try_move(mender *m, int32_t cell, int32_t site, vf_vec2 step) {
    vf_layout *layout = m->layout;
    vf_vec2 place = vf_add(layout->xy.at[site], step);
    if (layout->sites.at[site].role == VF_ROLE_RIVER && m->sweep < 2)
        place = vf_onto_river(layout, place, &layout->sites.at[site].tag);
    double gain = 0, wanted = m->lack[cell] / 4;
    m->trials_left--;
    end_trial(m, begin_trial(m, site, place) &&
                     flaw_of(layout, cell).lack < m->lack[cell] - wanted && discs_are_empty(m) &&
                     judge_cells(m, &gain) && gain > wanted);
}

/* Sites that the user placed give way only where nothing else has helped. */
static bool may_move(const mender *m, int32_t site) {
    vf_site_role role = m->layout->sites.at[site].role;
    return role == VF_ROLE_GUARD ? vf_layout_moves_guards(m->layout)
                                 : role == VF_ROLE_FREE || role == VF_ROLE_RIVER ||
                                       (role == VF_ROLE_PINNED && m->sweep >= 2);
}

static void mend_cell(mender *m, int32_t cell) {
    static const vf_vec2 ways[] = {{1, 0},     {-1, 0},      {0, 1},      {0, -1},
                                   {0.7, 0.7}, {-0.7, -0.7}, {0.7, -0.7}, {-0.7, 0.7}};
    static const double strides[SWEEPS] = {0.08, 0.2, 0.035, 0.13};
    const vf_mesh_cordon *cordon = m->layout->cordon;
    flaw found = flaw_of(m->layout, cell);
    for (int i = 0; i < 4 * 8 && m->lack[cell] > 0; i++) {
        int32_t site = found.site[i % 4];
        if (!may_move(m, site))
            continue;
        vf_vec2 along = {1, 0};
        if (m->layout->sites.at[site].role == VF_ROLE_GUARD) {
            int32_t pair = cordon->pair_of[cordon->first_disc[site - VF_FIRST_GUARD]];
            along = cordon->edges->frame[cordon->pairs.at[pair].edge].along;
        }
        vf_vec2 way = vf_moved(vf_scale(along, ways[i / 4].x), vf_left_of(along), ways[i / 4].y);
        try_move(m, cell, site, vf_scale(way, strides[m->sweep] * found.width));
    }
}

/* The angles show the suspects at a glance. Gives whether any cell has a flaw. */
static bool find_flaws(mender *m) {
    const vf_layout *layout = m->layout;
    const vf_arc *arc = layout->triangles.net.arc;
    bool any = false;
    for (int32_t a = 0; a < layout->triangles.net.arc_count; a++) {
        double ridge = fabs(vf_angles_ridge(&m->angles, a));
        int32_t site = arc[a].origin;
        if (ridge > TIE / 2 && ridge < 4 * LONG_ENOUGH)
            any |= (m->lack[site] = flaw_of(layout, site).lack) > 0;
    }
    return any;
}

static bool run_sweeps(mender *m) {
    vf_layout *layout = m->layout;
    for (bool any = true; any && m->sweep < SWEEPS; m->sweep++) {
        vf_angles_free(&m->angles);
        if ((m->sweep > 0 && !vf_layout_triangulate(layout)) ||
            !vf_angles_start(layout, &m->angles) || !vf_angles_update(&m->angles))
            return false;
        if (!find_flaws(m))
            break;
        for (int32_t site = 0; site < (int32_t)layout->xy.count && m->trials_left > 0; site++)
            if (m->lack[site] > 0 && vf_poll(layout->run))
                mend_cell(m, site);
        any = false;
        for (size_t site = 0; site < layout->xy.count; site++)
            any |= m->lack[site] > GRAVE_LACK && m->trials_left > 0;
    }
    return !vf_failed(layout->run);
}

static vf_vec2 end_of(const vf_layout *layout, const flaw *ridge) {
    const vf_vec2 *xy = layout->xy.at;
    return vf_circumcentre(xy[ridge->site[0]], xy[ridge->site[1]], xy[ridge->site[2]]);
}

/* Adds a site on each ridge that is still far too short, if the discs leave room. */
static bool replace_ridges(const mender *m) {
    vf_layout *layout = m->layout;
    int32_t count = (int32_t)layout->xy.count;
    bool is_fresh = false;
    for (int32_t site = 0; site < count; site++) {
        flaw found = m->lack[site] > GRAVE_LACK ? flaw_of(layout, site) : (flaw){0};
        if (found.lack <= GRAVE_LACK)
            continue;
        if (!is_fresh && !(vf_layout_triangulate(layout) && vf_layout_index_discs(layout)))
            return false;
        is_fresh = true;
        vf_vec2 p = end_of(layout, &found);
        int32_t nearest = site;
        vf_layout_site added = {.size = found.width, .role = VF_ROLE_FREE};
        if (isfinite(p.x + p.y) && vf_layout_has_room(layout, p, found.width / 4, &nearest) &&
            !vf_layout_insert(layout, p, nearest, added))
            return false;
    }
    return true;
}

static bool list_stubborn(const mender *m) {
    vf_layout *layout = m->layout;
    double widest = WIDEST_STUBBORN * layout->brief->settings->tolerance;
    for (int32_t site = 0; site < (int32_t)layout->xy.count; site++) {
        flaw found = m->lack[site] > GRAVE_LACK ? flaw_of(layout, site) : (flaw){0};
        double length = LONG_ENOUGH - sqrt(found.lack);
        if (length >= STUBBORN || length < STUBBORN_TIE || found.width > widest)
            continue;
        vf_vec2 p = end_of(layout, &found);
        double size = STUBBORN_SHRINK * vf_min(layout->sites.at[site].size, found.width);
        if (isfinite(p.x + p.y) && !VF_PUSH(layout->run, layout->stubborn, (vf_seed){p, p, size}))
            return false;
    }
    return true;
}

static bool run_round(vf_layout *layout, bool may_add, int64_t *trials_left) {
    size_t count = layout->xy.count;
    mender m = {.layout = layout,
                .lack = VF_NEW(layout->run, double, count),
                .is_judged = VF_NEW(layout->run, bool, count),
                .trials_left = *trials_left};
    bool ok =
        m.lack && m.is_judged &&
        vf_tuner_start(layout->run, layout->cordon, layout->xy.at + VF_FIRST_GUARD, &m.tuner) &&
        run_sweeps(&m) && (!may_add || m.trials_left <= 0 || replace_ridges(&m)) &&
        (layout->xy.count > count || m.trials_left <= 0 || list_stubborn(&m));
    *trials_left = m.trials_left;
    vf_angles_free(&m.angles);
    vf_tuner_free(&m.tuner);
    free(m.lack);
    free(m.is_judged);
    free(m.moved.at);
    free(m.judged.at);
    return ok;
}

bool vf_mend_ridges(vf_layout *layout) {
    int64_t trials_left = FREE_TRIALS + (int64_t)layout->xy.count;
    for (size_t round = 1, before = 0; before != layout->xy.count; round++) {
        before = layout->xy.count;
        if (!run_round(layout, round < ROUNDS, &trials_left))
            return false;
    }
    return true;
}

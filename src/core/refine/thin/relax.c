#include "core/refine/thin/margins.h"

#include <string.h>

/* In T. Margins are pushed up to the aim, which is more than they need, so that they get there in
 * a few steps. A step also minds the others that are listed. */
#define AIM 0.1
#define LISTED 0.5 /* a step seldom spoils a wider one */

/* The cost of moving a site as far as its nearest neighbour is, in squared T. */
#define FIRST_DAMPING 1
/* It rises faster after a bad step than it falls after a good one, as in Levenberg-Marquardt. */
#define DAMPING_RISE 5
#define DAMPING_FALL 0.4  /* two good steps undo one bad one */
#define FAINTEST_HOPE 0.9 /* of the loss: it gives up if a bold step foresees no less */
/* For one step, which is measured afterwards and so need not be the best. */
#define MOST_SOLVES 3

typedef struct step {
    vf_vec2 move[VF_MOST_FREE + 1]; /* the last is for the fixed sites */
    double stiffness[VF_MOST_FREE];
    uint32_t links[VF_MOST_FREE + 1]; /* a bit for each square of its row that may not be zero */
} step;

static double loss_of(const vf_margins *margins) {
    double loss = 0;
    for (const vf_margin *m = margins->at; m < margins->at + margins->count; m++) {
        double lack = vf_max(AIM - m->value, 0);
        loss += lack * lack;
    }
    return margins->is_full ? INFINITY : loss;
}

static void set_stiffness(const vf_local_fit *local, step *s) {
    for (int i = 0; i < local->free_count; i++) {
        double nearest2 = INFINITY;
        for (int k = 0; k < local->site_count; k++) {
            vf_vec2 gap = vf_sub(local->site[k].at, local->site[i].at);
            nearest2 = vf_min(nearest2, k == i ? INFINITY : vf_dot(gap, gap));
        }
        s->stiffness[i] = 1 / (nearest2 + 1);
    }
}

static double foreseen(const step *s, const vf_margin *m) {
    return m->value + vf_dot(m->gradient[0], s->move[m->site[0]]) +
           (vf_dot(m->gradient[1], s->move[m->site[1]]) +
            vf_dot(m->gradient[2], s->move[m->site[2]]));
}

static vf_square *row_of(vf_relaxer *r, int site) {
    return r->matrix + (unsigned)(site * (site + 1)) / 2;
}

/* The rows, weighted and summed. */
static vf_vec2 mix(vf_vec2 weights, vf_square m) {
    return vf_add(vf_scale(m.x, weights.x), vf_scale(m.y, weights.y));
}

static void add_product(vf_square *to, vf_vec2 down, vf_vec2 across) {
    *to = (vf_square){vf_add(to->x, vf_scale(across, down.x)),
                      vf_add(to->y, vf_scale(across, down.y))};
}

static inline void add_link(vf_relaxer *r, step *s, const vf_margin *m, int one, int other) {
    int high = m->site[one] > m->site[other] ? one : other, low = one + other - high;
    add_product(&row_of(r, m->site[high])[m->site[low]], m->gradient[high], m->gradient[low]);
    s->links[m->site[high]] |= 1U << m->site[low];
}

/* Adds a margin to the normal equations, whose right side is s->move. */
static void add_margin(vf_relaxer *r, step *s, const vf_margin *m) {
    for (int k = 0; k < 3; k++) {
        int site = m->site[k];
        s->move[site] = vf_add(s->move[site], vf_scale(m->gradient[k], AIM - m->value));
        add_product(&row_of(r, site)[site], m->gradient[k], m->gradient[k]);
    }
    add_link(r, s, m, 0, 1);
    add_link(r, s, m, 0, 2);
    add_link(r, s, m, 1, 2);
}

/* Elimination from the last site up, which needs the lower half only and skips its many zeros. */
static void solve(vf_relaxer *r, int count, step *s) {
    vf_vec2 *x = s->move;
    for (int i = count - 1; i >= 0; i--) {
        vf_square *row = row_of(r, i), d = row[i];
        double scale = 1 / vf_max(vf_cross(d.x, d.y), 1e-300);
        vf_square inverse = {vf_scale((vf_vec2){d.y.y, -d.x.y}, scale),
                             vf_scale((vf_vec2){-d.x.y, d.x.x}, scale)};
        row[i] = inverse;
        for (uint32_t left = s->links[i], seen = 0; left; left &= left - 1) {
            int k = __builtin_ctz(left);
            vf_square *other = row_of(r, k);
            vf_square factor = {mix((vf_vec2){row[k].x.x, row[k].y.x}, inverse),
                                mix((vf_vec2){row[k].x.y, row[k].y.y}, inverse)};
            x[k] = vf_sub(x[k], (vf_vec2){vf_dot(factor.x, x[i]), vf_dot(factor.y, x[i])});
            s->links[k] |= seen;
            seen |= 1U << k;
            for (uint32_t columns = seen; columns; columns &= columns - 1) {
                int j = __builtin_ctz(columns);
                other[j] = (vf_square){vf_sub(other[j].x, mix(factor.x, row[j])),
                                       vf_sub(other[j].y, mix(factor.y, row[j]))};
            }
        }
    }
    for (int i = 0; i < count; i++) {
        const vf_square *row = row_of(r, i);
        vf_vec2 rest = x[i];
        for (uint32_t left = s->links[i]; left; left &= left - 1) {
            int k = __builtin_ctz(left);
            rest = vf_sub(rest, (vf_vec2){vf_dot(row[k].x, x[k]), vf_dot(row[k].y, x[k])});
        }
        x[i] = mix(rest, row[i]);
    }
    x[count] = (vf_vec2){0, 0};
}

static void solve_for(vf_relaxer *r, vf_local_fit *local, const vf_margins *margins,
                      const double *values, double damping, step *s) {
    int count = local->free_count, active[VF_MOST_MARGINS], active_count = 0;
    memset(r->matrix, 0, (size_t)(row_of(r, count) + count + 1 - r->matrix) * sizeof(vf_square));
    for (int i = 0; i <= count; i++) {
        vf_square *own = &row_of(r, i)[i];
        own->x.x = own->y.y = i < count ? damping * s->stiffness[i] : 0;
        s->move[i] = (vf_vec2){0, 0};
        s->links[i] = 0;
    }
    for (int i = 0; i < margins->count; i++) {
        active[active_count] = i;
        active_count += values[i] < AIM;
    }
    for (int i = 0; i < active_count; i++)
        add_margin(r, s, &margins->at[active[i]]);
    solve(r, count, s);
    local->work += active_count + 2 * count;
}

/* Solves for the margins that lack something, then again with those that this would spoil. Returns
 * the loss that the step foresees. */
static double find_step(vf_relaxer *r, vf_local_fit *local, const vf_margins *margins,
                        double damping, step *s) {
    double values[VF_MOST_MARGINS], loss = 0;
    bool has_changed = true;
    for (int i = 0; i < margins->count; i++)
        values[i] = margins->at[i].value;
    for (int solves = 0; has_changed && solves < MOST_SOLVES; solves++) {
        solve_for(r, local, margins, values, damping, s);
        has_changed = false;
        loss = 0;
        for (int i = 0; i < margins->count; i++) {
            double value = foreseen(s, &margins->at[i]), lack = vf_max(AIM - value, 0);
            has_changed |= (values[i] >= AIM) & (value < 0);
            values[i] = value;
            loss += lack * lack;
        }
    }
    return loss;
}

static bool take_step(vf_local_fit *local, const step *s) {
    bool is_taken = true;
    for (int i = 0; i < local->free_count; i++)
        is_taken &= vf_local_move_site(local, i, vf_add(local->site[i].at, s->move[i]));
    return is_taken;
}

bool vf_relax(vf_relaxer *relaxer, const vf_relax_rules *rules, vf_local_fit *local) {
    vf_margins *now = &relaxer->margins[0], *next = &relaxer->margins[1];
    double least = vf_measure_margins(local, LISTED, now);
    double loss = loss_of(now), damping = FIRST_DAMPING, earlier[2] = {INFINITY, INFINITY};
    if (least >= rules->least_margin)
        return true;
    if (!isfinite(loss) || !isfinite(least))
        return false;
    step s = {0};
    vf_vec2 before[VF_MOST_FREE] = {{0}};
    double most_loss = rules->most_loss;
    set_stiffness(local, &s);
    for (int steps = 0; steps < rules->most_steps; steps++) {
        for (int i = 0; i < local->free_count; i++)
            before[i] = local->site[i].at;
        double hoped = find_step(relaxer, local, now, damping, &s), found = INFINITY;
        if (hoped > most_loss || (hoped > FAINTEST_HOPE * loss && damping <= FIRST_DAMPING))
            return false;
        most_loss /= 2;
        if (take_step(local, &s)) {
            if (vf_measure_margins(local, LISTED, next) >= rules->least_margin)
                return true;
            found = loss_of(next);
        }
        if (!(found < loss)) {
            for (int i = 0; i < local->free_count; i++)
                (void)vf_local_move_site(local, i, before[i]);
            damping *= DAMPING_RISE;
            continue;
        }
        earlier[1] = earlier[0];
        earlier[0] = loss;
        if (loss - found > 0.5 * (loss - hoped))
            damping *= DAMPING_FALL;
        loss = found;
        vf_margins *held = now;
        now = next;
        next = held;
        if (loss > (1 - rules->least_gain) * earlier[1])
            return false;
    }
    return false;
}

#include "core/refine/thin/margins.h"

#include <string.h>

/* In T. Margins are pushed up to the aim, which is more than they need, so that they get there in
 * a few steps. A step also minds the others that are listed. */
#define AIM 0.1
#define LISTED 0.7 /* a step seldom spoils a wider one */

/* The cost of moving a site as far as its nearest neighbour is, in squared T. */
#define FIRST_DAMPING 1
/* It rises faster after a bad step than it falls after a good one, as in Levenberg-Marquardt. */
#define DAMPING_RISE 5
#define DAMPING_FALL 0.4  /* two good steps undo one bad one */
#define FAINTEST_HOPE 0.9 /* of the loss: it gives up if a bold step foresees no less */
/* For one step, which is measured afterwards and so need not be the best. */
#define MOST_SOLVES 3

typedef struct step {
    int place[VF_MOST_LOCAL];       /* per site: its first row, or -1 */
    double move[2 * VF_MOST_FREE];  /* per row */
    double stiffness[VF_MOST_FREE]; /* per free site */
} step;

static double loss_of(const vf_margins *margins) {
    double loss = 0;
    for (const vf_margin *m = margins->at; m < margins->at + margins->count; m++) {
        double lack = vf_max(AIM - m->value, 0);
        loss += lack * lack;
    }
    return margins->is_full ? INFINITY : loss;
}

static double least_margin(const vf_local_fit *local) {
    double least = INFINITY;
    for (int i = 0; i < local->wall_count; i++)
        least = vf_min(least, local->wall[i].margin);
    return least;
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
    double value = m->value;
    for (int k = 0; k < 3; k++) {
        int row = s->place[m->site[k]];
        if (row >= 0)
            value += m->gradient[k].x * s->move[row] + m->gradient[k].y * s->move[row + 1];
    }
    return value;
}

/* Adds a margin to the lower half of the normal equations, whose right side is s->move. */
static void add_margin(vf_relaxer *r, step *s, const vf_margin *m) {
    for (int k = 0; k < 3; k++) {
        int row = s->place[m->site[k]];
        if (row < 0)
            continue;
        vf_vec2 g = m->gradient[k];
        s->move[row] += g.x * (AIM - m->value);
        s->move[row + 1] += g.y * (AIM - m->value);
        for (int j = 0; j < 3; j++) {
            int column = s->place[m->site[j]];
            if (column < 0 || column > row)
                continue;
            vf_vec2 h = m->gradient[j];
            r->matrix[row][column] += g.x * h.x;
            r->matrix[row][column + 1] += g.x * h.y;
            r->matrix[row + 1][column] += g.y * h.x;
            r->matrix[row + 1][column + 1] += g.y * h.y;
        }
    }
}

/* Elimination from the last row up, which needs the lower half only and skips its many zeros. */
static void solve(vf_relaxer *r, int rows, double *x) {
    for (int i = rows - 1; i >= 0; i--) {
        double *restrict pivot = r->matrix[i];
        pivot[i] = 1 / vf_max(pivot[i], 1e-300);
        for (int k = 0; k < i; k++) {
            if (pivot[k] == 0)
                continue;
            double factor = pivot[k] * pivot[i], *restrict row = r->matrix[k];
            for (int j = 0; j <= k; j++)
                row[j] -= factor * pivot[j];
            x[k] -= factor * x[i];
        }
    }
    for (int i = 0; i < rows; i++) {
        for (int k = 0; k < i; k++)
            x[i] -= r->matrix[i][k] * x[k];
        x[i] *= r->matrix[i][i];
    }
}

static void solve_for(vf_relaxer *r, vf_local_fit *local, const vf_margins *margins,
                      const bool *is_active, double damping, step *s) {
    int rows = 0;
    bool is_used[VF_MOST_LOCAL] = {0};
    for (int i = 0; i < margins->count; i++)
        for (int k = 0; is_active[i] && k < 3; k++)
            is_used[margins->at[i].site[k]] = true;
    for (int i = 0; i < local->site_count; i++) {
        s->place[i] = i < local->free_count && is_used[i] ? rows : -1;
        for (int end = s->place[i] < 0 ? 0 : rows + 2; rows < end; rows++) {
            memset(r->matrix[rows], 0, (size_t)end * sizeof(double));
            r->matrix[rows][rows] = damping * s->stiffness[i];
            s->move[rows] = 0;
        }
    }
    for (int i = 0; i < margins->count; i++)
        if (is_active[i])
            add_margin(r, s, &margins->at[i]);
    solve(r, rows, s->move);
    local->work += 4 + rows * rows / 16;
}

/* Solves for the margins that lack something, then again with those that this would spoil. Returns
 * the loss that the step foresees. */
static double find_step(vf_relaxer *r, vf_local_fit *local, const vf_margins *margins,
                        double damping, step *s) {
    bool is_active[VF_MOST_MARGINS], has_changed = true;
    double loss = 0;
    for (int i = 0; i < margins->count; i++)
        is_active[i] = margins->at[i].value < AIM;
    for (int solves = 0; has_changed && solves < MOST_SOLVES; solves++) {
        solve_for(r, local, margins, is_active, damping, s);
        has_changed = false;
        loss = 0;
        for (int i = 0; i < margins->count; i++) {
            double value = foreseen(s, &margins->at[i]), lack = vf_max(AIM - value, 0);
            has_changed |= !is_active[i] && value < 0;
            is_active[i] = value < AIM;
            loss += lack * lack;
        }
    }
    return loss;
}

static bool take_step(vf_local_fit *local, const step *s) {
    bool is_taken = true;
    for (int i = 0; i < local->free_count; i++) {
        int row = s->place[i];
        if (row >= 0)
            is_taken &= vf_local_move_site(
                local, i, vf_add(local->site[i].at, (vf_vec2){s->move[row], s->move[row + 1]}));
    }
    return is_taken;
}

bool vf_relax(vf_relaxer *relaxer, const vf_relax_rules *rules, vf_local_fit *local) {
    vf_margins *now = &relaxer->margins[0], *next = &relaxer->margins[1];
    vf_measure_margins(local, LISTED, now);
    double loss = loss_of(now), damping = FIRST_DAMPING, earlier[2] = {INFINITY, INFINITY};
    double least = least_margin(local);
    if (least >= rules->least_margin)
        return true;
    if (!isfinite(loss) || !isfinite(least))
        return false;
    step s;
    set_stiffness(local, &s);
    for (int steps = 0; steps < rules->most_steps; steps++) {
        vf_vec2 before[VF_MOST_FREE] = {{0}};
        for (int i = 0; i < local->free_count; i++)
            before[i] = local->site[i].at;
        double hoped = find_step(relaxer, local, now, damping, &s), found = INFINITY;
        if (hoped > FAINTEST_HOPE * loss && damping <= FIRST_DAMPING)
            return false;
        if (take_step(local, &s)) {
            vf_measure_margins(local, LISTED, next);
            if (least_margin(local) >= rules->least_margin)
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

/* Reopening. Where a hairline is closed at one place and is too wide to close at the next, a wedge
 * is left that is far sharper than any in the source, between banks with hardly any slack. It would
 * take thousands of sites. So its banks go back to their own lines, through a short funnel. */
#include "core/graph/node/node.h"

#include "core/graph/linework/faces.h"

#define MOST_SPOKES 16 /* at a point, since they are compared in pairs */
/* In budgets. */
#define LEAST_MOVE 0.3    /* an end that has moved less leaves room to zip the wedge */
#define FUNNEL_LENGTH 2   /* longer than an end has moved, so that the funnel is not steep */
#define SHORTEST_BANK 100 /* a shorter one takes few sites, and two funnels would add more */

enum {
    FLANKS_WEDGE = 1,
    IS_CLOSED = 2 /* another link joins the same points, and must stay with it */
};

static int32_t far_point(const vf_linework *linework, int32_t half_edge) {
    const vf_link *link = &linework->links.at[half_edge / 2];
    return half_edge % 2 ? link->from : link->to;
}

static void mark_spokes(const vf_linework *linework, const vf_buckets *leaving, size_t point,
                        double angle, uint8_t *marks) {
    const int32_t *spoke = leaving->item + leaving->start[point];
    int32_t count = leaving->start[point + 1] - leaving->start[point];
    const vf_vec3 *at = linework->points.at;
    for (int32_t i = 0; count <= MOST_SPOKES && i < count; i++)
        for (int32_t k = 0; k < count; k++) {
            int32_t own = far_point(linework, spoke[i]), other = far_point(linework, spoke[k]);
            vf_vec3 a = vf_sub3(at[own], at[point]), b = vf_sub3(at[other], at[point]);
            if (k != i && fabs(vf_cross3(a, b).z) < angle * vf_dot3(a, b))
                marks[spoke[i] / 2] |= own == other ? IS_CLOSED : FLANKS_WEDGE;
        }
}

static bool reopen(vf_run *run, vf_linework *linework, size_t index, const vf_home *home,
                   double budget) {
    vf_link bank = linework->links.at[index];
    double length = sqrt(vf_squared_gap(home->end[0], home->end[1]));
    if (length < SHORTEST_BANK * budget)
        return true;
    bank.spent = home->spent;
    for (int end = 0; end < 2; end++) {
        int32_t *point = end ? &bank.to : &bank.from, mouth = (int32_t)linework->points.count;
        double moved = sqrt(vf_squared_gap(linework->points.at[*point], home->end[end]));
        if (moved < LEAST_MOVE * budget) {
            bank.spent = vf_max(bank.spent, home->spent + moved);
            continue;
        }
        vf_link funnel = bank;
        *(end ? &funnel.from : &funnel.to) = mouth;
        funnel.spent = home->spent + moved;
        *point = mouth;
        if (!VF_PUSH(run, linework->links, funnel) ||
            !VF_PUSH(run, linework->points,
                     vf_surface_between(&linework->surface, home->end[end], home->end[!end],
                                        FUNNEL_LENGTH * budget / length)))
            return false;
    }
    linework->links.at[index] = bank;
    return true;
}

bool vf_linework_reopen_wedges(vf_run *run, vf_linework *linework, const vf_home *homes,
                               double angle, double budget) {
    assert(!linework->surface.sphere);
    size_t links = linework->links.count;
    vf_buckets leaving = {0};
    uint8_t *marks = VF_NEW(run, uint8_t, links);
    bool ok = marks && vf_linework_leaving(run, linework, &leaving);
    for (size_t p = 0; ok && p < linework->points.count; p++) {
        mark_spokes(linework, &leaving, p, angle, marks);
        ok = vf_poll_at(run, p);
    }
    for (size_t i = 0; ok && i < links; i++)
        ok = marks[i] != FLANKS_WEDGE || reopen(run, linework, i, &homes[i], budget);
    vf_buckets_free(&leaving);
    free(marks);
    return ok;
}

/* Contraction: shrinking a short link at a junction to a point, wherever the band allows. It
 * saves the edges that straightening, which keeps junctions in place, cannot. */
#include "core/graph/simplify/simplify.h"

#include "core/graph/linework/faces.h"

/* In widths of the band. */
#define LONGEST_LINK 4
#define LEAST_SPENT (1.0 / 8) /* a link that has moved less is the source's own, and stays */

/* Of its ends, on average: each of their links is tested against the band. */
#define HIGHEST_DEGREE 8

typedef struct contractor {
    vf_band *band;
    vf_linework *linework;
    double width;
    bool keep_outside;
    vf_buckets leaving; /* per point: the half-edges, as twice the link plus one if against it */
    bool *moved;        /* per point */
} contractor;

static int32_t degree_of(const contractor *c, int32_t point) {
    return c->leaving.start[point + 1] - c->leaving.start[point];
}

static bool may_move(const contractor *c, int32_t point, int32_t partner, vf_vec3 target) {
    const vf_vec3 *at = c->linework->points.at;
    if (vf_squared_gap(at[point], target) == 0)
        return true;
    for (int32_t i = c->leaving.start[point]; i < c->leaving.start[point + 1]; i++) {
        int32_t h = c->leaving.item[i];
        vf_link link =
            h % 2 ? vf_link_reversed(c->linework->links.at[h / 2]) : c->linework->links.at[h / 2];
        if (link.extra_line || (c->keep_outside && vf_link_has(&link, VF_NO_FEATURE)))
            return false;
        if (link.to != partner &&
            (!vf_band_holds_link(c->band, &link, target, at[link.to], c->width) ||
             !vf_band_holds_sweep(c->band, &link, at[point], at[link.to], target, c->width)))
            return false;
    }
    return true;
}

static void move(const contractor *c, int32_t point, vf_vec3 target) {
    c->moved[point] = true;
    if (vf_squared_gap(c->linework->points.at[point], target) == 0)
        return;
    c->linework->points.at[point] = target;
    for (int32_t i = c->leaving.start[point]; i < c->leaving.start[point + 1]; i++) {
        vf_link *link = &c->linework->links.at[c->leaving.item[i] / 2];
        link->spent = vf_max(link->spent, c->width);
        link->dirty = true;
    }
}

static void try_link(const contractor *c, vf_link link) {
    vf_vec3 a = c->linework->points.at[link.from], b = c->linework->points.at[link.to];
    int32_t degrees = degree_of(c, link.from) + degree_of(c, link.to);
    if (c->moved[link.from] || c->moved[link.to] || degrees <= 4 || degrees > 2 * HIGHEST_DEGREE ||
        link.spent < LEAST_SPENT * c->width || sqrt(vf_squared_gap(a, b)) > LONGEST_LINK * c->width)
        return;
    const vf_vec3 targets[] = {vf_surface_between(&c->linework->surface, a, b, 0.5), a, b};
    for (int i = 0; i < 3; i++)
        if (may_move(c, link.from, link.to, targets[i]) &&
            may_move(c, link.to, link.from, targets[i])) {
            move(c, link.from, targets[i]);
            move(c, link.to, targets[i]);
            return;
        }
}

bool vf_linework_contract(vf_band *band, vf_linework *linework, double width, bool keep_outside) {
    vf_run *run = band->run;
    contractor c = {
        .band = band, .linework = linework, .width = width, .keep_outside = keep_outside};
    c.moved = VF_NEW(run, bool, linework->points.count);
    bool ok = c.moved && vf_linework_leaving(run, linework, &c.leaving);
    for (size_t i = 0; ok && i < linework->links.count; i++) {
        try_link(&c, linework->links.at[i]);
        ok = vf_poll_at(run, i);
    }
    vf_buckets_free(&c.leaving);
    free(c.moved);
    return ok && !vf_failed(run);
}

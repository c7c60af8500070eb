#include "core/refine/harden.h"

#include <float.h>
#include <string.h>

#include "core/base/random.h"
#include "core/geom/tie.h"

/* The lead that a site needs for Qhull to keep it, in rounding errors of the largest squared
 * distance of any point from the origin. Qhull has lost sites with leads of up to 67. */
#define SAFE_LEAD 100
/* A move of a boundary that is too small to matter, as a share of the largest coordinate: a tenth
 * of the default tolerance. */
#define NEGLIGIBLE 1e-11

/* The frame: four far points that users add, so that the outer cells are closed. The numbers are
 * their distance from the centre along each axis, in sizes of the layer. A near frame lessens the
 * outer sites' leads, and a far one adds to Qhull's rounding. So leads are measured in the near
 * frame, against the rounding of the far one. Where the frame causes the rounding, half of
 * SAFE_LEAD is enough, so FAR_FRAME also serves users who put theirs at ten sizes. */
#define NEAR_FRAME 2
#define FAR_FRAME 7    /* squared, about half of ten squared */
#define AMPLE_FRAME 10 /* for vf_ample_spacing, which leaves a reserve */
/* The corners of a square. */
#define FRAME_POINTS 4

/* The last push is then about 800 times the first, and still far below the default tolerance. */
#define MOST_ROUNDS 48
#define PUSH_GROWTH 1.15 /* each round, for ties that undo each other's pushes */

/* Of the sites that could mend a place, the least firm does. */
typedef enum firmness {
    LOOSE,
    OFFERED,
    FIXED
} firmness;

typedef struct candidate {
    firmness firm;
    double lead;
    int32_t cell;
} candidate;

typedef struct hardener {
    vf_run *run;
    vf_sites *sites;
    vf_hardening *done;
    vf_places *troubled;
    double safe_lead;  /* 0 if Qhull is not served */
    double negligible; /* a move of a boundary */
    vf_vec2 frame[FRAME_POINTS];
    vf_diagram diagram; /* of the sites, then the frame */
    VF_LIST(candidate) crowded;
    size_t crowded_fixed; /* those of them that cannot go */
    vf_random random;
} hardener;

static vf_vec2 frame_corner(vf_box bounds, double reach, int corner) {
    reach *= vf_box_size(bounds);
    return vf_add(vf_box_centre(bounds),
                  (vf_vec2){corner % 2 ? reach : -reach, corner / 2 ? reach : -reach});
}

static double safe_lead_of(vf_box bounds, double reach) {
    double norm2 = 0;
    for (int i = 0; i < FRAME_POINTS; i++) {
        vf_vec2 corner = frame_corner(bounds, reach, i);
        norm2 = vf_max(norm2, vf_dot(corner, corner));
    }
    return SAFE_LEAD * DBL_EPSILON * norm2;
}

/* At its own place, a site leads by the squared distance to the next. */
double vf_ample_spacing(vf_box bounds) {
    return sqrt(safe_lead_of(bounds, AMPLE_FRAME));
}

static bool rebuild(hardener *h) {
    size_t count = h->sites->count;
    vf_diagram_free(&h->diagram);
    vf_vec2 *xy = VF_NEW(h->run, vf_vec2, count + FRAME_POINTS);
    if (!xy)
        return false;
    memcpy(xy, h->sites->xy, count * sizeof *xy);
    memcpy(xy + count, h->frame, sizeof h->frame);
    bool built = vf_diagram_build(h->run, VF_METRIC_PLANE, xy, count + FRAME_POINTS, &h->diagram);
    free(xy);
    return built;
}

static bool is_site(const hardener *h, int32_t cell) {
    return cell != VF_OPEN && (size_t)h->diagram.site[cell] < h->sites->count;
}

static firmness firmness_of(const hardener *h, int32_t cell) {
    size_t site = (size_t)h->diagram.site[cell];
    return vf_site_is_fixed(h->sites, site)      ? FIXED
           : vf_site_origin(h->sites, site) >= 0 ? OFFERED
                                                 : LOOSE;
}

static int weakest_first(const void *first, const void *second) {
    const candidate *a = first, *b = second;
    if (a->firm != b->firm)
        return (int)a->firm - (int)b->firm;
    return a->lead != b->lead ? (a->lead > b->lead) - (a->lead < b->lead) : a->cell - b->cell;
}

static bool find_crowded(hardener *h, double safe_lead) {
    h->crowded.count = h->crowded_fixed = 0;
    for (int32_t cell = 0; cell < h->diagram.count; cell++) {
        if (!vf_poll_at(h->run, (size_t)cell))
            return false;
        double lead = is_site(h, cell) ? vf_cell_lead(&h->diagram, cell, safe_lead) : safe_lead;
        if (!(lead < safe_lead))
            continue;
        candidate found = {firmness_of(h, cell), lead, cell};
        h->crowded_fixed += found.firm == FIXED;
        if (!VF_PUSH(h->run, h->crowded, found))
            return false;
    }
    return true;
}

typedef enum fate {
    STAYS,
    SPARED, /* a neighbour goes, which adds to its lead */
    GOES
} fate;

static bool remove_crowded(hardener *h) {
    const vf_diagram *d = &h->diagram;
    vf_sites *sites = h->sites;
    fate *fates = VF_RESERVE(h->run, *h->troubled, h->troubled->count + h->crowded.count)
                      ? VF_NEW(h->run, fate, sites->count + FRAME_POINTS)
                      : NULL;
    if (!fates)
        return false;
    qsort(h->crowded.at, h->crowded.count, sizeof *h->crowded.at, weakest_first);
    for (const candidate *c = h->crowded.at; c < h->crowded.at + h->crowded.count; c++) {
        if (fates[d->site[c->cell]] == SPARED || c->firm == FIXED)
            continue;
        fates[d->site[c->cell]] = GOES;
        for (int32_t side = d->first[c->cell]; side < d->first[c->cell + 1]; side++)
            fates[d->site[d->ring[side]]] = SPARED;
    }
    size_t kept = 0;
    for (size_t i = 0; i < sites->count; i++)
        if (fates[i] != GOES)
            vf_sites_move(sites, i, kept++);
        else
            h->troubled->at[h->troubled->count++] = sites->xy[i];
    h->done->removed += sites->count - kept;
    sites->count = kept;
    free(fates);
    return true;
}

/* A site that goes leaves its cell to its neighbours, and a crowded site's cell is a thin one. */
static bool thin_out(hardener *h, double safe_lead) {
    for (int round = 0; find_crowded(h, safe_lead); round++) {
        if (h->crowded.count == h->crowded_fixed || h->sites->count == 1 || round == MOST_ROUNDS)
            return true;
        if (!remove_crowded(h) || !rebuild(h))
            break;
    }
    return false;
}

/* Qhull merges the triangles of a near tie. That does no harm, unless it merges only some of those
 * on one circle. This margin prevents it, and is asked for only where it costs next to nothing. */
static double margin_for_qhull(const hardener *h, const vf_vec2 at[4]) {
    vf_vec2 u = vf_sub(at[1], at[0]), v = vf_sub(at[2], at[0]);
    double diameter = vf_length(u) * vf_length(v) * vf_length(vf_sub(u, v)) / fabs(vf_cross(u, v));
    double nearest = INFINITY;
    for (int k = 0; k < 4; k++)
        nearest = vf_min(nearest, vf_length(vf_sub(at[k], at[(k + 1) % 4])));
    return h->safe_lead < h->negligible * nearest ? h->safe_lead / diameter : 0;
}

/* A bit for each of the least firm, unless those are fixed. */
static unsigned find_movable(const hardener *h, const int32_t cells[4]) {
    unsigned with[FIXED + 1] = {0};
    for (int k = 0; k < 4; k++)
        with[firmness_of(h, cells[k])] |= 1U << k;
    return with[LOOSE] ? with[LOOSE] : with[OFFERED];
}

/* Whether the sites of a side and those at its ends were tied. One of them then moves, if any may.
 */
static bool part_side(hardener *h, int32_t cell, int32_t side, double push) {
    const vf_diagram *d = &h->diagram;
    const int32_t cells[4] = {cell, d->ring[vf_side_before(d, cell, side)], d->ring[side],
                              d->ring[vf_side_after(d, cell, side)]};
    vf_vec2 at[4];
    for (int k = 0; k < 4; k++) {
        if (!is_site(h, cells[k]))
            return false;
        at[k] = h->sites->xy[d->site[cells[k]]];
    }
    vf_box bounds = vf_box_of(at, 4);
    double safe =
        VF_TIE_CLEARANCE * DBL_EPSILON * (vf_box_magnitude(bounds) + 2 * vf_box_size(bounds));
    unsigned movable = find_movable(h, cells);
    vf_tie tie = vf_tie_among(at, movable);
    safe = vf_max(safe, margin_for_qhull(h, at));
    if (!(fabs(tie.margin) < safe))
        return false;
    if (!movable || push == 0)
        return true;
    double distance = push * (safe * (1.2 + 0.5 * vf_random_unit(&h->random)) - fabs(tie.margin));
    int32_t site = d->site[cells[tie.site]];
    assert(!vf_site_is_fixed(h->sites, (size_t)site));
    h->sites->xy[site] = vf_add(at[tie.site], vf_scale(tie.escape, copysign(distance, tie.margin)));
    if (vf_site_origin(h->sites, (size_t)site) >= 0)
        h->sites->origin[site] = VF_GUARD_SITE;
    h->done->moves++;
    return push != 1 || VF_PUSH(h->run, *h->troubled, at[tie.site]);
}

/* A last round with no push only counts. */
static bool part_ties(hardener *h) {
    double push = 1;
    for (int round = 0;; round++) {
        const vf_diagram *d = &h->diagram;
        size_t moves = h->done->moves;
        h->done->left = 0;
        for (int32_t cell = 0; cell < d->count; cell++) {
            for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++)
                h->done->left += d->ring[side] > cell && part_side(h, cell, side, push);
            if (!vf_poll_at(h->run, (size_t)cell))
                return false;
        }
        if (h->done->moves == moves)
            return !vf_failed(h->run);
        push = round < MOST_ROUNDS ? push * PUSH_GROWTH : 0;
        if (!rebuild(h))
            return false;
    }
}

bool vf_harden(vf_run *run, bool thin, vf_sites *sites, vf_hardening *done, vf_places *troubled) {
    *done = (vf_hardening){0};
    if (sites->count < 2)
        return true;
    hardener h = {.run = run, .sites = sites, .done = done, .troubled = troubled};
    vf_box bounds = vf_box_of(sites->xy, sites->count);
    for (int i = 0; i < FRAME_POINTS; i++)
        h.frame[i] = frame_corner(bounds, NEAR_FRAME, i);
    h.safe_lead = thin ? safe_lead_of(bounds, FAR_FRAME) : 0;
    h.negligible = NEGLIGIBLE * vf_box_magnitude(bounds);
    bool ok = rebuild(&h) && (!thin || thin_out(&h, h.safe_lead)) && part_ties(&h);
    done->left += h.crowded.count;
    vf_diagram_free(&h.diagram);
    free(h.crowded.at);
    return ok;
}

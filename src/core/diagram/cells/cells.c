#include "core/diagram/cells/cells.h"

#include <string.h>

#include "core/diagram/cells/cell_complex.h"
#include "core/geom/rings.h"

#define ENCLOSURE_POSTS 4 /* one at each corner */

typedef VF_LIST(vf_vec2) point_list;

typedef struct writer {
    vf_run *run;
    vf_cells *cells;
    vf_box extent;
    bool clips;
    point_list ring, spare;
    vf_ring_check check;
} writer;

/* One side of the extent: it keeps the points with sign * coordinate <= sign * at. */
typedef struct knife {
    bool upright;
    double at, sign;
} knife;

static double beyond(knife k, vf_vec2 p) {
    return k.sign * ((k.upright ? p.x : p.y) - k.at);
}

/* Both cells of a ridge get the same bits, whichever way they run along it. */
static vf_vec2 cut(knife k, vf_vec2 kept, vf_vec2 lost) {
    double in = -beyond(k, kept), out = beyond(k, lost);
    vf_vec2 near = in <= out ? kept : lost, far = in <= out ? lost : kept;
    vf_vec2 p = vf_add(near, vf_scale(vf_sub(far, near), vf_min(in, out) / (in + out)));
    return k.upright ? (vf_vec2){k.at, p.y} : (vf_vec2){p.x, k.at};
}

static bool clip_side(writer *w, knife k) {
    point_list from = w->ring;
    w->ring = w->spare;
    w->spare = from;
    w->ring.count = 0;
    for (size_t i = 0; i < from.count; i++) {
        vf_vec2 a = from.at[i], b = from.at[(i + 1) % from.count];
        bool keep = beyond(k, a) <= 0;
        if ((keep && !VF_PUSH(w->run, w->ring, a)) ||
            (keep != (beyond(k, b) <= 0) &&
             !VF_PUSH(w->run, w->ring, keep ? cut(k, a, b) : cut(k, b, a))))
            return false;
    }
    return true;
}

/* Whether b is a repeat, or the tip of a spike that clipping left along a side of the extent. */
static bool doubles_back(vf_vec2 a, vf_vec2 b, vf_vec2 c) {
    bool in_line = (a.x == b.x && b.x == c.x) || (a.y == b.y && b.y == c.y);
    return vf_same_point(a, b) || (in_line && vf_dot(vf_sub(b, a), vf_sub(c, b)) < 0);
}

static void remove_spikes(point_list *ring) {
    for (size_t before = 0; before != ring->count && ring->count >= 3;) {
        before = ring->count;
        size_t kept = 0;
        for (size_t i = 0; i < before; i++)
            if (!doubles_back(ring->at[kept ? kept - 1 : before - 1], ring->at[i],
                              ring->at[i + 1 < before ? i + 1 : 0]))
                ring->at[kept++] = ring->at[i];
        ring->count = kept;
    }
}

/* Where the extent cuts a cell that is thinner than a rounding step, its sides may swap. */
static void remove_shortest_segment(point_list *ring) {
    size_t best = 0;
    double least = INFINITY;
    for (size_t i = 0; i < ring->count; i++) {
        double length = vf_length(vf_sub(ring->at[i], ring->at[(i + 1) % ring->count]));
        if (length < least) {
            least = length;
            best = i;
        }
    }
    memmove(ring->at + best, ring->at + best + 1, (--ring->count - best) * sizeof *ring->at);
}

static bool clip(writer *w, vf_vec2 site) {
    vf_box e = w->extent, ring = vf_box_of(w->ring.at, w->ring.count);
    if (vf_box_holds(e, ring.low) && vf_box_holds(e, ring.high))
        return true;
    const knife knives[4] = {
        {true, e.low.x, -1}, {true, e.high.x, 1}, {false, e.low.y, -1}, {false, e.high.y, 1}};
    for (int i = 0; i < 4; i++)
        if (!clip_side(w, knives[i]))
            return false;
    for (remove_spikes(&w->ring); w->ring.count >= 3; remove_spikes(&w->ring)) {
        if (!vf_check_ring(w->run, w->ring.at, w->ring.count, site, &w->check))
            return false;
        if (w->check.valid)
            break;
        remove_shortest_segment(&w->ring);
    }
    return true;
}

static bool write_ring(writer *w, const vf_vec2 *points, size_t count, vf_vec2 site) {
    vf_cells *cells = w->cells;
    if (count < 3)
        return true;
    if (!VF_RESERVE(w->run, w->ring, count))
        return false;
    memcpy(w->ring.at, points, count * sizeof *points);
    w->ring.count = count;
    if (w->clips && !clip(w, site))
        return false;
    count = w->ring.count;
    if (count < 3)
        return true;
    if (!VF_RESERVE(w->run, cells->points, cells->points.count + count + 1))
        return false;
    memcpy(cells->points.at + cells->points.count, w->ring.at, count * sizeof *points);
    cells->points.count += count;
    cells->points.at[cells->points.count++] = w->ring.at[0];
    return VF_PUSH(w->run, cells->ring_offsets, cells->points.count);
}

static bool write_cells(writer *w, const vf_drafts *drafts, const vf_vec2 *xy, size_t count) {
    vf_cells *cells = w->cells;
    cells->site_offsets = VF_NEW(w->run, size_t, count + 1);
    if (!cells->site_offsets || !VF_PUSH(w->run, cells->ring_offsets, 0))
        return false;
    const size_t *offsets = drafts->ring_offsets.at;
    for (size_t s = 0; s < count; s++) {
        if (s % 256 == 0 && !vf_progress(w->run, 0.9 + 0.1 * (double)s / (double)count))
            return false;
        for (size_t r = drafts->of_site[s].first_ring; r < drafts->of_site[s].end_ring; r++)
            if (!write_ring(w, drafts->points.at + offsets[r], offsets[r + 1] - offsets[r], xy[s]))
                return false;
        cells->site_offsets[s + 1] = cells->ring_offsets.count - 1;
    }
    return true;
}

typedef struct plan {
    vf_run *run;
    vf_metric metric;
    const vf_vec2 *xy;
    size_t count;
    vf_box extent;
    vf_box enclosure; /* on the plane, sites at its corners close the unbounded cells */
    double bow;       /* in degrees */
    bool *left_out;   /* per site */
} plan;

/* The enclosure is too far away to own any of the extent. */
static bool set_enclosure(plan *p) {
    p->enclosure = vf_box_union(p->extent, vf_box_of(p->xy, p->count));
    p->enclosure = vf_box_grown(p->enclosure, 2 * vf_box_size(p->enclosure));
    return (p->extent.low.x < p->extent.high.x && p->extent.low.y < p->extent.high.y &&
            vf_is_place(p->metric, p->enclosure.low) &&
            vf_is_place(p->metric, p->enclosure.high)) ||
           vf_fail(p->run, VOROFIT_ERROR_ARGUMENT,
                   "the cells' extent must be finite and have an area");
}

/* The enclosure's sites get the indices from `count` on. */
static bool make_diagram(const plan *p, vf_diagram *diagram) {
    size_t total = p->count + (p->metric == VF_METRIC_PLANE ? ENCLOSURE_POSTS : 0), kept = 0;
    vf_vec2 *xy = VF_NEW(p->run, vf_vec2, total);
    int32_t *site = VF_NEW(p->run, int32_t, total);
    for (size_t s = 0; xy && site && s < total; s++) {
        if (s < p->count && p->left_out[s])
            continue;
        vf_vec2 post = {(s - p->count) % 2 ? p->enclosure.high.x : p->enclosure.low.x,
                        (s - p->count) / 2 ? p->enclosure.high.y : p->enclosure.low.y};
        xy[kept] = s < p->count ? p->xy[s] : post;
        site[kept++] = (int32_t)s;
    }
    bool done = xy && site && vf_diagram_build(p->run, p->metric, xy, kept, diagram);
    for (int32_t cell = 0; done && cell < diagram->count; cell++)
        diagram->site[cell] = site[diagram->site[cell]];
    free(xy);
    free(site);
    return done;
}

static bool draft_cells(const plan *p, vf_drafts *drafts) {
    bool done;
    do {
        for (size_t i = 0; i < drafts->hopeless.count; i++)
            p->left_out[drafts->hopeless.at[i]] = true;
        vf_drafts_free(drafts);
        vf_diagram diagram = {0};
        vf_cell_complex cells = {0};
        done = make_diagram(p, &diagram) &&
               vf_cell_complex_build(p->run, &diagram, p->extent, p->bow, &cells) &&
               vf_untangle(&cells, p->xy, p->count, drafts);
        vf_cell_complex_free(&cells);
        vf_diagram_free(&diagram);
    } while (done && drafts->hopeless.count);
    return done;
}

bool vf_cells_build(vf_run *run, vf_metric metric, const vf_vec2 *xy, size_t count, vf_box extent,
                    double bow, vf_cells *cells) {
    *cells = (vf_cells){0};
    plan p = {.run = run,
              .metric = metric,
              .xy = xy,
              .count = count,
              .extent = extent,
              .bow = vf_max(bow, 1e-4) / (VF_EARTH_RADIUS * VF_PI / 180),
              .left_out = VF_NEW(run, bool, count)};
    vf_drafts drafts = {0};
    writer w = {.run = run, .cells = cells, .extent = extent, .clips = metric == VF_METRIC_PLANE};
    bool done = p.left_out && vf_check_places(run, metric, xy, count) &&
                (metric == VF_METRIC_SPHERE || set_enclosure(&p)) && draft_cells(&p, &drafts) &&
                write_cells(&w, &drafts, xy, count);
    free(p.left_out);
    vf_drafts_free(&drafts);
    free(w.check.crossings.at);
    free(w.ring.at);
    free(w.spare.at);
    return done;
}

void vf_cells_free(vf_cells *cells) {
    free(cells->site_offsets);
    free(cells->ring_offsets.at);
    free(cells->points.at);
    *cells = (vf_cells){0};
}

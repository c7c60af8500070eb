/* Merging the vertices that a tolerance cannot tell apart. A fit moves sites a little so that no
 * four are on a circle, which gives cells sides far shorter than T; and a straight border that
 * several pairs guard has a vertex between each two. */
#include "core/diagram/cells/cells.h"

#include "core/geom/box_tree.h"
#include "core/geom/point_table.h"
#include "core/geom/predicates.h"
#include "core/model/tolerance.h"

#define COARSE_SHARE 0.01 /* of a coarse tolerance that is spent */
#define MOST_USES 16      /* of a vertex that may merge, since its uses are compared in pairs */
#define NONE (-1)         /* no index */

/* One use of a vertex by a ring. It has the index of its point in the shapes. */
typedef struct use {
    int32_t vertex;                /* the index of its first use; NONE if this use is gone */
    int32_t before, after, fellow; /* in the ring; the vertex's next use, or NONE */
    int32_t feature;
    float spent; /* the share of the reach by which the edge that leaves it has moved */
} use;

typedef struct merger {
    vf_run *run;
    const vf_vec2 *xy, *sites;
    int32_t count;
    use *uses;
    int32_t *first_use; /* per vertex; NONE if it is gone, or the index is no vertex's */
    bool *is_settled;   /* per vertex: any merge would do too much harm, until a neighbour merges */
    int32_t *item;      /* per item of the tree: a vertex, or count + a site */
    vf_box_tree tree;
    vf_box extent;
    double reach;
} merger;

static bool link_uses(merger *m, const vorofit_shapes *shapes) {
    vf_point_table table;
    bool ok = vf_point_table_init(m->run, (size_t)m->count, &table);
    for (int32_t i = 0; i < m->count; i++)
        m->first_use[i] = m->uses[i].vertex = NONE;
    for (size_t f = 0; ok && f < shapes->feature_count && vf_poll_at(m->run, f); f++) {
        for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++) {
            int32_t first = (int32_t)shapes->ring_offsets[r];
            int32_t last = (int32_t)shapes->ring_offsets[r + 1] - 2;
            for (int32_t i = first; i <= last; i++) {
                vf_lookup lookup = vf_point_table_find(&table, m->xy, m->xy[i]);
                if (lookup.item < 0)
                    vf_lookup_put(&lookup, i);
                int32_t vertex = lookup.item;
                m->uses[i] = (use){vertex,
                                   i > first ? i - 1 : last,
                                   i < last ? i + 1 : first,
                                   m->first_use[vertex],
                                   (int32_t)f,
                                   0};
                m->first_use[vertex] = i;
            }
        }
    }
    free(table.slot);
    return !vf_failed(m->run);
}

static vf_vec2 place_of(const merger *m, int32_t item) {
    return item < m->count ? m->xy[item] : m->sites[item - m->count];
}

static bool index_points(merger *m, int32_t site_count) {
    int32_t items = 0, total = m->count + site_count;
    m->item = VF_NEW(m->run, int32_t, total);
    for (int32_t i = 0; m->item && i < total; i++)
        if (i >= m->count || m->first_use[i] != NONE)
            m->item[items++] = i;
    vf_box *boxes = m->item ? VF_NEW(m->run, vf_box, items) : NULL;
    for (int32_t i = 0; boxes && i < items; i++)
        boxes[i] = (vf_box){place_of(m, m->item[i]), place_of(m, m->item[i])};
    return vf_box_tree_take(m->run, boxes, (size_t)items, &m->tree);
}

static int32_t vertex_before(const merger *m, int32_t i) {
    return m->uses[m->uses[i].before].vertex;
}

static int32_t vertex_after(const merger *m, int32_t i) {
    return m->uses[m->uses[i].after].vertex;
}

/* How far the edge from `far` to `from` moves if it ends at `to` instead. Where no third border
 * meets the two, the edge from `from` to `to` goes with it. */
static double harm_of(const merger *m, int32_t far, int32_t from, int32_t to, bool is_junction) {
    vf_vec2 step = vf_sub(m->xy[far], m->xy[to]), off = vf_sub(m->xy[from], m->xy[to]);
    double along = is_junction ? 0 : vf_clamp(vf_dot(off, step) / vf_dot(step, step), 0, 1);
    return vf_length(vf_sub(off, vf_scale(step, along))) / m->reach;
}

/* Whether that edge would pass over a vertex or a site. If it does not, it crosses no edge. */
static bool sweeps_a_point(const merger *m, int32_t far, int32_t from, int32_t to) {
    vf_vec2 a = m->xy[far], b = m->xy[from], c = m->xy[to];
    vf_box bounds = vf_box_with(vf_box_around(a, b, 0), c);
    vf_box_search search;
    vf_box_search_along(&search, &m->tree, a, c, 2 * m->reach);
    for (int32_t found; (found = vf_box_search_next(&search)) >= 0;) {
        int32_t item = m->item[found];
        vf_vec2 p = place_of(m, item);
        if (item == far || item == from || item == to ||
            (item < m->count && m->first_use[item] == NONE) || !vf_box_holds(bounds, p))
            continue;
        int one = vf_orient(a, b, p), two = vf_orient(b, c, p), three = vf_orient(c, a, p);
        if ((one >= 0 && two >= 0 && three >= 0) || (one <= 0 && two <= 0 && three <= 0))
            return true;
    }
    return false;
}

/* The sides of the extent that a vertex lies on, as bits. */
static int sides_of(const merger *m, int32_t vertex) {
    vf_vec2 p = m->xy[vertex];
    return (p.x == m->extent.low.x) | (p.x == m->extent.high.x) << 1 |
           (p.y == m->extent.low.y) << 2 | (p.y == m->extent.high.y) << 3;
}

/* The vertices around one, and the most that an edge to any has spent. */
typedef struct star {
    int32_t far[2 * MOST_USES];
    int count;
    double spent;
} star;

static bool star_has(const star *s, int32_t vertex) {
    for (int k = 0; k < s->count; k++)
        if (s->far[k] == vertex)
            return true;
    return false;
}

static bool find_star(const merger *m, int32_t vertex, star *s) {
    int uses = 0;
    s->count = 0;
    s->spent = 0;
    for (int32_t i = m->first_use[vertex]; i != NONE; i = m->uses[i].fellow) {
        if (++uses > MOST_USES)
            return false;
        const int32_t ends[] = {vertex_before(m, i), vertex_after(m, i)};
        for (int k = 0; k < 2; k++)
            if (!star_has(s, ends[k]))
                s->far[s->count++] = ends[k];
        s->spent = vf_max(s->spent, vf_max(m->uses[i].spent, m->uses[m->uses[i].before].spent));
    }
    return true;
}

/* No two edges may become one, and no feature may come to touch itself. */
static bool keeps_topology(const merger *m, int32_t from, const star *around, int32_t to) {
    star other;
    if ((sides_of(m, from) & ~sides_of(m, to)) || !find_star(m, to, &other))
        return false;
    for (int32_t i = m->first_use[from]; i != NONE; i = m->uses[i].fellow)
        for (int32_t k = m->first_use[to]; k != NONE; k = m->uses[k].fellow)
            if (m->uses[i].feature == m->uses[k].feature && m->uses[i].before != k &&
                m->uses[i].after != k)
                return false;
    for (int k = 0; k < around->count; k++)
        if (around->far[k] != to &&
            (star_has(&other, around->far[k]) || sweeps_a_point(m, around->far[k], from, to)))
            return false;
    return true;
}

static void merge(merger *m, int32_t from, int32_t to, float spent) {
    for (int32_t i = m->first_use[from], next; i != NONE; i = next) {
        use *u = &m->uses[i];
        next = u->fellow;
        u->spent = m->uses[u->before].spent = spent;
        if (vertex_before(m, i) == to || vertex_after(m, i) == to) {
            m->uses[u->before].after = u->after;
            m->uses[u->after].before = u->before;
            u->vertex = NONE;
        } else {
            u->vertex = to;
            u->fellow = m->first_use[to];
            m->first_use[to] = i;
        }
    }
    m->first_use[from] = NONE;
}

static void try_vertex(merger *m, int32_t from, double most_harm) {
    star around;
    if (!find_star(m, from, &around) || around.count < 2)
        return;
    m->is_settled[from] = true;
    for (int k = 0; k < around.count; k++) {
        int32_t to = around.far[k];
        double harm = harm_of(m, around.far[k == 0], from, to, around.count > 2);
        m->is_settled[from] &= harm > 1;
        if (harm <= most_harm && around.spent + harm <= 1 && keeps_topology(m, from, &around, to)) {
            merge(m, from, to, (float)(around.spent + harm));
            for (int i = 0; i < around.count; i++)
                m->is_settled[around.far[i]] = false;
            return;
        }
    }
}

static bool collect(const merger *m, const vorofit_shapes *shapes, vf_merged *merged) {
    size_t rings = vf_first_ring(shapes, shapes->feature_count), count = 0;
    merged->ring_offsets = VF_NEW(m->run, size_t, rings + 1);
    merged->xy = VF_NEW(m->run, vf_vec2, m->count);
    if (!merged->ring_offsets || !merged->xy)
        return false;
    for (size_t r = 0; r < rings; r++) {
        for (size_t i = shapes->ring_offsets[r]; i < shapes->ring_offsets[r + 1]; i++)
            if (m->uses[i].vertex != NONE)
                merged->xy[count++] = m->xy[m->uses[i].vertex];
        merged->xy[count++] = merged->xy[merged->ring_offsets[r]];
        merged->ring_offsets[r + 1] = count;
    }
    merged->shapes.ring_offsets = merged->ring_offsets;
    merged->shapes.xy = (const double *)merged->xy;
    return true;
}

static double reach_of(const vf_settings *settings, vf_box extent) {
    double tolerance = settings->tolerance;
    if (settings->metric == VF_METRIC_SPHERE)
        tolerance /= VF_EARTH_RADIUS * VF_PI / 180;
    double coarse = VF_COARSE_FACTOR * VF_FINE_TOLERANCE * vf_box_magnitude(extent);
    return vf_min(tolerance, vf_max(coarse, COARSE_SHARE * tolerance));
}

bool vf_merge_vertices(vf_run *run, const vorofit_shapes *shapes, const vf_vec2 *sites,
                       size_t site_count, const vf_settings *settings, vf_merged *merged) {
    /* The least harm goes first, so that of two vertices at a corner the truer stays. */
    static const double passes[] = {1.0 / 64, 1.0 / 16, 1.0 / 4, 1.0 / 2, 1, 1};
    size_t count = vf_point_count(shapes);
    merged->shapes = *shapes;
    if (settings->tolerance <= 0 || count == 0 || count + site_count > INT32_MAX)
        return true;
    merger m = {.run = run,
                .xy = (const vf_vec2 *)shapes->xy,
                .sites = sites,
                .count = (int32_t)count,
                .uses = VF_NEW(run, use, count),
                .first_use = VF_NEW(run, int32_t, count),
                .is_settled = VF_NEW(run, bool, count),
                .extent = vf_shapes_box(shapes)};
    m.reach = reach_of(settings, m.extent);
    bool ok = m.uses && m.first_use && m.is_settled && link_uses(&m, shapes) &&
              index_points(&m, (int32_t)site_count);
    for (size_t pass = 0; pass < sizeof passes / sizeof *passes; pass++)
        for (int32_t v = 0; ok && v < m.count && (ok = vf_poll_at(run, (size_t)v)); v++)
            if (m.first_use[v] != NONE && !m.is_settled[v])
                try_vertex(&m, v, passes[pass]);
    ok = ok && collect(&m, shapes, merged);
    free(m.uses);
    free(m.first_use);
    free(m.is_settled);
    free(m.item);
    vf_box_tree_free(&m.tree);
    return ok;
}

void vf_merged_free(vf_merged *merged) {
    free(merged->ring_offsets);
    free(merged->xy);
    *merged = (vf_merged){0};
}

/* Squaring: moving the sites of a station onto doubles that mirror each other far better than
 * rounding would. The pairs of facing banks stand abreast, in a section across the channel, and any
 * of its sites that is a little ahead of the others would take over their banks. So a section is
 * squared as a whole, from one outer site to the other. */
#include "core/solver/cover/lattice.h"
#include "core/solver/sentinel/sentinel.h"

/* In one section, as gathering it takes their square. Shields mend what is left out. */
#define MOST_BANKS 64
/* In the root of range times error: a pair farther away cannot spoil a bank by being that far
 * ahead. */
#define SECTION_WIDTH 10

typedef struct bank {
    piece *piece;
    int32_t edge;
    double across; /* its place in the section */
    int first;     /* the side that the section comes from */
    bool follows;  /* it is abreast of the bank before it */
} bank;

typedef struct squaring {
    const solver_graph *graph;
    cover *cover;
    tree pairs;    /* their middles; items are pieces */
    int32_t *edge; /* per piece */
    bool *is_done; /* per piece */
    int count;
    bank bank[MOST_BANKS];
} squaring;

static point middle_of(const piece *p) {
    return moved(p->site[LEFT], difference(p->site[RIGHT], p->site[LEFT]), 0.5);
}

static double height_of(const piece *p) {
    return 0.5 * sqrt(distance2(p->site[LEFT], p->site[RIGHT]));
}

/* The direction of the line midway between two banks. */
static point along_both(const frame *a, const frame *b) {
    point sum = moved(a->along, b->along, copysign(1, dot(a->along, b->along)));
    return scaled(sum, 1 / sqrt(dot(sum, sum)));
}

/* The site of a pair that faces a point. */
static point facing(const piece *p, point to) {
    return p->site[distance2(p->site[RIGHT], to) < distance2(p->site[LEFT], to)];
}

static bool are_abreast(const squaring *s, const frame *f, const piece *own,
                        const frame *other_frame, const piece *other) {
    point across = difference(facing(other, middle_of(own)), facing(own, middle_of(other)));
    return fabs(dot(f->along, other_frame->normal)) < CHANNEL_ANGLE &&
           fabs(dot(across, along_both(f, other_frame))) <= ABREAST * s->graph->error;
}

/* One pair of each edge. A piece that is in an earlier section may be needed in this one too. */
static void add_bank(squaring *s, int32_t index) {
    for (int i = 0; i < s->count; i++)
        if (s->bank[i].edge == s->edge[index])
            return;
    s->bank[s->count++] = (bank){.piece = &s->cover->piece[index], .edge = s->edge[index]};
    s->is_done[index] = true;
}

static void add_neighbours(squaring *s, bank own) {
    frame f = half_edge_frame(s->graph, 2 * own.edge);
    point middle = middle_of(own.piece);
    double range = sqrt(vf_max(own.piece->radius2[0], own.piece->radius2[1]));
    double width2 =
        square(SECTION_WIDTH) * range * s->graph->error + square(3 * height_of(own.piece));
    tree_walk walk;
    tree_walk_start(&walk, &s->pairs);
    while (tree_next_in_disc(&walk, middle, width2))
        for (const tree_entry *e = s->pairs.entry + walk.first; e < s->pairs.entry + walk.end;
             e++) {
            if (s->count == MOST_BANKS || distance2(e->at, middle) >= width2)
                continue;
            frame other = half_edge_frame(s->graph, 2 * s->edge[e->item]);
            if (are_abreast(s, &f, own.piece, &other, &s->cover->piece[e->item]))
                add_bank(s, e->item);
        }
}

static void gather_section(squaring *s, int32_t seed) {
    const piece *p = &s->cover->piece[seed];
    s->count = 0;
    add_bank(s, seed);
    for (int i = 0; i < s->count; i++)
        add_neighbours(s, s->bank[i]);
    point normal = half_edge_frame(s->graph, 2 * s->bank[0].edge).normal, origin = middle_of(p);
    for (int i = 0; i < s->count; i++) {
        bank w = s->bank[i];
        w.across = dot(difference(middle_of(w.piece), origin), normal);
        w.first = dot(half_edge_frame(s->graph, 2 * w.edge).normal, normal) > 0 ? RIGHT : LEFT;
        int k = i;
        for (; k > 0 && s->bank[k - 1].across > w.across; k--)
            s->bank[k] = s->bank[k - 1];
        s->bank[k] = w;
    }
    for (bank *w = s->bank + 1; w < s->bank + s->count; w++) {
        frame before = half_edge_frame(s->graph, 2 * w[-1].edge),
              own = half_edge_frame(s->graph, 2 * w->edge);
        w->follows = are_abreast(s, &before, w[-1].piece, &own, w->piece);
    }
}

/* The double near `site` that is abreast of `from`, as seen along a direction near the bank's. */
static point abreast_of(const squaring *s, const bank *w, point along, point from, point site) {
    frame f = half_edge_frame(s->graph, 2 * w->edge);
    lattice l = lattice_for(s->graph, w->edge, height_of(w->piece));
    double h = dot(difference(site, from), f.normal);
    double t = -h * dot(f.normal, along) / dot(f.along, along);
    return moved(from, lattice_step_near(&l, t, h).step, 1);
}

/* Either bank's lattice may lead across the channel more squarely. */
static point cross_channel(const squaring *s, const bank *from, const bank *to) {
    frame a = half_edge_frame(s->graph, 2 * from->edge),
          b = half_edge_frame(s->graph, 2 * to->edge);
    point along = along_both(&a, &b), start = from->piece->site[!from->first],
          site = to->piece->site[to->first];
    point one = abreast_of(s, from, along, start, site),
          other = abreast_of(s, to, along, start, site);
    return fabs(dot(difference(one, start), along)) < fabs(dot(difference(other, start), along))
               ? one
               : other;
}

/* The discs follow the pair. In a wide one, the usual allowance for rounding would let a new site
 * stand ahead of the section. */
static void redraw_discs(const squaring *s, const bank *w) {
    piece *p = w->piece;
    frame f = half_edge_frame(s->graph, 2 * w->edge);
    limits l = edge_limits(s->graph, w->edge);
    offset pair = frame_offset(&f, p->site[LEFT]);
    double plain2 = square(plain_leverage(s->graph, w->edge) * pair.h);
    bool is_first = p == s->cover->piece + s->cover->first[w->edge];
    for (int end = 0; end < 2; end++) {
        double centre = end ? p->end : is_first ? 0 : p[-1].end;
        limits own = l;
        own.noise *= p->radius2[end] <= plain2;
        p->radius2[end] =
            distance2(frame_point(&f, centre), p->site[LEFT]) - allowance(&own, pair, centre);
    }
}

static void square_section(squaring *s) {
    double unit = lattice_unit(s->graph);
    point last = {{0}}; /* where the site before stood */
    for (const bank *w = s->bank; w < s->bank + s->count; w++) {
        point first = w->piece->site[w->first];
        if (!w->follows)
            EACH_AXIS(k) first.c[k] = unit * rint(first.c[k] / unit);
        else if (distance2(last, first) <= square(4 * ABREAST * s->graph->error))
            first = w[-1].piece->site[!w[-1].first]; /* both banks' site in the middle */
        else
            first = cross_channel(s, w - 1, w);
        last = w->piece->site[!w->first];
        point twin = abreast_of(s, w, half_edge_frame(s->graph, 2 * w->edge).along, first,
                                w->piece->site[!w->first]);
        w->piece->site[w->first] = first;
        w->piece->site[!w->first] = twin;
        redraw_discs(s, w);
    }
}

/* The pairs on the vertices' circles have to stay there. */
static bool needs_squaring(const sentinels *all, const cover *c, int32_t edge, int32_t index) {
    const pair_row *row = &all->row[edge];
    return index > 0 && index + 1 < row->count &&
           (row->more[index].is_shared ||
            piece_is_squared(all->graph, edge, &c->piece[c->first[edge] + (size_t)index]));
}

static bool index_pairs(vf_run *run, squaring *s) {
    const cover *c = s->cover;
    size_t pieces = c->first[s->graph->edge.count], count = 0;
    s->edge = VF_NEW(run, int32_t, pieces);
    s->is_done = VF_NEW(run, bool, pieces);
    tree_entry *entries = s->edge && s->is_done ? VF_NEW(run, tree_entry, pieces) : NULL;
    if (!entries)
        return false;
    for (size_t e = 0; e < s->graph->edge.count; e++)
        for (size_t i = c->first[e]; i < c->first[e + 1]; i++) {
            s->edge[i] = (int32_t)e;
            if (i > c->first[e] && i + 1 < c->first[e + 1] &&
                !is_fixed_pair(s->graph, c->piece[i].site))
                entries[count++] = (tree_entry){middle_of(&c->piece[i]), (int32_t)i};
        }
    return tree_build(run, &s->pairs, entries, count, true) &&
           tree_fit(run, &s->pairs, NULL, NULL, true);
}

bool square_stations(const sentinels *all, cover *c, bool *any) {
    squaring s = {.graph = all->graph, .cover = c};
    bool ok = true;
    for (int32_t e = 0; ok && e < (int32_t)all->graph->edge.count; e++)
        for (int32_t i = 0; ok && i < all->row[e].count; i++) {
            size_t index = c->first[e] + (size_t)i;
            if (!needs_squaring(all, c, e, i))
                continue;
            ok = (s.edge || index_pairs(all->run, &s)) && vf_poll_at(all->run, index);
            if (ok && !s.is_done[index]) {
                gather_section(&s, (int32_t)index);
                square_section(&s);
            }
        }
    *any = s.edge != NULL;
    tree_free(&s.pairs);
    free(s.edge);
    free(s.is_done);
    return ok;
}

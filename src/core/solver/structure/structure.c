/* The generators' pieces replace the sentinels'. Whatever the two then spoil of each other is
 * opened and left to the search; where that fails, the region gives way and all is done again. */
#include "core/solver/structure/structure.h"

#include "core/solver/cover/lattice.h"
#include "core/solver/search/compact.h"
#include "core/solver/structure/generators.h"

/* Of the spacing: a generator nearer to an edge than this is taken to lie on it. */
#define LEAST_CLEARANCE 0.005
#define MOST_LEAVES 64 /* a disc with more sites on its rim is a star's centre */

/* The most that all the verges may take, so that the search is left some. */
#define SHARE_OF_BUDGET 0.6
/* About what closing a piece takes among other edges: tells a hopeless try beforehand. */
#define WORK_PER_PIECE 1500
/* Each drafts the whole cover anew; after these the sentinels stay. */
#define MOST_RETREATS 12
/* Searched for a verge at a vertex: all would take the square of a star's rays. */
#define MOST_TURNS 8

typedef enum edge_kind {
    ORDINARY,
    STRUCTURAL,
    SPOILED
} edge_kind;

typedef struct adoption {
    vf_run *run;
    solver_graph *graph;
    const cover *sentinels;
    generators found;
    uint8_t *kind; /* per edge */
    /* The generators, and their images beyond the regions' borders. An image's item is its edge,
     * and a generator's is ~ its face. */
    tree sites;
    tree discs;      /* on the vertices of structural edges */
    double *radius2; /* per vertex: the largest of them */
} adoption;

static generator *generator_of(const adoption *a, int32_t half_edge) {
    return &a->found.of_face[a->graph->edge.at[half_edge >> 1].face[half_edge & 1]];
}

/* The site on the left of a half-edge that has a generator on one side at least. */
static point site_of(const adoption *a, int32_t half_edge) {
    if (generator_of(a, half_edge)->found)
        return generator_of(a, half_edge)->at;
    frame f = half_edge_frame(a->graph, half_edge & ~1);
    point other = generator_of(a, half_edge ^ 1)->at;
    return frame_mirror(&f, other, frame_offset(&f, other).h);
}

/* Both halves of a grid's square would take its centre, told apart by noise alone. */
static void forget_those_on_edges(adoption *a) {
    for (int32_t h = 0; h < 2 * (int32_t)a->graph->edge.count; h++) {
        generator *own = generator_of(a, h);
        if (!own->found)
            continue;
        frame f = half_edge_frame(a->graph, h);
        own->found = fabs(frame_offset(&f, own->at).h) >= LEAST_CLEARANCE * a->graph->spacing;
        a->found.found_count -= !own->found;
    }
}

static bool index_sites(adoption *a) {
    VF_LIST(tree_entry) sites = {0};
    bool ok = true;
    for (int32_t h = 0; ok && h < 2 * (int32_t)a->graph->edge.count; h++) {
        const generator *own = generator_of(a, h);
        if (own->found || generator_of(a, h ^ 1)->found)
            a->kind[h >> 1] = STRUCTURAL;
        if (own->found ? own->half_edge == h : generator_of(a, h ^ 1)->found)
            ok = VF_PUSH(a->run, sites,
                         (tree_entry){site_of(a, h),
                                      own->found ? ~(int32_t)(own - a->found.of_face) : h >> 1});
    }
    if (!ok) {
        free(sites.at);
        return false;
    }
    return tree_build(a->run, &a->sites, sites.at, sites.count, true) &&
           tree_fit(a->run, &a->sites, NULL, NULL, true);
}

/* Beside an ordinary edge, the tip of the corner between the two cannot be measured yet. */
static double allowed_at_start(const adoption *a, int32_t h) {
    const solver_graph *graph = a->graph;
    const solver_edge *edge = &graph->edge.at[h >> 1];
    bool verge = false;
    for (int32_t other = half_edge_turn(graph, h), i = 0; other != h && i < MOST_TURNS;
         other = half_edge_turn(graph, other), i++)
        verge |= a->kind[other >> 1] == ORDINARY;
    return graph->slack_use * edge->slack *
           (verge ? VF_SHARE_OF_SEARCH * edge->bluntness : VF_SHARE_OF_STRUCTURE);
}

/* Checks the half-edge's left site against all others at the half-edge's start, and gives the
 * largest disc there that holds none. */
static bool holds_at_start(const adoption *a, int32_t h, double *radius2) {
    const solver_graph *graph = a->graph;
    point vertex = graph->vertex.at[half_edge_origin(graph, h)], own = site_of(a, h),
          twin = site_of(a, h ^ 1);
    double allowed = allowed_at_start(a, h), range = distance2(vertex, own);
    limits l = edge_limits(graph, h >> 1);
    if (fabs(bisector_at(vertex, own, twin).beyond) > allowed ||
        sqrt(range) > vf_min(graph->max_radius, l.leverage * 0.5 * sqrt(distance2(own, twin))))
        return false;
    *radius2 = range;
    tree_walk walk;
    tree_walk_start(&walk, &a->sites);
    for (int leaves = 0;
         leaves < MOST_LEAVES && tree_next_in_disc(&walk, vertex, range * (1 - 1e-13)); leaves++)
        for (const tree_entry *other = a->sites.entry + walk.first;
             other < a->sites.entry + walk.end; other++) {
            double distance = distance2(vertex, other->at);
            if (distance >= range || (other->item >= 0 && a->kind[other->item] == SPOILED))
                continue;
            if (bisector_at(vertex, other->at, own).beyond > allowed)
                return false;
            *radius2 = vf_min(*radius2, distance);
        }
    *radius2 -= l.noise * sqrt(range);
    return true;
}

/* Round a gap in a region, several generators have nearly the same image. One is enough. */
static void spoil_repeated_images(adoption *a) {
    for (const tree_entry *image = a->sites.entry; image < a->sites.entry + a->sites.count;
         image++) {
        if (image->item < 0)
            continue;
        double apart2 = square(2 * a->graph->edge.at[image->item].slack);
        tree_walk walk;
        tree_walk_start(&walk, &a->sites);
        while (a->kind[image->item] != SPOILED && tree_next_in_disc(&walk, image->at, apart2))
            for (const tree_entry *other = a->sites.entry + walk.first;
                 other < a->sites.entry + walk.end; other++)
                if (other->item >= 0 && other->item < image->item &&
                    distance2(other->at, image->at) < apart2)
                    a->kind[image->item] = SPOILED;
    }
}

static bool tip_holds(const adoption *a, int32_t h) {
    const solver_graph *graph = a->graph;
    int32_t other = half_edge_turn(graph, h);
    if (a->kind[other >> 1] != STRUCTURAL || !generator_of(a, other)->found)
        return true;
    point vertex = graph->vertex.at[half_edge_origin(graph, h)], own = site_of(a, other);
    return tip_overshoot(bisector_at(vertex, own, site_of(a, h)),
                         bisector_at(vertex, own, site_of(a, other ^ 1))) <= allowed_at_start(a, h);
}

/* A vertex's disc shrinks to the nearest site. Where the search guards another edge there, it may
 * put a site anywhere on that smaller circle, even right beside one of this half-edge's pair. */
static bool survives_verge(const adoption *a, int32_t h) {
    const solver_graph *graph = a->graph;
    int32_t vertex = half_edge_origin(graph, h);
    point own = site_of(a, h);
    double shortfall = distance2(graph->vertex.at[vertex], own) - a->radius2[vertex];
    if (shortfall <= 2 * sqrt(distance2(own, site_of(a, h ^ 1))) * VF_SHARE_OF_STRUCTURE *
                         graph->edge.at[h >> 1].slack)
        return true;
    for (int32_t other = half_edge_turn(graph, h); other != h; other = half_edge_turn(graph, other))
        if (a->kind[other >> 1] != STRUCTURAL)
            return false;
    return true;
}

static bool judge_edges(adoption *a) {
    spoil_repeated_images(a);
    for (int32_t h = 0; h < 2 * (int32_t)a->graph->edge.count; h++) {
        double radius2, *widest = &a->radius2[half_edge_origin(a->graph, h)];
        if (a->kind[h >> 1] != STRUCTURAL)
            continue;
        if (!holds_at_start(a, h, &radius2) || !tip_holds(a, h))
            a->kind[h >> 1] = SPOILED;
        else
            *widest = vf_max(*widest, radius2);
        if (!vf_poll_at(a->run, (size_t)h))
            return false;
    }
    for (int32_t h = 0; h < 2 * (int32_t)a->graph->edge.count; h++)
        if (a->kind[h >> 1] == STRUCTURAL && !survives_verge(a, h))
            a->kind[h >> 1] = SPOILED;
    return true;
}

static box vertex_box(const void *context, const tree_entry *entry) {
    return box_around(entry->at, sqrt(((const adoption *)context)->radius2[entry->item]));
}

static bool index_discs(adoption *a) {
    size_t count = 0;
    for (size_t v = 0; v < a->graph->vertex.count; v++)
        count += a->radius2[v] > 0;
    tree_entry *entries = VF_NEW(a->run, tree_entry, count);
    if (!entries)
        return false;
    for (size_t v = 0, i = 0; v < a->graph->vertex.count; v++)
        if (a->radius2[v] > 0)
            entries[i++] = (tree_entry){a->graph->vertex.at[v], (int32_t)v};
    return tree_build(a->run, &a->discs, entries, count, true) &&
           tree_fit(a->run, &a->discs, vertex_box, a, true);
}

static bool holds_generator(const adoption *a, point centre, double radius2) {
    tree_walk walk;
    tree_walk_start(&walk, &a->sites);
    while (tree_next_in_disc(&walk, centre, radius2))
        for (size_t i = walk.first; i < walk.end; i++)
            if (distance2(a->sites.entry[i].at, centre) < radius2)
                return true;
    return false;
}

static bool in_structural_disc(const adoption *a, point site) {
    box at = box_around(site, 0);
    tree_walk walk;
    tree_walk_start(&walk, &a->discs);
    while (tree_next_in_box(&walk, &at))
        for (size_t i = walk.first; i < walk.end; i++)
            if (distance2(a->discs.entry[i].at, site) < a->radius2[a->discs.entry[i].item])
                return true;
    return false;
}

/* Copies an ordinary edge's pieces, opening those in conflict. Returns how many it wrote. */
static size_t carry_over(const adoption *a, const cover *old, int32_t edge, piece *out) {
    frame f = half_edge_frame(a->graph, 2 * edge);
    size_t count = 0;
    double start = 0;
    for (const piece *p = old->piece + old->first[edge]; p < old->piece + old->first[edge + 1];
         p++) {
        bool conflict = in_structural_disc(a, p->site[LEFT]) ||
                        in_structural_disc(a, p->site[RIGHT]) ||
                        holds_generator(a, frame_point(&f, start), p->radius2[0]) ||
                        holds_generator(a, frame_point(&f, p->end), p->radius2[1]);
        out[count++] = conflict ? open_piece(&f, start, p->end) : *p;
        start = p->end;
    }
    return count;
}

static piece structural_piece(const adoption *a, int32_t edge) {
    const int32_t *ends = a->graph->edge.at[edge].vertex;
    return (piece){{site_of(a, 2 * edge), site_of(a, 2 * edge + 1)},
                   half_edge_frame(a->graph, 2 * edge).length,
                   {a->radius2[ends[0]], a->radius2[ends[1]]}};
}

static bool assemble(const adoption *a, const cover *old, cover *c, int64_t *open) {
    size_t edges = a->graph->edge.count, room = 0;
    for (size_t e = 0; e < edges; e++)
        room += a->kind[e] == STRUCTURAL ? 1 : old->first[e + 1] - old->first[e];
    *c = (cover){VF_NEW(a->run, piece, room), VF_NEW(a->run, size_t, edges + 1),
                 VF_NEW(a->run, uint16_t, edges), old->work};
    if (!c->piece || !c->first || !c->visits)
        return false;
    for (int32_t e = 0; e < (int32_t)edges; e++) {
        piece *out = c->piece + c->first[e];
        size_t count = 1;
        if (a->kind[e] == STRUCTURAL)
            *out = structural_piece(a, e);
        else
            count = carry_over(a, old, e, out);
        c->first[e + 1] = c->first[e] + count;
        for (size_t i = 0; i < count; i++)
            *open += piece_is_open(&out[i]);
        if (!vf_poll_at(a->run, (size_t)e))
            return false;
    }
    return true;
}

/* The search may have had to rework some structural edges; the rest are final. */
static void settle(const adoption *a, cover *c) {
    for (int32_t e = 0; e < (int32_t)a->graph->edge.count; e++) {
        const piece *p = &c->piece[c->first[e]];
        c->visits[e] = 0;
        if (a->kind[e] == STRUCTURAL && c->first[e + 1] - c->first[e] == 1 &&
            same_point(p->site[LEFT], site_of(a, 2 * e)) &&
            same_point(p->site[RIGHT], site_of(a, 2 * e + 1))) {
            c->visits[e] = SETTLED;
            a->graph->edge.at[e].slack *= SETTLED_SLACK;
        }
    }
}

/* ---- Retreats: each forgets the generators that conflict with some open pieces ---- */

static void forget(adoption *a, generator *g) {
    a->found.found_count -= g->found;
    g->found = false;
}

static void forget_owner(adoption *a, const tree_entry *site) {
    if (site->item < 0) {
        forget(a, &a->found.of_face[~site->item]);
        return;
    }
    forget(a, generator_of(a, 2 * site->item));
    forget(a, generator_of(a, 2 * site->item + 1));
}

static void forget_round(adoption *a, int32_t vertex) {
    for (int32_t i = 0, h = a->graph->outgoing[vertex]; i < a->graph->degree[vertex];
         i++, h = half_edge_turn(a->graph, h))
        forget(a, generator_of(a, h));
}

static void forget_in_disc(adoption *a, point centre, double radius2) {
    tree_walk walk;
    tree_walk_start(&walk, &a->sites);
    while (tree_next_in_disc(&walk, centre, radius2))
        for (const tree_entry *e = a->sites.entry + walk.first; e < a->sites.entry + walk.end; e++)
            if (distance2(e->at, centre) < radius2)
                forget_owner(a, e);
}

static void forget_nearest(adoption *a, point to) {
    const tree_entry *nearest = NULL;
    double radius2 = HUGE_VAL;
    tree_walk walk;
    tree_walk_start(&walk, &a->sites);
    while (tree_next_in_disc(&walk, to, radius2))
        for (const tree_entry *e = a->sites.entry + walk.first; e < a->sites.entry + walk.end; e++)
            if (distance2(e->at, to) < radius2) {
                radius2 = distance2(e->at, to);
                nearest = e;
            }
    if (nearest)
        forget_owner(a, nearest);
}

static void forget_discs_over(adoption *a, point site) {
    box at = box_around(site, 0);
    tree_walk walk;
    tree_walk_start(&walk, &a->discs);
    while (tree_next_in_box(&walk, &at))
        for (const tree_entry *e = a->discs.entry + walk.first; e < a->discs.entry + walk.end; e++)
            if (distance2(e->at, site) < a->radius2[e->item])
                forget_round(a, e->item);
}

static double start_of(const cover *c, int32_t edge, size_t index) {
    return index > c->first[edge] ? c->piece[index - 1].end : 0;
}

/* Forgets all that conflicts with the edge's sentinels between two positions. */
static void make_room(adoption *a, int32_t edge, double from, double to) {
    const cover *c = a->sentinels;
    frame f = half_edge_frame(a->graph, 2 * edge);
    for (size_t i = c->first[edge]; i < c->first[edge + 1]; i++) {
        const piece *p = &c->piece[i];
        double start = start_of(c, edge, i);
        if (start >= to)
            return;
        if (p->end <= from)
            continue;
        forget_in_disc(a, frame_point(&f, start), p->radius2[0]);
        forget_in_disc(a, frame_point(&f, p->end), p->radius2[1]);
        forget_discs_over(a, p->site[LEFT]);
        forget_discs_over(a, p->site[RIGHT]);
    }
}

/* From all other open pieces. To make way, the search opens pieces that conflict with nothing.
 * Those count only if no others are left, and then cost the nearest generator. */
static void retreat_from_verges(adoption *a, const cover *c) {
    int32_t before = a->found.found_count;
    for (int sweep = 0; sweep < 2 && a->found.found_count == before; sweep++)
        for (int32_t e = 0; e < (int32_t)a->graph->edge.count; e++)
            for (size_t i = c->first[e]; i < c->first[e + 1]; i++) {
                if (!piece_is_open(&c->piece[i]))
                    continue;
                if (sweep > 0)
                    forget_nearest(a, c->piece[i].site[LEFT]);
                else if (a->kind[e] != STRUCTURAL)
                    make_room(a, e, start_of(c, e, i), c->piece[i].end);
            }
}

/* From the open pieces of hair-thin channels in a fresh draft, which no search can close. */
static bool retreat_from_hairlines(adoption *a, const cover *c) {
    int32_t before = a->found.found_count;
    for (int32_t e = 0; e < (int32_t)a->graph->edge.count; e++) {
        const piece *old = a->sentinels->piece + a->sentinels->first[e];
        for (size_t i = c->first[e]; i < c->first[e + 1]; i++, old++)
            if (piece_is_open(&c->piece[i]) && piece_is_squared(a->graph, e, old))
                make_room(a, e, start_of(c, e, i), c->piece[i].end);
    }
    return a->found.found_count < before;
}

/* From the open pieces of edges that touch no region. */
static bool retreat_from_others(adoption *a, const cover *c) {
    int32_t before = a->found.found_count;
    for (int32_t e = 0; e < (int32_t)a->graph->edge.count; e++) {
        const int32_t *ends = a->graph->edge.at[e].vertex;
        if (a->kind[e] != ORDINARY || a->radius2[ends[0]] > 0 || a->radius2[ends[1]] > 0)
            continue;
        for (size_t i = c->first[e]; i < c->first[e + 1]; i++)
            if (piece_is_open(&c->piece[i]))
                make_room(a, e, start_of(c, e, i), c->piece[i].end);
    }
    return a->found.found_count < before;
}

/* ---- The step ---- */

static bool draft_cover(adoption *a, cover *c, int64_t *open) {
    memset(a->kind, ORDINARY, a->graph->edge.count);
    memset(a->radius2, 0, a->graph->vertex.count * sizeof *a->radius2);
    tree_free(&a->sites);
    tree_free(&a->discs);
    cover_free(c);
    *open = 0;
    return index_sites(a) && judge_edges(a) && index_discs(a) && assemble(a, a->sentinels, c, open);
}

/* The remedies, mildest first: a brief search, giving way to other edges, a search that reopens
 * pieces, and giving way at the verges. Each try may spend two thirds of the work that is left. */
static bool close_or_retreat(adoption *a, cover *c, double most_work, bool *closed) {
    int64_t open;
    double share = 2 * (most_work - a->sentinels->work) / 3, until = a->sentinels->work + share;
    if (!draft_cover(a, c, &open))
        return false;
    *closed = open == 0;
    if (*closed || retreat_from_hairlines(a, c) ||
        (WORK_PER_PIECE * (double)open > share && retreat_from_others(a, c)))
        return true;
    bool ok = close_cover(a->run, a->graph, true, until, c, closed);
    if (ok && !*closed && !retreat_from_others(a, c)) {
        ok = close_cover(a->run, a->graph, false, until, c, closed);
        if (ok && !*closed)
            retreat_from_verges(a, c);
    }
    return ok;
}

static bool replace_cover(adoption *a, cover *old) {
    a->kind = VF_NEW(a->run, uint8_t, a->graph->edge.count);
    a->radius2 = VF_NEW(a->run, double, a->graph->vertex.count);
    double most_work = SHARE_OF_BUDGET * search_budget(a->graph, VF_EFFORT_NORMAL, old);
    cover c = {0};
    bool ok = a->kind && a->radius2, closed = false;
    for (int i = 0; ok && !closed && i <= MOST_RETREATS && a->found.found_count > 0; i++) {
        vf_progress_part whole = vf_narrow_progress(a->run, 1 - ldexp(1, -i), 1 - ldexp(1, -i - 1));
        ok = close_or_retreat(a, &c, most_work, &closed);
        old->work = c.work;
        a->run->part = whole;
    }
    if (ok && closed) {
        settle(a, &c);
        cover_free(old);
        *old = c;
    } else {
        cover_free(&c);
    }
    return ok;
}

bool adopt_structure(vf_run *run, solver_graph *graph, cover *c) {
    /* Edges that are straight in longitude and latitude never make a spherical Voronoi diagram. */
    if (DIMS == 3)
        return true;
    adoption a = {.run = run, .graph = graph, .sentinels = c};
    bool ok = find_generators(run, graph, &a.found);
    if (ok && a.found.found_count > 0)
        forget_those_on_edges(&a);
    ok = ok && (a.found.found_count == 0 || replace_cover(&a, c));
    generators_free(&a.found);
    free(a.kind);
    free(a.radius2);
    tree_free(&a.sites);
    tree_free(&a.discs);
    return ok;
}

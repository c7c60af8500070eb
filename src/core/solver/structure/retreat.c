/* Where other edges come too near a region of generators, the region gives way, and its faces there
 * are left to the search like any others. */
#include "core/solver/cover/lattice.h"
#include "core/solver/structure/adoption.h"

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

/* To make way, the search opens pieces that conflict with nothing. Those count only if no others
 * are left, and then cost the nearest generator. */
void retreat_from_seams(adoption *a, const cover *c) {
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

bool retreat_from_hairlines(adoption *a, const cover *c) {
    int32_t before = a->found.found_count;
    for (int32_t e = 0; e < (int32_t)a->graph->edge.count; e++) {
        const piece *old = a->sentinels->piece + a->sentinels->first[e];
        for (size_t i = c->first[e]; i < c->first[e + 1]; i++, old++)
            if (piece_is_open(&c->piece[i]) && piece_is_squared(a->graph, e, old))
                make_room(a, e, start_of(c, e, i), c->piece[i].end);
    }
    return a->found.found_count < before;
}

bool retreat_from_others(adoption *a, const cover *c) {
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

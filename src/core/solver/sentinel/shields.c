/* Shields. The rounds of sentinels judge pairs where they would stand without rounding, and
 * squaring then moves them. Where three banks or more run together, it cannot always bring all
 * their pairs abreast. So the discs along channels are checked with the sites as they are, and a
 * spoiled one is cut short by a new station, its shield, near the site that spoils it. */
#include "core/solver/cover/check.h"
#include "core/solver/sentinel/sentinel.h"

/* From that site, in the pair's distance from its edge: nearer, it would join the section. */
#define LEAST_STEP 4

static bool has_inner_pairs(const sentinels *all, size_t edge) {
    return all->row[edge].count > 2;
}

static bool index_sites(const sentinels *all, const cover *c, tree *sites) {
    size_t count = 0;
    for (size_t e = 0; e < all->graph->edge.count; e++)
        count += has_inner_pairs(all, e) ? 2 * (size_t)all->row[e].count : 0;
    tree_entry *entries = VF_NEW(all->run, tree_entry, count), *next = entries;
    if (!entries)
        return false;
    for (size_t e = 0; e < all->graph->edge.count; e++)
        for (size_t i = c->first[e]; has_inner_pairs(all, e) && i < c->first[e + 1]; i++)
            for (int side = LEFT; side <= RIGHT; side++)
                *next++ = (tree_entry){c->piece[i].site[side], (int32_t)e};
    return tree_build(all->run, sites, entries, count, true) &&
           tree_fit(all->run, sites, NULL, NULL, true);
}

static bool check_edge(const sentinels *all, const cover *c, const tree *sites, int32_t edge,
                       spoiled_discs *spoiled) {
    const solver_graph *graph = all->graph;
    frame f = half_edge_frame(graph, 2 * edge);
    double allowed = edge_limits(graph, edge).stray +
                     VF_SHARE_OF_ROUNDING * (graph->edge.at[edge].slack + graph->leeway);
    const piece *p = c->piece + c->first[edge];
    const sentinel_pair *row = all->row[edge].more;
    for (int32_t i = 1; i < all->row[edge].count; i++) {
        if (row[i].at.t - row[i - 1].at.t < LEAST_STEP * row[i].at.h)
            continue; /* no room for a shield */
        point centre = frame_point(&f, p[i - 1].end);
        intrusion before = deepest_intrusion(sites, centre, p[i - 1].site),
                  after = deepest_intrusion(sites, centre, p[i].site),
                  worst = before.depth > after.depth ? before : after;
        /* A ridge strays in proportion to the range. */
        spoiled_disc found = {edge, i, frame_offset(&f, worst.site).t, allowed / worst.depth};
        if (worst.depth > allowed && !VF_PUSH(all->run, *spoiled, found))
            return false;
    }
    return true;
}

bool find_spoiled_discs(const sentinels *all, const cover *c, spoiled_discs *spoiled) {
    tree sites = {0};
    bool ok = index_sites(all, c, &sites);
    for (size_t e = 0; ok && e < all->graph->edge.count; e++)
        ok = vf_poll_at(all->run, e) &&
             (!has_inner_pairs(all, e) || check_edge(all, c, &sites, (int32_t)e, spoiled));
    tree_free(&sites);
    return ok;
}

bool add_shield(const sentinels *all, spoiled_disc spoiled, pair_list *added) {
    const sentinel_pair *row = all->row[spoiled.edge].more;
    gap g = {.all = all,
             .edge = spoiled.edge,
             .frame = half_edge_frame(all->graph, 2 * spoiled.edge),
             .before = row[spoiled.after - 1],
             .after = row[spoiled.after]};
    g.centre = vf_clamp(handover(g.before.at, g.after.at), g.before.at.t, g.after.at.t);
    double from = vf_clamp(spoiled.intruder_at, g.before.at.t, g.after.at.t);
    double least = LEAST_STEP * (from < g.centre ? g.before : g.after).at.h,
           whole = fabs(g.centre - from);
    double step = vf_min(vf_max(spoiled.share * whole, least), whole);
    offset at = gap_place(&g, from + copysign(step, g.centre - from), 0);
    return at.t <= g.before.at.t || at.t >= g.after.at.t ||
           VF_PUSH(all->run, *added, gap_station(&g, at));
}

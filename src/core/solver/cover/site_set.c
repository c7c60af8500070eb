#include "core/solver/cover/site_set.h"

/* The slots of the piece this far ahead are fetched early: the table is too large for the cache. */
#define PIECES_AHEAD 8

static int32_t insert_site(site_set *set, const vf_point_table *table, distinct_site site) {
    vf_lookup lookup = vf_lookup_begin(table, point_hash(site.at));
    while (vf_lookup_next(&lookup) && !same_point(set->site.at[lookup.item].at, site.at))
        continue;
    if (lookup.item < 0)
        vf_lookup_put(&lookup, (int32_t)set->site.count++);
    else if (site.twin_distance >= set->site.at[lookup.item].twin_distance)
        return lookup.item;
    set->site.at[lookup.item] = site;
    return lookup.item;
}

static bool find_in_standing(vf_run *run, const standing *st, site_set *set) {
    set->in_standing = VF_NEW(run, int32_t, set->site.count);
    for (size_t i = 0; set->in_standing && i < set->site.count; i++)
        set->in_standing[i] = standing_find(st, set->site.at[i].at).item;
    return set->in_standing != NULL;
}

bool site_set_build(vf_run *run, const solver_graph *graph, const cover *c, site_set *set) {
    size_t uses = 2 * c->first[graph->edge.count];
    vf_point_table table;
    set->of_piece = VF_NEW(run, int32_t, uses);
    bool ok = vf_point_table_init(run, uses, &table) && set->of_piece &&
              VF_RESERVE(run, set->site, uses + 1);
    for (size_t e = 0; ok && e < graph->edge.count; e++) {
        for (size_t p = c->first[e]; p < c->first[e + 1]; p++) {
            const point *pair = c->piece[p].site;
            for (int side = LEFT; side <= RIGHT && p + PIECES_AHEAD < uses / 2; side++)
                vf_point_table_prefetch(&table, point_hash(c->piece[p + PIECES_AHEAD].site[side]));
            float twin_distance = (float)(sqrt(distance2(pair[LEFT], pair[RIGHT])) / graph->error);
            for (int side = LEFT; side <= RIGHT; side++)
                set->of_piece[2 * p + (size_t)side] = insert_site(
                    set, &table, (distinct_site){pair[side], 2 * (int32_t)e + side, twin_distance});
        }
        ok = vf_poll_at(run, e);
    }
    free(table.slot);
    return ok && (!graph->standing || find_in_standing(run, graph->standing, set));
}

bool site_set_tree(vf_run *run, const site_set *set, tree *sites) {
    tree_entry *entries = VF_NEW(run, tree_entry, set->site.count);
    if (!entries)
        return false;
    for (size_t i = 0; i < set->site.count; i++)
        entries[i] = (tree_entry){set->site.at[i].at, (int32_t)i};
    return tree_build(run, sites, entries, set->site.count, true);
}

void site_set_free(site_set *set) {
    free(set->site.at);
    free(set->of_piece);
    free(set->in_standing);
    *set = (site_set){0};
}

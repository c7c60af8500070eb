#include "core/solver/cover/site_set.h"

/* The slots of the piece this far ahead are fetched early: the table is too large for the cache. */
#define PIECES_AHEAD 8

/* Open addressing; a slot holds a site's index plus one. */
static int32_t insert_site(site_set *set, int32_t *table, size_t mask, distinct_site site) {
    size_t slot = point_hash(site.at) & mask;
    while (table[slot] && !same_point(set->site.at[table[slot] - 1].at, site.at))
        slot = (slot + 1) & mask;
    if (!table[slot]) {
        set->site.at[set->site.count++] = site;
        table[slot] = (int32_t)set->site.count;
    } else if (site.twin_distance < set->site.at[table[slot] - 1].twin_distance) {
        set->site.at[table[slot] - 1] = site;
    }
    return table[slot] - 1;
}

bool site_set_build(vf_run *run, const solver_graph *graph, const cover *c, site_set *set) {
    size_t uses = 2 * c->first[graph->edge.count], slots = 16;
    while (slots < uses + uses / 4)
        slots *= 2;
    int32_t *table = VF_NEW(run, int32_t, slots);
    set->of_piece = VF_NEW(run, int32_t, uses);
    bool ok = table && set->of_piece && VF_RESERVE(run, set->site, uses + 1);
    for (size_t e = 0; ok && e < graph->edge.count; e++) {
        for (size_t p = c->first[e]; p < c->first[e + 1]; p++) {
            const point *pair = c->piece[p].site;
            for (int side = LEFT; side <= RIGHT && p + PIECES_AHEAD < uses / 2; side++)
                __builtin_prefetch(
                    &table[point_hash(c->piece[p + PIECES_AHEAD].site[side]) & (slots - 1)]);
            float twin_distance = (float)(sqrt(distance2(pair[LEFT], pair[RIGHT])) / graph->error);
            for (int side = LEFT; side <= RIGHT; side++)
                set->of_piece[2 * p + (size_t)side] =
                    insert_site(set, table, slots - 1,
                                (distinct_site){pair[side], 2 * (int32_t)e + side, twin_distance});
        }
        ok = e % 65536 != 0 || vf_poll(run);
    }
    free(table);
    return ok;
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
    *set = (site_set){0};
}

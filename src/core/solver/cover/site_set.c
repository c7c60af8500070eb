#include "core/solver/cover/site_set.h"

/* Open addressing; a slot holds a site's index plus one. */
static int32_t enrol(roster *r, int32_t *table, size_t mask, roster_site site) {
    size_t slot = point_hash(site.at) & mask;
    while (table[slot] && !same_point(r->site.at[table[slot] - 1].at, site.at))
        slot = (slot + 1) & mask;
    if (!table[slot]) {
        r->site.at[r->site.count++] = site;
        table[slot] = (int32_t)r->site.count;
    } else if (site.margin < r->site.at[table[slot] - 1].margin) {
        r->site.at[table[slot] - 1] = site;
    }
    return table[slot] - 1;
}

bool roster_build(vf_run *run, const net *n, const cover *c, roster *r) {
    size_t uses = 2 * c->first[n->edge.count], slots = 16;
    while (slots < uses + uses / 4)
        slots *= 2;
    int32_t *table = VF_NEW(run, int32_t, slots);
    r->of_piece = VF_NEW(run, int32_t, uses);
    bool ok = table && r->of_piece && VF_RESERVE(run, r->site, uses + 1);
    for (size_t e = 0; ok && e < n->edge.count; e++) {
        for (size_t p = c->first[e]; p < c->first[e + 1]; p++) {
            const point *pair = c->piece[p].site;
            float margin = (float)(sqrt(distance2(pair[LEFT], pair[RIGHT])) / n->error);
            for (int side = LEFT; side <= RIGHT; side++)
                r->of_piece[2 * p + (size_t)side] = enrol(
                    r, table, slots - 1, (roster_site){pair[side], 2 * (int32_t)e + side, margin});
        }
        ok = e % 65536 != 0 || vf_poll(run);
    }
    free(table);
    return ok;
}

bool roster_plant(vf_run *run, const roster *r, tree *sites) {
    tree_entry *entries = VF_NEW(run, tree_entry, r->site.count);
    if (!entries)
        return false;
    for (size_t i = 0; i < r->site.count; i++)
        entries[i] = (tree_entry){r->site.at[i].at, (int32_t)i};
    return tree_build(run, sites, entries, r->site.count, true);
}

void roster_free(roster *r) {
    free(r->site.at);
    free(r->of_piece);
    *r = (roster){0};
}

/* Narrows: specks and hairlines of the source. They crowd the sites so that other programs get
 * the diagram wrong, so a robust fit closes them, there and nowhere else. */

#include "core/graph/node/node.h"

static bool passes_a_place(const vf_linework *linework, const vf_link *link, vf_narrows narrows) {
    if (!narrows.places)
        return true;
    vf_box_search search;
    vf_shadow_search(&linework->surface, &search, narrows.places, linework->points.at[link->from],
                     linework->points.at[link->to], narrows.reach);
    return vf_box_search_next(&search) >= 0;
}

bool vf_linework_close_narrows(vf_run *run, vf_linework *linework, vf_narrows narrows,
                               const vf_label_rules *rules, vf_repairs *repairs) {
    assert(!linework->surface.sphere);
    double spent = vf_linework_most_spent(linework);
    for (size_t i = 0; i < linework->links.count; i++) {
        linework->links.at[i].dirty = passes_a_place(linework, &linework->links.at[i], narrows);
        if (!vf_poll_at(run, i))
            return false;
    }
    vf_snap_rules snap = {narrows.reach, INFINITY, rules->settings, repairs};
    if (!vf_linework_node_dirty(run, linework, &snap) || !vf_linework_label(run, linework, rules))
        return false;
    for (size_t i = 0; i < linework->links.count; i++)
        linework->links.at[i].spent = vf_min(linework->links.at[i].spent, spent);
    return true;
}

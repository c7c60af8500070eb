#include "core/graph/node/narrows.h"

#include "core/graph/node/node.h"

static bool passes_a_place(const vf_linework *net, const vf_link *link, vf_narrows narrows) {
    if (!narrows.places)
        return true;
    vf_box_search search;
    vf_shadow_search(&net->surface, &search, narrows.places, net->points.at[link->from],
                     net->points.at[link->to], narrows.reach);
    return vf_box_search_next(&search) >= 0;
}

bool vf_linework_close_narrows(vf_run *run, vf_linework *net, vf_narrows narrows,
                               const vf_label_rules *rules, vf_repairs *repairs) {
    double spent = vf_linework_most_spent(net);
    for (size_t i = 0; i < net->links.count; i++) {
        net->links.at[i].dirty = passes_a_place(net, &net->links.at[i], narrows);
        if (!vf_poll_at(run, i))
            return false;
    }
    vf_snap_rules snap = {narrows.reach, INFINITY, rules->settings, repairs};
    if (!vf_linework_node_dirty(run, net, &snap) || !vf_linework_label(run, net, rules))
        return false;
    for (size_t i = 0; i < net->links.count; i++)
        net->links.at[i].spent = vf_min(net->links.at[i].spent, spent);
    return true;
}

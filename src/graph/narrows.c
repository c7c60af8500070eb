#include "graph/narrows.h"

#include "graph/node.h"

static bool passes_a_place(const vf_net *net, const vf_link *link, vf_narrows narrows) {
    if (!narrows.places)
        return true;
    vf_box_search search;
    vf_shadow_search(&net->surface, &search, narrows.places, net->points.at[link->from],
                     net->points.at[link->to], narrows.reach);
    return vf_box_search_next(&search) >= 0;
}

bool vf_net_close_narrows(vf_run *run, vf_net *net, vf_narrows narrows, const vf_label_rules *rules,
                          vf_repairs *repairs) {
    double spent = vf_net_most_spent(net);
    for (size_t i = 0; i < net->links.count; i++) {
        net->links.at[i].dirty = passes_a_place(net, &net->links.at[i], narrows);
        if (!vf_poll_at(run, i))
            return false;
    }
    vf_snap_rules snap = {narrows.reach, INFINITY, rules->settings, repairs};
    if (!vf_net_node_dirty(run, net, &snap) || !vf_net_label(run, net, rules))
        return false;
    for (size_t i = 0; i < net->links.count; i++)
        net->links.at[i].spent = vf_min(net->links.at[i].spent, spent);
    return true;
}

#include "graph/pairs.h"

/* The links at a point of higher degree, its spokes, all have overlapping boxes. They cannot
 * cross, so they are kept in a tree of their own where a search can pass over them together. */
#define HUB_DEGREE 32

typedef struct link_index {
    vf_box_tree tree;
    VF_LIST(int32_t) links;
} link_index;

typedef struct pair_search {
    vf_run *run;
    const vf_net *net;
    int32_t *degree;
    link_index plain, spokes;
    double reach;
    vf_pair_fn visit;
    void *context;
    size_t steps;
} pair_search;

static int32_t hub_of(const pair_search *pairs, const vf_link *link) {
    int32_t busier = pairs->degree[link->from] >= pairs->degree[link->to] ? link->from : link->to;
    return pairs->degree[busier] > HUB_DEGREE ? busier : -1;
}

static bool build_index(const pair_search *pairs, link_index *index, bool grouped) {
    const vf_net *net = pairs->net;
    size_t count = index->links.count;
    vf_box *boxes = VF_NEW(pairs->run, vf_box, count);
    int32_t *hubs = VF_NEW(pairs->run, int32_t, grouped ? count : 0);
    bool ok = boxes && hubs;
    for (size_t i = 0; ok && i < count; i++) {
        const vf_link *link = &net->links.at[index->links.at[i]];
        boxes[i] =
            vf_shadow_box(&net->surface, net->points.at[link->from], net->points.at[link->to]);
        if (grouped)
            hubs[i] = hub_of(pairs, link);
    }
    ok = ok && vf_box_tree_build(pairs->run, boxes, (int32_t)count, &index->tree) &&
         (!grouped || vf_box_tree_group(pairs->run, &index->tree, hubs));
    free(boxes);
    free(hubs);
    return ok;
}

static bool build_indexes(pair_search *pairs) {
    const vf_net *net = pairs->net;
    for (size_t i = 0; i < net->links.count; i = vf_bundle_end(net, i)) {
        bool spoke = hub_of(pairs, &net->links.at[i]) >= 0;
        link_index *index = spoke ? &pairs->spokes : &pairs->plain;
        if ((spoke || net->links.at[i].dirty) && !VF_PUSH(pairs->run, index->links, (int32_t)i))
            return false;
    }
    return build_index(pairs, &pairs->plain, false) && build_index(pairs, &pairs->spokes, true);
}

/* Visits the links near `link` whose indices are above `after`. */
static bool search_along(pair_search *pairs, const link_index *index, int32_t link, int32_t after) {
    if (index->links.count == 0)
        return true;
    const vf_net *net = pairs->net;
    const vf_link *own = &net->links.at[link];
    vf_box_search search;
    vf_shadow_search(&net->surface, &search, &index->tree, net->points.at[own->from],
                     net->points.at[own->to], pairs->reach);
    search.unwanted_group = hub_of(pairs, own);
    for (int32_t item; (item = vf_box_search_next(&search)) >= 0;) {
        int32_t other = index->links.at[item];
        if (!vf_poll_at(pairs->run, pairs->steps++) ||
            (other > after && !pairs->visit(pairs->context, link, other)))
            return false;
    }
    return true;
}

/* The outer end of a spoke may still lie on another spoke of its hub. */
static bool search_outer_end(pair_search *pairs, int32_t link, int32_t hub) {
    const vf_net *net = pairs->net;
    const vf_link *own = &net->links.at[link];
    vf_vec3 end = net->points.at[own->from == hub ? own->to : own->from];
    vf_box_search search;
    vf_shadow_search(&net->surface, &search, &pairs->spokes.tree, end, end, pairs->reach);
    for (int32_t item; (item = vf_box_search_next(&search)) >= 0;) {
        int32_t other = pairs->spokes.links.at[item];
        const vf_link *found = &net->links.at[other];
        if (!vf_poll_at(pairs->run, pairs->steps++) ||
            (other != link && (found->from == hub || found->to == hub) &&
             !pairs->visit(pairs->context, link, other)))
            return false;
    }
    return true;
}

static bool search_from(pair_search *pairs, int32_t link) {
    const vf_link *own = &pairs->net->links.at[link];
    int32_t hub = hub_of(pairs, own);
    if (hub < 0)
        return search_along(pairs, &pairs->plain, link, own->dirty ? link : -1) &&
               search_along(pairs, &pairs->spokes, link, -1);
    return search_along(pairs, &pairs->spokes, link, link) && search_outer_end(pairs, link, hub);
}

bool vf_net_pairs(vf_run *run, const vf_net *net, double reach, vf_pair_fn visit, void *context) {
    pair_search pairs = {
        .run = run, .net = net, .reach = reach, .visit = visit, .context = context};
    pairs.degree = vf_net_degrees(run, net);
    bool ok = pairs.degree && build_indexes(&pairs);
    for (size_t i = 0; ok && i < net->links.count; i = vf_bundle_end(net, i))
        ok = vf_poll_at(run, pairs.steps++) && search_from(&pairs, (int32_t)i);
    vf_box_tree_free(&pairs.plain.tree);
    vf_box_tree_free(&pairs.spokes.tree);
    free(pairs.plain.links.at);
    free(pairs.spokes.links.at);
    free(pairs.degree);
    return ok;
}

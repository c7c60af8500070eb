/* The search for links that come near each other, so that noding need not compare every two. */
#include "core/graph/node/node.h"

/* The links at a point of higher degree, its spokes, all touch but cannot cross. They are kept in
 * a tree of their own, where a search passes over them together. */
#define HUB_DEGREE 32

typedef struct pair_search {
    const vf_linework *linework;
    int32_t *degree;
    vf_strip_tree dirty, spokes;
    double reach;
    vf_pairing pairing;
} pair_search;

static int32_t hub_of(const pair_search *pairs, const vf_link *link) {
    int32_t busier = pairs->degree[link->from] >= pairs->degree[link->to] ? link->from : link->to;
    return pairs->degree[busier] > HUB_DEGREE ? busier : -1;
}

static vf_stick stick_between(const pair_search *pairs, int32_t from, int32_t to, size_t link,
                              int32_t hub) {
    const vf_vec3 *at = pairs->linework->points.at;
    vf_stick stick = vf_shadow_stick(&pairs->linework->surface, at[from], at[to], pairs->reach / 2,
                                     (int32_t)link);
    stick.group = hub;
    return stick;
}

static bool build_trees(vf_run *run, pair_search *pairs) {
    const vf_linework *linework = pairs->linework;
    for (size_t i = 0; i < linework->links.count; i = vf_bundle_end(linework, i)) {
        const vf_link *link = &linework->links.at[i];
        int32_t hub = hub_of(pairs, link);
        vf_strip_tree *tree = hub >= 0 ? &pairs->spokes : &pairs->dirty;
        if ((hub >= 0 || link->dirty) &&
            !VF_PUSH(run, tree->sticks, stick_between(pairs, link->from, link->to, i, hub)))
            return false;
    }
    return vf_strip_tree_build(run, &pairs->dirty) && vf_strip_tree_build(run, &pairs->spokes);
}

/* Keeps the pairs that the search among spokes passed over. */
static bool visit_same_hub(void *context, int32_t first, int32_t second) {
    const pair_search *pairs = context;
    const vf_link *link = pairs->linework->links.at;
    return first == second || hub_of(pairs, &link[first]) != hub_of(pairs, &link[second]) ||
           pairs->pairing.visit(pairs->pairing.context, first, second);
}

/* The outer end of a spoke may lie on another spoke of its hub. */
static bool search_outer_ends(pair_search *pairs) {
    vf_pairing filtered = {pairs->pairing.run, visit_same_hub, .context = pairs};
    for (size_t i = 0; i < pairs->spokes.sticks.count; i++) {
        const vf_stick *spoke = &pairs->spokes.sticks.at[i];
        const vf_link *link = &pairs->linework->links.at[spoke->item];
        int32_t outer = link->from == spoke->group ? link->to : link->from;
        vf_stick end = stick_between(pairs, outer, outer, (size_t)spoke->item, -1);
        if (!vf_strip_tree_near(&filtered, &end, 1, &pairs->spokes))
            return false;
    }
    return true;
}

/* From the bundles that begin in one part of the links. */
static bool search_from_clean_links(vf_pairing *pairing, const void *search, size_t part) {
    const pair_search *pairs = search;
    const vf_linework *linework = pairs->linework;
    size_t i = part > 0 ? vf_bundle_end(linework, part * VF_PART_STICKS - 1) : 0;
    size_t end = (part + 1) * VF_PART_STICKS;
    end = end < linework->links.count ? end : linework->links.count;
    while (i < end) {
        vf_stick batch[VF_STICK_BATCH];
        size_t count = 0;
        for (; count < VF_STICK_BATCH && i < end; i = vf_bundle_end(linework, i)) {
            const vf_link *link = &linework->links.at[i];
            if (!link->dirty && hub_of(pairs, link) < 0)
                batch[count++] = stick_between(pairs, link->from, link->to, i, -1);
        }
        if (!vf_strip_tree_near(pairing, batch, count, &pairs->dirty) ||
            !vf_strip_tree_near(pairing, batch, count, &pairs->spokes))
            return false;
    }
    return true;
}

bool vf_linework_pairs(const vf_linework *linework, double reach, vf_pairing pairing) {
    vf_run *run = pairing.run;
    pair_search pairs = {.linework = linework, .reach = reach, .pairing = pairing};
    pairs.degree = vf_linework_degrees(run, linework);
    bool ok = pairs.degree && build_trees(run, &pairs) &&
              vf_strip_tree_pairs(&pairs.pairing, &pairs.dirty, &pairs.dirty) &&
              vf_strip_tree_pairs(&pairs.pairing, &pairs.dirty, &pairs.spokes) &&
              vf_strip_tree_pairs(&pairs.pairing, &pairs.spokes, &pairs.spokes) &&
              search_outer_ends(&pairs) &&
              vf_pairing_share(&pairs.pairing, linework->links.count / VF_PART_STICKS + 1,
                               search_from_clean_links, &pairs);
    vf_strip_tree_free(&pairs.dirty);
    vf_strip_tree_free(&pairs.spokes);
    free(pairs.degree);
    return ok;
}

/* Two steps that prepare narrow gaps for closing. A gap that opens into a wide face is no sliver
 * until it is cut off from that face. Both need labelled linework, and leave it to be noded. */
#include "core/graph/simplify/simplify.h"

#include "core/graph/node/snap.h"
#include "core/graph/simplify/chains.h"

#define PARALLEL_COSINE 0.87 /* 30 degrees: banks that part faster enclose no thin face */
#define ACROSS_COSINE 0.7    /* 45 degrees: a fence runs more across its gap than along it */

typedef struct fencer {
    vf_run *run;
    vf_linework *linework;
    double width;
    int32_t *chain; /* per link */
    int32_t chain_count;
    vf_box_tree tree;
    size_t steps;
} fencer;

static bool number_chain(void *context, vf_chain chain, vf_links *out) {
    fencer *f = context;
    for (size_t i = 0; i < chain.count; i++)
        f->chain[out->count + i] = f->chain_count;
    f->chain_count++;
    return vf_chain_copy(f->run, chain, out);
}

static bool index_links(fencer *f) {
    return vf_linework_index(f->run, f->linework, &f->tree) &&
           vf_box_tree_group(f->run, &f->tree, f->chain);
}

static vf_vec3 span_of(const vf_linework *linework, const vf_link *link) {
    return vf_sub3(linework->points.at[link->to], linework->points.at[link->from]);
}

static double cosine_between(vf_vec3 a, vf_vec3 b) {
    return fabs(vf_dot3(a, b)) / (vf_length3(a) * vf_length3(b));
}

static vf_vec3 foot_on(const vf_linework *linework, const vf_link *bank, vf_vec3 p) {
    vf_vec3 start = linework->points.at[bank->from], span = span_of(linework, bank);
    double part = vf_clamp(vf_dot3(vf_sub3(p, start), span) / vf_dot3(span, span), 0, 1);
    return vf_surface_between(&linework->surface, start, linework->points.at[bank->to], part);
}

/* From an end of link `own` across to the nearest link of another chain that runs beside it. */
static bool fence_from(fencer *f, size_t own, int32_t point) {
    vf_linework *linework = f->linework;
    vf_vec3 p = linework->points.at[point], way = span_of(linework, &linework->links.at[own]),
            nearest = p;
    double least = f->width;
    vf_box_search search;
    vf_shadow_search(&linework->surface, &search, &f->tree, p, p, least);
    search.unwanted_group = f->chain[own];
    for (int32_t item; (item = vf_box_search_next(&search)) >= 0;) {
        const vf_link *bank = &linework->links.at[item];
        if (!vf_poll_at(f->run, f->steps++))
            return false;
        if (f->chain[item] == f->chain[own] ||
            cosine_between(span_of(linework, bank), way) < PARALLEL_COSINE)
            continue;
        vf_vec3 foot = foot_on(linework, bank, p);
        double gap = sqrt(vf_squared_gap(p, foot));
        if (gap > 0 && gap < least && cosine_between(vf_sub3(foot, p), way) < ACROSS_COSINE) {
            least = gap;
            nearest = foot;
            search.box = vf_box_around(search.start, search.start, least);
        }
    }
    vf_link fence = {point, (int32_t)linework->points.count, VF_FENCE, VF_FENCE, 0, .dirty = true};
    return least == f->width ||
           (VF_PUSH(f->run, linework->points, nearest) && VF_PUSH(f->run, linework->links, fence));
}

bool vf_linework_fence_gaps(vf_run *run, vf_linework *linework, double width) {
    size_t count = linework->links.count;
    fencer f = {
        .run = run, .linework = linework, .width = width, .chain = VF_NEW(run, int32_t, count)};
    int32_t *degree = vf_linework_degrees(run, linework);
    bool ok = f.chain && degree && vf_linework_rewrite(run, linework, false, number_chain, &f) &&
              index_links(&f);
    for (size_t i = 0; ok && i < count; i++) {
        vf_link link = linework->links.at[i];
        ok = vf_poll_at(run, i) && (degree[link.from] > 2 || fence_from(&f, i, link.from)) &&
             (degree[link.to] > 2 || fence_from(&f, i, link.to));
    }
    vf_box_tree_free(&f.tree);
    free(f.chain);
    free(degree);
    return ok;
}

/* Overwrites each point's number of links with the index of the point that it moves to. */
static bool choose_targets(vf_run *run, const vf_linework *linework, double reach,
                           int32_t *target) {
    vf_vec3_list junctions = {0};
    VF_LIST(int32_t) first = {0}; /* per junction kept: its point */
    vf_snapper snapper;
    bool ok = vf_snapper_init(run, &snapper, &junctions, 0, reach);
    for (size_t p = 0; ok && p < linework->points.count; p++) {
        bool junction = target[p] > 2;
        target[p] = (int32_t)p;
        if (!junction)
            continue;
        int32_t kept = vf_snap(run, &snapper, linework->points.at[p], reach);
        ok = kept >= 0 && vf_poll_at(run, p);
        if (ok && (size_t)kept < first.count)
            target[p] = first.at[kept];
        else
            ok = ok && VF_PUSH(run, first, (int32_t)p);
    }
    vf_snapper_free(&snapper);
    free(junctions.at);
    free(first.at);
    return ok;
}

bool vf_linework_join_junctions(vf_run *run, vf_linework *linework, double reach, double budget,
                                bool keep_outside) {
    int32_t *target = vf_linework_degrees(run, linework);
    for (size_t i = 0; target && i < linework->links.count; i++) {
        const vf_link *link = &linework->links.at[i];
        if (link->spent + reach > budget || (keep_outside && vf_link_has(link, VF_NO_FEATURE)))
            target[link->from] = target[link->to] = 0;
    }
    bool ok = target && choose_targets(run, linework, reach, target);
    for (size_t i = 0; ok && i < linework->links.count; i++) {
        vf_link *link = &linework->links.at[i];
        const vf_vec3 *at = linework->points.at;
        double moved = vf_max(vf_squared_gap(at[link->from], at[target[link->from]]),
                              vf_squared_gap(at[link->to], at[target[link->to]]));
        link->from = target[link->from];
        link->to = target[link->to];
        link->spent += sqrt(moved);
        link->dirty |= moved > 0;
    }
    free(target);
    return ok;
}

#include "core/reuse/old_labels.h"

#include "core/base/memory.h"

#define MOST_CHOICES 8 /* of a group's features, the ones that a site tries */

typedef struct member {
    int64_t group;
    int32_t feature, site;
} member;

/* The sites of one group that lie in one feature. */
typedef struct tally {
    int64_t group;
    int32_t feature, cell;
    size_t first, count; /* of the sorted members */
    bool leads;          /* no other group has more there */
} tally;

typedef VF_LIST(tally) tally_list;

static int compare_members(const void *first, const void *second) {
    const member *a = first, *b = second;
    if (a->group != b->group)
        return a->group < b->group ? -1 : 1;
    return a->feature != b->feature ? a->feature - b->feature : a->site - b->site;
}

/* A small polygon's sites may lie mostly in its neighbour, where another group leads. */
static int likeliest_first(const void *first, const void *second) {
    const tally *a = first, *b = second;
    if (a->group != b->group)
        return a->group < b->group ? -1 : 1;
    if (a->leads != b->leads)
        return a->leads ? -1 : 1;
    return a->count != b->count ? (a->count > b->count ? -1 : 1) : a->feature - b->feature;
}

static bool count_members(vf_run *run, const member *members, const vf_sites *sites,
                          size_t features, tally_list *tallies) {
    size_t *most = VF_NEW(run, size_t, features + 1); /* per feature, after the outside's */
    bool ok = most != NULL;
    for (size_t i = 0, end = 0; ok && i < sites->count; i = end) {
        const member *m = &members[i];
        while (end < sites->count && members[end].group == m->group &&
               members[end].feature == m->feature)
            end++;
        ok = VF_PUSH(run, *tallies,
                     (tally){m->group, m->feature, sites->cell[m->site], i, end - i, false});
        if (end - i > most[m->feature + 1])
            most[m->feature + 1] = end - i;
    }
    for (size_t i = 0; ok && i < tallies->count; i++)
        tallies->at[i].leads = tallies->at[i].count == most[tallies->at[i].feature + 1];
    free(most);
    return ok;
}

/* Gives a site the likeliest of its group's features that it is near, if that beats its own. */
static void choose(const vf_vicinity *vicinity, const tally *best, const tally *own, int32_t site,
                   vf_sites *sites) {
    for (const tally *t = best; t < own && t < best + MOST_CHOICES; t++)
        if (vf_is_near_feature(vicinity, t->feature, sites->xy[site])) {
            sites->feature[site] = t->feature;
            sites->cell[site] = t->cell;
            return;
        }
}

bool vf_relabel_by_groups(vf_run *run, const vf_vicinity *vicinity, const int64_t *groups,
                          vf_sites *sites) {
    member *members = VF_NEW(run, member, sites->count);
    if (!members)
        return false;
    for (size_t i = 0; i < sites->count; i++)
        members[i] = (member){groups[sites->origin[i]], sites->feature[i], (int32_t)i};
    qsort(members, sites->count, sizeof *members, compare_members);
    tally_list tallies = {0};
    bool ok = count_members(run, members, sites, vicinity->shapes->feature_count, &tallies);
    if (ok && tallies.count > 1)
        qsort(tallies.at, tallies.count, sizeof *tallies.at, likeliest_first);
    for (size_t k = 0, best = 0; ok && k < tallies.count; k++) {
        const tally *own = &tallies.at[k];
        best = own->group == tallies.at[best].group ? best : k;
        for (size_t i = own->first; ok && i < own->first + own->count; i++) {
            choose(vicinity, &tallies.at[best], own, members[i].site, sites);
            ok = vf_poll_at(run, i);
        }
    }
    free(tallies.at);
    free(members);
    return ok;
}

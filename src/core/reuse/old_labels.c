#include "core/reuse/old_labels.h"

#include "core/reuse/small_groups.h"

#define MOST_CHOICES 8 /* of a group's features, the ones that a site tries */

typedef struct member {
    int64_t group;
    int32_t feature, site;
} member;

/* The sites of one group that lie in one feature. */
typedef struct tally {
    int64_t group;
    int32_t feature;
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
    if ((a->feature == VF_NO_FEATURE) != (b->feature == VF_NO_FEATURE))
        return (a->feature == VF_NO_FEATURE) == (a->group < 0) ? -1 : 1;
    if (a->leads != b->leads)
        return a->leads ? -1 : 1;
    return a->count != b->count ? (a->count > b->count ? -1 : 1) : a->feature - b->feature;
}

static bool count_members(vf_run *run, const member *members, size_t count, size_t features,
                          tally_list *tallies) {
    size_t *most = VF_NEW(run, size_t, features + 1); /* per feature, after the outside's */
    bool ok = most != NULL;
    for (size_t i = 0, end = 0; ok && i < count; i = end) {
        const member *m = &members[i];
        while (end < count && members[end].group == m->group && members[end].feature == m->feature)
            end++;
        ok = VF_PUSH(run, *tallies, (tally){m->group, m->feature, i, end - i, false});
        if (end - i > most[m->feature + 1])
            most[m->feature + 1] = end - i;
    }
    for (size_t i = 0; ok && i < tallies->count; i++)
        tallies->at[i].leads = tallies->at[i].count == most[tallies->at[i].feature + 1];
    free(most);
    return ok;
}

/* The likeliest of its group's features that a site is near, if that beats its own. A polygon's
 * site may stand outside: anywhere if the outside is dropped, and all of a small island's. */
static int32_t choose(const vf_vicinity *vicinity, bool drops_outside, const tally *best,
                      const tally *own, vf_vec2 site) {
    for (const tally *t = best; t < own && t < best + MOST_CHOICES; t++)
        if (vf_is_near_feature(vicinity, t->feature, site))
            return t->feature;
    if (own->feature != VF_NO_FEATURE || own->group < 0)
        return own->feature;
    if (best == own)
        return vf_nearest_feature(vicinity, site, drops_outside);
    return drops_outside ? best->feature : VF_NO_FEATURE;
}

static bool relabel_small_groups(vf_run *run, const member *members, size_t count,
                                 vf_group_judge judge) {
    bool ok = vf_group_judge_start(run, &judge);
    for (size_t first = 0, end = 0; ok && first < count; first = end) {
        int32_t sites[VF_SMALL_GROUP];
        for (; end < count && members[end].group == members[first].group; end++)
            sites[(end - first) % VF_SMALL_GROUP] = members[end].site;
        if (members[first].group >= 0 && end - first <= VF_SMALL_GROUP)
            vf_relabel_small_group(&judge, sites, end - first);
        ok = vf_poll(run);
    }
    vf_group_judge_free(&judge);
    return ok;
}

/* A site that has another label than its face gets the first face that has it, if there is one. */
static bool mend_faces(vf_run *run, const vf_vicinity *vicinity, const vf_pslg *graph,
                       vf_sites *sites) {
    const int32_t *face_point = vicinity->areas->face_point;
    /* Per label, after the outside's: the face plus one, or 0. */
    int32_t *face_after = VF_NEW(run, int32_t, vf_label_count(vicinity) + 1);
    for (int32_t face = graph->face_count; face_after && face > 0; face--)
        face_after[vf_face_label(vicinity, graph, face_point, face - 1) + 1] = face;
    for (size_t i = 0; face_after && i < sites->count && vf_poll_at(run, i); i++) {
        int32_t label = vf_site_label(vicinity, sites->feature[i], sites->xy[i]);
        if (vf_face_label(vicinity, graph, face_point, sites->cell[i]) != label &&
            face_after[label + 1] > 0)
            sites->cell[i] = face_after[label + 1] - 1;
    }
    free(face_after);
    return !vf_failed(run);
}

bool vf_relabel_by_groups(vf_run *run, const vf_vicinity *vicinity, const vf_problem *problem,
                          const int64_t *groups, vf_sites *sites) {
    member *members = VF_NEW(run, member, sites->count);
    if (!members)
        return false;
    size_t count = 0, points = vicinity->areas->fixed_count;
    for (size_t i = 0; i < sites->count; i++)
        if ((size_t)sites->origin[i] >= points)
            members[count++] =
                (member){groups[(size_t)sites->origin[i] - points], sites->feature[i], (int32_t)i};
    qsort(members, count, sizeof *members, compare_members);
    tally_list tallies = {0};
    bool ok = count_members(run, members, count, vicinity->shapes->feature_count, &tallies);
    if (ok && tallies.count > 1)
        qsort(tallies.at, tallies.count, sizeof *tallies.at, likeliest_first);
    for (size_t k = 0, best = 0; ok && k < tallies.count; k++) {
        const tally *own = &tallies.at[k];
        best = own->group == tallies.at[best].group ? best : k;
        for (size_t i = own->first; ok && i < own->first + own->count; i++) {
            int32_t site = members[i].site;
            sites->feature[site] = choose(vicinity, problem->settings->drop_outside,
                                          &tallies.at[best], own, sites->xy[site]);
            ok = vf_poll_at(run, i);
        }
    }
    ok = ok && relabel_small_groups(
                   run, members, count,
                   (vf_group_judge){vicinity, problem->settings->drop_outside, .sites = sites});
    free(tallies.at);
    free(members);
    return ok && mend_faces(run, vicinity, problem->graph, sites);
}

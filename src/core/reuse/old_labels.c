#include "core/reuse/old_labels.h"

#include "core/diagram/nearest.h"
#include "core/diagram/ridge.h"
#include "core/diagram/search.h"
#include "core/graph/linework/label.h"

/* These only bound the work of guessing. What they miss, the verifier finds. */
#define MOST_CHOICES 8     /* of a group's features, the ones that a site tries */
#define MOST_CANDIDATES 32 /* of the features near a place */
#define RIDGE_SAMPLES 8    /* along one ridge */
/* In sites. A polygon with more is wide beside T, and holds most of them itself. */
#define SMALL_GROUP 64
/* Of T: far more than the rounding of a place on a ridge. */
#define AS_NEAR 1e-3

/* ---- By their cells ---- */

static bool place_allows(const vf_labeller *l, int32_t feature, vf_vec2 place) {
    return vf_is_near_feature(l->vicinity, feature, place) ||
           (l->drops_outside && !vf_is_covered(l->vicinity, place));
}

static bool cell_allows(const vf_labeller *l, int32_t feature, int32_t site) {
    const vf_diagram *d = &l->diagram;
    int32_t cell = l->cell[site];
    if ((feature == VF_NO_FEATURE && l->drops_outside) ||
        !place_allows(l, feature, l->sites->xy[site]))
        return false;
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        if (d->ring[side] == VF_OPEN)
            continue;
        vf_ridge ridge = vf_ridge_of(d, cell, side);
        double length = ridge.to.at - ridge.from.at;
        if (!isfinite(length) && feature != VF_NO_FEATURE && !l->drops_outside)
            return false;
        for (int i = 0; isfinite(length) && i < RIDGE_SAMPLES; i++) {
            vf_vec3 place = vf_ridge_point(&ridge, ridge.from.at + length * i / RIDGE_SAMPLES);
            if (!place_allows(l, feature, vf_from_space(d->metric, place)))
                return false;
        }
    }
    return true;
}

/* Gives all the sites the first label near the place that suits it and their cells. */
static bool relabel_near(const vf_labeller *l, const int32_t *sites, size_t count, vf_vec2 place,
                         bool may_be_outside) {
    int32_t near[MOST_CANDIDATES + 1];
    size_t found = vf_features_near(l->vicinity, place, near, MOST_CANDIDATES);
    if (may_be_outside)
        near[found++] = VF_NO_FEATURE;
    for (size_t k = 0; k < found; k++) {
        bool suits = place_allows(l, near[k], place);
        for (size_t i = 0; suits && i < count; i++)
            suits = cell_allows(l, near[k], sites[i]);
        for (size_t i = 0; suits && i < count; i++)
            l->sites->feature[sites[i]] = near[k];
        if (suits)
            return true;
    }
    return false;
}

/* All the sites of a polygon that is small beside T may lie in its neighbours. */
static void relabel_small_group(const vf_labeller *l, const int32_t *sites, size_t count,
                                bool may_be_outside) {
    bool suit = true;
    for (size_t i = 0; suit && i < count; i++) {
        int32_t feature = l->sites->feature[sites[i]];
        suit = (may_be_outside || feature != VF_NO_FEATURE) && cell_allows(l, feature, sites[i]);
    }
    /* The polygon is near every site. If the outside is dropped, it is near some of a cell. */
    for (size_t i = 0; !suit && i < (l->drops_outside ? count : 1); i++)
        suit = relabel_near(l, sites, count, l->sites->xy[sites[i]], may_be_outside);
    const vf_diagram *d = &l->diagram;
    int32_t cell = l->cell[sites[0]];
    for (int32_t side = d->first[cell]; !suit && l->drops_outside && side < d->first[cell + 1];
         side++) {
        if (d->ring[side] == VF_OPEN)
            continue;
        vf_ridge ridge = vf_ridge_of(d, cell, side);
        suit = isfinite(ridge.to.at) &&
               relabel_near(l, sites, count,
                            vf_from_space(d->metric, vf_ridge_point(&ridge, ridge.to.at)), false);
    }
}

/* ---- By their groups ---- */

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

static bool relabel_small_groups(const vf_labeller *l, const member *members, size_t count) {
    for (size_t first = 0, end = 0; first < count && vf_poll(l->run); first = end) {
        int32_t sites[SMALL_GROUP];
        for (; end < count && members[end].group == members[first].group; end++)
            sites[(end - first) % SMALL_GROUP] = members[end].site;
        if (members[first].group >= 0 && end - first <= SMALL_GROUP)
            relabel_small_group(l, sites, end - first, false);
    }
    return !vf_failed(l->run);
}

static bool is_old(const vf_labeller *l, int32_t site) {
    return (size_t)l->sites->origin[site] >= l->vicinity->areas->fixed_count;
}

/* With the outside dropped, the sites of a deleted neighbour may all have got one far polygon's
 * label, which is right only as long as no rounding puts a shore into their cells. */
static void relabel_by_shore(const vf_labeller *l, int32_t site) {
    vf_vec2 place = l->sites->xy[site];
    if (vf_is_near_feature(l->vicinity, l->sites->feature[site], place))
        return;
    int32_t nearest = vf_nearest_feature(l->vicinity, place, true);
    if (nearest != VF_NO_FEATURE && cell_allows(l, nearest, site))
        l->sites->feature[site] = nearest;
}

static bool relabel_by_groups(const vf_labeller *l, const int64_t *groups) {
    vf_sites *sites = l->sites;
    member *members = VF_NEW(l->run, member, sites->count);
    if (!members)
        return false;
    size_t count = 0, points = l->vicinity->areas->fixed_count;
    for (int32_t i = 0; (size_t)i < sites->count; i++)
        if (is_old(l, i))
            members[count++] =
                (member){groups[(size_t)sites->origin[i] - points], sites->feature[i], i};
    qsort(members, count, sizeof *members, compare_members);
    tally_list tallies = {0};
    bool ok = count_members(l->run, members, count, l->vicinity->shapes->feature_count, &tallies);
    if (ok && tallies.count > 1)
        qsort(tallies.at, tallies.count, sizeof *tallies.at, likeliest_first);
    for (size_t k = 0, best = 0; ok && k < tallies.count; k++) {
        const tally *own = &tallies.at[k];
        best = own->group == tallies.at[best].group ? best : k;
        for (size_t i = own->first; ok && i < own->first + own->count; i++) {
            int32_t site = members[i].site;
            sites->feature[site] =
                choose(l->vicinity, l->drops_outside, &tallies.at[best], own, sites->xy[site]);
            ok = vf_poll_at(l->run, i);
        }
    }
    ok = ok && relabel_small_groups(l, members, count);
    for (size_t i = 0; ok && l->drops_outside && i < count; i++) {
        relabel_by_shore(l, members[i].site);
        ok = vf_poll_at(l->run, i);
    }
    free(tallies.at);
    free(members);
    return ok;
}

/* ---- All of them ---- */

/* A site that has another label than its face gets the first face that has it, if there is one. */
static bool mend_faces(const vf_labeller *l) {
    const vf_vicinity *vicinity = l->vicinity;
    const vf_pslg *graph = l->graph;
    vf_sites *sites = l->sites;
    const int32_t *face_point = vicinity->areas->face_point;
    /* Per label, after the outside's: the face plus one, or 0. */
    int32_t *face_after = VF_NEW(l->run, int32_t, vf_label_count(vicinity) + 1);
    for (int32_t face = graph->face_count; face_after && face > 0; face--)
        face_after[vf_face_label(vicinity, graph, face_point, face - 1) + 1] = face;
    for (size_t i = 0; face_after && i < sites->count && vf_poll_at(l->run, i); i++) {
        int32_t label = vf_site_label(vicinity, sites->feature[i], sites->xy[i]);
        if (vf_face_label(vicinity, graph, face_point, sites->cell[i]) != label &&
            face_after[label + 1] > 0)
            sites->cell[i] = face_after[label + 1] - 1;
    }
    free(face_after);
    return !vf_failed(l->run);
}

static bool build_cells(vf_labeller *l) {
    const vf_sites *sites = l->sites;
    l->cell = VF_NEW(l->run, int32_t, sites->count);
    if (!l->cell ||
        !vf_diagram_build(l->run, l->vicinity->metric, sites->xy, sites->count, &l->diagram))
        return false;
    for (int32_t cell = 0; cell < l->diagram.count; cell++)
        l->cell[l->diagram.site[cell]] = cell;
    return true;
}

bool vf_relabel(vf_labeller *l, const int64_t *groups) {
    const vf_sites *sites = l->sites;
    if (!build_cells(l))
        return false;
    for (int32_t i = 0; !groups && (size_t)i < sites->count && vf_poll_at(l->run, (size_t)i); i++)
        if (is_old(l, i))
            relabel_small_group(l, &i, 1, true);
    return (!groups || relabel_by_groups(l, groups)) && mend_faces(l);
}

/* A fault is often on a ridge of the cell that is wrong, where a neighbour is as near. */
bool vf_relabel_at(vf_labeller *l, vf_vec2 fault) {
    const vf_diagram *d = &l->diagram;
    if (!vf_is_place(d->metric, fault))
        return false;
    vf_vec3 place = vf_to_space(d->metric, fault);
    int32_t nearest = vf_cell_at(d, place, vf_cell_near(d, fault));
    double reach = vf_length3(vf_sub3(d->point[nearest], place)) +
                   AS_NEAR * l->vicinity->tolerance / vf_metric_unit(d->metric);
    for (int32_t side = d->first[nearest] - 1; side < d->first[nearest + 1]; side++) {
        int32_t cell = side < d->first[nearest] ? nearest : d->ring[side];
        if (cell == VF_OPEN || vf_length3(vf_sub3(d->point[cell], place)) > reach)
            continue;
        int32_t site = d->site[cell];
        if (is_old(l, site) && !place_allows(l, l->sites->feature[site], fault) &&
            relabel_near(l, &site, 1, fault, true))
            return mend_faces(l);
    }
    return false;
}

bool vf_follow_overlap_rule(vf_labeller *l, const vf_settings *settings, bool *follow) {
    const vf_vicinity *v = l->vicinity;
    double *priority =
        l->cell || build_cells(l)
            ? vf_overlap_priorities(l->run, &(vf_label_rules){v->shapes, settings, NULL, 0})
            : NULL;
    *follow = priority != NULL;
    for (size_t i = 0; *follow && i < vf_point_count(v->shapes) && vf_poll_at(l->run, i); i++) {
        vf_vec2 place;
        if (!vf_place_inside_edge(v, i, &place))
            continue;
        int32_t named = l->sites->feature[vf_nearest_site(&l->diagram, place)];
        *follow = vf_overlap_winner(priority, named, v->feature[i]) == named;
    }
    free(priority);
    return !vf_failed(l->run);
}

void vf_labeller_free(vf_labeller *l) {
    vf_diagram_free(&l->diagram);
    free(l->cell);
}

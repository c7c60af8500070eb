#include "core/graph/node/heap.h"

#include <string.h>

#define LEAST_GROUP 8 /* fewer polygons hide too little to pay for a noding of their own */

typedef struct ranked {
    double priority;
    int32_t feature;
} ranked;

/* A group is a run of ranks. Its labels count from its first rank, so that labelling it takes no
 * time for the features outside it. */
typedef struct heap {
    vf_run *run;
    const vf_snap_rules *snap;
    const vf_label_rules *label;
    vf_settings by_rank; /* under which the lower label wins */
    vf_linework loaded;
    ranked *rank; /* winners first */
    int64_t *id;  /* per rank */
} heap;

static int compare_ranked(const void *first, const void *second) {
    const ranked *a = first, *b = second;
    if (a->priority != b->priority)
        return a->priority < b->priority ? -1 : 1;
    return (a->feature > b->feature) - (a->feature < b->feature);
}

static bool rank_features(heap *h) {
    const vorofit_shapes *shapes = h->label->shapes;
    double *priority = vf_overlap_priorities(h->run, h->label);
    h->rank = VF_NEW(h->run, ranked, shapes->feature_count);
    h->id = VF_NEW(h->run, int64_t, shapes->feature_count);
    bool ok = priority && h->rank && h->id;
    for (size_t f = 0; ok && f < shapes->feature_count; f++)
        h->rank[f] = (ranked){priority[f], (int32_t)f};
    if (ok)
        qsort(h->rank, shapes->feature_count, sizeof *h->rank, compare_ranked);
    for (size_t r = 0; ok && r < shapes->feature_count; r++)
        h->id[r] = vf_shapes_id(shapes, (size_t)h->rank[r].feature);
    free(priority);
    return ok;
}

/* Appends the part's points and links. Its points are numbered from `first_point`. */
static bool append(vf_run *run, const vf_linework *part, int32_t first_point, int32_t label_shift,
                   vf_linework *group) {
    int32_t shift = (int32_t)group->points.count - first_point;
    group->cancelled_spent = vf_max(group->cancelled_spent, part->cancelled_spent);
    for (size_t p = 0; p < part->points.count; p++)
        if (!VF_PUSH(run, group->points, part->points.at[p]))
            return false;
    for (size_t i = 0; i < part->links.count; i++) {
        vf_link link = part->links.at[i];
        link.from += shift;
        link.to += shift;
        link.left += link.left == VF_NO_FEATURE ? 0 : label_shift;
        link.right += link.right == VF_NO_FEATURE ? 0 : label_shift;
        link.dirty = true;
        if (!VF_PUSH(run, group->links, link))
            return false;
    }
    return true;
}

/* A ring was loaded with all its points, and one link fewer. */
static bool append_feature(const heap *h, int32_t feature, int32_t label, vf_linework *group) {
    const vorofit_shapes *shapes = h->label->shapes;
    size_t ring = vf_first_ring(shapes, (size_t)feature);
    size_t rings = vf_first_ring(shapes, (size_t)feature + 1) - ring;
    size_t point = shapes->ring_offsets[ring], points = shapes->ring_offsets[ring + rings] - point;
    vf_linework part = {
        .points = {.at = h->loaded.points.at + point, .count = points},
        .links = {.at = h->loaded.links.at + (point - ring), .count = points - rings}};
    return append(h->run, &part, (int32_t)point, label - feature, group);
}

static bool settle_group(const heap *h, int32_t first, int32_t end, vf_linework *group) {
    vorofit_shapes names = {.feature_count = (size_t)(end - first), .ids = h->id + first};
    vf_repairs *repairs = h->label->repairs;
    vf_label_rules label = {&names, &h->by_rank, repairs, h->label->narrow};
    size_t noted = repairs ? repairs->places.count : 0;
    if (!vf_linework_node(h->run, group, h->snap) || !vf_linework_label(h->run, group, &label))
        return false;
    for (; repairs && noted < repairs->places.count; noted++) {
        vf_repair *repair = &repairs->places.at[noted];
        if (repair->feature != VF_NO_FEATURE)
            repair->feature = h->rank[first + repair->feature].feature;
    }
    return true;
}

/* The borders that show among the ranks from `first` up to `end`. */
static bool flatten(const heap *h, int32_t first, int32_t end, vf_linework *group) {
    *group = (vf_linework){.landmark = h->loaded.landmark, .landmark_label = VF_NO_FEATURE};
    bool ok = VF_RESERVE(h->run, group->points, 1) && VF_RESERVE(h->run, group->links, 1);
    if (end - first < 2 * LEAST_GROUP) {
        for (int32_t r = first; ok && r < end; r++)
            ok = append_feature(h, h->rank[r].feature, r - first, group);
    } else {
        int32_t cut[3] = {first, first + (end - first) / 2, end};
        for (int k = 0; ok && k < 2; k++) {
            vf_linework half;
            ok = flatten(h, cut[k], cut[k + 1], &half) &&
                 append(h->run, &half, 0, cut[k] - first, group);
            vf_linework_free(&half);
        }
    }
    return ok && vf_poll(h->run) && settle_group(h, first, end, group);
}

bool vf_linework_of_heap(vf_run *run, const vf_source *source, const vf_snap_rules *snap,
                         const vf_label_rules *label, vf_linework *linework) {
    heap h = {.run = run, .snap = snap, .label = label, .by_rank = *label->settings};
    if (h.by_rank.overlap != VF_OVERLAP_ERROR)
        h.by_rank.overlap = VF_OVERLAP_FIRST;
    bool ok = vf_linework_load(run, source, &h.loaded) && rank_features(&h) &&
              flatten(&h, 0, (int32_t)source->shapes.feature_count, linework);
    for (size_t i = 0; ok && i < linework->links.count; i++) {
        vf_link *link = &linework->links.at[i];
        link->left = link->left == VF_NO_FEATURE ? VF_NO_FEATURE : h.rank[link->left].feature;
        link->right = link->right == VF_NO_FEATURE ? VF_NO_FEATURE : h.rank[link->right].feature;
    }
    vf_linework_free(&h.loaded);
    free(h.rank);
    free(h.id);
    return ok;
}

bool vf_linework_of_source(vf_run *run, const vf_source *source, const vf_snap_rules *snap,
                           const vf_label_rules *label, vf_linework *linework, bool *is_heap) {
    vf_repairs *repairs = label->repairs;
    vf_repairs before = repairs ? *repairs : (vf_repairs){0};
    *is_heap = false;
    if (vf_linework_load(run, source, linework) &&
        vf_linework_node_unless_heap(run, linework, snap, is_heap))
        return vf_linework_label(run, linework, label);
    if (!*is_heap)
        return false;
    vf_linework_free(linework);
    if (repairs) {
        memcpy(repairs->count, before.count, sizeof before.count);
        repairs->places.count = before.places.count;
    }
    return vf_linework_of_heap(run, source, snap, label, linework);
}

#include "core/refine/thin/rims.h"

#include "core/model/shapes.h"

/* The verifier may overstate a distance by this share before a rim counts as polar. */
#define MOST_DISTORTION 0.03
/* Of a rim's width: its walls cut corners, but come no nearer than this. */
#define NEAREST_WALL 0.93
/* Of the tree, for judging one site. In the middle of a fan, it is given up as astray. */
#define MOST_NODES 2000

/* Half-link 2i runs along link i, and 2i + 1 against it. */
typedef struct tracer {
    vf_run *run;
    const vf_partition *partition;
    vf_rims *rims;
    int32_t *first;   /* per point, and one more: where its half-links start in `leaving` */
    int32_t *leaving; /* by point, then by label */
    bool *is_traced;  /* per half-link */
} tracer;

static vf_partition_link half_link(const vf_partition *partition, int32_t h) {
    vf_partition_link link = partition->link[h >> 1];
    return h & 1 ? (vf_partition_link){link.to, link.from, link.right, link.left, link.spent}
                 : link;
}

/* Two counting sorts. `count` has room for the keys and two more. */
static void sort_half_links(const tracer *t, const int32_t *from, int32_t *to, int32_t *count,
                            size_t keys, bool by_label) {
    int32_t halves = 2 * t->partition->link_count;
    for (int32_t h = 0; h < halves; h++) {
        vf_partition_link link = half_link(t->partition, h);
        count[(by_label ? link.left + 1 : link.from) + 2]++;
    }
    for (size_t key = 2; key < keys + 2; key++)
        count[key] += count[key - 1];
    for (int32_t i = 0; i < halves; i++) {
        int32_t h = from ? from[i] : i;
        vf_partition_link link = half_link(t->partition, h);
        to[count[(by_label ? link.left + 1 : link.from) + 1]++] = h;
    }
}

/* A half-link of the label that leaves the point and is not yet traced, or -1. */
static int32_t way_on(const tracer *t, int32_t point, int32_t label) {
    int32_t low = t->first[point], end = t->first[point + 1];
    for (int32_t high = end; low < high;) {
        int32_t middle = low + (high - low) / 2;
        if (half_link(t->partition, t->leaving[middle]).left < label)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < end && half_link(t->partition, t->leaving[low]).left == label; low++)
        if (!t->is_traced[t->leaving[low]])
            return t->leaving[low];
    return -1;
}

/* The share by which the length of a degree changes within T of the segment. */
static double distortion(const vf_wall_scale *scale, vf_segment s) {
    if (!scale->sphere)
        return 0;
    double to_axis = sqrt(vf_min(s.a.x * s.a.x + s.a.y * s.a.y, s.b.x * s.b.x + s.b.y * s.b.y));
    double room = to_axis - vf_segment_length(s) / 2 - scale->tolerance;
    return room > 0 ? 0.5 * scale->tolerance / room : INFINITY;
}

bool vf_rim_is_polar(const vf_rims *rims, const vf_rim *rim) {
    return distortion(&rims->scale, rim->segment) > MOST_DISTORTION;
}

static bool add_rims(const tracer *t, vf_partition_link link) {
    vf_rims *rims = t->rims;
    vf_segment whole = {t->partition->point[link.from], t->partition->point[link.to]};
    int pieces = rims->scale.sphere ? 1 + (int)(vf_segment_length(whole) / VF_LONGEST_CHORD) : 1;
    vf_rim rim = {.segment.b = whole.a, .label = link.left, .beyond = link.right};
    for (int i = 1; i <= pieces; i++) {
        rim.segment.a = rim.segment.b;
        rim.segment.b = i == pieces ? whole.b : vf_unit3(vf_segment_point(whole, 1.0 * i / pieces));
        rim.previous = (int32_t)rims->list.count - 1;
        rim.next = (int32_t)rims->list.count + 1;
        double share = 1 - vf_min(distortion(&rims->scale, rim.segment), MOST_DISTORTION);
        rim.width = share * rims->scale.width - link.spent;
        if (!vf_poll_at(t->run, rims->list.count) || !VF_PUSH(t->run, rims->list, rim))
            return false;
    }
    return true;
}

static void close_ring(vf_rims *rims, int32_t first) {
    int32_t last = (int32_t)rims->list.count - 1;
    if (last < first)
        return;
    vf_rim *rim = rims->list.at;
    rim[first].previous = last;
    rim[last].next = first;
    double width = INFINITY;
    for (int32_t i = first; i <= last; i++)
        width = vf_min(width, rim[i].width);
    for (int32_t i = first; i <= last; i++)
        rim[i].width = width;
}

/* As many of a label's half-links reach a point as leave it, so each ring ends where it began. */
static bool trace_rings(const tracer *t, const int32_t *by_label) {
    for (int32_t i = 0; i < 2 * t->partition->link_count; i++) {
        int32_t first = (int32_t)t->rims->list.count;
        for (int32_t h = by_label[i]; h >= 0 && !t->is_traced[h];) {
            vf_partition_link link = half_link(t->partition, h);
            t->is_traced[h] = true;
            if (!add_rims(t, link))
                return false;
            h = way_on(t, link.to, link.left);
        }
        close_ring(t->rims, first);
    }
    return true;
}

bool vf_rims_build(vf_run *run, const vf_partition *partition, size_t feature_count,
                   vf_wall_scale scale, bool inland_only, vf_rims *rims) {
    size_t halves = 2 * (size_t)partition->link_count, labels = feature_count + 1;
    *rims = (vf_rims){.scale = scale, .inland_only = inland_only};
    tracer t = {run,
                partition,
                rims,
                VF_NEW(run, int32_t, partition->point_count + 2),
                VF_NEW(run, int32_t, halves),
                VF_NEW(run, bool, halves)};
    int32_t *by_label = VF_NEW(run, int32_t, halves), *count = VF_NEW(run, int32_t, labels + 2);
    bool ok = t.first && t.leaving && t.is_traced && by_label && count &&
              VF_RESERVE(run, rims->list, halves);
    if (ok) {
        sort_half_links(&t, NULL, by_label, count, labels, true);
        sort_half_links(&t, by_label, t.leaving, t.first, (size_t)partition->point_count, false);
        ok = trace_rings(&t, by_label) && vf_segment_tree_build(run, rims->list.at, sizeof(vf_rim),
                                                                rims->list.count, &rims->tree);
    }
    free(t.first);
    free(t.leaving);
    free(t.is_traced);
    free(by_label);
    free(count);
    return ok;
}

void vf_rims_free(vf_rims *rims) {
    free(rims->list.at);
    free(rims->tree.node);
    *rims = (vf_rims){0};
}

/* A site with no rim of its label within T is on the label's ground, since it keeps the promise.
 * Otherwise the nearest rim tells the side; of two that share the nearest corner, the one that
 * faces the site more squarely does. */
bool vf_is_astray(const vf_rims *rims, vf_vec3 site, int32_t label) {
    bool sphere = rims->scale.sphere;
    double nearest = 1.2 * rims->scale.tolerance, to_left = 0;
    double sag = sphere ? VF_LONGEST_CHORD * VF_LONGEST_CHORD / 8 : 0;
    vf_segment_search search;
    vf_segment_search_near(&search, &rims->tree, (vf_segment){site, site}, nearest + sag);
    while (search.visited < MOST_NODES && vf_segment_search_next(&search))
        for (int32_t i = search.run.first; i < search.run.end; i++) {
            const vf_rim *rim = &rims->list.at[i];
            if (rim->label != label)
                continue;
            vf_vec3 span = vf_sub3(rim->segment.b, rim->segment.a);
            vf_vec3 from_a = vf_sub3(site, rim->segment.a), from_b = vf_sub3(site, rim->segment.b);
            double side = vf_dot3(vf_left_of(sphere, rim->segment), from_a);
            double distance = vf_dot3(from_a, span) <= 0   ? vf_length3(from_a)
                              : vf_dot3(from_b, span) >= 0 ? vf_length3(from_b)
                                                           : fabs(side);
            if (distance < NEAREST_WALL * rim->width && vf_rim_has_wall(rims, rim))
                return false;
            if (distance < nearest || (distance == nearest && fabs(side) > fabs(to_left))) {
                nearest = distance;
                to_left = side;
            }
        }
    return to_left < 0 || search.visited >= MOST_NODES;
}

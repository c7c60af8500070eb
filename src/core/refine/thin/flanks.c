#include "core/refine/thin/flanks.h"

#include "core/graph/linework/faces.h"

/* The verifier may overstate a distance by this share before a flank counts as polar. */
#define MOST_DISTORTION 0.03
/* Of a flank's width: its walls cut corners, but come no nearer than this. */
#define NEAREST_WALL 0.93
/* Of the tree, for judging one site. In the middle of a fan, it is given up as astray. */
#define MOST_NODES 2000

/* Half-link 2i runs along link i, and 2i + 1 against it. */
typedef struct tracer {
    vf_run *run;
    const vf_partition *partition;
    vf_flanks *flanks;
    vf_buckets by_label;
    vf_buckets leaving; /* each point's half-links, by label */
    bool *is_traced;    /* per half-link */
} tracer;

static vf_partition_link half_link(const vf_partition *partition, int32_t h) {
    vf_partition_link link = partition->link[h >> 1];
    return h & 1 ? (vf_partition_link){link.to, link.from, link.right, link.left, link.spent}
                 : link;
}

/* Sorts the half-links by label, and then those by point. */
static bool sort_half_links(tracer *t, size_t labels) {
    int32_t halves = 2 * t->partition->link_count, *keys = VF_NEW(t->run, int32_t, halves);
    for (int32_t h = 0; keys && h < halves; h++)
        keys[h] = half_link(t->partition, h).left + 1;
    bool ok = keys && vf_buckets_build(t->run, keys, halves, labels, &t->by_label);
    for (int32_t i = 0; ok && i < halves; i++)
        keys[i] = half_link(t->partition, t->by_label.item[i]).from;
    ok = ok &&
         vf_buckets_build(t->run, keys, halves, (size_t)t->partition->point_count, &t->leaving);
    for (int32_t i = 0; ok && i < halves; i++)
        t->leaving.item[i] = t->by_label.item[t->leaving.item[i]];
    free(keys);
    return ok;
}

/* A half-link of the label that leaves the point and is not yet traced, or -1. */
static int32_t way_on(const tracer *t, int32_t point, int32_t label) {
    int32_t low = t->leaving.start[point], end = t->leaving.start[point + 1];
    for (int32_t high = end; low < high;) {
        int32_t middle = low + (high - low) / 2;
        if (half_link(t->partition, t->leaving.item[middle]).left < label)
            low = middle + 1;
        else
            high = middle;
    }
    for (; low < end && half_link(t->partition, t->leaving.item[low]).left == label; low++)
        if (!t->is_traced[t->leaving.item[low]])
            return t->leaving.item[low];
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

bool vf_flank_is_polar(const vf_flanks *flanks, const vf_flank *flank) {
    return distortion(&flanks->scale, flank->segment) > MOST_DISTORTION;
}

static bool add_flanks(const tracer *t, vf_partition_link link) {
    vf_flanks *flanks = t->flanks;
    vf_segment whole = {t->partition->point[link.from], t->partition->point[link.to]};
    int pieces = flanks->scale.sphere ? 1 + (int)(vf_segment_length(whole) / VF_LONGEST_CHORD) : 1;
    vf_flank flank = {.segment.b = whole.a, .label = link.left, .beyond = link.right};
    for (int i = 1; i <= pieces; i++) {
        flank.segment.a = flank.segment.b;
        flank.segment.b =
            i == pieces ? whole.b : vf_unit3(vf_segment_point(whole, 1.0 * i / pieces));
        flank.previous = (int32_t)flanks->list.count - 1;
        flank.next = (int32_t)flanks->list.count + 1;
        double share = 1 - vf_min(distortion(&flanks->scale, flank.segment), MOST_DISTORTION);
        flank.width = share * flanks->scale.width - link.spent;
        if (!vf_poll_at(t->run, flanks->list.count) || !VF_PUSH(t->run, flanks->list, flank))
            return false;
    }
    return true;
}

static void close_ring(vf_flanks *flanks, int32_t first) {
    int32_t last = (int32_t)flanks->list.count - 1;
    if (last < first)
        return;
    vf_flank *flank = flanks->list.at;
    flank[first].previous = last;
    flank[last].next = first;
    double width = INFINITY;
    for (int32_t i = first; i <= last; i++)
        width = vf_min(width, flank[i].width);
    for (int32_t i = first; i <= last; i++)
        flank[i].width = width;
}

/* As many of a label's half-links reach a point as leave it, so each ring ends where it began. */
static bool trace_rings(const tracer *t) {
    for (int32_t i = 0; i < 2 * t->partition->link_count; i++) {
        int32_t first = (int32_t)t->flanks->list.count;
        for (int32_t h = t->by_label.item[i]; h >= 0 && !t->is_traced[h];) {
            vf_partition_link link = half_link(t->partition, h);
            t->is_traced[h] = true;
            if (!add_flanks(t, link))
                return false;
            h = way_on(t, link.to, link.left);
        }
        close_ring(t->flanks, first);
    }
    return true;
}

bool vf_flanks_build(vf_run *run, const vf_partition *partition, size_t feature_count,
                     vf_wall_scale scale, bool inland_only, vf_flanks *flanks) {
    size_t halves = 2 * (size_t)partition->link_count;
    *flanks = (vf_flanks){.scale = scale, .inland_only = inland_only};
    tracer t = {run, partition, flanks, .is_traced = VF_NEW(run, bool, halves)};
    bool ok = t.is_traced && VF_RESERVE(run, flanks->list, halves) &&
              sort_half_links(&t, feature_count + 1) && trace_rings(&t) &&
              vf_segment_tree_build(run, flanks->list.at, sizeof(vf_flank), flanks->list.count,
                                    &flanks->tree);
    vf_buckets_free(&t.by_label);
    vf_buckets_free(&t.leaving);
    free(t.is_traced);
    return ok;
}

void vf_flanks_free(vf_flanks *flanks) {
    free(flanks->list.at);
    free(flanks->tree.node);
    *flanks = (vf_flanks){0};
}

/* A site with no flank of its label within reach is on the label's ground. Otherwise the nearest
 * flank tells the side; of two that share the nearest corner, the one that faces the site more
 * squarely does. */
bool vf_is_astray(const vf_flanks *flanks, vf_vec3 site, int32_t label, double reach) {
    bool sphere = flanks->scale.sphere;
    double nearest = 1.2 * reach, to_left = 0;
    double sag = sphere ? VF_SAG / 2 : 0;
    vf_segment_search search;
    vf_segment_search_near(&search, &flanks->tree, (vf_segment){site, site}, nearest + sag);
    while (search.visited < MOST_NODES && vf_segment_search_next(&search))
        for (int32_t i = search.run.first; i < search.run.end; i++) {
            const vf_flank *flank = &flanks->list.at[i];
            if (flank->label != label)
                continue;
            vf_vec3 span = vf_sub3(flank->segment.b, flank->segment.a);
            vf_vec3 from_a = vf_sub3(site, flank->segment.a),
                    from_b = vf_sub3(site, flank->segment.b);
            double side = vf_dot3(vf_left_on_surface(sphere, flank->segment), from_a);
            double distance = vf_dot3(from_a, span) <= 0   ? vf_length3(from_a)
                              : vf_dot3(from_b, span) >= 0 ? vf_length3(from_b)
                                                           : fabs(side);
            if (distance < NEAREST_WALL * flank->width && vf_flank_has_wall(flanks, flank))
                return false;
            if (distance < nearest || (distance == nearest && fabs(side) > fabs(to_left))) {
                nearest = distance;
                to_left = side;
            }
        }
    return to_left < 0 || search.visited >= MOST_NODES;
}

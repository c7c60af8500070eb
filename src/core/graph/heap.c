/* The polygons are ranked by the overlap rule, and noded and labelled a few at a time. Only the
 * borders that still show go on to meet those of the next group. */
#include "core/graph/heap.h"

#include "core/base/random.h"
#include "core/geom/point_hash.h"
#include "core/geom/predicates.h"
#include "core/geom/rings.h"
#include "core/graph/graph.h"
#include "core/model/face_loops.h"
#include "core/model/polygon_index.h"
#include "core/model/tolerance.h"
#include "core/options/ground.h"

/* An edge of a dirty layer, or of a few layers in one, meets no more edges and polygons. */
#define USUAL_MEETINGS 16
/* With more meetings for each edge, noding in groups is quicker than noding all at once. */
#define HEAP_MEETINGS 8
#define FEW_MEETINGS 10000    /* take milliseconds either way */
#define MANY_MEETINGS 1000000 /* a heap in a large layer; the noder refuses a few times more */
/* Times the root of the edges. The least heap then has about ten of the samples. */
#define SAMPLES_PER_ROOT 4
#define LEAST_GROUP 8 /* fewer polygons hide too little to pay for a noding of their own */
/* Of an area: what projecting and rounding change between buffers of one radius in one town. */
#define SAME_AREA 1e-4

/* ---- Telling a heap ---- */

static bool starts_edge(const vorofit_shapes *shapes, size_t point, size_t *ring) {
    while (shapes->ring_offsets[*ring + 1] <= point)
        ++*ring;
    return point + 1 < shapes->ring_offsets[*ring + 1];
}

/* One edge at random from each run of `stride` stands for them all. */
bool vf_is_heap(vf_run *run, const vorofit_shapes *shapes) {
    if (vf_shapes_are_lines(shapes) || shapes->feature_count <= USUAL_MEETINGS)
        return false;
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    size_t count = vf_point_count(shapes), ring = 0, meetings = 0;
    size_t stride = 1 + (size_t)(sqrt((double)count) / SAMPLES_PER_ROOT);
    double most =
        vf_min(HEAP_MEETINGS * (double)count + FEW_MEETINGS, (double)count / 2 + MANY_MEETINGS);
    vf_random random = {0};
    vf_polygon_index index;
    bool ok = vf_polygon_index_build(run, shapes, VF_METRIC_PLANE, &index);
    for (size_t first = 0; ok && first + stride <= count && (double)meetings <= most;
         first += stride) {
        size_t i = first + vf_random_below(&random, (uint32_t)stride);
        size_t met =
            starts_edge(shapes, i, &ring) ? vf_polygon_index_meetings(&index, xy[i], xy[i + 1]) : 0;
        meetings += met > USUAL_MEETINGS ? met * stride : 0;
        ok = vf_poll(run);
    }
    vf_polygon_index_free(&index);
    return ok && (double)meetings > most;
}

/* ---- The borders that show ---- */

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

/* Ranking buffers of one radius by what their places do to their areas would leave a sliver of each
 * in sight, and so would the order of a sorted layer. So areas that are all nearly equal, and apart
 * from the rest, are shuffled; of copies the first still wins. Returns how many are. */
static size_t shuffle_equals(const vorofit_shapes *shapes, ranked *rank) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    size_t count = shapes->feature_count;
    size_t shuffled = 0;
    for (size_t first = 0, end; first < count; first = end) {
        double area = rank[first].priority, same = SAME_AREA * area;
        for (end = first + 1; end < count && rank[end].priority - rank[end - 1].priority < same;)
            end++;
        if (end - first <= USUAL_MEETINGS || rank[end - 1].priority - area >= same)
            continue;
        for (size_t r = first; r < end; r++) {
            vf_vec2 start =
                xy[shapes->ring_offsets[vf_first_ring(shapes, (size_t)rank[r].feature)]];
            rank[r].priority = vf_random_unit(&(vf_random){vf_hash_point(start)});
        }
        qsort(rank + first, end - first, sizeof *rank, compare_ranked);
        shuffled += end - first;
    }
    return shuffled;
}

/* `are_equal` tells whether most of the areas are shuffled. */
static bool rank_by(heap *h, vf_metric metric, bool *are_equal) {
    size_t count = h->label->shapes->feature_count;
    vf_settings rule = {.overlap = h->label->settings->overlap, .metric = metric};
    double *priority =
        vf_overlap_priorities(h->run, &(vf_label_rules){h->label->shapes, &rule, NULL, 0});
    if (!priority)
        return false;
    for (size_t f = 0; f < count; f++)
        h->rank[f] = (ranked){priority[f], (int32_t)f};
    free(priority);
    qsort(h->rank, count, sizeof *h->rank, compare_ranked);
    *are_equal = rule.overlap == VF_OVERLAP_SMALLEST &&
                 2 * shuffle_equals(h->label->shapes, h->rank) > count;
    return true;
}

/* Polygons in degrees may have been made equal on the map or on the ground, whatever the metric is.
 * An enclave is the smaller by either measure. */
static bool rank_features(heap *h) {
    const vorofit_shapes *shapes = h->label->shapes;
    vf_metric own = h->label->settings->metric;
    h->rank = VF_NEW(h->run, ranked, shapes->feature_count);
    h->id = VF_NEW(h->run, int64_t, shapes->feature_count);
    bool are_equal = false, ok = h->rank && h->id;
    if (ok && vf_box_is_on_globe(vf_shapes_box(shapes)))
        ok = rank_by(h, own == VF_METRIC_PLANE ? VF_METRIC_SPHERE : VF_METRIC_PLANE, &are_equal);
    ok = ok && (are_equal || rank_by(h, own, &are_equal));
    for (size_t r = 0; ok && r < shapes->feature_count; r++)
        h->id[r] = vf_shapes_id(shapes, (size_t)h->rank[r].feature);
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

/* It snaps as little as the coordinates allow, so that what shows serves any tolerance. */
static bool find_borders(vf_run *run, const vf_source *source, const vf_settings *settings,
                         vf_repairs *repairs, vf_linework *linework) {
    double least = VF_SMALLEST_TOLERANCE * source->largest_coordinate;
    double narrow = settings->tolerance > 0 ? settings->tolerance
                                            : vf_default_tolerance(source, settings->metric);
    narrow /= settings->metric == VF_METRIC_SPHERE ? VF_EARTH_RADIUS * VF_DEGREE : 1;
    vf_snap_rules snap = {VF_SNAP_REACH * least, VF_SNAP_BUDGET * least, settings, repairs};
    vf_label_rules label = {&source->shapes, settings, repairs, narrow};
    heap h = {.run = run, .snap = &snap, .label = &label, .by_rank = *settings};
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

/* ---- The polygons that they bound ---- */

/* Appends the face's shell, or its holes. */
static bool add_loops(vf_run *run, const vf_face_loops *loops, int32_t face, bool are_holes,
                      vf_rings *rings) {
    bool ok = true, kept;
    for (int32_t k = loops->of_face[face]; ok && k >= 0; k = loops->all.at[k].next) {
        const vf_vec2 *corner = loops->corners.at + loops->all.at[k].first;
        size_t count = loops->all.at[k].count;
        if (vf_ring_is_anticlockwise(corner, count) == are_holes)
            continue;
        for (size_t i = 0; ok && i < count; i++)
            ok = vf_rings_add(run, rings, corner[i]);
        ok = ok && vf_rings_end_ring(run, rings, true, &kept);
    }
    return ok;
}

/* Each face is a part of its feature. It renumbers the graph's labels. */
static bool trace_faces(vf_run *run, vf_pslg *graph, size_t feature_count, vorofit_shapes *shown) {
    size_t *first_part = VF_NEW(run, size_t, feature_count + 1);
    for (int32_t face = 0; face < graph->face_count; face++)
        graph->face_feature[face]++; /* so that the outside has a bucket too */
    vf_rings rings = {0};
    vf_face_loops loops = {0};
    vf_buckets faces = {0};
    bool ok =
        first_part && vf_rings_init(run, &rings) && vf_face_loops_trace(run, graph, &loops) &&
        vf_buckets_build(run, graph->face_feature, graph->face_count, feature_count + 1, &faces);
    for (size_t f = 1; ok && f <= feature_count; f++) {
        for (int32_t i = faces.start[f]; ok && i < faces.start[f + 1]; i++)
            ok = add_loops(run, &loops, faces.item[i], false, &rings) &&
                 add_loops(run, &loops, faces.item[i], true, &rings) &&
                 vf_rings_end_part(run, &rings);
        first_part[f] = vf_rings_part_count(&rings);
    }
    vf_buckets_free(&faces);
    vf_face_loops_free(&loops);
    *shown = (vorofit_shapes){feature_count,
                              first_part,
                              rings.part_offsets.at,
                              rings.ring_offsets.at,
                              (const double *)rings.xy.at,
                              NULL};
    return ok;
}

bool vf_source_uncover(vf_run *run, const vf_settings *settings, vf_source *source,
                       vf_repairs *repairs) {
    assert(!source->shown.feature_offsets);
    if (!vf_is_heap(run, &source->shapes))
        return !vf_failed(run);
    vf_linework borders = {0};
    vf_pslg graph = {0};
    bool ok = find_borders(run, source, settings, repairs, &borders) &&
              (borders.links.count == 0 ||
               (vf_linework_export(run, &borders, settings, &graph) &&
                trace_faces(run, &graph, source->shapes.feature_count, &source->shown)));
    source->shown.ids = source->shapes.ids;
    source->shown_spent = vf_linework_most_spent(&borders);
    vf_pslg_free(&graph);
    vf_linework_free(&borders);
    return ok;
}

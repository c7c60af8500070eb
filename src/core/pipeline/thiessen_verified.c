/* What a division needs beside the features: its frame, T and the rounding. Then the verdict. */
#include "core/pipeline/thiessen_run.h"

#include "core/areas/thiessen/thiessen.h"
#include "core/base/select.h"
#include "core/model/tolerance.h"
#include "core/verify/verify_thiessen.h"

#define CURVED_TOLERANCE 1e-6 /* of the extent: a circle that fills it has about 2,000 vertices */
#define MARGIN 0.1            /* of the extent, as for cells */
/* Of the extent. Vertices that are much nearer each other look alike from across the layer. */
#define FINEST_DETAIL 0x1p-35
#define LEAST_ROUNDINGS 8 /* in T, which leaves the rest of it to the curves */

static bool is_on_sphere(const vf_settings *settings) {
    return settings->metric == VF_METRIC_SPHERE;
}

static int compare_west(const void *first, const void *second) {
    return VF_COMPARE(((const vf_box *)first)->low.x, ((const vf_box *)second)->low.x);
}

/* On the sphere it leaves out the widest gap in longitude, so it may run on past 180 degrees. */
static bool find_extent(vf_run *run, const vorofit_shapes *shapes, const vf_settings *settings,
                        vf_box *extent) {
    *extent = vf_shapes_box(shapes);
    if (!is_on_sphere(settings) || extent->high.x - extent->low.x <= 180)
        return true;
    size_t count = vf_first_ring(shapes, shapes->feature_count);
    vf_box *ring = VF_NEW(run, vf_box, count);
    if (!ring)
        return false;
    for (size_t r = 0; r < count; r++)
        ring[r] = vf_box_of((const vf_vec2 *)shapes->xy + shapes->ring_offsets[r],
                            shapes->ring_offsets[r + 1] - shapes->ring_offsets[r]);
    qsort(ring, count, sizeof *ring, compare_west);
    double east = ring[0].high.x;
    for (size_t r = 1; r < count; r++) {
        if (east + 360 - ring[r].low.x < extent->high.x - extent->low.x) {
            extent->low.x = ring[r].low.x;
            extent->high.x = east + 360;
        }
        east = vf_max(east, ring[r].high.x);
    }
    free(ring);
    return true;
}

static double length_of(vf_box box, const vf_settings *settings) {
    if (!is_on_sphere(settings))
        return vf_box_size(box);
    double widest = cos(vf_clamp(0, box.low.y, box.high.y) * VF_DEGREE);
    return vf_max((box.high.x - box.low.x) * widest, box.high.y - box.low.y) * VF_DEGREE *
           VF_EARTH_RADIUS;
}

/* One zone of one box, or of two where it lies across 180 degrees. */
typedef struct frame {
    size_t features[2], parts[3], rings[3];
    vf_vec2 xy[10];
    vorofit_shapes shapes;
} frame;

static void add_box(frame *f, vf_box box) {
    size_t part = f->features[1]++;
    const vf_vec2 ring[] = {
        box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}, box.low};
    memcpy(f->xy + 5 * part, ring, sizeof ring);
    f->parts[part + 1] = part + 1;
    f->rings[part + 1] = 5 * (part + 1);
    f->shapes = (vorofit_shapes){1, f->features, f->parts, f->rings, &f->xy->x, NULL};
}

static void make_frame(vf_box extent, const vf_settings *settings, frame *f) {
    double size = vf_box_size(extent), reach = settings->max_distance;
    double margin = reach > 0  ? (is_on_sphere(settings) ? 360 : 2 * reach)
                    : size > 0 ? MARGIN * size
                               : vf_max(1, CURVED_TOLERANCE * vf_box_magnitude(extent));
    vf_box box = vf_box_grown(extent, margin);
    if (is_on_sphere(settings)) {
        double west = box.low.x + (box.low.x < -180 ? 360 : 0),
               east = west + (box.high.x - box.low.x);
        bool goes_round = east - west >= 360;
        box = (vf_box){{goes_round ? -180 : west, vf_max(box.low.y, -90)},
                       {vf_min(east, 180), vf_min(box.high.y, 90)}};
        box.high.x = goes_round ? 180 : box.high.x;
        if (!goes_round && east > 180)
            add_box(f, (vf_box){{-180, box.low.y}, {east - 360, box.high.y}});
    }
    add_box(f, box);
}

static bool resolve_tolerance(vf_run *run, vf_box extent, vf_thiessen_task *task,
                              vf_settings *settings) {
    vf_box zones = vf_shapes_box(task->zones);
    double largest = is_on_sphere(settings) ? VF_PI * VF_EARTH_RADIUS
                                            : vf_box_magnitude(vf_box_union(extent, zones));
    double size = length_of(extent, settings);
    size = vf_max(size, vf_min(2 * settings->max_distance, length_of(zones, settings)));
    double usual =
        vf_default_tolerance(&(vf_source){.largest_coordinate = largest}, settings->metric);
    bool is_usual = task->are_points && (settings->max_distance == 0 || is_on_sphere(settings));
    double curved = vf_max(CURVED_TOLERANCE * size, VF_FINE_TOLERANCE * largest);
    if (settings->tolerance == 0)
        settings->tolerance = vf_max(is_usual ? usual : curved, settings->following.tolerance);
    double least = VF_SMALLEST_TOLERANCE * largest;
    task->rounding =
        task->are_points || is_on_sphere(settings)
            ? least
            : vf_max(least, vf_min(FINEST_DETAIL * size, settings->tolerance / LEAST_ROUNDINGS));
    return settings->tolerance >= LEAST_ROUNDINGS * least ||
           vf_fail(run, VOROFIT_ERROR_INPUT,
                   "a tolerance of %g is finer than coordinates of this size can hold; give "
                   "--tolerance %.1g or more",
                   settings->tolerance, 1.5 * LEAST_ROUNDINGS * least);
}

static bool verify(vf_run *run, const vf_thiessen_task *task, const vf_thiessen *areas) {
    static const char *const flaws[] = {
        [VF_FLAW_INVALID] = "an area is no valid polygon",
        [VF_FLAW_TILING] = "the areas do not tile their zone",
        [VF_FLAW_MEMBER] = "the wrong features count in a zone",
        [VF_FLAW_NOT_NEAREST] = "an area has ground that is not nearest to its feature"};
    vf_thiessen_verdict verdict;
    vf_begin_stage(run, "verify");
    return vf_verify_thiessen(run, task, areas, &verdict) &&
           (verdict.flaw == VF_FLAW_NONE ||
            vf_fail(run, VOROFIT_ERROR_UNVERIFIED,
                    "near (%.15g, %.15g), %s; that is a fault in vorofit, which another "
                    "--tolerance than %g may avoid",
                    verdict.where.x, verdict.where.y, flaws[verdict.flaw],
                    task->settings->tolerance));
}

bool vf_thiessen_verified(vf_run *run, vf_thiessen_task task, vf_settings *settings,
                          vf_thiessen *areas, double *seconds_to_verify) {
    vf_box extent;
    frame whole = {0};
    task.settings = settings;
    if (!find_extent(run, task.features, settings, &extent))
        return false;
    if (!task.zones) {
        make_frame(extent, settings, &whole);
        task.zones = &whole.shapes;
    }
    vf_begin_stage(run, "areas");
    if (!resolve_tolerance(run, extent, &task, settings) || !vf_thiessen_divide(run, &task, areas))
        return false;
    vf_trim_heap(areas->rings.xy.count);
    double start = vf_now();
    if (!verify(run, &task, areas))
        return false;
    *seconds_to_verify = vf_now() - start;
    size_t count = areas->owners.count;
    if (task.zones == &whole.shapes && count > 0 && areas->owners.at[count - 1].feature < 0)
        areas->owners.count--;
    return true;
}

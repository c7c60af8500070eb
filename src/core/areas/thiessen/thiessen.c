#include "core/areas/thiessen/thiessen.h"

#include "core/areas/thiessen/steps.h"
#include "core/base/parallel.h"
#include "core/base/select.h"
#include "core/graph/heap.h"

#define FRAME_MARGIN 0.01 /* of the zones' extent, so that no zone runs along the frame */
#define LEAST_EDGES 3     /* of an area */

static bool divide(vf_run *run, const vf_thiessen_task *task, bool in_parallel,
                   vf_thiessen *areas) {
    int32_t count = (int32_t)task->features->feature_count;
    vf_linework linework = {0};
    areas->hidden_by = VF_NEW(run, int32_t, count);
    for (int32_t f = 0; areas->hidden_by && f < count; f++)
        areas->hidden_by[f] = -1;
    bool ok = areas->hidden_by && vf_load_zones(run, task->zones, count, &linework) &&
              (count == 0 || linework.links.count == 0 ||
               vf_add_borders(run, task, in_parallel, areas->hidden_by, &linework));
    vf_trim_heap(linework.links.count);
    ok = ok && vf_overlay_zones(run, task, count, &linework, areas);
    vf_linework_free(&linework);
    return ok;
}

/* ---- Each zone on its own: among its members, or because the zones are a heap ---- */

/* Some features of a layer, copied. Starts zeroed. */
typedef struct selection {
    vf_rings rings;
    VF_LIST(size_t) offsets;
    VF_LIST(int64_t) ids;
    vorofit_shapes shapes;
} selection;

static bool copy_rings(vf_run *run, const vorofit_shapes *from, size_t first, size_t end,
                       vf_rings *rings) {
    for (size_t ring = first; ring < end; ring++) {
        for (size_t i = from->ring_offsets[ring]; i < from->ring_offsets[ring + 1]; i++)
            if (!VF_PUSH(run, rings->xy, ((const vf_vec2 *)from->xy)[i]))
                return false;
        if (!VF_PUSH(run, rings->ring_offsets, rings->xy.count))
            return false;
    }
    return vf_rings_end_part(run, rings);
}

static bool select_feature(vf_run *run, const vorofit_shapes *from, size_t feature, selection *s) {
    bool are_polygons = vf_shapes_are_polygons(from);
    const size_t *own = &from->feature_offsets[feature];
    bool ok = s->offsets.count || (vf_rings_init(run, &s->rings) && VF_PUSH(run, s->offsets, 0));
    for (size_t i = own[0]; ok && i < own[1]; i++)
        ok = are_polygons ? copy_rings(run, from, from->part_offsets[i], from->part_offsets[i + 1],
                                       &s->rings)
                          : copy_rings(run, from, i, i + 1, &s->rings);
    ok = ok && VF_PUSH(run, s->offsets, vf_rings_part_count(&s->rings)) &&
         VF_PUSH(run, s->ids, vf_shapes_id(from, feature));
    s->shapes = (vorofit_shapes){s->ids.count,
                                 s->offsets.at,
                                 are_polygons ? s->rings.part_offsets.at : NULL,
                                 s->rings.ring_offsets.at,
                                 (const double *)s->rings.xy.at,
                                 s->ids.at};
    return ok;
}

static void selection_free(selection *s) {
    vf_rings_free(&s->rings);
    free(s->offsets.at);
    free(s->ids.at);
}

typedef struct zoning {
    vf_run *run;
    const vf_thiessen_task *task;
    /* Without `is_inside`: the areas in a frame round all zones, which are the members instead. */
    vf_thiessen ground;
    const vf_pair *members;
    size_t *first_member; /* per zone, and one more */
    vf_thiessen *of_zone; /* with its members counted from 0 */
} zoning;

/* Cuts areas that are drawn already to one zone. */
static bool cut_to_zone(vf_run *run, const vf_thiessen_task *task, vf_thiessen *areas) {
    int32_t count = (int32_t)task->features->feature_count;
    vf_linework linework = {0};
    bool ok = vf_load_zones(run, task->zones, count, &linework) &&
              (count == 0 || vf_linework_add_polygons(run, task->features, &linework)) &&
              vf_overlay_zones(run, task, count, &linework, areas);
    vf_linework_free(&linework);
    return ok;
}

static void divide_zone(void *context, size_t zone, int worker) {
    (void)worker;
    const zoning *z = context;
    vf_thiessen_task task = *z->task;
    vorofit_shapes from = task.is_inside ? *task.features : vf_thiessen_shapes(&z->ground);
    selection features = {0}, own = {0};
    bool ok = select_feature(z->run, task.zones, zone, &own);
    for (size_t i = z->first_member[zone]; ok && i < z->first_member[zone + 1]; i++)
        ok = select_feature(z->run, &from, (size_t)z->members[i].feature, &features);
    task.features = &features.shapes;
    task.zones = &own.shapes;
    if (ok && (task.is_inside ? divide(z->run, &task, false, &z->of_zone[zone])
                              : cut_to_zone(z->run, &task, &z->of_zone[zone])))
        (void)vf_progress(z->run, 0.8 * (double)zone / (double)z->task->zones->feature_count);
    selection_free(&features);
    selection_free(&own);
}

static bool gather_zone(const zoning *z, size_t zone, selection *all, vf_pairs *owners,
                        int32_t *hidden_by) {
    vf_thiessen *own = &z->of_zone[zone];
    const vf_pair *member = z->members + z->first_member[zone];
    vorofit_shapes shapes = vf_thiessen_shapes(own);
    for (size_t i = 0; own->hidden_by && i < z->first_member[zone + 1] - z->first_member[zone]; i++)
        if (own->hidden_by[i] >= 0)
            hidden_by[member[i].feature] = member[own->hidden_by[i]].feature;
    for (size_t i = 0; i < own->owners.count; i++) {
        int32_t local = own->owners.at[i].feature;
        vf_pair owner = {(int32_t)zone, local < 0 ? VF_NO_FEATURE : member[local].feature};
        if (local >= 0 && !z->task->is_inside)
            owner.feature = z->ground.owners.at[owner.feature].feature;
        if (!select_feature(z->run, &shapes, i, all) || !VF_PUSH(z->run, *owners, owner))
            return false;
    }
    vf_thiessen_free(own);
    return true;
}

/* The areas of all zones, as they are. */
static bool gather(const zoning *z, vf_thiessen *areas) {
    selection all = {0};
    bool ok = true;
    for (size_t zone = 0; ok && zone < z->task->zones->feature_count; zone++)
        ok = gather_zone(z, zone, &all, &areas->owners, areas->hidden_by);
    areas->rings = all.rings;
    areas->first_part.at = all.offsets.at;
    areas->first_part.count = areas->first_part.capacity = all.offsets.count;
    free(all.ids.at);
    return ok;
}

/* Areas of neighbouring zones end at different places on the border that they share. Overlaid as if
 * they were zones themselves, each gets the other's vertices. */
static bool stitch(const zoning *z, vf_thiessen *areas) {
    vorofit_shapes all = vf_thiessen_shapes(areas);
    vf_linework linework = {0};
    bool ok = all.feature_count == 0 || vf_load_zones(z->run, &all, 0, &linework);
    vf_pairs owners = areas->owners;
    free(areas->first_part.at);
    vf_rings_free(&areas->rings);
    *areas = (vf_thiessen){.members = areas->members, .hidden_by = areas->hidden_by};
    ok = ok && vf_overlay_zones(z->run, z->task, 0, &linework, areas);
    for (size_t i = 0; ok && owners.at && i < areas->owners.count; i++)
        areas->owners.at[i] = owners.at[areas->owners.at[i].zone];
    vf_linework_free(&linework);
    free(owners.at);
    return ok;
}

static vf_box box_of_feature(const vorofit_shapes *shapes, size_t feature) {
    size_t first = shapes->ring_offsets[vf_first_ring(shapes, feature)];
    return vf_box_of((const vf_vec2 *)shapes->xy + first,
                     shapes->ring_offsets[vf_first_ring(shapes, feature + 1)] - first);
}

static bool draw_ground(zoning *z) {
    vf_box box = vf_shapes_box(z->task->zones);
    box = vf_box_grown(box, FRAME_MARGIN * vf_box_size(box));
    if (z->task->settings->metric == VF_METRIC_SPHERE)
        box = (vf_box){{vf_max(box.low.x, -180), vf_max(box.low.y, -90)},
                       {vf_min(box.high.x, 180), vf_min(box.high.y, 90)}};
    const vf_vec2 ring[] = {
        box.low, {box.high.x, box.low.y}, box.high, {box.low.x, box.high.y}, box.low};
    const size_t one[] = {0, 1}, corners[] = {0, 5};
    vf_thiessen_task task = *z->task;
    task.zones = &(vorofit_shapes){1, one, one, corners, &ring->x, NULL};
    return divide(z->run, &task, true, &z->ground);
}

static int compare_features(const void *first, const void *second) {
    return VF_COMPARE(((const vf_pair *)first)->feature, ((const vf_pair *)second)->feature);
}

/* For each zone, the areas of the ground whose boxes meet its own. */
static bool find_near_ground(const zoning *z, vf_pairs *near) {
    vorofit_shapes ground = vf_thiessen_shapes(&z->ground);
    size_t count = ground.feature_count;
    count -= count > 0 && z->ground.owners.at[count - 1].feature < 0;
    vf_box *boxes = VF_NEW(z->run, vf_box, count);
    for (size_t i = 0; boxes && i < count; i++)
        boxes[i] = box_of_feature(&ground, i);
    vf_box_tree tree = {0};
    int64_t most = z->task->settings->max_edges;
    bool ok = vf_box_tree_take(z->run, boxes, count, &tree) && VF_RESERVE(z->run, *near, 1);
    for (size_t zone = 0; ok && zone < z->task->zones->feature_count; zone++) {
        size_t first = near->count;
        vf_box_search search;
        vf_box_search_begin(&search, &tree, box_of_feature(z->task->zones, zone));
        for (int32_t area; ok && (area = vf_box_search_next(&search)) >= 0;)
            ok = VF_PUSH(z->run, *near, (vf_pair){(int32_t)zone, area});
        qsort(near->at + first, near->count - first, sizeof *near->at, compare_features);
        ok = ok && vf_poll(z->run) &&
             (LEAST_EDGES * (int64_t)near->count <= most ||
              vf_fail(z->run, VOROFIT_ERROR_LIMIT,
                      "the zones overlap so much that their areas need more edges than "
                      "--max-edges %lld; raise that, or take fewer zones",
                      (long long)most));
    }
    vf_box_tree_free(&tree);
    return ok;
}

/* Zones that are a heap are not stitched: each would get a vertex for every other. */
static bool divide_each_zone(vf_run *run, const vf_thiessen_task *task, bool is_heap,
                             vf_thiessen *areas) {
    size_t zones = task->zones->feature_count, features = task->features->feature_count;
    zoning z = {run, task, .first_member = VF_NEW(run, size_t, zones + 1),
                .of_zone = VF_NEW(run, vf_thiessen, zones)};
    vf_pairs near = {0}, *members = task->is_inside ? &areas->members : &near;
    areas->hidden_by = VF_NEW(run, int32_t, features);
    bool ok = z.first_member && z.of_zone && areas->hidden_by &&
              (task->is_inside ? vf_find_members(run, task, members)
                               : draw_ground(&z) && find_near_ground(&z, members));
    z.members = members->at;
    for (size_t f = 0; ok && f < features; f++)
        areas->hidden_by[f] = task->is_inside ? -1 : z.ground.hidden_by[f];
    for (size_t zone = 0, i = 0; ok && zone < zones; zone++) {
        while (i < members->count && (size_t)z.members[i].zone == zone)
            i++;
        z.first_member[zone + 1] = i;
    }
    ok = ok && vf_parallel(run, zones, divide_zone, &z) && gather(&z, areas) &&
         (is_heap || stitch(&z, areas));
    for (size_t zone = 0; z.of_zone && zone < zones; zone++)
        vf_thiessen_free(&z.of_zone[zone]);
    vf_thiessen_free(&z.ground);
    free(near.at);
    free(z.of_zone);
    free(z.first_member);
    return ok;
}

bool vf_thiessen_divide(vf_run *run, const vf_thiessen_task *task, vf_thiessen *areas) {
    bool is_heap = vf_is_heap(run, task->zones);
    return !vf_failed(run) &&
           (task->is_inside || is_heap ? divide_each_zone(run, task, is_heap, areas)
                                       : divide(run, task, true, areas));
}

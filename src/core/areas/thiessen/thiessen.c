#include "core/areas/thiessen/thiessen.h"

#include "core/areas/thiessen/steps.h"
#include "core/base/parallel.h"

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

/* ---- Each zone among its members ---- */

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
    const vf_pair *members;
    size_t *first_member; /* per zone, and one more */
    vf_thiessen *of_zone; /* with its members counted from 0 */
} zoning;

static void divide_zone(void *context, size_t zone, int worker) {
    (void)worker;
    const zoning *z = context;
    selection features = {0}, own = {0};
    bool ok = select_feature(z->run, z->task->zones, zone, &own);
    for (size_t i = z->first_member[zone]; ok && i < z->first_member[zone + 1]; i++)
        ok = select_feature(z->run, z->task->features, (size_t)z->members[i].feature, &features);
    vf_thiessen_task task = *z->task;
    task.features = &features.shapes;
    task.zones = &own.shapes;
    if (ok && divide(z->run, &task, false, &z->of_zone[zone]))
        (void)vf_progress(z->run, 0.8 * (double)zone / (double)z->task->zones->feature_count);
    selection_free(&features);
    selection_free(&own);
}

static bool gather_zone(const zoning *z, size_t zone, selection *all, vf_pairs *owners,
                        int32_t *hidden_by) {
    vf_thiessen *own = &z->of_zone[zone];
    const vf_pair *member = z->members + z->first_member[zone];
    vorofit_shapes shapes = vf_thiessen_shapes(own);
    for (size_t i = 0; i < z->first_member[zone + 1] - z->first_member[zone]; i++)
        if (own->hidden_by[i] >= 0)
            hidden_by[member[i].feature] = member[own->hidden_by[i]].feature;
    for (size_t i = 0; i < own->owners.count; i++) {
        int32_t local = own->owners.at[i].feature;
        vf_pair owner = {(int32_t)zone, local < 0 ? VF_NO_FEATURE : member[local].feature};
        if (!select_feature(z->run, &shapes, i, all) || !VF_PUSH(z->run, *owners, owner))
            return false;
    }
    vf_thiessen_free(own);
    return true;
}

/* Areas of neighbouring zones end at different places on the border that they share. Overlaid as if
 * they were zones themselves, each gets the other's vertices. */
static bool stitch(const zoning *z, vf_thiessen *areas) {
    selection all = {0};
    vf_pairs owners = {0};
    vf_linework linework = {0};
    bool ok = true;
    for (size_t zone = 0; ok && zone < z->task->zones->feature_count; zone++)
        ok = gather_zone(z, zone, &all, &owners, areas->hidden_by);
    ok = ok && (owners.count == 0 || vf_load_zones(z->run, &all.shapes, 0, &linework));
    selection_free(&all);
    ok = ok && vf_overlay_zones(z->run, z->task, 0, &linework, areas);
    for (size_t i = 0; ok && owners.at && i < areas->owners.count; i++)
        areas->owners.at[i] = owners.at[areas->owners.at[i].zone];
    vf_linework_free(&linework);
    free(owners.at);
    return ok;
}

static bool divide_each_zone(vf_run *run, const vf_thiessen_task *task, vf_thiessen *areas) {
    size_t zones = task->zones->feature_count, features = task->features->feature_count;
    zoning z = {run, task, NULL, VF_NEW(run, size_t, zones + 1), VF_NEW(run, vf_thiessen, zones)};
    areas->hidden_by = VF_NEW(run, int32_t, features);
    bool ok = z.first_member && z.of_zone && areas->hidden_by &&
              vf_find_members(run, task, &areas->members);
    z.members = areas->members.at;
    for (size_t f = 0; ok && f < features; f++)
        areas->hidden_by[f] = -1;
    for (size_t zone = 0, i = 0; ok && zone < zones; zone++) {
        while (i < areas->members.count && (size_t)z.members[i].zone == zone)
            i++;
        z.first_member[zone + 1] = i;
    }
    ok = ok && vf_parallel(run, zones, divide_zone, &z) && stitch(&z, areas);
    for (size_t zone = 0; z.of_zone && zone < zones; zone++)
        vf_thiessen_free(&z.of_zone[zone]);
    free(z.of_zone);
    free(z.first_member);
    return ok;
}

bool vf_thiessen_divide(vf_run *run, const vf_thiessen_task *task, vf_thiessen *areas) {
    return task->is_inside ? divide_each_zone(run, task, areas) : divide(run, task, true, areas);
}

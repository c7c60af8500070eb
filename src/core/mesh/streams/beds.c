/* Beds that fall all the way downstream.
 *
 * A cell's top is a mean over both banks, so along a river the tops rise now and then. A bed is at
 * its cell's top where that is lower than all before it, and falls evenly between such places. */
#include "core/base/id_list.h"
#include "core/mesh/streams/streams.h"

/* On flat ground. Gentler slopes make Manning's formula give depths of many metres. */
#define LEAST_SLOPE 1e-4

static double ground_at(const vf_mesh *mesh, size_t reach) {
    return vf_mesh_level(mesh, 0, mesh->reaches.cell.at[reach]);
}

/* From a reach's middle to that of its next. */
static double step_from(const vf_mesh_reaches *reaches, size_t reach) {
    return (reaches->length.at[reach] + reaches->length.at[reaches->next.at[reach]]) / 2;
}

/* The next bed downstream that is at its cell's top, and how far it is. */
typedef struct target {
    double bed, distance; /* the latter is infinite if there is none */
} target;

static void lay(const vf_mesh *mesh, target *targets, double *bed, double *slope) {
    const vf_mesh_reaches *reaches = &mesh->reaches;
    const int32_t *next = reaches->next.at;
    size_t count = reaches->cell.count;
    for (size_t r = 0; r < count; r++) {
        bed[r] = ground_at(mesh, r);
        slope[r] = LEAST_SLOPE;
    }
    for (size_t r = 0; r < count; r++)
        if (next[r] >= 0)
            bed[next[r]] = vf_min(bed[next[r]], bed[r] - LEAST_SLOPE * step_from(reaches, r));
    for (size_t r = count; r-- > 0;) {
        targets[r] = (target){bed[r], bed[r] == ground_at(mesh, r) ? 0 : INFINITY};
        if (targets[r].distance > 0 && next[r] >= 0)
            targets[r] =
                (target){targets[next[r]].bed, targets[next[r]].distance + step_from(reaches, r)};
    }
    for (size_t r = 0; r < count; r++) {
        if (next[r] < 0 || targets[next[r]].distance == 0)
            continue;
        double step = step_from(reaches, r);
        double even = (bed[r] - targets[next[r]].bed) / (step + targets[next[r]].distance);
        bed[next[r]] = vf_min(bed[next[r]], bed[r] - even * step);
    }
    for (size_t r = 0; r < count; r++)
        if (next[r] >= 0) /* an outlet keeps the slope of the last reach that flows into it */
            slope[next[r]] = slope[r] =
                vf_max((bed[r] - bed[next[r]]) / step_from(reaches, r), LEAST_SLOPE);
}

static bool name_sunken(vf_run *run, const vorofit_shapes *rivers, const vf_mesh *mesh) {
    const vf_mesh_reaches *reaches = &mesh->reaches;
    bool *sinks = VF_NEW(run, bool, rivers->feature_count);
    vf_id_list sunken = {0};
    for (size_t r = 0; sinks && r < reaches->cell.count; r++)
        sinks[reaches->river.at[r]] |=
            vf_mesh_layer_at(mesh, reaches->cell.at[r], reaches->bed[r]) < 0;
    for (size_t f = 0; sinks && f < rivers->feature_count; f++)
        if (sinks[f])
            vf_id_list_add(&sunken, rivers->ids ? (long long)rivers->ids[f] : (long long)f);
    vf_id_list_announce(run, &sunken, "the bed sinks below the lowest layer in", "of --rivers");
    free(sinks);
    return !vf_failed(run);
}

bool vf_mesh_lay_beds(vf_run *run, const vorofit_shapes *rivers, vf_mesh *mesh) {
    vf_mesh_reaches *reaches = &mesh->reaches;
    target *targets = VF_NEW(run, target, reaches->cell.count);
    reaches->bed = VF_NEW(run, double, reaches->cell.count);
    reaches->slope = VF_NEW(run, double, reaches->cell.count);
    bool ok = targets && reaches->bed && reaches->slope;
    if (ok)
        lay(mesh, targets, reaches->bed, reaches->slope);
    free(targets);
    return ok && name_sunken(run, rivers, mesh);
}

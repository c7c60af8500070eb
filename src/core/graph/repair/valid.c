#include "core/graph/repair/valid.h"

#include "core/graph/linework/label.h"
#include "core/graph/node/node.h"

/* GEOS cannot be cancelled, and can take quadratic time. So it checks a large feature only if our
 * own survey finds a fault, and repairs any but a small one only after the crossings are counted.
 */
#define SMALL_FEATURE 200
#define LARGE_FEATURE 4000 /* points; below it, even quadratic time is short */
/* So that a low --max-edges refuses no ordinary repair. */
#define CROSSINGS_ALWAYS_REPAIRED 20000
#define EDGES_PER_CROSSING 1000 /* of --max-edges */

#define SURVEY_REACH 0x1p-46 /* of the largest coordinate */

static bool is_valid(vf_geos *geos, const GEOSGeometry *geometry, vf_vec2 *fault) {
    char *reason = NULL;
    GEOSGeometry *place = NULL;
    bool valid = GEOSisValidDetail_r(geos->handle, geometry, 0, &reason, &place) == 1;
    if (place) {
        GEOSGeomGetX_r(geos->handle, place, &fault->x);
        GEOSGeomGetY_r(geos->handle, place, &fault->y);
    }
    vf_geos_destroy(geos, place);
    GEOSFree_r(geos->handle, reason);
    return valid;
}

static bool replace_with_repair(vf_geos *geos, long long id, const GEOSGeometry *broken,
                                vf_rings *rings, size_t first_part) {
    GEOSGeometry *repaired = vf_geos_repair(geos, broken);
    vf_rings_truncate(rings, first_part);
    bool ok = repaired
                  ? vf_geos_read(geos, repaired, rings)
                  : vf_fail(geos->run, VOROFIT_ERROR_INPUT,
                            "feature %lld is invalid and cannot be repaired (%s); repair it, or "
                            "leave it out with -where",
                            id, geos->complaint);
    vf_geos_destroy(geos, repaired);
    return ok;
}

/* Each part as a feature of its own. The caller frees the feature offsets. */
static bool view_parts(vf_run *run, const vf_rings *rings, size_t first_part, vf_source *parts) {
    size_t count = vf_rings_part_count(rings) - first_part;
    size_t first_ring = rings->part_offsets.at[first_part],
           ring_count = rings->ring_offsets.count - 1 - first_ring;
    size_t first_point = rings->ring_offsets.at[first_ring];
    size_t *offsets = VF_NEW(run, size_t, 2 * (count + 1) + ring_count + 1);
    if (!offsets)
        return false;
    size_t *part_offsets = offsets + count + 1, *ring_offsets = part_offsets + count + 1;
    for (size_t i = 0; i <= count; i++) {
        offsets[i] = i;
        part_offsets[i] = rings->part_offsets.at[first_part + i] - first_ring;
    }
    for (size_t i = 0; i <= ring_count; i++)
        ring_offsets[i] = rings->ring_offsets.at[first_ring + i] - first_point;
    parts->shapes = (vorofit_shapes){
        count, offsets, part_offsets, ring_offsets, (const double *)(rings->xy.at + first_point),
        NULL};
    parts->edge_count = (int64_t)(ring_offsets[ring_count] - ring_count);
    for (size_t i = 0; i < 2 * ring_offsets[ring_count]; i++)
        parts->largest_coordinate = vf_max(parts->largest_coordinate, fabs(parts->shapes.xy[i]));
    return true;
}

/* Nodes and labels the feature on its own. It is plainly valid if that changes nothing. */
static bool survey(vf_run *run, const vf_settings *settings, long long id, vf_rings *rings,
                   size_t first_part, bool *plain) {
    vf_source parts = {0};
    vf_linework linework = {0};
    vf_repairs found = {0};
    vf_settings own = {.overlap = VF_OVERLAP_FIRST, .max_edges = settings->max_edges};
    bool ok = view_parts(run, rings, first_part, &parts);
    double reach = SURVEY_REACH * parts.largest_coordinate;
    ok = ok && vf_linework_load(run, &parts, &linework) &&
         vf_linework_node(run, &linework, &(vf_snap_rules){reach, INFINITY, &own, &found});
    int64_t crossings = found.count[VF_REPAIR_CROSSING];
    if (ok && crossings > CROSSINGS_ALWAYS_REPAIRED &&
        crossings > settings->max_edges / EDGES_PER_CROSSING)
        ok =
            vf_fail(run, VOROFIT_ERROR_LIMIT,
                    "feature %lld crosses itself %lld times, more than --max-edges %lld allows; "
                    "check the order of its points, leave it out with -where, or raise --max-edges",
                    id, (long long)crossings, (long long)settings->max_edges);
    ok = ok && vf_linework_label(run, &linework, &(vf_label_rules){&parts.shapes, &own, &found, 0});
    *plain = (int64_t)linework.links.count == parts.edge_count;
    for (int kind = 0; kind < VF_REPAIR_KINDS; kind++)
        *plain = *plain && found.count[kind] == 0;
    vf_linework_free(&linework);
    free((void *)parts.shapes.feature_offsets);
    return ok;
}

bool vf_make_valid(vf_geos *geos, const vf_settings *settings, long long id, vf_rings *rings,
                   size_t first_part, vf_validity *validity) {
    size_t points = rings->xy.count - rings->ring_offsets.at[rings->part_offsets.at[first_part]];
    GEOSGeometry *geometry = vf_geos_write(geos, rings, first_part);
    bool ok = geometry != NULL, plain = false;
    vf_rings_orient(rings, first_part);
    if (ok && points > LARGE_FEATURE)
        ok = survey(geos->run, settings, id, rings, first_part, &plain);
    if (ok && !plain && !is_valid(geos, geometry, &validity->where)) {
        validity->repaired = true;
        if (points > SMALL_FEATURE && points <= LARGE_FEATURE)
            ok = survey(geos->run, settings, id, rings, first_part, &plain);
        ok = ok && replace_with_repair(geos, id, geometry, rings, first_part);
        if (ok)
            vf_rings_orient(rings, first_part);
    }
    vf_geos_destroy(geos, geometry);
    return ok;
}

bool vf_is_plainly_valid(vf_geos *geos, const vf_rings *rings) {
    GEOSGeometry *geometry =
        rings->xy.count <= LARGE_FEATURE ? vf_geos_write(geos, rings, 0) : NULL;
    bool valid = geometry && is_valid(geos, geometry, &(vf_vec2){0});
    vf_geos_destroy(geos, geometry);
    return valid;
}

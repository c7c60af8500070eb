/* The checks that are not about distance. If valid areas cancel each other's edges but for those
 * along their zone's border, each place in the zone is in just one. */
#include "core/verify/thiessen/checks.h"

#include "core/geom/point_table.h"
#include "core/geom/predicates.h"
#include "core/geom/segment.h"

static vf_vec2 first_point(const vorofit_shapes *shapes, size_t feature) {
    return ((const vf_vec2 *)shapes->xy)[shapes->ring_offsets[vf_first_ring(shapes, feature)]];
}

/* ---- Validity ---- */

static bool has_sound_rings(const vorofit_shapes *shapes, size_t area) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    for (size_t part = shapes->feature_offsets[area]; part < shapes->feature_offsets[area + 1];
         part++)
        for (size_t r = shapes->part_offsets[part]; r < shapes->part_offsets[part + 1]; r++) {
            size_t first = shapes->ring_offsets[r], count = shapes->ring_offsets[r + 1] - first;
            if (count < 4 || !vf_same_point(xy[first], xy[first + count - 1]) ||
                vf_ring_is_anticlockwise(xy + first, count - 1) !=
                    (r == shapes->part_offsets[part]))
                return false;
        }
    return true;
}

static bool ask_geos(vf_area_judge *j, size_t area, bool *is_valid) {
    vf_rings rings = j->evidence->areas->rings;
    rings.part_offsets.count = j->evidence->shapes.feature_offsets[area + 1] + 1;
    if (!j->geos.handle && !vf_geos_open(j->evidence->run, &j->geos))
        return false;
    GEOSGeometry *polygon =
        vf_geos_write(&j->geos, &rings, j->evidence->shapes.feature_offsets[area]);
    *is_valid = polygon && GEOSisValid_r(j->geos.handle, polygon) == 1;
    vf_geos_destroy(&j->geos, polygon);
    return !vf_failed(j->evidence->run);
}

bool vf_judge_validity(vf_area_judge *judge, size_t area) {
    const vorofit_shapes *shapes = &judge->evidence->shapes;
    size_t ring = vf_first_ring(shapes, area), rings = vf_first_ring(shapes, area + 1) - ring;
    if (rings == 0)
        return vf_find_flaw(judge, VF_FLAW_INVALID, (vf_vec2){NAN, NAN});
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy + shapes->ring_offsets[ring];
    size_t count = shapes->ring_offsets[ring + 1] - shapes->ring_offsets[ring] - 1;
    judge->ring.valid = false;
    if (has_sound_rings(shapes, area) &&
        !(rings > 1 ? ask_geos(judge, area, &judge->ring.valid)
                    : vf_check_ring(judge->evidence->run, xy, count,
                                    vf_box_centre(vf_box_of(xy, count)), &judge->ring)))
        return false;
    return judge->ring.valid || vf_find_flaw(judge, VF_FLAW_INVALID, xy[0]);
}

/* ---- Tiling ---- */

typedef struct measure {
    long double area, perimeter;
} measure;

static measure measure_of(const vorofit_shapes *shapes, size_t first, size_t end) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    measure sum = {0, 0};
    for (size_t r = vf_first_ring(shapes, first); r < vf_first_ring(shapes, end); r++)
        for (size_t start = shapes->ring_offsets[r], i = start; i + 1 < shapes->ring_offsets[r + 1];
             i++) {
            sum.area += vf_cross(vf_sub(xy[i], xy[start]), vf_sub(xy[i + 1], xy[i])) / 2;
            sum.perimeter += vf_distance(xy[i], xy[i + 1]);
        }
    return sum;
}

/* Marks the edge that starts at point i, and its reverse, if the table has that. */
static bool pair_edge(vf_area_judge *j, const vf_point_table *table, const vf_vec2 *xy, int32_t i,
                      bool *is_paired) {
    vf_lookup lookup = vf_lookup_begin(table, vf_hash_point(xy[i]) + vf_hash_point(xy[i + 1]));
    while (vf_lookup_next(&lookup)) {
        const vf_vec2 *known = xy + lookup.item;
        bool is_reverse = vf_same_point(known[1], xy[i]) && vf_same_point(known[0], xy[i + 1]);
        if (is_reverse && !is_paired[lookup.item])
            return is_paired[i] = is_paired[lookup.item] = true;
        if (is_reverse || (vf_same_point(known[0], xy[i]) && vf_same_point(known[1], xy[i + 1])))
            return vf_find_flaw(j, VF_FLAW_TILING, xy[i]);
    }
    vf_lookup_put(&lookup, i);
    return true;
}

static bool judge_edges(vf_area_judge *j, size_t first_ring, size_t end_ring, double within) {
    const vf_evidence *e = j->evidence;
    const size_t *offsets = e->shapes.ring_offsets;
    size_t base = offsets[first_ring], count = offsets[end_ring] - base;
    const vf_vec2 *xy = (const vf_vec2 *)e->shapes.xy + base;
    vf_point_table table;
    bool *is_paired = VF_NEW(e->run, bool, count);
    bool ok = vf_point_table_init(e->run, count, &table) && is_paired;
    for (size_t r = first_ring; ok && r < end_ring; r++) {
        for (size_t i = offsets[r] - base; ok && i + 1 < offsets[r + 1] - base; i++) {
            if (i + 9 < count)
                vf_point_table_prefetch(&table,
                                        vf_hash_point(xy[i + 8]) + vf_hash_point(xy[i + 9]));
            ok = pair_edge(j, &table, xy, (int32_t)i, is_paired) && vf_poll_at(e->run, i + 1);
        }
        is_paired[offsets[r + 1] - base - 1] = true; /* it starts no edge */
    }
    for (size_t i = 0; ok && i < count; i++)
        ok = is_paired[i] || vf_region_has_edge(&j->region, xy[i], xy[i + 1], within) ||
             vf_find_flaw(j, VF_FLAW_TILING, vf_partway(xy[i], xy[i + 1], 0.5));
    free(table.slot);
    free(is_paired);
    return ok;
}

bool vf_judge_tiling(vf_area_judge *judge, int32_t zone) {
    const vf_evidence *e = judge->evidence;
    const size_t *areas = &e->first_area[zone];
    double within = 2 * e->task->rounding / e->per_unit;
    if (!vf_region_index_load(e->run, e->task->zones, (size_t)zone, &judge->region) ||
        !judge_edges(judge, vf_first_ring(&e->shapes, areas[0]),
                     vf_first_ring(&e->shapes, areas[1]), within))
        return false;
    /* A whole island or hole may still have been missed. */
    measure whole = measure_of(e->task->zones, (size_t)zone, (size_t)zone + 1);
    measure parts = measure_of(&e->shapes, areas[0], areas[1]);
    return fabsl(whole.area - parts.area) <= within * (whole.perimeter + parts.perimeter) ||
           vf_find_flaw(judge, VF_FLAW_TILING, first_point(e->task->zones, (size_t)zone));
}

/* ---- Members. Within T of the zone's border, a feature may count or not. ---- */

static bool is_deep(const vf_region_index *region, vf_vec2 place, double depth) {
    return vf_region_holds(region, place) && !vf_region_is_near(region, place, place, depth);
}

static bool comes_near(const vf_area_judge *j, int32_t feature, double within) {
    const vf_evidence *e = j->evidence;
    const vorofit_shapes *shapes = e->task->features;
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    for (size_t r = vf_first_ring(shapes, (size_t)feature);
         r < vf_first_ring(shapes, (size_t)feature + 1); r++)
        for (size_t i = shapes->ring_offsets[r]; i < shapes->ring_offsets[r + 1]; i++)
            for (int turn = -e->on_sphere; turn <= e->on_sphere; turn++) {
                vf_vec2 shift = {360 * turn, 0}, a = vf_add(xy[i], shift);
                vf_vec2 b = vf_add(xy[i + (i + 1 < shapes->ring_offsets[r + 1])], shift);
                if (vf_region_holds(&j->region, a) || vf_region_is_near(&j->region, a, b, within))
                    return true;
            }
    for (size_t i = 0;
         e->outline.root && e->outline.root[feature] >= 0 && i < j->region.edges.count; i++)
        if (vf_outline_holds(&e->outline, feature, j->region.xy[j->region.edges.at[i]]))
            return true;
    return false;
}

static bool stays_out(vf_area_judge *j, vf_run_of_edges edges, double depth) {
    const vf_vec2 *xy = (const vf_vec2 *)j->evidence->task->features->xy;
    for (int32_t i = edges.first; i <= edges.last; i++) {
        vf_vec2 a = xy[i], b = xy[i + (i < edges.last)];
        if (!vf_region_cut(j->evidence->run, &j->region, a, b, depth))
            return false;
        for (size_t k = 0; k < j->region.cuts.count; k++) {
            double from = k ? j->region.cuts.at[k - 1] : 0;
            vf_vec2 middle = vf_partway(a, b, (from + j->region.cuts.at[k]) / 2);
            if (is_deep(&j->region, middle, depth))
                return vf_find_flaw(j, VF_FLAW_MEMBER, middle);
        }
    }
    return true;
}

/* No edge of a polygon that is left out enters the zone, so it holds all of a part or none. */
static bool is_held_by_members(vf_area_judge *j, double depth) {
    const vf_evidence *e = j->evidence;
    const vorofit_shapes *zones = e->task->zones;
    const size_t *parts = &zones->feature_offsets[j->owner.zone];
    for (size_t part = parts[0]; e->outline.root && part < parts[1]; part++) {
        const vf_vec2 *edge = j->region.xy + zones->ring_offsets[zones->part_offsets[part]];
        vf_vec2 left = vf_left_of(vf_sub(edge[1], edge[0]));
        vf_ray ray = {
            vf_moved(vf_partway(edge[0], edge[1], 0.5), left, 2 * depth / vf_length(left)),
            .scale = {1, 1}};
        vf_outline_cursor cursor = {0};
        while (is_deep(&j->region, ray.at, depth) &&
               vf_outline_next_polygon(&e->outline, &ray, &cursor, &j->owner.feature))
            if (!vf_counts_in(e, j->owner) &&
                vf_outline_holds(&e->outline, j->owner.feature, ray.at) &&
                vf_outline_nearest(&e->outline, j->owner.feature, &ray, depth).edge < 0)
                return vf_find_flaw(j, VF_FLAW_MEMBER, ray.at);
    }
    return true;
}

bool vf_judge_members(vf_area_judge *judge, int32_t zone) {
    const vf_evidence *e = judge->evidence;
    double depth = e->task->settings->tolerance / e->per_unit;
    if (!vf_region_index_load(e->run, e->task->zones, (size_t)zone, &judge->region))
        return false;
    for (size_t i = e->first_member[zone]; i < e->first_member[zone + 1]; i++) {
        judge->owner = e->areas->members.at[i];
        if (!comes_near(judge, judge->owner.feature, depth))
            return vf_find_flaw(judge, VF_FLAW_MEMBER, vf_box_centre(judge->region.box));
    }
    vf_box_search search;
    vf_box_search_begin(&search, &e->run_tree, judge->region.box);
    for (int32_t item; (item = vf_box_search_next(&search)) >= 0;) {
        judge->owner.feature = e->runs.at[item].feature;
        if (!vf_counts_in(e, judge->owner) && !stays_out(judge, e->runs.at[item], depth))
            return false;
    }
    return is_held_by_members(judge, depth);
}

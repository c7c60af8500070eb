#include "core/tiles/excerpt.h"

#include <string.h>

#include "core/areas/areas.h"
#include "core/graph/repair/source.h"
#include "core/tiles/labels.h"

bool vf_rings_copy_part(vf_run *run, const vf_vec2 *xy, const size_t *offsets, size_t count,
                        vf_rings *rings) {
    size_t points = offsets[count] - offsets[0], start = rings->xy.count;
    if (!VF_RESERVE(run, rings->xy, start + points))
        return false;
    memcpy(rings->xy.at + start, xy + offsets[0], points * sizeof *xy);
    rings->xy.count += points;
    for (size_t ring = 1; ring <= count; ring++)
        if (!VF_PUSH(run, rings->ring_offsets, start + offsets[ring] - offsets[0]))
            return false;
    return vf_rings_end_part(run, rings);
}

bool vf_rings_copy_parts(vf_run *run, const vf_rings *from, size_t first, size_t end,
                         vf_rings *to) {
    for (const size_t *part = from->part_offsets.at + first; part < from->part_offsets.at + end;
         part++)
        if (!vf_rings_copy_part(run, from->xy.at, from->ring_offsets.at + part[0],
                                part[1] - part[0], to))
            return false;
    return true;
}

bool vf_excerpt_end_feature(vf_run *run, vf_excerpt *excerpt, vf_excerpt_feature feature) {
    const vf_rings *rings = &excerpt->rings;
    size_t count = excerpt->feature.count;
    feature.first_part = count > 0 ? excerpt->feature.at[count - 1].end_part : 0;
    feature.end_part = vf_rings_part_count(rings);
    size_t first = rings->ring_offsets.at[rings->part_offsets.at[feature.first_part]];
    feature.box = vf_box_of(rings->xy.at + first, rings->xy.count - first);
    return feature.first_part == feature.end_part || VF_PUSH(run, excerpt->feature, feature);
}

void vf_excerpt_free(vf_excerpt *excerpt) {
    free(excerpt->feature.at);
    vf_rings_free(&excerpt->rings);
    *excerpt = (vf_excerpt){0};
}

bool vf_excerpt_put(vf_run *run, const vf_store *store, vf_key key, const vf_excerpt *excerpt) {
    const vf_rings *rings = &excerpt->rings;
    vf_packet packet = {
        .section = {VF_LIST_SECTION(excerpt->feature), VF_LIST_SECTION(rings->part_offsets),
                    VF_LIST_SECTION(rings->ring_offsets), VF_LIST_SECTION(rings->xy)}};
    return vf_packet_put(run, store, key, &packet);
}

vf_excerpt vf_excerpt_in(const vf_packet *packet) {
    const vf_section *s = packet->section;
    return (vf_excerpt){
        .feature = {(void *)s[0].at, VF_SECTION_COUNT(s[0], vf_excerpt_feature), 0},
        .rings = {.part_offsets = {(void *)s[1].at, VF_SECTION_COUNT(s[1], size_t), 0},
                  .ring_offsets = {(void *)s[2].at, VF_SECTION_COUNT(s[2], size_t), 0},
                  .xy = {(void *)s[3].at, VF_SECTION_COUNT(s[3], vf_vec2), 0}}};
}

static bool gather(vf_run *run, const vf_plan *plan, int64_t excerpt, vf_excerpt *all) {
    vf_box window = vf_excerpt_window(plan, excerpt);
    bool ok = vf_rings_init(run, &all->rings);
    for (int64_t chunk = 0; ok && chunk < plan->chunk_count; chunk++) {
        if (!vf_chunk_reaches(plan, chunk, window))
            continue;
        vf_packet packet;
        ok = vf_packet_get(run, &plan->store, (vf_key){"excerpt", chunk, excerpt}, &packet);
        vf_excerpt more = vf_excerpt_in(&packet);
        for (size_t f = 0; ok && f < more.feature.count; f++) {
            vf_excerpt_feature feature = more.feature.at[f];
            ok = vf_rings_copy_parts(run, &more.rings, feature.first_part, feature.end_part,
                                     &all->rings) &&
                 vf_excerpt_end_feature(run, all, feature);
        }
        vf_packet_free(&packet);
    }
    return ok;
}

static bool add_absent(vf_run *run, const int32_t *named, size_t count, vf_excerpt *all) {
    vf_labels labels = {0};
    bool ok = vf_labels_collect(run, named, count, &labels);
    bool *is_present = ok ? VF_NEW(run, bool, labels.count) : NULL;
    ok = is_present != NULL;
    for (size_t f = 0; ok && f < all->feature.count; f++) {
        int32_t rank = vf_labels_rank(&labels, (int32_t)all->feature.at[f].index);
        if (rank >= 0)
            is_present[rank] = true;
    }
    for (size_t i = 0; ok && i < labels.count; i++)
        if (!is_present[i] && labels.at[i] != VF_NO_FEATURE)
            ok = VF_PUSH(run, all->feature,
                         (vf_excerpt_feature){.index = labels.at[i], .id = labels.at[i]});
    free(is_present);
    free(labels.at);
    return ok;
}

static int smallest_first(const void *first, const void *second) {
    const vf_excerpt_feature *a = first, *b = second;
    if (a->area != b->area)
        return a->area < b->area ? -1 : 1;
    return VF_COMPARE(a->index, b->index);
}

static bool make_source(vf_run *run, const vf_layer_terms *layer, const vf_excerpt *all,
                        vf_tile_source *made) {
    size_t count = all->feature.count, *offsets = VF_NEW(run, size_t, count + 1);
    int64_t *ids = VF_NEW(run, int64_t, count);
    made->index = VF_NEW(run, int32_t, count);
    vf_rings rings = {0};
    bool ok = !vf_failed(run) && vf_rings_init(run, &rings);
    for (size_t f = 0; ok && f < count; f++) {
        const vf_excerpt_feature *feature = &all->feature.at[f];
        ok = vf_rings_copy_parts(run, &all->rings, feature->first_part, feature->end_part, &rings);
        offsets[f + 1] = vf_rings_part_count(&rings);
        ids[f] = feature->id;
        made->index[f] = (int32_t)feature->index;
    }
    if (layer->is_lines) {
        free(rings.part_offsets.at);
        rings.part_offsets.at = NULL;
    }
    made->source = (vf_source){.shapes = {count, offsets, rings.part_offsets.at,
                                          rings.ring_offsets.at, (const double *)rings.xy.at, ids},
                               .edge_count = (int64_t)rings.xy.count, /* at the most */
                               .largest_coordinate = layer->scale};
    return ok;
}

/* Finds a source's features by their numbers in the layer. */
typedef struct directory {
    vf_labels labels;
    int32_t *own; /* per rank */
} directory;

static bool list_features(vf_run *run, const vf_tile_source *source, directory *d) {
    size_t count = source->source.shapes.feature_count;
    d->own = VF_NEW(run, int32_t, count);
    bool ok = d->own && vf_labels_collect(run, source->index, count, &d->labels);
    for (size_t f = 0; ok && f < count; f++)
        d->own[vf_labels_rank(&d->labels, source->index[f])] = (int32_t)f;
    return ok;
}

static int32_t own_feature(const directory *d, int32_t feature) {
    int32_t rank = vf_labels_rank(&d->labels, feature);
    return rank < 0 ? VF_NO_FEATURE : d->own[rank];
}

static void directory_free(directory *d) {
    free(d->labels.at);
    free(d->own);
}

static bool add_points(vf_run *run, const vf_plan *plan, int64_t tile, vf_tile_source *made) {
    vf_vec2 *xy = VF_NEW(run, vf_vec2, plan->point_count);
    int64_t *ids = VF_NEW(run, int64_t, plan->point_count);
    made->source.points = (vf_kept_points){0, xy, ids};
    made->point = VF_NEW(run, int32_t, plan->point_count);
    made->home = plan->layer->awaits_homes ? NULL : VF_NEW(run, int32_t, plan->point_count);
    directory d = {0};
    bool ok = !vf_failed(run) && list_features(run, made, &d);
    const size_t *parts = made->source.shapes.feature_offsets;
    for (int32_t p = 0; ok && p < plan->point_count; p++) {
        const vf_tile_point *point = &plan->point[p];
        int32_t home = own_feature(&d, point->home);
        bool is_member = home >= 0 && parts[home] < parts[home + 1];
        if (!is_member && !(!vf_is_stray(point) && vf_is_place(vf_plan_metric(plan), point->xy) &&
                            vf_window_holds(vf_plan_metric(plan), plan->tile[tile].box, point->xy)))
            continue;
        size_t i = made->source.points.count++;
        xy[i] = point->xy;
        ids[i] = point->id;
        made->point[i] = p;
        if (made->home)
            made->home[i] = is_member ? home : VF_HOME_OUTSIDE;
    }
    directory_free(&d);
    return ok;
}

bool vf_tile_keys(vf_run *run, const vf_plan *plan, const vf_tile_source *source, vf_labels *keys) {
    size_t count = source->source.shapes.feature_count;
    int32_t *key = VF_NEW(run, int32_t, count);
    for (size_t f = 0; key && f < count; f++)
        key[f] = plan->polygon_key[source->index[f]];
    bool ok = key && vf_labels_collect(run, key, count, keys);
    free(key);
    return ok;
}

/* A key is the first polygon that has it, so the tile's are not the layer's. */
static bool add_matches(vf_run *run, const vf_plan *plan, vf_tile_source *made) {
    vf_source *source = &made->source;
    size_t count = source->shapes.feature_count;
    source->matches =
        (vf_matches){VF_NEW(run, int32_t, source->points.count), VF_NEW(run, int32_t, count)};
    int32_t *first = VF_NEW(run, int32_t, count); /* per rank of a key */
    vf_labels keys = {0};
    bool ok = !vf_failed(run) && vf_tile_keys(run, plan, made, &keys);
    for (size_t f = count; ok && f-- > 0;)
        first[vf_labels_rank(&keys, plan->polygon_key[made->index[f]])] = (int32_t)f;
    for (size_t f = 0; ok && f < count; f++) {
        int32_t key = plan->polygon_key[made->index[f]];
        source->matches.polygon_key[f] = key < 0 ? key : first[vf_labels_rank(&keys, key)];
    }
    for (size_t i = 0; ok && i < source->points.count; i++) {
        const vf_tile_point *point = &plan->point[made->point[i]];
        int32_t rank = vf_labels_rank(&keys, point->key);
        source->matches.point_key[i] = point->key < 0       ? point->key
                                       : vf_is_stray(point) ? VF_STRAY
                                       : rank < 0           ? VF_UNMATCHED
                                                            : first[rank];
    }
    free(keys.at);
    free(first);
    return ok;
}

bool vf_tile_source_read(vf_run *run, const vf_plan *plan, int64_t excerpt, const int32_t *named,
                         size_t named_count, vf_tile_source *source) {
    vf_excerpt all = {0};
    *source = (vf_tile_source){0};
    bool ok = gather(run, plan, excerpt, &all) && add_absent(run, named, named_count, &all);
    if (ok && all.feature.count > 1)
        qsort(all.feature.at, all.feature.count, sizeof *all.feature.at, smallest_first);
    ok = ok && make_source(run, plan->layer, &all, source) &&
         (!plan->layer->has_points || add_points(run, plan, excerpt % plan->tile_count, source)) &&
         (!plan->polygon_key || add_matches(run, plan, source));
    vf_excerpt_free(&all);
    return ok;
}

bool vf_tile_source_for(vf_run *run, const vf_plan *plan, int64_t excerpt, vf_sites *sites,
                        vf_tile_source *source) {
    int32_t *site_point = plan->layer->has_points ? VF_NEW(run, int32_t, sites->count) : NULL;
    for (size_t i = 0; site_point && i < sites->count; i++) {
        site_point[i] = (int32_t)vf_label_point(plan, sites->feature[i]);
        sites->feature[i] = vf_label_feature(plan, sites->feature[i]);
    }
    directory d = {0};
    bool ok = vf_tile_source_read(run, plan, excerpt, sites->feature, sites->count, source) &&
              !vf_failed(run) && list_features(run, source, &d);
    source->site_point = site_point;
    vf_labels points = {source->point, source->source.points.count};
    for (size_t i = 0; ok && i < sites->count; i++) {
        sites->feature[i] = own_feature(&d, sites->feature[i]);
        if (site_point)
            site_point[i] = vf_labels_rank(&points, site_point[i]);
    }
    directory_free(&d);
    return ok;
}

void vf_tile_source_free(vf_tile_source *source) {
    vf_source_free(&source->source);
    free(source->index);
    free(source->point);
    free(source->home);
    free(source->site_point);
    *source = (vf_tile_source){0};
}

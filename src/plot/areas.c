/* The colours of Thiessen areas. Those of one feature have the same, in whatever zone. */
#include "core/geom/point_table.h"
#include "plot/style.h"

typedef struct painter {
    const vf_scene *scene;
    const vf_vec2 *xy;
    vf_point_table sides; /* of the areas so far, by their first points */
    uint8_t *side_colour; /* per point */
} painter;

/* Neighbours share their vertices exactly. Gives the colours of those so far, as bits. */
static unsigned meet_neighbours(painter *p, size_t area) {
    const vorofit_shapes *areas = p->scene->areas;
    unsigned seen = 0;
    for (size_t r = vf_first_ring(areas, area); r < vf_first_ring(areas, area + 1); r++)
        for (size_t i = areas->ring_offsets[r]; i + 1 < areas->ring_offsets[r + 1]; i++) {
            vf_lookup twin = vf_lookup_begin(&p->sides, vf_hash_segment(p->xy + i));
            while (vf_lookup_next(&twin))
                if (vf_same_point(p->xy[twin.item], p->xy[i + 1]))
                    seen |= 1U << p->side_colour[twin.item];
            vf_lookup_put(&twin, (int32_t)i);
        }
    return seen;
}

static uint8_t free_colour(unsigned seen, size_t wanted) {
    for (size_t i = 0; i < VF_PALETTE_SIZE - 1; i++) {
        size_t tried = 1 + (wanted + i) % (VF_PALETTE_SIZE - 1);
        if (!(seen >> tried & 1))
            return (uint8_t)tried;
    }
    return (uint8_t)(1 + wanted % (VF_PALETTE_SIZE - 1));
}

bool vf_style_colour_areas(vf_run *run, const vf_scene *scene, vf_style *style) {
    const vorofit_shapes *areas = scene->areas;
    size_t count = areas->feature_count, owners = 0;
    for (size_t area = 0; area < count; area++)
        owners = scene->owner[area] < (int64_t)owners ? owners : (size_t)scene->owner[area] + 1;
    painter p = {scene, (const vf_vec2 *)areas->xy,
                 .side_colour = VF_NEW(run, uint8_t, vf_point_count(areas))};
    int32_t *first = VF_NEW(run, int32_t, owners + count); /* lists, counted from 1 */
    style->colour = VF_NEW(run, uint8_t, count);
    bool ok = first && style->colour && p.side_colour &&
              vf_point_table_init(run, vf_point_count(areas), &p.sides);
    for (size_t area = 0; ok && area < count; area++)
        if (scene->owner[area] >= 0) {
            first[owners + area] = first[scene->owner[area]];
            first[scene->owner[area]] = (int32_t)area + 1;
        }
    for (size_t owner = 0; ok && owner < owners; ok = vf_poll_at(run, owner++)) {
        unsigned seen = 0;
        for (int32_t own = first[owner]; own; own = first[owners + (size_t)own - 1])
            seen |= meet_neighbours(&p, (size_t)own - 1);
        for (int32_t own = first[owner]; own; own = first[owners + (size_t)own - 1]) {
            size_t start = areas->ring_offsets[vf_first_ring(areas, (size_t)own - 1)];
            size_t end = areas->ring_offsets[vf_first_ring(areas, (size_t)own)];
            style->colour[own - 1] = free_colour(seen, owner);
            memset(p.side_colour + start, style->colour[own - 1], end - start);
        }
    }
    free(first);
    free(p.side_colour);
    free(p.sides.slot);
    return ok;
}

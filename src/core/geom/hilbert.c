#include "core/geom/hilbert.h"

#include "core/base/memory.h"

#define CROWD 48      /* more points than this under one key get a curve of their own */
#define MOST_ZOOMS 12 /* each magnifies 65,536 times */
#define ABREAST 16    /* keys: four vectors */

static uint32_t grid_line(double value, double low, double size) {
    return size > 0 ? (uint32_t)vf_clamp((value - low) / size * 65535, 0, 65535) : 0;
}

static inline uint32_t key_on_grid(uint32_t x, uint32_t y) {
    uint32_t key = 0;
    for (int bit = 15; bit >= 0; bit--) {
        uint32_t right = x >> bit & 1, up = y >> bit & 1;
        key = key << 2 | (3 * right ^ up);
        /* The lower quadrants hold the curve transposed, the right one also turned about. */
        uint32_t lower = up - 1, change = ((x ^ y) ^ -right) & lower;
        x ^= change;
        y ^= change;
    }
    return key;
}

uint32_t vf_hilbert_key(vf_box bounds, vf_vec2 p) {
    double size = vf_box_size(bounds);
    return key_on_grid(grid_line(p.x, bounds.low.x, size), grid_line(p.y, bounds.low.y, size));
}

/* The steps to a key wait for each other, so a few keys are found abreast, in vectors. */
static void set_keys(const vf_vec2 *points, vf_box bounds, vf_hilbert_item *stops, size_t count) {
    double size = vf_box_size(bounds);
    uint32_t x[ABREAST] = {0}, y[ABREAST] = {0}, key[ABREAST];
    for (size_t i = 0; i < count; i++) {
        x[i] = grid_line(points[stops[i].index].x, bounds.low.x, size);
        y[i] = grid_line(points[stops[i].index].y, bounds.low.y, size);
    }
    for (size_t i = 0; i < ABREAST; i++)
        key[i] = key_on_grid(x[i], y[i]);
    for (size_t i = 0; i < count; i++)
        stops[i].key = key[i];
}

static void radix_pass(const vf_hilbert_item *from, vf_hilbert_item *to, size_t count, int shift) {
    size_t start[257] = {0};
    for (size_t i = 0; i < count; i++)
        start[(from[i].key >> shift & 255) + 1]++;
    for (int digit = 0; digit < 256; digit++)
        start[digit + 1] += start[digit];
    for (size_t i = 0; i < count; i++)
        to[start[from[i].key >> shift & 255]++] = from[i];
}

typedef struct sorter {
    vf_run *run;
    const vf_vec2 *points;
    vf_hilbert_item *spare;
} sorter;

static void sort_stops(const sorter *s, vf_hilbert_item *stops, size_t count, vf_box bounds,
                       int zooms);

static void sort_crowd(const sorter *s, vf_hilbert_item *stops, size_t count, int zooms) {
    vf_box bounds = vf_box_empty();
    for (size_t i = 0; i < count; i++)
        bounds = vf_box_with(bounds, s->points[stops[i].index]);
    if (vf_box_size(bounds) == 0)
        return;
    uint32_t key = stops[0].key;
    sort_stops(s, stops, count, bounds, zooms);
    for (size_t i = 0; i < count; i++)
        stops[i].key = key;
}

static void sort_stops(const sorter *s, vf_hilbert_item *stops, size_t count, vf_box bounds,
                       int zooms) {
    for (size_t i = 0; i < count && vf_poll_at(s->run, i); i += ABREAST)
        set_keys(s->points, bounds, stops + i, count - i < ABREAST ? count - i : ABREAST);
    for (int shift = 0; shift < 32 && vf_poll(s->run); shift += 16) {
        radix_pass(stops, s->spare, count, shift);
        radix_pass(s->spare, stops, count, shift + 8);
    }
    for (size_t i = 0, end = 0; i < count && zooms < MOST_ZOOMS && !vf_failed(s->run); i = end) {
        while (end < count && stops[end].key == stops[i].key)
            end++;
        if (end - i > CROWD)
            sort_crowd(s, stops + i, end - i, zooms + 1);
    }
}

vf_hilbert_item *vf_hilbert_sort(vf_run *run, const vf_vec2 *points, size_t count, vf_box bounds) {
    vf_hilbert_item *stops = VF_NEW(run, vf_hilbert_item, count);
    sorter s = {run, points, VF_NEW(run, vf_hilbert_item, count)};
    if (stops && s.spare) {
        for (size_t i = 0; i < count; i++)
            stops[i].index = (uint32_t)i;
        sort_stops(&s, stops, count, bounds, 0);
    }
    free(s.spare);
    if (!vf_failed(run))
        return stops;
    free(stops);
    return NULL;
}

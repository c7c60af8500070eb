/* Points are taken in the order of the sites' own curve. Each search then starts a step or two
 * from its goal, in memory that the last one has just read. */
#include "core/diagram/nearest.h"

#include "core/base/parallel.h"
#include "core/diagram/search.h"
#include "core/geom/hilbert.h"

/* Points: enough to lie close together on the curve, few enough to sort in cache. */
#define BATCH ((size_t)1 << 17)

typedef struct job {
    vf_run *run;
    const vf_diagram *diagram;
    const vf_vec2 *xy;
    size_t count;
    int64_t *nearest;
} job;

int64_t vf_nearest_site(const vf_diagram *diagram, vf_vec2 xy) {
    if (!vf_is_place(diagram->metric, xy))
        return -1;
    return diagram
        ->site[vf_cell_at(diagram, vf_to_space(diagram->metric, xy), vf_cell_near(diagram, xy))];
}

static void find_batch(void *context, size_t task, int worker) {
    (void)worker;
    const job *j = context;
    const vf_diagram *d = j->diagram;
    size_t first = task * BATCH, count = j->count - first < BATCH ? j->count - first : BATCH;
    vf_vec2 *xy = VF_NEW(j->run, vf_vec2, count);
    for (size_t i = 0; xy && i < count; i++) {
        bool valid = vf_is_place(d->metric, j->xy[first + i]);
        xy[i] = valid ? j->xy[first + i] : d->bounds.low;
        j->nearest[first + i] = valid ? 0 : -1;
    }
    vf_hilbert_item *stops = xy ? vf_hilbert_sort(j->run, xy, count, d->bounds) : NULL;
    int32_t cell = 0, beside = 0;
    for (size_t i = 0; stops && i < count; i++) {
        if (i % 4096 == 0 && !vf_progress(j->run, (double)(first + i) / (double)j->count))
            break;
        vf_vec3 place = vf_to_space(d->metric, xy[stops[i].index]);
        beside = vf_cell_with_key(d, stops[i].key, beside);
        if (vf_squared_gap(d->point[beside], place) < vf_squared_gap(d->point[cell], place))
            cell = beside;
        cell = vf_cell_at(d, place, cell);
        int64_t *nearest = &j->nearest[first + stops[i].index];
        *nearest = *nearest < 0 ? -1 : d->site[cell];
    }
    free(stops);
    free(xy);
}

bool vf_nearest_sites(vf_run *run, const vf_diagram *diagram, const vf_vec2 *xy, size_t count,
                      int64_t *nearest) {
    job j = {run, diagram, xy, count, nearest};
    return vf_parallel(run, (count + BATCH - 1) / BATCH, find_batch, &j);
}

/* Reaches: each river, cut where it passes from one cell to the next. */
#include <float.h>

#include "core/mesh/cells/cells.h"
#include "core/model/segment_index.h"

/* Of a cell's width: it also claims what runs along its rim, and what only grazes it is dropped. */
#define GRAZE 1e-9

/* The part of a river's segment that lies in a cell. */
typedef struct crossing {
    int32_t segment, cell; /* a segment is known by its first point */
    double from, to;
} crossing;
typedef VF_LIST(crossing) crossing_list;

static int along_rivers(const void *one, const void *other) {
    const crossing *a = one, *b = other;
    if (a->segment != b->segment)
        return a->segment < b->segment ? -1 : 1;
    return a->from != b->from ? (a->from < b->from ? -1 : 1) : a->cell - b->cell;
}

static bool cross_cell(vf_run *run, const vf_segment_index *index, const vf_mesh *mesh,
                       int32_t cell, crossing_list *crossings) {
    vf_box box = vf_mesh_cell_box(mesh, cell);
    double graze = GRAZE * vf_box_size(box) + 4 * DBL_EPSILON * vf_box_magnitude(box);
    vf_box_search search;
    vf_box_search_begin(&search, &index->tree, vf_box_grown(box, graze));
    for (int32_t i; (i = vf_segment_index_next(index, &search)) >= 0;) {
        crossing found = {i, cell, 0, 1};
        vf_vec2 a = index->xy[i], b = index->xy[i + 1];
        if (vf_mesh_clip(mesh, cell, a, b, -graze, &found.from, &found.to) &&
            (found.to - found.from) * vf_distance(a, b) > 100 * graze &&
            !VF_PUSH(run, *crossings, found))
            return false;
    }
    return true;
}

typedef struct joining {
    vf_run *run;
    const vf_vec2 *xy;
    vf_mesh_reaches *reaches;
    crossing last; /* its cell is VF_NO_CELL at the start of a line */
} joining;

/* Lengthens the last reach by the crossing, or starts one with it. */
static bool join(joining *j, int32_t river, crossing next) {
    vf_mesh_reaches *reaches = j->reaches;
    vf_vec2 start = j->xy[next.segment], span = vf_sub(j->xy[next.segment + 1], start);
    if (j->last.cell != VF_NO_CELL && next.segment == j->last.segment)
        next.from = vf_max(next.from, j->last.to);
    if (next.to - next.from < GRAZE)
        return true;
    bool goes_on = next.cell == j->last.cell && next.from == 0;
    j->last = next;
    if (!goes_on &&
        !(VF_PUSH(j->run, reaches->river, river) && VF_PUSH(j->run, reaches->cell, next.cell) &&
          VF_PUSH(j->run, reaches->length, 0) && VF_PUSH(j->run, reaches->first, 0) &&
          VF_PUSH(j->run, reaches->points, vf_moved(start, span, next.from))))
        return false;
    reaches->length.at[reaches->length.count - 1] += (next.to - next.from) * vf_length(span);
    reaches->first.at[reaches->first.count - 1] = (int32_t)reaches->points.count + 1;
    return VF_PUSH(j->run, reaches->points,
                   next.to == 1 ? j->xy[next.segment + 1] : vf_moved(start, span, next.to));
}

static bool join_all(joining *j, const vorofit_shapes *rivers, const crossing_list *crossings) {
    size_t i = 0;
    for (size_t f = 0; f < rivers->feature_count; f++)
        for (size_t r = rivers->feature_offsets[f]; r < rivers->feature_offsets[f + 1]; r++) {
            j->last.cell = VF_NO_CELL;
            for (; i < crossings->count &&
                   (size_t)crossings->at[i].segment < rivers->ring_offsets[r + 1];
                 i++)
                if (!join(j, (int32_t)f, crossings->at[i]))
                    return false;
        }
    return true;
}

bool vf_mesh_find_reaches(vf_run *run, const vorofit_shapes *rivers, vf_mesh *mesh) {
    if (!VF_PUSH(run, mesh->reaches.first, 0) || rivers->feature_count == 0)
        return !vf_failed(run);
    vf_segment_index index = {0};
    crossing_list crossings = {0};
    bool ok = vf_segment_index_build(run, rivers, &index);
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++)
        ok = cross_cell(run, &index, mesh, cell, &crossings) && vf_poll_at(run, (size_t)cell);
    if (ok && crossings.count > 0) {
        qsort(crossings.at, crossings.count, sizeof *crossings.at, along_rivers);
        joining j = {.run = run, .xy = index.xy, .reaches = &mesh->reaches};
        ok = join_all(&j, rivers, &crossings);
    }
    vf_segment_index_free(&index);
    free(crossings.at);
    return ok;
}

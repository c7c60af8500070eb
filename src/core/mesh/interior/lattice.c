/* The lattice: regular hexagons wherever a face has its full size. Its outer rows join the
 * smoothing and the rest is left alone, so a large mesh costs little more than its borders. */
#include "core/mesh/interior/layout.h"

/* Depths, in rows beyond the place where the size becomes full. */
#define FIRST_ROW 1.2
#define FIRST_RIM_ROW (FIRST_ROW + 3)        /* the rows before it are smoothed */
#define FIRST_DEEP_ROW (FIRST_RIM_ROW + 2.2) /* two rows close the smoothed cells */
/* In sizes: how near the lattice comes to the sites that are there already. */
#define CLEARANCE 0.75

typedef struct lattice {
    vf_layout *layout;
    int32_t face;
    vf_vec2 origin;
    double size;
    int32_t nearest; /* a site near the last block */
} lattice;

/* Columns and rows, from `low` up to but not including `high`. */
typedef struct block {
    int64_t low[2], high[2];
    bool is_inside; /* known to lie in the face */
} block;

static vf_vec2 lattice_point(const lattice *l, int64_t column, int64_t row) {
    return (vf_vec2){l->origin.x + ((double)column + 0.5 * (double)(row & 1)) * l->size,
                     l->origin.y + (double)row * VF_HEXAGON_AREA * l->size};
}

static bool add_deep(const lattice *l, block b) {
    vf_layout *layout = l->layout;
    for (int64_t row = b.low[1]; row < b.high[1]; row++)
        for (int64_t column = b.low[0]; column < b.high[0]; column++)
            if (!VF_PUSH(layout->run, layout->deep_xy, lattice_point(l, column, row)) ||
                !VF_PUSH(layout->run, layout->deep_face, l->face))
                return false;
    return true;
}

/* Adds the block's sites if one look decides that, and else says that it must be split. The face's
 * edges are seeds, so a depth is never more than the distance to them. */
static bool look_at(lattice *l, block *b, bool *must_split) {
    vf_layout *layout = l->layout;
    vf_vec2 first = lattice_point(l, b->low[0], b->low[1]);
    vf_vec2 last = lattice_point(l, b->high[0] - 1, b->high[1] - 1);
    vf_vec2 centre = vf_moved(first, vf_sub(last, first), 0.5);
    bool is_one = b->high[0] - b->low[0] == 1 && b->high[1] - b->low[1] == 1;
    double radius = is_one ? 0 : vf_distance(first, last) / (2 * l->size) + 0.75;
    double per_row = layout->field->slope * l->size;
    double ample = l->size + per_row * (FIRST_DEEP_ROW + radius + 1);
    double depth = (vf_size_at(layout->field, centre, ample) - l->size) / per_row;
    *must_split = false;
    if (depth + radius < FIRST_ROW)
        return true;
    if (!b->is_inside && depth > radius) {
        l->nearest = vf_layout_nearest(layout, centre, l->nearest);
        if (layout->sites.at[l->nearest].face != l->face)
            return true;
        b->is_inside = true;
    }
    if (depth - radius >= FIRST_DEEP_ROW)
        return add_deep(l, *b);
    *must_split = !is_one;
    if (!is_one || (depth < FIRST_RIM_ROW &&
                    !vf_layout_has_room(layout, centre, CLEARANCE * l->size, &l->nearest)))
        return true;
    vf_site_role role = depth < FIRST_RIM_ROW ? VF_ROLE_FREE : VF_ROLE_RIM;
    return vf_layout_append(layout, centre,
                            (vf_layout_site){.size = l->size, .face = l->face, .role = role});
}

static bool fill_face(lattice *l, vf_box box) {
    l->origin = box.low;
    block pending[130] = {{{0, 0},
                           {(int64_t)((box.high.x - box.low.x) / l->size) + 1,
                            (int64_t)((box.high.y - box.low.y) / l->size / VF_HEXAGON_AREA) + 1},
                           false}};
    for (size_t count = 1, looks = 1; count > 0; looks++) {
        block b = pending[--count];
        bool must_split;
        if (!look_at(l, &b, &must_split) || !vf_poll_at(l->layout->run, looks))
            return false;
        if (!must_split)
            continue;
        int axis = b.high[1] - b.low[1] > b.high[0] - b.low[0];
        pending[count] = pending[count + 1] = b;
        pending[count].low[axis] = pending[count + 1].high[axis] = (b.low[axis] + b.high[axis]) / 2;
        count += 2;
    }
    return true;
}

bool vf_place_lattice(vf_layout *layout) {
    const vf_mesh_brief *brief = layout->brief;
    const vf_pslg *graph = brief->graph;
    vf_box *box = VF_NEW(layout->run, vf_box, graph->face_count);
    if (!box)
        return false;
    for (int32_t face = 0; face < graph->face_count; face++)
        box[face] = vf_box_empty();
    for (int32_t h = 0; h < 2 * graph->edge_count; h++)
        box[graph->face[h]] = vf_box_with(box[graph->face[h]], vf_brief_start(brief, h));
    size_t before = layout->xy.count;
    lattice l = {.layout = layout, .nearest = VF_FIRST_GUARD};
    bool ok = true;
    for (l.face = 0; ok && l.face < graph->face_count; l.face++) {
        l.size = vf_brief_face_size(brief, l.face);
        if (vf_box_size(box[l.face]) > 2 * FIRST_ROW * l.size)
            ok = fill_face(&l, box[l.face]);
    }
    free(box);
    return ok && (layout->xy.count == before || vf_layout_triangulate(layout));
}

/* Slivers: faces too thin to matter at the tolerance. Each is given to a neighbour, which spares
 * the many sites that a thin face takes.
 *
 * A face lies in a band if its cycles can be cut into triangles that do. The triangles need not
 * be inside the face or apart from each other: they cover it in any case. */
#include "core/graph/simplify/simplify.h"

#define CANDIDATES 3 /* neighbours tried: a thin face has two long sides, and one is spare */

typedef struct neighbour {
    int32_t label;
    double length;
} neighbour;

typedef struct ear {
    vf_vec3 at;
    int32_t before, after;

} ear;

typedef struct closer {
    vf_run *run;
    vf_band *band;
    const vf_linework *linework;
    const vf_sliver_rules *rules;
    vf_faces faces;
    vf_buckets border;
    int32_t *label;
    bool *settled; /* per face: it has changed hands, or has taken another */
    int32_t *seen; /* per half-edge: the last trial that went round its cycle */
    int32_t trial;
    VF_LIST(neighbour) neighbours;
    VF_LIST(ear) ears;
} closer;

static vf_vec3 tail_of(const closer *c, int32_t half_edge) {
    return c->linework->points.at[c->faces.origin[half_edge]];
}

static double diagonal_at(const ear *ears, int32_t i) {
    return vf_squared_gap(ears[ears[i].before].at, ears[ears[i].after].at);
}

/* Clips the ears with about the shortest diagonals first, which zips up a thin shape. */
static bool clip_ears(closer *c, int32_t label, double width) {
    ear *ears = c->ears.at;
    int32_t i = 0;
    for (size_t left = c->ears.count; left >= 3;) {
        double bound = INFINITY;
        for (size_t k = 0; k < left; k++, i = ears[i].after)
            bound = vf_min(bound, diagonal_at(ears, i));
        bound = 2 * vf_max(bound, width * width / 4);
        for (size_t idle = 0; left >= 3 && idle < left;) {
            ear tip = ears[i];
            if (diagonal_at(ears, i) > bound) {
                i = tip.after;
                idle++;
                continue;
            }
            const vf_vec3 triangle[3] = {tip.at, ears[tip.before].at, ears[tip.after].at};
            if (!vf_surface_spans(&c->linework->surface, triangle[1], triangle[2]) ||
                !vf_band_holds(c->band, label, triangle, 3, width))
                return false;
            ears[tip.before].after = tip.after;
            ears[tip.after].before = tip.before;
            i = diagonal_at(ears, tip.before) < diagonal_at(ears, tip.after) ? tip.before
                                                                             : tip.after;
            left--;
            idle = 0;
        }
    }
    return true;
}

static bool cycle_in_band(closer *c, int32_t first, int32_t label, double width) {
    c->ears.count = 0;
    for (int32_t h = first; c->seen[h] != c->trial; h = c->faces.next[h]) {
        c->seen[h] = c->trial;
        int32_t i = (int32_t)c->ears.count;
        if (!VF_PUSH(c->run, c->ears, (ear){tail_of(c, h), i - 1, i + 1}))
            return false;
    }
    if (c->ears.count == 0)
        return true;
    c->ears.at[0].before = (int32_t)c->ears.count - 1;
    c->ears.at[c->ears.count - 1].after = 0;
    return clip_ears(c, label, width);
}

static bool face_in_band(closer *c, int32_t face, int32_t label, double width) {
    const int32_t *first = c->border.item + c->border.start[face];
    const int32_t *end = c->border.item + c->border.start[face + 1];
    for (const int32_t *h = first; h < end; h++) {
        vf_vec3 corner = tail_of(c, *h);
        if (c->label[c->faces.face[*h ^ 1]] != label &&
            !vf_band_holds(c->band, label, &corner, 1, width))
            return false;
    }
    c->trial++;
    for (const int32_t *h = first; h < end; h++)
        if (!cycle_in_band(c, *h, label, width))
            return false;
    return true;
}

/* What lies within the width of its own border has at most this much area. */
static bool may_be_thin(const closer *c, int32_t face) {
    vf_vec3 base = tail_of(c, c->border.item[c->border.start[face]]), doubled_area = {0, 0, 0};
    double perimeter = 0;
    for (int32_t i = c->border.start[face]; i < c->border.start[face + 1]; i++) {
        int32_t h = c->border.item[i];
        vf_vec3 a = vf_sub3(tail_of(c, h), base), b = vf_sub3(tail_of(c, h ^ 1), base);
        doubled_area = vf_add3(doubled_area, vf_cross3(a, b));
        perimeter += sqrt(vf_squared_gap(a, b));
    }
    return vf_length3(doubled_area) <= 2 * perimeter * c->rules->island_width;
}

static int compare_labels(const void *first, const void *second) {
    const neighbour *a = first, *b = second;
    if (a->label != b->label)
        return a->label < b->label ? -1 : 1;
    return (a->length > b->length) - (a->length < b->length);
}

/* The labels around the face, each once with the length that it shares. */
static bool list_neighbours(closer *c, int32_t face) {
    c->neighbours.count = 0;
    for (int32_t i = c->border.start[face]; i < c->border.start[face + 1]; i++) {
        int32_t h = c->border.item[i];
        neighbour other = {c->label[c->faces.face[h ^ 1]],
                           sqrt(vf_squared_gap(tail_of(c, h), tail_of(c, h ^ 1)))};
        if (c->neighbours.count > 0 &&
            c->neighbours.at[c->neighbours.count - 1].label == other.label)
            c->neighbours.at[c->neighbours.count - 1].length += other.length;
        else if (!VF_PUSH(c->run, c->neighbours, other))
            return false;
    }
    neighbour *list = c->neighbours.at;
    if (c->neighbours.count > 1)
        qsort(list, c->neighbours.count, sizeof *list, compare_labels);
    size_t kept = 0;
    for (size_t i = 0; i < c->neighbours.count; i++)
        if (kept > 0 && list[kept - 1].label == list[i].label)
            list[kept - 1].length += list[i].length;
        else
            list[kept++] = list[i];
    c->neighbours.count = kept;
    return true;
}

/* The lowest label among those with a long share, so that the pieces of one gap go the same way.
 * It is not offered again. */
static neighbour take_candidate(closer *c, int32_t face) {
    neighbour *list = c->neighbours.at;
    double longest = 0;
    for (size_t i = 0; i < c->neighbours.count; i++) {
        if (list[i].label == c->label[face] ||
            (list[i].label == VF_NO_FEATURE && c->rules->label.settings->drop_outside))
            list[i].length = 0;
        longest = vf_max(longest, list[i].length);
    }
    for (size_t i = 0; longest > 0 && i < c->neighbours.count; i++)
        if (list[i].length >= longest / 2) {
            neighbour chosen = list[i];
            list[i].length = 0;
            return chosen;
        }
    return (neighbour){0};
}

static bool hand_over(closer *c, int32_t face, int32_t label) {
    bool counted = false;
    for (int32_t i = c->border.start[face]; i < c->border.start[face + 1]; i++) {
        int32_t h = c->border.item[i], other = c->faces.face[h ^ 1];
        /* The pieces of a fenced gap count as one. */
        counted |=
            c->settled[other] && c->linework->links.at[c->faces.first_link[h / 2]].left == VF_FENCE;
        c->settled[other] |= c->label[other] == label;
    }
    vf_repair repair = {
        VF_REPAIR_SLIVER, c->label[face] >= 0 ? c->label[face] : label,
        vf_surface_xy(&c->linework->surface, tail_of(c, c->border.item[c->border.start[face]]))};
    c->label[face] = label;
    c->settled[face] = true;
    return counted || !c->rules->repairs ||
           vf_repair_note(c->run, c->rules->label.settings, c->rules->repairs, repair);
}

static bool try_face(closer *c, int32_t face) {
    if (c->settled[face] || !may_be_thin(c, face))
        return true;
    if (!list_neighbours(c, face))
        return false;
    double width = c->neighbours.count == 1 ? c->rules->island_width : c->rules->width;
    for (int i = 0; i < CANDIDATES; i++) {
        neighbour taker = take_candidate(c, face);
        if (taker.length == 0)
            break;
        if (face_in_band(c, face, taker.label, width))
            return hand_over(c, face, taker.label);
    }
    return !vf_failed(c->run);
}

bool vf_linework_close_slivers(vf_band *band, vf_linework *linework, const vf_sliver_rules *rules) {
    vf_run *run = band->run;
    closer c = {.run = run, .band = band, .linework = linework, .rules = rules};
    bool ok = vf_faces_build(run, linework, &c.faces) && vf_faces_borders(run, &c.faces, &c.border);
    if (ok) {
        c.label = vf_faces_label(run, linework, &c.faces, &rules->label);
        c.settled = VF_NEW(run, bool, c.faces.face_count);
        c.seen = VF_NEW(run, int32_t, 2 * c.faces.edge_count);
        ok = c.label && c.settled && c.seen;
    }
    /* Where gaps cross, a piece has only fences around it until its neighbours are closed. */
    for (int pass = 0; pass < 2; pass++)
        for (int32_t face = 1; ok && face < c.faces.face_count; face++)
            ok = vf_poll_at(run, (size_t)face) && try_face(&c, face);
    if (ok)
        vf_linework_relabel(
            linework, &c.faces, c.label,
            vf_max(vf_max(vf_linework_most_spent(linework), linework->cancelled_spent),
                   rules->island_width));
    vf_faces_free(&c.faces);
    vf_buckets_free(&c.border);
    free(c.label);
    free(c.settled);
    free(c.seen);
    free(c.neighbours.at);
    free(c.ears.at);
    return ok;
}

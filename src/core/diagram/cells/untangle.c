/* Untangling: small changes to a cell complex that make every cell a valid polygon. It is needed
 * because rounding can fold a thin cell over itself. */

#include <string.h>

#include "core/diagram/cells/cell_complex.h"
#include "core/geom/rings.h"

#define LEAST_BOW 1e-12  /* degrees: below it, a bend would only add rounding */
#define LEAST_STEP 1e-13 /* radians: a bend in a shorter one could snap to its end */
/* For one cell; only a bound on the work, after which its site is left out. */
#define MOST_ROUNDS 500

typedef struct untangler {
    vf_cell_complex *t;
    const vf_vec2 *xy;
    size_t count;
    vf_drafts *drafts;
    vf_trace trace;
    vf_ring_check check;
    bool *waiting; /* per cell */
    VF_LIST(int32_t) again;
    int32_t cell; /* in hand */
    bool changed, hopeless;
} untangler;

/* Some points of the trace. */
typedef struct point_range {
    size_t first, count;
} point_range;

static bool revisit(untangler *u, int32_t cell) {
    if (u->waiting[cell])
        return true;
    u->waiting[cell] = true;
    return VF_PUSH(u->t->run, u->again, cell);
}

/* NULL along the map's rim. */
static vf_step *step_at(const untangler *u, point_range ring, size_t i) {
    int32_t step = u->trace.rings.tags.at[ring.first + i % ring.count];
    return step < 0 ? NULL : &u->trace.steps.at[step];
}

static double bow_of(const untangler *u, const vf_step *step) {
    if (!step || !u->t->first_bend)
        return 0;
    vf_vec3 chord = vf_sub3(vf_from_lonlat(step->from), vf_from_lonlat(step->to));
    return vf_length3(chord) < LEAST_STEP ? 0 : vf_bow_between(step->from, step->to);
}

static bool bend(untangler *u, vf_step *step) {
    if (step->before < 0) /* already done in this round */
        return true;
    int32_t twin = u->t->twin[step->side], before = step->before;
    step->before = -1;
    u->changed = true;
    return vf_cell_complex_bend(u->t, twin < step->side ? twin : step->side, before, step->from,
                                step->to) &&
           revisit(u, u->t->diagram->ring[step->side]);
}

/* The shortest ridge so far. */
typedef struct candidate {
    int32_t side;
    double length;
} candidate;

static void consider(const untangler *u, const vf_step *step, candidate *best) {
    if (!step)
        return;
    vf_metric metric = u->t->diagram->metric;
    const vf_corner *a = &u->t->corners.at[vf_cell_complex_end(u->t, step->side)];
    const vf_corner *b = &u->t->corners.at[vf_cell_complex_end(u->t, u->t->twin[step->side])];
    double length = vf_length3(vf_sub3(vf_to_space(metric, a->xy), vf_to_space(metric, b->xy)));
    if (length < best->length)
        *best = (candidate){step->side, length};
}

/* The mean width of the cell in hand, which is about the harm of leaving its site out. */
static double width_of_cell(const untangler *u) {
    vf_metric metric = u->t->diagram->metric;
    const vf_step *steps = u->trace.steps.at;
    vf_vec3 origin = vf_to_space(metric, steps[0].from), twice_area = {0};
    double perimeter = 0;
    for (size_t i = 0; i < u->trace.steps.count; i++) {
        vf_vec3 a = vf_sub3(vf_to_space(metric, steps[i].from), origin);
        vf_vec3 b = vf_sub3(vf_to_space(metric, steps[i].to), origin);
        twice_area = vf_add3(twice_area, vf_cross3(a, b));
        perimeter += vf_length3(vf_sub3(b, a));
    }
    return vf_length3(twice_area) / perimeter;
}

/* Whether contracting the ridge does less harm than leaving the cell's site out. */
static bool may_contract(const untangler *u, int32_t side) {
    if (side < 0)
        return false;
    int32_t a = vf_cell_complex_end(u->t, side), b = vf_cell_complex_end(u->t, u->t->twin[side]);
    int32_t moved = vf_cell_complex_less_sure(u->t, a, b);
    vf_vec2 to = u->t->corners.at[moved == a ? b : a].xy;
    double harm = vf_cell_complex_harm(u->t, moved, to);
    return a == b || harm <= VF_HARMLESS * vf_length3(vf_to_space(u->t->diagram->metric, to)) ||
           harm <= width_of_cell(u);
}

/* The fault may lie with a ridge that takes no room on the map, such as one at a pole. */
static int32_t shortest_ridge(const untangler *u) {
    const vf_diagram *d = u->t->diagram;
    candidate best = {-1, INFINITY};
    for (int32_t side = d->first[u->cell]; side < d->first[u->cell + 1]; side++)
        if (vf_cell_complex_end(u->t, side) != vf_cell_complex_end(u->t, u->t->twin[side]))
            consider(u, &(vf_step){.side = side}, &best);
    return best.side;
}

static bool contract(untangler *u, int32_t side) {
    if (!may_contract(u, side)) {
        if (u->changed)
            return true;
        side = shortest_ridge(u);
        u->hopeless = !may_contract(u, side);
        if (u->hopeless)
            return true;
    }
    int32_t a = vf_cell_complex_end(u->t, side), b = vf_cell_complex_end(u->t, u->t->twin[side]);
    if (a == b)
        return true;
    int32_t moved = vf_cell_complex_less_sure(u->t, a, b);
    vf_cell_complex_merge(u->t, a, b);
    u->changed = true;
    /* Merged corners form a circular list, in which those that just moved follow the one that
     * stayed. */
    for (int32_t id = moved == a ? b : a; id != moved;) {
        id = u->t->corners.at[id].fellow;
        for (int i = 0; i < 3; i++) {
            int32_t arm = u->t->corners.at[id].side[i];
            if (!revisit(u, u->t->diagram->ring[arm]) || !vf_cell_complex_redraw(u->t, arm))
                return false;
        }
    }
    return true;
}

static bool bend_at_crossings(untangler *u, point_range ring) {
    for (size_t c = 0; c < u->check.crossings.count; c++) {
        vf_crossing crossing = u->check.crossings.at[c];
        vf_step *one = step_at(u, ring, crossing.one), *other = step_at(u, ring, crossing.other);
        vf_step *worse = bow_of(u, one) > bow_of(u, other) ? one : other;
        if (bow_of(u, worse) > LEAST_BOW && !bend(u, worse))
            return false;
    }
    return true;
}

/* A ridge that was contracted for one crossing counts as the shortest for those beside it, which
 * therefore wait for the next round. */
static bool contract_at_crossings(untangler *u, point_range ring) {
    for (size_t c = 0; c < u->check.crossings.count && !u->hopeless; c++) {
        vf_crossing crossing = u->check.crossings.at[c];
        candidate best = {-1, INFINITY};
        for (size_t i = ring.count - 1; i <= ring.count + 1; i++) {
            consider(u, step_at(u, ring, crossing.one + i), &best);
            consider(u, step_at(u, ring, crossing.other + i), &best);
        }
        if (!contract(u, best.side))
            return false;
    }
    return true;
}

/* The ring runs the wrong way round. */
static bool turn_right_way_round(untangler *u, point_range ring) {
    double most = 0;
    for (size_t i = 0; i < ring.count; i++)
        most = vf_max(most, bow_of(u, step_at(u, ring, i)));
    candidate best = {-1, INFINITY};
    for (size_t i = 0; i < ring.count; i++) {
        vf_step *step = step_at(u, ring, i);
        if (most <= LEAST_BOW)
            consider(u, step, &best);
        else if (bow_of(u, step) > most / 4 && !bend(u, step))
            return false;
    }
    return contract(u, best.side);
}

/* A cell is at most a hemisphere, which takes half of the map. One that is inside out at the rim
 * is drawn as nearly all of it. */
static bool too_large(const vf_vec2 *points, size_t count) {
    double twice = vf_cross(points[count - 1], points[0]);
    for (size_t i = 1; i < count; i++)
        twice += vf_cross(points[i - 1], points[i]);
    return twice > 1.5 * 360 * 180;
}

static bool untangle_ring(untangler *u, point_range ring, vf_vec2 site) {
    const vf_vec2 *points = u->trace.rings.points.at + ring.first;
    if (!vf_check_ring(u->t->run, points, ring.count, site, &u->check))
        return false;
    if (u->check.valid &&
        !(u->t->first_bend && u->t->diagram->count > 1 && too_large(points, ring.count)))
        return true;
    bool done = u->check.crossings.count == 0
                    ? turn_right_way_round(u, ring)
                    : bend_at_crossings(u, ring) && (u->changed || contract_at_crossings(u, ring));
    u->hopeless |= !u->changed;
    return done && vf_poll(u->t->run);
}

/* It replaces any earlier draft of the cell. */
static bool keep_draft(untangler *u, size_t site) {
    vf_drafts *drafts = u->drafts;
    const vf_trace *trace = &u->trace;
    size_t start = drafts->points.count, first = drafts->ring_offsets.count - 1;
    drafts->of_site[site] = (struct vf_draft){first, first + trace->rings.ring_ends.count};
    if (trace->rings.ring_ends.count == 0)
        return true;
    if (!VF_RESERVE(u->t->run, drafts->points, start + trace->rings.points.count))
        return false;
    memcpy(drafts->points.at + start, trace->rings.points.at,
           trace->rings.points.count * sizeof(vf_vec2));
    drafts->points.count += trace->rings.points.count;
    for (size_t r = 0; r < trace->rings.ring_ends.count; r++)
        if (!VF_PUSH(u->t->run, drafts->ring_offsets, start + trace->rings.ring_ends.at[r]))
            return false;
    return true;
}

static bool untangle_cell(untangler *u, int32_t cell) {
    size_t site = (size_t)u->t->diagram->site[cell];
    u->cell = cell;
    u->hopeless = false;
    u->changed = site < u->count;
    for (int round = 0; u->changed && !u->hopeless; round++) {
        u->changed = false;
        u->hopeless = round == MOST_ROUNDS;
        if (!vf_trace_cell(u->t, cell, &u->trace))
            return false;
        for (size_t r = 0, first = 0; r < u->trace.rings.ring_ends.count && !u->changed; r++) {
            if (!untangle_ring(u, (point_range){first, u->trace.rings.ring_ends.at[r] - first},
                               u->xy[site]))
                return false;
            first = u->trace.rings.ring_ends.at[r];
        }
    }
    if (u->hopeless)
        return VF_PUSH(u->t->run, u->drafts->hopeless, (int32_t)site);
    u->waiting[cell] = false;
    return site >= u->count || keep_draft(u, site);
}

bool vf_untangle(vf_cell_complex *shared, const vf_vec2 *xy, size_t count, vf_drafts *drafts) {
    int32_t cells = shared->diagram->count;
    untangler u = {.t = shared,
                   .xy = xy,
                   .count = count,
                   .drafts = drafts,
                   .waiting = VF_NEW(shared->run, bool, cells)};
    drafts->of_site = VF_NEW(shared->run, struct vf_draft, count);
    bool done = u.waiting && drafts->of_site && VF_PUSH(shared->run, drafts->ring_offsets, 0);
    for (int32_t cell = 0; done && cell < cells; cell++)
        u.waiting[cell] = true;
    for (int32_t cell = 0; done && cell < cells; cell++)
        done = (cell % 64 || vf_progress(shared->run, 0.6 + 0.3 * cell / cells)) &&
               untangle_cell(&u, cell);
    /* First in, first out: a cell with many neighbours is redone once, after all of them. */
    for (size_t i = 0; done && i < u.again.count; i++)
        done = (i % 64 || vf_poll(shared->run)) && untangle_cell(&u, u.again.at[i]);
    vf_trace_free(&u.trace);
    free(u.check.crossings.at);
    free(u.waiting);
    free(u.again.at);
    return done;
}

void vf_drafts_free(vf_drafts *drafts) {
    free(drafts->of_site);
    free(drafts->hopeless.at);
    free(drafts->ring_offsets.at);
    free(drafts->points.at);
    *drafts = (vf_drafts){0};
}

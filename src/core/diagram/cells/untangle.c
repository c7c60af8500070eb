#include "core/diagram/cells/untangle.h"

#include <string.h>

#include "core/diagram/cells/ring.h"
#include "core/diagram/cells/trace.h"

#define LEAST_BOW 1e-12  /* degrees: below it, a bend would only add rounding */
#define LEAST_STEP 1e-13 /* radians: a bend in a shorter one could snap to its end */
#define MOST_ROUNDS 500

typedef struct mender {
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
} mender;

/* Some points of the trace. */
typedef struct span {
    size_t first, count;
} span;

static bool revisit(mender *m, int32_t cell) {
    if (m->waiting[cell])
        return true;
    m->waiting[cell] = true;
    return VF_PUSH(m->t->run, m->again, cell);
}

/* NULL along the map's rim. */
static vf_step *step_at(const mender *m, span ring, size_t i) {
    int32_t step = m->trace.point_steps.at[ring.first + i % ring.count];
    return step < 0 ? NULL : &m->trace.steps.at[step];
}

static double bow_of(const mender *m, const vf_step *step) {
    if (!step || !m->t->first_bend)
        return 0;
    vf_vec3 chord = vf_sub3(vf_from_lonlat(step->from), vf_from_lonlat(step->to));
    return vf_length3(chord) < LEAST_STEP ? 0 : vf_bow_between(step->from, step->to);
}

static bool bend(mender *m, vf_step *step) {
    if (step->before < 0) /* already done in this round */
        return true;
    int32_t twin = m->t->twin[step->side], before = step->before;
    step->before = -1;
    m->changed = true;
    return vf_cell_complex_bend(m->t, twin < step->side ? twin : step->side, before, step->from,
                                step->to) &&
           revisit(m, m->t->diagram->ring[step->side]);
}

/* The shortest border so far. */
typedef struct candidate {
    int32_t side;
    double length;
} candidate;

static void consider(const mender *m, const vf_step *step, candidate *best) {
    if (!step)
        return;
    vf_metric metric = m->t->diagram->metric;
    const vf_corner *a = &m->t->corners.at[vf_cell_complex_end(m->t, step->side)];
    const vf_corner *b = &m->t->corners.at[vf_cell_complex_end(m->t, m->t->twin[step->side])];
    double length = vf_length3(vf_sub3(vf_to_space(metric, a->xy), vf_to_space(metric, b->xy)));
    if (length < best->length)
        *best = (candidate){step->side, length};
}

/* The mean width of the cell in hand, which is about the harm of leaving its site out. */
static double width_of_cell(const mender *m) {
    vf_metric metric = m->t->diagram->metric;
    const vf_step *steps = m->trace.steps.at;
    vf_vec3 origin = vf_to_space(metric, steps[0].from), twice_area = {0};
    double perimeter = 0;
    for (size_t i = 0; i < m->trace.steps.count; i++) {
        vf_vec3 a = vf_sub3(vf_to_space(metric, steps[i].from), origin);
        vf_vec3 b = vf_sub3(vf_to_space(metric, steps[i].to), origin);
        twice_area = vf_add3(twice_area, vf_cross3(a, b));
        perimeter += vf_length3(vf_sub3(b, a));
    }
    return vf_length3(twice_area) / perimeter;
}

/* Whether contracting the border does less harm than leaving the cell's site out. */
static bool may_contract(const mender *m, int32_t side) {
    if (side < 0)
        return false;
    int32_t a = vf_cell_complex_end(m->t, side), b = vf_cell_complex_end(m->t, m->t->twin[side]);
    int32_t moved = vf_cell_complex_less_sure(m->t, a, b);
    vf_vec2 to = m->t->corners.at[moved == a ? b : a].xy;
    double harm = vf_cell_complex_harm(m->t, moved, to);
    return a == b || harm <= VF_HARMLESS * vf_length3(vf_to_space(m->t->diagram->metric, to)) ||
           harm <= width_of_cell(m);
}

/* The fault may lie with a border that takes no room on the map, such as one at a pole. */
static int32_t shortest_border(const mender *m) {
    const vf_diagram *d = m->t->diagram;
    candidate best = {-1, INFINITY};
    for (int32_t side = d->first[m->cell]; side < d->first[m->cell + 1]; side++)
        if (vf_cell_complex_end(m->t, side) != vf_cell_complex_end(m->t, m->t->twin[side]))
            consider(m, &(vf_step){.side = side}, &best);
    return best.side;
}

static bool contract(mender *m, int32_t side) {
    if (!may_contract(m, side)) {
        if (m->changed)
            return true;
        side = shortest_border(m);
        m->hopeless = !may_contract(m, side);
        if (m->hopeless)
            return true;
    }
    int32_t a = vf_cell_complex_end(m->t, side), b = vf_cell_complex_end(m->t, m->t->twin[side]);
    if (a == b)
        return true;
    int32_t moved = vf_cell_complex_less_sure(m->t, a, b);
    vf_cell_complex_merge(m->t, a, b);
    m->changed = true;
    /* In the joined circle of fellows, those that moved follow the one that stayed. */
    for (int32_t id = moved == a ? b : a; id != moved;) {
        id = m->t->corners.at[id].fellow;
        for (int i = 0; i < 3; i++) {
            int32_t arm = m->t->corners.at[id].side[i];
            if (!revisit(m, m->t->diagram->ring[arm]) || !vf_cell_complex_redraw(m->t, arm))
                return false;
        }
    }
    return true;
}

static bool bend_at_crossings(mender *m, span ring) {
    for (size_t c = 0; c < m->check.crossings.count; c++) {
        vf_crossing crossing = m->check.crossings.at[c];
        vf_step *one = step_at(m, ring, crossing.one), *other = step_at(m, ring, crossing.other);
        vf_step *worse = bow_of(m, one) > bow_of(m, other) ? one : other;
        if (bow_of(m, worse) > LEAST_BOW && !bend(m, worse))
            return false;
    }
    return true;
}

/* A border that was contracted for one crossing counts as the shortest for those beside it, which
 * therefore wait for the next round. */
static bool contract_at_crossings(mender *m, span ring) {
    for (size_t c = 0; c < m->check.crossings.count && !m->hopeless; c++) {
        vf_crossing crossing = m->check.crossings.at[c];
        candidate best = {-1, INFINITY};
        for (size_t i = ring.count - 1; i <= ring.count + 1; i++) {
            consider(m, step_at(m, ring, crossing.one + i), &best);
            consider(m, step_at(m, ring, crossing.other + i), &best);
        }
        if (!contract(m, best.side))
            return false;
    }
    return true;
}

/* The ring runs the wrong way round. */
static bool mend_inside_out(mender *m, span ring) {
    double most = 0;
    for (size_t i = 0; i < ring.count; i++)
        most = vf_max(most, bow_of(m, step_at(m, ring, i)));
    candidate best = {-1, INFINITY};
    for (size_t i = 0; i < ring.count; i++) {
        vf_step *step = step_at(m, ring, i);
        if (most <= LEAST_BOW)
            consider(m, step, &best);
        else if (bow_of(m, step) > most / 4 && !bend(m, step))
            return false;
    }
    return contract(m, best.side);
}

/* A cell is at most a hemisphere, which takes half of the map. One that is inside out at the rim
 * is drawn as nearly all of it. */
static bool too_large(const vf_vec2 *points, size_t count) {
    double twice = vf_cross(points[count - 1], points[0]);
    for (size_t i = 1; i < count; i++)
        twice += vf_cross(points[i - 1], points[i]);
    return twice > 1.5 * 360 * 180;
}

static bool mend_ring(mender *m, span ring, vf_vec2 site) {
    const vf_vec2 *points = m->trace.points.at + ring.first;
    if (!vf_check_ring(m->t->run, points, ring.count, site, &m->check))
        return false;
    if (m->check.valid &&
        !(m->t->first_bend && m->t->diagram->count > 1 && too_large(points, ring.count)))
        return true;
    bool done = m->check.crossings.count == 0
                    ? mend_inside_out(m, ring)
                    : bend_at_crossings(m, ring) && (m->changed || contract_at_crossings(m, ring));
    m->hopeless |= !m->changed;
    return done && vf_poll(m->t->run);
}

/* It replaces any earlier draft of the cell. */
static bool keep_draft(mender *m, size_t site) {
    vf_drafts *drafts = m->drafts;
    const vf_trace *trace = &m->trace;
    size_t start = drafts->points.count, first = drafts->ring_offsets.count - 1;
    drafts->of_site[site] = (struct vf_draft){first, first + trace->ring_ends.count};
    if (trace->ring_ends.count == 0)
        return true;
    if (!VF_RESERVE(m->t->run, drafts->points, start + trace->points.count))
        return false;
    memcpy(drafts->points.at + start, trace->points.at, trace->points.count * sizeof(vf_vec2));
    drafts->points.count += trace->points.count;
    for (size_t r = 0; r < trace->ring_ends.count; r++)
        if (!VF_PUSH(m->t->run, drafts->ring_offsets, start + trace->ring_ends.at[r]))
            return false;
    return true;
}

static bool mend_cell(mender *m, int32_t cell) {
    size_t site = (size_t)m->t->diagram->site[cell];
    m->cell = cell;
    m->hopeless = false;
    m->changed = site < m->count;
    for (int round = 0; m->changed && !m->hopeless; round++) {
        m->changed = false;
        m->hopeless = round == MOST_ROUNDS;
        if (!vf_trace_cell(m->t, cell, &m->trace))
            return false;
        for (size_t r = 0, first = 0; r < m->trace.ring_ends.count && !m->changed; r++) {
            if (!mend_ring(m, (span){first, m->trace.ring_ends.at[r] - first}, m->xy[site]))
                return false;
            first = m->trace.ring_ends.at[r];
        }
    }
    if (m->hopeless)
        return VF_PUSH(m->t->run, m->drafts->hopeless, (int32_t)site);
    m->waiting[cell] = false;
    return site >= m->count || keep_draft(m, site);
}

bool vf_untangle(vf_cell_complex *shared, const vf_vec2 *xy, size_t count, vf_drafts *drafts) {
    int32_t cells = shared->diagram->count;
    mender m = {.t = shared,
                .xy = xy,
                .count = count,
                .drafts = drafts,
                .waiting = VF_NEW(shared->run, bool, cells)};
    drafts->of_site = VF_NEW(shared->run, struct vf_draft, count);
    bool done = m.waiting && drafts->of_site && VF_PUSH(shared->run, drafts->ring_offsets, 0);
    for (int32_t cell = 0; done && cell < cells; cell++)
        m.waiting[cell] = true;
    for (int32_t cell = 0; done && cell < cells; cell++)
        done = (cell % 64 || vf_progress(shared->run, 0.6 + 0.3 * cell / cells)) &&
               mend_cell(&m, cell);
    /* First in, first out: a hub waits until all of its neighbours have had their turn. */
    for (size_t i = 0; done && i < m.again.count; i++)
        done = (i % 64 || vf_poll(shared->run)) && mend_cell(&m, m.again.at[i]);
    vf_trace_free(&m.trace);
    vf_ring_check_free(&m.check);
    free(m.waiting);
    free(m.again.at);
    return done;
}

void vf_drafts_free(vf_drafts *drafts) {
    free(drafts->of_site);
    free(drafts->hopeless.at);
    free(drafts->ring_offsets.at);
    free(drafts->points.at);
    *drafts = (vf_drafts){0};
}

#include "core/refine/thin/margins.h"

#include "core/model/shapes.h"

#define LEAST_HEIGHT 0.3 /* on the sphere: the chart is no good beyond */
/* Where the lanes without a site stand: its square is still a float, ... */
#define NOWHERE 1e18F
/* ... and is above this, which no real site's key reaches. */
#define FAR_KEY 1e35F
/* Of one wall, in search of handovers. Margins only steer, so a few may be missed. */
#define MOST_SPLITS 6
#define HANDOVER_WORK 2 /* beside 1 for a peg */
#define INDEX_BITS (VF_MOST_LOCAL - 1)

/* ---- The local fit ---- */

static void set_site(vf_local_fit *local, int i, vf_vec2 at, double height) {
    double excess = 0, unit = local->chart.unit;
    if (local->chart.sphere) {
        double sunk = height > 0 ? vf_dot(at, at) * unit / (1 + height) : (1 - height) / unit;
        excess = sunk * sunk;
    }
    local->site[i] = (vf_local_site){at, vf_dot(at, at) + excess,
                                     vf_scale(at, 1 / vf_max(height, LEAST_HEIGHT))};
    local->x[i / VF_LANES][i % VF_LANES] = (float)at.x;
    local->y[i / VF_LANES][i % VF_LANES] = (float)at.y;
    local->excess[i / VF_LANES][i % VF_LANES] =
        (float)excess + 1; /* keeps keys clear of the subnormal numbers */
}

void vf_local_begin(vf_local_fit *local, vf_flat_chart chart) {
    local->chart = chart;
    local->site_count = local->free_count = local->wall_count = 0;
    local->peg_count = local->bend_count = 0;
    for (int i = 0; i < VF_MOST_LOCAL / VF_LANES; i++) {
        local->x[i] = (vf_floats){NOWHERE, NOWHERE, NOWHERE, NOWHERE};
        local->y[i] = local->excess[i] = (vf_floats){0};
        local->label[i] = local->area[i] = (vf_ints){0};
    }
}

void vf_local_add_site(vf_local_fit *local, vf_vec3 place, vf_site_names names) {
    int i = local->site_count++;
    assert(i < VF_MOST_LOCAL);
    set_site(local, i, vf_chart_shadow(&local->chart, place),
             vf_chart_height(&local->chart, place));
    local->label[i / VF_LANES][i % VF_LANES] = names.label;
    local->area[i / VF_LANES][i % VF_LANES] = names.area;
}

static double height_of(const vf_local_fit *local, vf_vec2 at) {
    double unit = local->chart.unit;
    return local->chart.sphere ? sqrt(vf_max(1 - vf_dot(at, at) * unit * unit, 0)) : 1;
}

bool vf_local_move_site(vf_local_fit *local, int site, vf_vec2 at) {
    double height = height_of(local, at);
    if (!(height > LEAST_HEIGHT && vf_dot(at, at) < 1e24))
        return false;
    set_site(local, site, at, height);
    return true;
}

vf_vec3 vf_local_place(const vf_local_fit *local, int site) {
    vf_vec2 at = local->site[site].at;
    return vf_from_chart(&local->chart, vf_scale(at, 1 / height_of(local, at)));
}

/* A label's walls have it on their left. */
static bool curves_on(const vf_local_fit *local, const vf_peg *peg, vf_vec2 way) {
    vf_vec2 before = peg->count > 1 ? local->bend[local->bend_count - 1] : peg[-1].sample.at;
    return peg->wall->kind == VF_WALL_OF_LABEL &&
           vf_cross(vf_sub(peg->sample.at, before), way) > 0 && vf_dot(local->heading, way) > 0;
}

void vf_local_add_wall(vf_local_fit *local, const vf_wall *wall, double from, double to) {
    const vf_flat_chart *chart = &local->chart;
    assert(local->wall_count < VF_MOST_LOCAL_WALLS);
    vf_vec3 place = vf_segment_point(wall->segment, from);
    if (from >= to || vf_chart_height(chart, place) < LEAST_HEIGHT)
        return;
    vf_vec2 start = vf_to_chart(chart, place);
    vf_vec2 end = vf_to_chart(chart, vf_segment_point(wall->segment, to)), way = vf_sub(end, start);
    vf_peg *last = &local->peg[local->peg_count - (local->peg_count > 0)];
    if (local->wall_count++ == 0 || !vf_same_point(last->sample.at, start) ||
        !vf_walls_are_alike(last->wall, wall)) {
        last = &local->peg[local->peg_count++];
        *last = (vf_peg){{start, .bend = local->bend_count}, .wall = wall};
    }
    if (last->count > 0 && curves_on(local, last, way)) {
        local->bend[local->bend_count++] = last->sample.at;
    } else {
        local->peg_count++;
        *++last = (vf_peg){.wall = wall};
        local->heading = way;
    }
    last->sample.at = end;
    last->sample.bend = local->bend_count;
    last->count++;
    last->length += vf_length(way);
}

/* ---- The nearest sites ---- */

typedef vf_wall_sample sample;

/* A site's key is its squared distance, with its index in the last bits. */
static inline void find_nearest(const vf_local_fit *local, const vf_wall *wall, sample *s) {
    vf_floats named = vf_in_all_lanes(FAR_KEY), unnamed = named;
    const vf_ints *name = wall->kind == VF_WALL_OF_AREA ? local->area : local->label;
    vf_ints index = {0, 1, 2, 3};
    float x = (float)s->at.x, y = (float)s->at.y;
    for (int i = 0; i * VF_LANES < local->site_count; i++, index += VF_LANES) {
        vf_floats dx = local->x[i] - x, dy = local->y[i] - y;
        vf_ints key = ((vf_ints)(dx * dx + dy * dy + local->excess[i]) & ~INDEX_BITS) | index;
        vf_ints is_named = (name[i] == wall->label) | (name[i] == wall->guest);
        named = vf_lesser(vf_unless((vf_floats)key, ~is_named), named);
        unnamed = vf_lesser(vf_unless((vf_floats)key, is_named), unnamed);
    }
    vf_floats least = vf_lesser((vf_floats){named[0], unnamed[0], named[1], unnamed[1]},
                                (vf_floats){named[2], unnamed[2], named[3], unnamed[3]});
    least = vf_lesser(least, (vf_floats){least[2], least[3], least[2], least[3]});
    vf_ints nearest = ((vf_ints)least & INDEX_BITS) | (least >= FAR_KEY);
    bool bars_named = wall->kind <= VF_WALL_OF_AREA;
    s->barred = bars_named ? nearest[0] : nearest[1];
    s->guard = bars_named ? nearest[1] : nearest[0];
}

/* By how much site p's squared distance from x is greater than q's. */
static double lag(const vf_local_fit *local, int p, int q, vf_vec2 x) {
    const vf_local_site *a = &local->site[p], *b = &local->site[q];
    return a->lift - b->lift - 2 * vf_dot(vf_sub(a->at, b->at), x);
}

/* Where between a and b the sites p and q are equally near. */
static inline vf_vec2 handover(const vf_local_fit *local, int p, int q, vf_vec2 a, vf_vec2 b) {
    double at_a = lag(local, p, q, a), at_b = lag(local, p, q, b);
    double t = at_a != at_b ? vf_clamp(at_a / (at_a - at_b), 0, 1) : 0.5;
    return vf_add(a, vf_scale(vf_sub(b, a), t));
}

/* ---- Margins ---- */

typedef struct survey {
    vf_local_fit *local;
    const vf_peg *peg; /* of the line in hand */
    double listed;
    vf_margins *margins;
    double least;
} survey;

/* How far a + t (b - a) lies beyond the bisector of p and q, as start + t * slope. */
typedef struct ramp {
    int q;
    double start, slope, per_gap;
} ramp;

static inline ramp ramp_of(const vf_local_fit *local, int p, int q, vf_vec2 a, vf_vec2 b) {
    vf_vec2 gap = vf_sub(local->site[q].at, local->site[p].at);
    double per_gap = 1 / sqrt(vf_dot(gap, gap) + 1e-30);
    return (ramp){q, 0.5 * lag(local, p, q, a) * per_gap, vf_dot(gap, vf_sub(b, a)) * per_gap,
                  per_gap};
}

/* The place of a segment that is least far beyond the bounds of p's cell. It is where a falling
 * ramp meets a rising one, or at an end, where the two are the same. */
typedef struct trough {
    int p;
    ramp ramp[2];
    vf_vec2 at;
    double value;
} trough;

/* Room for one more in the list, or NULL. */
static vf_margin *list_margin(survey *s, double value, int p, int q, int r) {
    vf_margins *list = s->margins;
    if (list->count == VF_MOST_MARGINS) {
        list->is_full = true;
        return NULL;
    }
    int fixed = s->local->free_count;
    vf_margin *m = &list->at[list->count++];
    m->value = value;
    m->site[0] = p < fixed ? p : fixed;
    m->site[1] = q < fixed ? q : fixed;
    m->site[2] = r < fixed ? r : fixed;
    return m;
}

/* How a place's margin beyond the bisector of p and q grows as they move, times `share`. */
static inline void find_gradients(const vf_local_site *p, const vf_local_site *q, vf_vec2 at,
                                  double value, double per_gap, double share, vf_vec2 *of_p,
                                  vf_vec2 *of_q) {
    vf_vec2 foot = vf_add(at, vf_scale(vf_sub(p->at, q->at), value * per_gap));
    *of_p = vf_scale(vf_sub(p->slope, foot), share * per_gap);
    *of_q = vf_scale(vf_sub(foot, q->slope), share * per_gap);
}

static inline void note(survey *s, const trough *low, double give) {
    s->least = vf_min(s->least, low->value + give);
    if (low->value + give >= s->listed)
        return;
    const ramp *r = low->ramp;
    bool is_end = r[0].q == r[1].q;
    vf_margin *m =
        list_margin(s, low->value + give, low->p, r[0].q, is_end ? VF_MOST_LOCAL : r[1].q);
    if (!m)
        return;
    double first = is_end ? 1 : r[1].slope / (r[1].slope - r[0].slope);
    const vf_local_site *site = s->local->site;
    vf_vec2 own[2];
    for (int k = 0; k < 2; k++)
        find_gradients(&site[low->p], &site[r[k].q], low->at, low->value, r[k].per_gap,
                       k ? 1 - first : first, &own[k], &m->gradient[k + 1]);
    m->gradient[0] = vf_add(own[0], own[1]);
}

static void note_peg(survey *s, const vf_peg *peg) {
    const sample *end = &peg->sample;
    vf_margin *m = list_margin(s, peg->margin, end->barred, end->guard, VF_MOST_LOCAL);
    if (!m)
        return;
    find_gradients(&s->local->site[end->barred], &s->local->site[end->guard], end->at, peg->margin,
                   peg->per_gap, 1, &m->gradient[0], &m->gradient[1]);
    m->gradient[2] = (vf_vec2){0, 0};
}

static void place_handover(const vf_local_fit *local, vf_handover *h) {
    const sample *a = h->a, *b = h->b;
    int bend = a->bend;
    for (int k = a->bend; k < b->bend; k++)
        bend += lag(local, a->guard, b->guard, local->bend[k]) < 0;
    h->from = *(bend > a->bend ? &local->bend[bend - 1] : &a->at);
    h->to = *(bend < b->bend ? &local->bend[bend] : &b->at);
    h->middle.at = handover(local, a->guard, b->guard, h->from, h->to);
    h->middle.bend = bend;
}

/* The margin is least there if it falls until then, and rises afterwards. */
static bool is_trough(const vf_local_fit *local, const vf_handover *h) {
    vf_vec2 way = vf_sub(h->to, h->from), barred = local->site[h->middle.barred].at;
    bool falls = vf_dot(vf_sub(local->site[h->a->guard].at, barred), way) < 0;
    bool rises = vf_dot(vf_sub(local->site[h->b->guard].at, barred), way) > 0;
    return falls & rises;
}

static void note_trough(survey *s, const vf_handover *h) {
    ramp falling = ramp_of(s->local, h->middle.barred, h->a->guard, h->from, h->to);
    ramp rising = ramp_of(s->local, h->middle.barred, h->b->guard, h->from, h->to);
    double t = (falling.start - rising.start) / (rising.slope - falling.slope);
    if (((t > 0) | (h->middle.bend > h->a->bend)) & ((t < 1) | (h->middle.bend < h->b->bend)))
        note(s,
             &(trough){h->middle.barred,
                       {falling, rising},
                       vf_add(h->from, vf_scale(vf_sub(h->to, h->from), t)),
                       falling.start + t * falling.slope},
             0);
}

static void add_handover(vf_local_fit *local, int i, const vf_wall *wall, const sample *a,
                         const sample *b) {
    local->handover[i].wall = wall;
    local->handover[i].a = a;
    local->handover[i].b = b;
}

/* A third guard that comes between two makes two handovers of one, for the next round. */
static void note_handovers(survey *s, int count) {
    vf_local_fit *local = s->local;
    vf_handover *all = local->handover;
    int troughs[VF_MOST_LOCAL_WALLS], trough_count = 0, first = 0;
    for (int splits = 0, end = count; first < end; splits++, first = end, end = count) {
        for (int i = first; i < end; i++)
            place_handover(local, &all[i]);
        for (int i = first; i < end; i++)
            find_nearest(local, all[i].wall, &all[i].middle);
        for (int i = first; i < end; i++) {
            const vf_handover *h = &all[i];
            if (h->middle.barred < 0 || h->middle.guard < 0)
                continue;
            bool is_split = (h->middle.guard != h->a->guard) & (h->middle.guard != h->b->guard);
            if (splits < MOST_SPLITS && count + 2 <= VF_MOST_LOCAL_WALLS) {
                add_handover(local, count, h->wall, h->a, &h->middle);
                add_handover(local, count + 1, h->wall, &h->middle, h->b);
                count += 2 * is_split;
            }
            troughs[trough_count] = i;
            trough_count += !is_split & is_trough(local, h);
        }
    }
    for (int i = 0; i < trough_count; i++)
        note_trough(s, &all[troughs[i]]);
    local->work += HANDOVER_WORK * count;
}

/* ---- Lines, which concern every site ---- */

static const ramp *highest(const ramp *ramps, int count, double t) {
    const ramp *best = ramps;
    for (const ramp *r = ramps + 1; r < ramps + count; r++)
        if (r->start + t * r->slope > best->start + t * best->slope)
            best = r;
    return best;
}

static trough trough_of(vf_local_fit *local, int p, vf_vec2 a, vf_vec2 b) {
    ramp ramps[VF_MOST_LOCAL];
    int count = 0;
    for (int q = 0; q < local->site_count; q++)
        if (q != p)
            ramps[count++] = ramp_of(local, p, q, a, b);
    local->work += 4;
    if (count == 0)
        return (trough){.p = p, .value = -INFINITY};
    const ramp *falling = highest(ramps, count, 0), *rising = highest(ramps, count, 1);
    if (falling->slope >= 0)
        return (trough){p, {*falling, *falling}, a, falling->start};
    if (rising->slope <= 0)
        return (trough){p, {*rising, *rising}, b, rising->start + rising->slope};
    for (int tries = 0;; tries++) {
        double t = (falling->start - rising->start) / (rising->slope - falling->slope);
        const ramp *above = highest(ramps, count, t);
        if (above == falling || above == rising || tries == MOST_SPLITS)
            return (trough){p,
                            {*falling, *rising},
                            vf_add(a, vf_scale(vf_sub(b, a), t)),
                            falling->start + t * falling->slope};
        *(above->slope < 0 ? &falling : &rising) = above;
    }
}

static void note_line_in_cell(survey *s, int p) {
    vf_vec2 a = s->peg[-1].sample.at, b = s->peg->sample.at;
    double give = s->peg->wall->give;
    if (s->peg->wall->kind == VF_WALL_LINE) {
        trough low = trough_of(s->local, p, a, b);
        note(s, &low, give);
        return;
    }
    vf_vec2 span = vf_sub(b, a);
    vf_vec2 shift = vf_scale((vf_vec2){-span.y, span.x}, give / vf_length(span));
    trough left = trough_of(s->local, p, vf_add(a, shift), vf_add(b, shift));
    trough right = trough_of(s->local, p, vf_sub(a, shift), vf_sub(b, shift));
    note(s, left.value > right.value ? &left : &right, 0);
}

/* Notes the cells that the line passes through after that of sample a, up to that of b. */
static void note_line_after(survey *s, sample a, sample b, int splits) {
    if (a.barred == b.barred)
        return;
    sample middle = {.at = handover(s->local, a.barred, b.barred, a.at, b.at)};
    find_nearest(s->local, s->peg->wall, &middle);
    s->local->work++;
    if (middle.barred < 0 || middle.barred == a.barred || middle.barred == b.barred ||
        splits == MOST_SPLITS) {
        note_line_in_cell(s, b.barred);
        return;
    }
    note_line_after(s, a, middle, splits + 1);
    note_line_after(s, middle, b, splits + 1);
}

static void measure_peg(const vf_local_fit *local, vf_peg *peg) {
    const sample *end = &peg->sample;
    if (end->barred < 0 || end->guard < 0) {
        peg->margin = end->barred < 0 || vf_wall_is_for_lines(peg->wall) ? INFINITY : -INFINITY;
        return;
    }
    ramp r = ramp_of(local, end->barred, end->guard, end->at, end->at);
    peg->margin = r.start;
    peg->per_gap = r.per_gap;
}

/* Each loop does one thing to all the pegs, so that the processor has several in hand. */
double vf_measure_margins(vf_local_fit *local, double listed, vf_margins *margins) {
    vf_peg *peg = local->peg;
    int count = local->peg_count, low[2 * VF_MOST_LOCAL_WALLS], low_count = 0, handovers = 0;
    survey s = {local, NULL, listed, margins, INFINITY};
    margins->count = 0;
    margins->is_full = false;
    for (int i = 0; i < count; i++)
        find_nearest(local, peg[i].wall, &peg[i].sample);
    for (int i = 0; i < count; i++)
        measure_peg(local, &peg[i]);
    for (int i = 0; i < count; i++) {
        vf_peg *end = &peg[i], *start = end - (end->count > 0);
        double sum = start->margin + end->margin;
        s.least = vf_min(s.least, end->margin);
        low[low_count] = i;
        low_count += (end->margin < listed) & (end->margin > -INFINITY);
        add_handover(local, handovers, end->wall, &start->sample, &end->sample);
        /* A margin changes by no more than the distance gone. */
        handovers += (start->sample.guard != end->sample.guard) & (sum > -INFINITY) &
                     (sum - end->length < listed);
        if (vf_wall_is_for_lines(end->wall) && start != end && start->sample.barred >= 0 &&
            end->sample.barred >= 0) {
            s.peg = end;
            note_line_in_cell(&s, start->sample.barred);
            note_line_after(&s, start->sample, end->sample, 0);
        }
    }
    for (int i = 0; i < low_count; i++)
        note_peg(&s, &peg[low[i]]);
    note_handovers(&s, handovers);
    local->work += count;
    return s.least;
}

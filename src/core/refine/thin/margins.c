#include "core/refine/thin/margins.h"

#include "core/model/shapes.h"

#define LEAST_HEIGHT 0.3 /* on the sphere: the chart is no good beyond */
/* Where the lanes without a site stand: its square is still a float, ... */
#define NOWHERE 1e18F
/* ... and is above this, which no real site's key reaches. */
#define FAR_KEY 1e35F
/* Of one wall, in search of handovers. Margins only steer, so a few may be missed. */
#define MOST_SPLITS 6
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
    local->excess[i / VF_LANES][i % VF_LANES] = (float)excess;
}

void vf_local_begin(vf_local_fit *local, vf_flat_chart chart) {
    local->chart = chart;
    local->site_count = local->free_count = local->wall_count = 0;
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

void vf_local_drop_last_site(vf_local_fit *local) {
    int i = --local->site_count;
    local->x[i / VF_LANES][i % VF_LANES] = NOWHERE;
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

void vf_local_add_wall(vf_local_fit *local, const vf_wall *wall) {
    const vf_flat_chart *chart = &local->chart;
    assert(local->wall_count < VF_MOST_LOCAL_WALLS);
    if (vf_chart_height(chart, wall->segment.a) < LEAST_HEIGHT)
        return;
    vf_vec2 a = vf_to_chart(chart, wall->segment.a), b = vf_to_chart(chart, wall->segment.b);
    local->wall[local->wall_count++] = (vf_local_wall){a, b, vf_length(vf_sub(b, a)), wall, 0};
}

/* ---- The nearest sites ---- */

/* A place on a wall, with the nearest site that must keep off it and the nearest that may have it.
 * Either is -1 if there is none. */
typedef struct sample {
    vf_vec2 at;
    int barred, guard;
} sample;

static vf_floats lesser(vf_floats a, vf_floats b) {
    vf_floats least;
    for (int k = 0; k < VF_LANES; k++)
        least[k] = a[k] < b[k] ? a[k] : b[k];
    return least;
}

static int index_of_least(vf_floats keys) {
    vf_floats least = lesser(keys, (vf_floats){keys[2], keys[3], keys[0], keys[1]});
    least = lesser(least, (vf_floats){least[1], least[0], least[1], least[0]});
    return least[0] < FAR_KEY ? ((vf_ints)least)[0] & INDEX_BITS : -1;
}

/* A site's key is its squared distance, with its index in the last bits. */
static sample sample_at(vf_local_fit *local, const vf_wall *wall, vf_vec2 at) {
    const vf_floats far = {FAR_KEY, FAR_KEY, FAR_KEY, FAR_KEY};
    vf_floats named = far, unnamed = far;
    const vf_ints *name = wall->kind == VF_WALL_OF_AREA ? local->area : local->label;
    vf_ints index = {0, 1, 2, 3};
    float x = (float)at.x, y = (float)at.y;
    for (int i = 0; i * VF_LANES < local->site_count; i++, index += VF_LANES) {
        vf_floats dx = local->x[i] - x, dy = local->y[i] - y;
        /* The 1 keeps keys clear of the subnormal numbers. */
        vf_ints key = ((vf_ints)(dx * dx + dy * dy + (local->excess[i] + 1)) & ~INDEX_BITS) | index;
        vf_ints is_named = (name[i] == wall->label) | (name[i] == wall->guest);
        vf_ints swap = (key ^ (vf_ints)far) & is_named;
        named = lesser(named, (vf_floats)((vf_ints)far ^ swap));
        unnamed = lesser(unnamed, (vf_floats)(key ^ swap));
    }
    local->work++;
    int one = index_of_least(named), other = index_of_least(unnamed);
    return wall->kind <= VF_WALL_OF_AREA ? (sample){at, one, other} : (sample){at, other, one};
}

/* By how much site p's squared distance from x is greater than q's. */
static double lag(const vf_local_fit *local, int p, int q, vf_vec2 x) {
    const vf_local_site *a = &local->site[p], *b = &local->site[q];
    return a->lift - b->lift - 2 * vf_dot(vf_sub(a->at, b->at), x);
}

/* Where between a and b the sites p and q are equally near. */
static vf_vec2 handover(const vf_local_fit *local, int p, int q, vf_vec2 a, vf_vec2 b) {
    double at_a = lag(local, p, q, a), at_b = lag(local, p, q, b);
    double t = at_a != at_b ? vf_clamp(at_a / (at_a - at_b), 0, 1) : 0.5;
    return vf_add(a, vf_scale(vf_sub(b, a), t));
}

/* ---- Margins ---- */

typedef struct survey {
    vf_local_fit *local;
    vf_local_wall *wall;
    double listed;
    vf_margins *margins;
} survey;

/* How far a + t (b - a) lies beyond the bisector of p and q, as start + t * slope. */
typedef struct ramp {
    int q;
    double start, slope, per_gap;
} ramp;

static ramp ramp_of(const vf_local_fit *local, int p, int q, vf_vec2 a, vf_vec2 b) {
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

static void note(const survey *s, const trough *low, double give) {
    s->wall->margin = vf_min(s->wall->margin, low->value + give);
    vf_margins *list = s->margins;
    if (!list || low->value + give >= s->listed)
        return;
    if (list->count == VF_MOST_MARGINS) {
        list->is_full = true;
        return;
    }
    const ramp *r = low->ramp;
    double first = r[0].q == r[1].q ? 1 : r[1].slope / (r[1].slope - r[0].slope);
    vf_margin *m = &list->at[list->count++];
    *m = (vf_margin){.value = low->value + give, .site = {low->p, r[0].q, r[1].q}};
    const vf_local_site *p = &s->local->site[low->p];
    for (int k = 0; k < 2; k++) {
        const vf_local_site *q = &s->local->site[r[k].q];
        double weight = (k ? 1 - first : first) * r[k].per_gap;
        vf_vec2 foot = vf_add(low->at, vf_scale(vf_sub(p->at, q->at), low->value * r[k].per_gap));
        m->gradient[0] = vf_add(m->gradient[0], vf_scale(vf_sub(p->slope, foot), weight));
        m->gradient[k + 1] = vf_scale(vf_sub(foot, q->slope), weight);
    }
}

/* Returns the margin. */
static double note_end(const survey *s, const sample *end) {
    if (end->barred < 0 || end->guard < 0)
        return end->barred < 0 ? INFINITY : -INFINITY;
    ramp r = ramp_of(s->local, end->barred, end->guard, end->at, end->at);
    if (r.start < s->listed)
        note(s, &(trough){end->barred, {r, r}, end->at, r.start}, 0);
    return r.start;
}

/* Notes the places between two samples where one guard hands over to the next. */
static void note_handovers(const survey *s, sample a, sample b, int splits) {
    if (a.guard == b.guard)
        return;
    sample middle =
        sample_at(s->local, s->wall->wall, handover(s->local, a.guard, b.guard, a.at, b.at));
    if (middle.barred < 0 || middle.guard < 0)
        return;
    if (middle.guard != a.guard && middle.guard != b.guard && splits < MOST_SPLITS) {
        note_handovers(s, a, middle, splits + 1);
        note_handovers(s, middle, b, splits + 1);
        return;
    }
    ramp falling = ramp_of(s->local, middle.barred, a.guard, a.at, b.at);
    ramp rising = ramp_of(s->local, middle.barred, b.guard, a.at, b.at);
    if (!(falling.slope < 0 && rising.slope > 0))
        return;
    double t = (falling.start - rising.start) / (rising.slope - falling.slope);
    if (t > 0 && t < 1)
        note(s,
             &(trough){middle.barred,
                       {falling, rising},
                       vf_add(a.at, vf_scale(vf_sub(b.at, a.at), t)),
                       falling.start + t * falling.slope},
             0);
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

static void note_line_in_cell(const survey *s, int p) {
    const vf_local_wall *w = s->wall;
    double give = w->wall->give;
    if (w->wall->kind == VF_WALL_LINE) {
        trough low = trough_of(s->local, p, w->a, w->b);
        note(s, &low, give);
        return;
    }
    vf_vec2 span = vf_sub(w->b, w->a);
    vf_vec2 shift = vf_scale((vf_vec2){-span.y, span.x}, give / vf_length(span));
    trough left = trough_of(s->local, p, vf_add(w->a, shift), vf_add(w->b, shift));
    trough right = trough_of(s->local, p, vf_sub(w->a, shift), vf_sub(w->b, shift));
    note(s, left.value > right.value ? &left : &right, 0);
}

/* Notes the cells that the line passes through after that of sample a, up to that of b. */
static void note_line_after(const survey *s, sample a, sample b, int splits) {
    if (a.barred == b.barred)
        return;
    sample middle =
        sample_at(s->local, s->wall->wall, handover(s->local, a.barred, b.barred, a.at, b.at));
    if (middle.barred < 0 || middle.barred == a.barred || middle.barred == b.barred ||
        splits == MOST_SPLITS) {
        note_line_in_cell(s, b.barred);
        return;
    }
    note_line_after(s, a, middle, splits + 1);
    note_line_after(s, middle, b, splits + 1);
}

static bool follows_on(const vf_local_wall *w) {
    const vf_wall *before = w[-1].wall;
    return vf_same_point(w[-1].b, w->a) && before->kind == w->wall->kind &&
           before->label == w->wall->label && before->guest == w->wall->guest;
}

void vf_measure_margins(vf_local_fit *local, double listed, vf_margins *margins) {
    if (margins) {
        margins->count = 0;
        margins->is_full = false;
    }
    sample end = {0};
    double at_end = 0;
    for (vf_local_wall *w = local->wall; w < local->wall + local->wall_count; w++) {
        survey s = {local, w, listed, margins};
        bool is_joined = w > local->wall && follows_on(w);
        sample start = is_joined ? end : sample_at(local, w->wall, w->a);
        end = sample_at(local, w->wall, w->b);
        w->margin = INFINITY;
        if (vf_wall_is_for_lines(w->wall)) {
            if (start.barred >= 0 && end.barred >= 0) {
                note_line_in_cell(&s, start.barred);
                note_line_after(&s, start, end, 0);
            }
            continue;
        }
        double at_start = is_joined ? at_end : note_end(&s, &start);
        at_end = note_end(&s, &end);
        w->margin = vf_min(at_start, at_end);
        /* A margin changes by no more than the distance gone. */
        if (start.guard != end.guard && isfinite(at_start + at_end) &&
            at_start + at_end - w->length < listed)
            note_handovers(&s, start, end, 0);
    }
}

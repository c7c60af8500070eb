#include "core/diagram/cells/ring.h"

#include "core/geom/predicates.h"

typedef struct ring {
    vf_run *run;
    const vf_vec2 *point;
    size_t count;
    vf_ring_check *check;
} ring;

static vf_vec2 after(const ring *r, size_t i) {
    return r->point[i + 1 < r->count ? i + 1 : 0];
}

static bool winds_once_about(const ring *r, vf_vec2 centre) {
    int turns = 0;
    for (size_t i = 0; i < r->count; i++) {
        if (vf_orient(r->point[i], after(r, i), centre) <= 0)
            return false;
        turns += r->point[i].y <= centre.y && after(r, i).y > centre.y;
    }
    return turns == 1;
}

static bool straddles(vf_vec2 a, vf_vec2 b, vf_vec2 c, vf_vec2 d) {
    int one = vf_orient(a, b, c), other = vf_orient(a, b, d);
    return !(one > 0 && other > 0) && !(one < 0 && other < 0);
}

/* The segments first .. end - 1. The tree holds their bounds at `node`, depth first. */
typedef struct stretch {
    size_t node, first, end;
} stretch;

static stretch half_of(stretch s, int which) {
    size_t middle = s.first + (s.end - s.first) / 2;
    return which ? (stretch){s.node + 2 * (middle - s.first), middle, s.end}
                 : (stretch){s.node + 1, s.first, middle};
}

static vf_box bound(const ring *r, stretch s) {
    vf_vec2 p = r->point[s.first];
    return r->check->tree.at[s.node] =
               s.end - s.first == 1
                   ? vf_box_with((vf_box){p, p}, after(r, s.first))
                   : vf_box_union(bound(r, half_of(s, 0)), bound(r, half_of(s, 1)));
}

/* `s` comes before `t`. */
static bool cross_between(const ring *r, stretch s, stretch t) {
    vf_box a = r->check->tree.at[s.node], b = r->check->tree.at[t.node];
    if (a.low.x > b.high.x || b.low.x > a.high.x || a.low.y > b.high.y || b.low.y > a.high.y)
        return true;
    if (s.end - s.first > t.end - t.first)
        return cross_between(r, half_of(s, 0), t) && cross_between(r, half_of(s, 1), t);
    if (t.end - t.first > 1)
        return cross_between(r, s, half_of(t, 0)) && cross_between(r, s, half_of(t, 1));
    size_t i = s.first, j = t.first;
    bool meet = j - i > 1 && j - i < r->count - 1 &&
                straddles(r->point[i], after(r, i), r->point[j], after(r, j)) &&
                straddles(r->point[j], after(r, j), r->point[i], after(r, i));
    return !meet || VF_PUSH(r->run, r->check->crossings, (vf_crossing){i, j});
}

static bool cross_within(const ring *r, stretch s) {
    return s.end - s.first < 3 ||
           ((s.end - s.first < 4096 || vf_poll(r->run)) && cross_within(r, half_of(s, 0)) &&
            cross_within(r, half_of(s, 1)) && cross_between(r, half_of(s, 0), half_of(s, 1)));
}

bool vf_check_ring(vf_run *run, const vf_vec2 *points, size_t count, vf_vec2 centre,
                   vf_ring_check *check) {
    ring r = {run, points, count, check};
    check->crossings.count = 0;
    check->valid = winds_once_about(&r, centre);
    if (check->valid)
        return true;
    if (!VF_RESERVE(run, check->tree, 2 * count))
        return false;
    stretch all = {0, 0, count};
    (void)bound(&r, all);
    if (!cross_within(&r, all))
        return false;
    check->valid = check->crossings.count == 0 && vf_ring_is_anticlockwise(points, count);
    return true;
}

void vf_ring_check_free(vf_ring_check *check) {
    free(check->crossings.at);
    free(check->tree.at);
}

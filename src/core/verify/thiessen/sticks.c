#include "core/verify/thiessen/sticks.h"

#include "core/base/select.h"

#define LEAF_STICKS 6 /* tried one by one as fast as another level is */
#define FEW_STICKS 24 /* a feature with no more needs no tree of its own */

double vf_stick_stray(vf_vec2 a, vf_vec2 b) {
    double east = fabs(b.x - a.x) * VF_DEGREE, north = fabs(b.y - a.y) * VF_DEGREE;
    double widest = cos(a.y * b.y > 0 ? vf_min(fabs(a.y), fabs(b.y)) * VF_DEGREE : 0);
    double steepest = vf_min(vf_max(fabs(a.y), fabs(b.y)) * VF_DEGREE, 1);
    /* An eighth of the largest acceleration in space, term by term. */
    return (east * east * widest + 2 * east * north * steepest + north * north) / 8;
}

static bool add_point(vf_run *run, vf_metric metric, vf_vec2 xy, int32_t feature,
                      vf_sticks *sticks) {
    if (sticks->points.count == INT32_MAX)
        return vf_fail(run, VOROFIT_ERROR_LIMIT,
                       "the edges are too many to verify; give a larger --tolerance");
    vf_vec3 place = metric == VF_METRIC_SPHERE ? vf_from_lonlat(xy) : (vf_vec3){xy.x, xy.y, 0};
    return VF_PUSH(run, sticks->points, place) && VF_PUSH(run, sticks->feature, feature) &&
           vf_poll_at(run, sticks->points.count);
}

/* A lone point is a stick of no length. */
static bool add_path(vf_run *run, vf_metric metric, const vf_vec2 *xy, size_t count, double stray,
                     int32_t feature, vf_sticks *sticks) {
    bool ok = count > 1 || add_point(run, metric, xy[0], feature, sticks);
    for (size_t i = 0; i + 1 < count; i++) {
        int64_t pieces = metric == VF_METRIC_SPHERE
                             ? 1 + (int64_t)sqrt(vf_stick_stray(xy[i], xy[i + 1]) / stray)
                             : 1;
        vf_vec2 step = vf_scale(vf_sub(xy[i + 1], xy[i]), 1 / (double)pieces);
        for (int64_t k = 0; ok && k < pieces; k++)
            ok = add_point(run, metric, vf_add(xy[i], vf_scale(step, (double)k)), feature, sticks);
    }
    return ok && add_point(run, metric, xy[count - 1], -1, sticks);
}

bool vf_sticks_build(vf_run *run, const vorofit_shapes *features, vf_metric metric, double stray,
                     vf_sticks *sticks) {
    sticks->first = VF_NEW(run, int32_t, features->feature_count + 1);
    sticks->own = VF_NEW(run, vf_stick_tree *, features->feature_count);
    if (!sticks->first || !sticks->own)
        return false;
    sticks->feature_count = features->feature_count;
    for (size_t f = 0; f < features->feature_count; f++) {
        for (size_t r = vf_first_ring(features, f); r < vf_first_ring(features, f + 1); r++) {
            const size_t *ring = &features->ring_offsets[r];
            if (!add_path(run, metric, (const vf_vec2 *)features->xy + ring[0], ring[1] - ring[0],
                          stray, (int32_t)f, sticks))
                return false;
        }
        sticks->first[f + 1] = (int32_t)sticks->points.count;
        if (sticks->first[f + 1] - sticks->first[f] > FEW_STICKS &&
            !((sticks->own[f] = VF_NEW(run, vf_stick_tree, 1)) != NULL &&
              vf_stick_tree_add(run, sticks, (int32_t)f, sticks->own[f]) &&
              vf_stick_tree_build(run, sticks, sticks->own[f])))
            return false;
    }
    return true;
}

void vf_sticks_free(vf_sticks *sticks) {
    for (size_t f = 0; f < sticks->feature_count; f++) {
        if (sticks->own[f])
            vf_stick_tree_free(sticks->own[f]);
        free(sticks->own[f]);
    }
    free(sticks->own);
    free(sticks->first);
    free(sticks->points.at);
    free(sticks->feature.at);
    *sticks = (vf_sticks){0};
}

/* ---- Trees ---- */

bool vf_stick_tree_add(vf_run *run, const vf_sticks *sticks, int32_t feature, vf_stick_tree *tree) {
    for (int32_t s = sticks->first[feature]; s < sticks->first[feature + 1]; s++)
        if (sticks->feature.at[s] >= 0 && !VF_PUSH(run, tree->items, s))
            return false;
    return true;
}

typedef struct branch {
    size_t node, first, end;
} branch;

static branch root_of(const vf_stick_tree *tree) {
    return (branch){1, 0, tree->items.count};
}

static bool is_leaf(branch b) {
    return b.end - b.first <= LEAF_STICKS;
}

static branch child_of(branch b, int second) {
    size_t middle = b.first + (b.end - b.first) / 2;
    return second ? (branch){2 * b.node + 1, middle, b.end} : (branch){2 * b.node, b.first, middle};
}

static vf_stick_node joined(vf_stick_node a, vf_stick_node b) {
    return (vf_stick_node){
        {vf_min(a.low.x, b.low.x), vf_min(a.low.y, b.low.y), vf_min(a.low.z, b.low.z)},
        {vf_max(a.high.x, b.high.x), vf_max(a.high.y, b.high.y), vf_max(a.high.z, b.high.z)},
        a.feature == b.feature ? a.feature : -1};
}

static vf_stick_node node_of(const vf_sticks *sticks, int32_t s) {
    vf_vec3 a = sticks->points.at[s], b = sticks->points.at[s + 1];
    return joined((vf_stick_node){a, a, sticks->feature.at[s]},
                  (vf_stick_node){b, b, sticks->feature.at[s]});
}

/* A stick's middle, from the first stick's, as precisely as sorting needs. */
typedef struct entry {
    float middle[3];
    int32_t stick;
} entry;

static double middle_along(const void *item, const void *axis) {
    return ((const entry *)item)->middle[*(const int *)axis];
}

static int longest_axis(const entry *first, const entry *end) {
    entry low = *first, high = *first;
    for (; first < end; first++)
        for (int k = 0; k < 3; k++) {
            low.middle[k] = first->middle[k] < low.middle[k] ? first->middle[k] : low.middle[k];
            high.middle[k] = first->middle[k] > high.middle[k] ? first->middle[k] : high.middle[k];
        }
    int axis = 0;
    for (int k = 1; k < 3; k++)
        axis = high.middle[k] - low.middle[k] > high.middle[axis] - low.middle[axis] ? k : axis;
    return axis;
}

static bool grow(vf_run *run, const vf_sticks *sticks, entry *entries, branch b,
                 vf_stick_tree *tree) {
    vf_stick_node *node = &tree->node[b.node];
    if (is_leaf(b)) {
        *node = node_of(sticks, entries[b.first].stick);
        for (size_t i = b.first; i < b.end; i++)
            *node = joined(*node, node_of(sticks, tree->items.at[i] = entries[i].stick));
        return vf_poll_at(run, b.node);
    }
    int axis = longest_axis(entries + b.first, entries + b.end);
    vf_select(entries + b.first, b.end - b.first, sizeof *entries, (b.end - b.first) / 2,
              middle_along, &axis);
    if (!grow(run, sticks, entries, child_of(b, 0), tree) ||
        !grow(run, sticks, entries, child_of(b, 1), tree))
        return false;
    *node = joined(tree->node[2 * b.node], tree->node[2 * b.node + 1]);
    return true;
}

bool vf_stick_tree_build(vf_run *run, const vf_sticks *sticks, vf_stick_tree *tree) {
    size_t count = tree->items.count, nodes = 2;
    if (count == 0)
        return true;
    for (branch b = root_of(tree); !is_leaf(b); b = child_of(b, 1))
        nodes *= 2;
    tree->node = VF_NEW(run, vf_stick_node, nodes);
    entry *entries = VF_NEW(run, entry, count);
    for (size_t i = 0; entries && i < count; i++) {
        const vf_vec3 *ends = &sticks->points.at[tree->items.at[i]];
        vf_vec3 middle = vf_sub3(vf_scale3(vf_add3(ends[0], ends[1]), 0.5),
                                 sticks->points.at[tree->items.at[0]]);
        entries[i] =
            (entry){{(float)middle.x, (float)middle.y, (float)middle.z}, tree->items.at[i]};
    }
    bool ok = tree->node && entries && grow(run, sticks, entries, root_of(tree), tree);
    free(entries);
    return ok;
}

void vf_stick_tree_free(vf_stick_tree *tree) {
    free(tree->items.at);
    free(tree->node);
    *tree = (vf_stick_tree){0};
}

/* ---- Searches ---- */

/* A set, as a tree and a feature to leave out, or as a run of sticks. */
typedef struct search {
    const vf_sticks *sticks;
    const vf_stick_tree *tree;
    int32_t unwanted, first, end;
} search;

static search search_of(vf_stick_set set) {
    const vf_stick_tree *tree = set.tree ? set.tree : set.sticks->own[set.feature];
    if (!tree)
        return (search){set.sticks, NULL, -1, set.sticks->first[set.feature],
                        set.sticks->first[set.feature + 1]};
    return (search){set.sticks, tree->node ? tree : NULL, set.tree ? set.feature : -1, 0, 0};
}

static bool is_wanted(const search *s, int32_t stick) {
    return s->sticks->feature.at[stick] >= 0 && s->sticks->feature.at[stick] != s->unwanted;
}

static bool may_be_wanted(const search *s, const vf_stick_node *node) {
    return node->feature < 0 || node->feature != s->unwanted;
}

static double square_to(const vf_stick_node *node, vf_vec3 p) {
    return vf_squared_gap(p, (vf_vec3){vf_clamp(p.x, node->low.x, node->high.x),
                                       vf_clamp(p.y, node->low.y, node->high.y),
                                       vf_clamp(p.z, node->low.z, node->high.z)});
}

vf_foot vf_foot_on(const vf_sticks *sticks, int32_t stick, vf_vec3 place) {
    vf_vec3 foot =
        vf_nearest_between(sticks->points.at[stick], sticks->points.at[stick + 1], place);
    return (vf_foot){stick, foot, sqrt(vf_squared_gap(foot, place))};
}

/* While they search, these two keep the distance squared. */
static void try_foot(const search *s, int32_t stick, vf_vec3 place, vf_foot *best) {
    if (!is_wanted(s, stick))
        return;
    const vf_vec3 *ends = &s->sticks->points.at[stick];
    vf_vec3 foot = vf_nearest_between(ends[0], ends[1], place);
    if (vf_squared_gap(foot, place) < best->distance)
        *best = (vf_foot){stick, foot, vf_squared_gap(foot, place)};
}

static void find_foot(const search *s, branch b, vf_vec3 place, vf_foot *best) {
    const vf_stick_node *node = s->tree->node;
    if (!may_be_wanted(s, &node[b.node]))
        return;
    if (is_leaf(b)) {
        for (size_t i = b.first; i < b.end; i++)
            try_foot(s, s->tree->items.at[i], place, best);
        return;
    }
    double square[2] = {square_to(&node[2 * b.node], place),
                        square_to(&node[2 * b.node + 1], place)};
    int nearer = square[1] < square[0];
    if (square[nearer] < best->distance)
        find_foot(s, child_of(b, nearer), place, best);
    if (square[!nearer] < best->distance)
        find_foot(s, child_of(b, !nearer), place, best);
}

vf_foot vf_nearest_foot(vf_stick_set set, vf_vec3 place) {
    search s = search_of(set);
    vf_foot best = {-1, place, INFINITY};
    for (int32_t stick = s.first; stick < s.end; stick++)
        try_foot(&s, stick, place, &best);
    if (s.tree)
        find_foot(&s, root_of(s.tree), place, &best);
    best.distance = sqrt(best.distance);
    return best;
}

/* Most of its time would go in branches that are hard to guess, so it tries more sticks in a row.
 */
static int add_near(const search *s, branch b, vf_vec3 place, double square, vf_vec3 *offsets,
                    int count) {
    if (count < 0 || square_to(&s->tree->node[b.node], place) > square)
        return count;
    if (b.end - b.first > FEW_STICKS)
        return add_near(s, child_of(b, 1), place, square, offsets,
                        add_near(s, child_of(b, 0), place, square, offsets, count));
    if (count > VF_NEAR_STICKS - FEW_STICKS)
        return -1;
    for (size_t i = b.first; i < b.end; i++) {
        int32_t stick = s->tree->items.at[i];
        offsets[count] = vf_sub3(s->sticks->points.at[stick], place);
        count += (vf_dot3(offsets[count], offsets[count]) <= square) &
                 (s->sticks->feature.at[stick] != s->unwanted);
    }
    return count;
}

int vf_sticks_near(vf_stick_set set, vf_vec3 place, double radius, vf_vec3 *offsets) {
    search s = search_of(set);
    return s.tree ? add_near(&s, root_of(s.tree), place, radius * radius, offsets, 0) : 0;
}

/* At the time t, a place w is outside the ball by |centre - w|^2 - |arm|^2 + the slack's share,
 * which is the quadratic |start + t step - w|^2 - (a0 + a1 t + a2 t^2). */
typedef struct flight {
    vf_vec3 start, end, step;
    double a0, a1, a2;
    double square[2]; /* of radii round the start and the end, which hold it at all times */
    double widest;    /* of the ball, if that tells more than those do; else 0 */
} flight;

static flight flight_of(const vf_moving_ball *ball) {
    vf_vec3 turn = vf_sub3(ball->arm[1], ball->arm[0]);
    double first = vf_length3(ball->arm[0]), last = vf_length3(ball->arm[1]);
    /* An arm that swings round may be far shorter on the way than at its ends. */
    double slack = vf_dot3(ball->arm[0], ball->arm[1]) >= 0 ? 2 * ball->slack : 0;
    flight f = {ball->centre[0],
                ball->centre[1],
                vf_sub3(ball->centre[1], ball->centre[0]),
                first * first - slack * first - ball->slack * ball->slack,
                2 * vf_dot3(ball->arm[0], turn) - slack * (last - first),
                .a2 = vf_dot3(turn, turn)};
    double sag = vf_max(vf_dot3(f.step, f.step) - f.a2, 0) / 4, widest = vf_max(first, last);
    f.square[0] = first * first + sag;
    f.square[1] = last * last + sag;
    f.widest = sag > widest * widest ? widest : 0;
    return f;
}

/* The least of c0 + c1 x + c2 x^2 from 0 to 1. */
static double least_of(double c0, double c1, double c2) {
    return c1 < 0 && -c1 < 2 * c2 ? c0 - c1 * c1 / (4 * c2) : vf_min(c0, c0 + c1 + c2);
}

/* With u along the stick, the quadratic is least on a side of the unit square, or at its middle. */
static bool misses(const search *s, const flight *f, int32_t stick) {
    if (!is_wanted(s, stick))
        return true;
    const vf_vec3 *ends = &s->sticks->points.at[stick];
    vf_vec3 gap = vf_sub3(f->start, ends[0]), span = vf_sub3(ends[1], ends[0]);
    double c = vf_dot3(gap, gap) - f->a0;
    double t = 2 * vf_dot3(gap, f->step) - f->a1, tt = vf_dot3(f->step, f->step) - f->a2;
    double u = -2 * vf_dot3(gap, span), uu = vf_dot3(span, span), tu = -2 * vf_dot3(f->step, span);
    if (least_of(c, t, tt) < 0)
        return false;
    if (uu == 0)
        return true;
    if (least_of(c + u + uu, t + tu, tt) < 0 || least_of(c, u, uu) < 0 ||
        least_of(c + t + tt, u + tu, uu) < 0)
        return false;
    double det = 4 * tt * uu - tu * tu, at = tu * u - 2 * uu * t, along = tu * t - 2 * tt * u;
    return !(at > 0 && at < det && along > 0 && along < det) ||
           c + (t * at + u * along) / (2 * det) >= 0;
}

static bool may_meet(const flight *f, const vf_stick_node *node) {
    if (square_to(node, f->start) > f->square[0] && square_to(node, f->end) > f->square[1])
        return false;
    if (f->widest == 0)
        return true;
    vf_vec3 middle = vf_scale3(vf_add3(node->low, node->high), 0.5);
    double reach = f->widest + sqrt(vf_squared_gap(middle, node->high));
    return vf_squared_gap(middle, vf_nearest_between(f->start, f->end, middle)) <= reach * reach;
}

static bool misses_all(const search *s, const flight *f, branch b) {
    const vf_stick_node *node = &s->tree->node[b.node];
    if (!may_be_wanted(s, node) || !may_meet(f, node))
        return true;
    if (!is_leaf(b))
        return misses_all(s, f, child_of(b, 0)) && misses_all(s, f, child_of(b, 1));
    for (size_t i = b.first; i < b.end; i++)
        if (!misses(s, f, s->tree->items.at[i]))
            return false;
    return true;
}

bool vf_ball_is_clear(vf_stick_set set, const vf_moving_ball *ball) {
    search s = search_of(set);
    flight f = flight_of(ball);
    for (int32_t stick = s.first; stick < s.end; stick++)
        if (!misses(&s, &f, stick))
            return false;
    return !s.tree || misses_all(&s, &f, root_of(s.tree));
}

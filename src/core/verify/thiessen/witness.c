/* A witness is a location near a given one whose nearest feature is the owner. A segment holds if
 * its ends have witnesses, and a ball that reaches the owner can pass from one to the other without
 * meeting a rival. If it cannot, the segment is halved. */
#include "core/verify/thiessen/checks.h"

/* Shares of T: how far a witness may be, and the rest, by which a segment may be off its stick. */
#define WITNESS_REACH (7.0 / 8)
#define SEGMENT_STRAY (1 - WITNESS_REACH) /* so that the two add up to T */

#define MOST_STEPS                                                                                 \
    48              /* towards a witness; at worst each halves the way, so digits run out first    \
                     */
#define PUSHES 8    /* each half as deep as the last; thinner ground does without */
#define BEARINGS 16 /* tried at last, for ground that the nearest edge does not lead to */

typedef struct spot {
    vf_vec2 xy;
    vf_vec3 place;
    vf_vec3 inward; /* a guess at the way to a witness: a unit vector, or zero */
} spot;

static vf_vec3 place_of(const vf_area_judge *j, vf_vec2 xy) {
    return j->evidence->on_sphere ? vf_from_lonlat(xy) : (vf_vec3){xy.x, xy.y, 0};
}

static vf_vec3 up_at(const vf_area_judge *j, vf_vec3 place) {
    return j->evidence->on_sphere ? place : (vf_vec3){0, 0, 1};
}

static vf_vec3 moved(const vf_area_judge *j, vf_vec3 place, vf_vec3 way, double by) {
    place = vf_add3(place, vf_scale3(way, by));
    return j->evidence->on_sphere ? vf_unit3(place) : place;
}

static vf_vec3 unit_or_zero(vf_vec3 v) {
    return vf_dot3(v, v) > 0 ? vf_unit3(v) : v;
}

static double reach_of(const vf_area_judge *j) {
    return WITNESS_REACH * j->evidence->tolerance;
}

static vf_stick_set own_sticks(const vf_area_judge *j) {
    return (vf_stick_set){&j->evidence->sticks, NULL, j->owner.feature};
}

static vf_stick_set rival_sticks(const vf_area_judge *j) {
    return (vf_stick_set){&j->evidence->sticks, j->rivals, j->owner.feature};
}

static vf_foot own_foot(const vf_area_judge *j, vf_vec3 place) {
    return j->owner.feature < 0 ? (vf_foot){-1, place, j->evidence->limit}
                                : vf_nearest_foot(own_sticks(j), place);
}

/* ---- Polygons ---- */

static bool is_in_owner(const vf_area_judge *j, vf_vec2 xy) {
    const vf_outline *outline = &j->evidence->outline;
    return outline->root && j->owner.feature >= 0 && outline->root[j->owner.feature] >= 0 &&
           vf_outline_holds(outline, j->owner.feature, xy);
}

static bool is_on_open_ground(const vf_area_judge *j, vf_vec3 place) {
    const vf_outline *outline = &j->evidence->outline;
    if (!outline->root || outline->top < 0)
        return true;
    vf_ray ray = {.at = j->evidence->on_sphere ? vf_to_lonlat(place) : (vf_vec2){place.x, place.y}};
    vf_outline_cursor cursor = {0};
    int32_t polygon = vf_outline_likely_holder(outline, ray.at);
    do {
        if (vf_counts_in(j->evidence, (vf_pair){j->owner.zone, polygon}) &&
            vf_outline_holds(outline, polygon, ray.at))
            return false;
    } while (vf_outline_next_polygon(outline, &ray, &cursor, &polygon));
    return true;
}

double vf_distance_to_owner(const vf_area_judge *judge, vf_vec2 xy) {
    double distance = own_foot(judge, place_of(judge, xy)).distance;
    return is_in_owner(judge, xy) ? -distance : distance;
}

/* ---- One witness ---- */

/* The way in which a location becomes more surely the owner's, and how far it lacks. */
typedef struct want {
    vf_vec3 way;
    double distance; /* 0 if it is the owner's */
} want;

/* For a measure that lacks so much, and grows by `gradient` in space. */
static want want_of(const vf_area_judge *j, vf_vec3 place, vf_vec3 gradient, double lack) {
    vf_vec3 up = up_at(j, place), way = vf_sub3(gradient, vf_scale3(up, vf_dot3(up, gradient)));
    return (want){unit_or_zero(way), lack > 0 ? lack / vf_length3(way) : 0};
}

static want want_at(const vf_area_judge *j, vf_vec3 place) {
    const vf_evidence *e = j->evidence;
    vf_foot own = own_foot(j, place), rival = vf_nearest_foot(rival_sticks(j), place);
    if (j->owner.feature < 0)
        return rival.stick < 0
                   ? (want){0}
                   : want_of(j, place, unit_or_zero(vf_sub3(place, rival.place)),
                             rival.distance < e->limit - e->slack ? e->limit - rival.distance : 0);
    if (own.stick < 0)
        return (want){.distance = INFINITY};
    if (e->limit <= rival.distance)
        return want_of(j, place, unit_or_zero(vf_sub3(own.place, place)),
                       own.distance > e->limit + e->slack ? own.distance - e->limit : 0);
    double excess = own.distance - rival.distance;
    return want_of(j, place, vf_sub3(own.place, rival.place),
                   excess > e->slack ? excess * (own.distance + rival.distance) / 2 : 0);
}

static bool is_witness(const vf_area_judge *j, vf_vec3 place) {
    return want_at(j, place).distance == 0 && is_on_open_ground(j, place);
}

/* Steps onto the owner's ground. In a sharp corner, each step keeps what the last one gained. */
static bool walk_to_ground(const vf_area_judge *j, vf_vec3 *place, vf_vec3 *way) {
    vf_vec3 start = *place, last = {0, 0, 0};
    for (int step = 0; step < MOST_STEPS; step++) {
        want w = want_at(j, *place);
        *way = w.way;
        if (w.distance == 0)
            return vf_squared_gap(start, *place) <= reach_of(j) * reach_of(j) &&
                   is_on_open_ground(j, *place);
        if (!(w.distance < 2 * j->evidence->tolerance))
            return false;
        vf_vec3 aside = vf_sub3(w.way, vf_scale3(last, vf_min(vf_dot3(w.way, last), 0)));
        *place = w.distance < reach_of(j) * vf_length3(aside)
                     ? moved(j, *place, aside, w.distance / vf_dot3(aside, aside))
                     : moved(j, *place, w.way, w.distance);
        last = w.way;
    }
    return false;
}

static bool look_round(const vf_area_judge *j, vf_vec3 place, vf_vec3 *witness) {
    vf_vec3 up = up_at(j, place);
    vf_vec3 east =
        vf_unit3(vf_cross3(up, fabs(up.x) < 0.5 ? (vf_vec3){1, 0, 0} : (vf_vec3){0, 1, 0}));
    for (int i = 0; i < BEARINGS; i++) {
        double angle = 2 * VF_PI * i / BEARINGS;
        vf_vec3 way =
            vf_add3(vf_scale3(east, cos(angle)), vf_scale3(vf_cross3(up, east), sin(angle)));
        if (is_witness(j, *witness = moved(j, place, way, reach_of(j))))
            return true;
    }
    return false;
}

/* One on open ground, and as deep in the owner's as can be, which leaves a ball most room. */
static bool find_witness(const vf_area_judge *j, const spot *s, vf_vec3 *witness) {
    if (is_witness(j, *witness = moved(j, s->place, s->inward, reach_of(j))))
        return true;
    vf_vec3 way, found = s->place;
    if (!walk_to_ground(j, &found, &way))
        return look_round(j, s->place, witness);
    double depth = reach_of(j) - sqrt(vf_squared_gap(s->place, found));
    for (int push = 0; push < PUSHES; push++)
        if (is_witness(j, *witness = moved(j, found, way, ldexp(depth, -push))))
            return true;
    *witness = found;
    return true;
}

/* ---- Segments ---- */

/* Whether all between two locations is the owner's by way of one stick, if the first is on open
 * ground. *stays_open tells that the second is then too. */
static bool is_clear(const vf_area_judge *j, int32_t stick, vf_vec3 a, vf_vec3 b,
                     bool *stays_open) {
    const vf_evidence *e = j->evidence;
    vf_moving_ball ball = {{a, b}, {{e->limit, 0, 0}, {e->limit, 0, 0}}, e->slack};
    if (stick < 0 && (j->owner.feature >= 0 || isinf(e->limit)))
        return j->owner.feature < 0 && j->rivals->items.count == 0;
    for (int i = 0; stick >= 0 && i < 2; i++) {
        vf_foot foot = vf_foot_on(&e->sticks, stick, ball.centre[i]);
        ball.arm[i] = vf_sub3(ball.centre[i], foot.place);
        if (foot.distance > e->limit + e->slack)
            return false;
    }
    *stays_open = vf_dot3(ball.arm[0], ball.arm[1]) > 0;
    return vf_ball_is_clear(rival_sticks(j), &ball);
}

/* The owner may be equally near by two corners all along a border, where it shares both with
 * others. The stick that is nearest to the border is then not always that of the witnesses beside
 * it. */
static bool is_clear_by_either(const vf_area_judge *j, int32_t stick, vf_vec3 a, vf_vec3 b,
                               bool *stays_open) {
    if (is_clear(j, stick, a, b, stays_open))
        return true;
    int32_t other = own_foot(j, moved(j, a, vf_sub3(b, a), 0.5)).stick;
    return other != stick && is_clear(j, other, a, b, stays_open);
}

static bool is_near(const vf_area_judge *j, int32_t stick, const spot *s) {
    return vf_foot_on(&j->evidence->sticks, stick, s->place).distance <= reach_of(j);
}

/* Whether a row of sticks through this one comes near both ends, with its joints near the segment
 * between them. All of the segment is then near the row. */
static bool runs_along(const vf_area_judge *j, vf_foot foot, const spot *a, const spot *b) {
    const vf_sticks *sticks = &j->evidence->sticks;
    if (foot.stick < 0 || foot.distance > reach_of(j))
        return false;
    bool has_a = false, has_b = false;
    for (int way = -1; way <= 1; way += 2)
        for (int32_t s = foot.stick; s >= 0 && sticks->feature.at[s] >= 0; s += way) {
            has_a = has_a || is_near(j, s, a);
            has_b = has_b || is_near(j, s, b);
            if (has_a && has_b)
                return true;
            vf_vec3 joint = sticks->points.at[s + (way > 0)];
            if (vf_squared_gap(joint, vf_nearest_between(a->place, b->place, joint)) >
                reach_of(j) * reach_of(j))
                break;
        }
    return false;
}

static bool stays_in_owner(const vf_area_judge *j, const spot *a, const spot *b) {
    vf_vec3 arm = {2 * SEGMENT_STRAY * j->evidence->tolerance, 0, 0};
    return vf_ball_is_clear(own_sticks(j), &(vf_moving_ball){{a->place, b->place}, {arm, arm}, 0});
}

typedef enum finding {
    HOLDS,
    IN_DOUBT,
    BROKEN
} finding;

/* *is_open tells that the guess at a's witness is on open ground, and then that b's is. */
static finding weigh(const vf_area_judge *j, const spot *a, const spot *middle, const spot *b,
                     bool *is_open) {
    vf_foot foot = own_foot(j, middle->place);
    bool was_open = *is_open, stays_open = false;
    *is_open = false;
    if (runs_along(j, foot, a, b))
        return HOLDS;
    vf_vec3 from = moved(j, a->place, a->inward, reach_of(j));
    vf_vec3 to = moved(j, b->place, b->inward, reach_of(j));
    if ((was_open || is_on_open_ground(j, from)) &&
        is_clear_by_either(j, foot.stick, from, to, &stays_open) &&
        (stays_open || is_on_open_ground(j, to))) {
        *is_open = true;
        return HOLDS;
    }
    bool is_in = is_in_owner(j, middle->xy);
    if (is_in && stays_in_owner(j, a, b))
        return HOLDS;
    vf_vec3 witness;
    if (!is_in && !(foot.stick >= 0 && foot.distance <= reach_of(j)) &&
        !find_witness(j, middle, &witness))
        return BROKEN;
    double shortest = SEGMENT_STRAY * j->evidence->tolerance;
    return vf_squared_gap(a->place, b->place) <= shortest * shortest ||
                   (!is_in && find_witness(j, a, &from) && find_witness(j, b, &to) &&
                    is_clear_by_either(j, foot.stick, from, to, &stays_open))
               ? HOLDS
               : IN_DOUBT;
}

static vf_vec3 left_of(const vf_area_judge *j, vf_vec3 a, vf_vec3 b) {
    return unit_or_zero(vf_cross3(up_at(j, a), vf_sub3(b, a)));
}

static bool follow(vf_area_judge *j, const spot *a, const spot *b, bool *is_open) {
    const vf_evidence *e = j->evidence;
    vf_vec2 xy = vf_partway(a->xy, b->xy, 0.5);
    spot middle = {xy, place_of(j, xy), {0, 0, 0}};
    if (!vf_poll_at(e->run, ++j->steps))
        return false;
    if (!e->on_sphere || vf_stick_stray(a->xy, b->xy) <= SEGMENT_STRAY * e->tolerance) {
        finding found = weigh(j, a, &middle, b, is_open);
        if (found != IN_DOUBT)
            return found == HOLDS || vf_find_flaw(j, VF_FLAW_NOT_NEAREST, xy);
    }
    middle.inward = left_of(j, a->place, b->place);
    return follow(j, a, &middle, is_open) && follow(j, &middle, b, is_open);
}

bool vf_judge_path(vf_area_judge *judge, const vf_vec2 *xy, size_t count) {
    spot a = {xy[0], place_of(judge, xy[0]), {0, 0, 0}};
    vf_vec3 next = place_of(judge, xy[1]), left = left_of(judge, a.place, next);
    a.inward = unit_or_zero(vf_add3(left, left_of(judge, place_of(judge, xy[count - 2]), a.place)));
    bool is_open = false;
    for (size_t i = 1; i < count; i++) {
        spot b = {xy[i], next, left};
        next = place_of(judge, xy[i + 1 < count ? i + 1 : 1]);
        left = left_of(judge, b.place, next);
        b.inward = unit_or_zero(vf_add3(b.inward, left));
        if (!follow(judge, &a, &b, &is_open))
            return false;
        a = b;
    }
    return true;
}

#include "core/refine/thin/offset.h"

#include "core/geom/segment.h"

/* Two for each of two circles and two lines, and the end. */
#define MOST_CUTS 10

/* Where a curve crosses the outline of the ground near a segment, and some other places. */
typedef struct cuts {
    vf_interval within;
    int count;
    double at[MOST_CUTS];
} cuts;

vf_offset_curve vf_straight_curve(vf_vec2 a, vf_vec2 b) {
    vf_offset_curve curve;
    double length = vf_length(vf_sub(b, a));
    curve.is_arc = false;
    curve.start = a;
    curve.heading = length > 0 ? vf_scale(vf_sub(b, a), 1 / length) : (vf_vec2){1, 0};
    curve.part_count = length > 0;
    curve.part[0] = (vf_interval){0, length};
    return curve;
}

vf_offset_curve vf_arc_curve(vf_vec2 from, vf_vec2 to) {
    vf_offset_curve curve;
    vf_vec2 chord = vf_sub(to, from);
    vf_vec2 middle = vf_add(vf_add(from, to), (vf_vec2){chord.y, -chord.x});
    curve.is_arc = true;
    curve.start = (vf_vec2){0, 0};
    curve.heading = vf_scale(middle, 1 / vf_length(middle));
    double end = vf_cross(curve.heading, to) / (1 + vf_dot(curve.heading, to));
    curve.part_count = end > 0;
    curve.part[0] = (vf_interval){-end, end};
    return curve;
}

vf_vec2 vf_curve_point(const vf_offset_curve *curve, double t) {
    vf_vec2 h = curve->heading;
    if (!curve->is_arc)
        return vf_add(curve->start, vf_scale(h, t));
    double share = 1 / (1 + t * t), along = (1 - t * t) * share, across = 2 * t * share;
    return (vf_vec2){h.x * along - h.y * across, h.y * along + h.x * across};
}

static void add_cut(cuts *found, double t) {
    if (!(t > found->within.from && t < found->within.to))
        return;
    int i = found->count++;
    for (; i > 0 && found->at[i - 1] > t; i--)
        found->at[i] = found->at[i - 1];
    found->at[i] = t;
}

/* Where normal . x = level. */
static void cut_by_line(const vf_offset_curve *curve, vf_vec2 normal, double level, cuts *found) {
    double along = vf_dot(normal, curve->heading);
    if (!curve->is_arc) {
        if (along != 0)
            add_cut(found, (level - vf_dot(normal, curve->start)) / along);
        return;
    }
    double across = vf_cross(curve->heading, normal),
           square = vf_dot(normal, normal) - level * level;
    if (square <= 0)
        return;
    double sum = across + copysign(sqrt(square), across);
    add_cut(found, (level - along) / sum);
    if (level + along != 0)
        add_cut(found, sum / (level + along));
}

static void cut_by_circle(const vf_offset_curve *curve, vf_vec2 centre, double radius,
                          cuts *found) {
    if (curve->is_arc) {
        cut_by_line(curve, centre, (1 + vf_dot(centre, centre) - radius * radius) / 2, found);
        return;
    }
    vf_vec2 arm = vf_sub(centre, curve->start);
    double across = vf_cross(curve->heading, arm), square = radius * radius - across * across;
    if (square <= 0)
        return;
    add_cut(found, vf_dot(curve->heading, arm) - sqrt(square));
    add_cut(found, vf_dot(curve->heading, arm) + sqrt(square));
}

static double squared_distance(vf_vec2 p, vf_vec2 c, vf_vec2 d) {
    return vf_distance2(p, vf_nearest_on_segment(c, d, p));
}

/* The stretch of a part that is nearer than `reach` to cd; empty if there is none. Should there be
 * two, as rounding allows, it is the first. */
static vf_interval covered(const vf_offset_curve *curve, vf_interval part, vf_vec2 c, vf_vec2 d,
                           double reach) {
    vf_interval hidden = {0, 0};
    double half = (part.to - part.from) * (curve->is_arc ? 1 : 0.5);
    double gap2 = squared_distance(vf_curve_point(curve, (part.from + part.to) / 2), c, d);
    if (gap2 >= (reach + half) * (reach + half))
        return hidden;
    if (half < reach && gap2 < (reach - half) * (reach - half))
        return part;
    cuts found = {.within = part};
    cut_by_circle(curve, c, reach, &found);
    cut_by_circle(curve, d, reach, &found);
    vf_vec2 normal = {c.y - d.y, d.x - c.x};
    double side = reach * vf_length(normal);
    cut_by_line(curve, normal, vf_dot(normal, c) + side, &found);
    cut_by_line(curve, normal, vf_dot(normal, c) - side, &found);
    found.at[found.count++] = part.to;
    for (int i = 0; i < found.count; i++) {
        double from = i > 0 ? found.at[i - 1] : part.from;
        bool has_begun = hidden.from < hidden.to;
        if (squared_distance(vf_curve_point(curve, (from + found.at[i]) / 2), c, d) < reach * reach)
            hidden = (vf_interval){has_begun ? hidden.from : from, found.at[i]};
        else if (has_begun)
            break;
    }
    return hidden;
}

void vf_curve_trim(vf_offset_curve *curve, vf_vec2 c, vf_vec2 d, double reach) {
    for (int i = curve->part_count - 1; i >= 0; i--) {
        vf_interval *part = &curve->part[i], hidden = covered(curve, *part, c, d, reach);
        if (hidden.from >= hidden.to)
            continue;
        bool has_head = hidden.from > part->from, has_tail = hidden.to < part->to;
        if (has_head && has_tail && curve->part_count < VF_MOST_PARTS) {
            for (int k = curve->part_count++; k > i; k--)
                curve->part[k] = curve->part[k - 1];
            part[0].to = hidden.from;
            part[1].from = hidden.to;
        } else if (has_head && !has_tail) {
            part->to = hidden.from;
        } else if (has_tail && !has_head) {
            part->from = hidden.to;
        } else if (!has_head) {
            curve->part_count--;
            for (int k = i; k < curve->part_count; k++)
                curve->part[k] = curve->part[k + 1];
        }
    }
}

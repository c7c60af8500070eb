/* Step 4: three ways to cover an edge between its initial circles. */
#include "core/paper/construction.h"

/* Pairs that rounding could merge are made one. */
static bool add_pair(vf_paper *paper, const vf_paper_edge *edge, double t) {
    size_t count = paper->pairs.count;
    if (count > 0 && t - paper->pairs.at[count - 1] <= 4 * edge->noise)
        return true;
    if (count >= (size_t)paper->settings->max_sites)
        return vf_paper_refuse_count(paper, edge, (double)count + 1);
    return VF_PUSH(paper->run, paper->pairs, t);
}

static bool add_circle(vf_paper *paper, const vf_paper_edge *edge, double t, double radius) {
    paper->fit->paper.inner_circles++;
    return !paper->settings->keep_circles ||
           VF_PUSH(paper->run, paper->fit->circles, (vf_circle){vf_paper_point(edge, t), radius});
}

/* The edges whose strips could reach the circle. */
static bool gather_around(vf_paper *paper, const vf_paper_edge *edge, double t, double radius) {
    vf_vec2 centre = vf_paper_point(edge, t);
    double strip = vf_min(paper->largest_epsilon, radius / (VF_PAPER_CLEARANCE - 1));
    return vf_paper_gather(paper, centre, centre, radius + strip);
}

/* ---- Naive: circles of radius epsilon, each with one pair ---- */

static bool cover_naive(vf_paper *paper, const vf_paper_edge *edge) {
    double start = paper->radius[edge->from];
    double middle = edge->length - start - paper->radius[edge->to];
    if (middle <= 4 * edge->noise)
        return true;
    int64_t count = (int64_t)(middle / (2 * edge->epsilon)) + 1;
    for (int64_t i = 0; i < count; i++) {
        double t = start + middle * ((double)i + 0.5) / (double)count;
        if (!add_circle(paper, edge, t, edge->epsilon) || !add_pair(paper, edge, t))
            return false;
    }
    return true;
}

/* ---- Sequential: each circle grows from the last pair until it meets a strip ---- */

/* The circle through the pair (0, +-epsilon) with its centre at (x, 0) has the radius
 * r = sqrt(x^2 + epsilon^2). It touches a line, and also a disc, where f r = b - w x. This gives
 * that x > 0, in the form that does not cancel, or infinity. */
static double touching_centre(double f, double b, double w, double epsilon) {
    double spread = (w - f) * (w + f);
    double discriminant = b * b + epsilon * epsilon * spread;
    if (b <= 0 || discriminant < 0)
        return INFINITY;
    double root = f * sqrt(discriminant);
    double x = w >= 0       ? (b - f * epsilon) * (b + f * epsilon) / (b * w + root)
               : spread < 0 ? (b * w - root) / spread
                            : INFINITY;
    return x > 0 ? x : INFINITY;
}

/* The first centre at which the circle touches the strip about p-q: at a round end or a side. */
static double first_touch(vf_vec2 p, vf_vec2 q, double strip, double epsilon) {
    double both = epsilon * epsilon + strip * strip;
    double x = vf_min(touching_centre(strip, (vf_dot(p, p) - both) / 2, p.x, epsilon),
                      touching_centre(strip, (vf_dot(q, q) - both) / 2, q.x, epsilon));
    double length = vf_length(vf_sub(q, p));
    vf_vec2 along = vf_scale(vf_sub(q, p), 1 / length);
    double distance = vf_cross(p, along);
    double side =
        touching_centre(1, fabs(distance) - strip, distance > 0 ? along.y : -along.y, epsilon);
    double foot = side * along.x - vf_dot(p, along);
    return foot >= 0 && foot <= length ? vf_min(x, side) : x;
}

static vf_vec2 in_frame(const vf_paper_edge *edge, double t, vf_vec2 point) {
    vf_vec2 offset = vf_sub(point, edge->origin);
    return (vf_vec2){vf_dot(offset, edge->along) - t, vf_cross(edge->along, offset)};
}

/* Moves the centre from *x, a guess, as far from the pair at t as strips and `limit` allow. */
static bool grow(vf_paper *paper, const vf_paper_edge *edge, double t, double limit, double *x) {
    for (;;) {
        double tried = *x = vf_min(2 * *x, limit);
        if (!gather_around(paper, edge, t + tried, hypot(tried, edge->epsilon)))
            return false;
        for (size_t i = 0; i < paper->near.count; i++) {
            int32_t other = paper->near.at[i];
            if (other != edge->index)
                *x = vf_min(*x, first_touch(in_frame(edge, t, vf_paper_end(paper, 2 * other)),
                                            in_frame(edge, t, vf_paper_end(paper, 2 * other + 1)),
                                            paper->epsilon[other], edge->epsilon));
        }
        if (*x < tried || *x == limit)
            return true;
    }
}

static bool cover_sequential(vf_paper *paper, const vf_paper_edge *edge) {
    double longest = vf_paper_half_chord(edge->largest, edge->epsilon);
    double t = edge->first, x = edge->first;
    for (;;) {
        double rest = (edge->last - t) / 2;
        if (!grow(paper, edge, t, vf_min(rest, longest), &x) ||
            !add_circle(paper, edge, t + x, hypot(x, edge->epsilon)))
            return false;
        if (x >= rest)
            return true;
        t += 2 * x;
        if (!add_pair(paper, edge, t))
            return false;
    }
}

/* ---- Recursive: the largest circle on the midpoint of what is unguarded ---- */

static bool cover_recursive(vf_paper *paper, const vf_paper_edge *edge, double from, double to) {
    double middle = (from + to) / 2, wanted = hypot((to - from) / 2, edge->epsilon);
    double radius = vf_min(wanted, edge->largest);
    if (!gather_around(paper, edge, middle, radius))
        return false;
    vf_vec2 centre = vf_paper_point(edge, middle);
    for (size_t i = 0; i < paper->near.count; i++) {
        int32_t other = paper->near.at[i];
        if (other != edge->index)
            radius =
                vf_min(radius, vf_paper_distance(paper, centre, other) - paper->epsilon[other]);
    }
    if (!add_circle(paper, edge, middle, radius))
        return false;
    double half = vf_paper_half_chord(radius, edge->epsilon);
    if (radius == wanted || middle - half <= from)
        return true;
    return cover_recursive(paper, edge, from, middle - half) &&
           add_pair(paper, edge, middle - half) && add_pair(paper, edge, middle + half) &&
           cover_recursive(paper, edge, middle + half, to);
}

bool vf_paper_cover(vf_paper *paper, const vf_paper_edge *edge) {
    vf_method method = paper->settings->method;
    paper->pairs.count = 0;
    if (!add_pair(paper, edge, edge->first))
        return false;
    if (edge->last - edge->first <= 4 * edge->noise)
        return true;
    bool covered = method == VF_METHOD_NAIVE ? cover_naive(paper, edge)
                   : method == VF_METHOD_SEQUENTIAL
                       ? cover_sequential(paper, edge)
                       : cover_recursive(paper, edge, edge->first, edge->last);
    return covered && add_pair(paper, edge, edge->last);
}

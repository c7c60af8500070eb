#include "core/graph/node/wedges.h"

#define MOST_SPOKES 16       /* a larger fan is left to the solver */
#define FUNNEL_LENGTH 1      /* in its widths */
#define LONGEST_STEM 0.45    /* of a wall, whose other end may be zipped too */
#define NARROWEST_FUNNEL 0.3 /* of the budget: a narrower one would be snapped shut */

typedef struct zipper {
    vf_run *run;
    vf_linework *linework;
    double angle, budget;
    bool gaps_only;
    /* Link i has the ends 2i and 2i + 1. These list the ends at each point, each plus one. */
    int32_t *first, *next;
} zipper;

/* The link as it leaves that end. */
static vf_link leaving(const zipper *z, int32_t end) {
    vf_link link = z->linework->links.at[end / 2];
    return end % 2 ? vf_link_reversed(link) : link;
}

static vf_vec3 span_of(const zipper *z, int32_t end) {
    vf_link link = leaving(z, end);
    return vf_sub3(z->linework->points.at[link.to], z->linework->points.at[link.from]);
}

/* Starts the wall at the funnel's mouth, and adds the links that lead there through the fork. */
static bool reroute(zipper *z, int32_t end, int32_t fork, vf_vec3 mouth, double move) {
    vf_linework *linework = z->linework;
    vf_link stem = leaving(z, end), *wall = &linework->links.at[end / 2];
    stem.to = fork;
    stem.spent += move;
    stem.dirty = wall->dirty = true;
    vf_link funnel = stem;
    funnel.from = fork;
    funnel.to = *(end % 2 ? &wall->to : &wall->from) = (int32_t)linework->points.count;
    return VF_PUSH(z->run, linework->points, mouth) && VF_PUSH(z->run, linework->links, stem) &&
           VF_PUSH(z->run, linework->links, funnel);
}

/* The second wall is on the left of the first. */
static bool zip(zipper *z, const int32_t ends[2], double angle) {
    vf_linework *linework = z->linework;
    vf_link first = leaving(z, ends[0]), second = leaving(z, ends[1]);
    vf_vec3 tip = linework->points.at[first.from], a = span_of(z, ends[0]), b = span_of(z, ends[1]);
    /* Each wall moves by its share of what the two have left. */
    double left[2] = {vf_max(z->budget - first.spent, 0), vf_max(z->budget - second.spent, 0)};
    double width = vf_min(left[0] + left[1],
                          LONGEST_STEM * angle * vf_min(vf_length3(a), vf_length3(b)));
    if (width < NARROWEST_FUNNEL * z->budget ||
        (z->gaps_only && (first.right == VF_NO_FEATURE || second.left == VF_NO_FEATURE)))
        return true;
    a = vf_unit3(a);
    b = vf_unit3(b);
    double mouth = width / angle, share = left[0] / (left[0] + left[1]);
    vf_vec3 stem = vf_add3(vf_scale3(a, 1 - share), vf_scale3(b, share));
    int32_t fork = (int32_t)linework->points.count;
    linework->changes++;
    return VF_PUSH(z->run, linework->points,
                   vf_add3(tip, vf_scale3(stem, mouth - FUNNEL_LENGTH * width))) &&
           reroute(z, ends[0], fork, vf_add3(tip, vf_scale3(a, mouth)), share * width) &&
           reroute(z, ends[1], fork, vf_add3(tip, vf_scale3(b, mouth)), (1 - share) * width);
}

/* Only the sharpest, since the stem has little left to spend. */
static bool zip_at(zipper *z, size_t point) {
    int32_t end[MOST_SPOKES], sharpest[2] = {-1, -1};
    vf_vec3 way[MOST_SPOKES];
    int count = 0;
    double least = z->angle;
    for (int32_t e = z->first[point]; e > 0; e = z->next[e - 1]) {
        if (count == MOST_SPOKES)
            return true;
        end[count] = e - 1;
        way[count++] = vf_unit3(span_of(z, e - 1));
    }
    for (int i = 0; i < count; i++)
        for (int k = 0; k < count; k++) {
            double sine = vf_cross3(way[i], way[k]).z;
            if (sine > 0 && sine < least && vf_dot3(way[i], way[k]) > 0) {
                least = sine;
                sharpest[0] = end[i];
                sharpest[1] = end[k];
            }
        }
    return sharpest[0] < 0 || zip(z, sharpest, least);
}

bool vf_linework_zip_wedges(vf_run *run, vf_linework *linework, double angle, double budget,
                            bool gaps_only) {
    size_t points = linework->points.count;
    zipper z = {run,
                linework,
                angle,
                budget,
                gaps_only,
                VF_NEW(run, int32_t, points),
                VF_NEW(run, int32_t, 2 * linework->links.count)};
    bool ok = z.first && z.next;
    for (int32_t end = 0; ok && end < 2 * (int32_t)linework->links.count; end++) {
        int32_t *first = &z.first[leaving(&z, end).from];
        z.next[end] = *first;
        *first = end + 1;
    }
    for (size_t p = 0; ok && p < points; p++)
        ok = vf_poll_at(run, p) && zip_at(&z, p);
    free(z.first);
    free(z.next);
    return ok;
}

/* Near misses: the places where a point comes close to a link that does not end there. They show
 * where borders that were meant to coincide do not. */

#include "core/graph/node/node.h"

typedef struct finder {
    vf_run *run;
    const vf_linework *linework;
    double reach;
    vf_near_misses *misses;
} finder;

/* How far the way from p to q runs beside the segment ab, before it has turned off by the reach. */
static double length_beside(const finder *f, vf_vec3 a, vf_vec3 b, vf_vec3 p, vf_vec3 q) {
    vf_vec3 along = vf_unit3(vf_sub3(b, a)), way = vf_sub3(q, p);
    double length = sqrt(vf_squared_gap(a, b)), start = vf_dot3(vf_sub3(p, a), along),
           ahead = vf_dot3(way, along);
    double aside = fabs(vf_dot3(way, vf_unit3(vf_surface_normal(&f->linework->surface, a, b))));
    if (aside > f->reach)
        ahead *= f->reach / aside;
    return fabs(vf_clamp(start + ahead, 0, length) - vf_clamp(start, 0, length));
}

/* From the point to a link that does not end there; else infinite. */
static double gap_to(const vf_linework *linework, const vf_link *link, int32_t point) {
    const vf_vec3 *at = linework->points.at;
    return point == link->from || point == link->to
               ? INFINITY
               : vf_surface_distance(&linework->surface, at[point], at[link->from], at[link->to]);
}

static bool come_near(const void *context, int32_t first, int32_t second) {
    const finder *f = context;
    const vf_link *a = &f->linework->links.at[first], *b = &f->linework->links.at[second];
    return gap_to(f->linework, a, b->from) < f->reach || gap_to(f->linework, a, b->to) < f->reach ||
           gap_to(f->linework, b, a->from) < f->reach || gap_to(f->linework, b, a->to) < f->reach;
}

static bool examine(const finder *f, int32_t index, int32_t point, int32_t far_point) {
    const vf_linework *linework = f->linework;
    const vf_link *link = &linework->links.at[index];
    double gap = gap_to(linework, link, point);
    if (!(gap < f->reach))
        return true;
    vf_vec3 a = linework->points.at[link->from], b = linework->points.at[link->to],
            p = linework->points.at[point], span = vf_sub3(b, a);
    int32_t label = vf_surface_orient(&linework->surface, a, b, p) > 0 ? link->left : link->right;
    double part = vf_clamp(vf_dot3(vf_sub3(p, a), span) / vf_dot3(span, span), 0, 1);
    double length = length_beside(f, a, b, p, linework->points.at[far_point]);
    return VF_PUSH(f->run, *f->misses, (vf_near_miss){point, index, label, part, gap, length});
}

static bool examine_pair(void *context, int32_t first, int32_t second) {
    const finder *f = context;
    const vf_link *link = f->linework->links.at;
    return examine(f, first, link[second].from, link[second].to) &&
           examine(f, first, link[second].to, link[second].from) &&
           examine(f, second, link[first].from, link[first].to) &&
           examine(f, second, link[first].to, link[first].from);
}

static int compare_places(const vf_near_miss *a, const vf_near_miss *b) {
    if (a->point != b->point)
        return a->point < b->point ? -1 : 1;
    return (a->link > b->link) - (a->link < b->link);
}

static int by_length(const void *first, const void *second) {
    const vf_near_miss *a = first, *b = second;
    if (a->length != b->length)
        return a->length > b->length ? -1 : 1;
    return compare_places(a, b);
}

static int by_place(const void *first, const void *second) {
    int order = compare_places(first, second);
    return order != 0 ? order : by_length(first, second);
}

static void set_dirty(vf_linework *linework, bool dirty) {
    for (size_t i = 0; i < linework->links.count; i++)
        linework->links.at[i].dirty = dirty;
}

bool vf_linework_near_misses(vf_run *run, vf_linework *linework, double reach,
                             vf_near_misses *misses) {
    finder f = {run, linework, reach, misses};
    set_dirty(linework, true);
    bool ok = vf_linework_pairs(linework, reach,
                                (vf_pairing){run, examine_pair, come_near, .context = &f});
    set_dirty(linework, false);
    if (!ok || misses->count == 0)
        return ok;
    qsort(misses->at, misses->count, sizeof *misses->at, by_place);
    size_t kept = 1;
    for (size_t i = 1; i < misses->count; i++)
        if (compare_places(&misses->at[kept - 1], &misses->at[i]) != 0)
            misses->at[kept++] = misses->at[i];
    misses->count = kept;
    qsort(misses->at, misses->count, sizeof *misses->at, by_length);
    return true;
}

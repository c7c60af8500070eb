#include "core/graph/node/near_misses.h"

#include "core/graph/node/pairs.h"

typedef struct finder {
    vf_run *run;
    const vf_linework *linework;
    double reach;
    vf_near_misses *misses;
} finder;

static bool examine(const finder *f, int32_t index, int32_t point) {
    const vf_linework *linework = f->linework;
    const vf_link *link = &linework->links.at[index];
    if (point == link->from || point == link->to)
        return true;
    vf_vec3 a = linework->points.at[link->from], b = linework->points.at[link->to],
            p = linework->points.at[point], span = vf_sub3(b, a);
    double gap = vf_surface_distance(&linework->surface, p, a, b);
    if (gap >= f->reach)
        return true;
    int32_t label = vf_surface_orient(&linework->surface, a, b, p) > 0 ? link->left : link->right;
    double part = vf_clamp(vf_dot3(vf_sub3(p, a), span) / vf_dot3(span, span), 0, 1);
    return VF_PUSH(f->run, *f->misses, (vf_near_miss){point, index, label, part, gap});
}

static bool examine_pair(void *context, int32_t first, int32_t second) {
    const finder *f = context;
    const vf_link *link = f->linework->links.at;
    return examine(f, first, link[second].from) && examine(f, first, link[second].to) &&
           examine(f, second, link[first].from) && examine(f, second, link[first].to);
}

static int compare_misses(const void *first, const void *second) {
    const vf_near_miss *a = first, *b = second;
    if (a->gap != b->gap)
        return a->gap < b->gap ? -1 : 1;
    if (a->point != b->point)
        return a->point < b->point ? -1 : 1;
    return (a->link > b->link) - (a->link < b->link);
}

static void set_dirty(vf_linework *linework, bool dirty) {
    for (size_t i = 0; i < linework->links.count; i++)
        linework->links.at[i].dirty = dirty;
}

bool vf_linework_near_misses(vf_run *run, vf_linework *linework, double reach,
                             vf_near_misses *misses) {
    finder f = {run, linework, reach, misses};
    set_dirty(linework, true);
    bool ok = vf_linework_pairs(run, linework, reach, examine_pair, &f);
    set_dirty(linework, false);
    if (!ok || misses->count == 0)
        return ok;
    qsort(misses->at, misses->count, sizeof *misses->at, compare_misses);
    size_t kept = 1;
    for (size_t i = 1; i < misses->count; i++)
        if (compare_misses(&misses->at[kept - 1], &misses->at[i]) != 0)
            misses->at[kept++] = misses->at[i];
    misses->count = kept;
    return true;
}

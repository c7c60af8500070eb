/* Joining the ends of lines. A barrier that stops just short of another leaks, so each end gets a
 * link to everything within its tolerance. No move parts what touches, and the moves that follow
 * take out what these links add. */
#include "core/graph/condition/limits.h"

/* Under the band's width, so that the new links can still move. */
#define REACH 0.92

/* The nearest place on the links that have these labels and lines. */
typedef struct target {
    int32_t low, high, lines;
    vf_vec2 place;
    double distance, spent;
} target;

typedef struct joiner {
    const vf_limits *limits;
    vf_linework *linework;
    vf_box_tree tree;
    VF_LIST(target) targets;
} joiner;

static bool add_target(joiner *j, const vf_link *link, vf_vec2 place, double distance) {
    bool is_border = link->left != link->right;
    target next = {is_border ? (link->left < link->right ? link->left : link->right) : 0,
                   is_border ? (link->left < link->right ? link->right : link->left) : 0,
                   link->extra_line,
                   place,
                   distance,
                   link->spent};
    for (target *t = j->targets.at; t < j->targets.at + j->targets.count; t++)
        if (t->low == next.low && t->high == next.high && t->lines == next.lines) {
            *t = distance < t->distance ? next : *t;
            return true;
        }
    return VF_PUSH(j->limits->run, j->targets, next);
}

static bool find_targets(joiner *j, vf_vec2 end, int32_t line) {
    const vf_linework *linework = j->linework;
    vf_box_search search;
    vf_box_search_begin(&search, &j->tree, vf_box_around(end, end, j->limits->widest));
    j->targets.count = 0;
    for (int32_t i; (i = vf_box_search_next(&search)) >= 0;) {
        const vf_link *link = &linework->links.at[i];
        if (link->left == link->right && link->extra_line == line + 1)
            continue;
        vf_vec2 place = vf_nearest_on_segment(vf_flat_point(linework, link->from),
                                              vf_flat_point(linework, link->to), end);
        double size = vf_min(vf_limits_size(j->limits, place, link->left, link->right),
                             vf_limits_size(j->limits, end, link->left, link->right));
        double distance = vf_distance(end, place);
        if (distance <= REACH * vf_limits_tolerance(j->limits, size) &&
            !add_target(j, link, place, distance))
            return false;
    }
    return true;
}

static bool join_end(joiner *j, vf_vec2 end, int32_t line) {
    vf_run *run = j->limits->run;
    vf_linework *linework = j->linework;
    if (!find_targets(j, end, line))
        return false;
    for (const target *t = j->targets.at; t < j->targets.at + j->targets.count; t++) {
        int32_t first = (int32_t)linework->points.count;
        vf_link link = {first,       first + 1,     VF_NO_FEATURE,         VF_NO_FEATURE,
                        t->distance, .dirty = true, .extra_line = line + 1};
        if (t->distance > t->spent + j->limits->snap->reach &&
            !(VF_PUSH(run, linework->points, (vf_vec3){end.x, end.y, 0}) &&
              VF_PUSH(run, linework->points, (vf_vec3){t->place.x, t->place.y, 0}) &&
              VF_PUSH(run, linework->links, link)))
            return false;
    }
    return true;
}

bool vf_join_ends(const vf_limits *limits, const vorofit_shapes *lines, vf_linework *linework) {
    const vf_vec2 *xy = (const vf_vec2 *)lines->xy;
    joiner j = {.limits = limits, .linework = linework};
    bool ok = vf_linework_index(limits->run, linework, &j.tree);
    for (size_t f = 0; ok && f < lines->feature_count; f++)
        for (size_t r = vf_first_ring(lines, f); ok && r < vf_first_ring(lines, f + 1); r++) {
            vf_vec2 first = xy[lines->ring_offsets[r]], last = xy[lines->ring_offsets[r + 1] - 1];
            ok = vf_poll_at(limits->run, r) &&
                 (vf_same_point(first, last) ||
                  (join_end(&j, first, (int32_t)f) && join_end(&j, last, (int32_t)f)));
        }
    vf_box_tree_free(&j.tree);
    free(j.targets.at);
    return ok;
}

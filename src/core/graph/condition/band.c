#include "core/graph/condition/band.h"

#include <string.h>

/* Of a patch, which lives on the stack; one with more counts as outside. */
#define MOST_CORNERS 10
#define FINEST_CUT (1.0 / 16) /* of the width */

/* Where only several long links together hold a patch, it would be cut until its pieces are as
 * short as the band is wide. So a test ends after this many in a row that find no new link. */
#define MOST_IDLE_PIECES 2048
/* Tried before the tree, since neighbouring pieces lie by the same links. */
#define RECENT_LINKS 8

#define SEARCH_STEPS 16  /* finding the links costs as much as measuring this many */
#define POLL_STEPS 65536 /* about a millisecond */

typedef struct patch {
    int count;
    vf_vec3 corner[MOST_CORNERS];
} patch;

/* One question to the band. */
typedef struct test {
    int32_t label;
    double width, local_width;           /* as asked, and of the last link that was near */
    const vf_link *recent[RECENT_LINKS]; /* that held a piece */
    size_t link_count, idle_pieces;
} test;

bool vf_band_build(vf_run *run, const vf_linework *linework, vf_band *band) {
    *band = (vf_band){.run = run, .linework = {.surface = linework->surface}};
    vf_linework *copy = &band->linework;
    if (!VF_RESERVE(run, copy->points, linework->points.count) ||
        !VF_RESERVE(run, copy->links, linework->links.count))
        return false;
    for (size_t p = 0; p < linework->points.count; p++)
        copy->points.at[copy->points.count++] = linework->points.at[p];
    for (size_t i = 0; i < linework->links.count; i++)
        copy->links.at[copy->links.count++] = linework->links.at[i];
    return vf_linework_index(run, copy, &band->tree);
}

bool vf_band_index(vf_band *band) {
    const vf_linework *own = &band->linework;
    vf_box *boxes = VF_NEW(band->run, vf_box, own->links.count);
    for (size_t i = 0; boxes && i < own->links.count; i++)
        boxes[i] = vf_box_grown(vf_shadow_box(&own->surface, own->points.at[own->links.at[i].from],
                                              own->points.at[own->links.at[i].to]),
                                band->share[i]);
    return vf_box_tree_take(band->run, boxes, own->links.count, &band->tree);
}

void vf_band_free(vf_band *band) {
    free(band->share);
    vf_linework_free(&band->linework);
    vf_box_tree_free(&band->tree);
}

typedef enum verdict {
    OUTSIDE,
    UNSURE,
    INSIDE
} verdict;

static double width_of(const vf_band *band, const test *t, const vf_link *link) {
    return band->share ? t->width * band->share[link - band->linework.links.at] : t->width;
}

/* How many of the patch's corners, from the first on, lie near the link. */
static int count_near(const vf_band *band, const test *t, const patch *p, const vf_link *link) {
    const vf_linework *linework = &band->linework;
    double reach = width_of(band, t, link) - link->spent;
    int near = 0;
    while (near < p->count &&
           vf_surface_distance(&linework->surface, p->corner[near], linework->points.at[link->from],
                               linework->points.at[link->to]) <= reach)
        near++;
    return near;
}

/* What lies near one link is convex, so the corners decide if one link is near them all. The recent
 * links come first, since among long ones the search finds many. */
static verdict judge(vf_band *band, test *t, const patch *p) {
    const vf_linework *linework = &band->linework;
    double margin = band->share ? 0 : t->width; /* or it is in the boxes */
    verdict found = OUTSIDE;
    band->steps += SEARCH_STEPS;
    for (int i = 0; i < RECENT_LINKS && t->recent[i]; i++)
        if (count_near(band, t, p, t->recent[i]) == p->count) {
            t->idle_pieces++;
            return INSIDE;
        }
    vf_box_search search;
    vf_shadow_search(&linework->surface, &search, &band->tree, p->corner[0], p->corner[0], margin);
    for (int32_t item; (item = vf_box_search_next(&search)) >= 0;) {
        const vf_link *link = &linework->links.at[item];
        band->steps++;
        if (!vf_link_has(link, t->label))
            continue;
        int near = count_near(band, t, p, link);
        if (near == p->count) {
            t->recent[t->link_count++ % RECENT_LINKS] = link;
            t->idle_pieces = 0;
            return INSIDE;
        }
        if (near > 0) {
            found = UNSURE;
            t->local_width = width_of(band, t, link);
        }
    }
    return found;
}

/* The part of the patch that is nearer to a than to b. It starts on the cut. */
static patch cut_patch(const vf_surface *surface, const patch *whole, vf_vec3 a, vf_vec3 b) {
    vf_vec3 axis = vf_sub3(b, a);
    double beyond[MOST_CORNERS];
    for (int i = 0; i < whole->count; i++)
        beyond[i] = vf_dot3(vf_sub3(whole->corner[i], a), axis) - vf_dot3(axis, axis) / 2;
    int first = 0;
    while (first + 1 < whole->count && !(beyond[first] > 0 && beyond[first + 1] <= 0))
        first++;
    patch part = {0};
    for (int k = 0; k < whole->count; k++) {
        int i = (first + k) % whole->count, j = (i + 1) % whole->count;
        if (part.count + 2 > MOST_CORNERS)
            return (patch){0};
        if (beyond[i] <= 0)
            part.corner[part.count++] = whole->corner[i];
        if ((beyond[i] <= 0) != (beyond[j] <= 0) && (whole->count > 2 || k == 0))
            part.corner[part.count++] = vf_surface_between(
                surface, whole->corner[i], whole->corner[j], beyond[i] / (beyond[i] - beyond[j]));
    }
    return part;
}

static bool holds_patch(vf_band *band, test *t, const patch *p) {
    if (band->steps >= band->next_poll && vf_poll(band->run))
        band->next_poll = band->steps + POLL_STEPS;
    verdict found = p->count > 0 && !vf_failed(band->run) ? judge(band, t, p) : OUTSIDE;
    if (found != UNSURE)
        return found == INSIDE;
    vf_vec3 a = p->corner[0], b = a;
    for (int i = 1; i < p->count; i++)
        for (int j = 0; j < i; j++)
            if (vf_squared_gap(p->corner[i], p->corner[j]) > vf_squared_gap(a, b)) {
                a = p->corner[i];
                b = p->corner[j];
            }
    if (sqrt(vf_squared_gap(a, b)) <= FINEST_CUT * t->local_width ||
        t->idle_pieces > MOST_IDLE_PIECES)
        return false;
    patch part = cut_patch(&band->linework.surface, p, a, b);
    if (!holds_patch(band, t, &part))
        return false;
    part = cut_patch(&band->linework.surface, p, b, a);
    return holds_patch(band, t, &part);
}

bool vf_band_holds(vf_band *band, int32_t label, const vf_vec3 *corners, int count, double width) {
    patch whole = {.count = count};
    memcpy(whole.corner, corners, (size_t)count * sizeof *corners);
    return holds_patch(band, &(test){.label = label, .width = width}, &whole);
}

static bool holds_link(vf_band *band, const vf_link *labels, const vf_vec3 ends[2], double width) {
    return vf_band_holds(band, labels->left, ends, 2, width) &&
           vf_band_holds(band, labels->right, ends, 2, width);
}

bool vf_band_refund(vf_band *band, vf_linework *linework) {
    static const double parts[] = {0.75, 0.5, 0.25, 0.125, 0.03};
    for (size_t i = 0; band->linework.links.count > 0 && i < linework->links.count; i++) {
        vf_link *link = &linework->links.at[i];
        const vf_vec3 ends[2] = {linework->points.at[link->from], linework->points.at[link->to]};
        /* The band says nothing of how well a line is followed. */
        bool is_measured = link->spent >= band->share[0] && !link->extra_line && !linework->lines;
        for (size_t k = 0; is_measured && k < sizeof parts / sizeof *parts &&
                           holds_link(band, link, ends, parts[k]);
             k++)
            link->spent = parts[k] * band->share[0];
    }
    return !vf_failed(band->run);
}

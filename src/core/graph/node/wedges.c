/* Wedges: two links that leave a point at a tiny angle, as where hairlines cross. The part of one
 * that is under twice the tolerance wide needs no sites, and would take the most. */
#include "core/graph/node/node.h"

#define MOST_SPOKES 16       /* a larger fan is left to the solver */
#define FUNNEL_LENGTH 1      /* in its widths */
#define LONGEST_STEM 0.45    /* of a bank, whose other end may be zipped too */
#define NARROWEST_FUNNEL 0.3 /* of the budget: a narrower one would be snapped shut */
#define MOVE_IN_FAN 0.4      /* likewise: the stem must be able to move again */

typedef struct zipper {
    vf_run *run;
    vf_linework *linework;
    double angle, budget;
    bool keep_outside;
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

/* Starts the bank at the funnel's mouth, and adds the links that lead there through the fork. */
static bool reroute(zipper *z, int32_t end, int32_t fork, vf_vec3 mouth, double move) {
    vf_linework *linework = z->linework;
    vf_link stem = leaving(z, end), *bank = &linework->links.at[end / 2];
    stem.to = fork;
    stem.spent += move;
    stem.dirty = bank->dirty = true;
    vf_link funnel = stem;
    funnel.from = fork;
    funnel.to = *(end % 2 ? &bank->to : &bank->from) = (int32_t)linework->points.count;
    return VF_PUSH(z->run, linework->points, mouth) && VF_PUSH(z->run, linework->links, stem) &&
           VF_PUSH(z->run, linework->links, funnel);
}

/* The second bank is on the left of the first. */
typedef struct wedge {
    int32_t end[2];
    double angle;
    double move[2]; /* of each bank, at the funnel */
} wedge;

/* How far a bank may move, which gives ground to the label behind it. */
static double room_to_move(const zipper *z, double spent, int32_t behind, double most) {
    return z->keep_outside && behind == VF_NO_FEATURE ? 0 : vf_clamp(z->budget - spent, 0, most);
}

/* Shares out the moves. False if they would make too narrow a funnel. */
static bool plan_zip(const zipper *z, double longest_move, wedge *w) {
    vf_link first = leaving(z, w->end[0]), second = leaving(z, w->end[1]);
    double room[2] = {room_to_move(z, first.spent, first.right, longest_move),
                      room_to_move(z, second.spent, second.left, longest_move)};
    double length = vf_min(vf_length3(span_of(z, w->end[0])), vf_length3(span_of(z, w->end[1])));
    double width = vf_min(room[0] + room[1], LONGEST_STEM * w->angle * length);
    if (width < NARROWEST_FUNNEL * z->budget)
        return false;
    for (int i = 0; i < 2; i++)
        w->move[i] = width * (room[i] / (room[0] + room[1]));
    return true;
}

static bool zip(zipper *z, const wedge *w) {
    vf_linework *linework = z->linework;
    vf_vec3 tip = linework->points.at[leaving(z, w->end[0]).from];
    vf_vec3 a = vf_unit3(span_of(z, w->end[0])), b = vf_unit3(span_of(z, w->end[1]));
    double width = w->move[0] + w->move[1], mouth = width / w->angle;
    vf_vec3 stem = vf_add3(vf_scale3(a, w->move[1] / width), vf_scale3(b, w->move[0] / width));
    int32_t fork = (int32_t)linework->points.count;
    linework->changes++;
    return VF_PUSH(z->run, linework->points,
                   vf_add3(tip, vf_scale3(stem, mouth - FUNNEL_LENGTH * width))) &&
           reroute(z, w->end[0], fork, vf_add3(tip, vf_scale3(a, mouth)), w->move[0]) &&
           reroute(z, w->end[1], fork, vf_add3(tip, vf_scale3(b, mouth)), w->move[1]);
}

/* Lists the wedges between neighbouring links at a point, and returns their count. */
static int find_wedges(const zipper *z, size_t point, wedge found[MOST_SPOKES]) {
    int32_t end[MOST_SPOKES];
    vf_vec3 way[MOST_SPOKES];
    int spokes = 0, count = 0;
    for (int32_t e = z->first[point]; e > 0; e = z->next[e - 1]) {
        if (spokes == MOST_SPOKES)
            return 0;
        end[spokes] = e - 1;
        way[spokes++] = vf_unit3(span_of(z, e - 1));
    }
    for (int i = 0; i < spokes; i++) {
        found[count] = (wedge){.angle = z->angle};
        for (int k = 0; k < spokes; k++) {
            double sine = vf_cross3(way[i], way[k]).z;
            if (sine > 0 && sine < found[count].angle && vf_dot3(way[i], way[k]) > 0)
                found[count] = (wedge){{end[i], end[k]}, sine, {0, 0}};
        }
        count += found[count].angle < z->angle;
    }
    return count;
}

/* Only the sharpest that can be: the others have to meet its stem, in a later round. */
static bool zip_at(zipper *z, size_t point) {
    wedge found[MOST_SPOKES];
    const wedge *sharpest = NULL;
    int count = find_wedges(z, point, found);
    double longest_move = count > 1 ? MOVE_IN_FAN * z->budget : z->budget;
    for (wedge *w = found; w < found + count; w++)
        if ((!sharpest || w->angle < sharpest->angle) && plan_zip(z, longest_move, w))
            sharpest = w;
    return !sharpest || zip(z, sharpest);
}

bool vf_linework_zip_wedges(vf_run *run, vf_linework *linework, double angle, double budget,
                            bool keep_outside) {
    assert(!linework->surface.sphere);
    size_t points = linework->points.count;
    zipper z = {run,
                linework,
                angle,
                budget,
                keep_outside,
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

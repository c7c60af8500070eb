/* Walls: where a zone is thin for a long way. It would be easy to close, but it may be what holds
 * the water back. Each ring is walked, with a look straight across its zone at every step. */
#include "core/graph/condition/limits.h"

/* In sizes: what is thicker has room between its banks, and needs no care, ... */
#define THICKEST 0.15
/* ... and what is thinner is a slip of the pen, unless it is most of its zone. */
#define THINNEST 0.005
/* Even then it is none below this, if rounding would spoil its cells: within so many times what
 * they are held to. Such a zone is widened. */
#define HAIRLINE 1e-3
#define HAIRLINE_WIDTH 8 /* a tip is lost to rounding at about 2 */
/* What is shorter is a spur or a speck, unless it is most of its zone. */
#define SHORTEST 2.0
#define SHORTEST_WHOLE 0.6 /* a cell can lie along that */
#define STEP 0.25          /* in sizes: a wall gets eight looks or more */
#define FEWEST_LOOKS 16    /* round a small ring */
#define MOSTLY 0.8         /* of a ring's looks: a wall's two ends are not thin */

typedef struct look {
    vf_vec2 place;
    double size, thickness; /* which is infinite unless it is thin */
    size_t index;           /* of its half-edge in the ring */
    bool parts_zones;       /* there is a zone on at least one side */
} look;

typedef struct walker {
    const vf_limits *limits;
    const vf_linework *linework;
    vf_faces faces;
    vf_box_tree tree;
    bool *is_walked; /* per half-edge */
    VF_LIST(int32_t) ring;
    VF_LIST(look) looks;
    double *thickness;
} walker;

static bool is_border(const walker *w, int32_t link) {
    return w->linework->links.at[link].left != w->linework->links.at[link].right;
}

static vf_vec2 start_of(const walker *w, int32_t half_edge) {
    return vf_flat_point(w->linework, w->faces.origin[half_edge]);
}

static look look_across(const walker *w, size_t index, double part) {
    int32_t h = w->ring.at[index], behind = vf_label_left_of(w->linework, h ^ 1);
    vf_vec2 a = start_of(w, h), span = vf_sub(start_of(w, h ^ 1), a);
    look found = {vf_moved(a, span, part), 0, INFINITY, index, false};
    found.size = vf_limits_size(w->limits, found.place, vf_label_left_of(w->linework, h), behind);
    vf_vec2 ray = vf_scale(vf_left_of(span), 1 / vf_length(span));
    vf_vec2 far = vf_moved(found.place, ray, THICKEST * found.size);
    vf_box_search search;
    vf_box_search_begin(&search, &w->tree, vf_box_around(found.place, far, 0));
    for (int32_t e; (e = vf_box_search_next(&search)) >= 0;) {
        vf_vec2 c = start_of(w, 2 * e), d = start_of(w, 2 * e + 1);
        if (e == h / 2 || !is_border(w, e) || !vf_segments_meet(found.place, far, c, d))
            continue;
        double turn = vf_cross(ray, vf_sub(d, c));
        double distance = vf_cross(vf_sub(c, found.place), vf_sub(d, c)) / turn;
        if (distance > 0 && distance < found.thickness) {
            found.thickness = distance;
            found.parts_zones =
                behind >= 0 || vf_label_left_of(w->linework, 2 * e + (turn > 0)) >= 0;
        }
    }
    return found;
}

static bool look_round(walker *w, double perimeter) {
    double ahead = 0;
    w->looks.count = 0;
    for (size_t i = 0; i < w->ring.count; i++) {
        double length = vf_distance(start_of(w, w->ring.at[i]), start_of(w, w->ring.at[i] ^ 1));
        ahead = i > 0 ? ahead : vf_min(length / 2, perimeter / FEWEST_LOOKS);
        while (ahead < length) {
            look next = look_across(w, i, ahead / length);
            ahead +=
                vf_min(vf_max(STEP * next.size, w->limits->finest_step), perimeter / FEWEST_LOOKS);
            if (!VF_PUSH(w->limits->run, w->looks, next) ||
                !vf_poll_at(w->limits->run, w->looks.count))
                return false;
        }
        ahead -= length;
    }
    return true;
}

/* The looks from `first` on, which may go round the ring's end, if they are long and thick enough.
 */
static void mark_wall(const walker *w, size_t first, size_t count, double shortest,
                      double thinnest) {
    vf_box box = vf_box_empty();
    double thickness = 0, size = 0, thin = 0;
    for (size_t i = first; i < first + count; i++) {
        const look *own = &w->looks.at[i % w->looks.count];
        if (!isfinite(own->thickness))
            continue;
        box = vf_box_with(box, own->place);
        thickness += own->thickness;
        size += own->size;
        thin++;
    }
    double tolerance = w->limits->conditions->tolerance;
    if (w->looks.count == 0 || thin == 0 ||
        vf_distance(box.low, box.high) < shortest * size / thin || thickness < thinnest * size ||
        thickness < vf_min(HAIRLINE * size, HAIRLINE_WIDTH * w->limits->conditions->exact * thin) ||
        thickness / thin < 2 * tolerance)
        return;
    size_t from = w->looks.at[first].index;
    size_t to = w->looks.at[(first + count - 1) % w->looks.count].index;
    if (count == w->looks.count)
        to = from + w->ring.count - 1;
    else if (first + count > w->looks.count)
        to += w->ring.count;
    for (size_t i = from; i <= to; i++) {
        double *own = &w->thickness[w->ring.at[i % w->ring.count] / 2];
        *own = vf_min(*own, thickness / thin);
    }
}

static bool is_in_wall(const walker *w, size_t index) {
    const look *own = &w->looks.at[index % w->looks.count];
    return isfinite(own->thickness) && own->parts_zones;
}

/* One look that is not thin does not end a stretch: it may be along the wall, from its end. */
static void mark_stretches(const walker *w) {
    size_t count = w->looks.count, start = 0;
    while (start < count && (is_in_wall(w, start) || is_in_wall(w, start + 1)))
        start++;
    if (start == count) {
        mark_wall(w, 0, count, SHORTEST, THINNEST);
        return;
    }
    for (size_t first = start, end; first < start + count; first = end + 1) {
        for (end = first; is_in_wall(w, end) || (end > first && is_in_wall(w, end + 1));)
            end++;
        if (end > first)
            mark_wall(w, first % count, end - first, SHORTEST, THINNEST);
    }
}

static bool walk_ring(walker *w, int32_t start) {
    int32_t label = vf_label_left_of(w->linework, start), h = start;
    double perimeter = 0, area = 0;
    bool has_one_neighbour = true;
    for (w->ring.count = 0; !w->is_walked[h];) {
        if (!VF_PUSH(w->limits->run, w->ring, h))
            return false;
        w->is_walked[h] = true;
        vf_vec2 span = vf_sub(start_of(w, h ^ 1), start_of(w, h));
        perimeter += vf_length(span);
        area += vf_cross(vf_sub(start_of(w, h), start_of(w, start)), span) / 2;
        has_one_neighbour &=
            vf_label_left_of(w->linework, h ^ 1) == vf_label_left_of(w->linework, start ^ 1);
        for (h = w->faces.next[h]; !is_border(w, h / 2);)
            h = w->faces.next[h ^ 1];
    }
    /* A slit in one zone is a wall too, but a gap between two is not. */
    if (label < 0 ? !(has_one_neighbour && area > 0) : vf_limits_is_remnant(w->limits, label))
        return true;
    if (!look_round(w, perimeter))
        return false;
    size_t thin = 0;
    for (size_t i = 0; i < w->looks.count; i++)
        thin += isfinite(w->looks.at[i].thickness);
    bool is_thin = (double)thin >= MOSTLY * (double)w->looks.count;
    if (is_thin && label < 0)
        mark_wall(w, 0, w->looks.count, SHORTEST, THINNEST);
    else if (is_thin && fabs(area) > w->limits->area[label] / 2)
        mark_wall(w, 0, w->looks.count, SHORTEST_WHOLE, 0);
    else if (label >= 0)
        mark_stretches(w);
    return true;
}

bool vf_find_walls(const vf_limits *limits, const vf_linework *linework, double *thickness) {
    vf_run *run = limits->run;
    walker w = {limits, linework, .is_walked = VF_NEW(run, bool, 2 * linework->links.count)};
    w.thickness = thickness;
    bool ok = w.is_walked && vf_faces_link(run, linework, &w.faces) &&
              vf_linework_index(run, linework, &w.tree);
    for (int32_t h = 0; ok && h < 2 * w.faces.edge_count; h++)
        if (!w.is_walked[h] && is_border(&w, h / 2))
            ok = walk_ring(&w, h);
    vf_faces_free(&w.faces);
    vf_box_tree_free(&w.tree);
    free(w.is_walked);
    free(w.ring.at);
    free(w.looks.at);
    return ok;
}

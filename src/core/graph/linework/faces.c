/* A face with holes has several cycles of half-edges. To find which belong together, a tour of
 * straight legs visits the landmark and every connected component: two cycles that follow each
 * other along a leg bound the same face. This needs no outside, so it works on the sphere. */
#include "core/graph/linework/faces.h"

#include "core/base/disjoint_sets.h"
bool vf_buckets_build(vf_run *run, const int32_t *keys, int32_t count, size_t key_count,
                      vf_buckets *buckets) {
    int32_t *start = buckets->start = VF_NEW(run, int32_t, key_count + 2);
    buckets->item = VF_NEW(run, int32_t, count);
    if (!start || !buckets->item)
        return false;
    for (int32_t i = 0; i < count; i++)
        start[keys[i] + 2]++;
    for (size_t key = 2; key < key_count + 2; key++)
        start[key] += start[key - 1];
    for (int32_t i = 0; i < count; i++)
        buckets->item[start[keys[i] + 1]++] = i;
    return true;
}

void vf_buckets_free(vf_buckets *buckets) {
    free(buckets->start);
    free(buckets->item);
    *buckets = (vf_buckets){0};
}

typedef struct drawing {
    const vf_linework *linework;
    vf_faces *faces;
} drawing;

static vf_vec3 tail_of(const drawing *d, int32_t half_edge) {
    return d->linework->points.at[d->faces->origin[half_edge]];
}

static int side_of(const drawing *d, int32_t half_edge, vf_vec3 p) {
    return vf_surface_orient(&d->linework->surface, tail_of(d, half_edge),
                             tail_of(d, half_edge ^ 1), p);
}

/* A half-edge to be sorted: first by its group, then by its position. */
typedef struct ranked {
    const drawing *d;
    int32_t group, half_edge;
} ranked;

typedef VF_LIST(ranked) ranked_list;

static int compare_bearings(const void *first, const void *second) {
    const ranked *a = first, *b = second;
    if (a->group != b->group)
        return a->group - b->group;
    return -side_of(a->d, a->half_edge, tail_of(a->d, b->half_edge ^ 1));
}

static bool sort_anticlockwise(vf_run *run, const drawing *d, int32_t *out, int32_t count,
                               ranked_list *scratch) {
    if (!VF_RESERVE(run, *scratch, count))
        return false;
    for (int32_t i = 1; i < count; i++)
        scratch->at[i] = (ranked){d, side_of(d, out[0], tail_of(d, out[i] ^ 1)) <= 0, out[i]};
    qsort(scratch->at + 1, (size_t)count - 1, sizeof *scratch->at, compare_bearings);
    for (int32_t i = 1; i < count; i++)
        out[i] = scratch->at[i].half_edge;
    return true;
}

static bool list_edges(vf_run *run, const vf_linework *linework, vf_faces *faces) {
    faces->first_link = VF_NEW(run, int32_t, linework->links.count + 1);
    faces->origin = VF_NEW(run, int32_t, 2 * linework->links.count);
    faces->next = VF_NEW(run, int32_t, 2 * linework->links.count);
    if (!faces->first_link || !faces->origin || !faces->next)
        return false;
    int32_t e = 0;
    for (size_t i = 0; i < linework->links.count; i = vf_bundle_end(linework, i), e++) {
        faces->first_link[e] = (int32_t)i;
        faces->origin[2 * e] = linework->links.at[i].from;
        faces->origin[2 * e + 1] = linework->links.at[i].to;
    }
    faces->first_link[e] = (int32_t)linework->links.count;
    faces->edge_count = e;
    return true;
}

bool vf_faces_link(vf_run *run, const vf_linework *linework, vf_faces *faces) {
    *faces = (vf_faces){0};
    drawing d = {linework, faces};
    vf_buckets leaving = {0};
    ranked_list scratch = {0};
    bool ok = list_edges(run, linework, faces) &&
              vf_buckets_build(run, faces->origin, 2 * faces->edge_count, linework->points.count,
                               &leaving);
    for (size_t p = 0; ok && p < linework->points.count; p++) {
        int32_t *out = leaving.item + leaving.start[p];
        int32_t count = leaving.start[p + 1] - leaving.start[p];
        ok = vf_poll_at(run, p) && (count < 3 || sort_anticlockwise(run, &d, out, count, &scratch));
        for (int32_t i = 0; i < count; i++)
            faces->next[out[i] ^ 1] = out[i > 0 ? i - 1 : count - 1];
    }
    vf_buckets_free(&leaving);
    free(scratch.at);
    return ok;
}

typedef struct tour {
    vf_run *run;
    drawing d;
    int32_t *parent; /* union-find over the cycles; cycle 0 stands for the landmark */
    int32_t cycle_count;
    VF_LIST(int32_t) stops; /* a half-edge that leaves each; leg i ends at stop i */
    ranked_list crossings;  /* grouped by leg, each running from the leg's left to its right */
    vf_strip_tree legs;
} tour;

static bool trace_cycles(tour *t) {
    vf_faces *faces = t->d.faces;
    faces->face = VF_NEW(t->run, int32_t, 2 * faces->edge_count);
    if (!faces->face)
        return false;
    t->cycle_count = 1;
    for (int32_t first = 0; first < 2 * faces->edge_count; first++) {
        if (faces->face[first])
            continue;
        for (int32_t h = first; !faces->face[h]; h = faces->next[h])
            faces->face[h] = t->cycle_count;
        t->cycle_count++;
    }
    t->parent = VF_NEW(t->run, int32_t, t->cycle_count);
    return t->parent && vf_poll(t->run);
}

static vf_vec3 leg_start(const tour *t, size_t leg) {
    return leg ? tail_of(&t->d, t->stops.at[leg - 1]) : t->d.linework->landmark;
}

/* Neighbours follow each other, to keep the legs short. */
static bool order_stops(tour *t) {
    const vf_surface *surface = &t->d.linework->surface;
    size_t count = t->stops.count;
    vf_box *places = VF_NEW(t->run, vf_box, count);
    for (size_t i = 0; places && i < count; i++)
        places[i].low = places[i].high = vf_surface_xy(surface, tail_of(&t->d, t->stops.at[i]));
    vf_box_tree tree;
    bool ok = vf_box_tree_take(t->run, places, count, &tree);
    for (size_t i = 0; ok && i < count; i++)
        tree.item[i] = t->stops.at[tree.item[i]];
    for (size_t i = 0; ok && i < count; i++) {
        vf_vec3 sum = vf_add3(leg_start(t, i), tail_of(&t->d, tree.item[i]));
        bool antipodal = surface->sphere && vf_dot3(sum, sum) < 1e-28;
        t->stops.at[i] = tree.item[i] ^ antipodal;
    }
    vf_box_tree_free(&tree);
    return ok;
}

static bool choose_stops(tour *t) {
    const vf_faces *faces = t->d.faces;
    vf_sets_separate(t->parent, (size_t)t->cycle_count);
    for (int32_t h = 0; h < 2 * faces->edge_count; h += 2)
        vf_sets_join(t->parent, faces->face[h], faces->face[h + 1]);
    for (int32_t h = 0; h < 2 * faces->edge_count; h += 2)
        if (vf_sets_join(t->parent, 0, faces->face[h]) && !VF_PUSH(t->run, t->stops, h))
            return false;
    vf_sets_separate(t->parent, (size_t)t->cycle_count);
    return order_stops(t);
}

/* The edge's half that crosses the leg from left to right, or -1. A leg is taken to run just to
 * the right of the points that lie on it. */
static int32_t crossing_half(const tour *t, int32_t edge, int32_t leg) {
    const vf_surface *surface = &t->d.linework->surface;
    vf_vec3 from = leg_start(t, (size_t)leg), to = leg_start(t, (size_t)leg + 1);
    bool starts_left = vf_surface_orient(surface, from, to, tail_of(&t->d, 2 * edge)) >= 0;
    bool ends_left = vf_surface_orient(surface, from, to, tail_of(&t->d, 2 * edge + 1)) >= 0;
    int32_t half = 2 * edge + ends_left;
    bool crosses =
        starts_left != ends_left && side_of(&t->d, half, from) < 0 && side_of(&t->d, half, to) > 0;
    return crosses ? half : -1;
}

/* A long arc is indexed in pieces, whose shadows are nearly straight. Two of them may find the
 * same crossing. */
static bool add_leg(const tour *t, int32_t leg, vf_vec3 from, vf_vec3 to, vf_strip_tree *legs) {
    const vf_surface *surface = &t->d.linework->surface;
    double chord = vf_squared_gap(from, to);
    if (!surface->sphere || chord < 0.01 || chord > 3.99)
        return VF_PUSH(t->run, legs->sticks,
                       vf_shadow_stick(surface, from, to, surface->sphere ? 1e-12 : 0, leg));
    vf_vec3 middle = vf_surface_between(surface, from, to, 0.5);
    return add_leg(t, leg, from, middle, legs) && add_leg(t, leg, middle, to, legs);
}

static bool note_crossing(void *context, int32_t edge, int32_t leg) {
    tour *t = context;
    int32_t half = crossing_half(t, edge, leg);
    return half < 0 || VF_PUSH(t->run, t->crossings, (ranked){&t->d, leg, half});
}

static bool crosses_leg(const void *context, int32_t edge, int32_t leg) {
    return crossing_half(context, edge, leg) >= 0;
}

static bool cross_legs(vf_pairing *pairing, const void *context, size_t part) {
    const tour *t = context;
    const vf_surface *surface = &t->d.linework->surface;
    double rounding = 1e-14 * vf_length3(t->d.linework->landmark);
    int32_t e = (int32_t)part * VF_PART_STICKS, end = t->d.faces->edge_count;
    end = end - e < VF_PART_STICKS ? end : e + VF_PART_STICKS;
    while (e < end) {
        vf_stick batch[VF_STICK_BATCH];
        size_t count = 0;
        for (; count < VF_STICK_BATCH && e < end; e++)
            batch[count++] = vf_shadow_stick(surface, tail_of(&t->d, 2 * e),
                                             tail_of(&t->d, 2 * e + 1), rounding, e);
        if (!vf_strip_tree_near(pairing, batch, count, &t->legs))
            return false;
    }
    return true;
}

static bool find_crossings(tour *t) {
    bool ok = true;
    for (size_t leg = 0; ok && leg < t->stops.count; leg++)
        ok = add_leg(t, (int32_t)leg, leg_start(t, leg), leg_start(t, leg + 1), &t->legs);
    vf_pairing pairing = {t->run, note_crossing, crosses_leg, .context = t};
    ok = ok && vf_strip_tree_build(t->run, &t->legs) &&
         vf_pairing_share(&pairing, (size_t)t->d.faces->edge_count / VF_PART_STICKS + 1, cross_legs,
                          t);
    vf_strip_tree_free(&t->legs);
    return ok;
}

/* Positive if the second edge lies wholly to the left of the first, negative to its right. */
static int side_of_edge(const drawing *d, int32_t first, int32_t second) {
    return side_of(d, first, tail_of(d, second)) + side_of(d, first, tail_of(d, second ^ 1));
}

static int compare_crossings(const void *first, const void *second) {
    const ranked *a = first, *b = second;
    if (a->group != b->group)
        return a->group - b->group;
    int ahead = side_of_edge(a->d, a->half_edge, b->half_edge);
    return ahead ? -ahead : side_of_edge(a->d, b->half_edge, a->half_edge);
}

/* The cycle that a leg meets at a stop, where it leaves for `target` or arrives from there. */
static int32_t cycle_facing(const drawing *d, int32_t stop, vf_vec3 target, bool arriving) {
    vf_vec3 centre = tail_of(d, stop);
    vf_vec3 left = vf_surface_normal(&d->linework->surface, centre, target);
    int32_t best = stop, h = stop;
    int best_rank = -1;
    do {
        vf_vec3 end = tail_of(d, h ^ 1);
        int rank = 2 - vf_surface_orient(&d->linework->surface, centre, target, end);
        if (rank == 2 && vf_dot3(left, vf_surface_normal(&d->linework->surface, centre, end)) > 0)
            rank = arriving ? 4 : 0;
        if (rank > best_rank || (rank == best_rank && side_of(d, best, end) > 0)) {
            best_rank = rank;
            best = h;
        }
        h = d->faces->next[h ^ 1];
    } while (h != stop);
    return d->faces->face[best];
}

static void follow_legs(tour *t) {
    const int32_t *cycle_of = t->d.faces->face;
    if (t->crossings.count > 1)
        qsort(t->crossings.at, t->crossings.count, sizeof *t->crossings.at, compare_crossings);
    for (size_t leg = 0, i = 0; leg < t->stops.count; leg++) {
        int32_t cycle =
            leg ? cycle_facing(&t->d, t->stops.at[leg - 1], leg_start(t, leg + 1), false) : 0;
        for (; i < t->crossings.count && (size_t)t->crossings.at[i].group == leg; i++) {
            if (i > 0 && t->crossings.at[i - 1].half_edge == t->crossings.at[i].half_edge &&
                (size_t)t->crossings.at[i - 1].group == leg)
                continue;
            vf_sets_join(t->parent, cycle, cycle_of[t->crossings.at[i].half_edge ^ 1]);
            cycle = cycle_of[t->crossings.at[i].half_edge];
        }
        vf_sets_join(t->parent, cycle,
                     cycle_facing(&t->d, t->stops.at[leg], leg_start(t, leg), true));
    }
}

/* A parent is never above its child, so it has its number first. */
static void number_faces(tour *t) {
    vf_faces *faces = t->d.faces;
    int32_t *number = t->parent;
    for (int32_t cycle = 0; cycle < t->cycle_count; cycle++)
        number[cycle] = t->parent[cycle] == cycle ? faces->face_count++ : number[t->parent[cycle]];
    for (int32_t h = 0; h < 2 * faces->edge_count; h++)
        faces->face[h] = number[faces->face[h]];
}

bool vf_faces_build(vf_run *run, const vf_linework *linework, vf_faces *faces) {
    tour t = {.run = run, .d = {linework, faces}};
    bool ok = vf_faces_link(run, linework, faces) && trace_cycles(&t) && choose_stops(&t) &&
              find_crossings(&t);
    if (ok) {
        follow_legs(&t);
        number_faces(&t);
    }
    free(t.parent);
    free(t.stops.at);
    free(t.crossings.at);
    return ok;
}

void vf_faces_free(vf_faces *faces) {
    free(faces->first_link);
    free(faces->origin);
    free(faces->next);
    free(faces->face);
    *faces = (vf_faces){0};
}

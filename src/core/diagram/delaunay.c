#include "core/diagram/delaunay.h"

#include "core/base/random.h"
#include "core/geom/box.h"
#include "core/geom/predicates.h"

/* In largest coordinates: beyond any circle that matters, yet fourth powers stay finite. */
#define FAR 0x1p70
#define ROUNDS 9 /* each has eight times the points, so the first has a few of even 10^8 */
#define WORK_PER_POLL 20000 /* steps and flips: about a millisecond */

typedef struct builder {
    vf_run *run;
    vf_triangulation *mesh;
    const vf_vec2 *point;
    int32_t last; /* the first arc of a triangle whose apex is the point inserted last */
    size_t work;
    VF_LIST(int32_t) doubtful;
} builder;

/* Scales by a power of two and drops bits below 2^-200, so that the exact predicates can
 * neither overflow nor underflow. */
static void normalise(vf_vec2 *points, int32_t count) {
    int exponent = 0;
    (void)frexp(vf_max(vf_box_magnitude(vf_box_of(points, (size_t)count)), 0x1p-900), &exponent);
    double scale = ldexp(1, -exponent);
    for (int32_t i = 0; i < count; i++) {
        vf_vec2 p = vf_scale(points[i], scale);
        points[i] = (vf_vec2){fabs(p.x) < 0x1p-148 ? rint(p.x * 0x1p200) * 0x1p-200 : p.x,
                              fabs(p.y) < 0x1p-148 ? rint(p.y * 0x1p200) * 0x1p-200 : p.y};
    }
}

/* An arc of a triangle that holds p. Crossing any arc that has p behind it gets there; of two,
 * the one on the straight way from the last point keeps the walk out of long fans. */
static int32_t find_triangle(builder *b, vf_vec2 p) {
    const vf_arc *arc = b->mesh->arc;
    int32_t entry = b->last;
    vf_vec2 start = b->point[arc[entry + 2].origin];
    if (vf_orient(b->point[arc[entry].origin], b->point[arc[entry + 1].origin], p) < 0 &&
        vf_orient(b->point[arc[entry + 1].origin], start, p) >= 0 &&
        vf_orient(start, b->point[arc[entry].origin], p) >= 0)
        entry = arc[entry].twin;
    for (;; b->work++) {
        int32_t next = vf_arc_next(entry), previous = vf_arc_previous(entry);
        vf_vec2 apex = b->point[arc[previous].origin];
        bool right = vf_orient(b->point[arc[next].origin], apex, p) < 0;
        bool left = vf_orient(apex, b->point[arc[entry].origin], p) < 0;
        if (!right && !left)
            return entry;
        if (right && left)
            right = vf_cross(vf_sub(p, start), vf_sub(apex, start)) > 0;
        entry = arc[right ? next : previous].twin;
    }
}

/* Makes triangle `first` / 3 the one from `base` to `apex`, with `base` as its first arc. */
static void set_triangle(vf_arc *arc, int32_t first, vf_arc base, int32_t end, int32_t apex) {
    arc[first] = base;
    arc[first + 1].origin = end;
    arc[first + 2].origin = apex;
    if (base.twin >= 0)
        arc[base.twin].twin = first;
}

static void pair_up(vf_arc *arc, int32_t a, int32_t b) {
    arc[a].twin = b;
    arc[b].twin = a;
}

/* Every triangle at the new vertex has it last, so its first arc is the one in doubt. */
static bool restore_delaunay(builder *b, int32_t vertex) {
    vf_arc *arc = b->mesh->arc;
    while (b->doubtful.count) {
        int32_t near = b->doubtful.at[--b->doubtful.count], twin = arc[near].twin;
        if (twin < 0)
            continue;
        vf_arc out = arc[vf_arc_next(twin)], back = arc[vf_arc_previous(twin)];
        int32_t end = arc[near + 1].origin;
        b->work++;
        if (vf_in_circle(b->point[end], b->point[out.origin], b->point[back.origin],
                         b->point[vertex]) <= 0)
            continue;
        int32_t far = twin - twin % 3, spoke = arc[near + 1].twin;
        set_triangle(arc, near, out, back.origin, vertex);
        set_triangle(arc, far, back, end, vertex);
        pair_up(arc, near + 1, far + 2);
        pair_up(arc, far + 1, spoke);
        if (!VF_RESERVE(b->run, b->doubtful, b->doubtful.count + 2))
            return false;
        b->doubtful.at[b->doubtful.count++] = near;
        b->doubtful.at[b->doubtful.count++] = far;
    }
    return true;
}

/* A point on an arc leaves a flat triangle, which the first flips remove. */
static bool insert(builder *b, int32_t vertex) {
    vf_triangulation *mesh = b->mesh;
    vf_vec2 p = b->point[vertex];
    int32_t home = find_triangle(b, p) / 3 * 3;
    b->last = home;
    vf_arc base[3] = {mesh->arc[home], mesh->arc[home + 1], mesh->arc[home + 2]};
    for (int i = 0; i < 3; i++)
        if (vf_same_point(b->point[base[i].origin], p))
            return VF_PUSH(b->run, mesh->repeats, (vf_repeat){vertex, base[i].origin});
    int32_t first[3] = {home, mesh->arc_count, mesh->arc_count + 3};
    mesh->arc_count += 6;
    for (int i = 0; i < 3; i++) {
        set_triangle(mesh->arc, first[i], base[i], base[(i + 1) % 3].origin, vertex);
        if (!VF_PUSH(b->run, b->doubtful, first[i]))
            return false;
    }
    for (int i = 0; i < 3; i++)
        pair_up(mesh->arc, first[i] + 1, first[(i + 1) % 3] + 2);
    return restore_delaunay(b, vertex);
}

/* Each round is a random sample eight times as large as the one before, taken in curve order:
 * chance bounds the flips on any input, and the order keeps the walks short. */
static int round_of(int32_t vertex) {
    vf_random random = {(uint64_t)vertex};
    return __builtin_ctzll(vf_random_bits(&random) | 1ULL << 3 * (ROUNDS - 1)) / 3;
}

static bool insert_all(builder *b, int32_t count) {
    for (int round = ROUNDS - 1; round >= 0; round--) {
        for (int32_t i = 0; i < count; i++) {
            int32_t vertex = round % 2 ? count - 1 - i : i;
            if (round_of(vertex) == round && !insert(b, vertex))
                return false;
            if (++b->work < WORK_PER_POLL)
                continue;
            b->work = 0;
            if (!vf_progress(b->run, 0.4 * b->mesh->arc_count / (6.0 * count)))
                return false;
        }
    }
    return true;
}

bool vf_delaunay(vf_run *run, vf_vec2 *points, int32_t count, vf_triangulation *mesh) {
    *mesh = (vf_triangulation){.arc = VF_NEW(run, vf_arc, 6 * (size_t)count + 3), .arc_count = 3};
    if (!mesh->arc)
        return false;
    normalise(points, count);
    /* In no special direction, or rows of a grid would line up with them. */
    points[count] = (vf_vec2){-1.13 * FAR, -0.71 * FAR};
    points[count + 1] = (vf_vec2){1.07 * FAR, -0.59 * FAR};
    points[count + 2] = (vf_vec2){0.09 * FAR, 1.31 * FAR};
    for (int32_t i = 0; i < VF_FAR_VERTICES; i++)
        mesh->arc[i] = (vf_arc){count + i, -1};
    builder b = {.run = run, .mesh = mesh, .point = points};
    bool done = insert_all(&b, count);
    free(b.doubtful.at);
    return done;
}

bool vf_delaunay_insert(vf_run *run, const vf_vec2 *points, int32_t vertex, vf_triangulation *mesh,
                        int32_t *arc) {
    builder b = {.run = run, .mesh = mesh, .point = points, .last = *arc / 3 * 3};
    bool done = insert(&b, vertex);
    free(b.doubtful.at);
    *arc = b.last + 2;
    return done;
}

void vf_triangulation_free(vf_triangulation *mesh) {
    free(mesh->arc);
    free(mesh->repeats.at);
    *mesh = (vf_triangulation){0};
}

/* The constrained Delaunay triangulation of one face, by GEOS. Convexifying chooses its cuts
 * among the diagonals. */
#include "core/graph/convexify/convexify.h"

#include "core/geom/predicates.h"

typedef struct vertex {
    vf_vec2 at;
    int32_t point;
    int32_t depth; /* its place on the stack of the cycle being split, plus one */
} vertex;

typedef struct triangulator {
    vf_run *run;
    const vf_face_corner *corners;
    size_t count;
    vertex *vertices; /* sorted by place, each once */
    size_t vertex_count;
    vertex **stack;
    bool *passed; /* per corner */
    vf_rings polygon, triangles;
} triangulator;

static int compare_places(const void *first, const void *second) {
    const vf_vec2 *a = first, *b = second;
    if (a->x != b->x)
        return a->x < b->x ? -1 : 1;
    return (a->y > b->y) - (a->y < b->y);
}

static vertex *find_vertex(const triangulator *t, vf_vec2 at) {
    return bsearch(&at, t->vertices, t->vertex_count, sizeof *t->vertices, compare_places);
}

static void list_vertices(triangulator *t) {
    for (size_t i = 0; i < t->count; i++)
        t->vertices[i] = (vertex){t->corners[i].at, t->corners[i].point, 0};
    qsort(t->vertices, t->count, sizeof *t->vertices, compare_places);
    for (size_t i = 0; i < t->count; i++)
        if (i == 0 || compare_places(&t->vertices[i], &t->vertices[i - 1]) != 0)
            t->vertices[t->vertex_count++] = t->vertices[i];
}

/* Writes the loop as a ring if it is of the wanted kind. */
static bool write_loop(triangulator *t, vertex *const *loop, size_t count, bool shell) {
    size_t lowest = 0;
    for (size_t i = 1; i < count; i++)
        lowest = loop[i] < loop[lowest] ? i : lowest;
    int turn = vf_orient(loop[(lowest + count - 1) % count]->at, loop[lowest]->at,
                         loop[(lowest + 1) % count]->at);
    if ((turn > 0) != shell)
        return true;
    for (size_t i = 0; i < count; i++)
        if (!vf_rings_add(t->run, &t->polygon, loop[i]->at))
            return false;
    bool kept;
    return vf_rings_end_ring(t->run, &t->polygon, true, &kept);
}

/* GEOS wants simple rings, so a cycle is split wherever it comes back to a vertex. */
static bool write_cycle(triangulator *t, int32_t first, bool shell) {
    size_t depth = 0;
    for (int32_t i = first;; i = t->corners[i].next) {
        vertex *v = find_vertex(t, t->corners[i].at);
        if (v->depth > 0) {
            size_t start = (size_t)v->depth - 1;
            if (!write_loop(t, t->stack + start, depth - start, shell))
                return false;
            while (depth > start)
                t->stack[--depth]->depth = 0;
        }
        if (t->passed[i] == shell)
            return true;
        t->passed[i] = shell;
        t->stack[depth++] = v;
        v->depth = (int32_t)depth;
    }
}

static bool write_polygon(triangulator *t) {
    for (int shell = 1; shell >= 0; shell--)
        for (size_t i = 0; i < t->count; i++)
            if (t->passed[i] != shell && !write_cycle(t, (int32_t)i, shell))
                return false;
    return vf_rings_end_part(t->run, &t->polygon);
}

static int compare_diagonals(const void *first, const void *second) {
    const vf_diagonal *a = first, *b = second;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    return (a->to > b->to) - (a->to < b->to);
}

/* Triangles that overlap or leave the face have more area than it, and flat ones are no use. */
static bool has_same_area(const triangulator *t) {
    vf_vec2 base = t->corners[0].at;
    double excess = 0, size = 0;
    for (size_t i = 0; i < t->count; i++) {
        vf_vec2 a = vf_sub(t->corners[i].at, base),
                b = vf_sub(t->corners[t->corners[i].next].at, base);
        excess -= vf_cross(a, b);
        size += fabs(a.x * b.y) + fabs(a.y * b.x);
    }
    for (size_t ring = 0; ring + 1 < t->triangles.ring_offsets.count; ring++) {
        const vf_vec2 *p = t->triangles.xy.at + t->triangles.ring_offsets.at[ring];
        if (vf_orient(p[0], p[1], p[2]) == 0)
            return false;
        excess += fabs(vf_cross(vf_sub(p[1], p[0]), vf_sub(p[2], p[0])));
    }
    return fabs(excess) <= 1e-12 * size;
}

/* A diagonal is a side of two triangles. */
static bool read_diagonals(triangulator *t, vf_diagonals *sides) {
    const vf_rings *triangles = &t->triangles;
    for (size_t ring = 0; ring + 1 < triangles->ring_offsets.count; ring++)
        for (size_t i = triangles->ring_offsets.at[ring];
             i + 1 < triangles->ring_offsets.at[ring + 1]; i++) {
            const vertex *a = find_vertex(t, triangles->xy.at[i]),
                         *b = find_vertex(t, triangles->xy.at[i + 1]);
            if (a && b &&
                !VF_PUSH(t->run, *sides,
                         a < b ? (vf_diagonal){a->point, b->point}
                               : (vf_diagonal){b->point, a->point}))
                return false;
        }
    if (sides->count > 1)
        qsort(sides->at, sides->count, sizeof *sides->at, compare_diagonals);
    size_t kept = 0;
    for (size_t i = 0; i + 1 < sides->count; i++)
        if (compare_diagonals(&sides->at[i], &sides->at[i + 1]) == 0)
            sides->at[kept++] = sides->at[i++];
    bool covers = sides->count == 2 * kept + t->count && has_same_area(t);
    sides->count = covers ? kept : 0;
    return true;
}

static bool ask_geos(vf_geos *geos, triangulator *t) {
    GEOSGeometry *polygon = vf_geos_write(geos, &t->polygon, 0);
    GEOSGeometry *triangles =
        polygon ? GEOSConstrainedDelaunayTriangulation_r(geos->handle, polygon) : NULL;
    bool ok = triangles ? vf_geos_read(geos, triangles, &t->triangles) : !vf_failed(t->run);
    vf_geos_destroy(geos, polygon);
    vf_geos_destroy(geos, triangles);
    return ok;
}

bool vf_triangulate(vf_geos *geos, const vf_face_corner *corners, size_t count,
                    vf_diagonals *diagonals) {
    vf_run *run = geos->run;
    triangulator t = {.run = run, .corners = corners, .count = count};
    t.vertices = VF_NEW(run, vertex, count);
    t.stack = VF_NEW(run, vertex *, count);
    t.passed = VF_NEW(run, bool, count);
    diagonals->count = 0;
    bool ok = t.vertices && t.stack && t.passed && vf_rings_init(run, &t.polygon) &&
              vf_rings_init(run, &t.triangles);
    if (ok)
        list_vertices(&t);
    ok = ok && write_polygon(&t) && ask_geos(geos, &t) && read_diagonals(&t, diagonals);
    free(t.vertices);
    free(t.stack);
    free(t.passed);
    vf_rings_free(&t.polygon);
    vf_rings_free(&t.triangles);
    return ok;
}

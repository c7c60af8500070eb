#include "core/verify/outline.h"

#include "core/geom/point_hash.h"
#include "core/model/shapes.h"

#define LEAF_EDGES 6 /* testing so few edges costs about what opening two more nodes would */
/* Below this depth, groups are halved by count so that the depth stays bounded. */
#define BALANCE_DEPTH 40

/* A ring or a polygon, waiting for its place in a tree. */
typedef struct member {
    vf_box bounds;
    int32_t index;
} member;

typedef struct builder {
    vf_run *run;
    vf_outline *o;
    VF_LIST(member) rings, polygons;
} builder;

static void label_edges(vf_outline *o) {
    const vorofit_shapes *shapes = o->shapes;
    for (int32_t e = 0; e < o->point_count; e++) {
        o->left[e] = VF_NO_EDGE;
        o->right[e] = -1;
    }
    for (size_t f = 0; f < shapes->feature_count; f++)
        for (size_t ring = vf_first_ring(shapes, f); ring < vf_first_ring(shapes, f + 1); ring++)
            for (size_t e = shapes->ring_offsets[ring]; e + 1 < shapes->ring_offsets[ring + 1]; e++)
                o->left[e] = (int32_t)f;
}

static bool match_edges(vf_run *run, vf_outline *o) {
    size_t size = (size_t)o->point_count * 3 / 2 + 1;
    int32_t *table = VF_NEW(run, int32_t, size); /* an edge's end point, so 0 is a free slot */
    if (!table)
        return false;
    const vf_vec2 *p = o->point;
    for (int32_t e = 0; e < o->point_count && vf_poll_at(run, (size_t)e); e++) {
        if (o->left[e] == VF_NO_EDGE)
            continue;
        size_t slot =
            (size_t)(((vf_hash_point(p[e]) + vf_hash_point(p[e + 1])) >> 32) * size >> 32);
        for (; table[slot]; slot = slot + 1 < size ? slot + 1 : 0) {
            int32_t other = table[slot] - 1;
            if (vf_same_point(p[other], p[e + 1]) && vf_same_point(p[other + 1], p[e])) {
                o->right[e] = o->left[other];
                o->right[other] = o->left[e];
                break;
            }
            if (vf_same_point(p[other], p[e]) && vf_same_point(p[other + 1], p[e + 1]))
                break;
        }
        if (!table[slot])
            table[slot] = e + 1;
    }
    free(table);
    return !vf_failed(run);
}

static bool open_node(builder *b, int32_t first, int32_t last, vf_box bounds) {
    int32_t skip = (int32_t)b->o->nodes.count + 1;
    return VF_PUSH(b->run, b->o->nodes, (vf_outline_node){bounds, first, last, skip}) &&
           vf_poll_at(b->run, (size_t)skip);
}

static void close_node(builder *b, size_t node) {
    vf_outline_node *nodes = b->o->nodes.at;
    nodes[node].bounds = vf_box_union(nodes[node + 1].bounds, nodes[nodes[node + 1].skip].bounds);
    nodes[node].skip = (int32_t)b->o->nodes.count;
}

static bool add_path(builder *b, int32_t first, int32_t last) {
    if (last - first <= LEAF_EDGES)
        return open_node(b, first, last,
                         vf_box_of(b->o->point + first, (size_t)(last - first) + 1));
    size_t node = b->o->nodes.count;
    int32_t middle = first + (last - first + LEAF_EDGES) / (2 * LEAF_EDGES) * LEAF_EDGES;
    if (!open_node(b, first, last, vf_box_empty()) || !add_path(b, first, middle) ||
        !add_path(b, middle, last))
        return false;
    close_node(b, node);
    return true;
}

/* Moves to the front the members on one side of the middle, and counts them. */
static size_t split(member *members, size_t count) {
    vf_box centres = vf_box_empty();
    for (size_t i = 0; i < count; i++)
        centres = vf_box_with(centres, vf_box_centre(members[i].bounds));
    vf_vec2 size = vf_sub(centres.high, centres.low), middle = vf_box_centre(centres);
    size_t front = 0;
    for (size_t i = 0; i < count; i++) {
        member m = members[i];
        vf_vec2 centre = vf_box_centre(m.bounds);
        if (size.x > size.y ? centre.x < middle.x : centre.y < middle.y) {
            members[i] = members[front];
            members[front++] = m;
        }
    }
    return front > 0 && front < count ? front : count / 2;
}

typedef bool (*add_fn)(builder *b, member m);

static bool add_ring(builder *b, member ring) {
    const size_t *offsets = b->o->shapes->ring_offsets + ring.index;
    return add_path(b, (int32_t)offsets[0], (int32_t)offsets[1] - 1);
}

static bool add_polygon(builder *b, member polygon) {
    return open_node(b, polygon.index, polygon.index, polygon.bounds);
}

static bool add_group(builder *b, member *members, size_t count, add_fn add, int depth) {
    if (count == 1)
        return add(b, members[0]);
    size_t node = b->o->nodes.count;
    size_t front = depth < BALANCE_DEPTH ? split(members, count) : count / 2;
    if (!open_node(b, 0, 0, vf_box_empty()) || !add_group(b, members, front, add, depth + 1) ||
        !add_group(b, members + front, count - front, add, depth + 1))
        return false;
    close_node(b, node);
    return true;
}

static bool index_polygon(builder *b, size_t f) {
    vf_outline *o = b->o;
    b->rings.count = 0;
    for (size_t ring = vf_first_ring(o->shapes, f); ring < vf_first_ring(o->shapes, f + 1);
         ring++) {
        const size_t *offsets = o->shapes->ring_offsets + ring;
        size_t count = offsets[1] - offsets[0];
        if (count > 1 && !VF_PUSH(b->run, b->rings,
                                  (member){vf_box_of(o->point + offsets[0], count), (int32_t)ring}))
            return false;
    }
    o->root[f] = b->rings.count ? (int32_t)o->nodes.count : -1;
    return b->rings.count == 0 ||
           (add_group(b, b->rings.at, b->rings.count, add_ring, 0) &&
            VF_PUSH(b->run, b->polygons, (member){o->nodes.at[o->root[f]].bounds, (int32_t)f}));
}

static bool index_polygons(vf_run *run, vf_outline *o) {
    builder b = {.run = run, .o = o};
    o->root = VF_NEW(run, int32_t, o->shapes->feature_count);
    bool done = o->root != NULL;
    for (size_t f = 0; done && f < o->shapes->feature_count; f++)
        done = index_polygon(&b, f);
    if (done && b.polygons.count) {
        o->top = (int32_t)o->nodes.count;
        done = add_group(&b, b.polygons.at, b.polygons.count, add_polygon, 0);
    }
    free(b.rings.at);
    free(b.polygons.at);
    return done;
}

bool vf_outline_build(vf_run *run, const vorofit_shapes *shapes, vf_metric metric,
                      vf_outline *outline) {
    size_t count = shapes->feature_count
                       ? shapes->ring_offsets[vf_first_ring(shapes, shapes->feature_count)]
                       : 0;
    *outline = (vf_outline){.shapes = shapes,
                            .point = (const vf_vec2 *)shapes->xy,
                            .point_count = (int32_t)count,
                            .turns = metric == VF_METRIC_SPHERE,
                            .top = -1};
    if (count > INT32_MAX / 2)
        return vf_fail(run, VOROFIT_ERROR_LIMIT, "at most %d points can be verified",
                       INT32_MAX / 2);
    outline->bounds = vf_box_of(outline->point, count);
    outline->left = VF_NEW(run, int32_t, count);
    outline->right = VF_NEW(run, int32_t, count);
    if (!outline->left || !outline->right)
        return false;
    label_edges(outline);
    return vf_shapes_are_lines(shapes) ||
           (match_edges(run, outline) && index_polygons(run, outline));
}

void vf_outline_free(vf_outline *outline) {
    free(outline->left);
    free(outline->right);
    free(outline->root);
    free(outline->nodes.at);
    *outline = (vf_outline){0};
}

/* Zones and borders are noded together, so whatever meets shares its vertices. Each face then gets
 * one feature and any number of zones from its winding numbers, and the faces of each feature and
 * zone are traced as one area. */
#include "core/areas/thiessen/steps.h"
#include "core/base/disjoint_sets.h"
#include "core/base/select.h"
#include "core/graph/linework/faces.h"

/* The noder's index of new links is larger than the links, so it gets about this many at a time. */
#define LINKS_AT_ONCE (1 << 23)
#define SAMPLES 256 /* of the links, which is enough to share them out evenly */

typedef struct winding {
    int32_t label, turns;
} winding;

typedef struct face {
    size_t first_winding, end_winding; /* those that are not zero */
    int32_t feature;
    int32_t area; /* one more than the last that it was in */
    bool is_reached;
} face;

/* A face in one of its zones. */
typedef struct piece {
    int32_t zone, feature, face;
} piece;

/* A simple ring of the area in hand. */
typedef struct loop {
    int32_t part; /* the least face of those that hang together */
    bool is_hole;
    size_t first, count;
} loop;

typedef struct overlay {
    vf_run *run;
    vf_linework *linework;
    int32_t feature_count;
    vf_faces faces;
    vf_buckets borders;
    face *face;
    VF_LIST(winding) windings;
    VF_LIST(piece) pieces;

    int32_t area;     /* one more than the one in hand */
    int32_t *part;    /* per face: disjoint sets */
    bool *is_traced;  /* per half-edge */
    int32_t *on_path; /* per point: one more than its index in `path`, or 0 */
    VF_LIST(int32_t) path;
    VF_LIST(vf_vec2) corners;
    VF_LIST(loop) loops;
} overlay;

bool vf_load_zones(vf_run *run, const vorofit_shapes *zones, int32_t feature_count,
                   vf_linework *linework) {
    if (!vf_linework_load(run, &(vf_source){.shapes = *zones}, linework))
        return false;
    for (size_t i = 0; i < linework->links.count; i++)
        linework->links.at[i].left += feature_count + 1;
    linework->landmark_label = feature_count;
    return true;
}

/* ---- What covers each face ---- */

/* Changes the windings from `first` on. */
static bool wind(overlay *o, size_t first, int32_t label, int32_t turns) {
    if (label < 0)
        return true;
    for (size_t i = first; i < o->windings.count; i++)
        if (o->windings.at[i].label == label) {
            if ((o->windings.at[i].turns += turns) == 0)
                o->windings.at[i] = o->windings.at[--o->windings.count];
            return true;
        }
    return VF_PUSH(o->run, o->windings, (winding){label, turns});
}

/* Where features' loops overlap by a hair, the first has it. */
static void reach_face(overlay *o, face *own, size_t first) {
    *own = (face){first, o->windings.count, VF_NO_FEATURE, 0, true};
    for (size_t i = first; i < o->windings.count; i++) {
        winding w = o->windings.at[i];
        if (w.turns > 0 && w.label <= o->feature_count &&
            (own->feature < 0 || w.label < own->feature))
            own->feature = w.label;
    }
}

/* Into the face on the half-edge's left. */
static bool step_over(overlay *o, int32_t half_edge) {
    const face *behind = &o->face[o->faces.face[half_edge ^ 1]];
    size_t first = o->windings.count;
    int32_t turns = half_edge % 2 ? -1 : 1;
    for (size_t i = behind->first_winding; i < behind->end_winding; i++)
        if (!VF_PUSH(o->run, o->windings, o->windings.at[i]))
            return false;
    for (int32_t i = o->faces.first_link[half_edge / 2]; i < o->faces.first_link[half_edge / 2 + 1];
         i++)
        if (!wind(o, first, o->linework->links.at[i].left, turns) ||
            !wind(o, first, o->linework->links.at[i].right, -turns))
            return false;
    reach_face(o, &o->face[o->faces.face[half_edge]], first);
    return true;
}

static double square_of(const overlay *o, int32_t half_edge) {
    const vf_vec3 *at = o->linework->points.at;
    return vf_squared_gap(at[o->faces.origin[half_edge]], at[o->faces.origin[half_edge ^ 1]]);
}

/* A hair that no loop winds round goes to the neighbour along its longest edge. In the order of the
 * walk, some neighbour always has a feature. */
static void fill_gap(overlay *o, int32_t index) {
    double longest = -1;
    for (int32_t i = o->borders.start[index]; i < o->borders.start[index + 1]; i++) {
        int32_t h = o->borders.item[i], other = o->faces.face[h ^ 1];
        if (other != index && o->face[other].feature >= 0 && square_of(o, h) > longest) {
            longest = square_of(o, h);
            o->face[index].feature = o->face[other].feature;
        }
    }
}

static bool walk_faces(overlay *o) {
    int32_t *queue = VF_NEW(o->run, int32_t, o->faces.face_count), reached = 1;
    bool ok = queue && wind(o, 0, o->linework->landmark_label, 1);
    reach_face(o, &o->face[0], 0);
    for (int32_t done = 0; ok && done < reached; done++)
        for (int32_t i = o->borders.start[queue[done]]; ok && i < o->borders.start[queue[done] + 1];
             i++) {
            int32_t door = o->borders.item[i] ^ 1;
            if (o->face[o->faces.face[door]].is_reached)
                continue;
            queue[reached++] = o->faces.face[door];
            ok = step_over(o, door) && vf_poll_at(o->run, (size_t)reached);
        }
    for (int32_t i = 0; ok && i < reached; i++)
        if (o->face[queue[i]].feature < 0)
            fill_gap(o, queue[i]);
    free(queue);
    return ok;
}

static int compare_pieces(const void *first, const void *second) {
    const piece *a = first, *b = second;
    return a->zone != b->zone         ? VF_COMPARE(a->zone, b->zone)
           : a->feature != b->feature ? VF_COMPARE(a->feature, b->feature)
                                      : VF_COMPARE(a->face, b->face);
}

static bool list_pieces(overlay *o) {
    for (int32_t f = 0; f < o->faces.face_count; f++)
        for (size_t i = o->face[f].first_winding; i < o->face[f].end_winding; i++) {
            int32_t zone = o->windings.at[i].label - o->feature_count - 1;
            if (zone >= 0 && o->windings.at[i].turns > 0 &&
                !VF_PUSH(o->run, o->pieces, (piece){zone, o->face[f].feature, f}))
                return false;
        }
    if (o->pieces.count > 1)
        qsort(o->pieces.at, o->pieces.count, sizeof *o->pieces.at, compare_pieces);
    return true;
}

/* ---- Tracing ---- */

static bool is_outline(const overlay *o, int32_t half_edge) {
    return o->face[o->faces.face[half_edge ^ 1]].area != o->area;
}

/* Takes the path from `start` on as a loop, and leaves it ending at that point. */
static bool close_loop(overlay *o, size_t start, int32_t part) {
    loop own = {part, false, o->corners.count, o->path.count - start};
    for (size_t i = start; i < o->path.count; i++) {
        vf_vec3 corner = o->linework->points.at[o->path.at[i]];
        if (!VF_PUSH(o->run, o->corners, (vf_vec2){corner.x, corner.y}))
            return false;
    }
    own.is_hole = !vf_ring_is_anticlockwise(o->corners.at + own.first, own.count);
    while (o->path.count > start + 1)
        o->on_path[o->path.at[--o->path.count]] = 0;
    return VF_PUSH(o->run, o->loops, own);
}

/* An outline that touches itself is several loops. */
static bool trace_outline(overlay *o, int32_t first) {
    int32_t part = vf_sets_root(o->part, o->faces.face[first]);
    for (int32_t h = first;;) {
        int32_t point = o->faces.origin[h];
        if (o->on_path[point] ? !close_loop(o, (size_t)o->on_path[point] - 1, part)
                              : !VF_PUSH(o->run, o->path, point))
            return false;
        o->on_path[point] = (int32_t)o->path.count;
        if (o->is_traced[h])
            break;
        o->is_traced[h] = true;
        for (h = o->faces.next[h]; !is_outline(o, h);)
            h = o->faces.next[h ^ 1];
    }
    o->on_path[o->path.at[--o->path.count]] = 0;
    return true;
}

static int compare_loops(const void *first, const void *second) {
    const loop *a = first, *b = second;
    return a->part != b->part         ? VF_COMPARE(a->part, b->part)
           : a->is_hole != b->is_hole ? a->is_hole - b->is_hole
                                      : VF_COMPARE(a->first, b->first);
}

static bool write_loops(overlay *o, vf_rings *rings) {
    if (o->loops.count > 1)
        qsort(o->loops.at, o->loops.count, sizeof *o->loops.at, compare_loops);
    for (const loop *own = o->loops.at; own < o->loops.at + o->loops.count; own++) {
        bool kept;
        if (!own->is_hole && !vf_rings_end_part(o->run, rings))
            return false;
        for (size_t i = own->first; i < own->first + own->count; i++)
            if (!vf_rings_add(o->run, rings, o->corners.at[i]))
                return false;
        if (!vf_rings_end_ring(o->run, rings, true, &kept))
            return false;
    }
    return vf_rings_end_part(o->run, rings);
}

static bool trace_area(overlay *o, const piece *first, const piece *end, vf_thiessen *areas) {
    const int32_t *start = o->borders.start, *item = o->borders.item;
    o->area++;
    o->loops.count = o->corners.count = 0;
    for (const piece *p = first; p < end; p++) {
        o->face[p->face].area = o->area;
        o->part[p->face] = p->face;
    }
    for (const piece *p = first; p < end; p++)
        for (int32_t i = start[p->face]; i < start[p->face + 1]; i++) {
            o->is_traced[item[i]] = !is_outline(o, item[i]);
            if (o->is_traced[item[i]])
                vf_sets_join(o->part, p->face, o->faces.face[item[i] ^ 1]);
        }
    for (const piece *p = first; p < end; p++)
        for (int32_t i = start[p->face]; i < start[p->face + 1]; i++)
            if (!o->is_traced[item[i]] && !trace_outline(o, item[i]))
                return false;
    vf_pair owner = {first->zone,
                     first->feature < o->feature_count ? first->feature : VF_NO_FEATURE};
    return write_loops(o, &areas->rings) && VF_PUSH(o->run, areas->owners, owner) &&
           VF_PUSH(o->run, areas->first_part, vf_rings_part_count(&areas->rings));
}

static bool trace_areas(overlay *o, vf_thiessen *areas) {
    o->part = VF_NEW(o->run, int32_t, o->faces.face_count);
    o->is_traced = VF_NEW(o->run, bool, 2 * o->faces.edge_count);
    o->on_path = VF_NEW(o->run, int32_t, o->linework->points.count);
    bool ok = o->part && o->is_traced && o->on_path && vf_rings_init(o->run, &areas->rings) &&
              VF_PUSH(o->run, areas->first_part, 0);
    const piece *p = o->pieces.at;
    for (size_t first = 0, end = 0; ok && first < o->pieces.count; first = end) {
        while (end < o->pieces.count && p[end].zone == p[first].zone &&
               p[end].feature == p[first].feature)
            end++;
        ok = trace_area(o, p + first, p + end, areas) && vf_poll_at(o->run, (size_t)o->area);
    }
    return ok;
}

static void place_landmark(vf_linework *linework) {
    double largest = 0;
    for (size_t p = 0; p < linework->points.count; p++)
        largest =
            vf_max(largest, vf_max(fabs(linework->points.at[p].x), fabs(linework->points.at[p].y)));
    linework->landmark = (vf_vec3){-2 * largest, -2 * largest, 0};
}

static double west_of(const vf_linework *linework, size_t link) {
    const vf_link *own = &linework->links.at[link];
    return vf_min(linework->points.at[own->from].x, linework->points.at[own->to].x);
}

/* Each turn compares the links of one strip, and whatever that changes, with all others. */
static bool node_by_strips(vf_run *run, const vf_thiessen_task *task, vf_linework *linework) {
    size_t strips = 1 + linework->links.count / LINKS_AT_ONCE;
    double sample[SAMPLES] = {0};
    for (size_t i = 0; strips > 1 && i < SAMPLES; i++)
        sample[i] = west_of(linework, i * linework->links.count / SAMPLES);
    qsort(sample, SAMPLES, sizeof *sample, vf_rising_doubles);
    for (size_t strip = 0; strip < strips; strip++) {
        double from = strip > 0 ? sample[strip * SAMPLES / strips] : -INFINITY;
        double to = strip + 1 < strips ? sample[(strip + 1) * SAMPLES / strips] : INFINITY;
        for (size_t i = 0; strips > 1 && i < linework->links.count; i++)
            linework->links.at[i].dirty = west_of(linework, i) >= from && west_of(linework, i) < to;
        if (!vf_node_finely(run, task->settings, vf_on_map(task, task->rounding), linework))
            return false;
    }
    return true;
}

bool vf_overlay_zones(vf_run *run, const vf_thiessen_task *task, int32_t feature_count,
                      vf_linework *linework, vf_thiessen *areas) {
    overlay o = {.run = run, .linework = linework, .feature_count = feature_count};
    place_landmark(linework);
    bool ok = node_by_strips(run, task, linework) && vf_faces_build(run, linework, &o.faces) &&
              vf_faces_borders(run, &o.faces, &o.borders) &&
              (o.face = VF_NEW(run, face, o.faces.face_count)) != NULL && walk_faces(&o) &&
              list_pieces(&o);
    free(linework->links.at);
    linework->links = (vf_links){0};
    free(o.windings.at);
    ok = ok && trace_areas(&o, areas);
    vf_linework_free(linework);
    vf_faces_free(&o.faces);
    vf_buckets_free(&o.borders);
    free(o.face);
    free(o.pieces.at);
    free(o.part);
    free(o.is_traced);
    free(o.on_path);
    free(o.path.at);
    free(o.corners.at);
    free(o.loops.at);
    return ok;
}

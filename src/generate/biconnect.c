/* The paper does not say which edges it adds. These are the shortest that cross nothing: first
 * between components, then from dangling vertices, then between blocks. Without a spacing such
 * edges always exist, since the graph can be completed to a triangulation. */
#include "core/base/disjoint_sets.h"
#include "core/geom/box_tree.h"
#include "core/geom/predicates.h"
#include "generate/drawing.h"

/* A cut chord is straight only up to rounding: no edge may be laid along it. */
#define GRAZING 1e-6

typedef struct candidate {
    vf_chord ends;
    double squared_length;
    bool added;
} candidate;

typedef struct joiner {
    vf_run *run;
    vf_drawing *drawing;
    vf_blocks blocks;
    bool dangling_only;
    int32_t *degree;
    vf_box_tree vertices;
    VF_LIST(candidate) lines; /* the edges, then this round's candidates */
    vf_box_tree line_tree;
} joiner;

static bool is_wanted(joiner *j, vf_chord ends) {
    return (!j->dangling_only || j->degree[ends.from] == 1 || j->degree[ends.to] == 1) &&
           !vf_blocks_together(&j->blocks, ends);
}

/* Every wanted edge has an end outside the largest block, which is then not searched from. */
static bool find_largest(joiner *j, int32_t *largest) {
    int32_t *size = VF_NEW(j->run, int32_t, j->drawing->vertices.count);
    if (!size)
        return false;
    *largest = 0;
    for (int32_t v = 0; v < (int32_t)j->drawing->vertices.count; v++) {
        int32_t leader = vf_sets_root(j->blocks.leader, v);
        if (++size[leader] > size[*largest])
            *largest = leader;
    }
    free(size);
    return true;
}

static bool is_searched_from(joiner *j, int32_t vertex, int32_t largest) {
    return j->dangling_only ? j->degree[vertex] == 1
                            : vf_sets_root(j->blocks.leader, vertex) != largest;
}

static bool misses_vertices(const joiner *j, const candidate *line) {
    const vf_vec2 *at = j->drawing->vertices.at;
    vf_vec2 a = at[line->ends.from], b = at[line->ends.to], span = vf_sub(b, a);
    const vf_spacing *spacing = &j->drawing->spacing;
    vf_box_search search;
    vf_box_search_along(&search, &j->vertices, a, b, 4 * GRAZING + spacing->clearance);
    for (int32_t v; (v = vf_box_search_next(&search)) >= 0;) {
        if (v != line->ends.from && v != line->ends.to && !vf_spacing_clears(spacing, at[v], a, b))
            return false;
        double aside = vf_cross(span, vf_sub(at[v], a)), along = vf_dot(span, vf_sub(at[v], a));
        if (aside * aside <= GRAZING * GRAZING * line->squared_length && along > 0 &&
            along < line->squared_length)
            return false;
    }
    return true;
}

static bool list_candidates(joiner *j, double reach) {
    const vf_vec2 *at = j->drawing->vertices.at;
    int32_t largest;
    if (!find_largest(j, &largest))
        return false;
    for (int32_t v = 0; v < (int32_t)j->drawing->vertices.count; v++) {
        if (!is_searched_from(j, v, largest))
            continue;
        vf_box_search search;
        vf_box_search_begin(&search, &j->vertices, vf_box_around(at[v], at[v], reach));
        for (int32_t w; (w = vf_box_search_next(&search)) >= 0;) {
            vf_vec2 span = vf_sub(at[w], at[v]);
            candidate line = {{v, w}, vf_dot(span, span), false};
            if (line.squared_length <= reach * reach && is_wanted(j, line.ends) &&
                (v < w || !is_searched_from(j, w, largest)) && misses_vertices(j, &line) &&
                !VF_PUSH(j->run, j->lines, line))
                return false;
        }
        if (!vf_poll(j->run))
            return false;
    }
    return true;
}

static int compare_candidates(const void *left, const void *right) {
    const candidate *a = left, *b = right;
    if (a->squared_length != b->squared_length)
        return a->squared_length < b->squared_length ? -1 : 1;
    return a->ends.from != b->ends.from ? a->ends.from - b->ends.from : a->ends.to - b->ends.to;
}

static bool index_lines(joiner *j) {
    const vf_vec2 *at = j->drawing->vertices.at;
    vf_box *boxes = VF_NEW(j->run, vf_box, j->lines.count);
    for (size_t i = 0; boxes && i < j->lines.count; i++)
        boxes[i] = vf_box_around(at[j->lines.at[i].ends.from], at[j->lines.at[i].ends.to], 0);
    vf_box_tree_free(&j->line_tree);
    return vf_box_tree_take(j->run, boxes, j->lines.count, &j->line_tree);
}

static bool misses_edges(const joiner *j, const candidate *line) {
    const vf_vec2 *at = j->drawing->vertices.at;
    vf_vec2 a = at[line->ends.from], b = at[line->ends.to];
    vf_box_search search;
    vf_box_search_along(&search, &j->line_tree, a, b, GRAZING);
    for (int32_t i; (i = vf_box_search_next(&search)) >= 0;) {
        const candidate *other = &j->lines.at[i];
        vf_vec2 c = at[other->ends.from], d = at[other->ends.to];
        if (other->added &&
            (vf_segments_cross(a, b, c, d) || !vf_spacing_opens(&j->drawing->spacing, a, b, c, d)))
            return false;
    }
    return true;
}

/* Adds the wanted edges up to a length, the shortest first. */
static bool join_within(joiner *j, double reach) {
    size_t edges = j->drawing->edges.count;
    j->lines.count = 0;
    for (size_t e = 0; e < edges; e++)
        if (!VF_PUSH(j->run, j->lines, (candidate){j->drawing->edges.at[e], 0, true}))
            return false;
    if (!list_candidates(j, reach))
        return false;
    if (j->lines.count == edges)
        return true;
    qsort(j->lines.at + edges, j->lines.count - edges, sizeof *j->lines.at, compare_candidates);
    if (!index_lines(j))
        return false;
    for (size_t i = edges; i < j->lines.count; i++) {
        candidate *line = &j->lines.at[i];
        if (i % 1024 == 0 && !vf_poll(j->run))
            return false;
        if (!is_wanted(j, line->ends) || !misses_edges(j, line))
            continue;
        line->added = true;
        vf_blocks_add(&j->blocks, line->ends);
        j->degree[line->ends.from]++;
        j->degree[line->ends.to]++;
        if (!VF_PUSH(j->run, j->drawing->edges, line->ends))
            return false;
    }
    return true;
}

static bool join_all(joiner *j, bool dangling_only) {
    vf_vec2 corner = j->drawing->corner;
    double reach = sqrt(corner.x * corner.y / (double)j->drawing->vertices.count);
    j->dangling_only = dangling_only;
    while (j->blocks.count > 1 && reach < 2 * (corner.x + corner.y)) {
        if (!join_within(j, reach))
            return false;
        reach *= 2;
    }
    return true;
}

/* Drops all but the largest component or block. */
static bool keep_largest(joiner *j) {
    vf_drawing *drawing = j->drawing;
    if (j->blocks.count == 1)
        return true;
    if (!vf_spacing_limits(&drawing->spacing))
        return vf_fail(j->run, VOROFIT_ERROR_INPUT,
                       "these points lie on a line; try another --seed");
    int32_t largest, kept = 0, *number = j->degree;
    if (!find_largest(j, &largest))
        return false;
    for (int32_t v = 0; v < (int32_t)drawing->vertices.count; v++) {
        bool stays = vf_sets_root(j->blocks.leader, v) == largest ||
                     (j->blocks.top && j->blocks.top[largest] == v);
        number[v] = stays ? kept++ : -1;
        if (stays)
            drawing->vertices.at[number[v]] = drawing->vertices.at[v];
    }
    drawing->vertices.count = (size_t)kept;
    size_t edges = 0;
    for (size_t e = 0; e < drawing->edges.count; e++) {
        vf_chord ends = {number[drawing->edges.at[e].from], number[drawing->edges.at[e].to]};
        if (ends.from >= 0 && ends.to >= 0)
            drawing->edges.at[edges++] = ends;
    }
    drawing->edges.count = edges;
    return true;
}

static bool prepare(joiner *j) {
    size_t count = j->drawing->vertices.count;
    j->degree = VF_NEW(j->run, int32_t, count);
    bool ready =
        j->degree && vf_box_tree_of_points(j->run, j->drawing->vertices.at, count, 0, &j->vertices);
    for (size_t e = 0; ready && e < j->drawing->edges.count; e++) {
        j->degree[j->drawing->edges.at[e].from]++;
        j->degree[j->drawing->edges.at[e].to]++;
    }
    return ready;
}

/* Joins the components, or once there is only one, the blocks. */
static bool join(vf_run *run, vf_drawing *drawing, bool blocks) {
    joiner j = {.run = run, .drawing = drawing};
    bool joined = prepare(&j) &&
                  (blocks ? vf_find_blocks(run, drawing, &j.blocks) && join_all(&j, true)
                          : vf_find_components(run, drawing, &j.blocks)) &&
                  join_all(&j, false) && keep_largest(&j);
    vf_blocks_free(&j.blocks);
    vf_box_tree_free(&j.vertices);
    vf_box_tree_free(&j.line_tree);
    free(j.degree);
    free(j.lines.at);
    return joined && (drawing->vertices.count >= 3 ||
                      vf_fail(run, VOROFIT_ERROR_INPUT,
                              "no face keeps this --clearance and --angle; lower them, or try "
                              "another --seed"));
}

bool vf_make_biconnected(vf_run *run, vf_drawing *drawing) {
    return join(run, drawing, false) && join(run, drawing, true);
}

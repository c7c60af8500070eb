/* Estimates for the user: how many cells the sizes ask for, and how much ground changed zone. */
#include "core/mesh/mesher.h"

#include "core/mesh/refinement.h"

#define SCAN_LINES 4096 /* the area is only reported, so a few digits do */
/* On average; a layer of very many long edges gets fewer lines. */
#define MOST_CROSSINGS 400000

/* Bands round different features overlap, so the fewest cells count each only until its size has
 * grown by this factor. */
#define SURE_GROWTH 3

/* The cells that refinement adds to those of the zones' own sizes. */
typedef struct tally {
    double slope;
    double sure;
    double finest;
} tally;

/* Beside a row of length 1, on one side, until the size is `last`. */
static double added_beside(const tally *t, double size, double last, double full) {
    return (1 / size - 1 / last - (last - size) / full / full) / (VF_HEXAGON_AREA * t->slope);
}

static void add_row(tally *t, double length, double size, double full) {
    if (size >= full)
        return;
    t->sure += length * added_beside(t, size, vf_min(SURE_GROWTH * size, full), full);
    t->finest = vf_min(t->finest, size);
}

static void add_rivers(tally *t, const vf_mesh_brief *brief, double full) {
    const vorofit_shapes *rivers = brief->rivers;
    const vf_vec2 *xy = (const vf_vec2 *)rivers->xy;
    vf_box box = vf_box_of(brief->graph->vertex, (size_t)brief->graph->vertex_count);
    for (size_t f = 0; f < rivers->feature_count; f++)
        for (size_t r = rivers->feature_offsets[f]; r < rivers->feature_offsets[f + 1]; r++)
            for (size_t i = rivers->ring_offsets[r] + 1; i < rivers->ring_offsets[r + 1]; i++) {
                double from = 0, to = 1;
                if (vf_box_clip(box, xy[i - 1], vf_sub(xy[i], xy[i - 1]), &from, &to))
                    add_row(t, 2 * (to - from) * vf_distance(xy[i - 1], xy[i]),
                            brief->sizes.river[f], full);
            }
}

/* Each point counts in a disc of its own, which ends halfway to the next. */
static bool add_points(vf_run *run, tally *t, const vf_mesh_brief *brief, double full,
                       double area) {
    size_t count = brief->point_count + brief->guest_count;
    vf_box_tree tree;
    bool ok = vf_box_tree_of_points(run, brief->points, count, 0, &tree);
    for (int32_t k = 0; ok && k < tree.count; k++) {
        int32_t own = tree.item[k];
        vf_vec2 p = brief->points[own];
        double size = brief->sizes.point[brief->point_index[own]];
        double gap = 2 * vf_min((full - size) / t->slope, sqrt(area / VF_PI));
        if (tree.count > 1)
            gap = vf_min(gap, vf_distance(p, brief->points[tree.item[k ? k - 1 : 1]]));
        if (!(gap > 0))
            continue;
        vf_box_search search;
        vf_box_search_begin(&search, &tree, vf_box_around(p, p, gap));
        for (int32_t other; (other = vf_box_search_next(&search)) >= 0;)
            gap = other == own ? gap : vf_min(gap, vf_distance(p, brief->points[other]));
        double growth = 1 + t->slope * gap / 2 / size;
        double graded = 2 * (log(growth) + 1 / growth - 1) / (t->slope * t->slope);
        t->sure += vf_max(graded - gap * gap / (4 * full * full), 0) * VF_PI / VF_HEXAGON_AREA;
        t->finest = vf_min(t->finest, size);
        ok = vf_poll_at(run, (size_t)k);
    }
    vf_box_tree_free(&tree);
    return ok;
}

bool vf_estimate_cells(vf_run *run, const vf_mesh_brief *brief, vf_cell_estimate *estimate) {
    const vf_pslg *graph = brief->graph;
    tally t = {.slope = vf_brief_slope(brief), .finest = INFINITY};
    double area = 0, by_area = 0, by_length = 0, full = 0;
    for (int32_t h = 0; h < 2 * graph->edge_count; h++) {
        if (!vf_brief_is_zone(brief, graph->face[h]))
            continue;
        vf_vec2 a = vf_sub(vf_brief_start(brief, h), graph->vertex[0]);
        vf_vec2 b = vf_sub(vf_brief_start(brief, h ^ 1), graph->vertex[0]);
        double size = vf_brief_face_size(brief, graph->face[h]);
        area += vf_cross(a, b) / 2;
        by_area += vf_cross(a, b) / (2 * VF_HEXAGON_AREA) / size / size;
        by_length += vf_distance(a, b) / vf_edge_size(brief, h >> 1);
        add_row(&t, vf_distance(a, b), vf_edge_size(brief, h >> 1), size);
        full = vf_max(full, size);
    }
    add_rivers(&t, brief, full);
    if (!add_points(run, &t, brief, full, area))
        return false;
    double most_added = area / VF_HEXAGON_AREA * vf_max(pow(t.finest, -2) - pow(full, -2), 0);
    estimate->plain = isnan(by_area) ? INFINITY : by_area;
    estimate->refined =
        vf_max(vf_min(t.sure, most_added) + brief->refinement->cells, by_length - estimate->plain);
    return true;
}

/* Where a scan line passes an edge. It enters or leaves a polygon, or enters a face. */
typedef struct passage {
    double along;
    int32_t line, feature;
    int step; /* +1 into the polygon, -1 out of it, 0 for the graph */
} passage;

typedef struct scan {
    vf_run *run;
    vf_vec2 origin;
    double low, spacing;
    VF_LIST(passage) passages;
} scan;

/* Turned, so that no edge of a rectangular layer runs along the lines. */
static vf_vec2 turned(const scan *s, vf_vec2 p) {
    vf_vec2 direction = {0.8, 0.6}, offset = vf_sub(p, s->origin);
    return (vf_vec2){vf_dot(direction, offset), vf_cross(direction, offset)};
}

/* A line that runs towards rising x comes to the left of an edge that runs downwards. */
static bool pass_edge(scan *s, vf_vec2 from, vf_vec2 to, const int32_t left_right[2],
                      bool of_graph) {
    vf_vec2 a = turned(s, from), b = turned(s, to);
    bool falls = b.y < a.y;
    int32_t end = (int32_t)ceil((vf_max(a.y, b.y) - s->low) / s->spacing);
    for (int32_t line = (int32_t)ceil((vf_min(a.y, b.y) - s->low) / s->spacing); line < end;
         line++) {
        double share = vf_clamp((s->low + line * s->spacing - a.y) / (b.y - a.y), 0, 1);
        passage next = {a.x + share * (b.x - a.x), line, left_right[of_graph && !falls],
                        of_graph ? 0
                        : falls  ? 1
                                 : -1};
        if (!VF_PUSH(s->run, s->passages, next))
            return false;
    }
    return true;
}

static int along_lines(const void *one, const void *other) {
    const passage *a = one, *b = other;
    if (a->line != b->line)
        return a->line - b->line;
    return a->along != b->along ? (a->along < b->along ? -1 : 1) : a->feature - b->feature;
}

static bool list_passages(scan *s, const vorofit_shapes *zones, const vf_pslg *graph) {
    const vf_vec2 *xy = (const vf_vec2 *)zones->xy;
    vf_box box = vf_box_empty();
    double climb = 0;
    for (size_t r = 0; r < vf_first_ring(zones, zones->feature_count); r++)
        for (size_t i = zones->ring_offsets[r] + 1; i < zones->ring_offsets[r + 1]; i++) {
            box = vf_box_with(box, turned(s, xy[i]));
            climb += fabs(turned(s, xy[i]).y - turned(s, xy[i - 1]).y);
        }
    s->spacing = vf_max((box.high.y - box.low.y) / SCAN_LINES, 1.5 * climb / MOST_CROSSINGS);
    s->low = box.low.y + s->spacing / 2;
    for (size_t f = 0; f < zones->feature_count; f++)
        for (size_t r = vf_first_ring(zones, f); r < vf_first_ring(zones, f + 1); r++)
            for (size_t i = zones->ring_offsets[r] + 1; i < zones->ring_offsets[r + 1]; i++)
                if (!pass_edge(s, xy[i - 1], xy[i], (int32_t[]){(int32_t)f, VF_NO_FEATURE}, false))
                    return false;
    for (int32_t h = 0; h < 2 * graph->edge_count; h += 2) {
        int32_t sides[] = {graph->face_feature[graph->face[h]],
                           graph->face_feature[graph->face[h + 1]]};
        if (sides[0] != sides[1] && !pass_edge(s, graph->vertex[graph->origin[h]],
                                               graph->vertex[graph->origin[h + 1]], sides, true))
            return false;
    }
    return true;
}

bool vf_estimate_changed_area(vf_run *run, const vorofit_shapes *zones, const vf_pslg *graph,
                              double *area) {
    scan s = {.run = run, .origin = graph->vertex[0]};
    int32_t *depth = VF_NEW(run, int32_t, zones->feature_count);
    bool ok = depth && list_passages(&s, zones, graph);
    if (ok && s.passages.count > 0)
        qsort(s.passages.at, s.passages.count, sizeof *s.passages.at, along_lines);
    int32_t label = VF_NO_FEATURE, covers = 0;
    *area = 0;
    for (size_t i = 0; ok && i + 1 < s.passages.count; i++) {
        const passage *p = &s.passages.at[i];
        if (p->step != 0)
            depth[p->feature] += p->step;
        covers += p->step;
        label = p->line != p[1].line ? VF_NO_FEATURE : p->step == 0 ? p->feature : label;
        if (p->line == p[1].line && (label == VF_NO_FEATURE ? covers > 0 : depth[label] <= 0))
            *area += (p[1].along - p->along) * s.spacing;
    }
    free(depth);
    free(s.passages.at);
    return ok;
}

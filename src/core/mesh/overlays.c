#include "core/mesh/overlays.h"

#include "core/base/disjoint_sets.h"
#include "core/geom/rings.h"
#include "core/graph/linework/label.h"
#include "core/graph/repair/source.h"
#include "core/model/polygon_index.h"
#include "core/model/segment_index.h"
#include "core/model/tolerance.h"

/* The most that a polygon's border may move, as a share of its thickness. Its banks stay apart. */
#define THIN_MOVE 0.2
/* In sizes: a thinner polygon is a slip of the pen, and may vanish. */
#define THINNEST 0.01
#define LOOKS 8 /* along a side, for a place that is deep in a polygon: about one each T */

/* ---- Their borders as lines ---- */

typedef struct line_list {
    VF_LIST(size_t) feature_offsets;
    vf_rings rings;
} line_list;

static bool append_as_lines(vf_run *run, const vorofit_shapes *shapes, line_list *lines) {
    vf_rings *rings = &lines->rings;
    for (size_t f = 0; f < shapes->feature_count; f++) {
        for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++) {
            for (size_t i = shapes->ring_offsets[r]; i < shapes->ring_offsets[r + 1]; i++)
                if (!VF_PUSH(run, rings->xy, ((const vf_vec2 *)shapes->xy)[i]))
                    return false;
            if (!VF_PUSH(run, rings->ring_offsets, rings->xy.count))
                return false;
        }
        if (!VF_PUSH(run, lines->feature_offsets, rings->ring_offsets.count - 1))
            return false;
    }
    return true;
}

bool vf_overlays_add_lines(vf_run *run, const vf_source *overlays, size_t count,
                           vf_source *source) {
    int64_t edges = 0;
    for (size_t k = 0; k < count; k++)
        edges += overlays[k].edge_count;
    if (edges == 0)
        return true;
    if (!source->lines && !(source->lines = VF_NEW(run, vf_source, 1)))
        return false;
    vf_source all = *source->lines;
    line_list lines = {0};
    bool ok = vf_rings_init(run, &lines.rings) && VF_PUSH(run, lines.feature_offsets, 0) &&
              append_as_lines(run, &all.shapes, &lines);
    for (size_t k = 0; ok && k < count; k++) {
        ok = append_as_lines(run, &overlays[k].shapes, &lines);
        all.largest_coordinate = vf_max(all.largest_coordinate, overlays[k].largest_coordinate);
    }
    all.edge_count += edges;
    all.shapes = (vorofit_shapes){.feature_count = ok ? lines.feature_offsets.count - 1 : 0,
                                  .feature_offsets = lines.feature_offsets.at,
                                  .ring_offsets = lines.rings.ring_offsets.at,
                                  .xy = (const double *)lines.rings.xy.at};
    free(lines.rings.part_offsets.at);
    vf_source_free(source->lines);
    *source->lines = all;
    return ok;
}

/* ---- Thin polygons ---- */

/* Twice the area over the perimeter: the width of a strip, and the radius of a disc. */
static double thickness_of(const vorofit_shapes *shapes, size_t f) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    double twice_area = 0, perimeter = 0;
    for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++)
        for (size_t first = shapes->ring_offsets[r], i = first + 1; i < shapes->ring_offsets[r + 1];
             i++) {
            twice_area += vf_cross(vf_sub(xy[i - 1], xy[first]), vf_sub(xy[i], xy[first]));
            perimeter += vf_distance(xy[i - 1], xy[i]);
        }
    return twice_area / perimeter;
}

static bool sow_polygon(vf_run *run, const vorofit_shapes *shapes, size_t f, double largest,
                        vf_size_field *field) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    const size_t *start = shapes->ring_offsets;
    double thickness = thickness_of(shapes, f), size = THIN_MOVE / VF_MESH_MOVE * thickness;
    if (!(size < largest) ||
        thickness < THINNEST * vf_size_at(field, xy[start[vf_first_ring(shapes, f)]], largest))
        return true;
    for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++)
        for (size_t i = start[r] + 1; i < start[r + 1]; i++)
            if (!vf_size_field_add(run, field, xy[i - 1], xy[i], size))
                return false;
    return true;
}

bool vf_overlays_sow_thin(vf_run *run, const vf_mesh_brief *brief, vf_size_field *field) {
    size_t before = field->seeds.count;
    for (size_t k = 0; k < brief->overlay_count; k++)
        for (size_t f = 0; f < brief->overlays[k].shapes.feature_count; f++)
            if (!sow_polygon(run, &brief->overlays[k].shapes, f, brief->sizes.largest, field))
                return false;
    return field->seeds.count == before || vf_size_field_index(run, field);
}

/* ---- Labels ---- */

/* A region is the graph's faces that no border of the overlay parts. Borders may have moved, so one
 * place in it proves nothing unless it is farther than T from them. Else its ground votes, by
 * depth, and a polygon that wins must come within T of all of it. */
typedef struct ballot {
    int32_t label;     /* that has the majority, if any has, by Boyer and Moore's count */
    double lead;       /* infinite once it is sure */
    int32_t last_cell; /* plus one, or 0; `earlier` leads to the others */
} ballot;

typedef struct labeller {
    vf_run *run;
    const vf_mesh_brief *brief;
    vf_label_rules rules;
    double *priority;
    int32_t *earlier; /* per cell: the one before it in its region, plus one, or 0 */
    vf_segment_index borders;
    vf_polygon_index polygons;
} labeller;

/* The distance from the borders, as a share of T, up to 1. */
static double depth_of(const labeller *l, vf_vec2 p) {
    const vf_segment_index *borders = &l->borders;
    double tolerance = l->brief->settings->tolerance, least = tolerance;
    vf_box_search search;
    vf_box_search_begin(&search, &borders->tree, vf_box_around(p, p, tolerance));
    for (int32_t i; (i = vf_segment_index_next(borders, &search)) >= 0;)
        least = vf_min(least, vf_distance_to_segment(borders->xy[i], borders->xy[i + 1], p));
    return least / tolerance;
}

static void vote(const labeller *l, vf_vec2 p, double area, ballot *region) {
    if (isinf(region->lead))
        return;
    double depth = depth_of(l, p), weight = area * depth;
    bool is_sure = depth == 1;
    int32_t label = VF_NO_FEATURE;
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &l->polygons, p);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);) {
        if (label != VF_NO_FEATURE && label != hit.feature)
            (void)vf_overlap_note(l->run, &l->rules, label, hit.feature, p, !is_sure);
        label = vf_overlap_winner(l->priority, label, hit.feature);
    }
    region->lead += label == region->label ? weight : -weight;
    if (is_sure || region->lead < 0)
        *region = (ballot){label, is_sure ? INFINITY : -region->lead, region->last_cell};
}

/* Of the triangle between a side and its cell's site. */
static vf_vec2 middle_of(const vf_mesh *mesh, int32_t cell, int32_t side) {
    vf_vec2 site = mesh->site[cell];
    vf_vec2 a = vf_sub(vf_mesh_side_start(mesh, side), site);
    return vf_moved(site, vf_add(a, vf_sub(vf_mesh_side_end(mesh, cell, side), site)), 1.0 / 3);
}

static void poll_cell(const labeller *l, const vf_mesh *mesh, int32_t cell, ballot *region) {
    vf_vec2 site = mesh->site[cell];
    l->earlier[cell] = region->last_cell;
    region->last_cell = cell + 1;
    for (int32_t side = mesh->first[cell]; !isinf(region->lead) && side < mesh->first[cell + 1];
         side++) {
        vf_vec2 a = vf_sub(vf_mesh_side_start(mesh, side), site);
        vf_vec2 b = vf_sub(vf_mesh_side_end(mesh, cell, side), site);
        vote(l, middle_of(mesh, cell, side), vf_cross(a, b), region);
        for (int i = 0; i < LOOKS; i++)
            vote(l, vf_add(site, vf_moved(a, vf_sub(b, a), (double)i / LOOKS)), 0, region);
    }
}

static bool is_near(const labeller *l, int32_t polygon, vf_vec2 p) {
    const vorofit_shapes *shapes = l->rules.shapes;
    const vf_vec2 *xy = l->borders.xy;
    size_t first = shapes->ring_offsets[vf_first_ring(shapes, (size_t)polygon)];
    size_t end = shapes->ring_offsets[vf_first_ring(shapes, (size_t)polygon + 1)];
    double tolerance = l->brief->settings->tolerance;
    vf_box_search borders;
    vf_box_search_begin(&borders, &l->borders.tree, vf_box_around(p, p, tolerance));
    for (int32_t i; (i = vf_segment_index_next(&l->borders, &borders)) >= 0;)
        if ((size_t)i >= first && (size_t)i < end &&
            vf_distance_to_segment(xy[i], xy[i + 1], p) <= tolerance)
            return true;
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &l->polygons, p);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
        if (hit.feature == polygon)
            return true;
    return false;
}

static bool is_near_corners(const labeller *l, const vf_mesh *mesh, const ballot *region,
                            int32_t polygon) {
    for (int32_t cell = region->last_cell - 1; cell >= 0; cell = l->earlier[cell] - 1)
        for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++)
            if (!is_near(l, polygon, vf_mesh_side_start(mesh, side)))
                return false;
    return true;
}

/* The winner, unless a corner is too far from it: then a polygon that had a vote and is near all
 * corners. With no such polygon the vote stands, for the verifier to judge. */
static int32_t outcome_of(const labeller *l, const vf_mesh *mesh, const ballot *region) {
    int32_t winner = region->lead > 0 ? region->label : VF_NO_FEATURE, other = VF_NO_FEATURE;
    if (isinf(region->lead) || winner == VF_NO_FEATURE || is_near_corners(l, mesh, region, winner))
        return winner;
    for (int32_t cell = region->last_cell - 1; cell >= 0; cell = l->earlier[cell] - 1)
        for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
            vf_polygon_search search;
            vf_polygon_search_begin(&search, &l->polygons, middle_of(mesh, cell, side));
            for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
                if (is_near_corners(l, mesh, region, hit.feature))
                    other = vf_overlap_winner(l->priority, other, hit.feature);
            if (other != VF_NO_FEATURE)
                return other;
        }
    return winner;
}

/* The overlay's polygons are the lines from `first` up to `end`. */
static void join_regions(const vf_mesh_brief *brief, size_t first, size_t end, int32_t *region) {
    const vf_pslg *graph = brief->graph;
    for (int32_t e = 0; e < graph->edge_count; e++) {
        const int32_t *face = graph->face + 2 * (size_t)e;
        bool parts = !vf_brief_is_zone(brief, face[0]) || !vf_brief_is_zone(brief, face[1]);
        if (graph->line_start)
            for (int32_t i = graph->line_start[e]; i < graph->line_start[e + 1]; i++)
                parts |= (size_t)graph->line_of[i] >= first && (size_t)graph->line_of[i] < end;
        if (!parts)
            (void)vf_sets_join(region, face[0], face[1]);
    }
}

static bool label_cells(vf_run *run, const vf_mesh_brief *brief, const vorofit_shapes *shapes,
                        size_t first_line, const vf_mesh *mesh, int32_t *label) {
    vf_repairs unreported = {0}; /* the report's repairs name zones */
    labeller l = {run, brief,
                  .rules = {.shapes = shapes, .settings = brief->settings, .repairs = &unreported}};
    l.priority = vf_overlap_priorities(run, &l.rules);
    l.earlier = VF_NEW(run, int32_t, mesh->cell_count);
    int32_t *region = vf_sets_create(run, (size_t)brief->graph->face_count);
    ballot *ballots = VF_NEW(run, ballot, brief->graph->face_count);
    bool ok = l.priority && l.earlier && region && ballots &&
              vf_segment_index_build(run, shapes, &l.borders) &&
              vf_polygon_index_build(run, shapes, VF_METRIC_PLANE, &l.polygons);
    if (ok)
        join_regions(brief, first_line, first_line + shapes->feature_count, region);
    for (int32_t cell = 0; ok && cell < mesh->cell_count && vf_poll_at(run, (size_t)cell); cell++)
        poll_cell(&l, mesh, cell, &ballots[vf_sets_root(region, mesh->graph_face[cell])]);
    for (int32_t face = 0; ok && face < brief->graph->face_count && vf_poll_at(run, (size_t)face);
         face++) {
        int32_t outcome = outcome_of(&l, mesh, &ballots[face]);
        for (int32_t cell = ballots[face].last_cell - 1; cell >= 0; cell = l.earlier[cell] - 1)
            label[cell] = outcome;
    }
    vf_segment_index_free(&l.borders);
    vf_polygon_index_free(&l.polygons);
    free(unreported.places.at);
    free(ballots);
    free(region);
    free(l.earlier);
    free(l.priority);
    return !vf_failed(run);
}

bool vf_overlays_label(vf_run *run, const vf_mesh_brief *brief, vf_mesh *mesh) {
    mesh->overlay = VF_NEW(run, int32_t, brief->overlay_count * (size_t)mesh->cell_count);
    mesh->overlay_count = brief->overlay_count;
    bool ok = mesh->overlay != NULL;
    for (size_t k = 0, line = brief->line_count; ok && k < brief->overlay_count; k++) {
        const vorofit_shapes *shapes = &brief->overlays[k].shapes;
        ok = label_cells(run, brief, shapes, line, mesh, vf_mesh_overlay(mesh, k));
        line += shapes->feature_count;
    }
    return ok;
}

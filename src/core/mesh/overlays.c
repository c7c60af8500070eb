#include "core/mesh/overlays.h"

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

/* The site of a face that is farthest from the overlay's borders, which may have moved. */
typedef struct witness {
    double depth; /* up to T, beyond which any site will do */
    int32_t cell, label;
} witness;

static double depth_of(const vf_segment_index *borders, vf_vec2 p, double most) {
    vf_box_search search;
    vf_box_search_begin(&search, &borders->tree, vf_box_around(p, p, most));
    for (int32_t i; (i = vf_segment_index_next(borders, &search)) >= 0;)
        most = vf_min(most,
                      vf_distance(p, vf_nearest_on_segment(borders->xy[i], borders->xy[i + 1], p)));
    return most;
}

static bool find_witnesses(vf_run *run, const vorofit_shapes *shapes, const vf_mesh *mesh,
                           double tolerance, witness *of_face) {
    vf_segment_index borders = {0};
    bool ok = vf_segment_index_build(run, shapes, &borders);
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++) {
        witness *best = &of_face[mesh->graph_face[cell]];
        double depth =
            best->depth < tolerance ? depth_of(&borders, mesh->site[cell], tolerance) : 0;
        if (depth > best->depth)
            *best = (witness){depth, cell, VF_NO_FEATURE};
        ok = vf_poll_at(run, (size_t)cell);
    }
    vf_segment_index_free(&borders);
    return ok;
}

static bool label_cells(vf_run *run, const vf_mesh_brief *brief, const vorofit_shapes *shapes,
                        const vf_mesh *mesh, int32_t *label) {
    vf_repairs unreported = {0}; /* the report's repairs name zones */
    vf_label_rules rules = {.shapes = shapes, .settings = brief->settings, .repairs = &unreported};
    double tolerance = brief->settings->tolerance, *priority = vf_overlap_priorities(run, &rules);
    witness *of_face = VF_NEW(run, witness, brief->graph->face_count);
    for (int32_t face = 0; of_face && face < brief->graph->face_count; face++)
        of_face[face].depth = -1;
    vf_polygon_index index = {0};
    bool ok = priority && of_face && find_witnesses(run, shapes, mesh, tolerance, of_face) &&
              vf_polygon_index_build(run, shapes, VF_METRIC_PLANE, &index);
    for (witness *w = of_face; ok && w < of_face + brief->graph->face_count; w++) {
        if (w->depth < 0)
            continue;
        vf_polygon_search search;
        vf_polygon_search_begin(&search, &index, mesh->site[w->cell]);
        for (vf_polygon_hit hit; ok && vf_polygon_search_next(&search, &hit);) {
            ok = w->label == VF_NO_FEATURE || w->label == hit.feature ||
                 vf_overlap_note(run, &rules, w->label, hit.feature, mesh->site[w->cell],
                                 w->depth < tolerance);
            w->label = vf_overlap_winner(priority, w->label, hit.feature);
        }
    }
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++)
        label[cell] = of_face[mesh->graph_face[cell]].label;
    vf_polygon_index_free(&index);
    free(unreported.places.at);
    free(of_face);
    free(priority);
    return ok;
}

bool vf_overlays_label(vf_run *run, const vf_mesh_brief *brief, vf_mesh *mesh) {
    mesh->overlay = VF_NEW(run, int32_t, brief->overlay_count * (size_t)mesh->cell_count);
    mesh->overlay_count = brief->overlay_count;
    bool ok = mesh->overlay != NULL;
    for (size_t k = 0; ok && k < brief->overlay_count; k++)
        ok = label_cells(run, brief, &brief->overlays[k].shapes, mesh, vf_mesh_overlay(mesh, k));
    return ok;
}

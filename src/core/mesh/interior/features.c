/* Sites that the user placed: kept points with a ring of six each, and rows along the rivers and
 * wherever the mesh is refined. */
#include "core/mesh/interior/layout.h"
#include "core/mesh/refinement.h"
#include "core/model/shapes.h"

/* In sizes: how near another site may be. */
#define RING_SPACING 0.7
#define RIVER_SPACING 0.8 /* under 1, so that a row still passes round a bend */
#define ROW_SPACING 0.85  /* under 1, for a lattice, but leaves few gaps that are too narrow */
#define ROW_SHORTFALL                                                                              \
    0.95             /* where the size is less than this share of a row's, fronts do better        \
                      */
#define RING_TURNS 4 /* tried, 15 degrees apart, for one at which all six sites fit */

/* Six sites round a kept one make its cell a regular hexagon. */
static bool place_ring(vf_layout *layout, int32_t kept) {
    vf_vec2 centre = layout->xy.at[kept], ring[6];
    double size = layout->sites.at[kept].size;
    for (int turn = 0; turn < RING_TURNS; turn++) {
        int fitting = 0;
        for (int32_t nearest = kept; fitting < 6; fitting++) {
            double angle = (fitting + (double)turn / RING_TURNS) * VF_PI / 3;
            ring[fitting] = vf_moved(centre, (vf_vec2){cos(angle), sin(angle)}, size);
            if (!vf_layout_has_room(layout, ring[fitting], RING_SPACING * size, &nearest) ||
                layout->sites.at[nearest].face != layout->sites.at[kept].face)
                break;
        }
        for (int i = 0; fitting == 6 && i < 6; i++) {
            double own = vf_layout_size_at(layout, ring[i], layout->sites.at[kept].face);
            if (!vf_layout_insert(layout, ring[i], kept,
                                  (vf_layout_site){.size = own, .role = VF_ROLE_PINNED}))
                return false;
        }
        if (fitting == 6)
            break;
    }
    return true;
}

bool vf_place_points(vf_layout *layout) {
    const vf_mesh_brief *brief = layout->brief;
    int32_t first = (int32_t)layout->xy.count, nearest = VF_FIRST_GUARD;
    for (size_t i = 0; i < brief->point_count; i++) {
        vf_vec2 p = brief->points[i];
        nearest = vf_layout_nearest(layout, p, nearest);
        const int32_t *known = layout->cordon->point_face;
        int32_t face = known ? known[i] : layout->sites.at[nearest].face;
        bool is_finer = brief->sizes.point[brief->point_index[i]] < vf_brief_face_size(brief, face);
        if (!vf_layout_append(layout, p,
                              (vf_layout_site){.size = vf_layout_size_at(layout, p, face),
                                               .face = face,
                                               .role = VF_ROLE_KEPT,
                                               .keeps_size = is_finer}))
            return false;
    }
    if (brief->point_count > 0 && !vf_layout_triangulate(layout))
        return false;
    for (int32_t i = 0; i < (int32_t)brief->point_count; i++)
        if (layout->sites.at[first + i].has_cell && !place_ring(layout, first + i))
            return false;
    return true;
}

/* A walk along the rivers. */
typedef struct wading {
    vf_layout *layout;
    vf_box box; /* of the zones */
    int32_t nearest;
    double river_size, size; /* the river's own, and the field's at the last place tried */
} wading;

static bool try_site(wading *w, vf_vec2 p, size_t segment, vf_site_role role) {
    vf_layout *layout = w->layout;
    w->nearest = vf_layout_nearest(layout, p, w->nearest);
    w->size =
        vf_min(w->river_size, vf_layout_size_at(layout, p, layout->sites.at[w->nearest].face));
    return !vf_layout_has_room(layout, p, RIVER_SPACING * w->size, &w->nearest) ||
           vf_layout_insert(
               layout, p, w->nearest,
               (vf_layout_site){.size = w->size, .tag = (int32_t)segment, .role = role});
}

/* After a place that has no room, the next is tried soon, so that the row resumes early. */
static bool wade(wading *w, size_t first, size_t last) {
    const vf_vec2 *xy = (const vf_vec2 *)w->layout->brief->rivers->xy;
    if (!try_site(w, xy[last], last - 1, VF_ROLE_PINNED) ||
        !try_site(w, xy[first], first, VF_ROLE_PINNED))
        return false;
    double ahead = w->size;
    for (size_t i = first, tries = 0; i < last; i++) {
        vf_vec2 span = vf_sub(xy[i + 1], xy[i]);
        double from = 0, to = 1;
        if (!vf_box_clip(w->box, xy[i], span, &from, &to))
            continue;
        vf_vec2 start = vf_moved(xy[i], span, from), along = vf_scale(span, 1 / vf_length(span));
        double length = (to - from) * vf_length(span);
        while (ahead < length) {
            size_t before = w->layout->xy.count;
            if (!try_site(w, vf_moved(start, along, ahead), i, VF_ROLE_RIVER) ||
                !vf_poll_at(w->layout->run, ++tries))
                return false;
            ahead += w->size * (w->layout->xy.count > before ? 1 : 0.25);
        }
        ahead -= length;
    }
    return true;
}

bool vf_place_rivers(vf_layout *layout) {
    const vorofit_shapes *rivers = layout->brief->rivers;
    if (rivers->feature_count == 0)
        return true;
    layout->river_ends = VF_NEW(layout->run, bool, vf_point_count(rivers));
    if (!layout->river_ends)
        return false;
    const vf_pslg *graph = layout->brief->graph;
    wading w = {layout, vf_box_of(graph->vertex, (size_t)graph->vertex_count), VF_FIRST_GUARD, 0,
                0};
    for (size_t f = 0; f < rivers->feature_count; f++)
        for (size_t r = rivers->feature_offsets[f]; r < rivers->feature_offsets[f + 1]; r++) {
            size_t last = rivers->ring_offsets[r + 1] - 1;
            layout->river_ends[last] = true;
            w.river_size = layout->brief->sizes.river[f];
            if (!wade(&w, rivers->ring_offsets[r], last))
                return false;
        }
    return true;
}

static bool place_in_row(vf_layout *layout, vf_vec2 p, double size, int32_t *nearest) {
    if (!vf_layout_has_room(layout, p, ROW_SPACING * size, nearest))
        return true;
    int32_t face = layout->sites.at[*nearest].face;
    return size >= vf_brief_face_size(layout->brief, face) ||
           vf_layout_size_at(layout, p, face) < ROW_SHORTFALL * size ||
           vf_layout_insert(
               layout, p, *nearest,
               (vf_layout_site){.size = size, .role = VF_ROLE_FREE, .keeps_size = true});
}

bool vf_place_refined(vf_layout *layout) {
    const vf_seed_list *rows = &layout->brief->refinement->rows;
    const vf_pslg *graph = layout->brief->graph;
    vf_box box = vf_box_of(graph->vertex, rows->count > 0 ? (size_t)graph->vertex_count : 0);
    int32_t nearest = VF_FIRST_GUARD;
    for (size_t r = 0, tries = 0; r < rows->count; r++) {
        const vf_seed *row = &rows->at[r];
        double steps = vf_distance(row->a, row->b) / row->size;
        for (int64_t i = 0; (double)i <= steps; i++) {
            vf_vec2 p = vf_moved(row->a, vf_sub(row->b, row->a), i > 0 ? (double)i / steps : 0);
            if ((vf_box_holds(box, p) && !place_in_row(layout, p, row->size, &nearest)) ||
                !vf_poll_at(layout->run, ++tries))
                return false;
        }
    }
    return true;
}

vf_vec2 vf_onto_river(const vf_layout *layout, vf_vec2 p, int32_t *segment) {
    const vf_vec2 *xy = (const vf_vec2 *)layout->brief->rivers->xy;
    vf_vec2 best = vf_nearest_on_segment(xy[*segment], xy[*segment + 1], p);
    for (int step = -1; step <= 1; step += 2)
        for (int32_t i = *segment + step; i >= 0 && !layout->river_ends[i]; i += step) {
            vf_vec2 other = vf_nearest_on_segment(xy[i], xy[i + 1], p);
            if (vf_distance2(p, other) >= vf_distance2(p, best))
                break;
            best = other;
            *segment = i;
        }
    return best;
}

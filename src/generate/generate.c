#include "core/diagram/cells/cells.h"
#include "generate/drawing.h"

#define MOST_REJECTED_POINTS 2000 /* in a row */

bool vf_refuse_edges(vf_run *run, int64_t max_edges) {
    return vf_fail(run, VOROFIT_ERROR_LIMIT,
                   "the tessellation would have more than %lld edges; lower --points or --edges, "
                   "or raise --max-edges",
                   (long long)max_edges);
}

bool vf_refuse_crowding(vf_run *run, const char *what, size_t placed) {
    return vf_fail(run, VOROFIT_ERROR_INPUT,
                   "this --clearance and --angle leave room for only about %zu %s; lower --%s or "
                   "those limits, or raise --width",
                   placed, what, what);
}

static bool has_room_at(const vf_drawing *drawing, vf_vec2 place) {
    for (size_t v = 0; drawing->spacing.clearance > 0 && v < drawing->vertices.count; v++)
        if (!vf_spacing_clears(&drawing->spacing, drawing->vertices.at[v], place, place))
            return false;
    return true;
}

static bool scatter(vf_run *run, int64_t count, vf_random *random, vf_drawing *drawing) {
    for (int rejected = 0; (int64_t)drawing->vertices.count < count;) {
        double x = drawing->corner.x * vf_random_unit(random);
        double y = drawing->corner.y * vf_random_unit(random);
        rejected = has_room_at(drawing, (vf_vec2){x, y}) ? 0 : rejected + 1;
        if (rejected > MOST_REJECTED_POINTS)
            return vf_refuse_crowding(run, "points", drawing->vertices.count);
        if (rejected == 0 && (!VF_PUSH(run, drawing->vertices, (vf_vec2){x, y}) ||
                              (drawing->vertices.count % 256 == 0 && !vf_poll(run))))
            return false;
    }
    return true;
}

static bool make_random(vf_run *run, const vf_generate_request *request, vf_drawing *drawing,
                        vf_tessellation *tessellation) {
    int64_t pairs = request->points * (request->points - 1) / 2;
    if (request->points < 3)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "--kind random needs --points 3 or more");
    if (request->chords > pairs)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "%lld points have only %lld chords; lower --edges or raise --points",
                       (long long)request->points, (long long)pairs);
    if (request->chords > request->max_edges)
        return vf_refuse_edges(run, request->max_edges);
    vf_random random = {request->seed};
    bool drawn =
        scatter(run, request->points, &random, drawing) &&
        vf_draw_chords(run, drawing, (int32_t)request->chords, &random, request->max_edges) &&
        vf_make_biconnected(run, drawing);
    tessellation->vertex_count = (int64_t)drawing->vertices.count;
    return drawn && vf_trace_faces(run, drawing, tessellation);
}

static bool on_border(vf_vec2 at, vf_vec2 corner) {
    return at.x == 0 || at.x == corner.x || at.y == 0 || at.y == corner.y;
}

/* Starts the ring at its lowest corner, and counts those of its corners that are on the border. */
static bool add_cell(vf_run *run, const vf_vec2 *ring, size_t count, vf_vec2 corner,
                     vf_tessellation *tessellation, int64_t *border_corners) {
    size_t start = 0;
    for (size_t i = 1; i < count; i++)
        if (ring[i].y < ring[start].y || (ring[i].y == ring[start].y && ring[i].x < ring[start].x))
            start = i;
    for (size_t i = 0; i < count; i++) {
        *border_corners += on_border(ring[i], corner);
        if (!VF_PUSH(run, tessellation->corners, ring[(start + i) % count]))
            return false;
    }
    return VF_PUSH(run, tessellation->starts, tessellation->corners.count);
}

static bool make_voronoi(vf_run *run, const vf_generate_request *request, vf_drawing *drawing,
                         vf_tessellation *tessellation) {
    vf_random random = {request->seed};
    vf_box box = {{0, 0}, drawing->corner};
    vf_cells cells = {0};
    int64_t border_corners = 0;
    bool made = scatter(run, request->points, &random, drawing) &&
                vf_cells_build(run, VF_METRIC_PLANE, drawing->vertices.at, drawing->vertices.count,
                               box, 0, &cells);
    for (size_t r = 0; made && r + 1 < cells.ring_offsets.count; r++) {
        const size_t *ring = cells.ring_offsets.at + r;
        made = add_cell(run, cells.points.at + ring[0], ring[1] - ring[0] - 1, box.high,
                        tessellation, &border_corners);
    }
    vf_cells_free(&cells);
    /* Three cells share an inner vertex, and two one on the border, but for the box's four. */
    int64_t inner_corners = (int64_t)tessellation->corners.count - border_corners;
    tessellation->vertex_count = inner_corners / 3 + (border_corners + 4) / 2;
    return made;
}

/* Squares in rows; the top row is short if their number asks for it. */
static bool make_grid(vf_run *run, int64_t count, vf_vec2 corner, vf_tessellation *tessellation) {
    int64_t columns = (int64_t)ceil(sqrt((double)count * corner.x / corner.y));
    if (columns > count)
        columns = count;
    int64_t rows = (count + columns - 1) / columns;
    double side = vf_min(corner.x / (double)columns, corner.y / (double)rows);
    for (int64_t i = 0; i < count; i++) {
        for (int k = 0; k < 4; k++) {
            int64_t column = i % columns + (k == 1 || k == 2), row = i / columns + (k >= 2);
            if (!VF_PUSH(run, tessellation->corners,
                         (vf_vec2){side * (double)column, side * (double)row}))
                return false;
        }
        if (!VF_PUSH(run, tessellation->starts, tessellation->corners.count) ||
            !vf_poll_at(run, (size_t)i))
            return false;
    }
    tessellation->vertex_count = count + columns + rows + 1;
    return true;
}

bool vf_generate(vf_run *run, const vf_generate_request *request, vf_tessellation *tessellation) {
    vf_generate_request capped = *request;
    if (capped.max_edges > INT32_MAX / 8) /* indices are 32 bits */
        capped.max_edges = INT32_MAX / 8;
    int least_edges_per_point = request->kind == VF_TESSELLATION_RANDOM ? 1
                                : request->kind == VF_TESSELLATION_GRID ? 2
                                                                        : 3;
    if (request->points > capped.max_edges / least_edges_per_point)
        return vf_refuse_edges(run, capped.max_edges);
    vf_begin_stage(run, "graph");
    vf_drawing drawing = {.corner = vf_generate_corner(request->width),
                          .spacing = vf_spacing_of(request->clearance, request->angle)};
    bool made =
        VF_PUSH(run, tessellation->starts, 0) &&
        (request->kind == VF_TESSELLATION_RANDOM ? make_random(run, &capped, &drawing, tessellation)
         : request->kind == VF_TESSELLATION_GRID
             ? make_grid(run, request->points, drawing.corner, tessellation)
             : make_voronoi(run, request, &drawing, tessellation));
    free(drawing.vertices.at);
    free(drawing.edges.at);
    if (!made)
        return false;
    /* Euler's formula, for a connected graph. */
    tessellation->face_count = (int64_t)tessellation->starts.count - 1;
    tessellation->edge_count = tessellation->vertex_count + tessellation->face_count - 1;
    return tessellation->edge_count <= capped.max_edges || vf_refuse_edges(run, capped.max_edges);
}

void vf_tessellation_free(vf_tessellation *tessellation) {
    free(tessellation->corners.at);
    free(tessellation->starts.at);
    *tessellation = (vf_tessellation){0};
}

#include "core/diagram/cells/cells.h"
#include "generate/drawing.h"

bool vf_refuse_edges(vf_run *run, int64_t max_edges) {
    return vf_fail(run, VOROFIT_ERROR_LIMIT,
                   "the tessellation would have more than %lld edges; lower --points or --edges, "
                   "or raise --max-edges",
                   (long long)max_edges);
}

static bool scatter(vf_run *run, int64_t count, vf_random *random, vf_drawing *drawing) {
    for (int64_t i = 0; i < count; i++) {
        double x = VF_GENERATE_WIDTH * vf_random_unit(random);
        double y = VF_GENERATE_HEIGHT * vf_random_unit(random);
        if (!VF_PUSH(run, drawing->vertices, (vf_vec2){x, y}))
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

static bool on_border(vf_vec2 at) {
    return at.x == 0 || at.x == VF_GENERATE_WIDTH || at.y == 0 || at.y == VF_GENERATE_HEIGHT;
}

/* Starts the ring at its lowest corner, and counts those of its corners that are on the border. */
static bool add_cell(vf_run *run, const vf_vec2 *ring, size_t count, vf_tessellation *tessellation,
                     int64_t *border_corners) {
    size_t start = 0;
    for (size_t i = 1; i < count; i++)
        if (ring[i].y < ring[start].y || (ring[i].y == ring[start].y && ring[i].x < ring[start].x))
            start = i;
    for (size_t i = 0; i < count; i++) {
        *border_corners += on_border(ring[i]);
        if (!VF_PUSH(run, tessellation->corners, ring[(start + i) % count]))
            return false;
    }
    return VF_PUSH(run, tessellation->starts, tessellation->corners.count);
}

static bool make_voronoi(vf_run *run, const vf_generate_request *request, vf_drawing *drawing,
                         vf_tessellation *tessellation) {
    vf_random random = {request->seed};
    vf_box box = {{0, 0}, {VF_GENERATE_WIDTH, VF_GENERATE_HEIGHT}};
    vf_cells cells = {0};
    int64_t border_corners = 0;
    bool made = scatter(run, request->points, &random, drawing) &&
                vf_cells_build(run, VF_METRIC_PLANE, drawing->vertices.at, drawing->vertices.count,
                               box, 0, &cells);
    for (size_t r = 0; made && r + 1 < cells.ring_offsets.count; r++) {
        const size_t *ring = cells.ring_offsets.at + r;
        made = add_cell(run, cells.points.at + ring[0], ring[1] - ring[0] - 1, tessellation,
                        &border_corners);
    }
    vf_cells_free(&cells);
    /* Three cells share an inner vertex, and two one on the border, but for the box's four. */
    int64_t inner_corners = (int64_t)tessellation->corners.count - border_corners;
    tessellation->vertex_count = inner_corners / 3 + (border_corners + 4) / 2;
    return made;
}

/* Squares in rows; the top row is short if their number asks for it. */
static bool make_grid(vf_run *run, int64_t count, vf_tessellation *tessellation) {
    int64_t columns = (int64_t)ceil(sqrt((double)count * VF_GENERATE_WIDTH / VF_GENERATE_HEIGHT));
    if (columns > count)
        columns = count;
    int64_t rows = (count + columns - 1) / columns;
    double side = vf_min(VF_GENERATE_WIDTH / (double)columns, VF_GENERATE_HEIGHT / (double)rows);
    for (int64_t i = 0; i < count; i++) {
        for (int k = 0; k < 4; k++) {
            int64_t column = i % columns + (k == 1 || k == 2), row = i / columns + (k >= 2);
            if (!VF_PUSH(run, tessellation->corners,
                         (vf_vec2){side * (double)column, side * (double)row}))
                return false;
        }
        if (!VF_PUSH(run, tessellation->starts, tessellation->corners.count) ||
            (i % 4096 == 0 && !vf_poll(run)))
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
    vf_drawing drawing = {0};
    bool made =
        VF_PUSH(run, tessellation->starts, 0) &&
        (request->kind == VF_TESSELLATION_RANDOM ? make_random(run, &capped, &drawing, tessellation)
         : request->kind == VF_TESSELLATION_GRID
             ? make_grid(run, request->points, tessellation)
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

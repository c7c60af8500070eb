#include "core/mesh/cordon/rows.h"

#include "core/base/parallel.h"
#include "core/mesh/size_field.h"

/* In sizes: a pair's distance from its edge. In a lattice of hexagons, an edge half-way between
 * two rows would be about as far. */
#define HEIGHT 0.41
/* In sizes: from pair to pair. A cell with a flat side is most compact if it is a little wide. */
#define SPACING 1.03
/* A corridor narrower than twice this gets one row of sites, which both banks share. */
#define CORRIDOR_ROOM 0.62
/* An edge whose two end pairs would be nearer than this has one pair. */
#define CLOSEST_PAIRS 0.47
/* Radians: in a wider corner, one site would stand too far from both edges. */
#define WIDEST_SHARED 2.8
/* A pair keeps to this share of its room, beside an edge that it shares no site with. */
#define ROOM_SHARE 0.8
/* The cosine of the widest angle between a corridor's banks. */
#define FACING 0.7
#define EDGES_PER_TASK 256 /* enough to outweigh handing a task out */

/* A place along an edge, with the number of sizes that lie before it. */
typedef struct sample {
    double t, size, steps;
} sample;
typedef VF_LIST(sample) profile;

typedef struct laying {
    vf_run *run;
    vf_rows *rows;
} laying;

void vf_rows_replan(vf_rows *rows, int32_t vertex, double widest_shared) {
    rows->widest_shared[vertex] = vf_min(rows->widest_shared[vertex], widest_shared);
    vf_plan_corners(rows->edges, vertex, rows->widest_shared[vertex], rows->plan);
    rows->is_fan[vertex] |= vf_rows_is_fan(rows, vertex);
    int32_t start = rows->edges->outgoing[vertex], h = start;
    do {
        rows->is_stale[h >> 1] = true;
        h = rows->edges->turn[h];
    } while (h != start);
}

bool vf_rows_start(vf_run *run, vf_rows *rows) {
    const vf_pslg *graph = rows->edges->brief->graph;
    rows->plan = VF_NEW(run, vf_corner_plan, 2 * (size_t)graph->edge_count);
    rows->vertex_size = VF_NEW(run, double, graph->vertex_count);
    rows->row = VF_NEW(run, vf_row, graph->edge_count);
    rows->is_stale = VF_NEW(run, bool, graph->edge_count);
    rows->is_fan = VF_NEW(run, bool, graph->vertex_count);
    rows->widest_shared = VF_NEW(run, double, graph->vertex_count);
    rows->is_eager = VF_NEW(run, bool, graph->edge_count);
    rows->shells = VF_NEW(run, vf_row, 2 * (size_t)graph->edge_count);
    if (vf_failed(run))
        return false;
    for (int32_t v = 0; v < graph->vertex_count && vf_poll_at(run, (size_t)v); v++) {
        if (rows->edges->outgoing[v] < 0)
            continue;
        rows->vertex_size[v] = vf_size_at(rows->field, graph->vertex[v], INFINITY);
        rows->widest_shared[v] = WIDEST_SHARED;
        vf_rows_replan(rows, v, WIDEST_SHARED);
    }
    return !vf_failed(run);
}

void vf_rows_free(vf_rows *rows) {
    for (int32_t e = 0; rows->row && e < rows->edges->brief->graph->edge_count; e++)
        free(rows->row[e].at);
    for (int32_t h = 0; rows->shells && h < 2 * rows->edges->brief->graph->edge_count; h++)
        free(rows->shells[h].at);
    free(rows->shells);
    free(rows->is_fan);
    free(rows->widest_shared);
    free(rows->is_eager);
    free(rows->row);
    free(rows->plan);
    free(rows->vertex_size);
    free(rows->is_stale);
    *rows = (vf_rows){.edges = rows->edges, .field = rows->field};
}

void vf_rows_outdate(vf_rows *rows, const vf_size_field *fresh) {
    const vf_pslg *graph = rows->edges->brief->graph;
    for (size_t i = 0; i < rows->edges->needed.count; i++) {
        int32_t e = rows->edges->needed.at[i];
        for (const vf_post *p = rows->row[e].at;
             !rows->is_stale[e] && p < rows->row[e].at + rows->row[e].count; p++)
            rows->is_stale[e] = vf_size_at(fresh, vf_frame_place(&rows->edges->frame[e], p->t, 0),
                                           p->size) < p->size;
    }
    for (int32_t v = 0; v < graph->vertex_count; v++) {
        double size = vf_size_at(fresh, graph->vertex[v], rows->vertex_size[v]);
        if (size >= rows->vertex_size[v])
            continue;
        rows->vertex_size[v] = size;
        int32_t h = rows->edges->outgoing[v];
        do {
            rows->is_stale[h >> 1] = true;
            h = rows->edges->turn[h];
        } while (h != rows->edges->outgoing[v]);
    }
}

/* Shrinks the circle that touches the edge at `foot` until `other` no longer cuts it. */
static void make_room_for(const vf_edge_index *edges, int32_t other, vf_vec2 foot, vf_vec2 normal,
                          double *room, int32_t *bank) {
    for (int tries = 0; tries < 8; tries++) {
        vf_vec2 centre = vf_moved(foot, normal, *room);
        vf_vec2 contact = vf_sub(vf_nearest_on_edge(edges, other, centre), foot);
        double depth = vf_dot(contact, normal), reach2 = vf_dot(contact, contact);
        if (reach2 >= 2 * depth * *room * (1 - 1e-3))
            return;
        *room = reach2 / (2 * depth);
        *bank = depth > (1 + FACING) * *room ? other : -1;
    }
}

/* Edges at the vertices `ignored` do not count: the plan of the corners has made room for them. */
static vf_post make_post(const vf_rows *rows, int32_t edge, double t, double height, double size,
                         const int32_t ignored[2]) {
    const vf_edge_index *edges = rows->edges;
    double ample = vf_max(CORRIDOR_ROOM * size, height);
    vf_post post = {t, height, size, {ample, ample}, {-1, -1}, false};
    vf_vec2 foot = vf_frame_place(&edges->frame[edge], t, 0);
    vf_vec2 left = vf_left_of(edges->frame[edge].along);
    vf_box_search search;
    vf_box_search_begin(&search, &edges->tree, vf_box_around(foot, foot, 2 * ample));
    for (int32_t e; (e = vf_edge_index_next(edges, &search)) >= 0;) {
        const int32_t *ends = edges->brief->graph->origin + 2 * (size_t)e;
        if (e == edge || ends[0] == ignored[0] || ends[0] == ignored[1] || ends[1] == ignored[0] ||
            ends[1] == ignored[1])
            continue;
        for (int side = 0; side < 2; side++)
            make_room_for(edges, e, foot, vf_scale(left, side ? -1 : 1), &post.room[side],
                          &post.bank[side]);
    }
    for (int side = 0; side < 2; side++)
        if (post.room[side] < ample)
            post.height =
                vf_min(post.height, post.room[side] * (post.bank[side] < 0 ? ROOM_SHARE : 1));
    return post;
}

/* The pair on the circle of the half-edge's vertex. */
static vf_post end_post(const vf_rows *rows, int32_t half_edge) {
    int32_t vertex = rows->edges->brief->graph->origin[half_edge];
    double size = rows->vertex_size[vertex], length = rows->edges->frame[half_edge >> 1].length;
    double radius = VF_CIRCLE_RADIUS * size, bearing = rows->plan[half_edge].bearing;
    double along = vf_min(radius * cos(bearing), length);
    vf_post post = make_post(rows, half_edge >> 1, half_edge & 1 ? length - along : along,
                             radius * sin(bearing), size, (int32_t[]){vertex, vertex});
    post.is_on_shell = rows->shells[half_edge].count > 0;
    return post;
}

static bool measure_profile(vf_run *run, const vf_rows *rows, int32_t edge, double from, double to,
                            profile *samples) {
    const vf_mesh_brief *brief = rows->edges->brief;
    double asked = vf_edge_size(brief, edge), finest = 1e-14 * brief->scale;
    sample last = {from, 0, 0};
    for (samples->count = 0; samples->count == 0 || last.t < to;) {
        sample next = {vf_min(last.t + 0.7 * last.size, to), 0, 0};
        next.size = vf_max(
            vf_size_at(rows->field, vf_frame_place(&rows->edges->frame[edge], next.t, 0), asked),
            finest);
        next.steps = last.steps + 2 * (next.t - last.t) / (next.size + last.size) / SPACING;
        if (!VF_PUSH(run, *samples, next) || !vf_poll_at(run, samples->count))
            return false;
        last = next;
    }
    return true;
}

/* The posts between two that are there. */
static bool fill_row(vf_run *run, const vf_rows *rows, int32_t edge, double from, double to,
                     profile *samples) {
    vf_row *row = &rows->row[edge];
    if (!measure_profile(run, rows, edge, from, to, samples))
        return false;
    double total = samples->at[samples->count - 1].steps;
    int64_t gaps = llround(total);
    const sample *after = samples->at + 1;
    for (int64_t i = 1; i < gaps; i++) {
        double steps = total * (double)i / (double)gaps;
        while (after->steps < steps)
            after++;
        double share = (steps - after[-1].steps) / (after->steps - after[-1].steps);
        double size = after[-1].size + share * (after->size - after[-1].size);
        if (!VF_PUSH(run, *row,
                     make_post(rows, edge, after[-1].t + share * (after->t - after[-1].t),
                               HEIGHT * size, size, (int32_t[]){-1, -1})))
            return false;
    }
    return true;
}

static bool lay_row(vf_run *run, const vf_rows *rows, int32_t edge, profile *samples) {
    vf_row *row = &rows->row[edge];
    const vf_row *head = &rows->shells[2 * (size_t)edge], *tail = head + 1;
    vf_post first = end_post(rows, 2 * edge), last = end_post(rows, 2 * edge + 1);
    double size = (first.size + last.size) / 2;
    row->count = 0;
    if (last.t - first.t < CLOSEST_PAIRS * size)
        return VF_PUSH(run, *row,
                       make_post(rows, edge, (first.t + last.t) / 2,
                                 vf_min((first.height + last.height) / 2,
                                        2 * vf_min(first.height, last.height)),
                                 size, rows->edges->brief->graph->origin + 2 * (size_t)edge));
    bool ok = VF_PUSH(run, *row, first);
    for (size_t i = 0; ok && i < head->count; i++)
        ok = VF_PUSH(run, *row, head->at[i]);
    ok = ok && fill_row(run, rows, edge, row->at[row->count - 1].t,
                        tail->count > 0 ? tail->at[tail->count - 1].t : last.t, samples);
    for (size_t i = tail->count; ok && i > 0; i--)
        ok = VF_PUSH(run, *row, tail->at[i - 1]);
    return ok && VF_PUSH(run, *row, last);
}

static void lay_some(void *context, size_t task, int worker) {
    (void)worker;
    const laying *job = context;
    const vf_edge_index *edges = job->rows->edges;
    profile samples = {0};
    for (size_t i = task * EDGES_PER_TASK;
         i < edges->needed.count && i < (task + 1) * EDGES_PER_TASK; i++) {
        int32_t e = edges->needed.at[i];
        if (job->rows->is_stale[e] && !lay_row(job->run, job->rows, e, &samples))
            break;
        job->rows->is_stale[e] = false;
    }
    free(samples.at);
}

bool vf_rows_lay(vf_run *run, vf_rows *rows) {
    laying job = {run, rows};
    return vf_rows_lay_fans(run, rows) &&
           vf_parallel(run, rows->edges->needed.count / EDGES_PER_TASK + 1, lay_some, &job);
}

/* From reaches as they were cut, river by river, to reaches in the order of flow. */
#include "core/geom/segment.h"
#include "core/mesh/streams/streams.h"

/* Of its cell's width. A shorter reach trades next to no water, and its slope would be noise. */
#define SHORTEST 0.01
/* Of a reach's length. A mouth this near to its end is at the start of the next. */
#define ROUNDING 1e-6

typedef struct router {
    vf_run *run;
    const vf_mesh *mesh;
    const vf_mesh_reaches *cut;
    const vf_streams *streams;
    vf_river_network network;
    /* Per cut reach: the one that it flows into, and its own number among the routed, or -1. */
    int32_t *next, *number;
    vf_mesh_reaches routed;
} router;

/* The first reach of a line that ends after a place on it, or -1. */
static int32_t reach_after(const router *r, int32_t line, double place) {
    int32_t low = r->streams->first[line], high = r->streams->first[line + 1];
    while (low < high) {
        int32_t middle = low + (high - low) / 2;
        if (r->streams->start[middle] + (1 - ROUNDING) * r->cut->length.at[middle] > place)
            high = middle;
        else
            low = middle + 1;
    }
    return low < r->streams->first[line + 1] ? low : -1;
}

/* Water that leaves the mesh goes on along the rivers, and may come back. */
static bool link_reaches(router *r) {
    const vf_river_network *network = &r->network;
    int32_t *outflow = VF_NEW(r->run, int32_t, r->streams->line_count);
    if (!outflow)
        return false;
    for (int32_t i = r->streams->line_count - 1; i >= 0; i--) {
        int32_t line = network->order[i], receiver = network->receiver[line];
        outflow[line] = receiver < 0 ? -1 : reach_after(r, receiver, network->mouth[line]);
        if (receiver >= 0 && outflow[line] < 0)
            outflow[line] = outflow[receiver];
        for (int32_t reach = r->streams->first[line]; reach < r->streams->first[line + 1]; reach++)
            r->next[reach] = reach + 1 < r->streams->first[line + 1] ? reach + 1 : outflow[line];
    }
    free(outflow);
    return true;
}

static double shortest_in(const router *r, int32_t reach) {
    return SHORTEST * sqrt(r->mesh->area[r->cut->cell.at[reach]]);
}

static bool is_tiny(const router *r, int32_t reach) {
    return r->cut->length.at[reach] < shortest_in(r, reach);
}

/* Whether a reach begins where the one before it ends. */
static bool follows_on(const router *r, int32_t reach) {
    const vf_vec2 *start = r->cut->points.at + r->cut->first.at[reach];
    return vf_distance(start[-1], start[0]) <= ROUNDING * shortest_in(r, reach) / SHORTEST;
}

/* Makes one routed reach of the cut ones [from, to), in the cell of the longest. */
static bool add_reach(router *r, int32_t from, int32_t to) {
    const vf_mesh_reaches *cut = r->cut;
    vf_mesh_reaches *routed = &r->routed;
    int32_t longest = from;
    double length = 0;
    for (int32_t reach = from; reach < to; reach++) {
        r->number[reach] = (int32_t)routed->cell.count;
        length += cut->length.at[reach];
        longest = cut->length.at[reach] > cut->length.at[longest] ? reach : longest;
        for (int32_t k = cut->first.at[reach] + (reach > from); k < cut->first.at[reach + 1]; k++)
            if (!VF_PUSH(r->run, routed->points, cut->points.at[k]))
                return false;
    }
    return VF_PUSH(r->run, routed->river, cut->river.at[from]) &&
           VF_PUSH(r->run, routed->cell, cut->cell.at[longest]) &&
           VF_PUSH(r->run, routed->length, length) &&
           VF_PUSH(r->run, routed->first, (int32_t)routed->points.count) &&
           VF_PUSH(r->run, routed->next, r->next[to - 1]);
}

/* A tiny reach goes to the one before it on its line, else to the one after. Where it touches
 * neither, it gives only its length, to the reach that it flows into. */
static bool add_line(router *r, int32_t line) {
    for (int32_t from = r->streams->first[line], to; from < r->streams->first[line + 1];
         from = to) {
        double length = r->cut->length.at[from], least = shortest_in(r, from);
        for (to = from + 1; to < r->streams->first[line + 1] && follows_on(r, to) &&
                            (length < least || is_tiny(r, to));
             to++)
            length += r->cut->length.at[to];
        for (int32_t reach = from; reach < to; reach++)
            r->number[reach] = -1;
        if ((length >= least || r->next[to - 1] < 0) && !add_reach(r, from, to))
            return false;
    }
    return true;
}

/* The routed reach that takes what flows into a cut one, or -1. */
static int32_t heir_of(const router *r, int32_t reach) {
    while (reach >= 0 && r->number[reach] < 0)
        reach = r->next[reach];
    return reach < 0 ? -1 : r->number[reach];
}

static bool add_lines(router *r) {
    bool ok = VF_PUSH(r->run, r->routed.first, 0);
    for (int32_t i = 0; ok && i < r->streams->line_count; i++)
        ok = add_line(r, r->network.order[i]);
    for (size_t i = 0; ok && i < r->routed.next.count; i++) {
        r->routed.next.at[i] = heir_of(r, r->routed.next.at[i]);
        assert(r->routed.next.at[i] < 0 || (size_t)r->routed.next.at[i] > i);
    }
    for (int32_t reach = 0; ok && (size_t)reach < r->cut->cell.count; reach++)
        if (r->number[reach] < 0)
            r->routed.length.at[heir_of(r, reach)] += r->cut->length.at[reach];
    return ok;
}

bool vf_streams_route(vf_run *run, const vf_streams *streams, const vf_mesh *mesh,
                      vf_mesh_reaches *routed) {
    size_t count = streams->cut.cell.count;
    if (count == 0)
        return VF_PUSH(run, routed->first, 0);
    router r = {run,
                mesh,
                &streams->cut,
                streams,
                .next = VF_NEW(run, int32_t, count),
                .number = VF_NEW(run, int32_t, count)};
    bool ok = r.next && r.number && vf_river_network_build(run, streams, &r.network) &&
              link_reaches(&r) && add_lines(&r);
    *routed = r.routed;
    vf_river_network_free(&r.network);
    free(r.next);
    free(r.number);
    return ok;
}

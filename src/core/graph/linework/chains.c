#include "core/graph/linework/chains.h"

#include "core/graph/linework/faces.h"

typedef struct walker {
    vf_run *run;
    const vf_linework *linework;
    vf_faces faces;
    bool *taken;
    vf_links *path;
} walker;

/* Whether a chain goes on at the end of this half-edge. */
static bool goes_on(const walker *w, int32_t half_edge) {
    int32_t next = w->faces.next[half_edge];
    const vf_link *link = w->linework->links.at;
    return link[next / 2].extra_line == link[half_edge / 2].extra_line && next != (half_edge ^ 1) &&
           w->faces.next[next ^ 1] == (half_edge ^ 1) &&
           vf_label_left_of(w->linework, next) == vf_label_left_of(w->linework, half_edge);
}

static bool walk(walker *w, int32_t h) {
    for (bool more = true; more && !w->taken[h / 2]; h = w->faces.next[h]) {
        vf_link link = w->linework->links.at[h / 2];
        if (!VF_PUSH(w->run, *w->path, h % 2 ? vf_link_reversed(link) : link))
            return false;
        w->taken[h / 2] = true;
        more = goes_on(w, h);
    }
    return true;
}

static void reverse_order(vf_link *link, size_t count) {
    for (size_t i = 0; i < count / 2; i++) {
        vf_link moved = link[i];
        link[i] = link[count - 1 - i];
        link[count - 1 - i] = moved;
    }
}

/* To start at the point that is farthest from the first. */
static void turn_ring(const vf_linework *linework, vf_link *link, size_t count) {
    const vf_vec3 *at = linework->points.at;
    size_t farthest = 0;
    double most = 0;
    for (size_t i = 1; i < count; i++) {
        double gap = vf_squared_gap(at[link[0].from], at[link[i].from]);
        if (gap > most) {
            most = gap;
            farthest = i;
        }
    }
    reverse_order(link, farthest);
    reverse_order(link + farthest, count - farthest);
    reverse_order(link, count);
}

bool vf_linework_chains(vf_run *run, const vf_linework *linework, vf_chains *chains) {
    *chains = (vf_chains){0};
    walker w = {run, linework, .taken = VF_NEW(run, bool, linework->links.count),
                .path = &chains->links};
    bool ok = w.taken && vf_faces_link(run, linework, &w.faces) &&
              VF_RESERVE(run, chains->links, linework->links.count);
    for (int rings = 0; rings < 2; rings++)
        for (int32_t h = 0; ok && h < 2 * w.faces.edge_count; h++) {
            ok = vf_poll_at(run, (size_t)h);
            if (w.taken[h / 2] || (!rings && goes_on(&w, h ^ 1)))
                continue;
            size_t first = chains->links.count;
            ok = ok && walk(&w, h) && VF_PUSH(run, chains->ends, chains->links.count);
            if (ok && rings)
                turn_ring(linework, chains->links.at + first, chains->links.count - first);
        }
    vf_faces_free(&w.faces);
    free(w.taken);
    return ok;
}

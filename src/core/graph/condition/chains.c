#include "core/graph/condition/chains.h"

#include "core/graph/linework/faces.h"

typedef struct walker {
    vf_run *run;
    const vf_linework *linework;
    vf_faces faces;
    bool *taken;
    vf_links path;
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
    w->path.count = 0;
    for (bool more = true; more && !w->taken[h / 2]; h = w->faces.next[h]) {
        vf_link link = w->linework->links.at[h / 2];
        if (!VF_PUSH(w->run, w->path, h % 2 ? vf_link_reversed(link) : link))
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

static void rotate(vf_chain chain, size_t first) {
    reverse_order(chain.link, first);
    reverse_order(chain.link + first, chain.count - first);
    reverse_order(chain.link, chain.count);
}

static size_t farthest_start(const vf_linework *linework, vf_chain chain) {
    const vf_vec3 *at = linework->points.at;
    size_t farthest = 0;
    double most = 0;
    for (size_t i = 1; i < chain.count; i++) {
        double gap = vf_squared_gap(at[chain.link[0].from], at[chain.link[i].from]);
        if (gap > most) {
            most = gap;
            farthest = i;
        }
    }
    return farthest;
}

bool vf_chain_copy(vf_run *run, vf_chain chain, vf_links *out) {
    for (size_t i = 0; i < chain.count; i++)
        if (!VF_PUSH(run, *out, chain.link[i]))
            return false;
    return true;
}

bool vf_linework_rewrite(vf_run *run, vf_linework *linework, bool keep_outside, vf_chain_fn rewrite,
                         void *context) {
    walker w = {
        .run = run, .linework = linework, .taken = VF_NEW(run, bool, linework->links.count)};
    vf_links out = {0};
    bool ok = w.taken && vf_faces_link(run, linework, &w.faces) &&
              VF_RESERVE(run, out, linework->links.count);
    for (int rings = 0; rings < 2; rings++)
        for (int32_t h = 0; ok && h < 2 * w.faces.edge_count; h++) {
            ok = vf_poll_at(run, (size_t)h);
            if (w.taken[h / 2] || (!rings && goes_on(&w, h ^ 1)))
                continue;
            if (!walk(&w, h)) {
                ok = false;
                break;
            }
            vf_chain chain = {w.path.at, w.path.count, rings};
            if (rings)
                rotate(chain, farthest_start(linework, chain));
            bool kept = keep_outside && vf_link_has(&linework->links.at[h / 2], VF_NO_FEATURE);
            ok = ok && (kept ? vf_chain_copy(run, chain, &out) : rewrite(context, chain, &out));
        }
    vf_faces_free(&w.faces);
    free(w.taken);
    free(w.path.at);
    free(linework->links.at);
    linework->links = out;
    return ok;
}

#include "graph/trim.h"

#include "graph/chains.h"

typedef struct trimmer {
    vf_band *band;
    vf_net *net;
    double width;
} trimmer;

/* Whether the link from a to b may bend out to the apex, or with `back` return from there. */
static bool may_sweep(const trimmer *t, const vf_link *labels, vf_vec3 a, vf_vec3 b, vf_vec3 apex,
                      bool back) {
    int side = vf_surface_orient(&t->net->surface, a, b, apex);
    const vf_vec3 triangle[3] = {apex, a, b};
    return side == 0 || vf_band_holds(t->band, (side > 0) == back ? labels->left : labels->right,
                                      triangle, 3, t->width);
}

static bool may_join(const trimmer *t, const vf_link *labels, vf_vec3 a, vf_vec3 b) {
    return vf_surface_spans(&t->net->surface, a, b) &&
           vf_band_holds_link(t->band, labels, a, b, t->width);
}

static void redirect(const trimmer *t, vf_link *link, int32_t from, int32_t to) {
    *link = (vf_link){from, to, link->left, link->right, t->width, true};
}

/* Two links become the first. */
static bool drop_vertex(const trimmer *t, vf_link *link) {
    const vf_vec3 *at = t->net->points.at;
    vf_vec3 a = at[link[0].from], b = at[link[0].to], c = at[link[1].to];
    if (!may_join(t, link, a, c) || !may_sweep(t, link, a, c, b, true))
        return false;
    redirect(t, link, link[0].from, link[1].to);
    return true;
}

static bool may_fuse_at(const trimmer *t, const vf_link *labels, const vf_vec3 p[4], vf_vec3 x) {
    return may_join(t, labels, x, p[0]) && may_join(t, labels, x, p[3]) &&
           may_sweep(t, labels, p[1], p[2], x, false) &&
           may_sweep(t, labels, p[0], p[1], x, false) && may_sweep(t, labels, p[2], p[3], x, false);
}

#define FUSE_SPOTS 8

/* Places for one vertex instead of the middle two: where the outer links would meet, and around
 * the middle link. */
static int list_spots(const trimmer *t, const vf_vec3 p[4], vf_vec3 spots[FUSE_SPOTS]) {
    const vf_surface *surface = &t->net->surface;
    int count = 0;
    vf_vec3 middle = vf_surface_between(surface, p[1], p[2], 0.5);
    vf_vec3 normal = vf_surface_normal(surface, p[3], p[2]);
    double part = vf_dot3(normal, vf_sub3(p[2], p[0])) / vf_dot3(normal, vf_sub3(p[1], p[0]));
    if (part > 0 && part < 8) {
        vf_vec3 meeting = vf_surface_between(surface, p[0], p[1], part);
        spots[count++] = meeting;
        spots[count++] = vf_surface_between(surface, middle, meeting, 0.5);
    }
    spots[count++] = middle;
    if (vf_squared_gap(p[0], p[3]) > 0) {
        vf_vec3 aside = vf_unit3(vf_surface_normal(surface, p[0], p[3]));
        static const double shifts[] = {0.5, -0.5, 1, -1};
        for (int i = 0; i < 4; i++)
            spots[count++] =
                vf_surface_move(surface, middle, vf_scale3(aside, shifts[i] * t->width));
    }
    return count;
}

/* Three links become the first two. */
static bool fuse_vertices(const trimmer *t, vf_link *link) {
    const vf_vec3 *at = t->net->points.at;
    const vf_vec3 p[4] = {at[link[0].from], at[link[1].from], at[link[2].from], at[link[2].to]};
    vf_vec3 spots[FUSE_SPOTS];
    int count = list_spots(t, p, spots);
    for (int i = 0; i < count; i++) {
        if (!may_fuse_at(t, link, p, spots[i]))
            continue;
        int32_t fused = (int32_t)t->net->points.count;
        if (!VF_PUSH(t->band->run, t->net->points, spots[i]))
            return false;
        redirect(t, &link[0], link[0].from, fused);
        redirect(t, &link[1], fused, link[2].to);
        return true;
    }
    return false;
}

/* The links kept so far are a stack, so a spike is zipped up from its tip. */
static size_t trim_links(const trimmer *t, vf_link *link, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        link[kept++] = link[i];
        while ((kept >= 2 && drop_vertex(t, link + kept - 2)) ||
               (kept >= 3 && fuse_vertices(t, link + kept - 3)))
            kept--;
    }
    return kept;
}

static bool trim_chain(void *context, vf_chain chain, vf_links *out) {
    const trimmer *t = context;
    chain.count = trim_links(t, chain.link, chain.count);
    if (chain.ring && chain.count > 3) {
        vf_chain_rotate(chain, chain.count - 2);
        size_t seam = trim_links(t, chain.link, 4);
        if (!vf_chain_copy(t->band->run, (vf_chain){chain.link, seam, false}, out))
            return false;
        chain = (vf_chain){chain.link + 4, chain.count - 4, false};
    }
    return vf_chain_copy(t->band->run, chain, out) && !vf_failed(t->band->run);
}

bool vf_net_trim(vf_band *band, vf_net *net, double width, bool keep_outside) {
    trimmer t = {band, net, width};
    return vf_net_rewrite(band->run, net, keep_outside, trim_chain, &t);
}

/* Trimming: taking vertices out of chains wherever the band allows. Unlike straightening, it can
 * close spikes and inlets of any length. */
#include "core/graph/simplify/simplify.h"

#include "core/graph/simplify/chains.h"

/* In dense zigzags each test against the band is slow, so the work is limited. The limit, in the
 * band's steps, has a fixed part and a part for each link of the band. */
#define FREE_STEPS 1e8
#define STEPS_PER_LINK 200 /* so that the work stays linear */

typedef struct trimmer {
    vf_band *band;
    vf_linework *linework;
    double width;
    double allowed_steps, steps_per_link;
} trimmer;

/* A quick test: the band lies within about twice its width of the path that is there now. */
static bool near_path(const trimmer *t, const vf_vec3 *path, int count, vf_vec3 a, vf_vec3 b) {
    const vf_surface *surface = &t->linework->surface;
    vf_vec3 middle = vf_surface_between(surface, a, b, 0.5);
    for (int i = 0; i + 1 < count; i++)
        if (vf_surface_distance(surface, middle, path[i], path[i + 1]) <= 2 * t->width)
            return true;
    return false;
}

static void redirect(const trimmer *t, vf_link *link, int32_t from, int32_t to) {
    *link = (vf_link){from, to, link->left, link->right, t->width, .dirty = true};
}

/* Tries to replace two consecutive links by one, which is stored in the first. */
static bool drop_vertex(const trimmer *t, vf_link *link) {
    const vf_vec3 *at = t->linework->points.at;
    vf_vec3 a = at[link[0].from], b = at[link[0].to], c = at[link[1].to];
    if (!near_path(t, (const vf_vec3[]){a, b, c}, 3, a, c) ||
        !vf_band_holds_link(t->band, link, a, c, t->width) ||
        !vf_band_holds_sweep(t->band, link, c, a, b, t->width))
        return false;
    redirect(t, link, link[0].from, link[1].to);
    return true;
}

static bool may_fuse_at(const trimmer *t, const vf_link *labels, const vf_vec3 p[4], vf_vec3 x) {
    return near_path(t, p, 4, x, x) && near_path(t, p, 4, x, p[0]) && near_path(t, p, 4, x, p[3]) &&
           vf_band_holds_link(t->band, labels, x, p[0], t->width) &&
           vf_band_holds_link(t->band, labels, x, p[3], t->width) &&
           vf_band_holds_sweep(t->band, labels, p[1], p[2], x, t->width) &&
           vf_band_holds_sweep(t->band, labels, p[0], p[1], x, t->width) &&
           vf_band_holds_sweep(t->band, labels, p[2], p[3], x, t->width);
}

#define FUSE_SPOTS 8 /* room for all that list_spots gives */

/* Places for one vertex instead of the middle two: where the outer links would meet, and around
 * the middle link. */
static int list_spots(const trimmer *t, const vf_vec3 p[4], vf_vec3 spots[FUSE_SPOTS]) {
    const vf_surface *surface = &t->linework->surface;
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

/* Tries to replace three consecutive links by two, which are stored in the first two. */
static bool fuse_vertices(const trimmer *t, vf_link *link) {
    const vf_vec3 *at = t->linework->points.at;
    const vf_vec3 p[4] = {at[link[0].from], at[link[1].from], at[link[2].from], at[link[2].to]};
    vf_vec3 spots[FUSE_SPOTS];
    int count = list_spots(t, p, spots);
    for (int i = 0; i < count; i++) {
        if (!may_fuse_at(t, link, p, spots[i]))
            continue;
        int32_t fused = (int32_t)t->linework->points.count;
        if (!VF_PUSH(t->band->run, t->linework->points, spots[i]))
            return false;
        redirect(t, &link[0], link[0].from, fused);
        redirect(t, &link[1], fused, link[2].to);
        return true;
    }
    return false;
}

/* The links kept so far are a stack, so a spike is zipped up from its tip. */
static size_t trim_links(trimmer *t, vf_link *link, size_t count) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        link[kept++] = link[i];
        t->allowed_steps += t->steps_per_link;
        if ((double)t->band->steps > t->allowed_steps)
            continue;
        while ((kept >= 2 && drop_vertex(t, link + kept - 2)) ||
               (kept >= 3 && fuse_vertices(t, link + kept - 3)))
            kept--;
    }
    return kept;
}

static bool trim_chain(void *context, vf_chain chain, vf_links *out) {
    trimmer *t = context;
    if (chain.link[0].extra_line) /* a line must keep its spikes */
        return vf_chain_copy(t->band->run, chain, out);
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

bool vf_linework_trim(vf_band *band, vf_linework *linework, double width, bool keep_outside) {
    double steps = FREE_STEPS + STEPS_PER_LINK * (double)band->linework.links.count;
    trimmer t = {band, linework, width, (double)band->steps + steps / 4,
                 steps / (double)(linework->links.count + 1)};
    return vf_linework_rewrite(band->run, linework, keep_outside, trim_chain, &t);
}

#include "core/model/following.h"

#include "core/geom/point_table.h"
#include "core/model/shapes.h"
#include "core/model/tolerance.h"

/* "Few" more edges is this share of them, ... */
#define FEW_SHARE 0.05
/* ... or this many, so that one straight fault does not set the T of a detailed layer. */
#define FEW_EDGES 8

/* The bend of a piece falls with the square of its length. */
static bool costs_few(const double *bends, size_t count, double deviation) {
    double added = 0;
    for (size_t i = 0; i < count; i++)
        added += bends[i] > deviation ? ceil(sqrt(bends[i] / deviation)) - 1 : 0;
    return added <= vf_max(FEW_SHARE * (double)count, FEW_EDGES);
}

double vf_following_tolerance(const double *bends, size_t count, double largest_coordinate) {
    double fine = VF_FINE_TOLERANCE * largest_coordinate;
    if (costs_few(bends, count, fine / VF_COLLINEAR_DIVISOR))
        return fine;
    /* Only a T that is coarse after following's shares sheds the added vertices again. */
    double least = VF_COARSE_FACTOR * fine / (1 - 2 * VF_FOLLOW_SHARE),
           tolerance = VF_WIDEST_FOLLOWING;
    static const double steps[] = {2, 5, 10};
    for (int i = 0;; i++) {
        double next = VF_WIDEST_FOLLOWING / (steps[i % 3] * pow(10, floor(i / 3.0)));
        if (!(next > least) || !costs_few(bends, count, next))
            return tolerance;
        tolerance = next;
    }
}

int64_t vf_distinct_edges(vf_run *run, const vorofit_shapes *shapes) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    int64_t distinct = 0;
    vf_point_table seen;
    bool ok = vf_point_table_init(run, vf_point_count(shapes), &seen);
    for (size_t r = 0; ok && r < vf_first_ring(shapes, shapes->feature_count); r++) {
        size_t first = shapes->ring_offsets[r], end = shapes->ring_offsets[r + 1];
        for (size_t i = first; i + 1 < end; i++)
            distinct += !vf_same_point(xy[i], xy[i + 1]) && vf_segment_is_new(&seen, xy, i);
        distinct +=
            vf_shapes_are_polygons(shapes) && first < end && !vf_same_point(xy[first], xy[end - 1]);
    }
    free(seen.slot);
    return distinct;
}

void vf_following_add(vf_following *following, vorofit_followed_layer layer, vf_followed how) {
    following->tolerance = vf_max(following->tolerance, how.tolerance);
    following->bend = vf_max(following->bend, how.bend);
    following->has[layer] |= how.tolerance > 0;
    following->added_edges[layer] += how.added_edges;
}

vf_following vf_following_in(vf_following following, double metres) {
    following.tolerance /= metres > 0 ? metres : 1;
    following.bend /= metres > 0 ? metres : 1;
    return following;
}

/* No way of following an edge strays farther from it than drawing it straight does. */
static double share_of(const vf_following *following, double tolerance) {
    return vf_min(VF_FOLLOW_SHARE * tolerance, following->bend);
}

void vf_following_spend(vf_settings *settings) {
    settings->following.whole = settings->tolerance;
    settings->tolerance -= 2 * share_of(&settings->following, settings->tolerance);
}

void vf_following_repay(vf_settings *settings, vf_source *source) {
    const vf_following *following = &settings->following;
    double whole = following->whole, used = settings->tolerance;
    vf_following_uncount(following, source);
    if (used <= whole - 2 * share_of(following, whole)) {
        settings->tolerance = following->bend > 0 ? whole : used;
    } else if (following->bend > 0) { /* --robust widened it, or a mesh chose its own */
        used += share_of(following, vf_max(whole, following->tolerance));
        settings->tolerance =
            vf_rounded_up(used + share_of(following, used / (1 - VF_FOLLOW_SHARE)), 3);
    }
}

void vf_following_uncount(const vf_following *following, vf_source *source) {
    vf_source *layers[] = {
        [VOROFIT_FOLLOWED_SOURCE] = source, [VOROFIT_FOLLOWED_LINES] = source->lines};
    for (size_t i = 0; i < sizeof layers / sizeof layers[0] && layers[i]; i++) {
        int64_t count = layers[i]->given_edges ? layers[i]->given_edges : layers[i]->edge_count;
        if (following->added_edges[i] > 0 && count > following->added_edges[i])
            layers[i]->edge_count = count - following->added_edges[i];
    }
}

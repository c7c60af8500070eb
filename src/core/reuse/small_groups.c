#include "core/reuse/small_groups.h"

#include "core/diagram/ridge.h"

#define RIDGE_SAMPLES 8
#define MOST_CANDIDATES 32

bool vf_group_judge_start(vf_run *run, vf_group_judge *judge) {
    const vf_sites *sites = judge->sites;
    judge->cell = VF_NEW(run, int32_t, sites->count);
    if (!judge->cell ||
        !vf_diagram_build(run, judge->vicinity->metric, sites->xy, sites->count, &judge->diagram))
        return false;
    for (int32_t cell = 0; cell < judge->diagram.count; cell++)
        judge->cell[judge->diagram.site[cell]] = cell;
    return true;
}

void vf_group_judge_free(vf_group_judge *judge) {
    vf_diagram_free(&judge->diagram);
    free(judge->cell);
    judge->cell = NULL;
}

static bool place_allows(const vf_group_judge *judge, int32_t feature, vf_vec2 place) {
    return vf_is_near_feature(judge->vicinity, feature, place) ||
           (judge->drops_outside && !vf_is_covered(judge->vicinity, place));
}

static bool cell_allows(const vf_group_judge *judge, int32_t feature, int32_t site) {
    const vf_diagram *d = &judge->diagram;
    int32_t cell = judge->cell[site];
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        if (d->ring[side] == VF_OPEN)
            continue;
        vf_ridge ridge = vf_ridge_of(d, cell, side);
        double length = ridge.to.at - ridge.from.at;
        for (int i = 0; isfinite(length) && i < RIDGE_SAMPLES; i++) {
            vf_vec3 place = vf_ridge_point(&ridge, ridge.from.at + length * i / RIDGE_SAMPLES);
            if (!place_allows(judge, feature, vf_from_space(d->metric, place)))
                return false;
        }
    }
    return place_allows(judge, feature, judge->sites->xy[site]);
}

static bool relabel_if_allowed(const vf_group_judge *judge, const int32_t *members, size_t count,
                               int32_t feature) {
    for (size_t i = 0; i < count; i++)
        if (!cell_allows(judge, feature, members[i]))
            return false;
    for (size_t i = 0; i < count; i++)
        judge->sites->feature[members[i]] = feature;
    return true;
}

void vf_relabel_small_group(const vf_group_judge *judge, const int32_t *members, size_t count) {
    const vf_sites *sites = judge->sites;
    bool suit = true;
    for (size_t i = 0; suit && i < count; i++)
        suit = sites->feature[members[i]] != VF_NO_FEATURE &&
               cell_allows(judge, sites->feature[members[i]], members[i]);
    /* The polygon is near every site, unless the outside is dropped. */
    for (size_t i = 0; !suit && i < (judge->drops_outside ? count : 1); i++) {
        int32_t near[MOST_CANDIDATES + 1] = {sites->feature[members[i]]};
        size_t found =
            1 + vf_features_near(judge->vicinity, sites->xy[members[i]], near + 1, MOST_CANDIDATES);
        for (size_t k = 0; !suit && k < found; k++)
            suit = near[k] != VF_NO_FEATURE && relabel_if_allowed(judge, members, count, near[k]);
    }
}

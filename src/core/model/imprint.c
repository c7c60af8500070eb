#include "core/model/imprint.h"

/* Neumaier's sum, so that the order of the sites changes no more than the last bit. */
static void add(double *sum, double *lost, double value) {
    double next = *sum + value;
    *lost += fabs(*sum) >= fabs(value) ? (*sum - next) + value : (value - next) + *sum;
    *sum = next;
}

void vf_imprint_add(vf_imprint *all, const vf_imprint *more) {
    if (more->count == 0)
        return;
    all->extent = all->count ? vf_box_union(all->extent, more->extent) : more->extent;
    all->count += more->count;
    add(&all->sum.x, &all->lost.x, more->sum.x);
    add(&all->sum.y, &all->lost.y, more->sum.y);
    all->lost = vf_add(all->lost, more->lost);
}

void vf_imprint_add_site(vf_imprint *all, vf_vec2 site) {
    vf_imprint_add(all, &(vf_imprint){.count = 1, .extent = {site, site}, .sum = site});
}

vf_imprint vf_imprint_of(const vf_vec2 *xy, size_t count) {
    vf_imprint all = {0};
    for (size_t i = 0; i < count; i++)
        vf_imprint_add_site(&all, xy[i]);
    return all;
}

vf_vec2 vf_imprint_centre(const vf_imprint *imprint) {
    vf_vec2 sum = vf_add(imprint->sum, imprint->lost);
    return (vf_vec2){sum.x / (double)imprint->count, sum.y / (double)imprint->count};
}

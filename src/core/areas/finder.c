#include "core/areas/divider.h"

bool vf_finder_build(vf_run *run, const vf_linework *linework, vf_finder *finder) {
    *finder = (vf_finder){.linework = linework,
                          .rounding = 1e-14 * vf_length3(linework->landmark),
                          .last = linework->landmark,
                          .last_label = linework->landmark_label};
    return vf_linework_index(run, linework, &finder->tree);
}

void vf_finder_free(vf_finder *finder) {
    vf_box_tree_free(&finder->tree);
}

/* The way runs just to the right of the points that lie on it, so the sum is exact. */
static int32_t step_to(vf_finder *finder, vf_vec3 place) {
    const vf_linework *linework = finder->linework;
    const vf_surface *surface = &linework->surface;
    int64_t label = finder->last_label;
    bool is_on_link = false;
    vf_box_search search;
    vf_shadow_search(surface, &search, &finder->tree, finder->last, place, finder->rounding);
    for (int32_t item; (item = vf_box_search_next(&search)) >= 0;) {
        vf_link link = linework->links.at[item];
        vf_vec3 a = linework->points.at[link.from], b = linework->points.at[link.to];
        is_on_link |= vf_surface_distance(surface, place, a, b) <= finder->rounding;
        bool starts_left = vf_surface_orient(surface, finder->last, place, a) >= 0;
        if (starts_left == (vf_surface_orient(surface, finder->last, place, b) >= 0))
            continue;
        int ahead = starts_left ? 1 : -1; /* the link's side that the way goes to */
        if (vf_surface_orient(surface, a, b, finder->last) == -ahead &&
            vf_surface_orient(surface, a, b, place) == ahead)
            label += ahead * ((int64_t)link.left - link.right);
    }
    if (!is_on_link) {
        finder->last = place;
        finder->last_label = (int32_t)label;
    }
    return (int32_t)label;
}

/* On the sphere, a long way has a wide shadow, and none at all leads to the opposite place. */
int32_t vf_finder_label(vf_finder *finder, vf_vec3 place) {
    const vf_surface *surface = &finder->linework->surface;
    if (surface->sphere && vf_squared_gap(finder->last, place) > 3.9)
        (void)step_to(finder, vf_chart_at(surface, place).x);
    vf_vec3 start = finder->last;
    int steps = surface->sphere ? 1 + (int)(sqrt(vf_squared_gap(start, place)) / 0.05) : 1;
    for (int i = 1; i < steps; i++)
        (void)step_to(finder, vf_surface_between(surface, start, place, (double)i / steps));
    return step_to(finder, place);
}

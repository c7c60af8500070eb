#include "core/mesh/interior/layout.h"

#include "core/mesh/size_field.h"

bool vf_layout_append(vf_layout *layout, vf_vec2 p, vf_layout_site site) {
    int64_t limit = layout->brief->settings->max_sites;
    limit = limit < VF_MOST_MESH_SITES ? limit : VF_MOST_MESH_SITES;
    if ((int64_t)(layout->xy.count + layout->deep_xy.count) >= limit + VF_FAR_VERTICES)
        return vf_fail(layout->run, VOROFIT_ERROR_LIMIT,
                       "the mesh needs more than %lld sites; raise --max-sites, or take a larger "
                       "--size, --growth or --tolerance",
                       (long long)limit);
    site.has_cell = site.role != VF_ROLE_FAR && site.role != VF_ROLE_RIM &&
                    vf_brief_is_zone(layout->brief, site.face);
    return VF_PUSH(layout->run, layout->xy, p) && VF_PUSH(layout->run, layout->sites, site) &&
           vf_poll_at(layout->run, layout->xy.count);
}

bool vf_layout_triangulate(vf_layout *layout) {
    return vf_triangles_build(layout->run, layout->xy.at, layout->xy.count, &layout->triangles) &&
           (layout->triangles.net.repeats.count == 0 ||
            vf_fail(layout->run, VOROFIT_ERROR_UNVERIFIED, "two sites of the mesh coincide"));
}

bool vf_layout_insert(vf_layout *layout, vf_vec2 p, int32_t nearest, vf_layout_site site) {
    site.face = layout->sites.at[nearest].face;
    return vf_layout_append(layout, p, site) &&
           vf_triangles_add(layout->run, layout->xy.at, nearest, &layout->triangles);
}

bool vf_layout_index_discs(vf_layout *layout) {
    const vf_mesh_cordon *cordon = layout->cordon;
    vf_box_tree_free(&layout->discs);
    vf_box *boxes = VF_NEW(layout->run, vf_box, cordon->discs.count);
    vf_vec2 last = cordon->xy.at[0];
    for (size_t i = 0; boxes && i < cordon->discs.count; i++) {
        vf_circle disc = cordon->discs.at[i];
        last = disc.radius > 0 ? disc.centre : last;
        boxes[i] = vf_box_around(last, last, VF_DISC_BERTH * disc.radius);
    }
    return vf_box_tree_take(layout->run, boxes, cordon->discs.count, &layout->discs);
}

bool vf_layout_in_disc(const vf_layout *layout, vf_vec2 p, double radii) {
    assert(radii <= VF_DISC_BERTH);
    vf_box_search search;
    vf_box_search_begin(&search, &layout->discs, (vf_box){p, p});
    for (int32_t i; (i = vf_box_search_next(&search)) >= 0;) {
        vf_circle disc = layout->cordon->discs.at[i];
        if (vf_distance2(p, disc.centre) < radii * radii * disc.radius * disc.radius)
            return true;
    }
    return false;
}

bool vf_layout_has_room(const vf_layout *layout, vf_vec2 p, double spacing, int32_t *nearest) {
    *nearest = vf_layout_nearest(layout, p, *nearest);
    return layout->sites.at[*nearest].has_cell &&
           vf_distance2(p, layout->xy.at[*nearest]) > spacing * spacing &&
           !vf_layout_in_disc(layout, p, VF_DISC_BERTH);
}

static bool guards_finer_edge(const vf_layout *layout, size_t guard) {
    const vf_mesh_cordon *cordon = layout->cordon;
    if (cordon->pairs.count == 0)
        return false;
    int32_t edge = cordon->pairs.at[cordon->pair_of[cordon->first_disc[guard]]].edge;
    return vf_edge_size(layout->brief, edge) <
           vf_brief_face_size(layout->brief, cordon->guards.at[guard].face);
}

bool vf_layout_start(vf_layout *layout) {
    const vf_mesh_cordon *cordon = layout->cordon;
    for (int i = 0; i < VF_FAR_VERTICES; i++)
        if (!vf_layout_append(layout, (vf_vec2){0, 0}, (vf_layout_site){.role = VF_ROLE_FAR}))
            return false;
    for (size_t g = 0; g < cordon->xy.count; g++) {
        const vf_guard *guard = &cordon->guards.at[g];
        if (!vf_layout_append(layout, cordon->xy.at[g],
                              (vf_layout_site){.size = guard->size,
                                               .face = guard->face,
                                               .role = VF_ROLE_GUARD,
                                               .keeps_size = guards_finer_edge(layout, g)}))
            return false;
    }
    return vf_layout_triangulate(layout) && vf_layout_index_discs(layout);
}

void vf_layout_free(vf_layout *layout) {
    free(layout->xy.at);
    free(layout->sites.at);
    vf_triangles_free(&layout->triangles);
    vf_box_tree_free(&layout->discs);
    free(layout->river_ends);
    free(layout->deep_xy.at);
    free(layout->deep_face.at);
    free(layout->stubborn.at);
    *layout = (vf_layout){0};
}

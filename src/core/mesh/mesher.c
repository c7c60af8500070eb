#include "core/mesh/mesher.h"

#include "core/mesh/cells/cell_index.h"
#include "core/mesh/cells/cells.h"
#include "core/mesh/cordon/caps.h"
#include "core/mesh/interior/layout.h"
#include "core/mesh/overlays.h"
#include "core/mesh/size_field.h"

#define MOST_LAYOUTS 4 /* each makes the whole mesh again, for a few short ridges */

static void add_site(const vf_pslg *graph, vf_sites *sites, vf_vec2 p, int32_t face) {
    sites->xy[sites->count] = p;
    sites->cell[sites->count] = face;
    sites->feature[sites->count++] = graph->face_feature[face];
}

static bool gather_sites(const vf_layout *layout, vf_sites *sites) {
    const vf_pslg *graph = layout->brief->graph;
    size_t count = layout->xy.count - VF_FIRST_GUARD + layout->deep_xy.count;
    sites->xy = VF_NEW(layout->run, vf_vec2, count);
    sites->feature = VF_NEW(layout->run, int32_t, count);
    sites->cell = VF_NEW(layout->run, int32_t, count);
    if (vf_failed(layout->run))
        return false;
    for (size_t i = VF_FIRST_GUARD; i < layout->xy.count; i++)
        add_site(graph, sites, layout->xy.at[i], layout->sites.at[i].face);
    for (size_t i = 0; i < layout->deep_xy.count; i++)
        add_site(graph, sites, layout->deep_xy.at[i], layout->deep_face.at[i]);
    return true;
}

static bool lay_out(vf_layout *layout) {
    return vf_layout_start(layout) && vf_place_points(layout) && vf_place_rivers(layout) &&
           vf_place_refined(layout) && vf_place_lattice(layout) && vf_advance_fronts(layout) &&
           (layout->brief->attempt >= VF_MESH_SOLVED ||
            (vf_smooth(layout) && vf_mend_ridges(layout))) &&
           vf_limit_sides(layout);
}

static bool shrink_at_stubborn(const vf_layout *layout, vf_size_field *field) {
    for (size_t i = 0; i < layout->stubborn.count; i++)
        if (!VF_PUSH(layout->run, field->seeds, layout->stubborn.at[i]))
            return false;
    return vf_size_field_index(layout->run, field);
}

/* The cordon's rules can hold a ridge short whatever moves. Other sizes there give other rules. */
static bool place_sites(vf_run *run, const vf_edge_index *edges, vf_mesh_cordon *cordon,
                        vf_sites *sites) {
    vf_size_field field = {0};
    bool ok = vf_sow_sizes(run, edges, &field);
    for (int left = MOST_LAYOUTS - 1; ok && sites->count == 0; left--) {
        vf_layout layout = {.run = run, .brief = edges->brief, .field = &field, .cordon = cordon};
        ok = vf_cordon_lay(run, edges, &field, cordon) && vf_cordon_cap_ends(run, &field, cordon) &&
             lay_out(&layout);
        bool again = left > 0 && layout.stubborn.count > 0 && vf_layout_moves_guards(&layout);
        ok = ok && (again ? shrink_at_stubborn(&layout, &field) : gather_sites(&layout, sites));
        vf_layout_free(&layout);
    }
    vf_size_field_free(&field);
    return ok;
}

static bool find_features(vf_run *run, const vf_mesh_brief *brief, vf_mesh *mesh) {
    vf_box_tree cells = {0};
    bool ok = (brief->given->count + brief->rivers->feature_count == 0 ||
               vf_cell_index_build(run, mesh, &cells)) &&
              vf_mesh_find_points(run, brief, &cells, mesh) &&
              vf_mesh_find_reaches(run, brief, &cells, mesh);
    vf_box_tree_free(&cells);
    return ok;
}

bool vf_make_mesh(vf_run *run, const vf_mesh_brief *brief, vf_mesh *mesh, vf_sites *sites) {
    assert(mesh->cell_count == 0 && sites->count == 0);
    vf_edge_index edges = {0};
    vf_mesh_cordon cordon = {0};
    bool ok = vf_edge_index_build(run, brief, &edges) && place_sites(run, &edges, &cordon, sites);
    mesh->has_solved_guards = cordon.pairs.count == 0;
    if (ok)
        vf_begin_stage(run, "cells");
    ok = ok && vf_mesh_trace(run, &cordon, sites, mesh) && vf_mesh_measure(run, mesh) &&
         vf_mesh_find_faces(run, &edges, mesh) && find_features(run, brief, mesh) &&
         vf_overlays_label(run, brief, mesh);
    vf_cordon_free(&cordon);
    vf_edge_index_free(&edges);
    return ok;
}

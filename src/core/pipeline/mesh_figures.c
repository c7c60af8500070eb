/* What the report says about a mesh. */
#include "core/pipeline/meshing.h"

#include "core/base/id_list.h"
#include "core/base/select.h"
#include "core/model/polygon_index.h"
#include "core/model/tolerance.h"

static vf_spread spread_of(double *value, size_t count, bool more_is_better) {
    if (count == 0)
        return (vf_spread){NAN, NAN, NAN, NAN, NAN};
    size_t last = count - 1;
    vf_spread spread = {.worst = value[0]};
    for (size_t i = 1; i < count; i++)
        spread.worst = (more_is_better ? vf_min : vf_max)(spread.worst, value[i]);
    spread.p95 = vf_select_number(value, count, last * 95 / 100);
    spread.p50 = vf_select_number(value, last * 95 / 100 + 1, last / 2);
    spread.p5 = vf_select_number(value, last / 2 + 1, last / 20);
    spread.p1 = vf_select_number(value, last / 20 + 1, last / 100);
    return spread;
}

static size_t list_values(const vf_mesh *mesh, vf_quality_kind kind, double *value) {
    size_t count = 0;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
        if (kind != VF_AREA_RATIO && !isnan(mesh->quality[kind][cell]))
            value[count++] = mesh->quality[kind][cell];
        for (int32_t side = mesh->first[cell];
             kind == VF_AREA_RATIO && side < mesh->first[cell + 1]; side++)
            if (mesh->neighbour[side] > cell)
                value[count++] = vf_mesh_area_ratio(mesh, cell, side);
    }
    return count;
}

/* Whether it was in zones, but not in its cell's. One on that cell's rim may be on either side. */
static bool has_changed_zone(const vf_mesh *mesh, const vf_polygon_index *zones, int32_t cell,
                             vf_vec2 p) {
    bool was_in_other = false;
    vf_polygon_search search;
    vf_polygon_search_begin(&search, zones, p);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit); was_in_other = true)
        if (hit.feature == mesh->zone[cell])
            return false;
    double rim = VF_FINE_TOLERANCE * vf_box_magnitude(vf_mesh_cell_box(mesh, cell));
    return was_in_other && vf_mesh_clip(mesh, cell, p, p, rim, &(double){0}, &(double){1});
}

bool vf_mesh_count_points(vf_run *run, const vf_mesh *mesh, const vorofit_shapes *zones,
                          const vf_kept_points *points, vf_mesh_figures *figures) {
    vf_id_list no_place = {0}, outside = {0}, sharing = {0}, changed = {0};
    vf_polygon_index index = {0};
    bool ok = points->count == 0 || vf_polygon_index_build(run, zones, VF_METRIC_PLANE, &index);
    for (size_t i = 0; ok && i < points->count; i++) {
        int32_t cell = mesh->points.cell[i];
        if (cell == VF_NO_CELL)
            vf_id_list_add(isfinite(points->xy[i].x + points->xy[i].y) ? &outside : &no_place,
                           vf_kept_point_id(points, i));
        else if ((size_t)mesh->point[cell] != i)
            vf_id_list_add(&sharing, vf_kept_point_id(points, i));
        if (cell != VF_NO_CELL && has_changed_zone(mesh, &index, cell, points->xy[i]))
            vf_id_list_add(&changed, vf_kept_point_id(points, i));
        figures->moved_points += mesh->points.distance[i] > 0;
    }
    figures->given_points = (int64_t)points->count;
    figures->kept_points = figures->given_points - outside.count - no_place.count;
    vf_id_list_announce(run, &outside, "no cell holds", "of --keep-points outside the mesh");
    vf_id_list_announce(run, &no_place, "no cell holds", "of --keep-points with no position");
    vf_id_list_announce(run, &sharing, "only the layer 'points' names",
                        "of --keep-points in the cell of another");
    vf_id_list_announce(run, &changed, "a moved border passed",
                        "of --keep-points, now in another zone; a smaller --tolerance avoids that");
    vf_polygon_index_free(&index);
    return ok;
}

bool vf_mesh_summarise(vf_run *run, const vf_mesh *mesh, const vorofit_shapes *zones,
                       vf_mesh_figures *figures) {
    double *value = VF_NEW(run, double, mesh->first[mesh->cell_count] / 2 + mesh->cell_count);
    bool *has_cell = VF_NEW(run, bool, zones->feature_count);
    bool ok = value && has_cell;
    for (vf_quality_kind kind = 0; ok && kind < VF_QUALITY_KINDS; kind++)
        figures->quality[kind] = spread_of(value, list_values(mesh, kind, value),
                                           kind == VF_COMPACTNESS || kind == VF_SHORTEST_FACE);
    vf_names many_sided = {0};
    const double *compactness = mesh->quality[VF_COMPACTNESS];
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++) {
        int64_t sides = mesh->first[cell + 1] - mesh->first[cell];
        if (sides > VF_MOST_SIDES)
            vf_names_add(&many_sided, vf_text_exact(cell + 1).text);
        figures->most_sides = sides > figures->most_sides ? sides : figures->most_sides;
        figures->area += mesh->area[cell];
        has_cell[mesh->zone[cell]] = true;
        if (compactness[cell] < compactness[figures->worst_cell])
            figures->worst_cell = cell;
    }
    if (many_sided.count > 0)
        vf_notice(run,
                  "borders that nearly touch leave cells with more than eight sides; a larger "
                  "--tolerance would merge them: cell_no %s",
                  vf_names_finish(&many_sided));
    for (size_t f = 0; ok && f < zones->feature_count; f++)
        if (!has_cell[f] && zones->feature_offsets[f] < zones->feature_offsets[f + 1])
            ok = VF_PUSH(run, figures->vanished, vf_shapes_id(zones, f));
    figures->cells = mesh->cell_count;
    figures->vertices = (int64_t)mesh->vertices.count;
    figures->faces = (int64_t)mesh->faces.line.count;
    figures->reaches = (int64_t)mesh->reaches.cell.count;
    for (size_t r = 0; r < mesh->reaches.length.count; r++)
        figures->river_length += mesh->reaches.length.at[r];
    figures->worst_place = mesh->site[figures->worst_cell];
    free(value);
    free(has_cell);
    return ok;
}

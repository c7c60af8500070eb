/* A mesh's cells against the sizes that were asked for: how many are far smaller, and what makes
 * them so. */
#include <stdio.h>

#include "core/pipeline/meshing.h"

#include "core/mesh/size_field.h"
#include "core/model/shapes.h"
#include "core/model/tolerance.h"

/* The count is worth a notice at this many times what was asked for, and so many more. */
#define EXCESS_FACTOR 2
#define FEWEST_CELLS 100 /* so few cost a model nothing */
#define SMALL_CELL 0.1   /* of the size that was asked for */
#define REMEDY 0.5       /* of that size: a tolerance that leaves nothing finer than the cells */

typedef enum cause {
    ZONES,
    LINES,
    POINTS,
    CAUSES
} cause;

static double asked_size(const vf_mesh_brief *brief, const vf_size_field *asked,
                         const vf_mesh *mesh, int32_t cell) {
    return vf_size_at(asked, mesh->site[cell], brief->sizes.zone[mesh->zone[cell]]);
}

/* Cells grow away from what forced them, so that lies where going to the smallest neighbour ends.
 */
static int32_t source_of(const vf_mesh *mesh, const double *share, int32_t cell) {
    for (int32_t from = -1; from != cell;) {
        from = cell;
        for (int32_t side = mesh->first[from]; side < mesh->first[from + 1]; side++)
            if (mesh->neighbour[side] != VF_NO_CELL && share[mesh->neighbour[side]] < share[cell])
                cell = mesh->neighbour[side];
    }
    return cell;
}

static void mark_round(const vf_mesh *mesh, int32_t cell, cause found, uint8_t *causes) {
    if (cell == VF_NO_CELL)
        return;
    causes[cell] = (uint8_t)found;
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++)
        if (mesh->neighbour[side] != VF_NO_CELL)
            causes[mesh->neighbour[side]] = (uint8_t)found;
}

/* The source of the most cells, among those with the cause that has the most. */
static bool find_source(vf_run *run, const vf_mesh *mesh, const double *share, int32_t *worst,
                        cause *found) {
    uint8_t *causes = VF_NEW(run, uint8_t, mesh->cell_count);
    double *excess = VF_NEW(run, double, mesh->cell_count), total[CAUSES] = {0};
    bool ok = causes && excess;
    for (size_t i = 0; ok && i < 2 * mesh->faces.line.count; i++)
        if (mesh->faces.line.at[i / 2] != VF_NO_FEATURE)
            mark_round(mesh, mesh->faces.cells.at[i], LINES, causes);
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++)
        if (mesh->point[cell] >= 0)
            mark_round(mesh, cell, POINTS, causes);
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++) {
        int32_t source = source_of(mesh, share, cell);
        excess[source] += vf_max(1 - share[cell], 0);
        total[causes[source]] += vf_max(1 - share[cell], 0);
    }
    for (cause each = ZONES; each < CAUSES; each++)
        *found = total[each] > total[*found] ? each : *found;
    for (int32_t cell = 0; ok && cell < mesh->cell_count; cell++)
        if (causes[cell] == *found && (*worst < 0 || excess[cell] > excess[*worst]))
            *worst = cell;
    free(causes);
    free(excess);
    return ok;
}

/* A tolerance is named only if it is well above the one that held there, and fits the layer. */
static bool give_notice(vf_run *run, const vf_mesh_brief *brief, const vf_size_field *asked,
                        double given, const vorofit_mesh *made, const double *share,
                        double wanted) {
    static const char *const names[CAUSES] = {
        "fine or narrow parts of the zones", "lines close to each other or to a border",
        "points of --keep-points close to each other or to a border"};
    const vf_mesh *mesh = &made->cells;
    int32_t cell = -1;
    cause found = ZONES;
    if (!find_source(run, mesh, share, &cell, &found))
        return false;
    double size = vf_min(asked_size(brief, asked, mesh, cell), sqrt(made->figures.area) / 4);
    double wider = vf_rounded_up(
        (given > 0 && 2 * given < VF_MESH_MOVE * size ? VF_MESH_MOVE : REMEDY) * size * 0.99, 2);
    char remedy[80] = "a larger --growth would need fewer";
    if (found != POINTS && wider > 2 * given)
        (void)snprintf(remedy, sizeof remedy, "--tolerance %g would let the finest go", wider);
    vf_notice(run,
              "%d cells, where the sizes ask for about %.0f. The cause is %s, most of all near "
              "(%.10g, %.10g) in zone %lld; %s",
              mesh->cell_count, vf_rounded_up(wanted, 2), names[found], mesh->site[cell].x,
              mesh->site[cell].y, (long long)vf_shapes_id(brief->zones, (size_t)mesh->zone[cell]),
              remedy);
    return true;
}

bool vf_mesh_explain_count(vf_run *run, const vf_mesh_brief *brief, const vf_size_field *asked,
                           double given_tolerance, vorofit_mesh *made) {
    const vf_mesh *mesh = &made->cells;
    double *share = VF_NEW(run, double, mesh->cell_count); /* of the area that was asked for */
    double wanted = 0;
    for (int32_t cell = 0; share && cell < mesh->cell_count; cell++) {
        double size = asked_size(brief, asked, mesh, cell);
        share[cell] = mesh->area[cell] / (VF_HEXAGON_AREA * size * size);
        wanted += share[cell];
        made->figures.small_cells += share[cell] < SMALL_CELL * SMALL_CELL;
    }
    bool ok =
        share && (mesh->cell_count <= EXCESS_FACTOR * wanted + FEWEST_CELLS ||
                  give_notice(run, brief, asked, given_tolerance, made, share, vf_max(wanted, 1)));
    free(share);
    return ok;
}

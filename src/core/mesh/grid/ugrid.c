/* A grid in the UGRID conventions, which call a vertex a node, a face an edge and a cell a face. */
#include <math.h>
#include <string.h>

#include "core/geom/point_table.h"
#include "core/mesh/grid/grid.h"
#include "core/mesh/grid/netcdf.h"

#define CRS "projected_coordinate_system" /* QGIS looks for this name */
#define NONE (-1)                         /* in a list of indices */

enum {
    NODES,
    EDGES,
    FACES,
    FACE_NODES,
    TWO
};

typedef struct pair {
    int32_t at[2];
} pair;

typedef struct ugrid {
    vf_run *run;
    const vorofit_grid *grid;
    const char *crs;  /* the variable's name, or NULL */
    const char *unit; /* of length, or NULL */
    vf_nc_file file;
    VF_LIST(pair) ends, cells; /* per edge; the first cell is on its left */
} ugrid;

static bool runs_between(const ugrid *u, int32_t edge, int32_t from, int32_t to) {
    return u->ends.at[edge].at[0] == from && u->ends.at[edge].at[1] == to;
}

static bool list_edges(ugrid *u) {
    const vorofit_grid *grid = u->grid;
    vf_point_table table;
    bool ok = vf_point_table_init(u->run, (size_t)grid->offsets[grid->cell_count], &table) &&
              VF_RESERVE(u->run, u->ends, 1) && VF_RESERVE(u->run, u->cells, 1);
    for (size_t cell = 0; ok && cell < grid->cell_count; cell++) {
        const int32_t *corner = grid->corners + grid->offsets[cell];
        for (int32_t k = 0, count = vf_grid_sides(grid, cell); ok && k < count; k++) {
            int32_t from = corner[k], to = corner[(k + 1) % count];
            vf_vec2 key = {vf_min(from, to), vf_max(from, to)};
            vf_lookup twin = vf_lookup_begin(&table, vf_hash_point(key));
            while (vf_lookup_next(&twin) && !runs_between(u, twin.item, to, from))
                continue;
            if (twin.item >= 0) {
                u->cells.at[twin.item].at[1] = (int32_t)cell;
                continue;
            }
            vf_lookup_put(&twin, (int32_t)u->ends.count);
            ok = VF_PUSH(u->run, u->ends, (pair){{from, to}}) &&
                 VF_PUSH(u->run, u->cells, (pair){{(int32_t)cell, NONE}});
        }
    }
    free(table.slot);
    return ok;
}

/* ---- The variables' values ---- */

static double coordinate(const void *data, size_t row, size_t column) {
    return ((const double *)data)[2 * row + column];
}

static double member(const void *data, size_t row, size_t column) {
    return ((const pair *)data)[row].at[column];
}

static double corner(const void *data, size_t cell, size_t k) {
    const vorofit_grid *grid = data;
    return (int32_t)k < vf_grid_sides(grid, cell) ? grid->corners[(size_t)grid->offsets[cell] + k]
                                                  : NONE;
}

static double real(const void *data, size_t cell, size_t column) {
    return ((const vorofit_field *)data)->values[cell + column];
}

static double whole(const void *data, size_t cell, size_t column) {
    return isnan(real(data, cell, column)) ? VF_GRID_NULL : real(data, cell, column);
}

static double letter(const void *data, size_t cell, size_t at) {
    const vorofit_field *field = data;
    const char *text = isnan(field->values[cell]) ? "" : field->labels[(size_t)field->values[cell]];
    return memchr(text, '\0', at) ? 0 : (unsigned char)text[at];
}

/* ---- The file ---- */

static bool add(ugrid *u, vf_nc_variable variable) {
    return VF_PUSH(u->run, u->file.variables, variable);
}

static bool add_dimensions(ugrid *u) {
    const vf_nc_dimension dimensions[] = {
        [NODES] = {"mesh2d_nNodes", u->grid->vertex_count},
        [EDGES] = {"mesh2d_nEdges", u->ends.count},
        [FACES] = {"mesh2d_nFaces", u->grid->cell_count},
        [FACE_NODES] = {"mesh2d_nMax_face_nodes", (size_t)vf_grid_most_sides(u->grid)},
        [TWO] = {"mesh2d_two", 2}};
    for (size_t d = 0; d < sizeof dimensions / sizeof *dimensions; d++)
        if (!VF_PUSH(u->run, u->file.dimensions, dimensions[d]))
            return false;
    return true;
}

static bool add_axis(ugrid *u, const char *name, size_t dimension, const double *xy, int axis) {
    return add(u,
               (vf_nc_variable){name,
                                VF_NC_DOUBLE,
                                1,
                                {dimension},
                                coordinate,
                                xy + axis,
                                .attributes = {{"standard_name", axis ? "projection_y_coordinate"
                                                                      : "projection_x_coordinate"},
                                               {"units", u->unit},
                                               {"grid_mapping", u->crs}}});
}

static bool add_links(ugrid *u, const char *role, vf_nc_variable variable, bool has_gaps) {
    variable.type = VF_NC_INT;
    variable.rank = 2;
    variable.attributes[0] = (vf_nc_attribute){"cf_role", .text = role};
    variable.attributes[1] = (vf_nc_attribute){"start_index", .type = VF_NC_INT};
    if (has_gaps)
        variable.attributes[2] = (vf_nc_attribute){"_FillValue", NULL, VF_NC_INT, NONE};
    return add(u, variable);
}

static bool add_topology(ugrid *u) {
    const vorofit_grid *grid = u->grid;
    vf_nc_variable topology = {"mesh2d", VF_NC_INT,
                               .attributes = {{"cf_role", "mesh_topology"},
                                              {"topology_dimension", NULL, VF_NC_INT, 2},
                                              {"node_coordinates", "mesh2d_node_x mesh2d_node_y"},
                                              {"face_coordinates", "mesh2d_face_x mesh2d_face_y"},
                                              {"node_dimension", "mesh2d_nNodes"},
                                              {"edge_dimension", "mesh2d_nEdges"},
                                              {"face_dimension", "mesh2d_nFaces"},
                                              {"face_node_connectivity", "mesh2d_face_nodes"},
                                              {"edge_node_connectivity", "mesh2d_edge_nodes"},
                                              {"edge_face_connectivity", "mesh2d_edge_faces"}}};
    vf_nc_variable crs = {CRS, VF_NC_INT,
                          .attributes = {{"crs_wkt", grid->crs}, {"wkt", grid->crs}}};
    vf_nc_variable rings = {"mesh2d_face_nodes", .dimensions = {FACES, FACE_NODES}, corner, grid};
    vf_nc_variable ends = {"mesh2d_edge_nodes", .dimensions = {EDGES, TWO}, member, u->ends.at};
    vf_nc_variable cells = {"mesh2d_edge_faces", .dimensions = {EDGES, TWO}, member, u->cells.at};
    return add(u, topology) && (!grid->crs || add(u, crs)) &&
           add_axis(u, "mesh2d_node_x", NODES, grid->vertices, 0) &&
           add_axis(u, "mesh2d_node_y", NODES, grid->vertices, 1) &&
           add_axis(u, "mesh2d_face_x", FACES, grid->sites, 0) &&
           add_axis(u, "mesh2d_face_y", FACES, grid->sites, 1) &&
           add_links(u, "face_node_connectivity", rings, true) &&
           add_links(u, "edge_node_connectivity", ends, false) &&
           add_links(u, "edge_face_connectivity", cells, true);
}

/* Text is a row of bytes for each cell, as long as the longest. */
static bool make_text(ugrid *u, const vorofit_field *field, vf_nc_variable *variable) {
    vf_nc_dimension width = {.length = 1};
    for (size_t i = 0; i < field->label_count; i++)
        if (strlen(field->labels[i]) > width.length)
            width.length = strlen(field->labels[i]);
    (void)snprintf(width.name, sizeof width.name, "mesh2d_text%zu", u->file.dimensions.count - TWO);
    variable->type = VF_NC_CHAR;
    variable->value = letter;
    variable->dimensions[variable->rank++] = u->file.dimensions.count;
    variable->attributes[0] = (vf_nc_attribute){"_Encoding", .text = "utf-8"};
    return VF_PUSH(u->run, u->file.dimensions, width);
}

static bool add_field(ugrid *u, const vorofit_field *field, const char *name) {
    vf_nc_variable variable = {name,
                               VF_NC_DOUBLE,
                               1,
                               {FACES},
                               real,
                               field,
                               .attributes = {{"_FillValue", NULL, VF_NC_DOUBLE, NAN},
                                              {"mesh", "mesh2d"},
                                              {"location", "face"},
                                              {"coordinates", "mesh2d_face_x mesh2d_face_y"},
                                              {"grid_mapping", u->crs}}};
    if (field->labels)
        return make_text(u, field, &variable) && add(u, variable);
    if (vf_field_is_small(field, u->grid->cell_count)) {
        variable.type = VF_NC_INT;
        variable.value = whole;
        /* xarray makes reals of integers that have this attribute. */
        variable.attributes[0].type = vf_field_has_null(field, u->grid->cell_count) ? VF_NC_INT : 0;
        variable.attributes[0].number = VF_GRID_NULL;
    }
    return add(u, variable);
}

/* Our own names start alike, and none has a number after its last underscore. */
static bool is_reserved(const char *name) {
    const char *ending = strrchr(name, '_');
    bool is_numbered = ending && ending[1] >= '0' && ending[1] <= '9';
    return strcmp(name, CRS) == 0 || (strstr(name, "mesh2d") == name && !is_numbered);
}

bool vf_write_ugrid(vf_run *run, const vorofit_grid *grid, FILE *stream) {
    char unit[sizeof(vf_digits) + 2] = "m";
    if (grid->metres_per_unit != 1)
        (void)snprintf(unit, sizeof unit, "%s m", vf_text_exact(grid->metres_per_unit).text);
    ugrid u = {run, grid, grid->crs ? CRS : NULL, grid->metres_per_unit > 0 ? unit : NULL,
               .file.attributes = {{"Conventions", "CF-1.8 UGRID-1.0"},
                                   {"source", "vorofit " VOROFIT_VERSION}}};
    vf_grid_name *names = vf_grid_names(run, grid, is_reserved);
    bool ok = names && list_edges(&u) && add_dimensions(&u) && add_topology(&u);
    for (size_t f = 0; ok && f < grid->field_count; f++)
        ok = add_field(&u, &grid->fields[f], names[f].text);
    ok = ok && vf_nc_write(run, &u.file, stream);
    free(names);
    free(u.ends.at);
    free(u.cells.at);
    free(u.file.dimensions.at);
    free(u.file.variables.at);
    return ok;
}

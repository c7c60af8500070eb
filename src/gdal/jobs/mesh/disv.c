/* MODFLOW wants clockwise rings, shared vertex numbers, and each cell's site as its centre. FloPy
 * writes a package again with nine digits, so coordinates count from a nearby origin, and a face
 * too short for nine digits is welded shut: MODFLOW would divide by its length. */
#include "gdal/jobs/mesh/disv.h"

#include "core/base/disjoint_sets.h"
#include "core/geom/segment.h"
#include "gdal/crs/crs.h"

#define FLOPY_DIGITS 9
/* In steps of the last of those digits: the shortest face, and the nearest that a site may be to
 * one. */
#define SHORTEST_FACE 1.5
#define NEAREST_FACE 1.5
/* A layer thinner than this share of its height is pinched out. */
#define THINNEST 1e-7
#define VALUES_PER_LINE 8

typedef struct disv {
    vf_run *run;
    const vf_mesh *mesh;
    FILE *stream;
    vf_vec2 origin;
    double step;
    int32_t *number; /* per vertex of the mesh: its number in the file */
    int32_t vertex_count;
} disv;

/* The origin is a round number, so that FloPy's digits hold it exactly. */
static void choose_origin(disv *d) {
    vf_box box = vf_box_of(d->mesh->vertices.at, d->mesh->vertices.count);
    double unit = pow(10, vf_max(floor(log10(vf_box_size(box))) - 2,
                                 ceil(log10(vf_box_magnitude(box))) - FLOPY_DIGITS + 1));
    d->origin =
        (vf_vec2){floor(box.low.x / unit) * unit + 0.0, floor(box.low.y / unit) * unit + 0.0};
    vf_vec2 reach = vf_sub(box.high, d->origin);
    d->step = pow(10, floor(log10(vf_max(reach.x, reach.y))) + 1 - FLOPY_DIGITS);
}

/* Whether the cell would still have an area with one side less. */
static bool can_lose_side(const vf_mesh *mesh, int32_t *welded, int32_t cell) {
    if (cell == VF_NO_CELL)
        return true;
    int sides = 0;
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++)
        sides += vf_sets_root(welded, mesh->corner[side]) !=
                 vf_sets_root(welded, mesh->corner[vf_mesh_side_after(mesh, cell, side)]);
    return sides > 3;
}

static bool number_vertices(disv *d) {
    const vf_mesh *mesh = d->mesh;
    int32_t *welded = vf_sets_create(d->run, mesh->vertices.count), fragile = VF_NO_CELL;
    d->number = VF_NEW(d->run, int32_t, mesh->vertices.count);
    for (int32_t cell = 0; welded && cell < mesh->cell_count; cell++)
        for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++) {
            vf_vec2 a = vf_mesh_side_start(mesh, side), b = vf_mesh_side_end(mesh, cell, side);
            double length = vf_distance(a, b);
            bool is_short = length < SHORTEST_FACE * d->step;
            if (is_short && can_lose_side(mesh, welded, cell) &&
                can_lose_side(mesh, welded, mesh->neighbour[side]))
                vf_sets_join(welded, mesh->corner[side],
                             mesh->corner[vf_mesh_side_after(mesh, cell, side)]);
            if (vf_cross(vf_sub(b, a), vf_sub(mesh->site[cell], a)) <
                NEAREST_FACE * d->step * length)
                fragile = cell;
        }
    for (int32_t v = 0; welded && d->number && v < (int32_t)mesh->vertices.count; v++)
        d->number[v] = welded[v] == v ? ++d->vertex_count : d->number[vf_sets_root(welded, v)];
    if (fragile != VF_NO_CELL)
        vf_notice(
            d->run,
            "cell %d is too narrow for the nine digits that FloPy writes by default; if it "
            "writes the DISV file again, raise its float_precision, or take a larger --tolerance",
            fragile + 1);
    free(welded);
    return !vf_failed(d->run);
}

static void put_options(const disv *d, OGRSpatialReferenceH srs, size_t layers) {
    double metres = vf_crs_metres_per_unit(srs);
    fprintf(d->stream, "# A Voronoi grid, written by vorofit " VOROFIT_VERSION "\nBEGIN OPTIONS\n");
    if (metres == 1 || fabs(metres - 0.3048) < 1e-5)
        fprintf(d->stream, "  LENGTH_UNITS %s\n", metres == 1 ? "meters" : "feet");
    fprintf(d->stream,
            "  XORIGIN %s\n  YORIGIN %s\nEND OPTIONS\n\n"
            "BEGIN DIMENSIONS\n  NLAY %zu\n  NCPL %d\n  NVERT %d\nEND DIMENSIONS\n\n",
            vf_text_exact(d->origin.x).text, vf_text_exact(d->origin.y).text, layers,
            d->mesh->cell_count, d->vertex_count);
}

static void put_array(const disv *d, const double *value) {
    int32_t count = d->mesh->cell_count, same = 1;
    while (same < count && value[same] == value[0])
        same++;
    if (same == count) {
        fprintf(d->stream, "    CONSTANT %s\n", vf_text_exact(value[0]).text);
        return;
    }
    fputs("    INTERNAL\n", d->stream);
    for (int32_t i = 0; i < count; i++)
        fprintf(d->stream, " %s%s", vf_text_exact(value[i]).text,
                i + 1 == count || (i + 1) % VALUES_PER_LINE == 0 ? "\n" : "");
}

/* Where a layer is pinched out, water passes through to the next, if there is one on each side. */
static void put_domain(const disv *d, const bool *is_pinched, size_t layers, double *value) {
    size_t cells = (size_t)d->mesh->cell_count;
    fputs("  IDOMAIN LAYERED\n", d->stream);
    for (size_t layer = 0; layer < layers; layer++) {
        for (size_t cell = 0; cell < cells; cell++) {
            bool has_cell[2] = {false, false};
            for (size_t other = 0; is_pinched[layer * cells + cell] && other < layers; other++)
                has_cell[other > layer] |= !is_pinched[other * cells + cell];
            value[cell] = !is_pinched[layer * cells + cell] ? 1
                          : has_cell[0] && has_cell[1]      ? -1
                                                            : 0;
        }
        put_array(d, value);
    }
}

static bool put_horizons(const disv *d, OGRSpatialReferenceH srs, const vf_horizons *horizons) {
    size_t cells = (size_t)d->mesh->cell_count, layers = horizons->count - 1, pinched = 0;
    double *above = VF_NEW(d->run, double, cells), *below = VF_NEW(d->run, double, cells);
    bool *is_pinched = VF_NEW(d->run, bool, layers *cells);
    bool ok = above && below && is_pinched &&
              vf_horizon_sample(d->run, horizons->at, d->mesh, srs, above);
    if (ok) {
        fputs("BEGIN GRIDDATA\n  TOP\n", d->stream);
        put_array(d, above);
        fputs("  BOTM LAYERED\n", d->stream);
    }
    for (size_t layer = 0; ok && layer < layers; layer++) {
        ok = vf_horizon_sample(d->run, &horizons->at[layer + 1], d->mesh, srs, below);
        for (size_t cell = 0; cell < cells; cell++) {
            bool is_thin = above[cell] - below[cell] <= THINNEST * fabs(above[cell]);
            pinched += is_pinched[layer * cells + cell] = is_thin;
            above[cell] = is_thin ? above[cell] : below[cell];
        }
        put_array(d, above);
    }
    ok = ok && (pinched < layers * cells ||
                vf_fail(d->run, VOROFIT_ERROR_INPUT,
                        "--bottoms lie nowhere below --top; give both, from the top down"));
    if (ok && pinched > 0) {
        put_domain(d, is_pinched, layers, below);
        vf_notice(d->run,
                  "in %zu cells a layer's bottom is not below its top; IDOMAIN leaves them out",
                  pinched);
    }
    fputs("END GRIDDATA\n\n", d->stream);
    free(above);
    free(below);
    free(is_pinched);
    return ok;
}

static void put_place(const disv *d, int32_t number, vf_vec2 p) {
    fprintf(d->stream, " %d %s %s", number, vf_text_exact(p.x - d->origin.x).text,
            vf_text_exact(p.y - d->origin.y).text);
}

static void put_ring(const disv *d, int32_t cell) {
    const vf_mesh *mesh = d->mesh;
    for (int writes = 0; writes < 2; writes++) {
        int count = 0;
        for (int32_t side = mesh->first[cell + 1]; side-- > mesh->first[cell];) {
            int32_t number = d->number[mesh->corner[side]];
            if (number == d->number[mesh->corner[vf_mesh_side_after(mesh, cell, side)]])
                continue;
            count++;
            if (writes)
                fprintf(d->stream, " %d", number);
        }
        if (!writes)
            fprintf(d->stream, " %d", count);
    }
}

static bool put_geometry(const disv *d) {
    const vf_mesh *mesh = d->mesh;
    fputs("BEGIN VERTICES\n", d->stream);
    for (int32_t v = 0, written = 0;
         v < (int32_t)mesh->vertices.count && vf_poll_at(d->run, (size_t)v); v++)
        if (d->number[v] > written) {
            put_place(d, ++written, mesh->vertices.at[v]);
            fputc('\n', d->stream);
        }
    fputs("END VERTICES\n\nBEGIN CELL2D\n", d->stream);
    for (int32_t cell = 0; cell < mesh->cell_count && vf_poll_at(d->run, (size_t)cell); cell++) {
        put_place(d, cell + 1, mesh->site[cell]);
        put_ring(d, cell);
        fputc('\n', d->stream);
    }
    fputs("END CELL2D\n", d->stream);
    return !vf_failed(d->run);
}

bool vf_disv_write(vf_run *run, const vf_mesh *mesh, OGRSpatialReferenceH srs,
                   const vf_horizons *horizons, FILE *stream) {
    disv d = {.run = run, .mesh = mesh, .stream = stream};
    choose_origin(&d);
    bool ok = number_vertices(&d);
    if (ok)
        put_options(&d, srs, horizons->count - 1);
    ok = ok && put_horizons(&d, srs, horizons) && put_geometry(&d);
    free(d.number);
    return ok;
}

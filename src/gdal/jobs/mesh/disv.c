/* --disv: a mesh as MODFLOW 6's package for a grid of vertices. */
#include "core/mesh/cells/disv_grid.h"
#include "gdal/crs/crs.h"
#include "gdal/jobs/mesh/horizons.h"
#include "gdal/jobs/mesh/mesh_job.h"
#include "gdal/jobs/outputs/kinds.h"

/* A layer thinner than this share of its height is pinched out. */
#define THINNEST 1e-7
#define VALUES_PER_LINE 8

typedef struct disv {
    vf_run *run;
    const vf_mesh *mesh;
    FILE *stream;
    const vorofit_disv *grid;
} disv;

/* A blank and a number, with a point before its last `decimals` digits. printf would take a sixth
 * of the whole job's time. */
static void put_digits(const disv *d, bool is_negative, int64_t number, int decimals) {
    char text[32], *end = text + sizeof text, *start = end;
    for (; decimals > 0 && number % 10 == 0; decimals--)
        number /= 10;
    do {
        *--start = (char)('0' + number % 10);
        number /= 10;
        if (--decimals == 0)
            *--start = '.';
    } while (number > 0 || decimals >= 0);
    if (is_negative)
        *--start = '-';
    *--start = ' ';
    fwrite(start, 1, (size_t)(end - start), d->stream);
}

static void put_integer(const disv *d, int32_t value) {
    put_digits(d, false, value, 0);
}

/* With 17 digits, which give the same double back. Powers of ten up to 1e22 are exact, and so is
 * the sum of a product and what fma finds that it has lost. */
static void put_real(const disv *d, double value) {
    double size = fabs(value), scale = 1;
    int decimals = 0;
    if (!(size > 1e-5 && size < 1e15)) {
        fprintf(d->stream, " %s", vf_text_exact(value).text);
        return;
    }
    for (; size * scale <= 1e16; decimals++)
        scale *= 10;
    double product = size * scale;
    put_digits(d, value < 0, (int64_t)product + llrint(fma(size, scale, -product)), decimals);
}

static void put_options(const disv *d, OGRSpatialReferenceH srs, size_t layers) {
    double metres = vf_crs_metres_per_unit(srs);
    fprintf(d->stream, "# A Voronoi grid, written by vorofit " VOROFIT_VERSION "\nBEGIN OPTIONS\n");
    if (metres == 1 || fabs(metres - 0.3048) < 1e-5)
        fprintf(d->stream, "  LENGTH_UNITS %s\n", metres == 1 ? "meters" : "feet");
    fprintf(d->stream,
            "  XORIGIN %s\n  YORIGIN %s\nEND OPTIONS\n\n"
            "BEGIN DIMENSIONS\n  NLAY %zu\n  NCPL %d\n  NVERT %d\nEND DIMENSIONS\n\n",
            vf_text_exact(d->grid->origin.x).text, vf_text_exact(d->grid->origin.y).text, layers,
            d->mesh->cell_count, d->grid->vertex_count);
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
    for (int32_t i = 0; i < count; i++) {
        put_real(d, value[i]);
        if (i + 1 == count || (i + 1) % VALUES_PER_LINE == 0)
            fputc('\n', d->stream);
    }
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

static void put_place(const disv *d, int32_t index, vf_vec2 p) {
    put_integer(d, index + 1);
    put_real(d, p.x);
    put_real(d, p.y);
}

static bool put_geometry(const disv *d) {
    const vorofit_disv *grid = d->grid;
    fputs("BEGIN VERTICES\n", d->stream);
    for (int32_t v = 0; v < grid->vertex_count && vf_poll_at(d->run, (size_t)v); v++) {
        put_place(d, v, grid->vertices[v]);
        fputc('\n', d->stream);
    }
    fputs("END VERTICES\n\nBEGIN CELL2D\n", d->stream);
    for (int32_t cell = 0; cell < d->mesh->cell_count && vf_poll_at(d->run, (size_t)cell); cell++) {
        put_place(d, cell, vf_sub(d->mesh->site[cell], grid->origin));
        put_integer(d, grid->first[cell + 1] - grid->first[cell]);
        for (int32_t k = grid->first[cell]; k < grid->first[cell + 1]; k++)
            put_integer(d, grid->corner[k] + 1);
        fputc('\n', d->stream);
    }
    fputs("END CELL2D\n", d->stream);
    return !vf_failed(d->run);
}

bool vf_write_disv(const vf_product *product, vf_target *target) {
    const vf_mesh *mesh = &product->mesh->cells;
    const vf_horizons *horizons = product->horizons;
    OGRSpatialReferenceH srs = product->input->srs;
    vorofit_disv *grid = vf_target_stream(target) ? vf_disv_grid_create(product->run, mesh) : NULL;
    disv d = {product->run, mesh, target->stream, grid};
    if (grid)
        put_options(&d, srs, horizons->count - 1);
    bool ok = grid && put_horizons(&d, srs, horizons) && put_geometry(&d);
    vf_disv_grid_destroy(grid);
    return ok;
}

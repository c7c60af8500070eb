/* --disv: a mesh as MODFLOW 6's package for a grid of vertices. */
#include <cpl_conv.h>
#include <cpl_string.h>

#include "core/mesh/cells/disv_grid.h"
#include "gdal/crs/crs.h"
#include "gdal/jobs/mesh/mesh_job.h"
#include "gdal/jobs/outputs/kinds.h"

/* MODFLOW reads no longer a CRS. */
#define LONGEST_CRS 5000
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

/* By its code, or else as WKT. */
static void put_crs(const disv *d, OGRSpatialReferenceH srs) {
    const char *authority = OSRGetAuthorityName(srs, NULL), *code = OSRGetAuthorityCode(srs, NULL);
    char *text =
        authority && code ? CPLStrdup(CPLSPrintf("%s:%s", authority, code)) : vf_crs_wkt(srs);
    for (char *c = text; c && *c; c++)
        if (*c == '\'' || (unsigned char)*c < ' ')
            *c = ' ';
    if (text && strlen(text) < LONGEST_CRS)
        fprintf(d->stream, strpbrk(text, " ,") ? "  CRS '%s'\n" : "  CRS %s\n", text);
    CPLFree(text);
}

static void put_options(const disv *d, OGRSpatialReferenceH srs) {
    const char *units = vf_disv_length_units(vf_crs_metres_per_unit(srs));
    fprintf(d->stream, "# A Voronoi grid, written by vorofit " VOROFIT_VERSION "\nBEGIN OPTIONS\n");
    if (units)
        fprintf(d->stream, "  LENGTH_UNITS %s\n", units);
    if (srs)
        put_crs(d, srs);
    fprintf(d->stream,
            "  XORIGIN %s\n  YORIGIN %s\nEND OPTIONS\n\n"
            "BEGIN DIMENSIONS\n  NLAY %d\n  NCPL %d\n  NVERT %d\nEND DIMENSIONS\n\n",
            vf_text_exact(d->grid->origin.x).text, vf_text_exact(d->grid->origin.y).text,
            vf_mesh_layer_count(d->mesh), d->mesh->cell_count, d->grid->vertex_count);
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

static bool put_levels(const disv *d) {
    const vf_mesh *mesh = d->mesh;
    int32_t layers = vf_mesh_layer_count(mesh);
    double *value = VF_NEW(d->run, double, mesh->cell_count);
    bool has_pinch = false;
    if (!value)
        return false;
    for (int32_t level = 0; level <= layers; level++) {
        for (int32_t cell = 0; cell < mesh->cell_count; cell++) {
            value[cell] = vf_mesh_level(mesh, level, cell);
            has_pinch |= level < layers && !vf_mesh_has_layer(mesh, level, cell);
        }
        if (level <= 1)
            fputs(level == 0 ? "BEGIN GRIDDATA\n  TOP\n" : "  BOTM LAYERED\n", d->stream);
        put_array(d, value);
    }
    if (has_pinch)
        fputs("  IDOMAIN LAYERED\n", d->stream);
    for (int32_t layer = 0; has_pinch && layer < layers; layer++) {
        for (int32_t cell = 0; cell < mesh->cell_count; cell++)
            value[cell] = vf_mesh_domain(mesh, layer, cell);
        put_array(d, value);
    }
    fputs("END GRIDDATA\n\n", d->stream);
    free(value);
    return true;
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
    vorofit_disv *grid = vf_target_stream(target) ? vf_disv_grid_create(product->run, mesh) : NULL;
    disv d = {product->run, mesh, target->stream, grid};
    if (grid)
        put_options(&d, product->input->srs);
    bool ok = grid && put_levels(&d) && put_geometry(&d);
    vf_disv_grid_destroy(grid);
    return ok;
}

#include "core/mesh/fields/coverage.h"

#include <float.h>
#include <string.h>

/* Of the largest coordinate. A vertex this near to a pixel's border is on it, so that rounding
 * gives no cell a sliver of the next pixel. */
#define ROUNDING (16 * DBL_EPSILON)
/* In pixels. Farther out, a step of one pixel would be lost to rounding. */
#define FARTHEST 1e12
/* The corners that close a ring round a pole. */
#define POLE_CORNERS 3

static double snapped(double at, double reach) {
    return fabs(at - round(at)) <= reach ? round(at) : at;
}

bool vf_pixel_mesh_build(vf_run *run, const vf_mesh *mesh, const vorofit_raster *raster,
                         vf_pixel_mesh *pixels) {
    const double *at = raster->placement;
    vf_vec2 origin = {at[0], at[3]}, across = {at[1], at[4]}, down = {at[2], at[5]};
    double area = vf_cross(across, down);
    if (!isnormal(area) || !isfinite(origin.x + origin.y))
        return vf_fail(run, VOROFIT_ERROR_INPUT, "the pixels of '%s' have no size", raster->name);
    int32_t most = 0;
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
        if (mesh->first[cell + 1] - mesh->first[cell] > most)
            most = mesh->first[cell + 1] - mesh->first[cell];
    size_t count = mesh->vertices.count;
    *pixels = (vf_pixel_mesh){.mesh = mesh,
                              .vertices = VF_NEW(run, vf_vec2, count),
                              .ring = VF_NEW(run, vf_vec2, most + POLE_CORNERS)};
    if (!pixels->vertices || !pixels->ring)
        return false;
    if (raster->turn > 0 && across.y == 0 && down.x == 0) {
        pixels->turn = raster->turn / fabs(across.x);
        pixels->poles[0] = (raster->turn / 4 - origin.y) / down.y;
        pixels->poles[1] = (-raster->turn / 4 - origin.y) / down.y;
    }
    memcpy(pixels->vertices, mesh->vertices.at, count * sizeof *pixels->vertices);
    if (raster->project && !raster->project((double *)pixels->vertices, count, raster->user))
        return vf_fail(run, VOROFIT_ERROR_INPUT, "cannot reproject the cells to the CRS of '%s'",
                       raster->name);
    double rounding = ROUNDING / sqrt(fabs(area));
    for (vf_vec2 *p = pixels->vertices; p < pixels->vertices + count; p++) {
        vf_vec2 offset = vf_sub(*p, origin);
        double reach = rounding * vf_box_magnitude(vf_box_around(*p, origin, 0));
        *p = (vf_vec2){snapped(vf_cross(offset, down) / area, reach),
                       snapped(vf_cross(across, offset) / area, reach)};
        if (!(fabs(p->x) + fabs(p->y) < FARTHEST))
            *p = (vf_vec2){NAN, NAN};
    }
    return true;
}

void vf_pixel_mesh_free(vf_pixel_mesh *pixels) {
    free(pixels->vertices);
    free(pixels->ring);
    *pixels = (vf_pixel_mesh){0};
}

/* Makes each side run the short way round the globe. */
static void unwrap(vf_pixel_mesh *pixels, int turns) {
    vf_vec2 *ring = pixels->ring;
    double turn = pixels->turn;
    int count = pixels->corner_count;
    ring[0].x += turns * turn;
    for (int k = 1; k < count; k++)
        ring[k].x += turn * round((ring[k - 1].x - ring[k].x) / turn);
    double wound = turn * round((ring[count - 1].x - ring[0].x) / turn);
    if (wound == 0)
        return;
    double pole =
        pixels->poles[fabs(pixels->poles[1] - ring[0].y) < fabs(pixels->poles[0] - ring[0].y)];
    ring[count] = (vf_vec2){ring[0].x + wound, ring[0].y};
    ring[count + 1] = (vf_vec2){ring[0].x + wound, pole};
    ring[count + 2] = (vf_vec2){ring[0].x, pole};
    pixels->corner_count += POLE_CORNERS;
}

vf_box vf_pixel_mesh_take(vf_pixel_mesh *pixels, int32_t cell, int turns) {
    const vf_mesh *mesh = pixels->mesh;
    int count = mesh->first[cell + 1] - mesh->first[cell];
    pixels->corner_count = 0;
    for (int k = 0; k < count; k++) {
        pixels->ring[k] = pixels->vertices[mesh->corner[mesh->first[cell] + k]];
        if (isnan(pixels->ring[k].x))
            return vf_box_empty();
    }
    pixels->corner_count = count;
    if (pixels->turn > 0)
        unwrap(pixels, turns);
    return vf_box_of(pixels->ring, (size_t)pixels->corner_count);
}

/* The part of a side that lies between two heights. */
typedef struct stretch {
    double left, right;
    double rise; /* signed; 0 if there is no such part */
} stretch;

static double x_at(vf_vec2 a, vf_vec2 b, double y) {
    return y == b.y ? b.x : a.x + (y - a.y) / (b.y - a.y) * (b.x - a.x);
}

static inline stretch stretch_of(const vf_pixel_mesh *pixels, int side, double low, double high) {
    vf_vec2 a = pixels->ring[side],
            b = pixels->ring[side + 1 < pixels->corner_count ? side + 1 : 0];
    double from = vf_clamp(a.y, low, high), to = vf_clamp(b.y, low, high);
    if (from == to)
        return (stretch){INFINITY, -INFINITY, 0};
    double start = x_at(a, b, from), end = x_at(a, b, to);
    return (stretch){vf_min(start, end), vf_max(start, end), to - from};
}

/* A stretch shades all that lies to the right of it, and opposite sides cancel. `step` gets by how
 * much each of the columns [from, to) is shaded more than the one before. */
static void shade(stretch s, int from, int to, double *step) {
    if (s.rise == 0 || s.left >= to)
        return;
    if (s.right <= from) {
        step[0] += s.rise;
        return;
    }
    double width = s.right - s.left, left = vf_max(s.left, from), right = vf_min(s.right, to);
    if (s.left < from)
        step[0] += s.rise * (from - s.left) / width;
    int column = (int)left;
    do {
        double start = vf_max(left, column) - column, end = vf_min(right, column + 1) - column;
        double rise = width > 0 ? s.rise * (end - start) / width : s.rise;
        double middle = (start + end) / 2;
        step[column - from] += rise * (1 - middle);
        step[column - from + 1] += rise * middle;
    } while (++column < right);
}

bool vf_cover_row(const vf_pixel_mesh *pixels, int row, int *from, int *to, double *share) {
    double left = INFINITY, right = -INFINITY, shaded = 0;
    for (int side = 0; side < pixels->corner_count; side++) {
        stretch s = stretch_of(pixels, side, row, row + 1.0);
        left = vf_min(left, s.left);
        right = vf_max(right, s.right);
    }
    left = vf_max(left, *from);
    right = vf_min(right, *to);
    if (!(left < right))
        return false;
    *from = (int)left;
    *to = (int)ceil(right);
    int count = *to - *from;
    memset(share, 0, ((size_t)count + 1) * sizeof *share);
    for (int side = 0; side < pixels->corner_count; side++)
        shade(stretch_of(pixels, side, row, row + 1.0), *from, *to, share);
    for (int i = 0; i < count; i++) {
        shaded += share[i];
        /* It does reach into each, whatever rounding makes of a tiny share. */
        share[i] = vf_max(fabs(shaded), DBL_EPSILON * DBL_EPSILON);
    }
    return true;
}

bool vf_covers_a_centre(const vf_pixel_mesh *pixels) {
    vf_box box = vf_box_of(pixels->ring, (size_t)pixels->corner_count);
    if (pixels->corner_count == 0)
        return true;
    for (int64_t row = (int64_t)ceil(box.low.y - 0.5); (double)row + 0.5 < box.high.y; row++) {
        double y = (double)row + 0.5, left = INFINITY, right = -INFINITY;
        for (int side = 0, before = pixels->corner_count - 1; side < pixels->corner_count;
             before = side++) {
            vf_vec2 a = pixels->ring[before], b = pixels->ring[side];
            if ((a.y <= y) != (b.y <= y)) {
                left = vf_min(left, x_at(a, b, y));
                right = vf_max(right, x_at(a, b, y));
            }
        }
        if (ceil(left - 0.5) + 0.5 < right)
            return true;
    }
    return false;
}

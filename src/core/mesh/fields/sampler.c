/* The sampler: a statistic of a raster's pixels in each cell.
 *
 * It passes over the raster once, a window at a time, and each cell keeps a running figure. So
 * memory grows with the cells, and not with the pixels. */
#include "core/base/text.h"
#include "core/geom/box_tree.h"
#include "core/geom/point_table.h"
#include "core/mesh/fields/coverage.h"
#include "core/mesh/fields/fields.h"

/* The pixels in a window: 8 MB, beside which a call to read it costs nothing. */
#define WINDOW (1 << 20)
/* Blocks of up to this many pixels are read whole, so that none is unpacked twice. */
#define LARGEST_BLOCK (4 * WINDOW)
/* Of all unfinished cells together: about 100 MB. A raster of classes has far fewer. */
#define MOST_CLASSES (4 << 20)
/* A cell's first table has room for this many; most cells of a map of classes hold fewer. */
#define FIRST_CLASSES 8
/* No measurement is this large. The fills 1e20, 9.97e36 and -3.4e38 are. */
#define LEAST_FILL 0.99e20

/* The area that each distinct value has in a cell. */
typedef struct tally {
    vf_point_table table;
    VF_LIST(vf_vec2) classes; /* x is the value, and y the area */
} tally;

typedef struct account {
    double area; /* of the pixels that have a value */
    double sum;  /* for a mean: of differences from the first value, so that equal ones give it */
    tally *tally;
    int footprints; /* those that are unfinished */
} account;

/* A cell where it meets the raster. Across the seam of one in longitude, it does so twice. */
typedef struct footprint {
    int32_t cell;
    int turns;
    int left, top, right, bottom; /* the pixels round it */
} footprint;

typedef struct sampler {
    vf_run *run;
    const vorofit_raster *raster;
    vorofit_statistic statistic;
    vf_pixel_mesh pixels;
    VF_LIST(footprint) footprints;
    vf_box_tree tree; /* of the footprints */
    account *accounts;
    double *value;
    double *window, *share;
    size_t class_count;
    double least, greatest; /* of all the pixels that count */
} sampler;

/* ---- The commonest value ---- */

static uint64_t hash_of(double value) {
    return vf_hash_point((vf_vec2){value, 0});
}

static bool widen(vf_run *run, tally *t) {
    size_t capacity = t->classes.count ? 2 * t->classes.count : FIRST_CLASSES;
    free(t->table.slot);
    if (!vf_point_table_init(run, capacity, &t->table))
        return false;
    for (size_t i = 0; i < t->classes.count; i++)
        vf_point_table_add(&t->table, hash_of(t->classes.at[i].x), (int32_t)i);
    return true;
}

static bool count_class(sampler *s, account *a, double value, double area) {
    if (!a->tally && !(a->tally = VF_NEW(s->run, tally, 1)))
        return false;
    tally *t = a->tally;
    if (t->classes.count == t->table.capacity && !widen(s->run, t))
        return false;
    vf_lookup lookup = vf_lookup_begin(&t->table, hash_of(value));
    while (vf_lookup_next(&lookup))
        if (t->classes.at[lookup.item].x == value) {
            t->classes.at[lookup.item].y += area;
            return true;
        }
    if (++s->class_count > MOST_CLASSES)
        return vf_fail(s->run, VOROFIT_ERROR_LIMIT,
                       "'%s' has millions of distinct values, and the commonest is for classes; "
                       "take the mean, or round them",
                       s->raster->name);
    vf_lookup_put(&lookup, (int32_t)t->classes.count);
    return VF_PUSH(s->run, t->classes, (vf_vec2){value, area});
}

/* Gives the cell its commonest value, if it has a tally, and frees that. */
static void close_tally(sampler *s, int32_t cell) {
    tally *t = s->accounts[cell].tally;
    if (!t)
        return;
    vf_vec2 best = {NAN, 0};
    for (size_t i = 0; i < t->classes.count; i++) {
        vf_vec2 each = t->classes.at[i];
        if (each.y > best.y || (each.y == best.y && each.x > best.x))
            best = each;
    }
    s->value[cell] = best.x;
    s->class_count -= t->classes.count;
    free(t->table.slot);
    free(t->classes.at);
    free(t);
    s->accounts[cell].tally = NULL;
}

/* ---- One pass over the raster ---- */

static bool add_row(sampler *s, int32_t cell, const double *pixel, int count) {
    account *a = &s->accounts[cell];
    double *value = &s->value[cell], area = 0, sum = 0, least = INFINITY, greatest = -INFINITY;
    for (int i = 0; i < count && !isfinite(*value); i++)
        *value = pixel[i];
    double first = *value;
    for (int i = 0; i < count; i++)
        if (isfinite(pixel[i])) {
            area += s->share[i];
            sum += s->share[i] * (pixel[i] - first);
            least = vf_min(least, pixel[i]);
            greatest = vf_max(greatest, pixel[i]);
        }
    a->area += area;
    a->sum += sum;
    s->least = vf_min(s->least, least);
    s->greatest = vf_max(s->greatest, greatest);
    if (s->statistic == VOROFIT_MIN)
        *value = vf_min(first, least);
    if (s->statistic == VOROFIT_MAX)
        *value = vf_max(first, greatest);
    for (int i = 0; s->statistic == VOROFIT_MODE && i < count; i++) {
        double run = s->share[i];
        for (; i + 1 < count && pixel[i + 1] == pixel[i]; i++)
            run += s->share[i + 1];
        if (isfinite(pixel[i]) && !count_class(s, a, pixel[i], run))
            return false;
    }
    return true;
}

static int lesser(int a, int b) {
    return a < b ? a : b;
}

static int greater(int a, int b) {
    return a > b ? a : b;
}

/* Only the sides of `window` count. It is read when the first footprint needs it. */
static bool add_window(sampler *s, footprint window) {
    const vorofit_raster *raster = s->raster;
    const double *values = NULL;
    size_t stride = raster->read ? (size_t)(window.right - window.left) : raster->width;
    vf_box_search search;
    vf_box_search_begin(
        &search, &s->tree,
        (vf_box){{window.left + 0.5, window.top + 0.5}, {window.right - 0.5, window.bottom - 0.5}});
    for (int32_t i; (i = vf_box_search_next(&search)) >= 0 && vf_poll_at(s->run, (size_t)i);) {
        if (!values && raster->read &&
            !raster->read((size_t)window.left, (size_t)window.top, stride,
                          (size_t)(window.bottom - window.top), s->window, raster->user))
            return vf_fail(s->run, VOROFIT_ERROR_INPUT, "cannot read '%s'", raster->name);
        values =
            raster->read ? s->window : raster->values + (size_t)window.top * stride + window.left;
        footprint p = s->footprints.at[i];
        vf_pixel_mesh_take(&s->pixels, p.cell, p.turns);
        for (int row = greater(p.top, window.top); row < lesser(p.bottom, window.bottom); row++) {
            int from = window.left, to = window.right;
            if (vf_cover_row(&s->pixels, row, &from, &to, s->share) &&
                !add_row(s, p.cell,
                         values + (size_t)(row - window.top) * stride + (from - window.left),
                         to - from))
                return false;
        }
        if (p.bottom <= window.bottom && p.right <= window.right &&
            --s->accounts[p.cell].footprints == 0)
            close_tally(s, p.cell);
    }
    return !vf_failed(s->run);
}

static bool add_windows(sampler *s) {
    const vorofit_raster *raster = s->raster;
    vf_box all = s->tree.node[1];
    int left = (int)all.low.x, top = (int)all.low.y, right = (int)all.high.x,
        bottom = (int)all.high.y;
    /* A window is whole blocks, as far as the cells reach, and as wide as it can be. */
    double block_width = vf_clamp((double)raster->block_width, 1, WINDOW);
    double block_height = vf_clamp((double)raster->block_height, 1,
                                   floor(LARGEST_BLOCK / vf_min(block_width, right - left)));
    int64_t across = (int64_t)(block_width * ceil(WINDOW / (block_width * block_height)));
    double width = vf_min((double)across, right - left);
    int64_t down = (int64_t)(block_height * vf_max(floor(WINDOW / (width * block_height)), 1));
    s->share = VF_NEW(s->run, double, width + 1);
    s->window =
        VF_NEW(s->run, double, raster->read ? width *vf_min((double)down, bottom - top) : 0);
    for (int64_t y = top - top % down; y < bottom && !vf_failed(s->run); y += down)
        for (int64_t x = left - left % across; x < right; x += across) {
            footprint window = {.left = greater((int)x, left),
                                .top = greater((int)y, top),
                                .right = (int)(x + across < right ? x + across : right),
                                .bottom = (int)(y + down < bottom ? y + down : bottom)};
            if (!add_window(s, window) ||
                !vf_progress(s->run, (double)(window.top - top) / (bottom - top)))
                return false;
        }
    return !vf_failed(s->run);
}

static bool find_footprints(sampler *s) {
    double turn = s->pixels.turn, width = (double)s->raster->width;
    if (turn >= 1) /* a column past a full turn repeats the first */
        width = vf_min(width, round(turn));
    for (int32_t cell = 0; cell < s->pixels.mesh->cell_count; cell++) {
        vf_box box = vf_pixel_mesh_take(&s->pixels, cell, 0);
        bool wraps = turn >= 1 && fabs(box.high.x) < turn * INT16_MAX;
        int first = wraps ? (int)ceil(-box.high.x / turn) : 0;
        int last = wraps ? (int)floor((width - box.low.x) / turn) : 0;
        for (int turns = first; turns <= last; turns++) {
            box = turns == 0 && first == 0 ? box : vf_pixel_mesh_take(&s->pixels, cell, turns);
            double height = (double)s->raster->height;
            footprint p = {cell,
                           turns,
                           (int)vf_clamp(box.low.x, 0, width),
                           (int)vf_clamp(box.low.y, 0, height),
                           (int)ceil(vf_clamp(box.high.x, 0, width)),
                           (int)ceil(vf_clamp(box.high.y, 0, height))};
            if (p.left >= p.right || p.top >= p.bottom)
                continue;
            s->accounts[cell].footprints++;
            if (!VF_PUSH(s->run, s->footprints, p))
                return false;
        }
    }
    vf_box *boxes = VF_NEW(s->run, vf_box, s->footprints.count);
    for (size_t i = 0; boxes && i < s->footprints.count; i++) {
        footprint p = s->footprints.at[i];
        boxes[i] = (vf_box){{p.left, p.top}, {p.right, p.bottom}};
    }
    return vf_box_tree_take(s->run, boxes, s->footprints.count, &s->tree);
}

/* ---- What the pass leaves open ---- */

static bool refuse_fill(const sampler *s) {
    static const double fills[] = {-9999, -32767, -32768, -99999, -999999, INT32_MIN};
    double fill = s->greatest >= LEAST_FILL ? s->greatest : s->least <= -LEAST_FILL ? s->least : 0;
    for (size_t i = 0; i < sizeof fills / sizeof *fills; i++)
        fill = s->least == fills[i] ? s->least : fill;
    return fill == 0 || vf_fail(s->run, VOROFIT_ERROR_INPUT,
                                "'%s' holds %g, a fill for pixels without a value, but does not "
                                "declare it; do so with 'gdal_translate -a_nodata %s'",
                                s->raster->name, fill, vf_text_exact(fill).text);
}

static bool refuse_gap(const sampler *s, int32_t cell) {
    const vf_mesh *mesh = s->pixels.mesh;
    return vf_fail(s->run, VOROFIT_ERROR_INPUT,
                   "'%s' has no value in cell_no %d, at (%.10g, %.10g)%s", s->raster->name,
                   cell + 1, mesh->site[cell].x, mesh->site[cell].y,
                   s->footprints.count == 0
                       ? ", nor in any other; check its CRS, or extend it"
                       : "; extend it, fill it with gdal_fillnodata, or clip the zones to it");
}

/* Clipping a raster to the zones drops the pixels whose centres lie outside them, and a small cell
 * on the border may lie wholly in those. It takes the value of the nearest cell that has one. A
 * cell that lacks a value round a pixel's centre shows a true gap. */
static bool fill_rim(sampler *s) {
    const vf_mesh *mesh = s->pixels.mesh;
    int32_t *queue = VF_NEW(s->run, int32_t, mesh->cell_count), count = 0;
    for (int32_t cell = 0; queue && cell < mesh->cell_count && !vf_failed(s->run); cell++) {
        if (!isnan(s->value[cell])) {
            queue[count++] = cell;
            continue;
        }
        vf_pixel_mesh_take(&s->pixels, cell, 0);
        if (vf_covers_a_centre(&s->pixels))
            refuse_gap(s, cell);
    }
    int32_t lacking = mesh->cell_count - count;
    for (int32_t i = 0; i < count && count < mesh->cell_count; i++)
        for (int32_t side = mesh->first[queue[i]]; side < mesh->first[queue[i] + 1]; side++) {
            int32_t next = mesh->neighbour[side];
            if (next != VF_NO_CELL && isnan(s->value[next]))
                s->value[queue[count++] = next] = s->value[queue[i]];
        }
    free(queue);
    for (int32_t cell = 0; cell < mesh->cell_count && !vf_failed(s->run); cell++)
        if (isnan(s->value[cell]))
            refuse_gap(s, cell);
    if (lacking > 0 && !vf_failed(s->run))
        vf_notice(s->run,
                  "'%s' has no value in %d small cell%s at its edge; each takes a neighbour's",
                  s->raster->name, lacking, lacking == 1 ? "" : "s");
    return !vf_failed(s->run);
}

bool vf_sample_raster(vf_run *run, const vf_mesh *mesh, const vorofit_raster *given,
                      vorofit_statistic statistic, double *value) {
    vorofit_raster raster = *given;
    raster.name = raster.name ? raster.name : "the raster";
    if (!(raster.values || raster.read) || raster.width >= INT32_MAX || raster.height >= INT32_MAX)
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "'%s' needs values or a function that reads them, and under 2^31 rows and "
                       "columns",
                       raster.name);
    vf_begin_stage(run, "sample");
    sampler s = {run, &raster, statistic, .value = value, .least = INFINITY, .greatest = -INFINITY};
    s.accounts = VF_NEW(run, account, mesh->cell_count);
    for (int32_t cell = 0; cell < mesh->cell_count; cell++)
        value[cell] = NAN;
    bool ok = s.accounts && vf_pixel_mesh_build(run, mesh, &raster, &s.pixels) &&
              find_footprints(&s) && (s.footprints.count == 0 || add_windows(&s));
    for (int32_t cell = 0; s.accounts && cell < mesh->cell_count; cell++) {
        const account *a = &s.accounts[cell];
        close_tally(&s, cell);
        if (a->area == 0)
            value[cell] = NAN;
        else if (statistic == VOROFIT_MEAN)
            value[cell] += a->sum / a->area;
    }
    ok = ok && refuse_fill(&s) && fill_rim(&s);
    vf_pixel_mesh_free(&s.pixels);
    vf_box_tree_free(&s.tree);
    free(s.footprints.at);
    free(s.accounts);
    free(s.window);
    free(s.share);
    return ok;
}

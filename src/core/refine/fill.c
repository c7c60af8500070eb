/* A hexagonal lattice covers the plane with the fewest discs. It is laid wherever it keeps clear
 * of the fitted sites, and the gaps that remain are closed at far corners of the cells. */
#include "core/refine/fill.h"

#include <inttypes.h>

#include "core/base/memory.h"
#include "core/diagram/ridge.h"
#include "core/diagram/search.h"
#include "core/model/polygon_index.h"

/* The step of a hexagonal lattice, in radii of its discs. */
#define ROOT_3 1.7320508075688772
#define DEGREES (180 / VF_PI) /* in a radian */
/* Its multiples spread samples most evenly. */
#define GOLDEN_RATIO 1.618033988749895
/* Of the layer's box: a few hundredths of a second, ... */
#define AREA_SAMPLES 65536
/* ... and with this many in polygons, the area is known to a twentieth. */
#define FEWEST_INSIDE 500

/* A site to add, and the one whose labels it takes. */
typedef struct newcomer {
    vf_vec2 xy;
    int32_t like;
    double distance;
} newcomer;

typedef struct filler {
    vf_run *run;
    const vf_settings *settings;
    vf_sites *sites;
    const vf_box *window; /* NULL for everywhere */
    double reach;         /* max_distance; on the sphere, as an angle */
    vf_diagram diagram;
    vf_polygon_index polygons;
    int32_t last_cell;
    size_t visits;
    VF_LIST(newcomer) found;
} filler;

static bool on_sphere(const filler *f) {
    return f->settings->metric == VF_METRIC_SPHERE;
}

static bool is_in_window(const filler *f, vf_vec2 xy) {
    return !f->window || vf_window_holds(f->settings->metric, *f->window, xy);
}

static double distance(const filler *f, vf_vec3 a, vf_vec3 b) {
    double chord = vf_length3(vf_sub3(a, b));
    return on_sphere(f) ? 2 * atan2(chord, vf_length3(vf_add3(a, b))) : chord;
}

static bool has_room(filler *f, double more) {
    return (double)f->sites->count + more <= (double)f->settings->max_sites ||
           vf_fail(f->run, VOROFIT_ERROR_LIMIT,
                   "--max-distance %g needs more than %" PRId64
                   " sites; raise it, or raise --max-sites",
                   f->settings->max_distance, f->settings->max_sites);
}

static bool append_found(filler *f) {
    vf_sites *s = f->sites;
    size_t total = s->count + f->found.count;
    if (!has_room(f, (double)f->found.count))
        return false;
    vf_sites grown = {total,
                      VF_NEW(f->run, vf_vec2, total),
                      VF_NEW(f->run, int32_t, total),
                      VF_NEW(f->run, int32_t, total),
                      s->origin ? VF_NEW(f->run, int32_t, total) : NULL,
                      s->fixed_count};
    if (!grown.xy || !grown.feature || !grown.cell || (s->origin && !grown.origin)) {
        vf_sites_free(&grown);
        return false;
    }
    for (size_t i = 0; i < total; i++) {
        size_t like = i < s->count ? i : (size_t)f->found.at[i - s->count].like;
        grown.xy[i] = i < s->count ? s->xy[i] : f->found.at[i - s->count].xy;
        grown.feature[i] = s->feature[like];
        grown.cell[i] = s->cell[like];
        if (s->origin)
            grown.origin[i] = i < s->count ? s->origin[i] : VF_FILL_SITE;
    }
    vf_sites_free(s);
    *s = grown;
    f->found.count = 0;
    return true;
}

static bool rebuild(filler *f) {
    vf_diagram_free(&f->diagram);
    return vf_diagram_build(f->run, f->settings->metric, f->sites->xy, f->sites->count,
                            &f->diagram);
}

/* Rows of points, every other one shifted by half a step. */
typedef struct lattice {
    vf_vec2 origin, step;
    double width; /* the greatest length of a step along a row */
} lattice;

typedef struct block {
    int64_t column, row, columns, rows;
} block;

static bool lay_block(filler *f, const lattice *l, block b) {
    if (!vf_poll_at(f->run, ++f->visits))
        return false;
    double stagger = b.rows > 1 ? 0.25 : 0.5 * (double)(b.row & 1);
    vf_vec2 half = {0.5 * (double)(b.columns - 1), 0.5 * (double)(b.rows - 1)};
    vf_vec2 centre = {l->origin.x + ((double)b.column + half.x + stagger) * l->step.x,
                      l->origin.y + ((double)b.row + half.y) * l->step.y};
    double radius = (half.x + 0.25) * l->width + half.y * 1.5 * f->reach;
    vf_vec2 arm = {(half.x + 0.5) * l->step.x, (half.y + 0.5) * l->step.y};
    if (f->window && !vf_windows_meet(f->settings->metric, *f->window,
                                      (vf_box){vf_sub(centre, arm), vf_add(centre, arm)}))
        return true;
    vf_vec3 place = vf_to_space(f->settings->metric, centre);
    f->last_cell = vf_cell_at(&f->diagram, place, f->last_cell);
    int32_t site = f->diagram.site[f->last_cell];
    double gap = distance(f, place, f->diagram.point[f->last_cell]);
    bool inside = f->sites->feature[site] >= 0, single = b.columns == 1 && b.rows == 1;
    if (single && inside && gap > f->reach && is_in_window(f, centre))
        return has_room(f, (double)f->found.count + 1) &&
               VF_PUSH(f->run, f->found, (newcomer){centre, site, gap});
    if (single || gap + radius <= f->reach)
        return true;
    /* No boundary runs this far from all sites: the block is all inside or all outside. */
    double least = f->window ? 0 : (double)b.columns * (double)b.rows;
    if (gap - radius > f->reach && is_in_window(f, centre) &&
        (!inside || !has_room(f, (double)f->found.count + least)))
        return !inside;
    block rest = b;
    if (b.columns > b.rows) {
        b.columns /= 2;
        rest.column += b.columns;
        rest.columns -= b.columns;
    } else {
        b.rows /= 2;
        rest.row += b.rows;
        rest.rows -= b.rows;
    }
    return lay_block(f, l, b) && lay_block(f, l, rest);
}

static int64_t steps_over(double length, double step) {
    return (int64_t)vf_clamp(ceil(length / step), 1, 1e18);
}

static bool lay_on_plane(filler *f) {
    vf_box bounds = f->window ? *f->window : f->diagram.bounds;
    /* A little less than the reach, or rounding would leave a gap between every three points. */
    double radius = vf_max(f->reach * (1 - 1e-6) - 1e-14 * vf_box_magnitude(bounds), f->reach / 2);
    lattice l = {bounds.low, {ROOT_3 * radius, 1.5 * radius}, ROOT_3 * radius};
    if (f->window) /* so that neighbours' lattices are one */
        l.origin = (vf_vec2){floor(l.origin.x / l.step.x) * l.step.x,
                             floor(l.origin.y / (2 * l.step.y)) * 2 * l.step.y};
    vf_vec2 size = vf_sub(bounds.high, l.origin);
    return lay_block(f, &l,
                     (block){0, 0, steps_over(size.x, l.step.x), steps_over(size.y, l.step.y)});
}

/* The rows are parallels. Those of one belt have equally many points, which crowd towards the
 * pole; where belts meet, there must be extra sites. The belts' height balances the two losses. */
static bool lay_on_sphere(filler *f) {
    double radius = f->reach * (1 - 1e-6) / (1 + 0.2 * f->reach * f->reach), rise = 1.5 * radius;
    int64_t last = (int64_t)vf_min(VF_PI / 2 / rise, 1e18);
    for (int64_t row = -last, rows; row <= last; row += rows) {
        double south = (double)row * rise;
        rows = steps_over(1.4, sqrt(rise * (fabs(tan(south)) + sqrt(rise))));
        rows = rows < last + 1 - row ? rows : last + 1 - row;
        double widest = cos(vf_clamp(0, south, south + (double)(rows - 1) * rise));
        int64_t columns = steps_over(2 * VF_PI * widest, ROOT_3 * radius);
        lattice l = {{-180, 0}, {360 / (double)columns, rise * DEGREES}, ROOT_3 * radius};
        if (!lay_block(f, &l, (block){0, row, columns, rows}))
            return false;
    }
    return true;
}

static bool is_in_a_polygon(const vf_polygon_index *polygons, vf_vec2 xy) {
    vf_polygon_search search;
    vf_polygon_search_begin(&search, polygons, xy);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
        if (hit.inside)
            return true;
    return false;
}

/* What is known of a place without a search. */
typedef enum whereabouts {
    ANYWHERE,
    IN_WINDOW,
    ON_AN_EDGE /* of a polygon, and in the window */
} whereabouts;

static bool note_if_far(filler *f, int32_t cell, vf_vec3 place, whereabouts known) {
    double gap = distance(f, place, f->diagram.point[cell]);
    if (!(gap > f->reach))
        return true;
    vf_vec2 xy = vf_from_space(f->settings->metric, place);
    bool counts = known == ON_AN_EDGE || ((known == IN_WINDOW || is_in_window(f, xy)) &&
                                          is_in_a_polygon(&f->polygons, xy));
    return !counts || VF_PUSH(f->run, f->found, (newcomer){xy, f->diagram.site[cell], gap});
}

/* The tolerance lets a fit leave out islands and spits, far from any site. Along their edges, the
 * farthest places are where one cell gives way to the next. */
static bool find_far_along(filler *f, vf_vec2 a, vf_vec2 b, whereabouts known) {
    const vf_diagram *d = &f->diagram;
    vf_vec2 span = vf_sub(b, a);
    int64_t steps = on_sphere(f) ? steps_over(vf_length(span), sqrt(1e-5 * f->reach) * DEGREES) : 1;
    vf_vec3 from = vf_to_space(d->metric, a);
    f->last_cell = vf_cell_at(d, from, f->last_cell < 0 ? vf_cell_near(d, a) : f->last_cell);
    if (f->window && !note_if_far(f, f->last_cell, from, known))
        return false;
    for (int64_t i = 1; i <= steps; i++) {
        vf_vec3 to = vf_to_space(d->metric, vf_add(a, vf_scale(span, (double)i / (double)steps)));
        vf_walk walk = vf_walk_begin(d, from, to, f->last_cell);
        do {
            if (!note_if_far(f, walk.cell, vf_walk_point(&walk, walk.to), known) ||
                !vf_poll_at(f->run, ++f->visits))
                return false;
        } while (vf_walk_on(d, &walk));
        f->last_cell = walk.cell;
        from = to;
    }
    return true;
}

static bool find_far_on_edge(filler *f, vf_vec2 a, vf_vec2 b) {
    if (!f->window)
        return find_far_along(f, a, b, ON_AN_EDGE);
    vf_vec2 span = vf_sub(b, a);
    for (int turn = -on_sphere(f); turn <= on_sphere(f); turn++) {
        vf_vec2 start = {a.x + 360 * turn, a.y};
        double from = 0, to = 1;
        if (vf_box_clip(*f->window, start, span, &from, &to) &&
            !find_far_along(f, vf_add(start, vf_scale(span, from)),
                            vf_add(start, vf_scale(span, to)), ON_AN_EDGE))
            return false;
    }
    return true;
}

/* A cell is farthest from its site at a corner or, past a quarter of the globe, opposite it. */
static bool find_far_corners(filler *f, int32_t cell) {
    const vf_diagram *d = &f->diagram;
    if (on_sphere(f) && d->count == 1)
        return note_if_far(f, cell, vf_scale3(d->point[cell], -1), ANYWHERE);
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        int32_t third = d->ring[vf_side_after(d, cell, side)];
        if (d->ring[side] < cell)
            continue;
        vf_ridge ridge = vf_ridge_of(d, cell, side);
        if (third > cell && isfinite(ridge.to.at) &&
            !note_if_far(f, cell, vf_ridge_point(&ridge, ridge.to.at), ANYWHERE))
            return false;
        if (on_sphere(f) && ridge.to.at > VF_PI && ridge.from.at < VF_PI &&
            !note_if_far(f, cell, vf_ridge_point(&ridge, VF_PI), ANYWHERE))
            return false;
    }
    return true;
}

static int farthest_first(const void *a, const void *b) {
    const newcomer *p = a, *q = b;
    if (p->distance != q->distance)
        return p->distance > q->distance ? -1 : 1;
    if (p->xy.x != q->xy.x)
        return p->xy.x < q->xy.x ? -1 : 1;
    return p->xy.y != q->xy.y ? (p->xy.y < q->xy.y ? -1 : 1) : p->like - q->like;
}

/* Marks the places within reach of one. They are connected in their own diagram. */
static void mark_in_reach(const filler *f, const vf_diagram *places, int32_t centre,
                          int32_t *reached_by, int32_t *stack) {
    size_t count = 0;
    stack[count++] = centre;
    reached_by[centre] = centre + 1;
    while (count) {
        int32_t cell = stack[--count];
        for (int32_t side = places->first[cell]; side < places->first[cell + 1]; side++) {
            int32_t next = places->ring[side];
            if (next != VF_OPEN && reached_by[next] != centre + 1 &&
                distance(f, places->point[next], places->point[centre]) <= f->reach) {
                reached_by[next] = centre + 1;
                stack[count++] = next;
            }
        }
    }
}

/* Keeps those of the far places that no earlier one brings within reach. */
static bool weed_found(filler *f) {
    size_t count = f->found.count;
    qsort(f->found.at, count, sizeof *f->found.at, farthest_first);
    vf_vec2 *xy = VF_NEW(f->run, vf_vec2, count);
    int32_t *work = VF_NEW(f->run, int32_t, 3 * count);
    for (size_t i = 0; xy && i < count; i++)
        xy[i] = f->found.at[i].xy;
    vf_diagram places = {0};
    if (xy && work && vf_diagram_build(f->run, f->settings->metric, xy, count, &places)) {
        int32_t *cell_after = work, *reached_by = work + count; /* in both, 0 is none */
        for (int32_t cell = 0; cell < places.count; cell++)
            cell_after[places.site[cell]] = cell + 1;
        f->found.count = 0;
        for (size_t i = 0; i < count && vf_poll_at(f->run, i); i++) {
            if (cell_after[i] == 0 || reached_by[cell_after[i] - 1])
                continue;
            mark_in_reach(f, &places, cell_after[i] - 1, reached_by, work + 2 * count);
            f->found.at[f->found.count++] = f->found.at[i];
        }
    }
    vf_diagram_free(&places);
    free(work);
    free(xy);
    return !vf_failed(f->run);
}

static bool find_gaps(filler *f) {
    for (int32_t cell = 0; cell < f->diagram.count; cell++)
        if (!vf_poll_at(f->run, (size_t)cell) || !find_far_corners(f, cell))
            return false;
    vf_vec2 ends[2];
    for (vf_side side = 0; f->window && side < VF_SIDES; side++)
        if (vf_window_side(f->settings->metric, *f->window, side, ends) &&
            !find_far_along(f, ends[0], ends[1], IN_WINDOW))
            return false;
    const vorofit_shapes *shapes = f->polygons.shapes;
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    for (size_t ring = 0; ring < vf_first_ring(shapes, shapes->feature_count); ring++) {
        f->last_cell = -1;
        for (size_t i = shapes->ring_offsets[ring]; i + 1 < shapes->ring_offsets[ring + 1]; i++)
            if (!find_far_on_edge(f, xy[i], xy[i + 1]))
                return false;
    }
    return true;
}

static bool close_gaps(filler *f) {
    while (find_gaps(f) && f->found.count)
        if (!weed_found(f) || !append_found(f) || !rebuild(f))
            return false;
    return !vf_failed(f->run);
}

static filler filler_for(vf_run *run, const vf_settings *settings, vf_sites *sites) {
    return (filler){.run = run,
                    .settings = settings,
                    .sites = sites,
                    .reach = settings->max_distance / vf_metric_unit(settings->metric)};
}

static void filler_free(filler *f) {
    vf_polygon_index_free(&f->polygons);
    vf_diagram_free(&f->diagram);
    free(f->found.at);
}

/* ---- Whether the polygons' area alone needs too many sites ---- */

/* On the sphere, in steradians. */
static double feature_area(bool on_sphere, const vorofit_shapes *shapes, size_t feature) {
    const vf_vec2 *p = (const vf_vec2 *)shapes->xy;
    double area = 0;
    for (size_t ring = vf_first_ring(shapes, feature); ring < vf_first_ring(shapes, feature + 1);
         ring++) {
        size_t first = shapes->ring_offsets[ring];
        for (size_t i = first; i + 1 < shapes->ring_offsets[ring + 1]; i++) {
            double y = (p[i].y + p[i + 1].y) / 2;
            area +=
                (p[i].x - p[i + 1].x) * (on_sphere ? sin(y / DEGREES) / DEGREES : y - p[first].y);
        }
    }
    return area;
}

/* The area that any polygon covers, from evenly spread samples; 0 if too few are inside to tell.
 * Its error is well below the fifth by which discs must overlap to cover an area. */
static double sampled_area(const vf_polygon_index *polygons) {
    const vorofit_shapes *shapes = polygons->shapes;
    bool on_sphere = polygons->metric == VF_METRIC_SPHERE;
    const vf_vec2 *p = (const vf_vec2 *)shapes->xy;
    vf_box box = vf_box_empty();
    for (size_t i = 0; i < vf_point_count(shapes); i++)
        box = vf_box_with(box, (vf_vec2){p[i].x, on_sphere ? sin(p[i].y / DEGREES) : p[i].y});
    vf_vec2 size = vf_sub(box.high, box.low);
    size.x = on_sphere ? vf_min(size.x, 360) : size.x;
    int inside = 0;
    for (int i = 0; i < AREA_SAMPLES; i++) {
        double y = box.low.y + size.y * fmod(i * GOLDEN_RATIO, 1);
        inside += is_in_a_polygon(polygons, (vf_vec2){box.low.x + size.x * (i + 0.5) / AREA_SAMPLES,
                                                      on_sphere ? asin(y) * DEGREES : y});
    }
    double whole = size.x * size.y / (on_sphere ? DEGREES : 1);
    return inside < FEWEST_INSIDE ? 0 : whole * inside / AREA_SAMPLES;
}

/* An estimate, in steradians on the sphere, that may be too low for thinly scattered polygons. If
 * their areas add up to no more than `harmless`, it is that sum. */
static bool estimate_area(vf_run *run, const vorofit_shapes *shapes, vf_metric metric,
                          double harmless, double *area) {
    double largest = 0;
    *area = 0;
    for (size_t feature = 0; feature < shapes->feature_count; feature++) {
        double own = feature_area(metric == VF_METRIC_SPHERE, shapes, feature);
        *area += own;
        largest = vf_max(largest, own);
    }
    if (*area <= harmless)
        return true;
    vf_polygon_index polygons = {0};
    bool ok = vf_polygon_index_build(run, shapes, metric, &polygons);
    if (ok)
        *area = vf_max(largest, sampled_area(&polygons));
    vf_polygon_index_free(&polygons);
    return ok;
}

bool vf_fill_is_feasible(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes) {
    if (settings->max_distance == 0 || vf_shapes_are_lines(shapes))
        return true;
    filler f = filler_for(run, settings, &(vf_sites){0});
    double disc = VF_PI * f.reach * f.reach, area;
    return estimate_area(run, shapes, settings->metric, disc * (double)settings->max_sites,
                         &area) &&
           has_room(&f, area / disc);
}

static bool fill(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
                 const vf_box *window, vf_sites *sites) {
    if (settings->max_distance == 0 || vf_shapes_are_lines(shapes) || sites->count == 0)
        return true;
    filler f = filler_for(run, settings, sites);
    f.window = window;
    bool done = vf_polygon_index_build(run, shapes, settings->metric, &f.polygons) && rebuild(&f) &&
                (on_sphere(&f) ? lay_on_sphere(&f) : lay_on_plane(&f)) &&
                (f.found.count == 0 || (append_found(&f) && rebuild(&f))) && close_gaps(&f);
    filler_free(&f);
    return done;
}

bool vf_fill(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
             vf_sites *sites) {
    return fill(run, settings, shapes, NULL, sites);
}

bool vf_fill_window(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
                    vf_box window, vf_sites *sites) {
    return fill(run, settings, shapes, &window, sites);
}

static bool find_gap(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
                     const vf_box *window, vf_sites *sites, vf_vec2 *gap) {
    filler f = filler_for(run, settings, sites);
    f.window = window;
    bool done = settings->max_distance == 0 || vf_shapes_are_lines(shapes) ||
                (vf_polygon_index_build(run, shapes, settings->metric, &f.polygons) &&
                 rebuild(&f) && find_gaps(&f));
    if (f.found.count > 0)
        *gap = f.found.at[0].xy;
    filler_free(&f);
    return done;
}

bool vf_fill_is_complete(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
                         vf_sites *sites, bool *complete) {
    vf_vec2 gap = {NAN, NAN};
    bool done = find_gap(run, settings, shapes, NULL, sites, &gap);
    *complete = done && isnan(gap.x);
    return done;
}

bool vf_find_fill_gap(vf_run *run, const vf_settings *settings, const vorofit_shapes *shapes,
                      vf_box window, vf_sites *sites, vf_vec2 *gap) {
    return find_gap(run, settings, shapes, &window, sites, gap);
}

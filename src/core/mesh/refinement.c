#include "core/mesh/refinement.h"

#include "core/graph/repair/source.h"

/* How much the size may grow between two lines of hatching: too little to show in the cells. */
#define RIPPLE 0.02

typedef struct planner {
    vf_run *run;
    const vf_mesh_brief *brief;
    vf_refinement *made;
    vf_box box;                 /* beyond it nothing can change a size in the zones */
    VF_LIST(vf_vec2) crossings; /* x, and as y the number of the line of hatching */
} planner;

static bool add_seed(const planner *p, vf_seed_list *list, vf_vec2 a, vf_vec2 b, double size) {
    double from = 0, to = 1;
    vf_vec2 span = vf_sub(b, a);
    return !vf_box_clip(p->box, a, span, &from, &to) ||
           VF_PUSH(p->run, *list, (vf_seed){vf_moved(a, span, from), vf_moved(a, span, to), size});
}

static bool add_segments(const planner *p, const vorofit_shapes *shapes, size_t f, double size,
                         vf_seed_list *list) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++)
        for (size_t i = shapes->ring_offsets[r] + 1; i < shapes->ring_offsets[r + 1]; i++)
            if (!add_seed(p, list, xy[i - 1], xy[i], size))
                return false;
    return true;
}

/* ---- Polygons ---- */

static int along_hatching(const void *one, const void *other) {
    const vf_vec2 *a = one, *b = other;
    return a->y != b->y ? (a->y > b->y) - (a->y < b->y) : (a->x > b->x) - (a->x < b->x);
}

static bool cross_edge(planner *p, vf_vec2 a, vf_vec2 b, double spacing) {
    double low = vf_clamp(vf_min(a.y, b.y), p->box.low.y, p->box.high.y) - p->box.low.y;
    double high = vf_clamp(vf_max(a.y, b.y), p->box.low.y, p->box.high.y) - p->box.low.y;
    int64_t end = (int64_t)ceil(high / spacing);
    for (int64_t line = (int64_t)ceil(low / spacing); line < end; line++) {
        double share = vf_clamp((p->box.low.y + (double)line * spacing - a.y) / (b.y - a.y), 0, 1);
        if (!VF_PUSH(p->run, p->crossings, (vf_vec2){a.x + share * (b.x - a.x), (double)line}) ||
            !vf_poll_at(p->run, p->crossings.count))
            return false;
    }
    return true;
}

/* Some of the lines are the rows of a lattice, which is the same for all polygons of one size. */
static bool hatch(planner *p, const vorofit_shapes *shapes, size_t f, double size) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    double per_row = ceil(VF_HEXAGON_AREA * vf_brief_slope(p->brief) / (2 * RIPPLE));
    double spacing = VF_HEXAGON_AREA * size / per_row;
    p->crossings.count = 0;
    for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++)
        for (size_t i = shapes->ring_offsets[r] + 1; i < shapes->ring_offsets[r + 1]; i++)
            if (!cross_edge(p, xy[i - 1], xy[i], spacing))
                return false;
    if (p->crossings.count > 0)
        qsort(p->crossings.at, p->crossings.count, sizeof *p->crossings.at, along_hatching);
    for (size_t i = 0; i + 1 < p->crossings.count; i += 2) {
        double line = p->crossings.at[i].y, y = p->box.low.y + line * spacing;
        vf_vec2 a = {vf_max(p->crossings.at[i].x, p->box.low.x), y},
                b = {p->crossings.at[i + 1].x, y};
        double origin = p->box.low.x + (fmod(line, 2 * per_row) == 0 ? 0 : size / 2);
        vf_vec2 first = {origin + ceil((a.x - origin) / size) * size, y};
        if ((a.x <= b.x && !add_seed(p, &p->made->hatching, a, b, size)) ||
            (fmod(line, per_row) == 0 && first.x <= b.x &&
             !add_seed(p, &p->made->rows, first, b, size)))
            return false;
    }
    return true;
}

/* About as much of it as is in the zones' box. */
static double area_in_zones(const vorofit_shapes *shapes, size_t f, vf_box box) {
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    double area = 0;
    for (size_t r = vf_first_ring(shapes, f); r < vf_first_ring(shapes, f + 1); r++)
        for (size_t i = shapes->ring_offsets[r] + 1; i < shapes->ring_offsets[r + 1]; i++) {
            vf_vec2 a = xy[i - 1], b = xy[i];
            area += (vf_clamp(b.y, box.low.y, box.high.y) - vf_clamp(a.y, box.low.y, box.high.y)) *
                    (vf_clamp((a.x + b.x) / 2, box.low.x, box.high.x) - box.low.x);
        }
    return vf_max(area, 0);
}

static bool add_polygon(planner *p, const vorofit_shapes *shapes, size_t f, double size) {
    double largest = p->brief->sizes.largest;
    double limit = vf_min((double)p->brief->settings->max_sites, VF_MOST_MESH_SITES);
    vf_box zones = vf_box_grown(p->box, -largest / vf_brief_slope(p->brief));
    p->made->cells += area_in_zones(shapes, f, zones) / VF_HEXAGON_AREA *
                      (1 / size / size - 1 / largest / largest);
    if (p->made->cells > limit)
        return vf_fail(p->run, VOROFIT_ERROR_LIMIT,
                       "refining makes about %.2g cells, more than %.0f; take a larger "
                       "--refine-size, or raise --max-sites",
                       p->made->cells, limit);
    return add_segments(p, shapes, f, size, &p->made->outlines) && hatch(p, shapes, f, size);
}

/* ---- Layers ---- */

/* A regular cell, in a ring of six. */
static bool add_point(const planner *p, vf_vec2 place, double size) {
    bool ok = add_seed(p, &p->made->outlines, place, place, size) &&
              add_seed(p, &p->made->rows, place, place, size);
    for (int i = 0; ok && i < 6; i++) {
        vf_vec2 next = vf_moved(place, (vf_vec2){cos(i * VF_PI / 3), sin(i * VF_PI / 3)}, size);
        ok = add_seed(p, &p->made->rows, next, next, size);
    }
    return ok;
}

/* Its own, else its layer's. False if it would refine nothing, or is wrong. */
static bool is_refining(const planner *p, const double *own, size_t f, double usual, double *size) {
    *size = own && !isnan(own[f]) ? own[f] : usual;
    double least = VF_SMALLEST_SIZE * p->brief->scale;
    if (*size < least)
        vf_record_failure(p->run, VOROFIT_ERROR_INPUT,
                          "a feature refines to the size %g; at coordinates like these it must be "
                          "%.1g or more",
                          *size, 1.5 * least);
    return !vf_failed(p->run) && *size < p->brief->sizes.largest;
}

static bool add_layer(planner *p, const vorofit_refinement *layer, size_t k, double usual) {
    const vorofit_shapes *polygons = &p->made->polygons[k].shapes,
                         *lines = &p->made->lines[k].shapes;
    const vf_vec2 *points = (const vf_vec2 *)layer->xy;
    size_t next = 0;
    double size;
    for (size_t f = 0; f < polygons->feature_count; f++)
        if (is_refining(p, layer->sizes, next++, usual, &size) &&
            !add_polygon(p, polygons, f, size))
            return false;
    for (size_t f = 0; f < lines->feature_count; f++)
        if (is_refining(p, layer->sizes, next++, usual, &size) &&
            !(add_segments(p, lines, f, size, &p->made->outlines) &&
              add_segments(p, lines, f, size, &p->made->rows)))
            return false;
    for (size_t i = 0; i < layer->point_count; i++)
        if (is_refining(p, layer->sizes, next++, usual, &size) &&
            isfinite(points[i].x + points[i].y) && !add_point(p, points[i], size))
            return false;
    return !vf_failed(p->run);
}

static bool has_own_size(const vorofit_refinement *layer) {
    size_t count = layer->polygons.feature_count + layer->lines.feature_count + layer->point_count;
    for (size_t f = 0; layer->sizes && f < count; f++)
        if (!isnan(layer->sizes[f]))
            return true;
    return false;
}

static bool add_layers(planner *p, const vorofit_extras *extras) {
    const vf_mesh_settings *asked = &p->brief->settings->mesh;
    if (asked->refine_count > 1 && p->made->count > 0 && asked->refine_count != p->made->count)
        return vf_fail(p->run, VOROFIT_ERROR_ARGUMENT,
                       "--refine-size has %zu values and --refine %zu; give one size for all, or "
                       "one for each in turn",
                       asked->refine_count, p->made->count);
    for (size_t k = 0; k < p->made->count; k++) {
        double usual =
            asked->refine_count ? asked->refine_size[asked->refine_count > 1 ? k : 0] : NAN;
        size_t before = p->made->outlines.count + p->made->hatching.count;
        if (isnan(usual) && !has_own_size(&extras->refinements[k]))
            return vf_fail(p->run, VOROFIT_ERROR_ARGUMENT,
                           "--refine needs --refine-size, or sizes of its own by --size-field");
        if (!add_layer(p, &extras->refinements[k], k, usual))
            return false;
        if (p->made->outlines.count + p->made->hatching.count == before)
            vf_notice(p->run,
                      "layer %zu of --refine has no effect: it is far from the zones, or its size "
                      "is no smaller than theirs",
                      k + 1);
    }
    return true;
}

bool vf_refinement_plan(vf_run *run, const vorofit_extras *extras, const vf_mesh_brief *brief,
                        vf_refinement *refinement) {
    planner p = {run, brief, refinement,
                 .box = vf_box_grown(vf_shapes_box(brief->zones),
                                     brief->sizes.largest / vf_brief_slope(brief))};
    refinement->outlines.count = refinement->hatching.count = refinement->rows.count = 0;
    refinement->cells = 0;
    bool ok = add_layers(&p, extras);
    for (size_t k = 0; k < brief->overlay_count; k++) {
        const vorofit_shapes *polygons = &brief->overlays[k].shapes;
        double size;
        for (size_t f = 0; ok && f < polygons->feature_count; f++)
            ok = !is_refining(&p, extras->overlays[k].sizes, f, NAN, &size) ||
                 add_polygon(&p, polygons, f, size);
    }
    free(p.crossings.at);
    return !vf_failed(run);
}

bool vf_refinement_sow(vf_run *run, const vf_refinement *refinement, vf_size_field *field) {
    const vf_seed_list *lists[] = {&refinement->outlines, &refinement->hatching};
    for (int k = 0; k < 2; k++)
        for (size_t i = 0; i < lists[k]->count; i++)
            if (!VF_PUSH(run, field->seeds, lists[k]->at[i]))
                return false;
    return true;
}

bool vf_refinement_read(vf_run *run, const vorofit_extras *extras, const vf_settings *settings,
                        vf_refinement *refinement) {
    refinement->polygons = VF_NEW(run, vf_source, extras->refinement_count);
    refinement->lines = VF_NEW(run, vf_source, extras->refinement_count);
    while (!vf_failed(run) && refinement->count < extras->refinement_count) {
        size_t k = refinement->count++;
        const vorofit_refinement *layer = &extras->refinements[k];
        (void)(vf_source_build_side(run, &layer->polygons, VF_SHAPES_POLYGONS, settings,
                                    &refinement->polygons[k]) &&
               vf_source_build_side(run, &layer->lines, VF_SHAPES_LINES, settings,
                                    &refinement->lines[k]));
    }
    return !vf_failed(run);
}

void vf_refinement_free(vf_refinement *refinement) {
    for (size_t k = 0; k < refinement->count; k++) {
        vf_source_free(&refinement->polygons[k]);
        vf_source_free(&refinement->lines[k]);
    }
    free(refinement->polygons);
    free(refinement->lines);
    free(refinement->outlines.at);
    free(refinement->hatching.at);
    free(refinement->rows.at);
}

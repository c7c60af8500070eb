#include "core/diagram/diagram.h"

#include "core/diagram/delaunay.h"
#include "core/diagram/search.h"
#include "core/geom/hilbert.h"

#define LARGEST_COORDINATE 1e75        /* fourth powers must stay finite */
#define MOST_SITES (INT32_MAX / 6 - 8) /* arcs are numbered in 32 bits, and a site has six */

bool vf_is_place(vf_metric metric, vf_vec2 xy) {
    /* World layers often pass the poles by a rounding step. */
    return fabs(xy.x) < LARGEST_COORDINATE &&
           fabs(xy.y) < (metric == VF_METRIC_SPHERE ? 90.001 : LARGEST_COORDINATE);
}

/* One place has one vector, however it is written. */
vf_vec3 vf_to_sphere(vf_vec2 lonlat) {
    if (fabs(lonlat.y) == 90)
        return (vf_vec3){0, 0, lonlat.y / 90};
    if (fabs(lonlat.x) >= 180)
        lonlat.x -= 360 * floor((lonlat.x + 180) / 360);
    return vf_from_lonlat(lonlat);
}

/* The points that are triangulated are numbered along the curve; a cell is one that was kept. */
typedef struct builder {
    vf_run *run;
    vf_diagram *d;
    const vf_vec2 *xy;
    int32_t count;
    int32_t far; /* on the sphere, the point that the far vertices stand for; else `count` */
    vf_hilbert_item *stops;
    vf_triangulation mesh;
    int32_t *exit; /* per vertex: an arc that leaves it, or -1 */
    int32_t *cell; /* per vertex */
} builder;

/* Inversion about the last site keeps circles, and sends that site to infinity: the Delaunay
 * triangulation of the rest, closed there, is the sphere's. */
typedef struct inversion {
    vf_vec3 pole, right, up;
} inversion;

static inversion inversion_about(vf_vec3 pole) {
    vf_vec3 up = vf_normal_to(pole);
    return (inversion){pole, vf_cross3(pole, up), up};
}

/* False for the pole itself. */
static bool flatten(const inversion *v, vf_vec3 place, vf_vec2 *flat) {
    vf_vec3 arm = vf_sub3(place, v->pole);
    double square = vf_dot3(arm, arm);
    if (square < 1e-34)
        return false;
    *flat = (vf_vec2){vf_dot3(arm, v->right) / square, vf_dot3(arm, v->up) / square};
    return true;
}

/* Flattening rounds. Between close sites that turns bisectors enough to contradict the
 * triangulation, unless they are taken between the same rounded sites. */
static vf_residue residue_of(const inversion *v, vf_vec3 place) {
    vf_vec2 flat;
    if (!flatten(v, place, &flat))
        return (vf_residue){0};
    long double x = flat.x, y = flat.y, scale = 1 / (x * x + y * y + 0.25L), z = 1 - 0.5L * scale;
    x *= scale;
    y *= scale;
    return (vf_residue){(float)(x * v->right.x + y * v->up.x + z * v->pole.x - place.x),
                        (float)(x * v->right.y + y * v->up.y + z * v->pole.y - place.y),
                        (float)(x * v->right.z + y * v->up.z + z * v->pole.z - place.z)};
}

static bool invert(builder *b, vf_vec2 *flat) {
    b->far = b->count - 1;
    inversion v = inversion_about(vf_to_sphere(b->xy[b->stops[b->far].index]));
    for (int32_t i = 0; i < b->far;) {
        if (!vf_poll_at(b->run, (size_t)i))
            return false;
        if (flatten(&v, vf_to_sphere(b->xy[b->stops[i].index]), &flat[i])) {
            i++;
            continue;
        }
        /* It repeats the pole: only the lower index stays. */
        uint32_t one = b->stops[i].index, other = b->stops[b->far].index;
        b->d->repeated_site = (int32_t)(one > other ? one : other);
        b->far--;
        b->stops[i].index = b->stops[b->far].index;
        b->stops[b->far].index = one < other ? one : other;
    }
    b->count = b->far + 1;
    return true;
}

static bool triangulate(builder *b) {
    vf_vec2 *flat = VF_NEW(b->run, vf_vec2, b->count + VF_FAR_VERTICES);
    if (!flat)
        return false;
    b->far = b->count;
    bool done = true;
    if (b->d->metric == VF_METRIC_SPHERE)
        done = invert(b, flat);
    else
        for (int32_t i = 0; i < b->count; i++)
            flat[i] = b->xy[b->stops[i].index];
    done = done && vf_delaunay(b->run, flat, b->far, &b->mesh);
    free(flat);
    return done;
}

static bool number_cells(builder *b) {
    for (size_t i = 0; i < b->mesh.repeats.count; i++) {
        vf_repeat repeat = b->mesh.repeats.at[i];
        uint32_t *kept = &b->stops[repeat.kept].index, left = b->stops[repeat.point].index;
        b->d->repeated_site = (int32_t)(left > *kept ? left : *kept);
        *kept = left < *kept ? left : *kept;
    }
    b->exit = VF_NEW(b->run, int32_t, b->far + VF_FAR_VERTICES);
    b->cell = VF_NEW(b->run, int32_t, b->far + VF_FAR_VERTICES);
    if (!b->exit || !b->cell)
        return false;
    for (int32_t v = 0; v < b->far; v++)
        b->exit[v] = -1;
    for (int32_t arc = 0; arc < b->mesh.arc_count; arc++)
        if (b->mesh.arc[arc].origin < b->far || b->mesh.arc[arc].twin < 0)
            b->exit[b->mesh.arc[arc].origin] = arc;
    vf_diagram *d = b->d;
    for (int32_t v = 0; v < b->far; v++) {
        if (b->exit[v] >= 0) {
            b->stops[d->count] = b->stops[v];
            b->cell[v] = d->count++;
        }
    }
    for (int i = 0; i < VF_FAR_VERTICES; i++)
        b->cell[b->far + i] = b->far < b->count ? d->count : VF_OPEN;
    if (b->far < b->count)
        b->stops[d->count++] = b->stops[b->far];
    return vf_poll(b->run);
}

/* Appends the neighbours of `vertex` to its cell's ring, which so far ends at first[cell + 1].
 * The far vertices count as one. */
static void go_round(builder *b, int32_t vertex) {
    vf_diagram *d = b->d;
    const vf_arc *arcs = b->mesh.arc;
    int32_t cell = b->cell[vertex], *end = &d->first[cell + 1], arc = b->exit[vertex];
    do {
        int32_t neighbour = b->cell[arcs[vf_arc_next(arc)].origin];
        if (neighbour != cell && (*end == d->first[cell] || d->ring[*end - 1] != neighbour))
            d->ring[(*end)++] = neighbour;
        arc = arcs[vf_arc_previous(arc)].twin;
    } while (arc >= 0 && arc != b->exit[vertex]);
}

static bool link_rings(builder *b) {
    vf_diagram *d = b->d;
    d->first = VF_NEW(b->run, int32_t, d->count + 1);
    d->ring = VF_NEW(b->run, int32_t, b->mesh.arc_count);
    if (!d->first || !d->ring)
        return false;
    for (int32_t v = 0; v < b->count; v++) {
        if (!vf_poll_at(b->run, (size_t)v))
            return false;
        if (b->exit[v] < 0)
            continue;
        int32_t cell = b->cell[v], start = d->first[cell], *end = &d->first[cell + 1];
        *end = start;
        go_round(b, v);
        if (v == b->far) { /* seen from infinity, the far vertices run clockwise */
            go_round(b, v + 2);
            go_round(b, v + 1);
        }
        if (*end - start > 1 && d->ring[*end - 1] == d->ring[start])
            --*end;
    }
    return true;
}

static bool place_sites(builder *b) {
    vf_diagram *d = b->d;
    d->point = VF_NEW(b->run, vf_vec3, d->count);
    d->site = VF_NEW(b->run, int32_t, d->count);
    d->key = VF_NEW(b->run, uint32_t, d->count);
    if (!d->point || !d->site || !d->key)
        return false;
    for (int32_t cell = 0; cell < d->count; cell++) {
        if (!vf_poll_at(b->run, (size_t)cell))
            return false;
        d->site[cell] = (int32_t)b->stops[cell].index;
        d->key[cell] = b->stops[cell].key;
        d->point[cell] = vf_to_space(d->metric, b->xy[d->site[cell]]);
    }
    return true;
}

static bool find_residues(vf_run *run, vf_diagram *d) {
    d->residue = VF_NEW(run, vf_residue, d->count);
    inversion v = inversion_about(d->point[d->count - 1]);
    for (int32_t cell = 0; d->residue && cell < d->count && vf_poll_at(run, (size_t)cell); cell++)
        d->residue[cell] = residue_of(&v, d->point[cell]);
    return !vf_failed(run);
}

bool vf_check_places(vf_run *run, vf_metric metric, const vf_vec2 *xy, size_t count) {
    if (count == 0)
        return vf_fail(run, VOROFIT_ERROR_INPUT, "there are no sites");
    if (count > MOST_SITES)
        return vf_fail(run, VOROFIT_ERROR_LIMIT, "a Voronoi diagram holds at most %d sites",
                       MOST_SITES);
    for (size_t i = 0; i < count; i++)
        if (!vf_is_place(metric, xy[i]))
            return vf_fail(run, VOROFIT_ERROR_INPUT, "the site at (%g, %g) is not %s", xy[i].x,
                           xy[i].y,
                           metric == VF_METRIC_SPHERE
                               ? "a longitude and latitude; use --metric plane for other units"
                               : "a finite location; remove it");
    return true;
}

bool vf_diagram_build(vf_run *run, vf_metric metric, const vf_vec2 *xy, size_t count,
                      vf_diagram *diagram) {
    *diagram = (vf_diagram){.metric = metric, .repeated_site = -1};
    if (!vf_check_places(run, metric, xy, count))
        return false;
    diagram->bounds = vf_box_of(xy, count);
    builder b = {.run = run, .d = diagram, .xy = xy, .count = (int32_t)count};
    b.stops = vf_hilbert_sort(run, xy, count, diagram->bounds);
    bool done = b.stops && triangulate(&b) && number_cells(&b) && link_rings(&b);
    vf_triangulation_free(&b.mesh);
    free(b.exit);
    free(b.cell);
    done = done && place_sites(&b);
    free(b.stops);
    return done && (metric == VF_METRIC_PLANE || find_residues(run, diagram)) &&
           vf_index_hubs(run, diagram);
}

void vf_diagram_free(vf_diagram *diagram) {
    free(diagram->point);
    free(diagram->residue);
    free(diagram->site);
    free(diagram->first);
    free(diagram->ring);
    free(diagram->key);
    free(diagram->hubs.at);
    free(diagram->bearings.at);
    *diagram = (vf_diagram){0};
}

/* Without the outside's sites, an outer border needs no guard, but no other face's cell may come
 * across it. Cells are convex, so one that keeps off a polygon's edges keeps out of the polygon.
 * So the source's own edges are walked, whatever the graph has made of them, and spare sites come
 * back wherever a foreign cell turns up. */
#include "core/pipeline/prune.h"

#include "core/diagram/search.h"
#include "core/model/tolerance.h"
#include "core/reuse/vicinity.h"

/* One site often serves many stretches. So at first only one in so many of a face's invaded ones
 * gets its own back, and in each round twice as many. */
#define FIRST_STRIDE 256
/* In radians: a chord that stands for more lies too far below the sphere to measure along. */
#define LONGEST_CHORD 0.1
/* Of T: how far a chord may bow from its edge. Less would take more chords than sites. */
#define CHORD_BOW (1.0 / 8)
/* Of T: how far a foreign cell must keep from an edge, which leaves room for a format's rounding.
 */
#define FOREIGN_MARGIN (1.0 / 64)
/* Of T: how far a nudged site's cell then passes the edge. It is a thousand rounding steps. */
#define NUDGE_MARGIN (1.0 / 256)
/* Rounds. One nearly always does; more would only chase sites that push each other. */
#define MOST_NUDGES 4

/* A part of a source's edge, or beside it, whose owner among the sites in polygons is spare. */
typedef struct stretch {
    vf_vec3 from, to;
    double bow; /* how far the edge itself may be from there */
    int32_t owner, polygon;
} stretch;

typedef struct pruner {
    vf_run *run;
    const vf_problem *problem;
    vf_metric metric;
    double tolerance; /* in the diagram's units, as all lengths here are */
    vf_vicinity vicinity;
    vf_sites *sites;
    double *nudged; /* per site: how far it has gone in this round */
    size_t nudges;
    bool *stays;        /* per site */
    vf_diagram diagram; /* of some of the sites */
    int32_t last_cell;  /* where the next search starts */
    VF_LIST(stretch) stretches;
    /* Where three or more edges meet on the shore. Its `site` is a half-edge that leaves each. */
    vf_diagram junctions;
    int32_t last_junction;
} pruner;

static bool is_inside(const pruner *p, int32_t site) {
    return p->sites->feature[site] != VF_NO_FEATURE;
}

/* These give an item's place, or NULL to leave it out of a diagram. */
typedef const vf_vec2 *(*place_fn)(const pruner *p, int32_t item);

static const vf_vec2 *inside_site(const pruner *p, int32_t site) {
    return is_inside(p, site) ? &p->sites->xy[site] : NULL;
}

static const vf_vec2 *staying_site(const pruner *p, int32_t site) {
    return p->stays[site] ? &p->sites->xy[site] : NULL;
}

static const vf_vec2 *junction(const pruner *p, int32_t half_edge) {
    const vf_pslg *graph = p->problem->graph;
    int32_t next = vf_pslg_rotate(graph, half_edge);
    return graph->face_feature[graph->face[half_edge]] == VF_NO_FEATURE &&
                   vf_pslg_rotate(graph, next) != half_edge
               ? &graph->vertex[graph->origin[half_edge]]
               : NULL;
}

/* The diagram's `site` names the items. It is empty if there are none. */
static bool draw_diagram(const pruner *p, size_t items, place_fn place_of, vf_diagram *d) {
    vf_diagram_free(d);
    *d = (vf_diagram){0};
    vf_vec2 *xy = VF_NEW(p->run, vf_vec2, items);
    int32_t *item = VF_NEW(p->run, int32_t, items);
    size_t count = 0;
    for (int32_t i = 0; xy && item && (size_t)i < items; i++) {
        const vf_vec2 *place = place_of(p, i);
        if (place) {
            xy[count] = *place;
            item[count++] = i;
        }
    }
    bool ok = xy && item && (count == 0 || vf_diagram_build(p->run, p->metric, xy, count, d));
    for (int32_t cell = 0; ok && cell < d->count; cell++)
        d->site[cell] = item[d->site[cell]];
    free(xy);
    free(item);
    return ok;
}

static bool draw_sites(pruner *p, place_fn place_of) {
    p->last_cell = 0;
    return draw_diagram(p, p->sites->count, place_of, &p->diagram);
}

static vf_walk begin_walk(pruner *p, vf_vec3 from, vf_vec3 to) {
    p->last_cell = vf_cell_at(&p->diagram, from, p->last_cell);
    return vf_walk_begin(&p->diagram, from, to, p->last_cell);
}

/* ---- Nudging ----
 * The graph may have left a sliver of a polygon to the outside. That mostly goes to the polygon's
 * own site. But if the outer twin of a far and tight pair was on the rim of the disc there, the
 * inner one is hardly farther, and takes it. */

static bool may_name(const pruner *p, int32_t cell, int32_t polygon, vf_vec2 xy) {
    int32_t feature = p->sites->feature[p->diagram.site[cell]];
    return feature == polygon || vf_is_near_feature(&p->vicinity, feature, xy);
}

/* Draws a cell's ridge with the intruder back without turning it: its site moves towards the
 * intruder, or if it is given, the intruder away. The ridge goes twice the `depth` that was found,
 * since the deepest place may lie between those that are tried. */
static void nudge(pruner *p, int32_t cell, int32_t intruder, double depth) {
    const vf_diagram *d = &p->diagram;
    int32_t mover = vf_site_origin(p->sites, (size_t)d->site[cell]) < 0 ? cell : intruder;
    int32_t site = d->site[mover];
    vf_vec3 gap = vf_gap(d, cell, intruder);
    double step = 2 * (2 * depth + NUDGE_MARGIN * p->tolerance), length = vf_length3(gap);
    if (!(step > p->nudged[site] && step < length) || vf_site_origin(p->sites, (size_t)site) >= 0)
        return;
    p->sites->xy[site] =
        vf_from_space(p->metric, vf_add3(d->point[mover], vf_scale3(gap, step / length)));
    p->nudged[site] = step;
    p->nudges++;
}

/* If the place's cell may not have it, the nearest ridge with one that may is drawn over it. */
static void repel_intruder(pruner *p, int32_t polygon, vf_vec2 xy, int32_t near) {
    const vf_diagram *d = &p->diagram;
    vf_vec3 place = vf_to_space(p->metric, xy);
    int32_t cell = vf_cell_at(d, place, near), rival = VF_OPEN;
    if (may_name(p, cell, polygon, xy))
        return;
    double least = p->tolerance;
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        int32_t next = d->ring[side];
        double depth = next == VF_OPEN ? INFINITY : vf_clearance(d, cell, next, place);
        if (depth < least && may_name(p, next, polygon, xy)) {
            least = depth;
            rival = next;
        }
    }
    if (rival != VF_OPEN)
        nudge(p, rival, cell, least);
}

/* ---- The stretches that spare sites own ---- */

static bool list_if_spare(pruner *p, stretch part) {
    return p->stays[part.owner] || VF_PUSH(p->run, p->stretches, part);
}

/* Across hairlines, another polygon's cell may cover an edge. The polygon's own sites then own none
 * of it, but are what keeps that cell from going on. So the ground T inside is walked too. */
static bool list_inland(pruner *p, stretch part, int32_t cell) {
    vf_vec3 up = p->metric == VF_METRIC_SPHERE ? part.from : (vf_vec3){0, 0, 1};
    vf_vec3 left = vf_cross3(up, vf_sub3(part.to, part.from));
    if (vf_length3(left) == 0)
        return true;
    left = vf_scale3(vf_unit3(left), p->tolerance);
    vf_vec3 from = vf_add3(part.from, left);
    vf_walk walk = vf_walk_begin(&p->diagram, from, vf_add3(part.to, left),
                                 vf_cell_at(&p->diagram, from, cell));
    do {
        stretch inland = {vf_walk_point(&walk, walk.from), vf_walk_point(&walk, walk.to), 0,
                          p->diagram.site[walk.cell], part.polygon};
        if (p->sites->feature[inland.owner] == part.polygon && !list_if_spare(p, inland))
            return false;
    } while (vf_walk_on(&p->diagram, &walk));
    return true;
}

/* The chord stands for the part of an edge from `start` that spans `span`. */
static bool list_chord(pruner *p, stretch chord, vf_vec2 start, vf_vec2 span) {
    vf_walk walk = begin_walk(p, chord.from, chord.to);
    do {
        stretch part = {vf_walk_point(&walk, walk.from), vf_walk_point(&walk, walk.to), chord.bow,
                        p->diagram.site[walk.cell], chord.polygon};
        repel_intruder(p, chord.polygon, vf_add(start, vf_scale(span, (walk.from + walk.to) / 2)),
                       walk.cell);
        repel_intruder(p, chord.polygon, vf_add(start, vf_scale(span, walk.to)), walk.cell);
        if (!list_if_spare(p, part) ||
            (p->sites->feature[part.owner] != part.polygon && !list_inland(p, part, walk.cell)))
            return false;
    } while (vf_walk_on(&p->diagram, &walk));
    return true;
}

/* On the sphere an edge is straight in degrees. Chords stand for it. */
static bool list_edge(pruner *p, int32_t polygon, vf_vec2 a, vf_vec2 b) {
    double bow = 0, chords = 1;
    vf_vec2 span = vf_sub(b, a);
    if (p->metric == VF_METRIC_SPHERE) {
        double lon = fabs(span.x) * VF_DEGREE, lat = fabs(span.y) * VF_DEGREE;
        double widest = a.y * b.y > 0 ? fabs(cos(vf_min(fabs(a.y), fabs(b.y)) * VF_DEGREE)) : 1;
        bow = lon * (2 * lat + widest * lon) / 8;
        chords =
            1 + floor(vf_max(sqrt(bow / (CHORD_BOW * p->tolerance)), (lon + lat) / LONGEST_CHORD));
    }
    stretch chord = {
        .to = vf_to_space(p->metric, a), .bow = bow / (chords * chords), .polygon = polygon};
    for (size_t i = 1; (double)i <= chords; i++) {
        chord.from = chord.to;
        chord.to = vf_to_space(p->metric, vf_add(a, vf_scale(span, (double)i / chords)));
        if (!list_chord(p, chord, vf_add(a, vf_scale(span, (double)(i - 1) / chords)),
                        vf_scale(span, 1 / chords)) ||
            !vf_poll_at(p->run, i))
            return false;
    }
    return true;
}

static bool walk_edges(pruner *p) {
    const vorofit_shapes *shapes = p->vicinity.shapes;
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    if (!draw_sites(p, inside_site))
        return false;
    for (size_t f = 0; p->diagram.count > 0 && f < shapes->feature_count; f++)
        for (size_t ring = vf_first_ring(shapes, f); ring < vf_first_ring(shapes, f + 1); ring++) {
            size_t first = shapes->ring_offsets[ring];
            for (size_t i = first; i + 1 < shapes->ring_offsets[ring + 1]; i++) {
                if (i == first)
                    p->last_cell = vf_cell_near(&p->diagram, xy[i]);
                if (!list_edge(p, (int32_t)f, xy[i], xy[i + 1]) || !vf_poll_at(p->run, i))
                    return false;
            }
        }
    return true;
}

/* The last walk moves nothing, so its stretches are those of the sites as they stand. */
static bool list_stretches(pruner *p) {
    for (int round = 0; round == 0 || p->nudges > 0; round++) {
        p->stretches.count = p->nudges = 0;
        for (size_t i = 0; i < p->sites->count; i++)
            p->nudged[i] = round < MOST_NUDGES ? 0 : INFINITY;
        if (!walk_edges(p))
            return false;
    }
    return true;
}

/* ---- Bringing them back ---- */

/* Where the owner names another polygon, any site of the stretch's own does better. */
static bool is_foreign(const pruner *p, const stretch *s, int32_t cell) {
    const vf_sites *sites = p->sites;
    int32_t site = p->diagram.site[cell];
    return sites->cell[site] != sites->cell[s->owner] &&
           (sites->feature[site] != s->polygon || sites->feature[s->owner] == s->polygon);
}

/* Whether a foreign cell may have the ground between two places. Where its face's own border ends
 * on the shore, it may stray as it does along that border. */
static bool may_have(pruner *p, int32_t cell, vf_vec3 place, vf_vec3 other) {
    const vf_pslg *graph = p->problem->graph;
    if (p->junctions.count == 0)
        return false;
    p->last_junction = vf_cell_at(&p->junctions, place, p->last_junction);
    vf_vec3 vertex = p->junctions.point[p->last_junction];
    double distance =
        vf_max(vf_length3(vf_sub3(place, vertex)), vf_length3(vf_sub3(other, vertex))) *
        (p->metric == VF_METRIC_SPHERE ? VF_EARTH_RADIUS : 1);
    int32_t first = p->junctions.site[p->last_junction], h = first;
    do {
        if (graph->face[h] == p->sites->cell[p->diagram.site[cell]])
            return distance < VF_SHARE_OF_TIP * graph->slack[h / 2];
        h = vf_pslg_rotate(graph, h);
    } while (h != first);
    return false;
}

static bool is_grazed(pruner *p, const stretch *s, int32_t cell, vf_vec3 place) {
    const vf_diagram *d = &p->diagram;
    for (int32_t side = d->first[cell]; side < d->first[cell + 1]; side++) {
        int32_t next = d->ring[side];
        if (next != VF_OPEN && is_foreign(p, s, next) &&
            vf_clearance(d, cell, next, place) < FOREIGN_MARGIN * p->tolerance + s->bow &&
            !may_have(p, next, place, place))
            return true;
    }
    return false;
}

static bool is_invaded(pruner *p, const stretch *s) {
    if (p->diagram.count == 0)
        return true;
    vf_walk walk = begin_walk(p, s->from, s->to);
    do {
        vf_vec3 from = vf_walk_point(&walk, walk.from), to = vf_walk_point(&walk, walk.to);
        if (is_foreign(p, s, walk.cell)
                ? !may_have(p, walk.cell, from, to)
                : is_grazed(p, s, walk.cell, from) || is_grazed(p, s, walk.cell, to))
            return true;
    } while (vf_walk_on(&p->diagram, &walk));
    return false;
}

/* A site that comes back may invade in its turn, so this ends with a round that finds nothing. */
static bool restore_owners(pruner *p) {
    bool invaded = p->stretches.count > 0;
    for (size_t stride = FIRST_STRIDE; invaded; stride = (stride + 1) / 2) {
        size_t *seen = VF_NEW(p->run, size_t, p->problem->graph->face_count);
        bool ok = seen && draw_sites(p, staying_site);
        invaded = false;
        for (size_t i = 0; ok && i < p->stretches.count; i++) {
            const stretch *s = &p->stretches.at[i];
            if (!p->stays[s->owner] && is_invaded(p, s)) {
                invaded = true;
                p->stays[s->owner] = seen[p->sites->cell[s->owner]]++ % stride == 0;
            }
            ok = vf_poll_at(p->run, i);
        }
        free(seen);
        if (!ok)
            return false;
    }
    return true;
}

static bool choose_spares(pruner *p, const vf_source *source) {
    const vf_problem *problem = p->problem;
    p->nudged = VF_NEW(p->run, double, p->sites->count);
    return p->nudged && vf_vicinity_build(p->run, source, NULL, problem->settings, &p->vicinity) &&
           list_stretches(p) &&
           draw_diagram(p, 2 * (size_t)problem->graph->edge_count, junction, &p->junctions) &&
           restore_owners(p);
}

bool vf_prune(vf_run *run, const vf_problem *problem, const vf_source *source, vf_fit *fit) {
    const vf_settings *settings = problem->settings;
    vf_sites *sites = &fit->sites;
    if (vf_shapes_are_lines(&source->shapes))
        return true;
    double unit = settings->metric == VF_METRIC_SPHERE ? VF_EARTH_RADIUS : 1;
    pruner p = {run,
                problem,
                settings->metric,
                settings->tolerance / unit,
                .sites = sites,
                .stays = VF_NEW(run, bool, sites->count)};
    bool thrifty = fit->is_spare && problem->attempt.caution == 0;
    for (int32_t i = 0; p.stays && (size_t)i < sites->count; i++)
        p.stays[i] = is_inside(&p, i) && !(thrifty && fit->is_spare[i]);
    bool ok = p.stays && (!fit->is_spare || choose_spares(&p, source));
    size_t count = 0;
    for (size_t i = 0; ok && i < sites->count; i++)
        if (p.stays[i])
            vf_sites_move(sites, i, count++);
    sites->count = ok ? count : sites->count;
    vf_diagram_free(&p.diagram);
    vf_diagram_free(&p.junctions);
    free(p.stretches.at);
    vf_vicinity_free(&p.vicinity);
    free(p.nudged);
    free(p.stays);
    return ok;
}

/* Guesses generators from the faces' corners and from each other, and keeps those that agree. */
#include "core/solver/structure/generators.h"

/* Times the slack: a guess carries its corners' errors, until least squares evens them out. */
#define LOOSENESS 12
/* Of least squares. An error spreads by one face in each, so a large region needs many. */
#define SWEEPS 300
/* In slacks: all the sweeps at this pace would move a generator by less than one. */
#define STILL 0.003
/* Each costs all those sweeps again, for the few faces that the last one missed. */
#define MOST_RESTARTS 3
#define SPARE_EDGES 3 /* any four convex faces round an edge are a Voronoi diagram */
/* No cell of a real diagram has more, and a face's tests go round it once for each side. */
#define MOST_SIDES 128
/* Of an edge's length. Faces a few slacks wide agree within the slack by chance, and this is rare.
 */
#define TELLING 0.01
#define TINY 4 /* times the slack: rounding may have turned such an edge any way */

typedef struct generator_search {
    vf_run *run;
    const solver_graph *graph;
    generator *face;
    int32_t face_count;
    int32_t *queue;
    bool *reached;
} generator_search;

#define EACH_SIDE(h, f, g)                                                                         \
    for (int32_t h = (g)->half_edge, more = 1; more;                                               \
         h = half_edge_turn((f)->graph, h ^ 1), more = h != (g)->half_edge)

static generator *face_of(const generator_search *f, int32_t half_edge) {
    return &f->face[f->graph->edge.at[half_edge >> 1].face[half_edge & 1]];
}

static point tail_of(const generator_search *f, int32_t half_edge) {
    return f->graph->vertex.at[half_edge_origin(f->graph, half_edge)];
}

static double slack_of(const generator_search *f, int32_t half_edge) {
    return f->graph->edge.at[half_edge >> 1].slack;
}

/* Least squares for a point that should lie on several lines. */
typedef struct line_fit {
    double xx, xy, yy, x, y;
} line_fit;

/* The line normal . p = level. */
static void line_fit_add(line_fit *fit, point normal, double level, double weight) {
    double nx = normal.c[0], ny = normal.c[1];
    *fit = (line_fit){fit->xx + weight * nx * nx, fit->xy + weight * nx * ny,
                      fit->yy + weight * ny * ny, fit->x + weight * nx * level,
                      fit->y + weight * ny * level};
}

/* Damping holds still whatever the lines leave open. Without it, lines within a thousandth of a
 * radian of each other have no solution. */
static bool line_fit_solve(line_fit fit, double damping, point *solution) {
    double trace = fit.xx + fit.yy;
    fit.xx += damping * trace;
    fit.yy += damping * trace;
    double determinant = fit.xx * fit.yy - fit.xy * fit.xy;
    if (!(determinant > 1e-6 * trace * trace))
        return false;
    *solution = (point){{(fit.x * fit.yy - fit.y * fit.xy) / determinant,
                         (fit.y * fit.xx - fit.x * fit.xy) / determinant}};
    return true;
}

/* ---- Guessing ---- */

/* Faces with one boundary that never turns right by more than the slack explains. */
static void mark_convex(generator_search *f) {
    const solver_graph *graph = f->graph;
    int32_t *sides = f->queue;
    for (int32_t h = 0; h < 2 * (int32_t)graph->edge.count; h++) {
        face_of(f, h)->half_edge = h;
        sides[face_of(f, h) - f->face]++;
    }
    for (generator *g = f->face; g < f->face + f->face_count; g++) {
        int32_t left = sides[g - f->face];
        g->convex = left >= 3 && left <= MOST_SIDES;
        if (!g->convex)
            continue;
        EACH_SIDE(h, f, g) {
            frame side = half_edge_frame(graph, h);
            point onward = tail_of(f, half_edge_turn(graph, h ^ 1) ^ 1);
            double magnification = 1 + sqrt(distance2(onward, side.origin)) / side.length;
            if (frame_offset(&side, onward).h < -2 * slack_of(f, h) * magnification ||
                face_of(f, h ^ 1) == g)
                break;
            left--;
        }
        g->convex = left == 0;
    }
}

static bool lies_inside(const generator_search *f, const generator *g, point site) {
    EACH_SIDE(h, f, g) {
        frame side = half_edge_frame(f->graph, h);
        if (!(frame_offset(&side, site).h > 0) && side.length > TINY * slack_of(f, h))
            return false;
    }
    return true;
}

/* Where three cells meet, mirroring across all three edges must bring a generator back to itself.
 * That holds on one line through the vertex: the third edge's, mirrored in the corner's bisector.
 */
static bool corner_line(const generator_search *f, int32_t h, point *normal, double *error) {
    const solver_graph *graph = f->graph;
    int32_t third = half_edge_turn(graph, h), other = half_edge_turn(graph, third);
    if (graph->degree[half_edge_origin(graph, h)] != 3 || !face_of(f, third)->convex ||
        !face_of(f, other)->convex)
        return false;
    frame a = half_edge_frame(graph, h), b = half_edge_frame(graph, other),
          c = half_edge_frame(graph, third);
    point ab = {{a.along.c[0] * b.along.c[0] - a.along.c[1] * b.along.c[1],
                 a.along.c[0] * b.along.c[1] + a.along.c[1] * b.along.c[0]}};
    *normal = (point){{ab.c[0] * c.along.c[1] - ab.c[1] * c.along.c[0], dot(ab, c.along)}};
    *error = slack_of(f, h) * (1 / a.length + 1 / b.length + 1 / c.length);
    return true;
}

static bool find_from_corners(const generator_search *f, generator *g) {
    point origin = tail_of(f, g->half_edge), normal, solution;
    line_fit fit = {0};
    double error;
    EACH_SIDE(h, f, g) {
        if (corner_line(f, h, &normal, &error))
            line_fit_add(&fit, normal, dot(normal, difference(tail_of(f, h), origin)),
                         1 / square(error));
    }
    if (!line_fit_solve(fit, 0, &solution))
        return false;
    g->at = moved(origin, solution, 1);
    int corners = 0;
    EACH_SIDE(h, f, g) {
        point sight = difference(g->at, tail_of(f, h));
        if (!corner_line(f, h, &normal, &error))
            continue;
        if (fabs(dot(normal, sight)) > LOOSENESS * error * sqrt(dot(sight, sight)))
            return false;
        corners++;
    }
    /* Two lines always meet; a third is evidence. A small layer may have no face with three. */
    return (corners >= 3 || f->face_count < 32) && lies_inside(f, g, g->at);
}

/* The images of the found neighbours' generators, averaged. Long edges mirror more truly. */
static bool find_from_neighbours(const generator_search *f, generator *g, int32_t via) {
    frame entry = half_edge_frame(f->graph, via);
    EACH_SIDE(h, f, g) {
        if (face_of(f, h ^ 1)->found && half_edge_frame(f->graph, h).length > entry.length)
            entry = half_edge_frame(f->graph, via = h ^ 1);
    }
    point source = face_of(f, via)->at;
    point first = frame_mirror(&entry, source, frame_offset(&entry, source).h), sum = {{0}};
    double weights = 0;
    EACH_SIDE(h, f, g) {
        const generator *other = face_of(f, h ^ 1);
        if (!other->found)
            continue;
        frame side = half_edge_frame(f->graph, h);
        point image = frame_mirror(&side, other->at, frame_offset(&side, other->at).h);
        double leverage =
            1 + sqrt(distance2(first, side.origin)) / vf_min(side.length, entry.length);
        if (distance2(image, first) > square(4 * LOOSENESS * slack_of(f, h) * leverage))
            continue;
        sum = moved(sum, difference(image, first), square(side.length));
        weights += square(side.length);
    }
    g->at = moved(first, sum, 1 / weights);
    return weights > 0 && lies_inside(f, g, g->at);
}

/* Mirrors the generators of the first `count` faces in the queue into all that they lead to. */
static void spread_generators(generator_search *f, int32_t count) {
    for (int32_t i = 0; i < count; i++) {
        const generator *g = &f->face[f->queue[i]];
        EACH_SIDE(h, f, g) {
            generator *other = face_of(f, h ^ 1);
            if (other->convex && !other->found && find_from_neighbours(f, other, h)) {
                other->found = true;
                f->queue[count++] = (int32_t)(other - f->face);
            }
        }
    }
}

/* A grid's corners say nothing, but its cells have a centre: a point as far from all of them. */
static bool find_centre(const generator_search *f, generator *g) {
    point origin = tail_of(f, g->half_edge), solution;
    line_fit fit = {0};
    EACH_SIDE(h, f, g) {
        point corner = difference(tail_of(f, h), origin);
        line_fit_add(&fit, corner, 0.5 * dot(corner, corner), 1);
    }
    if (!line_fit_solve(fit, 0, &solution))
        return false;
    g->at = moved(origin, solution, 1);
    EACH_SIDE(h, f, g) {
        if (fabs(sqrt(distance2(g->at, tail_of(f, h))) - sqrt(dot(solution, solution))) >
            LOOSENESS * slack_of(f, h))
            return false;
    }
    return lies_inside(f, g, g->at);
}

static void find_candidates(generator_search *f) {
    int32_t count = 0;
    for (int32_t i = 0; i < f->face_count; i++)
        if (f->face[i].convex && find_from_corners(f, &f->face[i])) {
            f->face[i].found = true;
            f->queue[count++] = i;
        }
    spread_generators(f, count);
    for (int32_t i = 0; i < f->face_count; i++)
        if (f->face[i].convex && !f->face[i].found && find_centre(f, &f->face[i])) {
            f->face[i].found = true;
            f->queue[0] = i;
            spread_generators(f, 1);
        }
}

/* ---- Agreement ---- */

/* Whether the generators on both sides of an edge are found, and nearly each other's image. */
static bool agrees(const generator_search *f, int32_t h, double looseness) {
    const generator *own = face_of(f, h), *other = face_of(f, h ^ 1);
    if (!own->found || !other->found)
        return false;
    double allowed = 2 * looseness * slack_of(f, h) * sqrt(distance2(own->at, other->at));
    for (int end = 0; end < 2; end++) {
        point vertex = tail_of(f, h ^ end);
        if (fabs(distance2(vertex, own->at) - distance2(vertex, other->at)) > allowed)
            return false;
    }
    return true;
}

/* Moves a generator so that its bisectors pass nearer to the vertices; returns how far, in slacks.
 */
static double relax(const generator_search *f, generator *g) {
    line_fit fit = {0};
    EACH_SIDE(h, f, g) {
        if (!agrees(f, h, 4 * LOOSENESS))
            continue;
        point other = face_of(f, h ^ 1)->at;
        for (int end = 0; end < 2; end++) {
            point vertex = tail_of(f, h ^ end), sight = difference(g->at, vertex);
            line_fit_add(&fit, sight, 0.5 * (distance2(vertex, other) - dot(sight, sight)),
                         1 / distance2(g->at, other));
        }
    }
    point shift;
    if (!line_fit_solve(fit, 1e-5, &shift))
        return 0;
    g->at = moved(g->at, shift, 1);
    return sqrt(dot(shift, shift)) / slack_of(f, g->half_edge);
}

static bool relax_all(generator_search *f) {
    double largest = 1;
    for (int sweep = 0; sweep < SWEEPS && largest > STILL; sweep++) {
        largest = 0;
        for (int32_t i = 0; i < f->face_count; i++) {
            if (f->face[i].found)
                largest = vf_max(largest, relax(f, &f->face[i]));
            if (!vf_poll_at(f->run, (size_t)i))
                return false;
        }
    }
    return true;
}

static int agreeing_sides(const generator_search *f, const generator *g, double looseness) {
    int count = 0;
    EACH_SIDE(h, f, g) {
        count += agrees(f, h, looseness);
    }
    return count;
}

/* A generator that was mirrored from one neighbour agrees with that one by construction. If it
 * disagrees with others, it needs a second witness. */
static void forget_unwitnessed(generator_search *f, double looseness) {
    bool *contradicted = f->reached;
    for (int32_t i = 0; i < f->face_count; i++) {
        contradicted[i] = false;
        if (!f->face[i].found)
            continue;
        EACH_SIDE(h, f, &f->face[i]) {
            contradicted[i] |= face_of(f, h ^ 1)->convex && !agrees(f, h, looseness);
        }
    }
    for (int32_t first = 0; first < f->face_count; first++) {
        if (!contradicted[first] || !f->face[first].found ||
            agreeing_sides(f, &f->face[first], looseness) > 1)
            continue;
        f->face[first].found = false;
        f->queue[0] = first;
        for (int32_t i = 0, count = 1; i < count; i++) {
            EACH_SIDE(h, f, &f->face[f->queue[i]]) {
                generator *other = face_of(f, h ^ 1);
                if (other->found && contradicted[other - f->face] &&
                    agreeing_sides(f, other, looseness) < 2) {
                    other->found = false;
                    f->queue[count++] = (int32_t)(other - f->face);
                }
            }
        }
    }
}

/* Forgets the regions whose agreement proves nothing or whose verges would cost more than they
 * save, unless one is the whole layer. */
static int32_t keep_large_regions(generator_search *f, double looseness, int32_t polygons) {
    int32_t kept = 0;
    forget_unwitnessed(f, looseness);
    for (int32_t i = 0; i < f->face_count; i++)
        f->reached[i] = false;
    for (int32_t first = 0; first < f->face_count; first++) {
        if (!f->face[first].found || f->reached[first])
            continue;
        int32_t count = 1, sides = 0, verges = 0;
        f->queue[0] = first;
        f->reached[first] = true;
        for (int32_t i = 0; i < count; i++) {
            EACH_SIDE(h, f, &f->face[f->queue[i]]) {
                int32_t other = (int32_t)(face_of(f, h ^ 1) - f->face);
                if (!agrees(f, h, looseness)) {
                    verges += f->face[other].convex;
                    continue;
                }
                sides +=
                    looseness > 1 ||
                    agrees(f, h, TELLING * half_edge_frame(f->graph, h).length / slack_of(f, h));
                if (!f->reached[other])
                    f->queue[count++] = other;
                f->reached[other] = true;
            }
        }
        bool keep = (sides / 2 >= count + SPARE_EDGES && sides / 2 >= verges) ||
                    (count > 1 && count >= polygons);
        for (int32_t i = 0; i < count; i++)
            f->face[f->queue[i]].found = keep;
        kept += keep ? count : 0;
    }
    return kept;
}

/* A face with short edges may have begun too far off for least squares to reach. Its neighbours
 * are accurate by now, so it starts again from them. */
static bool refine_generators(generator_search *f, int32_t polygons, int32_t *found) {
    *found = keep_large_regions(f, 4 * LOOSENESS, polygons);
    for (int round = 0, before = 0; *found > 0; round++) {
        if (!relax_all(f))
            return false;
        *found = keep_large_regions(f, 1, polygons);
        if (round == MOST_RESTARTS || *found <= before || *found >= polygons)
            break;
        before = *found;
        int32_t count = 0;
        for (int32_t i = 0; i < f->face_count; i++)
            if (f->face[i].found)
                f->queue[count++] = i;
        spread_generators(f, count);
        keep_large_regions(f, 4 * LOOSENESS, polygons);
    }
    return true;
}

bool find_generators(vf_run *run, const solver_graph *graph, generators *result) {
    const vf_pslg *pslg = graph->problem->graph;
    generator_search f = {run,
                          graph,
                          VF_NEW(run, generator, pslg->face_count),
                          pslg->face_count,
                          VF_NEW(run, int32_t, pslg->face_count),
                          VF_NEW(run, bool, pslg->face_count)};
    *result = (generators){f.face, f.face_count, 0};
    bool ok = f.face && f.queue && f.reached;
    if (ok) {
        int32_t polygons = 0;
        for (int32_t i = 0; i < f.face_count; i++)
            polygons += pslg->edge_feature ? i > 0 : pslg->face_feature[i] != VF_NO_FEATURE;
        mark_convex(&f);
        find_candidates(&f);
        ok = refine_generators(&f, polygons, &result->found_count);
    }
    free(f.queue);
    free(f.reached);
    return ok;
}

void generators_free(generators *g) {
    free(g->of_face);
    *g = (generators){0};
}

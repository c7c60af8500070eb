/* First guesses at the generators, from the faces' corners and from each other. */
#include "core/solver/structure/generator_search.h"

#define MOST_SIDES 128
#define TINY 4 /* times the slack: rounding may have turned such an edge any way */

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
    /* Two lines always meet; a third is evidence. */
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

void spread_generators(generator_search *f, int32_t count) {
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

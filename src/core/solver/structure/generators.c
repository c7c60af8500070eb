/* First guesses at the generators, from the faces' corners and from each other. */
#include "core/solver/structure/finder.h"

#define MOST_SIDES 128
#define TINY 4 /* times the slack: rounding may have turned such an edge any way */

/* Faces with one boundary that never turns right by more than the slack explains. */
static void mark_convex(finder *f) {
    const net *n = f->net;
    int32_t *sides = f->queue;
    for (int32_t h = 0; h < 2 * (int32_t)n->edge.count; h++) {
        face_of(f, h)->half_edge = h;
        sides[face_of(f, h) - f->face]++;
    }
    for (generator *g = f->face; g < f->face + f->face_count; g++) {
        int32_t left = sides[g - f->face];
        g->convex = left >= 3 && left <= MOST_SIDES;
        if (!g->convex)
            continue;
        EACH_SIDE(h, f, g) {
            frame side = net_frame(n, h);
            point onward = tail_of(f, net_turn(n, h ^ 1) ^ 1);
            double stretch = 1 + sqrt(distance2(onward, side.origin)) / side.length;
            if (frame_offset(&side, onward).h < -2 * slack_of(f, h) * stretch ||
                face_of(f, h ^ 1) == g)
                break;
            left--;
        }
        g->convex = left == 0;
    }
}

static bool lies_inside(const finder *f, const generator *g, point site) {
    EACH_SIDE(h, f, g) {
        frame side = net_frame(f->net, h);
        if (!(frame_offset(&side, site).h > 0) && side.length > TINY * slack_of(f, h))
            return false;
    }
    return true;
}

/* Where three cells meet, mirroring across all three edges must bring a generator back to itself.
 * That holds on one line through the vertex: the third edge's, mirrored in the corner's bisector.
 */
static bool corner_line(const finder *f, int32_t h, point *normal, double *error) {
    const net *n = f->net;
    int32_t third = net_turn(n, h), other = net_turn(n, third);
    if (n->degree[net_origin(n, h)] != 3 || !face_of(f, third)->convex ||
        !face_of(f, other)->convex)
        return false;
    frame a = net_frame(n, h), b = net_frame(n, other), c = net_frame(n, third);
    point ab = {{a.along.c[0] * b.along.c[0] - a.along.c[1] * b.along.c[1],
                 a.along.c[0] * b.along.c[1] + a.along.c[1] * b.along.c[0]}};
    *normal = (point){{ab.c[0] * c.along.c[1] - ab.c[1] * c.along.c[0], dot(ab, c.along)}};
    *error = slack_of(f, h) * (1 / a.length + 1 / b.length + 1 / c.length);
    return true;
}

static bool find_from_corners(const finder *f, generator *g) {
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
static bool find_from_neighbours(const finder *f, generator *g, int32_t via) {
    frame entry = net_frame(f->net, via);
    EACH_SIDE(h, f, g) {
        if (face_of(f, h ^ 1)->found && net_frame(f->net, h).length > entry.length)
            entry = net_frame(f->net, via = h ^ 1);
    }
    point source = face_of(f, via)->at;
    point first = frame_mirror(&entry, source, frame_offset(&entry, source).h), sum = {{0}};
    double weights = 0;
    EACH_SIDE(h, f, g) {
        const generator *other = face_of(f, h ^ 1);
        if (!other->found)
            continue;
        frame side = net_frame(f->net, h);
        point image = frame_mirror(&side, other->at, frame_offset(&side, other->at).h);
        double lever = 1 + sqrt(distance2(first, side.origin)) / vf_min(side.length, entry.length);
        if (distance2(image, first) > square(4 * LOOSENESS * slack_of(f, h) * lever))
            continue;
        sum = moved(sum, difference(image, first), square(side.length));
        weights += square(side.length);
    }
    g->at = moved(first, sum, 1 / weights);
    return weights > 0 && lies_inside(f, g, g->at);
}

void spread_generators(finder *f, int32_t count) {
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
static bool find_centre(const finder *f, generator *g) {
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

static void find_candidates(finder *f) {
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

bool find_generators(vf_run *run, const net *n, const vf_pslg *graph, generators *result) {
    finder f = {run,
                n,
                VF_NEW(run, generator, graph->face_count),
                graph->face_count,
                VF_NEW(run, int32_t, graph->face_count),
                VF_NEW(run, bool, graph->face_count)};
    *result = (generators){f.face, f.face_count, 0};
    bool ok = f.face && f.queue && f.reached;
    if (ok) {
        int32_t polygons = 0;
        for (int32_t i = 0; i < f.face_count; i++)
            polygons += graph->edge_feature ? i > 0 : graph->face_feature[i] != VF_NO_FEATURE;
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

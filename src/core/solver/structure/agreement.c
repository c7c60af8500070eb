/* Which guessed generators bear each other out, and where least squares puts them. */
#include "core/solver/structure/generator_search.h"

#define SWEEPS 300
#define MOST_RESTARTS 3
#define SPARE_EDGES 3 /* any four convex faces round an edge are a Voronoi diagram */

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
    for (int sweep = 0; sweep < SWEEPS && largest > 0.003; sweep++) {
        largest = 0;
        for (int32_t i = 0; i < f->face_count; i++) {
            if (f->face[i].found)
                largest = vf_max(largest, relax(f, &f->face[i]));
            if (i % 4096 == 0 && !vf_poll(f->run))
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

/* Forgets the regions whose agreement proves nothing or whose seams would cost more than they save,
 * unless one is the whole layer. */
static int32_t keep_large_regions(generator_search *f, double looseness, int32_t polygons) {
    int32_t kept = 0;
    forget_unwitnessed(f, looseness);
    for (int32_t i = 0; i < f->face_count; i++)
        f->reached[i] = false;
    for (int32_t first = 0; first < f->face_count; first++) {
        if (!f->face[first].found || f->reached[first])
            continue;
        int32_t count = 1, sides = 0, seams = 0;
        f->queue[0] = first;
        f->reached[first] = true;
        for (int32_t i = 0; i < count; i++) {
            EACH_SIDE(h, f, &f->face[f->queue[i]]) {
                int32_t other = (int32_t)(face_of(f, h ^ 1) - f->face);
                if (!agrees(f, h, looseness)) {
                    seams += f->face[other].convex;
                    continue;
                }
                sides++;
                if (!f->reached[other])
                    f->queue[count++] = other;
                f->reached[other] = true;
            }
        }
        bool keep = (sides / 2 >= count + SPARE_EDGES && sides / 2 >= seams) ||
                    (count > 1 && count >= polygons);
        for (int32_t i = 0; i < count; i++)
            f->face[f->queue[i]].found = keep;
        kept += keep ? count : 0;
    }
    return kept;
}

/* A face with short edges may have begun too far off for least squares to reach. Its neighbours
 * are accurate by now, so it starts again from them. */
bool refine_generators(generator_search *f, int32_t polygons, int32_t *found) {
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

/* The limit on a cell's sides. A cell with too many gets a new site, which takes some of them. It
 * is tried at places all over the cell, and put where the cells that it cuts are best off. */
#include <float.h>

#include "core/mesh/interior/layout.h"
#include "core/model/mesh.h"

/* Ridges that tracing is sure to weld are no sides: those of so few rounding steps, ... */
#define FEWEST_STEPS 1000
#define TIE 1e-6              /* ... or this short beside the distance between their sites, ... */
#define TIE_SHIFT (1.0 / 100) /* ... and within this share of T. */
#define CLEAR_OF_DISC 1.005   /* in radii, as in smoothing */
#define STOPS 12              /* places on the way to twice each corner, and to each neighbour */
#define MOST_CUT 32           /* a new cell with so many neighbours is no use */
#define ROUNDS 16             /* each about halves a cell's sides, or hands one on to a neighbour */
#define SHORT_RIDGE 0.15      /* in widths: about the first percentile of a smoothed mesh */
#define SHORT_RIDGE_WEIGHT 2  /* a ridge of no length is as bad as two cells of no area */
#define EXCESS_WEIGHT 1000 /* over all that shape can add, so that it only chooses among equals */

/* A cell's measures, summed over its sides. */
typedef struct shape {
    int sides;
    double area, perimeter, shortest;
} shape;

static void add_side(const vf_layout *layout, double length, double apart, shape *cell) {
    double noise = FEWEST_STEPS * DBL_EPSILON / 2 * layout->brief->scale;
    if (length <=
        vf_max(noise, vf_min(TIE * apart, TIE_SHIFT * layout->brief->settings->tolerance)))
        return;
    cell->shortest = cell->sides++ > 0 ? vf_min(cell->shortest, length) : length;
    cell->area += length * apart / 4;
    cell->perimeter += length;
}

static int excess_of(const shape *cell) {
    return cell->sides > VF_MOST_SIDES ? cell->sides - VF_MOST_SIDES : 0;
}

static double cost_of(const shape *cell) {
    double lack = vf_max(1 - cell->shortest / sqrt(cell->area) / SHORT_RIDGE, 0);
    double stretch = 1 - 4 * VF_PI * cell->area / (cell->perimeter * cell->perimeter);
    return EXCESS_WEIGHT * excess_of(cell) + SHORT_RIDGE_WEIGHT * lack * lack + stretch * stretch;
}

/* The corner on the left of an arc, from the arc's site. */
static vf_vec2 corner_of(const vf_layout *layout, int32_t a) {
    const vf_arc *arc = layout->triangles.net.arc;
    const vf_vec2 *xy = layout->xy.at;
    vf_vec2 site = xy[arc[a].origin];
    return vf_circumcentre((vf_vec2){0, 0}, vf_sub(xy[vf_arc_end(arc, a)], site),
                           vf_sub(xy[arc[vf_arc_previous(a)].origin], site));
}

/* A new site, with the cells that it cuts. */
typedef struct trial {
    vf_vec2 place;
    shape own;
    int count;
    int32_t cut[MOST_CUT];
} trial;

static void note_cut(trial *t, int32_t site) {
    for (int i = 0; i < t->count; i++)
        if (t->cut[i] == site)
            return;
    if (t->count < MOST_CUT)
        t->cut[t->count++] = site;
}

/* A site's cell, less what the trial takes of it. `t` may be NULL. */
static shape shape_of(const vf_layout *layout, int32_t site, trial *t) {
    const vf_arc *arc = layout->triangles.net.arc;
    vf_vec2 link = t ? vf_sub(t->place, layout->xy.at[site]) : (vf_vec2){0, 0};
    vf_vec2 crossing[2] = {{0, 0}, {0, 0}}; /* where the new ridge leaves the ring, and joins it */
    shape cell = {0};
    int32_t first = layout->triangles.arc_of.at[site], a = first;
    vf_vec2 from = corner_of(layout, a);
    do {
        a = vf_arc_turn(arc, a);
        int32_t other = vf_arc_end(arc, a);
        vf_vec2 to = corner_of(layout, a), ends[2] = {from, to};
        double lead[2];
        for (int k = 0; k < 2; k++)
            lead[k] = vf_dot(link, vf_moved(ends[k], link, -0.5));
        if ((lead[0] > 0) != (lead[1] > 0)) {
            ends[lead[1] > 0] = crossing[lead[1] > 0] =
                vf_moved(from, vf_sub(to, from), lead[0] / (lead[0] - lead[1]));
        }
        if (t && (lead[0] > 0 || lead[1] > 0))
            note_cut(t, other);
        if (lead[0] <= 0 || lead[1] <= 0)
            add_side(layout, vf_distance(ends[0], ends[1]),
                     vf_distance(layout->xy.at[site], layout->xy.at[other]), &cell);
        from = to;
    } while (a != first);
    if (t) {
        add_side(layout, vf_distance(crossing[0], crossing[1]), vf_length(link), &cell);
        add_side(layout, vf_distance(crossing[0], crossing[1]), vf_length(link), &t->own);
    }
    return cell;
}

/* What a new site in a site's cell would add to the cost of all the cells. Infinite if it may not
 * stand there, or takes no side off that cell. */
static double cost_of_site(const vf_layout *layout, int32_t site, vf_vec2 place) {
    if (vf_layout_in_disc(layout, place, CLEAR_OF_DISC))
        return INFINITY;
    trial t = {place, .count = 1, .cut = {site}};
    double cost = 0;
    for (int i = 0; i < t.count; i++) {
        if (!layout->sites.at[t.cut[i]].has_cell || t.count == MOST_CUT)
            return INFINITY;
        shape before = shape_of(layout, t.cut[i], NULL), after = shape_of(layout, t.cut[i], &t);
        if (i == 0 && after.sides >= before.sides)
            return INFINITY;
        cost += cost_of(&after) - cost_of(&before);
    }
    return cost + cost_of(&t.own);
}

static bool split(vf_layout *layout, int32_t site) {
    const vf_arc *arc = layout->triangles.net.arc;
    vf_vec2 best = {0, 0};
    double least = INFINITY;
    int32_t first = layout->triangles.arc_of.at[site], a = first;
    do {
        vf_vec2 ends[] = {vf_scale(corner_of(layout, a), 2),
                          vf_sub(layout->xy.at[vf_arc_end(arc, a)], layout->xy.at[site])};
        for (int i = 0; i < 2 * STOPS; i++) {
            int stop = 1 + i / 2;
            vf_vec2 place = vf_moved(layout->xy.at[site], ends[i % 2], stop / (STOPS + 0.5));
            double cost = cost_of_site(layout, site, place);
            if (cost < least) {
                least = cost;
                best = place;
            }
        }
    } while ((a = vf_arc_turn(arc, a)) != first);
    vf_layout_site added = {.size = layout->sites.at[site].size, .role = VF_ROLE_FREE};
    return isinf(least)
               ? vf_poll(layout->run)
               : vf_layout_insert(layout, best, vf_layout_nearest(layout, best, site), added);
}

static bool has_too_many(const vf_layout *layout, int32_t site) {
    if (!layout->sites.at[site].has_cell)
        return false;
    int32_t first = layout->triangles.arc_of.at[site], a = first, arcs = 1;
    while ((a = vf_arc_turn(layout->triangles.net.arc, a)) != first)
        arcs++;
    return arcs > VF_MOST_SIDES && shape_of(layout, site, NULL).sides > VF_MOST_SIDES;
}

bool vf_limit_sides(vf_layout *layout) {
    if (!vf_layout_triangulate(layout) || !vf_layout_index_discs(layout))
        return false;
    for (size_t round = 0, before = 0; round < ROUNDS && before != layout->xy.count; round++) {
        before = layout->xy.count;
        for (int32_t site = VF_FIRST_GUARD; site < (int32_t)before; site++)
            if (has_too_many(layout, site) && !split(layout, site))
                return false;
    }
    return true;
}

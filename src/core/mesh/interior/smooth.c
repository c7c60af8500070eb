/* Smoothing: passes in which every site takes a small step. The first pull sites towards their
 * cells' centroids (Lloyd's method), which untangles the flaws where fronts met. Later ones go down
 * the slope of the strain. Guards move too, and are settled again before the last passes. */
#include <string.h>

#include "core/base/parallel.h"
#include "core/mesh/interior/strain.h"

#define CENTRING_PASSES 15
#define STRAIN_PASSES 60
#define LAST_PASSES 6
#define CENTRING 1.6
/* In distances to the nearest site: the step down a steep slope, first and last, ... */
#define FIRST_STEP 0.05
#define LAST_STEP 0.01
/* ... and the most that a site moves in one pass. */
#define LONGEST_STEP 0.2
/* A gentler slope than this gives a step in proportion. */
#define GENTLE_SLOPE 0.3
#define MOMENTUM 0.75
#define STEEPNESS_MEMORY 0.8
#define GUARD_CENTRING 1.0
/* In radii: how far from a disc's centre a site is pushed. */
#define DISC_BERTH 1.03
/* A side is flipped once its length is this far below zero, in distances between its sites. */
#define FLIP_MARGIN 1e-4
#define MOST_FLIP_SWEEPS 8
#define ITEMS_PER_TASK 2048

/* What a site remembers of its slopes, as in Kingma and Ba's Adam. */
typedef struct motion {
    vf_vec2 mean;
    double steepness2, reach;
} motion;

typedef struct smoother smoother;
typedef void (*item_fn)(smoother *s, int32_t item);

struct smoother {
    vf_layout *layout;
    vf_strain strain;
    vf_vec2 *before; /* per site: where it was before this pass */
    motion *motion;
    bool *is_doubtful; /* per triangle: it is turned over, or may need a flip */
    bool moves_guards;
    double centring, step;
    item_fn fn;
    int32_t item_count;
};

static void run_items(void *context, size_t task, int worker) {
    (void)worker;
    smoother *s = context;
    for (size_t i = task * ITEMS_PER_TASK;
         i < (size_t)s->item_count && i < (task + 1) * ITEMS_PER_TASK; i++)
        s->fn(s, (int32_t)i);
}

static bool for_each(smoother *s, size_t count, item_fn fn) {
    s->fn = fn;
    s->item_count = (int32_t)count;
    return vf_parallel(s->layout->run, count / ITEMS_PER_TASK + 1, run_items, s);
}

static size_t triangle_count(const smoother *s) {
    return (size_t)s->layout->triangles.net.arc_count / 3;
}

/* ---- Keeping the triangles those of Delaunay. Ones that touch no cell are left as they are. ----
 */

static bool is_live(const smoother *s, int32_t triangle) {
    const vf_arc *arc = s->layout->triangles.net.arc + 3 * (size_t)triangle;
    const vf_layout_site *site = s->layout->sites.at;
    return site[arc[0].origin].has_cell || site[arc[1].origin].has_cell ||
           site[arc[2].origin].has_cell;
}

static void find_centre(smoother *s, int32_t triangle) {
    const vf_arc *arc = s->layout->triangles.net.arc + 3 * (size_t)triangle;
    const vf_vec2 *xy = s->layout->xy.at;
    vf_vec2 a = xy[arc[0].origin], b = xy[arc[1].origin], c = xy[arc[2].origin];
    bool live = is_live(s, triangle);
    s->strain.centre[triangle] = live ? vf_circumcentre(a, b, c) : (vf_vec2){NAN, NAN};
    s->is_doubtful[triangle] = live && !(vf_cross(vf_sub(b, a), vf_sub(c, a)) > 0);
}

/* Takes back the steps that turned a triangle over. */
static bool find_centres(smoother *s) {
    vf_layout *layout = s->layout;
    for (bool again = true; again;) {
        if (!for_each(s, triangle_count(s), find_centre))
            return false;
        again = false;
        for (size_t t = 0; t < triangle_count(s); t++)
            for (size_t i = 0; s->is_doubtful[t] && i < 3; i++) {
                int32_t site = layout->triangles.net.arc[3 * t + i].origin;
                again |= !vf_same_point(layout->xy.at[site], s->before[site]);
                layout->xy.at[site] = s->before[site];
            }
    }
    return true;
}

static bool must_flip(const smoother *s, int32_t a) {
    const vf_arc *arc = s->layout->triangles.net.arc;
    if (arc[a].twin < 0)
        return false;
    vf_vec2 link =
        vf_sub(s->layout->xy.at[arc[arc[a].twin].origin], s->layout->xy.at[arc[a].origin]);
    vf_vec2 side = vf_sub(s->strain.centre[a / 3], s->strain.centre[arc[a].twin / 3]);
    return vf_cross(link, side) < -FLIP_MARGIN * vf_dot(link, link);
}

static void doubt_triangle(smoother *s, int32_t triangle) {
    const vf_arc *arc = s->layout->triangles.net.arc;
    bool doubtful = false;
    for (int32_t a = 3 * triangle; a < 3 * triangle + 3; a++)
        doubtful |= a < arc[a].twin && must_flip(s, a);
    s->is_doubtful[triangle] = doubtful;
}

static bool restore_delaunay(smoother *s) {
    if (!find_centres(s) || !for_each(s, triangle_count(s), doubt_triangle))
        return false;
    for (int sweep = 0, flips = 1; flips > 0 && sweep < MOST_FLIP_SWEEPS; sweep++) {
        flips = 0;
        for (int32_t t = 0, count = (int32_t)triangle_count(s); t < count; t++) {
            if (!s->is_doubtful[t])
                continue;
            s->is_doubtful[t] = false;
            for (int32_t a = 3 * t; a < 3 * t + 3; a++) {
                if (!must_flip(s, a))
                    continue;
                int32_t other = s->layout->triangles.net.arc[a].twin / 3;
                vf_triangles_flip(&s->layout->triangles, a);
                find_centre(s, t);
                find_centre(s, other);
                s->is_doubtful[t] = s->is_doubtful[other] = true;
                flips++;
            }
        }
    }
    return true;
}

/* ---- A pass ---- */

static bool can_move(const smoother *s, int32_t site) {
    const vf_mesh_border *border = s->layout->border;
    vf_site_role role = s->layout->sites.at[site].role;
    if (role == VF_ROLE_GUARD)
        return s->moves_guards &&
               !border->is_rigid[border->guards.at[site - VF_FIRST_GUARD].cluster];
    return role == VF_ROLE_FREE || role == VF_ROLE_RIVER;
}

static void measure_cell(smoother *s, int32_t site) {
    if (s->layout->sites.at[site].has_cell)
        vf_strain_of_cell(&s->strain, site);
}

static void find_slope(smoother *s, int32_t site) {
    if (can_move(s, site))
        s->motion[site].reach = vf_strain_slope(&s->strain, site);
}

static void take_step(smoother *s, int32_t site) {
    vf_layout *layout = s->layout;
    s->before[site] = layout->xy.at[site];
    if (!can_move(s, site))
        return;
    motion *m = &s->motion[site];
    vf_vec2 slope = vf_scale(s->strain.slope[site], m->reach);
    double steepness2 = vf_dot(slope, slope);
    m->mean = vf_moved(slope, vf_sub(m->mean, slope), MOMENTUM);
    m->steepness2 = steepness2 + STEEPNESS_MEMORY * (m->steepness2 - steepness2);
    vf_vec2 step = vf_moved(
        vf_scale(s->strain.drift[site],
                 s->centring * (layout->sites.at[site].role == VF_ROLE_GUARD ? GUARD_CENTRING : 1)),
        m->mean, -s->step * m->reach / sqrt(m->steepness2 + GENTLE_SLOPE * GENTLE_SLOPE));
    double longest = LONGEST_STEP * m->reach;
    if (vf_dot(step, step) > longest * longest)
        step = vf_scale(step, longest / vf_length(step));
    vf_vec2 p = vf_add(layout->xy.at[site], step);
    if (layout->sites.at[site].role == VF_ROLE_RIVER)
        p = vf_onto_river(layout, p, &layout->sites.at[site].tag);
    if (isfinite(p.x + p.y))
        layout->xy.at[site] = p;
}

/* A site can enter only a disc that one of its neighbours lies on. */
static void leave_discs(smoother *s, int32_t site) {
    vf_layout *layout = s->layout;
    const vf_mesh_border *border = layout->border;
    const vf_arc *arc = layout->triangles.net.arc;
    vf_layout_site *own = &layout->sites.at[site];
    if (own->role != VF_ROLE_FREE && own->role != VF_ROLE_RIVER && own->role != VF_ROLE_PINNED)
        return;
    int32_t first = layout->triangles.arc_of.at[site], a = first;
    do {
        size_t guard = (size_t)vf_arc_end(arc, a) - VF_FIRST_GUARD;
        if (guard >= border->guards.count)
            continue;
        for (int32_t i = border->first_disc[guard]; i < border->first_disc[guard + 1]; i++) {
            vf_circle disc = border->discs.at[border->disc_of[i]];
            double berth = DISC_BERTH * disc.radius;
            vf_vec2 spoke = vf_sub(layout->xy.at[site], disc.centre);
            double distance2 = vf_dot(spoke, spoke);
            if (distance2 >= berth * berth || distance2 < berth * berth / 4)
                continue;
            layout->xy.at[site] = vf_moved(disc.centre, spoke, berth / sqrt(distance2));
            own->role = own->role == VF_ROLE_RIVER ? VF_ROLE_FREE : own->role;
        }
    } while ((a = vf_arc_turn(arc, a)) != first);
}

static bool run_pass(smoother *s) {
    vf_layout *layout = s->layout;
    size_t count = layout->xy.count;
    double *older = s->strain.last_area;
    s->strain.last_area = s->strain.area;
    s->strain.area = older;
    if (!restore_delaunay(s) || !for_each(s, count, measure_cell) ||
        !for_each(s, count, find_slope))
        return false;
    if (s->moves_guards)
        vf_border_mirror_moves(layout->border, s->strain.slope + VF_FIRST_GUARD);
    if (!for_each(s, count, take_step))
        return false;
    if (s->moves_guards)
        vf_border_relax(layout->border, layout->xy.at + VF_FIRST_GUARD);
    return for_each(s, count, leave_discs);
}

static bool settle_guards(smoother *s) {
    vf_layout *layout = s->layout;
    s->moves_guards = false;
    if (!vf_border_adopt(layout->run, layout->border, layout->xy.at + VF_FIRST_GUARD) ||
        !for_each(s, layout->xy.count, leave_discs) || !vf_layout_triangulate(layout))
        return false;
    memcpy(s->before, layout->xy.at, layout->xy.count * sizeof *s->before);
    return vf_layout_index_discs(layout);
}

static bool run_passes(smoother *s) {
    int passes = CENTRING_PASSES + STRAIN_PASSES + LAST_PASSES;
    for (int pass = 0; pass < passes; pass++) {
        double done = vf_clamp((pass - CENTRING_PASSES) / (double)STRAIN_PASSES, 0, 1);
        s->centring = CENTRING * vf_max(1 - pass / (double)CENTRING_PASSES, 0);
        s->step = FIRST_STEP + done * (LAST_STEP - FIRST_STEP);
        if ((done == 1 && s->moves_guards && !settle_guards(s)) || !run_pass(s) ||
            !vf_progress(s->layout->run, 0.4 + 0.6 * pass / passes))
            return false;
    }
    return true;
}

bool vf_smooth(vf_layout *layout) {
    vf_run *run = layout->run;
    size_t count = layout->xy.count, arcs = (size_t)layout->triangles.net.arc_count;
    smoother s = {.layout = layout,
                  .strain = {layout, VF_NEW(run, vf_vec2, arcs / 3), VF_NEW(run, vf_vec2, arcs),
                             VF_NEW(run, vf_vec2, count), VF_NEW(run, vf_vec2, count),
                             VF_NEW(run, double, count), VF_NEW(run, double, count)},
                  .before = VF_NEW(run, vf_vec2, count),
                  .motion = VF_NEW(run, motion, count),
                  .is_doubtful = VF_NEW(run, bool, arcs / 3),
                  .moves_guards =
                      layout->border->pairs.count > 0 && layout->brief->attempt == VF_MESH_BEST};
    if (!vf_failed(run)) {
        memcpy(s.before, layout->xy.at, count * sizeof *s.before);
        run_passes(&s);
    }
    free(s.strain.centre);
    free(s.strain.corner_slope);
    free(s.strain.slope);
    free(s.strain.drift);
    free(s.strain.area);
    free(s.strain.last_area);
    free(s.before);
    free(s.motion);
    free(s.is_doubtful);
    return !vf_failed(run);
}

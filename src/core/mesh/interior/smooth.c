/* Smoothing: passes in which every site takes a small step. The first pull sites towards their
 * cells' centroids (Lloyd's method), which untangles the flaws where fronts met. Later ones go down
 * the slope of the strain. Guards move too, and are tuned again before the last passes. */
#include "core/mesh/interior/strain.h"

/* Few: Lloyd's method untangles quickly, but then evens out the sizes. */
#define CENTRING_PASSES 4
#define STRAIN_PASSES 14 /* most of a mesh's time, so they trade speed for shape */
#define LAST_PASSES 2    /* for the other sites to follow the tuned guards */
#define CENTRING 1.6 /* of the way to the centroid: overshooting, by under 2, converges sooner */
/* In distances to the nearest site: the step down a steep slope, first and last, ... */
#define FIRST_STEP 0.07
#define LAST_STEP 0.015 /* small, so that the sites come to rest */
/* ... and the most that a site moves in one pass. */
#define LONGEST_STEP 0.2
/* A gentler slope than this gives a step in proportion. */
#define GENTLE_SLOPE 0.3
/* Short ridges count for this much at first, so that cells can still change their neighbours. */
#define FIRST_RIDGE_WEIGHT 0.3
#define MOMENTUM 0.75        /* about four passes are averaged, which damps swinging */
#define STEEPNESS_MEMORY 0.8 /* a little longer, so that a step shrinks where the slope swings */
/* In radii: how far from a disc's centre a site is pushed. */
#define DISC_BERTH 1.03
/* ... and how near it may end up. */
#define CLEAR_OF_DISC 1.005
/* A guest's pull on the site of its cell: enough to slide a guard half a size. */
#define GUEST_WEIGHT 16.0

/* What a site remembers of its slopes, as in Kingma and Ba's Adam. */
typedef struct motion {
    vf_vec2 mean;
    double steepness2;
} motion;

typedef struct smoother {
    vf_layout *layout;
    vf_angles angles;
    vf_strain strain;
    motion *motion;
    int32_t *host; /* per guest: the site that is nearest to it */
    bool moves_guards;
    double centring, step, ridge_weight;
} smoother;

static vf_vec2 next_step(smoother *s, int32_t site) {
    const vf_cell_sums *sums = &s->strain.sums[site];
    vf_vec2 step = {0, 0};
    if (s->step > 0) {
        motion *m = &s->motion[site];
        vf_vec2 slope = vf_scale(s->strain.slope[site], sums->nearest);
        double steepness2 = vf_dot(slope, slope);
        m->mean = vf_moved(slope, vf_sub(m->mean, slope), MOMENTUM);
        m->steepness2 = steepness2 + STEEPNESS_MEMORY * (m->steepness2 - steepness2);
        step = vf_scale(m->mean, -s->step * sums->nearest /
                                     sqrt(m->steepness2 + GENTLE_SLOPE * GENTLE_SLOPE));
    }
    if (s->centring > 0 && s->layout->sites.at[site].has_cell)
        step = vf_moved(step, sums->moment, s->centring / sums->area);
    double longest = LONGEST_STEP * sums->nearest;
    return vf_dot(step, step) > longest * longest ? vf_scale(step, longest / vf_length(step))
                                                  : step;
}

static void take_steps(smoother *s) {
    vf_layout *layout = s->layout;
    for (int32_t site = VF_FIRST_GUARD; site < (int32_t)layout->xy.count; site++) {
        vf_layout_site *own = &layout->sites.at[site];
        if (!vf_layout_can_move(layout, site) || (own->role == VF_ROLE_GUARD && !s->moves_guards))
            continue;
        vf_vec2 p = vf_add(layout->xy.at[site], next_step(s, site));
        if (isfinite(p.x + p.y))
            layout->xy.at[site] =
                own->role == VF_ROLE_RIVER ? vf_onto_river(layout, p, &own->tag) : p;
    }
}

static void leave_discs_of(vf_layout *layout, size_t guard, int32_t site) {
    const vf_mesh_cordon *cordon = layout->cordon;
    vf_layout_site *own = &layout->sites.at[site];
    for (int32_t i = cordon->first_disc[guard]; i < cordon->first_disc[guard + 1]; i++) {
        vf_circle disc = cordon->discs.at[cordon->disc_of[i]];
        double berth = DISC_BERTH * disc.radius;
        vf_vec2 spoke = vf_sub(layout->xy.at[site], disc.centre);
        double distance2 = vf_dot(spoke, spoke);
        if (distance2 >= berth * berth || distance2 < berth * berth / 4)
            continue;
        layout->xy.at[site] = vf_moved(disc.centre, spoke, berth / sqrt(distance2));
        own->role = own->role == VF_ROLE_RIVER ? VF_ROLE_FREE : own->role;
    }
}

/* A site can enter only a disc that one of its neighbours lies on. */
static void leave_discs(vf_layout *layout) {
    const vf_arc *arc = layout->triangles.net.arc;
    size_t guards = layout->cordon->guards.count;
    int32_t first_loose = (int32_t)(VF_FIRST_GUARD + guards + layout->brief->point_count);
    for (int32_t a = 0; a < layout->triangles.net.arc_count; a += 3)
        for (int i = 0; i < 3; i++) {
            size_t guard = (size_t)arc[a + i].origin - VF_FIRST_GUARD;
            int32_t site = arc[a + (i + 1) % 3].origin;
            if ((guard < guards) & (site >= first_loose))
                leave_discs_of(layout, guard, site);
        }
}

/* A guard is drawn only along its edge, since its cell would be spoiled any nearer to it. */
static void pull_hosts(const smoother *s) {
    const vf_layout *layout = s->layout;
    const vf_mesh_cordon *cordon = layout->cordon;
    const vf_vec2 *guest = layout->brief->points + layout->brief->point_count;
    for (size_t i = 0; i < layout->brief->guest_count; i++) {
        int32_t site = s->host[i];
        const vf_layout_site *own = &layout->sites.at[site];
        vf_vec2 offset = vf_sub(layout->xy.at[site], guest[i]);
        if (own->role == VF_ROLE_GUARD && cordon->pairs.count > 0) {
            int32_t pair = cordon->pair_of[cordon->first_disc[site - VF_FIRST_GUARD]];
            vf_vec2 along = cordon->edges->frame[cordon->pairs.at[pair].edge].along;
            offset = vf_scale(along, vf_dot(offset, along));
        }
        s->strain.slope[site] =
            vf_moved(s->strain.slope[site], offset, 2 * GUEST_WEIGHT / (own->size * own->size));
    }
}

/* A size that a guest asked for must hold in its cell. */
static bool find_hosts(smoother *s) {
    vf_layout *layout = s->layout;
    const vf_mesh_brief *brief = layout->brief;
    s->host = VF_NEW(layout->run, int32_t, brief->guest_count);
    for (size_t i = 0; s->host && i < brief->guest_count; i++) {
        size_t guest = brief->point_count + i;
        s->host[i] = vf_layout_nearest(layout, brief->points[guest],
                                       i > 0 ? s->host[i - 1] : VF_FIRST_GUARD);
        vf_layout_site *host = &layout->sites.at[s->host[i]];
        double asked = brief->sizes.point[brief->point_index[guest]];
        host->keeps_size |= asked < vf_brief_face_size(brief, host->face);
        host->size = vf_min(host->size, asked);
    }
    return s->host != NULL;
}

static bool run_pass(smoother *s) {
    vf_layout *layout = s->layout;
    if (!vf_angles_update(&s->angles))
        return false;
    vf_strain_measure(&s->angles, &s->strain);
    if (s->step > 0)
        vf_strain_find_slopes(&s->angles, s->ridge_weight, &s->strain);
    if (s->step > 0 && s->layout->brief->guest_count > 0)
        pull_hosts(s);
    if (s->moves_guards)
        vf_cordon_mirror_moves(layout->cordon, s->strain.slope + VF_FIRST_GUARD);
    take_steps(s);
    if (s->moves_guards)
        vf_cordon_relax(layout->cordon, layout->xy.at + VF_FIRST_GUARD);
    leave_discs(layout);
    return true;
}

static bool tune_guards(smoother *s) {
    vf_layout *layout = s->layout;
    s->moves_guards = false;
    if (!vf_cordon_adopt(layout->run, layout->cordon, layout->xy.at + VF_FIRST_GUARD))
        return false;
    leave_discs(layout);
    vf_angles_free(&s->angles);
    return vf_layout_triangulate(layout) && vf_angles_start(layout, &s->angles) &&
           vf_layout_index_discs(layout);
}

/* A site outside every disc has only the guards and sites of its own face for neighbours. */
static bool has_strayed(const vf_layout *layout, size_t site) {
    const vf_arc *arc = layout->triangles.net.arc;
    const vf_layout_site *own = &layout->sites.at[site];
    if (!own->has_cell || own->role == VF_ROLE_GUARD || own->role == VF_ROLE_KEPT)
        return false;
    bool at_guard = false;
    int32_t first = layout->triangles.arc_of.at[site], a = first;
    do {
        const vf_layout_site *other = &layout->sites.at[vf_arc_end(arc, a)];
        if (other->face != own->face)
            return true;
        at_guard |= other->role == VF_ROLE_GUARD;
    } while ((a = vf_arc_turn(arc, a)) != first);
    return at_guard && vf_layout_in_disc(layout, layout->xy.at[site], CLEAR_OF_DISC);
}

/* Drops the sites that were squeezed into a disc. Leaves the triangles fresh. */
static bool drop_strays(vf_layout *layout) {
    for (size_t before = 0; before != layout->xy.count;) {
        before = layout->xy.count;
        if (!vf_layout_triangulate(layout))
            return false;
        for (size_t site = 0; site < before; site++)
            if (has_strayed(layout, site))
                layout->sites.at[site].size = 0;
        layout->xy.count = layout->sites.count = VF_FIRST_GUARD;
        for (size_t site = VF_FIRST_GUARD; site < before; site++)
            if (layout->sites.at[site].size > 0) {
                layout->xy.at[layout->xy.count++] = layout->xy.at[site];
                layout->sites.at[layout->sites.count++] = layout->sites.at[site];
            }
    }
    return true;
}

static bool run_passes(smoother *s) {
    int passes = CENTRING_PASSES + STRAIN_PASSES + LAST_PASSES;
    for (int pass = 0; pass < passes; pass++) {
        double done = vf_clamp((pass - CENTRING_PASSES) / (double)STRAIN_PASSES, 0, 1);
        s->centring = pass < CENTRING_PASSES ? CENTRING : 0;
        s->step = pass < CENTRING_PASSES ? 0 : FIRST_STEP + done * (LAST_STEP - FIRST_STEP);
        s->ridge_weight = vf_min(FIRST_RIDGE_WEIGHT + 2 * done, 1);
        if ((done == 1 && s->moves_guards && !tune_guards(s)) || !run_pass(s) ||
            !vf_progress(s->layout->run, 0.4 + 0.5 * pass / passes))
            return false;
    }
    return true;
}

bool vf_smooth(vf_layout *layout) {
    smoother s = {.layout = layout,
                  .motion = VF_NEW(layout->run, motion, layout->xy.count),
                  .moves_guards = vf_layout_moves_guards(layout)};
    bool ok = s.motion && vf_layout_triangulate(layout) && find_hosts(&s) &&
              vf_angles_start(layout, &s.angles) && vf_strain_start(layout, &s.strain) &&
              run_passes(&s);
    vf_angles_free(&s.angles);
    vf_strain_free(&s.strain);
    free(s.motion);
    free(s.host);
    return ok && drop_strays(layout);
}

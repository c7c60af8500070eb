#include "core/areas/thiessen/pen.h"

#include "core/diagram/cells/cell_complex.h"

#define LONGEST_STEP 0.14     /* radians: 8 degrees, within which a step's middle shows its stray */
#define SHORTEST_STEP 0x1p-49 /* of a position: a few rounding steps */
/* A step's stray grows as its square. The next aims a little short, so that it seldom fails. */
#define STEP_MARGIN 0.95
#define STEP_CHANGE 8 /* at most: one guess tells little about a much longer step */

/* The centres of a stretch's discs, or a ridge, or else the line between two places. */
typedef struct curve {
    const vf_shore *shore;
    const vf_stretch *stretch;
    const vf_ridge *ridge;
    vf_vec3 from, to;
} curve;

typedef struct mark {
    vf_vec3 place;
    vf_vec2 xy;
} mark;

static const vf_surface *surface_of(const vf_pen *pen) {
    return &pen->shores->linework.surface;
}

/* *room is the disc's radius. */
static vf_vec3 place_on(const vf_pen *pen, const curve *c, double at, double *room) {
    *room = INFINITY;
    if (c->ridge)
        return vf_ridge_point(c->ridge, at);
    if (!c->shore)
        return at == 1 ? c->to : vf_surface_between(surface_of(pen), c->from, c->to, at);
    vf_contact contact = vf_contact_at(pen->shores, c->shore, at);
    double curvature = at == c->stretch->from ? c->stretch->first_curvature
                       : at == c->stretch->to
                           ? c->stretch->last_curvature
                           : vf_curvature_for(pen->shores, &contact, &c->stretch->stop);
    vf_vec3 centre = vf_disc_centre(pen->shores, &contact, curvature);
    *room = vf_length3(vf_from_contact(&contact, centre));
    return centre;
}

static mark mark_on(const vf_pen *pen, const curve *c, double at) {
    double room;
    vf_vec3 place = place_on(pen, c, at, &room);
    return (mark){place, vf_surface_xy(surface_of(pen), place)};
}

/* The vertex that a curve bends round, or -1. */
static int32_t focus_of(const curve *c) {
    if (!c->shore || (c->shore->link < 0) == (c->stretch->stop.point >= 0))
        return -1;
    return c->shore->link < 0 ? c->shore->from : c->stretch->stop.point;
}

/* A step's stray over what is allowed. It takes at most half the room, so it cuts no feature. */
static double strain_of(const vf_pen *pen, const curve *c, mark a, double middle_at, mark b) {
    const vf_surface *surface = surface_of(pen);
    double room;
    vf_vec3 middle = place_on(pen, c, middle_at, &room);
    double length = sqrt(vf_squared_gap(a.place, middle)) + sqrt(vf_squared_gap(middle, b.place));
    double strain = surface->sphere ? length * length / (LONGEST_STEP * LONGEST_STEP) : 0;
    if (strain > 1 || sqrt(vf_squared_gap(middle, pen->centre)) > pen->radius + 2 * length)
        return strain;
    if (focus_of(c) >= 0)
        room = vf_surface_distance(surface, pen->shores->linework.points.at[focus_of(c)], a.place,
                                   b.place);
    double stray = vf_surface_distance(surface, middle, a.place, b.place) +
                   (surface->sphere ? vf_bow_between(a.xy, b.xy) * VF_DEGREE : 0);
    return vf_max(strain, stray / vf_clamp(room / 2, pen->least_stray, pen->stray));
}

static bool draw(vf_pen *pen, const curve *c, double from, double to, vf_stroke path) {
    bool is_straight = !surface_of(pen)->sphere && focus_of(c) < 0;
    mark last = mark_on(pen, c, from);
    if (!VF_PUSH(pen->run, pen->xy, last.xy))
        return false;
    for (double step = to - from; from < to;) {
        step = (to - from) / ceil((to - from) / step); /* the last is no shorter than the rest */
        double at = to - from < 1.5 * step ? to : from + step;
        mark next = mark_on(pen, c, at);
        double strain = is_straight ? 0 : strain_of(pen, c, last, (from + at) / 2, next);
        if (!(strain > 1) || step < SHORTEST_STEP) {
            if (!VF_PUSH(pen->run, pen->xy, next.xy) || !vf_poll_at(pen->run, pen->xy.count))
                return false;
            from = at;
            last = next;
        }
        step *= strain > 0 ? vf_clamp(STEP_MARGIN / sqrt(strain), 1.0 / STEP_CHANGE, STEP_CHANGE)
                           : STEP_CHANGE;
        step = vf_max(step, SHORTEST_STEP * STEP_MARGIN);
    }
    path.end = pen->xy.count;
    return VF_PUSH(pen->run, pen->paths, path);
}

bool vf_draw_line(vf_pen *pen, vf_vec3 from, vf_vec3 to, int32_t left, int32_t right) {
    return draw(pen, &(curve){.from = from, .to = to}, 0, 1,
                (vf_stroke){.left = left, .right = right});
}

bool vf_draw_ridge(vf_pen *pen, const vf_ridge *ridge, double from, double to, vf_stroke stroke) {
    return draw(pen, &(curve){.ridge = ridge}, from, to, stroke);
}

bool vf_draw_stretch(vf_pen *pen, const vf_shore *shore, const vf_stretch *stretch) {
    return draw(pen, &(curve){.shore = shore, .stretch = stretch}, stretch->from, stretch->to,
                (vf_stroke){.left = stretch->stop.feature, .right = shore->feature});
}

/* A border between an edge and a vertex is drawn from the edge, along which it runs evenly. */
static bool is_drawn_from(const vf_shore *shore, const vf_stop *stop) {
    if (stop->feature == shore->feature || stop->link < 0)
        return stop->link < 0;
    bool is_edge = shore->link >= 0, stops_at_edge = stop->point < 0;
    return is_edge == stops_at_edge ? shore->feature < stop->feature : is_edge;
}

static bool draw_shore(vf_pen *pen, vf_sweeper *sweeper, const vf_shore *shore) {
    bool ok = vf_sweep(sweeper, shore);
    for (size_t i = 0; ok && i < sweeper->stretches.count; i++) {
        const vf_stretch *stretch = &sweeper->stretches.at[i];
        ok = !is_drawn_from(shore, &stretch->stop) || vf_draw_stretch(pen, shore, stretch);
    }
    return ok;
}

/* The border that leaves a corner which two features share, to the centre of its disc. */
static bool draw_ray(vf_pen *pen, vf_sweeper *sweeper, int32_t point, vf_vec3 way, int32_t left,
                     int32_t right) {
    vf_shore shore = {left, -1, point, point, 1, {way, way}};
    vf_contact contact = vf_contact_at(pen->shores, &shore, 0);
    double curvature = vf_stop_at(sweeper, &shore, 0).curvature;
    vf_vec3 end = vf_disc_centre(pen->shores, &contact, curvature);
    /* Past a quarter of the globe, the shortest way may be another. */
    return curvature >= 0 ? vf_draw_line(pen, contact.base, end, left, right)
                          : vf_draw_line(pen, contact.base, way, left, right) &&
                                vf_draw_line(pen, way, end, left, right);
}

static bool draw_corner(vf_pen *pen, vf_sweeper *sweeper, int32_t half_edge) {
    const vf_shores *shores = pen->shores;
    vf_turn turn = vf_turn_after(shores, half_edge);
    int32_t next = shores->next[half_edge], point = vf_shore_end(shores, half_edge);
    int32_t before = vf_shore_feature(shores, half_edge / 2);
    int32_t after = vf_shore_feature(shores, next / 2);
    if (turn == VF_TURN_INWARD || (turn == VF_TURN_NONE && before == after))
        return true;
    vf_vec3 first = vf_shore_normal(shores, half_edge), last = vf_shore_normal(shores, next);
    bool is_sharp = vf_dot3(first, last) < 0;
    vf_vec3 middle =
        vf_unit3(is_sharp ? vf_cross3(vf_sub3(first, last),
                                      vf_up_at(shores, shores->linework.points.at[point]))
                          : vf_add3(first, last));
    if (before == after)
        return draw_shore(
            pen, sweeper,
            &(vf_shore){
                before, -1, point, point, 1 + is_sharp, {first, is_sharp ? middle : last, last}});
    return draw_ray(pen, sweeper, point, middle, before, after) &&
           (turn == VF_TURN_NONE ||
            (draw_shore(pen, sweeper, &(vf_shore){before, -1, point, point, 1, {first, middle}}) &&
             draw_shore(pen, sweeper, &(vf_shore){after, -1, point, point, 1, {middle, last}})));
}

bool vf_draw_borders(vf_pen *pen, vf_sweeper *sweeper, int32_t link) {
    const vf_shores *shores = pen->shores;
    for (int32_t h = 2 * link; h < 2 * link + 2; h++) {
        vf_shore side = {vf_shore_feature(shores, link), link, vf_shore_end(shores, h ^ 1),
                         vf_shore_end(shores, h),        1,    {vf_shore_normal(shores, h)}};
        if (vf_faces_open_ground(shores, h) &&
            (!draw_shore(pen, sweeper, &side) || !draw_corner(pen, sweeper, h)))
            return false;
    }
    return true;
}

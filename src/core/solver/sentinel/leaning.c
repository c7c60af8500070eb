/* Leaning. In a stack of long edges, each pair makes the next edge take one abreast of it, so
 * trails of pairs run across the stack. Round a star they never meet themselves, and wind on as a
 * spiral. A pair need not be exactly abreast, so it leans towards its nearer neighbour on the edge.
 * Trails then draw together, and where two meet only one goes on. */
#include "core/solver/sentinel/sentinel.h"

#define FIRST_ROUND 24 /* ordinary borders need fewer rounds */
#define SHARE_OF_ROOM 0.9

/* A site from beyond several other edges leaves room for more than those can follow, and that
 * starts new trails. So such leans wait until the discs are small, when they break up spirals. */
#define FIRST_BOLD_ROUND 100
#define OPEN_GROUND 0.15 /* of the site's distance from the edge: the clearance halfway to it */

static bool is_across_open_ground(const gap *g, offset site) {
    point halfway = moved(frame_point(&g->frame, site.t), g->frame.normal, site.h / 2);
    double wanted = OPEN_GROUND * fabs(site.h);
    return clearance_at(g->all, halfway, 2 * wanted, g->edge, -1) >= wanted;
}

offset gap_lean(const gap *g, offset at, offset intruder) {
    int round = g->all->round;
    if (round < FIRST_ROUND || (round < FIRST_BOLD_ROUND && !is_across_open_ground(g, intruder)))
        return at;
    bool back = at.t - g->before.at.t < g->after.at.t - at.t;
    /* The centre of the new disc that it leans away from, which the intruder must stay out of. */
    double centre = back ? handover(at, g->after.at) : handover(g->before.at, at);
    double room = (range2(intruder, centre) - range2(at, centre)) / (2 * fabs(centre - at.t));
    if (!(room > 0))
        return at;
    double step = vf_min(SHARE_OF_ROOM * room, at.h);
    offset leant = gap_place(g, back ? at.t - step : at.t + step, at.h);
    bool serves = leant.t > g->before.at.t && leant.t < g->after.at.t &&
                  range2(leant, centre) < range2(intruder, centre) &&
                  range2(leant, g->centre) < range2(intruder, g->centre);
    return serves ? leant : at;
}

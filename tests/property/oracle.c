#include "property/oracle.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/random.h"

enum {
    PROBES_PER_EDGE = 6,
    SCATTERED_PROBES = 100,
    SITE_PROBES = 200,
    CLOSE_PROBES = 300,
    LINE_PROBES = 16
};

typedef struct point {
    double x, y;
} point;

/* A site or location as distances see it: on the unit sphere, or in the plane z = 0. */
typedef struct lifted {
    long double x, y, z;
} lifted;

typedef struct trial {
    oracle *judge;
    lifted *sites;
    int32_t *home; /* per kept point: the polygon that surely holds it alone, or -1 */
    vf_random random;
} trial;

/* Where a ring crosses itself, the rules for "inside" differ, and either answer is accepted. */
typedef struct standing {
    bool maybe_inside, surely_inside;
    double boundary_distance;
} standing;

static point point_at(const double *xy, size_t index) {
    return (point){xy[2 * index], xy[2 * index + 1]};
}

/* The length of one coordinate unit at `p`, along x and along y. */
static point unit_at(const oracle *judge, point p) {
    if (!judge->sphere)
        return (point){1, 1};
    return (point){METRES_PER_DEGREE * cos(p.y * M_PI / 180), METRES_PER_DEGREE};
}

static lifted lift(const oracle *judge, point p) {
    if (!judge->sphere)
        return (lifted){p.x, p.y, 0};
    long double radian = acosl(-1) / 180, longitude = p.x * radian, latitude = p.y * radian;
    return (lifted){cosl(latitude) * cosl(longitude), cosl(latitude) * sinl(longitude),
                    sinl(latitude)};
}

static size_t nearest_site(const trial *t, point p, double *distance) {
    lifted from = lift(t->judge, p);
    long double least = INFINITY;
    size_t nearest = 0;
    for (size_t i = 0; i < t->judge->site_count; i++) {
        long double x = t->sites[i].x - from.x, y = t->sites[i].y - from.y;
        long double z = t->sites[i].z - from.z, squared = x * x + y * y + z * z;
        if (squared < least) {
            least = squared;
            nearest = i;
        }
    }
    *distance = (double)sqrtl(least) * (t->judge->sphere ? METRES_PER_DEGREE * 180 / M_PI : 1);
    return nearest;
}

/* The ring's winding number about `p`; lowers `distance` to that of the ring. */
static int winding(const oracle *judge, size_t ring, point p, double *distance) {
    const test_layer *layer = judge->layer;
    size_t first = layer->ring_offsets[ring], end = layer->ring_offsets[ring + 1];
    point unit = unit_at(judge, p);
    int turns = 0;
    for (size_t i = first; i < end; i++) {
        point a = point_at(layer->xy, i), b = point_at(layer->xy, i + 1 < end ? i + 1 : first);
        long double ax = ((long double)a.x - p.x) * unit.x, ay = ((long double)a.y - p.y) * unit.y;
        long double bx = ((long double)b.x - p.x) * unit.x, by = ((long double)b.y - p.y) * unit.y;
        if ((ay > 0) != (by > 0) && (ax * by > ay * bx) == (by > 0))
            turns += by > 0 ? 1 : -1;
        long double dx = bx - ax, dy = by - ay, squared = dx * dx + dy * dy;
        long double along = squared > 0 ? -(ax * dx + ay * dy) / squared : 0;
        along = along < 0 ? 0 : along > 1 ? 1 : along;
        long double x = ax + along * dx, y = ay + along * dy;
        *distance = fmin(*distance, (double)sqrtl(x * x + y * y));
    }
    return turns;
}

static standing standing_in(const oracle *judge, size_t feature, point p) {
    const test_layer *layer = judge->layer;
    standing s = {.boundary_distance = INFINITY};
    for (size_t part = layer->feature_offsets[feature]; part < layer->feature_offsets[feature + 1];
         part++) {
        size_t shell = layer->part_offsets[part], end = layer->part_offsets[part + 1];
        if (shell == end)
            continue;
        int in_shell = winding(judge, shell, p, &s.boundary_distance);
        bool maybe_in_hole = false, surely_in_hole = false;
        for (size_t hole = shell + 1; hole < end; hole++) {
            int in_hole = winding(judge, hole, p, &s.boundary_distance);
            maybe_in_hole |= in_hole != 0;
            surely_in_hole |= in_hole % 2 != 0;
        }
        /* Repair turns a hole that lies outside its shell into a polygon. */
        s.maybe_inside |= in_shell != 0 ? !surely_in_hole : maybe_in_hole;
        s.surely_inside |= in_shell % 2 != 0 && !maybe_in_hole;
    }
    return s;
}

/* The first feature that `p` lies deeper than `depth` in, or -1. */
static int32_t feature_around(const oracle *judge, point p, double depth) {
    for (size_t feature = 0; feature < judge->layer->feature_count; feature++) {
        standing s = standing_in(judge, feature, p);
        if (s.surely_inside && s.boundary_distance > depth)
            return (int32_t)feature;
    }
    return -1;
}

static bool reject(oracle *judge, point p, const char *what, double figure) {
    snprintf(judge->fault, sizeof judge->fault, "(%.17g, %.17g) %s %g (T = %g)", p.x, p.y, what,
             figure, judge->tolerance);
    return false;
}

/* How far x lies past the bisector of p and q, on q's side. */
static double past_bisector(const oracle *judge, lifted x, lifted p, lifted q) {
    lifted gap = {q.x - p.x, q.y - p.y, q.z - p.z};
    long double along = gap.x * ((x.x - p.x) + (x.x - q.x)) + gap.y * ((x.y - p.y) + (x.y - q.y)) +
                        gap.z * ((x.z - p.z) + (x.z - q.z));
    long double length = sqrtl(gap.x * gap.x + gap.y * gap.y + gap.z * gap.z);
    return (double)(along / (2 * length)) * (judge->sphere ? METRES_PER_DEGREE * 180 / M_PI : 1);
}

static int32_t sure_home(const oracle *judge, point p) {
    int32_t home = feature_around(judge, p, 3 * judge->tolerance);
    for (size_t feature = 0; home >= 0 && feature < judge->layer->feature_count; feature++) {
        standing s = standing_in(judge, feature, p);
        if ((int32_t)feature != home &&
            (s.maybe_inside || s.boundary_distance <= 3 * judge->tolerance))
            return -1;
    }
    return home;
}

/* How deep a location must lie to count with `inside_only`. On the sphere, arcs stand in for edges.
 */
static double least_depth(const oracle *judge) {
    return judge->tolerance * (judge->sphere ? 0.018 : 0.001);
}

static bool counts(const oracle *judge, point p) {
    return !judge->inside_only || feature_around(judge, p, least_depth(judge)) >= 0;
}

/* Whether two kept points are so near that one may be skipped as a repeat. */
static bool may_repeat(const oracle *judge, point a, point b) {
    point unit = unit_at(judge, a);
    return hypot((a.x - b.x) * unit.x, (a.y - b.y) * unit.y) <= judge->tolerance / 8;
}

static bool area_holds(const trial *t, point p, size_t site, double allowed) {
    oracle *judge = t->judge;
    for (size_t i = 0; i < judge->point_count; i++) {
        if (t->home[i] != judge->site_features[site])
            continue;
        if (judge->site_points[site] < 0)
            return reject(judge, p, "gets no point, but its polygon has point", (double)i);
        point named = point_at(judge->point_xy, (size_t)judge->site_points[site]);
        point rival = point_at(judge->point_xy, i);
        if (may_repeat(judge, named, rival))
            continue;
        double past = past_bisector(judge, lift(judge, p), lift(judge, named), lift(judge, rival));
        if (past > allowed)
            return !counts(judge, p) || reject(judge, p, "is past its point's bisector by", past);
    }
    return true;
}

static bool location_holds(const trial *t, point p) {
    oracle *judge = t->judge;
    if (judge->sphere && (fabs(p.y) > 89 || fabs(p.x) > 180))
        return true;
    /* On the sphere, distances to edges are taken in the tangent plane. */
    double allowed = judge->tolerance * (judge->sphere ? 1.04 : 1.001), distance;
    size_t site = nearest_site(t, p, &distance);
    int32_t named = judge->site_features[site];
    if (judge->max_distance > 0 && distance > judge->max_distance * 1.000001 &&
        feature_around(judge, p, allowed) >= 0)
        return reject(judge, p, "has its nearest site at", distance);
    if (named < 0) {
        int32_t around = feature_around(judge, p, allowed);
        return around < 0 || reject(judge, p, "gets null, but lies in feature", around);
    }
    standing s = standing_in(judge, (size_t)named, p);
    if (s.maybe_inside || s.boundary_distance <= allowed)
        return area_holds(t, p, site, allowed);
    return !counts(judge, p) ||
           reject(judge, p, "gets a feature that is away by", s.boundary_distance);
}

static point moved(const oracle *judge, point p, double angle, double distance) {
    point unit = unit_at(judge, p);
    return (point){p.x + distance * cos(angle) / unit.x, p.y + distance * sin(angle) / unit.y};
}

/* Between a little over T and `reach`, every order of magnitude alike. */
static double any_distance(trial *t, double reach) {
    double least = 1.06 * t->judge->tolerance;
    return least * pow(fmax(1, reach / least), vf_random_unit(&t->random));
}

static bool edge_holds(trial *t, point a, point b) {
    oracle *judge = t->judge;
    point unit = unit_at(judge, a);
    double dx = (b.x - a.x) * unit.x, dy = (b.y - a.y) * unit.y;
    double length = hypot(dx, dy), normal = atan2(dy, dx) + M_PI / 2, unused;
    if (judge->layer->lines && length <= 10 * judge->tolerance)
        return true;
    for (int i = 0; i < PROBES_PER_EDGE; i++) {
        double along = vf_random_unit(&t->random);
        if (i < 2 && length > 0) {
            double near_end = fmin(0.5, 4 * any_distance(t, length / 8) / length);
            along = i == 0 ? near_end : 1 - near_end;
        } else if (judge->layer->lines) {
            along = 0.5 + (along - 0.5) * (1 - 9 * judge->tolerance / length);
        }
        point p = {a.x + along * (b.x - a.x), a.y + along * (b.y - a.y)};
        point left = moved(judge, p, normal, 1.06 * judge->tolerance);
        point right = moved(judge, p, normal, -1.06 * judge->tolerance);
        if (judge->layer->lines) {
            size_t site = nearest_site(t, left, &unused);
            if (site == nearest_site(t, right, &unused))
                return reject(judge, p, "is on a line that crosses the cell of site", (double)site);
            continue;
        }
        double angle = 2 * M_PI * vf_random_unit(&t->random);
        point about_corner = moved(judge, a, angle, any_distance(t, length));
        if (!location_holds(t, left) || !location_holds(t, right) ||
            !location_holds(t, about_corner))
            return false;
        for (int side = -1; judge->inside_only && side <= 1; side += 2)
            if (!location_holds(t, moved(judge, p, normal, side * 2 * least_depth(judge))))
                return false;
    }
    return true;
}

static bool edges_hold(trial *t) {
    const test_layer *layer = t->judge->layer;
    for (size_t ring = 0; ring < layer->ring_count; ring++) {
        size_t first = layer->ring_offsets[ring], end = layer->ring_offsets[ring + 1];
        for (size_t i = first; i + layer->lines < end; i++)
            if (!edge_holds(t, point_at(layer->xy, i),
                            point_at(layer->xy, i + 1 < end ? i + 1 : first)))
                return false;
    }
    return true;
}

/* The sites themselves, and locations in, around and far from the layer. */
static bool areas_hold(trial *t) {
    const oracle *judge = t->judge;
    const test_layer *layer = judge->layer;
    for (size_t i = 0; i < judge->site_count; i += 1 + judge->site_count / SITE_PROBES)
        if (!location_holds(t, point_at(judge->site_xy, i)))
            return false;
    for (int i = 0; i < SCATTERED_PROBES; i++) {
        point a = point_at(layer->xy, vf_random_below(&t->random, (uint32_t)layer->point_count));
        point b = point_at(layer->xy, vf_random_below(&t->random, (uint32_t)layer->point_count));
        double reach = hypot(b.x - a.x, b.y - a.y) * (i % 10 == 0 ? 200 : 2);
        a.x += reach * (vf_random_unit(&t->random) - 0.5);
        a.y += reach * (vf_random_unit(&t->random) - 0.5);
        if (!location_holds(t, a))
            return false;
    }
    return true;
}

/* On an extra line, some other site is within 2 T of being as near as the nearest. */
static bool extra_lines_hold(trial *t) {
    oracle *judge = t->judge;
    const test_layer *lines = judge->lines;
    for (size_t ring = 0; lines && ring < lines->ring_count; ring++)
        for (size_t i = lines->ring_offsets[ring]; i + 1 < lines->ring_offsets[ring + 1]; i++) {
            point a = point_at(lines->xy, i), b = point_at(lines->xy, i + 1);
            for (int k = 0; k < LINE_PROBES && (a.x != b.x || a.y != b.y); k++) {
                double along = vf_random_unit(&t->random), unused, depth = INFINITY;
                point p = {a.x + along * (b.x - a.x), a.y + along * (b.y - a.y)};
                if (judge->inside_only && feature_around(judge, p, 1.1 * judge->tolerance) < 0)
                    continue;
                size_t site = nearest_site(t, p, &unused);
                lifted at = lift(judge, p);
                for (size_t other = 0; other < judge->site_count; other++)
                    if (other != site)
                        depth =
                            fmin(depth, -past_bisector(judge, at, t->sites[site], t->sites[other]));
                if (depth > 1.02 * judge->tolerance)
                    return reject(judge, p, "is on a line, and inside a cell by", depth);
            }
        }
    return true;
}

/* Locations round a place, at every order of magnitude between two distances. */
static bool surroundings_hold(trial *t, point centre, double nearest, double farthest) {
    for (int i = 0; i < CLOSE_PROBES; i++) {
        double distance = nearest * pow(farthest / nearest, vf_random_unit(&t->random));
        double angle = 2 * M_PI * vf_random_unit(&t->random);
        if (!location_holds(t, moved(t->judge, centre, angle, distance)))
            return false;
    }
    return true;
}

/* The site nearest to the focus tells how large the cells are there. */
static bool focus_holds(trial *t) {
    const oracle *judge = t->judge;
    if (!judge->focus)
        return true;
    point centre = point_at(judge->focus, 0);
    double spacing;
    nearest_site(t, centre, &spacing);
    spacing = fmax(spacing, judge->tolerance);
    return surroundings_hold(t, centre, spacing / 10, spacing * 30);
}

static int by_position(const void *left, const void *right) {
    const point *a = left, *b = right;
    return a->x != b->x ? (a->x > b->x) - (a->x < b->x) : (a->y > b->y) - (a->y < b->y);
}

static bool sites_are_sound(oracle *judge) {
    point *sorted = calloc(judge->site_count, sizeof *sorted);
    if (!sorted)
        abort();
    bool sound = true;
    for (size_t i = 0; sound && i < judge->site_count; i++) {
        int32_t feature = judge->site_features[i];
        sorted[i] = point_at(judge->site_xy, i);
        sound = (isfinite(sorted[i].x) && isfinite(sorted[i].y) &&
                 feature >= (judge->inside_only && !judge->layer->lines ? 0 : -1) &&
                 feature < (int32_t)judge->layer->feature_count &&
                 (feature >= 0 || judge->point_count == 0 || judge->site_points[i] < 0)) ||
                reject(judge, sorted[i], "is an unsound site of feature", feature);
    }
    if (sound)
        qsort(sorted, judge->site_count, sizeof *sorted, by_position);
    for (size_t i = 1; sound && i < judge->site_count; i++)
        sound = by_position(&sorted[i - 1], &sorted[i]) != 0 ||
                reject(judge, sorted[i], "holds this many sites:", 2);
    free(sorted);
    return sound;
}

oracle oracle_of(const test_layer *layer, const vorofit_result *result) {
    return (oracle){.layer = layer,
                    .site_count = vorofit_result_count(result),
                    .site_xy = vorofit_result_xy(result),
                    .site_features = vorofit_result_features(result),
                    .tolerance = vorofit_result_tolerance(result)};
}

static trial trial_begin(oracle *judge) {
    trial t = {.judge = judge,
               .sites = calloc(judge->site_count, sizeof *t.sites),
               .home = calloc(judge->point_count + 1, sizeof *t.home)};
    if (!t.sites || !t.home)
        abort();
    for (size_t i = 0; i < judge->site_count; i++)
        t.sites[i] = lift(judge, point_at(judge->site_xy, i));
    for (size_t i = 0; i < judge->point_count; i++)
        t.home[i] = sure_home(judge, point_at(judge->point_xy, i));
    return t;
}

static bool trial_end(trial *t, bool holds) {
    free(t->sites);
    free(t->home);
    return holds;
}

bool oracle_accepts(oracle *judge) {
    if (judge->site_count == 0)
        return reject(judge, point_at(judge->layer->xy, 0), "has this many sites:", 0);
    if (!sites_are_sound(judge))
        return false;
    trial t = trial_begin(judge);
    return trial_end(&t, edges_hold(&t) && extra_lines_hold(&t) &&
                             (judge->layer->lines || (areas_hold(&t) && focus_holds(&t))));
}

bool oracle_accepts_near(oracle *judge, double x, double y) {
    trial t = trial_begin(judge);
    double reach = judge->tolerance / 5;
    return trial_end(&t, surroundings_hold(&t, (point){x, y}, reach / 1000, reach));
}

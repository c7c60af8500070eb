#include "property/oracle.h"

#include <math.h>
#include <stdlib.h>

#include "core/base/random.h"

enum {
    PROBES_PER_EDGE = 6,
    SCATTERED_PROBES = 100,
    SITE_PROBES = 200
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

static bool location_holds(const trial *t, point p) {
    oracle *judge = t->judge;
    if (judge->sphere && (fabs(p.y) > 89 || fabs(p.x) > 180))
        return true;
    /* On the sphere, distances to edges are taken in the tangent plane. */
    double allowed = judge->tolerance * (judge->sphere ? 1.04 : 1.001), distance;
    int32_t named = judge->site_features[nearest_site(t, p, &distance)];
    if (judge->max_distance > 0 && distance > judge->max_distance * 1.000001 &&
        feature_around(judge, p, allowed) >= 0)
        return reject(judge, p, "has its nearest site at", distance);
    if (named < 0) {
        int32_t around = feature_around(judge, p, allowed);
        return around < 0 || reject(judge, p, "gets null, but lies in feature", around);
    }
    standing s = standing_in(judge, (size_t)named, p);
    return s.maybe_inside || s.boundary_distance <= allowed ||
           (judge->inside_only && feature_around(judge, p, judge->tolerance / 1000) < 0) ||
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
                 feature < (int32_t)judge->layer->feature_count) ||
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

bool oracle_accepts(oracle *judge) {
    if (judge->site_count == 0)
        return reject(judge, point_at(judge->layer->xy, 0), "has this many sites:", 0);
    if (!sites_are_sound(judge))
        return false;
    trial t = {.judge = judge, .sites = calloc(judge->site_count, sizeof *t.sites)};
    if (!t.sites)
        abort();
    for (size_t i = 0; i < judge->site_count; i++)
        t.sites[i] = lift(judge, point_at(judge->site_xy, i));
    bool holds = edges_hold(&t) && (judge->layer->lines || areas_hold(&t));
    free(t.sites);
    return holds;
}

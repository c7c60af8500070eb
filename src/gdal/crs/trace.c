#include "gdal/crs/trace.h"

#include "core/geom/fold.h"
#include "core/model/settings.h"

/* Metres. PROJ shifts a datum by region, and the regions' shifts differ by less than this. */
#define SMALLEST_SEAM 2000
/* An edge that bends by more than this share of its length is split whatever the limit: drawn
 * straight, a whole parallel would enclose nothing. */
#define GROSS_BEND 0.125
#define SMALLEST_GROSS_BEND 1.0 /* metres */
/* A quarter of an edge that has more than this share of its length may hold a jump. */
#define UNEVEN 0.4
#define MOST_HALVINGS 24
#define MOST_QUARTERINGS 26
#define POLE_REACH 1e-3 /* metres: nearer to a pole, longitudes are noise */

typedef struct quarters {
    vf_sample at[5];
} quarters;

double vf_bend_at(bool on_sphere, vf_vec2 p, vf_vec2 a, vf_vec2 b) {
    a = vf_sub(a, p);
    b = vf_sub(b, p);
    if (on_sphere) {
        double narrowing = cos(p.y * VF_PI / 180);
        a.x *= narrowing;
        b.x *= narrowing;
    }
    vf_vec2 step = vf_sub(b, a);
    double squared = vf_dot(step, step);
    double along = squared > 0 ? vf_clamp(-vf_dot(a, step) / squared, 0, 1) : 0;
    return vf_length(vf_add(a, vf_scale(step, along))) *
           (on_sphere ? VF_EARTH_RADIUS * VF_PI / 180 : 1);
}

static bool quarter(vf_tracer *t, vf_sample a, vf_sample b, quarters *q) {
    q->at[0] = a;
    q->at[4] = b;
    for (int i = 1; i < 4; i++)
        q->at[i] =
            (vf_sample){.source = vf_add(a.source, vf_scale(vf_sub(b.source, a.source), i / 4.0))};
    t->place(t->context, q->at + 1, 3);
    for (int i = 0; i < 5; i++) {
        t->stop = q->at[i];
        if (isnan(t->stop.target.x))
            return false;
    }
    return true;
}

static double gap(vf_sample a, vf_sample b) {
    return vf_length(vf_sub(a.target, b.target));
}

static bool meet_at_pole(const vf_tracer *t, vf_sample a, vf_sample b) {
    return t->has_map && fabs(a.map.y) == 90 && a.map.y == b.map.y &&
           vf_length(vf_sub(a.source, b.source)) * t->source_metres < POLE_REACH;
}

/* Narrows down on the longest quarter for as long as it stands out. */
static bool find_jump(vf_tracer *t, quarters q, vf_sample sides[2]) {
    for (int depth = 0; depth < MOST_QUARTERINGS; depth++) {
        double total = 0, longest = -1;
        for (int i = 0; i < 4; i++) {
            double length = gap(q.at[i], q.at[i + 1]);
            total += length;
            if (length > longest) {
                longest = length;
                sides[0] = q.at[i];
                sides[1] = q.at[i + 1];
            }
        }
        if (longest <= UNEVEN * total)
            return false;
        if (longest * t->target_metres < SMALLEST_SEAM) {
            t->step = vf_max(t->step, longest * (t->on_sphere ? t->target_metres : 1));
            return false;
        }
        if (meet_at_pole(t, sides[0], sides[1]) || !quarter(t, sides[0], sides[1], &q))
            break;
    }
    return true;
}

static bool is_expected(const vf_tracer *t, const vf_sample sides[2]) {
    for (int i = 0; t->has_map && i < t->seam_count; i++)
        if (fabs(remainder(sides[0].map.x - t->seams[i], 360)) < 4 * VF_SEAM_REACH)
            return true;
    return meet_at_pole(t, sides[0], sides[1]);
}

/* The longitude of `next` is counted on from `lon`. */
static vf_trace_end add(vf_tracer *t, vf_sample next, double lon) {
    next.map.x = vf_longitude_near(next.map.x, lon);
    return VF_PUSH(t->run, t->path, next) ? VF_TRACE_DONE : VF_TRACE_FAILED;
}

static double last_longitude(const vf_tracer *t) {
    return t->path.at[t->path.count - 1].map.x;
}

static bool take_room(vf_tracer *t) {
    if (t->room == 0)
        return vf_fail(t->run, VOROFIT_ERROR_LIMIT,
                       "following the edges through the reprojection takes too many vertices; give "
                       "a larger --tolerance or raise --max-edges");
    return vf_poll_at(t->run, t->room--);
}

/* Adds what comes after `a`. */
static vf_trace_end trace(vf_tracer *t, vf_sample a, vf_sample b, int depth) {
    quarters q;
    vf_sample sides[2];
    if (!quarter(t, a, b, &q))
        return VF_TRACE_LOST;
    if (find_jump(t, q, sides)) {
        t->stop = sides[0];
        if (!is_expected(t, sides) || depth > MOST_HALVINGS + 2 * VF_MOST_SEAMS)
            return VF_TRACE_JUMPED;
        vf_trace_end end = take_room(t) ? trace(t, a, sides[0], depth + 1) : VF_TRACE_FAILED;
        end = end ? end : add(t, sides[1], last_longitude(t));
        return end ? end : trace(t, sides[1], b, depth + 1);
    }
    double bend = 0, lon = last_longitude(t);
    for (int i = 1; i < 4; i++) {
        bend = vf_max(bend, vf_bend_at(t->on_sphere, q.at[i].target, a.target, b.target));
        lon = vf_longitude_near(q.at[i].map.x, lon);
    }
    t->met->largest = vf_max(t->met->largest, bend);
    if (t->met->lists_all && !VF_PUSH(t->run, t->met->all, bend))
        return VF_TRACE_FAILED;
    bool gross = !t->on_sphere && bend > GROSS_BEND * gap(a, b) &&
                 bend * t->target_metres > SMALLEST_GROSS_BEND;
    if (t->keeps_edges || !(gross || bend > t->limit)) {
        t->bend = vf_max(t->bend, bend);
        return add(t, b, lon);
    }
    if (depth >= MOST_HALVINGS) /* no bend but a step */
        return add(t, b, lon);
    vf_trace_end end = take_room(t) ? trace(t, a, q.at[2], depth + 1) : VF_TRACE_FAILED;
    return end ? end : trace(t, q.at[2], b, depth + 1);
}

vf_trace_end vf_trace_edge(vf_tracer *tracer, vf_sample a, vf_sample b) {
    bool forward = a.source.x != b.source.x ? a.source.x < b.source.x : a.source.y <= b.source.y;
    vf_sample first = forward ? a : b;
    tracer->path.count = 0;
    vf_trace_end end = add(tracer, first, first.map.x);
    end = end ? end : trace(tracer, first, forward ? b : a, 0);
    vf_sample *path = tracer->path.at;
    for (size_t i = 0, count = tracer->path.count; !forward && i < count / 2; i++) {
        vf_sample moved = path[i];
        path[i] = path[count - 1 - i];
        path[count - 1 - i] = moved;
    }
    return end;
}

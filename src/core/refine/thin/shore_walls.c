
#include "core/base/select.h"
#include "core/model/polygon_index.h"
#include "core/refine/thin/chart.h"
#include "core/refine/thin/offset.h"
#include "core/refine/thin/walls.h"

#define MOST_CROSSINGS 32 /* a wall that crosses more shores is kept whole */
/* Of a flank's width: a shore is open to it only well inside its walls, so that the two overlap. */
#define GUEST_REACH 0.9
/* In T: the partition keeps nearer than this to the source. */
#define STRAY 0.1

typedef struct builder {
    vf_run *run;
    const vf_flanks *flanks;
    vf_polygon_index polygons;
    vf_wall_list walls;
    bool *has_lost_ground;
} builder;

static bool is_shore(const vf_flank *flank) {
    return flank->label != VF_NO_FEATURE && flank->beyond == VF_NO_FEATURE;
}

static bool is_in_other_polygon(const builder *b, int32_t label, vf_vec3 place) {
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &b->polygons, vf_from_space(b->polygons.metric, place));
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);)
        if (hit.feature != label)
            return true;
    return false;
}

/* How far along `wall` the shore crosses it; outside 0 to 1 if it does not. */
static double crossing(bool sphere, vf_segment wall, vf_segment shore) {
    vf_vec3 across_shore = vf_left_on_surface(sphere, shore),
            across_wall = vf_left_on_surface(sphere, wall);
    double a = vf_dot3(across_shore, vf_sub3(wall.a, shore.a));
    double b = vf_dot3(across_shore, vf_sub3(wall.b, shore.a));
    bool straddles = (vf_dot3(across_wall, vf_sub3(shore.a, wall.a)) > 0) !=
                     (vf_dot3(across_wall, vf_sub3(shore.b, wall.a)) > 0);
    return straddles && a != b ? a / (a - b) : -1;
}

/* The shores stray a little from the source, so a piece stays if it has another polygon within that
 * distance on either side. */
static bool keep_ashore(builder *b, const vf_wall *wall) {
    const vf_flanks *flanks = b->flanks;
    bool sphere = flanks->scale.sphere;
    double cut[MOST_CROSSINGS + 2] = {0, 1};
    size_t count = 2;
    vf_segment_search search;
    vf_segment_search_near(&search, &flanks->tree, wall->segment, sphere ? VF_SAG : 0);
    while (vf_segment_search_next(&search))
        for (int32_t i = search.run.first; i < search.run.end; i++) {
            const vf_flank *flank = &flanks->list.at[i];
            double t = is_shore(flank) ? crossing(sphere, wall->segment, flank->segment) : -1;
            if (t > 0 && t < 1)
                cut[count++] = t;
            if (count == MOST_CROSSINGS + 2 || search.visited > VF_MOST_NODES)
                return VF_PUSH(b->run, b->walls, *wall);
        }
    qsort(cut, count, sizeof *cut, vf_rising_doubles);
    vf_vec3 stray =
        vf_scale3(vf_left_on_surface(sphere, wall->segment), STRAY * flanks->scale.tolerance);
    for (size_t i = 1; i < count; i++) {
        vf_wall piece = *wall;
        piece.segment = (vf_segment){vf_segment_point(wall->segment, cut[i - 1]),
                                     vf_segment_point(wall->segment, cut[i])};
        vf_vec3 middle = vf_segment_point(piece.segment, 0.5);
        if ((is_in_other_polygon(b, wall->label, middle) ||
             is_in_other_polygon(b, wall->label, vf_add3(middle, stray)) ||
             is_in_other_polygon(b, wall->label, vf_sub3(middle, stray))) &&
            !VF_PUSH(b->run, b->walls, piece))
            return false;
    }
    return true;
}

/* The part of a shore between two shares of its length. */
static bool add_piece(builder *b, const vf_flank *shore, double from, double to, int32_t guest) {
    vf_wall wall = {{vf_segment_point(shore->segment, from), vf_segment_point(shore->segment, to)},
                    shore->label,
                    guest,
                    0,
                    VF_WALL_SHORE};
    return from >= to || VF_PUSH(b->run, b->walls, wall);
}

/* The parts of a shore that `before` has and `after` lacks. */
static bool add_opened(builder *b, const vf_flank *shore, double length,
                       const vf_offset_curve *before, const vf_offset_curve *after, int32_t guest) {
    const vf_interval *kept = after->part, *end = kept + after->part_count;
    for (const vf_interval *p = before->part; p < before->part + before->part_count; p++) {
        double from = p->from;
        for (; kept < end && kept->to <= p->to; kept++) {
            if (!add_piece(b, shore, from / length, kept->from / length, guest))
                return false;
            from = kept->to;
        }
        if (!add_piece(b, shore, from / length, p->to / length, guest))
            return false;
    }
    return true;
}

/* Where a neighbour's border comes down to the shore, that neighbour is its guest. */
static bool add_shore(builder *b, const vf_flank *shore) {
    const vf_flanks *flanks = b->flanks;
    double unit = flanks->scale.tolerance;
    vf_flat_chart chart = vf_flat_chart_at(flanks->scale.sphere, shore->segment.a, unit);
    vf_offset_curve closed =
        vf_straight_curve((vf_vec2){0, 0}, vf_to_chart(&chart, shore->segment.b));
    double length = closed.part[0].to;
    vf_segment_search search;
    vf_segment_search_near(&search, &flanks->tree, shore->segment,
                           unit + (chart.sphere ? VF_SAG : 0));
    while (search.visited < VF_MOST_NODES && vf_segment_search_next(&search))
        for (int32_t i = search.run.first; i < search.run.end; i++) {
            const vf_flank *flank = &flanks->list.at[i];
            if (flank->label == shore->label || !vf_flank_has_wall(flanks, flank))
                continue;
            vf_offset_curve before = closed;
            vf_curve_trim(&closed, vf_to_chart(&chart, flank->segment.a),
                          vf_to_chart(&chart, flank->segment.b), GUEST_REACH * flank->width / unit);
            if (!add_opened(b, shore, length, &before, &closed, flank->label))
                return false;
        }
    for (const vf_interval *p = closed.part; p < closed.part + closed.part_count; p++)
        if (!add_piece(b, shore, p->from / length, p->to / length, VF_NO_LABEL))
            return false;
    return true;
}

/* Makes a shore of each part of a source's edge that is far from every flank, and has the outside
 * beside it. */
static bool add_lost_shores(builder *b, vf_flank edge) {
    const vf_flanks *flanks = b->flanks;
    vf_flat_chart chart =
        vf_flat_chart_at(flanks->scale.sphere, edge.segment.a, STRAY * flanks->scale.tolerance);
    vf_vec2 end = vf_to_chart(&chart, edge.segment.b);
    vf_offset_curve far = vf_straight_curve((vf_vec2){0, 0}, end);
    vf_segment_search search;
    vf_segment_search_near(&search, &flanks->tree, edge.segment,
                           chart.unit + (chart.sphere ? VF_SAG : 0));
    while (far.part_count > 0 && search.visited < VF_MOST_NODES && vf_segment_search_next(&search))
        for (int32_t i = search.run.first; i < search.run.end; i++)
            vf_curve_trim(&far, vf_to_chart(&chart, flanks->list.at[i].segment.a),
                          vf_to_chart(&chart, flanks->list.at[i].segment.b), 1);
    vf_vec2 aside = vf_scale((vf_vec2){far.heading.y, -far.heading.x}, 0.5);
    for (const vf_interval *p = far.part; p < far.part + far.part_count; p++) {
        vf_vec2 middle = vf_curve_point(&far, (p->from + p->to) / 2);
        if (is_in_other_polygon(b, VF_NO_LABEL, vf_from_chart(&chart, vf_add(middle, aside))))
            continue;
        b->has_lost_ground[edge.label] = true;
        if (!add_piece(b, &edge, p->from / vf_length(end), p->to / vf_length(end), VF_NO_LABEL))
            return false;
    }
    return true;
}

static bool find_lost_ground(builder *b, const vorofit_shapes *shapes, size_t feature) {
    const vf_wall_scale *scale = &b->flanks->scale;
    const vf_vec2 *xy = (const vf_vec2 *)shapes->xy;
    for (size_t r = vf_first_ring(shapes, feature); r < vf_first_ring(shapes, feature + 1); r++)
        for (size_t p = shapes->ring_offsets[r] + 1; p < shapes->ring_offsets[r + 1]; p++) {
            /* The map's own rim borders nothing. */
            bool is_on_rim = scale->sphere && ((fabs(xy[p].x) >= 180 && xy[p].x == xy[p - 1].x) ||
                                               (fabs(xy[p].y) >= 90 && xy[p].y == xy[p - 1].y));
            vf_chords chords = vf_chords_of(scale, xy[p - 1], xy[p]);
            for (int32_t i = 0; !is_on_rim && i < chords.count; i++) {
                vf_flank edge = {.segment = {vf_chord_start(scale, &chords, i),
                                             vf_chord_start(scale, &chords, i + 1)},
                                 .label = (int32_t)feature};
                if (!vf_poll_at(b->run, p + (size_t)i) || !add_lost_shores(b, edge))
                    return false;
            }
        }
    return true;
}

bool vf_keep_walls_ashore(vf_run *run, const vf_flanks *flanks, const vorofit_shapes *shapes,
                          vf_wall_list *walls, bool *has_lost_ground) {
    builder b = {.run = run, .flanks = flanks};
    b.has_lost_ground = has_lost_ground;
    vf_metric metric = flanks->scale.sphere ? VF_METRIC_SPHERE : VF_METRIC_PLANE;
    bool ok = vf_polygon_index_build(run, shapes, metric, &b.polygons);
    for (size_t i = 0; ok && i < walls->count; i++) {
        const vf_wall *wall = &walls->at[i];
        bool may_go = wall->kind == VF_WALL_OF_LABEL && vf_segment_length(wall->segment) > 0;
        ok = vf_poll_at(run, i) && (may_go ? keep_ashore(&b, wall) : VF_PUSH(run, b.walls, *wall));
    }
    for (size_t i = 0; ok && i < flanks->list.count; i++)
        ok = vf_poll_at(run, i) &&
             (!is_shore(&flanks->list.at[i]) || add_shore(&b, &flanks->list.at[i]));
    for (size_t f = 0; ok && f < shapes->feature_count; f++)
        ok = find_lost_ground(&b, shapes, f);
    vf_polygon_index_free(&b.polygons);
    free(walls->at);
    *walls = b.walls;
    return ok;
}

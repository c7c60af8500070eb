/* The reaches as they were cut, and turning the lines that are drawn uphill. */
#include "core/mesh/streams/streams.h"

#include <string.h>

#include "core/base/id_list.h"
#include "core/geom/segment.h"

/* The ground rises or falls along a line if noise would fit a slope as well less often than this.
 */
#define CHANCE 0.01

/* What the ground does along a line. A rise is slight if one step to a neighbouring cell is as
 * high, since the banks alone may then account for it. */
typedef enum trend {
    FALLS,
    MAY_FALL,
    UNSURE,
    MAY_RISE,
    RISES_SLIGHTLY,
    RISES
} trend;

static void *copy_of(vf_run *run, const void *items, size_t count, size_t size) {
    void *copy = vf_allocate(run, count, size);
    return copy ? memcpy(copy, items, count * size) : NULL;
}

bool vf_streams_measure(vf_run *run, const vf_streams *streams, int32_t **line, double **along) {
    const size_t *first = streams->rivers.ring_offsets;
    const vf_vec2 *xy = (const vf_vec2 *)streams->rivers.xy;
    *line = VF_NEW(run, int32_t, first[streams->line_count]);
    *along = VF_NEW(run, double, first[streams->line_count]);
    for (int32_t own = 0; *line && *along && own < streams->line_count; own++)
        for (size_t i = first[own]; i < first[own + 1]; i++) {
            (*line)[i] = own;
            (*along)[i] = i > first[own] ? (*along)[i - 1] + vf_distance(xy[i - 1], xy[i]) : 0;
        }
    return *line && *along;
}

bool vf_streams_begin(vf_run *run, const vorofit_shapes *rivers, const double *size, vf_mesh *mesh,
                      vf_streams *streams) {
    streams->cut = mesh->reaches;
    mesh->reaches = (vf_mesh_reaches){0};
    const vf_mesh_reaches *cut = &streams->cut;
    if (cut->cell.count == 0)
        return true;
    size_t lines = rivers->feature_offsets[rivers->feature_count];
    vf_vec2 *xy = copy_of(run, rivers->xy, rivers->ring_offsets[lines], sizeof *xy);
    streams->rivers = *rivers;
    streams->rivers.xy = (const double *)xy;
    streams->line_count = (int32_t)lines;
    streams->size = copy_of(run, size, rivers->feature_count, sizeof *size);
    streams->first = VF_NEW(run, int32_t, lines + 1);
    streams->start = VF_NEW(run, double, cut->cell.count);
    int32_t *line = NULL;
    double *along = NULL;
    bool ok = xy && streams->size && streams->first && streams->start &&
              vf_streams_measure(run, streams, &line, &along);
    for (size_t r = 0; ok && r < cut->cell.count; r++) {
        int32_t point = cut->segment.at[r];
        streams->first[line[point] + 1]++;
        streams->start[r] = along[point] + vf_distance(xy[point], cut->points.at[cut->first.at[r]]);
    }
    for (size_t i = 0; ok && i < lines; i++)
        streams->first[i + 1] += streams->first[i];
    free(line);
    free(along);
    return ok;
}

void vf_streams_free(vf_streams *streams) {
    free((void *)streams->rivers.xy);
    free(streams->size);
    free(streams->first);
    free(streams->start);
    vf_mesh_reaches_free(&streams->cut);
    *streams = (vf_streams){0};
}

static double highest_step(const vf_mesh *mesh, int32_t cell) {
    double step = 0;
    for (int32_t side = mesh->first[cell]; side < mesh->first[cell + 1]; side++)
        if (mesh->neighbour[side] != VF_NO_CELL)
            step = vf_max(step, fabs(vf_mesh_level(mesh, 0, mesh->neighbour[side]) -
                                     vf_mesh_level(mesh, 0, cell)));
    return step;
}

/* By least squares, since a cell's top is a mean over both banks. */
static trend trend_of(const vf_streams *streams, const vf_mesh *mesh, int32_t line) {
    int32_t from = streams->first[line], to = streams->first[line + 1];
    double n = to - from, rise = 0, step = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    if (n < 3)
        return UNSURE;
    for (int32_t r = from; r < to; r++) {
        double along = streams->start[r] + streams->cut.length.at[r] / 2 - streams->start[from];
        rise = vf_mesh_level(mesh, 0, streams->cut.cell.at[r]) -
               vf_mesh_level(mesh, 0, streams->cut.cell.at[from]);
        step = vf_max(step, highest_step(mesh, streams->cut.cell.at[r]));
        x += along;
        y += rise;
        xx += along * along;
        xy += along * rise;
        yy += rise * rise;
    }
    xx -= x * x / n;
    xy -= x * y / n;
    yy -= y * y / n;
    if (xy * rise <= 0 || pow(vf_max(1 - xy * xy / (xx * yy), 0), (n - 2) / 2) >= CHANCE)
        return xy > 0 && rise > 0 ? MAY_RISE : MAY_FALL;
    return rise < 0 ? FALLS : rise <= step ? RISES_SLIGHTLY : RISES;
}

static void reverse(void *items, size_t from, size_t to, size_t size) {
    char *at = items, held[sizeof(vf_vec2)];
    for (; from + 1 < to; from++, to--) {
        memcpy(held, at + from * size, size);
        memcpy(at + from * size, at + (to - 1) * size, size);
        memcpy(at + (to - 1) * size, held, size);
    }
}

static void turn_line(vf_streams *streams, int32_t line) {
    vf_mesh_reaches *cut = &streams->cut;
    vf_vec2 *xy = (vf_vec2 *)streams->rivers.xy;
    const size_t *points = streams->rivers.ring_offsets + line;
    size_t from = (size_t)streams->first[line], to = (size_t)streams->first[line + 1];
    int32_t low = cut->first.at[from], high = cut->first.at[to];
    double length = 0;
    for (size_t i = points[0] + 1; i < points[1]; i++)
        length += vf_distance(xy[i - 1], xy[i]);
    for (size_t r = from; r < to; r++)
        streams->start[r] = length - streams->start[r] - cut->length.at[r];
    for (size_t r = from; r <= to; r++)
        cut->first.at[r] = low + high - cut->first.at[r];
    reverse(xy, points[0], points[1], sizeof *xy);
    reverse(cut->points.at, (size_t)low, (size_t)high, sizeof *cut->points.at);
    reverse(cut->first.at, from, to + 1, sizeof *cut->first.at);
    reverse(cut->cell.at, from, to, sizeof *cut->cell.at);
    reverse(cut->length.at, from, to, sizeof *cut->length.at);
    reverse(streams->start, from, to, sizeof *streams->start);
}

typedef struct turner {
    vf_run *run;
    vf_streams *streams;
    trend *trends;
    bool *is_turned;
    vf_river_network before, after; /* a round of turning */
} turner;

static void turn(const turner *t, int32_t line) {
    turn_line(t->streams, line);
    t->is_turned[line] = !t->is_turned[line];
}

static bool survey(turner *t, vf_river_network *network) {
    vf_river_network_free(network);
    return vf_river_network_build(t->run, t->streams, network);
}

/* A slight rise is not enough to make a dead end where a line that stays flowed on. */
static bool turn_rising(turner *t) {
    if (!survey(t, &t->before))
        return false;
    for (int32_t line = 0; line < t->streams->line_count; line++)
        if (t->trends[line] >= RISES_SLIGHTLY)
            turn(t, line);
    if (!survey(t, &t->after))
        return false;
    for (int32_t line = 0; line < t->streams->line_count; line++) {
        int32_t next = t->before.receiver[line], now = t->after.receiver[line];
        if (t->trends[line] < RISES_SLIGHTLY && next >= 0 && t->trends[next] == RISES_SLIGHTLY &&
            t->is_turned[next] && now != next && (now < 0 || t->after.receiver[next] < 0))
            turn(t, next);
    }
    return true;
}

static bool is_among(const turner *t, int32_t line, trend from, trend to) {
    return t->trends[line] >= from && t->trends[line] <= to;
}

/* Where lines are drawn either way, so are those that are too short or too flat to tell. One that
 * leads nowhere is turned if it then flows into another, or if it may rise and then drains one that
 * led nowhere too. */
static bool turn_unsure(turner *t, trend from, trend to) {
    if (!survey(t, &t->before))
        return false;
    for (int32_t line = 0; line < t->streams->line_count; line++)
        if (is_among(t, line, from, to) && t->before.receiver[line] < 0)
            turn(t, line);
    if (!survey(t, &t->after))
        return false;
    for (int32_t line = 0; line < t->streams->line_count; line++) {
        int32_t now = t->after.receiver[line];
        if (t->before.receiver[line] < 0 && now >= 0 && t->trends[now] == MAY_RISE &&
            t->is_turned[now])
            t->trends[now] = RISES_SLIGHTLY;
    }
    for (int32_t line = 0; line < t->streams->line_count; line++)
        if (is_among(t, line, from, to) && t->is_turned[line] && t->after.receiver[line] < 0)
            turn(t, line);
    return true;
}

bool vf_streams_turn(vf_run *run, const vf_mesh *mesh, vf_streams *streams) {
    const vorofit_shapes *rivers = &streams->rivers;
    size_t count = (size_t)streams->line_count;
    if (count == 0)
        return true;
    turner t = {run, streams, .trends = VF_NEW(run, trend, count),
                .is_turned = VF_NEW(run, bool, count)};
    for (int32_t line = 0; t.trends && line < streams->line_count; line++)
        t.trends[line] = trend_of(streams, mesh, line);
    vf_id_list turned = {0};
    if (t.trends && t.is_turned && turn_rising(&t) && memchr(t.is_turned, true, count) &&
        turn_unsure(&t, UNSURE, MAY_RISE) && turn_unsure(&t, MAY_FALL, MAY_FALL))
        for (size_t f = 0; f < rivers->feature_count; f++) {
            const size_t *lines = rivers->feature_offsets + f;
            if (memchr(t.is_turned + lines[0], true, lines[1] - lines[0]))
                vf_id_list_add(&turned, rivers->ids ? (long long)rivers->ids[f] : (long long)f);
        }
    vf_id_list_announce(run, &turned, "turned", "of --rivers, drawn against the fall of --top");
    vf_river_network_free(&t.before);
    vf_river_network_free(&t.after);
    free(t.trends);
    free(t.is_turned);
    return !vf_failed(run);
}

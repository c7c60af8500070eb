/* The reaches as they were cut, and turning the lines that are drawn uphill. */
#include "core/mesh/streams/streams.h"

#include <string.h>

#include "core/base/id_list.h"
#include "core/geom/segment.h"

/* The ground rises or falls along a line if its trend is this many standard errors from none. */
#define SURE_TREND 3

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

/* 1 if the ground surely rises along a line, -1 if it surely falls, and else 0. By least squares,
 * since a cell's top is a mean over both banks. */
static int trend_of(const vf_streams *streams, const vf_mesh *mesh, int32_t line) {
    int32_t from = streams->first[line], to = streams->first[line + 1];
    double n = to - from, rise = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    if (n < 3)
        return 0;
    for (int32_t r = from; r < to; r++) {
        double along = streams->start[r] + streams->cut.length.at[r] / 2 - streams->start[from];
        rise = vf_mesh_level(mesh, 0, streams->cut.cell.at[r]) -
               vf_mesh_level(mesh, 0, streams->cut.cell.at[from]);
        x += along;
        y += rise;
        xx += along * along;
        xy += along * rise;
        yy += rise * rise;
    }
    xx -= x * x / n;
    xy -= x * y / n;
    yy -= y * y / n;
    bool is_sure = xy * xy * (n - 2) > SURE_TREND * SURE_TREND * (xx * yy - xy * xy);
    return is_sure && xy * rise > 0 ? (rise > 0 ? 1 : -1) : 0;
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

static void find_outlets(vf_run *run, const vf_streams *streams, bool *is_outlet) {
    vf_river_network network = {0};
    if (vf_river_network_build(run, streams, &network))
        for (int32_t line = 0; line < streams->line_count; line++)
            is_outlet[line] = network.receiver[line] < 0;
    vf_river_network_free(&network);
}

/* Where lines are drawn either way, so are those that are too short or too flat to tell. One that
 * leads nowhere is turned if it then flows into another. */
static bool turn_doubtful(vf_run *run, vf_streams *streams, const int *trend, bool *is_turned) {
    bool *was_outlet = VF_NEW(run, bool, streams->line_count);
    bool *is_outlet = VF_NEW(run, bool, streams->line_count);
    if (was_outlet && is_outlet) {
        find_outlets(run, streams, was_outlet);
        for (int32_t line = 0; line < streams->line_count; line++)
            if (trend[line] == 0 && was_outlet[line])
                turn_line(streams, line);
        find_outlets(run, streams, is_outlet);
        for (int32_t line = 0; line < streams->line_count; line++)
            if (trend[line] == 0 && was_outlet[line] && !(is_turned[line] = !is_outlet[line]))
                turn_line(streams, line);
    }
    free(was_outlet);
    free(is_outlet);
    return !vf_failed(run);
}

bool vf_streams_turn(vf_run *run, const vf_mesh *mesh, vf_streams *streams) {
    const vorofit_shapes *rivers = &streams->rivers;
    int *trend = VF_NEW(run, int, streams->line_count);
    bool *is_turned = VF_NEW(run, bool, streams->line_count), has_turned = false;
    for (int32_t line = 0; trend && is_turned && line < streams->line_count; line++) {
        trend[line] = trend_of(streams, mesh, line);
        has_turned |= is_turned[line] = trend[line] > 0;
        if (is_turned[line])
            turn_line(streams, line);
    }
    vf_id_list turned = {0};
    if (has_turned && turn_doubtful(run, streams, trend, is_turned))
        for (size_t f = 0; f < rivers->feature_count; f++) {
            const size_t *lines = rivers->feature_offsets + f;
            if (memchr(is_turned + lines[0], true, lines[1] - lines[0]))
                vf_id_list_add(&turned, rivers->ids ? (long long)rivers->ids[f] : (long long)f);
        }
    vf_id_list_announce(run, &turned, "turned", "of --rivers, drawn against the fall of --top");
    free(trend);
    free(is_turned);
    return !vf_failed(run);
}

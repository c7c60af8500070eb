/* Which line of the rivers flows into which. Water runs the way that a line is drawn, and from its
 * end into the nearest line that goes on from there. */
#include "core/base/disjoint_sets.h"
#include "core/geom/segment.h"
#include "core/mesh/streams/streams.h"
#include "core/model/segment_index.h"

/* Of a river's size. The mesh could not show a gap this narrow, so it was not meant. */
#define WIDEST_GAP 0.25
/* Likewise, to the start of a line that carries straight on, as beyond a culvert. */
#define WIDEST_BREAK 1.0

/* A way for a line to go on. */
typedef struct junction {
    int32_t line, receiver;
    double gap, turn, place;
} junction;

typedef struct finder {
    vf_run *run;
    const vf_streams *streams;
    vf_segment_index index;
    int32_t *line; /* per point */
    double *along; /* likewise */
    VF_LIST(junction) junctions;
} finder;

/* The nearest first, and at a fork the straightest. */
static int best_first(const void *one, const void *other) {
    const junction *a = one, *b = other;
    if (a->gap != b->gap)
        return a->gap < b->gap ? -1 : 1;
    if (a->turn != b->turn)
        return a->turn < b->turn ? -1 : 1;
    if (a->line != b->line || a->receiver != b->receiver)
        return a->line != b->line ? a->line - b->line : a->receiver - b->receiver;
    return (a->place > b->place) - (a->place < b->place);
}

/* A line whose own end is about as near as the rest of it takes no water: both run into a third,
 * or out. */
static bool find_junctions(finder *f, int32_t line, double size) {
    const size_t *first = f->streams->rivers.ring_offsets;
    if (first[line + 1] - first[line] < 2)
        return true;
    const vf_vec2 *xy = f->index.xy, *end = xy + first[line + 1] - 1;
    vf_vec2 heading = vf_sub(end[0], end[-1]);
    vf_box_search search;
    vf_box_search_begin(&search, &f->index.tree, vf_box_around(*end, *end, WIDEST_BREAK * size));
    for (int32_t i; (i = vf_segment_index_next(&f->index, &search)) >= 0;) {
        vf_vec2 foot = vf_nearest_on_segment(xy[i], xy[i + 1], *end);
        vf_vec2 onward = vf_sub(xy[i + 1], xy[i]);
        double lengths = vf_length(heading) * vf_length(onward);
        junction found = {line, f->line[i], .gap = vf_distance(foot, *end),
                          .turn = lengths > 0 ? -vf_dot(heading, onward) / lengths : 0,
                          .place = f->along[i] + vf_distance(xy[i], foot)};
        double to_end = vf_distance(xy[first[found.receiver + 1] - 1], *end);
        bool ends_too =
            to_end <= 2 * found.gap && to_end <= vf_distance(xy[first[found.receiver]], *end);
        vf_vec2 leap = vf_sub(xy[i], *end);
        bool carries_on = (size_t)i == first[found.receiver] && vf_dot(heading, leap) > 0 &&
                          vf_dot(leap, onward) > 0;
        if (found.receiver != line && !ends_too &&
            found.gap <= (carries_on ? WIDEST_BREAK : WIDEST_GAP) * size &&
            !VF_PUSH(f->run, f->junctions, found))
            return false;
    }
    return true;
}

/* Takes each line's best junction that closes no loop. */
static bool choose_junctions(finder *f, vf_river_network *network) {
    int32_t *basin = vf_sets_create(f->run, (size_t)f->streams->line_count);
    if (!basin)
        return false;
    for (int32_t line = 0; line < f->streams->line_count; line++)
        network->receiver[line] = -1;
    if (f->junctions.count > 0)
        qsort(f->junctions.at, f->junctions.count, sizeof *f->junctions.at, best_first);
    for (size_t i = 0; i < f->junctions.count; i++) {
        junction j = f->junctions.at[i];
        if (network->receiver[j.line] < 0 && vf_sets_join(basin, j.line, j.receiver)) {
            network->receiver[j.line] = j.receiver;
            network->mouth[j.line] = j.place;
        }
    }
    free(basin);
    return true;
}

/* Lines keep their order, but that each waits for its tributaries. */
static bool order_lines(vf_run *run, int32_t lines, vf_river_network *network) {
    int32_t *waiting = VF_NEW(run, int32_t, lines), count = 0;
    if (!waiting)
        return false;
    for (int32_t line = 0; line < lines; line++)
        if (network->receiver[line] >= 0)
            waiting[network->receiver[line]]++;
    for (int32_t first = 0; first < lines; first++)
        for (int32_t line = first; line >= 0 && line <= first && waiting[line] == 0;) {
            network->order[count++] = line;
            line = network->receiver[line];
            if (line >= 0)
                waiting[line]--;
        }
    assert(count == lines);
    free(waiting);
    return true;
}

bool vf_river_network_build(vf_run *run, const vf_streams *streams, vf_river_network *network) {
    const vorofit_shapes *rivers = &streams->rivers;
    finder f = {.run = run, .streams = streams};
    *network = (vf_river_network){VF_NEW(run, int32_t, streams->line_count),
                                  VF_NEW(run, double, streams->line_count),
                                  VF_NEW(run, int32_t, streams->line_count)};
    bool ok = network->receiver && network->mouth && network->order &&
              vf_streams_measure(run, streams, &f.line, &f.along) &&
              vf_segment_index_build(run, rivers, &f.index);
    for (size_t river = 0, line = 0; ok && river < rivers->feature_count; river++)
        for (; ok && line < rivers->feature_offsets[river + 1]; line++)
            ok = find_junctions(&f, (int32_t)line, streams->size[river]) && vf_poll_at(run, line);
    ok = ok && choose_junctions(&f, network) && order_lines(run, streams->line_count, network);
    vf_segment_index_free(&f.index);
    free(f.line);
    free(f.along);
    free(f.junctions.at);
    return ok;
}

void vf_river_network_free(vf_river_network *network) {
    free(network->receiver);
    free(network->mouth);
    free(network->order);
    *network = (vf_river_network){0};
}

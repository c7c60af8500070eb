/* Random chords, cut at their crossings. Two of them cross one time in four, so trying every pair
 * costs no more than the output does. */
#include "core/geom/predicates.h"
#include "generate/drawing.h"

typedef struct cut {
    int32_t vertex;
    double part; /* of the way along the chord */
} cut;

typedef VF_LIST(vf_chord) link_list;
typedef VF_LIST(cut) cut_list;

static bool chords_cross(const vf_vec2 *at, vf_chord a, vf_chord b) {
    return a.from != b.from && a.from != b.to && a.to != b.from && a.to != b.to &&
           vf_segments_cross(at[a.from], at[a.to], at[b.from], at[b.to]);
}

/* Counts the edges as it goes, so that too many are refused before they take memory. */
static bool choose_chords(vf_run *run, const vf_drawing *drawing, int32_t count, vf_random *random,
                          int64_t max_edges, link_list *chords) {
    uint32_t points = (uint32_t)drawing->vertices.count;
    int64_t edges = 0;
    while (chords->count < (size_t)count) {
        int32_t a = (int32_t)vf_random_below(random, points);
        int32_t b = (int32_t)vf_random_below(random, points);
        vf_chord chord = a < b ? (vf_chord){a, b} : (vf_chord){b, a};
        bool fresh = a != b;
        for (size_t i = 0; fresh && i < chords->count; i++)
            fresh = chords->at[i].from != chord.from || chords->at[i].to != chord.to;
        if (!fresh)
            continue;
        edges++;
        for (size_t i = 0; i < chords->count; i++)
            edges += 2 * chords_cross(drawing->vertices.at, chords->at[i], chord);
        /* The edges grow as the square of the chords, which a thousand of them show well. */
        double ahead = chords->count == 1000 ? count / 2000.0 : 1;
        if ((double)edges * vf_max(ahead * ahead, 1) > (double)max_edges)
            return vf_refuse_edges(run, max_edges);
        if (!VF_PUSH(run, *chords, chord) || !vf_poll(run))
            return false;
    }
    return true;
}

static bool cut_pair(vf_run *run, vf_drawing *drawing, const vf_chord *chords, int32_t i, int32_t j,
                     cut_list *cuts) {
    const vf_vec2 *at = drawing->vertices.at;
    vf_vec2 start = at[chords[i].from], gap = vf_sub(at[chords[j].from], start);
    vf_vec2 a = vf_sub(at[chords[i].to], start), b = vf_sub(at[chords[j].to], at[chords[j].from]);
    double along_i = vf_cross(gap, b) / vf_cross(a, b), along_j = vf_cross(gap, a) / vf_cross(a, b);
    int32_t vertex = (int32_t)drawing->vertices.count;
    return VF_PUSH(run, drawing->vertices, vf_add(start, vf_scale(a, along_i))) &&
           VF_PUSH(run, cuts[i], (cut){vertex, along_i}) &&
           VF_PUSH(run, cuts[j], (cut){vertex, along_j});
}

static int compare_cuts(const void *left, const void *right) {
    const cut *a = left, *b = right;
    if (a->part != b->part)
        return a->part < b->part ? -1 : 1;
    return a->vertex - b->vertex;
}

static bool add_pieces(vf_run *run, vf_drawing *drawing, vf_chord chord, cut_list *cuts) {
    if (cuts->count)
        qsort(cuts->at, cuts->count, sizeof *cuts->at, compare_cuts);
    int32_t from = chord.from;
    for (size_t i = 0; i < cuts->count; from = cuts->at[i++].vertex)
        if (!VF_PUSH(run, drawing->edges, (vf_chord){from, cuts->at[i].vertex}))
            return false;
    return VF_PUSH(run, drawing->edges, (vf_chord){from, chord.to});
}

static bool cut_chords(vf_run *run, vf_drawing *drawing, const vf_chord *chords, int32_t count) {
    cut_list *cuts = VF_NEW(run, cut_list, count);
    bool done = cuts != NULL;
    for (int32_t i = 0; done && i < count; i++) {
        for (int32_t j = i + 1; done && j < count; j++)
            if (chords_cross(drawing->vertices.at, chords[i], chords[j]))
                done = cut_pair(run, drawing, chords, i, j, cuts);
        done = done && add_pieces(run, drawing, chords[i], &cuts[i]) && vf_poll(run);
    }
    for (int32_t i = 0; cuts && i < count; i++)
        free(cuts[i].at);
    free(cuts);
    return done;
}

bool vf_draw_chords(vf_run *run, vf_drawing *drawing, int32_t count, vf_random *random,
                    int64_t max_edges) {
    link_list chords = {0};
    bool drawn = choose_chords(run, drawing, count, random, max_edges, &chords) &&
                 cut_chords(run, drawing, chords.at, (int32_t)chords.count);
    free(chords.at);
    return drawn;
}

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
typedef VF_LIST(vf_vec2) point_list;

static bool chords_cross(const vf_vec2 *at, vf_chord a, vf_chord b) {
    return a.from != b.from && a.from != b.to && a.to != b.from && a.to != b.to &&
           vf_segments_cross(at[a.from], at[a.to], at[b.from], at[b.to]);
}

/* How far along chord a it crosses b, from 0 to 1. */
static double crossing_part(const vf_vec2 *at, vf_chord a, vf_chord b) {
    vf_vec2 span = vf_sub(at[b.to], at[b.from]);
    return vf_cross(vf_sub(at[b.from], at[a.from]), span) /
           vf_cross(vf_sub(at[a.to], at[a.from]), span);
}

static vf_vec2 crossing_of(const vf_vec2 *at, vf_chord a, vf_chord b) {
    return vf_add(at[a.from], vf_scale(vf_sub(at[a.to], at[a.from]), crossing_part(at, a, b)));
}

static bool clears_vertices(const vf_drawing *drawing, const point_list *crossings,
                            vf_chord chord) {
    const vf_vec2 *at = drawing->vertices.at, a = at[chord.from], b = at[chord.to];
    for (int32_t v = 0; v < (int32_t)drawing->vertices.count; v++)
        if (v != chord.from && v != chord.to && !vf_spacing_clears(&drawing->spacing, at[v], a, b))
            return false;
    for (size_t i = 0; i < crossings->count; i++)
        if (!vf_spacing_clears(&drawing->spacing, crossings->at[i], a, b))
            return false;
    return true;
}

/* Whether the angles and the crossings that the chord would make keep the spacing. */
static bool meets_chords_well(const vf_drawing *drawing, const link_list *chords, vf_chord chord) {
    const vf_vec2 *at = drawing->vertices.at;
    for (size_t i = 0; i < chords->count; i++) {
        vf_chord other = chords->at[i];
        if (!vf_spacing_opens(&drawing->spacing, at[chord.from], at[chord.to], at[other.from],
                              at[other.to]))
            return false;
        if (!chords_cross(at, other, chord))
            continue;
        vf_vec2 crossing = crossing_of(at, other, chord);
        for (size_t k = 0; k < chords->count; k++)
            if (k != i && !vf_spacing_clears(&drawing->spacing, crossing, at[chords->at[k].from],
                                             at[chords->at[k].to]))
                return false;
    }
    return true;
}

static bool is_new(const link_list *chords, vf_chord chord) {
    for (size_t i = 0; i < chords->count; i++)
        if (chords->at[i].from == chord.from && chords->at[i].to == chord.to)
            return false;
    return true;
}

/* With a spacing, it gives up after about as many tries as there are pairs of points. */
static bool next_chord(vf_run *run, const vf_drawing *drawing, const link_list *chords,
                       const point_list *crossings, vf_random *random, vf_chord *chord) {
    uint32_t points = (uint32_t)drawing->vertices.count;
    bool is_spaced = vf_spacing_limits(&drawing->spacing);
    for (size_t tries = 1; !is_spaced || tries < 1000 + (size_t)points * points / 2; tries++) {
        int32_t a = (int32_t)vf_random_below(random, points);
        int32_t b = (int32_t)vf_random_below(random, points);
        *chord = a < b ? (vf_chord){a, b} : (vf_chord){b, a};
        if (a != b && (!is_spaced || clears_vertices(drawing, crossings, *chord)) &&
            is_new(chords, *chord) && (!is_spaced || meets_chords_well(drawing, chords, *chord)))
            return true;
        if (!vf_poll_at(run, tries))
            return false;
    }
    return vf_refuse_crowding(run, "edges", chords->count);
}

/* Counts the edges as it goes, so that too many are refused before they take memory. */
static bool choose_chords(vf_run *run, const vf_drawing *drawing, int32_t count, vf_random *random,
                          int64_t max_edges, link_list *chords, point_list *crossings) {
    const vf_vec2 *at = drawing->vertices.at;
    int64_t edges = 0;
    while (chords->count < (size_t)count) {
        vf_chord chord = {0};
        if (!next_chord(run, drawing, chords, crossings, random, &chord))
            return false;
        edges++;
        for (size_t i = 0; i < chords->count; i++) {
            if (!chords_cross(at, chords->at[i], chord))
                continue;
            edges += 2;
            if (drawing->spacing.clearance > 0 &&
                !VF_PUSH(run, *crossings, crossing_of(at, chords->at[i], chord)))
                return false;
        }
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
    double along_i = crossing_part(at, chords[i], chords[j]);
    double along_j = crossing_part(at, chords[j], chords[i]);
    vf_vec2 crossing = crossing_of(at, chords[i], chords[j]);
    int32_t vertex = (int32_t)drawing->vertices.count;
    return VF_PUSH(run, drawing->vertices, crossing) &&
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
    point_list crossings = {0};
    bool drawn = choose_chords(run, drawing, count, random, max_edges, &chords, &crossings) &&
                 cut_chords(run, drawing, chords.at, (int32_t)chords.count);
    free(chords.at);
    free(crossings.at);
    return drawn;
}

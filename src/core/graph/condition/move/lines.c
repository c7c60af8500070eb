/* What a move owes to the lines that the web bears. */
#include "core/graph/condition/move/move.h"

/* Of the band's width: a stretch of a line is not cut shorter to find the edges that stand for it.
 */
#define FINEST_STRETCH (1.0 / 16)

/* In a source of lines, a link that several share names only the first. So there any will do. */
static bool bears(const vf_web *web, int32_t half_edge, int32_t line) {
    return half_edge >= 0 &&
           (web->linework->lines || vf_line_set_has(&web->linework->line_sets,
                                                    vf_web_edge_of(web, half_edge)->lines, line));
}

static bool spoke_bears(const vf_web *web, const vf_spoke *spoke, int32_t line) {
    return bears(web, spoke->half_edge[0], line) || bears(web, spoke->half_edge[1], line);
}

/* No line shrinks to a point, however short it is. */
static bool keeps_lines(const vf_move *move) {
    const vf_line_sets *sets = &move->web->linework->line_sets;
    int32_t set = move->bridge >= 0 ? vf_web_edge_of(move->web, move->bridge)->lines : 0;
    for (; set; set = vf_line_set_rest(sets, set)) {
        bool goes_on = false;
        for (size_t i = 0; i < move->spokes.count; i++)
            goes_on |= spoke_bears(move->web, &move->spokes.at[i], vf_line_set_first(sets, set));
        if (!goes_on)
            return false;
    }
    return true;
}

/* Whether a line leaves a border at the vertex, and the border has just two edges there. */
static bool ties_line(const vf_web *web, int32_t vertex) {
    int borders = 0;
    bool has_line = false;
    VF_EACH_LEAVING(web, vertex, h) {
        borders += vf_web_is_border(vf_web_edge_of(web, h));
        has_line |= !vf_web_is_border(vf_web_edge_of(web, h));
    }
    return has_line && borders == 2;
}

/* Closing a notch or a spike must not leave a line loose that met its tip: a barrier would leak. */
static bool keeps_ties(const vf_move *move) {
    const vf_web *web = move->web;
    bool closes = false, keeps_border = false;
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++) {
        keeps_border |= s->label[0] != s->label[1];
        if (s->label[0] != s->label[1] || s->label[0] < 0 || !move->area ||
            !vf_web_is_border(vf_web_edge_of(web, s->half_edge[0])))
            continue;
        closes = true;
        if (ties_line(web, s->end))
            return false;
    }
    return !closes || keeps_border ||
           !(ties_line(web, move->vertex[0]) || ties_line(web, move->vertex[1]));
}

/* A line as it was drawn, near the half-edge that has stood for it so far. */
typedef struct drawn_line {
    const vf_move *move;
    vf_vec2 place, old[2];
    int32_t line;
    double width;
} drawn_line;

static bool is_beside(const drawn_line *d, vf_vec2 from, vf_vec2 to, vf_vec2 a, vf_vec2 b) {
    return vf_distance_to_segment(from, to, a) <= d->width &&
           vf_distance_to_segment(from, to, b) <= d->width;
}

/* Whether edges will stand for all of the stretch ab that the old half-edge did. */
static bool stays_followed(const drawn_line *d, vf_vec2 a, vf_vec2 b) {
    const vf_move *move = d->move;
    vf_web *web = move->web;
    vf_vec2 middle = vf_moved(a, vf_sub(b, a), 0.5);
    double length = vf_distance(a, b);
    if (vf_distance_to_segment(d->old[0], d->old[1], middle) > d->width + length / 2)
        return true;
    for (const vf_spoke *s = move->spokes.at; s < move->spokes.at + move->spokes.count; s++)
        if (spoke_bears(web, s, d->line) && is_beside(d, d->place, vf_web_xy(web, s->end), a, b))
            return true;
    vf_web_search search;
    vf_web_search_begin(&search, web, a, a, d->width);
    for (int32_t e; (e = vf_web_search_next(&search)) >= 0;)
        if (!vf_move_has(move, web->edges.at[e].origin[0]) &&
            !vf_move_has(move, web->edges.at[e].origin[1]) && bears(web, 2 * e, d->line) &&
            is_beside(d, vf_web_start(web, 2 * e), vf_web_start(web, 2 * e + 1), a, b)) {
            web->edges.at[e].spent = INFINITY; /* it must now stay as near as it is */
            return true;
        }
    return length > FINEST_STRETCH * d->width && stays_followed(d, a, middle) &&
           stays_followed(d, middle, b);
}

static bool lines_stay_followed(const vf_move *move, int32_t h, vf_vec2 place) {
    const vf_band *band = &move->web->limits->band;
    drawn_line d = {move, place,
                    .old = {vf_web_start(move->web, h), vf_web_start(move->web, h ^ 1)}};
    vf_band_search search;
    vf_band_search_begin(&search, band, vf_web_point(move->web, d.old[0]),
                         vf_web_point(move->web, d.old[1]), 0);
    for (const vf_band_piece *piece; (piece = vf_band_search_next(&search));) {
        d.line = vf_line_label(piece->left);
        d.width = piece->width - piece->spent;
        if (d.line >= 0 && bears(move->web, h, d.line) && vf_web_shows(move->web, piece->from) &&
            !stays_followed(&d, vf_web_place(move->web, piece->from),
                            vf_web_place(move->web, piece->to)))
            return false;
    }
    return true;
}

bool vf_move_keeps_lines(const vf_move *move) {
    return keeps_lines(move) && keeps_ties(move);
}

bool vf_move_follows_lines(const vf_move *move, vf_vec2 place) {
    for (size_t i = 0; i < vf_move_sweep_count(move); i++) {
        int32_t h = vf_move_sweep(move, i);
        if (vf_move_sweeps(move, h, place) && vf_web_edge_of(move->web, h)->lines &&
            !lines_stay_followed(move, h, place))
            return false;
    }
    return true;
}

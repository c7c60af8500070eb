#include "core/graph/condition/band.h"

#include <float.h>

#include "core/base/parallel.h"

#define MOST_IN_FOCUS 512 /* with more pieces, a search for each question is quicker */
#define RUN_PIECES 8      /* a run has at most so many, ... */
#define RUN_WIDTHS 8      /* ... and its box is at most so many widths long */
#define FEW_PIECES 32     /* are all measured sooner than they are sorted out */
#define SEARCH_STEPS 16   /* finding the pieces costs as much as measuring this many */

/* Of a patch, which lives on the stack; one with more counts as outside. */
#define MOST_CORNERS 10
#define FINEST_CUT (1.0 / 16) /* of the reach */
/* Where only several long pieces together hold a triangle, it would be cut until its patches are as
 * short as the band is wide. So it gets this many patches, and more for each piece near it. */
#define FREE_PATCHES 2048
#define PATCHES_PER_PIECE 64 /* enough to cut four widths of it finest */

#define REFUND_BATCH 2048 /* links: about a millisecond */

bool vf_band_index(vf_run *run, vf_band *band) {
    VF_LIST(vf_box) boxes = {0};
    bool ok = VF_RESERVE(run, boxes, band->pieces.count + 1) &&
              VF_RESERVE(run, band->runs, band->pieces.count + 1);
    for (int32_t i = 0; ok && i < (int32_t)band->pieces.count; i++) {
        const vf_band_piece *piece = &band->pieces.at[i];
        vf_box box =
            vf_box_grown(vf_shadow_box(&band->surface, piece->from, piece->to), piece->width);
        vf_box joint = i > 0 ? vf_box_union(box, boxes.at[boxes.count - 1]) : box;
        if (i > 0 && i - band->runs.at[boxes.count - 1] < RUN_PIECES &&
            vf_box_size(joint) <= RUN_WIDTHS * piece->width) {
            boxes.at[boxes.count - 1] = joint;
        } else {
            boxes.at[boxes.count++] = box;
            band->runs.at[band->runs.count++] = i;
        }
    }
    if (ok)
        band->runs.at[band->runs.count++] = (int32_t)band->pieces.count;
    return vf_box_tree_take(run, boxes.at, boxes.count, &band->tree) && ok;
}

void vf_band_free(vf_band *band) {
    free(band->pieces.at);
    free(band->runs.at);
    vf_box_tree_free(&band->tree);
}

void vf_band_search_begin(vf_band_search *search, const vf_band *band, vf_vec3 a, vf_vec3 b,
                          double margin) {
    search->band = band;
    search->at = search->end = 0;
    vf_shadow_search(&band->surface, &search->runs, &band->tree, a, b, margin);
}

static inline const vf_band_piece *next_piece(vf_band_search *search) {
    if (search->at == search->end) {
        int32_t run = vf_box_search_next(&search->runs);
        if (run < 0)
            return NULL;
        search->at = search->band->runs.at[run];
        search->end = search->band->runs.at[run + 1];
    }
    return &search->band->pieces.at[search->at++];
}

const vf_band_piece *vf_band_search_next(vf_band_search *search) {
    return next_piece(search);
}

void vf_band_focus(vf_band_view *view, const vf_chart *chart, vf_box box) {
    view->chart = *chart;
    view->focus = box;
    view->is_listed = false;
}

void vf_band_view_free(vf_band_view *view) {
    free(view->in_focus.at);
    free(view->in_question.at);
    free(view->found.at);
}

/* ---- The pieces that matter ---- */

/* Those that reach within `margin` of the segment ab: of one label, or with NULL of all. False if
 * the latter are too many. */
static bool list_pieces(vf_band_view *view, vf_vec2 a, vf_vec2 b, double margin,
                        const int32_t *label, vf_capsules *list) {
    const vf_surface *surface = &view->band->surface;
    vf_band_search search;
    vf_band_search_begin(&search, view->band, vf_gnomonic_point(surface, &view->chart, a),
                         vf_gnomonic_point(surface, &view->chart, b), margin);
    view->steps += SEARCH_STEPS;
    list->count = 0;
    for (const vf_band_piece *piece; (piece = next_piece(&search));) {
        double reach = view->share * piece->width - (view->forgets_spent ? 0 : piece->spent);
        view->steps++;
        if ((label && piece->left != *label && piece->right != *label) || reach < 0 ||
            !vf_gnomonic_shows(surface, &view->chart, piece->from))
            continue;
        vf_vec2 from = vf_gnomonic_place(surface, &view->chart, piece->from);
        vf_vec2 span = vf_sub(vf_gnomonic_place(surface, &view->chart, piece->to), from);
        vf_capsule capsule = {
            from, span, reach, 1 / vf_max(vf_dot(span, span), DBL_MIN), piece->left, piece->right};
        if ((!label && list->count == MOST_IN_FOCUS) || !VF_PUSH(view->run, *list, capsule))
            return false;
    }
    return true;
}

/* The box lies within half its shorter side of its longer axis. */
static void list_focus(vf_band_view *view) {
    vf_vec2 half = vf_scale(vf_sub(view->focus.high, view->focus.low), 0.5);
    vf_vec2 across = half.x < half.y ? (vf_vec2){half.x, 0} : (vf_vec2){0, half.y};
    view->is_listed = true;
    if (!list_pieces(view, vf_add(view->focus.low, across), vf_sub(view->focus.high, across),
                     across.x + across.y, NULL, &view->in_focus))
        view->focus = vf_box_empty();
}

/* At least those that meet a figure, whose corners lie within `height` of the first two. */
static const vf_capsules *pieces_for(vf_band_view *view, int32_t label, const vf_vec2 corner[3],
                                     double height) {
    bool is_in_focus = true;
    for (int i = 0; i < 3; i++)
        is_in_focus &= vf_box_holds(view->focus, corner[i]);
    if (is_in_focus && !view->is_listed)
        list_focus(view);
    if (is_in_focus && vf_box_holds(view->focus, corner[0]))
        return &view->in_focus;
    return list_pieces(view, corner[0], corner[1], height, &label, &view->found) ? &view->found
                                                                                 : NULL;
}

static vf_vec2 turned(vf_vec2 way, vf_vec2 p) {
    return (vf_vec2){vf_dot(way, p), vf_cross(way, p)};
}

/* Puts the label's pieces that may reach a box in question. Both are in a frame whose x axis leaves
 * `origin` this way. It has no branch that depends on a piece, since none could be foreseen. */
static size_t select_pieces(vf_band_view *view, const vf_capsules *near, int32_t label,
                            vf_vec2 origin, vf_vec2 way, vf_box box) {
    if (!near || !VF_RESERVE(view->run, view->in_question, near->count))
        return 0;
    vf_vec2 size = vf_sub(box.high, box.low), centre = vf_add(box.low, box.high); /* doubled */
    size_t count = 0;
    view->steps += near->count;
    for (const vf_capsule *c = near->at; c < near->at + near->count; c++) {
        vf_vec2 from = turned(way, vf_sub(c->from, origin)), span = turned(way, c->span);
        double off = vf_max(fabs(2 * from.x + span.x - centre.x) - fabs(span.x) - size.x,
                            fabs(2 * from.y + span.y - centre.y) - fabs(span.y) - size.y);
        view->in_question.at[count] =
            (vf_capsule){from, span, c->reach, c->per_length2, label, label};
        count += (off <= 2 * c->reach) & ((c->left == label) | (c->right == label));
    }
    return count;
}

static inline double distance2_to(const vf_capsule *c, vf_vec2 p) {
    vf_vec2 offset = vf_sub(p, c->from);
    double along = vf_min(vf_max(vf_dot(offset, c->span) * c->per_length2, 0), 1);
    return vf_distance2(offset, vf_scale(c->span, along));
}

static inline bool capsule_holds(const vf_capsule *c, vf_vec2 p) {
    return distance2_to(c, p) <= c->reach * c->reach;
}

/* ---- A segment, on the x axis: each piece holds one stretch of it ---- */

typedef struct stretch {
    double from, to;
} stretch;

/* For a piece that holds x. */
static stretch stretch_round(const vf_capsule *c, double x) {
    stretch held = {x, x};
    vf_vec2 aside = vf_scale(vf_left_of(c->span), c->reach * sqrt(c->per_length2));
    for (int k = 0; k < 2; k++) {
        vf_vec2 end = vf_moved(c->from, c->span, k), side = vf_moved(c->from, aside, k ? -1 : 1);
        if (fabs(end.y) <= c->reach) {
            double half = sqrt(c->reach * c->reach - end.y * end.y);
            held = (stretch){vf_min(held.from, end.x - half), vf_max(held.to, end.x + half)};
        }
        if (side.y * (side.y + c->span.y) < 0) {
            double crossing = side.x - c->span.x * (side.y / c->span.y);
            held = (stretch){vf_min(held.from, crossing), vf_max(held.to, crossing)};
        }
    }
    return held;
}

/* Puts those that may reach the stretch at the front. */
static size_t narrow_to(vf_capsule *piece, size_t count, stretch open) {
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        vf_capsule c = piece[i];
        piece[i] = piece[kept];
        piece[kept] = c;
        kept += fabs(2 * c.from.x + c.span.x - open.from - open.to) <=
                fabs(c.span.x) + open.to - open.from + 2 * c.reach;
    }
    return kept;
}

/* It starts in the middle, which is the likeliest to lie outside. */
static bool holds_stretch(vf_capsule *piece, size_t count, stretch open) {
    double middle = (open.from + open.to) / 2;
    count = count > FEW_PIECES ? narrow_to(piece, count, open) : count;
    size_t i = 0;
    while (i < count && !capsule_holds(&piece[i], (vf_vec2){middle, 0}))
        i++;
    if (i == count)
        return false;
    vf_capsule used = piece[i];
    piece[i] = piece[--count];
    piece[count] = used;
    stretch held = stretch_round(&used, middle);
    return (held.from <= open.from ||
            holds_stretch(piece, count, (stretch){open.from, held.from})) &&
           (held.to >= open.to || holds_stretch(piece, count, (stretch){held.to, open.to}));
}

/* ---- A triangle: it is cut into patches until one piece holds each ---- */

typedef struct patch {
    int count;
    vf_vec2 corner[MOST_CORNERS];
} patch;

typedef struct question {
    vf_band_view *view;
    vf_capsule *piece;
    size_t patches_left;
} question;

/* The part of the patch that is nearer to a than to b. It starts on the cut. */
static void cut_patch(const patch *whole, vf_vec2 a, vf_vec2 b, patch *part) {
    vf_vec2 axis = vf_sub(b, a);
    double beyond[MOST_CORNERS];
    for (int i = 0; i < whole->count; i++)
        beyond[i] = vf_dot(vf_sub(whole->corner[i], a), axis) - vf_dot(axis, axis) / 2;
    int first = 0;
    while (first + 1 < whole->count && !(beyond[first] > 0 && beyond[first + 1] <= 0))
        first++;
    part->count = 0;
    for (int k = 0, i = first; k < whole->count; k++) {
        int j = i + 1 < whole->count ? i + 1 : 0;
        if (part->count + 2 > MOST_CORNERS) {
            part->count = 0;
            return;
        }
        if (beyond[i] <= 0)
            part->corner[part->count++] = whole->corner[i];
        if ((beyond[i] <= 0) != (beyond[j] <= 0))
            part->corner[part->count++] =
                vf_moved(whole->corner[i], vf_sub(whole->corner[j], whole->corner[i]),
                         beyond[i] / (beyond[i] - beyond[j]));
        i = j;
    }
}

/* A piece is convex, so the corners decide. The first has been tried. */
static bool holds_corners(const vf_capsule *c, const patch *p) {
    for (int i = 1; i < p->count; i++)
        if (!capsule_holds(c, p->corner[i]))
            return false;
    return true;
}

/* Only the first `count` pieces can meet it. Those that can meet its parts go to the front. */
static bool holds_patch(question *q, const patch *p, size_t count) {
    if (p->count == 0 || q->patches_left == 0)
        return false;
    q->patches_left--;
    q->view->steps += count;
    vf_vec2 a = p->corner[0], b = a;
    for (int i = 1; i < p->count; i++)
        for (int j = 0; j < i; j++)
            if (vf_distance2(p->corner[i], p->corner[j]) > vf_distance2(a, b)) {
                a = p->corner[i];
                b = p->corner[j];
            }
    double size = vf_distance(a, b), reach = -1;
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        vf_capsule c = q->piece[i];
        double distance2 = distance2_to(&c, p->corner[0]);
        if (distance2 <= c.reach * c.reach) {
            if (holds_corners(&c, p))
                return true;
            reach = vf_max(reach, c.reach);
        }
        q->piece[i] = q->piece[kept];
        q->piece[kept] = c;
        kept += distance2 <= (c.reach + size) * (c.reach + size);
    }
    if (reach < 0 || size <= FINEST_CUT * reach)
        return false;
    patch part;
    cut_patch(p, a, b, &part);
    if (!holds_patch(q, &part, kept))
        return false;
    cut_patch(p, b, a, &part);
    return holds_patch(q, &part, kept);
}

bool vf_band_holds(vf_band_view *view, int32_t label, const vf_vec2 *corners, int count) {
    assert(count == 2 || count == 3);
    vf_vec2 p[3] = {corners[0], corners[1], corners[count - 1]};
    /* The longest side first. */
    for (int i = 1; count == 3 && i < 3; i++)
        if (vf_distance2(corners[i], corners[(i + 1) % 3]) > vf_distance2(p[0], p[1]))
            for (int k = 0; k < 3; k++)
                p[k] = corners[(i + k) % 3];
    double length = vf_distance(p[0], p[1]);
    vf_vec2 way = length > 0 ? vf_scale(vf_sub(p[1], p[0]), 1 / length) : (vf_vec2){1, 0};
    vf_vec2 end = {length, 0}, tip = count == 3 ? turned(way, vf_sub(p[2], p[0])) : end;
    size_t near = select_pieces(view, pieces_for(view, label, p, fabs(tip.y)), label, p[0], way,
                                vf_box_with(vf_box_around((vf_vec2){0, 0}, end, 0), tip));
    if (count == 2)
        return holds_stretch(view->in_question.at, near, (stretch){0, length});
    question q = {view, view->in_question.at, FREE_PATCHES + PATCHES_PER_PIECE * near};
    return holds_patch(&q, &(patch){3, {tip, {0, 0}, end}}, near);
}

/* ---- Links ---- */

bool vf_band_holds_link(vf_band_view *view, int32_t label, vf_vec3 from, vf_vec3 to) {
    const vf_surface *surface = &view->band->surface;
    vf_chart chart = vf_chart_at(surface, vf_surface_between(surface, from, to, 0.5));
    const vf_vec2 ends[2] = {vf_gnomonic_place(surface, &chart, from),
                             vf_gnomonic_place(surface, &chart, to)};
    vf_band_focus(view, &chart, vf_box_empty());
    return vf_band_holds(view, label, ends, 2);
}

typedef struct refund {
    vf_run *run;
    const vf_band *band;
    vf_linework *linework;
} refund;

static void refund_batch(void *context, size_t batch, int worker) {
    static const double shares[] = {0.75, 0.5, 0.25, 0.125, 0.03};
    const refund *r = context;
    (void)worker;
    vf_band_view view = {.run = r->run, .band = r->band};
    double width = r->band->pieces.at[0].width;
    for (size_t i = batch * REFUND_BATCH;
         i < (batch + 1) * REFUND_BATCH && i < r->linework->links.count; i++) {
        vf_link *link = &r->linework->links.at[i];
        vf_vec3 from = r->linework->points.at[link->from], to = r->linework->points.at[link->to];
        /* The band says nothing of how well a line is followed. */
        bool is_held = link->spent >= width && !link->extra_line;
        for (size_t k = 0; is_held && k < sizeof shares / sizeof *shares; k++) {
            view.share = shares[k];
            is_held = vf_band_holds_link(&view, link->left, from, to) &&
                      vf_band_holds_link(&view, link->right, from, to);
            link->spent = is_held ? shares[k] * width : link->spent;
        }
    }
    vf_band_view_free(&view);
}

bool vf_band_refund(vf_run *run, const vf_band *band, vf_linework *linework) {
    return band->pieces.count == 0 || linework->lines ||
           vf_parallel(run, linework->links.count / REFUND_BATCH + 1, refund_batch,
                       &(refund){run, band, linework});
}

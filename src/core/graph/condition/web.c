#include "core/graph/condition/web.h"

static void attach(vf_web *web, int32_t half_edge, int32_t vertex) {
    vf_web_edge *edge = vf_web_edge_of(web, half_edge);
    edge->origin[half_edge & 1] = vertex;
    edge->next[half_edge & 1] = web->vertices.at[vertex].first;
    web->vertices.at[vertex].first = half_edge;
}

static void detach(vf_web *web, int32_t half_edge) {
    int32_t *link = &web->vertices.at[vf_web_origin(web, half_edge)].first;
    while (*link != half_edge)
        link = &vf_web_edge_of(web, *link)->next[*link & 1];
    *link = vf_web_next(web, half_edge);
    vf_web_edge_of(web, half_edge)->origin[half_edge & 1] = -1;
}

static void drop(vf_web *web, int32_t half_edge) {
    detach(web, half_edge);
    detach(web, half_edge ^ 1);
}

static void measure(vf_web *web, int32_t vertex) {
    vf_web_vertex *own = &web->vertices.at[vertex];
    if (own->first >= 0)
        own->size = vf_limits_size(web->limits, (vf_vec2){own->at.x, own->at.y},
                                   vf_web_left(web, own->first), vf_web_left(web, own->first ^ 1));
}

bool vf_web_index(vf_web *web) {
    vf_run *run = web->limits->run;
    for (size_t v = 0; v < web->vertices.count; v++)
        web->vertices.at[v].first = -1;
    int32_t count = 0;
    for (size_t e = 0; e < web->edges.count; e++) {
        vf_web_edge edge = web->edges.at[e];
        if (edge.origin[0] < 0)
            continue;
        edge.item = count;
        edge.sibling = -1;
        web->edges.at[count] = edge;
        attach(web, 2 * count, edge.origin[0]);
        attach(web, 2 * count++ + 1, edge.origin[1]);
    }
    web->edges.count = (size_t)count;
    vf_box_tree_free(&web->tree);
    free(web->place);
    web->place = VF_NEW(run, int32_t, count);
    vf_box *boxes = VF_NEW(run, vf_box, count);
    for (int32_t e = 0; boxes && e < count; e++)
        boxes[e] = vf_web_box(web, e);
    if (!vf_box_tree_take(run, boxes, (size_t)count, &web->tree) || !web->place)
        return false;
    for (int32_t i = 0; i < count; i++)
        web->place[web->tree.item[i]] = i;
    return true;
}

bool vf_web_load(vf_web *web, vf_linework *linework) {
    vf_run *run = web->limits->run;
    web->linework = linework;
    web->repairs = web->limits->snap->repairs;
    web->bounds = (vf_box){{-INFINITY, -INFINITY}, {INFINITY, INFINITY}};
    if (!VF_RESERVE(run, web->vertices, linework->points.count) ||
        !VF_RESERVE(run, web->edges, linework->links.count))
        return false;
    for (size_t p = 0; p < linework->points.count; p++)
        web->vertices.at[web->vertices.count++] =
            (vf_web_vertex){.at = linework->points.at[p], .first = -1};
    for (int32_t e = 0; e < (int32_t)linework->links.count; e++) {
        vf_link link = vf_as_extra_line(linework, linework->links.at[e]);
        web->edges.at[web->edges.count++] = (vf_web_edge){.label = {link.left, link.right},
                                                          .lines = link.extra_line,
                                                          .spent = link.spent,
                                                          .is_firm = link.is_firm};
        attach(web, 2 * e, link.from);
        attach(web, 2 * e + 1, link.to);
    }
    for (int32_t v = 0; v < (int32_t)web->vertices.count && vf_poll_at(run, (size_t)v); v++)
        measure(web, v);
    return !vf_failed(run);
}

bool vf_web_store(const vf_web *web) {
    vf_run *run = web->limits->run;
    vf_linework *linework = web->linework;
    double widest = web->limits->widest;
    linework->points.count = linework->links.count = 0;
    linework->cancelled_spent = vf_max(linework->cancelled_spent, vf_min(web->most_spent, widest));
    for (size_t v = 0; v < web->vertices.count; v++)
        if (!VF_PUSH(run, linework->points, web->vertices.at[v].at))
            return false;
    for (const vf_web_edge *e = web->edges.at; e < web->edges.at + web->edges.count; e++) {
        if (e->origin[0] < 0)
            continue;
        const vf_web_vertex *vertex = web->vertices.at;
        vf_link link = {e->origin[0],
                        e->origin[1],
                        e->label[0],
                        e->label[1],
                        vf_min(e->spent, widest),
                        .dirty = !vertex[e->origin[0]].is_alone || !vertex[e->origin[1]].is_alone};
        if (linework->lines)
            link.left = link.right = vf_line_set_first(&linework->line_sets, e->lines);
        else
            link.extra_line = e->lines;
        if (!VF_PUSH(run, linework->links, link))
            return false;
    }
    return true;
}

void vf_web_free(vf_web *web) {
    free(web->vertices.at);
    free(web->edges.at);
    vf_box_tree_free(&web->tree);
    free(web->place);
}

int32_t vf_web_degree(const vf_web *web, int32_t vertex) {
    int32_t degree = 0;
    VF_EACH_LEAVING(web, vertex, h)
    degree++;
    return degree;
}

bool vf_web_is_firm(const vf_web *web, int32_t vertex) {
    VF_EACH_LEAVING(web, vertex, h)
    if (vf_web_edge_of(web, h)->is_firm)
        return true;
    return false;
}

int32_t vf_web_between(const vf_web *web, int32_t from, int32_t to) {
    VF_EACH_LEAVING(web, from, h)
    if (vf_web_origin(web, h ^ 1) == to)
        return h;
    return -1;
}

void vf_web_search_begin(vf_web_search *search, vf_web *web, vf_vec2 a, vf_vec2 b, double margin) {
    search->web = web;
    search->sibling = -1;
    vf_shadow_search(&web->linework->surface, &search->items, &web->tree, vf_web_point(web, a),
                     vf_web_point(web, b), margin);
}

int32_t vf_web_search_next(vf_web_search *search) {
    for (;;) {
        int32_t edge = search->sibling >= 0 ? search->sibling : vf_box_search_next(&search->items);
        if (edge < 0)
            return -1;
        search->sibling = search->web->edges.at[edge].sibling;
        search->web->steps++;
        if (search->web->edges.at[edge].origin[0] >= 0 &&
            vf_web_shows(search->web,
                         search->web->vertices.at[search->web->edges.at[edge].origin[0]].at) &&
            vf_boxes_meet(search->items.box, vf_web_box(search->web, edge)))
            return edge;
    }
}

int32_t vf_web_split(vf_web *web, int32_t edge, vf_vec2 place) {
    vf_run *run = web->limits->run;
    int32_t vertex = (int32_t)web->vertices.count, added = (int32_t)web->edges.count;
    vf_web_edge whole = web->edges.at[edge];
    if (!VF_PUSH(
            run, web->vertices,
            (vf_web_vertex){
                .at = vf_web_point(web, place), .first = -1, .is_loose = true, .is_awake = true}) ||
        !VF_PUSH(run, web->edges, whole))
        return -1;
    web->edges.at[edge].sibling = added;
    detach(web, 2 * edge + 1);
    attach(web, 2 * edge + 1, vertex);
    attach(web, 2 * added, vertex);
    attach(web, 2 * added + 1, whole.origin[1]);
    measure(web, vertex);
    return vertex;
}

void vf_web_unsplit(vf_web *web) {
    int32_t added = (int32_t)web->edges.count - 1, end = web->edges.at[added].origin[1];
    drop(web, 2 * added);
    int32_t half_edge = web->vertices.at[web->vertices.count - 1].first;
    detach(web, half_edge);
    attach(web, half_edge, end);
    vf_web_edge_of(web, half_edge)->sibling = web->edges.at[added].sibling;
    web->vertices.count--;
    web->edges.count--;
}

/* The side is told by the label of the face between them, which both have. Where they are nearly in
 * line, rounding can tell it wrongly, and a border that does not close mislabels whole faces. */
void vf_web_joint_labels(const vf_web *web, int32_t one, int32_t other, int32_t label[2]) {
    bool other_is_left = vf_web_left(web, one) == vf_web_left(web, other ^ 1);
    if (other_is_left == (vf_web_left(web, one ^ 1) == vf_web_left(web, other)))
        other_is_left = vf_orient(vf_web_start(web, one), vf_web_start(web, one ^ 1),
                                  vf_web_start(web, other)) > 0;
    label[0] = vf_web_left(web, other_is_left ? other : one);
    label[1] = vf_web_left(web, (other_is_left ? one : other) ^ 1);
}

/* The half-edge `twin` takes the place of `h` too. */
static bool absorb(vf_web *web, int32_t h, int32_t twin) {
    const vf_web_edge *own = vf_web_edge_of(web, h);
    vf_web_edge *joint = vf_web_edge_of(web, twin);
    int32_t label[2];
    vf_web_joint_labels(web, h, twin, label);
    joint->label[twin & 1] = label[0];
    joint->label[(twin & 1) ^ 1] = label[1];
    joint->spent = vf_max(joint->spent, own->spent);
    joint->is_firm |= own->is_firm;
    if (!vf_line_sets_unite(web->limits->run, &web->linework->line_sets, own->lines, &joint->lines))
        return false;
    drop(web, h);
    if (!vf_web_is_border(joint) && !joint->lines)
        drop(web, twin);
    return true;
}

bool vf_web_merge(vf_web *web, int32_t gone, int32_t kept, vf_vec2 place) {
    while (gone != kept && web->vertices.at[gone].first >= 0) {
        int32_t h = web->vertices.at[gone].first, end = vf_web_origin(web, h ^ 1);
        int32_t twin = vf_web_between(web, kept, end);
        if (end == kept) {
            drop(web, h);
        } else if (twin < 0) {
            detach(web, h);
            attach(web, h, kept);
        } else if (!absorb(web, h, twin)) {
            return false;
        }
    }
    if (!vf_same_point(place, vf_web_xy(web, kept)))
        web->vertices.at[kept].at = vf_same_point(place, vf_web_xy(web, gone))
                                        ? web->vertices.at[gone].at
                                        : vf_web_point(web, place);
    measure(web, kept);
    VF_EACH_LEAVING(web, kept, h)
    vf_box_tree_widen(&web->tree, web->place[vf_web_edge_of(web, h)->item],
                      vf_web_box(web, h >> 1));
    return true;
}

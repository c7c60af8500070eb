/* The GEOS route to the graph, for the noder "geos": GEOS rounds the links to a grid, cuts them
 * where they meet and builds the faces, and each face gets the feature that covers a point in it.
 * It shares neither the noding nor the winding numbers of the native route, so each checks the
 * other. */
#include "core/graph/node/node.h"

#include "core/geom/geos.h"
#include "core/model/polygon_index.h"
#include "core/model/tolerance.h"

typedef struct route {
    vf_run *run;
    const vf_label_rules *rules;
    double grid;
    vf_geos geos;
    vf_linework input, *output;
    vf_box_tree links; /* of the input */
    vf_polygon_index polygons;
    double *priority; /* per feature */
    vf_rings rings;   /* of the face at hand */
} route;

/* The two best features that cover a face. */
typedef struct owners {
    int32_t best, other;
    vf_vec2 where;
} owners;

static vf_vec2 flat(vf_vec3 p) {
    return (vf_vec2){p.x, p.y};
}

static bool index_links(route *r) {
    const vf_linework *input = &r->input;
    vf_box *boxes = VF_NEW(r->run, vf_box, input->links.count);
    for (size_t i = 0; boxes && i < input->links.count; i++)
        boxes[i] = vf_box_around(flat(input->points.at[input->links.at[i].from]),
                                 flat(input->points.at[input->links.at[i].to]), 0);
    return vf_box_tree_take(r->run, boxes, input->links.count, &r->links);
}

/* Rounding moves a link by at most 0.71 grid steps. */
static bool is_near(const route *r, const vf_link *link, vf_vec2 p) {
    const vf_vec3 *at = r->input.points.at;
    return vf_surface_distance(&r->input.surface, (vf_vec3){p.x, p.y, 0}, at[link->from],
                               at[link->to]) <= r->grid;
}

/* Whether a border of the feature is near p; with VF_NO_FEATURE, whether any border is. */
static bool has_border_near(const route *r, int32_t feature, vf_vec2 p) {
    vf_box_search search;
    vf_box_search_begin(&search, &r->links, vf_box_around(p, p, r->grid));
    for (int32_t i; (i = vf_box_search_next(&search)) >= 0;) {
        const vf_link *link = &r->input.links.at[i];
        if (link->left != link->right && (feature == VF_NO_FEATURE || link->left == feature) &&
            is_near(r, link, p))
            return true;
    }
    return false;
}

/* Adds the features that cover p however their borders were rounded. */
static void ask_at(const route *r, vf_vec2 p, owners *found) {
    vf_polygon_search search;
    vf_polygon_search_begin(&search, &r->polygons, p);
    for (vf_polygon_hit hit; vf_polygon_search_next(&search, &hit);) {
        if (hit.feature == found->best || has_border_near(r, hit.feature, p))
            continue;
        int32_t best = vf_overlap_winner(r->priority, found->best, hit.feature);
        *found = (owners){best, best == hit.feature ? found->best : hit.feature, p};
    }
}

/* For a face whose inner point is too near a border, which may be in a thin neck: asks in each of
 * its triangles, off their centres, where a symmetric layer's hairline would pass. */
static bool ask_all_over(route *r, const GEOSGeometry *face, owners *found) {
    GEOSGeometry *triangles = GEOSConstrainedDelaunayTriangulation_r(r->geos.handle, face);
    if (!triangles) /* as with some holes; the triangles that stray are passed over */
        triangles = GEOSDelaunayTriangulation_r(r->geos.handle, face, 0, 0);
    const GEOSPreparedGeometry *inside = GEOSPrepare_r(r->geos.handle, face);
    vf_rings_truncate(&r->rings, 0);
    bool ok =
        triangles && inside ? vf_geos_read(&r->geos, triangles, &r->rings) : vf_geos_fail(&r->geos);
    for (size_t t = 0; ok && t + 1 < r->rings.ring_offsets.count; t++) {
        const vf_vec2 *c = r->rings.xy.at + r->rings.ring_offsets.at[t];
        vf_vec2 p = vf_add(
            c[0], vf_add(vf_scale(vf_sub(c[1], c[0]), 0.31), vf_scale(vf_sub(c[2], c[0]), 0.37)));
        GEOSGeometry *point = GEOSGeom_createPointFromXY_r(r->geos.handle, p.x, p.y);
        ok = point ? vf_poll_at(r->run, t) : vf_geos_fail(&r->geos);
        if (ok && GEOSPreparedIntersects_r(r->geos.handle, inside, point) == 1)
            ask_at(r, p, found);
        vf_geos_destroy(&r->geos, point);
    }
    if (inside)
        GEOSPreparedGeom_destroy_r(r->geos.handle, inside);
    vf_geos_destroy(&r->geos, triangles);
    return ok;
}

static bool find_owner(route *r, const GEOSGeometry *face, int32_t *owner) {
    GEOSContextHandle_t geos = r->geos.handle;
    GEOSGeometry *point = GEOSPointOnSurface_r(geos, face);
    vf_vec2 p = {0};
    double area = 0, perimeter = 0;
    bool ok = point && GEOSGeomGetX_r(geos, point, &p.x) == 1 &&
              GEOSGeomGetY_r(geos, point, &p.y) == 1 && GEOSArea_r(geos, face, &area) &&
              GEOSLength_r(geos, face, &perimeter);
    vf_geos_destroy(&r->geos, point);
    if (!ok)
        return vf_geos_fail(&r->geos);
    owners found = {VF_NO_FEATURE, VF_NO_FEATURE, p};
    if (!has_border_near(r, VF_NO_FEATURE, p))
        ask_at(r, p, &found);
    else if (!ask_all_over(r, face, &found))
        return false;
    *owner = found.best;
    return found.other == VF_NO_FEATURE ||
           vf_overlap_note(r->run, r->rules, found.best, found.other, found.where,
                           2 * area < r->rules->narrow * perimeter);
}

/* Links like `link`, through `count` points. */
static bool add_path(route *r, vf_link link, const vf_vec2 *xy, size_t count) {
    vf_linework *output = r->output;
    if (output->points.count + count > VF_MAX_LINKS)
        return vf_fail(r->run, VOROFIT_ERROR_LIMIT,
                       "the graph is too large for --noder geos; use --noder native");
    link.spent = VF_GEOS_SPENT_STEPS * r->grid;
    for (size_t i = 0; i < count; i++) {
        link.from = (int32_t)output->points.count;
        link.to = link.from + 1;
        if (!VF_PUSH(r->run, output->points, (vf_vec3){xy[i].x, xy[i].y, 0}) ||
            (i + 1 < count && !VF_PUSH(r->run, output->links, link)))
            return false;
    }
    return true;
}

static bool add_face(route *r, const GEOSGeometry *face) {
    vf_link link = {.right = VF_NO_FEATURE, .dirty = true};
    if (!find_owner(r, face, &link.left))
        return false;
    if (link.left == VF_NO_FEATURE)
        return true;
    vf_rings *rings = &r->rings;
    vf_rings_truncate(rings, 0);
    if (!vf_geos_read(&r->geos, face, rings))
        return false;
    vf_rings_orient(rings, 0);
    for (size_t ring = 0; ring + 1 < rings->ring_offsets.count; ring++) {
        const size_t *offset = rings->ring_offsets.at + ring;
        if (!add_path(r, link, rings->xy.at + offset[0], offset[1] - offset[0]))
            return false;
        vf_linework_close_ring(r->output, offset[1] - offset[0] - 1);
    }
    return true;
}

static bool add_faces(route *r, const GEOSGeometry *noded) {
    GEOSGeometry *faces = GEOSPolygonize_r(r->geos.handle, &noded, 1);
    bool ok = faces ? vf_poll(r->run) : vf_geos_fail(&r->geos);
    int count = ok ? GEOSGetNumGeometries_r(r->geos.handle, faces) : 0;
    for (int i = 0; ok && i < count; i++)
        ok = add_face(r, GEOSGetGeometryN_r(r->geos.handle, faces, i)) && vf_poll(r->run);
    vf_geos_destroy(&r->geos, faces);
    return ok;
}

/* GEOS keeps no labels, so each noded segment takes those of the lines that run along it. */
static bool add_lines(route *r, const GEOSGeometry *path) {
    const GEOSCoordSequence *points = GEOSGeom_getCoordSeq_r(r->geos.handle, path);
    unsigned count = 0;
    if (!points || !GEOSCoordSeq_getSize_r(r->geos.handle, points, &count))
        return vf_geos_fail(&r->geos);
    for (unsigned k = 0; k + 1 < count; k++) {
        vf_vec2 a, b;
        if (!GEOSCoordSeq_getXY_r(r->geos.handle, points, k, &a.x, &a.y) ||
            !GEOSCoordSeq_getXY_r(r->geos.handle, points, k + 1, &b.x, &b.y))
            return vf_geos_fail(&r->geos);
        vf_box_search search;
        vf_box_search_begin(&search, &r->links, vf_box_around(a, a, r->grid));
        for (int32_t i; (i = vf_box_search_next(&search)) >= 0;) {
            const vf_link *link = &r->input.links.at[i];
            if (link->left == link->right && is_near(r, link, a) && is_near(r, link, b) &&
                !add_path(r, *link, (vf_vec2[]){a, b}, 2))
                return false;
        }
    }
    return vf_poll(r->run);
}

/* The input's rings and paths, each of which is a run of links through consecutive points. */
static GEOSGeometry *write_paths(route *r) {
    const vf_links *links = &r->input.links;
    VF_LIST(GEOSGeometry *) paths = {0};
    bool ok = VF_RESERVE(r->run, paths, links->count + 1);
    for (size_t first = 0, end = 1; ok && first < links->count; first = end++) {
        while (end < links->count && links->at[end].from == links->at[end - 1].to)
            end++;
        GEOSCoordSequence *points = GEOSCoordSeq_copyFromBuffer_r(
            r->geos.handle, &r->input.points.at[links->at[first].from].x,
            (unsigned)(end - first + 1), 1, 0);
        GEOSGeometry *path = points ? GEOSGeom_createLineString_r(r->geos.handle, points) : NULL;
        ok = path != NULL;
        if (ok)
            paths.at[paths.count++] = path;
    }
    GEOSGeometry *all = ok ? GEOSGeom_createCollection_r(r->geos.handle, GEOS_MULTILINESTRING,
                                                         paths.at, (unsigned)paths.count)
                           : NULL;
    while (!ok && paths.count > 0)
        vf_geos_destroy(&r->geos, paths.at[--paths.count]);
    free(paths.at);
    return all;
}

static bool follow_route(route *r) {
    GEOSGeometry *paths = write_paths(r);
    GEOSGeometry *noded = paths ? GEOSUnaryUnionPrec_r(r->geos.handle, paths, r->grid) : NULL;
    vf_geos_destroy(&r->geos, paths);
    if (!noded)
        return vf_geos_fail(&r->geos);
    bool has_lines = r->input.lines || r->input.has_extra_lines;
    bool ok = vf_progress(r->run, 0.3) && (r->input.lines || add_faces(r, noded));
    int count = has_lines ? GEOSGetNumGeometries_r(r->geos.handle, noded) : 0;
    for (int i = 0; ok && i < count; i++)
        ok = add_lines(r, GEOSGetGeometryN_r(r->geos.handle, noded, i));
    vf_geos_destroy(&r->geos, noded);
    return ok;
}

bool vf_linework_node_by_geos(vf_run *run, vf_linework *linework, double tolerance,
                              const vf_label_rules *rules) {
    assert(!linework->surface.sphere);
    /* A power of two, so that rounding to it is exact and whole numbers stay as they are. */
    route r = {.run = run,
               .rules = rules,
               .grid = ldexp(1, ilogb(VF_GEOS_GRID * tolerance)),
               .input = *linework,
               .output = linework};
    linework->points = (vf_vec3_list){0};
    linework->links = (vf_links){0};
    r.priority = vf_overlap_priorities(run, rules);
    bool ok = r.priority && VF_RESERVE(run, linework->points, 1) &&
              VF_RESERVE(run, linework->links, 1) && vf_rings_init(run, &r.rings) &&
              index_links(&r) &&
              vf_polygon_index_build(run, rules->shapes, VF_METRIC_PLANE, &r.polygons) &&
              vf_geos_open(run, &r.geos) && follow_route(&r);
    vf_geos_close(&r.geos);
    vf_polygon_index_free(&r.polygons);
    vf_box_tree_free(&r.links);
    vf_rings_free(&r.rings);
    vf_linework_free(&r.input);
    free(r.priority);
    return ok;
}

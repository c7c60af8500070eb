#include "gdal/read/drivers/rings.h"

#include <cpl_error.h>

#include "core/base/memory.h"
#include "core/geom/box_tree.h"

#define NONE (-1)

typedef struct ring {
    OGRGeometryH line;
    vf_box box;
    double area;
    int order, read_shell; /* its place as read, and that of the shell that it came in */
    int parent;            /* the smallest ring that contains it */
    bool is_hole;
    OGRGeometryH filled; /* as a polygon, once needed */
    OGRPreparedGeometryH prepared;
    OGRGeometryH rebuilt;
} ring;

typedef VF_LIST(ring) ring_list;

static bool add_polygon(vf_run *run, OGRGeometryH polygon, ring_list *rings) {
    int shell = (int)rings->count;
    for (int i = 0; i < OGR_G_GetGeometryCount(polygon); i++) {
        ring next = {.line = OGR_G_GetGeometryRef(polygon, i),
                     .order = (int)rings->count,
                     .read_shell = shell,
                     .parent = NONE};
        OGREnvelope box;
        OGR_G_GetEnvelope(next.line, &box);
        next.box = (vf_box){{box.MinX, box.MinY}, {box.MaxX, box.MaxY}};
        next.area = OGR_G_Area(next.line);
        if (!(next.area > 0))
            next.area = 0;
        if (!VF_PUSH(run, *rings, next))
            return false;
    }
    return true;
}

static int larger_first(const void *left, const void *right) {
    const ring *a = left, *b = right;
    if (a->area != b->area)
        return a->area > b->area ? -1 : 1;
    return a->order - b->order;
}

static OGRGeometryH filled(ring *outline) {
    if (!outline->filled) {
        outline->filled = OGR_G_CreateGeometry(wkbPolygon);
        OGR_G_AddGeometry(outline->filled, outline->line);
        OGR_G_CloseRings(outline->filled);
    }
    return outline->filled;
}

static bool contains(ring *outer, ring *inner) {
    if (!vf_box_holds(outer->box, inner->box.low) || !vf_box_holds(outer->box, inner->box.high) ||
        outer->area == inner->area || inner->area == 0)
        return false;
    if (!outer->prepared)
        outer->prepared = OGRCreatePreparedGeometry(filled(outer));
    return outer->prepared && OGRPreparedGeometryContains(outer->prepared, filled(inner));
}

/* The rings, larger first, indexed so that a feature of many parts does not compare all pairs. */
typedef struct nesting {
    vf_run *run;
    ring *rings;
    vf_box_tree tree;
    int *place;  /* by a ring's `order`, its index in `rings` */
    int *around; /* room for the rings that may contain one */
} nesting;

static bool index_rings(nesting *n, int count) {
    vf_box *boxes = VF_NEW(n->run, vf_box, count);
    n->place = VF_NEW(n->run, int, count);
    n->around = VF_NEW(n->run, int, count);
    bool ok = boxes && n->place && n->around;
    for (int i = 0; ok && i < count; i++) {
        vf_box box = n->rings[i].box;
        if (isfinite(box.high.x - box.low.x) && isfinite(box.high.y - box.low.y))
            boxes[i] = box;
        n->place[n->rings[i].order] = i;
    }
    ok = ok && vf_box_tree_build(n->run, boxes, count, &n->tree);
    free(boxes);
    return ok;
}

static int falling(const void *left, const void *right) {
    return *(const int *)right - *(const int *)left;
}

static int smallest_around(nesting *n, int i) {
    ring *inner = &n->rings[i];
    if (i > 0 && contains(inner - 1, inner)) /* concentric rings, whose boxes all meet */
        return i - 1;
    size_t count = 0;
    vf_box_search search;
    vf_box_search_begin(&search, &n->tree, (vf_box){inner->box.low, inner->box.low});
    for (int32_t j; (j = vf_box_search_next(&search)) >= 0;)
        if (j < i - 1 && vf_box_holds(n->rings[j].box, inner->box.high))
            n->around[count++] = j;
    qsort(n->around, count, sizeof *n->around, falling);
    for (size_t k = 0; k < count; k++)
        if (contains(&n->rings[n->around[k]], inner))
            return n->around[k];
    return NONE;
}

/* A hole that pokes out of its shell is an invalid polygon, which is repaired later. */
static int poked_shell(nesting *n, int i) {
    ring *hole = &n->rings[i];
    int shell = n->place[hole->read_shell];
    bool pokes = shell < i && !n->rings[shell].is_hole &&
                 (hole->area == 0 || OGR_G_Intersects(filled(&n->rings[shell]), filled(hole)));
    return pokes ? shell : NONE;
}

/* Returns whether any ring has another role than it was read with. */
static bool nest(vf_run *run, ring *rings, int count) {
    nesting n = {.run = run, .rings = rings};
    bool indexed = index_rings(&n, count), changed = false;
    for (int i = 0; indexed && i < count && vf_poll(run); i++) {
        ring *inner = &rings[i];
        bool was_hole = inner->order != inner->read_shell;
        inner->parent = smallest_around(&n, i);
        if (inner->parent == NONE && was_hole)
            inner->parent = poked_shell(&n, i);
        inner->is_hole = inner->parent != NONE && !rings[inner->parent].is_hole;
        changed = changed || inner->is_hole != was_hole;
    }
    vf_box_tree_free(&n.tree);
    free(n.place);
    free(n.around);
    return changed && !vf_failed(run);
}

static OGRGeometryH rebuild(ring *rings, int count) {
    OGRGeometryH all = OGR_G_CreateGeometry(wkbMultiPolygon);
    for (int i = 0; i < count; i++) {
        if (!rings[i].is_hole)
            rings[i].rebuilt = OGR_G_CreateGeometry(wkbPolygon);
        OGR_G_AddGeometry(rings[rings[i].is_hole ? rings[i].parent : i].rebuilt, rings[i].line);
    }
    for (int i = 0; i < count; i++)
        if (rings[i].rebuilt)
            OGR_G_AddGeometryDirectly(all, rings[i].rebuilt);
    return all;
}

OGRGeometryH vf_rings_renest(vf_run *run, OGRGeometryH geometry) {
    OGRwkbGeometryType type = wkbFlatten(OGR_G_GetGeometryType(geometry));
    int parts = OGR_G_GetGeometryCount(geometry);
    if ((type != wkbPolygon && type != wkbMultiPolygon) || parts < 2)
        return NULL;
    ring_list rings = {0};
    bool listed = type == wkbMultiPolygon || add_polygon(run, geometry, &rings);
    for (int i = 0; listed && type == wkbMultiPolygon && i < parts; i++)
        listed = add_polygon(run, OGR_G_GetGeometryRef(geometry, i), &rings);
    OGRGeometryH result = NULL;
    if (listed && rings.count > 1) {
        qsort(rings.at, rings.count, sizeof *rings.at, larger_first);
        CPLPushErrorHandler(CPLQuietErrorHandler); /* GEOS complains of invalid rings */
        if (nest(run, rings.at, (int)rings.count))
            result = rebuild(rings.at, (int)rings.count);
        CPLPopErrorHandler();
    }
    for (size_t i = 0; i < rings.count; i++) {
        OGRDestroyPreparedGeometry(rings.at[i].prepared);
        OGR_G_DestroyGeometry(rings.at[i].filled);
    }
    free(rings.at);
    return result;
}

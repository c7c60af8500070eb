#include "gdal/read/rings.h"

#include <cpl_error.h>

#include "core/base/memory.h"

#define NONE (-1)

typedef struct ring {
    OGRGeometryH line;
    OGREnvelope box;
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
        OGR_G_GetEnvelope(next.line, &next.box);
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
    const OGREnvelope *a = &outer->box, *b = &inner->box;
    if (!(a->MinX <= b->MinX && a->MaxX >= b->MaxX && a->MinY <= b->MinY && a->MaxY >= b->MaxY) ||
        outer->area == inner->area || inner->area == 0)
        return false;
    if (!outer->prepared)
        outer->prepared = OGRCreatePreparedGeometry(filled(outer));
    return outer->prepared && OGRPreparedGeometryContains(outer->prepared, filled(inner));
}

/* A hole that pokes out of its shell is an invalid polygon, which is repaired later. */
static int poked_shell(ring *rings, int hole) {
    for (int i = 0; i < hole; i++)
        if (rings[i].order == rings[hole].read_shell && !rings[i].is_hole &&
            (rings[hole].area == 0 || OGR_G_Intersects(filled(&rings[i]), filled(&rings[hole]))))
            return i;
    return NONE;
}

/* Returns whether any ring has another role than it was read with. */
static bool nest(vf_run *run, ring *rings, int count) {
    bool changed = false;
    for (int i = 0; i < count && vf_poll(run); i++) {
        ring *inner = &rings[i];
        bool was_hole = inner->order != inner->read_shell;
        for (int j = i - 1; j >= 0 && inner->parent == NONE; j--)
            if (contains(&rings[j], inner))
                inner->parent = j;
        if (inner->parent == NONE && was_hole)
            inner->parent = poked_shell(rings, i);
        inner->is_hole = inner->parent != NONE && !rings[inner->parent].is_hole;
        changed = changed || inner->is_hole != was_hole;
    }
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

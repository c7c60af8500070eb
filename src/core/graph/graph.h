/* The graph's builder. It turns the source's borders into edges that meet only at their ends,
 * between faces that know their feature, because the solvers cannot guard edges that cross or
 * overlap. The graph starts zeroed; free it after a failure too. */
#ifndef VF_GRAPH_GRAPH_H
#define VF_GRAPH_GRAPH_H

#include "core/base/run.h"
#include "core/graph/condition/condition.h"
#include "core/graph/linework/linework.h"
#include "core/graph/node/node.h"
#include "core/model/pslg.h"
#include "core/model/repairs.h"
#include "core/model/settings.h"
#include "core/model/source.h"

/* Needs settings->tolerance and settings->convexify resolved. `narrows` may be NULL. */
bool vf_graph_build(vf_run *run, const vf_source *source, const vf_settings *settings,
                    const vf_narrows *narrows, vf_pslg *graph, vf_repairs *repairs);

/* The same for a mesh, whose cells must have a shape: it conditions the linework, and blunts
 * needles that a fit could guard. A tolerance of 0 in the settings is replaced by the one that
 * holds. */
bool vf_graph_build_for_mesh(vf_run *run, const vf_source *source, const vf_conditions *conditions,
                             vf_settings *settings, vf_pslg *graph, vf_repairs *repairs);

/* A last step that divides faces. It is given the labelled linework, and adds fences whose ends
 * lie well within `reach` of what they are to join. */
typedef struct vf_division {
    bool (*add_fences)(void *context, vf_linework *linework, double reach);
    void *context;
} vf_division;

/* It does not go with convexifying. */
bool vf_graph_build_divided(vf_run *run, const vf_source *source, const vf_settings *settings,
                            const vf_narrows *narrows, vf_division division, vf_pslg *graph,
                            vf_repairs *repairs);

/* Gives notice of the polygons that are not among `features`. */
bool vf_announce_unnamed(vf_run *run, const vorofit_shapes *shapes, const int32_t *features,
                         size_t count);

typedef struct vf_missing_notice {
    const char *verb, *why; /* as for vf_id_list_announce */
    bool names_empty;       /* features with no geometry count too */
} vf_missing_notice;

/* A notice of the shapes' features that are not among `features`. */
bool vf_announce_missing(vf_run *run, const vorofit_shapes *shapes, const int32_t *features,
                         size_t count, vf_missing_notice notice);

/* ---- export.c ---- */

/* The linework must be noded and labelled. */
bool vf_linework_export(vf_run *run, const vf_linework *linework, const vf_settings *settings,
                        vf_pslg *graph);

/* For a graph whose origins are the linework's points: leaves out those that have no edge. */
bool vf_export_vertices(vf_run *run, const vf_linework *linework, vf_pslg *graph);

/* ---- noise.c ---- */

/* Sets *tolerance to one that closes those gaps, or to the default if that does. */
bool vf_tolerance_for_noise(vf_run *run, const vf_source *source, const vf_settings *settings,
                            double *tolerance);

/* Replaces a tolerance of 0 by the default, and widens it for the noise if the settings ask. */
bool vf_resolve_tolerance(vf_run *run, const vf_source *source, vf_settings *settings);

#endif

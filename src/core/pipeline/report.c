/* A result's figures: one list, read by name or written as JSON. */

#include <stdio.h>
#include <string.h>

#include "core/base/json.h"
#include "core/pipeline/meshing.h"
#include "core/pipeline/thiessen_run.h"

/* Raised when a key changes its meaning or goes away; new keys do not raise it. */
#define FORMAT_VERSION 1
/* A mesh with extras has the most, about 100. */
#define MAX_ENTRIES 128

typedef struct entry {
    const char *group; /* NULL at the top level */
    const char *key;
    double number;
    const char *text;   /* in place of the number */
    const int64_t *ids; /* a list, whose length is the number */
    bool is_truth, is_list;
} entry;

typedef struct report {
    entry at[MAX_ENTRIES];
    int count;
    const char *group;
} report;

static void add(report *all, entry item) {
    assert(all->count < MAX_ENTRIES);
    all->at[all->count++] = item;
}

static void number(report *all, const char *key, double value) {
    add(all, (entry){all->group, key, .number = value});
}

static void truth(report *all, const char *key, bool value) {
    add(all, (entry){all->group, key, .number = value, .is_truth = true});
}

static void text(report *all, const char *key, const char *value) {
    add(all, (entry){all->group, key, .number = NAN, .text = value});
}

static void id_list(report *all, const char *key, const int64_t *ids, size_t count) {
    add(all, (entry){all->group, key, .number = (double)count, .ids = ids, .is_list = true});
}

const char *vorofit_repair_name(size_t index) {
    return index < VF_REPAIR_KINDS ? vf_repair_name((vf_repair_kind)index) : NULL;
}

static void list_outcome(report *all, const vorofit_result *result) {
    static const char *const methods[] = {"compact", "sentinel", "naive", "sequential",
                                          "recursive"};
    static const char *const efforts[] = {"fast", "normal", "best"};
    const vf_settings *settings = &result->settings;
    const vf_reading *reading = &result->reading;
    bool on_sphere = settings->metric == VF_METRIC_SPHERE;
    double edges = (double)result->source.edge_count, sites = (double)result->fit.sites.count;
    number(all, "format_version", FORMAT_VERSION);
    text(all, "vorofit_version", VOROFIT_VERSION);
    number(all, "features",
           (double)result->source.shapes.feature_count +
               (double)(reading->no_geometry + reading->other_geometry));
    number(all, "edges", edges);
    if (!result->thiessen) {
        number(all, "sites", sites);
        number(all, "sites_per_edge", sites / edges);
    }
    number(all, "tolerance", settings->tolerance);
    text(all, "units", on_sphere ? "metre" : reading->units);
    truth(all, "verified", result->verdict.holds);
    number(all, "reprojection_bend", reading->bend);
    text(all, "metric", on_sphere ? "sphere" : "plane");
    if (result->thiessen)
        return;
    number(all, "deviation", result->verdict.deviation);
    truth(all, "is_voronoi", result->fit.is_voronoi);
    text(all, "method", result->mesh ? "mesh" : methods[settings->method]);
    text(all, "effort", efforts[settings->effort]);
    text(all, "outside", settings->drop_outside ? "drop" : "keep");
    if (settings->extend > 0)
        number(all, "extend", settings->extend);
    text(all, "noder", settings->noder == VF_NODER_GEOS ? "geos" : "native");
    truth(all, "convexified", settings->convexify == VF_CHOICE_YES);
    truth(all, "robust", settings->robust);
}

static void list_paper(report *all, const vf_paper_figures *paper) {
    all->group = "paper";
    number(all, "alpha_degrees", paper->alpha_degrees);
    number(all, "epsilon", paper->epsilon);
    number(all, "rho0", paper->rho0);
    number(all, "circles", (double)(paper->initial_circles + paper->inner_circles));
    number(all, "initial_circles", (double)paper->initial_circles);
    number(all, "inner_circles", (double)paper->inner_circles);
}

static void list_extras(report *all, const vorofit_result *result) {
    const vf_source *source = &result->source;
    if (source->lines) {
        all->group = "lines";
        number(all, "features", (double)source->lines->shapes.feature_count);
        number(all, "edges", (double)source->lines->edge_count);
    }
    if (source->points.xy) {
        all->group = "points";
        number(all, "given", (double)source->points.count);
        number(all, "kept", (double)result->points.kept);
        number(all, "too_near", (double)result->points.too_near);
        number(all, "outside", (double)result->points.outside);
        number(all, "repeated", (double)result->points.repeated);
        number(all, "no_place", (double)result->points.no_place);
    }
    if (source->matches.point_key) {
        number(all, "unmatched", (double)result->points.unmatched);
        number(all, "away", (double)result->points.away);
    }
    if (result->reuse.old_site) {
        all->group = "reuse";
        number(all, "kept", (double)result->reuse.kept);
        number(all, "dropped", (double)(result->reuse.given - result->reuse.kept));
        number(all, "added", (double)result->fit.sites.count - (double)result->reuse.kept);
    }
}

static void list_mesh(report *all, const vf_mesh_figures *mesh) {
    all->group = "mesh";
    number(all, "cells", (double)mesh->cells);
    number(all, "vertices", (double)mesh->vertices);
    number(all, "faces", (double)mesh->faces);
    number(all, "reaches", (double)mesh->reaches);
    number(all, "river_length", mesh->river_length);
    number(all, "size", mesh->size);
    number(all, "growth", mesh->growth);
    number(all, "area", mesh->area);
    number(all, "changed_area", mesh->changed_area);
    number(all, "vanished_zones", (double)mesh->vanished.count);
    id_list(all, "vanished_fids", mesh->vanished.at, mesh->vanished.count);
    number(all, "given_points", (double)mesh->given_points);
    number(all, "kept_points", (double)mesh->kept_points);
    number(all, "moved_points", (double)mesh->moved_points);
    number(all, "small_cells", (double)mesh->small_cells);
    number(all, "most_sides", (double)mesh->most_sides);
    number(all, "worst_cell_no", mesh->worst_cell + 1);
    number(all, "worst_x", mesh->worst_place.x);
    number(all, "worst_y", mesh->worst_place.y);
    for (vf_quality_kind kind = 0; kind < VF_QUALITY_KINDS; kind++) {
        all->group = vf_quality_name(kind);
        number(all, "worst", mesh->quality[kind].worst);
        number(all, "p1", mesh->quality[kind].p1);
        number(all, "p5", mesh->quality[kind].p5);
        number(all, "p50", mesh->quality[kind].p50);
        number(all, "p95", mesh->quality[kind].p95);
    }
}

static void list_thiessen(report *all, const vf_thiessen_figures *made) {
    all->group = "thiessen";
    number(all, "zones", (double)made->zones);
    number(all, "areas", (double)made->areas);
    number(all, "vertices", (double)made->vertices);
    number(all, "area", made->area);
    number(all, "null_areas", (double)made->null_areas);
    number(all, "features_without_area", (double)made->features_without_area);
    id_list(all, "hidden_fids", made->hidden.at, made->hidden.count);
}

static void list_seconds(report *all, const vf_seconds *seconds) {
    const char *const keys[] = {"read", "graph", "fit", "verify", "write"};
    const double values[] = {seconds->read, seconds->graph, seconds->fit, seconds->verify,
                             seconds->write};
    all->group = "seconds";
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        number(all, keys[i], round(values[i] * 1e6) / 1e6);
}

static void list_entries(report *all, const vorofit_result *result) {
    *all = (report){0};
    list_outcome(all, result);
    all->group = "skipped";
    number(all, "no_geometry", (double)result->reading.no_geometry);
    number(all, "other_geometry", (double)result->reading.other_geometry);
    all->group = "repairs";
    for (size_t kind = 0; kind < VF_REPAIR_KINDS; kind++)
        number(all, vorofit_repair_name(kind), (double)result->repairs.count[kind]);
    if (result->thiessen) {
        list_thiessen(all, result->thiessen);
    } else {
        all->group = "graph";
        number(all, "vertices", result->graph.vertex_count);
        number(all, "edges", result->graph.edge_count);
        number(all, "faces", result->graph.face_count);
    }
    if (vf_method_is_paper(result->settings.method))
        list_paper(all, &result->fit.paper);
    list_extras(all, result);
    if (result->mesh)
        list_mesh(all, result->mesh);
    list_seconds(all, &result->seconds);
}

static entry find(const vorofit_result *result, const char *name) {
    report all;
    list_entries(&all, result);
    for (const entry *each = all.at; name && each < all.at + all.count; each++) {
        char path[64];
        (void)snprintf(path, sizeof path, "%s%s%s", each->group ? each->group : "",
                       each->group ? "." : "", each->key);
        if (strcmp(path, name) == 0)
            return *each;
    }
    return (entry){.number = NAN};
}

double vorofit_result_figure(const vorofit_result *result, const char *name) {
    return find(result, name).number;
}

const char *vorofit_result_label(const vorofit_result *result, const char *name) {
    return find(result, name).text;
}

static void put_entry(vf_json *json, const entry *item) {
    if (item->text) {
        vf_json_text(json, item->key, item->text);
    } else if (item->is_list) {
        vf_json_open(json, item->key, '[');
        for (size_t i = 0; i < (size_t)item->number; i++)
            vf_json_integer(json, NULL, item->ids[i]);
        vf_json_close(json, ']');
    } else if (item->is_truth) {
        vf_json_truth(json, item->key, item->number != 0);
    } else {
        vf_json_number(json, item->key, item->number);
    }
}

static void put_report(vf_json *json, const vorofit_result *result) {
    report all;
    list_entries(&all, result);
    const char *group = NULL;
    json->is_indented = true;
    vf_json_open(json, NULL, '{');
    for (const entry *each = all.at; each < all.at + all.count; each++) {
        if (group && each->group != group)
            vf_json_close(json, '}');
        if (each->group != group)
            vf_json_open(json, each->group, '{');
        group = each->group;
        put_entry(json, each);
    }
    vf_json_close(json, '}'); /* the last group */
    vf_json_close(json, '}');
}

size_t vorofit_result_report(const vorofit_result *result, char *json, size_t size) {
    vf_json out = {.text = json, .size = size};
    put_report(&out, result);
    return out.length;
}

char *vf_report_text(vf_run *run, const vorofit_result *result) {
    vf_json out = {.run = run};
    put_report(&out, result);
    if (!vf_failed(run))
        return out.text;
    free(out.text);
    return NULL;
}

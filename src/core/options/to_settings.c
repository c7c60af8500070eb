/* What the options come to for the stages of a fit. */
#include "core/base/parallel.h"
#include "core/base/text.h"
#include "core/model/clashes.h"
#include "core/model/following.h"
#include "core/options/options.h"
#include "core/options/units.h"

/* Twelve nautical miles, rounded: the sea that is a country's own. */
#define GEOCODERS_EXTEND "22km"

int vf_options_threads(const vorofit_options *options) {
    int64_t threads = vf_option_integer(options, "threads");
    return threads < VF_MAX_WORKERS ? (int)threads : VF_MAX_WORKERS;
}

vf_metric vf_options_metric(const vorofit_options *options) {
    if (!vf_option_is_set(options, "metric") && vf_option_is_set(options, "schema") &&
        vf_text_equal(vf_option_text(options, "schema"), "geonames"))
        return VF_METRIC_SPHERE;
    return (vf_metric)vf_option_choice(options, "metric");
}

const char *vf_options_extend(const vorofit_options *options) {
    const char *text = vf_option_text(options, "extend");
    if (text)
        return vf_text_equal(text, "0") ? NULL : text;
    bool has_towns =
        vf_option_is_set(options, "schema") && vf_option_is_set(options, "keep-points");
    return has_towns ? GEOCODERS_EXTEND : NULL;
}

bool vf_options_admit(vf_run *run, const vorofit_options *options) {
    if (vf_option_is_set(options, "keep-points-match") && !vf_option_is_set(options, "keep-points"))
        return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                       "--keep-points-match needs --keep-points to name a dataset");
    vf_traits traits =
        vf_trait_if(vf_option_switch(options, "overwrite"), VF_TRAIT_OVERWRITE) |
        vf_trait_if(vf_option_switch(options, "append"), VF_TRAIT_APPEND) |
        vf_trait_if(vf_option_switch(options, "related-table"), VF_TRAIT_RELATED_TABLE) |
        vf_trait_if(vf_option_is_set(options, "schema"), VF_TRAIT_SCHEMA) |
        vf_trait_if(vf_option_is_set(options, "a_srs"), VF_TRAIT_A_SRS) |
        vf_trait_if(vf_option_is_set(options, "t_srs"), VF_TRAIT_T_SRS) |
        vf_trait_if(vf_option_is_set(options, "edges"), VF_TRAIT_CHORD_COUNT) |
        vf_trait_if(vf_option_is_set(options, "clearance"), VF_TRAIT_CLEARANCE) |
        vf_trait_if(vf_option_is_set(options, "angle"), VF_TRAIT_ANGLE) |
        vf_trait_if(vf_option_choice(options, "kind") != 0, VF_TRAIT_NO_CHORDS);
    return vf_admit(run, traits, &(vf_settings){0});
}

/* Leaves *length as it is if the text is no length. */
static bool parse_length(vf_run *run, const vorofit_options *options, const char *name,
                         const char *text, double metres_per_unit, double *length) {
    vf_quantity quantity;
    if (text && vf_share_parse(text, &quantity.value))
        *length = -quantity.value;
    if (!text || !vf_quantity_parse(text, &quantity))
        return true;
    *length = quantity.value;
    if (quantity.metres_per_unit == 0)
        return true;
    if (metres_per_unit == 0)
        metres_per_unit = vf_options_unit(options).metres;
    double unit = vf_options_metric(options) == VF_METRIC_SPHERE ? 1 : metres_per_unit;
    if (unit == 0)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "--%s %s has a unit, but the source has no CRS to say what its own units "
                       "are; give a bare number, or name the CRS with -a_srs",
                       name, text);
    *length *= quantity.metres_per_unit / unit;
    return true;
}

static bool read_length(vf_run *run, const vorofit_options *options, const char *name,
                        double metres_per_unit, double *length) {
    return parse_length(run, options, name, vf_option_text(options, name), metres_per_unit, length);
}

/* The paper's methods are planar too, and the refusal of the sphere is to name them. */
static vf_noder choose_noder(const vorofit_options *options, const vf_settings *settings) {
    if (vf_option_is_set(options, "noder"))
        return (vf_noder)vf_option_choice(options, "noder");
    bool is_paper = vf_method_is_paper(settings->method) && settings->metric == VF_METRIC_PLANE;
    return is_paper ? VF_NODER_GEOS : VF_NODER_NATIVE;
}

static bool read_sizes(vf_run *run, const vorofit_options *options, double metres_per_unit,
                       vf_mesh_settings *mesh) {
    mesh->cells = vf_option_integer(options, "cells");
    mesh->growth = vf_option_number(options, "growth");
    for (char **text = vf_option_values(options, "refine-size"); text && *text; text++) {
        if (mesh->refine_count == VF_MOST_MESH_LAYERS)
            return vf_fail(run, VOROFIT_ERROR_LIMIT,
                           "--refine-size takes at most %d values; --size-field gives any number",
                           VF_MOST_MESH_LAYERS);
        if (!parse_length(run, options, "refine-size", *text, metres_per_unit,
                          &mesh->refine_size[mesh->refine_count++]))
            return false;
    }
    return read_length(run, options, "size", metres_per_unit, &mesh->size) &&
           read_length(run, options, "border-size", metres_per_unit, &mesh->border_size) &&
           read_length(run, options, "line-size", metres_per_unit, &mesh->line_size) &&
           read_length(run, options, "river-size", metres_per_unit, &mesh->river_size) &&
           read_length(run, options, "point-size", metres_per_unit, &mesh->point_size);
}

bool vf_options_settings(vf_run *run, const vorofit_options *options, double metres_per_unit,
                         vf_settings *settings) {
    *settings = vf_settings_default();
    settings->metric = vf_options_metric(options);
    settings->method = (vf_method)vf_option_choice(options, "method");
    settings->effort = (vf_effort)vf_option_choice(options, "effort");
    settings->overlap = (vf_overlap)vf_option_choice(options, "overlap");
    if (vf_option_is_set(options, "convexify"))
        settings->convexify = vf_option_switch(options, "convexify") ? VF_CHOICE_YES : VF_CHOICE_NO;
    settings->drop_outside = vf_text_equal(vf_option_text(options, "outside"), "drop");
    settings->closes_noise = vf_option_is_set(options, "tolerance") &&
                             vf_text_equal(vf_option_text(options, "tolerance"), "auto");
    settings->robust = vf_option_switch(options, "robust");
    settings->keep_circles = vf_option_is_set(options, "plot");
    settings->keep_graph = vf_option_is_set(options, "graph");
    settings->threads = vf_options_threads(options);
    settings->max_edges = vf_option_integer(options, "max-edges");
    settings->max_sites = vf_option_integer(options, "max-sites");
    bool on_sphere = settings->metric == VF_METRIC_SPHERE;
    vf_unit unit = vf_options_unit(options);
    settings->refuses_long_edges = (on_sphere || vf_text_equal(unit.name, "degree")) &&
                                   !vf_option_switch(options, "keep-long-edges");
    settings->following =
        vf_following_in(vf_options_following(options), on_sphere ? 1 : unit.metres);
    settings->noder = choose_noder(options, settings);
    if (vf_option_is_set(options, "epsilon"))
        settings->epsilon = VF_EPSILON_LOCAL;
    return read_sizes(run, options, metres_per_unit, &settings->mesh) &&
           read_length(run, options, "tolerance", metres_per_unit, &settings->tolerance) &&
           read_length(run, options, "max-distance", metres_per_unit, &settings->max_distance) &&
           parse_length(run, options, "extend", vf_options_extend(options), metres_per_unit,
                        &settings->extend) &&
           read_length(run, options, "epsilon", metres_per_unit, &settings->epsilon);
}

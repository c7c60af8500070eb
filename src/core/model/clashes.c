#include "core/model/clashes.h"

#include <assert.h>
#include <stdio.h>

#include "core/model/tolerance.h"

#define LEAVE_ONE_OUT "leave one of them out"

static const vf_clash clashes[] = {
    {VF_TRAIT_SPHERE, VF_TRAIT_PAPER, "those work in the plane only",
     "use --method compact, or --metric plane"},
    {VF_TRAIT_ROBUST, VF_TRAIT_PAPER, "it moves sites off the paper's circles",
     "use --method compact"},
    {VF_TRAIT_POINTS | VF_TRAIT_OLD_SITES, VF_TRAIT_PAPER, "those cannot work round given sites",
     "use --method compact or sentinel"},
    {VF_TRAIT_EPSILON, VF_TRAIT_SOLVER, "it belongs to the paper's methods",
     "add --method naive, sequential or recursive"},
    {VF_TRAIT_GEOS_NODER, VF_TRAIT_SPHERE,
     "GEOS knows only the plane, and not great circles, the poles or the antimeridian",
     "use --noder native"},
    {VF_TRAIT_POINTS | VF_TRAIT_LINES, VF_TRAIT_CONVEXIFY,
     "convex pieces are cut from the polygons alone", LEAVE_ONE_OUT},
    {VF_TRAIT_POINTS, VF_TRAIT_LINE_SOURCE, "it divides polygons",
     "give polygons as the source, and these with --lines"},
    {VF_TRAIT_EXTEND, VF_TRAIT_LINE_SOURCE, "lines label no ground",
     "for the ground that is nearest to each, use vorofit thiessen"},
    {VF_TRAIT_RIVERS | VF_TRAIT_SIZES, VF_TRAIT_FIT, "only a mesh has reaches, overlays and sizes",
     "make a mesh, or give rivers with --lines"},
    {VF_TRAIT_PAPER | VF_TRAIT_ROBUST | VF_TRAIT_AUTO_TOLERANCE, VF_TRAIT_TILES,
     "one epsilon or tolerance must be measured on the whole layer",
     "leave that out, or fit the layer whole"},
    {VF_TRAIT_CONVEXIFY | VF_TRAIT_EXTEND | VF_TRAIT_LINES | VF_TRAIT_OLD_SITES, VF_TRAIT_TILES,
     "a tile has only borders, and no whole polygons", "leave that out, or fit the layer whole"},
    {VF_TRAIT_SPHERE, VF_TRAIT_MESH, "a mesh is made on the plane",
     "leave out --metric, and project with -t_srs"},
    {VF_TRAIT_LINE_SOURCE, VF_TRAIT_MESH, "its zones must be polygons",
     "give lines with --lines or --rivers"},
    {VF_TRAIT_OLD_SITES, VF_TRAIT_MESH, "the sizes place all its sites", "leave out the old sites"},
    {VF_TRAIT_OVERWRITE, VF_TRAIT_APPEND, "one replaces a layer, and the other keeps it",
     LEAVE_ONE_OUT},
    {VF_TRAIT_APPEND, VF_TRAIT_SCHEMA, "the file's other places would take ground from the sites",
     "use -overwrite"},
    {VF_TRAIT_RELATED_TABLE, VF_TRAIT_SCHEMA, "a geocoder reads one table", LEAVE_ONE_OUT},
    {VF_TRAIT_A_SRS, VF_TRAIT_T_SRS, "both name the result's CRS", "for the source's, use -s_srs"},
    {VF_TRAIT_CHORD_COUNT | VF_TRAIT_CLEARANCE | VF_TRAIT_ANGLE, VF_TRAIT_NO_CHORDS,
     "only --kind random draws chords", "leave it out; --points gives the number of cells"},

    {VF_TRAIT_PAPER | VF_TRAIT_ROBUST | VF_TRAIT_CONVEXIFY | VF_TRAIT_AUTO_TOLERANCE |
         VF_TRAIT_MAX_DISTANCE | VF_TRAIT_DROP_OUTSIDE | VF_TRAIT_EXTEND,
     VF_TRAIT_MESH, "only a fit has a use for it", NULL},
    {VF_TRAIT_ROBUST, VF_TRAIT_SPHERE, "the programs that need it are planar", NULL},
    {VF_TRAIT_CONVEXIFY, VF_TRAIT_LINE_SOURCE, "there is no polygon to cut", NULL},
    {VF_TRAIT_THINNING, VF_TRAIT_CONVEXIFY, "it would not keep the convex pieces", NULL},
    {VF_TRAIT_THINNING, VF_TRAIT_OLD_SITES, "it would move old sites", NULL},
    {VF_TRAIT_THINNING, VF_TRAIT_MAX_DISTANCE | VF_TRAIT_DROP_OUTSIDE,
     "fill comes after it, and needs the outside sites", NULL},
    {VF_TRAIT_THINNING, VF_TRAIT_MAX_DISTANCE | VF_TRAIT_LINES,
     "fill comes after it, and would not keep off lines", NULL},
    {VF_TRAIT_THINNING, VF_TRAIT_MAX_DISTANCE | VF_TRAIT_LINE_SOURCE,
     "it keeps that distance only on borders between polygons", NULL},
};

const vf_clash *vf_clash_at(size_t index) {
    return index < sizeof clashes / sizeof *clashes ? &clashes[index] : NULL;
}

const char *vf_trait_name(vf_traits trait) {
    static const char *const names[] = {"a method of the paper",
                                        "--method compact or sentinel",
                                        "--epsilon",
                                        "--noder geos",
                                        "--metric sphere",
                                        "--robust",
                                        "--convexify",
                                        "--tolerance auto",
                                        "--max-distance",
                                        "--outside drop",
                                        "--extend",
                                        "a source of lines",
                                        "--keep-points",
                                        "--lines",
                                        "--reuse",
                                        "--rivers, --overlay or --refine",
                                        "a size for each feature",
                                        "thinning",
                                        "a fit",
                                        "a fit in tiles",
                                        "a mesh",
                                        "-overwrite",
                                        "-append",
                                        "--related-table",
                                        "--schema",
                                        "-a_srs",
                                        "-t_srs",
                                        "--edges",
                                        "--clearance",
                                        "--angle",
                                        "--kind voronoi or grid"};
    static_assert(1 << (sizeof names / sizeof *names - 1) == VF_TRAIT_NO_CHORDS, "a name for each");
    assert(trait != 0);
    return names[__builtin_ctz(trait)];
}

vf_traits vf_option_traits(const vf_settings *settings) {
    return (vf_method_is_paper(settings->method) ? VF_TRAIT_PAPER : VF_TRAIT_SOLVER) |
           vf_trait_if(settings->epsilon != VF_EPSILON_GLOBAL, VF_TRAIT_EPSILON) |
           vf_trait_if(settings->noder == VF_NODER_GEOS, VF_TRAIT_GEOS_NODER) |
           vf_trait_if(settings->metric == VF_METRIC_SPHERE, VF_TRAIT_SPHERE) |
           vf_trait_if(settings->robust, VF_TRAIT_ROBUST) |
           vf_trait_if(settings->convexify == VF_CHOICE_YES, VF_TRAIT_CONVEXIFY) |
           vf_trait_if(settings->closes_noise, VF_TRAIT_AUTO_TOLERANCE) |
           vf_trait_if(settings->max_distance > 0, VF_TRAIT_MAX_DISTANCE) |
           vf_trait_if(settings->extend > 0, VF_TRAIT_EXTEND) |
           vf_trait_if(settings->drop_outside, VF_TRAIT_DROP_OUTSIDE);
}

vf_traits vf_input_traits(const vorofit_shapes *shapes, const vorofit_extras *extras) {
    vf_traits traits = vf_trait_if(vf_shapes_are_lines(shapes), VF_TRAIT_LINE_SOURCE);
    if (!extras)
        return traits;
    for (int input = 0; input < VF_MESH_INPUTS; input++)
        traits |= vf_trait_if(extras->sizes[input] != NULL, VF_TRAIT_SIZES);
    return traits |
           vf_trait_if(extras->overlay_count + extras->refinement_count > 0, VF_TRAIT_RIVERS) |
           vf_trait_if(extras->points.xy != NULL, VF_TRAIT_POINTS) |
           vf_trait_if(extras->lines.feature_count > 0, VF_TRAIT_LINES) |
           vf_trait_if(extras->old.count > 0, VF_TRAIT_OLD_SITES) |
           vf_trait_if(extras->rivers.feature_count > 0, VF_TRAIT_RIVERS);
}

/* The fast effort, the sentinels and the paper's methods are asked for as they are. */
vf_traits vf_thinning_trait(const vf_settings *settings, const vf_source *source) {
    double factor = settings->metric == VF_METRIC_SPHERE ? 1 : VF_COARSE_FACTOR;
    bool is_wide = settings->tolerance > factor * vf_default_tolerance(source, settings->metric);
    return vf_trait_if(is_wide && settings->method == VF_METHOD_COMPACT &&
                           settings->effort != VF_EFFORT_FAST,
                       VF_TRAIT_THINNING);
}

/* Those of the traits that clash in this way. */
static vf_traits clashing(const vf_clash *clash, vf_traits traits) {
    return (traits & clash->all) == clash->all ? traits & clash->any : 0;
}

vf_traits vf_admitted(vf_traits traits) {
    const vf_clash *clash;
    for (size_t i = 0; (clash = vf_clash_at(i)); i++)
        traits &= clash->remedy ? ~0U : ~clashing(clash, traits);
    return traits;
}

static void leave_off(vf_traits traits, vf_settings *settings) {
    if (traits & VF_TRAIT_PAPER)
        settings->method = VF_METHOD_COMPACT;
    if (traits & VF_TRAIT_CONVEXIFY)
        settings->convexify = VF_CHOICE_NO;
    if (traits & VF_TRAIT_MAX_DISTANCE)
        settings->max_distance = 0;
    if (traits & VF_TRAIT_EXTEND)
        settings->extend = 0;
    settings->robust &= !(traits & VF_TRAIT_ROBUST);
    settings->closes_noise &= !(traits & VF_TRAIT_AUTO_TOLERANCE);
    settings->drop_outside &= !(traits & VF_TRAIT_DROP_OUTSIDE);
}

bool vf_admit(vf_run *run, vf_traits traits, vf_settings *settings) {
    const vf_clash *clash;
    for (size_t i = 0; (clash = vf_clash_at(i)); i++)
        for (vf_traits found; (found = clashing(clash, traits));) {
            vf_traits one = found & -found, second = clash->all & (clash->all - 1);
            char other[64];
            (void)snprintf(other, sizeof other, "%s%s%s", vf_trait_name(clash->all),
                           second ? " and " : "", second ? vf_trait_name(second) : "");
            bool blames_input = (one | clash->all) & VF_TRAIT_LINE_SOURCE;
            if (clash->remedy)
                return vf_fail(run, blames_input ? VOROFIT_ERROR_INPUT : VOROFIT_ERROR_ARGUMENT,
                               "%s does not go with %s: %s; %s", vf_trait_name(one), other,
                               clash->reason, clash->remedy);
            vf_notice(run, "%s is left off with %s: %s", vf_trait_name(one), other, clash->reason);
            leave_off(one, settings);
            traits &= ~one;
        }
    return true;
}

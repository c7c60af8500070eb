#include "gdal/read/input.h"

#include <cpl_string.h>
#include <string.h>

#include "core/base/fid_index.h"
#include "core/options/options.h"
#include "gdal/common/wkt.h"
#include "gdal/crs/crs.h"
#include "gdal/read/origin.h"
#include "gdal/read/reader.h"
#include "gdal/read/reproject.h"

#define SHORTEST_FOOT 0.3 /* metres: maps have no smaller unit */

/* In metres; 0 if none is given. Curves and a clip layer are followed in the source's CRS, before
 * the unit of a bare tolerance is settled, so this is the least that it could be. */
static double least_tolerance(const vf_reader *in) {
    const vf_read_request *request = in->dataset.request;
    vf_quantity given = request->edges.tolerance;
    double unit = given.metres_per_unit > 0 ? given.metres_per_unit
                  : request->t_srs          ? SHORTEST_FOOT
                                            : vf_min(in->curves.metres, 1);
    return vf_min(given.value * unit, VF_WIDEST_FOLLOWING);
}

static bool read_region(vf_reader *in) {
    const vf_read_request *request = in->dataset.request;
    const char *text = request->clipsrc;
    char *reprojected_box = NULL;
    if (text && EQUAL(text, "spat_extent") && !(text = request->spat))
        return vf_fail(in->run, VOROFIT_ERROR_ARGUMENT, "-clipsrc spat_extent needs -spat");
    if (text && text == request->spat && request->spat_srs &&
        !(text = reprojected_box = vf_wkt_write(in->run, in->dataset.spat)))
        return false;
    vf_edge_rules edges = request->edges;
    edges.tolerance = (vf_quantity){least_tolerance(in), 1};
    bool ok = vf_region_read(in->run, request->options, VF_SOURCE_CLIP, text, edges, in->input->srs,
                             &in->region);
    free(reprojected_box);
    in->input->clip = in->region.origin;
    in->input->clip_followed = in->region.followed;
    in->region.origin = (vf_origin){0};
    if (in->input->clip.path)
        vf_origin_chain(&in->input->origin, &in->input->clip);
    return ok;
}

static bool start(vf_reader *in) {
    const vf_read_request *request = in->dataset.request;
    if (!vf_new_shapes_begin(in->run, &in->input->shapes, in->made) ||
        !vf_reproject_source_crs(&in->dataset, &in->input->srs))
        return false;
    if (!in->input->srs && in->dataset.places.is_lonlat &&
        !(in->input->srs = vf_crs_wgs84(in->run)))
        return false;
    const char *edges = GDALGetMetadataItem(in->dataset.layer, "EDGES", NULL);
    in->curves = (vf_curves){
        .are_followed = request->edges.bent != VF_BENT_LOOSE && !request->edges.has_coarse_curves,
        .are_great_circles = edges && EQUAL(edges, "SPHERICAL") && vf_crs_is_lonlat(in->input->srs),
        .metres = in->input->srs ? vf_crs_metres_per_unit(in->input->srs) : 1};
    in->curves.limit = VF_FOLLOW_SHARE * least_tolerance(in);
    if (!in->dataset.kind->dataset && !read_region(in))
        return false;
    if (request->skip_attributes)
        return true;
    int count;
    in->picked = vf_dataset_pick_fields(&in->dataset, NULL, &count);
    in->input->table.untyped = in->dataset.untyped;
    in->input->table.marks = in->dataset.marks;
    return in->picked &&
           vf_table_init(in->run, &in->input->table, OGR_L_GetLayerDefn(in->dataset.layer),
                         in->picked, count) &&
           vf_table_keep_domains(in->run, &in->input->table, in->dataset.handle);
}

static bool read_features(vf_reader *in) {
    OGRFeatureH feature;
    while ((feature = vf_dataset_next(&in->dataset))) {
        vf_reader_add_feature(in, feature);
        OGR_F_Destroy(feature);
    }
    in->made->shapes.ids = in->ids.at;
    vf_new_shapes_refresh(in->made, in->dimension == VF_READ_POLYGONS);
    return !vf_failed(in->run) && vf_encoding_check(&in->dataset, &in->input->table);
}

/* Without a tolerance, the first reading only measured the curves, to choose one. */
static bool read_following_curves(vf_reader *in) {
    vf_curves *curves = &in->curves;
    if (!read_features(in) || curves->met.largest == 0)
        return !vf_failed(in->run);
    size_t drawn = in->made->rings.xy.count;
    if (curves->limit == 0) {
        while (curves->met.all.count < drawn) /* the straight edges */
            if (!VF_PUSH(in->run, curves->met.all, 0))
                return false;
        double largest = vf_box_magnitude(vf_finite_extent(&in->made->shapes)) * curves->metres;
        curves->limit = VF_FOLLOW_SHARE *
                        vf_following_tolerance(curves->met.all.at, curves->met.all.count, largest);
        vf_reader_clear(in);
        in->empty = in->other = in->renested = (vf_id_list){0};
        in->dataset.read = 0;
        OGR_L_ResetReading(in->dataset.layer);
        if (!read_features(in))
            return false;
    }
    in->input->curves = (vf_followed){curves->limit / VF_FOLLOW_SHARE, curves->met.largest, 0};
    return true;
}

static const char *why_nothing(vf_reader *in) {
    const vf_read_request *request = in->dataset.request;
    const vf_layer_kind *kind = in->dataset.kind;
    if (in->other.count > 0)
        return in->wanted == VF_WANT_LINES          ? ", only points; give those with --keep-points"
               : kind == vf_layer_kind_of(VF_ZONES) ? ", only points; the zones come last"
               : kind->dataset                      ? ", only points"
                               : ", only points; the destination comes first: vorofit DST SRC";
    if (kind->dataset && in->dataset.name.where)
        return CPLSPrintf(" that pass the filter; check %s", kind->where);
    if (request->has_fid && in->dataset.read == 0)
        return " with the FID that -fid names";
    if (in->dataset.name.where || request->spat || request->clipsrc || request->sql)
        return " that pass the filters; check -where, -sql, -spat and -clipsrc";
    if (in->dataset.places.pairs && in->dataset.read > 0)
        return ": no row has coordinates that can be read";
    /* Newer GDALs open any one line of text as a table without rows. */
    if (in->dataset.is_text)
        return in->dataset.read > 0 ? "; it needs a column of WKT"
                                    : ": it is empty, or in no vector format";
    return in->dataset.read > 0 ? ": its features have no geometry" : ": it is empty";
}

/* -nlt is accepted where it would change neither the source nor the sites. */
static bool check_nlt(vf_reader *in) {
    static const char *const harmless[] = {"POINT", "GEOMETRY", "PROMOTE_TO_MULTI",
                                           "CONVERT_TO_LINEAR", NULL};
    const char *type = in->dataset.request->nlt;
    const char *own = in->dimension == VF_READ_POLYGONS ? "POLYGON" : "LINESTRING";
    return !type || CSLFindString((CSLConstList)harmless, type) >= 0 ||
           EQUAL(type + (STARTS_WITH_CI(type, "MULTI") ? strlen("MULTI") : 0), own) ||
           vf_fail(in->run, VOROFIT_ERROR_ARGUMENT,
                   "-nlt %.40s would change the geometry: '%s' has the type %s, and sites are "
                   "points; leave it out, or convert the source with ogr2ogr first",
                   type, in->dataset.shown.text, own);
}

static bool account(vf_reader *in) {
    if (vf_dataset_is_mixed(&in->dataset))
        return true;
    if (in->ids.count > 0 && in->wanted == VF_WANT_POLYGONS && in->dimension == VF_READ_LINES)
        return vf_fail(
            in->run, VOROFIT_ERROR_INPUT, "'%s' has only lines, and none is closed; %s",
            in->dataset.shown.text,
            in->dataset.kind == vf_layer_kind_of(VF_ZONES) ? "zones must be polygons, and come last"
            : in->dataset.kind == vf_layer_kind_of(VF_OVERLAYS)
                ? "an overlay must be polygons, and lines go with --lines"
            : in->dataset.kind->dataset
                ? "a region to clip to must be polygons"
                : "a mesh's zones must be polygons, and lines go with --lines or --rivers");
    if (in->has_outlines)
        vf_notice(in->run, "'%s' has no polygons, so its closed lines are taken as such",
                  in->dataset.shown.text);
    if (in->ids.count == 0)
        return vf_fail(in->run, VOROFIT_ERROR_INPUT, "'%s' has no %s%s", in->dataset.shown.text,
                       in->wanted == VF_WANT_FEATURES ? "points, lines or polygons"
                                                      : "polygons or lines",
                       why_nothing(in));
    in->input->counts =
        (vf_read_counts){.features = (int64_t)in->ids.count + in->empty.count + in->other.count,
                         .no_geometry = in->empty.count,
                         .other_geometry = in->other.count};
    vf_id_list_announce(in->run, &in->empty, "skipped",
                        in->dataset.places.pairs ? "with no coordinates that can be read"
                                                 : "with a null or empty geometry");
    vf_id_list_announce(in->run, &in->other, "skipped",
                        in->dimension == VF_READ_POLYGONS ? "of points or lines" : "of points");
    if (in->dimension == VF_READ_POLYGONS && in->other.count > 0 && !in->dataset.kind->dataset &&
        !in->dataset.request->skip_attributes)
        vf_notice(in->run, "to fit lines with the polygons, give them with --lines; for points, "
                           "see --keep-points");
    if (in->renested.count > 0)
        vf_notice(in->run, "rings run the wrong way, so holes were found by nesting: FID %s",
                  vf_names_finish(&in->renested));
    return true;
}

/* A join, GeoJSON's ids, -explodecollections or several layers can repeat one. */
bool vf_make_fids_unique(vf_run *run, int64_t *fids, size_t count, const char *what,
                         const char *outcome) {
    vf_fid_index index;
    if (!vf_fid_index_build(run, fids, count, &index))
        return false;
    const int64_t *repeated = vf_fid_index_repeat(&index);
    if (repeated)
        vf_notice(run, "several %s have the FID %lld, so %s from 0", what, (long long)*repeated,
                  outcome);
    for (size_t f = 0; repeated && f < count; f++)
        fids[f] = (int64_t)f;
    vf_fid_index_free(&index);
    return true;
}

static void hand_over(vf_reader *in) {
    vf_rings *rings = &in->made->rings;
    vf_vec2 *tight =
        rings->xy.count ? realloc(rings->xy.at, rings->xy.count * sizeof *tight) : NULL;
    rings->xy.at = tight ? tight : rings->xy.at;
    in->input->shapes = in->made->shapes;
    in->input->shapes.xy = (const double *)rings->xy.at;
    in->input->shapes.ids = in->ids.at;
    in->input->rows = in->rows.at;
}

bool vf_input_read(vf_run *run, const vf_read_request *request, vf_input *input) {
    vf_reader in = {.run = run, .input = input, .made = &input->arrays, .dimension = VF_READ_LINES};
    in.wanted = request->wanted || !request->kind ? request->wanted : request->kind->wanted;
    if (request->kind && request->kind->wanted == VF_WANT_ANY && in.wanted == VF_WANT_POLYGONS)
        in.dimension = VF_READ_POLYGONS;
    in.max_edges = vf_option_integer(request->options, "max-edges");
    bool moved = false;
    bool ok =
        vf_dataset_open(run, request, in.wanted, &in.dataset, &input->origin) && start(&in) &&
        read_following_curves(&in) && account(&in) && check_nlt(&in) &&
        vf_make_fids_unique(run, in.ids.at, in.ids.count, "features", "src_fid counts them") &&
        vf_reader_write_recipe(&in) && vf_reader_reproject(&in, &moved);
    if (ok && (moved || request->a_srs))
        vf_recipe_set_crs(&input->recipe, moved ? "t_srs" : "a_srs", input->srs);
    hand_over(&in);
    free(in.picked);
    free(in.curves.met.all.at);
    vf_region_free(&in.region);
    vf_dataset_close(&in.dataset);
    return ok;
}

void vf_input_free_points(vf_input *input) {
    free(input->arrays.rings.xy.at);
    input->arrays.rings.xy.at = NULL;
    input->shapes.xy = NULL;
}

void vf_input_free(vf_input *input) {
    vf_origin_free(&input->origin);
    vf_origin_free(&input->clip);
    if (input->srs)
        OSRRelease(input->srs);
    vf_new_shapes_free(&input->arrays);
    free((void *)input->shapes.ids);
    free(input->rows);
    vf_table_free(&input->table);
    CSLDestroy(input->recipe);
    *input = (vf_input){0};
}

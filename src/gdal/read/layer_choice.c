#include "gdal/read/layer_choice.h"

#include <cpl_string.h>
#include <string.h>

#include "core/base/text.h"
#include "gdal/common/path.h"

#define FEATURES_TO_PEEK 1000

static bool is_point_type(OGRwkbGeometryType type) {
    return wkbFlatten(type) == wkbPoint || wkbFlatten(type) == wkbMultiPoint;
}

static bool takes_all(vf_wanted wanted) {
    return wanted == VF_WANT_ANY || wanted == VF_WANT_FEATURES;
}

static bool is_wanted(OGRwkbGeometryType type, vf_wanted wanted) {
    return takes_all(wanted) || is_point_type(type) == vf_wants_points(wanted);
}

static const char *name_of(vf_wanted wanted) {
    return vf_wants_points(wanted) ? "points"
           : takes_all(wanted)     ? "features"
                                   : "polygons or lines";
}

/* For a layer that does not declare its kind. One too long to tell counts as a candidate. */
static bool peek_finds(OGRLayerH layer, int column, vf_wanted wanted) {
    bool found = false;
    OGRFeatureH feature;
    OGR_L_ResetReading(layer);
    for (int seen = 1; !found && (feature = OGR_L_GetNextFeature(layer)); seen++) {
        OGRGeometryH geometry = OGR_F_GetGeomFieldRef(feature, column);
        found = seen == FEATURES_TO_PEEK ||
                (geometry && is_wanted(OGR_G_GetGeometryType(geometry), wanted));
        OGR_F_Destroy(feature);
    }
    OGR_L_ResetReading(layer);
    return found;
}

static OGRGeomFieldDefnH column_of(OGRLayerH layer, int column) {
    return OGR_FD_GetGeomFieldDefn(OGR_L_GetLayerDefn(layer), column);
}

static int column_count(OGRLayerH layer) {
    return OGR_FD_GetGeomFieldCount(OGR_L_GetLayerDefn(layer));
}

static bool column_is_candidate(OGRLayerH layer, int column, vf_wanted wanted) {
    OGRwkbGeometryType type = OGR_GFld_GetType(column_of(layer, column));
    if (type == wkbNone)
        return false;
    return wkbFlatten(type) == wkbUnknown ? peek_finds(layer, column, wanted)
                                          : is_wanted(type, wanted);
}

bool vf_layer_is_candidate(OGRLayerH layer, vf_wanted wanted) {
    for (int column = 0; column < column_count(layer); column++)
        if (column_is_candidate(layer, column, wanted))
            return true;
    return false;
}

static bool has_features(OGRLayerH layer) {
    OGR_L_ResetReading(layer);
    OGRFeatureH first = OGR_L_GetNextFeature(layer);
    bool found = first != NULL;
    OGR_F_Destroy(first);
    OGR_L_ResetReading(layer);
    return found;
}

static bool holds_sites(OGRLayerH layer) {
    return OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(layer), "src_fid") >= 0;
}

static vf_names all_names(GDALDatasetH handle) {
    vf_names names = {0};
    for (int i = 0; i < GDALDatasetGetLayerCount(handle); i++)
        vf_names_add(&names, OGR_L_GetName(GDALDatasetGetLayer(handle, i)));
    return names;
}

static vf_names find_candidates(vf_dataset *dataset, bool of_tables, bool (*also)(OGRLayerH)) {
    vf_names names = {0};
    for (int i = 0; i < GDALDatasetGetLayerCount(dataset->handle); i++) {
        OGRLayerH layer = GDALDatasetGetLayer(dataset->handle, i);
        bool suits = of_tables
                         ? column_count(layer) == 0 && vf_place_table_columns(dataset, layer).pairs
                         : vf_layer_is_candidate(layer, dataset->wanted);
        if (suits && (!also || also(layer))) {
            vf_names_add(&names, OGR_L_GetName(layer));
            dataset->layer = layer;
        }
    }
    return names;
}

static bool choose_named(vf_dataset *dataset, const char *name) {
    dataset->layer = GDALDatasetGetLayerByName(dataset->handle, name);
    /* In an archive, the name may have been that of the member. */
    if (!dataset->layer && STARTS_WITH(dataset->path, "/vsizip/") &&
        GDALDatasetGetLayerCount(dataset->handle) == 1 &&
        EQUALN(vf_path_name(dataset->path), vf_path_name(name),
               (size_t)vf_path_stem_length(vf_path_name(dataset->path))))
        dataset->layer = GDALDatasetGetLayer(dataset->handle, 0);
    if (dataset->layer)
        return true;
    vf_names names = all_names(dataset->handle);
    return vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "'%s' has no layer '%s'; its layers are: %s",
                   dataset->shown.text, name, vf_names_finish(&names));
}

bool vf_layer_choose(vf_dataset *dataset) {
    if (dataset->name.layer)
        return choose_named(dataset, dataset->name.layer);
    const char *likely = dataset->request->likely_layer;
    if (likely && (dataset->layer = GDALDatasetGetLayerByName(dataset->handle, likely)))
        return true;
    if (GDALDatasetGetLayerCount(dataset->handle) == 1) {
        dataset->layer = GDALDatasetGetLayer(dataset->handle, 0);
        return dataset->layer != NULL ||
               vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "cannot read '%s': %s",
                       dataset->shown.text, vf_gdal_reason("its layer does not open"));
    }
    vf_names names =
        find_candidates(dataset, false, dataset->wanted == VF_WANT_SITES ? holds_sites : NULL);
    if (names.count == 0 && dataset->wanted == VF_WANT_SITES)
        names = find_candidates(dataset, false, NULL);
    bool of_tables =
        names.count == 0 && (vf_wants_points(dataset->wanted) || takes_all(dataset->wanted));
    if (of_tables)
        names = find_candidates(dataset, true, NULL);
    /* Some formats, such as GPX, always have all their layers. */
    if (names.count == 1 ||
        (names.count > 1 && find_candidates(dataset, of_tables, has_features).count == 1))
        return true;
    dataset->layer = NULL;
    const char *kind = name_of(dataset->wanted);
    const char *flag = dataset->kind->layer;
    if (names.count > 1)
        return vf_fail(dataset->run, VOROFIT_ERROR_INPUT,
                       "'%s' has several layers of %s; name one of them%s%s: %s",
                       dataset->shown.text, kind, flag ? " with " : "", flag ? flag : "",
                       vf_names_finish(&names));
    names = all_names(dataset->handle);
    return vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "'%s' has no layer of %s; its layers are: %s",
                   dataset->shown.text, kind, vf_names_finish(&names));
}

/* The geometry columns that -select names, or all. `chosen` gets the first of the right kind. */
static vf_names find_columns(const vf_dataset *dataset, char **selected, int *chosen) {
    vf_names names = {0};
    for (int column = 0; column < column_count(dataset->layer); column++) {
        const char *name = OGR_GFld_GetNameRef(column_of(dataset->layer, column));
        if ((selected && CSLFindString(selected, name) < 0) ||
            !column_is_candidate(dataset->layer, column, dataset->wanted))
            continue;
        *chosen = names.count == 0 ? column : *chosen;
        vf_names_add(&names, name);
    }
    return names;
}

bool vf_layer_choose_geometry(vf_dataset *dataset) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(dataset->layer);
    if (column_count(dataset->layer) < 2)
        return true;
    const char *select = dataset->request->select;
    char **names = select ? vf_select_names(select, fields) : NULL, **selected = NULL;
    for (char **name = names; name && *name; name++)
        if (OGR_FD_GetGeomFieldIndex(fields, *name) >= 0)
            selected = CSLAddString(selected, *name);
    vf_names found = find_columns(dataset, selected, &dataset->geometry_field);
    const char *kind = name_of(dataset->wanted);
    if (found.count == 0 && selected)
        vf_record_failure(dataset->run, VOROFIT_ERROR_INPUT,
                          "-select: the geometry column '%s' of '%s' has no %s", selected[0],
                          dataset->shown.text, kind);
    if (found.count > 1)
        vf_notice(dataset->run, "'%s' has several columns of %s, and the first is read%s: %s",
                  dataset->shown.text, kind,
                  !dataset->kind->layer ? " (-select names another)" : "", vf_names_finish(&found));
    CSLDestroy(names);
    CSLDestroy(selected);
    dataset->chose_geometry = true;
    return !vf_failed(dataset->run);
}

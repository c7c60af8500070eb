/* A table without geometry as a layer of points, in any format: two of its columns are the place.
 */
#include <cpl_string.h>
#include <string.h>

#include "gdal/read/dataset.h"

#define TOTAL_ROUNDING 1e-6 /* of a sum, which is shown with no more digits than its terms */

vf_place_finder vf_place_finder_for(const vf_dataset *dataset) {
    const char *x = CSLFetchNameValue(dataset->name.open_options, "X_POSSIBLE_NAMES");
    const char *y = CSLFetchNameValue(dataset->name.open_options, "Y_POSSIBLE_NAMES");
    bool is_named = x && y && !strpbrk(x, "*,") && !strpbrk(y, "*,"); /* patterns are GDAL's */
    return (vf_place_finder){.names = {is_named ? x : NULL, is_named ? y : NULL}};
}

static const char *field_name(OGRLayerH layer, int column) {
    return OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(OGR_L_GetLayerDefn(layer), column - 1));
}

vf_place_columns vf_place_table_columns(const vf_dataset *dataset, OGRLayerH layer) {
    vf_place_finder finder = vf_place_finder_for(dataset);
    for (int column = 1; column <= OGR_FD_GetFieldCount(OGR_L_GetLayerDefn(layer)); column++)
        vf_place_finder_add(&finder, column, field_name(layer, column),
                            strlen(field_name(layer, column)));
    return vf_place_finder_choose(&finder);
}

static bool refuse_columns(vf_dataset *dataset, bool has_several) {
    vf_names names = vf_field_names(OGR_L_GetLayerDefn(dataset->layer));
    const char *flag = dataset->kind->oo;
    if (names.count == 0)
        return vf_dataset_refuse(dataset, "it is empty, or in no vector format");
    return vf_fail(
        dataset->run, VOROFIT_ERROR_INPUT,
        "'%s' has %s; choose two with %s X_POSSIBLE_NAMES=NAME %s Y_POSSIBLE_NAMES=NAME. "
        "Its columns are: %s",
        dataset->shown.text,
        has_several ? "several pairs of columns that could be its coordinates"
                    : "no points: no column has WKT, and no two are named as coordinates",
        flag, flag, vf_names_finish(&names));
}

static bool is_text(OGRFeatureH feature, int column) {
    return OGR_Fld_GetType(OGR_F_GetFieldDefnRef(feature, column - 1)) == OFTString;
}

/* All rows count, so that no filter changes how a number is read. */
static void learn_marks(vf_dataset *dataset) {
    const int columns[] = {dataset->places.x, dataset->places.y};
    vf_decimal_marks seen = {0};
    OGRFeatureH feature;
    while (vf_poll(dataset->run) && (feature = OGR_L_GetNextFeature(dataset->layer))) {
        for (int i = 0; i < 2; i++)
            if (is_text(feature, columns[i]))
                vf_decimal_marks_learn(&seen, OGR_F_GetFieldAsString(feature, columns[i] - 1));
        OGR_F_Destroy(feature);
    }
    if (dataset->places.is_lonlat) /* degrees have no thousands */
        dataset->marks = (vf_decimal_marks){true, true};
    else if (seen.point != seen.comma)
        dataset->marks = (vf_decimal_marks){seen.point, seen.comma || dataset->marks.comma};
}

bool vf_place_table_open(vf_dataset *dataset) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(dataset->layer);
    if (!dataset->has_place_columns && OGR_FD_GetGeomFieldCount(fields) > 0)
        return true;
    vf_place_columns found = vf_place_table_columns(dataset, dataset->layer);
    /* A fit's sites have their own coordinates before those of their attributes. */
    if (found.pairs > 1 && OGR_FD_GetFieldIndex(fields, "src_fid") < 0)
        return refuse_columns(dataset, true);
    if (found.pairs == 0)
        return refuse_columns(dataset, false);
    dataset->places = found;
    if (!found.is_sure)
        vf_notice(dataset->run, "the columns '%s' and '%s' of '%s' are taken as its coordinates",
                  field_name(dataset->layer, found.x), field_name(dataset->layer, found.y),
                  dataset->shown.text);
    if (OGR_Fld_GetType(OGR_FD_GetFieldDefn(fields, found.x - 1)) == OFTString ||
        OGR_Fld_GetType(OGR_FD_GetFieldDefn(fields, found.y - 1)) == OFTString)
        learn_marks(dataset);
    return !vf_failed(dataset->run);
}

static double coordinate_in(const vf_dataset *dataset, OGRFeatureH feature, int column,
                            const char *hemispheres) {
    double value;
    if (!OGR_F_IsFieldSetAndNotNull(feature, column - 1))
        return NAN;
    if (!is_text(feature, column))
        return OGR_F_GetFieldAsDouble(feature, column - 1);
    const char *text = OGR_F_GetFieldAsString(feature, column - 1);
    return vf_number_read(text, dataset->marks, hemispheres, &value) ? value : NAN;
}

/* A spreadsheet's row of totals says so, and has the sums of the rows above it. */
static bool is_total(const vf_dataset *dataset, OGRFeatureH feature, vf_vec2 place) {
    bool adds_up = vf_length(vf_sub(place, dataset->sum)) < TOTAL_ROUNDING * vf_length(place);
    for (int i = 0; adds_up && i < OGR_F_GetFieldCount(feature); i++)
        if (strcasestr(OGR_F_GetFieldAsString(feature, i), "total") ||
            STARTS_WITH_CI(OGR_F_GetFieldAsString(feature, i), "sum"))
            return dataset->read > 2;
    return false;
}

vf_vec2 vf_place_table_place(vf_dataset *dataset, OGRFeatureH feature) {
    vf_vec2 place = {coordinate_in(dataset, feature, dataset->places.x, "EW"),
                     coordinate_in(dataset, feature, dataset->places.y, "NS")};
    if (!isfinite(place.x + place.y) || is_total(dataset, feature, place))
        return (vf_vec2){NAN, NAN};
    dataset->sum = vf_add(dataset->sum, place);
    return place;
}

bool vf_is_empty_row(OGRFeatureH feature) {
    for (int i = 0; i < OGR_F_GetFieldCount(feature); i++) {
        const char *text = OGR_F_GetFieldAsString(feature, i);
        if (text[strspn(text, " \t")])
            return false;
    }
    return true;
}

/* Which of a layer's fields are kept: those of -select, or all that hold no geometry. */
#include <cpl_string.h>
#include <string.h>

#include "gdal/read/dataset.h"

static bool holds_geometry(const vf_dataset *dataset, const char *name) {
    if (dataset->geometry_column && EQUAL(name, dataset->geometry_column))
        return true;
    int column = 1 + OGR_FD_GetFieldIndex(OGR_L_GetLayerDefn(dataset->layer), name);
    return dataset->wanted == VF_WANT_SITES &&
           (column == dataset->places.x || column == dataset->places.y);
}

char **vf_select_names(const char *select, OGRFeatureDefnH fields) {
    if (fields && OGR_FD_GetFieldIndex(fields, select) >= 0) /* one name, with a blank in it */
        return CSLAddString(NULL, select);
    return CSLTokenizeString2(select, strchr(select, ',') ? "," : " ",
                              CSLT_HONOURSTRINGS | CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
}

static bool pick_selected(vf_dataset *dataset, int *picked, int *count) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(dataset->layer);
    char **names = vf_select_names(dataset->request->select, fields);
    for (int i = 0; names && names[i] && !vf_failed(dataset->run); i++) {
        int field = OGR_FD_GetFieldIndex(fields, names[i]);
        if (field >= 0 && CSLFindString(names, names[i]) == i && !holds_geometry(dataset, names[i]))
            picked[(*count)++] = field;
        if (field < 0 && OGR_FD_GetGeomFieldIndex(fields, names[i]) < 0) {
            vf_names known = vf_field_names(fields);
            vf_record_failure(dataset->run, VOROFIT_ERROR_INPUT,
                              "-select: '%s' has no field '%s'; its fields are: %s",
                              dataset->shown.text, names[i], vf_names_finish(&known));
        }
    }
    CSLDestroy(names);
    return !vf_failed(dataset->run);
}

int *vf_dataset_pick_fields(vf_dataset *dataset, const char *const *without, int *count) {
    OGRFeatureDefnH fields = OGR_L_GetLayerDefn(dataset->layer);
    int *picked = VF_NEW(dataset->run, int, OGR_FD_GetFieldCount(fields));
    *count = 0;
    if (picked && dataset->request->select) {
        if (pick_selected(dataset, picked, count))
            return picked;
        free(picked);
        return NULL;
    }
    for (int i = 0; picked && i < OGR_FD_GetFieldCount(fields); i++) {
        const char *name = OGR_Fld_GetNameRef(OGR_FD_GetFieldDefn(fields, i));
        if (!holds_geometry(dataset, name) && CSLFindString((CSLConstList)without, name) < 0)
            picked[(*count)++] = i;
    }
    return picked;
}

#include "gdal/common/list_field.h"

#include "core/base/json.h"

bool vf_field_type_is_list(OGRFieldType type) {
    return type == OFTStringList || type == OFTRealList || type == OFTIntegerList ||
           type == OFTInteger64List;
}

static void put_list(vf_json *json, OGRFeatureH row, int field) {
    OGRFieldDefnH definition = OGR_F_GetFieldDefnRef(row, field);
    OGRFieldType type = OGR_Fld_GetType(definition);
    const OGRField *list = OGR_F_GetRawFieldRef(row, field);
    /* Every kind of list starts with its count. */
    int count = OGR_F_IsFieldSetAndNotNull(row, field) ? list->StringList.nCount : 0;
    vf_json_open(json, NULL, '[');
    for (int i = 0; i < count; i++) {
        if (type == OFTStringList)
            vf_json_text(json, NULL, list->StringList.paList[i]);
        else if (type == OFTRealList)
            vf_json_number(json, NULL, list->RealList.paList[i]);
        else if (type == OFTInteger64List)
            vf_json_integer(json, NULL, list->Integer64List.paList[i]);
        else if (OGR_Fld_GetSubType(definition) == OFSTBoolean)
            vf_json_truth(json, NULL, list->IntegerList.paList[i]);
        else
            vf_json_integer(json, NULL, list->IntegerList.paList[i]);
    }
    vf_json_close(json, ']');
}

char *vf_list_as_json(OGRFeatureH row, int field) {
    vf_json measured = {0};
    put_list(&measured, row, field);
    vf_json json = {.text = CPLMalloc(measured.length + 1), .size = measured.length + 1};
    put_list(&json, row, field);
    return json.text;
}

#include "gdal/common/list_field.h"

#include <cpl_string.h>
#include <math.h>
#include <string.h>

#include "core/base/text.h"

#define ESCAPE_BYTES 6

bool vf_field_type_is_list(OGRFieldType type) {
    return type == OFTStringList || type == OFTRealList || type == OFTIntegerList ||
           type == OFTInteger64List;
}

static char *put_quoted(char *end, const char *text) {
    *end++ = '"';
    for (const unsigned char *c = (const unsigned char *)text; *c; c++) {
        if (*c == '"' || *c == '\\')
            *end++ = '\\';
        if (*c < ' ')
            end += snprintf(end, ESCAPE_BYTES + 1, "\\u%04x", *c);
        else
            *end++ = (char)*c;
    }
    *end++ = '"';
    return end;
}

static const char *number_at(OGRFieldDefnH definition, const OGRField *list, int i) {
    if (OGR_Fld_GetType(definition) == OFTRealList) {
        double value = list->RealList.paList[i];
        return isfinite(value) ? CPLSPrintf("%s", vf_text_exact(value).text) : "null";
    }
    if (OGR_Fld_GetType(definition) == OFTInteger64List)
        return CPLSPrintf(CPL_FRMT_GIB, list->Integer64List.paList[i]);
    if (OGR_Fld_GetSubType(definition) == OFSTBoolean)
        return list->IntegerList.paList[i] ? "true" : "false";
    return CPLSPrintf("%d", list->IntegerList.paList[i]);
}

char *vf_list_as_json(OGRFeatureH row, int field) {
    OGRFieldDefnH definition = OGR_F_GetFieldDefnRef(row, field);
    const OGRField *list = OGR_F_GetRawFieldRef(row, field);
    bool has_texts = OGR_Fld_GetType(definition) == OFTStringList;
    /* Every kind of list starts with its count. */
    int count = OGR_F_IsFieldSetAndNotNull(row, field) ? list->StringList.nCount : 0;
    size_t size = sizeof "[]";
    for (int i = 0; i < count; i++)
        size +=
            sizeof(vf_digits) + (has_texts ? ESCAPE_BYTES * strlen(list->StringList.paList[i]) : 0);
    char *json = CPLMalloc(size), *end = stpcpy(json, "[");
    for (int i = 0; i < count; i++) {
        end = stpcpy(end, i ? "," : "");
        end = has_texts ? put_quoted(end, list->StringList.paList[i])
                        : stpcpy(end, number_at(definition, list, i));
    }
    (void)stpcpy(end, "]");
    return json;
}

/* The encoding of text. It is UTF-8, unless the file states another or ENCODING names one, and is
 * never guessed. GDAL decodes every format but delimited text and JSON. */
#include <cpl_string.h>
#include <iconv.h>
#include <string.h>

#include "gdal/read/dataset.h"
#include "gdal/read/origin.h"

#define LONGEST_CHARACTER 4 /* in bytes of UTF-8 */

bool vf_encoding_refuse(vf_dataset *dataset, const char *where) {
    const char *encoding = CSLFetchNameValue(dataset->name.open_options, "ENCODING");
    if (!encoding && dataset->is_shapefile)
        encoding = GDALGetMetadataItem(dataset->layer, "SOURCE_ENCODING", "SHAPEFILE");
    char remedy[200] = "mend it in the program that wrote it";
    if (!dataset->handle || dataset->is_text || dataset->is_shapefile ||
        vf_driver_is(dataset->handle, "GeoJSON"))
        (void)snprintf(remedy, sizeof remedy,
                       "name its encoding with %s ENCODING=NAME, such as CP1252 (western), CP1250 "
                       "(central European), CP1251 (Cyrillic) or CP932 (Japanese)",
                       dataset->kind->oo);
    return vf_fail(dataset->run, VOROFIT_ERROR_INPUT, "'%s': %s has text that is not valid %s; %s",
                   dataset->shown.text, where, encoding && *encoding ? encoding : "UTF-8", remedy);
}

const char *vf_encoding_take(vf_dataset *dataset, const char *start) {
    const char *named = CSLFetchNameValue(dataset->name.open_options, "ENCODING");
    dataset->open_options = CSLSetNameValue(dataset->open_options, "ENCODING", NULL);
    bool is_marked = STARTS_WITH(start, "\xFF\xFE") || STARTS_WITH(start, "\xFE\xFF");
    return named ? named : is_marked ? "UTF-16" : NULL;
}

/* CPLRecode stops at the first NUL of UTF-16, and drops what it cannot decode. */
char *vf_encoding_decode(vf_dataset *dataset, const char *encoding, char *bytes, size_t *size) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1) {
        vf_record_failure(dataset->run, VOROFIT_ERROR_INPUT, "%s: the encoding '%s' is not known",
                          dataset->kind->oo, encoding);
        return NULL;
    }
    size_t room = LONGEST_CHARACTER * *size, line = 1;
    char *text = VF_NEW(dataset->run, char, room + 1), *end = text;
    bool is_valid = text && iconv(converter, &bytes, size, &end, &room) != (size_t)-1;
    iconv_close(converter);
    *size = (size_t)(end - text);
    if (is_valid)
        return text;
    for (const char *c = text; c < end; c++)
        line += *c == '\n';
    free(text);
    vf_encoding_refuse(dataset, CPLSPrintf("line %zu", line));
    return NULL;
}

/* How many bytes of the text are valid: all, or else none. But a shapefile that states UTF-8 may
 * have its last character cut in two at the field's width. */
static size_t valid_length(const vf_dataset *dataset, const char *text, size_t width) {
    size_t length = strlen(text);
    if (CPLIsUTF8(text, -1))
        return length;
    const char *stated = GDALGetMetadataItem(dataset->layer, "SOURCE_ENCODING", "SHAPEFILE");
    if (!stated || !EQUAL(stated, "UTF-8") || length == 0 || length < width)
        return 0;
    size_t last = length - 1;
    while (last > 0 && length - last < LONGEST_CHARACTER && (text[last] & 0xC0) == 0x80)
        last--;
    return CPLIsUTF8(text, (int)last) ? last : 0;
}

bool vf_encoding_check(vf_dataset *dataset, vf_table *table) {
    const size_t name_width = 10; /* in a .dbf */
    for (int i = 0; i < vf_table_field_count(table); i++) {
        OGRFieldDefnH field = OGR_FD_GetFieldDefn(table->fields, i);
        const char *text = OGR_Fld_GetNameRef(field);
        size_t length = valid_length(dataset, text, name_width);
        if (*text && length == 0)
            return vf_encoding_refuse(dataset, "the header");
        if (text[length])
            OGR_Fld_SetName(field, CPLSPrintf("%.*s", (int)length, text));
    }
    for (size_t r = 0; r < table->rows.count && vf_poll_at(dataset->run, r); r++) {
        OGRFeatureH row = table->rows.at[r];
        for (int i = 0; i < vf_table_field_count(table); i++) {
            OGRFieldDefnH field = OGR_FD_GetFieldDefn(table->fields, i);
            const char *text =
                OGR_Fld_GetType(field) == OFTString ? OGR_F_GetFieldAsString(row, i) : "";
            size_t length = valid_length(dataset, text, (size_t)OGR_Fld_GetWidth(field));
            if (*text && length == 0)
                return vf_encoding_refuse(dataset, CPLSPrintf("%s %lld",
                                                              dataset->is_text ? "row" : "feature",
                                                              (long long)OGR_F_GetFID(row)));
            if (text[length])
                OGR_F_SetFieldString(row, i, CPLSPrintf("%.*s", (int)length, text));
        }
    }
    return !vf_failed(dataset->run);
}

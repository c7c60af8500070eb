#include "gdal/formats/stored.h"

#include <cpl_string.h>
#include <gdal.h>
#include <string.h>

#define ITEM_PREFIX "VOROFIT_"
#define LINE_PREFIX "vorofit?"

/* GDAL leaves a plus sign as it is, and would read it back as a space. */
static char *escaped(const char *value) {
    char *text = CPLEscapeString(value, -1, CPLES_URL);
    char *result = CPLMalloc(3 * strlen(text) + 1), *end = result;
    for (const char *c = text; *c; c++)
        end += *c == '+' ? snprintf(end, 4, "%%2B") : snprintf(end, 2, "%c", *c);
    *end = '\0';
    CPLFree(text);
    return result;
}

char *vf_stored_describe(char **terms) {
    char *line = CPLStrdup(LINE_PREFIX);
    for (char **item = terms; item && *item; item++) {
        int name = (int)strcspn(*item, "=") + 1;
        char *value = escaped(*item + name);
        size_t length = strlen(line), more = strlen("&") + (size_t)name + strlen(value) + 1;
        line = CPLRealloc(line, length + more);
        (void)snprintf(line + length, more, "%s%.*s%s", item == terms ? "" : "&", name, *item,
                       value);
        CPLFree(value);
    }
    return line;
}

char **vf_stored_parse(const char *description) {
    if (!description || !STARTS_WITH(description, LINE_PREFIX))
        return NULL;
    char **stored = CSLTokenizeString2(description + strlen(LINE_PREFIX), "&", 0);
    for (char **item = stored; item && *item; item++) {
        char *plain = CPLUnescapeString(*item, NULL, CPLES_URL);
        CPLFree(*item);
        *item = plain;
    }
    return stored;
}

static void change_case(char *item, char from, char to) {
    for (char *c = item; *c && *c != '='; c++)
        if (*c >= from && *c <= from + ('z' - 'a'))
            *c = (char)(*c - from + to);
}

void vf_stored_write_items(OGRLayerH layer, char **terms) {
    for (char **item = terms; item && *item; item++) {
        char *name = NULL, key[64];
        const char *value = CPLParseNameValue(*item, &name);
        if (name) {
            (void)snprintf(key, sizeof key, ITEM_PREFIX "%s", name);
            change_case(key, 'a', 'A');
            GDALSetMetadataItem(layer, key, value, NULL);
        }
        CPLFree(name);
    }
}

char **vf_stored_read(OGRLayerH layer) {
    char **stored = NULL;
    for (CSLConstList item = GDALGetMetadata(layer, NULL); item && *item; item++)
        if (STARTS_WITH(*item, ITEM_PREFIX))
            stored = CSLAddString(stored, *item + strlen(ITEM_PREFIX));
    for (char **item = stored; item && *item; item++)
        change_case(*item, 'A', 'a');
    return stored ? stored : vf_stored_parse(GDALGetMetadataItem(layer, "DESCRIPTION", NULL));
}

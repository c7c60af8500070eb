#include "gdal/formats/stored.h"

#include <cpl_string.h>
#include <gdal.h>
#include <string.h>

#include "gdal/common/wkt.h"

#define ITEM_PREFIX "VOROFIT_"
#define LINE_PREFIX "vorofit?"

static bool is_plain(char c) {
    return (c >= '0' && c <= '9') || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') ||
           strchr("_-.,()[]:", c);
}

char *vf_stored_describe(char **stored) {
    size_t size = sizeof LINE_PREFIX;
    for (char **item = stored; item && *item; item++)
        size += 3 * strlen(*item) + 1;
    char *line = CPLMalloc(size), *end = stpcpy(line, LINE_PREFIX);
    for (char **item = stored; item && *item; item++) {
        const char *equals = strchr(*item, '=');
        if (item != stored)
            *end++ = '&';
        for (const char *c = *item; *c; c++) {
            if (c == equals || is_plain(*c))
                *end++ = *c;
            else
                end += snprintf(end, 4, "%%%02X", (unsigned char)*c);
        }
    }
    *end = '\0';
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

void vf_stored_write_items(OGRLayerH layer, char **stored) {
    for (char **item = stored; item && *item; item++) {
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

bool vf_stored_allows_open_option(const char *key_value) {
    static const char *const keys[] = {"ACTIVE_SCHEMA=",
                                       "ADJUST_GEOM_TYPE=",
                                       "ADJUST_TYPE=",
                                       "ARRAY_AS_STRING=",
                                       "AUTODETECT_TYPE=",
                                       "DATE_AS_STRING=",
                                       "EMPTY_STRING_AS_NULL=",
                                       "ENCODING=",
                                       "FLATTEN_NESTED_ATTRIBUTES=",
                                       "GEOM_POSSIBLE_NAMES=",
                                       "HEADERS=",
                                       "INVERT_AXIS_ORDER_IF_LAT_LONG=",
                                       "KEEP_GEOM_COLUMNS=",
                                       "LIST_ALL_TABLES=",
                                       "MERGE_SEPARATOR=",
                                       "NESTED_ATTRIBUTE_SEPARATOR=",
                                       "SEPARATOR=",
                                       "SWAP_COORDINATES="};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (STARTS_WITH_CI(key_value, keys[i]))
            return true;
    return false;
}

/* No semicolon outside quotes, save a last one. */
static bool is_one_statement(const char *sql) {
    char quote = '\0';
    bool may_fool_us = strstr(sql, "--") || strstr(sql, "/*") || strpbrk(sql, "\\$`[");
    for (const char *c = sql; *c; c++) {
        if (*c == ';' && (!quote || may_fool_us))
            return c[1 + strspn(c + 1, " \t\r\n")] == '\0';
        if (*c == quote)
            quote = '\0';
        else if (!quote && (*c == '\'' || *c == '"'))
            quote = *c;
    }
    return true;
}

static bool is_query(const char *sql) {
    sql += strspn(sql, " \t\r\n(");
    return (STARTS_WITH_CI(sql, "SELECT") || STARTS_WITH_CI(sql, "WITH")) && is_one_statement(sql);
}

static bool is_crs_wkt(const char *text) {
    size_t keyword = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return keyword > 3 && STARTS_WITH(text + keyword - 3, "CRS[");
}

bool vf_stored_is_option(const char *name) {
    static const char *const names[] = {"tolerance",  "metric",       "outside",
                                        "overlap",    "where",        "sql",
                                        "dialect",    "spat",         "clipsrc",
                                        "segmentize", "wrapdateline", "s_srs",
                                        "t_srs",      "a_srs",        "oo",
                                        "if",         "select",       "fid",
                                        "limit",      "spat_srs",     "explodecollections",
                                        NULL};
    return CSLFindString((CSLConstList)names, name) >= 0;
}

bool vf_stored_allows(const char *name, const char *value) {
    if (EQUAL(name, "where"))
        return *value != '@' && is_one_statement(value);
    if (EQUAL(name, "sql"))
        return is_query(value);
    if (EQUAL(name, "clipsrc"))
        return vf_wkt_is_polygon(value);
    if (EQUAL(name, "oo"))
        return vf_stored_allows_open_option(value);
    if (EQUAL(name, "s_srs") || EQUAL(name, "t_srs") || EQUAL(name, "a_srs") ||
        EQUAL(name, "spat_srs") || EQUAL(name, "crs"))
        return is_crs_wkt(value) || EQUAL(value, "none");
    return vf_stored_is_option(name);
}

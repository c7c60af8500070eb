#include "gdal/common/gdal_scope.h"

#include <cpl_conv.h>
#include <cpl_string.h>
#include <gdal.h>
#include <string.h>

#include "gdal/common/links.h"

#define MAX_WARNINGS 8

static void CPL_STDCALL pass_on(CPLErr level, CPLErrorNum number, const char *message) {
    (void)number;
    vf_gdal_scope *scope = CPLGetErrorHandlerUserData();
    if (level == CE_Debug) /* only with CPL_DEBUG */
        vf_notice(scope->run, "%s", message);
    int count = CSLCount(scope->warnings);
    if (level != CE_Warning || count > MAX_WARNINGS || CSLFindString(scope->warnings, message) >= 0)
        return;
    scope->warnings = CSLAddString(scope->warnings, message);
    vf_notice(scope->run, "GDAL: %s",
              count < MAX_WARNINGS ? message : "further warnings are left out");
}

void vf_gdal_begin(vf_gdal_scope *scope, vf_run *run, char **config) {
    *scope = (vf_gdal_scope){.run = run, .saved_config = CPLGetThreadLocalConfigOptions()};
    CPLPushErrorHandlerEx(pass_on, scope);
    vf_links_begin(run);
    for (char **setting = config; setting && *setting; setting++) {
        char *key = CPLStrdup(*setting);
        char *equals = strchr(key, '=');
        if (equals) {
            *equals = '\0';
            CPLSetThreadLocalConfigOption(key, equals + 1);
        }
        CPLFree(key);
    }
    if (GDALGetDriverCount() == 0)
        GDALAllRegister();
    CPLErrorReset();
}

void vf_gdal_end(vf_gdal_scope *scope) {
    CPLErrorReset();
    vf_links_end();
    CPLPopErrorHandler();
    CPLSetThreadLocalConfigOptions((const char *const *)scope->saved_config);
    CSLDestroy(scope->saved_config);
    CSLDestroy(scope->warnings);
}

void vf_gdal_default(const char *key, const char *value) {
    if (!CPLGetConfigOption(key, NULL))
        CPLSetThreadLocalConfigOption(key, value);
}

const char *vf_gdal_reason(const char *otherwise) {
    const char *message = CPLGetLastErrorMsg();
    if (CPLGetLastErrorType() < CE_Failure || !*message)
        return otherwise;
    /* Servers answer in several lines, and GDAL may quote the connection string. */
    vf_shown shown = vf_show(message);
    size_t length = 0;
    for (const char *c = shown.text; *c; c++) {
        bool blank = *c == '\n' || *c == '\t' || *c == ' ';
        if (!blank)
            shown.text[length++] = *c;
        else if (length && shown.text[length - 1] != ' ')
            shown.text[length++] = ' ';
    }
    while (length && strchr(" .", shown.text[length - 1]))
        length--;
    return CPLSPrintf("%.*s", (int)length, shown.text);
}

/* The end of a connection string's value, which may be quoted. */
static const char *skip_value(const char *value) {
    if (*value != '\'')
        return value + strcspn(value, " &;,");
    for (value++; *value && *value != '\''; value++)
        if (*value == '\\' && value[1])
            value++;
    return *value ? value + 1 : value;
}

/* The end of the password that starts at `at`, or NULL if none does. */
static const char *password_end(const char *text, const char *at) {
    size_t before = (size_t)(at - text);
    if ((before >= 9 && EQUALN(at - 9, "password=", 9)) ||
        (before >= 4 && EQUALN(at - 4, "pwd=", 4)))
        return skip_value(at);
    const char *scheme = strstr(text, "://");
    if (!scheme || at <= scheme + 3 || at != scheme + 4 + strcspn(scheme + 3, ":/@ ") ||
        at[-1] != ':')
        return NULL;
    const char *end = at + strcspn(at, "@/ ");
    return *end == '@' ? end : NULL;
}

vf_shown vf_show(const char *path) {
    vf_shown shown = {0};
    const char *text = path ? path : "the layer";
    size_t length = 0;
    for (const char *at = text; *at && length + 5 < sizeof shown.text;) {
        const char *end = password_end(text, at);
        if (end && end > at) {
            memset(shown.text + length, '*', 3);
            length += 3;
            at = end;
        } else {
            shown.text[length++] = *at++;
        }
    }
    return shown;
}

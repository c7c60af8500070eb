#include "gdal/common/links.h"

#include <cpl_http.h>
#include <cpl_minixml.h>
#include <cpl_string.h>
#include <ctype.h>
#include <gdal.h>
#include <string.h>

#include "gdal/common/gdal_scope.h"
#include "gdal/common/path.h"

#define FOLLOW "VOROFIT_FOLLOW_LINKS"
#define REMEDY "if you trust the file, --config " FOLLOW " YES allows that"

/* GDAL's callbacks cannot overrule those beneath them, so one callback serves all fences, and reads
 * the innermost from these options of its thread. */
#define REACH "VOROFIT_FENCE"
#define WAS_MET "VOROFIT_FENCE_WAS_MET"
#define ANYWHERE "*"
#define NOWHERE "-"

#define MOST_FILES 100000 /* that one VRT leads to; more than any mosaic has */
#define DEEPEST 32        /* VRTs within VRTs, as in GDAL */

/* The length of scheme://host:port, which starts at *start; 0 if the text has no URL. */
static size_t find_server(const char *text, const char **start) {
    const char *slashes = strstr(text, "://");
    if (!slashes)
        return 0;
    for (*start = slashes; *start > text && isalpha((unsigned char)(*start)[-1]);)
        --*start;
    return (size_t)(slashes - *start) + 3 + strcspn(slashes + 3, "/?#");
}

static bool is_remote(const char *name) {
    static const char *const marks[] = {"://",      "/vsicurl",   "/vsis3",  "/vsigs",
                                        "/vsiaz",   "/vsiadls",   "/vsioss", "/vsiswift",
                                        "/vsihdfs", "/vsiwebhdfs"};
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (strstr(name, marks[i]))
            return true;
    for (int i = 0; strchr(name, ':') && i < GDALGetDriverCount(); i++) {
        const char *prefix =
            GDALGetMetadataItem(GDALGetDriver(i), GDAL_DMD_CONNECTION_PREFIX, NULL);
        if (prefix && STARTS_WITH_CI(name, prefix))
            return !vf_path_exists(name + strlen(prefix));
    }
    return false;
}

/* ---- Fences ---- */

static CPLHTTPResult *screen(const char *url, CSLConstList options, GDALProgressFunc progress,
                             void *progress_user, CPLHTTPFetchWriteFunc write, void *write_user,
                             void *run) {
    (void)progress, (void)progress_user, (void)write, (void)write_user;
    const char *reach = CPLGetThreadLocalConfigOption(REACH, ANYWHERE), *server;
    size_t length = find_server(url, &server);
    if (EQUAL(reach, ANYWHERE) || CSLFetchNameValue(options, "CLOSE_PERSISTENT") ||
        (length == strlen(reach) && EQUALN(server, reach, length)))
        return NULL;
    if (!vf_fence_was_met())
        vf_notice(run, "a file links to '%s', which is left unread; " REMEDY, vf_show(url).text);
    CPLSetThreadLocalConfigOption(WAS_MET, "YES");
    CPLHTTPResult *refusal = CPLCalloc(1, sizeof *refusal);
    refusal->nStatus = 1;
    refusal->pszErrBuf = CPLStrdup("the link is left unread");
    return refusal;
}

void vf_links_begin(vf_run *run) {
    CPLHTTPPushFetchCallback(screen, run);
}

void vf_links_end(void) {
    CPLHTTPPopFetchCallback();
}

static void set_reach(const char *reach) {
    CPLSetThreadLocalConfigOption(REACH, reach);
    CPLSetThreadLocalConfigOption(WAS_MET, NULL);
    /* /vsicurl/ and its like bypass the callback, but open no other file than this one. */
    CPLSetThreadLocalConfigOption("CPL_VSIL_CURL_ALLOWED_FILENAME",
                                  EQUAL(reach, NOWHERE) ? NOWHERE : NULL);
}

static bool follows_links(void) {
    return CPLTestBool(CPLGetConfigOption(FOLLOW, "NO"));
}

/* A name such as /vsis3/bucket/x gives no server, and may need several to sign in. */
vf_fence vf_fence_begin(const char *name) {
    vf_fence fence = {CPLStrdup(CPLGetThreadLocalConfigOption(REACH, ANYWHERE))};
    const char *server;
    int length = (int)find_server(name, &server);
    set_reach(follows_links()   ? ANYWHERE
              : length > 0      ? CPLSPrintf("%.*s", length < 999 ? length : 999, server)
              : is_remote(name) ? ANYWHERE
                                : NOWHERE);
    return fence;
}

void vf_fence_end(vf_fence fence) {
    if (fence.outer)
        set_reach(fence.outer);
    CPLFree(fence.outer);
}

bool vf_fence_was_met(void) {
    return CPLGetThreadLocalConfigOption(WAS_MET, NULL) != NULL;
}

/* ---- Files that stand for data elsewhere ---- */

typedef struct search {
    vf_run *run;
    const char *shown;
    int files;
} search;

static bool check_file(search *s, const char *path, int depth);

static bool check_sources(search *s, const CPLXMLNode *node, const char *folder, int depth) {
    static const char *const elements[] = {"SrcDataSource", "SourceFilename", "SourceDataset",
                                           NULL};
    bool ok = true;
    for (; ok && node; node = node->psNext) {
        if (node->eType != CXT_Element ||
            CSLFindString((CSLConstList)elements, node->pszValue) < 0) {
            ok = check_sources(s, node->psChild, folder, depth);
            continue;
        }
        const char *name = CPLGetXMLValue(node, "", "");
        if (is_remote(name))
            return vf_fail(s->run, VOROFIT_ERROR_INPUT,
                           "'%s' takes its data from '%s', which you did not name; " REMEDY,
                           s->shown, vf_show(name).text);
        char *beside = vf_text_format(s->run, "%s/%s", folder, name);
        ok = beside && check_file(s, name, depth + 1) && check_file(s, beside, depth + 1);
        free(beside);
    }
    return ok;
}

static bool check_file(search *s, const char *path, int depth) {
    static const char *const drivers[] = {"OGR_VRT", "VRT", "WMS", "WMTS", NULL};
    if (depth > DEEPEST || ++s->files > 2 * MOST_FILES)
        return vf_fail(s->run, VOROFIT_ERROR_INPUT,
                       "'%s' is a VRT that leads back to itself, or to too many files", s->shown);
    GDALDriverH driver = GDALIdentifyDriverEx(path, 0, drivers, NULL);
    if (driver && STARTS_WITH(GDALGetDriverShortName(driver), "WM"))
        return vf_fail(s->run, VOROFIT_ERROR_INPUT,
                       "'%s' takes its data from a map service, which you did not name; " REMEDY,
                       s->shown);
    if (!driver)
        return vf_poll(s->run);
    CPLXMLNode *tree = vf_path_exists(path) ? CPLParseXMLFile(path) : CPLParseXMLString(path);
    char *folder = CPLStrdup(CPLGetDirname(path));
    bool ok = check_sources(s, tree, folder, depth);
    CPLFree(folder);
    CPLDestroyXMLNode(tree);
    return ok;
}

bool vf_links_check(vf_run *run, const char *shown, const char *path) {
    return follows_links() || is_remote(path) || !vf_path_exists(path) ||
           check_file(&(search){.run = run, .shown = shown}, path, 0);
}

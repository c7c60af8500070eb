/* Sources that can only be read from front to back: pipes and gzip files. Drivers seek, and so
 * does our mending, so such a source is copied to memory and read there like any file. */
#include <cpl_string.h>
#include <string.h>
#include <sys/stat.h>

#include "gdal/common/path.h"
#include "gdal/read/dataset.h"

#define HEAD_SIZE 1024
#define GZIP_MAGIC "\x1F\x8B"

static bool is_pipe(const char *path) {
    struct stat status;
    return STARTS_WITH(path, "/vsistdin") || strcmp(path, "/dev/stdin") == 0 ||
           (stat(path, &status) == 0 && S_ISFIFO(status.st_mode));
}

static bool copy(vf_dataset *dataset, const char *from, const char *to) {
    CPLErrorReset();
    VSILFILE *source = VSIFOpenL(from, "rb"), *target = source ? VSIFOpenL(to, "wb") : NULL;
    char block[1 << 16];
    size_t total = 0;
    for (size_t size = 1; target && size > 0 && vf_poll(dataset->run); total += size) {
        size = VSIFReadL(block, 1, sizeof block, source);
        if (VSIFWriteL(block, 1, size, target) != size)
            vf_record_failure(dataset->run, VOROFIT_ERROR_MEMORY,
                              "out of memory while reading '%s'; save it as a plain file first",
                              dataset->shown.text);
    }
    if (!target || CPLGetLastErrorType() >= CE_Failure)
        vf_dataset_refuse(dataset, STARTS_WITH(from, "/vsigzip/")
                                       ? "it is not a gzip file, or is cut short"
                                       : vf_gdal_reason("it does not open"));
    else if (total == 0)
        vf_dataset_refuse(dataset, "it is empty");
    if (source)
        VSIFCloseL(source);
    if (target)
        VSIFCloseL(target);
    return !vf_failed(dataset->run);
}

/* The format of a file in memory, by its first bytes. Whatever has no mark is delimited text. */
static const char *extension_by_content(const char *path) {
    static const char *const marks[][2] = {{GZIP_MAGIC, "gz"},  {"PK\3\4", "zip"},
                                           {"fgb\3", "fgb"},    {"PAR1", "parquet"},
                                           {"ARROW1", "arrow"}, {"\xFF\xFF\xFF\xFF", "arrows"}};
    vsi_l_offset size = 0;
    const GByte *bytes = VSIGetMemFileBuffer(path, &size, FALSE);
    char head[HEAD_SIZE + 1] = "";
    if (bytes)
        memcpy(head, bytes, size < HEAD_SIZE ? size : HEAD_SIZE);
    for (size_t i = 0; i < sizeof marks / sizeof *marks; i++)
        if (STARTS_WITH(head, marks[i][0]))
            return marks[i][1];
    const char *application_id = head + 68;
    if (STARTS_WITH(head, "SQLite format 3"))
        return STARTS_WITH(application_id, "GP") ? "gpkg" : "sqlite";
    const char *text = head + strspn(head, "\xEF\xBB\xBF\xFF\xFE \t\r\n");
    if (*text == '<')
        return strstr(text, "<kml") ? "kml" : strstr(text, "<gpx") ? "gpx" : "gml";
    return *text == '{' ? "geojson" : *text == '\x1E' ? "geojsons" : "csv";
}

/* Copies `from` to memory as `name`, whose extension the content gives if it has none. */
static bool load(vf_dataset *dataset, const char *from, const char *name) {
    const char *extension = vf_path_extension(name);
    char *unnamed = vf_dataset_scratch_path(dataset, "stream", "part");
    if (unnamed && copy(dataset, from, unnamed) &&
        vf_dataset_set_path(
            dataset, vf_dataset_scratch_path(
                         dataset, name, *extension ? extension : extension_by_content(unnamed))))
        VSIRename(unnamed, dataset->path);
    free(unnamed);
    return !vf_failed(dataset->run);
}

/* x.csv.gz is read as x.csv, with the companions that would lie beside that. */
static bool unpack(vf_dataset *dataset) {
    static const char *const companions[] = {"prj", "csvt", "xsd", "gfs"};
    char *packed = vf_text_format(dataset->run, "/vsigzip/%s", dataset->path);
    dataset->path[vf_path_stem_length(dataset->path)] = '\0';
    char *name = vf_text_format(dataset->run, "%s", dataset->path);
    bool ok = packed && name;
    for (size_t i = 0; ok && i < sizeof companions / sizeof *companions; i++)
        ok = vf_dataset_copy_sibling(dataset, companions[i]);
    ok = ok && load(dataset, packed, name);
    free(packed);
    free(name);
    return ok;
}

static bool is_packed(const char *path) {
    return EQUAL(vf_path_extension(path), "gz") && !strcasestr(path, ".tar.gz") &&
           vf_path_exists(path);
}

bool vf_stream_resolve(vf_dataset *dataset) {
    const char *path = dataset->name.path, *colon = strchr(path, ':');
    if (colon && is_pipe(colon + 1)) /* as in CSV:/vsistdin/ */
        path = colon + 1;
    if (STARTS_WITH(path, "/vsigzip/") &&
        (is_pipe(path + strlen("/vsigzip/")) || is_packed(path + strlen("/vsigzip/"))))
        path += strlen("/vsigzip/");
    bool ok = is_pipe(path)
                  ? load(dataset, path, STARTS_WITH(path, "/vsi") ? "stdin" : path)
                  : vf_dataset_set_path(dataset, vf_text_format(dataset->run, "%s", path));
    return ok && (!is_packed(dataset->path) || unpack(dataset));
}

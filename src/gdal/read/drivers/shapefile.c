/* What a shapefile may lack: its index, and a statement of its encoding. */
#include <cpl_string.h>
#include <iconv.h>
#include <string.h>

#include "gdal/common/path.h"
#include "gdal/formats/encoding.h"
#include "gdal/read/dataset.h"

#define SAMPLE_SIZE (16 << 20)
#define SHORTEST_PART 6 /* more than a BOM and a line break */
#define DBF_BLOCK 32    /* the size of the header, and of each field's description after it */
#define DBF_NAME_SIZE 11
#define DBF_CODE_PAGE 29
#define CODE_PAGE_ANSI 0x57 /* "whatever Windows used": GDAL writes it, and reads it as Latin-1 */

/* Blanks out the binary parts of a .dbf, which leaves its field names and its values. */
static void keep_text(unsigned char *dbf, size_t size) {
    size_t header = dbf[8] | (size_t)dbf[9] << 8;
    for (size_t i = 0; i < header && i < size; i++)
        if (i < DBF_BLOCK || i % DBF_BLOCK >= DBF_NAME_SIZE || (i % DBF_BLOCK && dbf[i - 1] == 0))
            dbf[i] = 0;
}

static bool adopt(vf_dataset *dataset, vf_encoding encoding) {
    if (encoding == VF_ENCODING_UNKNOWN)
        return vf_fail(dataset->run, VOROFIT_ERROR_INPUT,
                       "'%s' has no usable .cpg file, and its text is not UTF-8, Windows-1252 or "
                       "Shift-JIS; name its encoding, as in -oo ENCODING=CP1251",
                       dataset->shown.text);
    if (encoding == VF_ENCODING_WESTERN || encoding == VF_ENCODING_SHIFT_JIS)
        vf_notice(
            dataset->run,
            "'%s' has no usable .cpg file; its text is read as %s (-oo ENCODING=NAME for another)",
            dataset->shown.text, encoding == VF_ENCODING_WESTERN ? "Windows-1252" : "Shift-JIS");
    if (encoding != VF_ENCODING_ASCII)
        dataset->open_options =
            CSLSetNameValue(dataset->open_options, "ENCODING", vf_encoding_name(encoding));
    return true;
}

static bool guess_encoding(vf_dataset *dataset, const char *dbf_path, bool has_cpg) {
    VSIStatBufL status;
    if (VSIStatL(dbf_path, &status) != 0 || status.st_size < DBF_BLOCK)
        return true;
    size_t room = status.st_size < SAMPLE_SIZE ? (size_t)status.st_size : SAMPLE_SIZE;
    unsigned char *sample = VF_NEW(dataset->run, unsigned char, room);
    VSILFILE *file = sample ? VSIFOpenL(dbf_path, "rb") : NULL;
    size_t size = file ? VSIFReadL(sample, 1, room, file) : 0;
    vf_encoding encoding = VF_ENCODING_ASCII;
    if (size >= DBF_BLOCK &&
        (has_cpg || sample[DBF_CODE_PAGE] == 0 || sample[DBF_CODE_PAGE] == CODE_PAGE_ANSI)) {
        keep_text(sample, size);
        do
            encoding = vf_encoding_guess((const char *)sample, size);
        while (encoding == VF_ENCODING_ASCII && vf_poll(dataset->run) &&
               (size = VSIFReadL(sample, 1, room, file)) > 0);
    }
    if (file)
        VSIFCloseL(file);
    free(sample);
    return !vf_failed(dataset->run) && adopt(dataset, encoding);
}

static bool iconv_knows(const char *encoding) {
    iconv_t converter = iconv_open("UTF-8", encoding);
    return (intptr_t)converter != -1 && iconv_close(converter) == 0;
}

/* A .cpg file holds a name, "1252", "ANSI 1252" or "88591". Gives "" for anything else. */
static const char *encoding_named(const char *line) {
    line += STARTS_WITH(line, "\xEF\xBB\xBF") ? 3 : 0;
    line += STARTS_WITH_CI(line, "ANSI ") ? 5 : STARTS_WITH_CI(line, "OEM ") ? 4 : 0;
    line += strspn(line, " ");
    const char *prefix = *line >= '0' && *line <= '9' ? "CP" : "";
    if (STARTS_WITH(line, "8859")) {
        prefix = "ISO-8859-";
        line += line[4] == '-' ? 5 : 4;
    }
    const char *name = CPLSPrintf("%s%.*s", prefix, (int)strcspn(line, " \t"), line);
    if (EQUAL(name, "CP65001") || EQUAL(name, "UTF8"))
        return "UTF-8";
    if (EQUAL(name, "SJIS") || EQUAL(name, "Shift_JIS") || EQUAL(name, "Shift-JIS"))
        return "CP932"; /* as Windows writes it, with characters that the standard lacks */
    return iconv_knows(name) ? name : "";
}

/* Tools write "UTF-8" whatever the text is, so that claim is checked like none. */
static bool settle_encoding(vf_dataset *dataset, const char *dbf_path) {
    if (CSLFetchNameValue(dataset->open_options, "ENCODING") ||
        CPLGetConfigOption("SHAPE_ENCODING", NULL))
        return true;
    char *cpg = vf_path_sibling(dataset->run, dataset->path, "cpg");
    char **lines = cpg ? CSLLoad2(cpg, 1, 100, NULL) : NULL;
    bool has_cpg = lines && *lines;
    const char *stated = has_cpg ? encoding_named(*lines) : "";
    bool trusted = *stated && !EQUAL(stated, "UTF-8");
    if (*stated)
        dataset->open_options = CSLSetNameValue(dataset->open_options, "ENCODING", stated);
    CSLDestroy(lines);
    free(cpg);
    return trusted || guess_encoding(dataset, dbf_path, has_cpg);
}

/* GDAL rebuilds a lost index beside the .shp, so it gets a copy in memory to do that with. */
static bool restore_index(vf_dataset *dataset) {
    static const char *const parts[] = {"dbf", "prj", "cpg"};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        if (!vf_dataset_copy_sibling(dataset, parts[i]))
            return false;
    char *copy = vf_dataset_scratch_path(dataset, dataset->path, "shp");
    if (!copy)
        return false;
    bool copied = CPLCopyFile(copy, dataset->path) == 0;
    free(dataset->path);
    dataset->path = copy;
    char **config = CPLGetThreadLocalConfigOptions();
    CPLSetThreadLocalConfigOption("SHAPE_RESTORE_SHX", "YES");
    GDALDatasetH restored = copied ? GDALOpenEx(copy, GDAL_OF_VECTOR, NULL, NULL, NULL) : NULL;
    CPLSetThreadLocalConfigOptions((const char *const *)config);
    CSLDestroy(config);
    if (!restored)
        return vf_fail(dataset->run, VOROFIT_ERROR_INPUT,
                       "cannot read '%s': it has no .shx file, and none can be made for it (%s)",
                       dataset->shown.text, vf_gdal_reason("it is not a shapefile"));
    GDALClose(restored);
    return true;
}

/* A part that is empty counts as missing. */
static char *find_part(const vf_dataset *dataset, const char *extension) {
    char *path = vf_path_sibling(dataset->run, dataset->path, extension);
    VSIStatBufL status;
    if (!path || VSIStatL(path, &status) != 0 || status.st_size >= SHORTEST_PART)
        return path;
    free(path);
    return NULL;
}

bool vf_shapefile_prepare(vf_dataset *dataset) {
    char *dbf = find_part(dataset, "dbf"), *shx = find_part(dataset, "shx");
    char *prj = find_part(dataset, "prj");
    dataset->has_prj = prj != NULL;
    free(prj);
    bool ready = !vf_failed(dataset->run) && (!dbf || settle_encoding(dataset, dbf)) &&
                 (shx || restore_index(dataset));
    if (ready && !dbf)
        vf_notice(dataset->run, "'%s' has no .dbf file, and so no attributes", dataset->shown.text);
    free(dbf);
    free(shx);
    return ready;
}

#include "gdal/write/drivers/csv.h"

#include <cpl_string.h>

#include "gdal/common/path.h"

char **vf_csv_add_separator(const vf_destination *destination, char **options) {
    bool is_tsv = destination->path && EQUAL(vf_path_extension(destination->path), "tsv");
    if (is_tsv && !CSLFetchNameValue(options, "SEPARATOR"))
        return CSLSetNameValue(options, "SEPARATOR", "TAB");
    return options;
}

bool vf_csv_write_prj(vf_destination *destination, OGRSpatialReferenceH srs) {
    const char *staged = destination->staged;
    char *wkt = NULL;
    if (!srs || !staged || !*vf_path_extension(staged) ||
        OSRExportToWkt(srs, &wkt) != OGRERR_NONE) {
        CPLFree(wkt);
        return true;
    }
    char *path = vf_text_format(destination->run, "%.*s.prj", vf_path_stem_length(staged), staged);
    char *lines[] = {wkt, NULL};
    vf_destination_clear_errors();
    bool ok = path && vf_destination_check(destination, CSLSave(lines, path) == 1);
    free(path);
    CPLFree(wkt);
    return ok;
}

void vf_csv_announce_guard(vf_run *run, size_t cells) {
    if (cells > 0)
        vf_notice(run,
                  "%zu CSV cell%s got an apostrophe in front, lest a spreadsheet run the text as a "
                  "formula; --no-csv-guard leaves it as it is",
                  cells, cells == 1 ? "" : "s");
}

/* The entry point of vorofit/grid.h. */
#include <errno.h>
#include <string.h>

#include "core/mesh/grid/grid.h"
#include "core/options/options.h"

static bool refuse(vf_run *run, const char *path) {
    return vf_fail(run, VOROFIT_ERROR_OUTPUT, "cannot write '%s': %s", path, strerror(errno));
}

/* A new file beside the path, whose name the caller frees. */
static FILE *open_draft(vf_run *run, const char *path, char **draft) {
    for (unsigned number = 0;; number++) {
        free(*draft);
        *draft = vf_text_format(run, "%s.%u.part", path, number);
        FILE *stream = *draft ? fopen(*draft, "wbx") : NULL;
        if (stream || !*draft || (errno != EEXIST && !refuse(run, path)))
            return stream;
    }
}

static void write_file(vf_run *run, const char *path, const vorofit_grid *grid) {
    vf_grid_writer *write = vf_grid_writer_for(run, path);
    char *draft = NULL;
    FILE *stream = write && vf_grid_check(run, grid) ? open_draft(run, path, &draft) : NULL;
    if (stream) {
        bool is_whole = write(run, grid, stream) && !ferror(stream);
        if (fclose(stream) != 0 || !is_whole || rename(draft, path) != 0) {
            (void)refuse(run, path);
            (void)remove(draft);
        }
    }
    free(draft);
}

vorofit_status vorofit_grid_write(const char *path, const vorofit_grid *grid,
                                  const vorofit_options *options, vorofit_error *error) {
    vf_run run;
    vf_options_begin_run(options, &run);
    vf_begin_stage(&run, "write");
    if (path && grid)
        write_file(&run, path, grid);
    else
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT,
                          "vorofit_grid_write needs a path and a grid");
    return vf_run_finish(&run, error);
}

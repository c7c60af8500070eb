#include "gdal/commit/writers.h"

#include <cpl_string.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <unistd.h>

#include "gdal/common/path.h"

/* Linux grants a read lease only on a file that nobody has open for writing. */
static vf_writers writers_of_file(const char *path) {
    int file = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (file < 0)
        return VF_WRITERS_NONE;
    vf_writers found = VF_WRITERS_UNKNOWN;
#ifdef F_SETLEASE
    /* Whoever opens the file during the lease causes a signal. SIGIO would end the process. */
    if (fcntl(file, F_SETSIG, SIGURG) == 0 && fcntl(file, F_SETLEASE, F_RDLCK) == 0) {
        (void)fcntl(file, F_SETLEASE, F_UNLCK);
        found = VF_WRITERS_NONE;
    } else if (errno == EAGAIN) {
        found = VF_WRITERS_SOME;
    }
#endif
    close(file);
    return found;
}

vf_writers vf_writers_of(const char *path) {
    if (!vf_path_is_folder(path))
        return writers_of_file(path);
    vf_writers most = VF_WRITERS_NONE;
    char **names = VSIReadDir(path);
    for (char **name = names; name && *name; name++) {
        vf_writers own =
            **name == '.' ? VF_WRITERS_NONE : writers_of_file(CPLFormFilename(path, *name, NULL));
        most = own > most ? own : most;
    }
    CSLDestroy(names);
    return most;
}

/* A commit of several files is all or nothing, whichever of its steps is killed or fails. */
#include "support/testing.h"

#include <cpl_string.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "gdal/commit/staging.h"

static char folder[] = "staging-XXXXXX";
static int renames_left = -1;
static bool dies, undoes;
static bool is_bare; /* the file system has no links and cannot exchange */

/* These take the place of the C library's, for this program. */
int rename(const char *old, const char *new) {
    if (renames_left-- != 0)
        return renameat(AT_FDCWD, old, AT_FDCWD, new);
    if (dies)
        (void)raise(SIGKILL);
    errno = EIO;
    return -1;
}

int renameat2(int oldfd, const char *old, int newfd, const char *new, unsigned flags) {
    errno = EINVAL;
    return is_bare ? -1 : (int)syscall(SYS_renameat2, oldfd, old, newfd, new, flags);
}

int linkat(int fromfd, const char *from, int tofd, const char *to, int flags) {
    errno = EPERM;
    return is_bare ? -1 : (int)syscall(SYS_linkat, fromfd, from, tofd, to, flags);
}

static bool put(const char *where, const char *extension, const char *text) {
    FILE *file = fopen(CPLSPrintf("%s/layer.%s", where, extension), "w");
    return file && fputs(text, file) >= 0 && fclose(file) == 0;
}

/* The old layer has an index, and the new one a CRS. */
static bool commit(const char *text, const char *extra, const char *stale_name) {
    vf_run run;
    vf_staging staging;
    char target[64], *stale[] = {(char *)stale_name, NULL};
    (void)snprintf(target, sizeof target, "%s/layer.shp", folder);
    vf_run_init(&run, NULL, 1);
    bool ok = vf_staging_begin(&run, &staging, target) && put(staging.files, "shp", text) &&
              put(staging.files, "dbf", text) && put(staging.files, extra, text) &&
              vf_staging_commit(&staging, stale);
    if (ok && undoes)
        vf_staging_undo(&staging);
    vf_staging_end(&staging);
    return ok;
}

/* The first letter of each of the four files, or a dash where there is none. */
static const char *contents(void) {
    static char letters[5];
    const char *const extensions[] = {"shp", "dbf", "qix", "prj"};
    for (int i = 0; i < 4; i++) {
        FILE *file = fopen(CPLSPrintf("%s/layer.%s", folder, extensions[i]), "r");
        letters[i] = (char)(file ? fgetc(file) : '-');
        if (file)
            (void)fclose(file);
    }
    return letters;
}

static void restore_old_layer(void) {
    assert_true(commit("old", "qix", "layer.prj"));
    assert_string_equal(contents(), "ooo-");
    char **names = VSIReadDir(folder);
    int dot_entries = 2, count = CSLCount(names);
    CSLDestroy(names);
    assert_int_equal(count, 3 + dot_entries); /* what an earlier run left is gone */
}

static void killing_at_each_step_leaves_old_or_new(void **state) {
    (void)state;
    int old = 0, renewed = 0, status = -1;
    for (int step = 0; status != 0; step++) {
        restore_old_layer();
        pid_t child = fork();
        if (child == 0) {
            dies = true;
            renames_left = step;
            _exit(!commit("new", "prj", "layer.qix"));
        }
        assert_int_equal(waitpid(child, &status, 0), child);
        assert_true(status == 0 || (WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL));
        vf_staging_sweep(CPLSPrintf("%s/layer.shp", folder), false);
        old += strcmp(contents(), "ooo-") == 0;
        renewed += strcmp(contents(), "nn-n") == 0;
        assert_int_equal(old + renewed, step + 1);
    }
    assert_true(old > 4 && renewed > 1);
}

static void failing_at_each_step_says_which_is_left(void **state) {
    (void)state;
    int failures = 0;
    for (int step = 0; step < 24; step++) {
        restore_old_layer();
        is_bare = step >= 12;
        renames_left = step % 12;
        bool done = commit("new", "prj", "layer.qix");
        renames_left = -1;
        is_bare = false;
        assert_string_equal(contents(), done ? "nn-n" : "ooo-");
        failures += !done;
    }
    assert_true(failures > 8);
}

static void a_commit_can_be_undone(void **state) {
    (void)state;
    for (int bare = 0; bare < 2; bare++) {
        restore_old_layer();
        is_bare = bare;
        undoes = true;
        assert_true(commit("new", "prj", "layer.qix"));
        undoes = is_bare = false;
        assert_string_equal(contents(), "ooo-");
    }
}

static void a_change_by_another_program_is_not_overwritten(void **state) {
    (void)state;
    vf_run run;
    vf_staging staging;
    vf_run_init(&run, NULL, 1);
    restore_old_layer();
    assert_true(vf_staging_begin(&run, &staging, CPLSPrintf("%s/layer.shp", folder)));
    assert_true(vf_staging_copy_target(&staging) && put(folder, "shp", "theirs"));
    assert_false(vf_staging_commit(&staging, NULL));
    vf_staging_end(&staging);
    assert_string_equal(contents(), "too-");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(killing_at_each_step_leaves_old_or_new),
        cmocka_unit_test(failing_at_each_step_says_which_is_left),
        cmocka_unit_test(a_commit_can_be_undone),
        cmocka_unit_test(a_change_by_another_program_is_not_overwritten),
    };
    if (!mkdtemp(folder))
        return 1;
    int failed = cmocka_run_group_tests(tests, NULL, NULL);
    VSIRmdirRecursive(folder);
    return failed;
}

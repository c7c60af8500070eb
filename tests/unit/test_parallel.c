/* Two jobs side by side: the threads that each has, and how a failure of one ends the other. */
#include "core/base/parallel.h"
#include "support/testing.h"

#define PATIENCE 60 /* seconds, after which a job gives up waiting and the test fails */

typedef struct jobs {
    bool own_fails, other_fails;
    double deadline;
    vf_run *beside;
    atomic_bool has_begun, is_own_done, has_helper, had_helper_early;
    atomic_int tasks_done;
    int idled;
} jobs;

enum {
    TASKS = 3
};

static void own(vf_run *run, void *context) {
    jobs *j = context;
    while ((!j->has_begun || j->other_fails) && vf_poll(run) && vf_now() < j->deadline) {
    }
    if (j->own_fails)
        vf_record_failure(run, VOROFIT_ERROR_OUTPUT, "own");
    j->is_own_done = true;
}

static void idle(vf_run *run, void *context) {
    (void)run;
    ((jobs *)context)->idled++;
}

/* The first lasts until the run has gained a thread, and the others until that has taken one. */
static void task(void *context, size_t number, int worker) {
    jobs *j = context;
    j->has_begun = true;
    if (worker > 0) {
        j->had_helper_early = !j->is_own_done;
        j->has_helper = true;
    }
    while ((number == 0 ? vf_worker_count(j->beside) == 1 : !j->has_helper) && vf_poll(j->beside) &&
           vf_now() < j->deadline) {
    }
    j->tasks_done++;
}

static void other(vf_run *run, void *context) {
    jobs *j = context;
    j->beside = run;
    if (j->other_fails)
        vf_record_failure(run, VOROFIT_ERROR_MEMORY, "other");
    (void)vf_parallel(run, TASKS, task, j);
}

static void play(jobs *j, vf_run *run) {
    vf_run_init(run, NULL, 2);
    j->deadline = vf_now() + PATIENCE;
    bool ok = vf_side_by_side(run, (vf_two_jobs){own, idle, other, j});
    assert_true(vf_now() < j->deadline);
    assert_int_equal(ok, !j->own_fails && !j->other_fails);
    assert_int_equal(j->idled, ok);
}

static void the_other_job_gains_the_thread_that_comes_free(void **state) {
    (void)state;
    jobs j = {0};
    vf_run run;
    play(&j, &run);
    assert_true(j.has_helper && !j.had_helper_early);
    assert_int_equal(j.tasks_done, TASKS);
}

static void a_failure_of_either_ends_both(void **state) {
    (void)state;
    vf_run run;
    play(&(jobs){.own_fails = true}, &run);
    assert_string_equal(run.error.message, "own");
    play(&(jobs){.other_fails = true}, &run);
    assert_int_equal(run.error.status, VOROFIT_ERROR_MEMORY);
    assert_string_equal(run.error.message, "other");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_other_job_gains_the_thread_that_comes_free),
        cmocka_unit_test(a_failure_of_either_ends_both),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* cmocka with the headers that it needs first, and checks that many tests use. */
#ifndef TESTS_SUPPORT_TESTING_H
#define TESTS_SUPPORT_TESTING_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "core/base/run.h"

#ifndef assert_int_in_range /* its name before cmocka 2 */
#define assert_int_in_range assert_in_range
#endif

/* Fails the test with the run's message if the run has failed. */
void assert_run_ok(const vf_run *run);

#endif

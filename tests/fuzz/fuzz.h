/* Each fuzz_*.c defines libFuzzer's entry point. Without libFuzzer, replay.c calls it on files. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* Stops with a finding unless the condition holds. */
#define FUZZ_REQUIRE(condition, detail)                                                            \
    ((condition)                                                                                   \
         ? (void)0                                                                                 \
         : (fprintf(stderr, "%s:%d: %s is false: %s\n", __FILE__, __LINE__, #condition, (detail)), \
            abort()))

/* The bytes with a NUL after them, to release with free(). */
static inline char *fuzz_text(const uint8_t *data, size_t size) {
    char *text = calloc(size + 1, 1);
    FUZZ_REQUIRE(text, "out of memory");
    memcpy(text, data, size);
    return text;
}

#endif

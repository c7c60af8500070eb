#include "property/failing_heap.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdlib.h>

enum {
    MOST_LIVE_BLOCKS = 1 << 16
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool watching;
static size_t doomed_request, request_count, live_count;
static void *live[MOST_LIVE_BLOCKS];

void heap_watch(size_t doomed) {
    watching = true;
    doomed_request = doomed;
    request_count = live_count = 0;
}

heap_report heap_stop(void) {
    watching = false;
    return (heap_report){request_count, request_count > doomed_request, live_count};
}

static bool granted(void) {
    pthread_mutex_lock(&lock);
    bool grant = !watching || request_count++ != doomed_request;
    pthread_mutex_unlock(&lock);
    if (!grant)
        errno = ENOMEM;
    return grant;
}

static void *remember(void *block) {
    pthread_mutex_lock(&lock);
    if (watching && block) {
        if (live_count == MOST_LIVE_BLOCKS)
            abort();
        live[live_count++] = block;
    }
    pthread_mutex_unlock(&lock);
    return block;
}

static void forget(const void *block) {
    pthread_mutex_lock(&lock);
    for (size_t i = live_count; block && i-- > 0;)
        if (live[i] == block) {
            live[i] = live[--live_count];
            break;
        }
    pthread_mutex_unlock(&lock);
}

/* The linker sets these names, and tests/CMakeLists.txt lists the functions. */
/* NOLINTBEGIN(bugprone-reserved-identifier) */
#define WRAP(type, name, parameters)                                                               \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters

WRAP(void *, malloc, (size_t size)) {
    return granted() ? remember(__real_malloc(size)) : NULL;
}

WRAP(void *, calloc, (size_t count, size_t size)) {
    return granted() ? remember(__real_calloc(count, size)) : NULL;
}

WRAP(void *, aligned_alloc, (size_t alignment, size_t size)) {
    return granted() ? remember(__real_aligned_alloc(alignment, size)) : NULL;
}

WRAP(void *, realloc, (void *block, size_t size)) {
    if (!granted())
        return NULL;
    forget(block);
    return remember(__real_realloc(block, size));
}

WRAP(char *, strdup, (const char *text)) {
    return granted() ? remember(__real_strdup(text)) : NULL;
}

WRAP(char *, strndup, (const char *text, size_t length)) {
    return granted() ? remember(__real_strndup(text, length)) : NULL;
}

WRAP(int, vasprintf, (char **text, const char *format, va_list arguments)) {
    int length = granted() ? __real_vasprintf(text, format, arguments) : -1;
    if (length >= 0)
        remember(*text);
    return length;
}

WRAP(void, free, (void *block)) {
    forget(block);
    __real_free(block);
}
/* NOLINTEND(bugprone-reserved-identifier) */

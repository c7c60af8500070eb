/* Stands between our code and the C library's heap, through the linker's --wrap. Allocations
 * inside GDAL and GEOS do not pass here. */
#ifndef TESTS_PROPERTY_FAILING_HEAP_H
#define TESTS_PROPERTY_FAILING_HEAP_H

#include <stdbool.h>
#include <stddef.h>

typedef struct heap_report {
    size_t requests;
    bool failed_one;
    size_t leaked; /* blocks */
} heap_report;

/* Starts to watch. Request number `doomed`, counted from 0, will fail; SIZE_MAX for none. */
void heap_watch(size_t doomed);
heap_report heap_stop(void);

#endif

/* GEOS 3.11 leaks when a repair throws inside and starts again. LeakSanitizer cannot unwind through
 * GEOS fast enough to suppress that by name, so it looks away during the call. */
#include <geos_c.h>

/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */
typedef GEOSGeometry *repair_fn(GEOSContextHandle_t handle, const GEOSGeometry *broken,
                                const GEOSMakeValidParams *params);
repair_fn __real_GEOSMakeValidWithParams_r, __wrap_GEOSMakeValidWithParams_r;
__attribute__((weak)) void __lsan_disable(void);
__attribute__((weak)) void __lsan_enable(void);

GEOSGeometry *__wrap_GEOSMakeValidWithParams_r(GEOSContextHandle_t handle,
                                               const GEOSGeometry *broken,
                                               const GEOSMakeValidParams *params) {
    if (__lsan_disable)
        __lsan_disable();
    GEOSGeometry *repaired = __real_GEOSMakeValidWithParams_r(handle, broken, params);
    if (__lsan_enable)
        __lsan_enable();
    return repaired;
}
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp) */

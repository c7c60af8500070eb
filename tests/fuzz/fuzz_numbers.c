/* Numbers, lengths with units, and boxes. */
#include <math.h>

#include "core/base/text.h"
#include "core/options/units.h"
#include "fuzz/fuzz.h"

static void check_round_trip(double value) {
    vf_digits digits = vf_text_exact(value);
    double again;
    const char *rest = vf_text_number(digits.text, &again);
    FUZZ_REQUIRE(rest && !*rest && again == value, digits.text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = fuzz_text(data, size);
    double value, box[4];
    const char *rest = vf_text_number(text, &value);
    if (rest) {
        FUZZ_REQUIRE(rest > text && rest <= text + size && isfinite(value), text);
        check_round_trip(value);
    }
    if (size >= sizeof value) {
        memcpy(&value, data, sizeof value);
        if (isfinite(value))
            check_round_trip(value);
    }
    vf_quantity length;
    if (vf_quantity_parse(text, &length))
        FUZZ_REQUIRE(length.value > 0 && isfinite(length.value) && length.metres_per_unit >= 0,
                     text);
    if (vf_text_box(text, box))
        FUZZ_REQUIRE(box[0] <= box[2] && box[1] <= box[3], text);
    free(text);
    return 0;
}

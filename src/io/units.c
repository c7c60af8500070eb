#include "io/units.h"

#include <cpl_port.h>
#include <math.h>
#include <proj.h>
#include <string.h>

#include "io/text.h"

/* PROJ spells units the British way, in the singular. */
static const char *proj_spelling(const char *unit) {
    static const char *const spellings[][2] = {
        {"meter", "m"},       {"meters", "m"},      {"metres", "m"}, {"kilometer", "km"},
        {"kilometers", "km"}, {"kilometres", "km"}, {"feet", "ft"},  {"mile", "mi"},
        {"miles", "mi"},      {"yards", "yd"},      {"nmi", "kmi"},  {"ftUS", "us-ft"},
    };
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (EQUAL(unit, spellings[i][0]))
            return spellings[i][1];
    return unit;
}

static double metres_in(const char *unit) {
    PJ_CONTEXT *context = proj_context_create();
    if (!context)
        return 0;
    proj_log_level(context, PJ_LOG_NONE);
    PROJ_UNIT_INFO **units = proj_get_units_from_database(context, NULL, "linear", 0, NULL);
    double metres = 0;
    for (PROJ_UNIT_INFO **info = units; info && *info && metres == 0; info++) {
        const char *short_name = (*info)->proj_short_name;
        if ((short_name && EQUAL(short_name, unit)) || EQUAL((*info)->name, unit))
            metres = (*info)->conv_factor;
    }
    proj_unit_list_destroy(units);
    proj_context_destroy(context);
    return metres;
}

bool vf_quantity_parse(const char *text, vf_quantity *quantity) {
    *quantity = (vf_quantity){0};
    const char *unit = vf_text_number(text, &quantity->value);
    if (!unit || quantity->value <= 0)
        return false;
    unit += strspn(unit, " ");
    if (!*unit)
        return true;
    quantity->metres_per_unit = metres_in(proj_spelling(unit));
    return isnormal(quantity->value * quantity->metres_per_unit);
}

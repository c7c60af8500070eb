#include "core/options/units.h"

#include <math.h>
#include <string.h>

#include "core/base/text.h"

/* The linear units of the EPSG dataset and of PROJ, with PROJ's short names. They stand here
 * because the core does not link PROJ; a test compares them with its database. */
static const struct {
    const char *short_name, *name;
    double metres;
} units[] = {
    {"mm", "millimetre", 0.001},
    {"cm", "centimetre", 0.01},
    {"m", "metre", 1.0},
    {"ft", "foot", 0.3048},
    {"us-ft", "US survey foot", 0.304800609601219},
    {NULL, "Clarke's foot", 0.3047972654},
    {"fath", "fathom", 1.8288},
    {"kmi", "nautical mile", 1852.0},
    {NULL, "German legal metre", 1.0000135965},
    {"us-ch", "US survey chain", 20.1168402336805},
    {NULL, "US survey link", 0.201168402336805},
    {"us-mi", "US survey mile", 1609.34721869444},
    {"km", "kilometre", 1000.0},
    {NULL, "Clarke's yard", 0.9143917962},
    {NULL, "Clarke's chain", 20.1166195164},
    {NULL, "Clarke's link", 0.201166195164},
    {NULL, "British yard (Sears 1922)", 0.914398414616029},
    {NULL, "British foot (Sears 1922)", 0.304799471538676},
    {NULL, "British chain (Sears 1922)", 20.1167651215526},
    {NULL, "British link (Sears 1922)", 0.201167651215526},
    {NULL, "British yard (Benoit 1895 A)", 0.9143992},
    {NULL, "British foot (Benoit 1895 A)", 0.304799733333333},
    {NULL, "British chain (Benoit 1895 A)", 20.1167824},
    {NULL, "British link (Benoit 1895 A)", 0.201167824},
    {NULL, "British yard (Benoit 1895 B)", 0.914399204289812},
    {NULL, "British foot (Benoit 1895 B)", 0.304799734763271},
    {NULL, "British chain (Benoit 1895 B)", 20.1167824943759},
    {NULL, "British link (Benoit 1895 B)", 0.201167824943759},
    {NULL, "British foot (1865)", 0.304800833333333},
    {NULL, "Indian foot", 0.304799510248147},
    {"ind-ft", "Indian foot (1937)", 0.30479841},
    {NULL, "Indian foot (1962)", 0.3047996},
    {NULL, "Indian foot (1975)", 0.3047995},
    {NULL, "Indian yard", 0.914398530744441},
    {"ind-yd", "Indian yard (1937)", 0.91439523},
    {NULL, "Indian yard (1962)", 0.9143988},
    {NULL, "Indian yard (1975)", 0.9143985},
    {"mi", "Statute mile", 1609.344},
    {NULL, "Gold Coast foot", 0.304799710181509},
    {NULL, "British foot (1936)", 0.3048007491},
    {"yd", "yard", 0.9144},
    {"ch", "chain", 20.1168},
    {"link", "link", 0.201168},
    {NULL, "British yard (Sears 1922 truncated)", 0.914398},
    {NULL, "British foot (Sears 1922 truncated)", 0.304799333333333},
    {NULL, "British chain (Sears 1922 truncated)", 20.116756},
    {NULL, "British link (Sears 1922 truncated)", 0.20116756},
    {"dm", "decimeter", 0.1},
    {"in", "inch", 0.0254},
    {"ind-ch", "Indian chain", 20.11669506},
    {"us-in", "US survey inch", 0.025400050800101},
    {"us-yd", "US survey yard", 0.914401828803658},
};

/* PROJ spells units the British way, in the singular. */
static const char *proj_spelling(const char *unit) {
    static const char *const spellings[][2] = {
        {"meter", "m"},
        {"meters", "m"},
        {"metres", "m"},
        {"kilometer", "km"},
        {"kilometers", "km"},
        {"kilometres", "km"},
        {"feet", "ft"},
        {"mile", "mi"},
        {"miles", "mi"},
        {"yards", "yd"},
        {"nmi", "kmi"},
        {"ftUS", "us-ft"},
        {"Foot_US", "us-ft"},
        {"US survey feet", "us-ft"},
        {"US_survey_foot", "us-ft"},
    };
    for (size_t i = 0; i < sizeof spellings / sizeof *spellings; i++)
        if (vf_text_equal(unit, spellings[i][0]))
            return spellings[i][1];
    return unit;
}

double vf_metres_in(const char *name) {
    const char *unit = proj_spelling(name);
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if ((units[i].short_name && vf_text_equal(units[i].short_name, unit)) ||
            vf_text_equal(units[i].name, unit))
            return units[i].metres;
    return 0;
}

bool vf_quantity_parse(const char *text, vf_quantity *quantity) {
    *quantity = (vf_quantity){0};
    const char *unit = vf_text_number(text, &quantity->value);
    if (!unit || quantity->value <= 0)
        return false;
    unit += strspn(unit, " ");
    if (!*unit)
        return true;
    quantity->metres_per_unit = vf_metres_in(unit);
    return isnormal(quantity->value * quantity->metres_per_unit);
}

bool vf_share_parse(const char *text, double *share) {
    const char *rest = vf_text_number(text, share);
    if (!rest || strcmp(rest + strspn(rest, " "), "%") != 0)
        return false;
    *share /= 100;
    return isnormal(*share) && *share > 0;
}

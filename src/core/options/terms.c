#include "core/options/terms.h"

#include <stdio.h>
#include <string.h>

#include "core/base/text.h"
#include "core/model/tolerance.h"

#define REUSE VOROFIT_FOR_CONVERT
#define READERS (VOROFIT_FOR_VERIFY | VOROFIT_FOR_PLOT) /* those that read the source again */
#define NEAREST (VOROFIT_FOR_CELLS | VOROFIT_FOR_LOCATE)

/* Of the largest coordinate: what 15 significant digits, as many text formats write, can lose. */
#define TEXT_ROUNDING 1e-14
/* Of the extent's size. A change of datum or an edit moves its corners less, and a change of
 * projection more. It only decides which cause is named, and whether T still has its unit. */
#define OTHER_PLACE 0.01

/* ---- What may be stored ---- */

static bool starts_with(const char *text, const char *start) {
    return vf_text_equal_up_to(text, start, strlen(start));
}

static bool only_parses(const char *open_option) {
    static const char *const keys[] = {"ACTIVE_SCHEMA=",
                                       "ADJUST_GEOM_TYPE=",
                                       "ADJUST_TYPE=",
                                       "ARRAY_AS_STRING=",
                                       "AUTODETECT_TYPE=",
                                       "DATE_AS_STRING=",
                                       "EMPTY_STRING_AS_NULL=",
                                       "ENCODING=",
                                       "FLATTEN_NESTED_ATTRIBUTES=",
                                       "GEOM_POSSIBLE_NAMES=",
                                       "HEADERS=",
                                       "INVERT_AXIS_ORDER_IF_LAT_LONG=",
                                       "KEEP_GEOM_COLUMNS=",
                                       "LIST_ALL_TABLES=",
                                       "MERGE_SEPARATOR=",
                                       "NESTED_ATTRIBUTE_SEPARATOR=",
                                       "SEPARATOR=",
                                       "SWAP_COORDINATES="};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (starts_with(open_option, keys[i]))
            return true;
    return false;
}

/* No semicolon outside quotes, save a last one. */
static bool is_one_statement(const char *sql) {
    char quote = '\0';
    bool may_fool_us = strstr(sql, "--") || strstr(sql, "/*") || strpbrk(sql, "\\$`[");
    for (const char *c = sql; *c; c++) {
        if (*c == ';' && (!quote || may_fool_us))
            return c[1 + strspn(c + 1, " \t\r\n")] == '\0';
        if (*c == quote)
            quote = '\0';
        else if (!quote && (*c == '\'' || *c == '"'))
            quote = *c;
    }
    return true;
}

static bool is_condition(const char *sql) {
    return *sql != '@' && is_one_statement(sql);
}

static bool is_query(const char *sql) {
    sql += strspn(sql, " \t\r\n(");
    return (starts_with(sql, "SELECT") || starts_with(sql, "WITH")) && is_one_statement(sql);
}

static bool is_polygon_wkt(const char *text) {
    return starts_with(text, "POLYGON (") || starts_with(text, "MULTIPOLYGON (");
}

static bool is_crs_wkt(const char *text) {
    size_t keyword = strspn(text, "ABCDEFGHIJKLMNOPQRSTUVWXYZ");
    return (keyword > 3 && starts_with(text + keyword - 3, "CRS[")) || vf_text_equal(text, "none");
}

/* A term that is the option of its name, and the jobs that take it back. */
typedef struct term {
    const char *name;
    unsigned jobs;
    bool (*allows)(const char *value); /* NULL: any */
} term;

static const term known[] = {
    {"tolerance", REUSE | READERS | VOROFIT_FOR_CELLS, NULL},
    {"metric", REUSE | READERS | NEAREST, NULL},
    {"outside", REUSE | READERS | VOROFIT_FOR_CELLS, NULL},
    {"extend", REUSE | VOROFIT_FOR_VERIFY, NULL},
    {"overlap", REUSE | VOROFIT_FOR_VERIFY, NULL}, /* it settles whose shore is extended */
    {"max-distance", REUSE, NULL},
    {"robust", REUSE, NULL},
    {"keep-points-match", REUSE | VOROFIT_FOR_VERIFY, NULL},

    {"where", READERS, is_condition},
    {"sql", READERS, is_query},
    {"dialect", READERS, NULL},
    {"select", READERS, NULL},
    {"fid", READERS, NULL},
    {"limit", READERS, NULL},
    {"spat", READERS, NULL},
    {"spat_srs", READERS, is_crs_wkt},
    {"clipsrc", READERS, is_polygon_wkt},
    {"explodecollections", READERS, NULL},
    {"segmentize", READERS, NULL},
    {"wrapdateline", READERS, NULL},
    {"s_srs", READERS, is_crs_wkt},
    {"t_srs", REUSE | READERS, is_crs_wkt},
    {"a_srs", READERS, is_crs_wkt},
    {"if", READERS, NULL},
    {"oo", READERS, only_parses},
};

/* An option that repeats is stored as oo_1, oo_2 and so on. */
static const term *find(const char *name, size_t length) {
    if (starts_with(name, "oo_"))
        length = strlen("oo");
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (strlen(known[i].name) == length && starts_with(name, known[i].name))
            return &known[i];
    return NULL;
}

bool vf_terms_allow(const char *name, const char *value) {
    const term *row = find(name, strlen(name));
    return row && (!row->allows || row->allows(value));
}

const char *vf_terms_get(char *const *terms, const char *name) {
    size_t length = strlen(name);
    for (; terms && *terms; terms++)
        if (starts_with(*terms, name) && (*terms)[length] == '=')
            return *terms + length + 1;
    return NULL;
}

/* ---- Composing ---- */

static void put(vf_term_lines *lines, const char *name, const char *value) {
    size_t length = strlen(lines->text);
    (void)snprintf(lines->text + length, sizeof lines->text - length, "%s=%s\n", name, value);
}

/* With commas between. */
static void put_numbers(vf_term_lines *lines, const char *name, const double *numbers, int count) {
    char value[4 * sizeof(vf_digits)];
    for (int i = 0, length = 0; i < count; i++)
        length += snprintf(value + length, sizeof value - (size_t)length, "%s%s", i ? "," : "",
                           vf_text_exact(numbers[i]).text);
    put(lines, name, value);
}

vf_term_lines vf_terms_compose(const vf_settings *settings, unsigned extras,
                               const vf_imprint *sites) {
    static const char *const overlaps[] = {"smallest", "first", "last", "error"};
    bool on_sphere = settings->metric == VF_METRIC_SPHERE;
    vf_term_lines lines = {""};
    put(&lines, "version", VOROFIT_VERSION);
    put_numbers(&lines, "tolerance", &settings->tolerance, 1);
    put(&lines, "metric", on_sphere ? "sphere" : "plane");
    put(&lines, "outside", settings->drop_outside ? "drop" : "keep");
    if (settings->overlap != VF_OVERLAP_SMALLEST)
        put(&lines, "overlap", overlaps[settings->overlap]);
    if (settings->max_distance > 0)
        put_numbers(&lines, "max-distance", &settings->max_distance, 1);
    if (settings->extend > 0)
        put_numbers(&lines, "extend", &settings->extend, 1);
    if (settings->robust)
        put(&lines, "robust", "yes");
    if (extras & VOROFIT_WITH_POINTS)
        put(&lines, "with_points", "yes");
    if (extras & VOROFIT_WITH_LINES)
        put(&lines, "with_lines",
            settings->following.has[VOROFIT_FOLLOWED_LINES] ? "followed" : "yes");
    if (settings->following.has[VOROFIT_FOLLOWED_SOURCE])
        put_numbers(&lines, "follow", &settings->tolerance, 1);
    if (sites->count == 0)
        return lines;
    vf_box box = sites->extent;
    vf_vec2 centre = vf_imprint_centre(sites);
    double rounding = settings->storage_error / (on_sphere ? VF_EARTH_RADIUS * VF_PI / 180 : 1);
    put_numbers(&lines, "sites", (double[]){(double)sites->count}, 1);
    put_numbers(&lines, "extent", (double[]){box.low.x, box.low.y, box.high.x, box.high.y}, 4);
    put_numbers(&lines, "centre", (double[]){centre.x, centre.y}, 2);
    if (rounding > 0)
        put_numbers(&lines, "rounding", &rounding, 1);
    return lines;
}

/* ---- Checking the sites ---- */

static bool get_numbers(char *const *terms, const char *name, double *numbers, int count) {
    const char *text = vf_terms_get(terms, name);
    for (int i = 0; text && i < count; i++)
        text = vf_text_number(text + (*text == ','), &numbers[i]);
    return text != NULL;
}

static double distance(const double *xy, vf_vec2 place) {
    return hypot(xy[0] - place.x, xy[1] - place.y);
}

static const char *plain_remedy(const vf_site_use *use) {
    return use->job & (NEAREST | REUSE) ? "; --plain-points takes them as any points" : "";
}

static bool refuse_count(vf_run *run, const vf_site_use *use, bool had_more) {
    return vf_fail(run, VOROFIT_ERROR_INPUT,
                   "these are %zu sites, and their fit had %.20s. A site's cell depends on its "
                   "neighbours, so %s moves the borders; use the fit's sites alone and whole, "
                   "and select from the result%s",
                   use->count, vf_terms_get(use->terms, "sites"),
                   had_more ? "taking a subset" : "adding others", plain_remedy(use));
}

/* Cells and look-ups trust every site. Verifying and reusing judge them, and a picture shows them
 * as they are, so those need only that T is still in the sites' unit. */
static bool check_sites(vf_run *run, const vf_site_use *use) {
    bool trusts = use->job & NEAREST;
    double fitted, extent[4], centre[2], rounding = 0;
    if (use->job == VOROFIT_FOR_PLOT || !vf_terms_get(use->terms, "sites"))
        return true;
    if (!get_numbers(use->terms, "sites", &fitted, 1))
        fitted = INFINITY; /* "more" */
    if (fitted != (double)use->count)
        return !trusts || refuse_count(run, use, fitted > (double)use->count);
    if (!get_numbers(use->terms, "extent", extent, 4))
        return true;
    vf_imprint now = vf_imprint_of(use->xy, use->count);
    double low = distance(extent, now.extent.low), high = distance(extent + 2, now.extent.high);
    double off_centre =
        get_numbers(use->terms, "centre", centre, 2) /* a shapefile may cut it off */
            ? distance(centre, vf_imprint_centre(&now))
            : low;
    (void)get_numbers(use->terms, "rounding", &rounding, 1);
    /* Twice, since the rounding was measured on a sample, and a corner has two sites' errors. */
    double allowed = 2 * (rounding + TEXT_ROUNDING * vf_box_magnitude(now.extent));
    if (vf_max(vf_max(low, high), off_centre) <= allowed)
        return true;
    double size = hypot(extent[2] - extent[0], extent[3] - extent[1]);
    if (vf_min(vf_min(low, high), off_centre) > OTHER_PLACE * size)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "the sites were reprojected or shifted after their fit, which has moved "
                       "their borders; use them as they were fitted, and reproject the source "
                       "before the fit, or the result, with -t_srs%s",
                       plain_remedy(use));
    return !trusts || vf_fail(run, VOROFIT_ERROR_INPUT,
                              "sites were moved, rounded or put on another datum after their fit, "
                              "which has moved their borders; use them as they were fitted%s",
                              plain_remedy(use));
}

/* A refit without them would lose them. */
static bool check_extras(vf_run *run, const vf_site_use *use) {
    static const struct {
        unsigned bit;
        const char *term, *flag;
    } extras[] = {{VOROFIT_WITH_POINTS, "with_points", "--keep-points"},
                  {VOROFIT_WITH_LINES, "with_lines", "--lines"}};
    for (size_t i = 0; i < sizeof extras / sizeof *extras; i++) {
        if (!vf_terms_get(use->terms, extras[i].term) || use->extras & extras[i].bit)
            continue;
        if (use->job == REUSE)
            return vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                           "the sites to reuse were fitted with %s; give it again, or add "
                           "--plain-points to reuse them without their fit's terms",
                           extras[i].flag);
        if (use->job == VOROFIT_FOR_VERIFY)
            vf_notice(run,
                      "the sites were fitted with %s; give it here too, or that part of the "
                      "promise is not judged",
                      extras[i].flag);
    }
    return true;
}

/* ---- Turning terms into options ---- */

/* A schema has the metric of its clients. */
static bool has_own_metric(const vf_site_use *use, const vorofit_options *options) {
    return vf_option_is_set(options, "metric") ||
           (use->job == REUSE && vf_option_is_set(options, "schema"));
}

/* Release 0.1 drew reprojected edges straight at the default T. Given as an option, so fine a T has
 * them followed with millions of vertices. Outside sites lie beyond the source that set it. */
static bool was_default_for_straight_edges(const vf_site_use *use) {
    double tolerance, followed = 0;
    (void)get_numbers(use->terms, "follow", &followed, 1);
    if (use->job != REUSE || followed > 0 ||
        !(vf_terms_get(use->terms, "t_srs") || vf_terms_get(use->terms, "with_lines")) ||
        !get_numbers(use->terms, "tolerance", &tolerance, 1))
        return false;
    double fine = VF_FINE_TOLERANCE * vf_box_magnitude(vf_box_of(use->xy, use->count));
    return tolerance > fine / 8 && tolerance < 1.1 * fine;
}

/* Under another metric, the fit's lengths may be in another unit. */
static bool caller_decides(const vf_site_use *use, const vorofit_options *options,
                           const char *name) {
    const char *metric = vf_terms_get(use->terms, "metric");
    bool is_other_metric =
        use->job == REUSE && metric && has_own_metric(use, options) &&
        vf_text_equal(metric, "sphere") != (vf_options_metric(options) == VF_METRIC_SPHERE);
    bool names_result_crs = vf_text_equal(name, "t_srs") || vf_text_equal(name, "a_srs");
    return vf_option_is_set(options, name) ||
           (vf_text_equal(name, "tolerance") && was_default_for_straight_edges(use)) ||
           (vf_text_equal(name, "metric") && has_own_metric(use, options)) ||
           (is_other_metric && vorofit_option_find(name)->type == VOROFIT_OPTION_LENGTH) ||
           (vf_text_equal(name, "spat_srs") && vf_option_is_set(options, "spat")) ||
           (names_result_crs &&
            (vf_option_is_set(options, "t_srs") || vf_option_is_set(options, "a_srs")));
}

static bool adopt(vf_run *run, vorofit_options *options, const char *name, const char *value) {
    vorofit_error error;
    if (!vf_terms_allow(name, value))
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "the sites' metadata has %s '%.200s', which is not taken from a file; if "
                       "you trust it, give it yourself as %s",
                       name, value, vorofit_option_find(name)->flag);
    vorofit_status status = vorofit_options_set(options, name, value, &error);
    return status == VOROFIT_OK ||
           vf_fail(run, status == VOROFIT_ERROR_MEMORY ? status : VOROFIT_ERROR_INPUT,
                   "in the sites' metadata, %s", error.message);
}

bool vf_terms_apply(vf_run *run, const vf_site_use *use, vorofit_options *options) {
    enum {
        KNOWN = sizeof known / sizeof *known
    };
    if (vf_option_switch(options, "plain-points"))
        return true;
    if (!check_sites(run, use) || !check_extras(run, use))
        return false;
    bool is_wanted[KNOWN];
    for (int i = 0; i < KNOWN; i++)
        is_wanted[i] = (known[i].jobs & use->job) && !caller_decides(use, options, known[i].name) &&
                       (use->reads_layers ||
                        !vorofit_option_needs_dataset(vorofit_option_find(known[i].name)));
    for (char *const *item = use->terms; item && *item; item++) {
        size_t length = strcspn(*item, "=");
        const term *row = (*item)[length] ? find(*item, length) : NULL;
        if (row && is_wanted[row - known] && !adopt(run, options, row->name, *item + length + 1))
            return false;
    }
    return true;
}

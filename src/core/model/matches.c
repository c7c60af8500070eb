#include "core/model/matches.h"

#include <stdio.h>
#include <string.h>

#include "core/base/select.h"
#include "core/base/text.h"
#include "core/model/source.h"

#define EXACT_NUMBERS 1e15 /* longer codes would round to one double, so they stay text */
#define SHOWN_BYTES 40     /* of a value in a message */

/* One table has "07" or " de" where another has 7.0 or "DE". */
typedef struct value {
    const char *text;
    size_t length;
    double number; /* NaN for text */
    bool is_point;
    int32_t index;
    size_t sharers; /* for the notice: the points that have it */
} value;

typedef VF_LIST(value) values;

static bool add_value(vf_run *run, const char *text, bool is_point, size_t index, values *list) {
    value own = {.number = NAN, .is_point = is_point, .index = (int32_t)index};
    own.text = text ? text + strspn(text, " \t") : "";
    own.length = strlen(own.text);
    while (own.length > 0 && strchr(" \t\r\n", own.text[own.length - 1]))
        own.length--;
    double number;
    if (vf_text_number(own.text, &number) == own.text + own.length && fabs(number) < EXACT_NUMBERS)
        own.number = number;
    return own.length == 0 || VF_PUSH(run, *list, own);
}

static int folded(char c) {
    return c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : (unsigned char)c;
}

static int compare_keys(const value *a, const value *b) {
    if (isnan(a->number) != isnan(b->number))
        return isnan(a->number) ? 1 : -1;
    if (!isnan(a->number))
        return VF_COMPARE(a->number, b->number);
    for (size_t i = 0; i < a->length && i < b->length; i++)
        if (folded(a->text[i]) != folded(b->text[i]))
            return folded(a->text[i]) - folded(b->text[i]);
    return VF_COMPARE(a->length, b->length);
}

/* Among equals, polygons come first. */
static int compare_values(const void *first, const void *second) {
    const value *a = first, *b = second;
    int order = compare_keys(a, b);
    return order                        ? order
           : a->is_point != b->is_point ? a->is_point - b->is_point
                                        : VF_COMPARE(a->index, b->index);
}

static int commonest_first(const void *first, const void *second) {
    const value *a = first, *b = second;
    return a->sharers != b->sharers ? VF_COMPARE(b->sharers, a->sharers) : compare_values(a, b);
}

static void add_name(vf_names *names, const value *own) {
    char name[SHOWN_BYTES + 3];
    bool is_long = own->length > SHOWN_BYTES;
    (void)snprintf(name, sizeof name, "'%.*s'", is_long ? 3 : (int)own->length,
                   is_long ? "..." : own->text);
    vf_names_add(names, name);
}

static bool give_keys(vf_run *run, values *list, vf_matches *matches) {
    size_t matched = 0, unmatched = 0;
    vf_names of_points = {0}, of_polygons = {0};
    for (size_t first = 0, i = 0; i < list->count; i++) {
        const value *own = &list->at[i];
        first = compare_keys(&list->at[first], own) == 0 ? first : i;
        value *head = &list->at[first];
        if (!own->is_point && i == first)
            add_name(&of_polygons, own);
        (own->is_point ? matches->point_key : matches->polygon_key)[own->index] =
            head->is_point ? VF_UNMATCHED : head->index;
        head->sharers += head->is_point;
        unmatched += head->is_point;
        matched += own->is_point && !head->is_point;
    }
    if (unmatched == 0)
        return true;
    qsort(list->at, list->count, sizeof *list->at, commonest_first);
    for (size_t i = 0; i < list->count && list->at[i].sharers > 0; i++)
        add_name(&of_points, &list->at[i]);
    if (matched == 0)
        return vf_fail(run, VOROFIT_ERROR_INPUT,
                       "no point to keep matches a polygon; choose fields that hold the same "
                       "codes. The points have %s; the polygons have %s",
                       vf_names_finish(&of_points),
                       of_polygons.count ? vf_names_finish(&of_polygons) : "none");
    vf_notice(run, "skipped %zu of the points to keep, for a value that no polygon has: %s",
              unmatched, vf_names_finish(&of_points));
    return true;
}

bool vf_matches_build(vf_run *run, const vorofit_extras *extras, size_t polygon_count,
                      vf_metric metric, vf_matches *matches) {
    const vf_kept_points *points = &extras->points;
    matches->point_key = VF_NEW(run, int32_t, points->count);
    matches->polygon_key = VF_NEW(run, int32_t, polygon_count);
    values list = {0};
    bool ok = matches->point_key && matches->polygon_key;
    for (size_t f = 0; ok && f < polygon_count; f++) {
        matches->polygon_key[f] = VF_NO_KEY;
        ok = add_value(run, extras->match.of_polygons[f], false, f, &list);
    }
    for (size_t p = 0; ok && p < points->count; p++) {
        matches->point_key[p] = VF_NO_KEY;
        bool has_place =
            fabs(points->xy[p].x) <= VF_LARGEST_COORDINATE &&
            fabs(points->xy[p].y) <= (metric == VF_METRIC_SPHERE ? 90 : VF_LARGEST_COORDINATE);
        ok = !has_place || add_value(run, extras->match.of_points[p], true, p, &list);
    }
    if (ok && list.count > 1)
        qsort(list.at, list.count, sizeof *list.at, compare_values);
    ok = ok && give_keys(run, &list, matches);
    free(list.at);
    return ok;
}

void vf_matches_free(vf_matches *matches) {
    free(matches->point_key);
    free(matches->polygon_key);
}

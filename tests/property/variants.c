#include "property/variants.h"

#include <string.h>

#include "property/oracle.h"

const fit_variant fit_variants[] = {
    {"normal", .effort = "normal", .alone = true},
    {"fast", .effort = "fast"},
    {"best", .effort = "best", .alone = true},
    {"sentinel", .method = "sentinel"},
    {"naive", .method = "naive", .paper = true, .alone = true},
    {"sequential", .method = "sequential", .paper = true},
    {"recursive", .method = "recursive", .paper = true, .alone = true},
    {"convexify", .convexify = true},
    {"robust", .robust = true},
    {"drop_outside", .drop_outside = true},
    {"wide_tolerance", .wide_tolerance = true},
    {"max_distance", .max_distance = true},
    {"sphere", .sphere = true},
    {"sphere_wide_tolerance", .sphere = true, .wide_tolerance = true, .alone = true},
    {.name = NULL},
};

bool variant_combine(const fit_variant *first, const fit_variant *second, variant_pair *pair) {
    fit_variant both = {.name = pair->name,
                        .method = first->method ? first->method : second->method,
                        .effort = first->effort ? first->effort : second->effort,
                        .convexify = first->convexify || second->convexify,
                        .robust = first->robust || second->robust,
                        .paper = first->paper || second->paper,
                        .sphere = first->sphere || second->sphere,
                        .drop_outside = first->drop_outside || second->drop_outside,
                        .wide_tolerance = first->wide_tolerance || second->wide_tolerance,
                        .max_distance = first->max_distance || second->max_distance};
    snprintf(pair->name, sizeof pair->name, "%s+%s", first->name, second->name);
    pair->variant = both;
    return !first->alone && !second->alone && !(first->method && second->method) &&
           !(both.method && both.effort) && !(both.paper && (both.robust || both.sphere));
}

typedef struct option_list {
    int count;
    struct {
        const char *name;
        char value[32];
    } at[12];
} option_list;

static void add_word(option_list *list, const char *name, const char *value) {
    if (!name || !value)
        return;
    list->at[list->count].name = name;
    snprintf(list->at[list->count].value, sizeof list->at[0].value, "%s", value);
    list->count++;
}

static void add_number(option_list *list, const char *name, double value) {
    char text[32];
    snprintf(text, sizeof text, "%.17g", value);
    add_word(list, name, value > 0 ? text : NULL);
}

static option_list options_of(const fit_case *job) {
    const fit_variant *variant = job->variant;
    option_list list = {0};
    add_word(&list, "method", variant->method);
    add_word(&list, "effort", variant->effort);
    add_word(&list, "convexify", variant->convexify ? "yes" : NULL);
    add_word(&list, "robust", variant->robust ? "yes" : NULL);
    add_word(&list, "metric", variant->sphere ? "sphere" : NULL);
    add_word(&list, "outside", variant->drop_outside ? "drop" : NULL);
    add_number(&list, "tolerance", job->tolerance);
    add_number(&list, "max-distance", job->max_distance);
    add_number(&list, "threads", job->threads);
    add_number(&list, "max-sites", job->max_sites ? job->max_sites : 5000);
    return list;
}

static void count_retry(const char *message, void *retries) {
    *(int *)retries += strstr(message, "fitting again") != NULL;
}

vorofit_status case_fit(const fit_case *job, vorofit_result **result, vorofit_error *error) {
    *result = NULL;
    vorofit_options *options = vorofit_options_create();
    if (!options) {
        *error = (vorofit_error){VOROFIT_ERROR_MEMORY, "out of memory"};
        return error->status;
    }
    if (job->retries)
        vorofit_options_set_notice(options, count_retry, job->retries);
    option_list list = options_of(job);
    vorofit_status status = VOROFIT_OK;
    for (int i = 0; status == VOROFIT_OK && i < list.count; i++)
        status = vorofit_options_set(options, list.at[i].name, list.at[i].value, error);
    vorofit_shapes shapes = layer_shapes(job->layer);
    if (status == VOROFIT_OK)
        status = vorofit_fit(&shapes, options, result, error);
    vorofit_options_destroy(options);
    return status;
}

bool case_holds(const fit_case *job, const vorofit_result *result, vorofit_error *error) {
    oracle judge = oracle_of(job->layer, result);
    judge.sphere = job->variant->sphere;
    judge.inside_only = job->variant->drop_outside;
    judge.max_distance = job->max_distance;
    if (job->tolerance > 0 && !job->variant->robust) /* which may widen it */
        judge.tolerance = job->tolerance;
    if (oracle_accepts(&judge))
        return true;
    snprintf(error->message, sizeof error->message, "called verified, but %s", judge.fault);
    return false;
}

void case_print(const fit_case *job, FILE *file) {
    layer_print(job->layer, file);
    fputs("flags:", file);
    option_list list = options_of(job);
    for (int i = 0; i < list.count; i++) {
        bool bare = strcmp(list.at[i].value, "yes") == 0;
        fprintf(file, " --%s%s%s", list.at[i].name, bare ? "" : " ", bare ? "" : list.at[i].value);
    }
    fputc('\n', file);
    fflush(file);
}

bool results_equal(const vorofit_result *a, const vorofit_result *b) {
    size_t count = vorofit_result_count(a), labels = count * sizeof(int32_t);
    return count == vorofit_result_count(b) &&
           memcmp((const void *)vorofit_result_xy(a), (const void *)vorofit_result_xy(b),
                  2 * count * sizeof(double)) == 0 &&
           memcmp(vorofit_result_features(a), vorofit_result_features(b), labels) == 0 &&
           memcmp(vorofit_result_faces(a), vorofit_result_faces(b), labels) == 0;
}

#include "core/options/options.h"

#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

#include "core/base/text.h"
#include "core/model/following.h"
#include "core/options/option_table.h"
#include "core/options/units.h"

/* What was set: a list that ends with NULL, of one item unless the option repeats. */
typedef VF_LIST(char *) value_list;

struct vorofit_options {
    vf_callbacks callbacks;
    vf_unit unit;
    vf_following following;
    value_list values[];
};

vorofit_options *vorofit_options_create(void) {
    return calloc(1, sizeof(vorofit_options) + vf_option_count() * sizeof(value_list));
}

static void clear(value_list *values) {
    for (size_t i = 0; i < values->count; i++)
        free(values->at[i]);
    free((void *)values->at);
    *values = (value_list){0};
}

void vorofit_options_destroy(vorofit_options *options) {
    for (size_t i = 0; options && i < vf_option_count(); i++)
        clear(&options->values[i]);
    free(options);
}

void vorofit_options_set_progress(vorofit_options *options, vorofit_progress_fn fn, void *user) {
    options->callbacks.progress = fn;
    options->callbacks.progress_user = user;
}

void vorofit_options_set_notice(vorofit_options *options, vorofit_notice_fn fn, void *user) {
    options->callbacks.notice = fn;
    options->callbacks.notice_user = user;
}

void vorofit_options_set_wording(vorofit_options *options, vorofit_wording_fn fn, void *user) {
    options->callbacks.wording = fn;
    options->callbacks.wording_user = user;
}

void vorofit_options_set_unit(vorofit_options *options, const char *name, double metres) {
    options->unit = (vf_unit){0};
    if (metres > 0 && isfinite(metres)) {
        options->unit.metres = metres;
        (void)snprintf(options->unit.name, sizeof options->unit.name, "%s", name ? name : "");
    }
}

vf_unit vf_options_unit(const vorofit_options *options) {
    return options ? options->unit : (vf_unit){0};
}

void vorofit_options_add_followed(vorofit_options *options, vorofit_followed_layer layer,
                                  double limit, double largest_bend, int64_t added_edges) {
    if (options && (unsigned)layer <= VOROFIT_FOLLOWED_OTHER && isfinite(limit + largest_bend))
        vf_following_add(&options->following, layer,
                         (vf_followed){limit / VF_FOLLOW_SHARE, largest_bend, added_edges});
}

vf_following vf_options_following(const vorofit_options *options) {
    return options ? options->following : (vf_following){0};
}

/* ---- Checking values ---- */

/* The place of a word among "a|b|c", or -1. */
static int choice_index(const char *choices, const char *word) {
    size_t length = strlen(word);
    for (int index = 0; choices && *choices; index++) {
        size_t size = strcspn(choices, "|");
        if (size == length && vf_text_equal_up_to(choices, word, size))
            return index;
        choices += size + (choices[size] == '|');
    }
    return -1;
}

/* Also reads 5e6. */
static bool parse_integer(const char *text, int64_t *value) {
    char *end;
    errno = 0;
    *value = strtoll(text, &end, 10);
    if (end > text && !*end)
        return errno == 0;
    double number;
    const char *rest = strpbrk(text, "eE") ? vf_text_number(text, &number) : NULL;
    if (!rest || *rest || fabs(number) > 1e18 || number != floor(number))
        return false;
    *value = (int64_t)number;
    return true;
}

static bool is_valid(const vorofit_option_info *option, const char *value) {
    int64_t integer;
    double box[4];
    vf_quantity quantity;
    switch (option->type) {
    case VOROFIT_OPTION_SWITCH:
        return choice_index("no|yes|false|true|off|on|0|1", value) >= 0;
    case VOROFIT_OPTION_CHOICE:
        return choice_index(option->choices, value) >= 0;
    case VOROFIT_OPTION_INTEGER:
        return parse_integer(value, &integer) && integer >= option->minimum;
    case VOROFIT_OPTION_NUMBER:
        return vf_quantity_parse(value, &quantity) && quantity.metres_per_unit == 0;
    case VOROFIT_OPTION_LENGTH:
    case VOROFIT_OPTION_LENGTHS:
        return choice_index(option->choices, value) >= 0 || vf_quantity_parse(value, &quantity) ||
               (strstr(option->name, "-size") && vf_share_parse(value, &quantity.value));
    case VOROFIT_OPTION_PAIRS:
        return *value != '=' && strchr(value, '=');
    case VOROFIT_OPTION_BOX:
        return vf_text_box(value, box);
    case VOROFIT_OPTION_REGION:
        return vf_text_box(value, box) || value[strspn(value, " ,+-.0123456789eE")];
    default:
        return *value || vf_text_equal(option->name, "select");
    }
}

static bool refuse(vf_run *run, const vorofit_option_info *option, const char *value) {
    static const char *const expected[] = {
        [VOROFIT_OPTION_SWITCH] = "yes or no",
        [VOROFIT_OPTION_CHOICE] = "one of ",
        [VOROFIT_OPTION_INTEGER] = "a whole number, at least ",
        [VOROFIT_OPTION_NUMBER] = "a number above 0",
        [VOROFIT_OPTION_LENGTH] = "a length above 0, such as 0.5, 5m, 2km or 10ft",
        [VOROFIT_OPTION_LENGTHS] = "a length above 0, such as 0.5, 5m, 2km or 10ft",
        [VOROFIT_OPTION_TEXT] = "some text",
        [VOROFIT_OPTION_FILE] = "a file's name",
        [VOROFIT_OPTION_FILES] = "a file's name",
        [VOROFIT_OPTION_PAIRS] = "KEY=VALUE",
        [VOROFIT_OPTION_BOX] = "XMIN YMIN XMAX YMAX, each minimum below its maximum",
        [VOROFIT_OPTION_REGION] = "XMIN YMIN XMAX YMAX, each minimum below its maximum",
        [VOROFIT_OPTION_DATASET] = "a dataset's name",
        [VOROFIT_OPTION_DATASETS] = "a dataset's name",
    };
    char minimum[24] = "";
    if (option->type == VOROFIT_OPTION_INTEGER)
        (void)snprintf(minimum, sizeof minimum, "%lld", (long long)option->minimum);
    return vf_fail(run, VOROFIT_ERROR_ARGUMENT, "%s takes %s%s%s%s; not '%.200s'", option->flag,
                   expected[option->type], minimum,
                   option->choices && option->type != VOROFIT_OPTION_CHOICE ? ", or " : "",
                   option->choices ? option->choices : "", value);
}

/* ---- Setting ---- */

/* Switches and choices are kept in the table's spelling. */
static char *canonical(vf_run *run, const vorofit_option_info *option, const char *value) {
    if (option->type == VOROFIT_OPTION_SWITCH)
        value = choice_index("yes|true|on|1", value) >= 0 ? "yes" : "no";
    char *copy = vf_text_format(run, "%s", value);
    for (char *c = copy; c && *c && choice_index(option->choices, value) >= 0; c++)
        if (*c >= 'A' && *c <= 'Z')
            *c = (char)(*c - 'A' + 'a');
    return copy;
}

static bool store(vf_run *run, vorofit_options *options, const vorofit_option_info *option,
                  const char *value) {
    value_list *values = &options->values[vf_option_index(option)];
    char *copy = canonical(run, option, value);
    if (!copy || !VF_RESERVE(run, *values, values->count + 2)) {
        free(copy);
        return false;
    }
    bool repeats = option->type == VOROFIT_OPTION_PAIRS ||
                   option->type == VOROFIT_OPTION_DATASETS ||
                   option->type == VOROFIT_OPTION_FILES || option->type == VOROFIT_OPTION_LENGTHS;
    if (!repeats && values->count > 0)
        free(values->at[--values->count]);
    values->at[values->count++] = copy;
    values->at[values->count] = NULL;
    return true;
}

vorofit_status vorofit_options_set(vorofit_options *options, const char *name, const char *value,
                                   vorofit_error *error) {
    vf_run run;
    vf_run_init(&run, options ? &options->callbacks : NULL, 1);
    const vorofit_option_info *option = vorofit_option_find(name);
    if (!options || !name)
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT, "the options or the name are NULL");
    else if (!option)
        vf_record_failure(&run, VOROFIT_ERROR_ARGUMENT, "there is no option '%.200s'", name);
    else if (!value)
        clear(&options->values[vf_option_index(option)]);
    else if (is_valid(option, value) || refuse(&run, option, value))
        store(&run, options, option, value);
    return vf_run_finish(&run, error);
}

bool vf_option_set(vf_run *run, vorofit_options *options, const char *name, const char *value) {
    vorofit_error error;
    return vorofit_options_set(options, name, value, &error) == VOROFIT_OK ||
           vf_fail(run, error.status, "%s", error.message);
}

vorofit_options *vf_options_copy(vf_run *run, const vorofit_options *options) {
    vorofit_options *copy =
        vf_allocate(run, 1, sizeof *copy + vf_option_count() * sizeof(value_list));
    if (!copy || !options)
        return copy;
    copy->callbacks = options->callbacks;
    copy->unit = options->unit;
    copy->following = options->following;
    for (size_t i = 0; i < vf_option_count(); i++) {
        for (size_t k = 0; k < options->values[i].count; k++) {
            if (!store(run, copy, vorofit_option_at(i), options->values[i].at[k])) {
                vorofit_options_destroy(copy);
                return NULL;
            }
        }
    }
    return copy;
}

/* ---- Reading ---- */

char **vf_option_values(const vorofit_options *options, const char *name) {
    const vorofit_option_info *option = vorofit_option_find(name);
    return options && option ? options->values[vf_option_index(option)].at : NULL;
}

bool vf_option_is_set(const vorofit_options *options, const char *name) {
    return vf_option_values(options, name) != NULL;
}

const char *vorofit_options_get(const vorofit_options *options, const char *name) {
    const vorofit_option_info *option = vorofit_option_find(name);
    if (!option)
        return NULL;
    const value_list *values = options ? &options->values[vf_option_index(option)] : NULL;
    return values && values->count ? values->at[values->count - 1] : option->default_value;
}

const char *vorofit_options_get_at(const vorofit_options *options, const char *name, size_t index) {
    const vorofit_option_info *option = vorofit_option_find(name);
    const value_list *values = options && option ? &options->values[vf_option_index(option)] : NULL;
    return values && index < values->count ? values->at[index] : NULL;
}

const char *vf_option_text(const vorofit_options *options, const char *name) {
    return vorofit_options_get(options, name);
}

bool vf_option_switch(const vorofit_options *options, const char *name) {
    const char *value = vf_option_text(options, name);
    return value && strcmp(value, "yes") == 0;
}

int vf_option_choice(const vorofit_options *options, const char *name) {
    const char *value = vf_option_text(options, name);
    return value ? choice_index(vorofit_option_find(name)->choices, value) : 0;
}

int64_t vf_option_integer(const vorofit_options *options, const char *name) {
    const char *text = vf_option_text(options, name);
    int64_t value;
    return text && parse_integer(text, &value) ? value : 0;
}

double vf_option_number(const vorofit_options *options, const char *name) {
    const char *text = vf_option_text(options, name);
    double value;
    return text && vf_text_number(text, &value) ? value : 0;
}

void vf_options_begin_run(const vorofit_options *options, vf_run *run) {
    vf_run_init(run, options ? &options->callbacks : NULL, vf_options_threads(options));
}

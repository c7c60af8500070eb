#include "cli/arguments.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_FLAG 64

typedef struct parser {
    const cli_command *const *commands;
    const char *const *words;
    int count, next;
    cli_line *line;
    vorofit_error *error;
    int operands;
    bool flags_ended, has_command;
} parser;

__attribute__((format(printf, 2, 3))) static bool refuse(parser *in, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    in->error->status = VOROFIT_ERROR_ARGUMENT;
    (void)vsnprintf(in->error->message, sizeof in->error->message, format, arguments);
    va_end(arguments);
    return false;
}

/* ---- Flags ---- */

/* Insertions, deletions and changes that turn one short word into another. */
static size_t edit_distance(const char *a, const char *b) {
    size_t row[LONGEST_FLAG], length = strlen(b);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *a; a++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            size_t best = diagonal + (*a != b[j - 1]);
            diagonal = row[j];
            best = row[j] + 1 < best ? row[j] + 1 : best;
            row[j] = row[j - 1] + 1 < best ? row[j - 1] + 1 : best;
        }
    }
    return row[length];
}

static bool refuse_unknown(parser *in, const char *word, const char *name) {
    if (strcmp(name, "simplify") == 0)
        return refuse(in, "in place of -simplify give --tolerance, which simplifies the borders "
                          "and keeps neighbours together");
    const vorofit_option_info *option, *nearest = NULL;
    size_t least = strlen(name) > 4 ? 3 : 2;
    for (size_t i = 0; (option = vorofit_option_at(i)); i++) {
        size_t distance = edit_distance(option->name, name);
        if (distance < least && strlen(name) > 2) {
            least = distance;
            nearest = option;
        }
    }
    return nearest ? refuse(in, "unknown option '%.100s'; did you mean %s?", word, nearest->flag)
                   : refuse(in, "unknown option '%.100s'; --help lists the options", word);
}

static bool is_number(const char *word) {
    char *end;
    (void)strtod(word, &end);
    return end > word && !*end;
}

/* How many words hold the flag's value. */
static int value_words(const parser *in, const vorofit_option_info *option) {
    const char *first = in->next < in->count ? in->words[in->next] : "";
    if (option->type == VOROFIT_OPTION_BOX || option->type == VOROFIT_OPTION_REGION)
        return is_number(first) ? 4 : 1;
    return strcmp(option->name, "config") == 0 && !strchr(first, '=') ? 2 : 1;
}

static bool set(parser *in, const vorofit_option_info *option, const char *value) {
    return vorofit_options_set(in->line->call.options, option->name, value, in->error) ==
           VOROFIT_OK;
}

/* As in GDAL, --debug may stand alone: then a flag, a path or nothing follows it. */
static bool is_bare_debug(const parser *in, const vorofit_option_info *option) {
    if (strcmp(option->name, "debug") != 0)
        return false;
    const char *next = in->next < in->count ? in->words[in->next] : "-";
    for (const cli_command *const *each = in->commands; *each; each++)
        if (strcmp((*each)->name, next) == 0)
            return true;
    return *next == '-' || strpbrk(next, "./:");
}

static bool take_value(parser *in, const vorofit_option_info *option) {
    if (is_bare_debug(in, option))
        return set(in, option, "ON");
    int count = value_words(in, option);
    const char *const *words = in->words + in->next;
    if (count > in->count - in->next)
        return refuse(in, "%s needs a value: %s", option->flag,
                      option->value_name ? option->value_name : option->choices);
    in->next += count;
    /* ogr2ogr takes -if once for each format. */
    const char *earlier =
        strcmp(option->name, "if") == 0 ? vorofit_options_get(in->line->call.options, "if") : NULL;
    size_t size = earlier ? strlen(earlier) + 2 : 1;
    for (int i = 0; i < count; i++)
        size += strlen(words[i]) + 1;
    char *joined = malloc(size), *end = joined;
    if (!joined) {
        *in->error = (vorofit_error){VOROFIT_ERROR_MEMORY, "out of memory"};
        return false;
    }
    if (earlier)
        end = stpcpy(stpcpy(end, earlier), ",");
    for (int i = 0; i < count; i++)
        end = stpcpy(stpcpy(end, i == 0 ? "" : count == 2 ? "=" : " "), words[i]);
    bool ok = set(in, option, joined);
    free(joined);
    return ok;
}

static bool take_request(parser *in, const char *name) {
    if (strcmp(name, "help") == 0 || strcmp(name, "h") == 0)
        in->line->request = CLI_SHOW_HELP;
    if (strcmp(name, "version") == 0)
        in->line->request = CLI_SHOW_VERSION;
    if (strcmp(name, "describe") == 0)
        in->line->request = CLI_DESCRIBE;
    return in->line->request != CLI_RUN;
}

/* One dash or two are the same; `used` gets the option. */
static bool take_flag(parser *in, const char *word, const vorofit_option_info **used) {
    const char *start = word + (word[1] == '-' ? 2 : 1), *equals = strchr(start, '=');
    char name[LONGEST_FLAG];
    (void)snprintf(name, sizeof name, "%.*s", (int)strcspn(start, "="), start);
    if (take_request(in, name))
        return true;
    const char *alias = strcmp(name, "quiet") == 0 ? "q" : strcmp(name, "of") == 0 ? "f" : name;
    bool negated = strncmp(name, "no-", 3) == 0;
    const vorofit_option_info *option = *used = vorofit_option_find(negated ? name + 3 : alias);
    if (!option || (negated && (option->type != VOROFIT_OPTION_SWITCH || equals)))
        return refuse_unknown(in, word, name);
    /* --lines may be repeated, so one may expect that of these, and lose the first unawares. */
    if (option->type == VOROFIT_OPTION_DATASET &&
        vorofit_options_get(in->line->call.options, option->name))
        return refuse(in, "%s takes one dataset; join them first, for example with ogrmerge.py",
                      option->flag);
    if (equals)
        return set(in, option, equals + 1);
    return option->type == VOROFIT_OPTION_SWITCH ? set(in, option, negated ? "no" : "yes")
                                                 : take_value(in, option);
}

/* ---- Operands ---- */

static void count_operands(const cli_command *command, int *least, int *most) {
    *least = *most = 0;
    for (const char *c = command->operands; *c; c++) {
        if (c == command->operands || c[-1] == ' ') {
            ++*most;
            *least += *c != '[';
        }
    }
}

static bool refuse_usage(parser *in, const char *problem) {
    const cli_command *command = in->line->command;
    bool named = command != in->commands[0];
    return refuse(in, "%s; usage: vorofit %s%s[options] %s (--help says more)", problem,
                  named ? command->name : "", named ? " " : "", command->operands);
}

static bool take_operand(parser *in, const char *word) {
    bool may_be_command = in->operands == 0 && !in->has_command && !in->flags_ended;
    for (const cli_command *const *each = in->commands; may_be_command && *each; each++) {
        if (strcmp((*each)->name, word) == 0) {
            in->line->command = *each;
            in->has_command = true;
            return true;
        }
    }
    int least, most;
    count_operands(in->line->command, &least, &most);
    if (in->operands == most)
        return refuse_usage(in, "too many paths");
    if (!*word)
        return refuse_usage(in, "a path is empty");
    in->line->call.operands[in->operands++] = word;
    return true;
}

/* "-" is stdout as DST, where GeoJSON is the default format, and stdin as a layer to read. */
static bool name_streams(parser *in) {
    cli_call *call = &in->line->call;
    const char *role = in->line->command->operands;
    for (int i = 0; i < in->operands; i++) {
        role += strspn(role, " [");
        bool is_destination = strncmp(role, "DST", 3) == 0;
        bool is_dataset = strncmp(role, "LAYER", 5) != 0 && strncmp(role, "OUT", 3) != 0;
        role += strcspn(role, " ");
        if (!is_dataset || strcmp(call->operands[i], "-") != 0)
            continue;
        call->operands[i] = is_destination ? "/vsistdout/" : "/vsistdin/";
        if (is_destination && !vorofit_options_get(call->options, "f") &&
            !vorofit_options_get(call->options, "schema") &&
            !set(in, vorofit_option_find("f"), "GeoJSON"))
            return false;
    }
    return true;
}

bool cli_parse(const cli_command *const *commands, int count, const char *const *words,
               cli_line *line, vorofit_error *error) {
    parser in = {
        .commands = commands, .words = words, .count = count, .line = line, .error = error};
    line->command = commands[0];
    if (!line->command)
        return refuse(&in, "there is no command");
    /* The subcommand may follow its flags, so for each one keep a flag that it would refuse. */
    const vorofit_option_info *foreign[sizeof(unsigned) * 8] = {0};
    while (in.next < count) {
        const char *word = words[in.next++];
        const vorofit_option_info *used = NULL;
        if (in.flags_ended || word[0] != '-' || !word[1]) {
            if (!take_operand(&in, word))
                return false;
        } else if (strcmp(word, "--") == 0) {
            in.flags_ended = true;
        } else if (!take_flag(&in, word, &used)) {
            return false;
        }
        for (size_t i = 0; used && commands[i]; i++)
            if (!(used->jobs & commands[i]->job) && !foreign[i])
                foreign[i] = used;
    }
    if (line->request != CLI_RUN)
        return true;
    for (size_t i = 0; commands[i]; i++)
        if (commands[i] == line->command && foreign[i])
            return refuse(&in, "%s is not an option of %s; --help lists the options",
                          foreign[i]->flag, line->command->name);
    int least, most;
    count_operands(line->command, &least, &most);
    return in.operands >= least ? name_streams(&in) : refuse_usage(&in, "a path is missing");
}

#include "cli/help/help.h"

#include <stdio.h>
#include <string.h>

#include "cli/help/wording.h"
#include "vorofit/gdal.h"

#define WIDTH 80
#define HELP_COLUMN 24
#define DESCRIPTION_VERSION 1

/* Continues a line that has `column` characters. */
static void print_wrapped(const char *text, int column, int indent) {
    while (*text) {
        int word = (int)strcspn(text, " ");
        if (column > indent && column + 1 + word > WIDTH) {
            putchar('\n');
            column = 0;
        }
        column += printf("%*s%.*s", column <= indent ? indent - column : 1, "", word, text);
        text += word + (text[word] == ' ');
    }
    putchar('\n');
}

static void print_entry(const char *term, const char *text) {
    int column = printf("  %s", term);
    if (column + 2 > HELP_COLUMN) {
        putchar('\n');
        column = 0;
    }
    print_wrapped(text, column, HELP_COLUMN);
}

static void print_option(const cli_command *command, const vorofit_option_info *option) {
    const char *help = cli_help_of(command, option);
    char term[128], text[1024];
    bool is_switch = option->type == VOROFIT_OPTION_SWITCH;
    const char *value = option->value_name ? option->value_name : "";
    (void)snprintf(term, sizeof term, "%s%s%s%s%s", option->flag, is_switch ? "" : " ", value,
                   *value && option->choices ? "|" : "", option->choices ? option->choices : "");
    if (is_switch && (!option->default_value || strcmp(option->default_value, "yes") == 0))
        (void)snprintf(term, sizeof term, "%s, --no-%s", option->flag, option->name);
    if (option->default_value && !is_switch)
        (void)snprintf(text, sizeof text, "%s Default: %s.", help, option->default_value);
    else
        (void)snprintf(text, sizeof text, "%s", help);
    print_entry(term, text);
}

static bool is_usual(const cli_command *command, const vorofit_option_info *option) {
    for (size_t i = 0; i < CLI_MAX_USUAL && command->usual[i]; i++)
        if (strcmp(command->usual[i], option->name) == 0)
            return true;
    return false;
}

static void print_options(const cli_command *command) {
    printf("\nMost runs need only these:\n");
    for (size_t i = 0; i < CLI_MAX_USUAL && command->usual[i]; i++)
        print_option(command, vorofit_option_find(command->usual[i]));
    const char *group = "";
    const vorofit_option_info *option;
    for (size_t i = 0; (option = vorofit_option_at(i)); i++) {
        if (!(option->jobs & command->job) || is_usual(command, option))
            continue;
        if (strcmp(group, option->group) != 0)
            printf("\n%s:\n", group = option->group);
        print_option(command, option);
    }
    print_entry("--help", "Show this text.");
    print_entry("--version", "Show the versions of vorofit, GDAL, GEOS and PROJ.");
}

void cli_print_help(const cli_command *command) {
    bool is_main = command == cli_commands[0];
    printf("Usage: vorofit %s%s[options] %s\n", is_main ? "" : command->name, is_main ? "" : " ",
           command->operands);
    for (const cli_command *const *other = cli_commands + 1; is_main && *other; other++)
        printf("       vorofit %s [options] %s\n", (*other)->name, (*other)->operands);
    putchar('\n');
    print_wrapped(command->summary, 0, 0);
    printf("\nExamples:\n");
    for (const char *line = command->examples; *line;) {
        int length = (int)strcspn(line, "\n"), blanks = (int)strspn(line, " ");
        printf("  %.*s\n", length - blanks, line + blanks);
        line += length + (line[length] == '\n');
    }
    if (is_main && cli_commands[1])
        printf("\nCommands, each with its own --help:\n");
    for (const cli_command *const *other = cli_commands + 1; is_main && *other; other++)
        print_entry((*other)->name, (*other)->summary);
    print_options(command);
    printf("\nOptions may stand before or after the paths.\n"
           "Exit status: 0 done, 1 failed, 2 wrong usage.\n");
}

void cli_print_version(void) {
    printf("vorofit %s (GDAL %s, GEOS %s, PROJ %s)\n", vorofit_version(),
           vorofit_library_version("GDAL"), vorofit_library_version("GEOS"),
           vorofit_library_version("PROJ"));
}

/* ---- JSON ---- */

static void print_string(const char *text, size_t length) {
    putchar('"');
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '"' || text[i] == '\\' || (unsigned char)text[i] < ' ')
            printf("\\u%04x", text[i]);
        else
            putchar(text[i]);
    }
    putchar('"');
}

static void print_member(const char *key, const char *value) {
    printf("\"%s\": ", key);
    if (value)
        print_string(value, strlen(value));
    printf("%s, ", value ? "" : "null");
}

static void describe_option(const cli_command *command, const vorofit_option_info *option) {
    static const char *const types[] = {"switch",  "choice",   "integer", "number", "length",
                                        "text",    "file",     "pairs",   "box",    "region",
                                        "dataset", "datasets", "files",   "lengths"};
    printf("\n      {");
    print_member("name", option->name);
    print_member("flag", option->flag);
    print_member("type", types[option->type]);
    print_member("group", option->group);
    print_member("help", cli_help_of(command, option));
    print_member("value_name", option->value_name);
    print_member("default_value", option->default_value);
    print_member("label", option->label);
    print_member("beside", option->beside);
    print_member("holds", option->holds);
    printf("\"choices\": [");
    for (const char *choice = option->choices; choice && *choice;) {
        size_t length = strcspn(choice, "|");
        print_string(choice, length);
        printf("%s", choice[length] ? ", " : "");
        choice += length + (choice[length] == '|');
    }
    printf("], \"minimum\": %lld, \"driver\": %s}", (long long)option->minimum,
           option->jobs & VOROFIT_FOR_DRIVER ? "true" : "false");
}

static void describe_command(const cli_command *command) {
    printf("\n    {");
    print_member("name", command->name);
    print_member("operands", command->operands);
    print_member("summary", command->summary);
    print_member("examples", command->examples);
    printf("\"options\": [");
    const vorofit_option_info *option;
    const char *separator = "";
    for (size_t i = 0; (option = vorofit_option_at(i)); i++) {
        if (option->jobs & command->job) {
            printf("%s", separator);
            describe_option(command, option);
            separator = ",";
        }
    }
    printf("]}");
}

void cli_print_description(void) {
    printf("{\"format_version\": %d, ", DESCRIPTION_VERSION);
    print_member("version", vorofit_version());
    printf("\"commands\": [");
    for (const cli_command *const *command = cli_commands; *command; command++) {
        printf("%s", command == cli_commands ? "" : ",");
        describe_command(*command);
    }
    printf("]}\n");
}

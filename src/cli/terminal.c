#include "cli/terminal.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "cli/posix.h"

#define BAR_WIDTH 30
#define LINE_STEP 5         /* per cent between the lines that stand in for a bar */
#define LONGEST_SILENCE 0.5 /* seconds without news, while a slow stage advances */

static struct {
    bool quiet, draws_bar, prints_lines, bar_is_up;
    char stage[16];
    double start;      /* of the run */
    double done, time; /* when progress was last shown */
} terminal;

void cli_end_progress(void) {
    if (terminal.bar_is_up)
        (void)fputs("\r\033[K", stderr);
    terminal.bar_is_up = false;
}

/* Messages quote names from files, which must not steer the terminal. */
static void print_line(const char *prefix, const char *text) {
    char line[1200];
    (void)snprintf(line, sizeof line, "%s%s", prefix, text);
    for (char *c = line; *c; c++)
        if (((unsigned char)*c < ' ' && *c != '\n') || *c == 0x7F)
            *c = ' ';
    cli_end_progress();
    (void)fprintf(stderr, "%s\n", line);
}

void cli_say(const char *format, ...) {
    char text[1100];
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (!terminal.quiet)
        print_line("", text);
}

int cli_fail(const vorofit_error *error) {
    if (error->status != VOROFIT_ERROR_CANCELLED)
        print_line("vorofit: error: ", error->message);
    return error->status == VOROFIT_ERROR_ARGUMENT ? CLI_WRONG_USAGE : CLI_FAILED;
}

cli_number cli_count(double count) {
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%lld", (long long)count), at = 0;
    cli_number number = {0};
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0 && digits[i - 1] != '-')
            number.text[at++] = ',';
        number.text[at++] = digits[i];
    }
    return number;
}

static void on_notice(const char *message, void *user) {
    (void)user;
    cli_say("vorofit: %s", message);
}

static void show_progress(const char *stage, double done, double seconds) {
    static const char full[BAR_WIDTH + 1] = "##############################";
    if (terminal.prints_lines)
        (void)fprintf(stderr, "progress: %s %d%%\n", stage, (int)(100 * done));
    if (terminal.draws_bar)
        (void)fprintf(stderr, "\r%-8s [%-*.*s] %3d%% %d s\033[K", stage, BAR_WIDTH,
                      (int)(done * BAR_WIDTH), full, (int)(100 * done), (int)seconds);
    terminal.bar_is_up = terminal.draws_bar;
}

static int on_progress(const char *stage, double done, void *user) {
    (void)user;
    if (cli_is_interrupted())
        return 0;
    double steps = terminal.prints_lines ? 100.0 / LINE_STEP : 100, now = cli_seconds_now();
    if ((int)(steps * done) != (int)(steps * terminal.done) || strcmp(stage, terminal.stage) != 0 ||
        (done >= 0.01 && done != terminal.done && now - terminal.time >= LONGEST_SILENCE)) {
        (void)snprintf(terminal.stage, sizeof terminal.stage, "%s", stage);
        terminal.done = done;
        terminal.time = now;
        show_progress(stage, done, now - terminal.start);
    }
    return 1;
}

void cli_terminal_attach(vorofit_options *options) {
    const char *kind = getenv("TERM");
    bool is_terminal = cli_has_terminal() && !(kind && strcmp(kind, "dumb") == 0);
    bool asked = strcmp(vorofit_options_get(options, "progress"), "yes") == 0;
    terminal.quiet = strcmp(vorofit_options_get(options, "q"), "yes") == 0;
    terminal.draws_bar = is_terminal && (asked || !terminal.quiet);
    terminal.start = cli_seconds_now();
    terminal.prints_lines = !is_terminal && asked;
    vorofit_options_set_progress(options, on_progress, NULL);
    vorofit_options_set_notice(options, on_notice, NULL);
}

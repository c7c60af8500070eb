#include <string.h>

#include "core/base/system.h"
#include "core/base/text.h"
#include "plot/style.h"

void vf_scene_add_text(vf_scene *scene, const char *name, const char *value) {
    if (!value || scene->fact_count == VF_MAX_FACTS)
        return;
    vf_fact *fact = &scene->facts[scene->fact_count++];
    fact->name = name;
    snprintf(fact->value, sizeof fact->value, "%s", value);
}

void vf_scene_add_count(vf_scene *scene, const char *name, int64_t count) {
    char digits[24], text[32], *end = text;
    int length = snprintf(digits, sizeof digits, "%lld", (long long)count);
    for (int i = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0)
            *end++ = ',';
        *end++ = digits[i];
    }
    *end = '\0';
    vf_scene_add_text(scene, name, text);
}

static void add_number(vf_scene *scene, const char *name, double number, const char *unit) {
    char text[sizeof scene->facts->value];
    snprintf(text, sizeof text, number >= 999 && number < 1e9 ? "%.0f%s%s" : "%.3g%s%s", number,
             *unit ? " " : "", unit);
    char *comma = memchr(text, ',', strcspn(text, " ")); /* the caller's locale */
    if (comma)
        *comma = '.';
    vf_scene_add_text(scene, name, text);
}

void vf_scene_add_tolerance(vf_scene *scene, double tolerance, const char *units) {
    bool in_metres = scene->metric == VF_METRIC_SPHERE || strcmp(units, "metre") == 0;
    add_number(scene, "tolerance", tolerance,
               in_metres                      ? "m"
               : strcmp(units, "degree") == 0 ? "degrees"
               : *units                       ? units
                                              : "layer units");
}

void vf_scene_add_counts(vf_scene *scene, size_t features, int64_t edges) {
    vf_scene_add_count(scene, "features", (int64_t)features);
    if (edges > 0)
        vf_scene_add_count(scene, "edges", edges);
    vf_scene_add_count(scene, "sites", (int64_t)scene->sites.count);
    int64_t kept = 0;
    for (size_t site = 0; site < scene->sites.count; site++)
        kept += vf_scene_is_kept(scene, site);
    if (scene->point_fid)
        vf_scene_add_count(scene, "kept points", kept);
    if (edges > 0)
        add_number(scene, "sites per edge", (double)scene->sites.count / (double)edges, "");
    if (scene->metric == VF_METRIC_SPHERE)
        vf_scene_add_text(scene, "metric", "sphere");
}

bool vf_plot_format_of(vf_run *run, const char *path, vf_plot_format *format) {
    const char *dot = strrchr(path, '.'), *extension = dot ? dot : "";
    *format = vf_text_equal(extension, ".svg") ? VF_PLOT_SVG : VF_PLOT_HTML;
    return *format == VF_PLOT_SVG || vf_text_equal(extension, ".html") ||
           vf_text_equal(extension, ".htm") ||
           vf_fail(run, VOROFIT_ERROR_ARGUMENT,
                   "cannot plot to '%s': the picture's name must end in .svg or .html", path);
}

bool vf_plot_write(vf_run *run, const vf_scene *scene, vf_plot_format format, FILE *stream) {
    vf_style style = {0};
    bool written = vf_style_choose(run, scene, &style);
    vf_c_locale plain = vf_enter_c_locale(); /* for SVG's decimal points */
    written = written && (plain.ours || vf_fail(run, VOROFIT_ERROR_MEMORY, "out of memory"));
    written = written && (format == VF_PLOT_SVG ? vf_write_svg(run, scene, &style, stream)
                                                : vf_write_html(run, scene, &style, stream));
    vf_leave_c_locale(plain);
    free(style.colour);
    free(style.cuts.at);
    free(style.outline.at);
    free(style.lines.at);
    free(style.rivers.at);
    free(style.wells.at);
    return written;
}

/* The fields of --keep-points-match, as the texts that the core compares. */
#include <cpl_string.h>
#include <string.h>

#include "gdal/jobs/side_inputs.h"

static int find_field(vf_run *run, const vf_table *table, const char *name, const char *owner) {
    int field = table->fields ? OGR_FD_GetFieldIndex(table->fields, name) : -1;
    vf_names names = table->fields ? vf_field_names(table->fields) : (vf_names){0};
    if (field < 0)
        vf_record_failure(
            run, VOROFIT_ERROR_ARGUMENT,
            "--keep-points-match: the %s have no field '%.100s'; their fields are: %s", owner, name,
            names.count ? vf_names_finish(&names) : "none");
    return field;
}

static bool parse_pair(vf_run *run, const char *text, const vf_table *points,
                       const vf_table *polygons, vf_field_pair *pair) {
    char **sides = CSLTokenizeString2(text, "=", CSLT_STRIPLEADSPACES | CSLT_STRIPENDSPACES);
    if (CSLCount(sides) == 2)
        *pair = (vf_field_pair){find_field(run, points, sides[0], "points to keep"),
                                find_field(run, polygons, sides[1], "polygons")};
    else
        vf_record_failure(run, VOROFIT_ERROR_ARGUMENT,
                          "--keep-points-match: '%.100s' is not POINT_FIELD=POLYGON_FIELD", text);
    CSLDestroy(sides);
    return !vf_failed(run);
}

static bool add_values(vf_run *run, const vf_table *table, int field, vf_side_inputs *side) {
    for (size_t row = 0; row < table->rows.count; row++) {
        char *text = vf_text_format(run, "%s", OGR_F_GetFieldAsString(table->rows.at[row], field));
        if (!text || !VF_PUSH(run, side->match_values, text)) {
            free(text);
            return false;
        }
    }
    return true;
}

bool vf_side_inputs_match(vf_run *run, const vorofit_options *options, const vf_map *map,
                          vf_input *input, vf_side_inputs *side) {
    const char *text = vf_option_text(options, "keep-points-match");
    const vf_table *points = &side->of[VF_KEPT_POINTS].points.table;
    vf_field_pair pair = vf_map_countries(map);
    if (!side->extras.points.xy || (!text && (pair.of_points < 0 || pair.of_polygons < 0)))
        return true;
    if ((text && !parse_pair(run, text, points, &input->table, &pair)) ||
        !add_values(run, points, pair.of_points, side) ||
        !add_values(run, &input->table, pair.of_polygons, side))
        return false;
    assert(side->match_values.count == side->extras.points.count + input->shapes.feature_count);
    const char *const *values = (const char *const *)side->match_values.at;
    side->extras.match = (vf_match_values){values, values + points->rows.count};
    input->recipe = CSLSetNameValue(input->recipe, "keep-points-match", text);
    return true;
}

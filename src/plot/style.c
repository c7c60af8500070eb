#include "plot/style.h"

#include "plot/mesh.h"

static const vf_shade palette[VF_PALETTE_SIZE] = {
    {"#f7f8fa", "#75808d"}, {"#b5d6ee", "#17568a"}, {"#fbd3a6", "#a34e00"},
    {"#bfe3c0", "#1e6b32"}, {"#f5bfc4", "#a62639"}, {"#d6c9ec", "#593a96"},
    {"#f7ecaa", "#7a6400"}, {"#aee0da", "#0b6760"}, {"#dfcdbd", "#6b4526"},
};

static const vf_shade grades[VF_GRADES] = {
    {"#b5d6ee", "#17568a"}, {"#eef3e2", "#5c6977"}, {"#fee070", "#7a6400"},
    {"#fb9a4b", "#8a3c00"}, {"#d7301f", "#5c0a00"},
};

const vf_shade *vf_grade_shade(int grade) {
    return &grades[grade];
}

static void choose_palette(const vf_scene *scene, vf_style *style) {
    for (size_t i = 0; i < VF_PALETTE_SIZE; i++)
        style->palette[i] =
            scene->is_graded && i >= 1 && i <= VF_GRADES ? grades[i - 1] : palette[i];
}

static void include(vf_box *box, vf_vec2 point) {
    if (isfinite(point.x) && isfinite(point.y))
        *box = vf_box_with(*box, point);
}

/* Sites in no polygon can stand far out, so they count only if there is nothing else. */
static vf_box content_box(const vf_scene *scene) {
    vf_box box = vf_box_empty();
    if (scene->shapes) {
        const vf_vec2 *corners = (const vf_vec2 *)scene->shapes->xy;
        for (size_t i = 0; i < scene->shapes->ring_offsets[vf_scene_ring_count(scene)]; i++)
            include(&box, corners[i]);
    }
    for (size_t i = 0; scene->areas && i < vf_point_count(scene->areas); i++)
        include(&box, ((const vf_vec2 *)scene->areas->xy)[i]);
    for (size_t i = 0; scene->mesh && i < scene->mesh->layers[VF_CELL_LAYER].points.count; i++)
        include(&box, scene->mesh->layers[VF_CELL_LAYER].points.at[i]);
    for (int pass = 0; pass < 2 && !(box.low.x < box.high.x || box.low.y < box.high.y); pass++)
        for (size_t i = 0; i < scene->sites.count; i++)
            if (pass == 1 || scene->sites.feature[i] >= 0)
                include(&box, scene->sites.xy[i]);
    return box;
}

static void choose_extent(const vf_scene *scene, vf_style *style) {
    vf_box box = content_box(scene);
    vf_vec2 size = vf_sub(box.high, box.low), middle = vf_box_centre(box);
    double larger = vf_max(size.x, size.y) > 0 ? vf_max(size.x, size.y) : 1;
    double margin = (scene->shapes || scene->mesh ? 0.03 : 0.06) * larger;
    vf_vec2 half = {vf_max(size.x, larger / 8) / 2 + margin,
                    vf_max(size.y, larger / 8) / 2 + margin};
    style->extent = (vf_box){vf_sub(middle, half), vf_add(middle, half)};
    style->stretch = 1;
    if (scene->metric != VF_METRIC_SPHERE)
        return;
    style->extent.low.y = vf_max(style->extent.low.y, -90);
    style->extent.high.y = vf_min(style->extent.high.y, 90);
    if (half.x > 180) {
        style->extent.low.x = -180;
        style->extent.high.x = 180;
    }
    style->stretch = vf_max(cos(middle.y * (VF_PI / 180)), 0.2);
}

/* Threads each feature's cells into a list, counted from 1 so that 0 ends it. */
static void list_cells(const vf_scene *scene, const vf_diagram *diagram, int32_t *first,
                       int32_t *next) {
    for (int32_t cell = 0; cell < diagram->count; cell++) {
        int32_t feature = scene->sites.feature[diagram->site[cell]];
        if (feature >= 0) {
            next[cell] = first[feature];
            first[feature] = cell + 1;
        }
    }
}

/* The colour that the fewest of the neighbouring cells have so far, trying `wanted` first. */
static uint8_t rarest_colour(const vf_scene *scene, const vf_diagram *diagram, const int32_t *next,
                             int32_t first, const uint8_t *colour, size_t wanted) {
    size_t seen[VF_PALETTE_SIZE] = {0}, best = 0;
    for (int32_t cell = first - 1; cell >= 0; cell = next[cell] - 1)
        for (int32_t side = diagram->first[cell]; side < diagram->first[cell + 1]; side++) {
            int32_t other = diagram->ring[side];
            int32_t feature = other == VF_OPEN ? -1 : scene->sites.feature[diagram->site[other]];
            if (feature >= 0)
                seen[colour[feature]]++;
        }
    for (size_t i = 0; i < VF_PALETTE_SIZE - 1; i++) {
        size_t tried = 1 + (wanted + i) % (VF_PALETTE_SIZE - 1);
        if (best == 0 || seen[tried] < seen[best])
            best = tried;
    }
    return (uint8_t)best;
}

bool vf_style_choose(vf_run *run, const vf_scene *scene, vf_style *style) {
    vf_diagram diagram = {0};
    choose_palette(scene, style);
    choose_extent(scene, style);
    if (scene->areas)
        return vf_style_colour_areas(run, scene, style) &&
               vf_style_add_extras(run, scene, &diagram, style);
    int32_t *lists = NULL;
    bool ready =
        vf_diagram_build(run, scene->metric, scene->sites.xy, scene->sites.count, &diagram) &&
        (lists = VF_NEW(run, int32_t, scene->feature_count + (size_t)diagram.count)) != NULL &&
        (style->colour = VF_NEW(run, uint8_t, scene->feature_count)) != NULL;
    if (ready) {
        int32_t *next = lists + scene->feature_count;
        list_cells(scene, &diagram, lists, next);
        for (size_t f = 0; f < scene->feature_count; f++)
            style->colour[f] =
                scene->is_graded ? (uint8_t)(f + 1)
                                 : rarest_colour(scene, &diagram, next, lists[f], style->colour, f);
        ready = scene->mesh ? vf_style_add_mesh(run, scene->mesh, style)
                            : vf_style_add_extras(run, scene, &diagram, style);
    }
    free(lists);
    vf_diagram_free(&diagram);
    return ready;
}

/* The drawing: a group each for the cells, circles, edges and sites, and a caption. */
#include "core/diagram/cells/cells.h"
#include "core/geom/antimeridian.h"
#include "plot/mesh.h"

#define MAP_WIDTH 1600.0
#define MAP_HEIGHT 1100.0
#define LEAST_WIDTH 900.0 /* for the caption */
#define CAPTION_HEIGHT 70.0
#define LEGEND_HEIGHT 24.0
#define LEGEND_STEP 156
#define FIELDS_IN_TITLE 12
#define MOST_TITLED_POINTS 20000
/* XML parsers limit the length of an attribute, so long paths are cut into several. */
#define POINTS_PER_PATH 20000

typedef struct drawing {
    vf_run *run;
    const vf_scene *scene;
    const vf_style *style;
    FILE *stream;
    double scale, width, height;
    size_t points;         /* in the open path */
    int32_t *first, *next; /* the sites of feature f are the list from first[f + 1]; -1 ends it */
} drawing;

/* To a hundredth of a pixel. */
static vf_vec2 on_page(const drawing *d, vf_vec2 at) {
    double x = (at.x - d->style->extent.low.x) * d->scale * d->style->stretch;
    double y = (d->style->extent.high.y - at.y) * d->scale;
    return (vf_vec2){round(100 * x) / 100, round(100 * y) / 100};
}

static void end_path(drawing *d) {
    if (d->points > 0)
        fputs("\"/>\n", d->stream);
    d->points = 0;
}

static bool move_to(drawing *d, vf_vec2 pixel) {
    bool full = d->points > POINTS_PER_PATH;
    if (full)
        end_path(d);
    fprintf(d->stream, "%sM%.9g %.9g", d->points++ ? "" : "<path d=\"", pixel.x, pixel.y);
    return !full || vf_poll(d->run);
}

static bool put_line(drawing *d, const vf_vec2 *points, size_t count, bool closed) {
    if (count < 2)
        return true;
    vf_vec2 last = on_page(d, points[0]);
    if (!move_to(d, last))
        return false;
    for (size_t i = 1; i < count; i++) {
        vf_vec2 pixel = on_page(d, points[i]);
        if (!closed && d->points > POINTS_PER_PATH && !move_to(d, last))
            return false;
        if (pixel.x != last.x || pixel.y != last.y) {
            fprintf(d->stream, " %.9g %.9g", pixel.x, pixel.y);
            d->points++;
        }
        last = pixel;
    }
    fputs(closed ? "Z" : "", d->stream);
    return true;
}

static const vf_shade *shade_of(const drawing *d, int64_t feature) {
    return &d->style->palette[feature < 0 ? 0 : d->style->colour[feature]];
}

static void put_row(drawing *d, const vf_attributes *attributes, int32_t row, bool starts) {
    for (int field = 0; row >= 0 && field < attributes->field_count && field < FIELDS_IN_TITLE;
         field++) {
        fputs(field == 0 && starts ? "" : "\n", d->stream);
        vf_put_xml(d->stream, attributes->text(attributes->table, -1, field));
        fputs(": ", d->stream);
        const char *value = attributes->text(attributes->table, row, field);
        vf_put_xml(d->stream, value ? value : "null");
    }
}

/* Viewers show it when the pointer rests on the polygon, or on the kept point. */
static void put_title(drawing *d, int64_t feature, int32_t site, bool is_of_point) {
    bool has_row = d->scene->row && (is_of_point || !d->scene->rows_are_per_site);
    int32_t row = has_row ? d->scene->row[site] : -1;
    if (feature < 0)
        return;
    fputs("<title>", d->stream);
    if (!d->scene->without_ids)
        fprintf(d->stream, "src_fid: %lld", vf_scene_id(d->scene, (size_t)feature));
    if (is_of_point && d->scene->point_fid && !d->scene->rows_are_per_site)
        fprintf(d->stream, "\npoint_fid: %lld", (long long)d->scene->point_fid[site]);
    put_row(d, &d->scene->attributes, row, d->scene->without_ids);
    if (is_of_point && d->scene->point_row)
        put_row(d, &d->scene->point_attributes, d->scene->point_row[site], false);
    fputs("</title>\n", d->stream);
}

static bool put_cell(drawing *d, const vf_cells *cells, int32_t site) {
    if (d->scene->mesh) {
        const vf_flat_layer *layer = &d->scene->mesh->layers[VF_CELL_LAYER];
        size_t first = layer->first.at[site], count = 0;
        while (first + count < layer->first.at[site + 1] &&
               vf_flat_has_segment(layer, first + count))
            count++;
        return count == 0 || put_line(d, layer->points.at + first, count, true);
    }
    for (size_t r = cells->site_offsets[site]; r < cells->site_offsets[site + 1]; r++) {
        const size_t *ring = cells->ring_offsets.at + r;
        if (!put_line(d, cells->points.at + ring[0], ring[1] - ring[0] - 1, true))
            return false;
    }
    return true;
}

static bool put_cells_of(drawing *d, const vf_cells *cells, int64_t feature) {
    int32_t first = d->first[feature + 1];
    if (first < 0)
        return true;
    const vf_shade *shade = shade_of(d, feature);
    fprintf(d->stream, "<g fill=\"%s\" stroke=\"%s\">\n", shade->fill, shade->ink);
    put_title(d, feature, first, false);
    for (int32_t site = first; site >= 0; site = d->next[site])
        if (!put_cell(d, cells, site))
            return false;
    end_path(d);
    fputs("</g>\n", d->stream);
    return vf_poll(d->run);
}

/* Marks shrink as the sites crowd. */
static double mark_size(const drawing *d, double smallest, double largest) {
    size_t count = d->scene->areas ? d->scene->feature_count : d->scene->sites.count;
    double spacing = sqrt(d->width * d->height / (double)count);
    return vf_clamp(largest * spacing / 35, smallest, largest);
}

static bool put_area(drawing *d, size_t area) {
    const vorofit_shapes *areas = d->scene->areas;
    const vf_shade *shade = shade_of(d, (int64_t)area);
    fprintf(d->stream, "<g fill=\"%s\" stroke=\"%s\">\n<title>", shade->fill, shade->ink);
    put_row(d, &d->scene->attributes, (int32_t)area, true);
    fputs("</title>\n", d->stream);
    for (size_t p = areas->feature_offsets[area]; p < areas->feature_offsets[area + 1]; p++)
        for (size_t r = areas->part_offsets[p]; r < areas->part_offsets[p + 1]; r++) {
            const size_t *ring = &areas->ring_offsets[r];
            if (r > areas->part_offsets[p]) /* a hole must stay in its shell's path */
                d->points = 1;
            if (!put_line(d, (const vf_vec2 *)areas->xy + ring[0], ring[1] - ring[0] - 1, true))
                return false;
        }
    end_path(d);
    fputs("</g>\n", d->stream);
    return vf_poll_at(d->run, area);
}

static bool put_cells(drawing *d) {
    const vf_scene *scene = d->scene;
    vf_box extent = d->style->extent;
    double metres_per_pixel = VF_EARTH_RADIUS * (VF_PI / 180) / d->scale;
    vf_cells cells = {0};
    bool drawn = scene->mesh || scene->areas ||
                 vf_cells_build(d->run, scene->metric, scene->sites.xy, scene->sites.count, extent,
                                vf_max(metres_per_pixel / 8, 50), &cells);
    fprintf(d->stream,
            "<g id=\"cells\" stroke-width=\"%.2g\" stroke-opacity=\"0.42\" "
            "stroke-linejoin=\"round\">\n",
            mark_size(d, 0.05, 0.9));
    for (int64_t f = -1; drawn && f < (int64_t)scene->feature_count; f++)
        drawn = scene->areas ? f < 0 || put_area(d, (size_t)f) : put_cells_of(d, &cells, f);
    fputs("</g>\n", d->stream);
    vf_cells_free(&cells);
    return drawn;
}

/* In pieces, since it is no circle on the map and may go over a pole. */
static bool put_small_circle(drawing *d, vf_circle circle) {
    enum {
        STEPS = 36
    };
    vf_vec3 centre = vf_from_lonlat((vf_vec2){0, circle.centre.y});
    vf_vec3 north = {-centre.z, 0, centre.x};
    double angle = circle.radius / VF_EARTH_RADIUS;
    vf_vec2 points[STEPS + 1];
    size_t start = 0;
    for (size_t i = 0; i <= STEPS; i++) {
        double bearing = 2 * VF_PI * (double)i / STEPS;
        vf_vec3 out = vf_add3(vf_scale3(north, cos(bearing)), (vf_vec3){0, sin(bearing), 0});
        points[i] =
            vf_to_lonlat(vf_add3(vf_scale3(centre, cos(angle)), vf_scale3(out, sin(angle))));
        points[i].x += circle.centre.x;
        if (i > 0 && vf_wraps_around(points[i - 1], points[i])) {
            if (!put_line(d, points + start, i - start, false))
                return false;
            start = i;
        }
    }
    return put_line(d, points + start, STEPS + 1 - start, false);
}

static bool put_circles(drawing *d) {
    bool sphere = d->scene->metric == VF_METRIC_SPHERE;
    double scale = d->scale * (sphere ? 180 / VF_PI / VF_EARTH_RADIUS : 1);
    if (d->scene->circle_count == 0)
        return true;
    fprintf(d->stream,
            "<g id=\"circles\" fill=\"none\" stroke=\"" VF_CIRCLE_COLOUR "\" "
            "stroke-opacity=\"0.55\" stroke-width=\"%.2g\">\n",
            mark_size(d, 0.15, 1));
    for (size_t i = 0; i < d->scene->circle_count; i++) {
        vf_circle circle = d->scene->circles[i];
        vf_vec2 centre = on_page(d, circle.centre);
        if (i % 1024 == 0 && !vf_poll(d->run))
            return false;
        if (circle.radius * scale < 0.05)
            continue;
        if (!sphere)
            fprintf(d->stream, "<circle cx=\"%.9g\" cy=\"%.9g\" r=\"%.2f\"/>\n", centre.x, centre.y,
                    circle.radius * scale);
        else if (!put_small_circle(d, circle))
            return false;
    }
    end_path(d);
    fputs("</g>\n", d->stream);
    return true;
}

static bool put_edges(drawing *d) {
    const vorofit_shapes *shapes = d->scene->shapes;
    if (!shapes)
        return true;
    fprintf(d->stream,
            "<g id=\"edges\" fill=\"none\" stroke=\"" VF_EDGE_COLOUR "\" stroke-width=\"%.2g\" "
            "stroke-linejoin=\"round\" stroke-linecap=\"round\">\n",
            mark_size(d, 0.3, 1.8));
    for (size_t r = 0; r < vf_scene_ring_count(d->scene); r++) {
        const vf_vec2 *points = (const vf_vec2 *)shapes->xy + shapes->ring_offsets[r];
        if (!put_line(d, points, shapes->ring_offsets[r + 1] - shapes->ring_offsets[r], false))
            return false;
    }
    end_path(d);
    fputs("</g>\n", d->stream);
    return true;
}

static bool put_segments(drawing *d, const char *id, const char *colour, double width,
                         const vf_segments *segments) {
    if (segments->count == 0)
        return true;
    fprintf(d->stream,
            "<g id=\"%s\" fill=\"none\" stroke=\"%s\" stroke-width=\"%.2g\" "
            "stroke-linecap=\"round\">\n",
            id, colour, width);
    for (size_t i = 0; i < segments->count; i += 2)
        if (!put_line(d, segments->at + i, 2, false))
            return false;
    end_path(d);
    fputs("</g>\n", d->stream);
    return true;
}

/* Each is a white ring, which hides its dot. */
static bool put_kept_points(drawing *d) {
    const vf_sites *sites = &d->scene->sites;
    size_t wells = d->style->wells.count, count = wells;
    for (size_t i = 0; wells == 0 && i < sites->count; i++)
        count += vf_scene_is_kept(d->scene, i);
    if (count == 0)
        return true;
    double radius = vf_clamp(sqrt(d->width * d->height / (double)count) / 8, 0.4, 5);
    fprintf(d->stream,
            "<g id=\"kept\" fill=\"#fff\" stroke=\"" VF_EDGE_COLOUR "\" stroke-width=\"%.2g\">\n",
            radius / 2);
    for (size_t i = 0; i < (wells ? wells : sites->count) && vf_poll_at(d->run, i); i++) {
        if (wells == 0 && !vf_scene_is_kept(d->scene, i))
            continue;
        vf_vec2 at = on_page(d, wells ? d->style->wells.at[i] : sites->xy[i]);
        fprintf(d->stream, "<circle cx=\"%.9g\" cy=\"%.9g\" r=\"%.2g\">", at.x, at.y, radius);
        if (wells == 0 && count <= MOST_TITLED_POINTS)
            put_title(d, sites->feature[i], (int32_t)i, true);
        fputs("</circle>\n", d->stream);
    }
    fputs("</g>\n", d->stream);
    return !vf_failed(d->run);
}

/* A dot is a line of next to no length with round ends, which takes a third of a circle's bytes. */
static bool put_sites(drawing *d) {
    const vf_sites *sites = &d->scene->sites;
    fprintf(d->stream,
            "<g id=\"sites\" fill=\"none\" stroke-linecap=\"round\" stroke-width=\"%.2g\">\n",
            mark_size(d, 0.5, 6));
    for (const vf_shade *shade = d->style->palette; shade < d->style->palette + VF_PALETTE_SIZE;
         shade++) {
        fprintf(d->stream, "<g stroke=\"%s\">\n", shade->ink);
        for (size_t i = 0; i < sites->count; i++) {
            if (shade_of(d, sites->feature[i]) != shade)
                continue;
            if (!move_to(d, on_page(d, sites->xy[i])))
                return false;
            fputs("h.01", d->stream);
        }
        end_path(d);
        fputs("</g>\n", d->stream);
    }
    fputs("</g>\n", d->stream);
    return true;
}

/* A swatch for each grade, with its range and its number of cells. */
static void put_legend(drawing *d) {
    const vf_attributes *ranges = &d->scene->attributes;
    double y = d->height + CAPTION_HEIGHT + 7;
    fprintf(d->stream, "<g id=\"legend\" font-size=\"13\">\n<text x=\"16\" y=\"%g\">%s</text>\n", y,
            ranges->text(ranges->table, -1, 0));
    for (int grade = 0, x = 116; grade < VF_GRADES; grade++, x += LEGEND_STEP) {
        size_t count = 0;
        for (int32_t site = d->first[grade + 1]; site >= 0; site = d->next[site])
            count++;
        fprintf(d->stream,
                "<rect x=\"%d\" y=\"%g\" width=\"13\" height=\"13\" fill=\"%s\" stroke=\"%s\"/>\n"
                "<text x=\"%d\" y=\"%g\">%s: %zu</text>\n",
                x, y - 11, shade_of(d, grade)->fill, shade_of(d, grade)->ink, x + 19, y,
                ranges->text(ranges->table, grade, 0), count);
    }
    fputs("</g>\n", d->stream);
}

static void put_caption(drawing *d) {
    const vf_scene *scene = d->scene;
    fprintf(d->stream,
            "<g id=\"caption\" font-family=\"sans-serif\" fill=\"" VF_EDGE_COLOUR "\">\n"
            "<text x=\"16\" y=\"%g\" font-size=\"19\" font-weight=\"bold\">",
            d->height + 29);
    vf_put_xml(d->stream, scene->title);
    fprintf(d->stream, "</text>\n<text x=\"16\" y=\"%g\" font-size=\"13\">", d->height + 53);
    for (int i = 0; i < scene->fact_count; i++) {
        fprintf(d->stream, "<tspan dx=\"%d\" fill=\"#5c6977\">%s</tspan> ", i ? 14 : 0,
                scene->facts[i].name);
        vf_put_xml(d->stream, scene->facts[i].value);
    }
    fputs("</text>\n", d->stream);
    if (scene->is_graded)
        put_legend(d);
    fputs("</g>\n", d->stream);
}

static bool put_document(drawing *d) {
    double width = vf_max(d->width, LEAST_WIDTH);
    double height = d->height + CAPTION_HEIGHT + (d->scene->is_graded ? LEGEND_HEIGHT : 0);
    double cut =
        d->scene->mesh && !d->scene->shapes ? mark_size(d, 0.3, 1.8) : mark_size(d, 0.1, 0.9);
    fprintf(d->stream,
            "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n"
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%g\" height=\"%g\" "
            "viewBox=\"0 0 %g %g\">\n<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n"
            "<svg id=\"map\" x=\"%g\" width=\"%g\" height=\"%g\" viewBox=\"0 0 %g %g\">\n",
            width, height, width, height, (width - d->width) / 2, d->width, d->height, d->width,
            d->height);
    if (!put_cells(d) || !put_circles(d) ||
        !put_segments(d, "cuts", VF_EDGE_COLOUR, cut, &d->style->cuts) ||
        !put_segments(d, "outline", VF_EDGE_COLOUR, cut, &d->style->outline) || !put_edges(d) ||
        !put_segments(d, "rivers", VF_RIVER_COLOUR, mark_size(d, 1, 2.6), &d->style->rivers) ||
        !put_segments(d, "lines", VF_LINE_COLOUR, mark_size(d, 0.5, d->scene->areas ? 1.3 : 2.6),
                      &d->style->lines) ||
        !(d->scene->areas || put_sites(d)) || !put_kept_points(d))
        return false;
    fputs("</svg>\n", d->stream);
    put_caption(d);
    fputs("</svg>\n", d->stream);
    return true;
}

bool vf_write_svg(vf_run *run, const vf_scene *scene, const vf_style *style, FILE *stream) {
    vf_vec2 size = vf_sub(style->extent.high, style->extent.low);
    drawing d = {.run = run, .scene = scene, .style = style, .stream = stream};
    d.scale = vf_min(MAP_WIDTH / (size.x * style->stretch), MAP_HEIGHT / size.y);
    d.width = round(size.x * style->stretch * d.scale);
    d.height = round(size.y * d.scale);
    d.first = VF_NEW(run, int32_t, scene->feature_count + 1 + scene->sites.count);
    if (!d.first)
        return false;
    d.next = d.first + scene->feature_count + 1;
    for (size_t f = 0; f <= scene->feature_count; f++)
        d.first[f] = -1;
    for (int32_t site = (int32_t)scene->sites.count; site-- > 0;) {
        d.next[site] = d.first[scene->sites.feature[site] + 1];
        d.first[scene->sites.feature[site] + 1] = site;
    }
    bool written = put_document(&d);
    free(d.first);
    return written;
}

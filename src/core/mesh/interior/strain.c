/* Each triangle holds half of three ridges, from the middle of a side to its centre. So one sweep
 * over the triangles sums up the cells, and a second hands the slopes back to the sites. */
#include "core/mesh/interior/strain.h"

/* The weights of a cell's faults. Each has a part that is always felt, which improves the typical
 * cell, and one that sets in beyond a threshold, which mends the worst. */
#define PERIMETER_WEIGHT 5.5
/* About a square's, whose squared perimeter passes a hexagon's by so much. */
#define LONG_PERIMETER 0.15
#define LONG_PERIMETER_WEIGHT 3.0 /* for cells less compact than that */
#define DRIFT_WEIGHT 6.0          /* high, since a model takes the site for the cell's centre */
#define SHORT_RIDGE 0.35          /* in widths: over half of a regular hexagon's 0.62 */
#define SHORT_RIDGE_WEIGHT 10.0   /* high, since mending a ridge later costs far more */
#define CONTRAST_WEIGHT 0.9       /* low, since graded cells must differ from their neighbours */
#define HIGH_CONTRAST 0.19        /* neighbours' widths then differ by a fifth */
#define HIGH_CONTRAST_WEIGHT 3.0  /* for neighbours that differ by more */
#define SIZE_WEIGHT 1.0           /* low: a cell's shape matters more than its size */
#define KEPT_SIZE_WEIGHT 20.0     /* but a size that the user asked for along an edge must hold */

/* A regular hexagon's squared perimeter over its area. */
#define HEXAGON_PERIMETER2 13.856406460551018

/* Side i runs from site i to the next, and spoke i from site i to the centre. */
typedef struct triangle {
    int32_t site[3];
    vf_vec2 side[3], spoke[3];
} triangle;

static inline triangle triangle_at(const vf_angles *angles, int32_t first_arc) {
    const vf_arc *arc = angles->layout->triangles.net.arc + first_arc;
    const vf_vec2 *xy = angles->layout->xy.at;
    triangle t = {.site = {arc[0].origin, arc[1].origin, arc[2].origin}};
    for (int i = 0; i < 3; i++)
        t.side[i] = vf_sub(xy[t.site[(i + 1) % 3]], xy[t.site[i]]);
    t.spoke[0] = vf_moved(vf_scale(t.side[0], 0.5), vf_left_of(t.side[0]), angles->rise[first_arc]);
    t.spoke[1] = vf_sub(t.spoke[0], t.side[0]);
    t.spoke[2] = vf_add(t.spoke[0], t.side[2]);
    return t;
}

/* By the widths of the pass before. It is 0 unless both have a cell. */
static inline double contrast_slope(const vf_cell_slopes *own, const vf_cell_slopes *other) {
    double contrast = (own->width * other->per_width - other->width * own->per_width) / 2;
    contrast = vf_min(vf_max(contrast, -0.5), 0.5);
    double usual = vf_min(vf_max(contrast, -HIGH_CONTRAST), HIGH_CONTRAST);
    return CONTRAST_WEIGHT * contrast + HIGH_CONTRAST_WEIGHT * (contrast - usual);
}

static void add_triangle(const vf_angles *angles, int32_t first_arc, vf_strain *strain) {
    triangle t = triangle_at(angles, first_arc);
    double apart[3], length[3], area[3], contrast[3];
    for (int i = 0; i < 3; i++) {
        apart[i] = strain->apart[first_arc + i] = vf_length(t.side[i]);
        length[i] = apart[i] * angles->rise[first_arc + i];
        area[i] = length[i] * apart[i] / 4;
        contrast[i] =
            contrast_slope(&strain->slopes[t.site[i]], &strain->slopes[t.site[(i + 1) % 3]]);
    }
    for (int i = 0; i < 3; i++) {
        int before = (i + 2) % 3;
        vf_cell_sums *sums = &strain->sums[t.site[i]];
        double both = area[i] + area[before];
        vf_vec2 sides = vf_moved(vf_scale(t.side[i], area[i]), t.side[before], -area[before]);
        sums->area += both;
        sums->perimeter += length[i] + length[before];
        sums->moment = vf_moved(sums->moment, vf_moved(sides, t.spoke[i], 2 * both), 1.0 / 6);
        sums->contrast += contrast[i];
        sums->nearest = vf_min(sums->nearest, vf_min(apart[i], apart[before]));
    }
}

void vf_strain_measure(const vf_angles *angles, vf_strain *strain) {
    const vf_layout *layout = angles->layout;
    for (size_t site = 0; site < layout->xy.count; site++)
        strain->sums[site] = (vf_cell_sums){.nearest = layout->sites.at[site].size};
    for (int32_t a = 0; a < layout->triangles.net.arc_count; a += 3)
        if (!isnan(angles->rise[a]))
            add_triangle(angles, a, strain);
}

static vf_cell_slopes slopes_of(const vf_cell_sums *sums, const vf_layout_site *site) {
    double width = sqrt(sums->area), per_width = 1 / width, per_area = per_width * per_width;
    double per_perimeter = sums->perimeter * per_area * (1 / HEXAGON_PERIMETER2);
    double stretch = sums->perimeter * per_perimeter;
    double by_stretch = PERIMETER_WEIGHT +
                        2 * LONG_PERIMETER_WEIGHT * vf_clamp(stretch - 1 - LONG_PERIMETER, 0, 0.5);
    vf_vec2 drift = vf_scale(sums->moment, per_area);
    double wanted = VF_HEXAGON_AREA * site->size * site->size;
    double size_weight = site->keeps_size ? KEPT_SIZE_WEIGHT : SIZE_WEIGHT;
    double by_log_area = sums->contrast +
                         size_weight * (sums->area - wanted) / (sums->area + wanted) -
                         by_stretch * stretch - 3 * DRIFT_WEIGHT * vf_dot(drift, drift) * per_area;
    return (vf_cell_slopes){by_log_area * per_area, 2 * by_stretch * per_perimeter,
                            vf_scale(drift, 2 * DRIFT_WEIGHT * per_area * per_area), width,
                            per_width};
}

/* The slope of the strain by the length of the ridge across an arc. */
static inline double by_length(const vf_cell_slopes *own, const vf_cell_slopes *other,
                               double length, double ridge_weight) {
    double per_width = vf_min(own->per_width, other->per_width);
    double lack = vf_max(SHORT_RIDGE - length * per_width, 0); /* 0 for NaN */
    return own->by_perimeter + other->by_perimeter - ridge_weight * lack * per_width;
}

/* A site's move sweeps its ridges over the ground, which changes areas and moments. It also slides
 * the centre along the ridge between the other two sites, which changes lengths. */
static void hand_back(const vf_angles *angles, int32_t first_arc, double ridge_weight,
                      vf_strain *strain) {
    triangle t = triangle_at(angles, first_arc);
    vf_vec2 pull = {0, 0}, slope[3] = {{0, 0}, {0, 0}, {0, 0}};
    for (int i = 0; i < 3; i++) {
        int32_t a = first_arc + i;
        int next = (i + 1) % 3;
        const vf_cell_slopes *own = &strain->slopes[t.site[i]];
        const vf_cell_slopes *other = &strain->slopes[t.site[next]];
        vf_vec2 u = vf_scale(vf_moved(t.spoke[i], t.side[i], 0.5), 0.5), v = vf_sub(u, t.side[i]);
        double push = angles->rise[a] * (own->by_area + vf_dot(own->by_moment, u) - other->by_area -
                                         vf_dot(other->by_moment, v));
        slope[i] = vf_moved(slope[i], u, push);
        slope[next] = vf_moved(slope[next], v, -push);
        double length = vf_angles_ridge(angles, a) * strain->apart[a];
        pull = vf_moved(pull, t.side[i],
                        by_length(own, other, length, ridge_weight) / strain->apart[a]);
    }
    pull = vf_scale(pull, -1 / vf_cross(t.side[0], t.side[1]));
    for (int i = 0; i < 3; i++)
        strain->slope[t.site[i]] =
            vf_add(strain->slope[t.site[i]],
                   vf_moved(slope[i], t.spoke[i], vf_dot(pull, t.side[(i + 1) % 3])));
}

void vf_strain_find_slopes(const vf_angles *angles, double ridge_weight, vf_strain *strain) {
    assert(ridge_weight >= 0 && ridge_weight <= 1);
    const vf_layout *layout = angles->layout;
    for (size_t site = 0; site < layout->xy.count; site++) {
        const vf_cell_sums *sums = &strain->sums[site];
        strain->slopes[site] = layout->sites.at[site].has_cell && sums->area > 0
                                   ? slopes_of(sums, &layout->sites.at[site])
                                   : (vf_cell_slopes){0};
        strain->slope[site] = vf_scale(strain->slopes[site].by_moment, -sums->area);
    }
    for (int32_t a = 0; a < layout->triangles.net.arc_count; a += 3)
        if (!isnan(angles->rise[a]))
            hand_back(angles, a, 2 * SHORT_RIDGE_WEIGHT * ridge_weight, strain);
}

bool vf_strain_start(const vf_layout *layout, vf_strain *strain) {
    vf_run *run = layout->run;
    size_t count = layout->xy.count;
    *strain = (vf_strain){VF_NEW(run, vf_cell_sums, count), VF_NEW(run, vf_cell_slopes, count),
                          VF_NEW(run, vf_vec2, count),
                          VF_NEW(run, double, layout->triangles.net.arc_count)};
    return !vf_failed(run);
}

void vf_strain_free(vf_strain *strain) {
    free(strain->sums);
    free(strain->slopes);
    free(strain->slope);
    free(strain->apart);
}

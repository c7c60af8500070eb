/* The size that gives a wanted number of cells. Only making a mesh tells its count, since the
 * borders' detail adds to it, so meshes are made in silence until one is near enough. */
#include "core/pipeline/meshing.h"

#include "core/mesh/brief.h"
#include "core/model/shapes.h"

/* Of the wanted count: how far a mesh may miss it, ... */
#define WIDEST_MISS 0.05
#define GOOD_MISS 0.03 /* ... and a miss that is not worth another mesh */
#define MOST_TRIES 40  /* a large mesh takes two or three, but a small one's count is erratic */
/* In wanted counts, plus a few: a try that would be larger is refused before the work. */
#define LARGEST_TRY 8
#define FEW_SITES 100000 /* they take about a second */
#define LONGEST_STEP 4   /* the factor from one size to the next */
#define SIZE_DIGITS 3 /* so that the size can be typed again, and changes the count by under 2% */
#define SCATTER 0.006 /* of the size: what each try adds once a step is too fine to matter */

typedef struct try {
    double size, cells; /* a size of 0 for none */
}
try;

typedef struct search {
    vf_run *run;
    const vorofit_shapes *zones;
    const vorofit_extras *extras;
    vf_settings settings;
    double wanted;
    try best, too_many, too_few;
    vorofit_error refusal; /* of the last try that was too large */
} search;

/* Of the rings as they are, so overlaps and holes make it too large: it only starts the search. */
static double rough_area(const vorofit_shapes *zones) {
    const vf_vec2 *xy = (const vf_vec2 *)zones->xy;
    double area = 0;
    for (size_t r = 0; zones->feature_count > 0 && r < vf_first_ring(zones, zones->feature_count);
         r++) {
        double twice = 0;
        for (size_t first = zones->ring_offsets[r], i = first + 2; i < zones->ring_offsets[r + 1];
             i++)
            twice += vf_cross(vf_sub(xy[i - 1], xy[first]), vf_sub(xy[i], xy[first]));
        area += isfinite(twice) ? fabs(twice) / 2 : 0;
    }
    return area;
}

/* The count is infinite if the mesh would be too large. */
static bool count_cells(search *s, try *next) {
    vf_callbacks silent = s->run->callbacks;
    silent.notice = NULL;
    vf_run run;
    vf_run_init(&run, &silent, s->run->threads);
    s->settings.mesh.size = next->size;
    vorofit_mesh *mesh = vf_meshing_run(&run, s->zones, s->extras, &s->settings);
    next->cells = mesh ? (double)mesh->cells.cell_count : INFINITY;
    vorofit_mesh_destroy(mesh);
    vorofit_status status = vf_run_finish(&run, &s->refusal);
    return status == VOROFIT_OK || status == VOROFIT_ERROR_LIMIT ||
           vf_fail(s->run, status, "%s", s->refusal.message);
}

static double miss_of(const search *s, try own) {
    return own.size > 0 ? fabs(own.cells / s->wanted - 1) : INFINITY;
}

/* The count is taken to be linear in the inverse square of the size: some cells are there at any.
 */
static double next_size(const search *s, try last, try before, int number) {
    try a = last, b = before;
    bool is_between = s->too_many.size > 0 && s->too_few.size > 0;
    if (is_between) {
        a = s->too_many;
        b = s->too_few;
    }
    double x = 1 / (a.size * a.size), slope = a.cells / x;
    double measured = b.size > 0 ? (a.cells - b.cells) / (x - 1 / (b.size * b.size)) : 0;
    slope = measured > 0 ? measured : slope;
    double size = 1 / sqrt(x + (s->wanted - a.cells) / slope);
    if (is_between && fabs(b.size / a.size - 1) < 4 * SCATTER)
        return s->best.size * (1 + SCATTER * number * (number % 2 ? -0.5 : 0.5));
    if (is_between && !(isfinite(size) && (number < 4 || number % 2)))
        return sqrt(a.size * b.size);
    return isfinite(size) ? vf_clamp(size, last.size / LONGEST_STEP, last.size * LONGEST_STEP)
                          : last.size * LONGEST_STEP;
}

bool vf_find_size(vf_run *run, const vorofit_shapes *zones, const vorofit_extras *extras,
                  vf_settings *settings) {
    search s = {run, zones, extras, *settings, .wanted = (double)settings->mesh.cells};
    if (settings->mesh.cells > settings->max_sites)
        return vf_fail(run, VOROFIT_ERROR_LIMIT, "--cells passes --max-sites %lld; raise that",
                       (long long)settings->max_sites);
    s.settings.mesh.cells = 0;
    s.settings.max_sites =
        (int64_t)vf_min((double)settings->max_sites, LARGEST_TRY * s.wanted + FEW_SITES);
    double area = rough_area(zones), size = area > 0 ? sqrt(area / VF_HEXAGON_AREA / s.wanted) : 1;
    try before = {0};
    for (int number = 0;
         number < MOST_TRIES && miss_of(&s, s.best) > (number < 4 ? GOOD_MISS : WIDEST_MISS);
         number++) {
        try last = {vf_rounded_up(size, SIZE_DIGITS), 0};
        if (!count_cells(&s, &last))
            return false;
        s.best = miss_of(&s, last) < miss_of(&s, s.best) ? last : s.best;
        *(last.cells > s.wanted ? &s.too_many : &s.too_few) = last;
        /* Then something else sets the count, such as a size that is no share. */
        if (number > 2 && last.cells == before.cells &&
            (s.too_many.size == 0 || s.too_few.size == 0))
            break;
        size = next_size(&s, last, before, number);
        before = last;
    }
    settings->mesh.size = s.best.size;
    if (s.best.size == 0)
        return vf_fail(run, VOROFIT_ERROR_LIMIT, "no size gives as few cells as --cells %.0f: %s",
                       s.wanted, s.refusal.message);
    return miss_of(&s, s.best) <= WIDEST_MISS ||
           vf_fail(run, VOROFIT_ERROR_INPUT,
                   "no size gives --cells %.0f within 5%%; the nearest is %.0f, with --size %g. "
                   "The shapes and the other sizes set that: ask for another number%s",
                   s.wanted, s.best.cells, s.best.size,
                   s.best.cells > s.wanted ? ", or give a wide --tolerance" : "");
}

#include "core/graph/linework/linework.h"

#include "core/base/select.h"

void vf_linework_close_ring(vf_linework *linework, size_t count) {
    vf_link *end = linework->links.at + linework->links.count;
    end[-1].to = (end - count)->from;
}

/* Appends the ring's points, and between them links like `link`. */
static bool load_ring(vf_run *run, const vorofit_shapes *shapes, size_t ring, vf_link link,
                      vf_linework *linework) {
    size_t end = shapes->ring_offsets[ring + 1];
    for (size_t i = shapes->ring_offsets[ring]; i < end; i++) {
        if (!vf_poll_at(run, i))
            return false;
        link.from = (int32_t)linework->points.count++;
        link.to = link.from + 1;
        linework->points.at[link.from] = (vf_vec3){shapes->xy[2 * i], shapes->xy[2 * i + 1], 0};
        if (i + 1 < end)
            linework->links.at[linework->links.count++] = link;
    }
    if (link.left != link.right)
        vf_linework_close_ring(linework, end - shapes->ring_offsets[ring] - 1);
    return true;
}

static bool load_shapes(vf_run *run, const vorofit_shapes *shapes, bool are_extra, double spent,
                        vf_linework *linework) {
    size_t points = vf_point_count(shapes);
    if (!VF_RESERVE(run, linework->points, linework->points.count + points + 1) ||
        !VF_RESERVE(run, linework->links, linework->links.count + points + 1))
        return false;
    for (size_t f = 0; f < shapes->feature_count; f++) {
        vf_link link = {.left = are_extra ? VF_NO_FEATURE : (int32_t)f,
                        .spent = spent,
                        .dirty = true,
                        .extra_line = are_extra ? (int32_t)f + 1 : 0};
        link.right = linework->lines ? link.left : VF_NO_FEATURE;
        for (size_t ring = vf_first_ring(shapes, f); ring < vf_first_ring(shapes, f + 1); ring++)
            if (!load_ring(run, shapes, ring, link, linework))
                return false;
    }
    return true;
}

bool vf_linework_load(vf_run *run, const vf_source *source, vf_linework *linework) {
    double beyond = 2 * vf_source_reach(source);
    *linework = (vf_linework){.lines = vf_shapes_are_lines(&source->shapes),
                              .landmark = {-beyond, -beyond, 0},
                              .landmark_label = VF_NO_FEATURE};
    return load_shapes(run, vf_source_shown(source), false, source->shown_spent, linework);
}

bool vf_linework_add_polygons(vf_run *run, const vorofit_shapes *polygons, vf_linework *linework) {
    return load_shapes(run, polygons, false, 0, linework);
}

bool vf_linework_add_lines(vf_run *run, const vorofit_shapes *lines, vf_linework *linework) {
    linework->has_extra_lines = true;
    return load_shapes(run, lines, true, 0, linework);
}

static int compare_ends(const void *first, const void *second) {
    const vf_link *a = first, *b = second;
    return (a->to > b->to) - (a->to < b->to);
}

static void sort_by_end(vf_link *link, size_t count) {
    if (count > 16) {
        qsort(link, count, sizeof *link, compare_ends);
        return;
    }
    for (size_t i = 1; i < count; i++) {
        vf_link moved = link[i];
        size_t j = i;
        for (; j > 0 && link[j - 1].to > moved.to; j--)
            link[j] = link[j - 1];
        link[j] = moved;
    }
}

/* A counting sort on the lower end. Links of no length go. */
static bool sort_links(vf_run *run, vf_linework *linework) {
    int32_t *start = VF_NEW(run, int32_t, linework->points.count + 1);
    vf_link *sorted = VF_NEW(run, vf_link, linework->links.count);
    bool ok = start && sorted;
    size_t count = 0;
    for (size_t i = 0; ok && i < linework->links.count; i++) {
        vf_link *link = &linework->links.at[i];
        if (link->from > link->to)
            *link = vf_link_reversed(*link);
        if (link->from != link->to) {
            start[link->from + 1]++;
            count++;
        }
    }
    for (size_t p = 0; ok && p < linework->points.count; p++)
        start[p + 1] += start[p];
    for (size_t i = 0; ok && i < linework->links.count; i++) {
        if (linework->links.at[i].from != linework->links.at[i].to)
            sorted[start[linework->links.at[i].from]++] = linework->links.at[i];
        ok = vf_poll_at(run, i);
    }
    for (size_t p = 0, first = 0; ok && p < linework->points.count; first = (size_t)start[p++])
        sort_by_end(sorted + first, (size_t)start[p] - first);
    free(start);
    if (!ok) {
        free(sorted);
        return false;
    }
    free(linework->links.at);
    linework->links = (vf_links){sorted, count, count};
    return true;
}

/* Removes the labels that both sorted lists hold, and returns how many stay in each. */
static size_t cancel_labels(int32_t *left, int32_t *right, size_t count) {
    size_t i = 0, j = 0, lefts = 0, rights = 0;
    while (i < count || j < count)
        if (j == count || (i < count && left[i] < right[j]))
            left[lefts++] = left[i++];
        else if (i == count || right[j] < left[i])
            right[rights++] = right[j++];
        else {
            i++;
            j++;
        }
    return lefts;
}

/* Rewrites the bundle from `out` on and returns its new size. `scratch` has room for both sides. */
static size_t reduce_bundle(vf_run *run, vf_linework *linework, const vf_link *bundle, size_t count,
                            int32_t *scratch, vf_link *out) {
    vf_link common = bundle[0];
    int32_t *left = scratch, *right = scratch + count;
    for (size_t i = 0; i < count; i++) {
        common.spent = vf_max(common.spent, bundle[i].spent);
        common.dirty |= bundle[i].dirty;
        common.is_firm |= bundle[i].is_firm;
        if (bundle[i].extra_line != common.extra_line &&
            !vf_line_sets_unite(run, &linework->line_sets, bundle[i].extra_line,
                                &common.extra_line))
            return 0;
        left[i] = bundle[i].left;
        right[i] = bundle[i].right;
    }
    if (count > 1) {
        linework->changes++;
        qsort(left, count, sizeof *left, vf_rising_indices);
        qsort(right, count, sizeof *right, vf_rising_indices);
    }
    bool fenced = left[0] == VF_FENCE;
    for (size_t i = 1; linework->lines && i < count && left[0] == VF_NO_FEATURE; i++)
        left[0] = right[0] = left[i]; /* a line of the source comes before an extra one */
    count = linework->lines ? 1 : cancel_labels(left, right, count);
    if (count == 0)
        linework->cancelled_spent = vf_max(linework->cancelled_spent, common.spent);
    if (count == 0 && (fenced || common.extra_line))
        count = 1; /* all cancelled, so the first labels of both sides are equal */
    for (size_t i = 0; i < count; i++) {
        out[i] = common;
        out[i].left = left[i];
        out[i].right = right[i];
    }
    return count;
}

bool vf_linework_merge(vf_run *run, vf_linework *linework) {
    if (!sort_links(run, linework))
        return false;
    VF_LIST(int32_t) scratch = {0};
    size_t kept = 0;
    bool ok = VF_RESERVE(run, scratch, 16);
    for (size_t first = 0, end, step = 0; ok && first < linework->links.count; first = end) {
        end = vf_bundle_end(linework, first);
        ok = vf_poll_at(run, step++) && VF_RESERVE(run, scratch, 2 * (end - first));
        if (ok)
            kept += reduce_bundle(run, linework, linework->links.at + first, end - first,
                                  scratch.at, linework->links.at + kept);
    }
    linework->links.count = kept;
    free(scratch.at);
    return ok && !vf_failed(run);
}

int32_t *vf_linework_degrees(vf_run *run, const vf_linework *linework) {
    int32_t *degree = VF_NEW(run, int32_t, linework->points.count);
    for (size_t i = 0; degree && i < linework->links.count; i = vf_bundle_end(linework, i)) {
        degree[linework->links.at[i].from]++;
        degree[linework->links.at[i].to]++;
    }
    return degree;
}

bool vf_linework_index(vf_run *run, const vf_linework *linework, vf_box_tree *tree) {
    vf_box *boxes = VF_NEW(run, vf_box, linework->links.count);
    const vf_vec3 *at = linework->points.at;
    for (size_t i = 0; boxes && i < linework->links.count; i++)
        boxes[i] = vf_shadow_box(&linework->surface, at[linework->links.at[i].from],
                                 at[linework->links.at[i].to]);
    return vf_box_tree_take(run, boxes, linework->links.count, tree);
}

double vf_linework_most_spent(const vf_linework *linework) {
    double most = 0;
    for (size_t i = 0; i < linework->links.count; i++)
        most = vf_max(most, linework->links.at[i].spent);
    return most;
}

void vf_linework_free(vf_linework *linework) {
    free(linework->points.at);
    free(linework->links.at);
    free(linework->line_sets.at);
    *linework = (vf_linework){0};
}

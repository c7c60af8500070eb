#include "core/tiles/plan.h"

#include <string.h>

#include "core/base/random.h"
#include "core/graph/linework/label.h"
#include "core/graph/repair/source.h"
#include "core/tiles/excerpt.h"

typedef VF_LIST(vf_vec2) place_list;

/* By its place alone, so that an edge which two chunks share is sampled in both or in neither. */
static bool is_sampled(vf_vec2 middle, int64_t stride) {
    uint64_t x, y;
    memcpy(&x, &middle.x, sizeof x);
    memcpy(&y, &middle.y, sizeof y);
    vf_random random = {vf_random_bits(&(vf_random){x}) ^ y};
    return vf_random_bits(&random) % (uint64_t)stride == 0;
}

static bool sample_edges(vf_run *run, const vf_rings *rings, int64_t stride, place_list *sample) {
    const size_t *offset = rings->ring_offsets.at;
    for (size_t ring = 0; ring + 1 < rings->ring_offsets.count; ring++)
        for (size_t i = offset[ring]; i + 1 < offset[ring + 1]; i++) {
            vf_vec2 middle = vf_scale(vf_add(rings->xy.at[i], rings->xy.at[i + 1]), 0.5);
            if (is_sampled(middle, stride) && !VF_PUSH(run, *sample, middle))
                return false;
        }
    return true;
}

static bool copy_feature(vf_run *run, const vorofit_shapes *shapes, size_t f, vf_rings *rings) {
    bool is_lines = vf_shapes_are_lines(shapes);
    for (size_t part = shapes->feature_offsets[f]; part < shapes->feature_offsets[f + 1]; part++) {
        const size_t *offsets =
            shapes->ring_offsets + (is_lines ? part : shapes->part_offsets[part]);
        size_t count = is_lines ? 1 : shapes->part_offsets[part + 1] - shapes->part_offsets[part];
        if (!vf_rings_copy_part(run, (const vf_vec2 *)shapes->xy, offsets, count, rings))
            return false;
    }
    return true;
}

static bool copy_source(vf_run *run, const vorofit_shapes *shapes, int64_t first_feature,
                        const vf_settings *settings, vf_excerpt *chunk) {
    bool by_area = settings->overlap == VF_OVERLAP_SMALLEST && vf_shapes_are_polygons(shapes);
    double *area = vf_overlap_priorities(
        run,
        &(vf_label_rules){shapes, by_area ? settings : &(vf_settings){.overlap = VF_OVERLAP_FIRST},
                          NULL, 0});
    bool ok = area && vf_rings_init(run, &chunk->rings);
    for (size_t f = 0; ok && f < shapes->feature_count; f++) {
        int64_t index = first_feature + (int64_t)f;
        vf_excerpt_feature feature = {
            .index = index, .id = shapes->ids ? shapes->ids[f] : index, .area = area[f]};
        ok = copy_feature(run, shapes, f, &chunk->rings) &&
             vf_excerpt_end_feature(run, chunk, feature);
    }
    free(area);
    return ok;
}

bool vf_survey_chunk(vf_run *run, const vf_store *store, int64_t chunk,
                     const vorofit_shapes *shapes, int64_t first_feature, int64_t tile_edges,
                     const vf_settings *settings) {
    if (first_feature < 0 || shapes->feature_count >= INT32_MAX ||
        first_feature >= INT32_MAX - (int64_t)shapes->feature_count)
        return vf_fail(run, VOROFIT_ERROR_LIMIT, "a layer's features must count from 0 to below %d",
                       INT32_MAX);
    double start = vf_now();
    vf_source source = {0};
    vf_repairs repairs = {0};
    vf_excerpt whole = {0};
    place_list sample = {0};
    vf_begin_stage(run, "graph");
    bool ok = vf_source_build_part(run, shapes, settings, &source, &repairs) &&
              copy_source(run, &source.shapes, first_feature, settings, &whole) &&
              sample_edges(run, &whole.rings, vf_sample_stride(tile_edges), &sample) &&
              vf_excerpt_put(run, store, (vf_key){"chunk", chunk, 0}, &whole);
    vf_survey survey;
    memset(&survey, 0, sizeof survey);
    survey.figures.features = (int64_t)shapes->feature_count;
    memcpy(survey.figures.repairs, repairs.count, sizeof repairs.count);
    survey.figures.seconds.graph = vf_now() - start;
    survey.box = vf_box_of(whole.rings.xy.at, whole.rings.xy.count);
    survey.is_lines = vf_shapes_are_lines(shapes);
    ok = ok &&
         vf_packet_put(run, store, (vf_key){"sample", chunk, 0},
                       &(vf_packet){.section = {VF_SECTION(&survey, 1), VF_LIST_SECTION(sample)}});
    free(sample.at);
    free(repairs.places.at);
    vf_excerpt_free(&whole);
    vf_source_free(&source);
    return ok;
}

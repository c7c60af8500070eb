/* Reprojecting the shapes that were read, and naming a feature that cannot be. */
#include "gdal/read/reader.h"

#include "gdal/read/reproject.h"

static size_t first_point(const vf_reader *in, size_t f) {
    size_t item = in->features.at[f];
    return in->rings.at[in->dimension == VF_READ_POLYGONS ? in->parts.at[item] : item];
}

static bool is_finite(const vf_reader *in, size_t f) {
    for (size_t i = first_point(in, f); i < first_point(in, f + 1); i++)
        if (!isfinite(in->xy.at[i].x) || !isfinite(in->xy.at[i].y))
            return false;
    return true;
}

bool vf_reader_reproject(vf_reader *in, bool *moved) {
    vf_input *input = in->input;
    bool *was_finite = VF_NEW(in->run, bool, in->ids.count);
    for (size_t f = 0; was_finite && f < in->ids.count; f++)
        was_finite[f] = is_finite(in, f);
    bool ok = was_finite && vf_reproject(&in->dataset, &input->srs, in->xy.at, in->xy.count, moved);
    input->extent = vf_box_empty();
    for (size_t f = 0; ok && f < in->ids.count; f++) {
        if (!was_finite[f])
            continue;
        ok = is_finite(in, f) ||
             vf_fail(in->run, VOROFIT_ERROR_INPUT,
                     "'%s': feature %lld cannot be reprojected to %s; check -s_srs and -t_srs, or "
                     "leave it out with -where or -clipsrc",
                     in->dataset.shown.text, (long long)in->ids.at[f], OSRGetName(input->srs));
        for (size_t i = first_point(in, f); i < first_point(in, f + 1); i++)
            input->extent = vf_box_with(input->extent, in->xy.at[i]);
    }
    free(was_finite);
    return ok;
}

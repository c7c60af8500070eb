/* The recipe: the options that read the same shapes again, which a site layer stores. */
#include "gdal/read/reader.h"

#include <cpl_string.h>

#include "gdal/crs/crs.h"
#include "gdal/formats/stored.h"

void vf_recipe_set_crs(char ***recipe, const char *name, OGRSpatialReferenceH srs) {
    char *wkt = vf_crs_wkt(srs);
    *recipe = CSLSetNameValue(*recipe, name, wkt ? wkt : "none");
    CPLFree(wkt);
}

bool vf_reader_write_recipe(vf_reader *in) {
    const vf_read_request *request = in->dataset.request;
    vf_input *input = in->input;
    char *region = in->region.shape ? vf_region_text(in->run, &in->region) : NULL;
    vf_digits step = vf_text_exact(request->segmentize);
    const char *const lines[][2] = {
        {"layer", request->sql ? NULL : request->layer},
        {"where", request->where},
        {"sql", input->origin.query},
        {"dialect", request->dialect},
        {"spat", request->spat},
        {"clipsrc", region},
        {"segmentize", request->segmentize > 0 ? step.text : NULL},
    };
    for (size_t i = 0; i < sizeof lines / sizeof *lines; i++)
        if (lines[i][1])
            input->recipe = CSLSetNameValue(input->recipe, lines[i][0], lines[i][1]);
    free(region);
    int number = 0;
    for (char **option = request->open_options; option && *option; option++)
        if (vf_stored_allows_open_option(*option))
            input->recipe = CSLSetNameValue(input->recipe, CPLSPrintf("oo_%d", ++number), *option);
    if (request->s_srs)
        vf_recipe_set_crs(&input->recipe, "s_srs", input->srs);
    return !vf_failed(in->run);
}

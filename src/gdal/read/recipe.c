/* The recipe: the options that read the same shapes again, which join a site layer's terms. */
#include "gdal/read/reader.h"

#include <cpl_string.h>
#include <string.h>

#include "core/options/terms.h"
#include "gdal/common/wkt.h"
#include "gdal/crs/crs.h"

void vf_recipe_set_crs(char ***recipe, const char *name, OGRSpatialReferenceH srs) {
    char *wkt = vf_crs_wkt(srs);
    *recipe = CSLSetNameValue(*recipe, name, wkt ? wkt : "none");
    CPLFree(wkt);
}

/* The geometry column as a value of -select, to release with free(). */
static char *selected_column(const vf_dataset *dataset) {
    OGRGeomFieldDefnH column =
        OGR_FD_GetGeomFieldDefn(OGR_L_GetLayerDefn(dataset->layer), dataset->geometry_field);
    const char *name =
        dataset->geometry_column ? dataset->geometry_column : OGR_GFld_GetNameRef(column);
    return vf_text_format(dataset->run, strpbrk(name, " ,") ? "\"%s\"" : "%s", name);
}

bool vf_reader_write_recipe(vf_reader *in) {
    const vf_read_request *request = in->dataset.request;
    vf_input *input = in->input;
    char *region = in->region.shape ? vf_wkt_write(in->run, in->region.shape) : NULL;
    vf_digits step = vf_text_exact(request->segmentize);
    char fid[24], limit[24];
    (void)snprintf(fid, sizeof fid, "%lld", (long long)request->fid);
    (void)snprintf(limit, sizeof limit, "%lld", (long long)request->limit);
    char *column = in->dataset.chose_geometry ? selected_column(&in->dataset) : NULL;
    const char *const lines[][2] = {
        {"layer", request->sql ? NULL : in->dataset.name.layer},
        {"if", request->formats},
        {"select", column},
        {"where", in->dataset.name.where},
        {"fid", request->has_fid ? fid : NULL},
        {"limit", request->limit > 0 ? limit : NULL},
        {"explodecollections", request->explodecollections ? "yes" : NULL},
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
    free(column);
    if (in->dataset.spat_srs)
        vf_recipe_set_crs(&input->recipe, "spat_srs", in->dataset.spat_srs);
    int number = 0;
    for (char **option = in->dataset.name.open_options; option && *option; option++)
        if (vf_terms_allow("oo", *option))
            input->recipe = CSLSetNameValue(input->recipe, CPLSPrintf("oo_%d", ++number), *option);
    if (in->dataset.name.srs)
        vf_recipe_set_crs(&input->recipe, "s_srs", input->srs);
    return !vf_failed(in->run);
}

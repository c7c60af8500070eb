#include "cli/help/wording.h"

#include <string.h>

static const struct wording {
    const char *option;
    unsigned jobs;
    const char *help;
} wordings[] = {
    {"tolerance", VOROFIT_FOR_CONVERT,
     "How far a boundary may move: in layer units (metres on the sphere), or with a unit, as in "
     "5m, "
     "2km or 10ft. A larger one needs fewer sites. The default is 1e-10 of the largest coordinate, "
     "or 1 m on the sphere; edges that bend when they are reprojected may raise it to 1 m. auto "
     "takes one that closes the gaps between neighbours that were meant to touch."},
    {"tolerance", VOROFIT_FOR_MESH,
     "How far a border may move, for the sake of better cells. By default only fine detail moves, "
     "by up to a tenth of the size."},
    {"tolerance", VOROFIT_FOR_THIESSEN,
     "How far a border may lie from the true one. The default is 1e-10 of the largest coordinate, "
     "or a millionth of the extent where borders curve."},
    {"tolerance", VOROFIT_FOR_VERIFY,
     "How far a boundary may have moved. The default is the one stored with the sites."},
    {"tolerance", VOROFIT_FOR_CELLS,
     "How closely curved borders are drawn. The default is the one stored with the sites."},
    {"max-distance", VOROFIT_FOR_CONVERT,
     "A fit adds sites so that no location inside a polygon is farther than this from one."},
    {"max-distance", VOROFIT_FOR_THIESSEN, "End each area this far from its feature, as in 50km."},
    {"metric", VOROFIT_FOR_THIESSEN,
     "The distance that decides which feature is nearest. Longitude and latitude get the sphere by "
     "default."},
    {"metric", VOROFIT_FOR_CONVERT,
     "The distance that decides which site is nearest: straight in the layer's coordinates, or "
     "along great circles. Kept points in longitude and latitude get the sphere by default."},
    {"metric", VOROFIT_FOR_VERIFY | VOROFIT_FOR_CELLS | VOROFIT_FOR_LOCATE | VOROFIT_FOR_PLOT,
     "The distance that decides which site is nearest. Sites have that of their fit; other points "
     "in longitude and latitude get the sphere by default."},
    {"size", VOROFIT_FOR_MESH,
     "The width of a cell: in layer units, or with a unit, as in 200m or 500ft. The other sizes "
     "may "
     "also be shares of it, as in 25%."},
    {"keep-points", VOROFIT_FOR_CONVERT | VOROFIT_FOR_VERIFY,
     "Points to keep as sites, such as towns. Each site then names, in point_fid, the nearest of "
     "them inside its polygon. It may be repeated."},
    {"keep-points", VOROFIT_FOR_MESH,
     "Points that each get a cell centred on them, such as wells. It may be repeated."},
    {"lines", VOROFIT_FOR_MESH,
     "Lines that must lie between cells, such as faults. It may be repeated."},
    {"rivers", VOROFIT_FOR_MESH,
     "Lines that run through the centres of cells, and are cut into reaches. It may be repeated."},
    {"keep-long-edges", VOROFIT_FOR_MESH,
     "Take an edge that spans over 180 degrees of longitude as it is drawn."},
    {"max-sites", VOROFIT_FOR_MESH, "Refuse a mesh that needs more cells than this."},
    {"max-sites", VOROFIT_FOR_CONVERT, "Refuse a fit that needs more sites than this."},
    {"t_srs", VOROFIT_FOR_CELLS,
     "Reproject the cells to this CRS. auto picks a local projected one."},
    {"t_srs", ~0U, "Reproject the source to this CRS. auto picks a local projected one."},
    {"plot", VOROFIT_FOR_CONVERT, "Draw the sites and their cells, as .svg or .html."},
    {"plot", VOROFIT_FOR_MESH, "Draw the mesh, as .svg or .html."},
    {"plot", VOROFIT_FOR_THIESSEN, "Draw the areas, as .svg or .html."},
};

const char *cli_help_of(const cli_command *command, const vorofit_option_info *option) {
    for (size_t i = 0; i < sizeof wordings / sizeof *wordings; i++)
        if ((wordings[i].jobs & command->job) && strcmp(wordings[i].option, option->name) == 0)
            return wordings[i].help;
    return option->help;
}

/* The one list of options. The flags, --help, the man page, bash completion, the OGR driver's open
 * options and the QGIS parameters all come from it. */
#include "core/options/option_table.h"

#include "core/options/layer_kinds.h"

#define CONVERT VOROFIT_FOR_CONVERT
#define VERIFY VOROFIT_FOR_VERIFY
#define CELLS VOROFIT_FOR_CELLS
#define LOCATE VOROFIT_FOR_LOCATE
#define GENERATE VOROFIT_FOR_GENERATE
#define PLOT VOROFIT_FOR_PLOT
#define MESH VOROFIT_FOR_MESH
#define THIESSEN VOROFIT_FOR_THIESSEN
#define FITTERS (CONVERT | VOROFIT_FOR_DRIVER)
#define READERS (FITTERS | VERIFY | PLOT | MESH | THIESSEN)
#define WRITERS (CONVERT | CELLS | LOCATE | GENERATE | MESH | THIESSEN)
#define COMMANDS (WRITERS | VERIFY | PLOT)

#define NO_EFFECT "Accepted as in ogr2ogr, with no effect"

#define OPTION(dashes, word, kind, takers, heading, sentences)                                     \
    .name = (word), .flag = dashes word, .type = VOROFIT_OPTION_##kind, .jobs = (takers),          \
    .group = (heading), .help = (sentences)

/* An option that chooses within a dataset, which the help calls `of`. */
#define NAMING(dashes, word, kind, takers, value, sentences)                                       \
    {OPTION(dashes, word, kind, takers, "Naming the layers", sentences), .value_name = (value)},
#define LAYER_OPTION(dashes, word, takers, of)                                                     \
    NAMING(dashes, word, TEXT, takers, "NAME", "The layer of " of ", if it has several.")
#define OTHER_NAMING(dashes, where, word, takers, of)                                              \
    NAMING(dashes, where, TEXT, takers, "CONDITION", "As -where, for " of ".")                     \
    NAMING("--", word "-srs", TEXT, takers, "CRS", "The CRS of " of ", in place of its own.")      \
    NAMING("--", word "-oo", PAIRS, takers, "KEY=VALUE", "An open option for " of ".")

#define HOLDS_POLYGONS "polygons"
#define HOLDS_LINES "lines"
#define HOLDS_POINTS "points"
#define HOLDS_SITES "sites"
#define HOLDS_ANY "features"

#define SIDE_OPTION(id, word, words, geometry, kind, takers, sentences)                            \
    {OPTION("--", word, kind, takers, "Points and lines", sentences), .value_name = "FILE",        \
     .label = (words), .holds = HOLDS_##geometry},
#define SIDE_NAMING(id, word, words, geometry, kind, takers, sentences)                            \
    LAYER_OPTION("--", word "-layer", takers, "--" word)                                           \
    OTHER_NAMING("--", word "-where", word, takers, "--" word)
#define SIDE_KIND(id, word, words, geometry, ...)                                                  \
    {VF_WANT_##geometry, "--" word,        "--" word "-layer",                                     \
     "--" word "-where", "--" word "-srs", "--" word "-oo"},

static const vf_layer_kind layer_kinds[VF_LAYER_KINDS] = {
    [VF_SOURCE] = {VF_WANT_SHAPES, NULL, NULL, "-where", "-s_srs", "-oo"},
    [VF_SITES] = {VF_WANT_SITES, NULL, "--sites-layer", "--sites-where", "--sites-srs",
                  "--sites-oo"},
    [VF_CELL_SITES] = {VF_WANT_SITES, NULL, "--sites-layer", "-where", "-s_srs", "-oo"},
    [VF_LOCATED_POINTS] = {VF_WANT_POINTS, NULL, "--points-layer", "-where", "-s_srs", "-oo"},
    [VF_FEATURES] = {VF_WANT_FEATURES, NULL, "--features-layer", "-where", "-s_srs", "-oo"},
    [VF_ZONES] = {VF_WANT_POLYGONS, "ZONES", "--zones-layer", "--zones-where", "--zones-srs",
                  "--zones-oo"},
    [VF_SOURCE_CLIP] = {VF_WANT_POLYGONS, "-clipsrc", "-clipsrclayer", "-clipsrcwhere",
                        "--clipsrc-srs", "--clipsrc-oo"},
    [VF_CELL_CLIP] = {VF_WANT_POLYGONS, "-clipdst", "-clipdstlayer", "-clipdstwhere",
                      "--clipdst-srs", "--clipdst-oo"},
    [0] = VF_SIDE_LAYERS(SIDE_KIND)};

/* Choices that become an enum of model/settings.h stand in that enum's order. */
static const vorofit_option_info table[] = {
    {OPTION("--", "tolerance", LENGTH, FITTERS | VERIFY | CELLS | MESH | THIESSEN, "Fit",
            "How far a boundary may move: in layer units (metres on the sphere), or with a unit, "
            "as in 5m, 2km or 10ft. A larger one needs fewer sites. The default is 1e-10 of the "
            "largest coordinate (a mesh moves fine detail by up to a tenth of the size), or 1 m on "
            "the sphere; edges that bend when they "
            "are reprojected may raise it to 1 m. auto takes one that "
            "closes the gaps between neighbours that were meant to touch. Thiessen areas whose "
            "borders curve get a millionth of the extent."),
     .value_name = "T", .choices = "auto", .label = "Tolerance"},
    {OPTION("--", "method", CHOICE, FITTERS, "Fit",
            "How to place the sites. compact needs the fewest; sentinel gives each edge its own "
            "pairs; naive, sequential and recursive are the paper's."),
     .default_value = "compact", .choices = "compact|sentinel|naive|sequential|recursive",
     .label = "Method"},
    {OPTION("--", "effort", CHOICE, FITTERS, "Fit", "Trades time for fewer sites."),
     .default_value = "normal", .choices = "fast|normal|best", .label = "Effort"},
    {OPTION("--", "metric", CHOICE, (READERS & ~MESH) | CELLS | LOCATE, "Fit",
            "The distance that decides which site is nearest: straight in the layer's "
            "coordinates, or along great circles. In longitude and latitude, kept points, "
            "Thiessen areas and points that no fit made get the sphere by default."),
     .default_value = "plane", .choices = "plane|sphere", .label = "Metric"},
    {OPTION("--", "plain-points", SWITCH, FITTERS | CELLS | LOCATE, "Fit",
            "Take the sites, or those to reuse, as any points, and ignore the terms of their fit. "
            "Without this, sites that have been spoiled since are refused."),
     .default_value = "no", .label = "Take the sites as any points"},
    {OPTION("--", "outside", CHOICE, FITTERS | VERIFY, "Fit",
            "With drop, the promise covers only locations inside the polygons: outer borders are "
            "not guarded and no site has null attributes."),
     .default_value = "keep", .choices = "keep|drop", .label = "Sites outside the polygons"},
    {OPTION("--", "overlap", CHOICE, FITTERS | MESH | THIESSEN, "Fit",
            "Which polygon owns a place that several cover."),
     .default_value = "smallest", .choices = "smallest|first|last|error",
     .label = "Owner of an overlap"},
    {OPTION("--", "keep-long-edges", SWITCH, READERS | CELLS, "Fit",
            "Take an edge that spans over 180 degrees of longitude the long way round the globe, "
            "as it is drawn. By default it is refused."),
     .default_value = "no", .label = "Take long edges as drawn"},
    {OPTION("--", "noder", CHOICE, FITTERS, "Fit",
            "What builds the planar graph. The default is geos for the paper's methods, and else "
            "native, which is quicker and serves the sphere too."),
     .choices = "native|geos", .label = "Noder"},
    {OPTION("--", "convexify", SWITCH, FITTERS, "Fit",
            "Split cells into convex pieces and fit those too; cell_id then names the piece. The "
            "paper's methods do so unless --no-convexify is given."),
     .label = "Convex pieces"},
    {OPTION("--", "epsilon", LENGTH, FITTERS, "Fit",
            "For the paper's methods: the sentinels' distance from their edge, or local to let it "
            "vary. The default is the paper's global value."),
     .value_name = "VALUE", .choices = "local", .label = "Epsilon"},
    {OPTION("--", "max-distance", LENGTH, FITTERS | THIESSEN, "Fit",
            "A fit adds sites so that no location inside a polygon is farther than this from one. "
            "A Thiessen area ends this far from its feature. It takes units as --tolerance does."),
     .value_name = "D", .label = "Greatest distance"},
    {OPTION("--", "extend", LENGTH, FITTERS | VERIFY, "Fit",
            "Give the ground that is in no polygon, but within this distance of one, to the "
            "nearest. It takes units as --tolerance does, and may raise the default of that to a "
            "millionth of the extent. With --schema and --keep-points it is 22km, unless it is 0."),
     .value_name = "D", .choices = "0", .label = "Extend the polygons by"},
    {OPTION("--", "inside", SWITCH, THIESSEN, "Fit",
            "Share each zone among only the features that are in it. One that has none stays "
            "whole, with a null src_fid."),
     .default_value = "no", .label = "Only the features inside each zone"},
    {OPTION("--", "robust", SWITCH, FITTERS, "Fit",
            "Make the sites safe for other programs' Voronoi diagrams: Qhull (SciPy) loses close "
            "ones, and GEOS (QGIS, PostGIS) can break the cells of very thin channels. This may "
            "widen the tolerance; the summary gives the one that holds."),
     .default_value = "no", .label = "Safe for other programs"},

    {OPTION("--", "size", LENGTH, MESH, "Mesh",
            "The distance between neighbouring sites. It takes units as --tolerance does. "
            "So do the other sizes, which may also be shares of it, as in 25%."),
     .value_name = "SIZE", .label = "Size"},
    {OPTION("--", "cells", INTEGER, MESH, "Mesh",
            "In place of --size: finds the size that gives this many cells, within 5%."),
     .value_name = "N", .minimum = 1, .label = "Or the number of cells", .beside = "size"},
    {OPTION("--", "border-size", LENGTH, MESH, "Mesh", "A smaller size along the zones' borders."),
     .value_name = "SIZE", .label = "Size along borders", .beside = "size"},
    {OPTION("--", "line-size", LENGTH, MESH, "Mesh",
            "A smaller size along --lines, or without those along the zones' borders."),
     .value_name = "SIZE", .label = "Size along lines", .beside = "lines"},
    {OPTION("--", "river-size", LENGTH, MESH, "Mesh", "A smaller size along --rivers."),
     .value_name = "SIZE", .label = "Size along rivers", .beside = "rivers"},
    {OPTION("--", "point-size", LENGTH, MESH, "Mesh", "A smaller size at --keep-points."),
     .value_name = "SIZE", .label = "Size at points", .beside = "keep-points"},
    {OPTION("--", "refine-size", LENGTHS, MESH, "Mesh",
            "The size in and along --refine: one for all its layers, or one for each in turn."),
     .value_name = "SIZE", .label = "Size to refine to", .beside = "refine"},
    {OPTION("--", "growth", NUMBER, MESH, "Mesh",
            "The ratio by which sizes grow from one cell to the next, from 1.01 to 2."),
     .value_name = "RATIO", .default_value = "1.25", .label = "Growth"},

    VF_SIDE_LAYERS(SIDE_OPTION) /* and what goes with them */
    {OPTION("--", "keep-points-match", TEXT, FITTERS | VERIFY, "Points and lines",
            "A kept point serves only a polygon whose field has the value of its own: the one that "
            "holds it, or else the nearest. With --schema, the two fields that fill cc are matched "
            "by default."),
     .value_name = "POINT_FIELD=POLYGON_FIELD", .label = "Fields that must match",
     .beside = "keep-points"},
    {OPTION("--", "size-field", TEXT, MESH, "Points and lines",
            "A field that gives each feature its own size, in each layer that has "
            "it. Where it is empty, the size flags hold."),
     .value_name = "FIELD", .label = "Field of sizes"},

    {OPTION("-", "clipdst", REGION, CELLS, "Cells",
            "Clip the cells to XMIN YMIN XMAX YMAX, a WKT polygon or a polygon layer. The default "
            "is the sites' extent and a tenth more, or with --metric sphere the whole sphere. "
            "Sites fitted with --outside drop need their source here."),
     .value_name = "REGION", .label = "Clip to layer", .holds = "polygons"},
    {OPTION("--", "dissolve", SWITCH, CELLS, "Cells",
            "Merge the cells by src_fid, which gives the source's polygons back."),
     .default_value = "no", .label = "Dissolve"},
    {OPTION("--", "dissolve-by", TEXT, CELLS, "Cells",
            "Merge the cells by this field. point_fid gives the kept points' Thiessen polygons, "
            "cut at the borders."),
     .value_name = "FIELD", .label = "Dissolve by field", .beside = "dissolve"},

    {OPTION("--", "kind", CHOICE, GENERATE, "Tessellation", "What to generate."),
     .default_value = "random", .choices = "random|voronoi|grid", .label = "Kind"},
    {OPTION("--", "points", INTEGER, GENERATE, "Tessellation", "How many points to start from."),
     .value_name = "N", .default_value = "100", .minimum = 1, .label = "Points"},
    {OPTION("--", "edges", INTEGER, GENERATE, "Tessellation", "How many random chords to draw."),
     .value_name = "M", .label = "Random chords"},
    {OPTION("--", "clearance", NUMBER, GENERATE, "Tessellation",
            "Keep every vertex this far from the edges that do not end there."),
     .value_name = "D", .label = "Clearance"},
    {OPTION("--", "angle", NUMBER, GENERATE, "Tessellation", "The least angle between two edges."),
     .value_name = "DEGREES", .label = "Least angle"},
    {OPTION("--", "width", NUMBER, GENERATE, "Tessellation",
            "The rectangle's width. Its height is two thirds of that."),
     .value_name = "W", .default_value = "900", .label = "Width"},
    {OPTION("--", "seed", INTEGER, GENERATE, "Tessellation",
            "The same seed gives the same layer on any platform."),
     .value_name = "S", .default_value = "1", .label = "Seed"},

    {OPTION("-", "where", TEXT, READERS | CELLS | LOCATE, "Source",
            "Take only the features that match this SQL condition, or the one in @FILE."),
     .value_name = "CONDITION"},
    {OPTION("-", "sql", TEXT, READERS, "Source",
            "Take the result of this query, or of the one in @FILE, in place of a layer."),
     .value_name = "QUERY"},
    {OPTION("-", "dialect", TEXT, READERS, "Source", "The SQL dialect: OGRSQL or SQLITE."),
     .value_name = "NAME"},
    {OPTION("-", "select", TEXT, READERS | LOCATE, "Source",
            "The fields to keep, with commas between. It may name the geometry column to read."),
     .value_name = "FIELDS", .label = "Fields to keep"},
    {OPTION("-", "fid", INTEGER, READERS, "Source", "Take only the feature with this FID."),
     .value_name = "FID"},
    {OPTION("-", "limit", INTEGER, READERS | LOCATE, "Source",
            "Take only the first N features that pass the filters."),
     .value_name = "N", .minimum = 1},
    {OPTION("-", "spat", BOX, READERS, "Source",
            "Take only the features that meet this box, in the source's coordinates."),
     .value_name = "XMIN YMIN XMAX YMAX"},
    {OPTION("-", "spat_srs", TEXT, READERS, "Source", "The CRS of -spat, if not the source's."),
     .value_name = "CRS"},
    {OPTION("-", "clipsrc", REGION, READERS, "Source",
            "Clip the source to XMIN YMIN XMAX YMAX, a WKT polygon, a polygon layer or "
            "spat_extent."),
     .value_name = "REGION", .label = "Clip the source to", .holds = "polygons"},
    {OPTION("-", "explodecollections", SWITCH, READERS, "Source",
            "Make each part of a multipart feature a feature of its own."),
     .default_value = "no", .label = "Make each part a feature"},
    {OPTION("-", "segmentize", NUMBER, READERS, "Source",
            "Split edges longer than this, in the source's units, before reprojecting."),
     .value_name = "LENGTH", .label = "Split edges longer than"},
    {OPTION("-", "wrapdateline", SWITCH, READERS | CELLS, "Source",
            "Take an edge that spans over 180 degrees of longitude the short way, and cut the "
            "source at the antimeridian."),
     .default_value = "no", .label = "Cut at the antimeridian"},
    {OPTION("--", "follow-edges", SWITCH, READERS, "Source",
            "Follow arcs, and edges that bend when they are reprojected, within the tolerance. "
            "--no-follow-edges moves only the vertices, as ogr2ogr does."),
     .default_value = "yes", .label = "Follow curved edges"},
    {OPTION("-", "s_srs", TEXT, READERS | CELLS | LOCATE, "Source",
            "The source's CRS, in place of its own."),
     .value_name = "CRS"},
    {OPTION("-", "t_srs", TEXT, READERS | CELLS, "Source",
            "Reproject the source, or the finished cells, to this CRS. auto picks a local "
            "projected one."),
     .value_name = "CRS", .label = "Reproject to", .holds = "crs"},
    {OPTION("-", "a_srs", TEXT, READERS | CELLS | GENERATE, "Source",
            "Give the result this CRS, without reprojecting."),
     .value_name = "CRS", .label = "Assign CRS", .holds = "crs"},
    {OPTION("-", "if", TEXT, READERS | LOCATE, "Source",
            "The source's format, by GDAL's name for it, or several with commas between."),
     .value_name = "FORMAT"},
    {OPTION("-", "oo", PAIRS, READERS | CELLS | LOCATE, "Source",
            "An open option of the source's format."),
     .value_name = "KEY=VALUE"},

    /* clang-format off */
    VF_SIDE_LAYERS(SIDE_NAMING)
    LAYER_OPTION("--", "sites-layer", VERIFY | CELLS | LOCATE | PLOT, "SITES")
    OTHER_NAMING("--", "sites-where", "sites", VERIFY | LOCATE | PLOT, "SITES")
    LAYER_OPTION("--", "points-layer", LOCATE, "POINTS")
    LAYER_OPTION("--", "features-layer", THIESSEN, "FEATURES")
    LAYER_OPTION("--", "zones-layer", THIESSEN, "ZONES")
    OTHER_NAMING("--", "zones-where", "zones", THIESSEN, "ZONES")
    LAYER_OPTION("-", "clipsrclayer", READERS, "-clipsrc")
    OTHER_NAMING("-", "clipsrcwhere", "clipsrc", READERS, "-clipsrc")
    LAYER_OPTION("-", "clipdstlayer", CELLS, "-clipdst")
    OTHER_NAMING("-", "clipdstwhere", "clipdst", CELLS, "-clipdst")
    /* clang-format on */

    {OPTION("-", "f", TEXT, WRITERS, "Destination",
            "The format, by GDAL's name for it. The default goes by the extension."),
     .value_name = "FORMAT"},
    {OPTION("-", "nln", TEXT, WRITERS | FITTERS, "Destination", "The new layer's name."),
     .value_name = "NAME"},
    {OPTION("-", "lco", PAIRS, WRITERS, "Destination", "A layer creation option of the format."),
     .value_name = "KEY=VALUE", .label = "Layer creation options"},
    {OPTION("-", "dsco", PAIRS, WRITERS, "Destination", "A dataset creation option of the format."),
     .value_name = "KEY=VALUE", .label = "Dataset creation options"},
    {OPTION("-", "mo", PAIRS, WRITERS, "Destination", "A metadata item for the dataset."),
     .value_name = "KEY=VALUE", .label = "Metadata items"},
    {OPTION("-", "overwrite", SWITCH, WRITERS | PLOT, "Destination",
            "Replace the layer if it exists. The dataset's other layers stay."),
     .default_value = "no"},
    {OPTION("-", "update", SWITCH, WRITERS, "Destination",
            "Add the layer to a dataset that exists."),
     .default_value = "no"},
    {OPTION("-", "append", SWITCH, WRITERS, "Destination",
            "Write into a layer that exists, if it is empty."),
     .default_value = "no"},
    {OPTION("--", "csv-guard", SWITCH, WRITERS, "Destination",
            "In CSV, put an apostrophe before text that a spreadsheet would run as a formula. "
            "--no-csv-guard turns that off."),
     .default_value = "yes", .label = "Guard CSV text against spreadsheets"},
    {OPTION("--", "related-table", SWITCH, CONVERT, "Destination",
            "Give the sites only their ids, and write the attributes once, as the table "
            "NAME_attributes."),
     .default_value = "no", .label = "Attributes as a related table"},
    {OPTION("--", "schema", CHOICE, FITTERS | VERIFY, "Destination",
            "The sites are a reverse geocoder's table of places. geonames makes the sphere the "
            "default "
            "metric."),
     .choices = "geonames|reverse-geocoder", .label = "Kind of table"},
    {OPTION("--", "map", TEXT, FITTERS | VERIFY, "Destination",
            "The fields that fill the schema's columns, as in name=NAME,cc=ISO_A2_EH."),
     .value_name = "COLUMN=FIELD,...", .label = "Columns", .beside = "schema"},
    {OPTION("--", "report", FILE, CONVERT | MESH | THIESSEN, "Destination",
            "Write the counts, repairs and times as JSON."),
     .value_name = "FILE", .label = "Report", .holds = "json"},
    {OPTION("--", "plot", FILE, CONVERT | MESH | THIESSEN, "Destination",
            "Draw the fit with its guarding circles, the mesh or the areas, as .svg or .html."),
     .value_name = "FILE", .label = "Plot", .holds = "html|svg"},
    {OPTION("--", "colour-by", CHOICE, MESH | PLOT, "Destination",
            "What colours the cells in the plot of a mesh."),
     .default_value = "zone", .choices = "zone|compactness|drift|area_ratio|shortest_face",
     .label = "Colour the plot by"},
    {OPTION("--", "grid", FILES, MESH, "Destination",
            "Write the mesh with its fields for other programs: .nc is UGRID, and .vtu has the "
            "layers as VTK's prisms. It may be repeated."),
     .value_name = "FILE", .label = "Grid for other programs", .holds = "nc|vtu"},
    {OPTION("--", "disv", FILE, MESH, "Destination", "Write the mesh as a MODFLOW 6 DISV package."),
     .value_name = "FILE", .label = "MODFLOW 6 DISV package", .holds = "disv"},
    {OPTION("--", "top", TEXT, MESH, "Destination",
            "The top of the model: a number, a field of the zones, or a raster, of which each cell "
            "takes the mean."),
     .value_name = "LEVEL", .default_value = "1", .label = "Top", .holds = "raster"},
    {OPTION("--", "bottoms", TEXT, MESH, "Destination",
            "The bottom of each of its layers, from the top down, with commas between. Each is as "
            "--top, or a depth below that, as in top-20,top-80,1400."),
     .value_name = "LEVEL,...", .default_value = "0", .label = "Bottoms", .beside = "top",
     .holds = "raster"},
    {OPTION("--", "sample", PAIRS, MESH, "Destination",
            "Give the cells a field with a raster's mean, by the area that each pixel has in them. "
            "After the raster, :min, :max or :mode takes the least, greatest or commonest value. "
            "It may be repeated."),
     .value_name = "NAME=RASTER", .label = "Fields from rasters", .beside = "bottoms",
     .holds = "raster"},
    {OPTION("--", "graph", FILE, CONVERT, "Destination",
            "Write the fitted graph's faces and the repaired places, as layers."),
     .value_name = "FILE", .label = "Graph", .holds = "gpkg"},

    {OPTION("--", "threads", INTEGER, READERS | CELLS | LOCATE, "Running",
            "How many threads to use; 0 is all cores. The output does not depend on it."),
     .value_name = "N", .default_value = "0", .label = "Threads"},
    {OPTION("--", "max-edges", INTEGER, READERS | GENERATE, "Running",
            "Refuse an input with more edges than this, those made by crossings included."),
     .value_name = "N", .default_value = "50000000", .minimum = 1, .label = "Most edges"},
    {OPTION("--", "max-sites", INTEGER, FITTERS | MESH, "Running",
            "Refuse a fit or a mesh that needs more sites than this."),
     .value_name = "N", .default_value = "50000000", .minimum = 1, .label = "Most sites"},
    {OPTION("--", "config", PAIRS, COMMANDS, "Running",
            "A GDAL configuration option; KEY VALUE works too."),
     .value_name = "KEY=VALUE", .label = "GDAL configuration options"},
    {OPTION("--", "debug", TEXT, COMMANDS, "Running",
            "Show GDAL's debug messages: ON for all, or those of one driver."),
     .value_name = "ON|NAME"},
    {OPTION("-", "progress", SWITCH, COMMANDS, "Running",
            "Show progress even when stderr is not a terminal."),
     .default_value = "no"},
    {OPTION("-", "q", SWITCH, COMMANDS, "Running", "Print nothing but errors."),
     .default_value = "no"},

    {OPTION("-", "makevalid", SWITCH, CONVERT | MESH | THIESSEN, NO_EFFECT,
            "Invalid polygons are always repaired."),
     .default_value = "no"},
    {OPTION("-", "nlt", TEXT, CONVERT, NO_EFFECT,
            "Sites are always points. A type that would change the source is refused."),
     .value_name = "TYPE"},
    {OPTION("-", "dim", CHOICE, WRITERS, NO_EFFECT, "Z and M are always dropped."),
     .choices = "xy|2"},
    {OPTION("-", "gt", TEXT, WRITERS, NO_EFFECT, "A layer is always written in one transaction."),
     .value_name = "N"},
    {OPTION("-", "skipfailures", SWITCH, WRITERS, NO_EFFECT,
            "A feature that cannot be read or written always fails the run."),
     .default_value = "no"},
};

const vf_layer_kind *vf_layer_kind_of(vf_layer_id id) {
    return &layer_kinds[id];
}

size_t vf_option_count(void) {
    return sizeof table / sizeof *table;
}

size_t vf_option_index(const vorofit_option_info *option) {
    return (size_t)(option - table);
}

const vorofit_option_info *vorofit_option_at(size_t index) {
    return index < vf_option_count() ? &table[index] : NULL;
}

static int folded(char c) {
    return c == '_' ? '-' : c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c;
}

const vorofit_option_info *vorofit_option_find(const char *name) {
    for (size_t i = 0; name && i < vf_option_count(); i++) {
        const char *a = table[i].name, *b = name;
        while (*a && folded(*a) == folded(*b))
            a++, b++;
        if (!*a && !*b)
            return &table[i];
    }
    return NULL;
}

/* Beginning and ending a layer of an output. */
#include "gdal/write/output_state.h"

#include <cpl_string.h>
#include <string.h>

#include "gdal/crs/crs.h"
#include "gdal/formats/stored.h"
#include "gdal/write/drivers/csv.h"
#include "gdal/write/drivers/geojson.h"
#include "gdal/write/drivers/gpkg_sql.h"
#include "gdal/write/drivers/postgis.h"
#include "gdal/write/drivers/shapefile.h"

bool vf_output_write_index(vf_output *output) {
    return !output->index.statements ||
           vf_gpkg_index_write(&output->index, &output->destination, output->layer);
}

void vf_output_end_layer(vf_output *output) {
    vf_gpkg_index_free(&output->index);
    output->takes_sql = output->packs_index = output->trims_digits = false;
    memset(output->guarded_in_row, 0, sizeof output->guarded_in_row);
    OGR_F_Destroy(output->feature);
    free(output->column);
    free(output->layer_name);
    output->feature = NULL;
    output->column = NULL;
    output->layer_name = NULL;
}

static bool create_layer(vf_output *output, const vf_layer_spec *spec, const char *name) {
    vf_destination *destination = &output->destination;
    const vf_format *format = &destination->format;
    bool is_geojson = vf_format_is(format, "GeoJSON");
    OGRSpatialReferenceH srs = is_geojson ? vf_geojson_crs(spec->srs) : spec->srs;
    char **stored = CSLDuplicate(spec->stored);
    if (is_geojson)
        stored = vf_geojson_store_crs(stored, srs);
    char **options =
        vf_format_layer_options(format, destination->request.layer_options, spec, stored);
    if (vf_format_is(format, "PostgreSQL") && destination->request.overwrite)
        options = CSLSetNameValue(options, "OVERWRITE", "YES");
    if (is_geojson)
        options = vf_geojson_name_crs(destination->run, options, srs);
    if (output->is_csv)
        options = vf_csv_add_separator(destination, options);
    options = vf_shapefile_put_off_end(destination, options);
    output->takes_sql = vf_sql_suits(destination, name);
    output->packs_index = output->takes_sql && spec->geometry != wkbNone &&
                          CSLFetchBoolean(options, "SPATIAL_INDEX", TRUE);
    if (output->packs_index)
        options = CSLSetNameValue(options, "SPATIAL_INDEX", "NO");
    vf_destination_clear_errors();
    output->layer =
        GDALDatasetCreateLayer(destination->handle, name, output->writes_wkt ? NULL : srs,
                               output->writes_wkt ? wkbNone : spec->geometry, options);
    bool ok = output->layer || vf_destination_check(destination, false);
    CSLDestroy(options);
    CSLDestroy(stored);
    if (is_geojson && srs)
        OSRRelease(srs);
    return ok && (!output->writes_wkt || vf_csv_write_prj(destination, spec->srs));
}

static bool check_appendable(vf_output *output, const vf_layer_spec *spec) {
    OGRwkbGeometryType type = OGR_L_GetGeomType(output->layer);
    OGRSpatialReferenceH srs = OGR_L_GetSpatialRef(output->layer);
    if (type != wkbUnknown && type != spec->geometry)
        return vf_destination_fail(
            &output->destination, "-append: the layer is for %s, not %s; use -overwrite",
            OGRGeometryTypeToName(type), OGRGeometryTypeToName(spec->geometry));
    return !srs || !spec->srs || vf_crs_same(srs, spec->srs) ||
           vf_destination_fail(&output->destination,
                               "-append: the layer is in %s, not %s; use -t_srs or -overwrite",
                               OSRGetName(srs), OSRGetName(spec->srs));
}

bool vf_output_begin_layer(vf_output *output, const vf_layer_spec *spec) {
    vf_destination *destination = &output->destination;
    const char *name = spec->name ? spec->name : destination->request.layer;
    if (!vf_output_check_limits(output, spec) || !vf_output_write_index(output))
        return false;
    vf_output_end_layer(output);
    if (!vf_destination_make_room(destination, name, &output->layer) ||
        !(output->layer ? check_appendable(output, spec) : create_layer(output, spec, name)) ||
        !vf_output_create_fields(output, spec))
        return false;
    if (destination->format.traits & VF_FORMAT_ITEMS)
        vf_stored_write_items(output->layer, spec->stored);
    if (output->packs_index && !vf_gpkg_index_begin(&output->index, destination, output->layer))
        return false;
    output->geometry = spec->geometry;
    output->is_geography = vf_postgis_is_geography(destination->request.layer_options);
    output->next_fid = vf_geojson_needs_ids(destination, output->layer) ? 0 : OGRNullFID;
    output->layer_name = vf_text_format(output->run, "%s", OGR_L_GetName(output->layer));
    output->feature = OGR_F_Create(OGR_L_GetLayerDefn(output->layer));
    if (!output->feature)
        return vf_fail(output->run, VOROFIT_ERROR_MEMORY, "out of memory");
    for (int i = 0; i < spec->field_count; i++)
        OGR_F_SetFieldNull(output->feature, output->column[i]);
    for (int t = 0; t < VF_MAX_TABLES; t++)
        vf_output_set_row(output, t, -1);
    return !vf_failed(output->run);
}

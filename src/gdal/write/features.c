/* Filling an output's layer: a feature's values, then its geometry. */
#include "gdal/write/output_state.h"

#include "gdal/common/list_field.h"
#include "gdal/common/wkt.h"
#include "gdal/formats/csv_layout.h"
#include "gdal/write/drivers/gpkg_points.h"

void vf_output_set_integer(vf_output *output, int field, int64_t value) {
    if (value == VF_NULL_ID)
        OGR_F_SetFieldNull(output->feature, output->column[field]);
    else
        OGR_F_SetFieldInteger64(output->feature, output->column[field], value);
}

void vf_output_set_real(vf_output *output, int field, double value) {
    if (isnan(value))
        OGR_F_SetFieldNull(output->feature, output->column[field]);
    else
        OGR_F_SetFieldDouble(output->feature, output->column[field], value);
}

/* Returns whether the guard changed it. */
static bool put_text(vf_output *output, int field, const char *value) {
    bool is_guarded = value && vf_output_guards(output, value);
    char *guarded = is_guarded ? vf_text_format(output->run, "'%s", value) : NULL;
    if (value)
        OGR_F_SetFieldString(output->feature, output->column[field], guarded ? guarded : value);
    else
        OGR_F_SetFieldNull(output->feature, output->column[field]);
    free(guarded);
    return is_guarded;
}

void vf_output_set_text(vf_output *output, int field, const char *value) {
    output->guarded += put_text(output, field, value);
}

static void copy_field(vf_output *output, int t, OGRFeatureH row, int i, int field) {
    const vf_table *table = output->tables[t];
    int column = output->column[field];
    OGRFieldType from = OGR_Fld_GetType(OGR_FD_GetFieldDefn(table->fields, i));
    OGRFieldType to = OGR_Fld_GetType(OGR_F_GetFieldDefnRef(output->feature, column));
    if (from == to && from != OFTString) {
        OGR_F_SetFieldRaw(output->feature, column, OGR_F_GetRawFieldRef(row, i));
        return;
    }
    if (vf_field_type_is_list(from)) {
        char *json = vf_list_as_json(row, i);
        OGR_F_SetFieldString(output->feature, column, json);
        CPLFree(json);
        return;
    }
    vf_digits digits =
        from == OFTReal ? vf_text_exact(OGR_F_GetFieldAsDouble(row, i)) : (vf_digits){""};
    const char *text = from == OFTReal ? digits.text : OGR_F_GetFieldAsString(row, i);
    if (from == OFTString && !(table->untyped && output->is_csv && vf_csv_is_number(text)))
        output->guarded_in_row[t] += put_text(output, field, text);
    else
        OGR_F_SetFieldString(output->feature, column, text);
}

void vf_output_set_row(vf_output *output, int table, int64_t row) {
    const vf_table *source = output->tables[table];
    if (!source || output->row[table] == row)
        return;
    output->row[table] = row;
    output->guarded_in_row[table] = 0;
    for (int i = 0, count = vf_table_field_count(source); i < count; i++) {
        int field = output->table_start[table] + i;
        if (row >= 0 && OGR_F_IsFieldSetAndNotNull(source->rows.at[row], i))
            copy_field(output, table, source->rows.at[row], i, field);
        else
            OGR_F_SetFieldNull(output->feature, output->column[field]);
    }
}

static bool index_feature(vf_output *output) {
    OGRGeometryH geometry = OGR_F_GetGeometryRef(output->feature);
    if (!output->packs_index || !geometry || OGR_G_IsEmpty(geometry))
        return true;
    OGREnvelope box;
    OGR_G_GetEnvelope(geometry, &box);
    return vf_gpkg_index_add(&output->index, output->run,
                             (vf_box){{box.MinX, box.MinY}, {box.MaxX, box.MaxY}},
                             OGR_F_GetFID(output->feature));
}

static bool write_feature(vf_output *output) {
    for (int t = 0; t < VF_MAX_TABLES; t++)
        output->guarded += output->guarded_in_row[t];
    OGR_F_SetFID(output->feature, output->next_fid == OGRNullFID ? OGRNullFID : output->next_fid++);
    vf_destination_clear_errors();
    if (output->trims_digits)
        CPLPushErrorHandler(CPLQuietErrorHandler);
    bool created = OGR_L_CreateFeature(output->layer, output->feature) == OGRERR_NONE;
    if (output->trims_digits)
        CPLPopErrorHandler();
    return vf_destination_check(&output->destination, created) && index_feature(output) &&
           vf_poll(output->run);
}

static bool check_on_globe(vf_output *output, OGRGeometryH geometry) {
    OGREnvelope box = {0};
    if (geometry && output->is_geography)
        OGR_G_GetEnvelope(geometry, &box);
    return (vf_max(-box.MinX, box.MaxX) <= 180 && vf_max(-box.MinY, box.MaxY) <= 90) ||
           vf_destination_fail(&output->destination,
                               "the type geography would move what lies beyond 180 degrees or a "
                               "pole; fit with --metric sphere, or leave out GEOM_TYPE");
}

bool vf_output_add_geometry(vf_output *output, OGRGeometryH geometry) {
    if (!output->writes_wkt) {
        OGR_F_SetGeometryDirectly(output->feature, geometry);
        return check_on_globe(output, geometry) && write_feature(output);
    }
    char *wkt = geometry ? vf_wkt_write(output->run, geometry) : NULL;
    OGR_F_SetFieldString(output->feature, output->wkt_column, wkt ? wkt : "");
    free(wkt);
    OGR_G_DestroyGeometry(geometry);
    return !vf_failed(output->run) && write_feature(output);
}

bool vf_output_add_point(vf_output *output, vf_vec2 xy) {
    if (isnan(xy.x) || isnan(xy.y))
        return vf_output_add_geometry(output, NULL);
    OGRGeometryH point = OGR_G_CreateGeometry(wkbPoint);
    OGR_G_SetPoint_2D(point, 0, xy.x, xy.y);
    return vf_output_add_geometry(output, point);
}

/* GDAL writes the models, and the points that give the layer its extent. SQL then copies them. */
static bool copy_models(vf_output *output, const vf_vec2 *xy, int32_t *model, size_t count,
                        vf_describe_fn describe, const void *context) {
    vf_box extent = vf_box_of(xy, count), seen = vf_box_empty();
    for (size_t i = 0; i < count; i++) {
        bool is_extreme = xy[i].x == extent.low.x || xy[i].x == extent.high.x ||
                          xy[i].y == extent.low.y || xy[i].y == extent.high.y;
        if ((size_t)model[i] < i && (!is_extreme || vf_box_holds(seen, xy[i]))) {
            model[i] = model[model[i]];
            continue;
        }
        describe(context, i);
        if (!vf_output_add_point(output, xy[i]))
            return false;
        model[i] = (int32_t)OGR_F_GetFID(output->feature);
        seen = vf_box_with(seen, xy[i]);
    }
    output->index.entries.count = 0;
    for (size_t i = 0; output->packs_index && i < count; i++)
        if (!vf_gpkg_index_add(&output->index, output->run, (vf_box){xy[i], xy[i]}, (int64_t)i + 1))
            return false;
    return vf_gpkg_points_write(&output->destination, output->layer, xy, model, count);
}

bool vf_output_add_points(vf_output *output, const vf_vec2 *xy, int32_t *model, size_t count,
                          vf_describe_fn describe, const void *context) {
    size_t copies = 0;
    for (size_t i = 0; i < count; i++)
        copies += (size_t)model[i] < i;
    if (output->takes_sql && 2 * copies > count) /* a copy takes under half of a feature's time */
        return copy_models(output, xy, model, count, describe, context);
    bool ok = true;
    for (size_t i = 0; ok && i < count; i++) {
        describe(context, i);
        ok = (i % 256 != 0 || vf_progress(output->run, (double)i / (double)count)) &&
             vf_output_add_point(output, xy[i]);
    }
    return ok;
}

bool vf_output_add_shape(vf_output *output, const vorofit_shapes *shapes, size_t f) {
    OGRGeometryH geometry = vf_shape_geometry(shapes, f);
    bool single = output->geometry == wkbPolygon || output->geometry == wkbLineString;
    if (single && OGR_G_GetGeometryCount(geometry) == 1)
        geometry = OGR_G_ForceTo(geometry, output->geometry, NULL);
    return vf_output_add_geometry(output, geometry);
}

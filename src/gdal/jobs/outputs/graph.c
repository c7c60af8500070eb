/* --graph: the faces of the graph that was fitted, and the places that were repaired. */
#include "gdal/jobs/outputs/kinds.h"
#include "gdal/write/face_geometry.h"

static int64_t id_of(const vf_input *input, int32_t feature) {
    return feature < 0 ? VF_NULL_ID : input->shapes.ids[feature];
}

static vf_layer_spec layer_like(const vf_input *input, const char *name, OGRwkbGeometryType type,
                                const vf_field fields[2]) {
    return (vf_layer_spec){.name = name,
                           .geometry = type,
                           .srs = input->srs,
                           .fields = fields,
                           .field_count = 2,
                           .extent = input->extent};
}

static bool write_faces(vf_run *run, vf_output *output, const vf_pslg *graph,
                        const vf_input *input) {
    static const vf_field fields[] = {{"src_fid", OFTInteger64}, {"cell_id", OFTInteger}};
    vf_layer_spec spec = layer_like(input, NULL, wkbMultiPolygon, fields);
    vf_face_loops loops = {0};
    bool written = vf_face_loops_trace(run, graph, &loops) && vf_output_begin_layer(output, &spec);
    for (int32_t face = 0; written && face < graph->face_count; face++) {
        OGRGeometryH geometry = vf_face_geometry(run, &loops, face, graph->metric);
        if (geometry && OGR_G_IsEmpty(geometry)) {
            OGR_G_DestroyGeometry(geometry);
            continue;
        }
        vf_output_set_integer(output, 0, id_of(input, graph->face_feature[face]));
        vf_output_set_integer(output, 1, face);
        written = geometry && vf_output_add_geometry(output, geometry);
    }
    vf_face_loops_free(&loops);
    return written;
}

static bool write_repairs(vf_output *output, const vf_repairs *repairs, const vf_input *input) {
    static const vf_field fields[] = {{"src_fid", OFTInteger64}, {"kind", OFTString}};
    vf_layer_spec spec = layer_like(input, "repairs", wkbPoint, fields);
    bool written = vf_output_begin_layer(output, &spec);
    for (size_t i = 0; written && i < repairs->places.count; i++) {
        const vf_repair *repair = &repairs->places.at[i];
        vf_output_set_integer(output, 0, id_of(input, repair->feature));
        vf_output_set_text(output, 1, vf_repair_name(repair->kind));
        written = vf_output_add_point(output, repair->where);
    }
    return written;
}

bool vf_write_graph(const vf_product *product, vf_target *target) {
    return write_faces(product->run, target->layers, &product->result->graph, product->input) &&
           write_repairs(target->layers, &product->result->repairs, product->input);
}

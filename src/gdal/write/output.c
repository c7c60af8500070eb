#include "gdal/write/output.h"

#include "gdal/write/drivers/csv.h"
#include "gdal/write/output_state.h"

static vf_output *finish_opening(vf_output *output, bool opened) {
    if (!opened) {
        vf_output_close(output);
        return NULL;
    }
    const vf_destination *destination = &output->destination;
    output->run = destination->run;
    output->is_csv = vf_format_is(&destination->format, "CSV");
    output->writes_wkt =
        vf_format_takes_wkt(&destination->format, destination->request.layer_options);
    return output;
}

vf_output *vf_output_open(vf_run *run, const vf_write_request *request) {
    vf_output *output = VF_NEW(run, vf_output, 1);
    return finish_opening(output,
                          output && vf_destination_open(run, request, &output->destination));
}

vf_output *vf_output_open_trial(const vf_output *real) {
    vf_output *trial = VF_NEW(real->run, vf_output, 1);
    return finish_opening(
        trial, trial && vf_destination_open_trial(&real->destination, &trial->destination));
}

bool vf_output_declare_layer(vf_output *output, const char *name) {
    return vf_destination_declare(&output->destination, name);
}

vf_destination *vf_output_destination(vf_output *output) {
    return &output->destination;
}

bool vf_output_end(vf_output *output) {
    OGR_F_Destroy(output->feature);
    output->feature = NULL;
    vf_csv_announce_guard(output->run, output->guarded);
    output->guarded = 0;
    return !vf_failed(output->run) && vf_output_write_index(output) &&
           vf_destination_finish(&output->destination);
}

bool vf_output_finish(vf_output *output) {
    return vf_output_end(output) && vf_destination_sync(&output->destination);
}

bool vf_output_is_staged(const vf_output *output) {
    return output->destination.route == VF_ROUTE_NEW || output->destination.route == VF_ROUTE_COPY;
}

void vf_output_discard(vf_output *output) {
    vf_output_end_layer(output);
    vf_destination_discard(&output->destination);
}

void vf_output_close(vf_output *output) {
    if (!output)
        return;
    vf_output_end_layer(output);
    vf_destination_close(&output->destination);
    free(output);
}

const char *vf_output_format(const vf_output *output) {
    return output->destination.format.name;
}

const char *vf_output_first_name(const vf_output *output) {
    return output->destination.request.layer;
}

bool vf_output_appends(const vf_output *output) {
    return output->destination.appends;
}

bool vf_output_keeps_metadata(const vf_output *output) {
    return vf_format_keeps_metadata(&output->destination.format,
                                    output->destination.request.layer_options);
}

OGRLayerH vf_output_layer(const vf_output *output) {
    return output->layer;
}

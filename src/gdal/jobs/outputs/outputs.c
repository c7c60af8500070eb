#include "gdal/jobs/outputs/outputs.h"

#include <cpl_string.h>
#include <errno.h>
#include <string.h>

#include "gdal/jobs/outputs/kinds.h"
#include "gdal/write/destination.h"

/* ---- Declaring ---- */

bool vf_outputs_spare(vf_outputs *outputs, const vf_origin *origin) {
    return VF_PUSH(outputs->run, outputs->inputs.origins, origin);
}

bool vf_outputs_renew(vf_outputs *outputs, const vf_origin *origin) {
    outputs->inputs.renewed = origin;
    return vf_outputs_spare(outputs, origin);
}

static vf_spared spared_by(const vf_outputs *outputs, const vf_target *target) {
    return (vf_spared){outputs->inputs.origins, target->kind ? NULL : outputs->inputs.renewed};
}

/* The path in a value such as -sql @FILE, -t_srs FILE or -oo XSD=FILE, if it may have one. */
static const char *path_in_value(const vorofit_option_info *option, const char *value) {
    if (option->type == VOROFIT_OPTION_PAIRS)
        return strstr(option->name, "oo") ? strchr(value, '=') + 1 : NULL;
    return *value == '@' ? value + 1 : strstr(option->name, "srs") ? value : NULL;
}

static bool spare_named_files(vf_outputs *outputs) {
    const vorofit_option_info *option;
    for (size_t i = 0; (option = vorofit_option_at(i)); i++)
        for (char **value = vf_option_values(outputs->options, option->name); value && *value;
             value++) {
            const char *path = path_in_value(option, *value);
            if (path)
                vf_origin_add_file(&outputs->named, path);
        }
    return vf_outputs_spare(outputs, &outputs->named);
}

static vf_target *add_target(vf_outputs *outputs, const vf_output_kind *kind, const char *path) {
    vf_target *target = VF_NEW(outputs->run, vf_target, 1), **end = &outputs->first;
    while (*end)
        end = &(*end)->next;
    if (target)
        *target = (vf_target){outputs->run, kind, .path = path};
    return *end = target;
}

static vf_output *add_dataset(vf_outputs *outputs, const vf_output_kind *kind,
                              vf_write_request request) {
    vf_target *target = add_target(
        outputs, kind, request.handle ? GDALGetDescription(request.handle) : request.path);
    return target ? target->layers = vf_output_open(outputs->run, &request) : NULL;
}

vf_output *vf_outputs_add_dataset(vf_outputs *outputs, vf_write_request request) {
    return add_dataset(outputs, NULL, request);
}

vf_target *vf_outputs_add_file(vf_outputs *outputs, const char *path) {
    return add_target(outputs, NULL, path);
}

static bool add_side_output(vf_outputs *outputs, const char *option, const char *path) {
    const vf_output_kind *kind = vf_output_kind_of(outputs->run, outputs->job, option, path);
    if (!kind || !kind->layers)
        return kind && add_target(outputs, kind, path);
    vf_output *layers =
        add_dataset(outputs, kind,
                    (vf_write_request){.path = path,
                                       .layer = kind->layers[0],
                                       .overwrite = vf_option_switch(outputs->options, "overwrite"),
                                       .update = vf_option_switch(outputs->options, "update")});
    for (const char *const *name = kind->layers + 1; layers && *name; name++)
        (void)vf_output_declare_layer(layers, *name);
    return !vf_failed(outputs->run);
}

static bool add_side_outputs(vf_outputs *outputs) {
    const char *option;
    for (size_t i = 0; (option = vf_output_option_at(outputs->job, i)); i++)
        for (char **path = vf_option_values(outputs->options, option); path && *path; path++)
            if (!add_side_output(outputs, option, *path))
                return false;
    return true;
}

/* ---- Checking ---- */

static vf_destination *destination_of(const vf_target *target) {
    return target->layers ? vf_output_destination(target->layers) : NULL;
}

/* Each file that the target's commit may replace or remove, its own first; NULL past the last. */
static const char *file_at(const vf_target *target, int index) {
    if (target->layers)
        return destination_of(target)->files ? destination_of(target)->files[index] : NULL;
    return index == 0 && !vf_path_is_device(target->path) ? target->path : NULL;
}

/* The input that has this file, or NULL. */
static const vf_origin *input_with(vf_spared inputs, const char *path) {
    for (size_t i = 0; i < inputs.origins.count; i++)
        for (const vf_origin *input = inputs.origins.at[i]; input && input != inputs.renewed;
             input = input->next)
            if (vf_origin_has_file(input, path))
                return input;
    return NULL;
}

static bool spares_inputs(const vf_outputs *outputs, const vf_target *target, int index) {
    const char *file = file_at(target, index);
    vf_path holder = vf_path_holder(file);
    /* A dataset that only gains layers may hold inputs. Its layers are checked against them. */
    if (index == 0 && target->layers && vf_destination_gains_layers(destination_of(target)) &&
        strcmp(holder.text, file) == 0)
        return true;
    const vf_origin *input = input_with(spared_by(outputs, target), holder.text);
    if (!input)
        return true;
    bool is_source = !target->kind && input == outputs->inputs.origins.at[0] && input->path &&
                     vf_file_is_same(input->path, file);
    return vf_fail(outputs->run, VOROFIT_ERROR_OUTPUT,
                   "cannot write '%s': %s is %s; choose another name", vf_show(target->path).text,
                   index == 0 ? "it" : CPLSPrintf("'%.300s'", vf_path_name(file)),
                   is_source     ? "the source"
                   : input->path ? CPLSPrintf("part of the input '%s'", vf_show(input->path).text)
                                 : "read for an option");
}

static const char *called(const vf_target *target) {
    return CPLSPrintf("%s%s '%s'", target->kind ? "--" : "the destination",
                      target->kind ? target->kind->option : "", vf_show(target->path).text);
}

static bool spares_others(const vf_outputs *outputs, const vf_target *target, int index) {
    const char *file = file_at(target, index);
    for (const vf_target *other = outputs->first; other != target; other = other->next)
        for (int i = 0; file_at(other, i); i++)
            if (vf_paths_meet(file, file_at(other, i)))
                return vf_fail(outputs->run, VOROFIT_ERROR_ARGUMENT,
                               "%s and %s would both write '%s'; give each a file of its own",
                               called(other), called(target), vf_show(file_at(other, i)).text);
    return true;
}

static bool check_files(const vf_outputs *outputs) {
    for (const vf_target *target = outputs->first; target; target = target->next)
        for (int i = 0; file_at(target, i); i++)
            if (!spares_inputs(outputs, target, i) || !spares_others(outputs, target, i))
                return false;
    return true;
}

/* Whether the file is empty, or an earlier output of a kind that needs no -overwrite. */
static bool is_expendable(const vf_target *target) {
    char start[64] = "";
    VSILFILE *file = VSIFOpenL(target->path, "rb");
    if (!file)
        return false;
    size_t size = VSIFReadL(start, 1, sizeof start - 1, file);
    VSIFCloseL(file);
    return size == 0 || (target->kind && target->kind->mark && strstr(start, target->kind->mark));
}

static bool check_plain_file(const vf_outputs *outputs, vf_target *target) {
    if (!vf_target_file(target) || vf_path_is_device(target->path) || !vf_path_exists(target->path))
        return !vf_failed(outputs->run);
    if (vf_path_is_folder(target->path))
        return vf_staging_fail(&target->staging, "it is a folder");
    return vf_option_switch(outputs->options, "overwrite") || is_expendable(target) ||
           vf_staging_fail(&target->staging, "it exists; add -overwrite to replace it");
}

static bool inspect(const vf_outputs *outputs, vf_target *target) {
    if (target->layers) {
        destination_of(target)->request.inputs = spared_by(outputs, target);
        return vf_destination_inspect(destination_of(target));
    }
    bool ok = check_plain_file(outputs, target);
    vf_staging_end(&target->staging); /* so that a run that is killed at work leaves nothing */
    return ok;
}

bool vf_outputs_check(vf_outputs *outputs) {
    bool ok = !vf_failed(outputs->run) && spare_named_files(outputs) && add_side_outputs(outputs) &&
              check_files(outputs);
    for (vf_target *target = outputs->first; ok && target; target = target->next)
        ok = inspect(outputs, target);
    return ok;
}

/* ---- Committing ---- */

const char *vf_target_file(vf_target *target) {
    if (!target->staging.run)
        (void)vf_staging_begin(target->run, &target->staging, target->path);
    return vf_failed(target->run) ? NULL : target->staging.path;
}

FILE *vf_target_stream(vf_target *target) {
    if (!target->stream && vf_target_file(target) &&
        !(target->stream = fopen(target->staging.path, "wbe")))
        vf_staging_fail(&target->staging, strerror(errno));
    return target->stream;
}

static bool finish(vf_target *target) {
    if (target->layers)
        return vf_output_finish(target->layers);
    errno = ENOSPC;
    if (target->stream && (fflush(target->stream) != 0 || ferror(target->stream)))
        return vf_staging_fail(&target->staging, strerror(errno));
    return vf_staging_sync(&target->staging);
}

static vf_staging *staging_of(vf_target *target) {
    return target->layers ? &destination_of(target)->staging : &target->staging;
}

static vf_delivery delivery_of(vf_target *target) {
    return staging_of(target)->hidden ? staging_of(target)->delivery : VF_DELIVERY_TRANSACTION;
}

static bool commit_in_order(vf_outputs *outputs) {
    for (vf_delivery turn = 0; turn <= VF_DELIVERY_TRANSACTION; turn++)
        for (vf_target *target = outputs->first; target; target = target->next) {
            if (delivery_of(target) != turn)
                continue;
            target->is_committed = target->layers ? vf_destination_commit(destination_of(target))
                                                  : vf_staging_commit(&target->staging, NULL);
            if (!target->is_committed)
                return false;
        }
    return true;
}

/* The last first: a copy into an archive puts back the archive as it found it. */
static void undo_from(vf_target *target) {
    if (!target)
        return;
    undo_from(target->next);
    if (target->is_committed && staging_of(target)->hidden)
        vf_staging_undo(staging_of(target));
}

bool vf_outputs_commit(vf_outputs *outputs, const vf_product *product) {
    bool ok = !vf_failed(outputs->run);
    for (vf_target *target = outputs->first; ok && target; target = target->next)
        ok = (!target->kind || target->kind->write(product, target)) && finish(target);
    outputs->run->last_report = 0; /* the last chance to cancel must not be skipped */
    ok = ok && vf_progress(outputs->run, 1) && check_files(outputs);
    for (vf_target *target = outputs->first; ok && target; target = target->next)
        ok = target->layers ? vf_destination_prepare(destination_of(target))
                            : check_plain_file(outputs, target);
    if (ok && commit_in_order(outputs))
        return true;
    undo_from(outputs->first);
    return false;
}

void vf_outputs_close(vf_outputs *outputs) {
    for (vf_target *target; (target = outputs->first); free(target)) {
        outputs->first = target->next;
        vf_output_close(target->layers);
        if (target->stream)
            (void)fclose(target->stream);
        vf_staging_end(&target->staging);
    }
    free(outputs->inputs.origins.at);
    vf_origin_free(&outputs->named);
}

#include "core/mesh/grid/netcdf.h"

#include <string.h>

/* The tags of the header's lists. */
enum {
    DIMENSIONS = 10,
    VARIABLES = 11,
    ATTRIBUTES = 12
};

/* Without a stream it only counts. */
typedef struct writer {
    const vf_nc_file *file;
    FILE *stream;
    uint64_t size;
} writer;

static void put_bits(writer *w, uint64_t bits, size_t size) {
    unsigned char bytes[8];
    for (size_t k = 0; k < size; k++)
        bytes[k] = (unsigned char)(bits >> 8 * (size - 1 - k));
    if (w->stream)
        (void)fwrite(bytes, 1, size, w->stream);
    w->size += size;
}

static size_t size_of(vf_nc_type type) {
    return type == VF_NC_DOUBLE ? 8 : type == VF_NC_INT ? 4 : 1;
}

static void put_value(writer *w, vf_nc_type type, double value) {
    uint64_t bits;
    if (type == VF_NC_DOUBLE)
        memcpy(&bits, &value, sizeof bits);
    else
        bits = (uint32_t)(int32_t)value;
    put_bits(w, bits, size_of(type));
}

static void pad(writer *w) {
    put_bits(w, 0, -w->size % 4);
}

static void put_text(writer *w, const char *text) {
    put_bits(w, strlen(text), 4);
    for (; *text; text++)
        put_bits(w, (unsigned char)*text, 1);
    pad(w);
}

static void begin_list(writer *w, unsigned tag, size_t count) {
    put_bits(w, count > 0 ? tag : 0, 4);
    put_bits(w, count, 4);
}

static void put_attributes(writer *w, const vf_nc_attribute *all) {
    size_t count = 0;
    for (const vf_nc_attribute *a = all; a < all + VF_NC_ATTRIBUTES; a++)
        count += a->text || a->type;
    begin_list(w, ATTRIBUTES, count);
    for (const vf_nc_attribute *a = all; a < all + VF_NC_ATTRIBUTES; a++) {
        if (!a->text && !a->type)
            continue;
        put_text(w, a->name);
        put_bits(w, a->text ? VF_NC_CHAR : a->type, 4);
        if (a->text) {
            put_text(w, a->text);
        } else {
            put_bits(w, 1, 4);
            put_value(w, a->type, a->number);
        }
    }
}

static size_t length_of(const vf_nc_file *file, const vf_nc_variable *variable, int axis) {
    return axis < variable->rank ? file->dimensions.at[variable->dimensions[axis]].length : 1;
}

static uint64_t padded_size(const vf_nc_file *file, const vf_nc_variable *variable) {
    uint64_t count = (uint64_t)length_of(file, variable, 0) * length_of(file, variable, 1);
    return (count * size_of(variable->type) + 3) / 4 * 4;
}

/* The values start at `offset`. */
static void put_header(writer *w, uint64_t offset) {
    const vf_nc_file *file = w->file;
    put_bits(w, 'C' << 24 | 'D' << 16 | 'F' << 8 | 2, 4);
    put_bits(w, 0, 4); /* records */
    begin_list(w, DIMENSIONS, file->dimensions.count);
    for (size_t d = 0; d < file->dimensions.count; d++) {
        put_text(w, file->dimensions.at[d].name);
        put_bits(w, file->dimensions.at[d].length, 4);
    }
    put_attributes(w, file->attributes);
    begin_list(w, VARIABLES, file->variables.count);
    for (size_t v = 0; v < file->variables.count; v++) {
        const vf_nc_variable *variable = &file->variables.at[v];
        put_text(w, variable->name);
        put_bits(w, (uint64_t)variable->rank, 4);
        for (int axis = 0; axis < variable->rank; axis++)
            put_bits(w, variable->dimensions[axis], 4);
        put_attributes(w, variable->attributes);
        put_bits(w, variable->type, 4);
        put_bits(w, padded_size(file, variable), 4);
        put_bits(w, offset, 8);
        offset += padded_size(file, variable);
    }
}

bool vf_nc_write(vf_run *run, const vf_nc_file *file, FILE *stream) {
    for (size_t v = 0; v < file->variables.count; v++)
        if (padded_size(file, &file->variables.at[v]) > UINT32_MAX)
            return vf_fail(run, VOROFIT_ERROR_LIMIT,
                           "'%s' would take more than the 4 GB that a netCDF variable may; leave "
                           "the field out, or make fewer cells",
                           file->variables.at[v].name);
    writer counter = {.file = file}, w = {file, .stream = stream};
    put_header(&counter, 0);
    put_header(&w, counter.size);
    for (size_t v = 0; v < file->variables.count; v++) {
        const vf_nc_variable *variable = &file->variables.at[v];
        size_t rows = length_of(file, variable, 0), columns = length_of(file, variable, 1);
        for (size_t row = 0; row < rows && vf_poll_at(run, row); row++)
            for (size_t column = 0; column < columns; column++)
                put_value(&w, variable->type,
                          variable->value ? variable->value(variable->data, row, column) : 0);
        pad(&w);
    }
    return !vf_failed(run);
}

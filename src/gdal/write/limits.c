/* What a format has no room for: too many fields, too long a record, too large a file. Some of
 * GDAL's drivers would write it all the same, into a file that does not read back. */
#include "gdal/write/output_state.h"

#include <cpl_string.h>

#include "gdal/common/path.h"
#include "gdal/write/column.h"

#define OWN_NUMBER_BYTES 18
#define OWN_TEXT_BYTES 254
#define LARGEST_DBF 2147483647.0

static size_t record_bytes(const vf_format *format, const vf_layer_spec *spec) {
    size_t bytes = 1; /* the mark of a deleted record */
    for (int i = 0; i < spec->field_count; i++)
        bytes += spec->fields[i].type == OFTString ? OWN_TEXT_BYTES : OWN_NUMBER_BYTES;
    for (int t = 0; t < VF_MAX_TABLES; t++)
        for (int i = 0; spec->tables[t] && i < vf_table_field_count(spec->tables[t]); i++)
            bytes += (size_t)vf_column_bytes(format, spec->tables[t], i);
    return bytes;
}

bool vf_output_check_limits(vf_output *output, const vf_layer_spec *spec) {
    vf_destination *destination = &output->destination;
    const vf_format *format = &destination->format;
    int count = spec->field_count;
    for (int t = 0; t < VF_MAX_TABLES; t++)
        count += spec->tables[t] ? vf_table_field_count(spec->tables[t]) : 0;
    if (format->field_limit && count > format->field_limit)
        return vf_destination_fail(destination,
                                   "%s holds %d fields, and these are %d; keep fewer with -select, "
                                   "or write FlatGeobuf",
                                   format->name, format->field_limit, count);
    bool is_text = destination->path && EQUAL(vf_path_extension(destination->path), "mif");
    if (!format->record_limit || is_text)
        return true;
    size_t bytes = record_bytes(format, spec);
    if (bytes > (size_t)format->record_limit)
        return vf_destination_fail(destination,
                                   "%s holds %d bytes in a record, and these fields need %zu; keep "
                                   "fewer with -select, or use a GeoPackage",
                                   format->name, format->record_limit, bytes);
    double size = (double)bytes * (double)spec->feature_count;
    return size <= LARGEST_DBF ||
           !CSLFetchBoolean(destination->request.layer_options, "2GB_LIMIT", TRUE) ||
           vf_destination_fail(destination,
                               "%s holds 2 GB of attributes, and these need %.1f GB; keep fewer "
                               "fields with -select, or use a GeoPackage",
                               format->name, size / (1 << 30));
}

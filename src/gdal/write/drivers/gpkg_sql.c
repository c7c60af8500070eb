#include "gdal/write/drivers/gpkg_sql.h"

#include <cpl_string.h>
#include <stdarg.h>
#include <string.h>

static bool is_plain(const char *name) {
    return !strpbrk(name, "'\"\\;");
}

bool vf_sql_suits(const vf_destination *destination, const char *layer) {
    char **options = destination->request.layer_options;
    return vf_format_is(&destination->format, "GPKG") && destination->staged && is_plain(layer) &&
           is_plain(CSLFetchNameValueDef(options, "GEOMETRY_NAME", ""));
}

/* The end of the text, with room for that many bytes and a null; or NULL. */
static char *room_for(vf_sql *sql, size_t bytes) {
    return VF_RESERVE(sql->destination->run, sql->text, sql->text.count + bytes + 1)
               ? sql->text.at + sql->text.count
               : NULL;
}

void vf_sql_add(vf_sql *sql, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    size_t length = (size_t)vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    char *end = room_for(sql, length);
    va_start(arguments, format);
    if (end)
        sql->text.count += (size_t)vsnprintf(end, length + 1, format, arguments);
    va_end(arguments);
}

static char hex_digit(uint8_t value) {
    return (char)(value + (value < 10 ? '0' : 'A' - 10));
}

void vf_sql_add_hex(vf_sql *sql, const void *bytes, size_t count) {
    char *restrict end = room_for(sql, 2 * count);
    const uint8_t *byte = bytes;
    if (!end)
        return;
    for (size_t i = 0; i < count; i++) {
        end[2 * i] = hex_digit(byte[i] >> 4);
        end[2 * i + 1] = hex_digit(byte[i] & 15);
    }
    sql->text.count += 2 * count;
}

void vf_sql_add_list(vf_sql *sql, const int32_t *numbers, size_t count) {
    vf_sql_add(sql, "json_each('[");
    char *end = room_for(sql, count * sizeof "2147483647");
    if (!end)
        return;
    for (size_t i = 0; i < count; i++) {
        assert(numbers[i] >= 0);
        if (i > 0)
            *end++ = ',';
        for (int32_t left = numbers[i]; left >= 10; left /= 10)
            end++;
        char *digit = end++;
        for (int32_t left = numbers[i]; *digit-- = (char)('0' + left % 10), left >= 10;)
            left /= 10;
    }
    sql->text.count = (size_t)(end - sql->text.at);
    vf_sql_add(sql, "]')");
}

bool vf_sql_send(vf_sql *sql, char ***answers) {
    vf_destination *destination = sql->destination;
    if (!vf_poll(destination->run) || sql->text.count == 0)
        return !vf_failed(destination->run);
    sql->text.at[sql->text.count] = '\0';
    sql->text.count = 0;
    vf_destination_clear_errors();
    OGRLayerH rows = GDALDatasetExecuteSQL(destination->handle, sql->text.at, NULL, NULL);
    bool ok = vf_destination_check(destination, true);
    for (OGRFeatureH row; rows && answers && (row = OGR_L_GetNextFeature(rows)); OGR_F_Destroy(row))
        *answers = CSLAddString(*answers, OGR_F_GetFieldAsString(row, 0));
    if (rows)
        GDALDatasetReleaseResultSet(destination->handle, rows);
    return ok;
}

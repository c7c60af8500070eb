/* Delimited text in any encoding and layout, read as a source and as sites. */
#include "fuzz/memory_file.h"
#include "gdal/formats/csv_layout.h"

static void check_cells(const char *text, char separator) {
    const char *end = text + strlen(text);
    while (*text) {
        vf_csv_cell cell;
        const char *next = vf_csv_read_cell(text, separator, &cell);
        FUZZ_REQUIRE(next > text && next <= end, text);
        FUZZ_REQUIRE(cell.text >= text && cell.text + cell.size <= next, text);
        FUZZ_REQUIRE(vf_csv_trim(cell).size <= cell.size, text);
        text = next;
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    char *text = fuzz_text(data, size);
    vf_csv_layout layout;
    if (vf_csv_find_layout(text, (vf_csv_wish){.shapes = size % 2 == 0}, &layout) &&
        !layout.lacks_header)
        check_cells(layout.header, layout.separator);
    free(text);

    fuzz_keep_driver("CSV");
    fuzz_write_file("/vsimem/fuzz/table.csv", data, size);
    fuzz_read("/vsimem/fuzz/table.csv", size % 2);
    return 0;
}

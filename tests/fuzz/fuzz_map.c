/* The value of --map, for both schemas. */
#include "fuzz/fuzz.h"
#include "gdal/write/geocoder.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static const char *const names[] = {"name", "ISO_A2", "two words", "a=b"};
    int count = sizeof names / sizeof *names;
    OGRFeatureDefnH fields = OGR_FD_Create("countries");
    for (int i = 0; i < count; i++) {
        OGRFieldDefnH field = OGR_Fld_Create(names[i], OFTString);
        OGR_FD_AddFieldDefn(fields, field);
        OGR_Fld_Destroy(field);
    }
    char *text = fuzz_text(data, size);
    for (vf_schema schema = VF_SCHEMA_GEONAMES; schema <= VF_SCHEMA_REVERSE_GEOCODER; schema++) {
        vf_run run;
        vf_map map;
        vf_run_init(&run, NULL, 1);
        bool parsed = vf_map_parse(&run, schema, text, fields, NULL, &map);
        FUZZ_REQUIRE(parsed != vf_failed(&run), run.error.message);
        for (int column = 0; parsed && vf_schema_column(schema, column); column++)
            FUZZ_REQUIRE(map.source[column] >= VF_MAP_SRC_FID && map.source[column] < count, text);
    }
    free(text);
    OGR_FD_Destroy(fields);
    return 0;
}

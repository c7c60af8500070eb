/* Runs a fuzz target on the files given, so that seeds and past findings are ordinary tests. */
#include "fuzz/fuzz.h"

int main(int argc, char **argv) {
    static uint8_t data[1 << 16];
    FUZZ_REQUIRE(argc > 1, "name the files to replay");
    for (int i = 1; i < argc; i++) {
        fprintf(stderr, "%s\n", argv[i]);
        FILE *file = fopen(argv[i], "rb");
        FUZZ_REQUIRE(file, argv[i]);
        size_t size = fread(data, 1, sizeof data, file);
        FUZZ_REQUIRE(feof(file), "the file is too long");
        fclose(file);
        LLVMFuzzerTestOneInput(data, size);
    }
    return 0;
}

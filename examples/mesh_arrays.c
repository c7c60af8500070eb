/* Meshes two zones, finely round a well, and prints the well's cell with its neighbours. */
#include <math.h>
#include <stdio.h>

#include <vorofit/mesh.h>

static const double xy[] = {
    0,   0, 400,  0, 500,  600, 0,   600, /* west */
    400, 0, 1000, 0, 1000, 600, 500, 600, /* east */
};
static const size_t ring_offsets[] = {0, 4, 8}, one_each[] = {0, 1, 2};
static const double well[] = {750, 300};

static void print_cell(const vorofit_mesh *mesh, size_t cell) {
    const int32_t *offsets = vorofit_mesh_offsets(mesh);
    const double *sites = vorofit_mesh_sites(mesh);
    printf("the well is in zone %d; its neighbours are at", (int)vorofit_mesh_zones(mesh)[cell]);
    for (int32_t k = offsets[cell]; k < offsets[cell + 1]; k++) {
        int32_t other = vorofit_mesh_neighbours(mesh)[k];
        if (other >= 0)
            printf(" %.0f", hypot(sites[2 * other] - well[0], sites[2 * other + 1] - well[1]));
    }
    printf("\n");
}

int main(void) {
    const vorofit_shapes zones = {.feature_count = 2,
                                  .feature_offsets = one_each,
                                  .part_offsets = one_each,
                                  .ring_offsets = ring_offsets,
                                  .xy = xy};
    vorofit_error error = {VOROFIT_ERROR_MEMORY, "out of memory"};
    vorofit_mesh *mesh = NULL;
    vorofit_options *options = vorofit_options_create();
    vorofit_extras *extras = vorofit_extras_create();
    if (options && extras && vorofit_options_set(options, "size", "50", &error) == VOROFIT_OK &&
        vorofit_options_set(options, "point-size", "10", &error) == VOROFIT_OK) {
        vorofit_extras_set_points(extras, well, NULL, 1);
        vorofit_mesh_create(&zones, extras, options, &mesh, &error);
    }
    vorofit_extras_destroy(extras);
    vorofit_options_destroy(options);
    if (!mesh) {
        fprintf(stderr, "%s\n", error.message);
        return 1;
    }

    for (size_t cell = 0; cell < vorofit_mesh_cell_count(mesh); cell++)
        if (vorofit_mesh_points(mesh)[cell] == 0)
            print_cell(mesh, cell);
    vorofit_mesh_destroy(mesh);
    return 0;
}

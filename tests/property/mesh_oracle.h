/* Judges a mesh's arrays by brute force. It shares no code with the library. */
#ifndef TESTS_PROPERTY_MESH_ORACLE_H
#define TESTS_PROPERTY_MESH_ORACLE_H

#include <stdbool.h>

#include "vorofit/mesh.h"

/* What is wrong, or NULL. Cells must go round their sites, share their faces whole, and have faces
 * that are square to the lines between sites; and no other site may be nearer to a cell's corners.
 */
const char *mesh_fault(const vorofit_mesh *mesh);

bool meshes_equal(const vorofit_mesh *one, const vorofit_mesh *other);

/* The least length of a face between two cells, over the root of either's area. */
double mesh_shortest_face(const vorofit_mesh *mesh);

/* From a place to one cell, or to the nearest; 0 inside. */
double mesh_cell_distance(const vorofit_mesh *mesh, int32_t cell, const double *xy);
double mesh_distance(const vorofit_mesh *mesh, const double *xy);

#endif

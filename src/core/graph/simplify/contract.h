/* Contraction: shrinking a short link at a junction to a point, wherever the band allows. It
 * saves the edges that straightening, which keeps junctions in place, cannot. */
#ifndef VF_GRAPH_SIMPLIFY_CONTRACT_H
#define VF_GRAPH_SIMPLIFY_CONTRACT_H

#include "core/graph/simplify/band.h"

/* Only links that simplification has already moved are shrunk, so the junctions of a Voronoi
 * diagram or a grid stay. The linework must be labelled, and is left to be noded. */
bool vf_linework_contract(vf_band *band, vf_linework *linework, double width, bool keep_outside);

#endif

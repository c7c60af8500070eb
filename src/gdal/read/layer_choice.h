/* The choice of a dataset's layer and geometry column: the one named, or else the one with the
 * right kind of geometry. */
#ifndef VF_GDAL_READ_LAYER_CHOICE_H
#define VF_GDAL_READ_LAYER_CHOICE_H

#include "gdal/read/dataset.h"

/* Whether the layer can hold the wanted kind of geometry. */
bool vf_layer_is_candidate(OGRLayerH layer, vf_wanted wanted);

/* Sets dataset->layer to the named layer, or else to the only candidate. */
bool vf_layer_choose(vf_dataset *dataset);

/* Sets dataset->geometry_field to the column that -select names, or else to the first candidate. */
bool vf_layer_choose_geometry(vf_dataset *dataset);

#endif

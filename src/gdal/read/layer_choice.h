/* The choice of a dataset's layer: the one named, or else the only one with the right geometry. */
#ifndef VF_GDAL_READ_LAYER_CHOICE_H
#define VF_GDAL_READ_LAYER_CHOICE_H

#include "gdal/read/dataset.h"

/* Whether the layer can hold the wanted kind of geometry. */
bool vf_layer_is_candidate(OGRLayerH layer, vf_wanted wanted);

/* Sets dataset->layer to the named layer, or else to the only candidate. */
bool vf_layer_choose(vf_dataset *dataset);

#endif

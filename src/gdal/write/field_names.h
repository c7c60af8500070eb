/* Names for a layer's fields that are distinct, and that the format can hold. */
#ifndef VF_GDAL_WRITE_FIELD_NAMES_H
#define VF_GDAL_WRITE_FIELD_NAMES_H

#include "core/base/run.h"

/* One name for each of `wanted`, to release with CSLDestroy. Earlier names win. A name that is
 * taken or `reserved` gets the first free ending of _1, _2...; one longer than `limit` bytes is
 * cut, unless the limit is 0. Letter case does not tell names apart. */
char **vf_field_names_choose(char **wanted, char **reserved, int limit);

#endif

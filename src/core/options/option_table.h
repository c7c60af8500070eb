/* The table of all options, by position: a vorofit_options keeps one value for each row. */
#ifndef VF_OPTIONS_OPTION_TABLE_H
#define VF_OPTIONS_OPTION_TABLE_H

#include "vorofit/vorofit.h"

size_t vf_option_count(void);
size_t vf_option_index(const vorofit_option_info *option);

#endif

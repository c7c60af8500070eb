#ifndef VF_OPTIONS_OPTION_TABLE_H
#define VF_OPTIONS_OPTION_TABLE_H

#include "vorofit/vorofit.h"

size_t vf_option_count(void);
size_t vf_option_index(const vorofit_option_info *option);

#endif

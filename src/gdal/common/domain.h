/* Field domains: the codes, range or pattern that a dataset allows in a field. */
#ifndef VF_GDAL_COMMON_DOMAIN_H
#define VF_GDAL_COMMON_DOMAIN_H

#include <ogr_api.h>
#include <stdbool.h>

/* A copy that outlives the dataset, to destroy. */
OGRFieldDomainH vf_domain_copy(OGRFieldDomainH domain);

/* Whether both allow the same values, with the same meanings. */
bool vf_domains_agree(OGRFieldDomainH a, OGRFieldDomainH b);

#endif

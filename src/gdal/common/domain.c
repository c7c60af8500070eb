#include "gdal/common/domain.h"

#include <math.h>
#include <string.h>

OGRFieldDomainH vf_domain_copy(OGRFieldDomainH domain) {
    const char *name = OGR_FldDomain_GetName(domain), *about = OGR_FldDomain_GetDescription(domain);
    OGRFieldType type = OGR_FldDomain_GetFieldType(domain);
    OGRFieldSubType subtype = OGR_FldDomain_GetFieldSubType(domain);
    OGRFieldDomainH copy;
    if (OGR_FldDomain_GetDomainType(domain) == OFDT_CODED) {
        copy = OGR_CodedFldDomain_Create(name, about, type, subtype,
                                         OGR_CodedFldDomain_GetEnumeration(domain));
    } else if (OGR_FldDomain_GetDomainType(domain) == OFDT_RANGE) {
        bool has_low, has_high;
        const OGRField *low = OGR_RangeFldDomain_GetMin(domain, &has_low);
        const OGRField *high = OGR_RangeFldDomain_GetMax(domain, &has_high);
        copy = OGR_RangeFldDomain_Create(name, about, type, subtype, low, has_low, high, has_high);
    } else {
        copy =
            OGR_GlobFldDomain_Create(name, about, type, subtype, OGR_GlobFldDomain_GetGlob(domain));
    }
    if (copy) {
        OGR_FldDomain_SetSplitPolicy(copy, OGR_FldDomain_GetSplitPolicy(domain));
        OGR_FldDomain_SetMergePolicy(copy, OGR_FldDomain_GetMergePolicy(domain));
    }
    return copy;
}

static bool same_text(const char *a, const char *b) {
    return strcmp(a ? a : "", b ? b : "") == 0;
}

static bool has_codes_of(OGRFieldDomainH a, OGRFieldDomainH b) {
    for (const OGRCodedValue *code = OGR_CodedFldDomain_GetEnumeration(b); code->pszCode; code++) {
        const OGRCodedValue *own = OGR_CodedFldDomain_GetEnumeration(a);
        while (own->pszCode && !same_text(own->pszCode, code->pszCode))
            own++;
        if (!own->pszCode || !same_text(own->pszValue, code->pszValue))
            return false;
    }
    return true;
}

/* Of any type, since a GeoPackage reads a range that no field uses as one of reals. */
static double as_number(OGRFieldDomainH domain, const OGRField *end) {
    OGRFieldType type = OGR_FldDomain_GetFieldType(domain);
    if (OGR_RawField_IsUnset(end))
        return INFINITY;
    if (type == OFTDateTime)
        return end->Date.Year * 1e4 + end->Date.Month * 100 + end->Date.Day;
    return type == OFTInteger ? end->Integer : type == OFTReal ? end->Real : (double)end->Integer64;
}

static bool same_end(OGRFieldDomainH a, OGRFieldDomainH b,
                     const OGRField *(*end_of)(OGRFieldDomainH, bool *)) {
    bool a_has_it, b_has_it;
    double first = as_number(a, end_of(a, &a_has_it)), second = as_number(b, end_of(b, &b_has_it));
    return first == second && (a_has_it == b_has_it || isinf(first));
}

bool vf_domains_agree(OGRFieldDomainH a, OGRFieldDomainH b) {
    OGRFieldDomainType kind = OGR_FldDomain_GetDomainType(a);
    if (kind != OGR_FldDomain_GetDomainType(b))
        return false;
    if (kind == OFDT_CODED)
        return has_codes_of(a, b) && has_codes_of(b, a);
    if (kind == OFDT_RANGE)
        return same_end(a, b, OGR_RangeFldDomain_GetMin) &&
               same_end(a, b, OGR_RangeFldDomain_GetMax);
    return same_text(OGR_GlobFldDomain_GetGlob(a), OGR_GlobFldDomain_GetGlob(b));
}

#include "plugins/ogr/driver.h"

#include <cpl_conv.h>
#include <cpl_minixml.h>
#include <cpl_string.h>
#include <stdbool.h>

#include "vorofit/gdal.h"

/* The command's operand, which is an open option here. */
static const vorofit_option_info layer_option = {
    .name = "layer",
    .type = VOROFIT_OPTION_TEXT,
    .help = "The source's layer. It may be left out if the source has one layer to fit."};

static const char *gdal_type(vorofit_option_type type) {
    switch (type) {
    case VOROFIT_OPTION_SWITCH:
        return "boolean";
    case VOROFIT_OPTION_CHOICE:
        return "string-select";
    case VOROFIT_OPTION_INTEGER:
        return "int";
    case VOROFIT_OPTION_NUMBER:
        return "float";
    default:
        return "string";
    }
}

static void add_option(CPLXMLNode *list, const vorofit_option_info *option) {
    CPLXMLNode *node = CPLCreateXMLNode(list, CXT_Element, "Option");
    char *name = CPLStrdup(option->name);
    for (char *c = name; *c; c++)
        *c = *c == '-' ? '_' : *c >= 'a' && *c <= 'z' ? (char)(*c - 'a' + 'A') : *c;
    CPLAddXMLAttributeAndValue(node, "name", name);
    CPLFree(name);
    CPLAddXMLAttributeAndValue(node, "type", gdal_type(option->type));
    CPLAddXMLAttributeAndValue(node, "description", option->help);
    if (option->default_value)
        CPLAddXMLAttributeAndValue(node, "default", option->default_value);
    if (option->type != VOROFIT_OPTION_CHOICE)
        return;
    char **choices = CSLTokenizeString2(option->choices, "|", 0);
    for (char **choice = choices; *choice; choice++)
        CPLCreateXMLElementAndValue(node, "Value", *choice);
    CSLDestroy(choices);
}

void vf_driver_describe(GDALMajorObjectH driver) {
    GDALSetDescription(driver, VF_DRIVER_NAME);
    GDALSetMetadataItem(driver, GDAL_DMD_LONGNAME, "Voronoi sites fitted to a polygon layer", NULL);
    GDALSetMetadataItem(driver, GDAL_DMD_CONNECTION_PREFIX, VF_DRIVER_PREFIX, NULL);
    GDALSetMetadataItem(driver, GDAL_DCAP_VECTOR, "YES", NULL);
    GDALSetMetadataItem(driver, GDAL_DCAP_VIRTUALIO, "YES", NULL);

    CPLXMLNode *list = CPLCreateXMLNode(NULL, CXT_Element, "OpenOptionList");
    add_option(list, &layer_option);
    const vorofit_option_info *option;
    for (size_t i = 0; (option = vorofit_option_at(i)); i++)
        if (option->jobs & VOROFIT_FOR_DRIVER)
            add_option(list, option);
    char *xml = CPLSerializeXMLTree(list);
    GDALSetMetadataItem(driver, GDAL_DMD_OPENOPTIONLIST, xml, NULL);
    CPLFree(xml);
    CPLDestroyXMLNode(list);
}

/* GDAL itself warns of the options that are not in the list. */
static bool set_options(vorofit_options *options, char **open_options, vorofit_error *error) {
    bool accepted = true;
    for (char **item = open_options; accepted && item && *item; item++) {
        char *name = NULL;
        const char *value = CPLParseNameValue(*item, &name);
        const vorofit_option_info *option = vorofit_option_find(name);
        if (option && (option->jobs & VOROFIT_FOR_DRIVER))
            accepted = vorofit_options_set(options, name, value, error) == VOROFIT_OK;
        CPLFree(name);
    }
    return accepted;
}

/* The library turns GDAL's warnings into notices while it runs, so these wait until it is done. */
static void keep_notice(const char *message, void *user) {
    char ***notices = user;
    *notices = CSLAddString(*notices, message);
}

static bool fit_into(GDALDatasetH memory, const char *source, char **open_options) {
    char **notices = NULL;
    vorofit_error error = {VOROFIT_ERROR_MEMORY, "out of memory"};
    vorofit_options *options = vorofit_options_create();
    bool fitted = options && set_options(options, open_options, &error);
    if (fitted) {
        vorofit_options_set_notice(options, keep_notice, &notices);
        const char *layer = CSLFetchNameValue(open_options, layer_option.name);
        fitted =
            vorofit_convert_into(memory, source, layer, options, NULL, NULL, &error) == VOROFIT_OK;
    }
    vorofit_options_destroy(options);
    for (char **notice = notices; notice && *notice; notice++)
        CPLError(CE_Warning, CPLE_AppDefined, "vorofit: %s", *notice);
    CSLDestroy(notices);
    if (!fitted)
        CPLError(CE_Failure, CPLE_OpenFailed, "vorofit: %s", error.message);
    return fitted;
}

GDALDatasetH vf_driver_fit(const char *source, char **open_options) {
    const char *name = GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 11, 0) ? "MEM" : "Memory";
    GDALDriverH driver = GDALGetDriverByName(name);
    if (!driver) {
        CPLError(CE_Failure, CPLE_OpenFailed, "vorofit: GDAL's %s driver is needed", name);
        return NULL;
    }
    GDALDatasetH memory = GDALCreate(driver, "", 0, 0, 0, GDT_Unknown, NULL);
    if (memory && !fit_into(memory, source, open_options)) {
        GDALClose(memory);
        return NULL;
    }
    return memory;
}

// The part of the OGR driver that GDAL needs in C++.
#include <gdal_priv.h>

#include "plugins/ogr/driver.h"
#include "vorofit/vorofit.h"

#if GDAL_VERSION_NUM >= GDAL_COMPUTE_VERSION(3, 12, 0)
#define CONST_SINCE_3_12 const
#else
#define CONST_SINCE_3_12
#endif

namespace {

// Shows the sites as this driver's dataset, rather than as the memory driver's.
class Sites final : public GDALDataset {
    GDALDatasetUniquePtr memory;

  public:
    explicit Sites(GDALDatasetH fitted) : memory(FromHandle(fitted)) {}

    int GetLayerCount() CONST_SINCE_3_12 override {
        return memory ? memory->GetLayerCount() : 0;
    }

    CONST_SINCE_3_12 OGRLayer *GetLayer(int index) CONST_SINCE_3_12 override {
        return memory ? memory->GetLayer(index) : nullptr;
    }

    // When a program exits with the dataset open, GDAL would otherwise close `memory` twice.
    int CloseDependentDatasets() override {
        bool was_open = memory != nullptr;
        memory.reset();
        return was_open;
    }
};

int identify(GDALOpenInfo *info) {
    return STARTS_WITH_CI(info->pszFilename, VF_DRIVER_PREFIX);
}

GDALDataset *open_sites(GDALOpenInfo *info) {
    if (!identify(info))
        return nullptr;
    if (info->eAccess == GA_Update) {
        CPLError(CE_Failure, CPLE_NotSupported, "vorofit: sites can only be opened read-only");
        return nullptr;
    }
    GDALDatasetH fitted =
        vf_driver_fit(info->pszFilename + strlen(VF_DRIVER_PREFIX), info->papszOpenOptions);
    return fitted ? new Sites(fitted) : nullptr;
}

} // namespace

// GDAL derives this name from the file's, ogr_VOROFIT.
extern "C" VOROFIT_API void RegisterOGRVOROFIT() {
    if (!GDAL_CHECK_VERSION(VF_DRIVER_NAME) || GDALGetDriverByName(VF_DRIVER_NAME))
        return;
    auto *driver = new GDALDriver();
    vf_driver_describe(GDALMajorObject::ToHandle(driver));
    driver->pfnIdentify = identify;
    driver->pfnOpen = open_sites;
    GetGDALDriverManager()->RegisterDriver(driver);
}

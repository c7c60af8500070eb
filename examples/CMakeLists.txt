# A project of its own that uses vorofit: the installed one, or with -DVOROFIT_GIT=URL a copy that
# it fetches and builds.
cmake_minimum_required(VERSION 3.22)
project(vorofit_examples LANGUAGES C)

if(VOROFIT_GIT)
  include(FetchContent)
  FetchContent_Declare(vorofit GIT_REPOSITORY ${VOROFIT_GIT} GIT_TAG main)
  FetchContent_MakeAvailable(vorofit)
else()
  find_package(vorofit 0.1 REQUIRED)
endif()

add_executable(fit_arrays fit_arrays.c)
target_link_libraries(fit_arrays PRIVATE vorofit::vorofit)

add_executable(mesh_arrays mesh_arrays.c)
target_link_libraries(mesh_arrays PRIVATE vorofit::vorofit m)

# Only a program that includes vorofit/gdal.h needs GDAL's headers.
find_package(GDAL REQUIRED)
add_executable(fit_layer fit_layer.c)
target_link_libraries(fit_layer PRIVATE vorofit::vorofit GDAL::GDAL)

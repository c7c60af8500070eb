cmake_minimum_required(VERSION 3.22)
project(vorofit VERSION 0.2.0 LANGUAGES C
        DESCRIPTION "Points whose Voronoi diagram has every boundary of a polygon layer")

option(VOROFIT_TESTS "Build the tests, if cmocka is installed" ${PROJECT_IS_TOP_LEVEL})
option(VOROFIT_WERROR "Treat compiler warnings as errors" OFF)
option(VOROFIT_DRIVER "Build the OGR driver, which needs a C++ compiler" ${PROJECT_IS_TOP_LEVEL})
option(VOROFIT_CORE_ONLY "Build only the calls on arrays, which need no GDAL" OFF)
set(VOROFIT_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(GEOS REQUIRED IMPORTED_TARGET geos>=3.10)

# What all of our C is built with. Without contraction, every platform gets the same bits.
add_library(vorofit_flags INTERFACE)
target_compile_features(vorofit_flags INTERFACE c_std_11)
target_compile_definitions(vorofit_flags INTERFACE _GNU_SOURCE GEOS_USE_ONLY_R_API
                           VOROFIT_VERSION="${PROJECT_VERSION}")
target_compile_options(vorofit_flags INTERFACE -ffp-contract=off -fno-math-errno -Wall -Wextra
                       -Wshadow -Wvla -Wformat=2
                       "$<$<COMPILE_LANGUAGE:C>:-Wstrict-prototypes;-Wmissing-prototypes>"
                       $<$<BOOL:${VOROFIT_WERROR}>:-Werror>)
target_include_directories(vorofit_flags INTERFACE include src)
target_link_libraries(vorofit_flags INTERFACE PkgConfig::GEOS Threads::Threads m)
if(VOROFIT_SANITIZE)
  target_compile_options(vorofit_flags INTERFACE -fsanitize=${VOROFIT_SANITIZE} -O1 -g1
                         -fno-sanitize-recover=all -fno-omit-frame-pointer)
  target_link_options(vorofit_flags INTERFACE -fsanitize=${VOROFIT_SANITIZE})
endif()

# add_objects(NAME FLAGS SOURCE...): a part of the library, compiled once for all that link it.
function(add_objects name flags)
  add_library(${name} OBJECT ${ARGN})
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
  target_link_libraries(${name} PRIVATE ${flags})
endfunction()

# The core: every call on plain arrays. It needs GEOS alone.
file(GLOB_RECURSE core_sources CONFIGURE_DEPENDS src/core/*.c src/api/arrays/*.c)
add_objects(vorofit_core_objects vorofit_flags ${core_sources})

# The solver is compiled again for the sphere: see src/core/solver/cover/space.h.
file(GLOB_RECURSE solver_sources CONFIGURE_DEPENDS src/core/solver/*.c)
list(FILTER solver_sources EXCLUDE REGEX "/solver/solver.c$")
set(core_objects $<TARGET_OBJECTS:vorofit_core_objects>)
macro(add_solver name)
  add_objects(vorofit_${name}_objects vorofit_flags ${solver_sources})
  target_compile_options(vorofit_${name}_objects PRIVATE ${ARGN})
  list(APPEND core_objects $<TARGET_OBJECTS:vorofit_${name}_objects>)
endmacro()
add_solver(sphere -DVF_SPHERE)

# And both with wide lanes, which solver.c chooses where the processor has them. Sanitized builds
# have none, so that the pinned fits are held to the same bits at either width.
if(CMAKE_SYSTEM_PROCESSOR STREQUAL x86_64 AND NOT VOROFIT_SANITIZE)
  add_solver(wide_plane -DVF_WIDE -mavx2 -mbmi -mbmi2)
  add_solver(wide_sphere -DVF_WIDE -mavx2 -mbmi -mbmi2 -DVF_SPHERE)
  set_source_files_properties(src/core/solver/solver.c PROPERTIES COMPILE_DEFINITIONS VF_HAS_WIDE)
endif()

# Tracing comparisons helps a fuzzer through parsers. In geometry it only costs time.
if(VOROFIT_SANITIZE MATCHES fuzzer)
  set(geometry_sources ${core_sources})
  list(FILTER geometry_sources EXCLUDE REGEX "/src/core/(base|options)/")
  set_source_files_properties(${geometry_sources} PROPERTIES COMPILE_OPTIONS
                              "-O2;-fno-sanitize-coverage=trace-cmp")
endif()

# A beam writes only to its thread's own workspace, and would take most of the race tests' time.
if(VOROFIT_SANITIZE STREQUAL thread)
  set(beam_sources ${solver_sources})
  list(FILTER beam_sources INCLUDE REGEX "/search/(beam/.*|patch/(envelope|legs|obstacles).c)$")
  set_source_files_properties(${beam_sources} PROPERTIES COMPILE_OPTIONS "-O2;-fno-sanitize=thread")
endif()

add_library(vorofit_core STATIC ${core_objects})
add_library(vorofit::core ALIAS vorofit_core)
target_include_directories(vorofit_core INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_link_libraries(vorofit_core PRIVATE vorofit_flags)
include(cmake/Python.cmake)
if(VOROFIT_CORE_ONLY)
  return()
endif()

# The rest: layers in and out, pictures and tessellations.
find_package(Iconv REQUIRED)
pkg_check_modules(GDAL REQUIRED IMPORTED_TARGET gdal>=3.4)
pkg_check_modules(PROJ REQUIRED IMPORTED_TARGET proj>=8.0)
add_library(vorofit_gdal_flags INTERFACE)
target_link_libraries(vorofit_gdal_flags INTERFACE vorofit_flags PkgConfig::GDAL PkgConfig::PROJ
                      Iconv::Iconv)

file(GLOB_RECURSE layer_sources CONFIGURE_DEPENDS src/generate/*.c src/plot/*.c src/gdal/*.c
     src/api/layers/*.c)
file(GLOB page_files CONFIGURE_DEPENDS src/plot/page/*)
add_custom_command(OUTPUT plot_page.c DEPENDS ${page_files} cmake/embed_page.cmake VERBATIM
                   COMMAND ${CMAKE_COMMAND} -DFOLDER=${PROJECT_SOURCE_DIR}/src/plot/page
                   -DOUTPUT=plot_page.c -P ${PROJECT_SOURCE_DIR}/cmake/embed_page.cmake)
add_objects(vorofit_layer_objects vorofit_gdal_flags ${layer_sources}
            ${PROJECT_BINARY_DIR}/plot_page.c)
set(all_objects ${core_objects} $<TARGET_OBJECTS:vorofit_layer_objects>)

# Static, so that tests reach the internals that the shared library hides.
add_library(vorofit_internal STATIC EXCLUDE_FROM_ALL ${all_objects})
target_link_libraries(vorofit_internal PUBLIC vorofit_gdal_flags)

add_library(vorofit SHARED ${all_objects})
add_library(vorofit::vorofit ALIAS vorofit)
set_target_properties(vorofit PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)
target_include_directories(vorofit INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_link_libraries(vorofit PRIVATE $<BUILD_INTERFACE:vorofit_gdal_flags>)
if(NOT APPLE)
  target_link_options(vorofit PRIVATE LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
endif()

file(GLOB_RECURSE command_sources CONFIGURE_DEPENDS src/cli/*.c)
add_executable(vorofit_command ${command_sources})
set_target_properties(vorofit_command PROPERTIES OUTPUT_NAME vorofit)
target_link_libraries(vorofit_command PRIVATE vorofit vorofit_gdal_flags)

include(cmake/Plugins.cmake)
if(PROJECT_IS_TOP_LEVEL)
  include(cmake/Install.cmake)
endif()

# bench/NAME.c is the target bench_NAME, which is built only when asked for.
file(GLOB bench_sources CONFIGURE_DEPENDS bench/*.c)
foreach(source ${bench_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(bench_${name} EXCLUDE_FROM_ALL ${source})
  target_link_libraries(bench_${name} PRIVATE vorofit_internal)
endforeach()

if(VOROFIT_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

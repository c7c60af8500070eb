pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
  message(STATUS "cmocka is not installed: the tests are left out")
  return()
endif()

# Each unit/test_*.c is one cmocka program; support/*.c is shared between them.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.c)
add_library(vorofit_test_support STATIC ${support_sources})
target_include_directories(vorofit_test_support PUBLIC .)
target_link_libraries(vorofit_test_support PUBLIC vorofit_internal PkgConfig::CMOCKA)

file(GLOB unit_sources CONFIGURE_DEPENDS unit/test_*.c)
foreach(source ${unit_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE vorofit_test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS unit)
endforeach()
target_compile_definitions(test_clashes PRIVATE CLASHES_PAGE="${PROJECT_SOURCE_DIR}/docs/reference/clashes.md")

# Each cli/test_*.py is one pytest run, so that CTest spreads them over the cores.
set(VOROFIT_PYTHON python3 CACHE STRING "The Python that has pytest, GDAL, SciPy and Shapely")
file(GLOB cli_sources CONFIGURE_DEPENDS cli/test_*.py)
foreach(source ${cli_sources})
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE test_ cli_ name ${name})
  add_test(NAME ${name} COMMAND ${VOROFIT_PYTHON} -B -m pytest -q ${source})
  set_tests_properties(${name} PROPERTIES LABELS cli
                       ENVIRONMENT "VOROFIT=${PROJECT_BINARY_DIR}/vorofit")
endforeach()

add_library(vorofit_property STATIC property/extras_case.c property/families.c property/layer.c
            property/oracle.c property/thin_families.c property/tiled_fit.c property/variants.c)
target_include_directories(vorofit_property PUBLIC .)
target_link_libraries(vorofit_property PUBLIC vorofit_internal)

foreach(name test_properties test_meshes test_extras test_thin_layers test_tiles test_pinned_tiles
        test_spoiled)
  add_executable(${name} property/${name}.c)
  target_link_libraries(${name} PRIVATE vorofit_property vorofit_test_support)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS unit)
endforeach()
target_sources(test_meshes PRIVATE property/dirty_study.c property/mesh_oracle.c)
set_tests_properties(test_properties PROPERTIES COST 100)

# Each solver/test_*.c tests one part of the solver, as it is compiled for the plane.
add_library(vorofit_solver_case STATIC solver/solver_case.c)
target_link_libraries(vorofit_solver_case PUBLIC vorofit_property vorofit_test_support)
file(GLOB solver_tests CONFIGURE_DEPENDS solver/test_*.c)
foreach(source ${solver_tests})
  get_filename_component(name ${source} NAME_WE)
  string(REPLACE test_ test_solver_ name ${name})
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE vorofit_solver_case)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES LABELS unit)
endforeach()

# Apple's linker has no --wrap.
if(NOT APPLE)
  add_executable(test_allocations property/test_allocations.c property/failing_heap.c)
  target_link_libraries(test_allocations PRIVATE vorofit_property vorofit_test_support)
  foreach(function malloc calloc realloc aligned_alloc strdup strndup vasprintf free)
    target_link_options(test_allocations PRIVATE LINKER:--wrap=${function})
  endforeach()
  add_test(NAME test_allocations COMMAND test_allocations)
  set_tests_properties(test_allocations PROPERTIES LABELS unit COST 90)

  add_executable(test_retries property/test_retries.c)
  target_link_libraries(test_retries PRIVATE vorofit_property vorofit_test_support)
  target_link_options(test_retries PRIVATE LINKER:--wrap=vf_solve,--wrap=vf_solve_as_paper)
  add_test(NAME test_retries COMMAND test_retries)
  set_tests_properties(test_retries PROPERTIES LABELS unit)

  add_executable(test_thinning property/test_thinning.c)
  target_link_libraries(test_thinning PRIVATE vorofit_property vorofit_test_support)
  target_link_options(test_thinning PRIVATE LINKER:--wrap=vf_thin)
  add_test(NAME test_thinning COMMAND test_thinning)
  set_tests_properties(test_thinning PROPERTIES LABELS unit)
endif()

# All of the core links without GDAL.
add_executable(test_core_only core_only/main.c ${core_objects})
target_link_libraries(test_core_only PRIVATE vorofit_flags)
add_test(NAME test_core_only COMMAND test_core_only)

# All internal headers compile in one unit, so no name means two things.
file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/src ../src/*.h)
list(TRANSFORM headers REPLACE "(.+)" "#include \"\\1\"\n")
list(JOIN headers "" includes)
file(CONFIGURE OUTPUT all_headers.c CONTENT "${includes}")
add_library(vorofit_all_headers OBJECT ${CMAKE_CURRENT_BINARY_DIR}/all_headers.c)
target_link_libraries(vorofit_all_headers PRIVATE vorofit_gdal_flags)

# Each fuzz/fuzz_NAME.c runs under libFuzzer in scripts/fuzz, and otherwise replays its corpus.
file(GLOB fuzz_sources CONFIGURE_DEPENDS fuzz/fuzz_*.c)
foreach(source ${fuzz_sources})
  get_filename_component(name ${source} NAME_WE)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE vorofit_property)
  if(VOROFIT_SANITIZE MATCHES fuzzer)
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
    continue()
  endif()
  target_sources(${name} PRIVATE fuzz/replay.c)
  string(REPLACE fuzz_ fuzz/corpus/ folder ${name})
  file(GLOB corpus CONFIGURE_DEPENDS ${folder}/*)
  add_test(NAME ${name} COMMAND ${name} ${corpus})
  set_tests_properties(${name} PROPERTIES LABELS unit)
endforeach()
target_sources(fuzz_arguments PRIVATE ../src/cli/arguments.c)
if(NOT APPLE)
  target_sources(fuzz_arrays PRIVATE fuzz/geos_leaks.c)
  target_link_options(fuzz_arrays PRIVATE LINKER:--wrap=GEOSMakeValidWithParams_r)
endif()

# The packaging tests build the examples as a user would; here they only give clang-tidy their flags.
file(GLOB example_sources CONFIGURE_DEPENDS ../examples/*.c)
add_library(vorofit_examples OBJECT EXCLUDE_FROM_ALL ${example_sources})
target_link_libraries(vorofit_examples PRIVATE vorofit_gdal_flags)

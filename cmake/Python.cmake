# The Python package: its sources, and a copy of the core that ctypes loads. pip builds it through
# scikit-build-core. In any other build, the target vorofit_python makes a package that
# PYTHONPATH=BUILD/python finds.

set(package ${PROJECT_BINARY_DIR}/python/vorofit)
add_library(vorofit_python MODULE ${core_objects})
target_link_libraries(vorofit_python PRIVATE vorofit_flags)
set_target_properties(vorofit_python PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${package}
                      INSTALL_RPATH_USE_LINK_PATH ON)

# Its calls to itself stay inside it, whatever other libvorofit the process has loaded, as through
# the OGR driver. Apple's linker always does that.
if(NOT APPLE)
  target_link_options(vorofit_python PRIVATE LINKER:-Bsymbolic
                      LINKER:--version-script=${PROJECT_SOURCE_DIR}/cmake/exports.map)
endif()

if(SKBUILD)
  install(TARGETS vorofit_python DESTINATION vorofit)
  return()
endif()

set_target_properties(vorofit_python PROPERTIES EXCLUDE_FROM_ALL ON)
set(sources ${PROJECT_SOURCE_DIR}/src/python/vorofit)
file(GLOB_RECURSE modules CONFIGURE_DEPENDS RELATIVE ${sources} ${sources}/*.py)
foreach(module ${modules})
  get_filename_component(folder ${package}/${module} DIRECTORY)
  file(MAKE_DIRECTORY ${folder})
  file(CREATE_LINK ${sources}/${module} ${package}/${module} SYMBOLIC COPY_ON_ERROR)
endforeach()

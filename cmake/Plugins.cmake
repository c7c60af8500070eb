# The OGR driver, the QGIS plugin's zip, and the files that derive from the option table.

# All that a user gets, without the tests.
add_custom_target(vorofit_products DEPENDS vorofit_command)

if(VOROFIT_DRIVER)
  enable_language(CXX)
  add_library(vorofit_driver MODULE src/plugins/ogr/driver.c src/plugins/ogr/register.cpp)
  target_link_libraries(vorofit_driver PRIVATE vorofit vorofit_gdal_flags)
  target_compile_features(vorofit_driver PRIVATE cxx_std_17)
  set_target_properties(vorofit_driver PROPERTIES PREFIX "" OUTPUT_NAME ogr_VOROFIT
                        LIBRARY_OUTPUT_DIRECTORY gdalplugins
                        C_VISIBILITY_PRESET hidden CXX_VISIBILITY_PRESET hidden)
  add_dependencies(vorofit_products vorofit_driver)
endif()

# These need to run the command that was just built.
if(CMAKE_CROSSCOMPILING OR VOROFIT_SANITIZE)
  return()
endif()

set(derived ${PROJECT_BINARY_DIR}/derived)
add_custom_command(
  OUTPUT ${derived}/vorofit.1 ${derived}/vorofit.bash ${derived}/options.json
  COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:vorofit_command> -DOUTPUT=${derived}
          -P ${PROJECT_SOURCE_DIR}/cmake/Describe.cmake
  DEPENDS vorofit_command vorofit cmake/Describe.cmake cmake/vorofit.1.in cmake/completion.bash.in
  COMMENT "Writing the man page and the bash completion"
  VERBATIM)
add_custom_target(vorofit_manual ALL DEPENDS ${derived}/vorofit.1)

configure_file(src/plugins/qgis/metadata.txt.in ${derived}/metadata.txt @ONLY)
file(GLOB qgis_files CONFIGURE_DEPENDS src/plugins/qgis/*.py src/plugins/qgis/*.svg)
list(APPEND qgis_files ${PROJECT_SOURCE_DIR}/LICENSE ${derived}/metadata.txt
     ${derived}/options.json)
set(qgis_zip ${PROJECT_BINARY_DIR}/vorofit-qgis.zip)
add_custom_command(
  OUTPUT ${qgis_zip}
  COMMAND ${CMAKE_COMMAND} -E rm -rf vorofit
  COMMAND ${CMAKE_COMMAND} -E make_directory vorofit
  COMMAND ${CMAKE_COMMAND} -E copy ${qgis_files} vorofit
  COMMAND ${CMAKE_COMMAND} -E tar cf ${qgis_zip} --format=zip vorofit
  WORKING_DIRECTORY ${derived}
  DEPENDS ${qgis_files}
  COMMENT "Packing the QGIS plugin"
  VERBATIM)
add_custom_target(vorofit_qgis ALL DEPENDS ${qgis_zip})
add_dependencies(vorofit_qgis vorofit_manual)
add_dependencies(vorofit_products vorofit_qgis)

# What `cmake --install` and `cpack` give. An installed tree can be moved as a whole.

# Debian's GDAL seeks drivers under the multiarch folder. GNUInstallDirs picks that only for /usr,
# but the .deb has to be right from a build with the default prefix too.
if(EXISTS /etc/debian_version AND CMAKE_LIBRARY_ARCHITECTURE
   AND CMAKE_INSTALL_PREFIX STREQUAL "/usr/local")
  set(CMAKE_INSTALL_LIBDIR lib/${CMAKE_LIBRARY_ARCHITECTURE} CACHE STRING "Libraries")
endif()
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# One search path serves the build tree and the installation. If CMake had to rewrite it, it would
# pad the first with empty entries, which stand for the current folder.
function(install_beside_library target folder to_built_library)
  cmake_path(ABSOLUTE_PATH folder BASE_DIRECTORY ${CMAKE_INSTALL_PREFIX} OUTPUT_VARIABLE from)
  file(RELATIVE_PATH to_library ${from} ${CMAKE_INSTALL_FULL_LIBDIR})
  set(origin $ORIGIN)
  if(APPLE)
    set(origin @loader_path)
  endif()
  set_property(TARGET ${target} APPEND PROPERTY
               INSTALL_RPATH ${origin}/${to_library} ${origin}/${to_built_library})
  set_property(TARGET ${target} PROPERTY BUILD_WITH_INSTALL_RPATH ON)
  install(TARGETS ${target} DESTINATION ${folder})
endfunction()

# Keeps the way to a GDAL outside the system's folders, such as conda's.
set_target_properties(vorofit vorofit_command PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)

install(TARGETS vorofit EXPORT vorofit INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/vorofit TYPE INCLUDE)
install_beside_library(vorofit_command ${CMAKE_INSTALL_BINDIR} .)
if(TARGET vorofit_driver)
  set(VOROFIT_DRIVER_DIR ${CMAKE_INSTALL_LIBDIR}/gdalplugins CACHE STRING "Where the driver goes")
  install_beside_library(vorofit_driver ${VOROFIT_DRIVER_DIR} ..)
endif()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/vorofit)
install(EXPORT vorofit NAMESPACE vorofit:: FILE vorofitConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(vorofitConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/vorofitConfigVersion.cmake DESTINATION ${package_folder})

file(RELATIVE_PATH prefix_from_pkgconfig ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig
     ${CMAKE_INSTALL_PREFIX})
file(RELATIVE_PATH include_from_prefix ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/vorofit.pc.in vorofit.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/vorofit.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

install(FILES LICENSE TYPE DOC RENAME copyright)
if(TARGET vorofit_manual)
  install(FILES ${derived}/vorofit.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${derived}/vorofit.bash RENAME vorofit
          DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  install(FILES ${qgis_zip} DESTINATION ${CMAKE_INSTALL_DATADIR}/vorofit)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The vorofit developers")
set(CPACK_PACKAGE_DESCRIPTION
    "vorofit writes a point layer in which the nearest point to any location has
the attributes of the polygon there. This package holds the command, the C
library with its headers, an OGR driver, and a QGIS plugin as a zip file.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gdal-bin, qgis")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
include(CPack)

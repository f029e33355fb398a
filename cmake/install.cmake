# Everything is relative to the prefix and the same for any processor, so an install can be moved.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir ${CMAKE_INSTALL_DATADIR}/cmake/cardinality)

install(DIRECTORY include/ ${PROJECT_BINARY_DIR}/include/ TYPE INCLUDE)
install(FILES LICENSE TYPE DOC)
install(TARGETS cardinality EXPORT cardinality INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT cardinality NAMESPACE cardinality:: FILE cardinality-targets.cmake
        DESTINATION ${package_dir})

# An export includes every file that is named like itself with a dash and more. As the config file,
# it would run the version file too, which sets PACKAGE_VERSION in the caller's scope.
file(CONFIGURE OUTPUT cardinality-config.cmake @ONLY CONTENT [[
include("${CMAKE_CURRENT_LIST_DIR}/cardinality-targets.cmake")
]])

write_basic_package_version_file(cardinality-config-version.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)
install(FILES ${PROJECT_BINARY_DIR}/cardinality-config.cmake
              ${PROJECT_BINARY_DIR}/cardinality-config-version.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH headers_from_pc_file ${CMAKE_INSTALL_FULL_DATADIR}/pkgconfig
     ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(CONFIGURE OUTPUT cardinality.pc @ONLY CONTENT [[
Name: cardinality
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Cflags: -I${pcfiledir}/@headers_from_pc_file@@simd_flag@
]])
install(FILES ${PROJECT_BINARY_DIR}/cardinality.pc DESTINATION ${CMAKE_INSTALL_DATADIR}/pkgconfig)

if(PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_PACKAGE_FILE_NAME cardinality-${PROJECT_VERSION})
  include(CPack)
endif()

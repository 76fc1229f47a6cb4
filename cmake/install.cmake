# SPDX-License-Identifier: GPL-3.0-or-later
# What is installed besides binaries and Python, and `make uninstall`.

install(DIRECTORY include/gnuradio DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY grc/ DESTINATION ${GRC_BLOCKS_DIR})
install(DIRECTORY examples/ DESTINATION ${GR_PKG_DATA_DIR}/examples/noncoherent
        PATTERN *.py EXCLUDE PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs TYPE DOC)
install(FILES README.md CITATION.cff noncoherent.sigmf-ext.md TYPE DOC OPTIONAL)
install(FILES LICENSE TYPE DOC RENAME copyright)

include(CMakePackageConfigHelpers)
set(config_dir ${CMAKE_INSTALL_LIBDIR}/cmake/gnuradio-noncoherent)
set(version_file ${PROJECT_BINARY_DIR}/gnuradio-noncoherentConfigVersion.cmake)
write_basic_package_version_file(${version_file} COMPATIBILITY SameMajorVersion)
install(EXPORT gnuradio-noncoherentTargets NAMESPACE gnuradio:: DESTINATION ${config_dir})
install(FILES cmake/gnuradio-noncoherentConfig.cmake ${version_file} DESTINATION ${config_dir})

# The loader finds libraries in /usr/local through its cache alone.
install(CODE [[
    if(CMAKE_INSTALL_PREFIX MATCHES "^/usr/local/?$" AND "$ENV{DESTDIR}" STREQUAL "")
        execute_process(COMMAND ldconfig ERROR_QUIET)
    endif()]])

add_custom_target(uninstall
    COMMAND ${CMAKE_COMMAND} -DMANIFEST=${PROJECT_BINARY_DIR}/install_manifest.txt
            -P ${CMAKE_CURRENT_LIST_DIR}/uninstall.cmake
    VERBATIM)

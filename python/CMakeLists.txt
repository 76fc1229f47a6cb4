# SPDX-License-Identifier: GPL-3.0-or-later

# GNU Radio's own configuration has already chosen the interpreter it was built for.
find_package(pybind11 REQUIRED)

set(package ${CMAKE_CURRENT_BINARY_DIR}/gnuradio/noncoherent)

file(GLOB bindings CONFIGURE_DEPENDS noncoherent/bindings/*.cc)
pybind11_add_module(noncoherent_python MODULE NO_EXTRAS ${bindings})
target_link_libraries(noncoherent_python PRIVATE gnuradio-noncoherent)
include(${PROJECT_SOURCE_DIR}/cmake/pybind11_abi.cmake)
match_gnuradio_pybind11_abi(noncoherent_python)
# Glue only: optimising it doubles the build time and speeds nothing up.
target_compile_options(noncoherent_python PRIVATE -O0)
install_path_between(${GR_PYTHON_DIR}/gnuradio/noncoherent ${CMAKE_INSTALL_LIBDIR} to_library)
set_target_properties(noncoherent_python PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${package}
    INSTALL_RPATH $ORIGIN/${to_library})

# The build tree links to the sources, so the package imports without being installed.
file(MAKE_DIRECTORY ${package})
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/noncoherent
     noncoherent/*.py noncoherent/py.typed noncoherent/*/__init__.py)
foreach(entry ${entries})
    string(REGEX REPLACE "/.*" "" entry ${entry})
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/noncoherent/${entry} ${package}/${entry}
         SYMBOLIC)
endforeach()

set(stubs ${package}/noncoherent_python.pyi)
add_custom_command(OUTPUT ${stubs}
    COMMAND ${CMAKE_COMMAND} -E env PYTHONPATH=${CMAKE_CURRENT_BINARY_DIR}:$ENV{PYTHONPATH}
            ${PYTHON_EXECUTABLE} -B ${CMAKE_CURRENT_SOURCE_DIR}/write_stubs.py ${stubs}
    DEPENDS noncoherent_python write_stubs.py)
add_custom_target(noncoherent_stubs ALL DEPENDS ${stubs})

# The launcher knows the way to its own module: one for the build tree, and one to install.
set(launcher ${PROJECT_SOURCE_DIR}/apps/gr_noncoherent.in)
set(bin_to_python ../python)
set(bin_to_plugins ../uhd_modules)
configure_file(${launcher} ${PROJECT_BINARY_DIR}/bin/gr_noncoherent @ONLY)
install_path_between(${CMAKE_INSTALL_BINDIR} ${GR_PYTHON_DIR} bin_to_python)
install_path_between(${CMAKE_INSTALL_BINDIR} ${CMAKE_INSTALL_LIBDIR}/uhd/modules bin_to_plugins)
configure_file(${launcher} gr_noncoherent @ONLY)

install(TARGETS noncoherent_python DESTINATION ${GR_PYTHON_DIR}/gnuradio/noncoherent)
install(FILES ${stubs} noncoherent/py.typed DESTINATION ${GR_PYTHON_DIR}/gnuradio/noncoherent)
install(DIRECTORY noncoherent DESTINATION ${GR_PYTHON_DIR}/gnuradio
        FILES_MATCHING PATTERN *.py PATTERN bindings EXCLUDE PATTERN __pycache__ EXCLUDE)
install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/gr_noncoherent TYPE BIN)

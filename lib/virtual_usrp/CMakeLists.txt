# SPDX-License-Identifier: GPL-3.0-or-later

find_package(UHD 4.0 QUIET)
if(NOT UHD_FOUND)
    message(STATUS "UHD 4 not found: building without the virtual USRP")
    return()
endif()

# UHD searches uhd/modules beside its own library, and nothing under /usr/local. An install
# to a private prefix stays inside it, and needs UHD_MODULE_PATH.
set(NONCOHERENT_UHD_MODULE_DIR "" CACHE PATH "Where to install the virtual USRP, if not the default")
if(NONCOHERENT_UHD_MODULE_DIR)
    set(module_dir ${NONCOHERENT_UHD_MODULE_DIR})
elseif(CMAKE_INSTALL_PREFIX MATCHES "^/usr(/local)?/?$")
    get_filename_component(uhd_libdir ${UHD_LIBRARIES} DIRECTORY)
    set(module_dir ${uhd_libdir}/uhd/modules)
else()
    set(module_dir ${CMAKE_INSTALL_LIBDIR}/uhd/modules)
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(noncoherent-virtual-usrp MODULE ${sources})
target_include_directories(noncoherent-virtual-usrp SYSTEM PRIVATE ${UHD_INCLUDE_DIRS})
# Every UHD program on the machine loads this, so it takes the recording code from the
# archive, keeps it private, and brings in nothing else.
target_link_libraries(noncoherent-virtual-usrp PRIVATE noncoherent-static ${UHD_LIBRARIES})
target_link_options(noncoherent-virtual-usrp
    PRIVATE LINKER:--as-needed LINKER:--exclude-libs,ALL)
# UHD tries to load every file in the folder, so nothing else may go there.
set_target_properties(noncoherent-virtual-usrp PROPERTIES
    LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/uhd_modules)
install(TARGETS noncoherent-virtual-usrp DESTINATION ${module_dir})

# SPDX-License-Identifier: GPL-3.0-or-later

find_package(UHD 4.0 QUIET)
if(NOT UHD_FOUND)
    message(WARNING "Building without the virtual USRP, since UHD 4 was not found")
    return()
endif()

set(CMAKE_CXX_STANDARD 17) # the headers of UHD 4.1 are not valid C++20
file(GLOB sources CONFIGURE_DEPENDS *.cc)

# A device implements UHD's own interfaces, which change between releases. With a release that
# nobody has compiled it against, a trial decides, so that the rest of the module still builds.
if(UHD_VERSION VERSION_LESS 4.1 OR UHD_VERSION VERSION_GREATER_EQUAL 4.11)
    if(NOT NONCOHERENT_UHD_TRIED STREQUAL UHD_VERSION)
        set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
        set(folders ${UHD_INCLUDE_DIRS} ${PROJECT_SOURCE_DIR}/include ${PROJECT_SOURCE_DIR}/lib)
        try_compile(compiles ${CMAKE_CURRENT_BINARY_DIR}/trial SOURCES ${sources}
            CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${folders}" -DCMAKE_UNITY_BUILD=ON
                        -DCMAKE_UNITY_BUILD_BATCH_SIZE=0
            LINK_LIBRARIES gnuradio::gnuradio-runtime Volk::volk nlohmann_json::nlohmann_json
            OUTPUT_VARIABLE errors)
        if(NOT compiles)
            file(WRITE ${CMAKE_CURRENT_BINARY_DIR}/trial.log "${errors}")
            message(WARNING "Building without the virtual USRP, which does not compile with UHD "
                "${UHD_VERSION}. Real USRPs do not need it. See ${CMAKE_CURRENT_BINARY_DIR}/trial.log")
            return()
        endif()
        set(NONCOHERENT_UHD_TRIED ${UHD_VERSION} CACHE INTERNAL "The UHD that passed the trial")
    endif()
endif()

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

# UHD searches uhd/modules beside its own library, and nothing under /usr/local. An install
# to a private prefix stays inside it, and needs UHD_MODULE_PATH. The choice waits for the
# install, since `cmake --install --prefix` can change the prefix.
set(NONCOHERENT_UHD_MODULE_DIR "" CACHE PATH "Where to install the virtual USRP, if not the default")
if(NONCOHERENT_UHD_MODULE_DIR)
    install(TARGETS noncoherent-virtual-usrp DESTINATION ${NONCOHERENT_UHD_MODULE_DIR})
    return()
endif()
get_filename_component(uhd_libdir ${UHD_LIBRARIES} DIRECTORY)
install(CODE "
    if(CMAKE_INSTALL_PREFIX MATCHES \"^/usr(/local)?/?$\")
        set(libdir \"${uhd_libdir}\")
    else()
        get_filename_component(prefix \"\${CMAKE_INSTALL_PREFIX}/\" ABSOLUTE)
        get_filename_component(libdir \"${CMAKE_INSTALL_LIBDIR}\" ABSOLUTE BASE_DIR \"\${prefix}\")
    endif()
    string(SUBSTRING \"\${libdir}\" 1 -1 libdir_from_root)")
install(TARGETS noncoherent-virtual-usrp DESTINATION "/\${libdir_from_root}/uhd/modules")

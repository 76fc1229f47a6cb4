# SPDX-License-Identifier: GPL-3.0-or-later
# Chooses the default prefix and the folders under it. Included once GNU Radio is found.

execute_process(
    COMMAND ${PYTHON_EXECUTABLE} -c "import site; print(*site.getsitepackages(), sep=';')"
    OUTPUT_VARIABLE python_sites OUTPUT_STRIP_TRAILING_WHITESPACE)

# The first folder PREFIX/lib*/... that Python searches, relative to PREFIX; or nothing.
function(searched_python_dir prefix result)
    set(${result} "" PARENT_SCOPE)
    foreach(site ${python_sites})
        file(RELATIVE_PATH folder ${prefix} ${site})
        if(folder MATCHES "^lib")
            set(${result} ${folder} PARENT_SCOPE)
            return()
        endif()
    endforeach()
endfunction()

# /usr/local keeps clear of the package manager, but serves only if both Python and Companion
# look there, as on Debian. GNU Radio's own prefix always serves.
if(CMAKE_INSTALL_PREFIX_INITIALIZED_TO_DEFAULT)
    searched_python_dir(/usr/local local_python)
    if(EXISTS ${GR_PREFSDIR}/grc.conf)
        file(STRINGS ${GR_PREFSDIR}/grc.conf local_blocks REGEX "^global_blocks_path.*/usr/local/")
    endif()
    if(NOT local_python OR NOT local_blocks)
        get_target_property(headers gnuradio::gnuradio-runtime INTERFACE_INCLUDE_DIRECTORIES)
        list(GET headers 0 headers)
        get_filename_component(gnuradio_prefix ${headers} DIRECTORY)
        set_property(CACHE CMAKE_INSTALL_PREFIX PROPERTY VALUE ${gnuradio_prefix})
    endif()
endif()
include(GNUInstallDirs)

# GNU Radio's own guess, under /usr on Debian, is a folder that Python does not search.
if(NOT DEFINED CACHE{GR_PYTHON_DIR})
    searched_python_dir(${CMAKE_INSTALL_PREFIX} GR_PYTHON_DIR)
    if(NOT GR_PYTHON_DIR)
        set(GR_PYTHON_DIR lib/python${PYTHON_VERSION_MAJOR}.${PYTHON_VERSION_MINOR}/site-packages)
    endif()
endif()
message(STATUS "Installs to ${CMAKE_INSTALL_PREFIX}, with Python in ${GR_PYTHON_DIR}")

# The way from one install folder to another. Installed files find each other by such paths,
# so that a prefix can be chosen at install time, or moved.
function(install_path_between from to result)
    get_filename_component(from ${from} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    get_filename_component(to ${to} ABSOLUTE BASE_DIR ${CMAKE_INSTALL_PREFIX})
    file(RELATIVE_PATH path ${from} ${to})
    set(${result} ${path} PARENT_SCOPE)
endfunction()

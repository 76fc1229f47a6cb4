# SPDX-License-Identifier: GPL-3.0-or-later
# Removes the files listed in MANIFEST, their bytecode, and the module's emptied folders.
# Python would import an empty gnuradio/noncoherent/ as a package with nothing in it.
cmake_minimum_required(VERSION 3.18)

if(NOT EXISTS "${MANIFEST}")
    message(FATAL_ERROR "Nothing was installed from this build: there is no ${MANIFEST}")
endif()
file(STRINGS "${MANIFEST}" paths ENCODING UTF-8)
list(TRANSFORM paths PREPEND "$ENV{DESTDIR}")

foreach(path IN LISTS paths)
    message(STATUS "Removing: ${path}")
    file(REMOVE "${path}")
    if(EXISTS "${path}" OR IS_SYMLINK "${path}")
        message(FATAL_ERROR "Cannot remove ${path}. If it was installed with sudo, use sudo.")
    endif()
    get_filename_component(folder "${path}" DIRECTORY)
    if(path MATCHES "\\.py$")
        file(REMOVE_RECURSE "${folder}/__pycache__")
    endif()
    # The prefix itself may have the module's name, and its other folders are not ours.
    while(folder MATCHES "/(gnuradio/|examples/|cmake/gnuradio-|doc/gr-)noncoherent(/|$)")
        file(GLOB left "${folder}/*")
        if(left)
            break()
        endif()
        execute_process(COMMAND rmdir "${folder}" ERROR_QUIET)
        get_filename_component(folder "${folder}" DIRECTORY)
    endwhile()
endforeach()

# SPDX-License-Identifier: GPL-3.0-or-later

find_package(PkgConfig REQUIRED)
pkg_check_modules(CPPUNIT REQUIRED IMPORTED_TARGET cppunit>=1.14)
find_library(RAPIDCHECK rapidcheck REQUIRED)

# One program holds the C++ tests. tests/<layer>/ mirrors lib/<layer>/, and each such
# folder is one CTest entry.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cc)
add_executable(noncoherent_tests harness/main.cc ${sources})
target_include_directories(noncoherent_tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_options(noncoherent_tests PRIVATE -O1)
target_link_libraries(noncoherent_tests
    PRIVATE noncoherent-static gnuradio::gnuradio-blocks PkgConfig::CPPUNIT ${RAPIDCHECK})

list(TRANSFORM sources REPLACE ".*/([^/]+)/[^/]+$" "\\1" OUTPUT_VARIABLE layers)
list(REMOVE_DUPLICATES layers)
foreach(layer ${layers})
    add_test(NAME ${layer} COMMAND noncoherent_tests ${layer}/)
    set_tests_properties(${layer} PROPERTIES TIMEOUT 600 ENVIRONMENT RC_PARAMS=seed=1)
endforeach()

if(NONCOHERENT_PYTHON)
    set(environment
        PYTHONPATH=${PROJECT_BINARY_DIR}/python:$ENV{PYTHONPATH}
        PYTHONDONTWRITEBYTECODE=1
        GRC_BLOCKS_PATH=${PROJECT_SOURCE_DIR}/grc
        UHD_MODULE_PATH=${PROJECT_BINARY_DIR}/uhd_modules)
    file(GLOB suites CONFIGURE_DEPENDS python/test_*.py)
    foreach(suite ${suites})
        get_filename_component(name ${suite} NAME_WE)
        add_test(NAME ${name} COMMAND ${PYTHON_EXECUTABLE} -m pytest -q ${suite}
                 WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
        set_tests_properties(${name} PROPERTIES TIMEOUT 600 ENVIRONMENT "${environment}")
    endforeach()
endif()

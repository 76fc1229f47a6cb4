# SPDX-License-Identifier: GPL-3.0-or-later

# NAME_fuzz.cc is a libFuzzer target, with starting inputs in seeds/NAME/. Its lines
# "// Sources: PATTERN..." name what it needs of lib/, since all of it takes long to build.
file(GLOB sources CONFIGURE_DEPENDS *_fuzz.cc)
foreach(source ${sources})
    get_filename_component(target ${source} NAME_WE)
    if(NONCOHERENT_FUZZ)
        file(STRINGS ${source} patterns REGEX "^// Sources: ")
        string(REPLACE "// Sources: " "" patterns "${patterns}")
        string(REPLACE " " ";" patterns "${patterns}")
        list(TRANSFORM patterns PREPEND ${PROJECT_SOURCE_DIR}/lib/)
        file(GLOB needed CONFIGURE_DEPENDS ${patterns})
        add_executable(${target} ${source} ${needed})
        set_source_files_properties(${source} ${PROJECT_SOURCE_DIR}/lib/kernels/deinterleave.cc
            ${PROJECT_SOURCE_DIR}/lib/kernels/vectors.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
        target_compile_definitions(${target} PRIVATE NONCOHERENT_VERSION="${PROJECT_VERSION}")
        target_include_directories(${target}
            SYSTEM PRIVATE ${PROJECT_BINARY_DIR}/lib/generated ${MATIO_INCLUDE_DIR}
                           ${HDF5_INCLUDE_DIR} ${EXPAT_INCLUDE_DIRS})
        target_link_libraries(${target} PRIVATE -fsanitize=fuzzer)
    else()
        add_library(${target} OBJECT EXCLUDE_FROM_ALL ${source}) # for lint to find
    endif()
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
    target_link_libraries(${target} PRIVATE noncoherent-internals)
endforeach()

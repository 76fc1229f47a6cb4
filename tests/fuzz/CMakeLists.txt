# SPDX-License-Identifier: GPL-3.0-or-later

# NAME_fuzz.cc is a libFuzzer target, with starting inputs in seeds/NAME/. A line such as
# "// Layers: support recording" in it spares building the rest of lib/.
file(GLOB sources CONFIGURE_DEPENDS *_fuzz.cc)
foreach(source ${sources})
    get_filename_component(target ${source} NAME_WE)
    if(NONCOHERENT_FUZZ)
        file(STRINGS ${source} layers REGEX "^// Layers: ")
        string(REPLACE "// Layers: " "" layers "${layers}")
        separate_arguments(layers)
        if(NOT layers)
            set(layers static)
        endif()
        list(TRANSFORM layers PREPEND noncoherent-)
        add_executable(${target} ${source})
        target_link_libraries(${target} PRIVATE ${layers} -fsanitize=fuzzer)
    else()
        add_library(${target} OBJECT EXCLUDE_FROM_ALL ${source}) # for lint to find
    endif()
    target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
    target_link_libraries(${target} PRIVATE noncoherent-internals)
endforeach()

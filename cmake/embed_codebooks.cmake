# SPDX-License-Identifier: GPL-3.0-or-later
# Writes builtin_codebooks.h, which holds the text of every file in codebooks/. They are part
# of the on-air format, so the library carries them rather than designing or finding them.
file(GLOB books CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/codebooks/*.json)
list(SORT books COMPARE NATURAL)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${books})
set(rows "")
foreach(book ${books})
    get_filename_component(name ${book} NAME_WE)
    file(READ ${book} json)
    string(APPEND rows "{\"${name}\", R\"json(${json})json\"},\n")
endforeach()
file(CONFIGURE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/generated/builtin_codebooks.h @ONLY CONTENT
"#pragma once
struct builtin_codebook { const char* name; const char* json; };
inline constexpr builtin_codebook builtin_codebooks[] = {
@rows@};
")

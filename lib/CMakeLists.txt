# SPDX-License-Identifier: GPL-3.0-or-later

add_library(noncoherent-internals INTERFACE)
target_include_directories(noncoherent-internals
    INTERFACE ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(noncoherent-internals
    INTERFACE gnuradio::gnuradio-runtime gnuradio::gnuradio-fft Volk::volk
              Eigen3::Eigen hwy::hwy nlohmann_json::nlohmann_json LibArchive::LibArchive
              ${MATIO_LIBRARY} ${HDF5_LIBRARY} ${EXPAT_LIBRARIES} ${ISAL_LIBRARY}
              OpenSSL::Crypto ZLIB::ZLIB)

# One object library per folder, so that a unity build makes one unit of each.
set(objects)
file(GLOB_RECURSE folders CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
list(TRANSFORM folders REPLACE "/[^/]*$" "")
list(REMOVE_DUPLICATES folders)
list(REMOVE_ITEM folders virtual_usrp)
foreach(folder ${folders})
    file(GLOB sources ${folder}/*.cc)
    string(REPLACE / - layer ${folder})
    add_library(noncoherent-${layer} OBJECT ${sources})
    target_link_libraries(noncoherent-${layer} PRIVATE noncoherent-internals)
    target_compile_definitions(noncoherent-${layer}
        PRIVATE gnuradio_noncoherent_EXPORTS NONCOHERENT_VERSION="${PROJECT_VERSION}")
    # Without this, every complex product calls a library routine that handles infinities.
    target_compile_options(noncoherent-${layer}
        PRIVATE -fno-math-errno $<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>)
    list(APPEND objects $<TARGET_OBJECTS:noncoherent-${layer}>)
endforeach()

include(${PROJECT_SOURCE_DIR}/cmake/embed_codebooks.cmake)
target_include_directories(noncoherent-recording
    SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated ${MATIO_INCLUDE_DIR} ${HDF5_INCLUDE_DIR}
                   ${EXPAT_INCLUDE_DIRS})

target_include_directories(noncoherent-packets SYSTEM PRIVATE ${ISAL_INCLUDE_DIR})
target_include_directories(noncoherent-support SYSTEM PRIVATE ${ISAL_INCLUDE_DIR})

# Highway compiles a kernel once per instruction set by including its file again.
set_target_properties(noncoherent-kernels PROPERTIES UNITY_BUILD OFF)

# The blocks hold no inner loop, and optimising GNU Radio's headers triples their build time.
target_compile_options(noncoherent-blocks PRIVATE $<$<CONFIG:Release>:-O1>)

# The same goes for these under a sanitiser, where the C++ tests spend little time in them.
if(NONCOHERENT_SANITIZE AND NOT NONCOHERENT_FUZZ)
    foreach(layer blocks cell diagnosis recording)
        target_compile_options(noncoherent-${layer} PRIVATE -O0)
    endforeach()
endif()

add_library(gnuradio-noncoherent SHARED ${objects})
set_target_properties(gnuradio-noncoherent PROPERTIES
    VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR} LINKER_LANGUAGE CXX)
target_include_directories(gnuradio-noncoherent PUBLIC
    $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>
    $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(gnuradio-noncoherent
    PUBLIC gnuradio::gnuradio-runtime
    PRIVATE $<BUILD_INTERFACE:noncoherent-internals>)
target_compile_features(gnuradio-noncoherent INTERFACE cxx_std_17)
install(TARGETS gnuradio-noncoherent EXPORT gnuradio-noncoherentTargets)

# The same objects with their internals reachable, for tests and benchmarks.
add_library(noncoherent-static STATIC EXCLUDE_FROM_ALL ${objects})
set_target_properties(noncoherent-static PROPERTIES LINKER_LANGUAGE CXX)
target_link_libraries(noncoherent-static PUBLIC noncoherent-internals)

add_subdirectory(virtual_usrp)

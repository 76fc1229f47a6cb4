# SPDX-License-Identifier: GPL-3.0-or-later

find_package(benchmark REQUIRED)
find_package(Gnuradio 3.10 REQUIRED COMPONENTS blocks fft filter analog digital trellis)
find_package(PkgConfig REQUIRED)
pkg_check_modules(OPENBLAS REQUIRED IMPORTED_TARGET openblas)
find_library(LIQUID_LIBRARY liquid REQUIRED)

# `./run bench` runs this one program. harness.h says how a benchmark names its peer.
file(GLOB sources CONFIGURE_DEPENDS *_benchmark.cc)
add_executable(noncoherent_benchmarks liquid_peer.cc main.cc peak.cc scenes.cc ${sources})
set_source_files_properties(peak.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -O3)
target_compile_options(noncoherent_benchmarks PRIVATE -O1)
target_include_directories(noncoherent_benchmarks PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_definitions(noncoherent_benchmarks PRIVATE
    STOCK_RECEIVER="${PYTHON_EXECUTABLE} '${CMAKE_CURRENT_SOURCE_DIR}/stock_receiver.py'"
    GRASSMANN_PEER="${PYTHON_EXECUTABLE} '${CMAKE_CURRENT_SOURCE_DIR}/grassmann_numpy.py'")
target_link_libraries(noncoherent_benchmarks
    PRIVATE noncoherent-static gnuradio::gnuradio-blocks gnuradio::gnuradio-trellis
            benchmark::benchmark PkgConfig::OPENBLAS ${LIQUID_LIBRARY})

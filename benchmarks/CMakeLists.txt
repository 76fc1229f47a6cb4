# SPDX-License-Identifier: GPL-3.0-or-later

find_package(benchmark REQUIRED)

# `./run bench` runs this one program. harness.h says how a benchmark names its peer.
file(GLOB sources CONFIGURE_DEPENDS *_benchmark.cc)
add_executable(noncoherent_benchmarks main.cc ${sources})
target_compile_options(noncoherent_benchmarks PRIVATE -O1)
target_link_libraries(noncoherent_benchmarks
    PRIVATE noncoherent-static gnuradio::gnuradio-blocks benchmark::benchmark)

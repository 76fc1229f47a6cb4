# SPDX-License-Identifier: GPL-3.0-or-later
# A project of its own, which uses the installed module.
cmake_minimum_required(VERSION 3.18)
project(loopback LANGUAGES CXX)

find_package(gnuradio-noncoherent 0.1 REQUIRED)
add_executable(loopback loopback.cc)
target_link_libraries(loopback PRIVATE gnuradio::gnuradio-noncoherent)

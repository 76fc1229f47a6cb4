# SPDX-License-Identifier: GPL-3.0-or-later
# The kernels and their tests alone, for aarch64 under qemu-user. See .ci/aarch64.
cmake_minimum_required(VERSION 3.18)
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
project(noncoherent-aarch64 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
get_filename_component(root ${PROJECT_SOURCE_DIR}/../.. ABSOLUTE)
set(sysroot ${PROJECT_BINARY_DIR}/sysroot)
set(libraries ${sysroot}/usr/lib/aarch64-linux-gnu)
find_package(Eigen3 3.3 REQUIRED NO_MODULE)

file(GLOB kernels CONFIGURE_DEPENDS ${root}/lib/kernels/*.cc)
file(GLOB tests CONFIGURE_DEPENDS ${root}/tests/kernels/*_test.cc)
add_executable(kernel_tests ${kernels} ${tests} ${root}/tests/harness/main.cc
               ${root}/lib/spatial/matrix.cc ${root}/lib/support/require.cc)
target_compile_options(kernel_tests PRIVATE -Wall -Wextra -Wno-psabi -O1)
set_source_files_properties(${kernels} PROPERTIES
    COMPILE_OPTIONS "-O3;-DNDEBUG;-fno-math-errno;-fcx-fortran-rules") # as in a release
target_include_directories(kernel_tests PRIVATE ${root}/include ${root}/lib ${root}/tests)
target_compile_options(kernel_tests PRIVATE "SHELL:-isystem '${sysroot}/usr/include'")
target_link_directories(kernel_tests PRIVATE ${libraries})
target_link_options(kernel_tests PRIVATE LINKER:-rpath-link,${libraries})
target_link_libraries(kernel_tests PRIVATE Eigen3::Eigen hwy volk cppunit)

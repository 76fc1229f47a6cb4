# SPDX-License-Identifier: GPL-3.0-or-later

# pybind11 modules share their classes only if a key that names the compiler is the same in
# each, so bindings built by Clang would not find gr::block in a GNU Radio built by GCC. The two
# have one ABI on one standard library, so `target` takes GNU Radio's name for the compiler.
# The key's other parts, pybind11's version and the standard library, must still agree.
function(match_gnuradio_pybind11_abi target)
    if(NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang)
        return()
    endif()
    execute_process(
        COMMAND ${PYTHON_EXECUTABLE} -c
                "from gnuradio.gr import gr_python; print(gr_python.__file__)"
        OUTPUT_VARIABLE module OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
    if(NOT EXISTS "${module}")
        return()
    endif()
    file(STRINGS ${module} key REGEX "__pybind11_internals_v" LIMIT_COUNT 1)
    if(key MATCHES "_gcc_libstdcpp(_cxxabi[0-9]+)")
        target_compile_definitions(${target}
            PRIVATE PYBIND11_COMPILER_TYPE="_gcc" PYBIND11_BUILD_ABI="${CMAKE_MATCH_1}")
    endif()
endfunction()

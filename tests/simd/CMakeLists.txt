# The same tests, once for each instruction set of the target's architecture.
function(add_kernel_test name set)
  cardinality_add_test(kernels_${name} SOURCES kernel_test.cpp exa_kernel_test.cpp
                       OPTIONS -UCARDINALITY_SIMD -DCARDINALITY_SIMD=${set} ${ARGN})
endfunction()

add_kernel_test(scalar scalar)
add_kernel_test(dispatch dispatch) # It runs each set that the machine has.

if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$" AND UNIX AND NOT CMAKE_CROSSCOMPILING)
  find_path(SIMDE_INCLUDE_DIR simde/x86/avx512.h)
  if(SIMDE_INCLUDE_DIR AND CMAKE_CXX_COMPILER_ID STREQUAL GNU) # SIMDe 0.7 predates Clang 16.
    add_kernel_test(avx512_emulated avx512 OPTIONS -Wno-psabi
                    -include ${CMAKE_CURRENT_SOURCE_DIR}/../support/emulated_avx512.hpp)
    target_include_directories(kernels_avx512_emulated_test SYSTEM PRIVATE ${SIMDE_INCLUDE_DIR})
  endif()
  if(NOT CARDINALITY_QUICK_TESTS)
    add_executable(run_if_supported ../support/run_if_supported.cpp)
    target_link_libraries(run_if_supported PRIVATE cardinality_warnings)
    add_kernel_test(sse2 sse2)
    add_kernel_test(avx2 avx2 NEEDS avx2 OPTIONS -mavx2)
    add_kernel_test(avx512 avx512 NEEDS avx512 OPTIONS -mavx512f -mavx512bw -mavx512dq)
  endif()
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "^(aarch64|arm64|ARM64)$")
  add_kernel_test(neon neon)
endif()

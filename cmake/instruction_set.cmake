# The option CARDINALITY_SIMD, which becomes the macro of that name in all that links the library.

if(NOT DEFINED CARDINALITY_SIMD) # A parent project may have set a plain variable.
  set(CARDINALITY_SIMD "" CACHE STRING
      "dispatch, to pick the kernels at run time; or one set; or empty, to go by the compiler's flags")
endif()

set(instruction_sets dispatch scalar sse2 avx2 avx512 neon)
set(simd_flag "")
if(CARDINALITY_SIMD IN_LIST instruction_sets)
  set(simd_flag " -DCARDINALITY_SIMD=${CARDINALITY_SIMD}")
  target_compile_definitions(cardinality INTERFACE CARDINALITY_SIMD=${CARDINALITY_SIMD})
elseif(CARDINALITY_SIMD)
  list(JOIN instruction_sets ", " choices)
  message(FATAL_ERROR "CARDINALITY_SIMD is \"${CARDINALITY_SIMD}\"; it must be empty or one of ${choices}")
endif()

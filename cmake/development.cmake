# Settings for our own programs. None of them reaches a project that uses the library.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(NOT CMAKE_CXX_STANDARD)
  set(CMAKE_CXX_STANDARD 20)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

# Most of a file's compile time goes to its headers, so each program is one translation unit.
if(NOT DEFINED CMAKE_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

# GCC forgets the pragmas of a precompiled header, and ours silence false warnings of its optimiser.
# So only the presets that do not optimise turn them on.
if(NOT DEFINED CMAKE_DISABLE_PRECOMPILE_HEADERS)
  set(CMAKE_DISABLE_PRECOMPILE_HEADERS ON)
endif()

find_package(Threads REQUIRED)

option(CARDINALITY_WARNINGS "Build our own programs with warnings, as errors" ON)
add_library(cardinality_warnings INTERFACE)
if(CARDINALITY_WARNINGS AND MSVC)
  target_compile_options(cardinality_warnings INTERFACE /W4)
elseif(CARDINALITY_WARNINGS)
  target_compile_options(cardinality_warnings INTERFACE
                         -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)
endif()

# GCC collects its garbage as if memory were scarce, which takes a tenth of its time here.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  add_compile_options(--param=ggc-min-heapsize=1000000)
endif()

option(CARDINALITY_NATIVE "Build our own programs for this machine's processor" OFF)
if(CARDINALITY_NATIVE)
  include(CheckCXXCompilerFlag)
  check_cxx_compiler_flag(-march=native CARDINALITY_HAS_MARCH_NATIVE)
  if(CARDINALITY_HAS_MARCH_NATIVE)
    add_compile_options(-march=native)
  endif()
endif()

# The compiled part of the Python package. pip builds it, from a checkout or from an sdist.

cmake_minimum_required(VERSION 3.21)
project(cardinality_sketches LANGUAGES CXX)

set(CARDINALITY_SIMD dispatch)
if(EXISTS ${PROJECT_SOURCE_DIR}/library) # An sdist brings the library along.
  add_subdirectory(library cardinality)
else()
  add_subdirectory(../.. cardinality)
endif()

# As fast as -O3, and built sooner.
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# The longest to compile comes first.
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS src/own_kinds.cpp src/other_systems.cpp
                    src/window.cpp src/sketch.cpp src/map.cpp src/grouping.cpp src/table.cpp
                    src/array_builder.cpp src/arrow_columns.cpp src/numpy_columns.cpp
                    src/objects.cpp src/module.cpp)
target_compile_definitions(_core PRIVATE CARDINALITY_SEPARATE_DYNAMIC)
target_link_libraries(_core PRIVATE cardinality::cardinality)

option(CARDINALITY_WARNINGS "Build with warnings, as errors" OFF)
if(CARDINALITY_WARNINGS)
  target_compile_options(_core PRIVATE -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)
endif()

install(TARGETS _core LIBRARY DESTINATION cardinality_sketches)

# The module holds code of all three projects, so their notices go with it.
set(licences cardinality_sketches/licences)
install(FILES ${cardinality_SOURCE_DIR}/LICENSE DESTINATION ${licences} RENAME cardinality.txt)
file(READ ${cardinality_BINARY_DIR}/include/cardinality/bundled/xxhash.h xxhash LIMIT 4000)
string(FIND "${xxhash}" "*/" notice_length)
string(SUBSTRING "${xxhash}" 0 ${notice_length} notice)
file(WRITE ${PROJECT_BINARY_DIR}/xxHash.txt "${notice}")
install(FILES ${PROJECT_BINARY_DIR}/xxHash.txt DESTINATION ${licences})
file(GLOB notice ${NB_DIR}/LICENSE ${NB_DIR}-*.dist-info/licenses/LICENSE)
install(FILES ${notice} DESTINATION ${licences} RENAME nanobind.txt)

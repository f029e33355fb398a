cmake_minimum_required(VERSION 3.21)

file(STRINGS include/cardinality/version.hpp version_line REGEX "string_view version")
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version_number "${version_line}")
project(cardinality VERSION ${version_number} LANGUAGES CXX
        DESCRIPTION "Counts distinct items in a few kilobytes")

option(CARDINALITY_BUILD_TESTS "Build the tests (Catch2)" ${PROJECT_IS_TOP_LEVEL})
option(CARDINALITY_BUILD_EXAMPLES "Build the examples and the distinct tool (CLI11)"
       ${CARDINALITY_BUILD_TESTS})
option(CARDINALITY_BUILD_BENCHMARKS "Build the benchmarks (Google Benchmark)" OFF)

option(CARDINALITY_INTEROP_TESTS "Test against Redis, PostgreSQL, DataSketches, MPI and Spark" OFF)

include(cmake/dependencies.cmake)
cardinality_require(xxHash)

add_library(cardinality INTERFACE)
add_library(cardinality::cardinality ALIAS cardinality)
target_compile_features(cardinality INTERFACE cxx_std_20)
target_include_directories(cardinality INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>)
target_include_directories(cardinality SYSTEM INTERFACE
                           $<BUILD_INTERFACE:${CARDINALITY_XXHASH_DIR}>)

if(CARDINALITY_BUILD_TESTS OR CARDINALITY_BUILD_EXAMPLES OR CARDINALITY_BUILD_BENCHMARKS)
  include(cmake/development.cmake)
endif()
if(CARDINALITY_BUILD_EXAMPLES)
  add_subdirectory(examples)
endif()
if(CARDINALITY_BUILD_BENCHMARKS)
  add_subdirectory(bench)
endif()
if(CARDINALITY_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()

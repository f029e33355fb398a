# The DuckDB extension. `cmake/quickstart.sh duckdb` builds it.

cmake_minimum_required(VERSION 3.21)
project(cardinality_duckdb LANGUAGES CXX)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
# As fast as -O3, and built sooner.
string(REPLACE -O3 -O2 CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")

set(CARDINALITY_SIMD dispatch)
add_subdirectory(../.. cardinality)
include(duckdb_headers.cmake)

# The longest to compile comes first.
add_library(extension MODULE own_kinds.cpp other_systems.cpp aggregates.cpp scalars.cpp items.cpp
            sketches.cpp extension.cpp)
set_source_files_properties(own_kinds.cpp other_systems.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
set_target_properties(extension PROPERTIES OUTPUT_NAME cardinality PREFIX "" SUFFIX .duckdb_extension
                      CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
target_include_directories(extension SYSTEM PRIVATE ${duckdb_headers})
target_compile_definitions(extension PRIVATE CARDINALITY_SEPARATE_DYNAMIC)
target_link_libraries(extension PRIVATE cardinality::cardinality)

option(CARDINALITY_WARNINGS "Build with warnings, as errors" OFF)
if(CARDINALITY_WARNINGS)
  target_compile_options(extension PRIVATE -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror)
endif()

string(TOLOWER ${CMAKE_SYSTEM_NAME}_${CMAKE_SYSTEM_PROCESSOR} platform)
string(REPLACE darwin osx platform ${platform})
string(REPLACE x86_64 amd64 platform ${platform})
string(REPLACE aarch64 arm64 platform ${platform})
set(DUCKDB_PLATFORM ${platform} CACHE STRING "What PRAGMA platform says in your DuckDB")

# DuckDB reads 512 bytes at the end of the file. Five texts in them, padded with zeros, give the sort
# of interface, our version, the interface's version, the platform and the footer's own version.
get_directory_property(version DIRECTORY ../.. DEFINITION PROJECT_VERSION)
add_custom_command(TARGET extension POST_BUILD VERBATIM
  COMMAND sh -c "printf '%96s%-32s%-32s%-32s%-32s%-288s' '' \"$@\" | tr ' ' '\\0' >>\"$0\""
          $<TARGET_FILE:extension> C_STRUCT v${version} v1.2.0 ${DUCKDB_PLATFORM} 4)

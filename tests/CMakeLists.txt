option(CARDINALITY_STATISTICAL_TESTS "Build the tests that are slow under emulators and sanitizers" ON)

set(CARDINALITY_VECTORS_DIR "" CACHE PATH "Folder of files that other implementations wrote")
option(CARDINALITY_TEST_SINGLE_HEADER "Build the tests against the single header" OFF)
option(CARDINALITY_QUICK_TESTS "Build the same checks into fewer programs" OFF)
option(CARDINALITY_FUZZERS "Build the libFuzzer targets (Clang)" OFF)

cardinality_require(Catch2)

# An installed Catch2 may come compiled, for the system's own compiler and standard library.
if(TARGET Catch2::Catch2WithMain AND CMAKE_CXX_COMPILER_ID STREQUAL GNU AND NOT CMAKE_CROSSCOMPILING
   AND NOT CMAKE_CXX_FLAGS)
  add_library(cardinality_test_main INTERFACE)
  target_link_libraries(cardinality_test_main INTERFACE Catch2::Catch2WithMain)
else()
  add_library(cardinality_test_main STATIC support/main.cpp)
  target_link_libraries(cardinality_test_main PUBLIC Catch2::Catch2)
  # The framework's own speed does not matter, and optimising it takes longer than all the tests run.
  target_compile_options(cardinality_test_main PRIVATE $<$<NOT:$<BOOL:${MSVC}>>:-O0>)
endif()
include_directories(.)
add_compile_definitions(CARDINALITY_GOLDEN_DIR="${CMAKE_CURRENT_SOURCE_DIR}/io/golden")
# The tests use no matchers, and an exception that a check does not expect may end its test.
add_compile_definitions(CATCH_CONFIG_DISABLE_MATCHERS CATCH_CONFIG_FAST_COMPILE)

if(CARDINALITY_TEST_SINGLE_HEADER)
  # Each header that a test may include gets a stand-in, which is found first.
  foreach(header IN LISTS CARDINALITY_HEADERS)
    file(CONFIGURE OUTPUT stand_ins/${header} CONTENT "#include \"${CARDINALITY_SINGLE_HEADER}\"\n")
  endforeach()
  include_directories(BEFORE ${CMAKE_CURRENT_BINARY_DIR}/stand_ins)
  add_dependencies(cardinality_test_main single_header)
endif()

# Reading the library, the standard headers and Catch2 takes seconds, so programs share the result.
add_library(cardinality_test_headers OBJECT support/precompiled.cpp)
target_link_libraries(cardinality_test_headers PRIVATE cardinality::cardinality cardinality_warnings
                      Catch2::Catch2 Threads::Threads)
target_precompile_headers(cardinality_test_headers PRIVATE <cardinality/cardinality.hpp> support/catch.hpp)

# cardinality_add_test(<name> SOURCES ... [LIBRARIES ...] [OPTIONS ...] [NEEDS <x86 feature>])
function(cardinality_add_test name)
  cmake_parse_arguments(PARSE_ARGV 1 test "" NEEDS "SOURCES;LIBRARIES;OPTIONS")
  add_executable(${name}_test ${test_SOURCES})
  target_compile_options(${name}_test PRIVATE ${test_OPTIONS})
  target_link_libraries(${name}_test PRIVATE cardinality::cardinality cardinality_warnings
                        cardinality_test_main Threads::Threads ${test_LIBRARIES})
  if(NOT test_OPTIONS AND NOT test_LIBRARIES AND NOT CARDINALITY_TEST_SINGLE_HEADER) # Flags must match.
    target_precompile_headers(${name}_test REUSE_FROM cardinality_test_headers)
  endif()
  if(test_NEEDS)
    add_dependencies(${name}_test run_if_supported)
    add_test(NAME ${name} COMMAND run_if_supported ${test_NEEDS} $<TARGET_FILE:${name}_test>)
  else()
    add_test(NAME ${name} COMMAND ${name}_test)
  endif()
  set_tests_properties(${name} PROPERTIES SKIP_RETURN_CODE 77)
endfunction()

set(core_sources
  adaptors/adaptor_test.cpp
  columns/grouped_test.cpp
  estimators/bitmap_test.cpp
  estimators/history_test.cpp
  estimators/hyperloglog_test.cpp
  estimators/insert_test.cpp
  estimators/kmv_test.cpp
  estimators/overlap_test.cpp
  estimators/plus_plus_test.cpp
  estimators/sparse_test.cpp
  hash/column_item_test.cpp
  hash/hasher_test.cpp
  hash/item_test.cpp
  math/bounds_test.cpp
  storage/allocation_test.cpp
  storage/large_sketch_test.cpp
  storage/storage_test.cpp
  storage/throwing_policy_test.cpp)
set(generic_sources estimators/generic_test.cpp)
set(io_sources
  io/any_rule_test.cpp
  io/compact_test.cpp
  io/damage_test.cpp
  io/golden_test.cpp
  io/read_limit_test.cpp
  io/round_trip_test.cpp
  io/sample_test.cpp
  io/unite_test.cpp)
set(threads_sources adaptors/thread_test.cpp)

# These four use the same sketch types, so as one program they compile in two thirds of the time.
if(CARDINALITY_QUICK_TESTS)
  cardinality_add_test(unit SOURCES ${core_sources} ${generic_sources} ${io_sources} ${threads_sources})
else()
  foreach(name core generic io threads)
    cardinality_add_test(${name} SOURCES ${${name}_sources})
  endforeach()
endif()

cardinality_add_test(map SOURCES collections/map_test.cpp collections/stored_map_test.cpp
                     collections/tuple_key_test.cpp support/counted_heap.cpp)
cardinality_add_test(columns SOURCES columns/arrow_test.cpp columns/arrow_use_test.cpp
                     columns/nullable_test.cpp)
cardinality_add_test(window SOURCES windows/window_test.cpp windows/window_map_test.cpp
                     windows/stored_window_test.cpp)

# The run-time layer takes long to compile, so the quick tests take the tool's objects of it. The
# others compile it inline, as a program does by default.
if(CARDINALITY_QUICK_TESTS AND CARDINALITY_BUILD_EXAMPLES)
  set(run_time_layer LIBRARIES distinct_library)
elseif(MINGW) # Unoptimised, the layer alone nearly fills one of its objects.
  set(run_time_layer ${PROJECT_SOURCE_DIR}/examples/distinct/sketch/own_kinds.cpp
                     ${PROJECT_SOURCE_DIR}/examples/distinct/sketch/other_systems.cpp
                     OPTIONS -DCARDINALITY_SEPARATE_DYNAMIC)
endif()
cardinality_add_test(dynamic SOURCES dynamic/any_map_test.cpp dynamic/any_sketch_test.cpp
                     ${run_time_layer})

if(MINGW) # Its objects have room for only 10 MB of section names.
  set_target_properties(map_test columns_test dynamic_test PROPERTIES UNITY_BUILD OFF)
endif()

if(CARDINALITY_STATISTICAL_TESTS)
  cardinality_add_test(statistics SOURCES statistics/accuracy_test.cpp statistics/hasher_matrix_test.cpp
                       statistics/overlap_coverage_test.cpp
                       OPTIONS $<$<NOT:$<BOOL:${MSVC}>>:-O2>)
endif()
if(CARDINALITY_VECTORS_DIR)
  cardinality_add_test(reference SOURCES estimators/reference_states_test.cpp
                       interop/reference_images_test.cpp interop/warehouse_images_test.cpp)
  target_compile_definitions(reference_test PRIVATE
                             CARDINALITY_VECTORS_DIR="${CARDINALITY_VECTORS_DIR}")
else()
  add_test(NAME reference COMMAND ${CMAKE_COMMAND} -E echo "skipped: no CARDINALITY_VECTORS_DIR")
  set_tests_properties(reference PROPERTIES SKIP_REGULAR_EXPRESSION skipped)
endif()
# Scripts build these programs. The target only tells the linter how.
add_library(scripted_programs OBJECT EXCLUDE_FROM_ALL
  packaging/every_call.cpp packaging/hidden_library.cpp packaging/hidden_user.cpp
  packaging/print_estimates.cpp released/print_abilities.cpp
  released/read_sketches.cpp released/write_sketches.cpp simd/print_states.cpp)
set_target_properties(scripted_programs PROPERTIES UNITY_BUILD OFF)
target_link_libraries(scripted_programs PRIVATE cardinality::cardinality cardinality_warnings)

add_subdirectory(simd)
add_subdirectory(interop)
add_subdirectory(docs)
if(CARDINALITY_TEST_SINGLE_HEADER)
  foreach(test dynamic_test docs_test)
    target_compile_definitions(${test} PRIVATE CARDINALITY_WITH_DYNAMIC)
  endforeach()
endif()
if(CARDINALITY_FUZZERS)
  add_subdirectory(fuzz)
endif()
if(CARDINALITY_BUILD_EXAMPLES)
  add_executable(exchange EXCLUDE_FROM_ALL dynamic/exchange.cpp) # For the tests of Python.
  target_link_libraries(exchange PRIVATE distinct_library cardinality_warnings)
  add_subdirectory(distinct)
  add_subdirectory(examples)
endif()

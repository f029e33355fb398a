cardinality_add_test(foreign SOURCES foreign_cost_test.cpp foreign_damage_test.cpp foreign_sketch_test.cpp
                     odd_images_test.cpp text_test.cpp theta_images_test.cpp warehouse_test.cpp
                     ../io/coding_cost_test.cpp ../support/counted_heap.cpp)
set_source_files_properties(../support/counted_heap.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

if(NOT CARDINALITY_INTEROP_TESTS)
  return()
endif()

add_executable(interop_driver driver.cpp)
target_link_libraries(interop_driver PRIVATE cardinality::cardinality cardinality_warnings)
add_custom_target(interop_programs DEPENDS interop_driver mpi_count distinct)

# Each runs with the python3 that is on the PATH at the time, since some need packages from PyPI.
function(add_system_test name)
  add_test(NAME system_${name} COMMAND python3 -B -m unittest --verbose test_${name}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(system_${name} PROPERTIES TIMEOUT 600 ENVIRONMENT
    "DRIVER=$<TARGET_FILE:interop_driver>;DISTINCT=$<TARGET_FILE:distinct>;MPI_COUNT=$<TARGET_FILE:mpi_count>")
endfunction()

foreach(name redis postgresql mpi datasketches spark bigquery trino)
  add_system_test(${name})
endforeach()

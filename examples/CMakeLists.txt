add_subdirectory(distinct)

function(cardinality_add_example name)
  add_executable(${name} ${name}.cpp)
  set_target_properties(${name} PROPERTIES UNITY_BUILD OFF) # So that the static analyser sees it.
  target_link_libraries(${name} PRIVATE cardinality::cardinality cardinality_warnings
                        Threads::Threads ${ARGN})
endfunction()

foreach(name first_count ipv4_addresses visitors_per_page audience_overlap many_threads
             custom_item_and_hasher port_scanner fit_tables)
  cardinality_add_example(${name})
endforeach()

# Most of an example's compile time goes to headers that all of them need, so they share that.
target_precompile_headers(first_count PRIVATE <cardinality/estimators/hyperloglog.hpp>)
foreach(name ipv4_addresses visitors_per_page audience_overlap many_threads custom_item_and_hasher)
  target_precompile_headers(${name} REUSE_FROM first_count)
endforeach()

if(CARDINALITY_INTEROP_TESTS)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI REQUIRED COMPONENTS CXX)
  cardinality_add_example(mpi_count MPI::MPI_CXX)
endif()

find_package(prometheus-cpp CONFIG QUIET)
if(prometheus-cpp_FOUND)
  cardinality_add_example(prometheus_metrics prometheus-cpp::pull)
endif()

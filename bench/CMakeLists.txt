cardinality_require(benchmark)

add_executable(cardinality_bench main.cpp comparison.cpp baselines.cpp lives.cpp
               operation_cases.cpp union_cases.cpp io_cases.cpp textbook_cases.cpp growth_cases.cpp
               grouped_cases.cpp map_cases.cpp column_cases.cpp window_cases.cpp sweep_cases.cpp)
target_include_directories(cardinality_bench PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(cardinality_bench PRIVATE cardinality::cardinality cardinality_warnings
                      benchmark::benchmark Threads::Threads)

# beside_release.sh links this. The target only lets the compiler and the linter see it.
add_library(beside_release OBJECT beside_release.cpp table_work.cpp)
target_link_libraries(beside_release PRIVATE cardinality::cardinality cardinality_warnings benchmark::benchmark)

foreach(name count_column group_rows window_pauses)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE cardinality::cardinality cardinality_warnings)
endforeach()

add_executable(accuracy accuracy.cpp)
target_include_directories(accuracy PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(accuracy PRIVATE cardinality::cardinality cardinality_warnings)

cardinality_require(benchmark)

add_executable(cardinality_bench main.cpp comparison.cpp baselines.cpp insert_cases.cpp
               merge_cases.cpp io_cases.cpp textbook_cases.cpp growth_cases.cpp grouped_cases.cpp
               map_cases.cpp column_cases.cpp window_cases.cpp choice_cases.cpp)
target_include_directories(cardinality_bench PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(cardinality_bench PRIVATE cardinality::cardinality cardinality_warnings
                      benchmark::benchmark Threads::Threads)

foreach(name count_column group_rows)
  add_executable(${name} ${name}.cpp)
  target_link_libraries(${name} PRIVATE cardinality::cardinality cardinality_warnings)
endforeach()

add_executable(accuracy accuracy.cpp)
target_include_directories(accuracy PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(accuracy PRIVATE cardinality::cardinality cardinality_warnings)

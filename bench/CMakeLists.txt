cardinality_require(benchmark)

add_executable(cardinality_bench main.cpp comparison.cpp baselines.cpp insert_cases.cpp
               merge_cases.cpp io_cases.cpp textbook_cases.cpp growth_cases.cpp)
target_include_directories(cardinality_bench PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(cardinality_bench PRIVATE cardinality::cardinality cardinality_warnings
                      benchmark::benchmark Threads::Threads)

add_executable(count_column count_column.cpp)
target_link_libraries(count_column PRIVATE cardinality::cardinality cardinality_warnings)

add_executable(accuracy accuracy.cpp)
target_include_directories(accuracy PRIVATE ${PROJECT_SOURCE_DIR}/tests)
target_link_libraries(accuracy PRIVATE cardinality::cardinality cardinality_warnings)
